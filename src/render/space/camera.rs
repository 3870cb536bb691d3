//! The orthographic camera: it cuts the view's box into voxels, and maps the picture onto their rays.
//!
//! Camera space is in pixels: the picture's column and row, and the nearness to the viewer. The map from the picture to
//! the rays is rounded to multiples of 2⁻²⁴ and then *defines* the projection, so the mask's arithmetic is exact.

use crate::cover::{RAY_TILE, Voxels};
use crate::geometry::vector::dot;
use crate::limits::{RAYS, SLICES};
use crate::num::Rational;
use crate::render::{Error, View};

/// In front, to the right and above, at angles that keep the edges of a cube apart.
pub(crate) const DEFAULT_FROM: [f64; 3] = [0.58, -1.0, 0.62];

pub(super) type Vector = [f32; 3];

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
        let down =
            [0, 1, 2].map(|k| right[(k + 1) % 3] * toward[(k + 2) % 3] - right[(k + 2) % 3] * toward[(k + 1) % 3]);
        Ok(Self([right, down, toward]))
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

/// A stage at a resolution.
pub(super) struct Camera {
    pub voxels: Voxels,
    /// Voxels along a pixel's side.
    pub density: u32,
    pub is_flush: bool,
    /// The rays' coordinates at the picture's top left corner, and their changes with each column and with each row.
    pub warp: [[f64; 2]; 3],
    /// The steps from column to column, from row to row and from slice to slice, in camera space.
    pub steps: [Vector; 3],
    /// The centre of the first voxel.
    origin: Vector,
}

fn snap(value: f64) -> f64 {
    const SCALE: f64 = (1 << 24) as f64;
    (value * SCALE).round() / SCALE
}

impl Camera {
    /// A camera for `buffers` surfaces, with `density` voxels to a pixel, or fewer if memory asks for that.
    /// Thin sets may reach `margin` pixels beyond the box.
    pub fn new(stage: &Stage, density: u32, margin: f64, buffers: usize) -> Result<Self, Error> {
        let fits = |camera: &Self| {
            let rays =
                camera.voxels.tiles().iter().fold(buffers as u64, |rays, &tiles| rays * (tiles * RAY_TILE) as u64);
            rays <= RAYS && camera.voxels.counts[2] <= SLICES
        };
        (1..=density).rev().map(|density| Self::with_density(stage, density, margin)).find(fits).ok_or_else(|| {
            let message = format!("the picture is past the limit on 3D pictures, {RAYS} rays of {SLICES} voxels");
            Error::invalid(message, "choose a smaller --size")
        })
    }

    fn with_density(stage: &Stage, density: u32, margin: f64) -> Self {
        let counts = stage.lengths.map(|length| (length * f64::from(density)).round().max(1.0));
        let cells = [0, 1, 2].map(|axis| stage.lengths[axis] / counts[axis]);
        let toward = stage.basis.0[2];
        let speed = |axis: usize| (toward[axis] / cells[axis]).abs();
        let deep = (0..3).max_by(|&a, &b| speed(a).total_cmp(&speed(b))).unwrap_or(2);
        let axes = [[1, 2, 0], [0, 2, 1], [0, 1, 2]][deep];
        let falling = [false, true, toward[deep] > 0.0];
        let step = |k: usize| if falling[k] { -cells[axes[k]] } else { cells[axes[k]] };
        let in_voxels = |direction: [f64; 3]| [0, 1, 2].map(|k| direction[axes[k]] / step(k));
        let [right, down, toward] = stage.basis.0.map(in_voxels);
        let voxels = Voxels {
            sides: stage.sides.clone(),
            axes,
            falling,
            counts: axes.map(|axis| counts[axis] as u32),
            shear: [0, 1].map(|k| snap(toward[k] / toward[2])),
            border: (2.0 * margin * f64::from(density)) as u32 + 4,
        };
        let corner = [0, 1, 2].map(|k| counts[axes[k]] / 2.0 - stage.centre[0] * right[k] - stage.centre[1] * down[k]);
        let across = |direction: [f64; 3]| [0, 1].map(|k| snap(direction[k] - voxels.shear[k] * direction[2]));
        let warp = [[0, 1].map(|k| snap(corner[k] - voxels.drift(corner[2])[k])), across(right), across(down)];
        let mut first = [0.0; 3];
        for k in 0..3 {
            first[axes[k]] = f64::from(u8::from(falling[k])) + 0.5 * step(k) / stage.lengths[axes[k]];
        }
        Self {
            steps: [0, 1, 2].map(|k| stage.basis.0.map(|direction| (direction[axes[k]] * step(k)) as f32)),
            origin: stage.project(first).map(|part| part as f32),
            voxels,
            density,
            is_flush: stage.is_flush,
            warp,
        }
    }

    /// The coordinates of the true ray through a point of the picture.
    #[inline]
    pub fn ray(&self, [column, row]: [f64; 2]) -> [f64; 2] {
        let [corner, right, down] = self.warp;
        [0, 1].map(|k| corner[k] + column * right[k] + row * down[k])
    }

    /// The columns and rows of the picture between true rays whose coordinates differ by `step`.
    pub fn unwarp(&self, [a, b]: [f64; 2]) -> [f64; 2] {
        let [_, right, down] = self.warp;
        let area = right[0] * down[1] - right[1] * down[0];
        [(a * down[1] - b * down[0]) / area, (b * right[0] - a * right[1]) / area]
    }

    /// Half the extent of a pixel, in each ray coordinate.
    pub fn pixel_reach(&self) -> [f64; 2] {
        [0, 1].map(|k| (self.warp[1][k].abs() + self.warp[2][k].abs()) / 2.0)
    }

    /// A displacement in columns, rows and slices, in camera space.
    #[inline]
    pub fn displacement(&self, [columns, rows, slices]: Vector) -> Vector {
        [0, 1, 2].map(|k| columns * self.steps[0][k] + rows * self.steps[1][k] + slices * self.steps[2][k])
    }

    /// The centre of a voxel, in camera space.
    #[inline]
    pub fn position(&self, voxel: [i32; 3]) -> Vector {
        let displacement = self.displacement(voxel.map(|index| index as f32));
        [0, 1, 2].map(|k| self.origin[k] + displacement[k])
    }
}

/// The unit vector along `direction` that points to the viewer's side. It has NaNs if there is no direction.
#[inline]
pub(super) fn facing(direction: Vector) -> Vector {
    let scale = dot(direction, direction).sqrt().recip().copysign(direction[2]);
    direction.map(|part| part * scale)
}
