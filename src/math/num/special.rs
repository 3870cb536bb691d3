//! The functions that no formula in the others gives, each by a series with a proved remainder, at any precision.

use std::sync::{LazyLock, Mutex, PoisonError};

use dashu_int::UBig;

use super::endpoints::Endpoints;
use super::ranges::{constant, difference, negate};
use super::{Interval, Rational, Real, Unary};

const FLOAT_BITS: usize = f64::MANTISSA_DIGITS as usize;

#[derive(Clone, Copy)]
pub(crate) enum Series {
    Erf,
    /// sin(x)/x
    Sinc,
    SincSlope,
    LnGamma,
    /// The derivative of ln Γ.
    Digamma,
}

impl Series {
    /// Encloses the values on a narrow interval of numbers that are not negative.
    pub fn in_floats(self, x: Interval) -> Interval {
        static COEFFICIENTS: LazyLock<Vec<Interval>> = LazyLock::new(|| stirling_coefficients(FLOAT_BITS));
        match self {
            Self::LnGamma | Self::Digamma => self.by_stirling(&x, &COEFFICIENTS, FLOAT_BITS),
            _ => self.at(&x, FLOAT_BITS),
        }
    }

    /// The same at any precision, without guard bits.
    pub(super) fn at<I: Endpoints>(self, x: &I, bits: usize) -> I {
        let falling = || negate(&x.product(x, bits));
        match self {
            Self::Erf => erf(x, bits),
            Self::Sinc => taylor(number(1.0), &falling(), |n| 2.0 * n * (2.0 * n + 1.0), bits),
            Self::SincSlope => taylor(x.quotient(&number(-3.0), bits), &falling(), |n| 2.0 * n * (2.0 * n + 3.0), bits),
            Self::LnGamma | Self::Digamma => self.by_stirling(x, &stirling_coefficients(bits), bits),
        }
    }

    /// Stirling's series for ln Γ or its derivative, after Γ(x + 1) = x·Γ(x) has made the argument large enough. At a
    /// positive number, each remainder lies between 0 and the first term left out (Whittaker and Watson, 12.33).
    fn by_stirling<I: Endpoints>(self, x: &I, coefficients: &[I], bits: usize) -> I {
        let is_slope = matches!(self, Self::Digamma);
        let (one, half) = (number::<I>(1.0), number::<I>(0.5));
        let shift = ((bits / 4) as f64 - x.to_interval().lo()).ceil().max(0.0);
        let passed = (0..shift as usize).map(|step| x.sum(&number(step as f64), bits));
        let z = x.sum(&number(shift), bits);
        let inverse = one.quotient(&z, bits);
        let inverse_square = inverse.product(&inverse, bits);

        let term = |k: usize| match is_slope {
            true => coefficients[k].clone(),
            false => coefficients[k].quotient(&number((2 * k + 1) as f64), bits),
        };
        let last = coefficients.len() - 1;
        let remainder = term(last).hull(&number(0.0));
        let series = (0..last).rev().fold(remainder, |sum, k| sum.product(&inverse_square, bits).sum(&term(k), bits));

        let ln = |x: &I| x.unary(Unary::Ln, bits).0;
        if is_slope {
            let fall = series.product(&inverse, bits).sum(&half, bits).product(&inverse, bits);
            let fall = passed.fold(fall, |sum, factor| sum.sum(&one.quotient(&factor, bits), bits));
            return difference(&ln(&z), &fall, bits);
        }
        let main = difference(&z, &half, bits).product(&difference(&ln(&z), &one, bits), bits);
        let root = I::pi(bits).product(&number(2.0), bits).root(bits);
        let scale = root.quotient(&passed.fold(one, |product, factor| product.product(&factor, bits)), bits);
        main.sum(&difference(&series.product(&inverse, bits), &half, bits).sum(&ln(&scale), bits), bits)
    }
}

fn number<I: Endpoints>(value: f64) -> I {
    constant(value, value)
}

/// The sum of t₀ = `first` and tₙ = tₙ₋₁ · x / `divisor(n)`, where the divisors rise. Once a term is at most half of
/// the one before, those after it add up to no more than it in size.
fn taylor<I: Endpoints>(first: I, x: &I, divisor: impl Fn(f64) -> f64, bits: usize) -> I {
    let size = x.to_interval().mag();
    // How many bits the term is below the greatest so far. This only decides when to stop.
    let mut fall = 0.0_f64;
    let (mut sum, mut term, mut n) = (first.clone(), first, 0.0);
    while fall < bits as f64 || 2.0 * size > divisor(n) {
        n += 1.0;
        term = term.product(x, bits).quotient(&number(divisor(n)), bits);
        sum = sum.sum(&term, bits);
        fall = (fall - pxfm::f_log2(size / divisor(n))).max(0.0);
    }
    sum.sum(&term.hull(&negate(&term)), bits)
}

/// erf x = 2/√π · exp(−x²) · Σ x·(2x²)ⁿ/(1·3···(2n + 1)), which cancels nothing, and 1 − erf x ≤ exp(−x²).
fn erf<I: Endpoints>(x: &I, bits: usize) -> I {
    let square = x.product(x, bits);
    let bell = negate(&square).unary(Unary::Exp, bits).0;
    if square.to_interval().lo() > bits as f64 * std::f64::consts::LN_2 {
        return difference(&number(1.0), &bell.hull(&number(0.0)), bits);
    }
    let sum = taylor(x.sum(x, bits), &square.sum(&square, bits), |n| 2.0 * n + 1.0, bits);
    sum.product(&bell, bits).quotient(&I::pi(bits).root(bits), bits)
}

/// B₂ₖ/2k from k = 1 on, for the Bernoulli numbers B: enough for `bits` at an argument of `bits`/4.
fn stirling_coefficients<I: Real>(bits: usize) -> Vec<I> {
    static KNOWN: Mutex<Vec<Rational>> = Mutex::new(Vec::new());
    let count = bits / 8 + 2;
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if known.len() < count {
        let coefficient = |(k, tangent): (i64, UBig)| {
            let power = Rational::power_of_two(2 * k);
            let size = Rational::from(tangent) / (&power * (&power - Rational::one()));
            if k % 2 == 0 { -size } else { size }
        };
        *known = (1..).zip(tangent_numbers(count)).map(coefficient).collect();
    }
    known[..count].iter().map(|exact| I::from_rational(exact, bits)).collect()
}

/// 1, 2, 16, 272, …, as in Brent and Harvey, "Fast computation of Bernoulli, Tangent and Secant numbers".
fn tangent_numbers(count: usize) -> Vec<UBig> {
    let mut numbers = vec![UBig::ONE];
    for k in 1..count {
        numbers.push(&numbers[k - 1] * k);
    }
    for k in 1..count {
        for j in k..count {
            numbers[j] = &numbers[j - 1] * (j - k) + &numbers[j] * (j - k + 2);
        }
    }
    numbers
}
