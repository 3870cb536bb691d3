//! Boxes around the images of a level's cells.

use std::iter::zip;

use super::level::{Level, Position};
use crate::base::budget::{Budget, Cancel};
use crate::engine::tape::{Frame, Machine, Pass, Tape};
use crate::graph::dag::{Boxes, Node, postorder};
use crate::graph::eval::{Branching, Evaluator};
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// The terms of an infinite series in a map that the scalar evaluator sums for one cell.
pub(super) const SERIES_TERMS: u64 = 64;
/// An image may lie across a jump if it is more cells wide than this.
const WIDE: f64 = 4.0;
/// The sides of jumps to follow for one run of cells.
const CASES: u64 = 1 << 14;

/// How many boxes hold the image of a cell under each map. One box around both sides of a jump would link the cell to all
/// that lies between them.
pub(super) fn boxes_for_image(components: &[Node], dimension: usize) -> usize {
    if postorder(components).iter().any(Branching::follows) { 2 * dimension.min(2) } else { 1 }
}

/// The maps, compiled for the cells of one depth.
///
/// Tapes evaluate 8×8 cells at a time. They give up where a map may be undefined, and the scalar evaluator takes over.
pub(super) struct CompiledMaps {
    tapes: Vec<Tape>,
    evaluator: Evaluator,
    /// For maps that may jump.
    branching: Option<Branching>,
}

pub(super) struct Images<'a> {
    level: &'a Level,
    tapes: &'a [Tape],
    machine: Machine,
    evaluator: Evaluator,
    branching: Option<Branching>,
    cases: Budget,
    /// The rows whose blocks are kept, as their z and an eighth of their y.
    band: [u32; 2],
    /// An eighth of the x of each block that is kept, in order, and where its components start in `values`.
    blocks: Vec<(u32, usize)>,
    values: Vec<Boxes>,
}

impl CompiledMaps {
    /// The `components` of the maps are fields in the coordinates.
    pub fn new(components: &[Node], sides: &[Interval], depth: u32, cancel: &Cancel) -> Option<Self> {
        let mut ends: Vec<_> = sides.iter().copied().map(exact_ends).collect::<Option<_>>()?;
        ends.resize(ends.len().max(2), [Rational::zero(), Rational::one()]);
        let frame = Frame::aligned(&ends, &[1 << depth; 3], 0);
        let tapes = components.iter().map(|field| Tape::of_field(field, &frame, cancel).ok());
        let evaluator = Evaluator::new(components, &Node::coordinates(sides.len())).ok()?;
        let branching = (boxes_for_image(components, sides.len()) > 1)
            .then(|| Branching::new(components, sides.len(), SERIES_TERMS, Cancel::never()).ok())
            .flatten();
        Some(Self {
            tapes: tapes.collect::<Option<_>>()?,
            evaluator: evaluator.with_max_terms(SERIES_TERMS),
            branching,
        })
    }
}

impl<'a> Images<'a> {
    pub fn new(maps: &'a CompiledMaps, level: &'a Level, cancel: &Cancel) -> Self {
        Self {
            level,
            tapes: &maps.tapes,
            machine: Machine::default(),
            evaluator: maps.evaluator.clone().with_cancel(cancel),
            branching: maps.branching.clone(),
            cases: Budget::until(CASES, cancel),
            band: [0; 2],
            blocks: Vec::new(),
            values: Vec::new(),
        }
    }

    /// Fills `all` with the first box of each map's image of a cell, then with the second, and so on. Spare boxes are empty.
    /// Cells should come in their order.
    pub fn of_cell(&mut self, position: Position, all: &mut [Interval]) -> Option<()> {
        let (ranges, spare) = all.split_at_mut(self.tapes.len());
        let start = self.block(position);
        let cell = (8 * (position.y % 8) + position.x % 8) as usize;
        zip(&mut *ranges, &self.values[start..]).for_each(|(range, boxes)| *range = boxes.get(cell));
        spare.fill(Interval::EMPTY);
        let is_wide = || {
            self.level.cell(position).enumerate().any(|(axis, side)| {
                ranges[axis..].iter().step_by(self.level.axes.len()).any(|range| range.width() > WIDE * side.width())
            })
        };
        let may_jump = self.branching.is_some() && !self.cases.is_exhausted() && is_wide();
        if may_jump || !ranges.iter().all(|range| range.is_bounded()) {
            let inputs: Vec<_> =
                self.level.cell(position).map(|side| Scalar::new(side, Decoration::Continuous)).collect();
            let values = self.evaluator.numbers(&inputs).ok()?;
            for (range, value) in zip(ranges, &values).filter(|(range, _)| !range.is_bounded()) {
                *range = value.to_interval();
            }
            if values.iter().any(|value| value.decoration() != Decoration::Continuous) {
                self.part_at_jumps(position, all);
            }
        }
        Some(())
    }

    /// Replaces the first boxes by those of each side of the jumps, if these can be followed.
    fn part_at_jumps(&mut self, position: Position, all: &mut [Interval]) -> Option<()> {
        let branching = self.branching.as_mut()?;
        let cell: Vec<_> = self.level.cell(position).map(exact_ends).collect::<Option<_>>()?;
        let (cases, count, dimension) = (branching.ranges(&cell, &mut self.cases)?, self.tapes.len(), cell.len());
        let wholes = all[..count].to_vec();
        all.fill(Interval::EMPTY);
        for (case, first) in cases.iter().flat_map(|case| (0..count).step_by(dimension).map(move |at| (case, at))) {
            let image = Vec::from_iter((first..first + dimension).map(|at| case[at].intersect(wholes[at])));
            if image.iter().any(|side| side.is_empty()) {
                continue;
            }
            let has_room = |&start: &usize| {
                all[start].is_empty() || zip(&all[start..], &image).all(|(own, side)| !own.intersect(*side).is_empty())
            };
            let start = (first..all.len()).step_by(count).find(has_room).unwrap_or(first);
            zip(&mut all[start..], image).for_each(|(own, side)| *own = own.hull(side));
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

fn exact_ends(side: Interval) -> Option<[Rational; 2]> {
    Some([Rational::from_f64(side.lo())?, Rational::from_f64(side.hi())?])
}
