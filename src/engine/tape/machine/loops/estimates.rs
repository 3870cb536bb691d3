//! Plain orbits, which prove nothing, and stay within the floats.
//!
//! Far out, or very near 0, the leading terms of a map decide where a state points, whatever its size. So a state whose
//! image would leave the floats is brought nearer to 1, and tried again.

use super::round::{Form, Number};
use crate::math::lanes::{Arithmetic, Lanes, Range};
use crate::math::num::Interval;

/// The sizes at which an image is given up. The sum of a few squares of the larger is still a float.
pub(super) const SIZES: [f64; 2] = [1e-80, 1e150];
/// Only a state that is this far from 1, by ratio, is taken to be the cause.
const EXTREME: f64 = 16.0;
/// It is brought this near, where the terms of lower degree still do not show.
const MODERATE: f64 = 4e9;
/// After so many rescalings the direction is noise, and the orbit stops.
pub(super) const RESCALINGS: u32 = 16;

/// The centre alone, unless the number is unbounded.
#[inline(always)]
pub(super) fn collapsed<L: Lanes>(form: Form<L>) -> Form<L> {
    let is_bounded = form.range.abs().hi.lt(L::splat(f64::INFINITY));
    let centre = form.centre.max(form.range.lo).min(form.range.hi);
    Form::of(Range::select(is_bounded, Range::point(centre), Range::constant(Interval::ENTIRE)))
}

pub(super) fn point(value: f64) -> Number {
    [[value; 2], [value, 0.0], [0.0; 2], [0.0; 2]]
}

/// A change of scale for the leading components of a state. A counter or a minimum beside them stays as it is.
#[derive(Clone, Copy)]
pub(super) struct Rescaling {
    least: f64,
    factor: f64,
}

impl Rescaling {
    pub const NONE: Self = Self { least: 0.0, factor: 1.0 };

    /// For a state of this size, if that is why its image has the size that it has.
    pub fn before(state: f64, image: f64) -> Option<Self> {
        if image > SIZES[1] && state > EXTREME && state.is_finite() {
            let size = state.sqrt().min(MODERATE);
            return Some(Self { least: size.sqrt(), factor: size / state });
        }
        let is_tiny = image < SIZES[0] && state.is_normal() && state < 1.0 / (EXTREME * MODERATE);
        is_tiny.then(|| Self { least: 0.0, factor: 1.0 / MODERATE / state })
    }

    /// For showing a state of this size, in an orbit that was rescaled.
    pub fn after(state: f64) -> Self {
        if state > MODERATE && state.is_finite() {
            Self { least: state.sqrt(), factor: SIZES[1] / state }
        } else if state.is_normal() && state < 1.0 / MODERATE {
            Self { least: 0.0, factor: SIZES[0] / state }
        } else {
            Self::NONE
        }
    }

    pub fn of(self, component: f64) -> f64 {
        if component.abs() > self.least { component * self.factor } else { component }
    }
}
