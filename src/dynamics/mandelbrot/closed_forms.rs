//! The parts of the Mandelbrot set that have equations.

use crate::dag::Verdict;
use crate::dynamics::complex::Complex;
use crate::num::{Interval, Rational};

/// The set lies where |c| ≤ 2 and |c² + c| ≤ 2. The second gives |c + 1/2|² ≤ 9/4, and so this box.
pub(super) const EXTENT: [Interval; 2] = [Interval::new(-2.0, 1.0), Interval::new(-1.5, 1.5)];
/// The real points of the set.
const SEGMENT: Interval = Interval::new(-2.0, 0.25);
/// Holds the cardioid and the disc.
const BULBS: [Interval; 2] = [Interval::new(-1.25, 0.375), Interval::new(-0.65, 0.65)];

pub(super) fn classify([x, y]: [Interval; 2], inner: Option<[Interval; 2]>) -> Verdict<bool> {
    if x.intersect(EXTENT[0]).is_empty() || y.intersect(EXTENT[1]).is_empty() {
        return Verdict::OUTSIDE;
    }
    let is_in_bulbs =
        |x: Interval, y: Interval| x.is_subset(BULBS[0]) && y.is_subset(BULBS[1]) && excess(x, y).hi() <= 0.0;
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
    y.contains_zero() || excess(x, y).lo() <= 0.0
}

/// Encloses a function that is at most 0 exactly on the cardioid and the disc of period 2.
fn excess(x: Interval, y: Interval) -> Interval {
    // With w = 1 − 4c a fixed point has the multiplier 1 − √w, whose modulus is at most 1 where |w|² ≤ 2|w| + 2 Re w.
    let four = Interval::point(4.0);
    let real = Interval::ONE - four * x;
    let modulus = (real.square() + (four * y).square()).sqrt();
    let cardioid = (modulus - Interval::ONE).square() - Interval::ONE - real - real;
    cardioid.min((x + Interval::ONE).square() + y.square() - Interval::point(1.0 / 16.0))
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
