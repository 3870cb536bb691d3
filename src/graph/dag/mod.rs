//! The expression graph that every script becomes.
//!
//! A [`Node`] is a handle to an immutable, hash-consed expression: a number or a condition, which may depend on the
//! coordinates. Equal expressions are one node, so `==` compares pointers and a pass that remembers nodes does shared
//! work once.
//!
//! - `build` has the constructors. They fold exact constants, and never define what was undefined.
//! - `binder` builds folds and iterations from [`Node::variable`]s, stores them with de Bruijn indices and opens them
//!   again; `unroll` writes them out; `rewrite` substitutes. An `orbit` is an iteration that a test may stop.
//! - `family` has the traits through which attractors, Julia sets and lattices join the graph, and `volley` the rays
//!   that a set in space may end.
//! - `affine` and `polynomial` see those forms in a number.
//! - `computed` makes a number of a search, and `dimension` has what sets tell of theirs.
//! - `hint` lets a number carry a second way to compute it, for tapes.
//! - `print` gives stable text and Graphviz.
//!
//! Graphs may be as deep as they are large, so every pass here is a loop. Only binders nest the call stack.

mod affine;
mod binder;
mod build;
mod computed;
mod derivative;
mod dimension;
mod envelope;
mod family;
mod hint;
mod node;
mod op;
mod orbit;
mod polynomial;
mod print;
mod rewrite;
mod simplify;
#[cfg(test)]
mod tests;
mod unroll;
mod volley;

pub(crate) use affine::AffineForm;
pub(crate) use binder::{Fold, Iterate};
pub(crate) use dimension::{Dimension, DimensionKind, DimensionQuery, RegionTest};
pub(crate) use envelope::Envelope;
pub(crate) use family::{
    BLOCK_CELLS, Block, Boxes, Cell, Flattened, Function, Plots, Raster, Rasterised, SEARCH_STEPS, Set, Stroke,
    Verdict, set_bits,
};
pub(crate) use hint::{ComplexOp, Hint};
pub(crate) use node::Node;
pub(crate) use op::{FoldKind, Op, Relation, StatementId};
pub(crate) use orbit::{Course, Escaping, OpenOrbit, Reading};
pub(crate) use polynomial::{Expansion, Exponents};
pub(crate) use print::{to_dot, to_text};
pub(crate) use rewrite::{postorder, postorder_within};
pub(crate) use volley::{RAY_TILE, Volley, VoxelSpan};
