//! The interface of interval types, and what is known about a value beside its range.

use std::fmt::Debug;

use super::{Binary, Interval, Rational, Unary};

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
    fn ends(&self) -> Option<(Option<Rational>, Option<Rational>)>;
    /// The only member, if there is just one and it is small enough to be kept exact.
    fn to_exact(&self) -> Option<Rational>;
    /// Whether it has no member.
    fn is_empty(&self) -> bool;
    /// The least interval that holds both.
    fn hull(&self, other: &Self) -> Self;
    /// The common members.
    fn intersect(&self, other: &Self) -> Self;
    /// Encloses the values of `op` where it is defined, and tells what holds of it on this interval.
    fn unary(&self, op: Unary, bits: usize) -> (Self, Decoration);
    /// Encloses the values of `op` where it is defined, and tells what holds of it on this box.
    fn binary(&self, op: Binary, other: &Self, bits: usize) -> (Self, Decoration);
    /// The width rounded up, or 0 if empty.
    fn width(&self) -> f64;
    /// The signs of the members.
    fn sign(&self) -> Signs;
    /// The bare set of members, if the type knows more about a value than that. That knowledge would be wrong for an
    /// interval that stands for many values at once.
    fn blurred(&self) -> Option<Self> {
        None
    }
}
