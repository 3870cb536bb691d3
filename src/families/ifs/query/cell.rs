//! Whether an attractor meets one box.
//!
//! The search goes depth first, into the child that the box lies deepest in, and stops at a witness in the box. Where
//! pieces overlap heavily that finds one after a few splits, though the box meets countless pieces.

use std::cmp::Ordering;

use crate::base::budget::Budget;
use crate::families::ifs::tree::{Extent, Tree, lanes};
use crate::graph::dag::Verdict;

/// Classifies the cell that lies between `inner` and `outer`. Pieces within `resolution` are not split further.
pub(in crate::families::ifs) fn classify<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    outer: &Extent<N>,
    inner: Option<&Extent<N>>,
    resolution: &[f64; N],
    budget: &mut Budget,
) -> Verdict<bool> {
    if tree.has_shapes() && filled(tree, pieces, 1, &|_| *outer, &|_| 1, &mut budget.clone()) == 1 {
        return Verdict::INSIDE;
    }
    let target = inner.unwrap_or(outer);
    // The siblings at each level are sorted, with the most promising last.
    let mut pending: Vec<(f64, T::Piece)> = Vec::new();
    let add = |pending: &mut Vec<(f64, T::Piece)>, siblings: &mut dyn Iterator<Item = T::Piece>| {
        let first = pending.len();
        let scored = siblings.map(|piece| (tree.clearance(&piece, outer), piece));
        pending.extend(scored.filter(|(clearance, _)| clearance.partial_cmp(&0.0) != Some(Ordering::Greater)));
        pending[first..].sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    };
    add(&mut pending, &mut pieces.iter().filter(|piece| tree.extent(piece).meets(outer)).cloned());
    // Pieces that were too small to split, and yet not ruled out.
    let mut doubts = 0;
    while let Some((_, piece)) = pending.pop() {
        if !budget.spend(1) {
            return Verdict::UNKNOWN;
        }
        let children = tree.children(&piece);
        if children.witnessed & children.witnesses.within(target, 0) != 0 {
            return Verdict { some_in: inner.is_some(), ..Verdict::UNKNOWN };
        }
        let meeting = children.present & children.extents.meeting(outer, 0);
        if meeting != 0 && (tree.is_spent(&piece) || tree.extent(&piece).fits(resolution)) {
            doubts += 1;
            if inner.is_none() || doubts > 8 {
                return Verdict::UNKNOWN;
            }
            continue;
        }
        add(&mut pending, &mut lanes(meeting).map(|lane| tree.child(&piece, lane)));
    }
    Verdict { all_out: doubts == 0, ..Verdict::UNKNOWN }
}

/// Those of `cells` that lie within one copy of a condensation set. `hull_of` gives a box around a mask of cells, and
/// `near` the cells that may meet a box.
pub(super) fn filled<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    cells: u64,
    hull_of: &dyn Fn(u64) -> Extent<N>,
    near: &dyn Fn(&Extent<N>) -> u64,
    budget: &mut Budget,
) -> u64 {
    /// Smaller copies are many, and hold few cells.
    const LEAST_CELLS_ACROSS: f64 = 3.0;
    let (region, one) = (hull_of(cells), hull_of(1 << cells.trailing_zeros()));
    let is_large = |extent: &Extent<N>| (0..N).all(|axis| extent.width(axis) > LEAST_CELLS_ACROSS * one.width(axis));
    let may_hold = |extent: &Extent<N>| extent.meets(&region) && is_large(extent);
    let mut pending: std::collections::VecDeque<_> =
        pieces.iter().filter(|piece| may_hold(&tree.extent(piece))).cloned().collect();
    let mut filled = 0;
    while let Some(piece) = pending.pop_front().filter(|_| filled != cells && budget.spend(1)) {
        let open = near(&tree.extent(&piece)) & cells & !filled;
        if open != 0 && tree.is_shape(&piece) {
            filled |= tree.filled(&piece, open, hull_of);
        } else if open != 0 && !tree.is_spent(&piece) {
            let children = tree.children(&piece);
            let large = lanes(children.present).filter(|&lane| may_hold(&children.extents.get(lane)));
            pending.extend(large.map(|lane| tree.child(&piece, lane)));
        }
    }
    filled
}
