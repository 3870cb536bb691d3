//! Lanes as four WebAssembly vectors. Directed rounding works as in `num::rounding`, on residuals from `math::wasm`.

use std::arch::wasm32::*;

use super::{Kernel, LANES, Lanes, operators};
use crate::math::wasm::{frac_multiply_add, frac_multiply_add_singles, frac_residual};

pub(super) const NAME: &str = "simd128";

#[inline(never)]
pub(super) fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Quad>()
}

/// As a mask, each lane is all ones or all zeros.
#[derive(Clone, Copy)]
struct Quad(v128, v128, v128, v128);

macro_rules! quarters {
    ($function:path; $($operand:ident),*) => {
        Quad($function($($operand.0),*), $function($($operand.1),*), $function($($operand.2),*), $function($($operand.3),*))
    };
}

operators!(Quad, left, right:
    Add add => quarters!(f64x2_add; left, right),
    Sub sub => quarters!(f64x2_sub; left, right),
    Mul mul => quarters!(f64x2_mul; left, right),
    Div div => quarters!(f64x2_div; left, right),
    BitAnd bitand => quarters!(v128_and; left, right),
    BitOr bitor => quarters!(v128_or; left, right),
);

impl std::ops::Neg for Quad {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        quarters!(f64x2_neg; self)
    }
}

impl std::ops::Not for Quad {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        quarters!(v128_not; self)
    }
}

/// All ones where the sign bit is set.
#[inline(always)]
fn sign_of(floats: v128) -> v128 {
    i64x2_lt(floats, i64x2_splat(0))
}

/// The next float up where `mask` is set: the bits of a negative float count down, those of a positive one up.
#[inline(always)]
fn step_up(floats: v128, mask: v128) -> v128 {
    i64x2_add(floats, v128_and(v128_or(sign_of(floats), i64x2_splat(1)), mask))
}

/// Whether the exact value of a·b + c is negative, for c near −a·b. A residual that underflows keeps its sign.
#[inline(always)]
fn is_negative(a: v128, b: v128, c: v128) -> v128 {
    let residual = frac_residual(a, b, c);
    v128_and(sign_of(residual), f64x2_eq(residual, residual))
}

#[inline(always)]
fn add_ru(a: v128, b: v128) -> v128 {
    let sum = f64x2_add(a, b);
    step_up(sum, v128_or(f64x2_lt(f64x2_sub(sum, a), b), f64x2_lt(f64x2_sub(sum, b), a)))
}

#[inline(always)]
fn mul_ru(a: v128, b: v128) -> v128 {
    let product = f64x2_mul(a, b);
    step_up(product, is_negative(f64x2_neg(a), b, product))
}

#[inline(always)]
fn div_ru(a: v128, b: v128) -> v128 {
    let (dividend, divisor) = (v128_xor(a, v128_and(b, f64x2_splat(-0.0))), f64x2_abs(b));
    let quotient = f64x2_div(dividend, divisor);
    step_up(quotient, is_negative(quotient, divisor, f64x2_neg(dividend)))
}

#[inline(always)]
fn sqrt_ru(a: v128) -> v128 {
    let root = f64x2_sqrt(a);
    step_up(root, is_negative(root, root, f64x2_neg(a)))
}

#[inline(always)]
fn sqrt_rd(a: v128) -> v128 {
    let root = f64x2_sqrt(a);
    let is_high = v128_and(f64x2_lt(f64x2_splat(0.0), a), is_negative(f64x2_neg(root), root, a));
    // The root is positive there, and the mask is −1.
    i64x2_add(root, is_high)
}

macro_rules! direct {
    (unary: $($unary:ident => $one:path),*; binary: $($binary:ident => $two:path),*) => {
        $(#[inline(always)] fn $unary(self) -> Self { quarters!($one; self) })*
        $(#[inline(always)] fn $binary(self, other: Self) -> Self { quarters!($two; self, other) })*
    };
}

impl Lanes for Quad {
    type Mask = Self;
    type Singles = [f32; 16];

    direct! {
        unary: sqrt => f64x2_sqrt, abs => f64x2_abs, floor => f64x2_floor, round_ties_even => f64x2_nearest,
            sqrt_ru => sqrt_ru, sqrt_rd => sqrt_rd;
        binary: add_ru => add_ru, mul_ru => mul_ru, div_ru => div_ru, lt => f64x2_lt, le => f64x2_le, eq => f64x2_eq
    }

    #[inline(never)]
    fn outlined<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn splat(value: f64) -> Self {
        let pair = f64x2_splat(value);
        Self(pair, pair, pair, pair)
    }

    #[inline(always)]
    fn load(&[a, b, c, d, e, f, g, h]: &[f64; LANES]) -> Self {
        Self(f64x2(a, b), f64x2(c, d), f64x2(e, f), f64x2(g, h))
    }

    #[inline(always)]
    #[expect(unsafe_code, reason = "taking the lanes out one by one is slower")]
    fn store(self) -> [f64; LANES] {
        // SAFETY: both are eight floats.
        unsafe { std::mem::transmute::<[v128; 4], [f64; LANES]>([self.0, self.1, self.2, self.3]) }
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        quarters!(frac_multiply_add; self, factor, addend)
    }

    #[inline(always)]
    fn fused(factor: f32, other: f32, addend: f32) -> f32 {
        crate::math::num::fmaf(factor, other, addend)
    }

    #[inline(always)]
    fn affine([x, y, at]: [f32; 3], [xs, ys]: &[[f32; 16]; 2]) -> [f32; 16] {
        let mut values = [0.0; 16];
        for first in [0, 4, 8, 12] {
            let four = |all: &[f32; 16]| f32x4(all[first], all[first + 1], all[first + 2], all[first + 3]);
            let inner = frac_multiply_add_singles(f32x4_splat(y), four(ys), f32x4_splat(at));
            let outer = frac_multiply_add_singles(f32x4_splat(x), four(xs), inner);
            values[first] = f32x4_extract_lane::<0>(outer);
            values[first + 1] = f32x4_extract_lane::<1>(outer);
            values[first + 2] = f32x4_extract_lane::<2>(outer);
            values[first + 3] = f32x4_extract_lane::<3>(outer);
        }
        values
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        quarters!(f64x2_pmin; other, self)
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        quarters!(f64x2_pmax; other, self)
    }

    #[inline(always)]
    fn select(mask: Self, then: Self, otherwise: Self) -> Self {
        quarters!(v128_bitselect; then, otherwise, mask)
    }

    #[inline(always)]
    fn bits(mask: Self) -> u8 {
        // Narrowing saturates, so each lane stays all ones or all zeros.
        let (low, high) = (i16x8_narrow_i32x4(mask.0, mask.1), i16x8_narrow_i32x4(mask.2, mask.3));
        i16x8_bitmask(i16x8_narrow_i32x4(low, high))
    }

    #[inline(always)]
    fn mask(bits: u8) -> Self {
        let pair = |own: v128| i64x2_eq(v128_and(u64x2_splat(bits.into()), own), own);
        Self(pair(i64x2(1, 2)), pair(i64x2(4, 8)), pair(i64x2(16, 32)), pair(i64x2(64, 128)))
    }
}
