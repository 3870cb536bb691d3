//! One step of a map on a box, with its slopes.

use std::array::from_fn;

use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Evaluator};
use crate::math::num::{Decoration, Detail, Interval, Jet, Scalar};

/// A box. The sides that the map lacks are 0.
pub(super) type Region = [Interval; 3];

#[derive(Clone)]
pub(super) struct Stepper {
    evaluator: Evaluator<Jet>,
    pub dimension: usize,
}

/// What a map does on a box.
#[derive(Clone, Copy)]
pub(super) struct Linearised {
    /// Holds the images of the points at which it is defined.
    pub image: Region,
    /// If it is smooth, f(`centre`) lies in `value`, and f(p) − f(q) in `slopes` · (p − q) all over the box.
    pub is_smooth: bool,
    pub centre: [f64; 3],
    pub value: Region,
    pub slopes: [Region; 3],
}

impl Stepper {
    /// The map has a field for each coordinate.
    pub fn new(map: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        let evaluator = Evaluator::new(map, &Node::coordinates(map.len()))?;
        Ok(Self {
            evaluator: evaluator.with_max_terms(super::images::SERIES_TERMS).with_cancel(cancel),
            dimension: map.len(),
        })
    }

    pub fn over(&mut self, region: &Region) -> Result<Linearised, EvalError> {
        let cell = &region[..self.dimension];
        let side = |axis| Scalar::Enclosed(Jet::coordinate(cell, axis, Detail::Derivative), Decoration::Continuous);
        let zeros = [Interval::ZERO; 3];
        let mut step = Linearised {
            image: zeros,
            is_smooth: true,
            centre: region.map(Interval::mid),
            value: zeros,
            slopes: [zeros; 3],
        };
        for (row, output) in self.evaluator.run((0..cell.len()).map(side))?.enumerate() {
            let jet = output.enclosure(0);
            step.is_smooth &=
                jet.is_derivative && output.decoration() == Decoration::Continuous && jet.base.is_bounded();
            (step.image[row], step.value[row], step.slopes[row]) =
                (jet.range, jet.base, from_fn(|axis| jet.slope(axis)));
        }
        Ok(step)
    }

    /// What the last step cost.
    pub fn spent(&self) -> u64 {
        self.evaluator.spent()
    }

    /// The box within `radius` of a point.
    pub fn around(&self, point: [f64; 3], radius: f64) -> Region {
        from_fn(|axis| {
            if axis < self.dimension {
                Interval::point(point[axis]) + Interval::new(-radius, radius)
            } else {
                Interval::ZERO
            }
        })
    }
}
