//! An interval that carries its precision, so that long formulas can be written with operators.

use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_int::IBig;

use super::BigInterval;
use crate::math::num::endpoints::Endpoints;
use crate::math::num::{Interval, Rational, Real, Unary, ranges};

/// An operation works at the greater precision of its operands.
#[derive(Clone, Debug)]
pub(crate) struct Big {
    range: BigInterval,
    bits: usize,
}

impl Big {
    pub fn new(range: BigInterval, bits: usize) -> Self {
        Self { range, bits: bits.max(super::LEAST_BITS) }
    }

    pub fn of(range: Interval) -> Self {
        Self::new(BigInterval::from_interval(range), 0)
    }

    pub fn exact(value: &Rational, bits: usize) -> Self {
        Self::new(BigInterval::from_rational(value, bits), bits)
    }

    /// `integer` · 2^−`bits`.
    pub fn from_fixed(integer: &IBig, bits: usize) -> Self {
        Self::new(BigInterval::point(integer.clone()).scaled(-(bits as i64)), bits)
    }

    /// The lower end times 2^`bits`, rounded down.
    pub fn to_fixed(&self, bits: usize) -> Option<IBig> {
        Some(self.range.scaled(bits as i64).lo.to_rational()?.0.floor())
    }

    pub fn unary(&self, op: Unary) -> Self {
        Self { range: self.range.unary(op, self.bits).0, bits: self.bits }
    }

    /// The product with 2^`exponent`.
    pub fn scaled(&self, exponent: i64) -> Self {
        Self { range: self.range.scaled(exponent), bits: self.bits }
    }

    pub fn hull(&self, other: &Self) -> Self {
        Self { range: self.range.hull(&other.range), bits: self.bits.max(other.bits) }
    }

    /// An exponent e such that every member is at most 2^e in size, unless it is empty or unbounded.
    pub fn magnitude(&self) -> Option<i64> {
        let size = self.range.mag();
        self.to_interval().is_bounded().then(|| if size.is_zero() { i64::from(i32::MIN) } else { size.top() })
    }

    pub fn enclosure(&self) -> BigInterval {
        self.range.clone()
    }

    pub fn to_interval(&self) -> Interval {
        self.range.to_interval()
    }

    pub fn ends(&self) -> Option<[Rational; 2]> {
        self.range.ends().and_then(|(lo, hi)| Some([lo?, hi?]))
    }
}

impl Neg for &Big {
    type Output = Big;

    fn neg(self) -> Big {
        Big { range: ranges::negate(&self.range), bits: self.bits }
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $body:expr),*) => {$(
        impl<Right: std::borrow::Borrow<Big>> $name<Right> for &Big {
            type Output = Big;

            fn $method(self, right: Right) -> Big {
                let right: &Big = right.borrow();
                let bits = self.bits.max(right.bits);
                Big { range: $body(&self.range, &right.range, bits), bits }
            }
        }

        impl<Right: std::borrow::Borrow<Big>> $name<Right> for Big {
            type Output = Big;

            fn $method(self, right: Right) -> Big {
                (&self).$method(right)
            }
        }
    )*};
}
operators!(Add add BigInterval::sum, Sub sub difference, Mul mul BigInterval::product, Div div BigInterval::quotient);

fn difference(left: &BigInterval, right: &BigInterval, bits: usize) -> BigInterval {
    left.sum(&ranges::negate(right), bits)
}

impl std::iter::Sum for Big {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::of(Interval::ZERO), |sum, term| sum + term)
    }
}
