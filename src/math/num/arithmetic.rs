//! The tightest interval sum, product, quotient and root: inari's where it compiles, and portable code elsewhere.

use std::ops::{Add, Div, Mul, Sub};

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
use hardware::{add, div, mul, sqrt};
#[cfg(not(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma"))))]
use portable::{add, div, mul, sqrt};

use super::Interval;

macro_rules! operators {
    ($($name:ident $method:ident $function:expr;)*) => {$(
        impl $name for Interval {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                $function(self, other)
            }
        }
    )*};
}

operators! {
    Add add add;
    Sub sub |a, b: Self| add(a, -b);
    Mul mul mul;
    Div div div;
}

impl Interval {
    /// The square roots of the non-negative members.
    #[inline]
    pub fn sqrt(self) -> Self {
        sqrt(self)
    }
}

#[cfg(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))]
mod hardware {
    use crate::math::num::Interval;

    #[inline]
    fn to_inari(x: Interval) -> inari::Interval {
        inari::Interval::try_from((x.lo(), x.hi())).unwrap_or(inari::Interval::EMPTY)
    }

    #[inline]
    fn from_inari(x: inari::Interval) -> Interval {
        Interval::new(x.inf(), x.sup())
    }

    #[inline]
    pub fn add(a: Interval, b: Interval) -> Interval {
        from_inari(to_inari(a) + to_inari(b))
    }

    #[inline]
    pub fn mul(a: Interval, b: Interval) -> Interval {
        from_inari(to_inari(a) * to_inari(b))
    }

    #[inline]
    pub fn div(a: Interval, b: Interval) -> Interval {
        from_inari(to_inari(a) / to_inari(b))
    }

    #[inline]
    pub fn sqrt(a: Interval) -> Interval {
        from_inari(to_inari(a).sqrt())
    }
}

#[cfg(any(test, not(any(target_arch = "aarch64", all(target_feature = "avx", target_feature = "fma")))))]
pub(super) mod portable {
    use crate::math::num::Interval;
    use crate::math::num::rounding::{add_rd, add_ru, div_rd, div_ru, mul_rd, mul_ru, sqrt_rd, sqrt_ru};

    #[inline]
    pub fn add(a: Interval, b: Interval) -> Interval {
        if a.is_empty() || b.is_empty() {
            return Interval::EMPTY;
        }
        Interval::new(add_rd(a.lo(), b.lo()), add_ru(a.hi(), b.hi()))
    }

    #[inline]
    pub fn mul(a: Interval, b: Interval) -> Interval {
        if a.is_empty() || b.is_empty() {
            return Interval::EMPTY;
        }
        if b.is_bounded() && !b.contains_zero() {
            let (a, b) = if b.lo() < 0.0 { (-a, -b) } else { (a, b) };
            let lo = mul_rd(a.lo(), if a.lo() < 0.0 { b.hi() } else { b.lo() });
            return Interval::new(lo, mul_ru(a.hi(), if a.hi() < 0.0 { b.lo() } else { b.hi() }));
        }
        let (mut lo, mut hi) = (f64::INFINITY, f64::NEG_INFINITY);
        for (p, q) in [(a.lo(), b.lo()), (a.lo(), b.hi()), (a.hi(), b.lo()), (a.hi(), b.hi())] {
            // An infinite end is not a member, so 0·∞ is 0.
            let (down, up) = if p == 0.0 || q == 0.0 { (0.0, 0.0) } else { (mul_rd(p, q), mul_ru(p, q)) };
            (lo, hi) = (lo.min(down), hi.max(up));
        }
        Interval::new(lo, hi)
    }

    #[inline]
    pub fn div(a: Interval, b: Interval) -> Interval {
        if a.is_empty() || b.is_empty() || b == Interval::ZERO {
            Interval::EMPTY
        } else if a == Interval::ZERO {
            a
        } else if b.lo() < 0.0 && b.hi() > 0.0 {
            Interval::ENTIRE
        } else {
            // The divisor is now non-negative, and a zero end is +0, which divides to the right infinity.
            let (a, b) = if b.lo() < 0.0 { (-a, -b) } else { (a, b) };
            let lo = div_rd(a.lo(), if a.lo() < 0.0 { b.lo() } else { b.hi() });
            let hi = div_ru(a.hi(), if a.hi() > 0.0 { b.lo() } else { b.hi() });
            Interval::new(lo, hi)
        }
    }

    #[inline]
    pub fn sqrt(a: Interval) -> Interval {
        if a.hi() < 0.0 { Interval::EMPTY } else { Interval::new(sqrt_rd(a.lo().max(0.0)), sqrt_ru(a.hi())) }
    }
}
