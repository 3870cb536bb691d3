//! An iterated map as a site of a tape: one round, and the states that the tape reads.

mod escape;

pub(super) use escape::Escape;

use std::ops::Range;
use std::sync::Arc;

use super::instruction::{Code, Instruction, NONE, Register};
use crate::engine::orbit::Tracer;
use crate::graph::dag::{ComplexOp, Course, Reading};
use crate::math::lanes::SYMBOLS;

/// With more taps than this, their planes would take too much memory to hand back.
const PLANAR_TAPS: usize = 16;
/// Most orbits stop or are trapped within so many rounds.
const USUAL_ROUNDS: u32 = 64;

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
    /// Present for an orbit, whose taps have no counts of their own.
    pub ending: Option<Ending>,
}

/// How an orbit ends.
#[derive(Clone)]
pub(super) struct Ending {
    pub course: Course,
    /// Where a round leaves whether its state passes, and whether any could.
    pub test: Register,
    pub may_pass: bool,
    /// The conditions that say where the state is defined, and where continuous.
    pub domains: Range<usize>,
    pub continuities: Range<usize>,
    /// With the arguments that are the tape's coordinates.
    pub tracer: Option<Arc<Tracer>>,
    pub inputs: [Option<usize>; 3],
}

impl Ending {
    pub fn new(course: Course) -> Self {
        Self { course, test: NONE, may_pass: true, domains: 0..0, continuities: 0..0, tracer: None, inputs: [None; 3] }
    }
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
    Reading(Reading),
    /// As 1 or 0: whether an orbit has a last state, and whether its readings are continuous.
    HasLast,
    Steady,
}

impl Loop {
    /// For an orbit that only its tracer can follow.
    pub fn without_round(ending: Ending) -> Self {
        Self {
            steps: Vec::new(),
            registers: 0,
            numbers: Vec::new(),
            dimension: 0,
            conditions: Vec::new(),
            domains: 0,
            axes: Vec::new(),
            is_linear: true,
            escape: Arc::new(Escape::new(Vec::new(), Vec::new(), Vec::new())),
            taps: Vec::new(),
            ending: Some(ending),
        }
    }

    pub fn is_traced_only(&self) -> bool {
        self.dimension == 0
    }

    pub fn wants_last(&self) -> bool {
        self.taps.iter().any(|tap| tap.output == Output::HasLast)
    }

    /// The components of the state that are no passengers.
    pub fn core(&self) -> usize {
        self.ending.as_ref().map_or(self.dimension, |ending| ending.course.core)
    }

    /// For an orbit, a guess.
    pub fn rounds(&self) -> u32 {
        let of_orbit = |ending: &Ending| ending.course.steps.unwrap_or(u32::MAX).min(USUAL_ROUNDS);
        self.ending.as_ref().map_or(self.taps.last().map_or(0, |tap| tap.count), of_orbit)
    }

    /// About what one point costs, in operations on intervals.
    pub fn cost(&self) -> u64 {
        4 * u64::from(self.rounds()) * self.steps.len().max(1) as u64
    }

    /// Whether the frame of its state leaves two symbols for the axes of a cell.
    pub fn keeps_axes(&self) -> bool {
        self.core() + 2 <= SYMBOLS
    }

    /// Whether a pass in centred forms gets planes back.
    pub fn gives_planes(&self) -> bool {
        self.keeps_axes() && self.taps.len() <= PLANAR_TAPS && self.ending.is_none()
    }

    pub fn has_code(&self, test: impl Fn(Code) -> bool) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Plain(_, instruction) if test(instruction.code)))
    }
}
