//! The interface of interval types, and what is known about a value beside its range.

use std::fmt::Debug;

use smallvec::SmallVec;

use super::{Binary, Formula, Interval, Operation, Rational, Unary, compute};

/// What is proved of a function on a box, weakest first. That of a composition is the least of its steps'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Decoration {
    /// Not proved defined everywhere.
    Partial,
    /// Defined everywhere.
    Defined,
    /// Its restriction to the box is defined and continuous.
    Continuous,
}

/// The signs that a value may take. One that is nowhere defined has none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Signs {
    /// It may be below 0.
    pub negative: bool,
    /// It may be 0.
    pub zero: bool,
    /// It may be above 0.
    pub positive: bool,
}

/// An outward-rounded interval type. `bits` is the working precision, which a fixed-size type ignores.
pub(crate) trait Real: Clone + Debug + Send + Sync + 'static {
    /// An enclosure of an exact number.
    fn from_rational(value: &Rational, bits: usize) -> Self;
    /// The same set.
    fn from_interval(interval: Interval) -> Self;
    /// An enclosure of π.
    fn pi(bits: usize) -> Self;
    /// An enclosure with `f64` ends.
    fn to_interval(&self) -> Interval;
    /// Bounds on the members, or `None` if there are none. An inner `None` is an infinite end.
    fn ends(&self) -> Option<(Option<Rational>, Option<Rational>)> {
        let range = self.to_interval();
        (!range.is_empty()).then(|| (Rational::from_f64(range.lo()), Rational::from_f64(range.hi())))
    }
    /// The only member, if there is just one and it is small enough to be kept exact.
    fn to_exact(&self) -> Option<Rational>;
    /// Whether it has no member.
    fn is_empty(&self) -> bool {
        self.to_interval().is_empty()
    }
    /// The least interval that holds both.
    fn hull(&self, other: &Self) -> Self;
    /// The common members.
    fn intersect(&self, other: &Self) -> Self;
    /// Encloses the values of `op` where it is defined, and tells what holds of it on this interval.
    fn unary(&self, op: Unary, bits: usize) -> (Self, Decoration);
    /// Encloses the values of `op` where it is defined, and tells what holds of it on this box.
    fn binary(&self, op: Binary, other: &Self, bits: usize) -> (Self, Decoration);
    /// The width rounded up, or 0 if empty.
    fn width(&self) -> f64 {
        self.to_interval().width()
    }
    /// The signs of the members.
    fn sign(&self) -> Signs {
        let range = self.to_interval();
        Signs { negative: range.lo() < 0.0, zero: range.contains_zero(), positive: range.hi() > 0.0 }
    }
    /// The bare set of members, if the type knows more about a value than that. That knowledge would be wrong for an
    /// interval that stands for many values at once.
    fn blurred(&self) -> Option<Self> {
        None
    }
    /// The same number, now known not to depend on the inputs.
    fn into_constant(self) -> Self {
        self
    }

    /// A continuous function of some numbers, given its `range` and perhaps its `slopes` over any box.
    fn through<Slopes: AsRef<[Interval]>>(
        operands: &[&Self],
        range: impl Fn(&[Interval]) -> Interval,
        _slopes: impl Fn(&[Interval]) -> Option<Slopes>,
    ) -> Self {
        Self::from_interval(range(&operands.iter().map(|operand| operand.to_interval()).collect::<SmallVec<[_; 4]>>()))
    }

    /// Encloses the values of a formula where it is defined, and tells what holds of it on this box.
    fn of_formula(formula: Formula, arguments: [&Self; 2], bits: usize) -> (Self, Decoration) {
        let mut least = Decoration::Continuous;
        let range = compute(formula, arguments.map(Self::clone), |operation| {
            let (range, decoration) = Self::of_operation(operation, bits);
            least = least.min(decoration);
            range
        });
        (range, least)
    }

    fn of_operation(operation: Operation<&Self>, bits: usize) -> (Self, Decoration) {
        match operation {
            Operation::Number(number) => (Self::from_interval(Interval::point(number)), Decoration::Continuous),
            Operation::Unary(op, operand) => operand.unary(op, bits),
            Operation::Binary(op, left, right) => left.binary(op, right, bits),
        }
    }
}
