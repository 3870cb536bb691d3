//! Mathematics that knows nothing of the graph: numbers, vectors of them, matrices, lattices and regular languages.

pub(crate) mod automata;
pub(crate) mod complex;
pub(crate) mod digits;
pub(crate) mod float;
pub(crate) mod geometry;
pub(crate) mod lanes;
pub(crate) mod num;
pub(crate) mod random;
#[cfg(any(test, target_feature = "simd128"))]
mod unfused;
#[cfg(target_feature = "simd128")]
mod wasm;
