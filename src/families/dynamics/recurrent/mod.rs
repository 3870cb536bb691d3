//! Covers of the chain-recurrent set of any maps within a box.
//!
//! The box is cut into cells, with an edge from each cell to every cell that its image may touch. A chain of small
//! enough jumps that returns to its start follows a cycle of this graph, so the cells on no cycle hold no recurrent
//! point. The others are halved along each axis, and the test is repeated on them alone. Each such [`Level`] is built
//! when a question first needs it, and kept. Far finer questions get `local` covers of the patches that they ask about.
//!
//! `witnesses` proves that cells of the cover hold points of the set, and `periodic` lists all those of one period.

mod core;
mod graph;
mod images;
mod level;
mod local;
mod periodic;
mod set;
mod stepper;
#[cfg(test)]
mod tests;
mod witnesses;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, OnceLock, PoisonError};

use self::core::Core;
use self::graph::CellGraph;
use self::images::{CompiledMaps, Images, SERIES_TERMS, boxes_for_image};
use self::level::{IndexBox, Level, NOWHERE, is_somewhere};
use self::local::Patches;
pub(crate) use self::periodic::{PeriodicError, periodic_points};
use self::witnesses::Witnesses;
use super::Error;
use crate::base::budget::Cancel;
use crate::base::{host, limits};
use crate::graph::dag::{Node, postorder};
use crate::graph::eval::Evaluator;
use crate::math::num::Interval;

/// The cells that are linked between two looks at the clock.
const CELLS_UNTIMED: usize = 64;
/// The cells whose images one thread encloses at a time.
const CELLS_IN_TASK: usize = 1 << 15;

pub(crate) struct Recurrent {
    /// The components of each map in turn, as fields.
    components: Vec<Node>,
    sides: Vec<Interval>,
    /// The boxes that hold all images of one cell.
    boxes: usize,
    /// The most cells that may be tested for one level.
    capacity: usize,
    /// By depth. `None` marks the first level that was over the limits.
    levels: Vec<OnceLock<Option<Level>>>,
    /// Held while a level is built.
    building: Mutex<()>,
    /// By depth.
    compiled: Vec<OnceLock<CompiledMaps>>,
    patches: Patches,
    witnesses: Witnesses,
}

impl Recurrent {
    /// Each map has a field for each side of the box. The sides are bounded, and have some width.
    pub fn new(maps: &[Vec<Node>], sides: Vec<Interval>) -> Result<Self, Error> {
        let components = maps.concat();
        Evaluator::<Interval>::new(&components, &Node::coordinates(sides.len())).map_err(Error::Evaluation)?;
        let nodes = postorder(&components);
        let loops = nodes.iter().filter(|node| node.operands().len() < node.children().len()).count();
        let cost = nodes.len().max(components.len()) * if loops > 0 { SERIES_TERMS as usize } else { 1 };
        let capacity = limits::RECURRENT_CELLS.min(limits::RECURRENT_STEPS / cost.max(1));
        let levels = (0..=limits::RECURRENT_DEPTH).map(|_| OnceLock::new()).collect();
        let compiled = (0..=limits::RECURRENT_DEPTH).map(|_| OnceLock::new()).collect();
        let (building, patches, witnesses) = Default::default();
        let boxes = maps.len() * boxes_for_image(&components, sides.len());
        Ok(Self { components, sides, boxes, capacity, levels, building, compiled, patches, witnesses })
    }

    fn images_on<'a>(&'a self, level: &'a Level, cancel: &Cancel) -> Option<Images<'a>> {
        let slot = &self.compiled[level.depth as usize];
        if slot.get().is_none() {
            let maps = CompiledMaps::new(&self.components, &self.sides, level.depth, cancel);
            _ = slot.set(maps.filter(|_| !cancel.should_stop())?);
        }
        Some(Images::new(slot.get()?, level, cancel))
    }

    /// The sides of the `boxes` of each cell in turn.
    fn images(&self, level: &Level, cancel: &Cancel) -> Option<Vec<Interval>> {
        let (mut images, count) = (self.images_on(level, cancel)?, self.boxes * self.sides.len());
        let mut ranges = vec![Interval::ENTIRE; level.len() * count];
        level
            .positions()
            .zip(ranges.chunks_mut(count))
            .try_for_each(|(position, own)| images.of_cell(position, own))?;
        (!cancel.should_stop()).then_some(ranges)
    }

    /// The level after `coarser`.
    fn refine(&self, coarser: &Level, cancel: &Cancel) -> Option<&Level> {
        let build = || {
            if coarser.len() == 0 || coarser.len() << self.sides.len() > self.capacity {
                return None;
            }
            let candidates = coarser.subdivided(&self.sides);
            Some(candidates.retain(&on_cycles(&candidates, &self.spans(&candidates, cancel)?, cancel)?))
        };
        let slot = self.levels.get(coarser.depth as usize + 1)?;
        if slot.get().is_none() {
            let _turn = self.building.lock().unwrap_or_else(PoisonError::into_inner);
            if slot.get().is_none() && !cancel.should_stop() {
                // A level that a deadline may have cut off is not kept, so a later picture builds it in full.
                _ = slot.set(Some(build()).filter(|_| !cancel.should_stop())?);
            }
        }
        slot.get()?.as_ref()
    }

    /// For each of the `boxes` of each cell in turn, the part of the grid that it may touch.
    fn spans(&self, level: &Level, cancel: &Cancel) -> Option<Vec<IndexBox>> {
        let (boxes, is_whole) = (self.boxes, AtomicBool::new(true));
        // Each takes about the memory of a run of edges.
        (16 * level.len() * boxes <= limits::RECURRENT_EDGES).then_some(())?;
        let mut spans = vec![[[0; 2]; 3]; level.len() * boxes];
        let task = |(index, spans): (usize, &mut [IndexBox])| {
            let (mut images, mut ranges) =
                (self.images_on(level, cancel)?, vec![Interval::ENTIRE; boxes * self.sides.len()]);
            for (number, (position, spans)) in
                level.positions_from(index * CELLS_IN_TASK).zip(spans.chunks_mut(boxes)).enumerate()
            {
                (number % CELLS_UNTIMED != 0 || !cancel.should_stop()).then_some(())?;
                images.of_cell(position, &mut ranges)?;
                for (span, image) in spans.iter_mut().zip(ranges.chunks(self.sides.len())) {
                    *span = level.span(image.iter().copied()).unwrap_or(NOWHERE);
                }
            }
            Some(())
        };
        self.images_on(level, cancel)?;
        host::side_by_side(spans.chunks_mut(CELLS_IN_TASK * boxes).enumerate(), |own| {
            is_whole.fetch_and(task(own).is_some(), Ordering::Relaxed);
        });
        is_whole.into_inner().then_some(spans)
    }

    /// The levels from coarse to fine, for as long as each `wants_finer`.
    fn levels(&self, wants_finer: impl Fn(&Level) -> bool, cancel: &Cancel) -> impl Iterator<Item = &Level> {
        let root = self.levels[0].get_or_init(|| Some(Level::whole(&self.sides))).as_ref();
        // `successors` would look one level ahead, and so build it.
        let mut last: Option<&Level> = None;
        std::iter::from_fn(move || {
            last = match last {
                None => root,
                Some(level) if wants_finer(level) => self.refine(level, cancel),
                Some(_) => None,
            };
            last
        })
        .fuse()
    }
}

/// Marks the cells that lie on cycles, unless their edges are past the limit. The `core` is one vertex of the graph, after
/// those of all other cells.
fn on_cycles(level: &Level, spans: &[IndexBox], cancel: &Cancel) -> Option<Vec<bool>> {
    let lines = |[first, last]: [u32; 2]| f64::from(last - first + 1);
    let words: f64 = spans
        .iter()
        .copied()
        .filter(is_somewhere)
        .map(|[xs, ys, zs]| (1.0 + lines(xs) / 64.0) * lines(ys) * lines(zs))
        .sum();
    let core = (4.0 * words <= limits::RECURRENT_EDGES as f64).then(|| Core::find(level, spans, cancel)).flatten();
    let mut is_kept: Vec<bool> =
        level.positions().map(|position| core.as_ref().is_some_and(|core| core.members.has(position))).collect();
    let others = level.retain(&Vec::from_iter(is_kept.iter().map(|is_member| !is_member)));
    let (mut graph, mut row, last) = (CellGraph::with_capacity(others.len() + 1), 0, others.len() as u32);
    for (number, (spans, _)) in spans.chunks(spans.len() / level.len()).zip(&is_kept).filter(|own| !own.1).enumerate() {
        for span in spans.iter().copied().filter(is_somewhere) {
            row = others.first_row(span, row);
            others.runs(span, row).for_each(|(_, targets)| graph.add_edges(targets));
            if core.as_ref().is_some_and(|core| core.members.meets(span)) {
                graph.add_edges(last..last + 1);
            }
        }
        graph.end_vertex();
        if graph.is_over_limit() || (number % CELLS_UNTIMED == 0 && cancel.should_stop()) {
            return None;
        }
    }
    for (number, position) in (0..).zip(others.positions()) {
        if core.as_ref().is_some_and(|core| core.reached.has(position)) {
            graph.add_edges(number..number + 1);
        }
    }
    graph.end_vertex();
    is_kept.iter_mut().filter(|own| !**own).zip(graph.on_cycles()).for_each(|(own, is_on_cycle)| *own = is_on_cycle);
    Some(is_kept)
}
