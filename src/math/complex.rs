//! Complex numbers over any ring: floats, lanes of floats, intervals, rationals and nodes.

use std::ops::{Add, Mul, Sub};

use super::float::Float;

/// Added to a square root whose argument may have underflowed.
const ROOT_OF_UNDERFLOW: f64 = 1e-150;

pub(crate) trait Ring: Clone + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {}

impl<T: Clone + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Ring for T {}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Complex<T = f64> {
    pub re: T,
    pub im: T,
}

impl<T> Complex<T> {
    #[inline(always)]
    pub const fn new(re: T, im: T) -> Self {
        Self { re, im }
    }

    pub fn map<U>(&self, change: impl Fn(&T) -> U) -> Complex<U> {
        Complex::new(change(&self.re), change(&self.im))
    }

    pub fn try_map<U>(&self, change: impl Fn(&T) -> Option<U>) -> Option<Complex<U>> {
        Some(Complex::new(change(&self.re)?, change(&self.im)?))
    }
}

impl<T: Ring> Complex<T> {
    #[inline(always)]
    pub fn scaled(self, factor: T) -> Self {
        Self::new(self.re * factor.clone(), self.im * factor)
    }

    #[inline(always)]
    pub fn square(self) -> Self {
        let Self { re, im } = self;
        Self::new(re.clone() * re.clone() - im.clone() * im.clone(), (re.clone() + re) * im)
    }

    /// The square of the modulus.
    #[inline(always)]
    pub fn norm(self) -> T {
        self.re.clone() * self.re + self.im.clone() * self.im
    }

    /// The coefficients of p(self + δ) as a polynomial in δ, given those of p. Both start with the constant.
    pub fn expand_around(&self, coefficients: &[Self]) -> Vec<Self> {
        let mut shifted = coefficients.to_vec();
        for done in 0..shifted.len() - 1 {
            for power in (done..shifted.len() - 1).rev() {
                shifted[power] = shifted[power].clone() + self.clone() * shifted[power + 1].clone();
            }
        }
        shifted
    }
}

impl<T: Float> Complex<T> {
    #[inline(always)]
    pub fn splat(value: Complex) -> Self {
        Self::new(T::constant(value.re), T::constant(value.im))
    }

    #[inline(always)]
    pub fn modulus(self) -> T {
        self.norm().root()
    }

    /// |re| + |im|, which is at least the modulus and never underflows.
    #[inline(always)]
    pub fn taxicab(self) -> T {
        self.re.magnitude() + self.im.magnitude()
    }

    /// At least the modulus, up to two roundings, however small that is.
    #[inline(always)]
    pub fn modulus_above(self) -> T {
        (self.modulus() + T::constant(ROOT_OF_UNDERFLOW)).lesser(self.taxicab())
    }

    /// The same without a root, and up to 9% too large.
    #[inline(always)]
    pub fn octagon(self) -> T {
        let (re, im) = (self.re.magnitude(), self.im.magnitude());
        // The product with the smaller part may underflow, which the second term makes up for.
        re.greater(im) + re.lesser(im) * T::constant(0.415) + T::constant(f64::MIN_POSITIVE).lesser(re + im)
    }

    /// At most the modulus, up to two roundings, however small that is.
    #[inline(always)]
    pub fn modulus_below(self) -> T {
        (self.modulus() - T::constant(ROOT_OF_UNDERFLOW)).greater(self.re.magnitude().greater(self.im.magnitude()))
    }
}

impl Complex {
    pub const ZERO: Self = Self::new(0.0, 0.0);
    pub const ONE: Self = Self::new(1.0, 0.0);

    pub fn polar(modulus: f64, angle: f64) -> Self {
        // The platform's sine may differ between machines in its last bit; this one does not.
        Self::new(pxfm::f_cos(angle), pxfm::f_sin(angle)).scaled(modulus)
    }

    pub fn is_finite(self) -> bool {
        self.re.is_finite() && self.im.is_finite()
    }

    pub fn over(self, divisor: Self) -> Self {
        (self * Self::new(divisor.re, -divisor.im)).scaled(divisor.norm().recip())
    }

    /// One of the two square roots.
    pub fn square_root(self) -> Self {
        let larger = ((self.modulus() + self.re.abs()) / 2.0).sqrt();
        let smaller = if larger > 0.0 { self.im / (2.0 * larger) } else { 0.0 };
        if self.re >= 0.0 { Self::new(larger, smaller) } else { Self::new(smaller, larger) }
    }
}

impl<T: Ring> Add for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.re + other.re, self.im + other.im)
    }
}

impl<T: Ring> Sub for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.re - other.re, self.im - other.im)
    }
}

impl<T: Ring> Mul for Complex<T> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let re = self.re.clone() * other.re.clone() - self.im.clone() * other.im.clone();
        Self::new(re, self.re * other.im + self.im * other.re)
    }
}
