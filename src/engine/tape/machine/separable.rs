//! The 8×8 sheets of a tile, for a tape whose arithmetic is all by column or by row.
//!
//! The sheets on the diagonal hold every column and every row of the tile. Their comparisons are kept, so the other
//! sheets need nothing but logic.

use super::kernel::{Run, Sharing};
use super::plan::{columns, rows};
use super::{Hits, Machine, Pass, Sheet};
use crate::engine::tape::instruction::{Instruction, PLANE};
use crate::engine::tape::{Register, Tape};
use crate::graph::dag::set_bits;

/// Sharing takes a kilobyte for each instruction, so a longer tape does without.
const LONGEST_SHARED: usize = 20_000;

/// Where a comparison holds and where it fails, on each column or row of a sheet's blocks.
pub(super) type Line = [[u64; 8]; 2];

impl Machine {
    /// Classifies all cells, or one point of each, on the `wanted` sheets of a tile. `pass` gives the first sheet.
    pub fn tile_of_sheets(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        point: Option<[f64; 3]>,
        wanted: u64,
        mut visit: impl FnMut(usize, Sheet<'_>),
    ) {
        let pass = Pass { hits: Hits::None, ..*pass };
        self.plan.make(tape, &pass, u64::MAX, None, &mut self.memory);
        let run = |machine: &mut Self, position: [usize; 2], sharing: Sharing| {
            let origin = [0, 1].map(|axis| pass.origin[axis] + (64 * position[axis]) as f64 * pass.side());
            let (pass, Self { width, plan, memory }) = (&Pass { origin, ..pass }, machine);
            width.run(Run { point, sharing, ..Run::new(tape, plan, memory, pass, &[u64::MAX; 64]) });
        };
        let diagonal = columns(wanted) | rows(wanted);
        let is_shared =
            wanted.count_ones() > diagonal.count_ones() && tape.len() <= LONGEST_SHARED && tape.is_separable();
        if is_shared {
            self.memory.lines.resize(self.memory.lines.len().max(tape.len()), Default::default());
            set_bits(diagonal).for_each(|index| run(self, [index; 2], Sharing::Keep(index)));
        }
        for sheet in set_bits(wanted) {
            let position = [sheet % 8, sheet / 8];
            run(self, position, if is_shared { Sharing::Reuse(position) } else { Sharing::None });
            visit(sheet, Sheet { planes: &self.memory.conditions[self.plan.result()], has_hits: false });
        }
    }
}

impl Run<'_> {
    #[inline(always)]
    pub fn keep_line(&mut self, register: Register, instruction: &Instruction, index: usize) {
        let planes = &self.memory.conditions[self.plan.places[register as usize] as usize];
        for (line, plane) in self.memory.lines[register as usize][index].iter_mut().zip(planes) {
            for (position, mask) in line.iter_mut().enumerate() {
                *mask = if is_by_row(instruction) { plane.0[position][0] } else { plane.0[0][position] };
            }
        }
    }

    #[inline(always)]
    pub fn reuse_line(&mut self, register: Register, instruction: &Instruction, [column, row]: [usize; 2]) {
        let planes = &mut self.memory.conditions[self.plan.places[register as usize] as usize];
        let lines = &self.memory.lines[register as usize];
        if is_by_row(instruction) {
            for (line, plane) in lines[row].iter().zip(planes) {
                plane.0.iter_mut().zip(line).for_each(|(masks, mask)| *masks = [*mask; 8]);
            }
        } else {
            lines[column].iter().zip(planes).for_each(|(line, plane)| plane.0 = [*line; 8]);
        }
    }
}

#[inline(always)]
fn is_by_row(instruction: &Instruction) -> bool {
    instruction.axes & PLANE == 0b10
}
