//! An orbit as straight-line code on balls, and the builder that puts that in order.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::graph::dag::Relation;
use crate::math::digits::LongDisc;
use crate::math::num::{Binary, Unary};

/// Where a value lies. Each is written by one instruction.
pub(super) type Slot = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    /// An input, a constant or a variable.
    Given,
    Turn(Turn),
    /// The absolute values of these parts.
    Fold([bool; 2]),
    RealPart,
    Add,
    Sub,
    Mul,
    Square,
    Norm,
    Inverse,
    Least,
    Exp,
    /// After so many quarter turns.
    Sine(u8),
    Ln,
    /// With whether it is defined for all that its operands can be.
    Unary(Unary, bool),
    Binary(Binary, bool),
    Around,
    Better,
    /// A ball's centre alone.
    Centre,
    /// `[value, slope, ball]`: the value, give or take the slope times the ball's radius.
    Spread,
    /// `[value, guard]`: the value, where the guard is defined.
    Guard,
    /// `[then, else, condition]`
    Select,
    /// Gives a ball its size, in its own slot.
    Measure {
        is_real: bool,
    },

    /// Whether 0 stands in this relation to a real number.
    Test(Relation),
    Not,
    And,
    Or,
    Truth(bool),

    /// A column of the reference orbit, in the row that each lane has reached.
    Base(usize),
    /// `[base, offset]`
    Moved,
    /// `[base, offset, base, offset]`
    OffsetOfProduct,
    OffsetOfSquare,
    OffsetOfFold([bool; 2]),
}

/// One of the eight symmetries of a square: perhaps the parts change places, and then each may change its sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Turn {
    pub swaps: bool,
    pub negates: [bool; 2],
}

impl Turn {
    pub const NONE: Self = Self { swaps: false, negates: [false; 2] };
    pub const HALF: Self = Self { swaps: false, negates: [true; 2] };
    pub const LEFT: Self = Self { swaps: true, negates: [true, false] };
    pub const RIGHT: Self = Self { swaps: true, negates: [false, true] };
    pub const MIRROR: Self = Self { swaps: false, negates: [false, true] };

    #[inline(always)]
    pub fn of<T>(self, re: T, im: T, negated: impl Fn(T) -> T) -> (T, T) {
        let (re, im) = if self.swaps { (im, re) } else { (re, im) };
        (if self.negates[0] { negated(re) } else { re }, if self.negates[1] { negated(im) } else { im })
    }

    pub fn is_rotation(self) -> bool {
        self.swaps == (self.negates[0] != self.negates[1])
    }
}

impl Code {
    pub fn is_polynomial(self) -> bool {
        matches!(self, Self::Given | Self::Turn(_) | Self::RealPart | Self::Add | Self::Sub | Self::Mul | Self::Square)
    }

    /// Whether it can be undefined at more than single points.
    pub fn may_fail_widely(self) -> bool {
        matches!(self, Self::Unary(_, false) | Self::Binary(_, false) | Self::Select)
    }

    pub fn is_condition(self) -> bool {
        matches!(self, Self::Test(_) | Self::Not | Self::And | Self::Or | Self::Truth(_))
    }
}

/// How often a value changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Stage {
    Fixed,
    Job,
    Round,
}

#[derive(Clone)]
pub(super) struct Item {
    pub code: Code,
    pub operands: SmallVec<[Slot; 4]>,
    pub stage: Stage,
    pub is_real: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Instruction {
    pub code: Code,
    pub out: Slot,
    pub operands: [Slot; 4],
}

/// A real or complex part of the state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Variable {
    pub slot: Slot,
    pub start: Slot,
    pub next: Slot,
    pub is_pair: bool,
}

/// How the offsets of a perturbed state move along the table of a reference orbit.
pub(super) struct Rebasing {
    /// The variables that are offsets, each with what it would be next as an offset from the anchor.
    pub offsets: Vec<(usize, Slot)>,
    /// The row at which lanes start, which is also their count, and that of the anchor.
    pub first: usize,
    pub anchor: usize,
}

pub(super) struct Program {
    /// Runs once for each job.
    pub prologue: Vec<Instruction>,
    pub round: Vec<Instruction>,
    pub slots: usize,
    /// With whether each is a base, whose radius leaves out the rounding of its centre.
    pub constants: Vec<(Slot, LongDisc, bool)>,
    /// u + iv, and w.
    pub inputs: [Slot; 2],
    /// What the round reads of the prologue's results, with whether each is a condition.
    pub parameters: Vec<(Slot, bool)>,
    /// The first `reported` are the state, and the first `core` of those decide its fate.
    pub variables: Vec<Variable>,
    pub reported: usize,
    pub core: usize,
    pub test: Slot,
    pub has_test: bool,
    pub rebasing: Option<Rebasing>,
}

impl Program {
    /// Where a variable's value of the round before lies. The next slot has the ball that its lane keeps.
    #[inline(always)]
    pub fn earlier(&self, variable: usize) -> Slot {
        self.slots + 2 * variable
    }
}

/// Makes each operation once.
#[derive(Clone, Default)]
pub(super) struct Builder {
    pub items: Vec<Item>,
    pub constants: FxHashMap<Slot, (LongDisc, bool)>,
    known: FxHashMap<(Code, SmallVec<[Slot; 4]>), Slot>,
}

impl Builder {
    pub fn given(&mut self, stage: Stage, is_real: bool) -> Slot {
        self.items.push(Item { code: Code::Given, operands: SmallVec::new(), stage, is_real });
        self.items.len() - 1
    }

    pub fn constant(&mut self, value: LongDisc, is_real: bool) -> Slot {
        let slot = self.given(Stage::Fixed, is_real);
        self.constants.insert(slot, (value, false));
        slot
    }

    pub fn base(&mut self, value: LongDisc) -> Slot {
        let slot = self.given(Stage::Fixed, false);
        self.constants.insert(slot, (value, true));
        slot
    }

    pub fn push(&mut self, code: Code, operands: &[Slot]) -> Slot {
        let are_real = operands.iter().all(|slot| self.items[*slot].is_real || self.items[*slot].code.is_condition());
        let is_real = match code {
            Code::Turn(Turn::NONE) | Code::Fold([false, false]) => return operands[0],
            Code::RealPart | Code::Turn(Turn::MIRROR) if are_real => return operands[0],
            Code::RealPart | Code::Norm | Code::Unary(..) | Code::Binary(..) => true,
            Code::Turn(turn) => are_real && !turn.swaps,
            Code::Ln | Code::Around | Code::Base(_) => false,
            Code::Guard => self.items[operands[0]].is_real,
            _ => are_real,
        };
        let least = if matches!(code, Code::Base(_)) { Stage::Round } else { Stage::Job };
        let stage = operands.iter().map(|slot| self.items[*slot].stage).fold(least, Stage::max);
        *self.known.entry((code, operands.into())).or_insert_with(|| {
            self.items.push(Item { code, operands: operands.into(), stage, is_real });
            self.items.len() - 1
        })
    }

    pub fn turned(&mut self, turn: Turn, slot: Slot) -> Slot {
        self.push(Code::Turn(turn), &[slot])
    }

    /// For each slot, whether some root needs it.
    pub fn needed(&self, roots: impl IntoIterator<Item = Slot>) -> Vec<bool> {
        let mut is_needed = vec![false; self.items.len()];
        roots.into_iter().for_each(|root| is_needed[root] = true);
        for (slot, item) in self.items.iter().enumerate().rev() {
            if is_needed[slot] {
                item.operands.iter().for_each(|operand| is_needed[*operand] = true);
            }
        }
        is_needed
    }

    /// Fills in the instructions, the constants and the parameters of a program, and numbers its slots anew.
    pub fn finish(&self, mut program: Program) -> Program {
        let anchored = program.rebasing.iter().flat_map(|rebasing| &rebasing.offsets).map(|(_, slot)| *slot);
        let results: Vec<Slot> =
            program.variables.iter().map(|own| own.next).chain(anchored).chain([program.test]).collect();
        let given = program.variables.iter().flat_map(|own| [own.slot, own.start]).chain(program.inputs);
        let is_needed = self.needed(results.iter().copied().chain(given));
        let kept: Vec<Slot> = (0..self.items.len()).filter(|slot| is_needed[*slot]).collect();
        let renamed = |slot: Slot| kept.binary_search(&slot).expect("what is read is kept");

        let (mut wants_size, mut is_read) = (vec![false; self.items.len()], vec![false; self.items.len()]);
        results.iter().for_each(|slot| is_read[*slot] = true);
        for &slot in kept.iter().rev() {
            let Item { code, operands, stage, .. } = &self.items[slot];
            let passes_on = wants_size[slot] && matches!(code, Code::Turn(_) | Code::Fold(_));
            for &operand in operands {
                wants_size[operand] |= passes_on || matches!(code, Code::Mul | Code::Square | Code::Norm);
                is_read[operand] |= *stage == Stage::Round;
            }
        }
        for (out, &slot) in kept.iter().enumerate() {
            let Item { code, ref operands, stage, is_real } = self.items[slot];
            let list = if stage == Stage::Round { &mut program.round } else { &mut program.prologue };
            if code != Code::Given {
                let operands =
                    std::array::from_fn(|position| operands.get(position).map_or(out, |slot| renamed(*slot)));
                list.push(Instruction { code, out, operands });
            }
            let has_size =
                stage == Stage::Fixed || matches!(code, Code::Turn(_) | Code::Fold(_) | Code::Mul | Code::Square);
            if wants_size[slot] && !has_size {
                list.push(Instruction { code: Code::Measure { is_real }, out, operands: [out; 4] });
            }
            program.constants.extend(self.constants.get(&slot).map(|(value, is_base)| (out, *value, *is_base)));
            program.parameters.extend((stage == Stage::Job && is_read[slot]).then_some((out, code.is_condition())));
        }

        let variables = program.variables.iter_mut().flat_map(|own| [&mut own.slot, &mut own.start, &mut own.next]);
        let anchored = program.rebasing.iter_mut().flat_map(|rebasing| &mut rebasing.offsets).map(|(_, slot)| slot);
        for slot in variables.chain(anchored).chain(&mut program.inputs).chain([&mut program.test]) {
            *slot = renamed(*slot);
        }
        Program { slots: kept.len(), ..program }
    }
}
