//! The least and greatest value of a coordinate, by branch and bound.
//!
//! A flat edge has as many pieces as it has room for, all reaching equally far. They are shifted copies of each other,
//! so only the first of each kind is split.

use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Ranked;
use crate::budget::Cancel;
use crate::ifs::tree::{Extent, Tree, lanes};
use crate::num::{Interval, add_ru};

/// Encloses the least and the greatest value of coordinate `axis`. Both are empty if the attractor proves to be.
pub(in crate::ifs) fn extremes<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    axis: usize,
    tolerance: f64,
    splits: u64,
    cancel: &Cancel,
) -> [Interval; 2] {
    let search = |sign| Search { tree, axis, sign, tolerance }.greatest(pieces, splits, cancel);
    [-search(-1.0), search(1.0)]
}

/// The search for the greatest value of `sign` times a coordinate.
struct Search<'a, T> {
    tree: &'a T,
    axis: usize,
    sign: f64,
    tolerance: f64,
}

impl<T> Search<'_, T> {
    fn along<const N: usize>(&self, extent: &Extent<N>) -> Interval {
        self.signed(extent.side(self.axis))
    }

    fn signed(&self, interval: Interval) -> Interval {
        if self.sign > 0.0 { interval } else { -interval }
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
        for split in 0.. {
            let Some(Ranked { rank: [reach, _], item: piece }) = heap.pop() else { break };
            if reach <= settled.max(proved + 0.5 * self.tolerance)
                || split >= splits
                || (split % 1024 == 1023 && cancel.should_stop())
            {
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
            proved = lanes(children.present).map(witness).fold(proved, f64::max);
            for lane in lanes(children.present) {
                let reach = self.along(&children.extents.get(lane)).hi().min(reach);
                if reach <= proved || tree.is_spent(&piece) {
                    settled = settled.max(reach);
                } else {
                    heap.push(Ranked { rank: [reach, witness(lane)], item: tree.child(&piece, lane) });
                }
            }
        }
        Interval::new(proved, if settled.is_finite() { add_ru(settled, slack) } else { settled })
    }
}
