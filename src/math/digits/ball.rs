//! Complex numbers with a running bound on their error.
//!
//! A rotated disc is a disc, so a conformal map widens a ball by just its derivative. A real number is a ball whose
//! centre is real. One that may be undefined has a radius that is infinite or NaN, which every operation passes on.

use super::{Digits, Long, Size, Truth, Vast};
use crate::math::complex::Complex;
use crate::math::num::{BigInterval, Interval};

/// 1 + 32u, which makes up for the roundings in a bound that is built from sums and products of positive numbers.
pub(crate) const SLACK: f64 = 1.0 + 16.0 * f64::EPSILON;

#[derive(Clone, Copy)]
pub(crate) struct Ball<N: Digits> {
    pub centre: Complex<N>,
    pub radius: N::Size,
    /// At least the modulus of the centre, up to four roundings, but only if the ball is [measured](Self::measured).
    pub size: N::Size,
}

/// A big complex number, cut short. Each part of the centre errs by 2⁻¹⁰⁵ of itself, beside the radius.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LongDisc {
    pub centre: Complex<Long>,
    pub radius: Vast,
}

impl LongDisc {
    pub fn around([re, im]: [&BigInterval; 2]) -> Self {
        let part = |value: &BigInterval| match value.leading_bits() {
            Some([(low, exponent), (width, scale)]) => {
                (Long::of_integer(low, exponent), Long::of_integer(width, scale).rough())
            }
            None => (Long::fixed(0.0), Vast::fixed(f64::INFINITY)),
        };
        let ((re, across), (im, up)) = (part(re), part(im));
        Self { centre: Complex::new(re, im), radius: (across + up).times(SLACK) }
    }

    pub fn is_known(&self) -> bool {
        self.radius.part(0).is_finite()
    }

    /// With a radius that also covers the rounding of the centre to `N`.
    pub fn loosened<N: Digits>(self) -> Self {
        Self { radius: (self.radius + self.centre.bulk().times(1.5 * N::UNIT)).times(SLACK), ..self }
    }

    /// Enclosures of the two parts, whatever the centre was rounded from.
    pub fn parts(self) -> [Interval; 2] {
        [self.centre.re, self.centre.im].map(|part| Self::enclosure(part.rough().to_float(), self.radius.to_float()))
    }

    /// Holds what lies within `radius` of a number that rounds to `middle`. Both may have underflowed.
    #[inline]
    pub fn enclosure(middle: f64, radius: f64) -> Interval {
        let reach = (radius + 2.0 * f64::EPSILON * middle.abs()) * SLACK + 1e-300;
        if reach < f64::INFINITY { Interval::new(middle - reach, middle + reach) } else { Interval::ENTIRE }
    }
}

impl<N: Digits> Ball<N> {
    /// The floats that one takes.
    pub const PARTS: usize = 2 * N::PARTS + 2 * N::Size::PARTS;

    #[inline(always)]
    pub fn new(centre: Complex<N>, radius: N::Size) -> Self {
        Self { centre, radius, size: radius }
    }

    /// The disc's radius must cover the rounding of its centre.
    #[inline(always)]
    pub fn near(disc: LongDisc) -> Self {
        let radius = N::Size::near(disc.radius.lengthened()) + N::Size::tiny();
        Self::new(Complex::near(disc.centre), radius).measured()
    }

    /// Pays for roundings of `units` times `size`, and for those of the radius itself.
    #[inline(always)]
    pub(super) fn paid(centre: Complex<N>, radius: N::Size, size: N::Size, units: f64) -> Self {
        let rounding = size.times_plus(N::Size::fixed(units * N::UNIT * SLACK), N::Size::tiny());
        Self::new(centre, radius.times_plus(N::Size::fixed(SLACK), rounding))
    }

    #[inline(always)]
    pub fn measured(self) -> Self {
        Self { size: self.centre.length(), ..self }
    }

    #[inline(always)]
    pub fn measured_as_real(self) -> Self {
        Self { size: self.centre.bulk(), ..self }
    }

    #[inline(always)]
    pub fn choose(truth: Truth<N>, then: Self, otherwise: Self) -> Self {
        let radius = N::Size::choose(truth, then.radius, otherwise.radius);
        Self::new(Complex::choose(truth, then.centre, otherwise.centre), radius)
    }

    /// Where `truth` does not hold, it may be anything or nothing.
    #[inline(always)]
    pub fn only_where(self, truth: Truth<N>) -> Self {
        Self { radius: N::Size::choose(truth, self.radius, N::Size::fixed(f64::INFINITY)), ..self }
    }

    #[inline(always)]
    pub fn is_known(self) -> Truth<N> {
        self.radius.is_below(N::Size::fixed(f64::INFINITY))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let centre = self.centre + other.centre;
        Self::paid(centre, self.radius + other.radius, centre.bulk(), 1.0)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        let centre = self.centre - other.centre;
        Self::paid(centre, self.radius + other.radius, centre.bulk(), 1.0)
    }

    /// Both must be measured, and the product is. Its centre errs by √5 units.
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let (a, b, size) = (self.centre, other.centre, self.size * other.size);
        let centre = Complex::new(a.re.times_plus(b.re, -(a.im * b.im)), a.re.times_plus(b.im, a.im * b.re));
        let radius = self.size.times_plus(other.radius, (other.size + other.radius) * self.radius);
        Self::paid(centre, radius, size, 2.5).with_size(size)
    }

    /// The same for one factor.
    #[inline(always)]
    pub fn square(self) -> Self {
        let (Complex { re, im }, size) = (self.centre, self.size * self.size);
        let centre = Complex::new(re.times_plus(re, -(im * im)), (re + re) * im);
        Self::paid(centre, (self.size + self.size + self.radius) * self.radius, size, 2.5).with_size(size)
    }

    #[inline(always)]
    fn with_size(self, size: N::Size) -> Self {
        Self { size: size.times_plus(N::Size::fixed(SLACK), N::Size::tiny()), ..self }
    }

    /// The squared modulus of a measured ball.
    #[inline(always)]
    pub fn norm(self) -> Self {
        let Complex { re, im } = self.centre;
        let norm = re.times_plus(re, im * im);
        let radius = (self.size + self.size + self.radius) * self.radius;
        Self::paid(Complex::new(norm, N::fixed(0.0)), radius, norm.rough(), 2.0)
    }

    /// If b is within r of B, and m = |B|, then 1/b is within r/(m(m − r)) of 1/B.
    #[inline(always)]
    pub fn inverse(self) -> Self {
        let Complex { re, im } = self.centre;
        let (norm, floor) = (re.times_plus(re, im * im), N::Size::tiny().square_root());
        let (share, modulus) = (norm.inverse(), norm.rough().square_root().times(1.0 / SLACK));
        // Between these ends nothing underflows that would count.
        let is_apart = self.radius.is_below(modulus)
            & floor.times(1e20).is_below(modulus)
            & (modulus * floor).is_below(N::Size::fixed(1e-20));
        let size = share.rough() * modulus.times(SLACK);
        let radius = self.radius * size / (modulus - self.radius);
        Self::paid(Complex::new(re * share, -im * share), radius.times(SLACK), size, 6.0).only_where(is_apart)
    }

    /// Where a real ball is proved positive, and where negative.
    #[inline(always)]
    pub fn signs(self) -> [Truth<N>; 2] {
        let (value, radius) = (self.centre.re.rough(), self.radius.times(SLACK));
        [radius.is_below(value), radius.is_below(-value)]
    }

    /// The lesser of two real balls.
    #[inline(always)]
    pub fn least(self, other: Self) -> Self {
        let gap = self.minus(other);
        let lesser = Self::choose(gap.centre.re.is_negative(), self, other);
        let is_clear = gap.radius.times(SLACK).is_below(gap.centre.re.rough().unsigned());
        Self::new(lesser.centre, N::Size::choose(is_clear, lesser.radius, gap.radius))
    }

    /// The narrower of two balls around one number.
    #[inline(always)]
    pub fn better(self, other: Self) -> Self {
        Self::choose(self.is_known(), Self::choose(other.radius.is_below(self.radius), other, self), other)
    }

    /// Widened by all that a member of `slope` makes of a distance.
    #[inline(always)]
    pub fn spread(self, slope: Self, distance: N::Size) -> Self {
        let reach = (slope.centre.length() + slope.radius).times_plus(distance, self.radius);
        Self::new(self.centre, reach.times_plus(N::Size::fixed(SLACK), N::Size::tiny()))
    }

    /// All numbers that are no larger than some member.
    #[inline(always)]
    pub fn around(self) -> Self {
        Self::new(Complex::nought(), (self.centre.bulk() + self.radius).times(SLACK))
    }
}
