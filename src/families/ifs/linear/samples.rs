//! Random points and pieces of an attractor, by which its frames are turned.

use super::branches::Branches;
use super::frame::Samples;
use super::row::{AnyWidth, Row};
use crate::families::ifs::tree::lanes;
use crate::math::num::Interval;

const SAMPLES: usize = 192;

impl Branches {
    /// Samples for each state, from random paths that start at it.
    pub(super) fn samples(&self) -> Vec<Samples> {
        let empty = || vec![Vec::new(); self.width];
        let mut samples: Vec<_> = self.frames.iter().map(|_| Samples { points: empty(), rows: empty() }).collect();
        let mut random = fastrand::Rng::with_seed(0);
        for (state, frame) in self.frames.iter().enumerate().filter(|(_, frame)| !frame.ranges.is_empty()) {
            let to_world = frame.out_of_cube();
            for sample in 0..SAMPLES {
                // Some paths keep to one lane: they find the corners.
                let is_straight = sample % 4 == 0;
                let (mut branch, mut path, mut choice) = (state as u32, Vec::new(), random.u64(..));
                let axis = sample % frame.ranges.len();
                let mut row = Row::<AnyWidth>::enclosing(to_world.matrix.row(axis), Interval::ZERO, self.width);
                for step in 0..12 {
                    let head = &self.heads[branch as usize];
                    choice = if is_straight && step != 1 { choice } else { random.u64(..) };
                    let Some(lane) =
                        lanes(head.present).nth((choice % u64::from(head.present.count_ones().max(1))) as usize)
                    else {
                        break;
                    };
                    path.push((branch, lane));
                    (row, branch) = (row.child(self.table(branch, self.width), lane), head.targets[lane]);
                    let wanted = samples.get_mut(branch as usize).filter(|samples| samples.rows[0].len() < SAMPLES);
                    if let Some(samples) = wanted.filter(|_| step >= 2 && step % 3 == 2 && row.spread() > 0.0) {
                        samples
                            .rows
                            .iter_mut()
                            .zip(&row.linear)
                            .for_each(|(list, value)| list.push(value / row.spread()));
                    }
                }
                let point = path.iter().rev().fold(vec![0.0; self.width], |point, &(branch, lane)| {
                    let table = self.table(branch, self.width);
                    let linear = |k: usize| (0..self.width).map(|j| table.column(j)[k][lane] * point[j]).sum::<f64>();
                    (0..self.width).map(|k| linear(k) + table.column(self.width)[k][lane]).collect()
                });
                samples[state].points.iter_mut().zip(point).for_each(|(list, value)| list.push(value));
            }
        }
        samples
    }
}
