//! A box cut into voxels, and the parallel rays that cross it.
//!
//! The voxels keep to the world's axes, in which shapes are tightest and cheapest to evaluate. They form slices across
//! the axis nearest to the rays' direction. A ray is a line of voxels, one in each slice, and from slice to slice all
//! rays shift alike, by at most one voxel. So a block of 8x8 rays meets each slice in a block of 8x8 voxels.

use crate::engine::tape::Frame;
pub(crate) use crate::graph::dag::RAY_TILE;
use crate::math::num::{Interval, Rational};

/// Voxels and rays. Arrays of three are for columns, rows and slices.
#[derive(Clone, Debug)]
pub(crate) struct Voxels {
    /// The box, in x, y and z.
    pub sides: [[Rational; 2]; 3],
    /// The coordinate that changes from column to column, from row to row, and from slice to slice.
    pub axes: [usize; 3],
    /// Whether that coordinate falls as the index rises. Rays enter at slice 0.
    pub falling: [bool; 3],
    pub counts: [u32; 3],
    /// The columns and rows by which a true ray moves in one slice. Each is a multiple of 2⁻²⁴ from −1 to 1, so that
    /// arithmetic on it is exact.
    pub shear: [f64; 2],
    /// Rays to spare on every side.
    pub border: u32,
}

impl Voxels {
    /// Where the true ray with coordinates (0, 0) is at `depth`, in columns and rows. Depth is counted in slices.
    /// Ray number (p, q) stands for the true rays from (p, q) to (p + 1, q + 1).
    pub fn drift(&self, depth: f64) -> [f64; 2] {
        let lead = |shear: f64| (shear.max(0.0) * f64::from(self.counts[2])).ceil() + f64::from(self.border);
        self.shear.map(|shear| shear * depth - lead(shear))
    }

    /// What to add to a ray's number for its column and row in `slice`.
    pub fn shift(&self, slice: i64) -> [i64; 2] {
        self.drift(slice as f64 + 0.5).map(|drift| drift.round() as i64)
    }

    /// How far the true rays through a voxel can lie beyond those that its ray stands for.
    pub fn spread(&self) -> [f64; 2] {
        self.shear.map(|shear| if shear == 0.0 { 0.0 } else { 0.5 + shear.abs() / 2.0 })
    }

    /// The tiles of rays, across and down.
    pub fn tiles(&self) -> [usize; 2] {
        let travel = |k: usize| (self.shear[k].abs() * f64::from(self.counts[2])).ceil() as usize;
        [0, 1].map(|k| (self.counts[k] as usize + travel(k) + 2 * self.border as usize).div_ceil(RAY_TILE))
    }

    /// For the column, the row and the slice: the coordinate that gives it, then a factor and an addend.
    pub(super) fn numbering(&self) -> [(usize, [Interval; 2]); 3] {
        let Frame { origin, axes: steps, .. } = self.frame();
        [0, 1, 2].map(|k| {
            let (axis, step) = (self.axes[k], &steps[k][self.axes[k]]);
            (axis, [Rational::one() / step, -&origin[axis] / step].map(|part| part.enclose()))
        })
    }

    /// The frame whose unit cubes are the voxels.
    pub(super) fn frame(&self) -> Frame {
        let ends = |k: usize| {
            let [low, high] = self.sides[self.axes[k]].clone();
            if self.falling[k] { [high, low] } else { [low, high] }
        };
        let mut frame = Frame::aligned(&[0, 1, 2].map(ends), &self.counts, 0);
        let place = |vector: &[Rational; 3]| {
            let mut placed = vector.clone();
            (0..3).for_each(|k| placed[self.axes[k]] = vector[k].clone());
            placed
        };
        (frame.origin, frame.axes) = (place(&frame.origin), frame.axes.each_ref().map(place));
        frame
    }
}
