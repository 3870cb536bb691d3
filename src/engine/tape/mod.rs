//! Shapes compiled for one view, and evaluated on 64 or 4,096 boxes at a time.
//!
//! `compile` turns a graph into straight-line instructions in the coordinates of a [`Frame`]. A [`Machine`] runs them
//! on a block of 8×8 cells and leaves a [`Trace`] of what each instruction decided in each cell. The trace then serves
//! twice: [`Tape::specialise`] makes a shorter tape for one cell, and [`Machine::sheet`] splits all 64 cells again in
//! one pass, skipping for each what it no longer needs.
//!
//! An iterated map is a site of the tape, with a short tape of its own for one round: see `loops`.
//!
//! Numbers on a tape are total: where the script's value is undefined they hold anything. Domains and continuity are
//! conditions of their own, so they cost nothing once decided. Conditions are bit masks.

mod boundaries;
mod compile;
mod frame;
mod instruction;
mod loops;
mod machine;
mod site;
mod specialise;
mod stripes;
#[cfg(test)]
mod tests;

pub(crate) use boundaries::Boundary;
pub(crate) use compile::Variant;
pub(crate) use frame::Frame;
pub(crate) use machine::{Hits, Machine, Numbers, Pass, Sheet, Trace, nonempty_boards};
pub(crate) use specialise::Scratch;

use instruction::{Code, Instruction, NONE, PLANE, Register};
use site::{Site, Target};

use crate::base::limits;
use crate::graph::eval::EvalError;

/// About what an elementary function costs, in plain operations.
const FUNCTION_STEPS: u64 = 24;

/// Instructions in order of evaluation. The last is the result.
#[derive(Clone, Default)]
pub(crate) struct Tape {
    instructions: Vec<Instruction>,
    sites: Vec<Site>,
    /// Whether an equality can find a change of sign.
    has_equality: bool,
    /// Whether some cell could be proved inside. A set with an undecidable tail, such as the carpet, has none.
    may_be_inside: bool,
    /// Whether the result is a field that is chosen by its domain.
    has_domain: bool,
}

/// Why a shape could not be compiled.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum TapeError {
    #[error(transparent)]
    Eval(#[from] EvalError),
    #[error("the shape needs more than {} operations, which is the limit", limits::TAPE_OPERATIONS)]
    TooLong,
}

impl Tape {
    #[inline]
    pub fn len(&self) -> usize {
        self.instructions.len()
    }

    /// About what one point costs, in operations.
    pub fn steps(&self) -> u64 {
        let functions = self.instructions.iter().filter(|instruction| matches!(instruction.code, Code::Function(_)));
        self.len() as u64 + FUNCTION_STEPS * functions.count() as u64 + self.sites.iter().map(Site::steps).sum::<u64>()
    }

    /// Whether some set or function searches for each answer.
    pub fn searches(&self) -> bool {
        self.sites
            .iter()
            .any(|site| !matches!(site.target, Target::Loop(_)) && site.steps() >= crate::graph::dag::SEARCH_STEPS)
    }

    pub fn has_equality(&self) -> bool {
        self.has_equality
    }

    /// Whether the tape still asks a [`Set`](crate::graph::dag::Set), which may have witnesses of its own.
    pub fn has_sets(&self) -> bool {
        self.sites.iter().any(Site::is_set)
    }

    /// See [`Set::gives_up`](crate::graph::dag::Set::gives_up).
    pub fn gives_up(&self) -> bool {
        self.sites.iter().any(|site| matches!(&site.target, site::Target::Set(set) if set.gives_up()))
    }

    /// Whether it asks sets, and all of them [have dear witnesses](crate::graph::dag::Set::has_dear_witnesses).
    pub fn has_dear_witnesses(&self) -> bool {
        let is_cheap = |site: &Site| matches!(&site.target, Target::Set(set) if !set.has_dear_witnesses());
        self.has_sets() && !self.sites.iter().any(is_cheap)
    }

    /// Whether all arithmetic is by column or by row, so that little is saved by skipping it for some cells.
    pub fn is_separable(&self) -> bool {
        let is_per_cell = |Instruction { axes, code, .. }: &Instruction| axes & PLANE == PLANE && !code.is_connective();
        self.sites.is_empty() && !self.instructions.iter().any(is_per_cell)
    }

    /// Whether some operation may jump or have a pole.
    pub fn has_jumps(&self) -> bool {
        self.instructions.iter().any(|Instruction { code, .. }| code.may_jump() || matches!(code, Code::Regular(..)))
    }

    /// Whether the tape still asks a [`Function`](crate::graph::dag::Function), which may search for each value.
    pub fn has_calls(&self) -> bool {
        self.sites.iter().any(|site| matches!(site.target, Target::Function(_)))
    }

    /// Whether the tape still runs a loop. That has centred forms of its own in any pass, and is dear to run again.
    pub fn has_loops(&self) -> bool {
        self.sites.iter().any(|site| matches!(site.target, Target::Loop(_)))
    }

    /// Whether one of those loops is an orbit, and whether only its tracer can follow it.
    pub fn orbits(&self) -> Option<bool> {
        let orbit = |site: &Site| match &site.target {
            Target::Loop(map) => map.ending.as_ref().map(|_| map.is_traced_only()),
            _ => None,
        };
        self.sites.iter().filter_map(orbit).max()
    }

    /// Whether a tracer follows an orbit that has no last step.
    pub fn has_endless_orbits(&self) -> bool {
        let is_endless = |ending: &loops::Ending| ending.tracer.is_some() && ending.course.steps.is_none();
        self.sites
            .iter()
            .any(|site| matches!(&site.target, Target::Loop(map) if map.ending.as_ref().is_some_and(is_endless)))
    }

    /// Whether centred forms can be tighter than intervals: two numbers meet that vary along the same axis.
    pub fn suits_centred_form(&self) -> bool {
        let mut is_used = vec![false; self.len()];
        let axes = |register: Register| self.instructions[register as usize].axes;
        self.instructions.iter().any(|Instruction { code, operands: [first, second, _], .. }| {
            let is_arithmetic = matches!(code, Code::Add | Code::Mul | Code::Function(_)) && *second != NONE;
            let mut is_used_again = |operand: Register| {
                operand != NONE && std::mem::replace(&mut is_used[operand as usize], true) && axes(operand) == PLANE
            };
            ((is_arithmetic || code.is_comparison()) && axes(*first) & axes(*second) & PLANE != 0)
                || (!code.is_condition()
                    && !matches!(code, Code::Tap(_))
                    && (is_used_again(*first) || is_used_again(*second)))
        })
    }

    pub fn may_be_inside(&self) -> bool {
        self.may_be_inside
    }

    #[inline]
    fn operands<'a>(&'a self, instruction: &'a Instruction) -> &'a [Register] {
        match instruction.code {
            Code::Call(site) | Code::Member(site) | Code::Loop(site) => &self.sites[site as usize].arguments,
            _ => &instruction.operands[..instruction.operands.iter().take_while(|operand| **operand != NONE).count()],
        }
    }

    /// Sets the facts that follow from the instructions. `possible` is scratch space.
    fn survey(&mut self, possible: &mut Vec<[bool; 2]>) {
        possible.clear();
        self.has_equality = false;
        for Instruction { code, operands, .. } in &self.instructions {
            let of = |position: usize| possible[operands[position] as usize];
            self.has_equality |= matches!(code, Code::Equal);
            // Whether the instruction can be proved true, and false.
            possible.push(match code {
                Code::Known(value) => [*value == Some(true), *value == Some(false)],
                Code::Not => [of(0)[1], of(0)[0]],
                Code::And => [of(0)[0] && of(1)[0], of(0)[1] || of(1)[1]],
                Code::Or => [of(0)[0] || of(1)[0], of(0)[1] && of(1)[1]],
                Code::LevelOfConditions(_) | Code::Agree => [of(0)[0] || of(1)[0], of(0)[1] || of(1)[1]],
                _ => [true; 2],
            });
        }
        self.may_be_inside = possible.last().is_some_and(|root| root[0]);
    }
}
