//! A disc of values of c, whose orbits are followed together.

use crate::families::dynamics::disc::Disc;

#[derive(Clone, Copy, Debug)]
pub(super) struct Parameters {
    pub disc: Disc,
    /// Of a concentric disc in which witnesses count. It is at most the disc's own, and may be 0.
    pub inner_radius: f64,
}
