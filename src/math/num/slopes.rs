//! The derivatives of the functions of one argument.

use super::{Interval, Unary};

impl Unary {
    /// Encloses the slopes on `x`, where the function is continuous and takes `value`.
    pub fn slopes(self, x: Interval, value: Interval) -> Interval {
        let (one, two) = (Interval::ONE, Interval::point(2.0));
        match self {
            Self::Neg => -one,
            Self::Abs if x.lo() > 0.0 => one,
            Self::Abs if x.hi() < 0.0 => -one,
            Self::Abs | Self::DZ | Self::DZ0 | Self::DZ1 => Interval::new(-1.0, 1.0),
            Self::Square => two * x,
            Self::Sqrt => one / (two * value),
            Self::Exp => value,
            Self::Ln => one / x,
            Self::Sin => x.cos(),
            Self::Cos => -x.sin(),
            Self::Tan => one + value.square(),
            Self::Asin => one / (one - x.square()).sqrt(),
            Self::Acos => -one / (one - x.square()).sqrt(),
            Self::Atan => one / (one + x.square()),
            Self::Sinh => x.cosh(),
            Self::Cosh => x.sinh(),
            Self::Tanh => one - value.square(),
            Self::Floor | Self::Ceil | Self::Round => Interval::ZERO,
        }
    }
}
