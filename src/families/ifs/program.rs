//! A map's formulas, compiled for its values and its derivatives on boxes.

use std::sync::{Mutex, OnceLock, PoisonError};

use smallvec::SmallVec;

use super::map::Map;
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::graph::eval::Evaluator;
use crate::math::geometry::Matrix;
use crate::math::num::{Decoration, Detail, Interval, Jet, Scalar};

pub(super) type Point = SmallVec<[Interval; 3]>;

/// Threads beyond this many take turns.
const RUNNERS: usize = 32;

pub(super) struct Program {
    values: Evaluator,
    slopes: Evaluator<Jet>,
    /// A copy of `values` for each thread that has needed one.
    runners: [OnceLock<Box<Mutex<Evaluator>>>; RUNNERS],
}

/// The variables of a map, and its formulas in them. It fails on a map with a series, a distance or a set in it, which would
/// have no derivative, or with a loop that was too long to write out.
pub(super) fn formulas(map: &Map) -> Option<(Vec<Node>, Vec<Node>)> {
    let inputs: Vec<Node> = (0..map.input_dimension()).map(|_| Node::variable()).collect();
    let outputs = map.apply(&inputs);
    let is_opaque = |node: &Node| {
        !node.is_closed()
            && matches!(node.op(), Op::Fold(..) | Op::Component(_) | Op::Reading(_) | Op::Call(_) | Op::Member(_))
    };
    (!postorder_within(&outputs, Node::operands).iter().any(is_opaque)).then_some((inputs, outputs))
}

impl Program {
    pub fn new(map: &Map, cancel: &Cancel) -> Option<Self> {
        let (inputs, outputs) = formulas(map)?;
        let values = Evaluator::new(&outputs, &inputs).ok()?.with_cancel(cancel).never_exact();
        let slopes = Evaluator::new(&outputs, &inputs).ok()?.with_cancel(cancel);
        Some(Self { values, slopes, runners: Default::default() })
    }

    /// A function that encloses the slopes on a box, if the map is proved to have them there.
    pub fn jacobian(&self) -> impl FnMut(&[Interval]) -> Option<Matrix<Interval>> {
        let mut evaluator = self.slopes.clone();
        move |cell| {
            let side = |axis| Scalar::Enclosed(Jet::coordinate(cell, axis, Detail::Derivative), Decoration::Continuous);
            let row = |output: &Scalar<Jet>| {
                let jet = output.enclosure(0);
                jet.is_derivative.then(|| (0..cell.len()).map(|axis| jet.slope(axis)).collect())
            };
            evaluator.run((0..cell.len()).map(side)).ok()?.map(row).collect::<Option<_>>().map(Matrix::from_rows)
        }
    }

    /// Encloses the image of a box, if the map is proved defined and continuous on it.
    #[inline]
    pub fn image(&self, cell: &[Interval]) -> Option<Point> {
        let runner = &self.runners[rayon::current_thread_index().unwrap_or(0) % RUNNERS];
        let runner = runner.get_or_init(|| Box::new(Mutex::new(self.values.clone())));
        let mut runner = runner.lock().unwrap_or_else(PoisonError::into_inner);
        let outputs = runner.run(cell.iter().map(|&side| Scalar::Enclosed(side, Decoration::Continuous))).ok()?;
        let bounded = |output: &Scalar| {
            Some(output.to_interval()).filter(|side| side.is_bounded() && output.decoration() == Decoration::Continuous)
        };
        outputs.map(bounded).collect()
    }
}
