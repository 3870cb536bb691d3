//! The instructions that give intervals.

use super::conditions::comparisons;
use super::kernel::Run;
use super::plan::Source;
use crate::engine::tape::Register;
use crate::engine::tape::instruction::{Code, Instruction, NONE, PLANE, ScalarOp};
use crate::graph::dag::set_bits;
use crate::math::lanes::{Lanes, Range, Ranges};
use crate::math::num::Interval;

impl Run<'_> {
    #[inline(always)]
    pub fn number<L: Lanes>(&mut self, register: Register, instruction: &Instruction, need: u64) {
        let out = self.source(register);
        let [first, second, third] = instruction.operands;
        macro_rules! map {
            ($operand:ident => $result:expr) => {
                self.map::<L>(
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
                self.zip::<L>(
                    out,
                    [first, second],
                    out.units($need),
                    #[inline(always)]
                    |left, right| left.$method(right),
                )
            };
        }
        match instruction.code {
            Code::Constant(value) => self.memory.numbers[out.place] = Range::<L>::splat(value.lo(), value.hi()).store(),
            Code::Input(axis) => self.input::<L>(out, axis.into(), need),
            Code::Affine { negate, factor, offset } => {
                let (factor, offset) = (Range::splat(factor.lo(), factor.hi()), Range::splat(offset.lo(), offset.hi()));
                map!(value => if negate { value.negated() } else { value }.scaled(factor).plus(offset));
            }
            Code::Add => zip!(need, plus),
            Code::Mul => zip!(need, times),
            Code::Hull => zip!(need, hull),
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
                let both = self.copy_winners::<L>(out, [first, second], need, self.choices(register));
                self.zip::<L>(
                    out,
                    [first, second],
                    both,
                    #[inline(always)]
                    |left, right| if is_min { left.min(right) } else { left.max(right) },
                );
                if self.record.is_some() {
                    let pair = if is_min { [first, second] } else { [second, first] };
                    let wins = self.test_one::<L>(pair, comparisons::order);
                    self.note(register, wins);
                }
            }
            Code::Select => {
                let both = self.copy_winners::<L>(out, [first, second], need, self.choices(third));
                if both != 0 {
                    self.select::<L>(out, [first, second, third], both);
                }
            }
            Code::Level(exponent) => {
                self.copy::<L>(out, if self.pass.takes_short(exponent) { first } else { second }, out.units(need))
            }
            Code::Scalar(op) => self.scalar::<L>(out, op, [first, if second == NONE { first } else { second }], need),
            Code::Call(site) => self.call(out, site, need),
            _ => unreachable!("conditions have their own loop"),
        }
    }

    #[inline(always)]
    fn input<L: Lanes>(&mut self, out: Source, axis: usize, need: u64) {
        if out.axes == PLANE {
            return self.memory.scatter(out, axis, need);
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
            self.memory.numbers[out.of_line(line)] = value.store();
        }
    }

    #[inline(always)]
    fn map<L: Lanes>(&mut self, out: Source, operand: Register, need: u64, op: impl Fn(Range<L>) -> Range<L>) {
        L::outlined(
            #[inline(always)]
            || {
                let (source, lines) = (self.source(operand), self.lines(out));
                let numbers = &mut self.memory.numbers[..];
                if out.axes != PLANE {
                    for line in 0..lines {
                        numbers[out.of_line(line)] = op(Range::load(&numbers[source.of_line(line)])).store();
                    }
                    return;
                }
                for block in set_bits(need) {
                    let (cursor, start) = (source.of_block(block), out.of_block(block).start);
                    for row in 0..8 {
                        numbers[start + row] = op(cursor.read(numbers, row)).store();
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn zip<L: Lanes>(
        &mut self,
        out: Source,
        operands: [Register; 2],
        units: u64,
        op: impl Fn(Range<L>, Range<L>) -> Range<L>,
    ) {
        L::outlined(
            #[inline(always)]
            || {
                let (left, right) = (self.source(operands[0]), self.source(operands[1]));
                let numbers = &mut self.memory.numbers[..];
                if out.axes != PLANE {
                    for line in set_bits(units) {
                        let (left, right) =
                            (Range::load(&numbers[left.of_line(line)]), Range::load(&numbers[right.of_line(line)]));
                        numbers[out.of_line(line)] = op(left, right).store();
                    }
                    return;
                }
                for block in set_bits(units) {
                    let (left, right, start) = (left.of_block(block), right.of_block(block), out.of_block(block).start);
                    for row in 0..8 {
                        numbers[start + row] = op(left.read(numbers, row), right.read(numbers, row)).store();
                    }
                }
            },
        )
    }

    #[inline(always)]
    fn copy<L: Lanes>(&mut self, out: Source, operand: Register, units: u64) {
        self.zip::<L>(
            out,
            [operand; 2],
            units,
            #[inline(always)]
            |value, _| value,
        );
    }

    /// Copies an operand to the units that need only it, and returns those that need both.
    #[inline(always)]
    fn copy_winners<L: Lanes>(
        &mut self,
        out: Source,
        operands: [Register; 2],
        need: u64,
        [only_first, only_second]: [u64; 2],
    ) -> u64 {
        let units = [out.units(need & (only_first | !only_second)), out.units(need & !only_first)];
        for side in (0..2).filter(|side| units[*side] & !units[1 - *side] != 0) {
            self.copy::<L>(out, operands[side], units[side] & !units[1 - side]);
        }
        units[0] & units[1]
    }

    #[inline(always)]
    fn select<L: Lanes>(&mut self, out: Source, [then, otherwise, condition]: [Register; 3], blocks: u64) {
        L::outlined(
            #[inline(always)]
            || {
                let (then, otherwise) = (self.source(then), self.source(otherwise));

                let masks = match &self.record {
                    Some(trace) if self.is_plain => {
                        trace.choices[condition as usize].each_ref().map(std::slice::from_ref)
                    }
                    _ => [0, 1].map(|plane| {
                        self.memory.conditions[self.plan.places[condition as usize] as usize][plane].0.as_flattened()
                    }),
                };
                let numbers = &mut self.memory.numbers[..];
                for block in set_bits(blocks) {
                    let [holds, fails] = masks.map(|masks| masks[block].to_le_bytes());
                    let (then, otherwise, start) =
                        (then.of_block(block), otherwise.of_block(block), out.of_block(block).start);
                    for row in 0..8 {
                        let (then, otherwise) = (then.read::<L>(numbers, row), otherwise.read(numbers, row));
                        let unless_true = Range::select(L::mask(fails[row]), otherwise, then.hull(otherwise));
                        numbers[start + row] = Range::select(L::mask(holds[row]), then, unless_true).store();
                    }
                }
            },
        )
    }

    /// These are slow, so they skip the cells that nobody wants.
    #[inline(always)]
    fn scalar<L: Lanes>(&mut self, out: Source, op: ScalarOp, operands: [Register; 2], need: u64) {
        L::outlined(
            #[inline(always)]
            || {
                let (left, right) = (self.source(operands[0]), self.source(operands[1]));
                let numbers = &mut self.memory.numbers[..];
                for unit in set_bits(out.units(need)) {
                    if out.axes != PLANE {
                        let lanes = if out.axes == 0 { 1 } else { u8::MAX };
                        let result = lanewise(op, &numbers[left.of_line(unit)], &numbers[right.of_line(unit)], lanes);
                        numbers[out.of_line(unit)] =
                            if out.axes == 0 { Range::<L>::splat(result.lo[0], result.hi[0]).store() } else { result };
                        continue;
                    }
                    let (left, right, start) = (left.of_block(unit), right.of_block(unit), out.of_block(unit).start);
                    for (row, lanes) in self.wanted[unit].to_le_bytes().into_iter().enumerate() {
                        let (left, right) =
                            (left.read::<L>(numbers, row).store(), right.read::<L>(numbers, row).store());
                        numbers[start + row] = lanewise(op, &left, &right, lanes);
                    }
                }
            },
        )
    }
}

#[inline(never)]
fn lanewise(op: ScalarOp, left: &Ranges, right: &Ranges, lanes: u8) -> Ranges {
    let mut result = Ranges::default();
    for lane in 0..8 {
        result.set(
            lane,
            if lanes >> lane & 1 == 1 { op.apply(left.get(lane), right.get(lane)).0 } else { Interval::ENTIRE },
        );
    }
    result
}
