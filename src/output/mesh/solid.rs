//! Which cells a mesh encloses.
//!
//! Where a shape has volume, a cell is filled if its sample point is in the shape, so the true surface passes between
//! each filled sample and its empty neighbours. Samples miss what is thinner than a cell. There, every cell is filled
//! that is not proved empty, if it has such [`Evidence`] as it needs.

use std::array::from_fn;

use rayon::prelude::*;

use super::grid::REFINE_LEVELS;
use super::sweep::{Answers, Question, sweep};
use super::voxels::{Cell, Voxels};
use crate::engine::cover::Evidence;
use crate::engine::tape::Tape;
use crate::graph::dag::set_bits;
use crate::output::render::{Error, Options, Pixels};

/// What is joined to a solid this near to a filled sample is part of its surface, as the tip of a cone is.
const REACH: usize = 3;
/// A group of at most this many samples, right beside others of its kind, is a stray from a sharp edge.
const STRAY_CELLS: usize = 12;
/// Samples resolve a shape if one in this many of the filled cells is wholly inside,
const FILLED_PER_INSIDE: u64 = 8;
/// or if there are at least this many faces for each edge at which two cells barely touch.
const FACES_PER_PINCH: u64 = 100;
/// A trial takes one in this many words of samples.
const TRIAL_STRIDE: usize = 13;

pub(super) struct Solid {
    pub filled: Voxels,
    /// The filled cells that are not cover, if there are any.
    pub sampled: Option<Voxels>,
    /// The cells whose samples are in the shape.
    pub samples: Voxels,
    pub cover_cells: u64,
    /// The undecided cells that are left out for want of evidence, and those of them that not even a sample settles.
    pub passed: u64,
    pub unsettled: u64,
    /// What was proved of the cells.
    pub classes: Pixels,
}

impl Solid {
    /// Reports the first half of the progress.
    pub fn new(tape: &Tape, evidence: Option<&Evidence>, counts: [usize; 3], options: &Options) -> Result<Self, Error> {
        let stage = |index| options.for_piece(index, 6);
        let all = Voxels::full(counts);
        let Answers { yes: inside, out } = sweep(tape, &all, Question::Whole, &stage(0))?;
        let mut open = all.without(&out).without(&inside);
        drop(out);
        let (inside_count, hits) = (inside.count(), hits(tape, &inside, &open, &stage(1))?);
        let hit = hits.count();
        let mut sampled = hits.with(&inside);
        let (mut passed, mut unsettled) = (0, 0);
        if let Some(evidence) = evidence {
            let due = open.clone().without(&sampled);
            let Answers { yes, out } = sweep(tape, &due, Question::Shown(evidence), &stage(2))?;
            if !options.cancel.should_stop() {
                let unshown = due.without(&yes);
                (passed, unsettled, open) = (unshown.count(), out.count(), open.without(&unshown));
            }
        }
        let is_sampled = !options.cancel.should_stop() && resolves(&sampled, inside_count + hit, inside_count);

        // Halving pays where intervals are loose. It does not for a set or a lace, which answer tightly as it is.
        let pays = is_sampled || (!tape.has_sets() && (tape.has_equality() || tape.may_be_inside()));
        let levels = options.refine.unwrap_or(if pays { REFINE_LEVELS } else { 0 }).min(REFINE_LEVELS);
        let doubtful = if is_sampled { open.clone().without(&spread_by(&sampled, REACH)) } else { open.clone() };
        let mut thin = Voxels::empty(counts);
        if (levels > 0 || is_sampled) && !doubtful.is_empty() {
            let Answers { yes, out } = sweep(tape, &doubtful, Question::AnyPart(levels.max(1)), &stage(2))?;
            thin = if options.cancel.should_stop() { doubtful.without(&out) } else { yes };
            open = open.without(&out);
        }
        let unknown = open.count() + passed - hit;
        let outside = counts.iter().product::<usize>() as u64 - inside_count - hit - unknown;
        let classes = Pixels { inside: inside_count, hit, unknown, outside };
        if !is_sampled {
            return Ok(Self {
                filled: open.with(&inside),
                sampled: None,
                samples: sampled,
                cover_cells: hit + unknown - passed,
                passed,
                unsettled,
                classes,
            });
        }

        let loose = loose_parts(tape, &sampled, &open, levels.max(1), &stage(2))?;
        let (samples, strays) = (sampled.clone(), strays(&sampled, &open));
        strays.into_iter().for_each(|cell| sampled.flip(cell));
        // Thin parts grow back to the solid that they stand on.
        let open = open.without(&sampled);
        for _ in 0..if thin.is_empty() { 0 } else { REACH + 1 } {
            thin = thin.spread().within(&open);
        }
        let thin = thin.with(&loose.without(&sampled));
        Ok(Self {
            cover_cells: thin.count(),
            filled: thin.with(&sampled),
            sampled: Some(sampled),
            samples,
            passed,
            unsettled,
            classes,
        })
    }

    /// The filled cells that stand whole for thin parts.
    pub fn thin(&self) -> Voxels {
        self.sampled.iter().fold(self.filled.clone(), Voxels::without)
    }
}

/// The `open` cells whose samples are proved to be in the shape.
fn hits(tape: &Tape, inside: &Voxels, open: &Voxels, options: &Options) -> Result<Voxels, Error> {
    if !tape.may_be_inside() {
        return Ok(Voxels::empty(open.counts));
    }
    // Points are slow to decide in an attractor, and are never inside.
    if tape.has_sets() && inside.is_empty() {
        let mut trial = open.clone();
        let words = trial.words.iter_mut().filter(|word| **word != 0).enumerate();
        words.filter(|(index, _)| index % TRIAL_STRIDE != 0).for_each(|(_, word)| *word = 0);
        let found = sweep(tape, &trial, Question::Sample, options)?.yes;
        if found.is_empty() {
            return Ok(found);
        }
    }
    Ok(sweep(tape, open, Question::Sample, options)?.yes)
}

/// The thin parts that lie within [`REACH`] of a solid, but are not joined to it there.
fn loose_parts(tape: &Tape, sampled: &Voxels, open: &Voxels, levels: u32, options: &Options) -> Result<Voxels, Error> {
    let shown = |cells: Voxels| sweep(tape, &cells, Question::Part(levels), options).map(|answers| answers.yes);
    let beside = sampled.spread();
    let near = shown(spread_by(&beside, REACH - 1).within(open).without(&beside))?;
    if near.is_empty() {
        return Ok(near);
    }
    let bridges = shown(near.spread().within(&beside).within(open))?;
    let joined = (0..REACH).fold(bridges, |joined, _| joined.spread().within(&near));
    Ok(near.without(&joined))
}

/// Whether the samples show the shape. Walls thinner than a cell give crumbs that touch along their edges.
fn resolves(sampled: &Voxels, filled: u64, inside: u64) -> bool {
    filled > 0 && (inside * FILLED_PER_INSIDE >= filled || sampled.pinches() * FACES_PER_PINCH <= sampled.faces())
}

fn spread_by(cells: &Voxels, steps: usize) -> Voxels {
    (1..steps).fold(cells.spread(), |cells, _| cells.spread())
}

/// The samples along sharp edges and creases that would become crumbs or bubbles of their own.
fn strays(sampled: &Voxels, open: &Voxels) -> Vec<Cell> {
    let in_layer = |layer| {
        let mut strays = Vec::new();
        sampled.for_corners(layer, |[left, row, _], cells| {
            // The first cell of a group differs from the three before it.
            let firsts = (cells[7] ^ cells[6]) & (cells[7] ^ cells[5]) & (cells[7] ^ cells[3]);
            for bit in set_bits(firsts & open.word([left / 64, row, layer])) {
                strays.extend(stray_from([left + bit as i32, row, layer], sampled, open).into_iter().flatten());
            }
        });
        strays
    };
    (0..sampled.counts[2] as i32).into_par_iter().flat_map_iter(in_layer).collect()
}

/// The group of like samples that starts at `first`, if it is a stray.
fn stray_from(first: Cell, sampled: &Voxels, open: &Voxels) -> Option<Vec<Cell>> {
    let is_alike = |cell: &Cell| sampled.contains(*cell) == sampled.contains(first);
    let group = small_group(first, is_alike)?;
    let around = |cell: Cell| (0..125).map(move |n| from_fn(|axis| cell[axis] + n / [1, 5, 25][axis] % 5 - 2));
    let is_beside_more = || {
        let mut near = group.iter().copied().flat_map(around).filter(|cell| is_alike(cell) && !group.contains(cell));
        near.any(|cell| small_group(cell, is_alike).is_none())
    };
    (group.iter().all(|cell| *cell >= first && open.contains(*cell)) && is_beside_more()).then_some(group)
}

/// The cells that `first` reaches through faces, unless they are too many for a stray.
fn small_group(first: Cell, belongs: impl Fn(&Cell) -> bool) -> Option<Vec<Cell>> {
    let mut group = vec![first];
    for next in 0..STRAY_CELLS {
        let Some(&cell) = group.get(next) else { break };
        for (axis, step) in (0..3).flat_map(|axis| [(axis, -1), (axis, 1)]) {
            let mut neighbour = cell;
            neighbour[axis] += step;
            if belongs(&neighbour) && !group.contains(&neighbour) {
                group.push(neighbour);
            }
        }
    }
    (group.len() <= STRAY_CELLS).then_some(group)
}
