//! Proving pieces disjoint by subdividing space, which works for maps of any kind.

use std::sync::Arc;

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::SEPARATION_STEPS;
use crate::families::ifs::Attractor;
use crate::families::ifs::attractor::Proof;
use crate::families::ifs::program::Program;
use crate::families::ifs::system::System;
use crate::graph::dag::{Cell, Set};
use crate::math::num::Interval;

/// Boxes to try for one pair of pieces, and the most pieces of one state.
const BOXES_FOR_PAIR: usize = 2048;
const MOST_PIECES: usize = 2048;
/// The depth up to which pieces are tried, for a map to be one to one on each.
const DEEPEST: usize = 6;

pub(super) fn separation_budget(system: &System) -> Budget {
    Budget::until(SEPARATION_STEPS / if system.is_affine() { 1 } else { 100 }, &system.cancel)
}

/// Whether different infinite paths from one state always give different points.
pub(super) fn is_strongly_separated(attractor: &Attractor) -> bool {
    let system = &attractor.system;
    let is_injective = |depth| (0..system.transitions().len()).all(|step| is_regular(attractor, step, depth).is_some());
    // If the maps are one to one on the pieces of some depth, and the pieces of the next are disjoint, then by induction
    // so are those of every greater depth.
    let Some(depth) = (0..DEEPEST).find(|&depth| is_injective(depth)) else { return false };
    let budget = &mut separation_budget(system);
    (0..system.states().len()).all(|state| {
        let Some(pieces) = pieces_of(attractor, state, depth + 1) else { return false };
        (0..pieces.len()).all(|a| (0..a).all(|b| are_apart([&pieces[a], &pieces[b]], budget, &system.cancel)))
    })
}

/// Whether a transition's map keeps the dimension of every part of the attractor that it acts on.
pub(in crate::families::ifs) fn is_locally_injective(attractor: &Attractor, transition: usize) -> bool {
    (0..DEEPEST).any(|depth| is_regular(attractor, transition, depth).is_some())
}

/// Proves that a map is a Möbius map, or has a regular matrix of slopes on the box around each piece of this depth that it acts on.
fn is_regular(attractor: &Attractor, number: usize, depth: usize) -> Option<()> {
    let (system, transition) = (&attractor.system, &attractor.system.transitions()[number]);
    if let Some(map) = &system.enclosures[number] {
        return map.matrix.inverse().map(drop);
    }
    if let Ok(Proof::Mobius(_)) = attractor.proof() {
        return Some(());
    }
    let program = Program::new(&transition.map, &system.cancel)?;
    let mut jacobian = program.jacobian();
    let paths = system.paths_from(transition.to, depth, MOST_PIECES)?;
    paths.iter().try_for_each(|path| jacobian(&attractor.piece(transition.to, path)?.extent())?.inverse().map(drop))
}

pub(super) fn pieces_of(attractor: &Attractor, state: usize, depth: usize) -> Option<Vec<Arc<dyn Set>>> {
    attractor.system.paths_from(state, depth, MOST_PIECES)?.iter().map(|path| attractor.piece(state, path)).collect()
}

pub(in crate::families::ifs) fn are_apart(sets: [&Arc<dyn Set>; 2], budget: &mut Budget, cancel: &Cancel) -> bool {
    let common: Vec<Interval> = sets[0].extent().iter().zip(sets[1].extent()).map(|(a, b)| a.intersect(b)).collect();
    let mut pending = Vec::from_iter((!common.iter().any(|side| side.is_empty())).then_some((common, 0)));
    for _ in 0..BOXES_FOR_PAIR {
        let Some((cell, depth)) = pending.pop() else { return true };
        if depth > 24 * cell.len() || !budget.spend(1) || cancel.should_stop() {
            return false;
        }
        if !sets.iter().any(|set| set.classify(Cell { outer: &cell, inner: None, cancel }).all_out) {
            pending.extend(halves(&cell).map(|half| (half, depth + 1)));
        }
    }
    false
}

fn halves(cell: &[Interval]) -> [Vec<Interval>; 2] {
    let longest = (0..cell.len()).max_by(|&a, &b| cell[a].width().total_cmp(&cell[b].width())).unwrap_or(0);
    cell[longest].bisect().map(|half| [&cell[..longest], &[half], &cell[longest + 1..]].concat())
}
