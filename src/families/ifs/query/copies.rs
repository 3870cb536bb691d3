//! Comparing cells with the large copies of condensation sets, which alone can hold whole cells.

use std::collections::VecDeque;
use std::f64::consts::SQRT_2;

use crate::base::budget::Budget;
use crate::families::ifs::tree::{Extent, Extents, LANES, Sides, Tree, lanes};
use crate::graph::dag::Boxes;

/// Smaller copies are many, and hold few cells.
const LEAST_CELLS_ACROSS: f64 = 3.0;

/// A piece that has yet to be searched.
pub(super) struct Remnant<Piece> {
    pub piece: Piece,
    /// The cells that it may meet.
    pub cells: u64,
    /// Whether it is a copy whose edge passes through those cells, or very near.
    pub is_edge: bool,
}

/// Those of the `wanted` cells that lie within one copy. `near` gives the cells that may meet a box, or eight. `leave` gets pieces
/// that hold all of the attractor that lies in the other cells.
#[inline]
pub(super) fn filled<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    (boxes, wanted): (&[Boxes], u64),
    (near, near_each): (impl Fn(&Extent<N>) -> u64, impl Fn(&Extents<N>) -> [u64; LANES]),
    budget: &mut Budget,
    mut leave: impl FnMut(Remnant<T::Piece>),
) -> u64 {
    let one = Extent::<N>::of_cell(boxes, wanted.trailing_zeros() as usize);
    let has_large_copy = |piece: &T::Piece| {
        // A copy may be turned against its piece.
        let (extent, share) = (tree.extent(piece), (SQRT_2 * tree.copy_share(piece)).min(1.0));
        (0..N).all(|axis| share * extent.width(axis) > LEAST_CELLS_ACROSS * one.width(axis))
    };
    let (mut pending, mut filled) = (VecDeque::with_capacity(64), 0);
    for piece in pieces {
        let cells = near(&tree.extent(piece)) & wanted;
        if cells != 0 {
            pending.push_back((piece.clone(), cells));
        }
    }
    while let Some((piece, cells)) = pending.pop_front().filter(|_| filled != wanted) {
        let cells = cells & !filled;
        if cells == 0 {
            continue;
        }
        if !has_large_copy(&piece) || tree.is_spent(&piece) || !budget.spend(1) {
            leave(Remnant { piece, cells, is_edge: false });
        } else if tree.is_shape(&piece) {
            let Sides { inside, outside, is_tight } = tree.sides_of_copy(&piece, boxes, cells).unwrap_or_default();
            filled |= inside;
            leave(Remnant { piece, cells: cells & !inside & !outside, is_edge: is_tight });
        } else {
            let children = tree.children(&piece);
            let near = near_each(&children.extents);
            for lane in lanes(children.present).filter(|&lane| near[lane] & cells != 0) {
                pending.push_back((tree.child(&piece, lane), near[lane] & cells));
            }
        }
    }
    filled
}
