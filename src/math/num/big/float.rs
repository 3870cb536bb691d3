//! Binary floating-point numbers of any length, with directed rounding.

use std::cmp::Ordering;
use std::ops::Neg;

use dashu_base::{Abs, AbsOrd, DivRem, FloatEncoding, Sign, SquareRootRem, UnsignedAbs};
use dashu_int::IBig;

use crate::math::num::endpoints::End;
use crate::math::num::rational::{bit_length, enclose_dyadic};
use crate::math::num::{Direction, Rational};

/// Numbers overflow at 2 to this power, and underflow at its reciprocal.
pub(super) const EXPONENT_RANGE: i64 = 1 << 40;
/// The exponent of the infinities, which makes them compare as the largest numbers.
const INFINITE: i64 = 1 << 60;

/// `mantissa` · 2^`exponent`, or an infinity. The mantissa is odd, or both are 0.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct BigFloat {
    mantissa: IBig,
    exponent: i64,
}

impl BigFloat {
    pub const ZERO: Self = Self { mantissa: IBig::ZERO, exponent: 0 };
    pub const ONE: Self = Self { mantissa: IBig::ONE, exponent: 0 };
    pub const INFINITY: Self = Self { mantissa: IBig::ONE, exponent: INFINITE };
    pub const NEG_INFINITY: Self = Self { mantissa: IBig::NEG_ONE, exponent: INFINITE };

    fn exact(mantissa: IBig, exponent: i64) -> Self {
        match mantissa.trailing_zeros() {
            None => Self::ZERO,
            Some(0) => Self { mantissa, exponent },
            Some(zeros) => Self { mantissa: mantissa >> zeros, exponent: exponent + zeros as i64 },
        }
    }

    fn new(mantissa: IBig, exponent: i64, bits: usize, direction: Direction) -> Self {
        let dropped = bit_length(&mantissa).saturating_sub(bits);
        // Shifting rounds down.
        let kept = match direction {
            _ if dropped == 0 => mantissa,
            Direction::Down => mantissa >> dropped,
            Direction::Up => -(-mantissa >> dropped),
        };
        Self::exact(kept, exponent + dropped as i64).limited(EXPONENT_RANGE, direction)
    }

    /// Rounds a number that is above 2^`range` or below 2^−`range` in size to one of those, to 0 or to an infinity.
    pub fn limited(self, range: i64, direction: Direction) -> Self {
        if self.is_zero() || !self.is_finite() || (1 - range..=range).contains(&self.top()) {
            return self;
        }
        let away = self.is_negative() == (direction == Direction::Down);
        match (self.top() > 0, away) {
            (true, true) => self.signed_power(INFINITE),
            (true, false) => self.signed_power(range),
            (false, true) => self.signed_power(-range),
            (false, false) => Self::ZERO,
        }
    }

    /// 2^`exponent`, with the sign of this number.
    fn signed_power(&self, exponent: i64) -> Self {
        Self::exact(self.mantissa.signum(), exponent)
    }

    pub fn rounded(&self, bits: usize, direction: Direction) -> Self {
        Self::new(self.mantissa.clone(), self.exponent, bits, direction)
    }

    /// The product with 2^`exponent`.
    pub fn scaled(&self, exponent: i64, direction: Direction) -> Self {
        if !self.is_finite() {
            return self.clone();
        }
        Self::exact(self.mantissa.clone(), self.exponent + exponent).limited(EXPONENT_RANGE, direction)
    }

    /// The least n with |self| < 2ⁿ. That of 0 is below every other.
    pub fn top(&self) -> i64 {
        if self.is_zero() { -INFINITE } else { self.exponent + bit_length(&self.mantissa) as i64 }
    }

    pub fn is_zero(&self) -> bool {
        self.mantissa.is_zero()
    }

    pub fn is_negative(&self) -> bool {
        self.mantissa.sign() == Sign::Negative
    }

    pub fn is_positive(&self) -> bool {
        !self.is_negative() && !self.is_zero()
    }

    pub fn abs(&self) -> Self {
        Self { mantissa: self.mantissa.clone().abs(), exponent: self.exponent }
    }

    /// The sum, which must not be of opposite infinities.
    pub fn add(&self, other: &Self, bits: usize, direction: Direction) -> Self {
        let (large, small) = if self.top() >= other.top() { (self, other) } else { (other, self) };
        if small.is_zero() || !large.is_finite() {
            return large.rounded(bits, direction);
        }
        // Of a term below both the other's last bit and the result's, only the sign matters.
        let negligible = large.exponent.min(large.top() - bits as i64) - 2;
        let stand_in = small.signed_power(negligible);
        let small = if small.top() < negligible { &stand_in } else { small };
        let (high, low) = if large.exponent >= small.exponent { (large, small) } else { (small, large) };
        let sum = (&high.mantissa << (high.exponent - low.exponent) as usize) + &low.mantissa;
        Self::new(sum, low.exponent, bits, direction)
    }

    /// The product, where 0·∞ is 0.
    pub fn mul(&self, other: &Self, bits: usize, direction: Direction) -> Self {
        let mantissa = &self.mantissa * &other.mantissa;
        if self.is_finite() && other.is_finite() {
            Self::new(mantissa, self.exponent + other.exponent, bits, direction)
        } else {
            Self::exact(mantissa.signum(), INFINITE)
        }
    }

    /// A product of finite numbers, rounded down and up.
    pub fn product_bounds(&self, other: &Self, bits: usize) -> [Self; 2] {
        let (mantissa, exponent) = (&self.mantissa * &other.mantissa, self.exponent + other.exponent);
        [
            Self::new(mantissa.clone(), exponent, bits, Direction::Down),
            Self::new(mantissa, exponent, bits, Direction::Up),
        ]
    }

    /// The quotient by a non-negative number, which must not be 0/0 or ∞/∞.
    pub fn div(&self, other: &Self, bits: usize, direction: Direction) -> Self {
        if !self.is_finite() || other.is_zero() {
            return self.signed_power(INFINITE);
        }
        if !other.is_finite() {
            return Self::ZERO;
        }
        let shift = (bits + 1 + bit_length(&other.mantissa)).saturating_sub(bit_length(&self.mantissa));
        let (quotient, remainder) = (&self.mantissa << shift).div_rem(&other.mantissa);
        // One more bit stands for the remainder.
        let exponent = self.exponent - other.exponent - shift as i64 - 1;
        Self::new((quotient << 1) + remainder.signum(), exponent, bits, direction)
    }

    /// The root of a non-negative number.
    pub fn sqrt(&self, bits: usize, direction: Direction) -> Self {
        if !self.is_finite() || self.is_zero() {
            return self.clone();
        }
        let shift = (2 * bits + 2).saturating_sub(bit_length(&self.mantissa)) as i64;
        let shift = shift + (self.exponent - shift).rem_euclid(2);
        let (root, remainder) = ((&self.mantissa).unsigned_abs() << shift as usize).sqrt_rem();
        let root = (IBig::from(root) << 1) + IBig::from(!remainder.is_zero());
        Self::new(root, (self.exponent - shift) / 2 - 1, bits, direction)
    }

    /// The value, if it is an integer that fits.
    pub fn to_i64(&self) -> Option<i64> {
        (self.exponent >= 0 && self.top() < 64)
            .then(|| i64::try_from(&self.mantissa).ok().map(|m| m << self.exponent))?
    }

    pub fn to_f64(&self, direction: Direction) -> f64 {
        if self.is_zero() {
            return 0.0;
        }
        let size = enclose_dyadic(&(&self.mantissa).unsigned_abs(), self.exponent, false);
        let away = !self.is_finite() || self.is_negative() == (direction == Direction::Down);
        let size = if away { size.hi() } else { size.lo() };
        if self.is_negative() { -size } else { size }
    }

    /// Its first 112 bits, rounded down, and their exponent. It must be finite.
    pub fn leading_bits(&self) -> (i128, i64) {
        let dropped = bit_length(&self.mantissa).saturating_sub(112);
        (i128::try_from(&(&self.mantissa >> dropped)).unwrap_or(0), self.exponent + dropped as i64)
    }

    /// A bound on the length of its numerator and denominator.
    pub fn rational_bits(&self) -> u64 {
        self.exponent.unsigned_abs() + bit_length(&self.mantissa) as u64
    }

    /// The value of a finite number, which takes as much memory as its exponent is large.
    pub fn to_rational(&self) -> Option<Rational> {
        self.is_finite().then(|| Rational::dyadic(self.mantissa.clone(), self.exponent))
    }
}

impl End for BigFloat {
    fn is_finite(&self) -> bool {
        self.exponent != INFINITE
    }

    fn floor(&self) -> Self {
        if self.exponent >= 0 {
            return self.clone();
        }
        let dropped = self.exponent.unsigned_abs().min(bit_length(&self.mantissa) as u64);
        Self::exact(&self.mantissa >> dropped as usize, 0)
    }

    fn round(&self) -> Self {
        if self.exponent >= 0 {
            self.clone()
        } else if self.top() < 0 {
            Self::ZERO
        } else {
            let halves = (&self.mantissa).unsigned_abs() >> (-self.exponent - 1) as usize;
            Self::exact(IBig::from_parts(self.mantissa.sign(), (halves + 1u8) >> 1), 0)
        }
    }

    fn is_odd(&self) -> bool {
        self.exponent == 0 && !self.is_zero()
    }
}

impl Ord for BigFloat {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.is_negative() != other.is_negative() {
            return other.is_negative().cmp(&self.is_negative());
        }
        let by_size = self.top().cmp(&other.top()).then_with(|| match self.exponent - other.exponent {
            shift @ 0.. => (&self.mantissa << shift as usize).abs_cmp(&other.mantissa),
            shift => self.mantissa.abs_cmp(&(&other.mantissa << -shift as usize)),
        });
        if self.is_negative() { by_size.reverse() } else { by_size }
    }
}

impl PartialOrd for BigFloat {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for BigFloat {
    type Output = Self;

    fn neg(self) -> Self {
        Self { mantissa: -self.mantissa, exponent: self.exponent }
    }
}

impl From<IBig> for BigFloat {
    fn from(n: IBig) -> Self {
        Self::exact(n, 0)
    }
}

impl From<f64> for BigFloat {
    fn from(x: f64) -> Self {
        match x.decode() {
            Ok((mantissa, exponent)) => Self::exact(mantissa.into(), exponent.into()),
            Err(_) if x < 0.0 => Self::NEG_INFINITY,
            Err(_) => Self::INFINITY,
        }
    }
}
