//! The instructions that give masks, on a sheet.
//!
//! A condition is computed only on the blocks that need it. Where it was decided for a whole block, that is written in
//! afterwards, so that connectives can combine whole planes blindly.

use super::kernel::Run;
use super::plan::{self, Cursor};
use super::{Hits, Plane};
use crate::engine::tape::Register;
use crate::engine::tape::instruction::{Code, Instruction, NONE, Operator, PLANE};
use crate::engine::tape::stripes::{Phases, Rows, Stripes};
use crate::graph::dag::{Boxes, set_bits};
use crate::math::lanes::{Arithmetic, Lanes, Range, Ranges, outlined};
use crate::math::num::Decoration;

/// The planes of a condition. Flipping the last bit of an index negates the condition.
pub(super) const ALL_IN: usize = 0;
pub(super) const ALL_OUT: usize = 1;
pub(super) const SOME_IN: usize = 2;
pub(super) const SOME_OUT: usize = 3;

/// Each gives the lanes where it is true, and those where it is false.
pub(super) mod comparisons {
    use crate::math::lanes::{Lanes, Range};

    #[inline(always)]
    pub fn less<L: Lanes>(left: Range<L>, right: Range<L>) -> [L::Mask; 2] {
        [left.hi.lt(right.lo), right.hi.le(left.lo)]
    }

    #[inline(always)]
    pub fn less_equal<L: Lanes>(left: Range<L>, right: Range<L>) -> [L::Mask; 2] {
        [left.hi.le(right.lo), right.hi.lt(left.lo)]
    }

    #[inline(always)]
    pub fn equal<L: Lanes>(left: Range<L>, right: Range<L>) -> [L::Mask; 2] {
        [left.hi.le(right.lo) & right.hi.le(left.lo), left.hi.lt(right.lo) | right.hi.lt(left.lo)]
    }

    #[inline(always)]
    pub fn flat<L: Lanes>(value: Range<L>, _: Range<L>) -> [L::Mask; 2] {
        [value.lo.eq(value.hi), L::mask(0)]
    }

    /// Not a condition: the lanes where the left is at most the right, and those where it is at least the right.
    #[inline(always)]
    pub fn order<L: Lanes>(left: Range<L>, right: Range<L>) -> [L::Mask; 2] {
        [left.hi.le(right.lo), right.hi.le(left.lo)]
    }
}

impl Run<'_> {
    #[inline(always)]
    pub fn condition<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        register: Register,
        instruction: &Instruction,
        need: u64,
        equalities: &mut usize,
    ) {
        let out = self.plan.places[register as usize] as usize;
        let [first, second, third] = instruction.operands;
        let pair = [first, if second == NONE { first } else { second }];
        if self.has_hits && !instruction.code.is_connective() {
            self.memory.conditions[out][SOME_IN..].fill(Plane::default());
        }
        match instruction.code {
            Code::Known(value) => {
                for (plane, truth) in [(ALL_IN, true), (ALL_OUT, false)] {
                    self.memory.conditions[out][plane].0 = [[u64::from(value == Some(truth)).wrapping_neg(); 8]; 8];
                }
            }
            Code::Less => self.test::<L, A>(out, pair, need, comparisons::less),
            Code::LessEqual => self.test::<L, A>(out, pair, need, comparisons::less_equal),
            Code::Flat => self.test::<L, Range<L>>(out, pair, need, comparisons::flat),
            Code::Striped(stripes) => self.striped::<L>(out, stripes, pair, need),
            Code::Equal => {
                if self.pass.hits == Hits::Corners {
                    self.compare_corners::<L, A>(out, pair, third, *equalities, need);
                    *equalities += 1;
                }
                self.test::<L, A>(out, pair, need, comparisons::equal);
            }
            Code::Regular(op, least) => self.regular(out, op, least, pair, need),
            Code::Not => self.pass_on(out, first, 1),
            Code::LevelOfConditions(exponent) => {
                self.pass_on(out, if self.pass.takes_short(exponent) { first } else { second }, 0)
            }
            Code::And | Code::Or => self.both(out, pair, usize::from(instruction.code == Code::Or), need),
            Code::Agree => {
                self.pass_on(out, first, 0);
                let places = [out, self.plan.places[second as usize] as usize];
                let [result, other] =
                    self.memory.conditions.get_disjoint_mut(places).expect("a result has its own place");
                result.iter_mut().zip(other).for_each(|(result, other)| result.add(other));
            }
            Code::Member(site) => self.member::<L>(out, site, need),
            _ => unreachable!("numbers have their own loop"),
        }
        self.write_decided::<L>(out, self.choices(register));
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

    #[inline(always)]
    fn planes(&self) -> usize {
        if self.has_hits { 4 } else { 2 }
    }

    /// The rows of blocks that the pass has.
    #[inline(always)]
    fn rows(&self) -> usize {
        if self.plan.blocks == 1 { 1 } else { 8 }
    }

    #[inline(always)]
    fn write_decided<L: Lanes>(&mut self, out: usize, choices: [u64; 2]) {
        let decided = (choices[0] | choices[1]) & self.plan.blocks;
        if decided == 0 {
            return;
        }
        let (count, ones, zeros) = (self.planes(), L::splat(f64::from_bits(u64::MAX)), L::splat(0.0));
        for (plane, Plane(rows)) in self.memory.conditions[out][..count].iter_mut().enumerate() {
            for (row, masks) in rows.iter_mut().enumerate() {
                // The masks travel as floats, which only move and so keep their bits.
                let mut lanes = [0.0; 8];
                for (lane, mask) in lanes.iter_mut().zip(&*masks) {
                    *lane = f64::from_bits(*mask);
                }
                let cleared = L::select(L::mask((decided >> (8 * row)) as u8), zeros, L::load(&lanes));
                let lanes = L::select(L::mask((choices[plane % 2] >> (8 * row)) as u8), ones, cleared).store();
                for (mask, lane) in masks.iter_mut().zip(lanes) {
                    *mask = lane.to_bits();
                }
            }
        }
    }

    /// The place of an operand, unless it was decided on all of `need`. Then it was not kept for this reader.
    #[inline(always)]
    fn computed(&self, operand: Register, need: u64) -> Option<usize> {
        let [holds, fails] = self.choices(operand);
        (need & !(holds | fails) != 0).then_some(self.plan.places[operand as usize] as usize)
    }

    #[inline(always)]
    fn pass_on(&mut self, out: usize, operand: Register, flip: usize) {
        let (count, rows, place) = (self.planes(), self.rows(), self.plan.places[operand as usize] as usize);
        let [out, operand] =
            self.memory.conditions.get_disjoint_mut([out, place]).expect("a result has a place of its own");
        for plane in 0..count {
            for row in 0..rows {
                out[plane].0[row] = operand[plane ^ flip].0[row];
            }
        }
    }

    /// `and`, or with every condition flipped `or`. Two hits prove nothing, since they may be different points.
    #[inline(always)]
    fn both(&mut self, out: usize, [first, second]: [Register; 2], flip: usize, need: u64) {
        let (Some(left), Some(right)) = (self.computed(first, need), self.computed(second, need)) else {
            return self.pass_on(out, if self.computed(first, need).is_some() { first } else { second }, 0);
        };
        let (rows, conditions) = (self.rows(), &mut self.memory.conditions[..]);
        let (before, rest) = conditions.split_at_mut(out);
        let (result, after) = rest.split_first_mut().expect("the plan made room");
        let at = |place: usize| if place < out { &before[place] } else { &after[place - out - 1] };
        let (left, right) = (at(left), at(right));
        let (all_in, all_out, some_in, some_out) = (ALL_IN ^ flip, ALL_OUT ^ flip, SOME_IN ^ flip, SOME_OUT ^ flip);
        for row in 0..rows {
            let (left_in, right_in) = (left[all_in].0[row], right[all_in].0[row]);
            result[all_out].0[row] = or(left[all_out].0[row], right[all_out].0[row]);
            result[all_in].0[row] = and(left_in, right_in);
            if self.has_hits {
                result[some_in].0[row] = or(and(left[some_in].0[row], right_in), and(left_in, right[some_in].0[row]));
                result[some_out].0[row] = or(left[some_out].0[row], right[some_out].0[row]);
            }
        }
    }

    /// At a corner, notes the signs of an equality's difference. On the cells, finds those whose corners had both: a
    /// cell is convex, so if the difference is continuous on it, it has a zero there.
    #[inline(always)]
    fn compare_corners<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: usize,
        pair: [Register; 2],
        smooth: Register,
        equality: usize,
        need: u64,
    ) {
        if self.point.is_some() {
            self.test::<L, A>(out, pair, need, comparisons::order);
            let signs = self.memory.signs[equality].iter_mut();
            return signs.zip(&self.memory.conditions[out]).for_each(|(seen, now)| seen.add(now));
        }
        for block in set_bits(need) {
            let of = |plane: &Plane| plane.0.as_flattened()[block];
            let is_smooth = match smooth {
                NONE => u64::MAX,
                _ => match self.computed(smooth, need) {
                    Some(place) => of(&self.memory.conditions[place][ALL_IN]),
                    None => (self.choices(smooth)[0] >> block & 1).wrapping_neg(),
                },
            };
            let [below, above] = &self.memory.signs[equality];
            self.memory.conditions[out][SOME_IN].0.as_flattened_mut()[block] = is_smooth & of(below) & of(above);
        }
    }

    /// Makes two masks from two numbers, on each block in `need`.
    #[inline(always)]
    fn test<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: usize,
        operands: [Register; 2],
        need: u64,
        test: impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
    ) {
        outlined!(L, {
            let (left, right) = (self.source(operands[0]), self.source(operands[1]));
            let mut layout = left;
            layout.axes |= right.axes;
            let (count, numbers) = (self.lines(layout), &self.memory.numbers[..]);
            let [holds, fails, ..] = &mut self.memory.conditions[out];
            if layout.axes == PLANE {
                for block in set_bits(need) {
                    let masks = test_block::<L, A>(numbers, [left.of_block(block), right.of_block(block)], &test);
                    [holds.0.as_flattened_mut()[block], fails.0.as_flattened_mut()[block]] = masks;
                }
                return;
            }
            let (mut holding, mut failing) = ([0; 8], [0; 8]);
            for line in 0..count {
                let [first, second] = test_row::<L, A>(numbers, [left.line(line), right.line(line)], 0, &test);
                (holding[line], failing[line]) = (u64::from(L::bits(first)), u64::from(L::bits(second)));
            }
            for (plane, mut lines) in [(holds, holding), (fails, failing)] {
                for bits in &mut lines {
                    *bits = spread(*bits, layout.axes);
                }
                for (row, masks) in plane.0.iter_mut().enumerate() {
                    *masks = if layout.axes == 1 { lines } else { [lines[if layout.axes == 0 { 0 } else { row }]; 8] };
                }
            }
        })
    }

    /// [`test`](Self::test) on the only block.
    #[inline(always)]
    pub fn test_one<L: Lanes, A: Arithmetic<L>>(
        &self,
        operands: [Register; 2],
        test: impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
    ) -> [u64; 2] {
        outlined!(L, {
            let (left, right, numbers) = (self.source(operands[0]), self.source(operands[1]), &self.memory.numbers[..]);
            let axes = left.axes | right.axes;
            if axes == PLANE {
                return test_block::<L, A>(numbers, [left.of_block(0), right.of_block(0)], &test);
            }
            let [holds, fails] = test_row::<L, A>(numbers, [left.line(0), right.line(0)], 0, &test);
            [spread(L::bits(holds).into(), axes), spread(L::bits(fails).into(), axes)]
        })
    }

    #[inline(always)]
    pub fn striped<L: Lanes>(&mut self, out: usize, stripes: Stripes, operands: [Register; 2], need: u64) {
        outlined!(L, {
            let sources = [self.source(operands[0]), self.source(operands[1])];
            let numbers = &self.memory.numbers[..];
            let [holds, fails, ..] = &mut self.memory.conditions[out];
            let (holds, fails) = (holds.0.as_flattened_mut(), fails.0.as_flattened_mut());
            // A scattered tape has no columns and rows.
            if sources[0].axes == PLANE {
                for block in set_bits(need) {
                    let (first, second) = (sources[0].of_block(block), sources[1].of_block(block));
                    (holds[block], fails[block]) = (0, 0);
                    for row in 0..8 {
                        let lanes = stripes.test_lanes::<L>(first.read(numbers, row), second.read(numbers, row));
                        holds[block] |= u64::from(lanes[0]) << (8 * row);
                        fails[block] |= u64::from(lanes[1]) << (8 * row);
                    }
                }
                return;
            }
            let (mut columns, mut rows) = ([Phases::default(); 8], [Rows::default(); 8]);
            for line in set_bits(plan::columns(need)) {
                columns[line] = stripes.phases(Range::<L>::load(&numbers[sources[0].of_line(line)]));
            }
            for line in set_bits(plan::rows(need)) {
                rows[line] = stripes.rows(Range::<L>::load(&numbers[sources[1].of_line(line)]));
            }
            for block in set_bits(need) {
                [holds[block], fails[block]] = rows[block / 8].test_block::<L>(&columns[block % 8]);
            }
        })
    }

    #[inline(never)]
    pub fn regular(&mut self, out: usize, op: Operator, least: Decoration, operands: [Register; 2], need: u64) {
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

#[inline(always)]
fn test_block<L: Lanes, A: Arithmetic<L>>(
    numbers: &[Ranges],
    [left, right]: [Cursor; 2],
    test: &impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
) -> [u64; 2] {
    let (mut holds, mut fails) = ([L::mask(0); 8], [L::mask(0); 8]);
    for row in 0..8 {
        [holds[row], fails[row]] = test_row::<L, A>(numbers, [left, right], row, test);
    }
    [L::pack(holds), L::pack(fails)]
}

#[inline(always)]
fn test_row<L: Lanes, A: Arithmetic<L>>(
    numbers: &[Ranges],
    [left, right]: [Cursor; 2],
    row: usize,
    test: &impl Fn(Range<L>, Range<L>) -> [L::Mask; 2],
) -> [L::Mask; 2] {
    let [left, right] = left.read::<L, A>(numbers, row).compared(right.read(numbers, row));
    test(left, right)
}

/// The mask of a block, from one bit for each row if `axes` is v, and otherwise for each column.
#[inline(always)]
fn spread(bits: u64, axes: u8) -> u64 {
    let columns = bits * 0x0101_0101_0101_0101;
    if axes != 2 {
        return columns;
    }
    let diagonal = columns & 0x8040_2010_0804_0201;
    ((diagonal + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101) * 0xff
}

#[inline(always)]
fn and(mut left: [u64; 8], right: [u64; 8]) -> [u64; 8] {
    for (left, right) in left.iter_mut().zip(right) {
        *left &= right;
    }
    left
}

#[inline(always)]
fn or(mut left: [u64; 8], right: [u64; 8]) -> [u64; 8] {
    for (left, right) in left.iter_mut().zip(right) {
        *left |= right;
    }
    left
}
