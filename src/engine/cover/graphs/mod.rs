//! Comparisons that can be solved for one coordinate, such as `y == f(x)` and `x < f(y)`.
//!
//! All pixels of a column then ask about the same values of f. So `column` searches it once, in one dimension, where
//! the work that would halve a pixel N times along each axis halves it 2N times.

mod column;

use std::array::from_fn;
use std::slice;

use self::column::Graph;
use super::{Grid, bitboard};
use crate::base::budget::Cancel;
use crate::engine::tape::{Machine, Pass, Tape};
use crate::graph::dag::{Node, Op, Verdict};

/// Only this many of a shape's set operations and comparisons are looked into.
const MAX_PARTS: u32 = 32;

/// A shape, taken apart down to its graphs.
pub(super) enum Graphs {
    Graph(Box<Graph>),
    /// A part without any. Absent if it is too slow to ask again.
    Other(Option<Tape>),
    Not(Box<Self>),
    And(Box<[Self; 2]>),
}

impl Graphs {
    /// None if the shape has no graph.
    pub fn of(shape: &Node, grid: &Grid, refine: u32, cancel: &Cancel) -> Option<Self> {
        Self::within(shape, grid, refine, cancel, &mut { MAX_PARTS })
    }

    fn within(shape: &Node, grid: &Grid, refine: u32, cancel: &Cancel, parts_left: &mut u32) -> Option<Self> {
        *parts_left = parts_left.checked_sub(1)?;
        let not = |part: Self| Self::Not(Box::new(part));
        let mut search = |part: &Node| Self::within(part, grid, refine, cancel, parts_left);
        match (shape.op(), shape.children()) {
            (Op::Not, [part]) => search(part).map(not),
            (op @ (Op::And | Op::Or), [left, right]) => {
                let found = [left, right].map(|part| (search(part), part));
                if found.iter().all(|(graphs, _)| graphs.is_none()) {
                    return None;
                }
                let other = |part| Tape::of_shape(part, &grid.frame(0), cancel).ok().filter(|tape| !tape.has_sets());
                let parts = found.map(|(graphs, part)| graphs.unwrap_or_else(|| Self::Other(other(part))));
                Some(match op {
                    Op::And => Self::And(Box::new(parts)),
                    _ => not(Self::And(Box::new(parts.map(not)))),
                })
            }
            (Op::Compare(relation), [left, right]) if !shape.is_vague() => [1, 0].into_iter().find_map(|axis| {
                let form = (left - right).affine_form(slice::from_ref(&Node::coordinate(axis)))?;
                let graph = Graph::new(&form.coefficients[0], &form.constant, *relation, axis, grid, refine, cancel);
                let is_whole = *parts_left + 1 == MAX_PARTS;
                graph.filter(|graph| is_whole || !graph.is_long_orbit()).map(|graph| Self::Graph(Box::new(graph)))
            }),
            _ => None,
        }
    }

    /// Whether the shape is a single graph.
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Graph(_))
    }

    /// Classifies the `wanted` pixels of the tile at `position`. Each "all" comes with its "some".
    pub fn tile(
        &self,
        machine: &mut Machine,
        position: [u32; 2],
        wanted: &[u64; 64],
        cancel: &Cancel,
    ) -> [Verdict<u64>; 64] {
        let mut verdicts = [Verdict::default(); 64];
        match self {
            Self::Graph(graph) => {
                let Some(strip) = graph.strip(machine, position[1 - graph.axis], cancel) else { return verdicts };
                for (block, pixel) in bitboard::cells(wanted) {
                    let offset = bitboard::offset(block, pixel);
                    let row = position[graph.axis] + offset[graph.axis];
                    verdicts[block].set(pixel, graph.classify(&strip[offset[1 - graph.axis] as usize], row));
                }
            }
            Self::Other(None) => {}
            Self::Other(Some(tape)) => {
                let pass = Pass::new(position.map(f64::from), 0);
                machine.tile_of_sheets(tape, &pass, None, 1, |_, sheet| {
                    verdicts = from_fn(|block| {
                        let Verdict { all_in, all_out, .. } = sheet.block(block);
                        Verdict { all_in, all_out, some_in: all_in, some_out: all_out }
                    });
                });
            }
            Self::Not(part) => verdicts = part.tile(machine, position, wanted, cancel).map(negated),
            Self::And(parts) => {
                let [left, right] = parts.each_ref().map(|part| part.tile(machine, position, wanted, cancel));
                verdicts = from_fn(|block| {
                    let (left, right) = (left[block], right[block]);
                    Verdict {
                        all_in: left.all_in & right.all_in,
                        all_out: left.all_out | right.all_out,
                        some_in: (left.some_in & right.all_in) | (left.all_in & right.some_in),
                        some_out: left.some_out | right.some_out,
                    }
                });
            }
        }
        verdicts
    }
}

fn negated<Cells>(Verdict { all_in, all_out, some_in, some_out }: Verdict<Cells>) -> Verdict<Cells> {
    Verdict { all_in: all_out, all_out: all_in, some_in: some_out, some_out: some_in }
}
