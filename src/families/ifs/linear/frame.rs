//! The parallelepiped that holds a state's attractor, and the choice of its axes.

use super::balance;
use super::row::radius;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::Interval;

/// A side is flat, or at least this long, so that dividing by it cannot overflow.
const LEAST_RADIUS: f64 = 1e-140;
/// With more free axes than this, small steps seldom find the best ones, and start from those of `balance`.
const SEARCHED_AXES: usize = 3;

/// The points p for which `axes` · p lies in `ranges`.
#[derive(Clone)]
pub(super) struct Frame {
    /// The matrix, which is exact, and its inverse. Without them it is the identity.
    axes: Option<[Matrix<Interval>; 2]>,
    pub ranges: Vec<Interval>,
}

impl Frame {
    pub fn aligned(ranges: Vec<Interval>) -> Self {
        Self { axes: None, ranges }
    }

    /// The map whose values `ranges` bounds.
    pub fn measure(&self) -> Matrix<Interval> {
        self.axes.as_ref().map_or_else(|| Matrix::identity(self.ranges.len()), |[axes, _]| axes.clone())
    }

    fn radius(&self, axis: usize) -> Interval {
        let range = self.ranges[axis];
        Interval::point(if range.is_point() { 0.0 } else { radius(range).max(LEAST_RADIUS) })
    }

    /// The map from the frame onto the cube [−1, 1]ᴰ. It takes a flat side to 0.
    pub fn onto_cube(&self) -> Affine {
        let (measure, size) = (self.measure(), self.ranges.len());
        let scaled = |value, i: usize| if self.ranges[i].is_point() { Interval::ZERO } else { value / self.radius(i) };
        let offset = (0..size).map(|i| scaled(Interval::point(-self.ranges[i].mid()), i)).collect();
        Affine::new(Matrix::from_fn(size, size, |i, j| scaled(measure[(i, j)], i)), offset)
    }

    /// The map that undoes [`onto_cube`](Self::onto_cube) on the frame.
    pub fn out_of_cube(&self) -> Affine {
        let size = self.ranges.len();
        let matrix = Matrix::from_fn(size, size, |i, j| if i == j { self.radius(i) } else { Interval::ZERO });
        let map = Affine::new(matrix, self.ranges.iter().map(|range| Interval::point(range.mid())).collect());
        match &self.axes {
            Some([_, inverse]) => Affine::new(inverse * &map.matrix, inverse.apply(&map.offset)),
            None => map,
        }
    }

    /// A frame around this one, with axes in which pieces have smaller boxes, if there are any. Its ranges are loose.
    ///
    /// A piece's radius along a coordinate is Σ |rowₖ| · radiusₖ. The axes are turned and sheared, a pair at a time, to
    /// lower the mean of that over sampled rows, with the radii taken from sampled points.
    pub fn turned(&self, samples: Samples) -> Option<Self> {
        let size = self.ranges.len();
        let free: Vec<usize> =
            (0..size).filter(|&axis| half_range(samples.points[axis].iter().copied()) > 1e-6).collect();
        let cost = |points: &[Vec<f64>], rows: &[Vec<f64>]| {
            free.iter().map(|&k| total(rows[k].iter().copied()) * half_range(points[k].iter().copied())).sum::<f64>()
        };
        let start = if free.len() > SEARCHED_AXES { balance::moves(&samples, &free) } else { Vec::new() };
        let (first_cost, unturned) = (cost(&samples.points, &samples.rows), rows_of(&Matrix::identity(size)));
        let (mut points, mut rows, mut turn) = (samples.points.clone(), samples.rows.clone(), unturned.clone());
        for (j, k, [a, b, c, d]) in start {
            mix(&mut points, j, k, [a, b, c, d]);
            mix(&mut turn, j, k, [a, b, c, d]);
            mix(&mut rows, j, k, [d, -c, -b, a]);
        }
        if cost(&points, &rows).partial_cmp(&first_cost) != Some(std::cmp::Ordering::Less) {
            (points, rows, turn) = (samples.points, samples.rows, unturned);
        }
        for _ in 0..6 {
            let before = cost(&points, &rows);
            for (j, k) in free.iter().flat_map(|&k| free.iter().filter(move |&&j| j < k).map(move |&j| (j, k))) {
                if let Some([a, b, c, d]) = best_move([&points[j], &points[k]], [&rows[j], &rows[k]]) {
                    mix(&mut points, j, k, [a, b, c, d]);
                    mix(&mut turn, j, k, [a, b, c, d]);
                    mix(&mut rows, j, k, [d, -c, -b, a]);
                }
            }
            if cost(&points, &rows) > 0.97 * before {
                break;
            }
        }
        if cost(&points, &rows) >= 0.9 * first_cost {
            return None;
        }
        // A flat side keeps its own axis, and so stays exactly flat.
        let (measure, scaled) = (self.measure().mid(), self.onto_cube().matrix.mid());
        let turned = &Matrix::from_rows(turn) * &scaled;
        let axes = Matrix::from_fn(size, size, |i, j| if free.contains(&i) { turned[(i, j)] } else { measure[(i, j)] })
            .enclose();
        let inverse = axes.inverse()?;
        let corners = self.out_of_cube();
        let loose =
            Affine::new(&axes * &corners.matrix, axes.apply(&corners.offset))
                .apply(&vec![Interval::new(-1.0, 1.0); size]);
        let ranges = (0..size).map(|i| if free.contains(&i) { loose[i] } else { self.ranges[i] }).collect();
        Some(Self { axes: Some([axes, inverse]), ranges })
    }
}

/// Estimates, for one state and in its cube's coordinates. Each has a list of values for every coordinate.
pub(super) struct Samples {
    /// Points of the attractor.
    pub points: Vec<Vec<f64>>,
    /// The linear parts of rows of small pieces, scaled alike.
    pub rows: Vec<Vec<f64>>,
}

/// The turn or shear of two coordinates, with determinant 1, that lowers their cost most.
fn best_move(points: [&[f64]; 2], rows: [&[f64]; 2]) -> Option<[f64; 4]> {
    let cost = |[a, b, c, d]: [f64; 4]| {
        total(combination(rows, d, -c)) * half_range(combination(points, a, b))
            + total(combination(rows, -b, a)) * half_range(combination(points, c, d))
    };
    let [first, second] = points.map(|values| half_range(values.iter().copied()));
    let ratio = (first / second).clamp(1e-3, 1e3);
    let moves = [1.0, -1.0, 0.4, -0.4, 0.15, -0.15, 0.05, -0.05].into_iter().flat_map(|slope: f64| {
        let cosine = 1.0 / slope.hypot(1.0);
        let turn = [cosine, cosine * slope * ratio, -cosine * slope / ratio, cosine];
        [turn, [1.0, slope * ratio, 0.0, 1.0], [1.0, 0.0, slope / ratio, 1.0]]
    });
    let (least, best) = moves.map(|change| (cost(change), change)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    (least < 0.99 * cost([1.0, 0.0, 0.0, 1.0])).then_some(best)
}

fn combination([first, second]: [&[f64]; 2], a: f64, b: f64) -> impl Iterator<Item = f64> {
    first.iter().zip(second).map(move |(x, y)| a * x + b * y)
}

pub(super) fn mix(lists: &mut [Vec<f64>], j: usize, k: usize, [a, b, c, d]: [f64; 4]) {
    let pair = [&lists[j][..], &lists[k][..]];
    (lists[j], lists[k]) = (combination(pair, a, b).collect(), combination(pair, c, d).collect());
}

fn rows_of(matrix: &Matrix<f64>) -> Vec<Vec<f64>> {
    (0..matrix.rows()).map(|i| matrix.row(i).to_vec()).collect()
}

fn total(values: impl Iterator<Item = f64>) -> f64 {
    values.map(f64::abs).sum()
}

fn half_range(values: impl Iterator<Item = f64>) -> f64 {
    let (low, high) = values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)));
    (high / 2.0 - low / 2.0).max(0.0)
}
