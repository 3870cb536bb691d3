//! Functions on the unit disc, each as a polynomial and a bound on its distance from that.
//!
//! The sum of the moduli of the coefficients bounds a polynomial there, and is submultiplicative.

use std::ops::{Add, Mul, Sub};

use smallvec::{SmallVec, smallvec};

use crate::math::complex::Complex;
use crate::math::num::{Binary, Interval, Real, Unary};

/// The most terms.
pub(super) const HIGHEST_ORDER: usize = 16;
/// Covers the rounding of a bound that is a short sum of products, and what its terms may lose by underflow.
const UP: f64 = 1.0 + 256.0 * f64::EPSILON;
const UNDERFLOW: f64 = 1e-290;

/// With one term it is a disc. An operation keeps as many terms as its longer operand has.
#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub terms: SmallVec<[Complex; HIGHEST_ORDER]>,
    pub error: f64,
}

impl Series {
    pub fn constant(value: Complex<Interval>) -> Self {
        let centre = value.map(|part| part.mid());
        let reach = |part: Interval| (part - Interval::point(part.mid())).mag();
        let error =
            if value.re.is_bounded() && value.im.is_bounded() { reach(value.re) + reach(value.im) } else { f64::NAN };
        Self { terms: smallvec![centre], error: error * UP }
    }

    pub fn real(value: Interval) -> Self {
        Self::constant(Complex::new(value, Interval::ZERO))
    }

    pub fn point(centre: Complex) -> Self {
        Self::disc(centre, 0.0)
    }

    pub fn disc(centre: Complex, radius: f64) -> Self {
        Self { terms: smallvec![centre], error: radius }
    }

    /// The map onto a disc, with room for `order` terms, which must be at least 2.
    pub fn onto(centre: Complex, radius: f64, order: usize) -> Self {
        let mut terms = smallvec![Complex::ZERO; order];
        (terms[0], terms[1]) = (centre, Complex::new(radius, 0.0));
        Self { terms, error: 0.0 }
    }

    pub fn centre(&self) -> Complex {
        self.terms[0]
    }

    /// Bounds its distance from the constant term. It is NaN or infinite if nothing is known.
    pub fn spread(&self) -> f64 {
        (size(&self.terms[1..]) + self.error) * UP
    }

    /// Bounds its modulus from above.
    pub fn size(&self) -> f64 {
        (size(&self.terms) + self.error) * UP
    }

    /// Bounds its modulus from below, if that is positive.
    pub fn least(&self) -> Option<f64> {
        Some((self.centre().modulus_below() / UP - self.spread()) / UP).filter(|least| *least > 0.0)
    }

    /// A box around its values.
    pub fn sides(&self) -> Complex<Interval> {
        let spread = Some(self.spread()).filter(|spread| spread.is_finite() && self.centre().is_finite());
        self.centre().map(|&part| spread.map_or(Interval::ENTIRE, |r| Interval::point(part) + Interval::new(-r, r)))
    }

    pub fn scaled(&self, factor: Interval) -> Self {
        self * &Self::real(factor)
    }

    /// The same polynomial alone, as an estimate.
    pub fn estimate(mut self) -> Self {
        self.error = 0.0;
        self
    }

    /// For an estimate q and r = 1 − q · self, the reciprocal is q + q · r/(1 − r).
    pub fn recip(&self) -> Option<Self> {
        let first = Complex::ONE.over(self.centre());
        let mut estimate = Self::point(first);
        for order in 1..self.terms.len() {
            let sum = (1..=order).fold(Complex::ZERO, |sum, k| sum - self.terms[k] * estimate.terms[order - k]);
            estimate.terms.push(sum * first);
        }
        let rest = (&Self::point(Complex::ONE) - &(self * &estimate)).size();
        estimate.error = estimate.size() * rest / (1.0 - rest) * UP;
        (rest < 1.0).then_some(estimate)
    }

    /// Some branch of the logarithm, which is the principal one at the constant term.
    pub fn ln(&self) -> Option<Self> {
        let Complex { re, im } = self.centre().map(|&part| Interval::point(part));
        let excess = &self.variation() * &Self::point(self.centre()).recip()?;
        let (order, size) = (self.terms.len(), excess.size());
        let mut sum = excess.polynomial(
            (1..order).map(|k| Interval::point(if k % 2 == 1 { 1.0 } else { -1.0 }) / Interval::point(k as f64)),
        );
        sum.error = (sum.error + (0..order).fold(1.0, |power, _| power * size) / (order as f64 * (1.0 - size))) * UP
            + UNDERFLOW;
        let modulus = (re.square() + im.square()).unary(Unary::Ln, 0).0 * Interval::point(0.5);
        (size < 1.0).then(|| &sum + &Self::constant(Complex::new(modulus, im.binary(Binary::Atan2, &re, 0).0)))
    }

    /// The principal logarithm, if the values are proved to miss its cut.
    pub fn principal_ln(&self) -> Option<Self> {
        let Complex { re, im } = self.centre();
        (re > 0.0 || im.abs() > self.spread()).then(|| self.ln())?
    }

    pub fn exp(&self) -> Self {
        let (rest, order) = (self.variation(), self.terms.len());
        let factors = (1..order).scan(Interval::ONE, |factor, k| {
            *factor = *factor / Interval::point(k as f64);
            Some(*factor)
        });
        let (mut sum, size) = (&rest.polynomial(factors.collect::<Vec<_>>()) + &Self::point(Complex::ONE), rest.size());
        let growth = if size.is_finite() { Interval::point(size).unary(Unary::Exp, 0).0.hi() } else { f64::NAN };
        sum.error = (sum.error + (1..=order).fold(growth, |tail, k| tail * size / k as f64)) * UP + UNDERFLOW;
        let Complex { re, im } = self.centre().map(|&part| Interval::point(part));
        let direction = Complex::new(Unary::Cos, Unary::Sin).map(|&part| im.unary(part, 0).0);
        &sum * &Self::constant(direction.scaled(re.unary(Unary::Exp, 0).0))
    }

    fn variation(&self) -> Self {
        let mut rest = self.clone();
        rest.terms[0] = Complex::ZERO;
        rest
    }

    /// The sum of the factors times its powers from the first on.
    fn polynomial(&self, factors: impl IntoIterator<Item = Interval, IntoIter: DoubleEndedIterator>) -> Self {
        factors.into_iter().rev().fold(Self::point(Complex::ZERO), |sum, factor| &(&sum + &Self::real(factor)) * self)
    }

    fn combined(&self, other: &Self, sign: f64) -> Self {
        let term = |of: &Self, k: usize| of.terms.get(k).copied().unwrap_or_default();
        let terms: SmallVec<_> =
            (0..self.terms.len().max(other.terms.len())).map(|k| term(self, k) + term(other, k).scaled(sign)).collect();
        let rounding = f64::EPSILON * terms.iter().map(|term: &Complex| term.taxicab()).sum::<f64>();
        Self { terms, error: (self.error + other.error + rounding) * UP }
    }
}

fn size(terms: &[Complex]) -> f64 {
    // A modulus passes over one part that is NaN, and the product with 0 does not.
    terms.iter().map(|term| term.modulus_above() + 0.0 * term.taxicab()).sum()
}

impl Add for &Series {
    type Output = Series;

    fn add(self, other: Self) -> Series {
        self.combined(other, 1.0)
    }
}

impl Sub for &Series {
    type Output = Series;

    fn sub(self, other: Self) -> Series {
        self.combined(other, -1.0)
    }
}

impl Mul for &Series {
    type Output = Series;

    fn mul(self, other: Self) -> Series {
        let (short, long) = if self.terms.len() <= other.terms.len() { (self, other) } else { (other, self) };
        let order = long.terms.len();
        let mut terms: SmallVec<[Complex; HIGHEST_ORDER]> = smallvec![Complex::ZERO; order];
        // `passed` is the size of the terms of the longer factor whose products with the current one are left out.
        let (mut dropped, mut passed, mut own) = (0.0, 0.0, 0.0);
        for (j, &factor) in short.terms.iter().enumerate() {
            terms[j..].iter_mut().zip(&long.terms).for_each(|(sum, &term)| *sum = *sum + factor * term);
            passed += size(&long.terms[order - j..order.min(order - j + 1)]);
            let modulus = size(&[factor]);
            (dropped, own) = (dropped + modulus * passed, own + modulus);
        }
        let others = size(&long.terms);
        let rounding = (short.terms.len() + 2) as f64 * f64::EPSILON * own * others;
        let error = dropped + rounding + short.error * (others + long.error) + long.error * own;
        Series { terms, error: error * UP + UNDERFLOW }
    }
}
