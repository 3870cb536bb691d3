//! Tail bounds for infinite series, derived from the term alone.
//!
//! `analysis` interprets the term abstractly: it encloses each node, for all i ≥ n, by a sum of C·iᵖ·rⁱ (a `growth`).
//! `tail` turns the term's growth into a node in n that encloses the fold of all terms from n on, and reports a series
//! for which that is no bound. `extent` runs the same analysis along rays, to prove that a shape is bounded;
//! `long` shortens the shapes that have too many terms for that.
//! `witness` finds points of the sets that periodic series leave without an interior, on the lattice that their
//! `directions` share. `similar` recognises the sums whose tails are copies of the whole.
//!
//! The parts of a growth are nodes, so they may depend on the coordinates and are enclosed again for each box and
//! precision. They also carry the term's decorations: each operation that may be undefined or jump appears in some C,
//! applied to all the arguments that it may meet.

mod analysis;
mod directions;
mod elementary;
mod extent;
mod factorials;
mod growth;
mod long;
mod nested;
mod power;
mod probe;
mod similar;
mod tail;
#[cfg(test)]
mod tests;
mod witness;

pub(crate) use extent::{bounding_box, is_within, merged_box};
pub(crate) use long::{few_terms, is_long};
pub(crate) use similar::SelfSimilar;
pub(crate) use tail::{NoTailBound, infinite, real_tail, stated};
pub(crate) use witness::Witnesses;
