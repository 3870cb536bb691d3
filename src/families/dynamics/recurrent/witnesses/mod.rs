//! Periodic points, which make a cover fair: each is chain-recurrent, so a cell that holds one is hit.
//!
//! A walk follows the maps in floats. Where it would leave the cover, as it does on a set that repels, it steps to a cell
//! of the cover nearby. Once it comes back close to an earlier point, `shadow` looks for a true cycle beside that loop.
//! The walks are seeded, so the points are the same on every run.

mod shadow;

use std::array::from_fn;
use std::sync::OnceLock;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use self::shadow::{Station, shadow};
use super::level::{Level, Position};
use super::stepper::{Region, Stepper};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::math::num::Interval;
use crate::math::random::Choices;

/// The steps of the first walk. Each later one takes as many as all before it.
const FIRST_STEPS: usize = 1 << 12;
const WALKS: usize = 6;
/// A walk has come back once it is in the same one of so many cells along each side, in one, two and three dimensions.
const RETURN_CELLS: [f64; 3] = [1_048_576.0, 4_096.0, 1_024.0];
/// A walk starts afresh somewhere after so many loops, and after so many steps without one.
const LOOPS_IN_A_ROW: usize = 4;
const LONGEST_LOOP: usize = 4_096;
/// Each point is linearised within this share of the box's size.
const REACH: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Witnesses {
    /// For each walk, boxes that each hold a periodic point, laid out as a k-d tree.
    walks: [OnceLock<Vec<Region>>; WALKS],
}

/// What a walk needs to know.
pub(super) struct Terrain<'a> {
    /// The components of each map in turn.
    pub components: &'a [Node],
    pub sides: &'a [Interval],
    pub cover: &'a Level,
}

impl Witnesses {
    /// Whether `accepts` takes one of the periodic points within a box that the first `walks` prove.
    pub fn any_within<'a>(
        &self,
        cell: &[Interval],
        walks: usize,
        terrain: impl Fn() -> Terrain<'a>,
        accepts: &mut dyn FnMut(&Region) -> bool,
        cancel: &Cancel,
    ) -> bool {
        (0..WALKS.min(walks)).any(|number| {
            let slot = &self.walks[number];
            if slot.get().is_none() && !cancel.should_stop() {
                // A walk is never cut short, so that later pictures get the same points.
                slot.get_or_init(|| terrain().walk(number).unwrap_or_default());
            }
            slot.get().is_some_and(|tree| holds_one(cell, tree, 0, accepts))
        })
    }
}

/// Orders boxes so that the middle one parts the others along one axis, and so on along the next in each half.
fn arrange(boxes: &mut [Region], axis: usize, dimension: usize) {
    if boxes.len() > 1 {
        let (before, _, after) =
            boxes.select_nth_unstable_by(boxes.len() / 2, |a, b| a[axis].lo().total_cmp(&b[axis].lo()));
        [before, after].into_iter().for_each(|half| arrange(half, (axis + 1) % dimension, dimension));
    }
}

fn holds_one(cell: &[Interval], tree: &[Region], axis: usize, accepts: &mut dyn FnMut(&Region) -> bool) -> bool {
    let (before, [middle, after @ ..]) = tree.split_at(tree.len() / 2) else { return false };
    let (cut, next) = (middle[axis].lo(), (axis + 1) % cell.len());
    cell.iter().zip(middle).all(|(side, own)| own.is_subset(*side)) && accepts(middle)
        || cell[axis].lo() <= cut && holds_one(cell, before, next, accepts)
        || cell[axis].hi() >= cut && holds_one(cell, after, next, accepts)
}

impl Terrain<'_> {
    fn walk(&self, number: usize) -> Option<Vec<Region>> {
        let dimension = self.sides.len();
        let steppers = self.components.chunks(dimension).map(|map| Stepper::new(map, Cancel::never()).ok());
        let (mut steppers, mut random): (Vec<Stepper>, _) =
            (steppers.collect::<Option<_>>()?, Rng::with_seed(number as u64));
        let starts: Vec<Position> = self.cover.positions().collect();
        let reach = REACH * self.sides.iter().map(|side| side.width().max(1e-4 * side.mag())).fold(0.0, f64::max);
        let steps = FIRST_STEPS << number.saturating_sub(1);
        let mut budget = Budget::new(limits::WITNESS_STEPS >> (WALKS - number.max(1)));
        let (mut found, mut trail, mut visited) = (Vec::new(), Vec::new(), FxHashMap::default());
        let (mut point, mut loops) = (None, 0);
        for _ in 0..steps {
            let at = point.or_else(|| Some(self.middle(*random.pick(&starts)?)))?;
            let bucket =
                |(side, at): (&Interval, f64)| ((at - side.lo()) / side.width() * RETURN_CELLS[dimension - 1]) as u64;
            let key = self.sides.iter().zip(at).map(bucket).fold(0, |key, own| key << 21 | own);
            if let Some(first) = visited.insert(key, trail.len()) {
                let cycle = shadow(&mut steppers, trail.split_off(first), reach, &mut budget).unwrap_or_default();
                // The ends of the box were rounded outward.
                let is_within = |own: &Region| {
                    self.sides
                        .iter()
                        .zip(own)
                        .all(|(side, own)| side.lo() + reach < own.lo() && own.hi() < side.hi() - reach)
                };
                if cycle.iter().all(is_within) {
                    found.extend(cycle);
                }
                loops += 1;
                point = Some(at).filter(|_| loops % LOOPS_IN_A_ROW != 0);
            } else if let Some((station, next)) =
                self.step(&mut steppers, at, reach, &mut random, &mut budget).filter(|_| trail.len() < LONGEST_LOOP)
            {
                trail.push(station);
                point = Some(next);
                continue;
            } else if budget.is_exhausted() {
                break;
            } else {
                point = None;
            }
            trail.clear();
            visited.clear();
        }
        arrange(&mut found, 0, dimension);
        Some(found)
    }

    fn middle(&self, position: Position) -> [f64; 3] {
        let mut sides = self.cover.cell(position);
        from_fn(|_| sides.next().map_or(0.0, Interval::mid))
    }

    /// Takes one of the maps whose image stays near the cover. Returns where the walk goes on.
    fn step(
        &self,
        steppers: &mut [Stepper],
        at: [f64; 3],
        reach: f64,
        random: &mut Rng,
        budget: &mut Budget,
    ) -> Option<(Station, [f64; 3])> {
        let (first, count, dimension) = (random.index(0..steppers.len()), steppers.len(), self.sides.len());
        (first..first + count).map(|map| map % count).find_map(|map| {
            let station = Station::new(steppers, map, at, reach, budget)?;
            let next = station.step.value.map(Interval::mid);
            if self.cover.touches(&next.map(Interval::point)[..dimension]) {
                return Some((station, next));
            }
            let cell = |axis: usize| self.sides[axis].width() / f64::from(1 << self.cover.depth);
            let around = |row: usize| {
                let radius: f64 = (0..dimension).map(|axis| station.step.slopes[row][axis].mag() * cell(axis)).sum();
                Interval::new(next[row] - radius, next[row] + radius)
            };
            let span = self.cover.span((0..dimension).map(around))?;
            let runs: Vec<_> = self.cover.runs(span, self.cover.first_row(span, 0)).take(64).collect();
            let (row, cells) = random.pick(&runs)?.clone();
            Some((station, self.middle(self.cover.position(row, random.u32(cells)))))
        })
    }
}
