//! Perturbation: how far the result of an operation moves when its operands move.
//!
//! A *base* is a value on a reference orbit. Each part of its centre is off by a unit and a half of itself, beside its
//! radius. An *offset* is a ball that holds a true value less its base, and may be far too small to change that.

use super::{Ball, Digits};
use crate::math::complex::Complex;

impl<N: Digits> Ball<N> {
    /// The true value, from this base.
    #[inline(always)]
    pub fn moved(self, offset: Self) -> Self {
        let centre = self.centre + offset.centre;
        Self::paid(centre, self.radius + offset.radius, self.centre.bulk() + centre.bulk(), 1.5)
    }

    /// For this base and an offset: the sum of their centres, how far that may be from the true base plus the offset's
    /// centre, and at least the modulus of the latter.
    #[inline(always)]
    fn beside(self, offset: Self) -> (Complex<N>, N::Size, N::Size) {
        let sum = self.centre + offset.centre;
        let blur = (self.centre.bulk() + sum.bulk()).times_plus(N::Size::fixed(1.5 * N::UNIT), self.radius);
        (sum, blur, sum.length() + blur)
    }

    /// (A + a)(B + b) − AB = (A + a)·b + a·B. An error in a or b grows by the true value of the other factor.
    #[inline(always)]
    pub fn offset_of_product([base, offset]: [Self; 2], [other_base, other_offset]: [Self; 2]) -> Self {
        let ((sum, blur, size), (_, other_blur, other_size)) = (base.beside(offset), other_base.beside(other_offset));
        let centre = sum.times_plus(other_offset.centre, offset.centre * other_base.centre);
        let (bulk, other_bulk) = (offset.centre.bulk(), other_offset.centre.bulk());
        let grown = size * other_offset.radius + (other_size + other_offset.radius) * offset.radius;
        let terms = size * other_bulk + bulk * other_base.centre.bulk();
        Self::paid(centre, grown + blur * other_bulk + other_blur * bulk, terms, 5.0)
    }

    /// (A + a)² − A² = (2A + a)·a
    #[inline(always)]
    pub fn offset_of_square(self, offset: Self) -> Self {
        let ((sum, blur, size), bulk) = (self.beside(offset), offset.centre.bulk());
        let factor = self.centre + sum;
        let radius = (size + size + offset.radius).times_plus(offset.radius, (blur + blur) * bulk);
        Self::paid(factor * offset.centre, radius, factor.bulk() * bulk, 3.5)
    }

    /// |A + a| − |A| for the chosen parts, which moves no further than a does. It is ±a exactly unless |A| is about as
    /// small as |a|, so only then does the rounding of A count.
    #[inline(always)]
    pub fn offset_of_fold(self, offset: Self, parts: [bool; 2]) -> Self {
        let Complex { re, im } = offset.centre;
        let re = if parts[0] { folded(self.centre.re, re) } else { re };
        let im = if parts[1] { folded(self.centre.im, im) } else { im };
        let radius = self.radius.times_plus(N::Size::fixed(4.0), offset.radius);
        Self::paid(Complex::new(re, im), radius, offset.centre.bulk(), 12.0)
    }
}

#[inline(always)]
fn folded<N: Digits>(base: N, offset: N) -> N {
    let outward = N::choose(base.is_negative(), -offset, offset);
    let size = base.unsigned();
    N::choose((size + outward).is_negative(), -(size + size + outward), outward)
}
