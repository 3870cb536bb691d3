//! The three ways to measure a vector.

use crate::math::num::{Binary, Interval, Rational, Real, Scalar, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Norm {
    One,
    Two,
    Infinity,
}

impl Norm {
    /// As the language spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::One => "1",
            Self::Two => "2",
            Self::Infinity => "inf",
        }
    }

    /// The norm ‖·‖* with |u·v| ≤ ‖u‖* ‖v‖.
    pub fn dual(self) -> Self {
        match self {
            Self::One => Self::Infinity,
            Self::Two => Self::Two,
            Self::Infinity => Self::One,
        }
    }

    /// What is applied to each coordinate, and what joins the results. The Euclidean norm then takes a root.
    pub fn operations(self) -> (Unary, Binary) {
        match self {
            Self::One => (Unary::Abs, Binary::Add),
            Self::Two => (Unary::Square, Binary::Add),
            Self::Infinity => (Unary::Abs, Binary::Max),
        }
    }

    /// The range of the norm over a box.
    pub fn of(self, cell: impl IntoIterator<Item = Interval>) -> Interval {
        let sides = cell.into_iter();
        match self {
            Self::One => sides.map(Interval::abs).sum(),
            Self::Two => sides.map(Interval::square).sum::<Interval>().sqrt(),
            Self::Infinity => sides.map(Interval::abs).fold(Interval::ZERO, Interval::max),
        }
    }

    /// The norm of a vector, exact where it can be.
    pub fn of_scalars<N: Real>(self, vector: &[Scalar<N>], bits: usize) -> Scalar<N> {
        let (each, join) = self.operations();
        let total =
            vector.iter().fold(Scalar::Exact(Rational::zero()), |sum, x| sum.binary(join, &x.unary(each, bits), bits));
        if self == Self::Two { total.unary(Unary::Sqrt, bits) } else { total }
    }
}
