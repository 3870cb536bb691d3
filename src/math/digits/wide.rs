//! A mantissa with an exponent of its own, which neither overflows nor underflows at any depth of zoom.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Digits, Double, Long, Size, Truth, Vast};
use crate::math::float::Float;

/// The exponent of 0, which is below that of any other number.
const OF_ZERO: f64 = -1e15;
/// A term that is further below another counts as if it were this far, which changes the sum by much less than a unit.
const FARTHEST_SHIFT: f64 = -400.0;

/// `mantissa` · 2^`exponent`. The exponent is an integer, and the mantissa is 0 or near 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wide<M: Digits> {
    mantissa: M,
    exponent: M::Float,
}

/// The product with 2 to a power from −1022 to 1023, which is exact unless it underflows.
#[inline(always)]
fn shifted<M: Digits>(mantissa: M, exponent: M::Float) -> M {
    let factor = exponent.power_of_two();
    M::from_parts(
        #[inline(always)]
        |index| mantissa.part(index) * factor,
    )
}

impl<M: Digits> Wide<M> {
    #[inline(always)]
    pub fn scaled(mantissa: M, exponent: M::Float) -> Self {
        let (leading, constant) = (mantissa.part(0).magnitude(), M::Float::constant);
        let excess = leading.binade().greater(constant(-1022.0)).lesser(constant(1022.0));
        let exponent = Float::either(leading.is_less(constant(5e-324)), constant(OF_ZERO), exponent + excess);
        Self { mantissa: shifted(mantissa, -excess), exponent }
    }

    /// It may overflow or underflow.
    #[inline(always)]
    pub fn unscaled(self) -> M {
        let within = |exponent: M::Float| exponent.greater(Float::constant(-1e3)).lesser(Float::constant(1e3));
        let first = within(self.exponent);
        shifted(shifted(self.mantissa, first), within(self.exponent - first))
    }

    /// About the base-2 logarithm.
    pub fn exponent(self) -> M::Float {
        self.exponent
    }
}

impl Vast {
    #[inline]
    pub fn lengthened(self) -> Long {
        Long { mantissa: Double::of(self.mantissa), exponent: self.exponent }
    }
}

impl Long {
    /// `mantissa` · 2^`exponent`, to within 2⁻¹⁰⁶ of itself. The mantissa has at most 120 bits.
    pub fn of_integer(mantissa: i128, exponent: i64) -> Self {
        let high = mantissa as f64;
        Self::scaled(Double::of_ordered(high, (mantissa - high as i128) as f64), exponent as f64)
    }
}

impl<M: Digits> Add for Wide<M> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        let (exponent, farthest) = (self.exponent.greater(other.exponent), Float::constant(FARTHEST_SHIFT));
        let left = shifted(self.mantissa, (self.exponent - exponent).greater(farthest));
        Self::scaled(left + shifted(other.mantissa, (other.exponent - exponent).greater(farthest)), exponent)
    }
}

impl<M: Digits> Sub for Wide<M> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl<M: Digits> Neg for Wide<M> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, ..self }
    }
}

impl<M: Digits> Mul for Wide<M> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::scaled(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl<F: Float> Div for Wide<F> {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        Self::scaled(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

impl<M: Digits> Digits for Wide<M> {
    type Float = M::Float;
    type Size = Wide<M::Float>;
    const PARTS: usize = M::PARTS + 1;
    const UNIT: f64 = M::UNIT;

    #[inline(always)]
    fn from_parts(part: impl Fn(usize) -> M::Float) -> Self {
        Self { exponent: part(M::PARTS), mantissa: M::from_parts(part) }
    }

    #[inline(always)]
    fn part(self, index: usize) -> M::Float {
        if index == M::PARTS { self.exponent } else { self.mantissa.part(index) }
    }

    #[inline]
    fn parts_of(value: Long) -> [f64; 3] {
        let mut parts = [value.mantissa.part(0), value.mantissa.part(1), 0.0];
        parts[M::PARTS] = value.exponent;
        parts
    }

    #[inline]
    fn long(parts: [f64; 3]) -> Long {
        let mantissa = Double::from_parts(|index| if index < M::PARTS { parts[index] } else { 0.0 });
        Long { mantissa, exponent: parts[M::PARTS] }
    }

    #[inline(always)]
    fn of(value: M::Float) -> Self {
        Self::scaled(M::of(value), Float::constant(0.0))
    }

    #[inline(always)]
    fn rough(self) -> Self::Size {
        Wide { mantissa: self.mantissa.part(0), exponent: self.exponent }
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        Self::scaled(self.mantissa.inverse(), -self.exponent)
    }
}

impl<F: Float> Size for Wide<F> {
    #[inline(always)]
    fn tiny() -> Self {
        Self { mantissa: F::constant(1.0), exponent: F::constant(-1e12) }
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        // Adding this rounds to an integer.
        let coarse = F::constant(1.5 * (1_u64 << 52) as f64);
        let half = self.exponent.fused_with(F::constant(0.5), coarse) - coarse;
        Self::scaled(shifted(self.mantissa, self.exponent - (half + half)).root(), half)
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> Truth<Self> {
        (self - other).is_negative()
    }

    #[inline(always)]
    fn to_float(self) -> F {
        self.unscaled()
    }
}
