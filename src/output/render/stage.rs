//! How a 3D view's box is turned, and where it lies in a picture.

use super::{Error, View};
use crate::math::geometry::vector::cross;
use crate::math::num::Rational;

/// In front, to the right and above, at angles that keep the edges of a cube apart.
pub(crate) const DEFAULT_FROM: [f64; 3] = [0.58, -1.0, 0.62];

/// The directions of a picture's columns, of its rows, and towards its viewer.
#[derive(Clone, Copy)]
pub(super) struct Basis(pub [[f64; 3]; 3]);

impl Basis {
    /// z points up, except when the camera looks along it; then y does.
    pub fn new(from: Option<[f64; 3]>) -> Result<Self, Error> {
        let from = from.unwrap_or(DEFAULT_FROM);
        let longest = from.iter().fold(0.0, |longest, part| part.abs().max(longest));
        if longest == 0.0 || from.iter().any(|part| !part.is_finite()) {
            return Err(Error::invalid("`from` is not a direction", "give one such as from = (1, 1, 1)"));
        }
        let [x, y, z] = from.map(|part| part / longest);
        let (level, length) = (x.hypot(y), x.hypot(y).hypot(z));
        let right = if level == 0.0 { [z, 0.0, 0.0] } else { [-y / level, x / level, 0.0] };
        let toward = [x / length, y / length, z / length];
        Ok(Self([right, cross(right, toward), toward]))
    }

    pub fn is_along_an_axis(&self) -> bool {
        self.0[2].iter().filter(|&&part| part != 0.0).count() == 1
    }

    /// Half the width and height of the projection of a box.
    pub fn reach(&self, sides: [f64; 3]) -> [f64; 2] {
        [0, 1].map(|k| (0..3).map(|axis| self.0[k][axis].abs() * sides[axis] / 2.0).sum())
    }
}

/// The sides of a view's box, as parts of the longest.
pub(super) fn proportions(sides: &[[Rational; 2]; 3]) -> [f64; 3] {
    let lengths = sides.each_ref().map(|[low, high]| high - low);
    let longest = lengths[0].clone().max(lengths[1].clone()).max(lengths[2].clone());
    lengths.map(|length| (length / &longest).to_f64().max(1e-9))
}

/// Where a view's box lies in a picture.
#[derive(Clone)]
pub(crate) struct Stage {
    pub(super) sides: [[Rational; 2]; 3],
    pub(super) basis: Basis,
    /// The lengths of the box along x, y and z, in pixels.
    pub(super) lengths: [f64; 3],
    /// The column and row of its centre.
    pub(super) centre: [f64; 2],
    /// Whether a face of the box is exactly the picture.
    pub(super) is_flush: bool,
}

impl Stage {
    pub(super) fn sides_of(view: &View, z: &[Rational; 2]) -> [[Rational; 2]; 3] {
        [view.x.clone(), view.y.clone(), z.clone()]
    }

    /// A point of the box, given from 0 to 1 along each axis, in camera space.
    pub(super) fn project(&self, point: [f64; 3]) -> [f64; 3] {
        let along =
            |k: usize| (0..3).map(|axis| self.basis.0[k][axis] * self.lengths[axis] * (point[axis] - 0.5)).sum::<f64>();
        [self.centre[0] + along(0), self.centre[1] + along(1), along(2)]
    }
}
