//! Axes that suit both the points of an attractor and the rows of its small pieces.
//!
//! In many coordinates, small pieces tend to depend on a few combinations of them. Axes along those make their boxes several
//! times smaller. Where both lists of samples are uncorrelated, the sum of the products of their deviations is least, and
//! Jacobi's method gets there a pair of coordinates at a time.

use super::frame::Samples;

const SWEEPS: usize = 10;
/// Each coordinate gets this share of the mean variance on top of its own, which keeps the axes well apart.
const FLOOR: f64 = 1e-4;

/// Moves, each of determinant 1 on two of the `free` coordinates, that lead to such axes.
pub(super) fn moves(Samples { points, rows }: &Samples, free: &[usize]) -> Vec<(usize, usize, [f64; 4])> {
    let (mut points, mut rows) = (moments(points, free, true), moments(rows, free, false));
    let mut moves = Vec::new();
    for _ in 0..SWEEPS {
        let before = moves.len();
        for (j, k) in (0..free.len()).flat_map(|k| (0..k).map(move |j| (j, k))) {
            let pair = |all: &[Vec<f64>]| [all[j][j], all[j][k], all[k][k]];
            if let Some([a, b, c, d]) = separating(pair(&points), pair(&rows)) {
                transform(&mut points, j, k, [a, b, c, d]);
                transform(&mut rows, j, k, [d, -c, -b, a]);
                moves.push((free[j], free[k], [a, b, c, d]));
            }
        }
        if moves.len() == before {
            break;
        }
    }
    moves
}

/// The sums of the products of each two lists, from their means or from 0.
fn moments(lists: &[Vec<f64>], free: &[usize], is_central: bool) -> Vec<Vec<f64>> {
    let mean = |k: usize| if is_central { lists[k].iter().sum::<f64>() / lists[k].len() as f64 } else { 0.0 };
    let moved: Vec<Vec<f64>> = (free.iter().map(|&k| (k, mean(k))))
        .map(|(k, mean)| lists[k].iter().map(|value| value - mean).collect())
        .collect();
    let line = |one: &Vec<f64>| moved.iter().map(|other| one.iter().zip(other).map(|(a, b)| a * b).sum()).collect();
    let mut moments: Vec<Vec<f64>> = moved.iter().map(line).collect();
    let floor = FLOOR * (0..free.len()).map(|k| moments[k][k]).sum::<f64>() / free.len() as f64;
    (0..free.len()).for_each(|k| moments[k][k] += floor);
    moments
}

/// The move that leaves two coordinates uncorrelated in both, unless they nearly are. Its rows are the left eigenvectors of
/// the product of the two matrices, each given by its upper triangle.
fn separating([p, q, r]: [f64; 3], [s, t, u]: [f64; 3]) -> Option<[f64; 4]> {
    (q * q > 1e-4 * p * r || t * t > 1e-4 * s * u).then_some(())?;
    let (gap, above, below) = (p * s - r * u, p * t + q * u, q * s + r * t);
    let divisor = 0.5 * (gap + (gap * gap + 4.0 * above * below).sqrt().copysign(gap));
    let (b, c) = (above / divisor, -below / divisor);
    let scale = (1.0 - b * c).sqrt().recip();
    (scale.is_normal() && b.is_finite() && c.is_finite()).then(|| [1.0, b, c, 1.0].map(|entry| entry * scale))
}

/// M ↦ T·M·Tᵀ, for the move T of two coordinates.
fn transform(moments: &mut [Vec<f64>], j: usize, k: usize, [a, b, c, d]: [f64; 4]) {
    for row in moments.iter_mut() {
        (row[j], row[k]) = (a * row[j] + b * row[k], c * row[j] + d * row[k]);
    }
    super::frame::mix(moments, j, k, [a, b, c, d]);
}
