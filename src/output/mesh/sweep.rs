//! Putting one question to many cells.
//!
//! Each thread takes a slab of 8 layers. It specialises the tape for each tile of 64×64 cells, decides what it can of
//! the tile's cubes of 8×8×8, and asks about the rest one layer at a time.

use std::array::from_fn;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::voxels::{Boards, Voxels, transposed};
use crate::engine::cover::bitboard::whole_boards;
use crate::engine::cover::{Evidence, SAMPLE};
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Machine, Pass, Sheet, Tape, Trace, nonempty_boards};
use crate::math::num::Interval;
use crate::output::render::{Error, Options};

const SLAB: usize = 8;

#[derive(Clone, Copy)]
pub(super) enum Question<'a> {
    /// Is all of the cell in the shape?
    Whole,
    /// Is the cell's sample point in the shape?
    Sample,
    /// May the undecided cell stand for the shape? The other answer is for those that are unsettled.
    Shown(&'a Evidence),
    /// Does the cell, halved this many times, show a part of the shape? Where a part would have volume, that takes a
    /// point in it. Where it may have none, it is enough that the cell is not proved empty.
    Part(u32),
    /// The same, but where intervals are tight it is also enough. This finds plates of any thickness, and takes cells
    /// that a solid merely touches.
    AnyPart(u32),
}

/// The cells for which the answer is yes, and those with no point of the shape in what was asked about.
pub(super) struct Answers {
    pub yes: Voxels,
    pub out: Voxels,
}

/// Asks about `cells`. Those that a timeout cuts off get no answer.
pub(super) fn sweep(tape: &Tape, cells: &Voxels, question: Question, options: &Options) -> Result<Answers, Error> {
    let (mut yes, mut out) = (Voxels::empty(cells.counts), Voxels::empty(cells.counts));
    let (slab_words, done) = (SLAB * cells.layer_words(), AtomicUsize::new(0));
    let slabs = yes.words.par_chunks_mut(slab_words).zip(out.words.par_chunks_mut(slab_words));
    slabs.enumerate().try_for_each(|(slab, (yes, out))| {
        let layers = (SLAB * slab) as u32..(SLAB * (slab + 1)).min(cells.counts[2]) as u32;
        let mut worker = Worker { cells, question, options, wanted: Vec::new(), answers: [yes, out] };
        for top in (0..cells.counts[1]).step_by(64) {
            for left in (0..cells.counts[0]).step_by(64) {
                let pass = Pass::new([left as f64, top as f64], 6).through(layers.clone());
                with_machine(|machine| descend(machine, tape, &pass, &mut worker));
            }
        }
        let slabs_done = done.fetch_add(1, Ordering::Relaxed) + 1;
        options.checkpoint(slabs_done as f64 / cells.counts[2].div_ceil(SLAB) as f64)
    })?;
    Ok(Answers { yes, out })
}

struct Worker<'a> {
    cells: &'a Voxels,
    question: Question<'a>,
    options: &'a Options,
    /// The cells to ask about in each layer of the current tile.
    wanted: Vec<Boards>,
    /// The slab's words of each answer.
    answers: [&'a mut [u64]; 2],
}

impl Visitor for Worker<'_> {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        let ([left, top], is_tile) = (pass.origin.map(|at| at as i32), pass.exponent > 3);
        if is_tile {
            let rows = |layer| from_fn(|row| self.cells.word([left / 64, top + row as i32, layer as i32]));
            self.wanted = pass.slices().map(rows).map(transposed).collect();
        }
        let cubes = self.wanted.iter().fold(0, |cubes, boards| cubes | nonempty_boards(boards));
        if is_tile { u64::from(cubes != 0 && !self.options.cancel.should_stop()) } else { cubes }
    }

    fn visit(&mut self, mut block: Block<'_>) -> u64 {
        let ([left, top], mut decided) =
            (block.pass.origin.map(|at| at as usize), [block.verdict.all_in, block.verdict.all_out]);
        if block.pass.exponent > 3 {
            if block.open() != 0 {
                return 1;
            }
            decided = decided.map(u64::wrapping_neg);
        }
        for (index, (layer, wanted)) in block.pass.slices().zip(&self.wanted).enumerate() {
            let within = |cubes: u64| -> Boards { from_fn(|cube| wanted[cube] & (cubes >> cube & 1).wrapping_neg()) };
            let (mut answers, open) = (decided.map(within), within(block.open()));
            if open != [0; 64] && !self.options.cancel.should_stop() {
                self.ask(&mut block, layer, &open, &mut answers);
            }
            let first = index * self.cells.layer_words() + top * self.cells.stride + left / 64;
            for (words, boards) in self.answers.iter_mut().zip(answers) {
                let rows = transposed(boards).into_iter().take(self.cells.counts[1] - top);
                words[first..].iter_mut().step_by(self.cells.stride).zip(rows).for_each(|(word, row)| *word = row);
            }
        }
        0
    }
}

impl Worker<'_> {
    /// Adds the answers for the `open` cells of one layer of a tile.
    fn ask(&self, cubes: &mut Block<'_>, layer: u32, open: &Boards, [yes, out]: &mut [Boards; 2]) {
        let Block { machine, tape, trace, pass, .. } = cubes;
        let pass = &Pass::new(pass.origin, 0).through(layer..layer + 1);
        let mut add = |sheet: Sheet| {
            for (block, open) in open.iter().enumerate() {
                let verdict = sheet.block(block);
                yes[block] |= verdict.all_in & open;
                out[block] |= verdict.all_out & open;
            }
        };
        match self.question {
            Question::Whole => add(machine.sheet(tape, pass, trace, open)),
            Question::Sample => add(machine.points(tape, pass, Some(trace), open, SAMPLE)),
            Question::Shown(evidence) => {
                let findings = evidence.voxels(machine, pass, open);
                (0..64).for_each(|block| {
                    (yes[block], out[block]) = (yes[block] | findings.shown[block], findings.unsettled[block])
                });
            }
            Question::Part(levels) | Question::AnyPart(levels) => {
                for block in (0..64).filter(|block| open[*block] != 0) {
                    let pass = Pass { exponent: 3, ..*pass }.within(block);
                    let [shown, empty] =
                        self.look_inside(machine, &tape.specialise(trace, block), &pass, open[block], levels);
                    yes[block] |= shown;
                    out[block] |= empty;
                }
            }
        }
    }

    /// Answers [`Question::Part`] for the `open` cells of one block.
    fn look_inside(&self, machine: &mut Machine, tape: &Tape, pass: &Pass, open: u64, levels: u32) -> [u64; 2] {
        let mut trace = Trace::default();
        let verdict = machine.block(tape, pass, open, &mut trace);
        let (mut shown, mut doubtful) = (verdict.all_in, 0);
        let is_tight = matches!(self.question, Question::AnyPart(_)) && tape.is_separable();
        let may_be_thin = is_tight || !tape.may_be_inside() || tape.has_equality() || tape.has_sets();
        let thickness = 1.0 / f64::from(1 << levels);
        for slice in 0..1 << levels {
            let left = open & !(shown | verdict.all_out);
            if left == 0 || self.options.cancel.is_cancelled() {
                break;
            }
            let bottom = pass.depth.lo() + f64::from(slice) * thickness;
            let depth = Interval::new(bottom, bottom + thickness);
            let parts = Pass { depth, exponent: -3, merged: 3 - levels, ..*pass };
            let sheet = machine.sheet(tape, &parts, &trace, &whole_boards(left));
            let possible = left & mask_of(|cell| sheet.block(cell).all_out != u64::MAX);
            doubtful |= possible;
            if may_be_thin {
                shown |= possible;
            } else if possible != 0 {
                let sheet = machine.points(tape, &parts, Some(&trace), &whole_boards(possible), SAMPLE);
                shown |= possible & mask_of(|cell| sheet.block(cell).all_in != 0);
            }
        }
        [shown, open & !(shown | doubtful)]
    }
}

fn mask_of(test: impl Fn(usize) -> bool) -> u64 {
    (0..64).fold(0, |mask, bit| mask | u64::from(test(bit)) << bit)
}
