//! The fused multiply-add where there is no such instruction, with the same bits.
//!
//! Dekker's product and Knuth's sum split a·b + c into three floats without error. Boldo and Melquiond proved that adding
//! the two small ones with rounding to odd, and then the large one, rounds only once. The product's error is a float
//! only if nothing underflows, so each function also tells whether its result can be trusted.

use super::float::Float;

/// 2²⁷ + 1, which cuts a float into halves of 26 bits.
const SPLITTER: f64 = 134_217_729.0;
/// Above 2⁻⁸⁰⁰. A product of this size has an exact error, and one that has none is too small to move such an addend.
const SMALL: f64 = 1e-240;
const LEAST: f64 = 5e-324;

/// a·b + c rounded once, if the second result is true.
#[inline(always)]
pub(super) fn multiply_add<F: Float>(a: F, b: F, c: F) -> (F, F::Truth) {
    let product = a * b;
    let (sum, sum_error) = exact_sum(product, c);
    let rest = sum_to_odd(sum_error, product_error(a, b, product));
    // Adding a zero could change the sign of another.
    let result = F::either(rest.magnitude().is_less(F::constant(LEAST)), sum, sum + rest);
    (result, is_in_range(a, b, c, result))
}

/// The same where c is within a factor of 2 of −a·b, as in the test of a rounded product, quotient or root. Then c plus
/// the rounded product is exact, by Sterbenz's lemma, and only the last sum rounds.
#[inline(always)]
pub(super) fn residual<F: Float>(a: F, b: F, c: F) -> (F, F::Truth) {
    let product = a * b;
    let result = (product + c) + product_error(a, b, product);
    (result, is_in_range(a, b, c, result))
}

/// For numbers in single precision: a float that rounds to single precision as a·b + c does. Their product is exact.
#[inline(always)]
pub(super) fn multiply_add_singles<F: Float>(a: F, b: F, c: F) -> F {
    sum_to_odd(a * b, c)
}

/// An overflow on the way leaves a result that is not finite.
#[inline(always)]
fn is_in_range<F: Float>(a: F, b: F, c: F, result: F) -> F::Truth {
    let has_zero = a.magnitude().lesser(b.magnitude()).is_less(F::constant(LEAST));
    let size = F::either(has_zero, F::constant(1.0), (a * b).magnitude().greater(c.magnitude()));
    F::constant(SMALL).is_less(size) & result.magnitude().is_less(F::constant(f64::INFINITY))
}

#[inline(always)]
fn product_error<F: Float>(a: F, b: F, product: F) -> F {
    let ((a_high, a_low), (b_high, b_low)) = (halves(a), halves(b));
    a_low * b_low + (((a_high * b_high - product) + a_high * b_low) + a_low * b_high)
}

#[inline(always)]
fn halves<F: Float>(value: F) -> (F, F) {
    let scaled = value * F::constant(SPLITTER);
    let high = scaled - (scaled - value);
    (high, value - high)
}

/// The rounded sum, and what it lacks.
#[inline(always)]
fn exact_sum<F: Float>(a: F, b: F) -> (F, F) {
    let sum = a + b;
    let from_b = sum - a;
    (sum, (a - (sum - from_b)) + (b - from_b))
}

/// The sum if it is a float, and else the neighbour whose last bit is 1.
#[inline(always)]
fn sum_to_odd<F: Float>(a: F, b: F) -> F {
    let ((sum, error), zero) = (exact_sum(a, b), F::constant(0.0));
    let is_too_large = F::either(sum.is_less(zero), -error, error).is_less(zero);
    let truncated = F::either(is_too_large, sum.map_bits(|bits| bits.wrapping_sub(1)), sum);
    F::either(zero.is_less(error.magnitude()), truncated.map_bits(|bits| bits | 1), sum)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::num::{fma, fmaf};

    /// Of any size, and often with few bits, so that ties and exact results are common.
    fn random_float(random: &mut fastrand::Rng) -> f64 {
        let special = [0.0, 1.0, f64::MAX, f64::MIN_POSITIVE, LEAST, SMALL, 1e-300, f64::INFINITY];
        let sparse = (0..random.u8(..4)).fold(0, |bits, _| bits | 1_u64 << random.u8(..52));
        let fraction = [sparse, !sparse, random.u64(..)][random.usize(..3)] & ((1 << 52) - 1);
        let size = match random.u8(..8) {
            0 => special[random.usize(..special.len())],
            1 | 2 => f64::from_bits(random.u64(..2047) << 52 | fraction),
            _ => f64::from_bits(random.u64(990..1056) << 52 | fraction),
        };
        if random.bool() { -size } else { size }
    }

    #[test]
    fn a_trusted_result_has_the_bits_of_the_fused_one() {
        let (mut random, mut trusted) = (fastrand::Rng::with_seed(4), 0);
        let mut check = |(result, is_trusted): (f64, bool), [a, b, c]: [f64; 3]| {
            assert!(!is_trusted || result.to_bits() == fma(a, b, c).to_bits(), "{a:e} * {b:e} + {c:e}");
            trusted += u32::from(is_trusted);
        };
        for _ in 0..1_000_000 {
            let [a, b, c] = [(); 3].map(|()| random_float(&mut random));
            for c in [c, a * b * c, c - a * b] {
                check(multiply_add(a, b, c), [a, b, c]);
            }
            let root = a.abs().sqrt();
            for [a, b, c] in [[-a, b, a * b], [a / b.abs(), b.abs(), -a], [root, root, -a.abs()]] {
                check(residual(a, b, c), [a, b, c]);
            }
        }
        assert!(trusted > 5_000_000, "{trusted}");
    }

    #[test]
    fn singles_round_once() {
        let mut random = fastrand::Rng::with_seed(5);
        // Rounded twice, this lands on a tie and goes the wrong way.
        let tie = [1.0 + f32::EPSILON, 1.0 - f32::EPSILON, 16_777_218.0];
        let others = std::iter::repeat_with(|| [(); 3].map(|()| random_float(&mut random) as f32));
        for [a, b, c] in others.take(1_000_000).chain([tie]) {
            let (got, expected) = (multiply_add_singles::<f64>(a.into(), b.into(), c.into()) as f32, fmaf(a, b, c));
            assert!(got.to_bits() == expected.to_bits() || got.is_nan() && expected.is_nan(), "{a:e} * {b:e} + {c:e}");
        }
    }
}
