//! A proved bound on how much a matrix stretches.

use super::Matrix;
use crate::math::num::{Interval, add_rd, div_ru, mul_ru, sqrt_ru};

/// Jacobi's method converges quadratically, and needs about six sweeps.
const SWEEPS: usize = 30;

impl Matrix<Interval> {
    /// An upper bound of the greatest singular value of every member. For a thin matrix it is within rounding error.
    pub fn spectral_norm(&self) -> f64 {
        let (by_rows, by_columns) = (self.row_sum_norm(), self.transpose().row_sum_norm());
        let crude = by_rows.max(by_columns);
        if !crude.is_normal() {
            return crude;
        }
        // Dividing by a power of two keeps the squares in range.
        let scale = f64::from_bits(crude.to_bits() & f64::INFINITY.to_bits());
        let scaled = self.map(|&entry| entry / Interval::point(scale));
        let gram = &scaled.transpose() * &scaled;
        let vectors = eigenvectors(gram.mid()).enclose();
        // For v = Vw, |Av|² / |v|² is at most λmax(VᵀAᵀAV) / λmin(VᵀV). Both are nearly diagonal, so row sums bound
        // them tightly.
        let image = &scaled * &vectors;
        let greatest = (&image.transpose() * &image).row_sum_norm();
        let defect = (&(&vectors.transpose() * &vectors) - &Matrix::identity(self.columns())).row_sum_norm();
        let least = add_rd(1.0, -defect);
        if least > 0.0 { mul_ru(sqrt_ru(div_ru(greatest, least)), scale).min(crude) } else { crude }
    }

    /// Encloses the singular values of every member, greatest first.
    pub fn singular_values(&self) -> Vec<Interval> {
        if let [entry] = self.entries() {
            return vec![entry.abs()];
        }
        let size = self.columns();
        let vectors = eigenvectors((&self.transpose() * self).mid()).enclose();
        let image = self * &vectors;
        let gram = &image.transpose() * &image;
        // By Weyl's inequality each eigenvalue is within the norm of the rest from a diagonal entry, in sorted order.
        let diagonal = Self::from_fn(size, size, |i, j| Interval::point(if i == j { gram[(i, i)].mid() } else { 0.0 }));
        let rest = (&gram - &diagonal).row_sum_norm();
        let defect = (&(&vectors.transpose() * &vectors) - &Matrix::identity(size)).row_sum_norm();
        let (blur, scale) = (Interval::new(-rest, rest), Interval::ONE + Interval::new(-defect, defect));
        let mut squares: Vec<Interval> = (0..size).map(|i| diagonal[(i, i)]).collect();
        squares.sort_by(|a, b| b.lo().total_cmp(&a.lo()));
        squares.into_iter().take(self.rows()).map(|square| ((square + blur) / scale).sqrt()).collect()
    }
}

/// Estimates the eigenvectors of a symmetric matrix, as columns, by Jacobi rotations.
fn eigenvectors(mut matrix: Matrix<f64>) -> Matrix<f64> {
    let size = matrix.rows();
    let mut vectors = Matrix::identity(size);
    let negligible = f64::EPSILON / 16.0 * (0..size).map(|i| matrix[(i, i)].abs()).fold(0.0, f64::max);
    for _ in 0..SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[(p, q)].abs() <= negligible {
                continue;
            }
            let cotangent = (matrix[(q, q)] - matrix[(p, p)]) / (2.0 * matrix[(p, q)]);
            let tangent = cotangent.signum() / (cotangent.abs() + (cotangent * cotangent + 1.0).sqrt());
            let cosine = 1.0 / (tangent * tangent + 1.0).sqrt();
            let rotate = |m: &mut Matrix<f64>, a: (usize, usize), b: (usize, usize)| {
                (m[a], m[b]) = (cosine * (m[a] - tangent * m[b]), cosine * (tangent * m[a] + m[b]));
            };
            for k in 0..size {
                rotate(&mut matrix, (k, p), (k, q));
                rotate(&mut vectors, (k, p), (k, q));
            }
            for k in 0..size {
                rotate(&mut matrix, (p, k), (q, k));
            }
            rotated = true;
        }
        if !rotated {
            break;
        }
    }
    vectors
}
