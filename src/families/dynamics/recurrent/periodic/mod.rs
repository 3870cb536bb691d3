//! Every point of a box that a map brings back after n steps.
//!
//! The iterate itself stretches a box too much to be of use, so the unknowns are all n points of a cycle. The search keeps
//! a box for each, narrows each by its two neighbours, and halves the widest. Only the first must lie in the given box.
//! Once all are small, `krawczyk` proves that they hold no cycle or just one, and `digits` narrows that one on demand.

mod digits;
mod krawczyk;

use std::sync::Arc;

use self::krawczyk::{Cycle, Newton};
use super::stepper::{Linearised, Region, Stepper};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::graph::eval::EvalError;
use crate::math::num::Interval;

/// A box is halved only while it is at most this many times as wide as the given one. Beyond, its cause is halved.
const WIDEST: f64 = 64.0;
/// Krawczyk's test is tried once no side is above this share of the given one.
const NARROW: f64 = 1.0 / 8.0;
/// No side is halved below this share of the size of its numbers.
const FINEST: f64 = 1e-11;
/// Narrowing goes on while a round takes off this share of the sides, on average.
const PROGRESS: f64 = 0.1;

/// Why the list is not proved complete. A place is a point of the box.
#[derive(Clone, Debug)]
pub(crate) enum PeriodicError {
    Evaluation(EvalError),
    /// Floats can neither rule out a periodic point there, nor prove it alone.
    Doubtful(Vec<f64>),
    TooLong(Vec<f64>),
}

impl From<EvalError> for PeriodicError {
    fn from(error: EvalError) -> Self {
        Self::Evaluation(error)
    }
}

/// The coordinates of each point of the box whose period divides `period`, from left to right. A few more may lie just
/// outside it.
pub(crate) fn periodic_points(
    map: &[Node],
    period: usize,
    sides: &[Interval],
    cancel: &Cancel,
) -> Result<Vec<Vec<Node>>, PeriodicError> {
    let mut search = Search {
        stepper: Stepper::new(map, cancel)?,
        sides,
        size: sides.iter().map(|side| side.width()).fold(1.0, f64::min),
        budget: Budget::until(limits::PERIODIC_STEPS, cancel),
        cycles: Vec::new(),
    };
    let mut first = vec![[Interval::ZERO; 3]; period];
    first.iter_mut().for_each(|region| region[..sides.len()].fill(Interval::ENTIRE));
    first[0][..sides.len()].copy_from_slice(sides);
    let mut pending = vec![first];
    while let Some(mut regions) = pending.pop() {
        if search.is_settled(&mut regions)? {
            continue;
        }
        let place = || regions[0][..sides.len()].iter().map(|side| side.mid()).collect();
        if search.budget.is_exhausted() {
            return Err(if cancel.should_stop() {
                EvalError::Cancelled.into()
            } else {
                PeriodicError::TooLong(place())
            });
        }
        let (step, axis) = search.widest(&regions).ok_or_else(|| PeriodicError::Doubtful(place()))?;
        for half in regions[step][axis].bisect() {
            regions[step][axis] = half;
            pending.push(regions.clone());
        }
    }
    let mut cycles = search.cycles;
    cycles.sort_by(|a, b| {
        a.start().map(Interval::mid).partial_cmp(&b.start().map(Interval::mid)).expect("they are finite")
    });
    Ok(cycles.into_iter().map(|cycle| digits::coordinates(map, Arc::new(cycle), cancel)).collect())
}

struct Search<'a> {
    stepper: Stepper,
    sides: &'a [Interval],
    /// The size below which numbers count as 0.
    size: f64,
    budget: Budget,
    /// Their first points lie in disjoint boxes.
    cycles: Vec<Cycle>,
}

impl Search<'_> {
    /// Narrows the boxes. Returns whether every cycle in them is now listed.
    fn is_settled(&mut self, regions: &mut [Region]) -> Result<bool, PeriodicError> {
        loop {
            let before = regions.to_vec();
            if !self.narrow(regions)? {
                return Ok(true);
            }
            if self.progress(&before, regions) < PROGRESS || self.budget.is_exhausted() {
                break;
            }
        }
        let is_narrow =
            |region: &Region| region.iter().zip(self.sides).all(|(own, whole)| own.width() <= NARROW * whole.width());
        if !regions.iter().all(is_narrow) {
            return Ok(false);
        }
        let Some(newton) = Newton::new(&mut self.stepper, regions, &mut self.budget)? else { return Ok(false) };
        if !newton.narrow(regions) {
            return Ok(true);
        }
        match Cycle::only_near(&mut self.stepper, regions, &newton, self.size, &mut self.budget)? {
            Some(cycle) => self.list(cycle, regions).map(|()| true),
            None => Ok(false),
        }
    }

    /// The mean share that the sides have lost.
    fn progress(&self, before: &[Region], after: &[Region]) -> f64 {
        let sides = before.as_flattened().iter().zip(after.as_flattened());
        let loss = |(before, after): (&Interval, &Interval)| 1.0 - after.width() / before.width();
        sides.map(loss).filter(|loss| loss.is_finite()).sum::<f64>() / (before.len() * self.sides.len()) as f64
    }

    /// One round forwards by images, and one backwards by slopes. Returns whether a cycle may be left.
    fn narrow(&mut self, regions: &mut [Region]) -> Result<bool, EvalError> {
        let (period, axes) = (regions.len(), 0..self.sides.len());
        let mut steps: Vec<Linearised> = Vec::with_capacity(period);
        for k in 0..period {
            steps.push(self.stepper.over(&regions[k])?);
            self.budget.spend(4 + self.stepper.spent());
            for (side, image) in regions[(k + 1) % period].iter_mut().zip(steps[k].image) {
                *side = side.intersect(image);
                if side.is_empty() {
                    return Ok(false);
                }
            }
        }
        for (k, step) in steps.iter().enumerate().rev().filter(|(_, step)| step.is_smooth) {
            for (row, axis) in axes.clone().flat_map(|row| axes.clone().map(move |axis| (row, axis))) {
                if step.slopes[row][axis].contains_zero() {
                    continue;
                }
                let change =
                    |other: usize| step.slopes[row][other] * (regions[k][other] - Interval::point(step.centre[other]));
                let rest = regions[(k + 1) % period][row]
                    - step.value[row]
                    - axes.clone().filter(|&other| other != axis).map(change).sum();
                regions[k][axis] =
                    regions[k][axis].intersect(Interval::point(step.centre[axis]) + rest / step.slopes[row][axis]);
                if regions[k][axis].is_empty() {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The step and the axis of the first of the widest sides, unless all are too narrow to halve.
    fn widest(&self, regions: &[Region]) -> Option<(usize, usize)> {
        let share = |(step, axis): (usize, usize)| regions[step][axis].width() / self.sides[axis].width();
        let can_halve = |&(step, axis): &(usize, usize)| {
            share((step, axis)) <= WIDEST
                && regions[step][axis].width() > FINEST * regions[step][axis].mag().max(self.size)
        };
        let all = (0..regions.len()).flat_map(|step| (0..self.sides.len()).map(move |axis| (step, axis)));
        all.filter(can_halve).min_by(|&a, &b| share(b).min(1.0).total_cmp(&share(a).min(1.0)))
    }

    /// Adds a cycle that may lie in these boxes, unless it is there already.
    fn list(&mut self, cycle: Cycle, regions: &[Region]) -> Result<(), PeriodicError> {
        let meet = |a: &Region, b: &Region| a.iter().zip(b).all(|(a, b)| !a.intersect(*b).is_empty());
        self.budget.spend(self.cycles.len() as u64 / 16);
        match self.cycles.iter().find(|known| meet(&known.start(), &cycle.start())) {
            Some(known) if known.is_same(&cycle) => {}
            Some(_) => {
                return Err(PeriodicError::Doubtful(
                    cycle.start()[..self.sides.len()].iter().map(|side| side.mid()).collect(),
                ));
            }
            None => self.cycles.extend(meet(&cycle.start(), &regions[0]).then_some(cycle)),
        }
        Ok(())
    }
}
