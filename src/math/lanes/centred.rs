//! Centred forms on lanes, for formulas that use one value many times.
//!
//! Beside its range, a number is known to lie within `doubt` of centre + Σ slopeₖ·εₖ, where each εₖ runs from −1 to 1
//! across the cell, and is the same for all numbers. Linear steps carry that plane along, so what cancels in the formula
//! cancels in the enclosure, and a map that folds the plane no longer widens a cell at every turn. A curved step adds
//! doubt as the square of the cell's size. One that would add more than its range holds starts again from the range. So
//! in a sum of ever faster waves the slow terms cancel as planes, and each fast one adds only its oscillation.
//!
//! The plane is computed by rounding to nearest, and `settled` pays for that.

use super::{Arithmetic, Lanes, Range, Ranges, outlined};
use crate::math::num::{Binary, Interval, Unary};

/// No step rounds more than 32 times with up to four axes, each by at most 2⁻⁵³ of the size that `settled` gets.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// More than a step can lose by underflow. Its square is still a normal float, which keeps the processor fast.
const UNDERFLOW: f64 = 1e-150;

#[derive(Clone, Copy)]
pub(crate) struct Centred<L, const AXES: usize = 2> {
    pub range: Range<L>,
    pub centre: L,
    pub slopes: [L; AXES],
    /// Infinite if there is no plane, and never NaN.
    pub doubt: L,
}

impl<L: Lanes, const AXES: usize> Centred<L, AXES> {
    /// How far the number can be from its centre, up to rounding.
    #[inline(always)]
    pub fn reach(self) -> L {
        let mut reach = self.doubt;
        for slope in self.slopes {
            reach = reach + slope.abs();
        }
        reach
    }

    #[inline(always)]
    fn size(self) -> L {
        self.centre.abs() + self.reach()
    }

    /// Accounts for roundings of numbers up to `size`, narrows the range by the plane, and drops a plane that tells less.
    #[inline(always)]
    fn settled(mut self, size: L) -> Self {
        self.doubt = (size + self.doubt).mul_add(L::splat(ROUNDING), self.doubt + L::splat(UNDERFLOW));
        // The few roundings here are among those counted.
        let reach = self.reach();
        let is_telling =
            (self.doubt + self.doubt).lt(self.range.hi - self.range.lo) & self.size().lt(L::splat(f64::MAX));
        let range = self.range.meet(Range { lo: self.centre - reach, hi: self.centre + reach });
        Self::select(is_telling, Self { range, ..self }, Self::of(self.range))
    }

    /// The number with this `range` that lies within `doubt` of centre + `slope`·(self − `anchor`).
    #[inline(always)]
    fn along(self, range: Range<L>, anchor: L, centre: L, slope: L, doubt: L) -> Self {
        let (offset, mut slopes) = (self.centre - anchor, self.slopes);
        for along in &mut slopes {
            *along = *along * slope;
        }
        let form = Self {
            range,
            centre: offset.mul_add(slope, centre),
            slopes,
            doubt: slope.abs().mul_add(self.doubt, doubt),
        };
        form.settled(slope.abs().mul_add(offset.abs() + self.reach(), centre.abs()))
    }

    /// A point of `range` to expand about.
    #[inline(always)]
    fn anchor(self, range: Range<L>) -> L {
        self.centre.max(range.lo).min(range.hi)
    }

    /// The number with this `range` that is `value` at the anchor, and changes from there by one of `slopes` times self.
    #[inline(always)]
    fn by_slopes(self, range: Range<L>, anchor: L, value: Range<L>, slopes: Range<L>) -> Self {
        let ((centre, own_doubt), (slope, tilt)) = (value.middle(), slopes.middle());
        let farthest = (self.range.hi - anchor).max(anchor - self.range.lo);
        self.along(range, anchor, centre, slope, tilt.mul_add(farthest, own_doubt))
    }

    /// An operation on two numbers, by the mean value theorem in each, where `is_smooth` allows that.
    #[inline(always)]
    fn by_both_slopes(
        self,
        op: Binary,
        other: Self,
        is_smooth: L::Mask,
        apply: impl Fn([Range<L>; 2]) -> Range<L>,
    ) -> Self {
        let (ranges, anchors) = ([self.range, other.range], [self.anchor(self.range), other.anchor(other.range)]);
        let (range, value) = (apply(ranges), apply([Range::point(anchors[0]), Range::point(anchors[1])]));
        let ([by_first, by_second], anything) = (op.slopes(), Range::constant(Interval::ENTIRE));
        let first = self.by_slopes(anything, anchors[0], value, Range::of_formula(by_first, ranges));
        let second =
            other.by_slopes(anything, anchors[1], Range::splat(0.0, 0.0), Range::of_formula(by_second, ranges));
        Self::select(is_smooth, Self::of(range).meet(first.plus(second)), Self::of(range))
    }

    #[inline(always)]
    fn shifted(self, offset: L) -> Self {
        let range = self.range.plus(Range::point(offset));
        Self { range, centre: self.centre + offset, ..self }.settled(self.size() + offset.abs())
    }

    /// The same plane, with a range that was found in another way.
    #[inline(always)]
    fn within(self, range: Range<L>) -> Self {
        Self { range: range.meet(self.range), ..self }
    }
}

impl<L: Lanes, const AXES: usize> Arithmetic<L> for Centred<L, AXES> {
    const PARTS: usize = 2 + AXES / 2;

    #[inline(always)]
    fn load(part: impl Fn(usize) -> Range<L>) -> Self {
        let mut slopes = [L::splat(0.0); AXES];
        for pair in 0..AXES / 2 {
            Range { lo: slopes[2 * pair], hi: slopes[2 * pair + 1] } = part(2 + pair);
        }
        Self { range: part(0), centre: part(1).lo, doubt: part(1).hi, slopes }
    }

    #[inline(always)]
    fn store(self, mut part: impl FnMut(usize, Ranges)) {
        part(0, self.range.store());
        part(1, Range { lo: self.centre, hi: self.doubt }.store());
        for pair in 0..AXES / 2 {
            part(2 + pair, Range { lo: self.slopes[2 * pair], hi: self.slopes[2 * pair + 1] }.store());
        }
    }

    #[inline(always)]
    fn of(range: Range<L>) -> Self {
        let (centre, doubt) = range.middle();
        Self { range, centre, slopes: [L::splat(0.0); AXES], doubt }
    }

    #[inline(always)]
    fn coordinate(axis: usize, range: Range<L>) -> Self {
        let mut form = Self::of(range);
        if axis < AXES {
            (form.slopes[axis], form.doubt) = (form.doubt, L::splat(0.0));
        }
        form
    }

    #[inline(always)]
    fn range(self) -> Range<L> {
        self.range
    }

    #[inline(always)]
    fn compared(self, other: Self) -> [Range<L>; 2] {
        [self.plus(other.negated()).range, Range::splat(0.0, 0.0)]
    }

    #[inline(always)]
    fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self {
        let mut slopes = then.slopes;
        for (slope, otherwise) in slopes.iter_mut().zip(otherwise.slopes) {
            *slope = L::select(mask, *slope, otherwise);
        }
        Self {
            range: Range::select(mask, then.range, otherwise.range),
            centre: L::select(mask, then.centre, otherwise.centre),
            slopes,
            doubt: L::select(mask, then.doubt, otherwise.doubt),
        }
    }

    #[inline(always)]
    fn meet(self, other: Self) -> Self {
        Self { range: self.range.meet(other.range), ..Self::select(other.doubt.lt(self.doubt), other, self) }
    }

    #[inline(always)]
    fn negated(mut self) -> Self {
        for slope in &mut self.slopes {
            *slope = -*slope;
        }
        Self { range: self.range.negated(), centre: -self.centre, ..self }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        outlined!(L, {
            let mut slopes = self.slopes;
            for (slope, other) in slopes.iter_mut().zip(other.slopes) {
                *slope = *slope + other;
            }
            let (range, centre) = (self.range.plus(other.range), self.centre + other.centre);
            let sum = Self { range, centre, slopes, doubt: self.doubt + other.doubt };
            sum.settled(sum.size())
        })
    }

    #[inline(always)]
    fn affine(self, factor: Range<L>, offset: Range<L>) -> Self {
        outlined!(L, {
            let ((slope, tilt), (centre, own_doubt)) = (factor.middle(), offset.middle());
            let doubt = tilt.mul_add(self.size(), own_doubt);
            self.along(self.range.affine(factor, offset), L::splat(0.0), centre, slope, doubt)
        })
    }

    /// The product of the two reaches bounds all that is not linear. Within that, each εₖ² lies from 0 to 1.
    #[inline(always)]
    fn times(self, other: Self) -> Self {
        outlined!(L, {
            let (mut centre, mut slopes, half) = (self.centre * other.centre, self.slopes, L::splat(0.5));
            let carried = self.centre.abs().mul_add(other.doubt, other.centre.abs() * self.doubt);
            let mut doubt = self.reach().mul_add(other.reach(), carried);
            for (slope, other_slope) in slopes.iter_mut().zip(other.slopes) {
                let bend = *slope * other_slope * half;
                (centre, doubt) = (centre + bend, doubt - bend.abs());
                *slope = slope.mul_add(other.centre, self.centre * other_slope);
            }
            Self { range: self.range.product(other.range), centre, slopes, doubt }.settled(self.size() * other.size())
        })
    }

    /// 1/x − 1/m = −(x − m)/(m·x)
    #[inline(always)]
    fn reciprocal(self) -> Self {
        outlined!(L, {
            let (range, anchor) = (self.range.reciprocal(), self.anchor(self.range));
            let value = Range::point(anchor).reciprocal();
            self.by_slopes(range, anchor, value, range.product(value).negated())
        })
    }

    #[inline(always)]
    fn square(self) -> Self {
        outlined!(L, {
            let (bend, twice) = (self.reach() * self.reach() * L::splat(0.5), self.centre + self.centre);
            self.along(self.range.square(), self.centre, self.centre.mul_add(self.centre, bend), twice, bend)
        })
    }

    /// √x − √m = (x − m)/(√x + √m)
    #[inline(always)]
    fn sqrt(self) -> Self {
        outlined!(L, {
            let (range, anchor) = (self.range.sqrt(), self.anchor(self.range).max(L::splat(0.0)));
            let value = Range::point(anchor).sqrt();
            self.by_slopes(range, anchor, value, range.plus(value).reciprocal())
        })
    }

    /// For any slope s from −1 to 1, |x| − s·x is convex and not negative, so it is greatest at an end.
    #[inline(always)]
    fn abs(self) -> Self {
        outlined!(L, {
            let (Range { lo, hi }, zero, one) = (self.range, L::splat(0.0), L::splat(1.0));
            let slope = ((hi + lo) / (hi - lo)).max(-one).min(one);
            let half_gap = (hi * (one - slope)).max(-lo * (one + slope)) * L::splat(0.5);
            let across = self.along(self.range.abs(), zero, half_gap, slope, half_gap);
            Self::select(zero.le(lo), self, Self::select(hi.le(zero), self.negated(), across))
        })
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.negated().max(other.negated()).negated()
    }

    /// max(a, b) = (a + b + |a − b|)/2
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        outlined!(L, {
            let (lead, zero) = (self.plus(other.negated()), L::splat(0.0));
            let mixed = self.plus(other).plus(lead.abs()).affine(Range::splat(0.5, 0.5), Range::point(zero));
            let greater =
                Self::select(zero.le(lead.range.lo), self, Self::select(lead.range.hi.le(zero), other, mixed));
            let range = self.range.max(other.range);
            Self::select((greater.doubt + greater.doubt).le(range.hi - range.lo), greater, Self::of(range))
                .within(range)
        })
    }

    #[inline(always)]
    fn fraction(self) -> Self {
        outlined!(L, {
            let (whole, range) = (self.range.floor(), self.range.fraction());
            Self::select(whole.lo.eq(whole.hi), self.shifted(-whole.lo).within(range), Self::of(range))
        })
    }

    /// Within half a unit of a multiple of 1/2, it is an absolute value or 1/2 less that.
    #[inline(always)]
    fn distance_to_integers(self) -> Self {
        outlined!(L, {
            let (range, half) = (self.range.distance_to_integers(), L::splat(0.5));
            let corner = (self.range.lo + self.range.hi).round_ties_even() * half;
            let size = self.shifted(-corner).abs();
            let distance = Self::select(corner.eq(corner.floor()), size, size.negated().shifted(half));
            Self::select(size.range.hi.le(half), distance.within(range), Self::of(range))
        })
    }

    /// dZ1(x) = 2 dZ(x/2 + 1/4) − 1/2
    #[inline(always)]
    fn triangle_wave(self) -> Self {
        let distance = self.affine(Range::splat(0.5, 0.5), Range::splat(0.25, 0.25)).distance_to_integers();
        distance.affine(Range::splat(2.0, 2.0), Range::splat(-0.5, -0.5)).within(self.range.triangle_wave())
    }

    #[inline(always)]
    fn cancelled_by(self, other: Self) -> Self {
        let (mut overlap, mut steepness) = (L::splat(0.0), L::splat(0.0));
        for (own, other) in self.slopes.into_iter().zip(other.slopes) {
            (overlap, steepness) = (own.mul_add(other, overlap), other.mul_add(other, steepness));
        }
        let multiple = (-overlap / steepness).max(L::splat(0.0)).min(L::splat(1e100));
        self.plus(other.times(Self::of(Range::point(multiple))))
    }

    #[inline(always)]
    fn function(self, op: Unary) -> Self {
        let within = self.range.clamped(op.primitive().domain.closure);
        let (range, anchor) = (within.unary(op), self.anchor(within));
        let slopes = Range::of_formula(op.primitive().slope, [within, range]);
        self.by_slopes(range, anchor, Range::point(anchor).unary(op), slopes)
    }

    #[inline(always)]
    fn power(self, exponent: Self) -> Self {
        let is_positive = L::splat(0.0).lt(self.range.lo);
        self.by_both_slopes(Binary::Pow, exponent, is_positive, |[base, exponent]| base.raised(exponent))
    }

    #[inline(always)]
    fn angle(self, across: Self) -> Self {
        let avoids_origin = L::splat(0.0).lt(self.range.abs().lo.max(across.range.abs().lo));
        let is_smooth = avoids_origin & !self.range.crosses_cut(across.range);
        self.by_both_slopes(Binary::Atan2, across, is_smooth, |[y, x]| y.angle_beside(x))
    }
}
