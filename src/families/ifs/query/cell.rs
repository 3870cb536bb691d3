//! Whether an attractor meets one box.
//!
//! The search goes depth first, into the child that the box lies deepest in, and stops at a witness in the box. Where
//! pieces overlap heavily that finds one after a few splits, though the box meets countless pieces.

use std::cmp::Ordering;

use super::copies::filled;
use crate::base::budget::Budget;
use crate::families::ifs::tree::{Extent, Extents, Tree, lanes};
use crate::graph::dag::{BLOCK_CELLS, Boxes, Verdict};

/// Classifies the cell that lies between `inner` and `outer`. Pieces within `resolution` are not split further.
pub(in crate::families::ifs) fn classify<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    outer: &Extent<N>,
    inner: Option<&Extent<N>>,
    resolution: &[f64; N],
    budget: &mut Budget,
) -> Verdict<bool> {
    if tree.has_shapes() {
        let boxes: [Boxes; N] = std::array::from_fn(|axis| Boxes {
            lo: [outer.low[axis]; BLOCK_CELLS],
            hi: [outer.high[axis]; BLOCK_CELLS],
        });
        let near = |extent: &Extent<N>| u64::from(extent.meets(outer));
        let near_each = |extents: &Extents<N>| std::array::from_fn(|lane| near(&extents.get(lane)));
        if filled(tree, pieces, (&boxes, 1), (near, near_each), &mut budget.clone(), |_| {}) == 1 {
            return Verdict::INSIDE;
        }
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
