//! From cells to millimetres, in the 32-bit floats that mesh files hold.

use std::array::from_fn;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::Mesh;
use super::grid::Grid;
use crate::base::limits::MESH_MILLIMETRES;
use crate::math::num::Rational;
use crate::output::render::Error;

/// Farther than this many cells from the origin, a float has fewer than 64 steps in a cell.
const FARTHEST: f64 = (1 << 17) as f64;
/// How far a vertex is moved off an equal one, in cells.
const NUDGE: f64 = 1.0 / 1024.0;

pub(super) struct Placement {
    /// The sides of the mesh's box.
    pub size: [f64; 3],
    /// The sides of a cell.
    pub cell: [f64; 3],
    pub is_moved: bool,
}

/// Scales the mesh about the origin so that its longest side is `longest`, or else a unit is a millimetre.
pub(super) fn in_millimetres(mesh: &mut Mesh, grid: &Grid, longest: Option<f64>) -> Result<Placement, Error> {
    let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
    for vertex in &mesh.vertices {
        (low, high) = (from_fn(|axis| low[axis].min(vertex[axis])), from_fn(|axis| high[axis].max(vertex[axis])));
    }
    let (low, high) = (low.map(f64::from), high.map(f64::from));
    let in_cells = |cell: [f64; 3]| -> [f64; 3] { from_fn(|axis| (high[axis] - low[axis]) * cell[axis]) };

    // A deep view's cells may be too small for any float, but their ratios are not.
    let units = grid.cell();
    let largest = units.iter().cloned().fold(Rational::zero(), Ord::max);
    let ratios = units.each_ref().map(|side| (side / &largest).to_f64());
    let scale = longest.map_or(largest.to_f64(), |longest| longest / in_cells(ratios).into_iter().fold(0.0, f64::max));
    let cell = ratios.map(|ratio| ratio * scale);
    let size = in_cells(cell);
    if !size.iter().all(|side| MESH_MILLIMETRES.contains(side)) {
        let (least, most) = (MESH_MILLIMETRES.start(), MESH_MILLIMETRES.end());
        return Err(Error::invalid(
            format!("a side of the mesh is beyond the limit on its millimetres, {least:e} to {most:e}"),
            "choose its longest side, as in `--mm 50`",
        ));
    }

    const SIGNS: [f64; 3] = [1.0, -1.0, 1.0];
    let mut origin: [f64; 3] = from_fn(|axis| (&grid.sides[axis][usize::from(axis == 1)] / &units[axis]).to_f64());
    let is_moved = origin.iter().any(|cells| cells.abs() > FARTHEST);
    if is_moved {
        origin = [-low[0], high[1], -low[2]];
    }
    mesh.vertices.par_iter_mut().for_each(|vertex| {
        *vertex = from_fn(|axis| ((origin[axis] + SIGNS[axis] * f64::from(vertex[axis])) * cell[axis]) as f32);
    });
    // The grid is a mirror image of space.
    mesh.triangles.par_iter_mut().for_each(|triangle| triangle.swap(1, 2));
    Ok(Placement { size, cell, is_moved })
}

/// Moves equal vertices apart. STL has no indices, so its readers would merge them and pinch the surface.
pub(super) fn keep_apart(vertices: &mut [[f32; 3]], cell: [f64; 3]) {
    let mut taken = FxHashSet::with_capacity_and_hasher(vertices.len(), Default::default());
    for vertex in vertices {
        let start = *vertex;
        // Adding 0 makes the two zeros one.
        for attempt in 1.. {
            if taken.insert(vertex.map(|coordinate| (coordinate + 0.0).to_bits())) {
                break;
            }
            *vertex = from_fn(|axis| {
                let steps = (attempt + axis as i32) / 3;
                (f64::from(start[axis]) + f64::from(steps) * NUDGE * cell[axis]) as f32
            });
        }
    }
}
