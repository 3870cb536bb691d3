//! The elementary functions at one `f64`, and with them [`Interval`] as a [`Real`].
//!
//! pxfm's functions err by less than one unit in the last place, so their two neighbours enclose the true value.

use super::endpoints::{End, Endpoints};
use super::special::Series;
use super::{Binary, Decoration, Interval, Rational, Real, Unary, ranges};

/// Above this exponent only a power of two has a power that fits in 53 bits.
const LARGEST_EXACT_EXPONENT: f64 = 33.0;
const UNIT: Interval = Interval::new(-1.0, 1.0);

impl Interval {
    pub fn floor(self) -> Self {
        ranges::unary(&self, Unary::Floor, 0).0
    }

    /// The range of the power, where it is defined.
    pub fn pow(self, exponent: Self) -> Self {
        ranges::binary(&self, Binary::Pow, &exponent, 0).0
    }
}

fn around(rounded: f64) -> Interval {
    if rounded.is_nan() { Interval::ENTIRE } else { Interval::new(rounded.next_down(), rounded.next_up()) }
}

/// The side of 1 on which a positive value lies.
fn beside_one(above: bool) -> Interval {
    if above { Interval::new(1.0, f64::INFINITY) } else { Interval::new(0.0, 1.0) }
}

/// The integer power, if it is an `f64`.
fn exact_power(base: f64, exponent: f64) -> Option<Interval> {
    let is_power_of_two = base.to_bits() << 12 == 0;
    let largest = if is_power_of_two { f64::from(f64::MAX_EXP) } else { LARGEST_EXACT_EXPONENT };
    if exponent.fract() != 0.0 || exponent.abs() > largest {
        return None;
    }
    let (mut square, mut power, mut left) = (Interval::point(base), Interval::ONE, exponent.abs() as u32);
    while left > 0 && square.is_point() {
        if left & 1 == 1 {
            power *= square;
        }
        (square, left) = (square.square(), left >> 1);
    }
    (left == 0 && power.is_point()).then(|| if exponent < 0.0 { Interval::ONE / power } else { power })
}

impl End for f64 {
    fn is_finite(&self) -> bool {
        f64::is_finite(*self)
    }

    fn floor(&self) -> Self {
        f64::floor(*self)
    }

    fn round(&self) -> Self {
        f64::round(*self)
    }

    fn is_odd(&self) -> bool {
        (self * 0.5).fract().abs() == 0.5
    }
}

impl Endpoints for Interval {
    type End = f64;

    #[inline]
    fn between(lo: f64, hi: f64) -> Self {
        Self::new(lo, hi)
    }

    #[inline]
    fn bounds(&self) -> (f64, f64) {
        (self.lo(), self.hi())
    }

    #[inline]
    fn sum(&self, other: &Self, _: usize) -> Self {
        *self + *other
    }

    #[inline]
    fn product(&self, other: &Self, _: usize) -> Self {
        *self * *other
    }

    #[inline]
    fn quotient(&self, other: &Self, _: usize) -> Self {
        *self / *other
    }

    #[inline]
    fn root(&self, _: usize) -> Self {
        self.sqrt()
    }

    fn exp_at(&x: &f64, _: usize) -> Self {
        around(pxfm::f_exp(x))
    }

    fn ln_at(&x: &f64, _: usize) -> Self {
        around(pxfm::f_log(x))
    }

    fn series_at(series: Series, x: &Self, _: usize) -> Self {
        series.in_floats(*x)
    }

    fn around(function: fn(f64) -> f64, &x: &f64) -> Option<Self> {
        Some(around(function(x)))
    }

    fn sin_cos_at(&x: &f64, _: usize) -> Option<(Self, Self)> {
        if x == 0.0 {
            return Some((Self::ZERO, Self::ONE));
        }
        Some((around(pxfm::f_sin(x)).intersect(UNIT), around(pxfm::f_cos(x)).intersect(UNIT)))
    }

    fn pow_at(&base: &f64, &exponent: &f64, _: usize) -> Self {
        let grows = (base > 1.0) == (exponent > 0.0);
        if exponent == 0.0 || base == 1.0 {
            Self::ONE
        } else if base == 0.0 || base.is_infinite() || exponent.is_infinite() {
            if grows { around(f64::INFINITY) } else { Self::ZERO }
        } else if exponent == 0.5 {
            Self::point(base).sqrt()
        } else {
            exact_power(base, exponent)
                .unwrap_or_else(|| around(pxfm::f_pow(base, exponent)).intersect(beside_one(grows)))
        }
    }

    fn atan2_at(&y: &f64, &x: &f64, _: usize) -> Self {
        if y == 0.0 {
            return if x > 0.0 { Self::ZERO } else { Self::PI };
        }
        let angle = around(pxfm::f_atan2(y.abs(), x)).intersect(Self::NON_NEGATIVE);
        if y < 0.0 { -angle } else { angle }
    }
}

impl Real for Interval {
    fn from_rational(value: &Rational, _: usize) -> Self {
        value.enclose()
    }

    fn from_interval(interval: Interval) -> Self {
        interval
    }

    fn pi(_: usize) -> Self {
        Self::PI
    }

    fn to_interval(&self) -> Interval {
        *self
    }

    fn to_exact(&self) -> Option<Rational> {
        if self.is_point() { Rational::from_f64(self.lo()) } else { None }
    }

    fn hull(&self, other: &Self) -> Self {
        Interval::hull(*self, *other)
    }

    fn intersect(&self, other: &Self) -> Self {
        Interval::intersect(*self, *other)
    }

    #[inline]
    fn unary(&self, op: Unary, bits: usize) -> (Self, Decoration) {
        ranges::unary(self, op, bits)
    }

    #[inline]
    fn binary(&self, op: Binary, other: &Self, bits: usize) -> (Self, Decoration) {
        ranges::binary(self, op, other, bits)
    }
}
