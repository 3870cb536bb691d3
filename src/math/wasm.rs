//! Fused multiply-adds in WebAssembly, which promises no such instruction.
//!
//! Each function that is named `frac_…` computes one on a whole vector, by [`unfused`]. They keep their names and are never
//! inlined, so that `web/bind` can find their calls, and make a second module for browsers whose "relaxed" multiply-add
//! proves to be fused.
#![expect(unsafe_code, reason = "names that are not mangled")]
#![expect(improper_ctypes_definitions, reason = "only WebAssembly calls these")]

use std::arch::wasm32::*;

use super::float::Float;
use super::lanes::operators;
use super::unfused;

#[inline(always)]
pub(crate) fn fma(a: f64, b: f64, c: f64) -> f64 {
    f64x2_extract_lane::<0>(frac_multiply_add(f64x2_splat(a), f64x2_splat(b), f64x2_splat(c)))
}

#[inline(always)]
pub(crate) fn fmaf(a: f32, b: f32, c: f32) -> f32 {
    f32x4_extract_lane::<0>(frac_multiply_add_singles(f32x4_splat(a), f32x4_splat(b), f32x4_splat(c)))
}

#[unsafe(no_mangle)]
#[inline(never)]
pub(super) extern "C" fn frac_multiply_add(a: v128, b: v128, c: v128) -> v128 {
    let (result, is_trusted) = unfused::multiply_add(Two(a), Two(b), Two(c));
    if i64x2_all_true(is_trusted.0) { result.0 } else { in_integers(a, b, c) }
}

/// Only for operands that [`unfused::residual`] takes.
#[unsafe(no_mangle)]
#[inline(never)]
pub(super) extern "C" fn frac_residual(a: v128, b: v128, c: v128) -> v128 {
    let (result, is_trusted) = unfused::residual(Two(a), Two(b), Two(c));
    if i64x2_all_true(is_trusted.0) { result.0 } else { in_integers(a, b, c) }
}

#[unsafe(no_mangle)]
#[inline(never)]
pub(super) extern "C" fn frac_multiply_add_singles(a: v128, b: v128, c: v128) -> v128 {
    let lower = |a, b, c| {
        let wide = |singles| Two(f64x2_promote_low_f32x4(singles));
        f32x4_demote_f64x2_zero(unfused::multiply_add_singles(wide(a), wide(b), wide(c)).0)
    };
    let upper = |singles| i64x2_shuffle::<1, 1>(singles, singles);
    i64x2_shuffle::<0, 2>(lower(a, b, c), lower(upper(a), upper(b), upper(c)))
}

#[cold]
#[inline(never)]
fn in_integers(a: v128, b: v128, c: v128) -> v128 {
    let lane = |of: fn(v128) -> f64| libm::fma(of(a), of(b), of(c));
    f64x2(lane(f64x2_extract_lane::<0>), lane(f64x2_extract_lane::<1>))
}

/// Two floats, or two truth values.
#[derive(Clone, Copy)]
struct Two(v128);

operators!(Two, left, right:
    Add add => Two(f64x2_add(left.0, right.0)),
    Sub sub => Two(f64x2_sub(left.0, right.0)),
    Mul mul => Two(f64x2_mul(left.0, right.0)),
    Div div => Two(f64x2_div(left.0, right.0)),
    BitAnd bitand => Two(v128_and(left.0, right.0)),
);

impl std::ops::Neg for Two {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(f64x2_neg(self.0))
    }
}

impl Float for Two {
    type Truth = Self;

    #[inline(always)]
    fn constant(value: f64) -> Self {
        Self(f64x2_splat(value))
    }

    #[inline(always)]
    fn root(self) -> Self {
        Self(f64x2_sqrt(self.0))
    }

    #[inline(always)]
    fn magnitude(self) -> Self {
        Self(f64x2_abs(self.0))
    }

    #[inline(always)]
    fn fused_with(self, factor: Self, addend: Self) -> Self {
        Self(frac_multiply_add(self.0, factor.0, addend.0))
    }

    #[inline(always)]
    fn is_less(self, other: Self) -> Self {
        Self(f64x2_lt(self.0, other.0))
    }

    #[inline(always)]
    fn either(truth: Self, then: Self, otherwise: Self) -> Self {
        Self(v128_bitselect(then.0, otherwise.0, truth.0))
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        Self(f64x2_pmin(other.0, self.0))
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        Self(f64x2_pmax(other.0, self.0))
    }

    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64) -> Self {
        Self(u64x2(change(u64x2_extract_lane::<0>(self.0)), change(u64x2_extract_lane::<1>(self.0))))
    }
}
