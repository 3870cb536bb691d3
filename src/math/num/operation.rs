//! The operations on numbers, and their exact values at rationals.

use super::Rational;
use crate::base::limits::EXACT_BITS;

/// A function of one real number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Unary {
    Neg,
    Abs,
    Square,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Floor,
    Ceil,
    /// Ties go away from 0.
    Round,
    /// The distance to the integers.
    DZ,
    /// −dZ1.
    DZ0,
    /// 2 dZ(x/2 + 1/4) − 1/2: the odd triangle wave of period 2, which is x near 0.
    DZ1,
}

/// A function of two real numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    /// 0⁰ is 1, and a negative base needs an integer exponent.
    Pow,
    /// Has the sign of the modulus.
    Mod,
    /// Takes y first, lies in (−π, π], and is undefined at the origin.
    Atan2,
    Min,
    Max,
}

impl Unary {
    #[cfg(test)]
    pub const ALL: [Self; 21] = {
        use Unary::*;
        [
            Neg, Abs, Square, Sqrt, Exp, Ln, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Floor, Ceil, Round, DZ,
            DZ0, DZ1,
        ]
    };

    pub fn name(self) -> &'static str {
        match self {
            Self::Neg => "neg",
            Self::Abs => "abs",
            Self::Square => "square",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Round => "round",
            Self::DZ => "dZ",
            Self::DZ0 => "dZ0",
            Self::DZ1 => "dZ1",
        }
    }

    /// The value at `x`, if it is defined, rational and within [`EXACT_BITS`].
    pub fn exact(self, x: &Rational) -> Option<Rational> {
        let value = match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Square => x.powi(2)?,
            Self::Sqrt => x.root(2)?,
            // By the Lindemann–Weierstrass theorem these have no other rational value at a rational.
            Self::Exp | Self::Cos | Self::Cosh => x.is_zero().then(Rational::one)?,
            Self::Ln | Self::Acos => x.is_one().then(Rational::zero)?,
            Self::Sin | Self::Tan | Self::Asin | Self::Atan | Self::Sinh | Self::Tanh => {
                x.is_zero().then(Rational::zero)?
            }
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => x.round(),
            Self::DZ => (x - x.round()).abs(),
            Self::DZ0 | Self::DZ1 => {
                let nearest = x.round();
                if nearest.is_odd() == (self == Self::DZ0) { x - nearest } else { nearest - x }
            }
        };
        within_limit(value)
    }
}

impl Binary {
    #[cfg(test)]
    pub const ALL: [Self; 9] =
        [Self::Add, Self::Sub, Self::Mul, Self::Div, Self::Pow, Self::Mod, Self::Atan2, Self::Min, Self::Max];

    pub fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Pow => "^",
            Self::Mod => "mod",
            Self::Atan2 => "atan2",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// The value at `(a, b)`, if it is defined, rational and within [`EXACT_BITS`].
    pub fn exact(self, a: &Rational, b: &Rational) -> Option<Rational> {
        let value = match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div | Self::Mod if b.is_zero() => return None,
            Self::Div => a / b,
            Self::Mod => a - b * (a / b).floor(),
            Self::Pow => power(a, b)?,
            Self::Atan2 => (a.is_zero() && b.is_positive()).then(Rational::zero)?,
            Self::Min => a.min(b).clone(),
            Self::Max => a.max(b).clone(),
        };
        within_limit(value)
    }
}

fn within_limit(value: Rational) -> Option<Rational> {
    (value.bits() <= EXACT_BITS).then_some(value)
}

fn power(base: &Rational, exponent: &Rational) -> Option<Rational> {
    if base.is_zero() && !exponent.is_zero() {
        exponent.is_positive().then(Rational::zero)
    } else if base.is_negative() && !exponent.is_integer() {
        None
    } else if base.abs().is_one() {
        Some(if exponent.is_odd() { base.clone() } else { Rational::one() })
    } else if exponent.is_integer() {
        base.powi(exponent.to_i64()?)
    } else {
        let degree = usize::try_from(exponent.denominator().to_i64()?).ok()?;
        base.root(degree)?.powi(exponent.numerator().to_i64()?)
    }
}
