//! The instructions that give numbers, in any arithmetic.

use super::cases::{Cases, one_side, straddles};
use super::conditions::comparisons;
use super::kernel::Run;
use super::plan::Source;
use crate::engine::tape::Register;
use crate::engine::tape::instruction::{Code, Instruction, NONE, Operator, PLANE};
use crate::graph::dag::set_bits;
use crate::math::lanes::{Arithmetic, Lanes, Range, outlined};
use crate::math::num::Binary;

/// An operation on one number ignores the second.
pub(super) fn function<L: Lanes, A: Arithmetic<L>>(op: Operator, left: A, right: A) -> A {
    match op {
        Operator::Unary(op) => outlined!(L, left.function(op)),
        Operator::Binary(Binary::Pow) => outlined!(L, left.power(right)),
        Operator::Binary(Binary::Atan2) => outlined!(L, left.angle(right)),
        Operator::Binary(op) => outlined!(L, A::of(left.range().binary(op, right.range()))),
        Operator::Envelope(_) => {
            outlined!(L, A::of(left.range().lane_by_lane(left.range(), |ratio, _| op.apply(ratio, ratio).0)))
        }
    }
}

impl Run<'_> {
    #[inline(always)]
    pub fn number<L: Lanes, A: Arithmetic<L>>(&mut self, register: Register, instruction: &Instruction, need: u64) {
        let out = self.source(register);
        let [first, second, third] = instruction.operands;
        macro_rules! map {
            ($operand:ident => $result:expr) => {
                self.map::<L, A>(
                    out,
                    first,
                    need,
                    #[inline(always)]
                    |$operand| $result,
                )
            };
        }
        macro_rules! zip {
            ($need:expr, $method:ident) => {
                self.zip::<L, A>(
                    out,
                    [first, second],
                    out.units($need),
                    #[inline(always)]
                    |left, right| left.$method(right),
                )
            };
        }
        let side = if instruction.jump == 0 { None } else { self.at_jump::<L>(register, instruction) };
        match instruction.code {
            code if side.is_some() && code != Code::Select => {
                let operands = [first, if second == NONE { first } else { second }];
                self.costly::<L, A>(out, operands, need, |first, second| {
                    outlined!(L, one_side(code, side == Some(true), first, second))
                });
            }
            Code::Constant(value) => out.line(0).write(&mut self.memory.numbers, 0, A::of(Range::constant(value))),
            Code::Input(axis) => self.input::<L, A>(out, axis.into(), need),
            Code::Affine { negate, factor, offset } => {
                let (factor, offset) = (Range::constant(factor), Range::constant(offset));
                map!(value => if negate { value.negated() } else { value }.affine(factor, offset));
            }
            Code::Add => zip!(need, plus),
            Code::Mul => zip!(need, times),
            Code::Hull => zip!(need, hull),
            Code::Meet => zip!(need, meet),
            Code::Cancel => zip!(need, cancelled_by),
            Code::Middle => map!(value => A::of(Range::point(value.range().middle().0))),
            Code::Reciprocal => map!(value => value.reciprocal()),
            Code::Square => map!(value => value.square()),
            Code::Sqrt => map!(value => value.sqrt()),
            Code::Abs => map!(value => value.abs()),
            Code::Floor => map!(value => value.floor()),
            Code::Fraction => map!(value => value.fraction()),
            Code::DistanceToIntegers => map!(value => value.distance_to_integers()),
            Code::TriangleWave => map!(value => value.triangle_wave()),
            Code::Min | Code::Max => {
                let is_min = instruction.code == Code::Min;
                let both = self.copy_winners::<L, A>(out, [first, second], need, self.choices(register));
                self.zip::<L, A>(
                    out,
                    [first, second],
                    both,
                    #[inline(always)]
                    |left, right| if is_min { left.min(right) } else { left.max(right) },
                );
                if self.record.is_some() {
                    let pair = if is_min { [first, second] } else { [second, first] };
                    let wins = self.test_one::<L, A>(pair, comparisons::order);
                    self.note(register, wins);
                }
            }
            Code::Select => {
                let both = self.copy_winners::<L, A>(out, [first, second], need, self.choices(third));
                if both != 0 {
                    self.select::<L, A>(out, [first, second, third], both, side);
                }
            }
            Code::Level(exponent) => {
                self.copy::<L, A>(out, if self.pass.takes_short(exponent) { first } else { second }, out.units(need))
            }
            Code::Function(op) => {
                let operands = [first, if second == NONE { first } else { second }];
                self.costly::<L, A>(out, operands, need, |left, right| function(op, left, right))
            }
            Code::Call(site) => {
                self.call(out, site, need);
                self.widen::<L, A>(out, need, A::of);
            }
            Code::Loop(site) => self.run_loop::<L>(out, site, need),
            Code::Tap(tap) => {
                if !self.tap::<L>(out, first, tap, need) {
                    self.widen::<L, A>(out, need, A::of);
                }
            }
            _ => unreachable!("conditions have their own loop"),
        }
    }

    /// Records where an instruction jumps if the pass looks for that, and returns the side to follow.
    #[inline(always)]
    fn at_jump<L: Lanes>(&mut self, register: Register, instruction: &Instruction) -> Option<bool> {
        if self.pass.cases == Cases::Find && instruction.code != Code::Select {
            let [first, second, _] = instruction.operands;
            let cells = self.test_one::<L, Range<L>>(
                [first, if second == NONE { first } else { second }],
                #[inline(always)]
                |first, second| [straddles(instruction.code, first, second); 2],
            );
            self.note(register, [cells[0], 0]);
        }
        self.pass.cases.side(instruction)
    }

    #[inline(always)]
    fn input<L: Lanes, A: Arithmetic<L>>(&mut self, out: Source, axis: usize, need: u64) {
        if out.axes == PLANE {
            self.memory.scatter(out, axis, need);
            return self.widen::<L, A>(out, need, |range| A::coordinate(axis, range));
        }
        for line in 0..self.lines(out) {
            let depth = self.pass.depth;
            let edges = if axis == 2 { Range::splat(depth.lo(), depth.hi()) } else { self.edges::<L>(axis, line) };
            let value = match self.point {
                Some(point) => {
                    let at = edges.lo + (edges.hi - edges.lo) * L::splat(point[axis]);
                    Range { lo: at, hi: at }
                }
                None => edges,
            };
            out.line(line).write(&mut self.memory.numbers, 0, A::coordinate(axis, value));
        }
    }

    /// Gives a number of which only the range was written its other parts.
    #[inline(always)]
    fn widen<L: Lanes, A: Arithmetic<L>>(&mut self, out: Source, need: u64, whole: impl Fn(Range<L>) -> A) {
        for unit in set_bits(if A::PARTS == 1 { 0 } else { out.units(need) }) {
            let (cursor, rows) = if out.axes == PLANE { (out.of_block(unit), 8) } else { (out.line(unit), 1) };
            for row in 0..rows {
                let number = whole(cursor.read(&self.memory.numbers, row));
                cursor.write(&mut self.memory.numbers, row, number);
            }
        }
    }

    #[inline(always)]
    fn map<L: Lanes, A: Arithmetic<L>>(&mut self, out: Source, operand: Register, need: u64, op: impl Fn(A) -> A) {
        outlined!(L, {
            let (source, lines) = (self.source(operand), self.lines(out));
            let numbers = &mut self.memory.numbers[..];
            if out.axes != PLANE {
                for line in 0..lines {
                    let result = op(source.line(line).read(numbers, 0));
                    out.line(line).write(numbers, 0, result);
                }
                return;
            }
            for block in set_bits(need) {
                let (source, out) = (source.of_block(block), out.of_block(block));
                for row in 0..8 {
                    let result = op(source.read(numbers, row));
                    out.write(numbers, row, result);
                }
            }
        })
    }

    #[inline(always)]
    fn zip<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: Source,
        operands: [Register; 2],
        units: u64,
        op: impl Fn(A, A) -> A,
    ) {
        outlined!(L, {
            let (left, right) = (self.source(operands[0]), self.source(operands[1]));
            let numbers = &mut self.memory.numbers[..];
            if out.axes != PLANE {
                for line in set_bits(units) {
                    let result = op(left.line(line).read(numbers, 0), right.line(line).read(numbers, 0));
                    out.line(line).write(numbers, 0, result);
                }
                return;
            }
            for block in set_bits(units) {
                let (left, right, out) = (left.of_block(block), right.of_block(block), out.of_block(block));
                for row in 0..8 {
                    let result = op(left.read(numbers, row), right.read(numbers, row));
                    out.write(numbers, row, result);
                }
            }
        })
    }

    #[inline(always)]
    fn copy<L: Lanes, A: Arithmetic<L>>(&mut self, out: Source, operand: Register, units: u64) {
        self.zip::<L, A>(
            out,
            [operand; 2],
            units,
            #[inline(always)]
            |value, _| value,
        );
    }

    /// Copies an operand to the units that need only it, and returns those that need both.
    #[inline(always)]
    fn copy_winners<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: Source,
        operands: [Register; 2],
        need: u64,
        [only_first, only_second]: [u64; 2],
    ) -> u64 {
        let units = [out.units(need & (only_first | !only_second)), out.units(need & !only_first)];
        for side in (0..2).filter(|side| units[*side] & !units[1 - *side] != 0) {
            self.copy::<L, A>(out, operands[side], units[side] & !units[1 - side]);
        }
        units[0] & units[1]
    }

    #[inline(always)]
    fn select<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: Source,
        [then, otherwise, condition]: [Register; 3],
        blocks: u64,
        side: Option<bool>,
    ) {
        outlined!(L, {
            let (then, otherwise) = (self.source(then), self.source(otherwise));

            let masks = match &self.record {
                Some(trace) if self.is_plain => trace.choices[condition as usize].each_ref().map(std::slice::from_ref),
                _ => [0, 1].map(|plane| {
                    self.memory.conditions[self.plan.places[condition as usize] as usize][plane].0.as_flattened()
                }),
            };
            let numbers = &mut self.memory.numbers[..];
            for block in set_bits(blocks) {
                let [holds, fails] = masks.map(|masks| masks[block]);
                let [holds, fails] = match side {
                    Some(true) => [!fails, fails],
                    Some(false) => [holds, !holds],
                    None => [holds, fails],
                }
                .map(u64::to_le_bytes);
                let (then, otherwise, out) = (then.of_block(block), otherwise.of_block(block), out.of_block(block));
                for row in 0..8 {
                    let (then, otherwise) = (then.read::<L, A>(numbers, row), otherwise.read(numbers, row));
                    let unless_true = A::select(L::mask(fails[row]), otherwise, then.hull(otherwise));
                    out.write(numbers, row, A::select(L::mask(holds[row]), then, unless_true));
                }
            }
        })
    }

    /// Like [`zip`](Self::zip), but it skips the rows that nobody wants.
    #[inline(always)]
    fn costly<L: Lanes, A: Arithmetic<L>>(
        &mut self,
        out: Source,
        operands: [Register; 2],
        need: u64,
        op: impl Fn(A, A) -> A,
    ) {
        outlined!(L, {
            let (sources, numbers) =
                ([self.source(operands[0]), self.source(operands[1]), out], &mut self.memory.numbers[..]);
            for unit in set_bits(out.units(need)) {
                let ([left, right, out], rows) = match out.axes {
                    PLANE => (sources.map(|source| source.of_block(unit)), self.wanted[unit].to_le_bytes()),
                    _ => (sources.map(|source| source.line(unit)), 1_u64.to_le_bytes()),
                };
                for (row, cells) in rows.into_iter().enumerate().take(if sources[2].axes == PLANE { 8 } else { 1 }) {
                    let result = match cells {
                        0 => A::of(Range::splat(f64::NEG_INFINITY, f64::INFINITY)),
                        _ => op(left.read(numbers, row), right.read(numbers, row)),
                    };
                    out.write(numbers, row, result);
                }
            }
        })
    }
}
