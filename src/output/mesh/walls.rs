//! The thinnest wall of a mesh: the shortest way from the middle of a triangle, straight inward, to one that faces away.

use std::array::from_fn;

use rayon::prelude::*;

use super::Mesh;
use crate::math::geometry::vector::{cross, difference, dot, moved};

/// The cosine between the two sides of a wall. Those that differ by more than 30° from parallel make a wedge.
const OPPOSED: f32 = -0.866;
/// A thick wall has many triangles or large ones, so about this many rays find it.
const LONG_RAYS: usize = 4096;
/// The other rays end after this many cells.
const SHORT_RAY: f32 = 3.0;
/// What is thinner than this many cells is the fin that a grazed edge leaves, and no wall.
const FIN: f64 = 1.0 / 256.0;
const LEAF: usize = 8;

type Bounds = [[f32; 3]; 2];

/// Boxes around halves of the triangles, and around their halves. Box `n` holds boxes `2n` and `2n + 1`.
struct Tree<'a> {
    mesh: &'a Mesh,
    triangles: Vec<(Bounds, [u32; 3])>,
    boxes: Vec<Bounds>,
    fin: f32,
}

/// None if no two sides face away from each other, as on a pyramid. `cell` is the side of one, in the mesh's units.
pub(super) fn thinnest(mesh: &Mesh, cell: f64) -> Option<f64> {
    let bounds = |triangle: &[u32; 3]| hull(triangle.iter().map(|&vertex| [mesh.vertices[vertex as usize]; 2]));
    let mut triangles: Vec<_> = mesh.triangles.iter().map(|triangle| (bounds(triangle), *triangle)).collect();
    let mut boxes = vec![Bounds::default(); 2 * triangles.len().div_ceil(LEAF).next_power_of_two()];
    build(&mut triangles, 1, &mut boxes);
    let tree = Tree { mesh, triangles, boxes, fin: (FIN * cell) as f32 };
    let least = |stride: usize, limit: f32| {
        let shorten =
            |least: f32, triangle: &[u32; 3]| tree.cast(&Ray::inward(mesh, *triangle), 1, &tree.triangles, least);
        let in_chunk = |chunk: &[[u32; 3]]| chunk.iter().step_by(stride).fold(limit, shorten);
        Some(mesh.triangles.par_chunks(LONG_RAYS).map(in_chunk).reduce(|| limit, f32::min))
            .filter(|least| *least < limit)
    };
    let thick = least(mesh.triangles.len().div_ceil(LONG_RAYS), f32::INFINITY);
    least(1, thick.unwrap_or(f32::INFINITY).min(SHORT_RAY * cell as f32)).or(thick).map(f64::from)
}

fn hull(parts: impl Iterator<Item = Bounds>) -> Bounds {
    parts.fold([[f32::MAX; 3], [f32::MIN; 3]], |[low, high], part| {
        [from_fn(|axis| low[axis].min(part[0][axis])), from_fn(|axis| high[axis].max(part[1][axis]))]
    })
}

fn build(triangles: &mut [(Bounds, [u32; 3])], node: usize, boxes: &mut [Bounds]) {
    let [low, high] = hull(triangles.iter().map(|triangle| triangle.0));
    boxes[node] = [low, high];
    if triangles.len() > LEAF {
        let sides = difference(high, low);
        let axis = (0..3).max_by(|a, b| sides[*a].total_cmp(&sides[*b])).unwrap_or(0);
        let (half, middle) = (triangles.len() / 2, |bounds: &Bounds| bounds[0][axis] + bounds[1][axis]);
        triangles.select_nth_unstable_by(half, |a, b| middle(&a.0).total_cmp(&middle(&b.0)));
        let (first, second) = triangles.split_at_mut(half);
        build(first, 2 * node, boxes);
        build(second, 2 * node + 1, boxes);
    }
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
        for axis in 0..3 {
            let [first, second] = bounds.map(|side| (side[axis] - self.slabs[0][axis]) * self.slabs[1][axis]);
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
