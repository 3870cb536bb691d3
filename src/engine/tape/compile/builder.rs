//! Emits instructions: each once, folded where its range over the view decides it, and at last put in order.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::tape::Tape;
use crate::engine::tape::instruction::{Axes, Code, Instruction, NONE, PLANE, Register};
use crate::engine::tape::loops::Tap;
use crate::engine::tape::site::{Site, Target};
use crate::engine::tape::stripes::{LEAST_STEP, Stripes, Wave};
use crate::math::num::{Interval, Real, Unary};

/// A condition, which may already be decided for the whole view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flag {
    Known(bool),
    At(Register),
}

pub(super) const TRUE: Flag = Flag::Known(true);

#[derive(Default)]
pub(super) struct Builder {
    tape: Tape,
    /// For each number, its values over the view.
    ranges: Vec<Interval>,
    depths: Vec<u32>,
    known: FxHashMap<Instruction, Register>,
    /// The number of the jump that the next instruction makes, if it has one.
    pub jump: u8,
}

impl Builder {
    pub fn len(&self) -> usize {
        self.tape.len()
    }

    pub fn range(&self, register: Register) -> Interval {
        self.ranges[register as usize]
    }

    pub fn axes(&self, register: Register) -> Axes {
        self.tape.instructions[register as usize].axes
    }

    fn push(&mut self, code: Code, operands: &[Register], own_axes: Axes, range: Interval) -> Register {
        let axes = operands.iter().fold(own_axes, |axes, operand| axes | self.axes(*operand));
        let is_site = matches!(code, Code::Call(_) | Code::Member(_) | Code::Loop(_));
        let inline =
            std::array::from_fn(|position| operands.get(position).copied().filter(|_| !is_site).unwrap_or(NONE));
        let instruction = Instruction { jump: std::mem::take(&mut self.jump), ..Instruction::new(code, inline, axes) };
        *self.known.entry(instruction).or_insert_with(|| {
            self.depths.push(operands.iter().map(|operand| self.depths[*operand as usize] + 1).max().unwrap_or(0));
            self.ranges.push(if range.is_empty() { Interval::ENTIRE } else { range });
            self.tape.instructions.push(instruction);
            self.ranges.len() as Register - 1
        })
    }

    pub fn input(&mut self, axis: usize, size: f64) -> Register {
        self.push(Code::Input(axis as u8), &[], 1 << axis, Interval::new(0.0, size))
    }

    pub fn number(&mut self, code: Code, operands: &[Register]) -> Register {
        let of = |position: usize| operands.get(position).map_or(Interval::ENTIRE, |operand| self.range(*operand));
        let (first, second) = (of(0), of(1));
        let range = match code {
            Code::Constant(value) => value,
            Code::Affine { negate, factor, offset } => (if negate { -first } else { first }) * factor + offset,
            Code::Add => first + second,
            Code::Mul => first * second,
            Code::Reciprocal => Interval::ONE / first,
            Code::Square => first.square(),
            Code::Sqrt => first.sqrt(),
            Code::Abs => first.abs(),
            Code::Floor => first.floor(),
            Code::Fraction => Interval::new(0.0, 1.0),
            Code::DistanceToIntegers => Real::unary(&first, Unary::DZ, 0).0,
            Code::TriangleWave => Real::unary(&first, Unary::DZ1, 0).0,
            Code::Min => first.min(second),
            Code::Max => first.max(second),
            Code::Hull | Code::Select | Code::Level(_) => first.hull(second),
            Code::Middle => first,
            Code::Cancel => Interval::ENTIRE,
            Code::Meet => first.intersect(second),
            Code::Function(op) => op.apply(first, second).0,
            _ => unreachable!("inputs, sites and conditions have their own methods"),
        };
        // A choice reads a condition, which is laid out by blocks.
        self.push(code, operands, if code == Code::Select { PLANE } else { 0 }, range)
    }

    pub fn affine(&mut self, operand: Register, factor: Interval, offset: Interval) -> Register {
        if factor == Interval::ONE && offset == Interval::ZERO {
            return operand;
        }
        if factor.is_bounded() && !factor.contains_zero() {
            return self.number(Code::Affine { negate: factor.hi() < 0.0, factor: factor.abs(), offset }, &[operand]);
        }
        let factor = self.number(Code::Constant(factor), &[]);
        let product = self.number(Code::Mul, &[operand, factor]);
        self.affine(product, Interval::ONE, offset)
    }

    pub fn site(&mut self, site: Site) -> Register {
        let (index, arguments) = (self.tape.sites.len() as u32, site.arguments.clone());
        let (code, range) = match &site.target {
            Target::Set(_) => (Code::Member(index), Interval::ENTIRE),
            Target::Function(function) => (Code::Call(index), function.codomain()),
            Target::Loop(_) => (Code::Loop(index), Interval::ENTIRE),
        };
        self.tape.sites.push(site);
        self.push(code, &arguments, 0, range)
    }

    pub fn tap(&mut self, site: Register, tap: Tap, range: Interval) -> Register {
        self.push(Code::Tap(tap), &[site], 0, range)
    }

    /// A register of a loop's round that no instruction fills.
    pub fn variable(&mut self, is_condition: bool, range: Interval) -> Register {
        self.push(Code::Variable { index: self.len() as u32, is_condition }, &[], PLANE, range)
    }

    /// All that were emitted, in that order.
    pub fn instructions(&self) -> &[Instruction] {
        &self.tape.instructions
    }

    pub fn condition(&mut self, code: Code, operands: &[Register]) -> Flag {
        Flag::At(self.push(code, operands, 0, Interval::ENTIRE))
    }

    /// Whether the first is below the second, as a test for stripes if it can be one. A cell is at least the share
    /// `finest` of the view along each axis.
    pub fn striped(&mut self, sides: [Register; 2], is_strict: bool, finest: f64) -> Option<Flag> {
        let at = |register: Register| &self.tape.instructions[register as usize];
        let (wave, level, is_below) = match sides.map(at) {
            [wave, Instruction { code: Code::Constant(level), .. }] => (wave, level, true),
            [Instruction { code: Code::Constant(level), .. }, wave] => (wave, level, false),
            _ => return None,
        };
        let kind = match wave.code {
            Code::DistanceToIntegers => Wave::DistanceToIntegers,
            Code::TriangleWave => Wave::Triangle,
            _ => return None,
        };
        let (stripes, sum) = (Stripes::new(kind, *level, is_below, is_strict)?, wave.operands[0]);
        let Instruction { code: Code::Add, operands: [columns, rows, _], .. } = *at(sum) else { return None };
        let is_split = [columns, rows].map(|part| self.axes(part) & PLANE) == [0b01, 0b10];
        let is_coarse = is_split && self.is_linear(sum, 4) && self.range(sum).width() * finest >= LEAST_STEP;
        is_coarse.then(|| self.condition(Code::Striped(stripes), &[columns, rows]))
    }

    /// Whether a number comes from the coordinates by at most `steps` linear steps in a row.
    fn is_linear(&self, register: Register, steps: u32) -> bool {
        let instruction = &self.tape.instructions[register as usize];
        matches!(instruction.code, Code::Input(_) | Code::Affine { .. } | Code::Add)
            && self.tape.operands(instruction).iter().all(|operand| steps > 0 && self.is_linear(*operand, steps - 1))
    }

    pub fn unknown(&mut self) -> Flag {
        self.condition(Code::Known(None), &[])
    }

    pub fn register(&mut self, flag: Flag) -> Register {
        match flag {
            Flag::At(register) => register,
            Flag::Known(value) => self.push(Code::Known(Some(value)), &[], 0, Interval::ENTIRE),
        }
    }

    pub fn not(&mut self, flag: Flag) -> Flag {
        let Flag::At(register) = flag else { return Flag::Known(flag != TRUE) };
        match self.tape.instructions[register as usize] {
            Instruction { code: Code::Not, operands, .. } => Flag::At(operands[0]),
            Instruction { code: Code::Known(None), .. } => flag,
            _ => self.condition(Code::Not, &[register]),
        }
    }

    pub fn and(&mut self, left: Flag, right: Flag) -> Flag {
        self.connect(Code::And, left, right)
    }

    pub fn or(&mut self, left: Flag, right: Flag) -> Flag {
        self.connect(Code::Or, left, right)
    }

    pub fn connect(&mut self, code: Code, left: Flag, right: Flag) -> Flag {
        match (left, right) {
            (Flag::Known(value), other) | (other, Flag::Known(value)) => {
                if value == (code == Code::Or) {
                    Flag::Known(value)
                } else {
                    other
                }
            }
            (Flag::At(first), Flag::At(second)) => {
                // Two equalities or memberships may share a register and still be hit at different points.
                let may_hit = !matches!(
                    self.tape.instructions[first as usize].code,
                    Code::Known(_) | Code::Less | Code::LessEqual | Code::Striped(_) | Code::Flat
                );
                if first == second && !may_hit {
                    left
                } else {
                    self.condition(code, &[first.min(second), first.max(second)])
                }
            }
        }
    }

    /// Two versions of one condition, of which either may decide it. `code` says which to compute.
    pub fn versions(&mut self, code: Code, short: Flag, long: Flag) -> Flag {
        match (short, long) {
            (Flag::At(short), Flag::At(long)) if short != long => self.condition(code, &[short, long]),
            (Flag::Known(_), _) => short,
            _ => long,
        }
    }

    /// A condition, which is also proved false wherever something that it implies is.
    pub fn implying(&mut self, condition: Flag, consequence: Flag) -> Flag {
        if consequence == TRUE {
            return condition;
        }
        let unknown = self.unknown();
        let refutation = self.and(unknown, consequence);
        self.versions(Code::Agree, condition, refutation)
    }

    /// What `root` needs, with the deeper operand of each instruction first, which keeps few results alive at once.
    pub fn finish(self, root: Register) -> Tape {
        let mut tape = Tape::default();
        let mut renamed = vec![NONE; self.len()];
        let mut stack = vec![root];
        while let Some(&register) = stack.last() {
            let instruction = &self.tape.instructions[register as usize];
            let waiting = self.tape.operands(instruction).iter().filter(|operand| renamed[**operand as usize] == NONE);
            if let Some(deepest) = waiting.max_by_key(|operand| self.depths[**operand as usize]) {
                stack.push(*deepest);
                continue;
            }
            let rename = |operand: Register| if operand == NONE { NONE } else { renamed[operand as usize] };
            let mut code = instruction.code;
            if let Code::Call(index) | Code::Member(index) | Code::Loop(index) = &mut code {
                let site = &self.tape.sites[*index as usize];
                *index = tape.sites.len() as u32;
                tape.sites
                    .push(Site { arguments: site.arguments.iter().copied().map(rename).collect(), ..site.clone() });
            }
            tape.instructions.push(Instruction { code, operands: instruction.operands.map(rename), ..*instruction });
            renamed[register as usize] = tape.len() as Register - 1;
            stack.pop();
        }
        set_limits(&mut tape);
        set_taps(&mut tape);
        tape.survey(&mut Vec::new());
        tape
    }
}

/// Tells each loop what is read of it.
fn set_taps(Tape { instructions, sites, .. }: &mut Tape) {
    for Instruction { code, operands, .. } in &*instructions {
        if let Code::Tap(tap) = code
            && let Code::Loop(site) = instructions[operands[0] as usize].code
            && let Target::Loop(map) = &mut sites[site as usize].target
        {
            let taps = &mut Arc::make_mut(map).taps;
            taps.insert(taps.partition_point(|other| other < tap), *tap);
        }
    }
}

/// An instruction is needed wherever one that reads it is, except as the long side of a level.
fn set_limits(tape: &mut Tape) {
    let mut limits = vec![i8::MIN; tape.len()];
    limits[tape.len() - 1] = i8::MAX;
    for (register, instruction) in tape.instructions.iter().enumerate().rev() {
        for (position, operand) in tape.operands(instruction).iter().enumerate() {
            let limit = match instruction.code {
                Code::Level(exponent) | Code::LevelOfConditions(exponent) if position == 1 => {
                    exponent.clamp(-127, 127) as i8
                }
                _ => i8::MAX,
            };
            limits[*operand as usize] = limits[*operand as usize].max(limit.min(limits[register]));
        }
    }
    tape.instructions.iter_mut().zip(limits).for_each(|(instruction, limit)| instruction.limit = limit);
}
