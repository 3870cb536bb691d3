//! Intervals of any precision.
//!
//! `float` rounds single operations in a given direction, this file makes interval arithmetic of them, and `functions`
//! computes the elementary functions in that arithmetic.

mod float;
mod functions;
mod number;

use std::fmt;

use self::float::BigFloat;
pub(crate) use self::number::Big;
use super::Direction::{Down, Up};
use super::endpoints::{End, Endpoints};
use super::special::Series;
use super::{Binary, Decoration, Interval, Rational, Real, Signs, Unary, ranges};
use crate::base::limits::{EXACT_BITS, PRINTED_EXPONENT};

/// A lower precision is raised to this.
const LEAST_BITS: usize = 64;

/// A closed set of reals, possibly empty or unbounded, whose ends have as many bits as each operation asks for.
#[derive(Clone, PartialEq)]
pub(crate) struct BigInterval {
    // Either lo <= hi, lo < ∞ and hi > −∞, or (∞, −∞) for the empty set.
    lo: BigFloat,
    hi: BigFloat,
}

impl BigInterval {
    const EMPTY: Self = Self { lo: BigFloat::INFINITY, hi: BigFloat::NEG_INFINITY };

    fn point(x: impl Into<BigFloat>) -> Self {
        let x = x.into();
        Self::between(x.clone(), x)
    }

    /// The greatest absolute value.
    fn mag(&self) -> BigFloat {
        self.lo.abs().max(self.hi.abs())
    }

    /// An enclosure with shorter ends.
    pub fn rounded(&self, bits: usize) -> Self {
        Self::between(self.lo.rounded(bits, Down), self.hi.rounded(bits, Up))
    }

    /// The least member alone, or nothing if there is no least member.
    pub fn lower_end(&self) -> Self {
        Self::point(self.lo.clone())
    }

    /// The first bits of the least member, and those of the width rounded up, each with its exponent.
    pub fn leading_bits(&self) -> Option<[(i128, i64); 2]> {
        let width = || self.hi.add(&-self.lo.clone(), LEAST_BITS, Up);
        (self.lo.is_finite() && self.hi.is_finite()).then(|| [self.lo.leading_bits(), width().leading_bits()])
    }

    /// The product with 2^`exponent`.
    fn scaled(&self, exponent: i64) -> Self {
        Self::between(self.lo.scaled(exponent, Down), self.hi.scaled(exponent, Up))
    }
}

impl Endpoints for BigInterval {
    type End = BigFloat;

    fn between(lo: BigFloat, hi: BigFloat) -> Self {
        if lo <= hi && lo != BigFloat::INFINITY && hi != BigFloat::NEG_INFINITY { Self { lo, hi } } else { Self::EMPTY }
    }

    fn bounds(&self) -> (BigFloat, BigFloat) {
        (self.lo.clone(), self.hi.clone())
    }

    fn sum(&self, other: &Self, bits: usize) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        Self { lo: self.lo.add(&other.lo, bits, Down), hi: self.hi.add(&other.hi, bits, Up) }
    }

    fn product(&self, other: &Self, bits: usize) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::EMPTY;
        }
        if self.lo == self.hi && other.lo == other.hi {
            let [lo, hi] = self.lo.product_bounds(&other.lo, bits);
            return Self { lo, hi };
        }
        let straddles = |x: &Self| x.lo.is_negative() && x.hi.is_positive();
        let (a, b) = if straddles(other) { (other, self) } else { (self, other) };
        if straddles(b) {
            let lo = a.lo.mul(&b.hi, bits, Down).min(a.hi.mul(&b.lo, bits, Down));
            return Self { lo, hi: a.lo.mul(&b.lo, bits, Up).max(a.hi.mul(&b.hi, bits, Up)) };
        }
        // b has one sign, which picks the end of a; that end's sign picks the end of b.
        let (low, high) = if b.lo.is_negative() { (&a.hi, &a.lo) } else { (&a.lo, &a.hi) };
        let lo = low.mul(if low.is_negative() { &b.hi } else { &b.lo }, bits, Down);
        Self { lo, hi: high.mul(if high.is_negative() { &b.lo } else { &b.hi }, bits, Up) }
    }

    fn quotient(&self, other: &Self, bits: usize) -> Self {
        let (top, bottom) = (self.sign(), other.sign());
        if self.is_empty() || !(bottom.negative || bottom.positive) {
            Self::EMPTY
        } else if !(top.negative || top.positive) {
            self.clone()
        } else if bottom.negative && bottom.positive {
            Self::from_interval(Interval::ENTIRE)
        } else if bottom.negative {
            ranges::negate(self).quotient(&ranges::negate(other), bits)
        } else {
            let lo = self.lo.div(if top.negative { &other.lo } else { &other.hi }, bits, Down);
            Self { lo, hi: self.hi.div(if top.positive { &other.lo } else { &other.hi }, bits, Up) }
        }
    }

    fn root(&self, bits: usize) -> Self {
        if self.hi.is_negative() {
            return Self::EMPTY;
        }
        let lo = if self.lo.is_negative() { BigFloat::ZERO } else { self.lo.sqrt(bits, Down) };
        Self { lo, hi: self.hi.sqrt(bits, Up) }
    }

    fn exp_at(x: &BigFloat, bits: usize) -> Self {
        functions::exp_at(x, bits).rounded(bits)
    }

    fn ln_at(x: &BigFloat, bits: usize) -> Self {
        functions::ln_at(x, bits).rounded(bits)
    }

    fn series_at(series: Series, x: &Self, bits: usize) -> Self {
        series.at(x, bits)
    }

    fn around(_: fn(f64) -> f64, _: &BigFloat) -> Option<Self> {
        None
    }

    fn sin_cos_at(x: &BigFloat, bits: usize) -> Option<(Self, Self)> {
        functions::sin_cos(x, bits).map(|(sin, cos)| (sin.rounded(bits), cos.rounded(bits)))
    }

    fn pow_at(base: &BigFloat, exponent: &BigFloat, bits: usize) -> Self {
        functions::pow(base, exponent, bits).rounded(bits)
    }

    fn atan2_at(y: &BigFloat, x: &BigFloat, bits: usize) -> Self {
        functions::atan2(y, x, bits).rounded(bits)
    }
}

impl Real for BigInterval {
    fn from_rational(value: &Rational, bits: usize) -> Self {
        let numerator = Self::point(value.0.numerator().clone());
        numerator.quotient(&Self::point(value.0.denominator().as_ibig().clone()), bits.max(LEAST_BITS))
    }

    fn from_interval(interval: Interval) -> Self {
        Self { lo: interval.lo().into(), hi: interval.hi().into() }
    }

    fn pi(bits: usize) -> Self {
        functions::pi(bits.max(LEAST_BITS))
    }

    fn to_interval(&self) -> Interval {
        Interval::new(self.lo.to_f64(Down), self.hi.to_f64(Up))
    }

    fn ends(&self) -> Option<(Option<Rational>, Option<Rational>)> {
        let end = |end: &BigFloat, direction| end.clone().limited(PRINTED_EXPONENT, direction).to_rational();
        (!self.is_empty()).then(|| (end(&self.lo, Down), end(&self.hi, Up)))
    }

    fn to_exact(&self) -> Option<Rational> {
        if self.lo == self.hi && self.lo.rational_bits() <= EXACT_BITS as u64 { self.lo.to_rational() } else { None }
    }

    fn is_empty(&self) -> bool {
        self.lo == BigFloat::INFINITY
    }

    fn hull(&self, other: &Self) -> Self {
        Self { lo: (&self.lo).min(&other.lo).clone(), hi: (&self.hi).max(&other.hi).clone() }
    }

    fn intersect(&self, other: &Self) -> Self {
        Self::between((&self.lo).max(&other.lo).clone(), (&self.hi).min(&other.hi).clone())
    }

    fn unary(&self, op: Unary, bits: usize) -> (Self, Decoration) {
        ranges::unary(self, op, bits.max(LEAST_BITS))
    }

    fn binary(&self, op: Binary, other: &Self, bits: usize) -> (Self, Decoration) {
        ranges::binary(self, op, other, bits.max(LEAST_BITS))
    }

    fn width(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.hi.add(&-self.lo.clone(), LEAST_BITS, Up).to_f64(Up) }
    }

    fn sign(&self) -> Signs {
        let zero = !self.lo.is_positive() && !self.hi.is_negative();
        Signs { negative: self.lo.is_negative(), zero, positive: self.hi.is_positive() }
    }
}

impl fmt::Debug for BigInterval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let Some((lo, hi)) = self.ends() else { return f.write_str("[empty]") };
        let lo = lo.map_or("-inf".into(), |lo| lo.to_decimal(40, Down));
        write!(f, "[{lo}, {}]", hi.map_or("inf".into(), |hi| hi.to_decimal(40, Up)))
    }
}
