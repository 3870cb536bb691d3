//! The distances from many neighbouring cells at once.
//!
//! The square of a distance is the least of |p − a|² over the set's points a. So for any point w, |p − w|² less that
//! square is a maximum of affine functions of p. That is convex, and over a box it is greatest at a corner. Searches from
//! the corners of a block therefore bound the distance from below in all of it, and their witnesses bound it from above.
//! The two bounds meet wherever the nearest points lie close together, as seen from the block. A block near the set shares a
//! `joint` search instead. The cells that are left are tried in smaller groups, and at last one by one.

use std::array::from_fn;

use smallvec::SmallVec;

use super::distance::{Nearest, farthest, gap, nearest, pieces_near};
use super::joint::JointSearch;
use crate::base::budget::Budget;
use crate::base::limits::ATTRACTOR_CELL_SPLITS;
use crate::families::ifs::tree::{Extent, Tree};
use crate::graph::dag::Boxes;
use crate::math::num::Interval;

/// A group is worth the searches from its corners if it has this many cells for each.
const CELLS_FOR_A_CORNER: usize = 2;
/// So few cells are searched from one by one.
const FEW_CELLS: usize = 2;
/// A joint search needs so many cells, and gets so many splits for each.
const JOINT_CELLS: usize = 8;
const JOINT_SPLITS: u64 = 4;
const SPLITS: u64 = ATTRACTOR_CELL_SPLITS / 8;

/// A bounded cell, and its number in the block.
pub(in crate::families::ifs) type NumberedCell<const N: usize> = (usize, Extent<N>);

/// Encloses the distances from each cell, aiming at a lower end within `tolerance` of the least.
pub(in crate::families::ifs) fn distances<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    cells: &mut [NumberedCell<N>],
    tolerance: f64,
    ranges: &mut Boxes,
) {
    let Some(region) = hull(cells) else { return };
    let axes: SmallVec<[usize; 3]> = (0..N).filter(|&axis| region.width(axis) > 0.0).collect();
    let is_worthy = |count: usize| count >= CELLS_FOR_A_CORNER << axes.len();
    let one_by_one = |pieces: &[T::Piece], cells: &[NumberedCell<N>], ranges: &mut Boxes| {
        for (index, cell) in cells {
            ranges.set(*index, nearest(tree, pieces, cell, tolerance, &mut Budget::new(SPLITS)).range);
        }
    };
    if cells.len() <= FEW_CELLS {
        return one_by_one(pieces, cells, ranges);
    }
    let (pieces, least) = pieces_near(tree, pieces, &region, region.longest_side() / 2.0);
    // A survey's bounds differ by up to the square of the region's size over the distance.
    let is_far = region.longest_side() * region.longest_side() < 8.0 * tolerance * least;
    let is_surveyed = is_far && is_worthy(cells.len());
    let mut cells = match is_surveyed.then(|| Survey::new(tree, &pieces, &region, &axes, tolerance)).flatten() {
        Some(survey) => unsettled(cells, ranges, |_, cell| survey.range(cell, tolerance)),
        None => cells,
    };
    if cells.len() >= JOINT_CELLS {
        let mut search = JointSearch::new();
        cells.iter().for_each(|(_, cell)| search.add(cell));
        search.run(tree, &pieces, tolerance, Budget::new(JOINT_SPLITS * cells.len() as u64));
        cells = unsettled(cells, ranges, |position, _| search.range(position));
    }
    if !is_worthy(cells.len() / 3) {
        return one_by_one(&pieces, cells, ranges);
    }
    for quarter in halves(cells).into_iter().flat_map(halves) {
        distances(tree, &pieces, quarter, tolerance, ranges);
    }
}

/// Sets the range of each cell that has one, given its place among them, and returns the others.
fn unsettled<'a, const N: usize>(
    cells: &'a mut [NumberedCell<N>],
    ranges: &mut Boxes,
    range: impl Fn(usize, &Extent<N>) -> Option<Interval>,
) -> &'a mut [NumberedCell<N>] {
    let mut open = 0;
    for position in 0..cells.len() {
        match range(position, &cells[position].1) {
            Some(range) => ranges.set(cells[position].0, range),
            None => {
                cells.swap(open, position);
                open += 1;
            }
        }
    }
    &mut cells[..open]
}

/// Some cells, parted across their longest side.
fn halves<const N: usize>(cells: &mut [NumberedCell<N>]) -> [&mut [NumberedCell<N>]; 2] {
    let longest = hull(cells).and_then(|region| (0..N).max_by(|&a, &b| region.width(a).total_cmp(&region.width(b))));
    let (axis, half) = (longest.unwrap_or(0), cells.len() / 2);
    cells.select_nth_unstable_by(half, |a, b| a.1.low[axis].total_cmp(&b.1.low[axis]));
    cells.split_at_mut(half).into()
}

fn hull<const N: usize>(cells: &[NumberedCell<N>]) -> Option<Extent<N>> {
    cells.iter().map(|(_, cell)| *cell).reduce(|a, b| Extent {
        low: from_fn(|axis| a.low[axis].min(b.low[axis])),
        high: from_fn(|axis| a.high[axis].max(b.high[axis])),
    })
}

/// What the corners of a region tell of the distances within it.
struct Survey<const N: usize> {
    witnesses: SmallVec<[Extent<N>; 8]>,
    /// The square of the distance from p is at least that from p to `focus`, less `excess`.
    focus: Extent<N>,
    excess: f64,
}

impl<const N: usize> Survey<N> {
    fn new<T: Tree<N>>(
        tree: &T,
        pieces: &[T::Piece],
        region: &Extent<N>,
        axes: &[usize],
        tolerance: f64,
    ) -> Option<Self> {
        let (mut corners, mut witnesses) = (SmallVec::<[_; 8]>::new(), SmallVec::<[Extent<N>; 8]>::new());
        for ends in 0..1 << axes.len() {
            let mut at = region.low;
            (0..axes.len()).filter(|bit| ends >> bit & 1 == 1).for_each(|bit| at[axes[bit]] = region.high[axes[bit]]);
            let corner = Extent { low: at, high: at };
            let Nearest { range, witness } = nearest(tree, pieces, &corner, tolerance / 2.0, &mut Budget::new(SPLITS));
            corners.push((corner, range.lo()));
            witnesses.push(witness?);
        }
        let middle =
            from_fn(|axis| witnesses.iter().map(|witness| witness.low[axis]).sum::<f64>() / witnesses.len() as f64);
        let focus = Extent { low: middle, high: middle };
        let excess = |(corner, least): &(Extent<N>, f64)| {
            (Interval::point(farthest(corner, &focus)).square() - Interval::point(*least).square()).hi()
        };
        Some(Self { excess: corners.iter().map(excess).fold(f64::MIN, f64::max), focus, witnesses })
    }

    /// Encloses the distances from a cell of the region, if that can be done to the tolerance.
    fn range(&self, cell: &Extent<N>, tolerance: f64) -> Option<Interval> {
        let square = Interval::point(gap(cell, &self.focus)).square() - Interval::point(self.excess);
        let lower = square.max(Interval::ZERO).sqrt().lo();
        let least = |to: fn(&Extent<N>, &Extent<N>) -> f64| {
            self.witnesses.iter().fold(f64::INFINITY, |least, witness| least.min(to(cell, witness)))
        };
        (least(gap) - lower <= tolerance).then(|| Interval::new(lower, least(farthest)))
    }
}
