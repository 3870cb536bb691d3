//! The questions that can be put to any [tree of pieces](super::tree::Tree).
//!
//! Each starts from a list of pieces that together hold the part of the attractor that matters. Each has a budget of
//! splits, and answers less exactly when that ends.

mod bounds;
mod cell;
mod copies;
mod distance;
mod field;
mod grid;
mod joint;
mod raster;

use std::collections::VecDeque;

pub(super) use bounds::extremes;
pub(super) use cell::classify;
pub(super) use distance::{nearest, pieces_near};
pub(super) use field::distances;
pub(super) use raster::classify_grid;

use super::tree::{Extent, Extents, Tree, lanes};
use crate::graph::dag::{Block, set_bits};
use crate::math::num::Interval;

/// Pieces are split for a region until they are this share of it, or this many.
const SHARE_OF_REGION: f64 = 0.5;
const MOST_INHERITED: usize = 96;
/// Splits to spend on better witnesses, once the pieces' end of an enclosure can improve no more.
const SPARE_SPLITS: u32 = 512;

/// Pieces that hold all of the attractor that lies in `region`.
pub(super) fn pieces_within<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    region: &Extent<N>,
) -> Vec<T::Piece> {
    let resolution = region.resolution(SHARE_OF_REGION);
    let meeting = pieces.iter().filter(|piece| tree.extent(piece).meets(region));
    let is_fine = |piece: &T::Piece| tree.extent(piece).fits(&resolution) || tree.is_shape(piece);
    split_coarse(tree, meeting, [MOST_INHERITED, 16 * MOST_INHERITED], is_fine, |children| children.meeting(region, 0))
}

/// Splits pieces, breadth first, and keeps the children in the mask `wanted`, until all are fine or a limit is reached.
fn split_coarse<'a, const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: impl Iterator<Item = &'a T::Piece>,
    [most_pieces, most_steps]: [usize; 2],
    is_fine: impl Fn(&T::Piece) -> bool,
    wanted: impl Fn(&Extents<N>) -> u8,
) -> Vec<T::Piece> {
    let (mut pending, mut kept) = (VecDeque::from_iter(pieces.cloned()), Vec::new());
    for _ in 0..most_steps {
        let has_room = kept.len() + pending.len() < most_pieces;
        let Some(piece) = has_room.then(|| pending.pop_front()).flatten() else { break };
        if is_fine(&piece) || tree.is_spent(&piece) {
            kept.push(piece);
        } else {
            let children = tree.children(&piece);
            pending.extend(lanes(children.present & wanted(&children.extents)).map(|lane| tree.child(&piece, lane)));
        }
    }
    kept.extend(pending);
    kept
}

/// A box around the wanted cells of a block.
pub(super) fn hull<const N: usize>(block: &Block<'_>, spare: Interval) -> Extent<N> {
    // In a grid, one wanted cell from each outermost row and column is enough.
    let columns = block.wanted.to_le_bytes().iter().fold(0, |all, row| all | row);
    let in_column = |column: u32| block.wanted & 0x0101_0101_0101_0101 << column;
    let outermost =
        || [block.wanted, 1 << block.wanted.ilog2(), in_column(columns.trailing_zeros()), in_column(columns.ilog2())];
    let lowest_of_each = |masks: [u64; 4]| masks.iter().fold(0, |all, mask| all | mask & mask.wrapping_neg());
    let cells = if block.is_grid && columns != 0 { lowest_of_each(outermost()) } else { block.wanted };
    let mut hull = Extent::new(&[], spare);
    for (axis, boxes) in block.outer.iter().enumerate() {
        hull.low[axis] = set_bits(cells).map(|index| boxes.lo[index]).fold(f64::INFINITY, f64::min);
        hull.high[axis] = set_bits(cells).map(|index| boxes.hi[index]).fold(f64::NEG_INFINITY, f64::max);
    }
    hull
}

/// An entry of a heap that gives the greatest `rank` first.
pub(super) struct Ranked<T> {
    pub rank: [f64; 2],
    pub item: T,
}

impl<T> Ord for Ranked<T> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.rank[0].total_cmp(&other.rank[0]).then(self.rank[1].total_cmp(&other.rank[1]))
    }
}

impl<T> PartialOrd for Ranked<T> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> PartialEq for Ranked<T> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T> Eq for Ranked<T> {}
