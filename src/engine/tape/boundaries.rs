//! What a tape still leaves undecided.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Tape;
use super::instruction::{Code, Instruction};

/// A comparison, choice or set that is undecided. The shape's boundary lies where these change.
#[derive(Clone, Copy)]
pub(crate) struct Boundary {
    /// A bit for each axis that it varies along.
    pub axes: u8,
    /// A hash of its formula, which is the same in every tape that has it. None if a family or a loop has a say.
    pub formula: Option<u64>,
    /// A set may have any number of sides.
    pub is_set: bool,
}

impl Tape {
    /// None if the tail of a series has a say.
    pub fn boundaries(&self) -> Option<SmallVec<[Boundary; 3]>> {
        let (mut boundaries, mut formulas) = (SmallVec::new(), SmallVec::<[Option<u64>; 32]>::new());
        for instruction @ &Instruction { code, axes, is_condition, .. } in &self.instructions {
            let mix = |hash: u64, operand: &u32| Some(FxBuildHasher.hash_one((hash, formulas[*operand as usize]?)));
            let formula = match code {
                Code::Known(None) | Code::Hull => return None,
                Code::Member(_) | Code::Call(_) | Code::Loop(_) => None,
                _ => self.operands(instruction).iter().try_fold(FxBuildHasher.hash_one(code), mix),
            };
            formulas.push(formula);
            if matches!(code, Code::Min | Code::Max) || (is_condition && !code.is_connective()) {
                boundaries.push(Boundary { axes, formula, is_set: matches!(code, Code::Member(_)) });
            }
        }
        Some(boundaries)
    }
}
