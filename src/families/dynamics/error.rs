//! Why a map has no Julia set, or no cover, that can be computed.

use crate::base::limits;
use crate::graph::eval::EvalError;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("this map is not rational: it {0}")]
    NotPolynomial(String),
    #[error("this map is not rational: it treats the real and imaginary parts of its argument apart")]
    NotHolomorphic,
    #[error("a map that divides by its argument has a Julia set, but no filled one")]
    Divides,
    #[error("this map has degree {0}, but a Julia set needs degree 2 or more")]
    LowDegree(usize),
    #[error("the degree of this polynomial is above {}, the limit", limits::POLYNOMIAL_DEGREE)]
    HighDegree,
    #[error("multiplying this polynomial out takes more than {} steps, the limit", limits::EXPANSION_STEPS)]
    TooLong,
    #[error("the leading coefficient of this polynomial may be 0, so its degree is not known")]
    VanishingLead,
    #[error("a coefficient is not proved to be defined")]
    Undefined,
    #[error("the coefficients are too large, too small or too uncertain to bound the orbits")]
    OutOfRange,
    #[error(transparent)]
    Evaluation(EvalError),
}

impl Error {
    /// What would work.
    pub fn help(&self) -> Option<&'static str> {
        Some(match self {
            Self::NotPolynomial(_) | Self::NotHolomorphic => {
                "write a polynomial or a quotient, such as `z -> z^2 + 0.01 / z^2`; for any other map, \
                 `orbit(map, x + 1i * y, until = z -> abs(z) > 100)` finds the points that escape"
            }
            Self::Divides => "use `julia`, or `orbit(map, x + 1i * y, until = test).stays`",
            Self::LowDegree(_) => "write `julia(c)` for z^2 + c, or a map such as `z -> z^3 + c`",
            Self::HighDegree | Self::TooLong => "an iterate `f^k` has the same Julia set as `f`",
            Self::VanishingLead => "leave the term out, or give it a coefficient that is not 0",
            Self::Undefined => "look for a division by 0, or the root or logarithm of a negative number",
            Self::OutOfRange => "use finite coefficients of moderate size",
            Self::Evaluation(_) => return None,
        })
    }
}
