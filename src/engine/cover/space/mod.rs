//! Covers in space, seen along parallel rays.
//!
//! `voxels` cuts a box and numbers the rays. `cast` finds where each ray first may meet a shape, which proves pixels
//! outside; `projection` proves the other classes, for sets through their `shadow`; `points` estimates fields on what was met.
//! `evidence` keeps rays, and meshes too, from taking an undecided region for the shape.

mod cast;
mod evidence;
mod points;
mod projection;
mod shadow;
mod voxels;

pub(crate) use cast::{Caster, Passed, RayTile};
pub(crate) use evidence::{Evidence, SAMPLE};
pub(crate) use points::Points;
pub(crate) use projection::Projection;
pub(crate) use voxels::{RAY_TILE, Voxels};
