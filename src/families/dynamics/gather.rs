//! Numbers and discs into lanes, and out again.

use super::complex::Complex;
use super::disc::Disc;
use crate::math::lanes::{LANES, Lanes};

/// One part of each of the first eight items, with the last item repeated if there are fewer.
#[inline(always)]
pub(super) fn gather<L: Lanes, T>(items: &[T], part: impl Fn(&T) -> f64) -> L {
    let mut values = [0.0; LANES];
    for (lane, value) in values.iter_mut().enumerate() {
        *value = part(&items[lane.min(items.len() - 1)]);
    }
    L::load(&values)
}

/// The bits of the lanes that `count` items fill.
#[inline(always)]
pub(super) fn filled_lanes(count: usize) -> u8 {
    u8::MAX >> (LANES - count)
}

impl<L: Lanes> Complex<L> {
    #[inline(always)]
    pub(super) fn gather<T>(items: &[T], part: impl Fn(&T) -> Complex) -> Self {
        Self::new(gather(items, |item| part(item).re), gather(items, |item| part(item).im))
    }

    #[inline(always)]
    pub(super) fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self {
        Self::new(L::select(mask, then.re, otherwise.re), L::select(mask, then.im, otherwise.im))
    }

    #[inline(always)]
    pub(super) fn lane(self, lane: usize) -> Complex {
        Complex::new(self.re.store()[lane], self.im.store()[lane])
    }
}

impl<L: Lanes> Disc<L> {
    #[inline(always)]
    pub fn gather(discs: &[Disc]) -> Self {
        Self { centre: Complex::gather(discs, |disc| disc.centre), radius: gather(discs, |disc| disc.radius) }
    }

    #[inline(always)]
    pub fn lane(self, lane: usize) -> Disc {
        Disc { centre: self.centre.lane(lane), radius: self.radius.store()[lane] }
    }
}
