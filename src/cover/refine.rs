//! Looking inside the pixels that stayed undecided.

use std::array::from_fn;

use super::Class;
use super::tile::Level;
use crate::budget::{Budget, Cancel};
use crate::dag::set_bits;
use crate::limits;
use crate::tape::{Hits, Machine, Pass, Scratch, Tape};

pub(super) struct Refiner<'a> {
    pub machine: &'a mut Machine,
    pub scratch: &'a mut Scratch,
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

impl Refiner<'_> {
    /// Refines the `open` pixels of a block, of which those in `met` are known to be hit. The first of `levels` has the
    /// block's tape, and `pass` gives its pixels.
    pub fn block(&mut self, levels: &mut [Level], pass: &Pass, open: u64, met: u64) -> Refined {
        let (Level { tape, trace }, finer) = levels.split_first_mut().expect("there is a level for each step");
        let coarse = self.machine.block(tape, pass, open, trace);
        let mut refined = Refined { met: coarse.all_in, whole: coarse.all_in | coarse.all_out, boards: [[0; 2]; 64] };
        let open = open & !refined.whole;
        if open == 0 {
            return refined;
        }
        let whole_pixels = |pixels: u64| from_fn(|pixel| (pixels >> pixel & 1).wrapping_neg());
        let parts = Pass { exponent: -3, merged: 3_u32.saturating_sub(self.levels), hits: Hits::Witnesses, ..*pass };
        let sheet = self.machine.sheet(tape, &parts, trace, &whole_pixels(open));
        for pixel in 0..64 {
            let verdict = sheet.block(pixel);
            refined.boards[pixel] = [verdict.all_in, !verdict.all_out];
            refined.met |= open & u64::from(verdict.all_in | verdict.some_in != 0) << pixel;
            refined.whole |= open & u64::from(verdict.all_in == u64::MAX || verdict.all_out == u64::MAX) << pixel;
        }

        let mut unknown = open & !(met | refined.met | refined.whole);
        if unknown != 0 && hits_for(tape) == Hits::Corners {
            let sheet = self.machine.sheet(tape, &Pass { hits: Hits::Corners, ..parts }, trace, &whole_pixels(unknown));
            refined.met |=
                set_bits(unknown).fold(0, |met, pixel| met | u64::from(sheet.block(pixel).some_in != 0) << pixel);
            unknown &= !refined.met;
        }
        for pixel in set_bits(unknown) {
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

    /// Halves a cell up to `depth` times, depth first, until it finds a point of the shape or proves that there is none.
    fn search(&mut self, levels: &mut [Level], pass: Pass, depth: u32, budget: &mut Budget) -> Class {
        let (Level { tape, trace }, finer) = levels.split_first_mut().expect("there is a level for each step");
        let pass = Pass { merged: 3_u32.saturating_sub(depth), hits: hits_for(tape), ..pass };
        let verdict = self.machine.block(tape, &pass, u64::MAX, trace);
        if verdict.all_in | verdict.some_in != 0 {
            return Class::Hit;
        }
        if depth <= 3 {
            return if verdict.all_out == u64::MAX { Class::Outside } else { Class::Unknown };
        }
        let mut class = Class::Outside;
        // A stride that visits all 64 cells spreads the first tries over the whole block.
        for cell in (0..64).map(|step| (27 + 37 * step) % 64).filter(|cell| verdict.all_out >> cell & 1 == 0) {
            if !budget.spend(1) || !self.budget.spend(1) || self.cancel.is_cancelled() {
                return Class::Unknown;
            }
            tape.specialise_into(trace, cell, &mut finer[0].tape, self.scratch);
            class = class.min(self.search(finer, pass.within(cell), depth - 3, budget));
            if class == Class::Hit || (class == Class::Unknown && !tape.may_be_inside()) {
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
