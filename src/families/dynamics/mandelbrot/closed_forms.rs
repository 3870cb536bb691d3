//! The parts of the Mandelbrot set that have equations.

use crate::families::dynamics::complex::Complex;
use crate::families::dynamics::disc::{DOWN, Disc, SLACK, UP};
use crate::graph::dag::Verdict;
use crate::math::num::{Interval, Rational};

/// The set lies where |c| ≤ 2 and |c² + c| ≤ 2. The second gives |c + 1/2|² ≤ 9/4, and so this box.
pub(super) const EXTENT: [Interval; 2] = [Interval::new(-2.0, 1.0), Interval::new(-1.5, 1.5)];
/// The real points of the set.
const SEGMENT: Interval = Interval::new(-2.0, 0.25);
/// The component of period 2.
const DISC: Disc = Disc { centre: Complex::new(-1.0, 0.0), radius: 0.25 };

pub(super) fn classify([x, y]: [Interval; 2], inner: Option<[Interval; 2]>) -> Verdict<bool> {
    if x.intersect(EXTENT[0]).is_empty() || y.intersect(EXTENT[1]).is_empty() {
        return Verdict::OUTSIDE;
    }
    let is_in_bulbs = |x, y| Disc::around(x, y).is_some_and(|disc| DISC.holds(disc) || multipliers(disc).hi() < 1.0);
    let has_member = |[x, y]: [Interval; 2]| {
        y.contains_zero() && !x.intersect(SEGMENT).is_empty()
            || x.is_bounded() && y.is_bounded() && is_in_bulbs(Interval::point(x.mid()), Interval::point(y.mid()))
    };
    if y == Interval::ZERO && x.is_subset(SEGMENT) || is_in_bulbs(x, y) {
        return Verdict::INSIDE;
    }
    Verdict { some_in: inner.is_some_and(has_member), ..Verdict::UNKNOWN }
}

/// Whether a box may meet the cardioid, the disc or the segment.
pub(super) fn may_apply([x, y]: [Interval; 2]) -> bool {
    y.contains_zero() || Disc::around(x, y).is_none_or(|disc| DISC.meets(disc) || multipliers(disc).lo() <= 1.0)
}

/// Encloses the modulus of a fixed point's multiplier 1 − √(1 − 4c), which is below 1 exactly in the cardioid.
fn multipliers(c: Disc) -> Interval {
    let square = Complex::ONE - c.centre.scaled(4.0);
    let root = square.square_root();
    let root = if root.re < 0.0 { Complex::ZERO - root } else { root };
    // For |w − s²| ≤ ρ ≤ |s|², one root of w is within a right angle of s, and so within ρ/|s| of it.
    let spread = (4.0 * c.radius + (root.square() - square).taxicab() + SLACK * (1.0 + square.taxicab())) * UP;
    if !(spread < root.norm() * DOWN && root.norm() < 1e6) {
        return Interval::NON_NEGATIVE;
    }
    let (middle, reach) = ((Complex::ONE - root).modulus_above(), spread / root.modulus());
    Interval::new(middle * DOWN - reach * UP, (middle + reach) * UP)
}

/// The same tests in exact arithmetic, which also settle points on the boundary.
pub(super) fn contains(c: &Complex<Rational>) -> Option<bool> {
    let (quarter, two) = (Rational::ratio(1, 4), Rational::from(2));
    if c.im.is_zero() {
        return Some(-two <= c.re && c.re <= quarter);
    }
    let norm_from = |re: &Rational| Complex::new(&c.re - re, c.im.clone()).norm();
    let cusp = norm_from(&quarter);
    let is_in_cardioid = &cusp * (&cusp + &c.re - &quarter) <= &c.im * &c.im * &quarter;
    (is_in_cardioid || norm_from(&-Rational::one()) <= Rational::ratio(1, 16)).then_some(true)
}
