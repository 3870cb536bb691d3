//! Where the true surface passes between two samples, and its normal there.

use std::array::from_fn;

use super::voxels::Cell;
use crate::engine::cover::SAMPLE;
use crate::engine::tape::{Machine, Tape};
use crate::math::num::Powers;
use crate::output::boundary::{Line, Precision, bisect, normals};

/// It finds slopes up to 16.
const PRECISION: Precision = Precision { halvings: 18, aside: 8, reach: 4 };
/// The halvings where each point costs a search, as the distance to an attractor does. Such surfaces get no normals.
const COSTLY_HALVINGS: i32 = 6;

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
        let is_costly = self.tape.has_calls() && self.tape.searches();
        let halvings = if is_costly { COSTLY_HALVINGS } else { PRECISION.halvings };
        let (precision, ends) = (0.5_f64.to_power(halvings), self.counts.map(|count| count as f64));
        let lines: Vec<_> =
            links.iter().map(|link| Line { middle: link.at(0.5), axis: link.axis, step: link.direction }).collect();
        let outgoing: Vec<usize> = (0..links.len()).filter(|index| self.leaves_view(&links[*index])).collect();
        let oracle = &mut |points: &[[f64; 3]], masks: &mut Vec<u64>| {
            self.machine.scattered_in(self.tape, points, ends, masks);
            for &index in &outgoing {
                let axis = links[index].axis;
                masks[index / 64] &= !(u64::from(!(0.0..=ends[axis]).contains(&points[index][axis])) << (index % 64));
            }
        };
        let distances = bisect(oracle, &lines, 1..=halvings);
        let normals =
            if is_costly { vec![[0.0; 3]; links.len()] } else { normals(oracle, &lines, &distances, PRECISION) };
        let crossing = |(index, link): (usize, &Link)| {
            let distance = 0.5 + distances[index];
            if self.leaves_view(link) && (distance - link.distance_to_face()).abs() <= precision {
                return link.on_face();
            }
            // Rounding makes the points of a face at a round position exact.
            let grain = if is_costly { precision / 2.0 } else { 2.0 * precision };
            Crossing { point: link.at((distance / grain).round() * grain), normal: normals[index] }
        };
        links.iter().enumerate().map(crossing).collect()
    }

    fn leaves_view(&self, link: &Link) -> bool {
        !(0.0..self.counts[link.axis] as f64).contains(&link.at(1.0)[link.axis])
    }
}
