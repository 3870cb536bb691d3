//! The conditions of a single block, where each is just two words of its trace.

use super::Trace;
use super::conditions::{ALL_IN, ALL_OUT, comparisons};
use super::kernel::Run;
use crate::engine::tape::instruction::{Code, Instruction, NONE};
use crate::engine::tape::{Register, Tape};
use crate::math::lanes::{Arithmetic, Lanes, Range};

impl Run<'_> {
    #[inline(always)]
    pub fn plain_condition<L: Lanes, A: Arithmetic<L>>(&mut self, register: Register, instruction: &Instruction) {
        let [first, second, _] = instruction.operands;
        let pair = [first, if second == NONE { first } else { second }];
        let choices = match instruction.code {
            Code::Known(value) => [value == Some(true), value == Some(false)].map(|is| u64::from(is).wrapping_neg()),
            Code::Less => self.test_one::<L, A>(pair, comparisons::less),
            Code::LessEqual => self.test_one::<L, A>(pair, comparisons::less_equal),
            Code::Equal => self.test_one::<L, A>(pair, comparisons::equal),
            Code::Flat => self.test_one::<L, Range<L>>(pair, comparisons::flat),
            Code::Striped(stripes) => {
                self.striped::<L>(0, stripes, pair, 1);
                self.first_block()
            }
            Code::Regular(op, least) => {
                self.regular(0, op, least, pair, 1);
                self.first_block()
            }
            Code::Member(site) => {
                self.member::<L>(0, site, 1);
                self.first_block()
            }
            _ => self.record.as_ref().and_then(|trace| connect(instruction, &trace.choices)).unwrap_or_default(),
        };
        self.note(register, choices);
    }

    #[inline(always)]
    fn first_block(&self) -> [u64; 2] {
        let planes = &self.memory.conditions[0];
        [planes[ALL_IN].0[0][0], planes[ALL_OUT].0[0][0]]
    }
}

/// What a connective's operands decide of it. Either version of a level may decide.
#[inline(always)]
fn connect(Instruction { code, operands, .. }: &Instruction, choices: &[[u64; 2]]) -> Option<[u64; 2]> {
    let of = |position: usize| choices[operands[position] as usize];
    Some(match code {
        Code::Not => [of(0)[1], of(0)[0]],
        Code::And => [of(0)[0] & of(1)[0], of(0)[1] | of(1)[1]],
        Code::Or => [of(0)[0] | of(1)[0], of(0)[1] & of(1)[1]],
        Code::LevelOfConditions(_) | Code::Agree => [of(0)[0] | of(1)[0], of(0)[1] | of(1)[1]],
        _ => return None,
    })
}

/// Decides the connectives that a block skipped, as far as their operands do. After this, a decided operand of an
/// undecided connective is a neutral one, which sheets and specialising rely on.
pub(super) fn complete(tape: &Tape, trace: &mut Trace) {
    for (register, instruction) in tape.instructions.iter().enumerate() {
        if let Some(choices) = connect(instruction, &trace.choices) {
            trace.choices[register] = choices;
        }
    }
}
