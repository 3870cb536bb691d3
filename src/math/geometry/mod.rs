//! Linear geometry on exact and enclosed numbers: vectors, matrices, affine maps, norms and lattices.

mod affine;
mod lattice;
mod matrix;
mod norm;
mod spectral;
#[cfg(test)]
mod tests;
pub(crate) mod vector;

pub(crate) use affine::Affine;
pub(crate) use lattice::{Cosets, Lattice, LatticeError};
pub(crate) use matrix::Matrix;
pub(crate) use norm::Norm;
