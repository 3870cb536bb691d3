//! The thinnest wall of a mesh: the shortest way from the middle of a triangle, straight inward, to one that faces away.

use rayon::prelude::*;

use super::Mesh;
use super::voxels::Voxels;
use crate::math::geometry::vector::{cross, difference, dot, moved};

/// The cosine between the two sides of a wall. Those that differ by more than 30° from parallel make a wedge.
const OPPOSED: f32 = -0.866;
/// A thick wall has many triangles or large ones, so about this many rays find it.
const LONG_RAYS: usize = 4096;
/// The other rays end after this many cells.
pub(super) const SHORT_RAY: f32 = 3.0;
/// What is thinner than this many cells, half the finest feature, is the fin that a grazed edge leaves, and no wall.
const FIN: f64 = 1.0 / 32.0;
const LEAF: usize = 8;

type Bounds = [[f32; 3]; 2];

/// Boxes around halves of the triangles, and around their halves. Box `n` holds boxes `2n` and `2n + 1`.
struct Tree<'a> {
    mesh: &'a Mesh,
    triangles: Vec<(Bounds, [u32; 3])>,
    boxes: Vec<Bounds>,
    fin: f32,
}

/// The triangles of a mesh in cells that may be the side of a thin wall: no short ray's length of `filled` cells lies
/// behind them.
pub(super) fn slender(mesh: &Mesh, filled: &Voxels) -> Vec<u32> {
    let is_slender = |number: &u32| {
        let Ray { start, outward, .. } = Ray::inward(mesh, mesh.triangles[*number as usize]);
        let way = [outward[0].into(), outward[1].into(), outward[2].into()];
        let is_filled = |distance: i32| {
            let [u, v, w] = moved(start, distance.into(), way);
            filled.contains([u.floor() as i32, v.floor() as i32, w.floor() as i32])
        };
        !(1..=SHORT_RAY as i32 + 1).all(|distance| is_filled(-distance))
    };
    (0..mesh.triangles.len() as u32).into_par_iter().filter(is_slender).collect()
}

/// None if no two sides face away from each other, as on a pyramid. `cell` is the side of one, in the mesh's units.
/// Short rays start from the `slender` triangles.
pub(super) fn thinnest(mesh: &Mesh, slender: &[u32], cell: f64) -> Option<f64> {
    let bounds = |triangle: &[u32; 3]| hull(triangle.iter().map(|&vertex| [mesh.vertices[vertex as usize]; 2]));
    let mut triangles: Vec<_> = mesh.triangles.iter().map(|triangle| (bounds(triangle), *triangle)).collect();
    let mut boxes = vec![Bounds::default(); 2 * triangles.len().div_ceil(LEAF).next_power_of_two()];
    build(&mut triangles, 1, &mut boxes);
    let tree = Tree { mesh, triangles, boxes, fin: (FIN * cell) as f32 };
    let least = |numbers: &[u32], limit: f32| {
        let ray = |number: &u32| Ray::inward(mesh, mesh.triangles[*number as usize]);
        let shorten = |least: f32, number: &u32| tree.cast(&ray(number), 1, &tree.triangles, least);
        let in_chunk = |chunk: &[u32]| chunk.iter().fold(limit, shorten);
        Some(numbers.par_chunks(LONG_RAYS / 4).map(in_chunk).reduce(|| limit, f32::min)).filter(|least| *least < limit)
    };
    let spread: Vec<u32> = (0..mesh.triangles.len() as u32).step_by(mesh.triangles.len().div_ceil(LONG_RAYS)).collect();
    let thick = least(&spread, f32::INFINITY);
    least(slender, thick.unwrap_or(f32::INFINITY).min(SHORT_RAY * cell as f32)).or(thick).map(f64::from)
}

fn hull(parts: impl Iterator<Item = Bounds>) -> Bounds {
    let [mut low, mut high] = [[f32::MAX; 3], [f32::MIN; 3]];
    for part in parts {
        for axis in 0..3 {
            (low[axis], high[axis]) = (low[axis].min(part[0][axis]), high[axis].max(part[1][axis]));
        }
    }
    [low, high]
}

fn build(triangles: &mut [(Bounds, [u32; 3])], node: usize, boxes: &mut [Bounds]) {
    // A few of many triangles tell which way to cut them.
    let [low, high] = hull(triangles.iter().step_by(triangles.len().div_ceil(LEAF)).map(|triangle| triangle.0));
    if triangles.len() <= LEAF {
        boxes[node] = [low, high];
        return;
    }
    let axis = (0..3).max_by(|a, b| (high[*a] - low[*a]).total_cmp(&(high[*b] - low[*b]))).unwrap_or(0);
    let (half, middle) = (triangles.len() / 2, |bounds: &Bounds| bounds[0][axis] + bounds[1][axis]);
    triangles.select_nth_unstable_by(half, |a, b| middle(&a.0).total_cmp(&middle(&b.0)));
    let (first, second) = triangles.split_at_mut(half);
    build(first, 2 * node, boxes);
    build(second, 2 * node + 1, boxes);
    boxes[node] = hull(boxes[2 * node..][..2].iter().copied());
}

struct Ray {
    start: [f64; 3],
    outward: [f32; 3],
    /// The start in single precision, and the length of the ray for each unit along an axis.
    slabs: [[f32; 3]; 2],
}

impl Ray {
    fn inward(mesh: &Mesh, triangle: [u32; 3]) -> Self {
        let corners = triangle.map(|vertex| mesh.vertices[vertex as usize].map(f64::from));
        let (start, outward) =
            (corners.into_iter().fold([0.0; 3], |sum, at| moved(sum, 1.0 / 3.0, at)), mesh.normal(triangle));
        Self { start, outward, slabs: [start.map(|at| at as f32), outward.map(|part| -part.recip())] }
    }

    fn enters(&self, bounds: &Bounds, limit: f32) -> bool {
        let (mut near, mut far) = (0.0_f32, limit);
        for (axis, (start, scale)) in self.slabs[0].iter().zip(&self.slabs[1]).enumerate() {
            let reach = |side: usize| (bounds[side][axis] - start) * scale;
            let (first, second) = (reach(0), reach(1));
            (near, far) = (near.max(first.min(second)), far.min(first.max(second)));
        }
        near <= far * 1.001
    }

    /// How far on it leaves the solid through a triangle that faces its way.
    fn leaves(&self, mesh: &Mesh, triangle: [u32; 3]) -> Option<f32> {
        let [a, b, c] = triangle.map(|vertex| difference(mesh.vertices[vertex as usize].map(f64::from), self.start));
        let (normal, way) = (cross(difference(b, a), difference(c, a)), self.outward.map(|part| -f64::from(part)));
        let (speed, is_within) = (dot(normal, way), |from, to| dot(cross(from, to), way) >= 0.0);
        let is_met = speed > 0.0 && dot(normal, a) > 0.0 && is_within(a, b) && is_within(b, c) && is_within(c, a);
        (is_met && dot(mesh.normal(triangle), self.outward) <= OPPOSED).then(|| (dot(normal, a) / speed) as f32)
    }
}

impl Tree<'_> {
    fn cast(&self, ray: &Ray, node: usize, triangles: &[(Bounds, [u32; 3])], limit: f32) -> f32 {
        if !ray.enters(&self.boxes[node], limit) {
            return limit;
        }
        if triangles.len() <= LEAF {
            return triangles
                .iter()
                .filter_map(|triangle| ray.leaves(self.mesh, triangle.1))
                .filter(|length| *length > self.fin)
                .fold(limit, f32::min);
        }
        let (first, second) = triangles.split_at(triangles.len() / 2);
        self.cast(ray, 2 * node + 1, second, self.cast(ray, 2 * node, first, limit))
    }
}
