//! The exponential, the logarithm, the sine and the angle of a point, on whole vectors.
//!
//! Each reduces its argument by an identity, and sums a Taylor series whose first omitted term is below u/8 of the
//! result, where u = 2⁻⁵³. In each series a term is at most 0.35 of the one before, so Horner's rule with rounded
//! coefficients errs by less than 4u of the result. Each function adds up its other errors.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

use super::{Lanes, Range};

/// 32u: more than any kernel errs by, with the rounding of the two ends.
const ERROR: f64 = 16.0 * f64::EPSILON;
/// More than a result that underflows can lose.
const UNDERFLOW: f64 = 1e-300;
/// What the floats for ln 2 and π/2 leave out, to 2⁻¹⁰⁷.
const REST_OF_LN_2: f64 = 2.319_046_813_846_299_6e-17;
const REST_OF_QUARTER_TURN: f64 = 6.123_233_995_736_766e-17;
/// Up to here the nearest quarter turn is found to within a fiftieth of one.
pub(super) const LARGEST_ANGLE: f64 = (1_u64 << 46) as f64;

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

#[inline(always)]
fn map_bits<L: Lanes>(x: L, change: impl Fn(u64) -> u64) -> L {
    let mut lanes = x.store();
    for lane in &mut lanes {
        *lane = f64::from_bits(change(lane.to_bits()));
    }
    L::load(&lanes)
}

/// Floats from here on are consecutive integers, so adding it leaves a biased exponent in the last bits.
const BIASED: f64 = ((1_u64 << 52) + 1023) as f64;

/// 2ᵏ, for an integer k from −1022 to 1023.
#[inline(always)]
fn power_of_two<L: Lanes>(k: L) -> L {
    map_bits(k + L::splat(BIASED), |bits| bits << 52)
}

/// eˣ = 2ᵏ·eʳ with |r| < 0.35, where r errs by less than u.
#[inline(always)]
pub(super) fn exp<L: Lanes>(x: L) -> Range<L> {
    // Past these ends the result rounds to what it does at them.
    let x = x.max(L::splat(-746.0)).min(L::splat(710.0));
    let k = (x * L::splat(LOG2_E)).round_ties_even();
    let r = k.mul_add(L::splat(-REST_OF_LN_2), k.mul_add(L::splat(-LN_2), x));
    let Range { lo, hi } = widened(horner(r, const { coefficients::<14>(0, 1, 1.0, true) }), L::splat(0.0));
    let half = (k * L::splat(0.5)).floor();
    let (first, second) = (power_of_two(half), power_of_two(k - half));
    Range { lo: (lo * first).mul_rd(second), hi: (hi * first).mul_ru(second) }
}

/// ln(2ᵏ·m) = k·ln 2 + 2 atanh s, with s = (m − 1)/(m + 1) and |s| < 0.172. The quotient errs by 2u and the product by
/// u. The second term is at most half of the first unless k is 0, so the sum errs by less than 10u.
#[inline(always)]
pub(super) fn ln<L: Lanes>(x: L) -> Range<L> {
    let (one, infinity) = (L::splat(1.0), L::splat(f64::INFINITY));
    let shift = L::select(x.lt(one), L::splat(60.0), L::splat(-60.0));
    let moderate = x.max(L::splat(5e-324)).min(L::splat(f64::MAX)) * power_of_two(shift);
    let k = map_bits(moderate * L::splat(SQRT_2), |bits| bits >> 52 | (BIASED - 1023.0).to_bits()) - L::splat(BIASED);
    let m = moderate * power_of_two(-k);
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
pub(super) fn sin<L: Lanes>(x: L, quarter_turns: f64) -> (Range<L>, L) {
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
pub(super) fn angle<L: Lanes>(y: L, x: L) -> Range<L> {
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
