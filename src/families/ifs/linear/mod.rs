//! The tree of pieces of a system whose maps are all affine.
//!
//! `boxes` proves contraction and finds a first box for each state. `branches` compiles the system for those boxes,
//! which gives a tree that can measure the attractors; so the boxes shrink, `frame` turns them to fit `samples`, and
//! the system is compiled again. `row` is the arithmetic of a step down, and `pieces` the tree itself. `sweep` is the
//! fast way to draw a plane attractor and `stamp` one in space, from the tables in `compiled`. Only
//! `copy` inverts a map.

mod balance;
mod boxes;
mod branches;
mod compiled;
mod copy;
mod frame;
mod hull;
mod pieces;
mod row;
mod samples;
mod stamp;
mod sweep;
mod witness;

use std::sync::Arc;

pub(super) use branches::Branches;
pub(super) use compiled::Compiled;
pub(super) use pieces::LinearTree;
pub(super) use row::{AnyWidth, Coefficients};

use super::graph::StateKind;
use super::query::extremes;
use super::shape::Shape;
use super::{Error, system::System};
use crate::math::geometry::Affine;
use crate::math::num::Interval;
use frame::Frame;

/// Transitions to compile, and pieces to split, over all rounds of shrinking the frames.
const COMPILED_TRANSITIONS: usize = 200_000;
const SPLITS: usize = 200_000;
/// The most states for which to look for better axes.
const TURNED_STATES: usize = 32;

impl Compiled {
    /// Proves that the system's cycles contract, and compiles it with tight frames.
    pub(super) fn prove(system: &System) -> Result<Arc<Self>, Error> {
        let frames: Vec<Frame> = boxes::first_boxes(system)?.into_iter().map(Frame::aligned).collect();
        let shape = |(state, frame): (&super::graph::State, &Frame)| match &state.kind {
            StateKind::Shape(shape) => Some(Arc::new(Shape::new(shape, frame.out_of_cube()))),
            _ => None,
        };
        let mut shapes: Vec<_> = system.states().iter().zip(&frames).map(shape).collect();
        if shapes.iter().all(Option::is_none) {
            shapes.clear();
        }
        let branches = Self::tightened(Branches::compile(system, frames, &shapes), system);
        if system.states().len() > TURNED_STATES {
            return Ok(branches);
        }
        let mut frames = branches.frames.clone();
        let mut has_turned = false;
        for (state, samples) in branches.samples().into_iter().enumerate() {
            if let Some(turned) = frames[state].turned(samples).filter(|_| !system.states()[state].is_shape()) {
                (frames[state], has_turned) = (turned, true);
            }
        }
        if !has_turned {
            return Ok(branches);
        }
        branches.shrink(system, &mut frames);
        Ok(Self::tightened(Branches::compile(system, frames, &shapes), system))
    }

    /// Measures and compiles again, until the frames stop shrinking.
    fn tightened(branches: Branches, system: &System) -> Arc<Self> {
        let mut branches = Self::new(branches);
        let cost = system.transitions().len() * branches.width.pow(2) / 4 + 50 * system.states().len();
        for _ in 0..(COMPILED_TRANSITIONS / cost).min(30) {
            let mut frames = branches.frames.clone();
            let share = branches.shrink(system, &mut frames);
            if share < 0.995 {
                branches = Self::new(Branches::compile(system, frames, &branches.shapes));
            }
            if share > 0.9 {
                break;
            }
        }
        branches
    }

    /// Narrows the ranges of `frames` to what this tree can prove, and returns the least share that a range kept.
    fn shrink(self: &Arc<Self>, system: &System, frames: &mut [Frame]) -> f64 {
        let sides: usize = frames.iter().map(|frame| 2 * frame.ranges.len()).sum();
        let splits = (SPLITS / (sides * self.width).max(1)).clamp(2, 400) + system.transitions().len() / sides.max(1);
        let tree = LinearTree::<1, AnyWidth>::new(self.clone());
        let mut least_share: f64 = 1.0;
        for (state, frame) in frames.iter_mut().enumerate().filter(|&(state, _)| !system.states()[state].is_shape()) {
            let measure = frame.measure();
            for (axis, range) in frame.ranges.iter_mut().enumerate().filter(|(_, range)| !range.is_point()) {
                let row = crate::math::geometry::Matrix::from_rows(vec![measure.row(axis).to_vec()]);
                let piece = tree.piece(state, &Affine::new(row, vec![Interval::ZERO]));
                let [least, greatest] =
                    extremes(&tree, &[piece], 0, range.width() / 2000.0, splits as u64, &system.cancel);
                // An attractor of empty shapes keeps the frame that it has.
                let narrowed = range.intersect(Interval::new(least.lo(), greatest.hi()));
                if !narrowed.is_empty() {
                    least_share = least_share.min(narrowed.width() / range.width());
                    *range = narrowed;
                }
            }
        }
        least_share
    }
}
