//! The mean of any field, by splitting the piece that leaves most in doubt.
//!
//! A piece adds its mass times a number in the field's range on it. Where the maps are affine and the field is smooth, a
//! [`Rule`] does far better: it is exact on the field's Taylor polynomial, so it errs only on the remainder.

use std::collections::BinaryHeap;
use std::slice;

use super::MeanError;
use super::rules::{CUBE, Rule, state_boxes};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::measure::{Integral, IntegralError, Taylor};
use crate::families::ifs::Attractor;
use crate::families::ifs::map::enclose;
use crate::families::ifs::query::Ranked;
use crate::families::ifs::system::System;
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::geometry::Affine;
use crate::math::num::{Decoration, Interval, Scalar};

/// The width to aim for unless told otherwise, as a share of the field's size.
const TOLERANCE: f64 = 1e-12;
/// What the bookkeeping for a piece costs, in steps of evaluation, and for each map of a piece that is not affine.
const PIECE_STEPS: u64 = 60;
/// A piece on which the field has no bound is given up at this share of the attractor's size.
const DOUBTFUL_SIZE: f64 = 1e-9;

/// The image of a state's measure, and its mass.
struct Piece {
    state: usize,
    mass: Interval,
    /// The composed map if it is affine, and otherwise its transitions.
    map: Option<Affine>,
    path: Vec<usize>,
}

/// What is known of the field's mean over a piece.
struct Estimate {
    cell: Vec<Interval>,
    range: Interval,
    is_defined: bool,
    /// Bounds the error of the state's rule, if that is of use.
    remainder: Option<f64>,
}

struct Search<'a> {
    attractor: &'a Attractor,
    /// For an affine system, a box around each state's attractor. It may also have rules.
    boxes: Vec<Vec<Interval>>,
    rules: Vec<Rule>,
    taylor: Taylor<Interval>,
    values: Evaluator,
}

pub(super) fn mean(
    attractor: &Attractor,
    chances: &[Node],
    field: &Node,
    tolerance: Option<f64>,
    cancel: &Cancel,
) -> Result<Integral, MeanError> {
    let (system, dimension) = (&*attractor.system, attractor.ambient_dimension().min(3));
    let boxes = state_boxes(attractor);
    let mut search = Search {
        attractor,
        rules: Rule::of_states(system, &boxes, chances, cancel).unwrap_or_default(),
        boxes,
        taylor: Taylor::new(field, dimension, f64::MANTISSA_DIGITS as usize, cancel)?,
        values: Evaluator::new(slice::from_ref(field), &Node::coordinates(dimension))?
            .with_cancel(cancel)
            .never_exact(),
    };
    let chances: Vec<Interval> =
        chances.iter().map(|chance| enclose(chance, cancel).intersect(Interval::NON_NEGATIVE)).collect();
    let map = (!search.boxes.is_empty()).then(|| attractor.placement());
    let mut fresh = vec![Piece { state: 0, mass: Interval::ONE, map, path: Vec::new() }];
    let (mut waiting, mut parts, mut is_defined) = (BinaryHeap::new(), Vec::new(), true);
    let (mut doubt, mut magnitude, mut whole_size) = (0.0, 0.0, None);
    let goal = |magnitude: f64| tolerance.unwrap_or(TOLERANCE * magnitude);
    loop {
        for piece in fresh.drain(..) {
            let estimate = search.estimate(&piece)?;
            let [own, size] = estimate.shares(piece.mass);
            (doubt, magnitude) = (doubt + own, magnitude + size);
            // The pieces without a bound come first, the smallest of them before the others.
            let rank = if estimate.range.is_bounded() { [own, 0.0] } else { [f64::INFINITY, -estimate.size()] };
            waiting.push(Ranked { rank, item: (piece, estimate) });
        }
        if cancel.is_cancelled() {
            return Err(EvalError::Cancelled.into());
        }
        let Some(Ranked { item: (piece, estimate), rank }) = waiting.pop() else { break };
        let (size, has_steps) = (
            *whole_size.get_or_insert(estimate.size()),
            search.taylor.spent < limits::INTEGRAL_STEPS && !cancel.is_timed_out(),
        );
        let is_open = match estimate.range.is_bounded() {
            true => doubt > 0.5 * goal(magnitude) && rank[0] > 0.0 && estimate.size() > 1e-15 * size,
            false => estimate.size() > DOUBTFUL_SIZE * size,
        };
        if is_open && has_steps {
            let [own, size] = estimate.shares(piece.mass);
            (doubt, magnitude) = (doubt - own, magnitude - size);
            let transitions = system.outgoing(piece.state).filter(|&number| chances[number] != Interval::ZERO);
            fresh.extend(transitions.map(|number| piece.child(system, number, chances[number])));
        } else if estimate.range.is_bounded() {
            is_defined &= estimate.is_defined;
            parts.push(piece.mass * search.mean(&piece, &estimate)?);
        } else {
            return Err(MeanError::Integral(IntegralError::Doubtful(estimate.cell.into())));
        }
    }
    // Adding in pairs keeps the rounding of many small terms small.
    while parts.len() > 1 {
        parts = parts.chunks(2).map(|pair| pair.iter().copied().sum()).collect();
    }
    let total = parts.pop().unwrap_or(Interval::ENTIRE);
    let value =
        Node::enclosed(total).guarded(if is_defined { Decoration::Continuous } else { Decoration::Partial }, &[]);
    Ok(Integral {
        value,
        shortfall: Some(total.width()).filter(|width| *width > tolerance.unwrap_or(1e-9 * magnitude)),
    })
}

impl Piece {
    fn child(&self, system: &System, transition: usize, chance: Interval) -> Self {
        let map = self.map.as_ref().map(|map| map.compose(system.affine(transition)));
        let path = if map.is_some() { Vec::new() } else { [&self.path[..], &[transition]].concat() };
        Self { state: system.transitions()[transition].to, mass: self.mass * chance, map, path }
    }
}

impl Estimate {
    fn size(&self) -> f64 {
        self.cell.iter().map(|side| side.width()).fold(0.0, f64::max)
    }

    /// What a piece of this mass adds to the width of the answer, and about what it adds to the mean of the field's size.
    fn shares(&self, mass: Interval) -> [f64; 2] {
        let width = self.remainder.map_or(self.range.width(), |remainder| 2.0 * remainder);
        if self.range.is_bounded() { [width, self.range.mig()].map(|own| mass.hi() * own) } else { [0.0; 2] }
    }
}

impl Search<'_> {
    fn estimate(&mut self, piece: &Piece) -> Result<Estimate, MeanError> {
        self.taylor.spent += PIECE_STEPS * (1 + 2 * piece.path.len() as u64);
        let mut cell = match &piece.map {
            Some(map) => map.apply(&self.boxes[piece.state]),
            None => {
                let part = self.attractor.with([piece.path.clone()].into(), self.attractor.map.clone());
                part.set().map_err(MeanError::System)?.ok_or(MeanError::Empty)?.extent()
            }
        };
        cell.truncate(3);
        let values = self.taylor.enter(&cell)?;
        if values.is_undefined() {
            return Err(MeanError::Integral(IntegralError::Undefined(cell.into())));
        }
        let is_defined = values.decoration() >= Decoration::Defined;
        let range = if is_defined { values.to_interval() } else { values.to_interval().hull(Interval::ZERO) };
        let remainder = self.remainder(piece)?.filter(|remainder| 2.0 * remainder < range.width());
        Ok(Estimate { cell, range, is_defined, remainder })
    }

    /// The rule and the mean agree on the Taylor polynomial about the cube's middle. On the cube, the field differs from
    /// that by at most its next coefficient along some vector from the middle.
    fn remainder(&mut self, piece: &Piece) -> Result<Option<f64>, EvalError> {
        let Some((map, rule)) = piece.map.as_ref().zip(self.rules.get(piece.state)) else { return Ok(None) };
        let map = map.compose(&rule.out_of_cube);
        let (cube, dimension) = (vec![CUBE; map.matrix.columns()], map.offset.len().min(3));
        let is_tame = self.taylor.enter(&map.apply(&cube)[..dimension])?.decoration() >= Decoration::Defined;
        if !is_tame || !self.taylor.aim(&map.matrix.apply(&cube)) {
            return Ok(None);
        }
        let mut coefficient = Interval::ZERO;
        for _ in 0..=rule.degree {
            coefficient = self.taylor.next_coefficient();
            if !coefficient.is_bounded() {
                return Ok(None);
            }
        }
        self.taylor.spent += rule.points.len() as u64 * 8;
        Ok(Some((coefficient * rule.gain).mag()))
    }

    fn mean(&mut self, piece: &Piece, estimate: &Estimate) -> Result<Interval, EvalError> {
        let (Some(map), Some(remainder)) = (&piece.map, estimate.remainder) else { return Ok(estimate.range) };
        let mut sum = Interval::new(-remainder, remainder);
        for (point, weight) in &self.rules[piece.state].points {
            let image = map.apply(point).into_iter().map(|at| Scalar::Enclosed(at, Decoration::Continuous));
            sum += *weight * self.values.run(image)?.next().expect("there is one output").to_interval();
        }
        Ok(sum.intersect(estimate.range))
    }
}
