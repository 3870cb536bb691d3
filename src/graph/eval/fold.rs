//! Finite folds, and infinite ones by their first terms and their tail.

use super::EvalError;
use super::machine::{Machine, Unsummed};
use super::program::{Body, End, FoldLoop};
use super::value::{Truth, Value, anything};
use crate::base::limits;
use crate::graph::dag::{FoldKind, Op};
use crate::math::num::{Binary, Decoration, Rational, Real, Scalar};

/// Up to here terms are cheap, so a series goes on to the full precision rather than the promised 1e-13.
const CHEAP_TERMS: u64 = 128;
/// A series gives up after this many terms in a row that are too blurred to improve it.
const PATIENCE: u32 = 16;
/// A stated tail is checked against at least this many terms.
const CHECKED_TERMS: u64 = 48;

/// The least and the greatest value that an end of a fold may have.
type Span = [Rational; 2];

impl<N: Real> Machine<N> {
    pub fn fold(&mut self, fold: &FoldLoop) -> Result<Value<N>, EvalError> {
        let from = self.number(fold.from);
        let to = if let End::At(slot) = fold.end { self.number(slot) } else { from };
        let is_numeric = fold.kind.binary().is_some();
        if from.is_undefined() || to.is_undefined() {
            let nowhere = Truth { value: Some(false), defined: false };
            return Ok(if is_numeric { Value::Number(Scalar::undefined()) } else { Value::Truth(nowhere) });
        }
        let (Some(from), Some(to)) = (span(from), span(to)) else {
            return Ok(if is_numeric { Value::Number(anything()) } else { Value::Truth(Truth::UNKNOWN) });
        };
        let End::Tail(tail) = &fold.end else {
            let total = self.finite(fold, &from, &to)?;
            return Ok(total.unwrap_or_else(|| of_nothing(fold.kind)));
        };
        self.open_series += 1;
        let total = self.infinite(fold, tail, &from);
        self.open_series -= 1;
        total
    }

    pub fn at(&mut self, body: &Body, index: &Rational) -> Result<Value<N>, EvalError> {
        self.enter(body, [Scalar::Exact(index.clone())])?;
        Ok(self.values[body.results[0]].clone())
    }

    pub fn join(&self, kind: FoldKind, total: Option<Value<N>>, term: Value<N>) -> Value<N> {
        match (total, kind.binary()) {
            (None, _) => term,
            (Some(total), Some(op)) => Value::Number(total.number().binary(op, term.number(), self.bits)),
            (Some(total), None) => Value::Truth(total.truth().join(kind == FoldKind::Union, term.truth())),
        }
    }

    /// The fold between two ends, or nothing if there can be no term.
    pub fn finite(&mut self, fold: &FoldLoop, from: &Span, to: &Span) -> Result<Option<Value<N>>, EvalError> {
        if &to[1] - &from[0] > Rational::from(limits::EVALUATION_STEPS as i64) {
            return Err(EvalError::TooLarge { limit: limits::EVALUATION_STEPS });
        }
        let mut total: Option<Value<N>> = None;
        let mut may_be_empty = true;
        let mut index = from[0].clone();
        while index <= to[1] {
            let term = self.at(&fold.term, &index)?;
            let is_certain = from[1] <= index && index <= to[0];
            let mut next = self.join(fold.kind, total.clone(), term.clone());
            self.spend(self.cost(&Op::Hull, &next))?;
            if let Some(total) = &total {
                // With uncertain ends, the fold so far may also start at this term, or stop before it.
                next = if may_be_empty { self.either(next, &term) } else { next };
                next = if is_certain { next } else { self.either(next, total) };
            }
            total = Some(next);
            may_be_empty &= !is_certain;
            index += Rational::one();
        }
        Ok(total.map(|total| if may_be_empty { self.either(total, &of_nothing(fold.kind)) } else { total }))
    }

    /// A value that is one of the two, perhaps differently from point to point.
    fn either(&self, first: Value<N>, second: &Value<N>) -> Value<N> {
        match first {
            Value::Truth(first) => {
                let Truth { value, defined } = second.truth();
                Value::Truth(Truth { value: value.filter(|_| value == first.value), defined: defined && first.defined })
            }
            _ => {
                let hull = first.number().hull(second.number(), self.bits);
                Value::Number(hull.limit_decoration(Decoration::Defined, self.bits))
            }
        }
    }

    fn infinite(&mut self, fold: &FoldLoop, tail: &Body, from: &Span) -> Result<Value<N>, EvalError> {
        if self.folds_exactly
            && fold.statement.is_none()
            && from[0] == from[1]
            && let Some(total) = self.fold_periodic(fold, &from[0])?
        {
            return Ok(total);
        }
        // Tails start at 1 or later, and only where every term is certainly part of the fold.
        let last = from[1].clone().max(Rational::zero());
        let head = self.finite(fold, from, &[last.clone(), last.clone()])?.expect("the range holds `last`");
        let next = last + Rational::one();
        // Inner series are summed once for each outer term, so they get fewer.
        let max_terms =
            self.max_terms.min([u64::MAX, 4096, 256][self.open_series.min(3) - 1].max(2 * self.bits as u64));
        match (fold.kind.binary(), head) {
            (Some(op), Value::Number(head)) => self.series(fold, op, tail, head, next, max_terms).map(Value::Number),
            (_, head) => self.search(fold, tail, head.truth(), next, max_terms.min(1024)).map(Value::Truth),
        }
    }

    /// An infinite union or intersection.
    fn search(
        &mut self,
        fold: &FoldLoop,
        tail: &Body,
        mut head: Truth,
        mut index: Rational,
        max_terms: u64,
    ) -> Result<Truth, EvalError> {
        let dominant = fold.kind == FoldKind::Union;
        let mut blurred = 0;
        for taken in 1.. {
            if head.value == Some(dominant) {
                break;
            }
            let rest = self.at(tail, &index)?.truth();
            if rest.value.is_some() || taken >= max_terms || blurred >= PATIENCE || self.is_hurried() {
                return Ok(head.join(dominant, rest));
            }
            let term = self.at(&fold.term, &index)?.truth();
            blurred = if term.value.is_none() { blurred + 1 } else { 0 };
            head = head.join(dominant, term);
            index += Rational::one();
        }
        Ok(head)
    }

    /// An infinite sum, minimum or maximum. Each look at the tail gives an enclosure of the whole, and all must meet.
    fn series(
        &mut self,
        fold: &FoldLoop,
        op: Binary,
        tail: &Body,
        mut head: Scalar<N>,
        mut index: Rational,
        max_terms: u64,
    ) -> Result<Scalar<N>, EvalError> {
        let bits = self.bits;
        let mut best = anything();
        let mut progress = Progress { op, bits, scale: None, blurred: 0, term_width: f64::NEG_INFINITY };
        let mut taken = 1;
        let least_terms = if fold.statement.is_some() { CHECKED_TERMS } else { 0 };
        if fold.statement.is_some() {
            best = self.stated_start(fold, tail, &index)?;
        }
        while !head.is_undefined() {
            let mut rest = self.at(tail, &index)?.number().clone();
            if fold.statement.is_some() && rest.decoration() == Decoration::Partial {
                rest = anything();
            }
            let is_moot = cannot_change(op, &head, &rest, bits);
            let total = if is_moot { head.clone() } else { head.binary(op, &rest, bits) };
            best = match (best.meet(&total, bits), fold.statement) {
                (Some(both), _) => both,
                (None, Some(statement)) => return Err(EvalError::Contradicted { statement, index }),
                (None, None) => return Ok(total),
            };
            let is_settled = is_moot || best.exact().is_some() || progress.is_done(&head, &rest, &total, taken);
            if (is_settled && taken >= least_terms) || taken >= max_terms || self.is_hurried() {
                if !is_settled && taken >= limits::SERIES_TERMS {
                    self.unsummed.push(Unsummed { width: rest.log2_width(), size: total.to_interval().mag().log2() });
                }
                return Ok(best);
            }
            // Later terms come in batches, which saves tails and lets small terms add up before they meet the large.
            let count = (taken / 32).clamp(1, max_terms - taken);
            let mut batch: Option<Scalar<N>> = None;
            for _ in 0..count {
                let term = self.at(&fold.term, &index)?.number().clone();
                progress.term_width = term.log2_width();
                batch = Some(batch.map_or(term.clone(), |batch| self.shortened(&batch.binary(op, &term, bits))));
                index += Rational::one();
            }
            head = self.shortened(&batch.iter().fold(head, |head, batch| head.binary(op, batch, bits)));
            taken += count;
        }
        Ok(head)
    }

    /// What the stated tail says of the whole fold, if the term before `next` is its first.
    fn stated_start(&mut self, fold: &FoldLoop, tail: &Body, next: &Rational) -> Result<Scalar<N>, EvalError> {
        let first = next - &Rational::one();
        if self.number(fold.from).exact() != Some(&first) {
            return Ok(anything());
        }
        let whole = self.at(tail, &first)?.number().clone();
        Ok(if whole.decoration() == Decoration::Partial { anything() } else { whole })
    }
}

/// Decides when more terms would no longer pay. Widths are kept as base-2 logarithms, since floats may be too coarse.
struct Progress {
    op: Binary,
    bits: usize,
    /// The size of the series if that is below 1, so that a small one keeps its digits.
    scale: Option<f64>,
    blurred: u32,
    term_width: f64,
}

impl Progress {
    fn is_done<N: Real>(&mut self, head: &Scalar<N>, rest: &Scalar<N>, total: &Scalar<N>, taken: u64) -> bool {
        let range = total.to_interval();
        if self.scale.is_none() && range.is_bounded() {
            self.scale = Some(range.mag().clamp(f64::MIN_POSITIVE, 1.0).log2());
        }
        let is_cheap = taken < CHEAP_TERMS;
        let is_float = self.bits <= f64::MANTISSA_DIGITS as usize;
        let goal = self.scale.unwrap_or(0.0)
            + if is_float && !is_cheap { 1e-13_f64.log2() } else { -(self.bits as f64) - 3.0 };
        let doubt = if self.op == Binary::Add { rest } else { total }.log2_width();
        if doubt < goal {
            return true;
        }
        if self.op == Binary::Add {
            // Over a box the head has a width of its own, beside which the tail soon stops mattering.
            let own = head.log2_width();
            return (own == f64::INFINITY && taken > 8) || doubt < own - if is_cheap { 30.0 } else { 10.0 };
        }
        let is_blurred = self.term_width + 2.0 >= doubt.min(rest.log2_width()) || rest.log2_width() < goal;
        self.blurred = if is_blurred { self.blurred + 1 } else { 0 };
        self.blurred >= PATIENCE
    }
}

/// Whether the extremum is already among the first terms. The result then keeps their exactness and continuity.
fn cannot_change<N: Real>(op: Binary, head: &Scalar<N>, rest: &Scalar<N>, bits: usize) -> bool {
    let excess = || rest.binary(Binary::Sub, head, bits).sign();
    rest.decoration() >= Decoration::Defined
        && match op {
            Binary::Min => !excess().negative,
            Binary::Max => !excess().positive,
            _ => false,
        }
}

fn span<N: Real>(end: &Scalar<N>) -> Option<Span> {
    match end {
        Scalar::Exact(value) => Some([value.clone(), value.clone()]),
        Scalar::Enclosed(_, Decoration::Partial) => None,
        Scalar::Enclosed(range, _) => range.ends().and_then(|(lo, hi)| Some([lo?.ceil(), hi?.floor()])),
    }
}

fn of_nothing<N: Real>(kind: FoldKind) -> Value<N> {
    match kind {
        FoldKind::Sum => Value::Number(Rational::zero().into()),
        FoldKind::Min | FoldKind::Max => Value::Number(Scalar::undefined()),
        FoldKind::Union | FoldKind::Intersect => Value::Truth(Truth::known(kind == FoldKind::Intersect)),
    }
}
