//! Closed intervals of reals with `f64` ends.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::ops::{Add, AddAssign, MulAssign, Neg, SubAssign};

use super::rounding::{add_ru, mul_rd, mul_ru};

/// A closed set of reals, possibly empty or unbounded. Every operation rounds outward, and ignores the points where it
/// is undefined.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    // Either lo <= hi, lo < ∞ and hi > −∞, or (∞, −∞) for the empty set. Neither is NaN or −0.
    lo: f64,
    hi: f64,
}

impl Interval {
    /// No number.
    pub const EMPTY: Self = Self { lo: f64::INFINITY, hi: f64::NEG_INFINITY };
    /// Every real number.
    pub const ENTIRE: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    /// Every number from 0 up.
    pub const NON_NEGATIVE: Self = Self { lo: 0.0, hi: f64::INFINITY };
    /// The number 0.
    pub const ZERO: Self = Self::point(0.0);
    /// The number 1.
    pub const ONE: Self = Self::point(1.0);
    /// The tightest enclosure of π.
    pub const PI: Self = Self::new(std::f64::consts::PI, std::f64::consts::PI.next_up());

    /// The reals from `lo` to `hi`: empty if there are none, or if an end is NaN.
    #[inline]
    pub const fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
            Self { lo: lo + 0.0, hi: hi + 0.0 }
        } else {
            Self::EMPTY
        }
    }

    /// One finite number.
    #[inline]
    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// The lower end, which is +∞ if empty.
    #[inline]
    pub const fn lo(self) -> f64 {
        self.lo
    }

    /// The upper end, which is −∞ if empty.
    #[inline]
    pub const fn hi(self) -> f64 {
        self.hi
    }

    /// A finite member near the middle, or NaN if empty.
    #[inline]
    pub fn mid(self) -> f64 {
        match (self.lo == f64::NEG_INFINITY, self.hi == f64::INFINITY) {
            (true, true) => 0.0,
            (true, false) => f64::MIN,
            (false, true) => f64::MAX,
            (false, false) => self.lo.midpoint(self.hi),
        }
    }

    /// The width rounded up, or 0 if empty.
    #[inline]
    pub fn width(self) -> f64 {
        add_ru(self.hi, -self.lo).max(0.0)
    }

    /// The greatest absolute value, or 0 if empty.
    #[inline]
    pub fn mag(self) -> f64 {
        (-self.lo).max(self.hi).max(0.0) + 0.0
    }

    /// The least absolute value, or ∞ if empty.
    #[inline]
    pub fn mig(self) -> f64 {
        self.lo.max(-self.hi).max(0.0) + 0.0
    }

    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it has exactly one member.
    #[inline]
    pub fn is_point(self) -> bool {
        self.lo == self.hi
    }

    /// Whether it has members and both ends are finite.
    #[inline]
    pub fn is_bounded(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether `x` lies between the ends.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    /// Whether 0 is a member.
    #[inline]
    pub fn contains_zero(self) -> bool {
        self.contains(0.0)
    }

    /// Whether every member is in `other`.
    #[inline]
    pub fn is_subset(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// The least interval that holds both.
    #[inline]
    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// The common members.
    #[inline]
    pub fn intersect(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    /// The two halves, which share the midpoint.
    #[inline]
    pub fn bisect(self) -> [Self; 2] {
        let mid = self.mid();
        [Self::new(self.lo, mid), Self::new(mid, self.hi)]
    }

    /// The absolute values.
    #[inline]
    pub fn abs(self) -> Self {
        Self::new(self.mig(), self.mag())
    }

    /// The squares, which are never negative.
    #[inline]
    pub fn square(self) -> Self {
        let (least, greatest) = (self.mig(), self.mag());
        Self::new(mul_rd(least, least), mul_ru(greatest, greatest))
    }

    /// The range of the lesser of a member of each.
    #[inline]
    pub fn min(self, other: Self) -> Self {
        Self::new(self.lo.min(other.lo), self.hi.min(other.hi))
    }

    /// The range of the greater of a member of each.
    #[inline]
    pub fn max(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.max(other.hi))
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { lo: 0.0 - self.hi, hi: 0.0 - self.lo }
    }
}

impl AddAssign for Interval {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Interval {
    #[inline]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}

impl MulAssign for Interval {
    #[inline]
    fn mul_assign(&mut self, other: Self) {
        *self = *self * other;
    }
}

impl std::iter::Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or(Self::ZERO)
    }
}

impl Eq for Interval {}

impl Hash for Interval {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.lo.to_bits(), self.hi.to_bits()).hash(state);
    }
}

impl fmt::Debug for Interval {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_empty() { f.write_str("[empty]") } else { write!(f, "[{:?}, {:?}]", self.lo, self.hi) }
    }
}
