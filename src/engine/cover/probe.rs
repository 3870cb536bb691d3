//! Whether a trace keeps thinning as its cells shrink, as a curve does.

use super::aids::Aids;
use crate::engine::tape::{Machine, Numbers, Pass, Tape, Trace, Variant};
use crate::graph::dag::set_bits;

/// A curve, even a double one, leaves at most this many of the 8×8 parts of a cell undecided.
const THINNING: u32 = 48;
/// A trace is followed through this many splits below a subcell, and through this many cells of one pixel.
const DEPTH: u32 = 3;
const CELLS: u32 = 256;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Finding {
    Curve,
    /// All of it is proved outside after all.
    Nothing,
    Blur,
}

pub(super) struct Probe<'a> {
    pub machine: &'a mut Machine,
    pub aids: &'a Aids,
    pub tape: &'a Tape,
    pub trace: Trace,
}

impl Probe<'_> {
    /// Searches some of the subcells that `pass` gives.
    pub fn search(&mut self, pass: &Pass, cells: u64) -> Finding {
        self.follow(pass, cells, 1, &mut { CELLS })
    }

    fn follow(&mut self, pass: &Pass, cells: u64, depth: u32, cells_left: &mut u32) -> Finding {
        // A curve is likeliest to run through the middle one.
        let middle = cells.count_ones() as usize / 2;
        for cell in set_bits(cells).skip(middle).chain(set_bits(cells).take(middle)) {
            let Some(left) = cells_left.checked_sub(1) else { return Finding::Blur };
            *cells_left = left;
            let parts = pass.within(cell);
            let possible = self.possible(&parts);
            let finding = match possible.count_ones() {
                0 => Finding::Nothing,
                // Further down, rounding blurs a true curve too.
                count if count > THINNING && depth == 1 => Finding::Blur,
                count if count > THINNING || depth == DEPTH || self.tape.has_loops() => Finding::Curve,
                _ => self.follow(&parts, possible, depth + 1, cells_left),
            };
            if finding != Finding::Nothing {
                return finding;
            }
        }
        Finding::Nothing
    }

    /// The cells of a block that are not proved outside.
    fn possible(&mut self, pass: &Pass) -> u64 {
        let mut run = |tape: &Tape, numbers: Numbers| {
            !self.machine.block(tape, &Pass { numbers, ..*pass }, u64::MAX, &mut self.trace).all_out
        };
        let possible = run(self.tape, Numbers::Centred);
        let taylor = (possible.count_ones() > THINNING).then(|| self.aids.variant(Variant::Taylor)).flatten();
        taylor.map_or(possible, |taylor| possible & run(taylor, Numbers::Intervals))
    }
}
