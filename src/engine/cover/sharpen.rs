//! Slower enclosures, for the cells of a sheet that intervals leave undecided. Each is tried on what the last one left.

use std::array::from_fn;

use super::aids::Aids;
use super::bitboard::Boards;
use crate::engine::tape::{Hits, Machine, Numbers, Pass, Tape, Trace, Variant, nonempty_boards};
use crate::graph::dag::set_bits;

/// A block with more undecided cells than this holds more than a curve.
pub(super) const BLURRED: u32 = 24;

/// For each block of a sheet: the cells that are proved inside, and those that are not proved outside.
pub(super) type Verdicts = [[u64; 2]; 64];

pub(super) struct Sharpener<'a> {
    pub machine: &'a mut Machine,
    pub spare: &'a mut Trace,
    pub aids: &'a Aids,
    pub pass: Pass,
    pub verdicts: &'a mut Verdicts,
}

impl Sharpener<'_> {
    fn undecided(&self, blocks: u64) -> Boards {
        from_fn(|block| self.verdicts[block][1] & !self.verdicts[block][0] & (blocks >> block & 1).wrapping_neg())
    }

    fn add(&mut self, wanted: &Boards, proved: impl Fn(usize) -> [u64; 2]) {
        for block in set_bits(nonempty_boards(wanted)) {
            let ([inside, maybe], [all_in, all_out]) = (self.verdicts[block], proved(block));
            self.verdicts[block] = [inside | all_in & wanted[block], maybe & !(all_out & wanted[block])];
        }
    }

    /// Runs a tape on the undecided cells of some blocks. A `trace` must be that of the blocks as cells.
    pub fn run(&mut self, tape: &Tape, trace: Option<&Trace>, numbers: Numbers, blocks: u64) {
        let wanted = self.undecided(blocks);
        if wanted != [0; 64] {
            let sheet = self.machine.sheet_of(tape, &Pass { numbers, hits: Hits::None, ..self.pass }, trace, &wanted);
            let proved: Verdicts = from_fn(|block| [sheet.block(block).all_in, sheet.block(block).all_out]);
            self.add(&wanted, |block| proved[block]);
        }
    }

    /// Tries all that can help a formula beyond centred forms, on those of `blocks` that `is_wanted` still asks for.
    /// Returns the blocks with more jumps than can be followed.
    pub fn try_the_rest(&mut self, tape: &Tape, mut blocks: u64, is_wanted: impl Fn(usize, [u64; 2]) -> bool) -> u64 {
        let (aids, mut crowded) = (self.aids, 0);
        let mut narrow = |this: &Self| {
            blocks = set_bits(blocks)
                .fold(0, |left, block| left | u64::from(is_wanted(block, this.verdicts[block])) << block);
            blocks &= nonempty_boards(&this.undecided(blocks));
            (blocks != 0 && !aids.cancel.should_stop()).then_some(blocks)
        };
        let is_centred = tape.suits_centred_form();
        if let Some(blocks) = narrow(self).filter(|_| tape.has_jumps()) {
            let numbers = if is_centred { Numbers::Centred } else { Numbers::Intervals };
            let wanted = self.undecided(blocks);
            let followed = self.machine.by_cases(tape, &Pass { numbers, ..self.pass }, &wanted, self.spare);
            self.add(&wanted, |block| followed.all[block]);
            crowded = followed.crowded;
        }
        if let Some((blocks, pieces)) = narrow(self).and_then(|blocks| Some((blocks, aids.pieces()?))) {
            self.run(pieces, None, Numbers::Intervals, blocks);
        }
        if let Some((blocks, joint)) = narrow(self).and_then(|blocks| Some((blocks, aids.variant(Variant::Joint)?))) {
            self.run(joint, None, Numbers::Centred, blocks);
        }
        // A Taylor form is long. It adds nothing where no value is used twice, and little to a thin trace.
        let undecided = self.undecided(narrow(self).filter(|_| is_centred).unwrap_or(0));
        let blurred = nonempty_boards(&undecided.map(|cells| u64::from(cells.count_ones() > BLURRED)));
        if let Some(taylor) = (blurred != 0).then(|| aids.variant(Variant::Taylor)).flatten() {
            self.run(taylor, None, Numbers::Intervals, blurred);
        }
        crowded
    }
}
