//! Evaluating a closed node once, with as many bits as the question needs.

use std::slice;

use super::machine::Unsummed;
use super::{EvalError, Evaluator};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder};
use crate::math::num::{Big, BigInterval, Decoration, Interval, Rational, Real, Scalar};

const FLOAT_BITS: usize = f64::MANTISSA_DIGITS as usize;

/// What could be proved of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decision {
    pub truth: Option<bool>,
    /// Whether all that it compares is proved defined.
    pub defined: bool,
    /// The precision reached.
    pub bits: usize,
}

/// An enclosure with exact ends.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Precise {
    /// Absent where the number is nowhere defined. An absent end is infinite.
    pub ends: Option<(Option<Rational>, Option<Rational>)>,
    pub exact: Option<Rational>,
    pub decoration: Decoration,
}

fn evaluator<N: Real>(node: &Node, bits: usize, cancel: &Cancel) -> Result<Evaluator<N>, EvalError> {
    Ok(Evaluator::new(slice::from_ref(node), &[])?.with_bits(bits).with_cancel(cancel).folding_exactly())
}

/// The value in floats, or exactly. Coordinates that occur may be any number.
pub(crate) fn number(node: &Node, cancel: &Cancel) -> Result<Scalar, EvalError> {
    match node.as_constant() {
        Some(value) => Ok(Scalar::Exact(value.clone())),
        None => Ok(evaluator(node, FLOAT_BITS, cancel)?.numbers(&[])?.remove(0)),
    }
}

/// Encloses closed nodes, if all are proved defined.
pub(crate) fn big_numbers(nodes: &[Node], bits: usize, cancel: &Cancel) -> Option<Vec<Big>> {
    let values =
        Evaluator::<BigInterval>::new(nodes, &[]).ok()?.with_bits(bits).with_cancel(cancel).numbers(&[]).ok()?;
    let enclose = |value: &Scalar<BigInterval>| {
        (value.decoration() >= Decoration::Defined).then(|| Big::new(value.enclosure(bits), bits))
    };
    values.iter().map(enclose).collect()
}

/// Decides a condition, raising the precision until that succeeds or the budget ends.
pub(crate) fn decide(node: &Node, cancel: &Cancel) -> Result<Decision, EvalError> {
    let mut floats = evaluator::<Interval>(node, FLOAT_BITS, cancel)?;
    let truth = floats.truth(&[])?;
    let mut decision = Decision { truth: truth.value, defined: truth.defined, bits: FLOAT_BITS };
    let mut is_hurried = floats.was_hurried();
    let mut bits = 128;
    let is_settled = |decision: &Decision| decision.truth.is_some_and(|holds| !holds || decision.defined);
    while !is_settled(&decision) && !is_hurried && bits <= limits::DECISION_BITS {
        let mut precise = evaluator::<BigInterval>(node, bits, cancel)?;
        let Some(truth) = unless_exhausted(precise.truth(&[]), cancel)? else { break };
        decision = Decision { truth: truth.value.or(decision.truth), defined: truth.defined || decision.defined, bits };
        is_hurried = precise.was_hurried();
        bits *= 4;
    }
    Ok(decision)
}

/// The value with `digits` certain significant digits, and whether it is defined, as far as the budget goes.
pub(crate) fn number_to_digits(node: &Node, digits: usize, cancel: &Cancel) -> Result<Precise, EvalError> {
    if node.as_constant().is_some() {
        return Ok(Precise::of(&number(node, cancel)?, FLOAT_BITS));
    }
    let wanted = (digits as f64 * std::f64::consts::LOG2_10).ceil() as i64 + 8;
    let mut floats = evaluator::<Interval>(node, FLOAT_BITS, cancel)?;
    let mut best = Precise::of(&floats.numbers(&[])?[0], FLOAT_BITS);
    if best.is_held_back_by(floats.unsummed()) {
        return Ok(best);
    }
    let first = wanted as usize + 64;
    let mut bits = first;
    // No precision shows whether a number is defined on the whole of a range.
    let has_ranges =
        || postorder(slice::from_ref(node)).iter().any(|part| matches!(part.op(), Op::Unknown(_) | Op::Hull));
    let may_settle = |best: &Precise| best.may_be_undefined() && !has_ranges();
    while (best.correct_bits() < wanted || best.may_be_undefined()) && bits <= (4 * first).max(limits::DECISION_BITS) {
        let mut precise = evaluator::<BigInterval>(node, bits, &cancel.for_narrowing())?;
        let Some(values) = unless_exhausted(precise.numbers(&[]), cancel)? else { break };
        let width = best.log2_width();
        best = best.meet(Precise::of(&values[0], bits));
        // A width that comes from a range or from a slow series does not yield to precision, but neither does one
        // that is all cancellation until there are enough bits, so a first failure is not final.
        let is_final = bits >= limits::DECISION_BITS / 4 || (!precise.unsummed().is_empty() && best.correct_bits() > 0);
        let is_stuck = best.log2_width() >= width.saturating_sub(1) && is_final && !may_settle(&best);
        if precise.was_hurried() || is_stuck || best.is_held_back_by(precise.unsummed()) {
            break;
        }
        bits *= 2;
    }
    Ok(best)
}

/// Running out of steps or of time at a higher precision leaves the earlier answer standing.
fn unless_exhausted<T>(result: Result<T, EvalError>, cancel: &Cancel) -> Result<Option<T>, EvalError> {
    match result {
        Err(EvalError::TooLarge { .. }) => Ok(None),
        Err(EvalError::Cancelled) if cancel.is_timed_out() => Ok(None),
        other => other.map(Some),
    }
}

impl Precise {
    pub fn of<N: Real>(number: &Scalar<N>, bits: usize) -> Self {
        let exact = number.exact().cloned();
        let ends = if exact.is_some() { Some((exact.clone(), exact.clone())) } else { number.enclosure(bits).ends() };
        Self { ends, exact, decoration: number.decoration() }
    }

    pub fn meet(self, other: Self) -> Self {
        let ends = self.ends.zip(other.ends).map(|((lo, hi), (other_lo, other_hi))| {
            (lo.into_iter().chain(other_lo).max(), hi.into_iter().chain(other_hi).min())
        });
        let ends = ends.filter(|ends| !matches!(ends, (Some(lo), Some(hi)) if lo > hi));
        Self { ends, exact: self.exact.or(other.exact), decoration: self.decoration.max(other.decoration) }
    }

    /// Whether it is proved neither defined nor undefined.
    fn may_be_undefined(&self) -> bool {
        self.ends.is_some() && self.decoration < Decoration::Defined
    }

    /// Whether the width is about that of a slow series' tail, either outright or beside the two numbers' sizes.
    fn is_held_back_by(&self, series: &[Unsummed]) -> bool {
        let is_about = |ours: i64, theirs: f64| (ours as f64 - theirs).abs() <= 4.0;
        series.iter().any(|tail| {
            is_about(self.log2_width(), tail.width)
                || (self.correct_bits() > 0 && is_about(self.correct_bits(), tail.size - tail.width))
        })
    }

    fn log2_width(&self) -> i64 {
        match &self.ends {
            Some((Some(lo), Some(hi))) if lo < hi => (hi - lo).log2_estimate(),
            Some((Some(_), Some(_))) | None => i64::MIN,
            Some(_) => i64::MAX,
        }
    }

    fn correct_bits(&self) -> i64 {
        match &self.ends {
            None => i64::MAX,
            Some((Some(lo), Some(hi))) if lo == hi => i64::MAX,
            Some((Some(lo), Some(hi))) if lo.is_positive() || hi.is_negative() => {
                lo.abs().min(hi.abs()).log2_estimate() - self.log2_width()
            }
            Some(_) => 0,
        }
    }
}
