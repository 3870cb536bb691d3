//! Covers of the chain-recurrent set of any maps within a box.
//!
//! The box is cut into cells, with an edge from each cell to every cell that its image may touch. A chain of small
//! enough jumps that returns to its start follows a cycle of this graph, so the cells on no cycle hold no recurrent
//! point. The others are halved along each axis, and the test is repeated on them alone. Each such [`Level`] is built
//! when a question first needs it, and kept.

mod graph;
mod images;
mod level;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, OnceLock, PoisonError};

use self::graph::CellGraph;
use self::images::{Images, SERIES_TERMS};
use self::level::{Axis, IndexBox, Level, Position};
use super::Error;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Block, Boxes, Cell, Node, Set, Verdict, postorder, set_bits, to_text};
use crate::graph::eval::Evaluator;
use crate::math::num::Interval;

/// A level with no more cells than this is cheap to refine, so it is refined beyond the size of the question.
const FEW_CELLS: usize = 50_000;
/// The cells that are linked between two looks at the clock.
const CELLS_UNTIMED: usize = 64;

pub(crate) struct Recurrent {
    /// The components of each map in turn, as fields.
    components: Vec<Node>,
    sides: Vec<Interval>,
    /// The most cells that may be tested for one level.
    capacity: usize,
    /// By depth. `None` marks the first level that was over the limits.
    levels: Vec<OnceLock<Option<Level>>>,
    /// Held while a level is built.
    building: Mutex<()>,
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
        Ok(Self { components, sides, capacity, levels, building: Mutex::default() })
    }

    /// The level after `coarser`. It is built on one thread, since others may be waiting for it in the same pool.
    fn refine(&self, coarser: &Level, cancel: &Cancel) -> Option<&Level> {
        let build = || {
            if coarser.len() == 0 || coarser.len() << self.sides.len() > self.capacity {
                return None;
            }
            let candidates = coarser.subdivided(&self.sides);
            let keep = self.graph(&candidates, cancel)?.on_cycles();
            Some(candidates.retain(&keep))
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

    fn graph(&self, level: &Level, cancel: &Cancel) -> Option<CellGraph> {
        let mut images = Images::new(&self.components, &self.sides, level, cancel)?;
        let mut graph = CellGraph::with_capacity(level.len());
        let mut ranges = vec![Interval::ENTIRE; self.components.len()];
        let mut row = 0;
        for (number, position) in level.positions().enumerate() {
            images.of_cell(position, &mut ranges)?;
            for span in ranges.chunks(self.sides.len()).filter_map(|image| level.span(image.iter().copied())) {
                row = level.first_row(span, row);
                level.runs(span, row).for_each(|(_, targets)| graph.add_edges(targets));
            }
            graph.end_vertex();
            if graph.is_over_limit() || (number % CELLS_UNTIMED == 0 && cancel.should_stop()) {
                return None;
            }
        }
        Some(graph)
    }

    /// The levels that a question about boxes like this one may consult, from coarse to fine.
    fn levels_for(&self, question: &[Interval], cancel: &Cancel) -> impl Iterator<Item = &Level> {
        let shares = || question.iter().zip(&self.sides).map(|(side, whole)| side.width() / whole.width());
        let share = shares().fold(f64::INFINITY, f64::min).max(shares().fold(0.0, f64::max) / 8.0);
        // The cells of a level are closed, so a box is only clear of them if they are a good deal smaller than it.
        let wants_finer = move |level: &Level| {
            let margin = if level.len() <= FEW_CELLS { 3.0 } else { 0.375 };
            share * f64::from(1_u32 << level.depth) < margin
        };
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

impl Set for Recurrent {
    fn describe(&self) -> String {
        let sides = self.sides.iter().zip(["x", "y", "z"]);
        let sides: Vec<_> = sides.map(|(side, name)| format!("{name} = {}..{}", side.lo(), side.hi())).collect();
        let names = ["x'", "y'", "z'"][..self.sides.len()].iter().copied().cycle();
        let maps: Vec<_> = names.zip(self.components.iter().cloned()).collect();
        format!("recurrent set in {}\n{}", sides.join(", "), to_text(&maps).trim_end())
    }

    fn extent(&self) -> Vec<Interval> {
        self.sides.clone()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let all_out = self.levels_for(cell.outer, cell.cancel).any(|level| !level.touches(cell.outer));
        Verdict { all_out, ..Verdict::UNKNOWN }
    }

    fn classify_block(&self, block: &Block<'_>) -> Verdict<u64> {
        let Some(first) = set_bits(block.wanted).next() else { return Verdict::default() };
        let mut touched = 0;
        if !block.is_grid || self.sides.len() < 2 {
            for index in set_bits(block.wanted) {
                let outer = Boxes::cell(block.outer, index);
                touched |= u64::from(!self.classify(Cell { outer: &outer, inner: None, cancel: block.cancel }).all_out)
                    << index;
            }
        } else if let Some(level) = self.levels_for(&Boxes::cell(block.outer, first), block.cancel).last() {
            touched = touched_in_grid(level, block.outer, block.wanted);
        }
        Verdict { all_out: !touched, ..Verdict::default() }
    }
}

/// Goes once through the level's cells under a grid, in place of a search for each cell of the grid.
fn touched_in_grid(level: &Level, boxes: &[Boxes], wanted: u64) -> u64 {
    const FIRST_COLUMN: u64 = 0x0101_0101_0101_0101;
    const FIRST_ROW: u64 = 0xff;
    let lines = |axis: &Axis, boxes: &Boxes, masks: [u64; 8]| {
        masks.map(|mask| Some((axis.indices(boxes.get(set_bits(mask & wanted).next()?))?, mask)))
    };
    let columns = lines(&level.axes[0], &boxes[0], std::array::from_fn(|column| FIRST_COLUMN << column));
    let rows = lines(&level.axes[1], &boxes[1], std::array::from_fn(|row| FIRST_ROW << (8 * row)));
    let hull = |boxes: &Boxes| set_bits(wanted).fold(Interval::EMPTY, |hull, index| hull.hull(boxes.get(index)));
    let Some(span): Option<IndexBox> = level.span(boxes.iter().map(hull)) else { return 0 };
    let mut touched = 0;
    for (Position { y, .. }, cells) in level.runs(span, level.first_row(span, 0)) {
        let is_here = |line: &&([u32; 2], u64)| line.0[0] <= y && y <= line.0[1];
        let row = rows.iter().flatten().filter(is_here).fold(0, |all, line| all | line.1);
        for &(indices, column) in columns.iter().flatten() {
            if row & column & !touched != 0 && !level.columns_within(cells.clone(), indices).is_empty() {
                touched |= row & column;
            }
        }
    }
    touched
}
