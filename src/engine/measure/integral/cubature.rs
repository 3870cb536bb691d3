//! The integral over the unit cube, by halving the piece with the largest error until all are small.
//!
//! Along each axis on which a piece is smooth it gets a [rule](super::rule), and along any other the whole side as one
//! interval. Errors are bounded before any rule is applied, so only the last pieces are evaluated.

use std::collections::BinaryHeap;
use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use super::cells::mean_of;
use super::rule::{self, Rule};
use super::{IntegralError, Integrator, Result, Taylor, exponent_above, is_tame};
use crate::base::budget::Budget;
use crate::engine::measure::search::{Descent, Waiting};
use crate::engine::measure::slopes::{Detail, Sides, Slopes};
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::num::{Decoration, Interval, Powers, Rational, Real, Scalar};

/// A piece on which the integrand has no bound is given up after this many halvings of each side.
const DOUBTFUL_DEPTH: i64 = 40;
/// Each piece may have the error of the whole over 2 to this power.
const SHARE: i64 = 6;
/// What the bookkeeping for a piece costs, in steps of evaluation.
const PIECE_STEPS: u64 = 40;
/// The most points of a rule on a line, and along a side of a piece in more dimensions.
const MOST_POINTS: [usize; 2] = [2048, 96];
/// The exponent of an error that is 0.
const NONE: i64 = i64::MIN / 4;

/// The start of a side, and how often it was halved.
type Span = (Rational, i64);

struct Piece<N> {
    spans: SmallVec<[Span; 1]>,
    /// Encloses the mean. It is absent if the integrand has no bound here.
    rough: Option<N>,
    /// Along each axis, the points of the rule or 0 for the whole side, and an exponent above that rule's error.
    rules: SmallVec<[(usize, i64); 3]>,
    /// The axis to halve.
    worst: usize,
}

/// The integrand, compiled in each way that is needed.
struct Integrand<'a, N> {
    field: &'a Node,
    taylor: Taylor<N>,
    values: Evaluator<N>,
    slopes: Option<Slopes>,
    /// What one value costs.
    cost: u64,
    budget: Budget,
}

impl<N: Real> Integrator<'_, N> {
    /// It takes no more than a `share` of the steps that are left.
    pub(super) fn cubature(&mut self, field: &Node, dimension: usize, goal: i64, share: u64) -> Result<N> {
        let (steps, inputs) = (self.budget.left() / share, Node::coordinates(dimension));
        let mut integrand = Integrand {
            field,
            taylor: Taylor::new(field, dimension, self.precision(), self.cancel)?,
            values: self.evaluator(std::slice::from_ref(field), &inputs)?,
            slopes: None,
            cost: 0,
            budget: Budget::until(steps, &self.cancel.for_narrowing()),
        };
        integrand.value(vec![self.exact(&Rational::ratio(3, 7)); dimension])?;
        integrand.cost = integrand.values.spent() + self.multiplication();
        let pieces = self.plan(&mut integrand, dimension, goal - SHARE);
        self.budget.spend(steps - integrand.budget.left());
        let mut means: Vec<N> = Vec::new();
        for piece in pieces? {
            let mean = self.mean(&mut integrand, &piece)?;
            means.push(self.times(&mean, &self.exact(&Rational::power_of_two(-piece.depth()))));
        }
        // Adding in pairs keeps the rounding of many small terms small.
        while means.len() > 1 {
            means =
                means.chunks(2).map(|pair| pair[1..].iter().fold(pair[0].clone(), |a, b| self.plus(&a, b))).collect();
        }
        Ok(means.pop().expect("the cube has a piece"))
    }

    fn exact(&self, value: &Rational) -> N {
        N::from_rational(value, self.bits)
    }

    /// What one operation costs, in steps of evaluation.
    fn multiplication(&self) -> u64 {
        let words = self.bits as u64 / 64;
        1 + 2 * words.min(4) + words * words / 256
    }

    /// Pieces that fill the cube, each with an error below 2^`allowed` unless the steps run out.
    fn plan(&mut self, integrand: &mut Integrand<N>, dimension: usize, allowed: i64) -> Result<Vec<Piece<N>>> {
        let (mut waiting, mut done) = (BinaryHeap::new(), Vec::new());
        let mut fresh: SmallVec<[_; 2]> = smallvec![smallvec![(Rational::zero(), 0); dimension]];
        loop {
            for spans in fresh.drain(..) {
                let (error, piece) = self.assess(integrand, spans, allowed)?;
                let rank = if piece.rough.is_some() { error as f64 } else { 1e15 + piece.depth() as f64 };
                waiting.push(Waiting::new(-rank, 0.0, Descent::default(), (), piece));
            }
            let Some(Waiting { lower, data: piece, .. }) = waiting.pop() else { return Ok(done) };
            let (start, depth) = piece.spans[piece.worst].clone();
            let is_open = !integrand.budget.is_exhausted() && depth < self.precision() as i64 - 2;
            if piece.rough.is_none() && (depth >= DOUBTFUL_DEPTH || !is_open) {
                return Err(IntegralError::Doubtful(piece.place()));
            }
            if -lower <= allowed as f64 || !is_open {
                if -lower > (allowed + 2 * SHARE) as f64 {
                    self.fall_short()?;
                }
                done.push(piece);
                continue;
            }
            for start in [&start + &Rational::power_of_two(-depth - 1), start.clone()] {
                let mut spans = piece.spans.clone();
                spans[piece.worst] = (start, depth + 1);
                fresh.push(spans);
            }
        }
    }

    fn side(&self, (start, depth): &Span) -> N {
        self.exact(start).hull(&self.exact(&(start + &Rational::power_of_two(-depth))))
    }

    /// Chooses the rules for a piece. With it comes an exponent near the error of its integral.
    fn assess(
        &mut self,
        integrand: &mut Integrand<N>,
        spans: SmallVec<[Span; 1]>,
        allowed: i64,
    ) -> Result<(i64, Piece<N>)> {
        let cell: Vec<N> = spans.iter().map(|span| self.side(span)).collect();
        let longest = (0..spans.len()).min_by_key(|&axis| spans[axis].1).unwrap_or(0);
        let mut piece = Piece { rules: SmallVec::new(), spans, rough: None, worst: longest };
        let (depth, range) = (piece.depth(), integrand.taylor.enter(&cell)?);
        if range.is_undefined() {
            return Err(IntegralError::Undefined(piece.place()));
        }
        let mut error = exponent_of_width(&range);
        piece.rough = is_tame(&range).then(|| range.enclosure(self.bits));
        if piece.rough.is_some() && error - depth > allowed {
            let rules: SmallVec<[_; 3]> =
                (0..cell.len()).map(|axis| self.choose(&mut integrand.taylor, &piece, axis, allowed + depth)).collect();
            let mut errors: SmallVec<[i64; 3]> = rules.iter().map(|rule| rule.1).collect();
            for axis in (0..cell.len()).filter(|&axis| cell.len() > 1 && rules[axis].0 == 0) {
                let line = |(other, span): (usize, &Span)| match other == axis {
                    true => cell[axis].clone(),
                    false => self.exact(&(&span.0 + &(Rational::ratio(3, 7) * Rational::power_of_two(-span.1)))),
                };
                errors[axis] = exponent_of_width(&integrand.value(piece.spans.iter().enumerate().map(line).collect())?);
            }
            let worst = (0..cell.len()).max_by_key(|&axis| (errors[axis], -piece.spans[axis].1)).unwrap_or(0);
            let has_rule = rules.iter().any(|rule| rule.0 > 0);
            if has_rule && errors[worst] < error {
                (error, piece.worst, piece.rules) = (errors[worst], worst, rules);
            } else if !has_rule && self.bits == 0 {
                let mean = integrand.by_slopes(&piece.place(), self.cancel)?;
                piece.rough = piece.rough.map(|range| range.intersect(&N::from_interval(mean)));
                error = error.min(exponent_above(mean.width()));
            }
        }
        let points: u64 = piece.rules.iter().map(|rule| rule.0.max(1) as u64).product();
        // A piece that will be halved is likely never to be evaluated.
        let evaluation = points * integrand.cost / if error - depth > allowed { 2 } else { 1 };
        let steps = PIECE_STEPS + std::mem::take(&mut integrand.taylor.spent) + evaluation;
        integrand.budget.spend(steps);
        for &(count, _) in piece.rules.iter().filter(|rule| rule.0 > 0) {
            if !self.rules.contains_key(&(count, self.bits)) {
                integrand.budget.spend(rule::cost(count) * self.multiplication());
                if integrand.budget.is_exhausted() && self.is_optional {
                    self.fall_short()?;
                }
                self.rules.insert((count, self.bits), Arc::new(rule::rule(count, self.bits)));
            }
        }
        Ok((error - depth, piece))
    }

    /// The fewest points along an axis for which the mean errs by less than 2^`allowed`, or else the best count.
    fn choose(&self, taylor: &mut Taylor<N>, piece: &Piece<N>, axis: usize, allowed: i64) -> (usize, i64) {
        let is_line = piece.spans.len() == 1;
        let most = (self.wanted * 2 / if is_line { 3 } else { 5 }).clamp(16, MOST_POINTS[usize::from(!is_line)]);
        // Coefficients along 2^stretch half-sides stay within the range of floats.
        let stretch = (self.wanted / most).max(2) as i64 - 1;
        let length = 2.0_f64.to_power((stretch - 1 - piece.spans[axis].1).max(-1000) as i32);
        let direction: Sides =
            (0..=axis).map(|other| Interval::point(if other == axis { length } else { 0.0 })).collect();
        let mut best = (0, i64::MAX / 4);
        if piece.spans[axis].1 > 990 || !taylor.aim(&direction) {
            return best;
        }
        for count in 1..=most {
            let coefficient = taylor.next_coefficient();
            let size = if coefficient == Interval::ZERO { NONE } else { exponent_above(coefficient.mag()) };
            let error = size + 1 - (1 + stretch) * count as i64;
            // A series that has stopped falling will not start again soon enough.
            if !coefficient.is_bounded() || best.1 <= allowed || count > 2 * best.0 + 8 {
                break;
            }
            if rule::is_used(count) && error < best.1 {
                best = (count, error);
            }
        }
        best
    }

    /// Encloses the mean of the integrand over a piece.
    fn mean(&self, integrand: &mut Integrand<N>, piece: &Piece<N>) -> Result<N> {
        let rough = piece.rough.clone().expect("a piece that is kept has bounds");
        if piece.rules.is_empty() || self.cancel.should_stop() {
            return Ok(rough);
        }
        let points = |(span, &(count, _)): (&Span, &(usize, i64))| -> Rule<N> {
            let (start, length) = (self.exact(&span.0), self.exact(&Rational::power_of_two(-span.1)));
            let placed = |[point, weight]: &[N; 2]| [self.plus(&start, &self.times(&length, point)), weight.clone()];
            match self.rules.get(&(count, self.bits)) {
                Some(rule) => rule.iter().map(placed).collect(),
                None => vec![[self.side(span), self.exact(&Rational::one())]],
            }
        };
        let rules: Vec<Rule<N>> = piece.spans.iter().zip(&piece.rules).map(points).collect();
        let mut mean = self.apply(integrand, &rules, &mut Vec::new())?;
        for &(_, error) in piece.rules.iter().filter(|rule| rule.0 > 0 && rule.1 > NONE / 2) {
            let error = Rational::power_of_two(error);
            mean = self.plus(&mean, &self.exact(&error).hull(&self.exact(&-error)));
        }
        Ok(if mean.is_empty() { rough } else { mean.intersect(&rough) })
    }

    /// The weighted sum over the axes from the end of `point` on.
    fn apply(&self, integrand: &mut Integrand<N>, rules: &[Rule<N>], point: &mut Vec<N>) -> Result<N> {
        let Some(rule) = rules.get(point.len()) else {
            return Ok(integrand.value(point.clone())?.enclosure(self.bits));
        };
        let mut sum = self.exact(&Rational::zero());
        for [at, weight] in rule {
            point.push(at.clone());
            sum = self.plus(&sum, &self.times(weight, &self.apply(integrand, rules, point)?));
            point.pop();
        }
        Ok(sum)
    }
}

fn exponent_of_width<N: Real>(number: &Scalar<N>) -> i64 {
    (number.log2_width().ceil() as i64).clamp(NONE, -NONE)
}

impl<N: Real> Integrand<'_, N> {
    fn value(&mut self, point: Vec<N>) -> Result<Scalar<N>> {
        let inputs = point.into_iter().map(|at| Scalar::Enclosed(at, Decoration::Continuous));
        Ok(self.values.run(inputs)?.next().expect("there is one output").clone())
    }

    /// Encloses the mean over a cell by the plane that the integrand lies near.
    fn by_slopes(&mut self, cell: &[Interval], cancel: &crate::base::budget::Cancel) -> Result<Interval> {
        let slopes = match &mut self.slopes {
            Some(slopes) => slopes,
            absent => absent.insert(Slopes::new(self.field, &Node::coordinates(cell.len()), cancel)?),
        };
        Ok(mean_of(&slopes.over(cell, Detail::Form, &mut self.taylor.spent)?.0, cell))
    }
}

impl<N> Piece<N> {
    /// Its volume is 2 to minus this power.
    fn depth(&self) -> i64 {
        self.spans.iter().map(|span| span.1).sum()
    }

    /// Its sides, which floats hold exactly as long as they can work on it at all.
    fn place(&self) -> Sides {
        self.spans
            .iter()
            .map(|(start, depth)| start.enclose().hull((start + &Rational::power_of_two(-depth)).enclose()))
            .collect()
    }
}
