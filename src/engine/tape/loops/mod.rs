//! An iterated map as a site of a tape: one round, and the states that the tape reads.

mod escape;

pub(super) use escape::Escape;

use std::sync::Arc;

use super::instruction::{Code, Instruction, Register};
use crate::graph::dag::ComplexOp;
use crate::math::lanes::SYMBOLS;

/// With more taps than this, their planes would take too much memory to hand back.
const PLANAR_TAPS: usize = 16;

#[derive(Clone)]
pub(super) struct Loop {
    /// One round. It has registers of its own.
    pub steps: Vec<Step>,
    pub registers: usize,
    /// The components of the state, and then the parameters.
    pub numbers: Vec<Variable>,
    pub dimension: usize,
    /// Where these numbers are defined and where they are continuous, unless that is everywhere.
    pub conditions: Vec<Variable>,
    /// How many of the conditions are domains, which come first.
    pub domains: usize,
    /// The arguments that stand for the axes of a cell, in a pass that has only their ranges.
    pub axes: Vec<usize>,
    /// Whether its numbers can do without ranges of their own.
    pub is_linear: bool,
    pub escape: Arc<Escape>,
    /// In order.
    pub taps: Vec<Tap>,
}

/// What a round reads.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    /// The argument of the site that gives its first value. For a condition that is 1 where it holds, and 0 elsewhere.
    pub argument: usize,
    pub register: Register,
    /// Where the round leaves its next value.
    pub next: Register,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Plain(Register, Instruction),
    Complex(ComplexStep),
}

#[derive(Clone, Copy)]
pub(super) struct ComplexStep {
    pub op: ComplexOp,
    pub operands: [Register; 4],
    /// The two parts, and for a quotient the condition that it is defined.
    pub results: [Register; 3],
}

/// Something of the state after `count` rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tap {
    pub count: u32,
    pub output: Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Output {
    Number(u32),
    /// As 1 or 0.
    Condition(u32),
    /// A lower bound on the state's length, with no upper end. It outlasts the enclosures of an orbit that escapes.
    Length,
}

impl Loop {
    pub fn rounds(&self) -> u32 {
        self.taps.last().map_or(0, |tap| tap.count)
    }

    /// About what one point costs, in operations on intervals.
    pub fn cost(&self) -> u64 {
        4 * u64::from(self.rounds()) * self.steps.len() as u64
    }

    /// Whether the frame of its state leaves two symbols for the axes of a cell.
    pub fn keeps_axes(&self) -> bool {
        self.dimension + 2 <= SYMBOLS
    }

    /// Whether a pass in centred forms gets planes back.
    pub fn gives_planes(&self) -> bool {
        self.keeps_axes() && self.taps.len() <= PLANAR_TAPS
    }

    pub fn has_code(&self, test: impl Fn(Code) -> bool) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Plain(_, instruction) if test(instruction.code)))
    }
}
