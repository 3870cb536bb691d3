//! Directed rounding of `f64` arithmetic, bit-equal to IEEE 754, without changing the processor's rounding mode.
//!
//! Each function rounds to nearest, finds on which side of the true value it fell, and steps once if that is the wrong
//! side. `_rd` rounds down and `_ru` up. As in IEEE 754, 0·∞ and ∞ − ∞ are NaN.

#[cfg(any(target_arch = "aarch64", target_feature = "fma"))]
pub(crate) use fused::{fma, fmaf};
// Without the instruction, `mul_add` calls the platform's library, and not every one of those rounds only once.
#[cfg(not(any(target_arch = "aarch64", target_feature = "fma", target_feature = "simd128")))]
pub(crate) use libm::{fma, fmaf};

#[cfg(target_feature = "simd128")]
pub(crate) use crate::math::wasm::{fma, fmaf};

#[cfg(any(target_arch = "aarch64", target_feature = "fma"))]
#[expect(clippy::disallowed_methods, reason = "this build has the instruction")]
mod fused {
    #[inline]
    pub fn fma(a: f64, b: f64, c: f64) -> f64 {
        a.mul_add(b, c)
    }

    #[inline]
    pub fn fmaf(a: f32, b: f32, c: f32) -> f32 {
        a.mul_add(b, c)
    }
}

pub(crate) trait Powers {
    /// A whole power by plain products: the same on every machine, and exact for a power of two, unlike `powi`.
    fn to_power(self, exponent: i32) -> Self;
}

impl Powers for f64 {
    #[inline]
    fn to_power(self, exponent: i32) -> f64 {
        let count = exponent.unsigned_abs();
        let step = |power: f64, bit: u32| if count >> bit & 1 == 1 { power * power * self } else { power * power };
        let power = (0..u32::BITS - count.leading_zeros()).rev().fold(1.0, step);
        if exponent < 0 { 1.0 / power } else { power }
    }
}

/// Which way to round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    /// Towards −∞.
    Down,
    /// Towards +∞.
    Up,
}

/// Whether the exact value of a fused residual is negative. One that underflows keeps its sign, an exact zero is +0,
/// and NaN arises only from infinite operands, whose results are exact.
#[inline]
fn is_negative(residual: f64) -> bool {
    residual.is_sign_negative() & !residual.is_nan()
}

/// The next float up if `is_low`, which no processor could predict: so without a branch. The bits of a negative float
/// count down, those of a positive one up. A result that is too low is never −0, +∞ or NaN.
#[inline]
fn step_up(rounded: f64, is_low: bool) -> f64 {
    let bits = rounded.to_bits() as i64;
    f64::from_bits(bits.wrapping_add((bits >> 63 | 1) & -i64::from(is_low)) as u64)
}

#[inline]
pub(crate) fn add_ru(a: f64, b: f64) -> f64 {
    let sum = a + b;
    // Subtracting the larger operand is exact. The other test cannot mislead, because rounding is monotone.
    step_up(sum, (sum - a < b) | (sum - b < a))
}

#[inline]
pub(crate) fn add_rd(a: f64, b: f64) -> f64 {
    -add_ru(-a, -b)
}

#[inline]
pub(crate) fn mul_ru(a: f64, b: f64) -> f64 {
    let product = a * b;
    step_up(product, is_negative(fma(-a, b, product)))
}

#[inline]
pub(crate) fn mul_rd(a: f64, b: f64) -> f64 {
    -mul_ru(-a, b)
}

#[inline]
pub(crate) fn div_ru(a: f64, b: f64) -> f64 {
    let (a, b) = if b.is_sign_negative() { (-a, -b) } else { (a, b) };
    let quotient = a / b;
    step_up(quotient, is_negative(fma(quotient, b, -a)))
}

#[inline]
pub(crate) fn div_rd(a: f64, b: f64) -> f64 {
    -div_ru(-a, b)
}

#[inline]
pub(crate) fn sqrt_ru(a: f64) -> f64 {
    let root = a.sqrt();
    if is_negative(fma(root, root, -a)) { root.next_up() } else { root }
}

#[inline]
pub(crate) fn sqrt_rd(a: f64) -> f64 {
    let root = a.sqrt();
    if a > 0.0 && is_negative(fma(-root, root, a)) { root.next_down() } else { root }
}
