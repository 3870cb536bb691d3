//! Following each side of a jump or a pole by itself, where one enclosure of both would be useless.
//!
//! An instruction that may jump has a number, unless it stands for many values at once. A pass can follow one side of
//! some of them. Every point of a cell lies on one side of each, so what all those passes prove holds for the cell.

use super::{Hits, Machine, Pass, Trace, nonempty_boards};
use crate::engine::tape::Tape;
use crate::engine::tape::instruction::{Code, Instruction, Operator};
use crate::graph::dag::set_bits;
use crate::math::lanes::{Arithmetic, Lanes, Range};
use crate::math::num::Binary;

/// A cell follows at most this many jumps, in twice as many passes for each.
const FOLLOWED: usize = 5;

/// What a pass does at jumps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cases {
    #[default]
    Enclose,
    /// It also records the cells in which each may happen.
    Find,
    /// It takes the upper side of these jumps where their bit is set, and else the lower. 0 fills the list.
    Follow([u8; FOLLOWED], u8),
}

impl Cases {
    /// Whether to take the upper side of this instruction, if only one.
    #[inline(always)]
    pub(super) fn side(self, instruction: &Instruction) -> Option<bool> {
        let Self::Follow(jumps, sides) = self else { return None };
        jumps.iter().position(|jump| *jump == instruction.jump && *jump != 0).map(|place| sides >> place & 1 == 1)
    }
}

/// The lanes in which an instruction's operands lie on both sides of a jump.
#[inline(always)]
pub(super) fn straddles<L: Lanes>(code: Code, first: Range<L>, second: Range<L>) -> L::Mask {
    match code {
        Code::Reciprocal => first.lo.lt(L::splat(0.0)) & L::splat(0.0).lt(first.hi),
        Code::Function(Operator::Binary(Binary::Atan2)) => first.crosses_cut(second),
        // Further out, the next integer is no float.
        _ => first.lo.floor().lt(first.hi.floor()) & first.abs().hi.lt(L::splat(1e15)),
    }
}

/// The result of an instruction on one side of its first jump. Lanes without a jump keep all of their operands.
#[inline(always)]
pub(super) fn one_side<L: Lanes, A: Arithmetic<L>>(code: Code, is_upper: bool, first: A, second: A) -> A {
    let (range, zero) = (first.range(), L::splat(0.0));
    let is_cut = straddles(code, range, second.range());
    let is_step = matches!(code, Code::Floor | Code::Fraction);
    let jump = if is_step { range.lo.floor() + L::splat(1.0) } else { zero };
    let half = if is_upper { Range { lo: jump, hi: range.hi } } else { Range { lo: range.lo, hi: jump } };
    let part = first.meet(A::of(Range::select(is_cut, half, range)));
    let below = A::of(Range::point(range.lo.floor()));
    match code {
        Code::Reciprocal => part.reciprocal(),
        Code::Floor if is_upper => part.floor(),
        Code::Floor => A::select(is_cut, below, part.floor()),
        Code::Fraction if is_upper => part.fraction(),
        Code::Fraction => A::select(is_cut, part.plus(below.negated()), part.fraction()),
        _ if is_upper => part.angle(second),
        // Below the cut, an angle is the mirror image of one above it.
        _ => {
            let angle = A::select(is_cut, part.negated(), part).angle(second);
            A::select(is_cut, angle.negated(), angle)
        }
    }
}

/// What following the jumps of a sheet proves: the cells that are inside, and those that are outside, block by block.
pub(crate) struct Followed {
    pub all: [[u64; 2]; 64],
    /// The blocks that have more jumps than were followed.
    pub crowded: u64,
}

impl Machine {
    /// Classifies the `wanted` cells of a sheet case by case. Blocks without a jump get no answer.
    pub fn by_cases(&mut self, tape: &Tape, pass: &Pass, wanted: &[u64; 64], trace: &mut Trace) -> Followed {
        let (pass, mut blocks) = (Pass { hits: Hits::None, ..*pass }, nonempty_boards(wanted));
        let whole = Pass { exponent: pass.exponent + 3, merged: 0, cases: Cases::Find, ..pass };
        self.block(tape, &whole, blocks, trace);
        let cells_of = |(register, instruction): (usize, &Instruction)| match instruction.code {
            Code::Select => {
                trace.choices[instruction.operands[2] as usize].into_iter().fold(blocks, |open, cells| open & !cells)
            }
            _ => trace.choices[register][0] & blocks,
        };
        let numbered = tape.instructions.iter().enumerate().filter(|(_, instruction)| instruction.jump != 0);
        let jumps: Vec<(u8, u64)> =
            numbered.map(|pair| (pair.1.jump, cells_of(pair))).filter(|jump| jump.1 != 0).collect();

        let mut followed = Followed { all: [[0; 2]; 64], crowded: 0 };
        while let Some(first) = set_bits(blocks).next() {
            // The blocks that share the first one's jumps go together.
            let own = jumps.iter().filter(|(_, cells)| cells >> first & 1 == 1);
            let alike = jumps
                .iter()
                .fold(blocks, |alike, (_, cells)| alike & if cells >> first & 1 == 1 { *cells } else { !cells });
            let (mut list, count) = ([0; FOLLOWED], own.clone().count());
            list.iter_mut().zip(own).for_each(|(place, (jump, _))| *place = *jump);
            blocks &= !alike;
            followed.crowded |= if count > FOLLOWED { alike } else { 0 };
            if count == 0 {
                continue;
            }
            set_bits(alike).for_each(|block| followed.all[block] = [wanted[block]; 2]);
            for sides in 0..1 << count.min(FOLLOWED) {
                let left: [u64; 64] = std::array::from_fn(|block| {
                    (followed.all[block][0] | followed.all[block][1]) & (alike >> block & 1).wrapping_neg()
                });
                if left == [0; 64] {
                    break;
                }
                let sheet = self.sheet_of(tape, &Pass { cases: Cases::Follow(list, sides), ..pass }, None, &left);
                for block in set_bits(nonempty_boards(&left)) {
                    let ([inside, outside], verdict) = (followed.all[block], sheet.block(block));
                    followed.all[block] = [inside & verdict.all_in, outside & verdict.all_out];
                }
            }
        }
        followed
    }
}
