//! Discs of the complex plane. Iteration uses them because a rotated disc is a disc, while a rotated box needs a larger one.
//!
//! Arithmetic on discs rounds to nearest, and pays for that with the margins below.

use super::complex::Complex;
use crate::math::num::{Interval, add_rd};

/// The relative error of sixteen roundings.
pub(super) const SLACK: f64 = 8.0 * f64::EPSILON;
/// Turns a sum of products of non-negative numbers, computed with up to fifteen roundings, into an upper bound.
pub(super) const UP: f64 = 1.0 + SLACK;
/// The same for a lower bound.
pub(super) const DOWN: f64 = 1.0 - SLACK;
/// More than all that the products of one step can lose by underflow.
pub(super) const UNDERFLOW: f64 = 1e-300;

/// A closed disc. One that is claimed to lie within a set is empty unless its radius is positive.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Disc<T = f64> {
    pub centre: Complex<T>,
    pub radius: T,
}

impl Disc {
    pub fn point(centre: Complex) -> Self {
        Self { centre, radius: 0.0 }
    }

    /// A disc that holds a box, unless that is empty or unbounded.
    #[inline]
    pub fn around(x: Interval, y: Interval) -> Option<Self> {
        let centre = Complex::new(x.mid(), y.mid());
        let reach = |side: Interval, middle: f64| (side.hi() - middle).max(middle - side.lo());
        let radius = Complex::new(reach(x, centre.re), reach(y, centre.im)).modulus_above() * UP;
        (x.is_bounded() && y.is_bounded() && radius.is_finite()).then_some(Self { centre, radius })
    }

    /// A disc within a box, if that has an interior.
    pub fn within(x: Interval, y: Interval) -> Option<Self> {
        let centre = Complex::new(x.mid(), y.mid());
        let radius = clearance(x, centre.re).min(clearance(y, centre.im));
        (radius > 0.0 && x.is_bounded() && y.is_bounded()).then_some(Self { centre, radius })
    }

    /// A disc whose real points lie within a box, if that has some.
    pub fn along_real_axis(x: Interval, y: Interval) -> Option<Self> {
        let radius = clearance(x, x.mid());
        let centre = Complex::new(x.mid(), 0.0);
        (y.contains_zero() && radius > 0.0 && x.is_bounded()).then_some(Self { centre, radius })
    }

    /// Whether `other` is proved to lie in the interior.
    #[inline]
    pub fn holds(self, other: Self) -> bool {
        let is_near = (self.centre - other.centre).taxicab() < 1.5 * self.radius;
        is_near && (self.distance_above(other) + other.radius) * UP < self.radius
    }

    /// Whether the interiors are proved to share a point.
    #[inline]
    pub fn meets(self, other: Self) -> bool {
        self.distance_above(other) * UP < self.radius + other.radius
    }

    #[inline]
    fn distance_above(self, other: Self) -> f64 {
        (self.centre - other.centre).modulus_above()
    }
}

/// At most the distance from `point` to the nearer end of `side`, and negative outside it.
pub(super) fn clearance(side: Interval, point: f64) -> f64 {
    add_rd(side.hi(), -point).min(add_rd(point, -side.lo()))
}

/// Whether a disc is worth another step, which then cannot overflow.
pub(super) fn is_near(disc: Disc, escape_radius: f64) -> bool {
    disc.radius <= escape_radius && disc.centre.taxicab() <= 2.0 * escape_radius
}
