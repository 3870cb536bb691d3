//! Looking inside the pixels that stayed undecided.

use std::array::from_fn;

use super::aids::Aids;
use super::{Class, bitboard};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::tape::{Hits, Machine, Numbers, Pass, Scratch, Tape, Trace, nonempty_boards};
use crate::graph::dag::{Verdict, set_bits};

/// A tape for one cell, and what it decided in the 8×8 parts of that cell.
#[derive(Default)]
pub(super) struct Level {
    pub tape: Tape,
    pub trace: Trace,
}

pub(super) struct Refiner<'a> {
    pub machine: &'a mut Machine,
    pub scratch: &'a mut Scratch,
    pub spare: &'a mut Trace,
    /// Present if only the witnesses of a series can prove a hit here.
    pub aids: Option<&'a Aids>,
    /// Whether to use the centred form as well.
    pub is_centred: bool,
    /// If present, the centred form takes this in place of the cell's tape.
    pub iterated: Option<&'a Tape>,
    /// How often a pixel may be halved.
    pub levels: u32,
    pub cancel: &'a Cancel,
    /// Blocks that this tile may still examine below its pixels' subcells.
    pub budget: Budget,
}

/// What was proved of a block's pixels, as in `Pixels`, with each one's subcells: proved inside, not proved outside.
pub(super) struct Refined {
    pub met: u64,
    pub whole: u64,
    pub boards: [[u64; 2]; 64],
}

impl Refined {
    /// Draws the conclusions from the subcells of these pixels.
    fn conclude(&mut self, pixels: u64) {
        let (mut met, mut whole) = (0, 0);
        for (pixel, [inside, maybe]) in self.boards.iter().enumerate() {
            met |= u64::from(*inside != 0) << pixel;
            whole |= u64::from(*inside == u64::MAX || *maybe == 0) << pixel;
        }
        self.met |= met & pixels;
        self.whole |= whole & pixels;
    }
}

impl Refiner<'_> {
    /// Refines the `open` pixels of a block, of which those in `met` are known to be hit. The first of `levels` has the
    /// block's tape, and `pass` gives its pixels.
    pub fn block(&mut self, levels: &mut [Level], pass: &Pass, open: u64, met: u64) -> Refined {
        let (Level { tape, trace }, finer) = levels.split_first_mut().expect("there is a level for each step");
        let mut coarse = self.machine.block(tape, pass, open, trace);
        if self.is_centred {
            let centred = self.centred(tape, pass, open);
            (coarse.all_in, coarse.all_out) = (coarse.all_in | centred.all_in, coarse.all_out | centred.all_out);
        }
        let mut refined = Refined { met: coarse.all_in, whole: coarse.all_in | coarse.all_out, boards: [[0; 2]; 64] };
        let open = open & !refined.whole;
        if open == 0 {
            return refined;
        }
        let parts = Pass { exponent: -3, merged: 3_u32.saturating_sub(self.levels), ..*pass };
        // A set need not look for witnesses in a pixel that already has one.
        let hit = if tape.has_sets() { open & met } else { 0 };
        for (pixels, hits) in
            [(hit, Hits::None), (open & !hit, Hits::Witnesses)].into_iter().filter(|group| group.0 != 0)
        {
            let sheet = self.machine.sheet(tape, &Pass { hits, ..parts }, trace, &bitboard::whole_boards(pixels));
            for pixel in set_bits(pixels) {
                let verdict = sheet.block(pixel);
                refined.boards[pixel] = [verdict.all_in, !verdict.all_out];
                refined.met |= u64::from(verdict.some_in != 0) << pixel;
            }
        }
        refined.conclude(open);

        let unknown = |refined: &Refined| open & !(met | refined.met | refined.whole);
        if self.is_centred {
            // Plain intervals blur an iterated map so much that the shading of hit pixels would show it.
            for pixel in set_bits(if self.iterated.is_some() { open & !refined.whole } else { unknown(&refined) }) {
                if self.iterated.is_none() {
                    tape.specialise_into(trace, pixel, &mut finer[0].tape, self.scratch);
                }
                let [inside, maybe] = &mut refined.boards[pixel];
                let subcells = Pass { merged: parts.merged, ..pass.within(pixel) };
                let centred = self.centred(&finer[0].tape, &subcells, *maybe & !*inside);
                (*inside, *maybe) = (*inside | centred.all_in, *maybe & !centred.all_out);
            }
            refined.conclude(open);
        }
        let pixels = unknown(&refined);
        if pixels != 0 && hits_for(tape) == Hits::Corners {
            let sheet = self.machine.sheet(
                tape,
                &Pass { hits: Hits::Corners, ..parts },
                trace,
                &bitboard::whole_boards(pixels),
            );
            refined.met |=
                set_bits(pixels).fold(0, |met, pixel| met | u64::from(sheet.block(pixel).some_in != 0) << pixel);
        } else if let Some(aids) = self.aids.filter(|_| pixels != 0) {
            let wanted = from_fn(|pixel| refined.boards[pixel][1] & (pixels >> pixel & 1).wrapping_neg());
            refined.met |= nonempty_boards(&aids.witnessed(self.machine, self.spare, &parts, &wanted));
        }
        for pixel in set_bits(unknown(&refined)) {
            if self.levels <= 3 || self.budget.is_exhausted() || self.cancel.should_stop() {
                break;
            }
            tape.specialise_into(trace, pixel, &mut finer[0].tape, self.scratch);
            let class =
                self.search(finer, pass.within(pixel), self.levels, &mut Budget::new(limits::REFINE_BLOCKS_IN_PIXEL));
            refined.met |= u64::from(class == Class::Hit) << pixel;
            refined.whole |= u64::from(class == Class::Outside) << pixel;
        }
        refined
    }

    fn centred(&mut self, tape: &Tape, pass: &Pass, wanted: u64) -> Verdict<u64> {
        let pass = Pass { numbers: Numbers::Centred, hits: Hits::None, ..*pass };
        self.machine.block(self.iterated.unwrap_or(tape), &pass, wanted, self.spare)
    }

    /// Halves a cell up to `depth` times, depth first, until it finds a point of the shape or proves that there is none.
    fn search(&mut self, levels: &mut [Level], pass: Pass, depth: u32, budget: &mut Budget) -> Class {
        let (Level { tape, trace }, finer) = levels.split_first_mut().expect("there is a level for each step");
        let pass = Pass { merged: 3_u32.saturating_sub(depth), hits: hits_for(tape), ..pass };
        let mut verdict = self.machine.block(tape, &pass, u64::MAX, trace);
        if self.is_centred && verdict.all_in | verdict.some_in == 0 {
            let centred = self.centred(tape, &pass, !verdict.all_out);
            (verdict.all_in, verdict.all_out) = (centred.all_in, verdict.all_out | centred.all_out);
        }
        // The subcells of the pixel itself have been asked for witnesses already.
        let aids = self.aids.filter(|_| depth < self.levels);
        if verdict.all_in | verdict.some_in != 0
            || aids.is_some_and(|aids| aids.is_any_witnessed(self.machine, &pass, !verdict.all_out))
        {
            return Class::Hit;
        }
        if depth <= 3 {
            return if verdict.all_out == u64::MAX { Class::Outside } else { Class::Unknown };
        }
        let mut class = Class::Outside;
        // A stride that visits all 64 cells spreads the first tries over the whole block.
        for cell in (0..64).map(|step| (27 + 37 * step) % 64).filter(|cell| verdict.all_out >> cell & 1 == 0) {
            if !budget.spend(1) || !self.budget.spend(1) || self.cancel.should_stop() {
                return Class::Unknown;
            }
            tape.specialise_into(trace, cell, &mut finer[0].tape, self.scratch);
            class = class.min(self.search(finer, pass.within(cell), depth - 3, budget));
            if class == Class::Hit || (class == Class::Unknown && !tape.may_be_inside() && self.aids.is_none()) {
                break;
            }
        }
        class
    }
}

/// Corners help where a point can be proved inside, unless a set would have to repeat its work for them.
fn hits_for(tape: &Tape) -> Hits {
    if tape.may_be_inside() && (tape.has_equality() || !tape.has_sets()) { Hits::Corners } else { Hits::Witnesses }
}
