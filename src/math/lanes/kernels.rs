//! The exponential, the logarithm, the sine, the angle of a point, erf and ln Γ, on whole vectors.
//!
//! Each reduces its argument by an identity, and sums a Taylor series whose first omitted term is below u/8 of the
//! result, where u = 2⁻⁵³. In each series a term is at most 0.35 of the one before, so Horner's rule with rounded
//! coefficients errs by less than 4u of the result. Each function adds up its other errors.

use std::f64::consts::{FRAC_2_PI, FRAC_2_SQRT_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::{Lanes, Range};
use crate::math::float::Float;

/// 32u: more than any kernel errs by, with the rounding of the two ends.
const ERROR: f64 = 16.0 * f64::EPSILON;
/// More than a result that underflows can lose.
const UNDERFLOW: f64 = 1e-300;
/// What the floats for ln 2 and π/2 leave out, to 2⁻¹⁰⁷.
const REST_OF_LN_2: f64 = 2.319_046_813_846_299_6e-17;
const REST_OF_QUARTER_TURN: f64 = 6.123_233_995_736_766e-17;
/// Up to here the nearest quarter turn is found to within a fiftieth of one.
pub(crate) const LARGEST_ANGLE: f64 = (1_u64 << 46) as f64;

/// The coefficients signᵏ / (first + step·k)!, or without the factorial. Factorials up to 22! are floats.
const fn coefficients<const COUNT: usize>(first: usize, step: usize, sign: f64, is_factorial: bool) -> [f64; COUNT] {
    let (mut table, mut k) = ([0.0; COUNT], 0);
    while k < COUNT {
        let (mut divisor, mut factor) = (1.0, first + step * k);
        while factor > 1 {
            divisor *= factor as f64;
            factor = if is_factorial { factor - 1 } else { 1 };
        }
        table[k] = if k % 2 == 0 { 1.0 } else { sign } / divisor;
        k += 1;
    }
    table
}

#[inline(always)]
fn horner<L: Lanes, const COUNT: usize>(x: L, coefficients: [f64; COUNT]) -> L {
    let mut sum = L::splat(coefficients[COUNT - 1]);
    for k in (0..COUNT - 1).rev() {
        sum = sum.mul_add(x, L::splat(coefficients[k]));
    }
    sum
}

#[inline(always)]
fn widened<L: Lanes>(value: L, absolute_error: L) -> Range<L> {
    let error = value.abs().mul_add(L::splat(ERROR), absolute_error);
    Range { lo: value - error, hi: value + error }
}

/// eˣ = 2ᵏ·eʳ with |r| < 0.35, where r errs by less than u.
#[inline(always)]
pub(crate) fn exp<L: Lanes>(x: L) -> Range<L> {
    // Past these ends the result rounds to what it does at them.
    let x = x.max(L::splat(-746.0)).min(L::splat(710.0));
    let k = (x * L::splat(LOG2_E)).round_ties_even();
    let r = k.mul_add(L::splat(-REST_OF_LN_2), k.mul_add(L::splat(-LN_2), x));
    let Range { lo, hi } = widened(horner(r, const { coefficients::<14>(0, 1, 1.0, true) }), L::splat(0.0));
    let half = (k * L::splat(0.5)).floor();
    let (first, second) = (half.power_of_two(), (k - half).power_of_two());
    Range { lo: (lo * first).mul_rd(second), hi: (hi * first).mul_ru(second) }
}

/// ln(2ᵏ·m) = k·ln 2 + 2 atanh s, with s = (m − 1)/(m + 1) and |s| < 0.172. The quotient errs by 2u and the product by
/// u. The second term is at most half of the first unless k is 0, so the sum errs by less than 10u.
#[inline(always)]
pub(crate) fn ln<L: Lanes>(x: L) -> Range<L> {
    let (one, infinity) = (L::splat(1.0), L::splat(f64::INFINITY));
    let shift = L::select(x.lt(one), L::splat(60.0), L::splat(-60.0));
    let moderate = x.max(L::splat(5e-324)).min(L::splat(f64::MAX)) * shift.power_of_two();
    let k = (moderate * L::splat(SQRT_2)).binade();
    let m = moderate * (-k).power_of_two();
    let s = (m - one) / (m + one);
    let rest = (s + s) * horner(s * s, const { coefficients::<11>(1, 2, 1.0, false) });
    let Range { lo, hi } = widened((k - shift).mul_add(L::splat(LN_2), rest), L::splat(0.0));
    Range { lo: L::select(L::splat(0.0).lt(x), lo, -infinity), hi: L::select(x.lt(infinity), hi, infinity) }
}

/// The sine of x plus some quarter turns, and how many whole quarter turns lie below that angle. Where that count is in
/// doubt, the enclosure holds the value at the quarter turn. |x| must be at most [`LARGEST_ANGLE`].
///
/// x = k·π/2 + r with |r| < 0.82. The first step to r is exact, and the second errs by u·|r| + 2⁻¹⁰⁷·|k|.
#[inline(always)]
pub(crate) fn sin<L: Lanes>(x: L, quarter_turns: f64) -> (Range<L>, L) {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    let k = (x * L::splat(FRAC_2_PI)).round_ties_even();
    let r = k.mul_add(L::splat(-REST_OF_QUARTER_TURN), k.mul_add(L::splat(-FRAC_PI_2), x));
    let sine = r * horner(r * r, const { coefficients::<9>(1, 2, -1.0, true) });
    let cosine = horner(r * r, const { coefficients::<10>(0, 2, -1.0, true) });

    let turns = k + L::splat(quarter_turns);
    let (halves, quarters) = (turns * L::splat(0.5), turns * L::splat(0.25));
    let size = L::select(halves.eq(halves.floor()), sine, cosine);
    let value = L::select((quarters - quarters.floor()).lt(L::splat(0.5)), size, -size);
    let range = widened(value, k.abs().mul_add(L::splat(1e-31), L::splat(UNDERFLOW)));
    let is_exact = x.eq(zero);
    let range = Range { lo: L::select(is_exact, value, range.lo), hi: L::select(is_exact, value, range.hi) };
    (range, turns - L::select(r.lt(zero), one, zero))
}

/// The angle of (x, y), which is NaN at the origin.
///
/// The angle from the nearer axis is atan t with t ≤ 1, or π/4 + atan((t − 1)/(t + 1)) from t = 0.414 on. That errs by
/// less than 12u, and each of the two reflections adds 2u.
#[inline(always)]
pub(crate) fn angle<L: Lanes>(y: L, x: L) -> Range<L> {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    let (short, long) = (y.abs().min(x.abs()), y.abs().max(x.abs()));
    let t = L::select(short.lt(L::splat(f64::INFINITY)), short / long, one);
    let is_steep = L::splat(SQRT_2 - 1.0).lt(t);
    let t = L::select(is_steep, (t - one) / (t + one), t);
    let series = horner(t * t, const { coefficients::<22>(1, 2, -1.0, false) });
    let from_axis = t.mul_add(series, L::select(is_steep, L::splat(FRAC_PI_4), zero));
    let acute = L::select(x.abs().lt(y.abs()), L::splat(FRAC_PI_2) - from_axis, from_axis);
    let size = L::select(x.lt(zero), L::splat(PI) - acute, acute);
    widened(L::select(y.lt(zero), -size, size), L::select(y.eq(zero), zero, L::splat(UNDERFLOW)))
}

/// erf x = 2/√π · exp(−x²) · Σ x·(2x²)ⁿ/(1·3···(2n + 1)) for x ≥ 0. From 6 on it is within u of 1.
///
/// This series is longer than the others, but has no negative term. There are at most 110, each of which adds 4u to
/// the error, and the factor adds 72u. Once a lane is done, further terms are too small to change its sum.
#[inline(always)]
pub(super) fn erf<L: Lanes>(x: L) -> Range<L> {
    let x = x.min(L::splat(6.0));
    let (square, mut term, mut sum, mut divisor) = (x * x, x, x, 1.0);
    while L::bits((sum * L::splat(f64::EPSILON / 16.0)).lt(term) | L::splat(divisor / 4.0).lt(square)) != 0 {
        divisor += 2.0;
        term = term * ((square + square) / L::splat(divisor));
        sum = sum + term;
    }
    let value = sum * exp(-square).lo * L::splat(FRAC_2_SQRT_PI);
    widened(value, value.mul_add(L::splat(300.0 * f64::EPSILON), L::splat(UNDERFLOW)))
}

/// B₂ₖ/2k, for the Bernoulli numbers B. From 9.5 on, the next term of either of Stirling's series is below u.
const STIRLING: [f64; 7] =
    [1.0 / 12.0, -1.0 / 120.0, 1.0 / 252.0, -1.0 / 240.0, 1.0 / 132.0, -691.0 / 32760.0, 1.0 / 12.0];
const HALF_LN_OF_TURN: f64 = 0.918_938_533_204_672_8;

/// ln Γ or its derivative from 1.5 on, where both rise, by Stirling's series at z = x or x + 8. The logarithms err by
/// 12u, and all the other steps by less than 16u of the sum of the parts' sizes.
#[inline(always)]
pub(super) fn stirling<L: Lanes>(x: L, is_slope: bool) -> Range<L> {
    let (one, half, largest) = (L::splat(1.0), L::splat(0.5), L::splat(1e300));
    let is_shifted = x.lt(L::splat(9.5));
    let z = L::select(is_shifted, x + L::splat(8.0), x.min(largest));
    let (inverse, logarithm) = (one / z, ln(z).middle().0);
    // The product of the factors that the shift passes, and its derivative.
    let (mut product, mut slope) = (one, L::splat(0.0));
    for step in 0..8 {
        let factor = x + L::splat(f64::from(step));
        (product, slope) = (product * factor, slope.mul_add(factor, product));
    }
    let (value, size) = if is_slope {
        let passed = L::select(is_shifted, slope / product, L::splat(0.0));
        let series = horner(inverse * inverse, STIRLING).mul_add(inverse, half) * inverse;
        (logarithm - series - passed, logarithm + passed)
    } else {
        let passed = ln(L::select(is_shifted, product, one)).middle().0;
        let coefficients: [f64; 7] = std::array::from_fn(|k| STIRLING[k] / (2 * k + 1) as f64);
        let series = horner(inverse * inverse, coefficients).mul_add(inverse, L::splat(HALF_LN_OF_TURN - 0.5));
        ((z - half).mul_add(logarithm - one, series) - passed, z.mul_add(logarithm, passed))
    };
    let Range { lo, hi } = widened(value, size * L::splat(ERROR));
    Range { lo, hi: L::select(x.le(largest), hi, L::splat(f64::INFINITY)) }
}
