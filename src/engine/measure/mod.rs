//! Questions about a whole shape: its bounds, its area or volume, its dimension and boundary, the distance to it or
//! `between` two, and an `integral` over it.
//!
//! Two engines serve them. A `probe` takes a shape apart into tests with `slopes`, and `search` runs branch and bound on
//! it, with points proved by `witness`: slow for each box, but a smooth optimum needs few boxes. The lanes classify 64
//! boxes at once and know no slopes: `tree` keeps their answers for distance fields, and `content` counts them.
//!
//! Every limit counts steps, so results do not depend on threads. One that ends a search leaves a wider enclosure.

mod between;
mod bounds;
mod by_cover;
mod chart;
mod content;
mod dimension;
mod distance;
mod edge;
mod exact;
mod expand;
mod front;
mod gaps;
mod integral;
mod lattice;
mod parts;
mod probe;
mod quadric;
mod ranges;
mod search;
mod sieve;
mod signed;
mod slicing;
mod slopes;
#[cfg(test)]
mod tests;
mod thickened;
mod tree;
mod witness;
mod zeros;

pub(crate) use between::{diameter, hausdorff, separation};
pub(crate) use bounds::{bounds, frame, rough_box};
pub(crate) use content::{Tolerance, content};
pub(crate) use dimension::{dimension, without_null_parts};
pub(crate) use distance::distance;
pub(crate) use edge::boundary;
pub(crate) use exact::simple_fraction;
pub(crate) use integral::{Domain, Integral, IntegralError, Taylor, integral};
pub(crate) use lattice::SymbolicLattice;
pub(crate) use ranges::{decide_over_ranges, true_range};
pub(crate) use signed::{depth, signed_distance};

use crate::engine::tape::TapeError;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::graph::eval::EvalError;
use crate::math::geometry::LatticeError;

/// Why a measurement has no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum MeasureError {
    #[error(transparent)]
    Eval(#[from] EvalError),
    #[error(transparent)]
    Lattice(#[from] LatticeError),
    #[error(transparent)]
    Tape(TapeError),
    #[error("this shape is not proved to be bounded")]
    Unbounded,
    #[error("this shape is empty")]
    Empty,
}

impl From<TapeError> for MeasureError {
    fn from(error: TapeError) -> Self {
        if let TapeError::Eval(error) = error { Self::Eval(error) } else { Self::Tape(error) }
    }
}

/// Measures the parts of a union that have a way of their `own` one by one, and the others together. Empty parts drop
/// out.
fn by_parts<T>(
    shape: &Node,
    own: impl Fn(&Node) -> Result<Option<T>, MeasureError>,
    general: impl FnOnce(&Node) -> Result<T, MeasureError>,
    unite: impl Fn(T, T) -> T,
) -> Result<T, MeasureError> {
    let is_union = |node: &Node| matches!(node.op(), Op::Or);
    let nodes =
        postorder_within(std::slice::from_ref(shape), |node| if is_union(node) { node.children() } else { &[] });
    let (mut results, mut others) = (Vec::new(), Vec::new());
    for part in nodes.into_iter().filter(|node| !is_union(node)) {
        match own(&part).transpose() {
            Some(result) => results.push(result),
            None => others.push(part),
        }
    }
    results.extend(others.into_iter().reduce(|a, b| a.or(&b)).as_ref().map(general));
    results.retain(|result| !matches!(result, Err(MeasureError::Empty)));
    results.into_iter().reduce(|a, b| Ok(unite(a?, b?))).unwrap_or(Err(MeasureError::Empty))
}
