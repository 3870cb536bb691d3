//! One round of a loop, in any arithmetic.

use crate::engine::tape::Register;
use crate::engine::tape::instruction::{Code, Instruction, NONE};
use crate::engine::tape::loops::{ComplexStep, Loop, Step};
use crate::engine::tape::machine::conditions::comparisons;
use crate::engine::tape::machine::numbers::function;
use crate::graph::dag::{ComplexOp, set_bits};
use crate::math::lanes::{Arithmetic, Centred, Disc, LANES, Lanes, Linear, Range, Ranges, SYMBOLS, outlined};
use crate::math::num::Interval;

/// The rows of lanes that run together. So few keep a short round in the nearest cache.
pub(super) const ROWS: usize = 4;
/// The range; the centre and the doubt; and two pairs of slopes.
pub(super) const PARTS: usize = 2 + SYMBOLS / 2;

/// The parts of one lane.
pub(super) type Number = [[f64; 2]; PARTS];
pub(super) type Form<L> = Centred<L, SYMBOLS>;

#[derive(Default)]
pub(super) struct Registers {
    pub numbers: Vec<[[Ranges; PARTS]; ROWS]>,
    /// The lanes where a condition holds, and those where it fails.
    pub truths: Vec<[[u8; 2]; ROWS]>,
}

impl Registers {
    #[inline(always)]
    pub fn get<L: Lanes, A: Arithmetic<L>>(&self, register: Register, row: usize) -> A {
        let parts = &self.numbers[register as usize][row];
        A::load(
            #[inline(always)]
            |part| Range::load(&parts[part]),
        )
    }

    #[inline(always)]
    pub fn set<L: Lanes, A: Arithmetic<L>>(&mut self, register: Register, row: usize, value: A) {
        let parts = &mut self.numbers[register as usize][row];
        value.store(
            #[inline(always)]
            |part, ranges| parts[part] = ranges,
        );
    }

    #[inline]
    pub fn lane(&self, register: Register, row: usize, lane: usize, part: usize) -> [f64; 2] {
        let Ranges { lo, hi } = &self.numbers[register as usize][row][part];
        [lo[lane], hi[lane]]
    }

    #[inline]
    pub fn set_lane(&mut self, register: Register, row: usize, lane: usize, number: &Number) {
        for (ranges, part) in self.numbers[register as usize][row].iter_mut().zip(number) {
            [ranges.lo[lane], ranges.hi[lane]] = *part;
        }
    }

    #[inline(always)]
    pub fn truth(&self, register: Register, row: usize) -> [u8; 2] {
        self.truths[register as usize][row]
    }

    pub fn set_truth(&mut self, register: Register, row: usize, lane: usize, truth: [bool; 2]) {
        for (lanes, is_set) in self.truths[register as usize][row].iter_mut().zip(truth) {
            *lanes = *lanes & !(1 << lane) | u8::from(is_set) << lane;
        }
    }

    /// Runs the steps on the rows that have a bit in `rows`.
    pub fn round<L: Lanes>(&mut self, map: &Loop, rows: u64) {
        if map.is_linear {
            outlined!(L, self.steps::<L, Linear<L>>(map, rows))
        } else {
            outlined!(L, self.steps::<L, Form<L>>(map, rows))
        }
    }

    #[inline(always)]
    fn steps<L: Lanes, A: Arithmetic<L>>(&mut self, map: &Loop, rows: u64) {
        for step in &map.steps {
            match step {
                Step::Complex(step) => self.complex::<L>(step, map.is_linear, rows),
                Step::Plain(out, instruction) if instruction.is_condition => {
                    for row in set_bits(rows) {
                        self.truths[*out as usize][row] = self.condition::<L, A>(instruction, row);
                    }
                }
                Step::Plain(out, instruction) => self.number::<L, A>(*out, instruction, rows),
            }
        }
    }

    #[inline(always)]
    fn number<L: Lanes, A: Arithmetic<L>>(&mut self, out: Register, instruction: &Instruction, rows: u64) {
        let [first, second, third] = instruction.operands;
        macro_rules! each {
            ($row:ident, $($name:ident = $operand:ident),* => $result:expr) => {
                for $row in set_bits(rows) {
                    $(let $name: A = self.get($operand, $row);)*
                    let result: A = $result;
                    self.set(out, $row, result);
                }
            };
            ($method:ident) => { each!(row, value = first => value.$method()) };
            ($method:ident of both) => { each!(row, left = first, right = second => left.$method(right)) };
        }
        match instruction.code {
            Code::Constant(value) => each!(row, => A::of(Range::constant(value))),
            Code::Affine { negate, factor, offset } => {
                let (factor, offset) = (Range::constant(factor), Range::constant(offset));
                each!(row, value = first => if negate { value.negated() } else { value }.affine(factor, offset));
            }
            Code::Add => each!(plus of both),
            Code::Mul => each!(times of both),
            Code::Meet => each!(meet of both),
            Code::Min => each!(min of both),
            Code::Max => each!(max of both),
            Code::Reciprocal => each!(reciprocal),
            Code::Square => each!(square),
            Code::Sqrt => each!(sqrt),
            Code::Abs => each!(abs),
            Code::Floor => each!(floor),
            Code::Fraction => each!(fraction),
            Code::DistanceToIntegers => each!(distance_to_integers),
            Code::TriangleWave => each!(triangle_wave),
            Code::Select => each!(row, then = first, otherwise = second => {
                let [holds, fails] = self.truth(third, row);
                A::select(L::mask(holds), then, A::select(L::mask(fails), otherwise, then.hull(otherwise)))
            }),
            Code::Function(op) => {
                let second = if second == NONE { first } else { second };
                each!(row, left = first, right = second => function(op, left, right));
            }
            // No map that loops gives another code.
            _ => each!(row, => A::of(Range::constant(Interval::ENTIRE))),
        }
    }

    #[inline(always)]
    fn condition<L: Lanes, A: Arithmetic<L>>(&self, instruction: &Instruction, row: usize) -> [u8; 2] {
        let [first, second, _] = instruction.operands;
        let pair = [first, if second == NONE { first } else { second }];
        let ([holds, fails], [other_holds, other_fails]) = match instruction.code.is_connective() {
            true => (self.truth(pair[0], row), self.truth(pair[1], row)),
            false => Default::default(),
        };
        let masks = match instruction.code {
            Code::Known(value) => {
                return [Some(true), Some(false)].map(|truth| u8::from(value == truth).wrapping_neg());
            }
            Code::Not => return [fails, holds],
            Code::And => return [holds & other_holds, fails | other_fails],
            Code::Or => return [holds | other_holds, fails & other_fails],
            Code::Agree => return [holds | other_holds, fails | other_fails],
            Code::Flat => {
                let range = self.get::<L, A>(first, row).range();
                comparisons::flat(range, range)
            }
            Code::Regular(op, least) => {
                let ranges = pair.map(|operand| outlined!(L, self.get::<L, A>(operand, row).range().store()));
                return (0..LANES).fold([0; 2], |[holds, fails], lane| {
                    let (range, decoration) = op.apply(ranges[0].get(lane), ranges[1].get(lane));
                    [holds | u8::from(decoration >= least) << lane, fails | u8::from(range.is_empty()) << lane]
                });
            }
            code if code.is_comparison() => {
                let [left, right] = self.get::<L, A>(first, row).compared(self.get(second, row));
                match code {
                    Code::Less => comparisons::less(left, right),
                    Code::LessEqual => comparisons::less_equal(left, right),
                    _ => comparisons::equal(left, right),
                }
            }
            _ => return [0; 2],
        };
        [L::bits(masks[0]), L::bits(masks[1])]
    }

    fn complex<L: Lanes>(&mut self, ComplexStep { op, operands, results }: &ComplexStep, is_linear: bool, rows: u64) {
        macro_rules! each {
            ($row:ident, $($name:ident = $at:literal),* => $result:expr) => {
                for $row in set_bits(rows) {
                    $(let $name = Disc::<L> { re: self.get(operands[$at], $row), im: self.get(operands[$at + 1], $row) };)*
                    let Disc { re, im } = $result;
                    self.set(results[0], $row, re);
                    self.set(results[1], $row, im);
                }
            };
        }
        outlined!(L, {
            match op {
                ComplexOp::Square => each!(row, value = 0 => value.square()),
                ComplexOp::Product => each!(row, left = 0, right = 2 => left.times(right)),
                ComplexOp::Quotient => each!(row, above = 0, below = 2 => {
                    let (quotient, is_defined) = above.over(below);
                    self.truths[results[2] as usize][row] = [L::bits(is_defined), 0];
                    quotient
                }),
                _ => unreachable!("a round takes the real formulas of the others"),
            }
            for row in set_bits(if is_linear { 0 } else { rows }) {
                for part in &results[..2] {
                    let form = self.get::<L, Linear<L>>(*part, row).centred();
                    self.set(*part, row, form);
                }
            }
        })
    }
}
