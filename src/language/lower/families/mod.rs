//! A room for each family: its objects, its table of built-ins, and its statement if it has one.
//!
//! A room sees the run only through a [`Context`](super::values::Context).

pub(super) mod attractors;
pub(super) mod bcifs;
pub(super) mod dimensions;
pub(super) mod dynamics;
pub(super) mod integrals;
pub(super) mod interpolation;
pub(super) mod measures;
pub(super) mod noise;
pub(super) mod paths;
