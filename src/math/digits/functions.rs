//! The elementary functions of balls. They are computed in floats, whatever the digits of the ball.

use super::{Ball, Digits, SLACK, Size};
use crate::math::complex::Complex;
use crate::math::lanes::kernels::{self, LARGEST_ANGLE};
use crate::math::lanes::{Arithmetic, Lanes, Range};
use crate::math::num::{Binary, Interval, Unary};

impl<L: Lanes, N: Digits<Float = L>> Ball<N> {
    /// The centre in floats, and a radius around that.
    #[inline(always)]
    fn in_floats(self) -> (L, L, L) {
        let (x, y) = (self.centre.re.rough().to_float(), self.centre.im.rough().to_float());
        let rounding = (x.abs() + y.abs()).mul_add(L::splat(2.0 * f64::EPSILON), L::splat(1e-300));
        (x, y, self.radius.to_float().mul_add(L::splat(SLACK), rounding))
    }

    #[inline(always)]
    fn of_floats(x: L, y: L, radius: L, is_valid: L::Mask) -> Self {
        let radius = radius.mul_add(L::splat(SLACK), L::splat(1e-300));
        Self::new(Complex::new(N::of(x), N::of(y)), N::Size::of(radius)).only_where(is_valid)
    }

    /// The members of a real ball, and where it has a finite radius.
    #[inline(always)]
    fn range(self) -> (Range<L>, L::Mask) {
        let (x, _, radius) = self.in_floats();
        let is_known = radius.lt(L::splat(f64::MAX));
        (Range::select(is_known, Range { lo: x - radius, hi: x + radius }, Range::constant(Interval::ONE)), is_known)
    }

    #[inline(always)]
    fn of_range(range: Range<L>, is_defined: L::Mask) -> Self {
        let (middle, radius) = range.middle();
        Self::of_floats(middle, L::splat(0.0), radius, is_defined)
    }

    /// A function of a real ball, which is defined on all that the ball can stand for if it `is_total`. Within the
    /// ends of its domain it is undefined only at poles, beside which its range is unbounded.
    #[inline(always)]
    pub fn unary(self, op: Unary, is_total: bool) -> Self {
        let (range, is_known) = self.range();
        if op == Unary::Ln {
            // The slope at the lower end bounds the change, so that one value is enough.
            let (x, _, radius) = self.in_floats();
            let ((value, doubt), room) = (kernels::ln(x).middle(), range.lo * L::splat(1.0 / SLACK));
            return Self::of_floats(value, L::splat(0.0), radius / room + doubt, is_known & L::splat(1e-290).lt(room));
        }
        let domain = if is_total { Interval::ENTIRE } else { op.primitive().domain.closure };
        let is_within = L::splat(domain.lo()).lt(range.lo) & range.hi.lt(L::splat(domain.hi()));
        Self::of_range(range.function(op), is_known & is_within)
    }

    /// The same for two. Unless it is total, it must be a power, a remainder or an angle.
    #[inline(always)]
    pub fn binary(self, op: Binary, other: Self, is_total: bool) -> Self {
        let ((left, is_known), (right, is_other_known), zero) = (self.range(), other.range(), L::splat(0.0));
        let is_defined = match op {
            _ if is_total => is_known,
            Binary::Pow => zero.lt(left.lo),
            Binary::Mod => zero.lt(right.abs().lo),
            _ => zero.lt(left.abs().lo.max(right.abs().lo)),
        };
        Self::of_range(left.binary(op, right), is_known & is_other_known & is_defined)
    }

    /// |exp(z + h) − exp z| ≤ |exp z|·r·(1 + r), for |h| ≤ r < 1.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let ((x, y, radius), one) = (self.in_floats(), L::splat(1.0));
        let ((size, doubt), (turn, blur)) = (kernels::exp(x).middle(), circle(y, 0.0));
        let radius_after = (size + doubt).mul_add(radius.mul_add(one + radius, blur), doubt + doubt);
        Self::of_floats(size * turn.re, size * turn.im, radius_after, radius.lt(one) & is_angle(y))
    }

    /// The sine, some quarter turns further on. Its second derivative is at most 3·cosh y within 1 of x + iy.
    #[inline(always)]
    pub fn sine(self, quarter_turns: f64) -> Self {
        let ((x, y, radius), one, half) = (self.in_floats(), L::splat(1.0), L::splat(0.5));
        let (rising, (turn, blur)) = (kernels::exp(y).lo, circle(x, quarter_turns));
        let falling = one / rising;
        let (cosh, sinh) = ((rising + falling) * half, (rising - falling) * half);
        // The lower end of the exponential is within 70u of it.
        let error = cosh * (blur + L::splat(80.0 * f64::EPSILON));
        let slope = turn.re.mul_add(turn.re, sinh * sinh).sqrt() + error;
        let radius_after = (cosh * L::splat(1.6)).mul_add(radius, slope).mul_add(radius, error);
        let is_valid = radius.lt(one) & is_angle(x) & y.abs().lt(L::splat(700.0));
        Self::of_floats(turn.im * cosh, turn.re * sinh, radius_after, is_valid)
    }

    /// The principal logarithm, of a ball that keeps clear of its cut.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let ((x, y, radius), half) = (self.in_floats(), L::splat(0.5));
        let norm = x.mul_add(x, y * y);
        let room = norm.sqrt() * L::splat(1.0 / SLACK) - radius;
        let ((twice, doubt), (angle, blur)) = (kernels::ln(norm).middle(), kernels::angle(y, x).middle());
        let is_clear = L::splat(1e-140).lt(room) & (L::splat(0.0).lt(x) | radius.lt(y.abs()));
        Self::of_floats(twice * half, angle, radius / room + doubt + blur + L::splat(2.0 * f64::EPSILON), is_clear)
    }
}

#[inline(always)]
fn is_angle<L: Lanes>(angle: L) -> L::Mask {
    angle.abs().le(L::splat(LARGEST_ANGLE))
}

/// The point of the unit circle at an angle and some quarter turns, and its error with that of one more product.
#[inline(always)]
fn circle<L: Lanes>(angle: L, quarter_turns: f64) -> (Complex<L>, L) {
    let (cosine, across) = kernels::sin(angle, quarter_turns + 1.0).0.middle();
    let (sine, up) = kernels::sin(angle, quarter_turns).0.middle();
    (Complex::new(cosine, sine), across + up + L::splat(f64::EPSILON))
}
