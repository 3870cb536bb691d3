//! Boxes around the images of a level's cells.

use std::iter::zip;

use super::level::{Level, Position};
use crate::base::budget::Cancel;
use crate::engine::tape::{Frame, Machine, Pass, Tape};
use crate::graph::dag::{Boxes, Node};
use crate::graph::eval::Evaluator;
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// The terms of an infinite series in a map that the scalar evaluator sums for one cell.
pub(super) const SERIES_TERMS: u64 = 64;

/// The maps, compiled for the cells of one depth.
///
/// Tapes evaluate 8×8 cells at a time. They give up where a map may be undefined, and the scalar evaluator takes over.
pub(super) struct CompiledMaps {
    tapes: Vec<Tape>,
    evaluator: Evaluator,
}

pub(super) struct Images<'a> {
    level: &'a Level,
    tapes: &'a [Tape],
    machine: Machine,
    evaluator: Evaluator,
    /// The rows whose blocks are kept, as their z and an eighth of their y.
    band: [u32; 2],
    /// An eighth of the x of each block that is kept, in order, and where its components start in `values`.
    blocks: Vec<(u32, usize)>,
    values: Vec<Boxes>,
}

impl CompiledMaps {
    /// The `components` of the maps are fields in the coordinates.
    pub fn new(components: &[Node], sides: &[Interval], depth: u32, cancel: &Cancel) -> Option<Self> {
        let ends = |side: &Interval| Some([Rational::from_f64(side.lo())?, Rational::from_f64(side.hi())?]);
        let mut ends: Vec<_> = sides.iter().map(ends).collect::<Option<_>>()?;
        ends.resize(ends.len().max(2), [Rational::zero(), Rational::one()]);
        let frame = Frame::aligned(&ends, &[1 << depth; 3], 0);
        let tapes = components.iter().map(|field| Tape::of_field(field, &frame, cancel).ok());
        let evaluator = Evaluator::new(components, &Node::coordinates(sides.len())).ok()?;
        Some(Self { tapes: tapes.collect::<Option<_>>()?, evaluator: evaluator.with_max_terms(SERIES_TERMS) })
    }
}

impl<'a> Images<'a> {
    pub fn new(maps: &'a CompiledMaps, level: &'a Level, cancel: &Cancel) -> Self {
        Self {
            level,
            tapes: &maps.tapes,
            machine: Machine::default(),
            evaluator: maps.evaluator.clone().with_cancel(cancel),
            band: [0; 2],
            blocks: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Encloses each component over a cell. Cells should come in their order.
    pub fn of_cell(&mut self, position: Position, ranges: &mut [Interval]) -> Option<()> {
        let start = self.block(position);
        let cell = (8 * (position.y % 8) + position.x % 8) as usize;
        zip(&mut *ranges, &self.values[start..]).for_each(|(range, boxes)| *range = boxes.get(cell));
        if !ranges.iter().all(|range| range.is_bounded()) {
            let inputs: Vec<_> =
                self.level.cell(position).map(|side| Scalar::new(side, Decoration::Continuous)).collect();
            zip(ranges, self.evaluator.numbers(&inputs).ok()?).for_each(|(range, value)| *range = value.to_interval());
        }
        Some(())
    }

    fn block(&mut self, Position { x, y, z }: Position) -> usize {
        if self.band != [z, y / 8] {
            self.band = [z, y / 8];
            self.blocks.clear();
            self.values.clear();
        }
        let place = self.blocks.binary_search_by_key(&(x / 8), |block| block.0).unwrap_or_else(|place| {
            self.blocks.insert(place, (x / 8, self.values.len()));
            let mut pass = Pass::new([x, y].map(|index| f64::from(index / 8 * 8)), 0);
            if self.level.axes.len() == 3 {
                pass.depth = Interval::new(z.into(), (z + 1).into());
            }
            for tape in self.tapes {
                self.machine.values(tape, &pass, 1, None, |_, boxes| self.values.push(boxes.clone()));
            }
            place
        });
        self.blocks[place].1
    }
}
