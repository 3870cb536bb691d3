//! Branch and bound for the distances from many cells, which measures each piece from all of them at once.

use std::collections::BinaryHeap;

use super::Ranked;
use super::distance::{diagonal, root_above, root_below};
use crate::base::budget::Budget;
use crate::families::ifs::tree::{Extent, Tree, lanes};
use crate::graph::dag::BLOCK_CELLS;
use crate::math::num::Interval;

/// A number for each cell. Loops over these become vector instructions.
type ForCells = [f64; BLOCK_CELLS];

/// It holds the squares of distances.
pub(super) struct JointSearch<const N: usize> {
    count: usize,
    low: [ForCells; N],
    high: [ForCells; N],
    /// Some witness may be as near as `nearest`, and one is within `upper` of every point.
    nearest: ForCells,
    upper: ForCells,
    /// A piece is set aside if it is this far from every cell. All such pieces are past `lower`.
    enough: ForCells,
    lower: ForCells,
}

#[inline(always)]
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl<const N: usize> JointSearch<N> {
    pub fn new() -> Self {
        let (ends, far) = ([[0.0; BLOCK_CELLS]; N], [f64::INFINITY; BLOCK_CELLS]);
        Self { count: 0, low: ends, high: ends, nearest: far, upper: far, enough: far, lower: far }
    }

    pub fn add(&mut self, cell: &Extent<N>) {
        for axis in 0..N {
            (self.low[axis][self.count], self.high[axis][self.count]) = (cell.low[axis], cell.high[axis]);
        }
        self.count += 1;
    }

    #[inline(always)]
    fn square_gap(&self, cell: usize, to: &Extent<N>) -> f64 {
        let mut sum = 0.0;
        for axis in 0..N {
            let side =
                greater(greater(self.low[axis][cell] - to.high[axis], to.low[axis] - self.high[axis][cell]), 0.0);
            sum += side * side;
        }
        sum
    }

    /// The square of its distance from the nearest cell that needs it, if any does.
    fn need(&self, piece: &Extent<N>) -> Option<f64> {
        // Floats that are not negative have the order of their bits, whose least the compiler may find in any order.
        let mut least = i64::MAX;
        for cell in 0..self.count.min(BLOCK_CELLS) {
            let square = self.square_gap(cell, piece);
            least = least.min(if square < self.enough[cell] { square.to_bits() as i64 } else { i64::MAX });
        }
        (least < i64::MAX).then(|| f64::from_bits(least as u64))
    }

    fn set_aside(&mut self, piece: &Extent<N>) {
        for cell in 0..self.count.min(BLOCK_CELLS) {
            self.lower[cell] = lesser(self.square_gap(cell, piece), self.lower[cell]);
        }
    }

    fn take_witness(&mut self, witness: &Extent<N>) {
        // A witness that is a large box may be anywhere in that.
        let doubt = diagonal(witness) * diagonal(witness);
        for cell in 0..self.count.min(BLOCK_CELLS) {
            let mut sum = 0.0;
            for axis in 0..N {
                let side =
                    greater(self.high[axis][cell] - witness.low[axis], witness.high[axis] - self.low[axis][cell]);
                sum += side * side;
            }
            self.upper[cell] = lesser(sum, self.upper[cell]);
            self.nearest[cell] = lesser(self.square_gap(cell, witness) + doubt, self.nearest[cell]);
        }
    }

    /// Splits the nearest piece that some cell needs, until there is none or the budget ends.
    pub fn run<T: Tree<N>>(&mut self, tree: &T, pieces: &[T::Piece], tolerance: f64, mut budget: Budget) {
        let ranked = |item: T::Piece, need: f64| Ranked { rank: [-need, -diagonal(&tree.extent(&item))], item };
        let mut heap: BinaryHeap<_> =
            pieces.iter().map(|piece| ranked(piece.clone(), self.need(&tree.extent(piece)).unwrap_or(0.0))).collect();
        while let Some(Ranked { item: piece, .. }) = heap.pop() {
            let extent = tree.extent(&piece);
            if budget.is_exhausted() || self.need(&extent).is_none() || !budget.spend(1) {
                self.set_aside(&extent);
                continue;
            }
            let children = tree.children(&piece);
            lanes(children.witnessed).for_each(|lane| self.take_witness(&children.witnesses.get(lane)));
            for cell in 0..self.count.min(BLOCK_CELLS) {
                let reach = greater(self.nearest[cell].sqrt() - tolerance, 0.0);
                self.enough[cell] = reach * reach;
            }
            let is_last = tree.is_spent(&piece) || diagonal(&extent) < tolerance / 4.0;
            for lane in lanes(children.present) {
                match self.need(&children.extents.get(lane)).filter(|_| !is_last) {
                    Some(need) => heap.push(ranked(tree.child(&piece, lane), need)),
                    None => self.set_aside(&children.extents.get(lane)),
                }
            }
        }
    }

    /// Encloses the distances from the cell that was added in this place, if they were found to the tolerance.
    pub fn range(&self, cell: usize) -> Option<Interval> {
        let upper = root_above::<N>(self.upper[cell]);
        let lower = root_below::<N>(self.lower[cell]).min(upper).min(f64::MAX);
        (self.lower[cell] >= self.enough[cell]).then(|| Interval::new(lower, upper))
    }
}
