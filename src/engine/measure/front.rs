//! Distances from boxes to the few cells of a cover that matter to them.

use super::gaps::{Corners, Ends, corners, gap, rounded_down, rounded_up, smaller, swapped, total_gap};
use super::slopes::Sides;
use crate::graph::dag::{Block, Boxes, set_bits};
use crate::math::num::Interval;

/// What a cover says about the nearest points of some region.
pub(super) struct Front {
    /// The nearest point of the shape is no nearer than all of these.
    pub possible: Vec<Corners>,
    /// Boxes within the shape, and, with their ends swapped, boxes that hold a point of it.
    pub proved: Vec<Corners>,
    /// The shape may go on anywhere outside this box.
    pub horizon: Option<Sides>,
}

impl Front {
    /// Encloses the distances from a box within the region.
    pub fn range(&self, cell: &[Interval]) -> Interval {
        let least =
            |from: Corners, to: &[Corners]| to.iter().map(|to| total_gap(&from, to)).fold(f64::INFINITY, smaller);
        self.enclose(cell, least(swapped(&corners(cell)), &self.possible), least(corners(cell), &self.proved))
    }

    /// The same for the wanted cells of a grid, which share the work on each row and column.
    pub fn grid_ranges(&self, block: &Block<'_>, ranges: &mut Boxes) {
        let (mut columns, mut rows, mut depth) = ([[0.0; 2]; 8], [[0.0; 2]; 8], [0.0; 2]);
        for index in set_bits(block.wanted) {
            [columns[index % 8], rows[index / 8], depth] = corners(&Boxes::cell(block.outer, index));
        }
        let swap = |[lo, hi]: Ends| [hi, lo];
        let lo = least_gaps(columns.map(swap), rows.map(swap), swap(depth), &self.possible);
        let hi = least_gaps(columns, rows, depth, &self.proved);
        for (index, row, column) in set_bits(block.wanted).map(|index| (index, index / 8, index % 8)) {
            ranges.set(index, self.enclose(&Boxes::cell(block.outer, index), lo[row][column], hi[row][column]));
        }
    }

    /// From the computed squares of the two ends.
    fn enclose(&self, cell: &[Interval], lo: f64, hi: f64) -> Interval {
        let holds =
            |own: &Corners| own.iter().zip(corners(cell)).all(|(own, side)| own[0] <= side[0] && side[1] <= own[1]);
        if hi == 0.0 && self.proved.iter().any(holds) {
            return Interval::ZERO;
        }
        let range = Interval::new(rounded_down(lo.min(hi)), rounded_up(hi)).sqrt();
        let Some(horizon) = &self.horizon else { return range };
        let room = |(side, whole): (&Interval, &Interval)| smaller(side.lo() - whole.lo(), whole.hi() - side.hi());
        let room = cell.iter().zip(horizon).map(room).fold(f64::INFINITY, smaller);
        Interval::new(rounded_down(room).min(range.lo()), range.hi())
    }
}

fn least_gaps(columns: [Ends; 8], rows: [Ends; 8], depth: Ends, targets: &[Corners]) -> [[f64; 8]; 8] {
    let mut least = [[f64::INFINITY; 8]; 8];
    for [x, y, z] in targets {
        let (across, deep) = (columns.map(|column| gap(column, *x)), gap(depth, *z));
        for (row, least) in rows.iter().zip(&mut least) {
            let rest = gap(*row, *y) + deep;
            for (least, across) in least.iter_mut().zip(&across) {
                *least = smaller(*least, across + rest);
            }
        }
    }
    least
}
