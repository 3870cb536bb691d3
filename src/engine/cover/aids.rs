//! Proofs that a shape's own tape cannot give. Each is compiled when a pixel first needs it.

use std::slice;
use std::sync::OnceLock;

use super::graphs::Graphs;
use super::pieces::by_pieces;
use super::precise::Ladder;
use super::witnesses::SeriesWitnesses;
use super::{Class, Grid};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::PRECISE_STEPS;
use crate::engine::tape::{Tape, Variant};
use crate::graph::dag::{Node, Op, postorder};
use crate::graph::eval::Branching;

/// A shape of more nodes than this gets no tapes but its own.
const VARIED_SIZE: usize = 4_000;

pub(super) struct Aids {
    pub shape: Node,
    pub grid: Grid,
    pub cancel: Cancel,
    pub witnesses: SeriesWitnesses,
    refine: u32,
    /// Whether the shape has no infinite series, and its size.
    survey: OnceLock<(bool, usize)>,
    variants: [OnceLock<Option<Tape>>; 4],
    pieces: OnceLock<Option<Tape>>,
    ladder: OnceLock<Option<Ladder>>,
    branching: OnceLock<Option<Branching>>,
    graphs: OnceLock<Option<Graphs>>,
}

impl Aids {
    pub fn new(shape: &Node, grid: &Grid, refine: u32, cancel: &Cancel) -> Self {
        Self {
            shape: shape.clone(),
            grid: grid.clone(),
            cancel: cancel.clone(),
            witnesses: SeriesWitnesses::new(shape, grid, refine, cancel),
            refine,
            survey: OnceLock::new(),
            variants: Default::default(),
            pieces: OnceLock::new(),
            ladder: OnceLock::new(),
            branching: OnceLock::new(),
            graphs: OnceLock::new(),
        }
    }

    fn survey(&self) -> (bool, usize) {
        *self.survey.get_or_init(|| (is_formula(&self.shape), self.shape.size()))
    }

    /// Whether the shape has no infinite series, so that enough precision decides nearly every point.
    pub fn is_formula(&self) -> bool {
        self.survey().0
    }

    pub fn variant(&self, variant: Variant) -> Option<&Tape> {
        let compile = || {
            (variant == Variant::EveryTail || variant == Variant::Regularity || self.survey().1 <= VARIED_SIZE)
                .then_some(())?;
            Tape::variant(&self.shape, &self.grid.frame(-(self.refine as i32)), variant, &self.cancel)
        };
        self.variants[variant as usize].get_or_init(compile).as_ref()
    }

    /// A tape that decides the shape's flat pieces exactly.
    pub fn pieces(&self) -> Option<&Tape> {
        let compile = || {
            let shape = by_pieces((self.survey().1 <= VARIED_SIZE).then_some(&self.shape)?, &self.grid, &self.cancel)?;
            Tape::of_shape(&shape, &self.grid.frame(-(self.refine as i32)), &self.cancel).ok()
        };
        self.pieces.get_or_init(compile).as_ref()
    }

    /// The shape in big numbers, with a budget of its own.
    pub fn ladder(&self) -> Option<Ladder> {
        self.ladder.get_or_init(|| Ladder::new(&self.shape, &Node::coordinates(2), PRECISE_STEPS, &self.cancel)).clone()
    }

    pub fn graphs(&self) -> Option<&Graphs> {
        self.graphs.get_or_init(|| Graphs::of(&self.shape, &self.grid, self.refine, &self.cancel)).as_ref()
    }

    /// Whether the shape simplifies to `true` at a corner of the pixels. Each of its nodes takes a step of the budget.
    pub fn holds_exactly(&self, corner: [u32; 2], budget: &mut Budget) -> bool {
        budget.spend(self.survey().1 as u64)
            && !self.cancel.should_stop()
            && self.shape.at(&self.grid.point(corner.map(f64::from)).map(Node::from)).as_truth() == Some(true)
    }

    /// A way to classify single pixels by cutting them exactly at every jump and pole in them.
    pub fn by_cutting(&self) -> impl FnMut([u32; 2], &mut Budget) -> Class + '_ {
        let [width, height] = self.grid.pixel_sides();
        // Enough for a series in powers of 2 to get far below a pixel.
        let terms = (14 - height.log2_estimate().min(width.log2_estimate()).min(0)) as u64;
        let mut branching = self
            .branching
            .get_or_init(|| Branching::new(std::slice::from_ref(&self.shape), 2, terms, &self.cancel).ok())
            .clone();
        move |pixel, budget| {
            let [left, top] = self.grid.point(pixel.map(f64::from));
            let cell = [[left.clone(), left + &width], [&top - &height, top]];
            match branching.as_mut().and_then(|branching| branching.meets(&cell, budget)) {
                Some(true) => Class::Hit,
                Some(false) => Class::Outside,
                None => Class::Unknown,
            }
        }
    }
}

/// Whether no infinite series in a node depends on the point.
pub(super) fn is_formula(node: &Node) -> bool {
    let is_series = |part: &Node| {
        matches!(part.op(), Op::Fold(..))
            && part.dimension() > 0
            && part.as_fold().is_some_and(|fold| fold.to.is_none())
    };
    !postorder(slice::from_ref(node)).iter().any(is_series)
}
