//! Interval arithmetic on lanes.
//!
//! Every lane holds a non-empty interval: no end is NaN, a lower end is never +∞ and an upper end never −∞. Directed
//! rounding keeps that true, since it overflows to `MAX` on the inner side. Where an operation is undefined, the result
//! may be any such interval; tapes track domains apart from values.

use super::{Arithmetic, LANES, Lanes};
use crate::math::num::{Interval, Unary};

/// Eight intervals in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Ranges {
    pub lo: [f64; LANES],
    pub hi: [f64; LANES],
}

impl Ranges {
    pub fn get(&self, lane: usize) -> Interval {
        Interval::new(self.lo[lane], self.hi[lane])
    }

    /// An empty interval, which lanes cannot hold, becomes the whole line.
    pub fn set(&mut self, lane: usize, interval: Interval) {
        let interval = if interval.is_empty() { Interval::ENTIRE } else { interval };
        (self.lo[lane], self.hi[lane]) = (interval.lo(), interval.hi());
    }
}

/// Eight intervals in registers.
#[derive(Clone, Copy)]
pub(crate) struct Range<L> {
    pub lo: L,
    pub hi: L,
}

impl<L: Lanes> Range<L> {
    #[inline(always)]
    pub fn splat(lo: f64, hi: f64) -> Self {
        Self { lo: L::splat(lo), hi: L::splat(hi) }
    }

    #[inline(always)]
    pub fn constant(value: Interval) -> Self {
        Self::splat(value.lo(), value.hi())
    }

    #[inline(always)]
    pub fn load(ranges: &Ranges) -> Self {
        Self { lo: L::load(&ranges.lo), hi: L::load(&ranges.hi) }
    }

    #[inline(always)]
    pub fn store(self) -> Ranges {
        Ranges { lo: self.lo.store(), hi: self.hi.store() }
    }

    #[inline(always)]
    pub fn point(value: L) -> Self {
        Self { lo: value, hi: value }
    }

    /// A finite number, and how far the members can be from it.
    #[inline(always)]
    pub fn middle(self) -> (L, L) {
        let half = L::splat(0.5);
        let middle = self.lo.mul_add(half, self.hi * half);
        let middle = L::select(middle.abs().le(L::splat(f64::MAX)), middle, L::splat(0.0));
        // A difference errs by less than this share of itself, and not at all if it underflows.
        (middle, (self.hi - middle).max(middle - self.lo) * L::splat(1.0 + 2.0 * f64::EPSILON))
    }
}

impl<L: Lanes> Arithmetic<L> for Range<L> {
    const PARTS: usize = 1;

    #[inline(always)]
    fn load(part: impl Fn(usize) -> Self) -> Self {
        part(0)
    }

    #[inline(always)]
    fn store(self, mut part: impl FnMut(usize, Ranges)) {
        part(0, Range::store(self));
    }

    #[inline(always)]
    fn of(range: Self) -> Self {
        range
    }

    #[inline(always)]
    fn range(self) -> Self {
        self
    }

    #[inline(always)]
    fn compared(self, other: Self) -> [Self; 2] {
        [self, other]
    }

    /// They can miss each other only where the number is undefined.
    #[inline(always)]
    fn meet(self, other: Self) -> Self {
        let both = Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) };
        Self::select(both.lo.le(both.hi), both, self)
    }

    #[inline(always)]
    fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self {
        Self { lo: L::select(mask, then.lo, otherwise.lo), hi: L::select(mask, then.hi, otherwise.hi) }
    }

    #[inline(always)]
    fn negated(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        Self { lo: self.lo.add_rd(other.lo), hi: self.hi.add_ru(other.hi) }
    }

    #[inline(always)]
    fn affine(self, factor: Self, offset: Self) -> Self {
        let zero = L::splat(0.0);
        Self {
            lo: self.lo.mul_rd(L::select(self.lo.lt(zero), factor.hi, factor.lo)),
            hi: self.hi.mul_ru(L::select(self.hi.lt(zero), factor.lo, factor.hi)),
        }
        .plus(offset)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let lo = least(self.lo, other.lo)
            .min(least(self.lo, other.hi))
            .min(least(self.hi, other.lo).min(least(self.hi, other.hi)));
        let hi = most(self.lo, other.lo)
            .max(most(self.lo, other.hi))
            .max(most(self.hi, other.lo).max(most(self.hi, other.hi)));
        Self { lo, hi }
    }

    #[inline(always)]
    fn reciprocal(self) -> Self {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (reaches_below, reaches_above) = (self.lo.lt(zero), zero.lt(self.hi));
        // The values have a lower bound unless the interval comes to 0 from below, and an upper one likewise.
        let has_lo = self.hi.lt(zero) | (!reaches_below & reaches_above);
        let has_hi = zero.lt(self.lo) | (!reaches_above & reaches_below);
        Self {
            lo: L::select(has_lo, one.div_rd(self.hi), L::splat(f64::NEG_INFINITY)),
            hi: L::select(has_hi, one.div_ru(self.lo), L::splat(f64::INFINITY)),
        }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self { lo: self.lo.max(-self.hi).max(L::splat(0.0)), hi: self.hi.max(-self.lo) }
    }

    #[inline(always)]
    fn square(self) -> Self {
        let Self { lo, hi } = self.abs();
        Self { lo: lo.mul_rd(lo), hi: hi.mul_ru(hi) }
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        let zero = L::splat(0.0);
        Self { lo: self.lo.max(zero).sqrt_rd(), hi: self.hi.max(zero).sqrt_ru() }
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.min(other.hi) }
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.max(other.hi) }
    }

    #[inline(always)]
    fn fraction(self) -> Self {
        let whole = self.floor();
        let within = Self { lo: self.lo.add_rd(-whole.lo), hi: self.hi.add_ru(-whole.lo) };
        Self::select(whole.lo.eq(whole.hi), within, Self::splat(0.0, 1.0))
    }

    /// The exact range of dZ. Subtracting the nearest integer is exact, and an infinite end passes both tests.
    #[inline(always)]
    fn distance_to_integers(self) -> Self {
        let (first, last) = (self.lo.round_ties_even(), self.hi.round_ties_even());
        let (start, end) = ((self.lo - first).abs(), (self.hi - last).abs());
        Self {
            lo: L::select(self.lo.le(self.hi.floor()), L::splat(0.0), start.min(end)),
            hi: L::select(first.eq(last), start.max(end), L::splat(0.5)),
        }
    }

    /// The exact range of dZ1, which is (−1)ⁿ(x − n) for the integer n nearest to x.
    #[inline(always)]
    fn triangle_wave(self) -> Self {
        let (first, last) = (self.lo.round_ties_even(), self.hi.round_ties_even());
        let (start, end) = (self.lo - first, self.hi - last);
        let half = first * L::splat(0.5);
        let rises = half.eq(half.floor());
        let turns = last - first;
        let (is_straight, turns_once) = (turns.eq(L::splat(0.0)), turns.eq(L::splat(1.0)));
        // The range as if the wave rose at the start. After one turn it falls, so that the end counts negated.
        let lo = L::select(is_straight, start, L::select(turns_once, start.min(-end), L::splat(-0.5)));
        let rising = Self { lo, hi: L::select(is_straight, end, L::splat(0.5)) };
        Self::select(rises, rising, rising.negated())
    }

    #[inline(always)]
    fn function(self, op: Unary) -> Self {
        self.unary(op)
    }

    #[inline(always)]
    fn power(self, exponent: Self) -> Self {
        self.raised(exponent)
    }

    #[inline(always)]
    fn angle(self, across: Self) -> Self {
        self.angle_beside(across)
    }
}

/// A product rounded down, in which 0·∞ is 0.
#[inline(always)]
fn least<L: Lanes>(left: L, right: L) -> L {
    let product = left.mul_rd(right);
    L::select(product.eq(product), product, L::splat(0.0))
}

#[inline(always)]
fn most<L: Lanes>(left: L, right: L) -> L {
    let product = left.mul_ru(right);
    L::select(product.eq(product), product, L::splat(0.0))
}
