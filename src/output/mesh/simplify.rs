//! Merging the triangles of flat and nearly flat surfaces.
//!
//! A vertex is merged into a neighbour if that keeps the surface a manifold, turns no triangle by much, and moves none
//! by more than a small part of the thinnest wall. No vertex moves, so sharp edges and corners stay where they are.

use smallvec::SmallVec;

use super::Mesh;
use crate::base::budget::Cancel;
use crate::math::geometry::vector::{cross, difference, dot};

/// How far a triangle may move in all, in cells. What is flat is merged first, so that it stays flat.
const TOLERANCES: [f64; 2] = [1.0 / 16384.0, 1.0 / 512.0];
/// The cosine of the 11° by which a triangle may turn.
const ALIGNED: f64 = 0.98;
/// No triangle becomes thinner than this many cells, or rounding could turn it over.
const SLIVER: f64 = 1.0 / 512.0;
/// The most triangles that merging leaves around a vertex.
const FAN: usize = 24;

type Few<T> = SmallVec<[T; 16]>;

struct Surface {
    mesh: Mesh,
    /// The triangles around each vertex.
    fans: Vec<SmallVec<[u32; 8]>>,
    /// How far each triangle has moved.
    errors: Vec<f32>,
}

/// The mesh is in cells. Vertices that it does not use are dropped.
pub(super) fn merged(mesh: Mesh, cancel: &Cancel) -> Mesh {
    let mut fans = vec![SmallVec::new(); mesh.vertices.len()];
    for (number, triangle) in (0..).zip(&mesh.triangles) {
        triangle.iter().for_each(|&vertex| fans[vertex as usize].push(number));
    }
    let mut surface = Surface { errors: vec![0.0; mesh.triangles.len()], mesh, fans };
    for tolerance in TOLERANCES {
        // The last vertices are the hubs of fans, which go most easily.
        let mut due: Vec<u32> = (0..surface.fans.len() as u32).rev().collect();
        while !due.is_empty() && !cancel.should_stop() {
            due = surface.round(&due, tolerance);
        }
    }
    surface.into_mesh()
}

impl Surface {
    /// Merges what it can of the `due` vertices, and returns those around the changes.
    fn round(&mut self, due: &[u32], tolerance: f64) -> Vec<u32> {
        let (mut has_grown, mut is_due) = (vec![false; self.fans.len()], vec![false; self.fans.len()]);
        // One that has taken another in waits, so that triangles grow evenly.
        for &vertex in due {
            if has_grown[vertex as usize] {
                continue;
            }
            let rim: Few<[u32; 2]> =
                self.fans[vertex as usize].iter().map(|&triangle| self.opposite(triangle, vertex)).collect();
            if let Some(target) = self.merge(vertex, &rim, tolerance) {
                has_grown[target as usize] = true;
                rim.iter().for_each(|edge| is_due[edge[0] as usize] = true);
            }
        }
        (0..).zip(is_due).filter_map(|(vertex, is_due)| is_due.then_some(vertex)).collect()
    }

    fn opposite(&self, triangle: u32, vertex: u32) -> [u32; 2] {
        match self.mesh.triangles[triangle as usize] {
            [first, from, to] if first == vertex => [from, to],
            [to, second, from] if second == vertex => [from, to],
            [from, to, _] => [from, to],
        }
    }

    /// Merges a vertex into the nearest neighbour that will do. `rim` has the far edge of each of its triangles.
    fn merge(&mut self, vertex: u32, rim: &[[u32; 2]], tolerance: f64) -> Option<u32> {
        let at = |vertex: u32| self.mesh.vertices[vertex as usize].map(f64::from);
        let ways: Few<[[f64; 3]; 2]> = rim.iter().map(|edge| edge.map(|end| difference(at(end), at(vertex)))).collect();
        let mut order: Few<(f64, usize)> = ways.iter().map(|[way, _]| dot(*way, *way)).zip(0..).collect();
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (fan, mut errors) = (self.fans[vertex as usize].clone(), Few::new());
        let mut will_do = |index: usize| {
            let (target, size) = (rim[index][0], self.fans[rim[index][0] as usize].len() + rim.len() - 4);
            errors.clear();
            let mut stays_near = |other: usize| {
                let moved =
                    if rim[other].contains(&target) { Some(0.0) } else { displacement(ways[other], ways[index][0]) };
                errors.push(f64::from(self.errors[fan[other] as usize]) + moved.unwrap_or(f64::INFINITY));
                moved == Some(0.0) || errors[other] <= tolerance
            };
            // Any common neighbour but the two across their edge would be pinched.
            let is_common = |triangle: &&u32| {
                let neighbour = self.opposite(**triangle, target)[0];
                rim.iter().any(|edge| edge[0] == neighbour)
            };
            (3..=FAN).contains(&size)
                && (0..rim.len()).all(&mut stays_near)
                && self.fans[target as usize].iter().filter(is_common).count() == 2
                && (errors.iter().all(|error| *error <= TOLERANCES[0] / 8.0) || !self.would_cut(vertex, rim, target))
        };
        let target = rim[order.iter().find(|(_, index)| will_do(*index))?.1][0];
        for ((triangle, edge), error) in fan.into_iter().zip(rim).zip(errors) {
            if edge.contains(&target) {
                edge.iter().for_each(|&end| self.fans[end as usize].retain(|other| *other != triangle));
            } else {
                self.mesh.triangles[triangle as usize] = [target, edge[0], edge[1]];
                self.errors[triangle as usize] = error as f32;
                self.fans[target as usize].push(triangle);
            }
        }
        self.fans[vertex as usize].clear();
        Some(target)
    }

    /// Whether a triangle that the merge makes would cut another one nearby.
    fn would_cut(&self, vertex: u32, rim: &[[u32; 2]], target: u32) -> bool {
        let place = |corners: [u32; 3]| corners.map(|corner| self.mesh.vertices[corner as usize].map(f64::from));
        let made: Few<_> =
            rim.iter().filter(|edge| !edge.contains(&target)).map(|edge| place([target, edge[0], edge[1]])).collect();
        let mut near: SmallVec<[u32; 64]> =
            rim.iter().flat_map(|edge| self.fans[edge[0] as usize].iter().copied()).collect();
        near.sort_unstable();
        near.dedup();
        let others = near
            .iter()
            .map(|&triangle| self.mesh.triangles[triangle as usize])
            .filter(|corners| !corners.contains(&vertex));
        let mut others = others.map(place).chain(made.iter().copied());
        others.any(|other| made.iter().any(|&ours| pierces(ours, other) || pierces(other, ours)))
    }

    fn into_mesh(self) -> Mesh {
        let (mut vertices, mut numbers) = (Vec::new(), Vec::with_capacity(self.fans.len()));
        for (vertex, fan) in self.mesh.vertices.iter().zip(&self.fans) {
            numbers.push(vertices.len() as u32);
            vertices.extend((!fan.is_empty()).then_some(vertex));
        }
        let kept =
            (0..).zip(&self.mesh.triangles).filter(|(number, corners)| self.fans[corners[0] as usize].contains(number));
        Mesh { triangles: kept.map(|(_, corners)| corners.map(|vertex| numbers[vertex as usize])).collect(), vertices }
    }
}

/// How far a triangle moves when its corner at the origin goes to `target`. None if it would turn or become a sliver.
fn displacement([from, to]: [[f64; 3]; 2], target: [f64; 3]) -> Option<f64> {
    let (new_from, new_to) = (difference(from, target), difference(to, target));
    let (old, new, base) = (cross(from, to), cross(new_from, new_to), difference(to, from));
    let (old_square, new_square, along) = (dot(old, old), dot(new, new), dot(old, new));
    if along <= 0.0 {
        return None;
    }
    let longest = |sides: [[f64; 3]; 3]| sides.into_iter().map(|side| dot(side, side)).fold(0.0, f64::max);
    let old_height = old_square / longest([from, to, base]);
    let new_height = new_square / longest([new_from, new_to, base]);
    // A sliver's own normal says little.
    let is_aligned =
        along * along >= ALIGNED * ALIGNED * old_square * new_square || old_height < SLIVER * SLIVER / 16.0;
    (is_aligned && new_height >= old_height.min(SLIVER * SLIVER))
        .then(|| dot(old, target).abs() / old_square.max(new_square).sqrt())
}

/// Whether an edge of the first triangle passes through the second. Those that end at a common corner only touch it.
fn pierces(edges: [[f64; 3]; 3], corners @ [a, b, c]: [[f64; 3]; 3]) -> bool {
    let normal = cross(difference(b, a), difference(c, a));
    let heights = edges.map(|end| if corners.contains(&end) { 0.0 } else { dot(difference(end, a), normal) });
    (0..3).filter(|end| heights[*end] * heights[(end + 1) % 3] < 0.0).any(|end| {
        let (from, way) = (edges[end], difference(edges[(end + 1) % 3], edges[end]));
        let turns = [[a, b], [b, c], [c, a]].map(|[p, q]| dot(way, cross(difference(p, from), difference(q, from))));
        turns.iter().all(|turn| *turn >= 0.0) || turns.iter().all(|turn| *turn <= 0.0)
    })
}
