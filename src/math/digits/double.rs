//! The unevaluated sum of two floats.
//!
//! By "Tight and rigorous error bounds for basic building blocks of double-word arithmetic", the sum here errs by about
//! 3u² and the product by 5u², where u = 2⁻⁵³.

use std::ops::{Add, Mul, Neg, Sub};

use super::{Digits, Long};
use crate::math::float::Float;

/// `high` is the sum, rounded.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Double<F> {
    high: F,
    low: F,
}

impl<F: Float> Double<F> {
    /// Exact, if the first has no lower exponent than the second, or is 0.
    #[inline(always)]
    pub fn of_ordered(large: F, small: F) -> Self {
        let high = large + small;
        Self { high, low: small - (high - large) }
    }

    /// Exact.
    #[inline(always)]
    fn of_sum(first: F, second: F) -> Self {
        let high = first + second;
        let share = high - first;
        Self { high, low: (first - (high - share)) + (second - share) }
    }
}

impl<F: Float> Add for Double<F> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (highs, lows) = (Self::of_sum(self.high, other.high), Self::of_sum(self.low, other.low));
        let sum = Self::of_ordered(highs.high, highs.low + lows.high);
        Self::of_ordered(sum.high, sum.low + lows.low)
    }
}

impl<F: Float> Sub for Double<F> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<F: Float> Neg for Double<F> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { high: -self.high, low: -self.low }
    }
}

impl<F: Float> Mul for Double<F> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let crossed = self.low.fused_with(other.high, self.high.fused_with(other.low, self.low * other.low));
        Self::of_ordered(high, self.high.fused_with(other.high, -high) + crossed)
    }
}

impl<F: Float> Digits for Double<F> {
    type Float = F;
    type Size = F;
    const PARTS: usize = 2;
    /// 8u²
    const UNIT: f64 = 2.0 * f64::EPSILON * f64::EPSILON;

    #[inline(always)]
    fn from_parts(part: impl Fn(usize) -> F) -> Self {
        Self { high: part(0), low: part(1) }
    }

    #[inline(always)]
    fn part(self, index: usize) -> F {
        if index == 0 { self.high } else { self.low }
    }

    #[inline]
    fn parts_of(value: Long) -> [f64; 3] {
        let Double { high, low } = value.unscaled();
        [high, low, 0.0]
    }

    #[inline]
    fn long([high, low, _]: [f64; 3]) -> Long {
        Long::scaled(Double { high, low }, 0.0)
    }

    #[inline(always)]
    fn of(value: F) -> Self {
        Self { high: value, low: F::constant(0.0) }
    }

    #[inline(always)]
    fn rough(self) -> F {
        self.high
    }

    /// One step of Newton's method. The guess is off by r ≤ 2u, so that r² and the roundings come to less than 12u².
    #[inline(always)]
    fn inverse(self) -> Self {
        let (one, guess) = (F::constant(1.0), F::constant(1.0) / self.high);
        let residual = (-self.low).fused_with(guess, (-self.high).fused_with(guess, one));
        Self::of_ordered(guess, guess * residual)
    }
}
