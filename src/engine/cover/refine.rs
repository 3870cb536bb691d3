//! Looking inside the pixels that stayed undecided.

use std::array::from_fn;

use super::aids::Aids;
use super::sharpen::{Sharpener, Verdicts};
use super::{Class, Settings, bitboard};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::tape::{Hits, Machine, Numbers, Pass, Scratch, Tape, Trace, nonempty_boards};
use crate::graph::dag::set_bits;

/// A line meets at most this many subcells of a pixel.
const LINE: u32 = 15;

/// What to try on the subcells that intervals leave undecided.
#[derive(Clone, Copy)]
pub(super) enum Effort<'a> {
    Intervals,
    /// Centred forms, in the unknown pixels.
    Centred,
    /// This tape in centred forms, in all pixels. Intervals blur an iterated map so much that its shading would show it.
    Iterated(&'a Tape),
    /// Everything, in the unknown pixels and where a line would come out too thick.
    Formula {
        is_centred: bool,
    },
}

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
    pub aids: &'a Aids,
    pub effort: Effort<'a>,
    /// Whether only the witnesses of a series can prove a hit here.
    pub needs_witnesses: bool,
    pub settings: &'a Settings,
    pub cancel: &'a Cancel,
    /// Blocks that this tile may still examine below its pixels' subcells.
    pub budget: Budget,
}

/// What was proved of a block's pixels, as in `Pixels`, with each one's subcells: proved inside, not proved outside.
pub(super) struct Refined {
    pub met: u64,
    pub whole: u64,
    pub boards: Verdicts,
    /// The pixels with more jumps than can be followed.
    pub crowded: u64,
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
        let coarse = self.machine.block(tape, pass, open, trace);
        let mut refined =
            Refined { met: coarse.all_in, whole: coarse.all_in | coarse.all_out, boards: [[0; 2]; 64], crowded: 0 };
        let open = open & !refined.whole;
        if open == 0 {
            return refined;
        }
        let parts = Pass { exponent: -3, merged: 3_u32.saturating_sub(self.settings.refine), ..*pass };
        // A set need not look for witnesses in a pixel that already has one.
        let hit = if tape.has_sets() { open & met } else { 0 };
        // In a picture that is not counted, the hits of a set that gives up matter only beside a pixel that is all undecided.
        let is_put_off = !self.settings.witnesses && tape.gives_up();
        let sought = if is_put_off { Hits::None } else { self.settings.hits_of_sets(tape) };
        for (pixels, hits) in [(hit, Hits::None), (open & !hit, sought)].into_iter().filter(|group| group.0 != 0) {
            let sheet = self.machine.sheet(tape, &Pass { hits, ..parts }, trace, &bitboard::whole_boards(pixels));
            for pixel in set_bits(pixels) {
                let verdict = sheet.block(pixel);
                refined.boards[pixel] = [verdict.all_in, !verdict.all_out];
                refined.met |= u64::from(verdict.some_in != 0) << pixel;
            }
        }
        refined.conclude(open);
        let unhit = open & !(hit | refined.met | refined.whole);
        if is_put_off && set_bits(unhit).any(|pixel| refined.boards[pixel] == [0, u64::MAX]) {
            let pass = Pass { hits: Hits::Witnesses, ..parts };
            let sheet = self.machine.sheet(tape, &pass, trace, &bitboard::whole_boards(unhit));
            set_bits(unhit).for_each(|pixel| refined.met |= u64::from(sheet.block(pixel).some_in != 0) << pixel);
        }

        let unknown = |refined: &Refined| open & !(met | refined.met | refined.whole);
        self.sharpen(tape, trace, &parts, [open, met], &mut refined);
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
        } else if pixels != 0 && self.needs_witnesses {
            let wanted = from_fn(|pixel| refined.boards[pixel][1] & (pixels >> pixel & 1).wrapping_neg());
            refined.met |= nonempty_boards(&self.aids.witnesses.witnessed(self.machine, self.spare, &parts, &wanted));
        }
        for pixel in set_bits(unknown(&refined)) {
            if self.settings.refine <= 3 || self.budget.is_exhausted() || self.cancel.should_stop() {
                break;
            }
            tape.specialise_into(trace, pixel, &mut finer[0].tape, self.scratch);
            let class = self.search(
                finer,
                pass.within(pixel),
                self.settings.refine,
                &mut Budget::new(limits::REFINE_BLOCKS_IN_PIXEL),
            );
            refined.met |= u64::from(class == Class::Hit) << pixel;
            refined.whole |= u64::from(class == Class::Outside) << pixel;
        }
        refined
    }

    /// Goes on with the subcells of the `open` pixels, of which those in `met` are known to be hit.
    fn sharpen(&mut self, tape: &Tape, trace: &Trace, parts: &Pass, [open, met]: [u64; 2], refined: &mut Refined) {
        let (left, hit, is_shaded) = (open & !refined.whole, met | refined.met, self.settings.subcells);
        let line = LINE << (2 * parts.merged).min(2);
        let is_wanted = |pixel: usize, [inside, maybe]: [u64; 2]| {
            let is_unknown = hit >> pixel & 1 == 0 && inside == 0;
            // A hit with no subcell outside may yet be inside.
            is_unknown
                || (maybe == u64::MAX && !tape.has_equality())
                || (is_shaded && (maybe & !inside).count_ones() > line)
        };
        let (machine, spare) = (&mut *self.machine, &mut *self.spare);
        let mut sharpener = Sharpener { machine, spare, aids: self.aids, pass: *parts, verdicts: &mut refined.boards };
        match self.effort {
            Effort::Intervals => return,
            Effort::Centred => sharpener.run(tape, Some(trace), Numbers::Centred, left & !hit),
            Effort::Iterated(iterated) => sharpener.run(iterated, None, Numbers::Centred, left),
            Effort::Formula { is_centred } => {
                if is_centred {
                    sharpener.run(
                        tape,
                        Some(trace),
                        Numbers::Centred,
                        if is_shaded || !tape.has_equality() { left } else { left & !hit },
                    );
                }
                refined.crowded = sharpener.try_the_rest(tape, left, is_wanted);
            }
        }
        refined.conclude(left);
    }

    /// Halves a cell up to `depth` times, depth first, until it finds a point of the shape or proves that there is none.
    fn search(&mut self, levels: &mut [Level], pass: Pass, depth: u32, budget: &mut Budget) -> Class {
        let (Level { tape, trace }, finer) = levels.split_first_mut().expect("there is a level for each step");
        let pass = Pass { merged: 3_u32.saturating_sub(depth), hits: hits_for(tape), ..pass };
        let mut verdict = self.machine.block(tape, &pass, u64::MAX, trace);
        let centred = match self.effort {
            Effort::Intervals | Effort::Formula { is_centred: false } => None,
            Effort::Centred | Effort::Formula { is_centred: true } => Some(&*tape),
            Effort::Iterated(iterated) => Some(iterated),
        };
        if let Some(tape) = centred.filter(|_| verdict.all_in | verdict.some_in == 0) {
            let pass = Pass { numbers: Numbers::Centred, hits: Hits::None, ..pass };
            let centred = self.machine.block(tape, &pass, !verdict.all_out, self.spare);
            (verdict.all_in, verdict.all_out) = (centred.all_in, verdict.all_out | centred.all_out);
        }
        // The subcells of the pixel itself have been asked for witnesses already.
        let asks_witnesses = self.needs_witnesses && depth < self.settings.refine;
        if verdict.all_in | verdict.some_in != 0
            || (asks_witnesses && self.aids.witnesses.is_any_witnessed(self.machine, &pass, !verdict.all_out))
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
            if class == Class::Hit || (class == Class::Unknown && !tape.may_be_inside() && !self.needs_witnesses) {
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
