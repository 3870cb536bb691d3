//! The least and greatest value of a coordinate, by branch and bound.
//!
//! A flat edge has as many pieces as it has room for, all reaching equally far. They are shifted copies of each other,
//! so only the first of each kind is split.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Ranked, SPARE_SPLITS};
use crate::base::budget::Cancel;
use crate::families::ifs::tree::{Children, Extent, Tree, lanes};
use crate::math::num::{Interval, add_ru};

/// Encloses the least and the greatest value of coordinate `axis`. Both are empty if the attractor proves to be.
pub(in crate::families::ifs) fn extremes<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    axis: usize,
    tolerance: f64,
    splits: u64,
    cancel: &Cancel,
) -> [Interval; 2] {
    let search = |sign| ExtremeSearch { tree, axis, sign, tolerance }.greatest(pieces, splits, cancel);
    [-search(-1.0), search(1.0)]
}

/// The search for the greatest value of `sign` times a coordinate.
struct ExtremeSearch<'a, T> {
    tree: &'a T,
    axis: usize,
    sign: f64,
    tolerance: f64,
}

impl<T> ExtremeSearch<'_, T> {
    fn along<const N: usize>(&self, extent: &Extent<N>) -> Interval {
        self.signed(extent.side(self.axis))
    }

    fn signed(&self, interval: Interval) -> Interval {
        if self.sign > 0.0 { interval } else { -interval }
    }

    /// The child whose witness reaches furthest, and how far that is.
    fn best_child<const N: usize>(&self, piece: &T::Piece, children: &Children<N>) -> Option<(f64, T::Piece)>
    where
        T: Tree<N>,
    {
        let reaches = lanes(children.witnessed).map(|lane| (self.along(&children.witnesses.get(lane)).lo(), lane));
        reaches.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(reach, lane)| (reach, self.tree.child(piece, lane)))
    }

    fn greatest<const N: usize>(&self, pieces: &[T::Piece], splits: u64, cancel: &Cancel) -> Interval
    where
        T: Tree<N>,
    {
        let tree = self.tree;
        let entry =
            |piece: &T::Piece| Ranked { rank: [self.along(&tree.extent(piece)).hi(), 0.0], item: piece.clone() };
        let mut heap: BinaryHeap<_> = pieces.iter().map(entry).collect();
        let mut split_already = FxHashMap::default();
        // A witness reaches `proved`. No piece that was set aside reaches past `settled` + `slack`.
        let (mut proved, mut settled, mut slack) = (f64::NEG_INFINITY, f64::NEG_INFINITY, 0.0);
        // Cells that only touch a shape have no witness, so the piece with the best one is followed on the side.
        let mut leader: Option<T::Piece> = None;
        let mut spare_splits = SPARE_SPLITS;
        for split in 0.. {
            if let Some((reach, piece)) =
                leader.take().and_then(|piece| self.best_child(&piece, &tree.children(&piece)))
            {
                proved = proved.max(reach);
                leader = Some(piece).filter(|piece| !tree.is_spent(piece));
            }
            let Some(Ranked { rank: [reach, _], item: piece }) = heap.pop() else { break };
            spare_splits -= u32::from(reach <= settled);
            let is_out_of_time = split >= splits || (split % 1024 == 1023 && cancel.for_narrowing().should_stop());
            if reach <= proved + 0.5 * self.tolerance || spare_splits == 0 || is_out_of_time {
                settled = settled.max(reach);
                break;
            }
            if let Some(likeness) = tree.likeness(&piece, self.axis) {
                match split_already.entry(likeness) {
                    Entry::Vacant(entry) => drop(entry.insert(piece.clone())),
                    Entry::Occupied(twin) => {
                        let lead = self.signed(tree.shift(&piece, twin.get(), self.axis)).hi().max(0.0);
                        if slack + lead <= 0.25 * self.tolerance {
                            slack = add_ru(slack, lead);
                            continue;
                        }
                    }
                }
            }
            let children = tree.children(&piece);
            let witness = |lane: usize| match children.witnessed >> lane & 1 {
                1 => self.along(&children.witnesses.get(lane)).lo(),
                _ => f64::NEG_INFINITY,
            };
            if lanes(children.present).any(|lane| witness(lane) > proved)
                && let Some((reach, piece)) = self.best_child(&piece, &children)
            {
                (proved, leader) = (reach, tree.has_shapes().then_some(piece));
            }
            let is_last = tree.is_spent(&piece) || tree.extent(&piece).fits(&[0.1 * self.tolerance; N]);
            for lane in lanes(children.present) {
                let reach = self.along(&children.extents.get(lane)).hi().min(reach);
                if reach <= proved || is_last {
                    settled = settled.max(reach);
                } else {
                    heap.push(Ranked { rank: [reach, witness(lane)], item: tree.child(&piece, lane) });
                }
            }
        }
        Interval::new(proved, if settled.is_finite() { add_ru(settled, slack) } else { settled })
    }
}
