//! Estimates of a field at scattered points among voxels, for colours and normals.

use super::voxels::Voxels;
use crate::base::budget::Cancel;
use crate::engine::tape::{Frame, Machine, Tape, TapeError};
use crate::graph::dag::Node;

/// A field compiled for some voxels.
pub(crate) struct Points {
    tape: Tape,
    size: [f64; 3],
}

impl Points {
    pub fn new(field: &Node, voxels: &Voxels, cancel: &Cancel) -> Result<Self, TapeError> {
        let frame @ Frame { size, .. } = voxels.frame();
        Ok(Self { tape: Tape::of_field(field, &frame, cancel)?.scattered(), size })
    }

    /// The values at points that are given in columns, rows and slices. They are NaN where the field is undefined.
    pub fn values(&self, points: &[[f32; 3]]) -> Vec<f64> {
        let mut values = Vec::with_capacity(points.len() + 64);
        let coordinate = |index: usize, axis: usize| f64::from(points[index][axis]).clamp(0.0, self.size[axis]);
        Machine::default().scattered(&self.tape, points.len(), coordinate, |ranges| {
            values.extend(ranges.lo.iter().zip(&ranges.hi).map(|(lo, hi)| lo / 2.0 + hi / 2.0));
        });
        values.truncate(points.len());
        values
    }
}
