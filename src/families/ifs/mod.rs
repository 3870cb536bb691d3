//! Attractors of graph-directed iterated function systems.
//!
//! A [`Graph`] of states and maps becomes a `system`: checked, rid of dead ends, and in coordinates that leave out the
//! last barycentric one. When a certified answer is first wanted, its cycles are proved to contract (`contraction`), and
//! it is compiled to a `tree` of pieces: by composed maps if all are affine (`linear`), by exact discs if all are `mobius`
//! maps, else by balls (`curved`). The last two may first split the states into `cylinders`.
//! Condensation sets are the tree's leaves, and go on as cells (`shape`). Every `query` walks that tree, and the
//! `certified` `set` offers the queries to the expression graph.
//!
//! Beside the tree stand `neighbours`, `tile`s and `dimension`, exact `membership` and `flat`ness, `zoom` in big numbers, and the uncertified
//! `chaos` game.

mod attractor;
mod certified;
mod chaos;
mod contraction;
mod curved;
mod cylinders;
mod dimension;
mod error;
mod flat;
mod graph;
mod linear;
mod map;
mod mean;
mod membership;
mod mobius;
mod neighbours;
mod program;
mod query;
mod set;
mod shape;
mod system;
#[cfg(test)]
mod tests;
mod tile;
mod tree;
mod zoom;

pub(crate) use attractor::{Attractor, Partition};
pub(crate) use dimension::Known;
pub(crate) use error::Error;
pub(crate) use graph::{Condensation, Graph, StateKind, Transition, live_vertices};
pub(crate) use map::{ExactAffine, Map};
pub(crate) use mean::MeanError;
pub(crate) use neighbours::NeighbourGraph;
