//! Numbers that round to nearest, with more digits or a wider exponent than a float has.
//!
//! A plain float, a [`Double`] and a [`Wide`] are all [`Digits`], one at a time or on lanes. A [`Ball`] is a complex one
//! with a bound on its error.

mod ball;
mod double;
mod functions;
mod offsets;
#[cfg(any(fuzzing, test))]
pub(crate) mod oracle;
mod wide;

use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use self::ball::{Ball, LongDisc, SLACK};
pub(crate) use self::double::Double;
pub(crate) use self::wide::Wide;
use super::complex::Complex;
use super::float::Float;

/// One number with about 106 bits and any exponent.
pub(crate) type Long = Wide<Double<f64>>;
/// One number with 53 bits and any exponent.
pub(crate) type Vast = Wide<f64>;

pub(crate) type Truth<N> = <<N as Digits>::Float as Float>::Truth;

pub(crate) trait Digits:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Neg<Output = Self>
{
    /// What it is made of.
    type Float: Float;
    /// Its kin with 53 bits, in which errors are counted.
    type Size: Size<Float = Self::Float>;
    const PARTS: usize;
    /// A sum, a product or a conversion errs by less than this share of itself, but for underflow.
    const UNIT: f64;

    fn from_parts(part: impl Fn(usize) -> Self::Float) -> Self;
    fn part(self, index: usize) -> Self::Float;
    /// The parts of the number of this kind that is nearest to `value`.
    fn parts_of(value: Long) -> [f64; 3];
    /// The number that has these parts, exactly.
    fn long(parts: [f64; 3]) -> Long;
    fn of(value: Self::Float) -> Self;
    /// Within 2⁻⁵³ of itself.
    fn rough(self) -> Self::Size;
    /// Within 2 units.
    fn inverse(self) -> Self;

    /// It errs no more than the two operations would.
    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self * factor + addend
    }

    #[inline(always)]
    fn fixed(value: f64) -> Self {
        Self::of(Float::constant(value))
    }

    #[inline(always)]
    fn near(value: Long) -> Self {
        let parts = Self::parts_of(value);
        Self::from_parts(
            #[inline(always)]
            |index| Float::constant(parts[index]),
        )
    }

    #[inline(always)]
    fn choose(truth: Truth<Self>, then: Self, otherwise: Self) -> Self {
        Self::from_parts(
            #[inline(always)]
            |index| Float::either(truth, then.part(index), otherwise.part(index)),
        )
    }

    #[inline(always)]
    fn is_negative(self) -> Truth<Self> {
        self.part(0).is_less(Float::constant(0.0))
    }

    #[inline(always)]
    fn unsigned(self) -> Self {
        Self::choose(self.is_negative(), -self, self)
    }
}

pub(crate) trait Size: Digits<Size = Self> + Div<Output = Self> {
    /// More than one operation on balls can lose by underflow.
    fn tiny() -> Self;
    fn square_root(self) -> Self;
    /// False where either is NaN.
    fn is_below(self, other: Self) -> Truth<Self>;
    /// It may overflow or underflow.
    fn to_float(self) -> Self::Float;

    #[inline(always)]
    fn times(self, factor: f64) -> Self {
        self * Self::fixed(factor)
    }

    /// `other` unless `self` is less.
    #[inline(always)]
    fn least(self, other: Self) -> Self {
        Self::choose(self.is_below(other), self, other)
    }

    /// `other` unless `self` is greater.
    #[inline(always)]
    fn most(self, other: Self) -> Self {
        Self::choose(other.is_below(self), self, other)
    }
}

impl<F: Float> Digits for F {
    type Float = F;
    type Size = F;
    const PARTS: usize = 1;
    const UNIT: f64 = f64::EPSILON / 2.0;

    #[inline(always)]
    fn from_parts(part: impl Fn(usize) -> F) -> Self {
        part(0)
    }

    #[inline(always)]
    fn part(self, _: usize) -> F {
        self
    }

    #[inline]
    fn parts_of(value: Long) -> [f64; 3] {
        [value.rough().to_float(), 0.0, 0.0]
    }

    #[inline]
    fn long(parts: [f64; 3]) -> Long {
        Long::of(parts[0])
    }

    #[inline(always)]
    fn of(value: F) -> Self {
        value
    }

    #[inline(always)]
    fn rough(self) -> F {
        self
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        F::constant(1.0) / self
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, addend: Self) -> Self {
        self.fused_with(factor, addend)
    }

    #[inline(always)]
    fn unsigned(self) -> Self {
        self.magnitude()
    }
}

impl<F: Float> Size for F {
    #[inline(always)]
    fn tiny() -> Self {
        F::constant(1e-300)
    }

    #[inline(always)]
    fn square_root(self) -> Self {
        self.root()
    }

    #[inline(always)]
    fn is_below(self, other: Self) -> F::Truth {
        self.is_less(other)
    }

    #[inline(always)]
    fn to_float(self) -> F {
        self
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        self.lesser(other)
    }

    #[inline(always)]
    fn most(self, other: Self) -> Self {
        self.greater(other)
    }
}

impl<N: Digits> Complex<N> {
    #[inline(always)]
    pub fn nought() -> Self {
        Self::new(N::fixed(0.0), N::fixed(0.0))
    }

    #[inline(always)]
    pub fn near(value: Complex<Long>) -> Self {
        Self::new(N::near(value.re), N::near(value.im))
    }

    #[inline(always)]
    pub fn rough(self) -> Complex<N::Size> {
        Complex::new(self.re.rough(), self.im.rough())
    }

    /// |re| + |im|, up to two roundings.
    #[inline(always)]
    pub fn bulk(self) -> N::Size {
        self.re.rough().unsigned() + self.im.rough().unsigned()
    }

    /// At least the modulus, up to four roundings, however small or large that is.
    #[inline(always)]
    pub fn length(self) -> N::Size {
        let Complex { re, im } = self.rough();
        (re.times_plus(re, im * im).square_root() + N::Size::tiny().square_root()).least(self.bulk())
    }

    /// self · factor + addend, to within 3.3 units of the product and 2 of the addend.
    #[inline(always)]
    pub fn times_plus(self, factor: Self, addend: Self) -> Self {
        let re = self.re.times_plus(factor.re, (-self.im).times_plus(factor.im, addend.re));
        Self::new(re, self.re.times_plus(factor.im, self.im.times_plus(factor.re, addend.im)))
    }

    #[inline(always)]
    pub fn choose(truth: Truth<N>, then: Self, otherwise: Self) -> Self {
        Self::new(N::choose(truth, then.re, otherwise.re), N::choose(truth, then.im, otherwise.im))
    }
}
