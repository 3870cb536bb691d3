//! Moving vertices onto the true surface.
//!
//! A vertex goes to the point nearest to the tangent planes at its ring's crossings, as in Ju, Losasso, Schaefer and
//! Warren's "Dual Contouring of Hermite Data". Planes that differ meet in an edge or a corner, and so the mesh has it.

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::cases::low_cell;
use super::contour::{Contour, Corner, cell_at};
use super::crossing::{Crossing, Link, Probe};
use super::voxels::Voxels;
use crate::engine::tape::{Machine, Pass, Tape, Trace};
use crate::math::geometry::vector::{difference, dot, moved};
use crate::math::num::Interval;
use crate::output::render::{Error, Options};

/// The corners along a side of a brick, which has one tape. The cells around them make a power of two.
const BRICK: i32 = 15;
const BRICK_EXPONENT: i32 = 4;
/// A direction counts as free if the planes hold it this much less than the firmest: they then differ by about 11°.
const SLACK: f64 = 0.01;
/// How far from its corner a vertex may go along each axis to reach an edge or a tip, in cells.
const REACH: f64 = 2.0;
/// A vertex that lies more than this beyond its crossings must be this near to the surface.
const MARGIN: f64 = 1.0 / (1 << -MARGIN_EXPONENT) as f64;
const MARGIN_EXPONENT: i32 = -4;
/// A vertex that others may also head for stops short by this share of its way.
const RESERVE: f64 = 1.0 / 256.0;
/// Vertices are rounded to this part of a cell, so that those of a flat wall agree exactly.
const GRAIN: f64 = 1.0 / (1 << 20) as f64;
/// A point farther than this from its corner, along some axis, lies among the samples of another.
const OWN_REACH: f64 = 0.53;

/// Moves the vertices around `sampled` cells. Those that a timeout cuts off stay at their corners.
pub(super) fn vertices(
    tape: &Tape,
    sampled: &Voxels,
    contour: &Contour,
    vertices: &mut [[f32; 3]],
    options: &Options,
) -> Result<(), Error> {
    let brick_of = |corner: &Corner| corner.position().map(|index| index / BRICK);
    let touches = |corner: &&Corner| (0..8).any(|cell| sampled.contains(cell_at(corner.position(), cell)));
    let sorted = |layers: &[Vec<Corner>]| {
        let mut corners: Vec<Corner> = layers.iter().flatten().filter(touches).copied().collect();
        corners.sort_by_cached_key(brick_of);
        corners
    };
    let slabs: Vec<Vec<Corner>> = contour.layers.par_chunks(BRICK as usize).map(sorted).collect();
    let bricks: Vec<&[Corner]> =
        slabs.iter().flat_map(|slab| slab.chunk_by(|a, b| brick_of(a) == brick_of(b))).collect();
    let done = AtomicUsize::new(0);
    let fit = |machine: &mut Machine, corners: &&[Corner]| {
        options.checkpoint(done.fetch_add(1, Ordering::Relaxed) as f64 / bricks.len() as f64)?;
        Ok(if options.cancel.should_stop() { Vec::new() } else { fit_brick(machine, tape, sampled, corners) })
    };
    let fitted: Vec<_> = bricks.par_iter().map_init(Machine::default, fit).collect::<Result<_, Error>>()?;
    fitted.into_iter().flatten().for_each(|(vertex, position)| vertices[vertex as usize] = position);
    Ok(())
}

/// Where a face's crossing comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// A link, by its index.
    Surface(usize),
    Cover(Link),
}

fn fit_brick(machine: &mut Machine, tape: &Tape, sampled: &Voxels, corners: &[Corner]) -> Vec<(u32, [f32; 3])> {
    const SIDE: usize = BRICK as usize + 1;
    let first_cell = corners[0].position().map(|index| index / BRICK * BRICK - 1);
    let mut known = vec![u16::MAX; 3 * SIDE.pow(3)];
    let (mut links, mut origins) = (Vec::new(), Vec::new());
    for corner in corners {
        for face in (0..12).filter(|face| corner.case().ring_of[*face].is_some()) {
            let (axis, low) = low_cell(face);
            let (filled, direction) = if corner.is_filled(low) { (low, 1.0) } else { (low | 1 << axis, -1.0) };
            let link = Link { cell: cell_at(corner.position(), filled), axis, direction };
            if !sampled.contains(link.cell) {
                origins.push(Origin::Cover(link));
                continue;
            }
            let local = difference(cell_at(corner.position(), low), first_cell);
            let index = &mut known[local.iter().fold(axis, |place, index| place * SIDE + *index as usize)];
            if *index == u16::MAX {
                *index = links.len() as u16;
                links.push(link);
            }
            origins.push(Origin::Surface((*index).into()));
        }
    }
    let brick = first_cell.map(f64::from);
    let mut trace = Trace::default();
    let own_tape = meets_surface(machine, tape, brick, BRICK_EXPONENT, &mut trace).then(|| tape.specialise(&trace, 0));
    let own_tape = own_tape.as_ref().unwrap_or(tape);
    let crossings = Probe { machine, tape: &own_tape.clone().scattered(), counts: sampled.counts }.crossings(&links);
    let tidy = |point| tidy(point, sampled.counts);
    let mut is_on_surface = |point: [f64; 3]| {
        let is_in_brick = difference(point, brick).iter().all(|part| (MARGIN..SIDE as f64 - MARGIN).contains(part));
        let tape = if is_in_brick { own_tape } else { tape };
        meets_surface(machine, tape, point.map(|part| part - MARGIN), MARGIN_EXPONENT + 1, &mut trace)
    };

    let (mut origins, mut fitted) = (origins.into_iter(), Vec::with_capacity(corners.len()));
    let mut rings: [Vec<Crossing>; 4] = Default::default();
    for corner in corners {
        rings.iter_mut().for_each(Vec::clear);
        for (ring, origin) in corner.case().ring_of.iter().flatten().zip(&mut origins) {
            rings[usize::from(*ring)].push(match origin {
                Origin::Surface(index) => crossings[index],
                Origin::Cover(link) => link.on_face(),
            });
        }
        let count = corner.case().rings;
        for (vertex, ring) in (corner.first_vertex..).zip(&rings[..count.into()]) {
            let point = tidy(meeting_point(ring, corner.position().map(f64::from), count > 1));
            // On a fractal, tangent planes say little, and may meet where there is no surface.
            let modest = among(ring, point);
            let is_trusted = distance(point, modest) <= MARGIN || is_on_surface(point);
            fitted.push((vertex, if is_trusted { point } else { tidy(modest) }.map(|part| part as f32)));
        }
    }
    fitted
}

/// A vertex rounded to the [`GRAIN`], within the grid.
pub(super) fn tidy(point: [f64; 3], counts: [usize; 3]) -> [f64; 3] {
    from_fn(|axis| ((point[axis] / GRAIN).round() * GRAIN).clamp(0.0, counts[axis] as f64))
}

/// Whether the cube of side 2^exponent that starts at a point is left undecided.
fn meets_surface(machine: &mut Machine, tape: &Tape, [u, v, w]: [f64; 3], exponent: i32, trace: &mut Trace) -> bool {
    let flat = Pass::new([u, v], exponent);
    let verdict = machine.block(tape, &Pass { depth: Interval::new(w, w + flat.side()), ..flat }, 1, trace);
    verdict.all_in | verdict.all_out == 0
}

/// The nearest point in the box around the crossings.
fn among(ring: &[Crossing], point: [f64; 3]) -> [f64; 3] {
    from_fn(|axis| {
        let parts = || ring.iter().map(|crossing| crossing.point[axis]);
        point[axis].clamp(parts().fold(f64::MAX, f64::min), parts().fold(f64::MIN, f64::max))
    })
}

/// The greatest distance along an axis.
fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    difference(a, b).iter().fold(0.0, |most, part| part.abs().max(most))
}

/// The point nearest to the crossings' planes. In the directions that they leave free, it is the crossings' mean.
fn meeting_point(ring: &[Crossing], corner: [f64; 3], shares_corner: bool) -> [f64; 3] {
    let sum = ring.iter().fold([0.0; 3], |sum, crossing| moved(sum, 1.0, crossing.point));
    let mean = sum.map(|sum| sum / ring.len() as f64);
    let point = nearest_to_planes(ring, mean, |point| distance(point, corner) <= REACH);
    if shares_corner || distance(point, corner) > OWN_REACH {
        moved(point, RESERVE, difference(mean, point))
    } else {
        point
    }
}

/// Goes from `start` towards the crossings' planes, along the firmest directions first, as far as is allowed.
pub(super) fn nearest_to_planes(ring: &[Crossing], start: [f64; 3], is_allowed: impl Fn([f64; 3]) -> bool) -> [f64; 3] {
    let (mut matrix, mut pull) = ([[0.0; 3]; 3], [0.0; 3]);
    for &Crossing { point, normal } in ring {
        matrix = from_fn(|row| moved(matrix[row], normal[row], normal));
        pull = moved(pull, dot(normal, difference(point, start)), normal);
    }
    let directions = eigenvectors(matrix);
    let mut point = start;
    for (firmness, direction) in directions {
        let next = moved(point, dot(pull, direction) / firmness, direction);
        if firmness <= SLACK * directions[0].0 || !is_allowed(next) {
            break;
        }
        point = next;
    }
    point
}

/// The eigenvalues and eigenvectors of a symmetric matrix, largest first, by Jacobi's rotations.
fn eigenvectors(mut matrix: [[f64; 3]; 3]) -> [(f64, [f64; 3]); 3] {
    const SWEEPS: usize = 4;
    let mut vectors: [[f64; 3]; 3] = from_fn(|row| from_fn(|column| f64::from(row == column)));
    for (p, q) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(3 * SWEEPS) {
        if matrix[p][q].abs() < 1e-7 {
            continue;
        }
        let ratio = (matrix[q][q] - matrix[p][p]) / (2.0 * matrix[p][q]);
        let tangent = ratio.signum() / (ratio.abs() + (ratio * ratio + 1.0).sqrt());
        let cosine = (tangent * tangent + 1.0).sqrt().recip();
        let turn = |a: f64, b: f64| (cosine * (a - tangent * b), cosine * (tangent * a + b));
        for row in &mut matrix {
            (row[p], row[q]) = turn(row[p], row[q]);
        }
        for rows in [&mut matrix, &mut vectors] {
            let turned: [_; 3] = from_fn(|column| turn(rows[p][column], rows[q][column]));
            (rows[p], rows[q]) = (turned.map(|pair| pair.0), turned.map(|pair| pair.1));
        }
    }
    let mut pairs = from_fn(|index| (matrix[index][index], vectors[index]));
    pairs.sort_unstable_by(|a: &(f64, _), b| b.0.total_cmp(&a.0));
    pairs
}
