//! What one float and eight lanes of floats have in common, so that a bound is written once for both.

use std::ops::{Add, BitAnd, Div, Mul, Neg, Sub};

use super::lanes::Lanes;
use super::num::fma;

/// Floats from here on are consecutive integers, so adding it leaves a biased exponent in the last bits.
const BIASED: f64 = ((1_u64 << 52) + 1023) as f64;

pub(crate) trait Float:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self> + Neg<Output = Self>
{
    type Truth: Copy + BitAnd<Output = Self::Truth>;

    fn constant(value: f64) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    /// self · factor + addend, rounded once.
    fn fused_with(self, factor: Self, addend: Self) -> Self;
    /// False where either is NaN.
    fn is_less(self, other: Self) -> Self::Truth;
    fn either(truth: Self::Truth, then: Self, otherwise: Self) -> Self;
    /// `other` unless `self` is less.
    fn lesser(self, other: Self) -> Self;
    /// `other` unless `self` is greater.
    fn greater(self, other: Self) -> Self;
    fn map_bits(self, change: impl Fn(u64) -> u64) -> Self;

    /// 2 to this power, which is an integer from −1022 to 1023.
    #[inline(always)]
    fn power_of_two(self) -> Self {
        (self + Self::constant(BIASED)).map_bits(|bits| bits << 52)
    }

    /// ⌊log₂ self⌋, for a positive normal float.
    #[inline(always)]
    fn binade(self) -> Self {
        self.map_bits(|bits| bits >> 52 | (BIASED - 1023.0).to_bits()) - Self::constant(BIASED)
    }
}

impl Float for f64 {
    type Truth = bool;

    #[inline(always)]
    fn constant(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn fused_with(self, factor: Self, addend: Self) -> Self {
        fma(self, factor, addend)
    }

    #[inline(always)]
    fn is_less(self, other: Self) -> bool {
        self < other
    }

    #[inline(always)]
    fn either(truth: bool, then: Self, otherwise: Self) -> Self {
        if truth { then } else { otherwise }
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }

    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64) -> Self {
        Self::from_bits(change(self.to_bits()))
    }
}

impl<L: Lanes> Float for L {
    type Truth = L::Mask;

    #[inline(always)]
    fn constant(value: f64) -> Self {
        L::splat(value)
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        self.abs()
    }

    #[inline(always)]
    fn fused_with(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn is_less(self, other: Self) -> L::Mask {
        self.lt(other)
    }

    #[inline(always)]
    fn either(truth: L::Mask, then: Self, otherwise: Self) -> Self {
        L::select(truth, then, otherwise)
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        self.max(other)
    }

    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64) -> Self {
        let mut lanes = self.store();
        for lane in &mut lanes {
            *lane = f64::from_bits(change(lane.to_bits()));
        }
        L::load(&lanes)
    }
}
