//! Complex numbers whose parts are [`Linear`] forms.
//!
//! A turn and a stretch carry the slopes exactly. What is not linear is bounded by discs, since |ab| = |a|·|b|: it does
//! not depend on the angle, and does not grow with the degree of the real formula. The last two εₖ must lie in the unit
//! disc together, as `ellipsoid` leaves them.

use super::linear::{ROUNDING, SLACK, UNDERFLOW};
use super::{Lanes, Linear};

#[derive(Clone, Copy)]
pub(crate) struct Disc<L> {
    pub re: Linear<L>,
    pub im: Linear<L>,
}

impl<L: Lanes> Disc<L> {
    /// At least the distance from the centre to any member.
    ///
    /// For vectors a and b, |a·ε + b·η|² = |a|²ε² + |b|²η² + 2(a·b)εη. On a square that is at most |a|² + |b|² + 2|a·b|,
    /// and on a disc max(|a|², |b|²) + |a·b|.
    #[inline(always)]
    fn radius(self) -> L {
        let [first, second, third, fourth] = [self.dot(0, 0), self.dot(1, 1), self.dot(2, 2), self.dot(3, 3)];
        let of_square = self.dot(0, 1).abs().mul_add(L::splat(2.0), first + second).sqrt();
        let of_disc = (third.max(fourth) + self.dot(2, 3).abs()).sqrt();
        (of_square + of_disc + (self.re.doubt + self.im.doubt)).mul_add(L::splat(SLACK), L::splat(UNDERFLOW))
    }

    #[inline(always)]
    fn dot(self, first: usize, second: usize) -> L {
        self.re.slopes[first].mul_add(self.re.slopes[second], self.im.slopes[first] * self.im.slopes[second])
    }

    /// At least the sum of the absolute values of all its numbers, as those of the slopes come to 2√2 radii at most.
    #[inline(always)]
    fn size(self, radius: L) -> L {
        radius.mul_add(L::splat(3.0), self.re.centre.abs() + self.im.centre.abs())
    }

    /// The product with one number, unpaid.
    #[inline(always)]
    fn turned(self, re: L, im: L) -> Self {
        Self { re: self.re.scaled(re).added(self.im.scaled(-im)), im: self.re.scaled(im).added(self.im.scaled(re)) }
    }

    #[inline(always)]
    fn added(self, other: Self) -> Self {
        Self { re: self.re.added(other.re), im: self.im.added(other.im) }
    }

    #[inline(always)]
    fn moved_to(self, re: L, im: L) -> Self {
        Self { re: Linear { centre: re, ..self.re }, im: Linear { centre: im, ..self.im } }
    }

    /// Adds a disc of radius `rest`, and pays for the roundings.
    #[inline(always)]
    fn paid(self, rest: L, size: L) -> Self {
        Self { re: self.re.widened(rest).paid(size), im: self.im.widened(rest).paid(size) }
    }

    /// (A + a)(B + b) = (A + a)·B + A·b + a·b
    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let (radius, other_radius, zero) = (self.radius(), other.radius(), L::splat(0.0));
        let by_other = other.moved_to(zero, zero).turned(self.re.centre, self.im.centre);
        let product = self.turned(other.re.centre, other.im.centre).added(by_other);
        product.paid(radius * other_radius, self.size(radius) * other.size(other_radius))
    }

    /// (A + a)² = A² + 2A·a + a²
    #[inline(always)]
    pub fn square(self) -> Self {
        let (re, im, radius) = (self.re.centre, self.im.centre, self.radius());
        let square = self.turned(re + re, im + im).moved_to(re * re - im * im, (re + re) * im);
        square.paid(radius * radius, self.size(radius) * self.size(radius))
    }

    /// The quotient, and where the divisor is proved not to be 0.
    ///
    /// For any q, a/b = q + n/b with n = a − q·b, in which all that the two have in common cancels. If b is within r of
    /// B, and m = |B|, then 1/b is within r/(m(m − r)) of 1/B. That is computed to within 8u/m.
    #[inline(always)]
    pub fn over(self, divisor: Self) -> (Self, L::Mask) {
        let (re, im, radius, zero) = (divisor.re.centre, divisor.im.centre, divisor.radius(), L::splat(0.0));
        let norm = re.mul_add(re, im * im);
        let (modulus, share) = (norm.sqrt() * L::splat(1.0 - ROUNDING), L::splat(1.0) / norm);
        let (inverse_re, inverse_im) = (re * share, -im * share);
        let is_apart = radius.lt(modulus) & modulus.lt(L::splat(1e150));
        let stray = (radius / (modulus - radius) + L::splat(ROUNDING)) / modulus;

        let Self { re: Linear { centre: near_re, .. }, im: Linear { centre: near_im, .. } } =
            self.turned(inverse_re, inverse_im);
        let near = near_re.abs() + near_im.abs();
        let size = near.mul_add(divisor.size(radius), self.size(self.radius()));
        let excess = self.added(divisor.turned(-near_re, -near_im)).paid(zero, size);
        let excess_radius = excess.radius();
        let greatest = excess.re.centre.abs() + excess.im.centre.abs() + excess_radius;

        let step = excess.turned(inverse_re, inverse_im);
        let quotient = step.moved_to(step.re.centre + near_re, step.im.centre + near_im);
        let rest = L::select(is_apart, greatest * stray, L::splat(f64::INFINITY));
        let size = excess.size(excess_radius).mul_add(inverse_re.abs() + inverse_im.abs(), near);
        (quotient.paid(rest, size), is_apart)
    }
}
