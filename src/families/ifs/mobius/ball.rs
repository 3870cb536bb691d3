//! Complex numbers that are known to lie in a disc. A product of those does not grow as one of boxes does.

use std::ops::{Add, Mul, Sub};

use crate::families::pressure::Series;
use crate::math::complex::Complex;
use crate::math::num::{Big, Interval};

/// Covers the rounding of a radius, and what it may lose by underflow.
const UP: f64 = 1.0 + 16.0 * f64::EPSILON;
const UNDERFLOW: f64 = 1e-300;

/// Nothing is known of it unless its radius is finite.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub centre: Complex,
    pub radius: f64,
}

/// An enclosure of a complex number, in floats or in big numbers.
pub(super) trait Enclosure: Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// `factor` · 2^`exponent`.
    fn dyadic(factor: f64, exponent: i64) -> Self;
    fn conjugate(&self) -> Self;
    fn reciprocal(&self) -> Self;
}

impl Ball {
    pub fn around(sides: Complex<Interval>) -> Self {
        let disc = Series::constant(sides);
        Self { centre: disc.centre(), radius: disc.error }
    }

    pub fn series(self) -> Series {
        Series::disc(self.centre, self.radius)
    }

    /// Bounds the modulus from above.
    #[inline]
    pub fn size(self) -> f64 {
        (self.centre.modulus_above() + self.radius) * UP
    }

    #[inline]
    pub fn widened(self, amount: f64) -> Self {
        Self { radius: (self.radius + amount) * UP, ..self }
    }

    #[inline]
    pub fn is_bounded(self) -> bool {
        (self.centre.taxicab() + self.radius).is_finite()
    }

    pub fn sides(self) -> Complex<Interval> {
        self.series().sides()
    }

    #[inline]
    fn rounded(centre: Complex, radius: f64) -> Self {
        Self { centre, radius: (radius + 0.5 * f64::EPSILON * centre.taxicab()) * UP }
    }
}

impl Add for Ball {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.centre + other.centre, self.radius + other.radius)
    }
}

impl Sub for Ball {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::rounded(self.centre - other.centre, self.radius + other.radius)
    }
}

impl Mul for Ball {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (a, b) = (self.centre.modulus_above(), other.centre.modulus_above());
        let radius = a * other.radius + (b + other.radius) * self.radius + 1.5 * f64::EPSILON * a * b;
        Self { centre: self.centre * other.centre, radius: radius * UP + UNDERFLOW }
    }
}

impl Enclosure for Ball {
    #[inline]
    fn dyadic(factor: f64, exponent: i64) -> Self {
        let power = |exponent: i64| f64::from_bits(((1023 + exponent) as u64) << 52);
        match exponent {
            -900..=900 => Self { centre: Complex::new(factor * power(exponent), 0.0), radius: 0.0 },
            _ => Self {
                centre: Complex::ZERO,
                radius: if exponent < 0 { factor.abs() * power(-900) } else { f64::INFINITY },
            },
        }
    }

    #[inline]
    fn conjugate(&self) -> Self {
        Self { centre: Complex::new(self.centre.re, -self.centre.im), ..*self }
    }

    /// |1/z − 1/c| is |z − c|/(|z| · |c|).
    #[inline]
    fn reciprocal(&self) -> Self {
        let modulus = self.centre.modulus_below() / UP;
        let radius = (self.radius / (modulus - self.radius) + 4.0 * f64::EPSILON) / modulus * UP;
        let is_regular = modulus > self.radius && (1e-140..1e140).contains(&modulus);
        Self { centre: Complex::ONE.over(self.centre), radius: if is_regular { radius } else { f64::INFINITY } }
    }
}

impl Enclosure for Complex<Big> {
    fn dyadic(factor: f64, exponent: i64) -> Self {
        Self::new(Big::of(Interval::point(factor)).scaled(exponent), Big::of(Interval::ZERO))
    }

    fn conjugate(&self) -> Self {
        Self::new(self.re.clone(), -&self.im)
    }

    fn reciprocal(&self) -> Self {
        self.conjugate().scaled(Big::of(Interval::ONE) / self.clone().norm())
    }
}
