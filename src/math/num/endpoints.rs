//! What an interval type must supply for `ranges` to derive every operation on it.

use std::ops::Neg;

use super::Real;
use super::special::Series;

/// An end of an interval: a binary floating-point number or an infinity. All of these operations are exact.
pub(super) trait End: Clone + PartialOrd + Neg<Output = Self> + From<f64> {
    fn is_finite(&self) -> bool;
    fn floor(&self) -> Self;
    /// The nearest integer, with ties away from 0.
    fn round(&self) -> Self;
    /// Whether it is an odd integer.
    fn is_odd(&self) -> bool;

    fn ceil(&self) -> Self {
        -(-self.clone()).floor()
    }
}

/// Outward-rounded arithmetic, and the elementary functions at one point. At an infinite point, or at the edge of its
/// domain, a function gives its limit, and an infinite limit is enclosed by an interval with that end.
pub(super) trait Endpoints: Real {
    type End: End;

    /// The reals from `lo` to `hi`, which may be none.
    fn between(lo: Self::End, hi: Self::End) -> Self;
    /// Both ends, which are +∞ and −∞ if it is empty.
    fn bounds(&self) -> (Self::End, Self::End);

    fn has_integer(&self) -> bool {
        !self.integers().is_empty()
    }

    /// The hull of the integers among the members.
    fn integers(&self) -> Self {
        let (lo, hi) = self.bounds();
        Self::between(lo.ceil(), hi.floor())
    }

    fn sum(&self, other: &Self, bits: usize) -> Self;
    fn product(&self, other: &Self, bits: usize) -> Self;
    fn quotient(&self, other: &Self, bits: usize) -> Self;
    fn root(&self, bits: usize) -> Self;

    fn exp_at(x: &Self::End, bits: usize) -> Self;
    fn ln_at(x: &Self::End, bits: usize) -> Self;
    /// The sum of a series on a narrow interval.
    fn series_at(series: Series, x: &Self, bits: usize) -> Self;
    /// Encloses a function by its rounded value, if the ends are floats.
    fn around(function: fn(f64) -> f64, x: &Self::End) -> Option<Self>;
    /// The sine and cosine of a finite number. Neither has members of both signs; `None` if that cannot be reached.
    fn sin_cos_at(x: &Self::End, bits: usize) -> Option<(Self, Self)>;
    /// A power of a non-negative base.
    fn pow_at(base: &Self::End, exponent: &Self::End, bits: usize) -> Self;
    /// The angle of a point other than the origin.
    fn atan2_at(y: &Self::End, x: &Self::End, bits: usize) -> Self;
}
