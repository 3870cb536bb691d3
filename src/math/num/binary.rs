//! The functions of two real numbers: their names, their exact values and their derivatives.

use super::gamma::{digamma, exact_binomial};
use super::{Formula, Rational};
use crate::base::limits::EXACT_BITS;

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
    /// Takes the base second.
    Log,
    /// Of integers only, and never negative.
    Gcd,
    /// Γ(n + 1)/Γ(k + 1)Γ(n − k + 1), where 1/Γ is 0 at a pole. For an integer k, it is a polynomial in n.
    Binomial,
}

impl Binary {
    #[cfg(test)]
    pub const ALL: [Self; 12] = [
        Self::Add,
        Self::Sub,
        Self::Mul,
        Self::Div,
        Self::Pow,
        Self::Mod,
        Self::Atan2,
        Self::Min,
        Self::Max,
        Self::Log,
        Self::Gcd,
        Self::Binomial,
    ];

    pub const LOGARITHM: Formula = |a, base| a.ln() / base.ln();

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
            Self::Log => "log",
            Self::Gcd => "gcd",
            Self::Binomial => "binomial",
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
            Self::Log => logarithm(a, b)?,
            Self::Gcd => (a.is_integer() && b.is_integer()).then(|| a.gcd(b))?,
            Self::Binomial => exact_binomial(a, b)?,
        };
        (value.bits() <= EXACT_BITS).then_some(value)
    }

    /// The derivatives in the first and in the second argument, wherever it is continuous. They jump at a corner.
    pub fn slopes(self) -> [Formula; 2] {
        let one: Formula = |a, _| a.number(1.0);
        let if_less: Formula = |a, b| (1.0 - (a - b).sign()) / 2.0;
        let if_greater: Formula = |a, b| (1.0 + (a - b).sign()) / 2.0;
        match self {
            Self::Add => [one, one],
            Self::Sub => [one, |a, _| a.number(-1.0)],
            Self::Mul => [|_, b| b, |a, _| a],
            Self::Div => [|_, b| 1.0 / b, |a, b| -(a / b) / b],
            Self::Pow => [|a, b| b * a.pow(b - 1.0), |a, b| a.pow(b) * a.ln()],
            Self::Mod => [one, |a, b| -(a / b).floor()],
            Self::Atan2 => [|a, b| b / (a.square() + b.square()), |a, b| -a / (a.square() + b.square())],
            Self::Min => [if_less, if_greater],
            Self::Max => [if_greater, if_less],
            Self::Log => [|a, b| 1.0 / (a * b.ln()), |a, b| -a.ln() / (b * b.ln().square())],
            Self::Gcd => [|a, _| a.number(0.0); 2],
            Self::Binomial => [
                |n, k| n.binary(Self::Binomial, k) * (digamma(n + 1.0) - digamma(n - k + 1.0)),
                |n, k| n.binary(Self::Binomial, k) * (digamma(n - k + 1.0) - digamma(k + 1.0)),
            ],
        }
    }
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

/// A rational logarithm p/q makes the two numbers powers of a third, so q is at most the length of the base, and p/q is
/// the ratio of the logarithms of their longer parts. Floats find the one candidate, and a power checks it.
fn logarithm(a: &Rational, base: &Rational) -> Option<Rational> {
    if !a.is_positive() || !base.is_positive() || base.is_one() {
        return None;
    }
    let signed_length = |x: &Rational| {
        let (longer, sign) = if *x < Rational::one() { (x.denominator(), -1.0) } else { (x.numerator(), 1.0) };
        let exponent = longer.log2_estimate();
        sign * (exponent as f64 + (longer * Rational::power_of_two(-exponent)).to_f64().log2())
    };
    let estimate = signed_length(a) / signed_length(base);
    let fraction = |q: i64| {
        let p = estimate * q as f64;
        ((p - p.round()).abs() < 1e-8).then(|| Rational::ratio(p.round() as i64, q))
    };
    (1..=base.bits() as i64).find_map(fraction).filter(|exponent| power(base, exponent).as_ref() == Some(a))
}
