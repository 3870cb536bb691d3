//! What one float and eight lanes of floats have in common, so that a bound is written once for both.

use std::ops::{Add, Mul, Sub};

use crate::math::lanes::Lanes;

pub(crate) trait Float: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn constant(value: f64) -> Self;
    fn root(self) -> Self;
    fn magnitude(self) -> Self;
    /// `other` unless `self` is less.
    fn lesser(self, other: Self) -> Self;
    /// `other` unless `self` is greater.
    fn greater(self, other: Self) -> Self;
}

impl Float for f64 {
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
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if self > other { self } else { other }
    }
}

impl<L: Lanes> Float for L {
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
    fn lesser(self, other: Self) -> Self {
        self.min(other)
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        self.max(other)
    }
}
