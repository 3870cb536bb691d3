//! Basis reduction, from "Factoring polynomials with rational coefficients" (Lenstra, Lenstra, Lovász).
//!
//! It only makes the search short. Any integer matrix of determinant ±1 would give the same distances.

use crate::base::limits::LATTICE_SWAPS;
use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// The integer matrix of determinant ±1 whose product with `basis` has reduced rows, unless these are dependent.
pub(super) fn reduce(basis: &Matrix<Rational>) -> Option<Matrix<Rational>> {
    let rank = basis.rows();
    // Gram–Schmidt: bᵢ = bᵢ* + Σ mu[i][j]·bⱼ*, and squares[i] = |bᵢ*|².
    let gram = basis * &basis.transpose();
    let mut mu = Matrix::<Rational>::identity(rank);
    let mut squares: Vec<Rational> = Vec::new();
    for i in 0..rank {
        for j in 0..=i {
            let rest = &gram[(i, j)] - (0..j).map(|k| &mu[(i, k)] * &mu[(j, k)] * &squares[k]).sum::<Rational>();
            if j < i {
                mu[(i, j)] = rest / &squares[j];
            } else if rest.is_zero() {
                return None;
            } else {
                squares.push(rest);
            }
        }
    }

    let mut change = Matrix::<Rational>::identity(rank);
    let (mut k, mut swaps) = (1, 0);
    while k < rank && swaps < LATTICE_SWAPS {
        for j in (0..k).rev() {
            let steps = mu[(k, j)].round();
            if !steps.is_zero() {
                subtract_row(&mut change, k, j, &steps);
                subtract_row(&mut mu, k, j, &steps);
            }
        }
        let slope = mu[(k, k - 1)].clone();
        let swapped = &squares[k] + &slope * &slope * &squares[k - 1];
        if swapped >= Rational::ratio(99, 100) * &squares[k - 1] {
            k += 1;
            continue;
        }
        swap_with_previous(&mut change, k, rank);
        swap_with_previous(&mut mu, k, k - 1);
        mu[(k, k - 1)] = &slope * &squares[k - 1] / &swapped;
        squares[k] = &squares[k] * &squares[k - 1] / &swapped;
        squares[k - 1] = swapped;
        for i in k + 1..rank {
            let old = mu[(i, k)].clone();
            mu[(i, k)] = &mu[(i, k - 1)] - &slope * &old;
            mu[(i, k - 1)] = old + &mu[(k, k - 1)] * &mu[(i, k)];
        }
        (k, swaps) = ((k - 1).max(1), swaps + 1);
    }
    Some(change)
}

fn subtract_row(matrix: &mut Matrix<Rational>, target: usize, source: usize, times: &Rational) {
    for j in 0..matrix.columns() {
        matrix[(target, j)] = &matrix[(target, j)] - times * &matrix[(source, j)];
    }
}

/// Swaps the first `columns` entries of a row with those of the row above.
fn swap_with_previous(matrix: &mut Matrix<Rational>, row: usize, columns: usize) {
    for j in 0..columns {
        let above = std::mem::take(&mut matrix[(row - 1, j)]);
        matrix[(row - 1, j)] = std::mem::replace(&mut matrix[(row, j)], above);
    }
}
