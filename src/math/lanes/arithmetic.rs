//! The kinds of number that tapes run on.

use super::{Lanes, Range, Ranges};
use crate::math::num::Unary;

/// Eight enclosures, one for each cell. Where an operation is undefined at a point, its result may miss that point.
pub(crate) trait Arithmetic<L: Lanes>: Copy {
    /// The vectors of memory that one takes. The first holds its range.
    const PARTS: usize;

    fn load(part: impl Fn(usize) -> Range<L>) -> Self;
    fn store(self, part: impl FnMut(usize, Ranges));

    /// A number of which only the range is known.
    fn of(range: Range<L>) -> Self;
    /// The coordinate of a cell along one of its own axes.
    #[inline(always)]
    fn coordinate(_axis: usize, range: Range<L>) -> Self {
        Self::of(range)
    }
    fn range(self) -> Range<L>;
    /// Two ranges that compare as the two numbers do.
    fn compared(self, other: Self) -> [Range<L>; 2];

    fn select(mask: L::Mask, then: Self, otherwise: Self) -> Self;
    /// What two enclosures of one number say together.
    fn meet(self, other: Self) -> Self;
    #[inline(always)]
    fn hull(self, other: Self) -> Self {
        let (first, second) = (self.range(), other.range());
        Self::of(Range { lo: first.lo.min(second.lo), hi: first.hi.max(second.hi) })
    }

    fn negated(self) -> Self;
    fn plus(self, other: Self) -> Self;
    /// self · factor + offset, where the factor's ends are positive and finite.
    fn affine(self, factor: Range<L>, offset: Range<L>) -> Self;
    fn times(self, other: Self) -> Self;
    fn reciprocal(self) -> Self;
    fn square(self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    #[inline(always)]
    fn floor(self) -> Self {
        Self::of(Range { lo: self.range().lo.floor(), hi: self.range().hi.floor() })
    }
    /// x − ⌊x⌋
    fn fraction(self) -> Self;
    fn distance_to_integers(self) -> Self;
    /// dZ1
    fn triangle_wave(self) -> Self;

    /// self + λ·other, for a λ ≥ 0 that the arithmetic picks in each cell so that their slopes cancel.
    #[inline(always)]
    fn cancelled_by(self, _other: Self) -> Self {
        self
    }

    /// A function that is continuous wherever its slopes are bounded.
    fn function(self, op: Unary) -> Self;
    fn power(self, exponent: Self) -> Self;
    /// The angle of the point (`across`, self).
    fn angle(self, across: Self) -> Self;
}
