//! Questions about a whole shape: its bounds, its area or volume, and the distance to it.
//!
//! Two engines serve them. A `probe` takes a shape apart into tests with `slopes`, and `search` runs branch and bound on
//! it, with points proved by `witness`: slow for each box, but a smooth optimum needs few boxes. The lanes classify 64
//! boxes at once and know no slopes: `tree` keeps their answers for distance fields, and `content` counts them.
//!
//! Every limit counts steps, so results do not depend on threads. One that ends a search leaves a wider enclosure.

mod bounds;
mod content;
mod distance;
mod lattice;
mod probe;
mod ranges;
mod search;
mod sieve;
mod slicing;
mod slopes;
#[cfg(test)]
mod tests;
mod tree;
mod witness;

pub(crate) use bounds::{Bounds, bounds, frame};
pub(crate) use content::content;
pub(crate) use distance::{distance, thicken};
pub(crate) use lattice::SymbolicLattice;
pub(crate) use ranges::{decide_over_ranges, true_range};

use crate::eval::EvalError;
use crate::geometry::LatticeError;

/// Why a measurement has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum MeasureError {
    #[error(transparent)]
    Eval(#[from] EvalError),
    #[error(transparent)]
    Lattice(#[from] LatticeError),
    #[error("this shape is not proved to be bounded")]
    Unbounded,
    #[error("this shape is empty")]
    Empty,
}
