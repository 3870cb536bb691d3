//! The moving frame: new symbols for the state of a loop, which take in its doubts.
//!
//! A doubt is a box, which grows at every turn, and is counted anew each time that a formula uses the number. A slope
//! does neither. So before each round the doubts become slopes, on symbols that lie in the unit ball together.

use super::linear::{SLACK, SYMBOLS, UNDERFLOW};
use super::{Lanes, Linear};

/// A number that is wider than this stays out of the frame, where its square could overflow.
const WIDEST: f64 = 1e140;
/// A slope this many times smaller than the doubt is not worth keeping. Dropping it lets a state come to rest.
const FAINT: f64 = 256.0;

/// Replaces the last `FRAME` symbols of the state. The others stay what they are.
///
/// On those symbols the state is M·η plus a box with half-widths ρₖ: the sum of an ellipsoid with the matrix MMᵀ, and of
/// segments. By the Cauchy–Schwarz inequality, a sum of ellipsoids Qₖ lies in the ellipsoid (Σwₖ)·ΣQₖ/wₖ for any
/// positive weights. With the weights s = ‖M‖ and ρₖ, and their sum t, that is Q = t·(MMᵀ/s + diag ρ), and any factor
/// with LLᵀ = Q gives the new slopes. The trace of Q is at most t², and all roundings, with those of Cholesky's method,
/// change Q by less than 64u of that. So 128u·t² on the diagonal covers them, and keeps each pivot positive.
#[inline(always)]
pub(crate) fn renew<L: Lanes, const FRAME: usize>(state: &mut [Linear<L>; FRAME]) {
    let (first, zero) = (SYMBOLS - FRAME, L::splat(0.0));
    let (mut matrix, mut doubts) = ([[zero; FRAME]; FRAME], [zero; FRAME]);
    let (mut squares, mut total) = (zero, zero);
    for row in 0..FRAME {
        let Linear { slopes, doubt, .. } = &mut state[row];
        let mut own = *doubt + L::splat(UNDERFLOW);
        for slope in &mut slopes[..first] {
            let is_faint = (slope.abs() * L::splat(FAINT)).lt(*doubt);
            (own, *slope) = (own + L::select(is_faint, slope.abs(), zero), L::select(is_faint, zero, *slope));
        }
        let mut reach = own;
        for slope in &slopes[first..] {
            reach = reach + slope.abs();
        }
        let fits = reach.lt(L::splat(WIDEST));
        for column in 0..FRAME {
            matrix[row][column] = L::select(fits, slopes[first + column], zero);
            squares = matrix[row][column].mul_add(matrix[row][column], squares);
        }
        (doubts[row], *doubt) = (L::select(fits, own, zero), L::select(fits, zero, reach * L::splat(SLACK)));
        total = total + doubts[row];
    }
    let weight = squares.sqrt() + L::splat(UNDERFLOW);
    let total = total + weight;
    let (gain, margin) = (total / weight, total * total * L::splat(SLACK - 1.0));

    let mut factor = [[zero; FRAME]; FRAME];
    #[allow(clippy::needless_range_loop, reason = "Cholesky's method reads best by its indices")]
    for row in 0..FRAME {
        for column in 0..row + 1 {
            let mut entry = zero;
            for inner in 0..FRAME {
                entry = matrix[row][inner].mul_add(matrix[column][inner], entry);
            }
            entry = entry.mul_add(gain, if row == column { total.mul_add(doubts[row], margin) } else { zero });
            for inner in 0..column {
                entry = (-factor[row][inner]).mul_add(factor[column][inner], entry);
            }
            factor[row][column] = if row == column { entry.sqrt() } else { entry / factor[column][column] };
        }
        for column in 0..FRAME {
            state[row].slopes[first + column] = factor[row][column];
        }
    }
}
