//! Big numbers, for the few points and spans at which floats overflow or cancel.

use std::slice;

use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Decoration, Interval, Rational, Real, Scalar};

/// The precisions to try. Each also has an exponent that no formula of a picture is likely to outgrow.
const BITS: [usize; 4] = [128, 512, 2048, 8192];

/// The most steps of one evaluation.
const LONGEST: u64 = 1 << 18;

/// A node, compiled for each of those precisions. Make a clone for each fixed piece of work.
#[derive(Clone)]
pub(super) struct Ladder {
    rungs: Vec<Evaluator<BigInterval>>,
    /// The steps of all evaluations so far, and the most.
    spent: u64,
    budget: u64,
    is_exact: bool,
}

impl Ladder {
    pub fn new(node: &Node, inputs: &[Node], budget: u64, cancel: &Cancel) -> Option<Self> {
        let evaluator = Evaluator::new(slice::from_ref(node), inputs).ok()?;
        let evaluator = evaluator.with_cancel(cancel).with_max_steps(budget.min(LONGEST));
        Some(Self {
            rungs: BITS.map(|bits| evaluator.clone().with_bits(bits)).into(),
            spent: 0,
            budget,
            is_exact: true,
        })
    }

    /// For iterations, in which fractions would grow without end.
    pub fn never_exact(self) -> Self {
        Self { rungs: self.rungs.into_iter().map(Evaluator::never_exact).collect(), is_exact: false, ..self }
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.budget
    }

    /// Decides a condition at an exact point.
    pub fn truth(&mut self, point: &[Rational]) -> Option<bool> {
        let point: Vec<Scalar<BigInterval>> = point.iter().cloned().map(Scalar::from).collect();
        for evaluator in &mut self.rungs {
            let truth = evaluator.truth(&point);
            self.spent += evaluator.spent();
            if let Some(holds) = truth.ok()?.value {
                return Some(holds);
            }
        }
        None
    }

    /// Encloses a number at an exact point, if that is narrow enough at some precision. It is empty where undefined.
    pub fn value(&mut self, point: &[Rational], is_certain: impl Fn(Interval) -> bool) -> Option<Interval> {
        for (evaluator, bits) in self.rungs.iter_mut().zip(BITS) {
            let input = |part: &Rational| match self.is_exact {
                true => Scalar::from(part.clone()),
                false => Scalar::Enclosed(BigInterval::from_rational(part, bits), Decoration::Continuous),
            };
            let point: Vec<Scalar<BigInterval>> = point.iter().map(input).collect();
            let values = evaluator.numbers(&point);
            self.spent += evaluator.spent();
            let value = values.ok()?.remove(0);
            if value.is_undefined() || (value.decoration() >= Decoration::Defined && is_certain(value.to_interval())) {
                return Some(value.to_interval());
            }
        }
        None
    }

    /// Encloses a number of one input, which runs between two ends, to within `width` if more bits can do that.
    pub fn range(&mut self, [low, high]: [Rational; 2], width: f64) -> (Interval, Decoration) {
        let mut best = (Interval::ENTIRE, Decoration::Partial);
        for (evaluator, bits) in self.rungs.iter_mut().zip(BITS) {
            let values = evaluator.numbers(&[Scalar::from(low.clone()).hull(&high.clone().into(), bits)]);
            self.spent += evaluator.spent();
            let Ok([value]) = values.as_deref() else { break };
            best = (value.to_interval(), value.decoration());
            // Over a span, most of the width is the span's own.
            if value.width() <= width || best.0.mig() > 1e300 || low != high {
                break;
            }
        }
        best
    }
}
