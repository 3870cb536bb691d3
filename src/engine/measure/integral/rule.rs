//! Fejér's first rule: the mean of the polynomial that takes a function's values at the n zeros of Chebyshev's Tₙ.
//!
//! On −1..1 the polynomial errs by f⁽ⁿ⁾(ξ)/n! times Tₙ/2ⁿ⁻¹, so by at most 2¹⁻ⁿ times a Taylor coefficient of order n.
//! The weights are positive and add up to 1. So in a product of such rules the errors along the axes just add.

use crate::math::num::{Binary, Rational, Real, Unary};

/// Each point of 0..1, with its weight.
pub(super) type Rule<N> = Vec<[N; 2]>;

/// The counts of points that are used, so that few rules need computing: 1, 2, 3, 4, 6, 8, 12, 16, 24, …
pub(super) fn is_used(count: usize) -> bool {
    count >> count.trailing_zeros() <= 3
}

/// About what computing a rule costs, in multiplications.
pub(super) fn cost(count: usize) -> u64 {
    (count * (count / 4 + 40)) as u64
}

/// With θ = (2j + 1)π/2n, point j is (1 + cos θ)/2, and its weight is (1 − 2·Σ cos(2mθ)/(4m² − 1))/n over m = 1..n/2.
pub(super) fn rule<N: Real>(count: usize, bits: usize) -> Rule<N> {
    let ratio = |top: usize, bottom: usize| N::from_rational(&Rational::ratio(top as i64, bottom as i64), bits);
    let apply = |left: &N, op: Binary, right: &N| left.binary(op, right, bits).0;
    let cosine = |k: usize| apply(&N::pi(bits), Binary::Mul, &ratio(k, 2 * count)).unary(Unary::Cos, bits).0;
    let quarter: Vec<N> = (0..=count).map(cosine).collect();
    // cos(kπ/2n) for any k.
    let cosine = |k: usize| match (k % (4 * count)).min(4 * count - k % (4 * count)) {
        k if k <= count => quarter[k].clone(),
        k => quarter[2 * count - k].unary(Unary::Neg, bits).0,
    };
    let factors: Vec<N> = (1..=count / 2).map(|m| ratio(2, 4 * m * m - 1)).collect();
    let weight = |j: usize| {
        let less = |rest: N, (m, factor): (usize, &N)| {
            apply(&rest, Binary::Sub, &apply(factor, Binary::Mul, &cosine(2 * m * (2 * j + 1))))
        };
        apply(&(1..).zip(&factors).fold(ratio(1, 1), less), Binary::Mul, &ratio(1, count))
    };
    let weights: Vec<N> = (0..count.div_ceil(2)).map(weight).collect();
    let point = |j: usize| apply(&apply(&cosine(2 * j + 1), Binary::Add, &ratio(1, 1)), Binary::Mul, &ratio(1, 2));
    (0..count).map(|j| [point(j), weights[j.min(count - 1 - j)].clone()]).collect()
}
