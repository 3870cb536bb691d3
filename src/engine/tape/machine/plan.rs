//! Which instructions a pass needs on which blocks, and where their results go.

use super::{Hits, Memory, Numbers, Pass, Trace};
use crate::engine::tape::instruction::{Axes, Code, NONE, PLANE};
use crate::engine::tape::{Register, Tape};
use crate::graph::dag::Boxes;
use crate::math::lanes::{Arithmetic, Lanes, Range, Ranges};

#[derive(Default)]
pub(super) struct Plan {
    /// The instructions to run.
    pub order: Vec<Register>,
    /// For each instruction, the blocks on which its result is read. On the others it may be anything.
    pub needs: Vec<u64>,
    /// For each instruction, the start of its result among the numbers or the conditions.
    pub places: Vec<u32>,
    pub blocks: u64,
    /// The vectors that each part of all numbers takes.
    size: usize,
    /// Free places, for numbers by their axes and then for conditions.
    free: [Vec<u32>; 5],
}

const CONDITIONS: usize = 4;
const MOST_PARTS: usize = 3;

impl Plan {
    /// The plan for one block whose conditions go straight into its trace. Every number gets a place of its own.
    pub fn make_plain(&mut self, tape: &Tape, pass: &Pass, memory: &mut Memory) {
        let exponent = pass.merged_exponent();
        self.blocks = 1;
        self.needs.clear();
        self.needs.resize(tape.len(), 1);
        self.places.resize(tape.len(), 0);
        self.order.resize(tape.len(), 0);
        let (mut count, mut end) = (0, 0);
        for (register, (instruction, place)) in tape.instructions.iter().zip(&mut self.places).enumerate() {
            let is_needed = exponent < instruction.limit.into();
            (*place, self.order[count]) = (end, register as Register);
            count += usize::from(is_needed);
            end += u32::from(is_needed && !instruction.is_condition)
                * if instruction.axes & PLANE == PLANE { 8 } else { 1 };
        }
        self.order.truncate(count);
        self.reserve(end, pass, memory);
        memory.conditions.resize(memory.conditions.len().max(1), Default::default());
    }

    /// `known` is the trace in which each of these blocks was a cell.
    pub fn make(&mut self, tape: &Tape, pass: &Pass, blocks: u64, known: Option<&Trace>, memory: &mut Memory) {
        let Self { order, needs, places, free, .. } = self;
        self.blocks = blocks;
        order.clear();
        needs.clear();
        needs.resize(tape.len(), 0);
        places.clear();
        places.resize(tape.len(), 0);
        free.iter_mut().for_each(Vec::clear);

        let line = if blocks == 1 { 1 } else { 8 };
        let sizes = [1, line, line, 8 * blocks.count_ones(), 1];
        let pool = |register: usize| {
            let instruction = &tape.instructions[register];
            if instruction.is_condition { CONDITIONS } else { usize::from(instruction.axes & PLANE) }
        };
        let choices = |register: Register| known.map_or([0; 2], |trace| trace.choices[register as usize]);
        let mut ends = [0, 0];
        let mut equalities = 0;
        let mut require =
            |needs: &mut [u64], places: &mut [u32], free: &mut [Vec<u32>; 5], register: Register, mut blocks: u64| {
                let pool = pool(register as usize);
                if pool == CONDITIONS {
                    blocks &= !(choices(register)[0] | choices(register)[1]);
                }
                if blocks != 0 && needs[register as usize] == 0 {
                    places[register as usize] = free[pool].pop().unwrap_or_else(|| {
                        let end = &mut ends[usize::from(pool == CONDITIONS)];
                        *end += sizes[pool];
                        *end - sizes[pool]
                    });
                }
                needs[register as usize] |= blocks;
            };
        require(needs, places, free, tape.len() as Register - 1, blocks);

        for (register, instruction) in tape.instructions.iter().enumerate().rev() {
            let need = needs[register];
            if need == 0 {
                continue;
            }
            let [first, second, third] = instruction.operands;
            let mut require = |register: Register, blocks: u64| require(needs, places, free, register, blocks);
            match instruction.code {
                Code::Min | Code::Max | Code::Select => {
                    let is_select = instruction.code == Code::Select;
                    let [only_first, only_second] = choices(if is_select { third } else { register as Register });
                    require(first, need & (only_first | !only_second));
                    require(second, need & !only_first);
                    if is_select {
                        require(third, need);
                    }
                }
                Code::Level(exponent) | Code::LevelOfConditions(exponent) => {
                    require(if pass.takes_short(exponent) { first } else { second }, need);
                }
                Code::Call(_) | Code::Member(_) | Code::Loop(_) => {
                    tape.operands(instruction).iter().for_each(|operand| require(*operand, need))
                }
                _ if first == NONE => {}
                _ => {
                    require(first, need);
                    require(if second == NONE { first } else { second }, need);
                    if third != NONE {
                        require(third, need);
                    }
                }
            }
            equalities += usize::from(instruction.code == Code::Equal && pass.hits == Hits::Corners);
            // Its operands have their places by now, so none shares this one.
            free[pool(register)].push(places[register]);
            order.push(register as Register);
        }
        order.reverse();
        self.reserve(ends[0], pass, memory);
        memory.conditions.resize(memory.conditions.len().max(ends[1] as usize), Default::default());
        memory.signs.resize(equalities, Default::default());
    }

    fn reserve(&mut self, size: u32, pass: &Pass, memory: &mut Memory) {
        self.size = size as usize;
        let parts = if matches!(pass.numbers, Numbers::Intervals | Numbers::Estimates) { 1 } else { MOST_PARTS };
        memory.numbers.resize(memory.numbers.len().max(parts * self.size), Ranges::default());
    }

    pub fn result(&self) -> usize {
        self.places[self.places.len() - 1] as usize
    }

    #[inline(always)]
    pub fn source(&self, tape: &Tape, register: Register) -> Source {
        let axes = tape.instructions[register as usize].axes & PLANE;
        Source { place: self.places[register as usize] as usize, axes, blocks: self.blocks, size: self.size }
    }
}

/// Where a number lies in memory.
///
/// It takes one vector if it is the same in all cells. If it depends on u alone, each column of blocks has a vector
/// with a lane for each column of cells; likewise for v and rows. Otherwise each block has a vector for each row.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub place: usize,
    pub axes: Axes,
    blocks: u64,
    size: usize,
}

impl Source {
    /// The vectors that the blocks in `need` read: one bit for each, or for each block of 8.
    #[inline(always)]
    pub fn units(self, need: u64) -> u64 {
        match self.axes {
            0 => u64::from(need != 0),
            1 => columns(need),
            2 => rows(need),
            _ => need,
        }
    }

    /// The vector of a column or a row, for a number that does not depend on both axes.
    #[inline(always)]
    pub fn of_line(self, line: usize) -> usize {
        self.place + if self.axes == 0 { 0 } else { line }
    }

    #[inline(always)]
    pub fn of_block(self, block: usize) -> Cursor {
        let start = self.place
            + match self.axes {
                0 => 0,
                1 => block % 8,
                2 => block / 8,
                _ => 8 * (self.blocks & ((1 << block) - 1)).count_ones() as usize,
            };
        Cursor { start, stride: usize::from(self.axes == PLANE), is_by_row: self.axes == 2, size: self.size }
    }

    /// The vector of a column or a row, as the only row of a block.
    #[inline(always)]
    pub fn line(self, line: usize) -> Cursor {
        Cursor { start: self.of_line(line), stride: 0, is_by_row: false, size: self.size }
    }

    /// Spells a block's values out for each cell.
    #[inline(always)]
    pub fn gather(self, numbers: &[Ranges], block: usize, boxes: &mut Boxes) {
        let Cursor { start, stride, is_by_row, .. } = self.of_block(block);
        for row in 0..8 {
            let Ranges { lo, hi } = &numbers[start + row * stride];
            boxes.lo[8 * row..][..8].copy_from_slice(&if is_by_row { [lo[row]; 8] } else { *lo });
            boxes.hi[8 * row..][..8].copy_from_slice(&if is_by_row { [hi[row]; 8] } else { *hi });
        }
    }
}

/// Reads a number on one block, row by row.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub start: usize,
    stride: usize,
    is_by_row: bool,
    size: usize,
}

impl Cursor {
    #[inline(always)]
    pub fn read<L: Lanes, A: Arithmetic<L>>(self, numbers: &[Ranges], row: usize) -> A {
        A::load(
            #[inline(always)]
            |part| {
                let ranges = &numbers[self.start + row * self.stride + part * self.size];
                if self.is_by_row { Range::splat(ranges.lo[row], ranges.hi[row]) } else { Range::load(ranges) }
            },
        )
    }

    #[inline(always)]
    pub fn write<L: Lanes, A: Arithmetic<L>>(self, numbers: &mut [Ranges], row: usize, value: A) {
        const { assert!(A::PARTS <= MOST_PARTS) };
        value.store(
            #[inline(always)]
            |part, ranges| numbers[self.start + row + part * self.size] = ranges,
        );
    }
}

/// The columns of an 8×8 mask that hold a bit.
#[inline(always)]
pub(super) fn columns(mask: u64) -> u64 {
    let folded = mask | mask >> 32;
    let folded = folded | folded >> 16;
    (folded | folded >> 8) & 0xff
}

/// The rows of an 8×8 mask that hold a bit.
#[inline(always)]
pub(super) fn rows(mask: u64) -> u64 {
    const LOW: u64 = 0x7f7f_7f7f_7f7f_7f7f;
    let tops = (((mask & LOW) + LOW) | mask) & !LOW;
    (tops >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56
}
