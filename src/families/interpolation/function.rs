//! One component of an interpolant, as a function in the graph.

use std::fmt::Write;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::FxBuildHasher;

use super::Data;
use super::error::spell;
use crate::graph::dag::{BLOCK_CELLS, Block, Boxes, Function, Node, set_bits};
use crate::math::num::{Interval, Rational};

/// Points listed in a printed graph.
const DESCRIBED_POINTS: usize = 64;
/// Enough for the columns of a picture and their subdivisions.
const REMEMBERED_RANGES: usize = 1 << 16;

pub(super) struct Component {
    data: Arc<Data>,
    index: usize,
    codomain: Interval,
    /// Arguments and their ranges, by hash. A picture asks about each column once for every block in it.
    remembered: OnceLock<Vec<Mutex<[Interval; 2]>>>,
}

impl Component {
    pub fn new(data: Arc<Data>, index: usize) -> Self {
        Self { codomain: data.outline.range(index, Interval::ENTIRE), data, index, remembered: OnceLock::new() }
    }

    fn remembered_range(&self, argument: Interval) -> Interval {
        let blank = || (0..REMEMBERED_RANGES).map(|_| Mutex::new([Interval::EMPTY; 2])).collect();
        let slot = &self.remembered.get_or_init(blank)[FxBuildHasher.hash_one(argument) as usize % REMEMBERED_RANGES];
        let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if slot[0] != argument {
            *slot = [argument, self.range(&[argument])];
        }
        slot[1]
    }
}

impl Function for Component {
    fn describe(&self) -> String {
        let data = &self.data;
        let list = |numbers: &[Node]| numbers.iter().map(spell).collect::<Vec<_>>().join(", ");
        let mut text = format!("interpolant of {} points", data.abscissae.len());
        if data.outline.width() > 1 {
            let _ = write!(text, ", component {}", self.index);
        }
        for (row, abscissa) in data.abscissae.iter().enumerate().take(DESCRIBED_POINTS) {
            let _ = write!(text, "\n({}, {})", spell(abscissa), list(data.values.row(row)));
            if row < data.pieces() {
                let _ = write!(text, " then factor {}", list(data.factor(row).entries()));
            }
        }
        if data.abscissae.len() > DESCRIBED_POINTS {
            let _ = write!(text, "\nand {} more", data.abscissae.len() - DESCRIBED_POINTS);
        }
        text
    }

    fn codomain(&self) -> Interval {
        self.codomain
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        self.data.outline.range(self.index, arguments[0]).intersect(self.codomain)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        // The argument is most often the same down each column.
        let mut columns = [[Interval::EMPTY; 2]; BLOCK_CELLS.isqrt()];
        for cell in set_bits(block.wanted) {
            let (argument, column) = (block.outer[0].get(cell), &mut columns[cell % BLOCK_CELLS.isqrt()]);
            if column[0] != argument {
                *column = [argument, self.remembered_range(argument)];
            }
            ranges.set(cell, column[1]);
        }
    }

    fn peaks(&self, argument: Interval) -> Option<[f64; 2]> {
        self.data.outline.peaks(self.index, argument)
    }

    fn precise_range(&self, arguments: &[[Rational; 2]], bits: usize) -> Option<[Rational; 2]> {
        self.data.precise_range(self.index, &arguments[0], bits)
    }
}
