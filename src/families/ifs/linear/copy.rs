//! Cells, pulled back into the cube of a condensation set by the map of one of its copies.
//!
//! Each cell is widened by the map's error. If it then pulls back into the shape, by Brouwer's theorem the true map takes a
//! point of the shape to each point of the cell.

use std::array::from_fn;

use super::row::{Coefficients, Row};
use crate::graph::dag::{BLOCK_CELLS, Boxes, set_bits};

/// Covers the roundings of a few sums of products.
const ROUNDING: f64 = 16.0 * f64::EPSILON;
/// A map that its inverse in floats undoes no better than this is too flat to be of use.
const GREATEST_DEFECT: f64 = 1e-6;

/// The centres of boxes that hold the pulled-back `cells`, and their common half-sides, which have room for rounding.
/// There must be two or three rows.
#[inline]
pub(super) fn pulled_back<const N: usize, C: Coefficients>(
    rows: &[Row<C>; N],
    boxes: &[Boxes],
    cells: u64,
) -> Option<([[f64; BLOCK_CELLS]; N], [f64; N])> {
    let (inverse, defect) = invert::<N>(&from_fn(|i| from_fn(|j| rows[i].linear.as_ref()[j])))?;
    let (mut centres, mut radii, mut sizes) = ([[0.0; BLOCK_CELLS]; N], [0.0; N], [0.0; N]);
    for (axis, (Boxes { lo, hi }, row)) in boxes.iter().zip(rows).enumerate() {
        let (mut width, mut size) = (0.0, 0.0);
        for cell in set_bits(cells) {
            let (own_width, own_size) = (hi[cell] - lo[cell], lo[cell].abs() + hi[cell].abs());
            width = if own_width < width { width } else { own_width };
            size = if own_size < size { size } else { own_size };
        }
        size += row.centre.abs() + row.error;
        for k in 0..N {
            for (cell, centre) in centres[k].iter_mut().enumerate() {
                *centre += inverse[k][axis] * (0.5 * (lo[cell] + hi[cell]) - row.centre);
            }
            radii[k] += inverse[k][axis].abs() * (0.5 * width + row.error);
            sizes[k] += inverse[k][axis].abs() * size;
        }
    }
    // The true inverse is (I − E)⁻¹ times this one, where E has the norm `defect`.
    let slack = (2.0 * defect + ROUNDING) * (1.0 + sizes.iter().sum::<f64>());
    slack.is_finite().then(|| (centres, radii.map(|radius| radius + slack)))
}

/// An inverse by cofactors, and at least the norm of the identity less its product with the matrix.
#[inline]
fn invert<const N: usize>(matrix: &[[f64; N]; N]) -> Option<([[f64; N]; N], f64)> {
    let at = |i: usize, j: usize| if i % 3 < N && j % 3 < N { matrix[i % 3][j % 3] } else { f64::from(i % 3 == j % 3) };
    let cofactor = |i: usize, j: usize| at(i + 1, j + 1) * at(i + 2, j + 2) - at(i + 1, j + 2) * at(i + 2, j + 1);
    let share = (0..N).map(|j| at(0, j) * cofactor(0, j)).sum::<f64>().recip();
    let inverse: [[f64; N]; N] = from_fn(|i| from_fn(|j| cofactor(j, i) * share));
    let mut defect = 0.0;
    for (i, row) in inverse.iter().enumerate() {
        for j in 0..N {
            let terms = || (0..N).map(|k| row[k] * at(k, j));
            defect += (f64::from(i == j) - terms().sum::<f64>()).abs() + ROUNDING * terms().map(f64::abs).sum::<f64>();
        }
    }
    (defect < GREATEST_DEFECT).then_some((inverse, defect))
}
