//! The instructions that give masks.

use super::kernel::Run;
use super::plan::rows;
use super::{Hits, Plane, Trace};
use crate::dag::{Boxes, set_bits};
use crate::lanes::{Lanes, Range};
use crate::num::Decoration;
use crate::tape::instruction::{Code, Instruction, NONE, PLANE, ScalarOp};
use crate::tape::{Register, Tape};

/// The masks of one row of blocks.
type Row = [u64; 8];

/// The planes of a condition. Flipping the last bit of an index negates the condition.
pub(super) const ALL_IN: usize = 0;
pub(super) const ALL_OUT: usize = 1;
pub(super) const SOME_IN: usize = 2;
pub(super) const SOME_OUT: usize = 3;

impl Run<'_> {
    #[inline(always)]
    pub fn condition<L: Lanes>(
        &mut self,
        register: Register,
        instruction: &Instruction,
        need: u64,
        equalities: &mut usize,
    ) {
        let out = self.plan.places[register as usize] as usize;
        let [first, second, third] = instruction.operands;
        let is_connective = matches!(instruction.code, Code::Not | Code::And | Code::Or | Code::LevelOfConditions(_));
        if self.has_hits && !is_connective {
            self.fill(out, SOME_IN, need, [0; 2]);
        }
        macro_rules! test {
            ($second:expr, $target:expr, $left:ident, $right:pat_param => $masks:expr) => {
                self.test::<L>(
                    [first, $second],
                    need,
                    $target,
                    #[inline(always)]
                    |$left, $right| $masks,
                )
            };
        }
        let result = Target::Result(out);
        match instruction.code {
            Code::Known(value) => self.fill(
                out,
                ALL_IN,
                need,
                [value == Some(true), value == Some(false)].map(|is| if is { u64::MAX } else { 0 }),
            ),
            Code::Less => test!(second, result, left, right => [left.hi.lt(right.lo), right.hi.le(left.lo)]),
            Code::LessEqual => test!(second, result, left, right => [left.hi.le(right.lo), right.hi.lt(left.lo)]),
            Code::Flat => test!(first, result, value, _ => [value.lo.eq(value.hi), L::mask(0)]),
            Code::Equal => {
                test!(second, result, left, right => [left.hi.le(right.lo) & right.hi.le(left.lo), left.hi.lt(right.lo) | right.hi.lt(left.lo)]);
                if self.pass.hits == Hits::Corners {
                    if self.point.is_some() {
                        test!(second, Target::Signs(*equalities), left, right => [left.hi.le(right.lo), right.hi.le(left.lo)]);
                    } else {
                        self.find_sign_changes(out, *equalities, third, need);
                    }
                    *equalities += 1;
                }
            }
            Code::Regular(op, least) => {
                self.regular(out, op, least, [first, if second == NONE { first } else { second }], need)
            }
            Code::Not => self.pass_on(out, first, 1, need),
            Code::LevelOfConditions(exponent) => {
                self.pass_on(out, if self.takes_short(exponent) { first } else { second }, 0, need)
            }
            Code::And => self.both(out, [first, second], 0, need),
            Code::Or => self.both(out, [first, second], 1, need),
            Code::Member(site) => self.member::<L>(out, site, need),
            _ => unreachable!("numbers have their own loop"),
        }
        if self.record.is_some() {
            let planes = &self.memory.conditions[out];
            self.note(register, [planes[ALL_IN].0[0][0], planes[ALL_OUT].0[0][0]]);
        }
    }

    #[inline(always)]
    pub fn note(&mut self, register: Register, choices: [u64; 2]) {
        if let Some(trace) = &mut self.record {
            trace.choices[register as usize] = choices;
        }
    }

    /// Fills a plane and its opposite.
    #[inline(always)]
    fn fill(&mut self, out: usize, plane: usize, need: u64, masks: [u64; 2]) {
        for row in set_bits(rows(need)) {
            let planes = &mut self.memory.conditions[out];
            (planes[plane].0[row], planes[plane + 1].0[row]) = ([masks[0]; 8], [masks[1]; 8]);
        }
    }

    /// One row of an operand's plane. Where the operand was decided for a whole block, it was not computed.
    #[inline(always)]
    fn read(&self, operand: Register, plane: usize, row: usize) -> Row {
        let computed = &self.memory.conditions[self.plan.places[operand as usize] as usize][plane].0[row];
        let Some(trace) = self.known else { return *computed };
        let choices = trace.choices[operand as usize];
        let (decided, set) = ((choices[0] | choices[1]) >> (8 * row), choices[plane % 2] >> (8 * row));
        row_of(
            #[inline(always)]
            |column| (computed[column] & (decided >> column & 1).wrapping_sub(1)) | (set >> column & 1).wrapping_neg(),
        )
    }

    #[inline(always)]
    fn pass_on(&mut self, out: usize, operand: Register, flip: usize, need: u64) {
        for row in set_bits(rows(need)) {
            for plane in 0..if self.has_hits { 4 } else { 2 } {
                self.memory.conditions[out][plane].0[row] = self.read(operand, plane ^ flip, row);
            }
        }
    }

    /// `and`, or with every condition flipped `or`. Two hits prove nothing, since they may be different points.
    #[inline(always)]
    fn both(&mut self, out: usize, [left, right]: [Register; 2], flip: usize, need: u64) {
        for row in set_bits(rows(need)) {
            let (left_in, right_in) = (self.read(left, ALL_IN ^ flip, row), self.read(right, ALL_IN ^ flip, row));
            let all_out = or(self.read(left, ALL_OUT ^ flip, row), self.read(right, ALL_OUT ^ flip, row));
            self.memory.conditions[out][ALL_IN ^ flip].0[row] = and(left_in, right_in);
            self.memory.conditions[out][ALL_OUT ^ flip].0[row] = all_out;
            if self.has_hits {
                let some_in = or(
                    and(self.read(left, SOME_IN ^ flip, row), right_in),
                    and(left_in, self.read(right, SOME_IN ^ flip, row)),
                );
                let some_out = or(self.read(left, SOME_OUT ^ flip, row), self.read(right, SOME_OUT ^ flip, row));
                self.memory.conditions[out][SOME_IN ^ flip].0[row] = some_in;
                self.memory.conditions[out][SOME_OUT ^ flip].0[row] = some_out;
            }
        }
    }

    /// A cell is convex, so a difference that is continuous on it and takes both signs has a zero there.
    #[inline(always)]
    fn find_sign_changes(&mut self, out: usize, equality: usize, smooth: Register, need: u64) {
        for row in set_bits(rows(need)) {
            let is_smooth = if smooth == NONE { [u64::MAX; 8] } else { self.read(smooth, ALL_IN, row) };
            let [below, above] = &self.memory.signs[equality];
            self.memory.conditions[out][SOME_IN].0[row] = and(is_smooth, and(below.0[row], above.0[row]));
        }
    }

    /// Makes two masks from two numbers, on each block in `need`.
    #[inline(always)]
    fn test<L: Lanes>(
        &mut self,
        operands: [Register; 2],
        need: u64,
        target: Target,
        test: impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
    ) {
        L::outlined(
            #[inline(always)]
            || {
                let (left, right) = (self.source(operands[0]), self.source(operands[1]));
                let mut layout = left;
                layout.axes |= right.axes;
                if layout.axes == PLANE {
                    for block in set_bits(need) {
                        let masks = self.test_block::<L>(operands, block, &test);
                        let [first, second] = self.target(target);
                        let keep = target.keep();
                        let (row, column) = (block / 8, block % 8);
                        first.0[row][column] = first.0[row][column] & keep | masks[0];
                        second.0[row][column] = second.0[row][column] & keep | masks[1];
                    }
                    return;
                }
                let mut lines = [[0; 8]; 2];
                for line in set_bits(layout.units(need)) {
                    let numbers = &self.memory.numbers;
                    let [first, second] =
                        test(Range::load(&numbers[left.of_line(line)]), Range::load(&numbers[right.of_line(line)]));
                    (lines[0][line], lines[1][line]) =
                        (spread(L::bits(first), layout.axes), spread(L::bits(second), layout.axes));
                }
                for (plane, lines) in self.target(target).iter_mut().zip(&lines) {
                    for row in set_bits(rows(need)) {
                        let masks = match layout.axes {
                            0 => [lines[0]; 8],
                            1 => *lines,
                            _ => [lines[row]; 8],
                        };
                        plane.0[row] = or(and(plane.0[row], [target.keep(); 8]), masks);
                    }
                }
            },
        )
    }

    #[inline(always)]
    pub fn test_block<L: Lanes>(
        &self,
        operands: [Register; 2],
        block: usize,
        test: impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
    ) -> [u64; 2] {
        let (left, right) = (self.source(operands[0]).of_block(block), self.source(operands[1]).of_block(block));
        let mut masks = [0; 2];
        for row in 0..8 {
            let [first, second] = test(left.read(&self.memory.numbers, row), right.read(&self.memory.numbers, row));
            masks[0] |= u64::from(L::bits(first)) << (8 * row);
            masks[1] |= u64::from(L::bits(second)) << (8 * row);
        }
        masks
    }

    #[inline(always)]
    fn target(&mut self, target: Target) -> &mut [Plane; 2] {
        match target {
            Target::Result(out) => self.memory.conditions[out].first_chunk_mut().expect("a condition has four planes"),
            Target::Signs(equality) => &mut self.memory.signs[equality],
        }
    }

    #[inline(never)]
    fn regular(&mut self, out: usize, op: ScalarOp, least: Decoration, operands: [Register; 2], need: u64) {
        let mut boxes = [Boxes::ENTIRE; 2];
        let axes = self.source(operands[0]).axes | self.source(operands[1]).axes;
        for block in set_bits(need) {
            for (operand, boxes) in operands.iter().zip(&mut boxes) {
                self.source(*operand).gather(&self.memory.numbers, block, boxes);
            }
            // One cell of each column or row answers for all of it.
            let (cells, repeat) =
                [(1, u64::MAX), (0xff, 0x0101_0101_0101_0101), (0x0101_0101_0101_0101, 0xff), (self.wanted[block], 1)]
                    [usize::from(axes)];
            let mut masks = [0_u64; 2];
            for cell in set_bits(cells) {
                let (range, decoration) = op.apply(boxes[0].get(cell), boxes[1].get(cell));
                masks[ALL_IN] |= u64::from(decoration >= least) << cell;
                masks[ALL_OUT] |= u64::from(range.is_empty()) << cell;
            }
            for (plane, mask) in masks.into_iter().enumerate() {
                self.memory.conditions[out][plane].0[block / 8][block % 8] = mask * repeat;
            }
        }
    }
}

/// Where a test puts its two masks.
#[derive(Clone, Copy)]
enum Target {
    Result(usize),
    /// These add up over the corners.
    Signs(usize),
}

impl Target {
    #[inline(always)]
    fn keep(self) -> u64 {
        if matches!(self, Self::Signs(_)) { u64::MAX } else { 0 }
    }
}

/// The mask of a block, from one bit for each row if `axes` is v, and otherwise for each column.
#[inline(always)]
fn spread(bits: u8, axes: u8) -> u64 {
    let columns = u64::from(bits) * 0x0101_0101_0101_0101;
    if axes != 2 {
        return columns;
    }
    let diagonal = columns & 0x8040_2010_0804_0201;
    ((diagonal + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101) * 0xff
}

/// Like `array::from_fn`, which is not always inlined.
#[inline(always)]
fn row_of(mask: impl Fn(usize) -> u64) -> Row {
    let mut row = [0; 8];
    for (column, entry) in row.iter_mut().enumerate() {
        *entry = mask(column);
    }
    row
}

#[inline(always)]
fn and(left: Row, right: Row) -> Row {
    row_of(
        #[inline(always)]
        |column| left[column] & right[column],
    )
}

#[inline(always)]
fn or(left: Row, right: Row) -> Row {
    row_of(
        #[inline(always)]
        |column| left[column] | right[column],
    )
}

/// Decides the connectives that a block skipped, as far as their operands do. Specialising relies on this.
pub(super) fn complete(tape: &Tape, trace: &mut Trace) {
    for (register, Instruction { code, operands, .. }) in tape.instructions.iter().enumerate() {
        let of = |position: usize| trace.choices[operands[position] as usize];
        let [holds, fails] = match code {
            Code::Not => [of(0)[1], of(0)[0]],
            Code::And => [of(0)[0] & of(1)[0], of(0)[1] | of(1)[1]],
            Code::Or => [of(0)[0] | of(1)[0], of(0)[1] & of(1)[1]],
            Code::LevelOfConditions(_) => [of(0)[0] | of(1)[0], of(0)[1] | of(1)[1]],
            _ => continue,
        };
        trace.choices[register] = [holds, fails];
    }
}
