//! A point of each branch's attractor.
//!
//! A piece that is not empty holds a point, so a path of such pieces that shrink to a rounding error encloses one. The
//! path starts towards the middle, where a witness is of most use, and goes on at random: the fixed points of short
//! cycles tend to lie exactly on the edges of pixels, where they prove nothing.

use super::branches::Branches;
use super::row::{AnyWidth, Row};
use crate::families::ifs::shape::PROBE;
use crate::families::ifs::system::System;
use crate::families::ifs::tree::lanes;
use crate::math::num::{Interval, Powers};

/// The steps that aim at the middle.
const AIMED_STEPS: usize = 3;
/// The steps for all the paths of a system. A witness that they do not reach is a wider box.
const STEPS: usize = 2_000_000;

impl Branches {
    /// Gives a witness to each child that is proved not empty. `solids` are the branches that are whole cubes.
    pub(super) fn find_witnesses(&mut self, system: &System, solids: &[Option<u32>]) {
        let count = self.heads.len();
        let mut known: Vec<Option<Vec<Interval>>> = vec![None; count];
        for (state, shape) in self.shapes.iter().enumerate() {
            known[state] = shape.as_ref().and_then(|shape| shape.witness());
        }
        let mut is_live = system.graph.live_states(|state| known[state].is_some());
        // A group comes before its own groups, and cubes have their witnesses already.
        is_live.resize(count, false);
        let is_cube = |branch: usize| self.heads[branch].solid.is_some() || solids.contains(&Some(branch as u32));
        let (states, groups) = (0..system.states().len(), system.states().len()..count);
        let order: Vec<usize> = states.rev().chain(groups.clone().rev()).filter(|&branch| !is_cube(branch)).collect();
        for group in groups.rev() {
            is_live[group] = self.live_lanes(group, &is_live).count() > 0;
        }
        let mut random = fastrand::Rng::with_seed(0);
        let mut steps = STEPS;
        for &branch in order.iter().filter(|&&branch| is_live[branch]) {
            known[branch] = Some(self.descend(branch, &is_live, &known, &mut random, &mut steps));
        }
        for branch in order {
            for lane in self.live_lanes(branch, &is_live).collect::<Vec<_>>() {
                let table = self.table(branch as u32, self.width);
                let rows: Vec<_> = self.identity().iter().map(|row| row.child(table, lane)).collect();
                if let Some(witness) = &known[self.heads[branch].targets[lane] as usize] {
                    self.set_witness(branch, lane, &image(&rows, witness));
                }
            }
        }
    }

    fn live_lanes<'a>(&'a self, branch: usize, is_live: &'a [bool]) -> impl Iterator<Item = usize> + 'a {
        let head = &self.heads[branch];
        lanes(head.present).filter(|&lane| is_live[head.targets[lane] as usize])
    }

    pub(super) fn identity(&self) -> Vec<Row<AnyWidth>> {
        let row = |i| Row { linear: (0..self.width).map(|j| f64::from(i == j)).collect(), centre: 0.0, error: 0.0 };
        (0..self.width).map(row).collect()
    }

    /// Follows a path from `start` until it has shrunk, or reaches a branch with a `known` witness.
    fn descend(
        &self,
        start: usize,
        is_live: &[bool],
        known: &[Option<Vec<Interval>>],
        random: &mut fastrand::Rng,
        steps: &mut usize,
    ) -> Vec<Interval> {
        let (mut branch, mut rows) = (start, self.identity());
        for step in 0.. {
            if let Some(witness) = &known[branch] {
                return image(&rows, witness);
            }
            if *steps == 0 || (step > 0 && rows.iter().all(|row| row.spread() <= row.error)) {
                break;
            }
            *steps -= 1;
            let table = self.table(branch as u32, self.width);
            let miss = |lane: usize| {
                let centres = rows.iter().map(|row| row.child(table, lane).centre);
                centres.zip(PROBE.iter().cycle()).map(|(centre, aim)| (centre - aim.mid()).to_power(2)).sum::<f64>()
            };
            let scores = self
                .live_lanes(branch, is_live)
                .map(|lane| (if step < AIMED_STEPS { miss(lane) } else { random.f64() }, lane));
            let (_, lane) = scores.min_by(|a, b| a.0.total_cmp(&b.0)).expect("a live branch has a live child");
            rows.iter_mut().for_each(|row| *row = row.child(table, lane));
            branch = self.heads[branch].targets[lane] as usize;
        }
        image(&rows, &vec![Interval::new(-1.0, 1.0); self.width])
    }
}

/// Encloses the image of a point of a branch's attractor.
fn image(rows: &[Row<AnyWidth>], point: &[Interval]) -> Vec<Interval> {
    let coordinate = |row: &Row<AnyWidth>| {
        let linear: Interval = row.linear.iter().zip(point).map(|(&a, &b)| Interval::point(a) * b).sum();
        (linear + Interval::new(-row.error, row.error) + Interval::point(row.centre))
            .intersect(Interval::new(-1.0, 1.0))
    };
    rows.iter().map(coordinate).collect()
}
