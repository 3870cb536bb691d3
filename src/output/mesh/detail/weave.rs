//! From paths to triangles.
//!
//! Of two cubes that share a face, the smaller one gives its paths to both, so the loops around every cube close. Each
//! loop is spanned by a fan from a point within its cube. Such a cone over a simple loop cannot cut itself.

use std::array::from_fn;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::carve::Patch;
use super::face::{self, Course, Path};
use super::lattice::{BRICK, Cube, Lattice, NODES};
use crate::math::num::Powers;
use crate::output::mesh::crossing::Crossing;
use crate::output::mesh::fit::tidy;
use crate::output::mesh::{Mesh, shells};

/// A shell of fewer cubic strides is a node or two that a sharp edge has grazed. A ball two strides across has 4.
const CRUMB: f64 = 1.5;

/// A path as one cube has it, by the numbers of its vertices.
#[derive(Clone, Copy)]
struct Leg {
    cube: Cube,
    ends: [u32; 2],
    bend: Option<u32>,
    is_crease: bool,
}

/// None if two tapes disagreed about a node, which a set's search may do at the end of its own budget.
pub(super) fn mesh(patches: Vec<Patch>, lattice: &Lattice, stride: i32) -> Option<Mesh> {
    let (mut legs, vertices) = legs(patches);
    legs.par_sort_unstable_by_key(|leg| (leg.cube, leg.ends));
    let counts = lattice.roots.map(|roots| roots as usize - 1);
    let place = |point| tidy(Lattice::in_cells(point), counts).map(|part| part as f32);
    let mut mesh =
        Mesh { vertices: vertices.iter().map(|vertex| place(vertex.point)).collect(), triangles: Vec::new() };
    let (mut ring, mut creases): (Vec<Crossing>, Vec<[f64; 3]>) = Default::default();
    for legs in legs.chunk_by_mut(|a, b| a.cube == b.cube) {
        let (cube, loops) = (legs[0].cube, face::loops(legs, |leg| leg.ends)?);
        for legs in &loops {
            ring.clear();
            ring.extend(legs.iter().map(|leg| vertices[leg.ends[0] as usize]));
            creases.clear();
            creases.extend(
                legs.iter().filter(|leg| leg.is_crease).filter_map(|leg| Some(vertices[leg.bend? as usize].point)),
            );
            let apex = if loops.len() > 1 && cube.side == stride {
                // Nothing keeps the planes of these apart.
                let middle = face::mean(ring.iter().map(|crossing| crossing.point));
                from_fn(|axis| cube.clamp(axis, middle[axis]))
            } else {
                face::apex(cube, &ring, &creases, stride)
            };
            let hub = mesh.vertices.len() as u32;
            mesh.vertices.push(place(apex));
            for &Leg { ends: [from, to], bend, .. } in *legs {
                mesh.triangles.push([from, bend.unwrap_or(to), hub]);
                mesh.triangles.extend(bend.map(|bend| [bend, to, hub]));
            }
        }
    }
    shells::drop_smaller(&mut mesh, CRUMB * (f64::from(stride) / f64::from(NODES)).to_power(3));
    Some(mesh)
}

fn legs(patches: Vec<Patch>) -> (Vec<Leg>, Vec<Crossing>) {
    let halved: FxHashSet<Cube> = patches.iter().flat_map(|patch| patch.halved.iter().copied()).collect();
    let whole: FxHashSet<Cube> = patches.iter().filter_map(|patch| patch.whole).collect();
    // The cube across a path's face, unless the face is its to give.
    let taker = |path: &Path| {
        let mut other = path.cube.moved(path.axis.into(), if path.is_high { 1 } else { -1 });
        if halved.contains(&other) || (other.side == BRICK && !whole.contains(&other)) {
            return None;
        }
        while other.side < NODES && !halved.contains(&other.within(2 * other.side)) {
            other = other.within(2 * other.side);
        }
        let other = whole.get(&other.within(BRICK)).copied().unwrap_or(other);
        (other.side > path.cube.side || path.is_high).then_some(other)
    };
    let (mut legs, mut vertices, mut numbers) = (Vec::new(), Vec::new(), FxHashMap::default());
    let mut add = |vertex: Crossing| {
        vertices.push(vertex);
        vertices.len() as u32 - 1
    };
    for patch in patches {
        for (path, other) in patch.paths.iter().filter_map(|path| Some((path, taker(path)?))) {
            let ends = path.ends.map(|end| patch.points[end as usize]);
            let [from, to] = ends.map(|end| *numbers.entry(end.line).or_insert_with(|| add(end.crossing)));
            let bend = path.bend.map(|point| add(Crossing { point, normal: [0.0; 3] }));
            let leg = Leg { cube: path.cube, ends: [from, to], bend, is_crease: path.course == Course::Crease };
            legs.extend([leg, Leg { cube: other, ends: [to, from], ..leg }]);
        }
    }
    (legs, vertices)
}
