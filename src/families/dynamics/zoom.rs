//! What the deep zooms of Julia sets and of the Mandelbrot set share.

use std::sync::Arc;

use super::complex::Complex;
use super::disc::{Disc, SLACK, UNDERFLOW, UP};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Cell, Set};
use crate::math::num::{Interval, Rational};

/// Past 2 to this power, the leading term alone gives the escape time and the distance.
pub(super) const BAILOUT_BITS: i64 = 16;

/// A magnified set answers within this distance of its origin, which takes in the view and a margin.
pub(super) const VIEW_REACH: f64 = 4.0;

/// Whether offsets within a view of this radius are still floats of full precision.
pub(super) fn is_within_reach(radius: &Rational) -> bool {
    radius.log2_estimate() >= -limits::PERTURBATION_BITS
}

pub(super) fn is_in_view(disc: Disc) -> bool {
    Disc { centre: Complex::ZERO, radius: VIEW_REACH }.holds(disc)
}

/// The offsets from the reference orbit of a whole view, after some steps: the point u of the view is within `error`
/// of `slope`·u. While the error is small, the cells of the view need not take these steps one by one.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Shortcut {
    pub steps: usize,
    pub slope: Complex,
    pub error: f64,
}

impl Shortcut {
    /// At least the size of every offset.
    pub fn reach(&self) -> f64 {
        (self.slope.modulus_above() * VIEW_REACH + self.error) * UP
    }

    /// After a step that takes each offset δ to within `rest` of `factor`·δ + `drift`·u.
    pub fn then(&self, factor: Complex, drift: f64, rest: f64) -> Self {
        let rounding = SLACK * (factor.taxicab() * self.slope.taxicab() + drift) * VIEW_REACH + UNDERFLOW;
        let error = (factor.modulus_above() * self.error + rest + rounding) * UP;
        Self { steps: self.steps + 1, slope: factor * self.slope + Complex::new(drift, 0.0), error }
    }

    /// Whether the error is below that of moving a point of the view by `distance`.
    pub fn is_finer_than(&self, distance: f64) -> bool {
        self.error <= self.slope.modulus_below() * distance
    }
}

/// Decides a point that floats cannot tell from its neighbours, in a view around it that is narrower than its digits.
pub(super) fn magnified_at(set: &dyn Set, point: &[Rational]) -> Option<bool> {
    let digits = point.iter().map(Rational::bits).max()? as i64;
    let radius = Rational::power_of_two(-(digits + 64).min(limits::PERTURBATION_BITS - 64));
    let magnified: Arc<dyn Set> = set.magnify(point, &radius)?;
    let verdict =
        magnified.classify(Cell { outer: &[Interval::new(-1.0, 1.0); 2], inner: None, cancel: Cancel::never() });
    (verdict.all_in || verdict.all_out).then_some(verdict.all_in)
}
