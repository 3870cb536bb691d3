//! Area and volume.
//!
//! Each pass measures the whole shape afresh, on a finer scale, so nothing is stored between passes and the last one
//! takes most of the time. A shape with slopes is cut by planes, whose error falls as the square of the scale. Any
//! other is counted cell by cell on the lanes.

use rayon::prelude::*;

use super::MeasureError;
use super::bounds::rough_box;
use super::probe::{Answer, Circuit, Gate, Probe};
use super::search::split;
use super::sieve::{Cube, Sieve};
use super::slicing::share;
use super::slopes::Sides;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, set_bits};
use crate::graph::eval::EvalError;
use crate::math::num::{Interval, Powers};

/// The cells of this many first cuts are the tasks for the threads.
const TASK_CUTS: usize = 6;
/// What cutting a cell by planes costs, in steps of evaluation.
const SLICE_STEPS: u64 = 40;
const LEAST_PASSES: u32 = 3;
/// No pass is finer than this, where `f64` ends.
const PASSES: u32 = 48;

/// What one pass found, and the steps that it took.
#[derive(Clone, Copy)]
struct Tally(Interval, u64);

impl Tally {
    fn total(parts: impl IntoIterator<Item = Result<Self, EvalError>>) -> Result<Self, EvalError> {
        parts.into_iter().try_fold(Self(Interval::ZERO, 0), |sum, part| part.map(|p| Self(sum.0 + p.0, sum.1 + p.1)))
    }
}

/// The area (`dimension` 2) or volume (3) of a shape, aiming at a width of `tolerance`.
pub(crate) fn content(
    shape: &Node,
    dimension: usize,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Interval, MeasureError> {
    let region = match rough_box(shape, dimension, cancel) {
        Err(MeasureError::Empty) => return Ok(Interval::ZERO),
        region => region?,
    };
    let probe = Probe::new(shape, dimension, cancel)?;
    let mut best = Interval::new(0.0, volume(&region).hi());
    let cancel = &cancel.for_narrowing();
    if probe.is_elementary {
        best = refine(best, tolerance, limits::SLICING_STEPS, cancel, |pass| {
            Ok(by_planes(&probe, &region, pass, cancel)?)
        })?;
    }
    if best.width() > tolerance || !probe.is_elementary {
        best = refine(best, tolerance, limits::COUNTING_STEPS, cancel, |pass| by_cells(shape, &region, pass, cancel))?;
    }
    Ok(best)
}

fn refine(
    mut best: Interval,
    tolerance: f64,
    steps: u64,
    cancel: &Cancel,
    run: impl Fn(u32) -> Result<Tally, MeasureError>,
) -> Result<Interval, MeasureError> {
    let mut previous = u64::MAX;
    for pass in 0..PASSES {
        // The first passes are cheap, and give a small shape some digits.
        if best.width() <= tolerance && (pass >= LEAST_PASSES || best.width() <= best.lo()) {
            break;
        }
        let Tally(found, spent) = match run(pass) {
            Err(_) if cancel.is_timed_out() => break,
            tally => tally?,
        };
        best = best.intersect(found);
        let growth = (spent as f64 / previous as f64).clamp(1.0, 8.0);
        if spent as f64 * growth > steps as f64 {
            break;
        }
        previous = spent;
    }
    Ok(best)
}

fn volume(cell: &[Interval]) -> Interval {
    cell.iter().fold(Interval::ONE, |volume, side| volume * (Interval::point(side.hi()) - Interval::point(side.lo())))
}

fn by_planes(probe: &Probe, region: &[Interval], pass: u32, cancel: &Cancel) -> Result<Tally, EvalError> {
    let cut = |cells: Vec<Sides>, _| cells.into_iter().flat_map(|c| split(&c).map_or(vec![c], Vec::from)).collect();
    let cells: Vec<Sides> = (0..TASK_CUTS).fold(vec![region.into()], cut);
    let allowed = volume(region).hi() * 0.125f64.to_power(pass as i32 + 2);
    let measure = |probe: &mut Probe, cell: &Sides| {
        probe.spent = 0;
        Ok(Tally(slice(probe, &probe.whole.clone(), cell, allowed, cancel)?, probe.spent))
    };
    Tally::total(cells.par_iter().map_init(|| probe.clone(), measure).collect::<Vec<_>>())
}

/// The volume of the shape within a cell, which is split until each part is known to within `allowed`.
fn slice(
    probe: &mut Probe,
    circuit: &[Gate],
    cell: &[Interval],
    allowed: f64,
    cancel: &Cancel,
) -> Result<Interval, EvalError> {
    let mut tangents = Vec::new();
    let circuit: Circuit = match probe.classify(circuit, cell, &[], Some(&mut tangents))? {
        Answer::Known(is_inside) => return Ok(if is_inside { volume(cell) } else { Interval::ZERO }),
        Answer::Open(circuit) => circuit,
    };
    probe.spent += SLICE_STEPS;
    let own = volume(cell) * share(&circuit, cell, &tangents);
    let Some([first, second]) = (own.width() > allowed).then(|| split(cell)).flatten() else { return Ok(own) };
    if cancel.should_stop() {
        return Err(EvalError::Cancelled);
    }
    let parts = slice(probe, &circuit, &first, allowed, cancel)? + slice(probe, &circuit, &second, allowed, cancel)?;
    Ok(parts.intersect(own))
}

/// Each pass halves the cells. A level divides by 8, so the first cube grows to make up the difference.
fn by_cells(shape: &Node, region: &[Interval], pass: u32, cancel: &Cancel) -> Result<Tally, MeasureError> {
    let levels = pass.div_ceil(3);
    match Cube::around(region, 3 * levels - pass) {
        Some(cube) => Ok(count(&Sieve::new(shape, &cube, 3 * levels + 3, cancel)?, &cube, region, levels, cancel)?),
        None => Ok(Tally(Interval::NON_NEGATIVE, u64::MAX)),
    }
}

fn count(sieve: &Sieve, cube: &Cube, region: &[Interval], levels: u32, cancel: &Cancel) -> Result<Tally, EvalError> {
    if cancel.should_stop() {
        return Err(EvalError::Cancelled);
    }
    let sifted = sieve.sift(cube, false);
    let steps = sieve.steps() * sifted.layers.len() as u64;
    let (mut inside, mut open, mut parts) = (0, 0, Vec::new());
    for (layer, cells) in sifted.layers.iter().enumerate() {
        inside += cells.inside.count_ones();
        if levels == 0 || !cube.is_divisible() {
            open += cells.open().count_ones();
        } else {
            parts.extend(set_bits(cells.open()).map(|index| (layer, index)));
        }
    }
    parts.retain(|&(layer, index)| {
        cube.part(layer, index).sides().iter().zip(region).all(|(a, b)| !a.intersect(*b).is_empty())
    });
    let own = Tally(volume(&cube.part(0, 0).sides()) * Interval::new(inside.into(), (inside + open).into()), steps);
    let deeper = |&(layer, index): &(usize, usize)| {
        count(&sifted.sieve_for(layer, index), &cube.part(layer, index), region, levels - 1, cancel)
    };
    let parts: Vec<_> =
        if levels > 1 { parts.par_iter().map(deeper).collect() } else { parts.iter().map(deeper).collect() };
    Tally::total(parts.into_iter().chain([Ok(own)]))
}
