//! The integral over any bounded shape, by halving the cell that leaves most in doubt.
//!
//! A cell within the shape adds its volume times the mean of a plane near the field. One on the shape's edge adds the
//! volume that the shape may take of it, times the field's range. Both err by the square of the cells' size.

use std::collections::BinaryHeap;

use super::{Integral, IntegralError, Result};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::measure::bounds::rough_box;
use crate::engine::measure::probe::{Answer, Circuit, Probe};
use crate::engine::measure::search::{Descent, Waiting, split};
use crate::engine::measure::slicing::share;
use crate::engine::measure::slopes::{Detail, Sides, Slopes, longest_side};
use crate::graph::dag::Node;
use crate::graph::eval::EvalError;
use crate::math::num::{Decoration, Interval, Jet};

/// What the bookkeeping for a cell costs, in steps of evaluation.
const CELL_STEPS: u64 = 40;
/// Where the field is undefined, cells are split down to this share of the region, in search of one within the shape.
const SEARCHED_SIZE: f64 = 1.0 / 256.0;
/// A cell on which the field has no bound is given up at this share of the shape's size.
const DOUBTFUL_SIZE: f64 = 1e-9;

struct Contribution {
    value: Interval,
    is_defined: bool,
    /// Absent if the cell lies in the shape.
    circuit: Option<Circuit>,
}

/// Encloses the mean over a cell of a number that is defined on it. A point is on average at most half the cell's reach
/// from its middle, along each axis.
pub(super) fn mean_of(jet: &Jet, cell: &[Interval]) -> Interval {
    let along = |(axis, side): (usize, &Interval)| {
        let (slope, middle) = (Interval::point(jet.slope(axis).mid()), Interval::point(side.mid()));
        let centre = (Interval::point(side.lo()) + Interval::point(side.hi())) * Interval::point(0.5);
        let doubt = Interval::new(0.0, (jet.slope(axis) - slope).mag()) * Interval::point((*side - middle).mag());
        slope * (centre - middle) + doubt * Interval::new(-0.5, 0.5)
    };
    (jet.base + cell.iter().enumerate().map(along).sum()).intersect(jet.range)
}

pub(super) fn integral(
    field: &Node,
    shape: &Node,
    dimension: usize,
    tolerance: f64,
    cancel: &Cancel,
) -> Result<Integral> {
    let region: Sides = rough_box(shape, dimension, cancel)?.into();
    let (mut probe, size) = (Probe::new(shape, dimension, cancel)?, longest_side(&region));
    let mut slopes = Slopes::new(field, &Node::coordinates(dimension), cancel)?;
    let (mut waiting, mut kept, mut width) = (BinaryHeap::new(), Vec::new(), 0.0);
    let mut fresh = vec![(region, Some(probe.whole.clone()))];
    loop {
        for (cell, circuit) in fresh.drain(..) {
            let is_large = longest_side(&cell) > SEARCHED_SIZE * size;
            let Some(part) = contribution(&mut probe, &mut slopes, &cell, circuit, is_large)? else { continue };
            // The cells without a bound come first, the smallest of them before the others.
            let is_bounded = part.value.is_bounded();
            width += if is_bounded { part.value.width() } else { 0.0 };
            let rank = if is_bounded {
                part.value.width()
            } else {
                1e300 - 1e299 * (longest_side(&cell) / size).sqrt().sqrt()
            };
            waiting.push(Waiting::new(-rank, 0.0, Descent::default(), cell, part));
        }
        if cancel.is_cancelled() {
            return Err(EvalError::Cancelled.into());
        }
        let Some(Waiting { cell, data: part, .. }) = waiting.pop() else { break };
        let (is_bounded, has_steps) =
            (part.value.is_bounded(), probe.spent < limits::INTEGRAL_STEPS && !cancel.is_timed_out());
        let is_open = if is_bounded { width > 0.9 * tolerance } else { longest_side(&cell) > DOUBTFUL_SIZE * size };
        match split(&cell).filter(|_| is_open && has_steps) {
            Some(halves) => {
                width -= if is_bounded { part.value.width() } else { 0.0 };
                fresh.extend(halves.map(|half| (half, part.circuit.clone())));
            }
            None if is_bounded => kept.push(part),
            None => return Err(IntegralError::Doubtful(cell)),
        }
    }
    let total: Interval = kept.iter().rev().map(|part| part.value).sum();
    let decoration = if kept.iter().all(|part| part.is_defined) { Decoration::Continuous } else { Decoration::Partial };
    let shortfall = Some(total.width()).filter(|width| *width > tolerance);
    Ok(Integral { value: Node::enclosed(total).guarded(decoration, &[]), shortfall })
}

/// What a cell adds to the integral, unless it is proved to add nothing.
fn contribution(
    probe: &mut Probe,
    slopes: &mut Slopes,
    cell: &[Interval],
    circuit: Option<Circuit>,
    is_large: bool,
) -> Result<Option<Contribution>> {
    probe.spent += CELL_STEPS;
    let mut tangents = Vec::new();
    let circuit = match circuit.map(|circuit| probe.classify(&circuit, cell, &[], Some(&mut tangents))).transpose()? {
        Some(Answer::Known(false)) => return Ok(None),
        Some(Answer::Open(circuit)) => Some(circuit),
        _ => None,
    };
    let (jet, decoration) = slopes.over(cell, Detail::Form, &mut probe.spent)?;
    let is_defined = decoration >= Decoration::Defined;
    let mean = match &circuit {
        None if jet.range.is_empty() => return Err(IntegralError::Undefined(cell.into())),
        Some(_) if jet.range.is_empty() && is_large => Interval::ENTIRE,
        None if is_defined => mean_of(&jet, cell),
        Some(circuit) if is_defined => share(circuit, cell, &tangents) * jet.range,
        _ => jet.range.hull(Interval::ZERO),
    };
    let volume = cell
        .iter()
        .fold(Interval::ONE, |volume, side| volume * (Interval::point(side.hi()) - Interval::point(side.lo())));
    Ok(Some(Contribution { value: volume * mean, is_defined, circuit }))
}
