//! The connected surfaces of a mesh, and what they enclose.

use rustc_hash::FxHashMap;

use super::Mesh;
use crate::math::geometry::vector::{cross, difference, dot};

pub(super) struct Shells {
    /// Surfaces that face outward.
    pub pieces: usize,
    /// Surfaces that face inward.
    pub cavities: usize,
    pub volume: f64,
}

pub(super) fn survey(mesh: &Mesh) -> Shells {
    let (_, volumes) = shells(mesh);
    let cavities = volumes.values().filter(|volume| **volume < 0.0).count();
    Shells { pieces: volumes.len() - cavities, cavities, volume: volumes.values().sum() }
}

/// Drops the triangles of the pieces and hollows that have less than this volume.
pub(super) fn drop_smaller(mesh: &mut Mesh, least: f64) {
    let (shells, volumes) = shells(mesh);
    mesh.triangles.retain(|triangle| volumes[&shells[triangle[0] as usize]].abs() >= least);
}

/// Each vertex's shell, and each shell's volume.
fn shells(mesh: &Mesh) -> (Vec<u32>, FxHashMap<u32, f64>) {
    // A forest in which each parent comes before its children.
    let mut parents: Vec<u32> = (0..mesh.vertices.len() as u32).collect();
    for triangle in &mesh.triangles {
        let roots = [0, 1, 2].map(|corner| root(&mut parents, triangle[corner]));
        let least = roots[0].min(roots[1]).min(roots[2]);
        roots.iter().for_each(|root| parents[*root as usize] = least);
    }
    for vertex in 0..parents.len() {
        parents[vertex] = parents[parents[vertex] as usize];
    }
    let shell = |triangle: &[u32; 3]| parents[triangle[0] as usize];
    let position = |vertex: u32| mesh.vertices[vertex as usize].map(f64::from);
    let mut volumes: FxHashMap<u32, f64> = FxHashMap::default();
    for run in mesh.triangles.chunk_by(|a, b| shell(a) == shell(b)) {
        let apex = position(shell(&run[0]));
        let cone = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|vertex| difference(position(vertex), apex));
            dot(a, cross(b, c))
        };
        *volumes.entry(shell(&run[0])).or_default() += run.iter().map(cone).sum::<f64>() / 6.0;
    }
    (parents, volumes)
}

#[inline]
fn root(parents: &mut [u32], mut vertex: u32) -> u32 {
    while parents[vertex as usize] != vertex {
        parents[vertex as usize] = parents[parents[vertex as usize] as usize];
        vertex = parents[vertex as usize];
    }
    vertex
}
