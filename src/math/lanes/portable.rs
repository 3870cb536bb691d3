//! Lanes as plain arrays, for any processor. The compiler vectorises what it can.
//!
//! On x86-64 only processors without AVX2 use these, so there they are not inlined, which would double the build time.

use std::array::from_fn;

use super::{Kernel, LANES, Lanes, operators};
use crate::math::num;

pub(super) const NAME: &str = "portable";

#[inline(never)]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Array>()
}

#[derive(Clone, Copy)]
struct Array([f64; LANES]);

impl Array {
    #[cfg_attr(target_arch = "x86_64", inline(never))]
    fn zip(self, other: Self, op: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|lane| op(self.0[lane], other.0[lane])))
    }

    #[cfg_attr(target_arch = "x86_64", inline(never))]
    fn test(self, other: Self, test: impl Fn(&f64, &f64) -> bool) -> u8 {
        (0..LANES).fold(0, |bits, lane| bits | u8::from(test(&self.0[lane], &other.0[lane])) << lane)
    }
}

operators!(Array, left, right:
    Add add => left.zip(right, |a, b| a + b),
    Sub sub => left.zip(right, |a, b| a - b),
    Mul mul => left.zip(right, |a, b| a * b),
    Div div => left.zip(right, |a, b| a / b),
);

impl std::ops::Neg for Array {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.zip(self, |value, _| -value)
    }
}

macro_rules! lanewise {
    (unary: $($unary:ident => $one:expr),*; binary: $($binary:ident => $two:expr),*; tests: $($test:ident),*) => {
        $(#[inline] fn $unary(self) -> Self { self.zip(self, |value, _| ($one)(value)) })*
        $(#[inline] fn $binary(self, other: Self) -> Self { self.zip(other, $two) })*
        $(#[inline] fn $test(self, other: Self) -> u8 { self.test(other, f64::$test) })*
    };
}

impl Lanes for Array {
    type Mask = u8;
    type Singles = [f32; 16];

    lanewise! {
        unary: sqrt => f64::sqrt, abs => f64::abs, floor => f64::floor, round_ties_even => f64::round_ties_even,
            sqrt_ru => num::sqrt_ru, sqrt_rd => num::sqrt_rd;
        binary: min => |a, b| if a < b { a } else { b }, max => |a, b| if a > b { a } else { b },
            add_ru => num::add_ru, mul_ru => num::mul_ru, div_ru => num::div_ru;
        tests: lt, le, eq
    }

    #[inline(never)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline]
    fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    #[inline]
    fn load(values: &[f64; LANES]) -> Self {
        Self(*values)
    }

    #[inline]
    fn store(self) -> [f64; LANES] {
        self.0
    }

    #[cfg_attr(target_arch = "x86_64", inline(never))]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(from_fn(|lane| num::fma(self.0[lane], factor.0[lane], addend.0[lane])))
    }

    #[inline]
    fn fused(factor: f32, other: f32, addend: f32) -> f32 {
        num::fmaf(factor, other, addend)
    }

    #[cfg_attr(target_arch = "x86_64", inline(never))]
    fn select(mask: u8, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|lane| if mask >> lane & 1 == 1 { then.0[lane] } else { otherwise.0[lane] }))
    }

    #[inline]
    fn bits(mask: u8) -> u8 {
        mask
    }

    #[inline]
    fn mask(bits: u8) -> u8 {
        bits
    }
}
