//! The distance to any shape, as a node of the graph.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::bounds::rough_box;
use super::probe::Probe;
use super::search::{Effort, Goal, Search};
use super::sieve::{Cube, Sieve};
use super::slopes::{Sides, longest_side};
use super::thickened::{Distance, as_thickened};
use super::tree::Tree;
use super::{MeasureError, by_parts};
use crate::base::budget::Cancel;
use crate::graph::dag::{Block, Boxes, Function, Node, set_bits};
use crate::math::num::Interval;

/// The cover of an unbounded shape is kept within this distance of the origin.
const HORIZON: f64 = (1u64 << 17) as f64;
/// Series get the terms for cells this many halvings below the shape's size, if a tape can hold them.
const HALVINGS: u32 = 24;
/// A box no wider than this share of its distance from the origin is a point, for which the search is worth its time.
const POINT_WIDTH: f64 = 1e-13;
/// At most this many distances from points are remembered.
const REMEMBERED_POINTS: usize = 1024;

/// The distance from the coordinates to a shape, aiming at a width of `tolerance` at a point.
pub(crate) fn distance(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Node, MeasureError> {
    let call = |shape: &Node, method: Arc<dyn Function>, dimension: usize| {
        let argument = |axis| if shape.uses_coordinate(axis) { Node::coordinate(axis) } else { Node::integer(0) };
        Node::call(
            Arc::new(Distance { shape: shape.clone(), method }),
            &(0..dimension).map(argument).collect::<Vec<_>>(),
        )
    };
    let own = |part: &Node| match as_thickened(part) {
        Some((core, _)) => Ok(Some((distance(core, tolerance, cancel)? - &part.children()[1]).max(&Node::integer(0)))),
        None => Ok(part
            .as_set()
            .and_then(|set| set.clone().distance(tolerance))
            .map(|own| call(part, own, part.dimension()))),
    };
    let by_cover = |rest: &Node| {
        let dimension = rest.dimension().max(2);
        Ok(call(rest, Arc::new(ByCover::new(rest, dimension, tolerance, cancel)?), dimension))
    };
    by_parts(shape, own, by_cover, |a, b| a.min(&b))
}

/// From a box it uses the cover's tree, and from a point a search.
struct ByCover {
    tree: Tree,
    /// Holds the shape. It has no length along an axis that the shape ignores.
    extent: Sides,
    probe: Probe,
    tolerance: f64,
    cancel: Cancel,
    points: Mutex<FxHashMap<Sides, Interval>>,
}

impl ByCover {
    fn new(shape: &Node, dimension: usize, tolerance: f64, cancel: &Cancel) -> Result<Self, MeasureError> {
        let probe = Probe::new(shape, dimension, cancel)?;
        let mut extent: Sides = match rough_box(shape, dimension, cancel) {
            Err(MeasureError::Unbounded) => vec![Interval::ENTIRE; dimension].into(),
            extent => extent?.into(),
        };
        let around = Cube::around(&extent, 0).filter(|_| extent.iter().all(|side| side.is_bounded()));
        let corner = std::array::from_fn(|axis| if axis < dimension { -HORIZON } else { 0.0 });
        let cube = around.unwrap_or(Cube::new(corner, 2.0 * HORIZON, dimension));
        let sieve = |halvings| Sieve::new(shape, &cube, halvings + if around.is_none() { 15 } else { 0 }, cancel);
        let tree =
            Tree::new(&sieve(HALVINGS).or_else(|_| sieve(HALVINGS / 2))?, cube, probe.exact.clone(), around.is_none());
        for axis in (0..dimension).filter(|&axis| !shape.uses_coordinate(axis)) {
            extent[axis] = Interval::ZERO;
        }
        Ok(Self { tree, extent, probe, tolerance, cancel: cancel.clone(), points: Mutex::default() })
    }

    fn search_from(&self, point: &[Interval]) -> Interval {
        let points = || self.points.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&known) = points().get(point) {
            return known;
        }
        let effort = Effort::careful(self.tolerance);
        let found = Search::new(&mut self.probe.clone(), Goal::Distance(point), effort).run(&self.extent, &self.cancel);
        let Ok(found) = found else { return Interval::NON_NEGATIVE };
        let mut range = Interval::new(found.lower.clamp(0.0, f64::MAX), found.upper);
        if range.width() > 2.0 * self.tolerance {
            range = range.intersect(self.tree.front(point, self.tolerance).range(point));
        }
        let mut points = points();
        if points.len() < REMEMBERED_POINTS {
            points.insert(point.into(), range);
        }
        range
    }
}

impl Function for ByCover {
    fn describe(&self) -> String {
        "distance".into()
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    fn range(&self, cell: &[Interval]) -> Interval {
        let size = longest_side(cell);
        if size.is_finite() && size <= POINT_WIDTH * cell.iter().map(|side| side.mag()).fold(0.0, f64::max) {
            self.search_from(cell)
        } else {
            self.tree.front(cell, size / 2.0).range(cell)
        }
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let mut region: Sides = self.extent.iter().map(|_| Interval::EMPTY).collect();
        let mut size = 0.0f64;
        for cell in set_bits(block.wanted).map(|index| Boxes::cell(block.outer, index)) {
            region.iter_mut().zip(&cell).for_each(|(side, own)| *side = side.hull(*own));
            size = size.max(longest_side(&cell));
        }
        // Cells that are far apart share no pieces. The points of a grid get the accuracy of the cells between them.
        let spread = longest_side(&region);
        let is_scattered = !block.is_grid && spread > 32.0 * size;
        let size = (1.5 * size).max(spread / if is_scattered { 256.0 } else { 8.0 }).max(self.tolerance);
        let shared = (!is_scattered).then(|| self.tree.front(&region, size));
        match shared {
            Some(front) if block.is_grid => front.grid_ranges(block, ranges),
            _ => set_bits(block.wanted).for_each(|index| {
                let cell = Boxes::cell(block.outer, index);
                let own = || self.tree.front(&cell, size).range(&cell);
                ranges.set(index, shared.as_ref().map_or_else(own, |front| front.range(&cell)));
            }),
        }
    }
}
