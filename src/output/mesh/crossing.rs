//! Where the true surface passes between two samples, and its normal there.
//!
//! Both come from asking only whether points are in the shape, so they need no field, and serve for polygons, Julia sets
//! and the edge of a domain as for formulas. Bisection finds the point. Two more bisections, along lines just beside the
//! first, find the slopes.

use std::array::from_fn;

use super::grid::SAMPLE;
use super::voxels::Cell;
use crate::engine::tape::{Machine, Tape};
use crate::math::geometry::vector::unit;

/// Halvings of the line between two samples.
const STEPS: i32 = 18;
/// The same where each point costs a search, as the distance to an attractor does. Such surfaces get no normals.
const COSTLY_STEPS: i32 = 6;
/// How far the other two lines lie beside the first, in cells.
const ASIDE: f64 = 1.0 / 256.0;
/// The search along them reaches 2 to minus this power cells each way, so it finds slopes up to 16.
const ASIDE_REACH: i32 = 4;

/// The line from a filled cell's sample to that of an empty neighbour.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub cell: Cell,
    pub axis: usize,
    /// 1 or −1.
    pub direction: f64,
}

/// A point of the surface, in cells.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub point: [f64; 3],
    /// Of length 1, or zero if it is not known.
    pub normal: [f64; 3],
}

impl Link {
    fn at(&self, distance: f64) -> [f64; 3] {
        let mut point = from_fn(|axis| f64::from(self.cell[axis]) + SAMPLE[axis]);
        point[self.axis] += self.direction * distance;
        point
    }

    /// How far along the link the face between its cells lies.
    fn distance_to_face(&self) -> f64 {
        if self.direction > 0.0 { 1.0 - SAMPLE[self.axis] } else { SAMPLE[self.axis] }
    }

    /// The crossing of a surface that is the face itself.
    pub fn on_face(&self) -> Crossing {
        Crossing { point: self.at(self.distance_to_face()), normal: from_fn(|axis| f64::from(axis == self.axis)) }
    }
}

/// The shape within the view, near some links.
pub(super) struct Probe<'a> {
    pub machine: &'a mut Machine,
    /// A scattered tape.
    pub tape: &'a Tape,
    pub counts: [usize; 3],
}

impl Probe<'_> {
    pub fn crossings(&mut self, links: &[Link]) -> Vec<Crossing> {
        let is_costly = self.tape.has_calls();
        let steps = if is_costly { COSTLY_STEPS } else { STEPS };
        let precision = 0.5_f64.powi(steps);
        let distances = self.bisect(links, links.iter().map(|link| link.at(0.5)).collect(), 1..=steps);
        let slopes = (!is_costly).then(|| [1, 2].map(|next| self.slopes(links, &distances, next)));
        let crossing = |(index, link): (usize, &Link)| {
            let distance = 0.5 + distances[index];
            if self.leaves_view(link) && (distance - link.distance_to_face()).abs() <= precision {
                return link.on_face();
            }
            let mut normal = [0.0; 3];
            if let Some([Some(first), Some(second)]) =
                slopes.as_ref().map(|slopes| [slopes[0][index], slopes[1][index]])
            {
                normal[link.axis] = link.direction;
                (normal[(link.axis + 1) % 3], normal[(link.axis + 2) % 3]) = (-first, -second);
            }
            // Rounding makes the points of a face at a round position exact.
            let grain = if is_costly { precision / 2.0 } else { 2.0 * precision };
            Crossing { point: link.at((distance / grain).round() * grain), normal: unit(normal) }
        };
        links.iter().enumerate().map(crossing).collect()
    }

    fn leaves_view(&self, link: &Link) -> bool {
        !(0.0..self.counts[link.axis] as f64).contains(&link.at(1.0)[link.axis])
    }

    /// How fast each crossing moves along its link as the link moves along the `next` axis after its own.
    fn slopes(&mut self, links: &[Link], distances: &[f64], next: usize) -> Vec<Option<f64>> {
        let precision = 0.5_f64.powi(STEPS);
        // Starting at the end of the last interval makes the slope of a level surface exactly 0.
        let beside = |(link, distance): (&Link, &f64)| {
            let mut point = link.at(0.5 + distance - precision / 2.0);
            point[(link.axis + next) % 3] += ASIDE;
            point
        };
        let shifts = self.bisect(links, links.iter().zip(distances).map(beside).collect(), ASIDE_REACH..=STEPS);
        let reach = 0.5_f64.powi(ASIDE_REACH) - precision;
        shifts.into_iter().map(|shift| (shift.abs() < reach).then_some((shift - precision / 2.0) / ASIDE)).collect()
    }

    /// How far the surface is from each start, along its link. Step `n` halves an interval that reaches 2⁻ⁿ each way.
    fn bisect(&mut self, links: &[Link], mut points: Vec<[f64; 3]>, steps: std::ops::RangeInclusive<i32>) -> Vec<f64> {
        let ends = self.counts.map(|count| count as f64);
        let (mut distances, mut masks) = (vec![0.0; links.len()], Vec::new());
        for step in steps {
            self.machine.scattered_in(self.tape, &points, ends, &mut masks);
            let length = 0.5_f64.powi(step + 1);
            for (index, (link, point)) in links.iter().zip(&mut points).enumerate() {
                let at = point[link.axis];
                let is_in = (masks[index / 64] >> (index % 64) & 1 == 1) & (0.0 <= at) & (at <= ends[link.axis]);
                let change = length * (2.0 * f64::from(is_in) - 1.0);
                distances[index] += change;
                point[link.axis] += link.direction * change;
            }
        }
        distances
    }
}
