//! The exponent at which a transfer operator has the leading eigenvalue 1, which is the dimension of a conformal system.
//!
//! The operator is (Lg)(x) = Σ |f′(x)|ˢ g(f(x)), over the maps f that may act on x. Its *pressure* P(s), the logarithm of
//! its spectral radius, is convex. If some positive g has a·g ≤ Lg ≤ b·g, then ln a ≤ P(s) ≤ ln b. So `solve` looks for
//! g and s in floats, trusting nothing, and each kind of system then proves that one inequality: `similar` for constant
//! derivatives, where g is a vector; `line` on `patches` of a line, to any digits; and `plane` on a `cover` by discs, in
//! floats. The last two continue `analytic` formulas to power `series`.

mod analytic;
mod cover;
mod krylov;
mod line;
mod patches;
mod plane;
mod series;
mod similar;
mod solve;

pub(crate) use analytic::{Analytic, without_cases};
pub(crate) use cover::{Branch, Conformal};
pub(crate) use patches::Patches;
pub(crate) use plane::plane_exponent;
pub(crate) use series::Series;
pub(crate) use similar::{Step, similarity_exponent};

use crate::math::num::{Big, Interval, Rational};

/// How far past the root the pressure is proved negative.
const STRIDE: f64 = 0.25;

/// Encloses the root of the pressure, given that |Lg − g| ≤ `defect` · g at `exponent`, and that the spectral radius is
/// at most `beyond` one [`STRIDE`] further.
///
/// In units of strides from the exponent, let |P(0)| ≤ ε and P(1) ≤ −κ with κ > ε. By convexity P(t) ≤ (1 − t)ε − tκ
/// and P(−t) ≥ tκ − (1 + t)ε for t in (0, 1), so the root is within ε/(κ − ε) of 0.
fn enclose_root(exponent: &Big, defect: &Big, beyond: f64) -> Option<[Rational; 2]> {
    let one = Big::of(Interval::ONE);
    let defect = defect.unary(crate::math::num::Unary::Abs);
    // |ln(1 ± d)| ≤ d/(1 − d), and −ln b ≥ 1 − b.
    let error = &defect / (&one - &defect);
    let room = one - Big::of(Interval::point(beyond)) - &error;
    (defect.to_interval().hi() < 0.5 && room.to_interval().lo() > 0.0).then_some(())?;
    // A stride that was added in floats may be a little longer.
    let [lo, hi] = (exponent + error / room * Big::of(Interval::new(-1.001 * STRIDE, 1.001 * STRIDE))).ends()?;
    Some([lo.max(Rational::zero()), hi])
}

fn in_floats([lo, hi]: &[Rational; 2]) -> Interval {
    lo.enclose().hull(hi.enclose())
}
