//! The subdivision matrices of splines. Column j gives control point j of a part from the control points of the whole.

use std::collections::BTreeMap;

use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// One way to cut a part from a spline.
#[derive(Clone)]
pub(super) struct SplinePart {
    /// Parts that differ only in orientation or in the kind of spline have the same region.
    pub region: [usize; 2],
    pub matrix: Matrix<Rational>,
    pub estimate: Matrix<f64>,
}

impl SplinePart {
    fn new(region: [usize; 2], matrix: Matrix<Rational>) -> Self {
        Self { region, estimate: matrix.map(Rational::to_f64), matrix }
    }
}

/// The parts of a curve with `size` control points that is cut into `count`: Bézier, then uniform B-spline, then each
/// of those reversed.
pub(super) fn curve_parts(size: usize, count: usize) -> Vec<SplinePart> {
    let corner = |step: usize| vec![count - step, step];
    let bezier = (0..count).map(|piece| (piece, bezier(size - 1, count, &[corner(piece), corner(piece + 1)])));
    let uniform = uniform(size, count).into_iter().enumerate();
    let forward: Vec<SplinePart> =
        bezier.chain(uniform).map(|(piece, matrix)| SplinePart::new([count, piece], matrix)).collect();
    let reverse = |part: &SplinePart| {
        SplinePart::new(
            part.region,
            Matrix::from_fn(size, size, |row, column| part.matrix[(row, size - 1 - column)].clone()),
        )
    };
    forward.iter().cloned().chain(forward.iter().map(reverse)).collect()
}

/// The parts of a Bézier triangle whose sides are cut into `count`, in every orientation. The upright ones come first.
pub(super) fn triangle_parts(degree: usize, count: usize) -> Vec<SplinePart> {
    let step = |point: &[usize], raise: &dyn Fn(usize) -> bool| {
        (0..3).map(|axis| point[axis] + usize::from(raise(axis))).collect()
    };
    let upright =
        indices(3, count - 1).into_iter().map(|base| [0, 1, 2].map(|corner| step(&base, &|axis| axis == corner)));
    let inverted =
        indices(3, count - 2).into_iter().map(|base| [0, 1, 2].map(|corner| step(&base, &|axis| axis != corner)));
    let triangles: Vec<[Vec<usize>; 3]> = upright.chain(inverted).collect();
    let mut parts = Vec::new();
    for order in [[0, 1, 2], [1, 2, 0], [2, 0, 1], [0, 2, 1], [2, 1, 0], [1, 0, 2]] {
        for (piece, corners) in triangles.iter().enumerate() {
            parts.push(SplinePart::new(
                [count, piece],
                bezier(degree, count, &order.map(|corner| corners[corner].clone())),
            ));
        }
    }
    parts
}

/// The halves of a simplex at each of its `size` corners.
pub(super) fn corner_parts(size: usize) -> Vec<SplinePart> {
    let halve = |corner| {
        Matrix::from_fn(size, size, |row, column| {
            Rational::ratio(i64::from(row == column) + i64::from(row == corner), 2)
        })
    };
    (0..size).map(|corner| SplinePart::new([2, corner], halve(corner))).collect()
}

/// The control points of a Bézier simplex: the ways to share `degree` among its corners, the first corner's first.
pub(super) fn indices(corners: usize, degree: usize) -> Vec<Vec<usize>> {
    if corners == 1 {
        return vec![vec![degree]];
    }
    let starting_with =
        |first| indices(corners - 1, degree - first).into_iter().map(move |rest| [vec![first], rest].concat());
    (0..=degree).rev().flat_map(starting_with).collect()
}

/// The part of a Bézier simplex with these corners, whose barycentric coordinates are multiples of 1/`count`. A control
/// point of the part is the blossom at its corners, so its weights are the coefficients of a product of linear forms.
fn bezier(degree: usize, count: usize, corners: &[Vec<usize>]) -> Matrix<Rational> {
    let points = indices(corners.len(), degree);
    let weights = |point: &Vec<usize>| {
        let mut product = BTreeMap::from([(vec![0; corners.len()], Rational::one())]);
        for corner in corners.iter().zip(point).flat_map(|(corner, &times)| std::iter::repeat_n(corner, times)) {
            for (powers, coefficient) in std::mem::take(&mut product) {
                for (axis, &share) in corner.iter().enumerate().filter(|&(_, &share)| share > 0) {
                    let mut raised = powers.clone();
                    raised[axis] += 1;
                    *product.entry(raised).or_default() += &coefficient * Rational::ratio(share as i64, count as i64);
                }
            }
        }
        points.iter().map(|powers| product.remove(powers).unwrap_or_default()).collect()
    };
    Matrix::from_rows(points.iter().map(weights).collect()).transpose()
}

/// The parts of a span of a uniform B-spline, whose mask is `count` · ((1 + z + … + z^(count − 1)) / `count`)^`size`.
fn uniform(size: usize, count: usize) -> Vec<Matrix<Rational>> {
    let scale = Rational::from(count as i64);
    let mut mask = vec![scale.clone()];
    for _ in 0..size {
        let window = |end: usize| {
            mask[(end + 1).saturating_sub(count)..mask.len().min(end + 1)].iter().cloned().sum::<Rational>()
        };
        mask = (0..mask.len() + count - 1).map(|end| window(end) / &scale).collect();
    }
    let entry = |piece: usize, row: usize, column: usize| {
        let tap = ((size - 1) * (count - 1) + piece + column).checked_sub(count * row);
        tap.and_then(|tap| mask.get(tap)).cloned().unwrap_or_default()
    };
    (0..count).map(|piece| Matrix::from_fn(size, size, |row, column| entry(piece, row, column))).collect()
}
