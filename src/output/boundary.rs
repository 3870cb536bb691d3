//! Where the true boundary of a shape crosses a short line, and its normal there.
//!
//! Both come from asking only whether points are in the shape, so they need no field, and serve for polygons, Julia sets
//! and the edge of a domain as for formulas. Bisection finds the point. Two more bisections, along lines just beside the
//! first, find the slopes.

use std::ops::RangeInclusive;

use crate::math::geometry::vector::unit;
use crate::math::num::Powers;

/// Fills the masks with a bit for each point that is in the shape.
pub(super) type Oracle<'a> = dyn FnMut(&[[f64; 3]], &mut Vec<u64>) + 'a;

/// A line along an axis, from a point of the shape to one outside it.
#[derive(Clone, Copy)]
pub(super) struct Line {
    pub middle: [f64; 3],
    pub axis: usize,
    /// From the inner end to the outer one. It is the unit of all distances along the line.
    pub step: f64,
}

impl Line {
    pub fn at(&self, distance: f64) -> [f64; 3] {
        let mut point = self.middle;
        point[self.axis] += self.step * distance;
        point
    }
}

/// Exponents of a half, in lengths of a line.
#[derive(Clone, Copy)]
pub(super) struct Precision {
    /// The error of a distance.
    pub halvings: i32,
    /// How far the other two lines lie beside the first.
    pub aside: i32,
    /// How far the search along those reaches each way.
    pub reach: i32,
}

#[inline]
pub(super) fn is_set(masks: &[u64], index: usize) -> bool {
    masks[index / 64] >> (index % 64) & 1 == 1
}

/// How far the boundary is from each line's middle. Halving `n` takes an interval that reaches 2⁻ⁿ each way.
pub(super) fn bisect(oracle: &mut Oracle, lines: &[Line], halvings: RangeInclusive<i32>) -> Vec<f64> {
    let mut points: Vec<_> = lines.iter().map(|line| line.middle).collect();
    let (mut distances, mut masks) = (vec![0.0; lines.len()], Vec::new());
    for halving in halvings {
        oracle(&points, &mut masks);
        let length = 0.5_f64.to_power(halving + 1);
        for (index, (line, point)) in lines.iter().zip(&mut points).enumerate() {
            let change = length * (2.0 * f64::from(is_set(&masks, index)) - 1.0);
            distances[index] += change;
            point[line.axis] += line.step * change;
        }
    }
    distances
}

/// The outward normals at these distances along the lines: of length 1, or zero where the boundary is too steep.
pub(super) fn normals(oracle: &mut Oracle, lines: &[Line], distances: &[f64], precision: Precision) -> Vec<[f64; 3]> {
    let [error, aside, reach] =
        [precision.halvings, precision.aside, precision.reach].map(|power| 0.5_f64.to_power(power));
    let shifts = [1, 2].map(|next| {
        // Starting at the end of the last interval makes the slope of a level surface exactly 0.
        let beside = |(line, distance): (&Line, &f64)| {
            let mut middle = line.at(distance - error / 2.0);
            middle[(line.axis + next) % 3] += aside * line.step.abs();
            Line { middle, ..*line }
        };
        let lines: Vec<Line> = lines.iter().zip(distances).map(beside).collect();
        bisect(oracle, &lines, precision.reach..=precision.halvings)
    });
    let normal = |(index, line): (usize, &Line)| {
        let (mut normal, shifts) = ([0.0; 3], [shifts[0][index], shifts[1][index]]);
        if shifts.iter().all(|shift| shift.abs() < reach - error) {
            normal[line.axis] = line.step.signum();
            (0..2).for_each(|next| normal[(line.axis + 1 + next) % 3] = -(shifts[next] - error / 2.0) / aside);
        }
        unit(normal)
    };
    lines.iter().enumerate().map(normal).collect()
}
