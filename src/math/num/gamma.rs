//! The gamma function and the binomial coefficients, on all the reals.
//!
//! Both are written with Γ(x) = exp(e(x))/s(x), where e is continuous everywhere and s is a sine that is exactly 0 at
//! the poles. So every arithmetic sees a pole as a division, and sizes cancel before they can overflow.

use super::Decoration::{self, Continuous, Partial};
use super::endpoints::{End, Endpoints};
use super::formula::Term;
use super::ranges::{constant, difference, negate};
use super::{Binary, Formula, Interval, Rational, Unary};
use crate::base::limits::EXACT_BITS;

/// Up to this many factors, a binomial coefficient is enclosed as their product.
const MULTIPLIED_FACTORS: i64 = 64;

/// ln Γ(x), from 1/2 on.
fn ln_gamma(x: Term) -> Term {
    (x + 1.0).unary(Unary::LnGamma) - x.ln()
}

/// ln Γ(x) from 1/2 on, and ln π − ln Γ(1 − x) up to there. The two meet, since Γ(1/2) = √π.
fn exponent<'a>(x: Term<'a>, pi: Term<'a>) -> Term<'a> {
    ln_gamma(x.max(0.5)) - ln_gamma((1.0 - x).max(0.5)) + pi.ln() / 2.0
}

/// 1 from 1/2 on, and sin πx up to there.
fn wave<'a>(x: Term<'a>, pi: Term<'a>) -> Term<'a> {
    (pi * x.min(0.5).unary(Unary::DZ1)).sin()
}

pub(super) fn gamma<'a>(x: Term<'a>, _: Term<'a>) -> Term<'a> {
    let pi = x.pi();
    exponent(x, pi).exp() / wave(x, pi)
}

/// Γ′/Γ, by ψ(x) = ψ(1 − x) − π·cot πx up to 1/2.
pub(super) fn digamma(x: Term) -> Term {
    let (reflected, pi) = (x.max(1.0 - x), x.pi());
    (reflected + 1.0).unary(Unary::Digamma) - 1.0 / reflected - pi * (pi * x.min(0.5)).cos() / wave(x, pi)
}

impl Unary {
    /// `ln(gamma(x))`, with the same domain, and without the overflow in between.
    pub const LN_OF_GAMMA: Formula = |x, _| exponent(x, x.pi()) - wave(x, x.pi()).ln();
}

impl Binary {
    /// `binomial(n, k)`, unless n is a negative integer and k an integer.
    pub const BINOMIAL_BY_GAMMA: Formula = |n, k| {
        let (all, taken, left, pi) = (n + 1.0, k + 1.0, n - k + 1.0, n.pi());
        let size = (exponent(all, pi) - exponent(taken, pi) - exponent(left, pi)).exp();
        size * wave(taken, pi) * wave(left, pi) / wave(all, pi)
    };
}

pub(super) fn exact_gamma(x: &Rational) -> Option<Rational> {
    let count = x.to_i64().filter(|&count| count > 0)?;
    // n! ≥ (n/4)ⁿ
    let least_bits = i64::from(count.ilog2().saturating_sub(2)).saturating_mul(count - 1);
    (least_bits <= EXACT_BITS as i64)
        .then(|| (2..count).fold(Rational::one(), |product, k| product * Rational::from(k)))
}

/// n(n − 1)···(n − k + 1)/k! for an integer k, which is 0 if k is negative; and the same for n − k where that is equal.
pub(super) fn exact_binomial(n: &Rational, k: &Rational) -> Option<Rational> {
    let rest = n - k;
    let is_symmetric = rest.is_integer() && !(n.is_integer() && n.is_negative());
    let count = k.is_integer().then_some(k).into_iter().chain(is_symmetric.then_some(&rest)).min()?;
    if count.is_negative() {
        return Some(Rational::zero());
    }
    if n.is_integer() && n.is_negative() {
        return exact_binomial(&(-rest - Rational::one()), k).map(|size| if k.is_odd() { -size } else { size });
    }
    (0..count.to_i64().filter(|&count| count <= EXACT_BITS as i64)?).try_fold(Rational::one(), |product, step| {
        let factor = (n - Rational::from(step)) / Rational::from(step + 1);
        Some(product * factor).filter(|product| product.bits() <= EXACT_BITS)
    })
}

pub(super) fn binomial<I: Endpoints>(n: &I, k: &I, bits: usize) -> (I, Decoration) {
    let by_gamma = |n: &I| I::of_formula(Binary::BINOMIAL_BY_GAMMA, [n, k], bits);
    let (lo, hi) = k.bounds();
    if lo != hi || lo.floor() != lo {
        // Along a negative integer n there is a pole, but for the integers k.
        let may_be_excepted = n.intersect(&constant(f64::NEG_INFINITY, -1.0)).has_integer() && k.has_integer();
        return if may_be_excepted { (I::from_interval(Interval::ENTIRE), Partial) } else { by_gamma(n) };
    }
    if let Some(product) = by_few_factors(n, k, bits) {
        return (product, Continuous);
    }
    // It is a polynomial in n, with C(n, k) = (−1)ᵏ·C(k − n − 1, k).
    let (left, right) = (n.intersect(&constant(f64::NEG_INFINITY, -0.5)), n.intersect(&constant(-0.5, f64::INFINITY)));
    let mirrored = by_gamma(&difference(&difference(k, &left, bits), &constant(1.0, 1.0), bits)).0;
    (by_gamma(&right).0.hull(&if lo.is_odd() { negate(&mirrored) } else { mirrored }), Continuous)
}

/// The coefficient of an integer k, if that is quick. It is exact where it fits, so that its remainders are known.
fn by_few_factors<I: Endpoints>(n: &I, k: &I, bits: usize) -> Option<I> {
    if k.sign().negative {
        return Some(constant(0.0, 0.0));
    }
    let (k, most) = (k.to_exact()?, Rational::from(MULTIPLIED_FACTORS));
    if let Some(n) = n.to_exact().filter(Rational::is_integer)
        && (k <= most || (!n.is_negative() && &n - &k <= most))
    {
        return exact_binomial(&n, &k).map(|exact| I::from_rational(&exact, bits));
    }
    let number = |value: i64| constant::<I>(value as f64, value as f64);
    let count = k.to_i64().filter(|&count| count <= MULTIPLIED_FACTORS)?;
    Some((0..count).fold(number(1), |product, step| {
        product.product(&difference(n, &number(step), bits), bits).quotient(&number(step + 1), bits)
    }))
}
