//! The scalar evaluator: one point or one box at a time, exactly while it can, at any precision.
//!
//! `program` lays a graph out as nested lists of steps, with everything that a loop does not change moved out of it.
//! `machine` runs the steps on [`Scalar`](crate::math::num::Scalar)s. `fold` takes a series' terms until its tail no longer
//! matters, unless `periodic` finds that they repeat and can be folded exactly. `precision` repeats an evaluation with
//! more bits until it settles the question, and `branch` repeats one for each side of each jump. `estimate` alone proves
//! nothing: it runs a formula in plain floats.

mod branch;
mod estimate;
mod fold;
mod machine;
mod orbit;
mod periodic;
mod precision;
mod program;
mod value;

pub(crate) use branch::Branching;
pub(crate) use estimate::{BATCH, Batch, Estimator};
pub(crate) use machine::Evaluator;
pub(crate) use precision::{Decision, Precise, big_numbers, decide, number, number_to_digits};

use crate::base::limits;
use crate::graph::dag::StatementId;
use crate::math::num::Rational;

/// Why an evaluation gave no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum EvalError {
    #[error("interrupted")]
    Cancelled,
    /// The terms before `index`, with the tail from there, miss the tail stated at an earlier index.
    #[error("the computed terms contradict the stated tail, by index {index}")]
    Contradicted { statement: StatementId, index: Rational },
    #[error("this needs more than {limit} steps, the limit for one evaluation")]
    TooLarge { limit: u64 },
    #[error("series and iterations are nested more than {} deep, which is the limit", limits::SERIES_NESTING)]
    TooDeep,
}
