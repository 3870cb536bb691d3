//! The orthographic camera: it cuts the view's box into voxels, and maps the picture onto their rays.
//!
//! Camera space is in pixels: the picture's column and row, and the nearness to the viewer. The map from the picture to
//! the rays is rounded to multiples of 2⁻²⁴ and then *defines* the projection, so the mask's arithmetic is exact.

use crate::base::limits::{RAYS, SLICES};
use crate::engine::cover::{RAY_TILE, Voxels};
use crate::math::geometry::vector::dot;
use crate::output::render::Error;
use crate::output::render::stage::Stage;

pub(super) type Vector = [f32; 3];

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
