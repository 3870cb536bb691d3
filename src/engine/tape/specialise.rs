//! A shorter tape for one cell of a block.

use super::instruction::{Code, Instruction, NONE, Register};
use super::{Site, Tape, Trace};
use crate::graph::dag::Boxes;

/// Space that specialising reuses.
#[derive(Default)]
pub(crate) struct Scratch {
    fates: Vec<Fate>,
    renamed: Vec<Register>,
    possible: Vec<[bool; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
enum Fate {
    Dropped,
    Kept,
    /// The instruction gives just what this operand does.
    Becomes(Register),
}

impl Tape {
    /// The tape for what lies within one cell, in which `trace` must leave the result undecided.
    pub fn specialise(&self, trace: &Trace, cell: usize) -> Tape {
        let mut child = Tape::default();
        self.specialise_into(trace, cell, &mut child, &mut Scratch::default());
        child
    }

    /// [`specialise`](Self::specialise), without allocating.
    pub fn specialise_into(&self, trace: &Trace, cell: usize, child: &mut Tape, scratch: &mut Scratch) {
        let Scratch { fates, renamed, possible } = scratch;
        fates.clear();
        fates.resize(self.len(), Fate::Dropped);
        fates[self.len() - 1] = Fate::Kept;
        let holds = |register: Register, side: usize| trace.choices[register as usize][side] >> cell & 1 == 1;
        // An undecided condition has no operand that would decide it, so a decided operand is a neutral one.
        let is_decided = |register: Register| holds(register, 0) || holds(register, 1);
        for (register, instruction) in self.instructions.iter().enumerate().rev() {
            if fates[register] == Fate::Dropped {
                continue;
            }
            let [first, second, third] = instruction.operands;
            if matches!(instruction.code, Code::And | Code::Or) {
                let (needs_first, needs_second) = (!is_decided(first), !is_decided(second));
                for (operand, is_needed) in [(first, needs_first), (second, needs_second)] {
                    fates[operand as usize] = if is_needed { Fate::Kept } else { fates[operand as usize] };
                }
                let survivor = Fate::Becomes(if needs_first { first } else { second });
                fates[register] = if needs_first && needs_second { Fate::Kept } else { survivor };
                continue;
            }
            let survivor = match instruction.code {
                Code::Min | Code::Max if holds(register as Register, 0) => first,
                Code::Min | Code::Max if holds(register as Register, 1) => second,
                Code::Select if holds(third, 0) => first,
                Code::Select if holds(third, 1) => second,
                Code::Level(exponent) | Code::LevelOfConditions(exponent) if exponent >= trace.exponent => second,
                _ => NONE,
            };
            let operands = if survivor == NONE { self.operands(instruction) } else { std::slice::from_ref(&survivor) };
            for operand in operands {
                // An equality's test for smoothness is not computed again once it is decided.
                if !(instruction.code == Code::Equal && *operand == third && is_decided(third)) {
                    fates[*operand as usize] = Fate::Kept;
                }
            }
            if survivor != NONE {
                fates[register] = Fate::Becomes(survivor);
            }
        }

        child.instructions.clear();
        child.sites.clear();
        renamed.resize(self.len().max(renamed.len()), NONE);
        for (register, (instruction, fate)) in self.instructions.iter().zip(&*fates).enumerate() {
            renamed[register] = match *fate {
                Fate::Dropped => continue,
                Fate::Becomes(survivor) => renamed[survivor as usize],
                Fate::Kept => {
                    let mut operands = instruction.operands;
                    for operand in operands.iter_mut().filter(|operand| **operand != NONE) {
                        *operand = renamed[*operand as usize];
                    }
                    let third = instruction.operands[2];
                    let code = match instruction.code {
                        Code::Call(site) => Code::Call(child.inherit(self, site, trace, cell, renamed)),
                        Code::Member(site) => Code::Member(child.inherit(self, site, trace, cell, renamed)),
                        Code::Loop(site) => Code::Loop(child.inherit(self, site, trace, cell, renamed)),
                        Code::Equal if third != NONE && is_decided(third) => {
                            let never = Instruction::new(Code::Known(None), [NONE; 3], 0);
                            operands[2] = if holds(third, 0) { NONE } else { child.push(never) };
                            Code::Equal
                        }
                        code => code,
                    };
                    let mut kept = Instruction { code, operands, ..*instruction };
                    // What is left may depend on fewer axes.
                    if !matches!(code, Code::Input(_) | Code::Select) && !instruction.is_condition {
                        kept.axes = child
                            .operands(&kept)
                            .iter()
                            .fold(0, |axes, operand| axes | child.instructions[*operand as usize].axes);
                    }
                    child.push(kept)
                }
            };
        }
        child.survey(possible);
    }

    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        (self.instructions.len() - 1) as Register
    }

    fn inherit(&mut self, parent: &Tape, index: u32, trace: &Trace, cell: usize, renamed: &[Register]) -> u32 {
        let site = &parent.sites[index as usize];
        let arguments = &trace.arguments[index as usize];
        let restricted = if arguments.is_empty() || site.cancel.should_stop() {
            None
        } else {
            site.restricted(&Boxes::cell(arguments, cell))
        };
        self.sites.push(Site {
            target: restricted.unwrap_or_else(|| site.target.clone()),
            arguments: site.arguments.iter().map(|argument| renamed[*argument as usize]).collect(),
            placement: site.placement.clone(),
            cancel: site.cancel.clone(),
        });
        (self.sites.len() - 1) as u32
    }
}
