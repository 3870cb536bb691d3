//! Exact rational numbers.

use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use dashu_base::{BitTest, DivRem, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Interval;
use super::rounding::{div_rd, div_ru};
use crate::base::limits::EXACT_BITS;

const MANTISSA_BITS: usize = f64::MANTISSA_DIGITS as usize;
/// The least positive `f64` is 2 to this power.
const LEAST_EXPONENT: i64 = -1074;

/// A rational number in lowest terms. As with integers, dividing by zero panics.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Rational(pub(super) RBig);

impl Rational {
    /// 0.
    pub const fn zero() -> Self {
        Self(RBig::ZERO)
    }

    /// 1.
    pub const fn one() -> Self {
        Self(RBig::ONE)
    }

    /// The quotient of two integers, of which the second is not 0.
    pub fn ratio(numerator: i64, denominator: i64) -> Self {
        Self(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    /// The exact value of a finite `f64`.
    pub fn from_f64(x: f64) -> Option<Self> {
        let (mantissa, exponent) = dashu_base::FloatEncoding::decode(x).ok()?;
        Some(Self::dyadic(mantissa.into(), exponent.into()))
    }

    /// `mantissa` · 2^`exponent`.
    pub(super) fn dyadic(mantissa: IBig, exponent: i64) -> Self {
        let Some(zeros) = mantissa.trailing_zeros() else { return Self::zero() };
        let (mantissa, exponent) = (mantissa >> zeros, exponent + zeros as i64);
        let shift = exponent.unsigned_abs() as usize;
        Self(if exponent >= 0 { (mantissa << shift).into() } else { RBig::from_parts(mantissa, UBig::ONE << shift) })
    }

    /// 2^`exponent`.
    pub fn power_of_two(exponent: i64) -> Self {
        Self::dyadic(IBig::ONE, exponent)
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether it is 1.
    pub fn is_one(&self) -> bool {
        self.0.is_one()
    }

    /// Whether its denominator is 1.
    pub fn is_integer(&self) -> bool {
        self.0.is_int()
    }

    /// Whether it is an odd integer.
    pub fn is_odd(&self) -> bool {
        self.is_integer() && self.0.numerator().trailing_zeros() == Some(0)
    }

    /// Whether it is below 0.
    pub fn is_negative(&self) -> bool {
        self.0.sign() == Sign::Negative
    }

    /// Whether it is above 0.
    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    /// The absolute value.
    pub fn abs(&self) -> Self {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }

    /// The least integer that is not below it.
    pub fn ceil(&self) -> Self {
        Self(self.0.ceil().into())
    }

    /// The nearest integer, with ties away from 0.
    pub fn round(&self) -> Self {
        Self(self.0.round().into())
    }

    /// The reciprocal, unless it is 0.
    pub fn recip(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::one() / self)
    }

    /// The power, unless it divides by 0 or is surely too long to be kept exact. 0⁰ is 1.
    pub fn powi(&self, exponent: i64) -> Option<Self> {
        let count = usize::try_from(exponent.unsigned_abs()).ok()?;
        if (self.bits() - 1).checked_mul(count)? > EXACT_BITS {
            return None;
        }
        // The powers of 0 and ±1 repeat.
        let count = if self.bits() == 1 && count > 2 { 2 - count % 2 } else { count };
        let power = Self(self.0.pow(count as isize));
        if exponent < 0 { power.recip() } else { Some(power) }
    }

    /// The non-negative root of a positive `degree`, if it is rational.
    pub fn root(&self, degree: usize) -> Option<Self> {
        let root_of = |n: &UBig| {
            if n.bit_len() <= degree {
                return (n.bit_len() <= 1).then(|| n.clone());
            }
            Some(n.nth_root(degree)).filter(|root| root.pow(degree) == *n)
        };
        let numerator = root_of(self.0.numerator().as_ubig()?)?;
        Some(Self(RBig::from_parts(numerator.into(), root_of(self.0.denominator())?)))
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        if self.is_integer() { self.0.numerator().try_into().ok() } else { None }
    }

    /// The nearest `f64`: an estimate, not an enclosure.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The length of the longer of numerator and denominator, which is at least 1.
    pub fn bits(&self) -> usize {
        bit_length(self.0.numerator()).max(self.0.denominator().bit_len())
    }

    /// An integer within 1 of log₂|self|, for a number other than 0 of any size.
    pub fn log2_estimate(&self) -> i64 {
        bit_length(self.0.numerator()) as i64 - self.0.denominator().bit_len() as i64
    }

    /// The numerator, which carries the sign.
    pub fn numerator(&self) -> Self {
        Self(self.0.numerator().clone().into())
    }

    /// The denominator, which is positive.
    pub fn denominator(&self) -> Self {
        Self(self.0.denominator().clone().into())
    }

    /// The greatest number of which both are integer multiples, or 0 if both are 0.
    pub fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).abs();
        }
        let (p, q) = (self.0.denominator(), other.0.denominator());
        Self(RBig::from_parts(self.0.numerator().gcd(other.0.numerator()).into(), p / p.gcd(q) * q))
    }

    /// The least positive integer multiple of both, or 0 if either is 0.
    pub fn lcm(&self, other: &Self) -> Self {
        if self.is_zero() { Self::zero() } else { (self / self.gcd(other) * other).abs() }
    }

    /// The tightest enclosure.
    pub fn enclose(&self) -> Interval {
        let (numerator, denominator) = (self.0.numerator(), self.0.denominator());
        if let (Ok(p), Ok(q)) = (i64::try_from(numerator), u64::try_from(denominator))
            && (p.unsigned_abs() | q) >> MANTISSA_BITS == 0
        {
            return Interval::new(div_rd(p as f64, q as f64), div_ru(p as f64, q as f64));
        }
        // The quotient gets at least 53 bits, so the remainder lies below the last place.
        let shift = MANTISSA_BITS as i64 - self.log2_estimate();
        let (quotient, remainder) =
            (numerator.unsigned_abs() << shift.max(0) as usize).div_rem(denominator << (-shift).max(0) as usize);
        let size = enclose_dyadic(&quotient, -shift, !remainder.is_zero());
        if self.is_negative() { -size } else { size }
    }
}

/// The length in bits of the absolute value.
pub(super) fn bit_length(n: &IBig) -> usize {
    let words = n.as_sign_words().1;
    words.last().map_or(0, |top| words.len() * dashu_int::Word::BITS as usize - top.leading_zeros() as usize)
}

/// The tightest enclosure of a positive `mantissa` · 2^`exponent`, plus less than one last place if `inexact`.
pub(super) fn enclose_dyadic(mantissa: &UBig, exponent: i64, inexact: bool) -> Interval {
    let top = exponent + mantissa.bit_len() as i64;
    if top > i64::from(f64::MAX_EXP) {
        return Interval::new(f64::MAX, f64::INFINITY);
    }
    if top <= LEAST_EXPONENT {
        return Interval::new(0.0, 0f64.next_up());
    }
    let last_place = (top - MANTISSA_BITS as i64).max(LEAST_EXPONENT);
    let dropped = (last_place - exponent).max(0) as usize;
    let kept = (mantissa >> dropped) << (exponent - last_place).max(0) as usize;
    let kept = u64::try_from(kept).expect("at most 53 bits are kept");
    // The leading bit of a normal number carries into the exponent field.
    let lo = f64::from_bits((((last_place - LEAST_EXPONENT) as u64) << (MANTISSA_BITS - 1)) + kept);
    let inexact = inexact || mantissa.trailing_zeros().is_some_and(|zeros| zeros < dropped);
    Interval::new(lo, if inexact { lo.next_up() } else { lo })
}

impl From<UBig> for Rational {
    fn from(integer: UBig) -> Self {
        Self(integer.into())
    }
}

impl From<i64> for Rational {
    fn from(n: i64) -> Self {
        Self(n.into())
    }
}

impl Neg for Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        Rational(-self.0)
    }
}

impl Neg for &Rational {
    type Output = Rational;

    fn neg(self) -> Rational {
        -self.clone()
    }
}

macro_rules! operator {
    ($name:ident $method:ident $(, $assign_name:ident $assign:ident)?) => {
        operator!(@one $name $method, Rational, Rational);
        operator!(@one $name $method, Rational, &Rational);
        operator!(@one $name $method, &Rational, Rational);
        operator!(@one $name $method, &Rational, &Rational);
        $(impl<T: std::borrow::Borrow<Rational>> $assign_name<T> for Rational {
            fn $assign(&mut self, other: T) {
                *self = (&*self).$method(other.borrow());
            }
        })?
    };
    (@one $name:ident $method:ident, $left:ty, $right:ty) => {
        impl $name<$right> for $left {
            type Output = Rational;

            fn $method(self, other: $right) -> Rational {
                Rational($name::$method(&self.0, &other.0))
            }
        }
    };
}

operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div);

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::zero(), Add::add)
    }
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0.numerator())?;
        if self.is_integer() { Ok(()) } else { write!(f, "/{}", self.0.denominator()) }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
