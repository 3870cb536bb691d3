//! Centred forms without a range, for the loops that have no use for one. They cost a fifth as much.
//!
//! A number lies within `doubt` of centre + Σ slopeₖ·εₖ, where each εₖ is from −1 to 1. Everything is computed by
//! rounding to nearest, and `paid` accounts for that. A form with a part that is not finite says nothing, and every
//! operation passes such a part on. All but the few cheap operations are those of [`Centred`].

use super::{Arithmetic, Centred, Lanes, Range, Ranges, outlined};
use crate::math::num::{Interval, Unary};

/// The εₖ of a loop.
pub(crate) const SYMBOLS: usize = 4;

/// 8u, where u = 2⁻⁵³. No operation errs by more than this share of the size that it gives to `paid`.
pub(super) const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// 1 + 128u, which makes up for the roundings in a bound that is built from sums and products of positive numbers.
pub(super) const SLACK: f64 = 1.0 + 64.0 * f64::EPSILON;
/// More than a step can lose by underflow, even in a sum of squares. Its cube is still a normal float.
pub(super) const UNDERFLOW: f64 = 1e-100;

#[derive(Clone, Copy)]
pub(crate) struct Linear<L> {
    pub centre: L,
    pub slopes: [L; SYMBOLS],
    pub doubt: L,
}

impl<L: Lanes> Linear<L> {
    #[inline(always)]
    pub fn of_centred(Centred { centre, slopes, doubt, .. }: Centred<L, SYMBOLS>) -> Self {
        Self { centre, slopes, doubt }
    }

    #[inline(always)]
    pub fn centred(self) -> Centred<L, SYMBOLS> {
        let (reach, zero) = (self.reach(), L::splat(0.0));
        let rounding = L::select(reach.eq(zero), zero, self.centre.abs() * L::splat(ROUNDING));
        let reach = reach.mul_add(L::splat(SLACK), rounding);
        let (is_finite, whole) =
            ((self.centre.abs() + reach).lt(L::splat(f64::MAX)), Range::constant(Interval::ENTIRE));
        let range = Range::select(is_finite, Range { lo: self.centre - reach, hi: self.centre + reach }, whole);
        let Self { centre, slopes, doubt } = Self::select(is_finite, self, Self::around(zero, whole.hi));
        Centred { range, centre, slopes, doubt }
    }

    #[inline(always)]
    fn around(centre: L, doubt: L) -> Self {
        Self { centre, slopes: [L::splat(0.0); SYMBOLS], doubt }
    }

    /// How far the number can be from its centre, up to rounding.
    #[inline(always)]
    fn reach(self) -> L {
        let [a, b, c, d] = self.slopes;
        (a.abs() + b.abs()) + (c.abs() + d.abs()) + self.doubt
    }

    /// Accounts for the roundings of the centre and the slopes, whose terms add up to `size`, and of the doubt itself.
    #[inline(always)]
    pub(super) fn paid(self, size: L) -> Self {
        let rounding = size.mul_add(L::splat(ROUNDING), L::splat(UNDERFLOW));
        Self { doubt: self.doubt.mul_add(L::splat(SLACK), rounding), ..self }
    }

    /// Unpaid, like [`added`](Self::added).
    #[inline(always)]
    pub(super) fn scaled(self, factor: L) -> Self {
        let [a, b, c, d] = self.slopes;
        let slopes = [a * factor, b * factor, c * factor, d * factor];
        Self { centre: self.centre * factor, slopes, doubt: self.doubt * factor.abs() }
    }

    #[inline(always)]
    pub(super) fn added(self, other: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (self.slopes, other.slopes);
        Self {
            centre: self.centre + other.centre,
            slopes: [a + e, b + f, c + g, d + h],
            doubt: self.doubt + other.doubt,
        }
    }

    #[inline(always)]
    pub(super) fn widened(self, doubt: L) -> Self {
        Self { doubt: self.doubt + doubt, ..self }
    }
}

macro_rules! through_centred {
    ($($method:ident($($other:ident)?)),*) => {$(
        #[inline(always)]
        fn $method(self $(, $other: Self)?) -> Self {
            outlined!(L, Self::of_centred(self.centred().$method($($other.centred())?)))
        }
    )*};
}

impl<L: Lanes> Arithmetic<L> for Linear<L> {
    /// It lies in memory as a centred form does, and leaves the range as it is.
    const PARTS: usize = Centred::<L, SYMBOLS>::PARTS;

    #[inline(always)]
    fn load(part: impl Fn(usize) -> Range<L>) -> Self {
        let (middle, first, second) = (part(1), part(2), part(3));
        Self { centre: middle.lo, slopes: [first.lo, first.hi, second.lo, second.hi], doubt: middle.hi }
    }

    #[inline(always)]
    fn store(self, mut part: impl FnMut(usize, Ranges)) {
        part(1, Range { lo: self.centre, hi: self.doubt }.store());
        part(2, Range { lo: self.slopes[0], hi: self.slopes[1] }.store());
        part(3, Range { lo: self.slopes[2], hi: self.slopes[3] }.store());
    }

    #[inline(always)]
    fn of(range: Range<L>) -> Self {
        Self::of_centred(Centred::of(range))
    }

    #[inline(always)]
    fn range(self) -> Range<L> {
        self.centred().range
    }

    #[inline(always)]
    fn compared(self, other: Self) -> [Range<L>; 2] {
        [self.plus(other.negated()).range(), Range::splat(0.0, 0.0)]
    }

    #[inline(always)]
    fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self {
        let ([a, b, c, d], [e, f, g, h]) = (then.slopes, otherwise.slopes);
        let slopes = [L::select(mask, a, e), L::select(mask, b, f), L::select(mask, c, g), L::select(mask, d, h)];
        let centre = L::select(mask, then.centre, otherwise.centre);
        Self { centre, slopes, doubt: L::select(mask, then.doubt, otherwise.doubt) }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        let [a, b, c, d] = self.slopes;
        Self { centre: -self.centre, slopes: [-a, -b, -c, -d], doubt: self.doubt }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let sum = self.added(other);
        sum.paid(sum.centre.abs() + sum.reach())
    }

    #[inline(always)]
    fn affine(self, factor: Range<L>, offset: Range<L>) -> Self {
        let ((slope, tilt), (shift, own_doubt)) = (factor.middle(), offset.middle());
        let (size, scaled) = (self.centre.abs() + self.reach(), self.scaled(slope));
        let image = Self { centre: scaled.centre + shift, ..scaled };
        image.widened(tilt.mul_add(size, own_doubt)).paid(size.mul_add(slope, shift.abs()))
    }

    /// (A + a)(B + b) = (A + a)·B + A·b + a·b
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let (reach, other_reach) = (self.reach(), other.reach());
        let product = self.scaled(other.centre).added(Self { centre: L::splat(0.0), ..other }.scaled(self.centre));
        product.widened(reach * other_reach).paid((self.centre.abs() + reach) * (other.centre.abs() + other_reach))
    }

    /// (A + a)² = A² + 2A·a + a², where the last lies from 0 to the square of the reach.
    #[inline(always)]
    fn square(self) -> Self {
        let (centre, reach) = (self.centre, self.reach());
        let (bend, size) = (reach * reach * L::splat(0.5), centre.abs() + reach);
        Self { centre: centre.mul_add(centre, bend), ..self.scaled(centre + centre) }.widened(bend).paid(size * size)
    }

    /// For any slope s from −1 to 1, |x| − s·x is convex and not negative, so it is greatest at an end.
    #[inline(always)]
    fn abs(self) -> Self {
        let (centre, reach, one) = (self.centre, self.reach() * L::splat(SLACK), L::splat(1.0));
        let slope = (centre / reach).max(-one).min(one);
        let half_gap = ((reach + centre) * (one - slope)).max((reach - centre) * (one + slope)) * L::splat(0.5);
        let scaled = self.scaled(slope);
        Self { centre: scaled.centre + half_gap, ..scaled }.widened(half_gap).paid(centre.abs() + reach)
    }

    through_centred!(
        reciprocal(),
        sqrt(),
        fraction(),
        distance_to_integers(),
        triangle_wave(),
        meet(other),
        min(other),
        max(other),
        power(exponent),
        angle(across)
    );

    #[inline(always)]
    fn function(self, op: Unary) -> Self {
        Self::of_centred(self.centred().function(op))
    }
}
