//! The two bounds on powers from which `series` builds every tail.

use crate::math::num::{Binary, Decoration, Interval, Rational, Real, Scalar};

/// A function of a ratio `q`. Where the ratio is an interval, each factor may be a different number from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Envelope {
    /// Encloses 1, q, q², … and their limit, for q ≥ 0.
    Powers,
    /// Is 1/(1 − q) below 1, which is 1 + q + q² + …, and any positive number from there on.
    Geometric,
}

impl Envelope {
    pub fn name(self) -> &'static str {
        match self {
            Self::Powers => "powers",
            Self::Geometric => "geometric",
        }
    }

    pub fn over(self, ratio: Interval) -> Interval {
        let one = Interval::point(1.0);
        match self {
            _ if ratio.is_empty() => ratio,
            Self::Powers => {
                let lo = if ratio.lo() >= 1.0 { 1.0 } else { 0.0 };
                Interval::new(lo, if ratio.hi() <= 1.0 { 1.0 } else { f64::INFINITY })
            }
            Self::Geometric if ratio.hi() < 1.0 => one / (one - ratio),
            Self::Geometric => Interval::new(0.0, f64::INFINITY),
        }
    }

    /// Like [`over`](Self::over), but exact or precise where the ratio is.
    pub fn apply<N: Real>(self, ratio: &Scalar<N>, bits: usize) -> Scalar<N> {
        let one = Scalar::Exact(Rational::one());
        let gap = one.binary(Binary::Sub, ratio, bits);
        let signs = gap.sign();
        if self == Self::Geometric && !signs.negative && !signs.zero {
            return one.binary(Binary::Div, &gap, bits);
        }
        let decoration = ratio.decoration().min(Decoration::Continuous);
        Scalar::Enclosed(N::from_interval(self.over(ratio.to_interval())), decoration)
    }
}
