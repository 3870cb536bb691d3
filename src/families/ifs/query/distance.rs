//! The distance from a box to an attractor, by branch and bound.
//!
//! The piece that may be nearest is split first. Witnesses bound the distance from above and pieces from below: by
//! their extent, and then by how far they reach towards the box, which is tight to second order on a smooth attractor.

use std::collections::BinaryHeap;

use super::{MOST_INHERITED, Ranked, SPARE_SPLITS, split_coarse};
use crate::base::budget::Budget;
use crate::families::ifs::tree::{Extent, Extents, LANES, Tree, lanes};
use crate::math::num::Interval;

pub(in crate::families::ifs) struct Nearest<const N: usize> {
    pub range: Interval,
    /// Holds the point of the attractor that gives the upper end.
    pub witness: Option<Extent<N>>,
}

/// Encloses the distances from the points of a bounded `cell`, aiming at a lower end within `tolerance` of the least.
pub(in crate::families::ifs) fn nearest<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    cell: &Extent<N>,
    tolerance: f64,
    budget: &mut Budget,
) -> Nearest<N> {
    // An entry is a root, or else a child of one of `parents`, ranked by nearness.
    let root = |(index, piece)| Ranked { rank: [-gap(cell, &tree.extent(piece)), 0.0], item: (index, None) };
    let mut heap: BinaryHeap<Ranked<(usize, Option<u8>)>> = pieces.iter().enumerate().map(root).collect();
    let (mut parents, mut spare_splits, mut best) = (Vec::new(), SPARE_SPLITS, None);
    // Some witness may be as near as `nearest`, and is within `upper` of every point. Pieces set aside are past `lower`.
    let (mut nearest, mut lower, mut upper) = (f64::INFINITY, f64::INFINITY, f64::INFINITY);
    while let Some(Ranked { rank: [nearness, _], item: (index, lane) }) = heap.pop() {
        spare_splits -= u32::from(-nearness >= lower);
        if -nearness >= nearest - tolerance || spare_splits == 0 || !budget.spend(1) {
            lower = lower.min(-nearness);
            break;
        }
        let piece = lane.map_or_else(|| pieces[index].clone(), |lane| tree.child(&parents[index], lane.into()));
        let least = gap_along_ray(tree, &piece, cell).max(-nearness);
        if least >= nearest - tolerance {
            lower = lower.min(least);
            continue;
        }
        let children = tree.children(&piece);
        let mut witness_gaps = [f64::INFINITY; 8];
        for lane in lanes(children.witnessed) {
            let witness = children.witnesses.get(lane);
            witness_gaps[lane] = gap(cell, &witness) + diagonal(&witness);
            nearest = nearest.min(witness_gaps[lane]);
            if farthest(cell, &witness) < upper {
                (upper, best) = (farthest(cell, &witness), Some(witness));
            }
        }
        let is_last = tree.is_spent(&piece) || diagonal(&tree.extent(&piece)) < tolerance / 4.0;
        for lane in lanes(children.present) {
            let least = gap(cell, &children.extents.get(lane)).max(least);
            if is_last || least >= nearest - tolerance {
                lower = lower.min(least);
            } else {
                heap.push(Ranked { rank: [-least, -witness_gaps[lane]], item: (parents.len(), Some(lane as u8)) });
            }
        }
        parents.push(piece);
    }
    Nearest { range: Interval::new(lower.min(upper).min(f64::MAX), upper), witness: best }
}

/// Pieces that hold the nearest point of the attractor to each point of a bounded `region`, and are at most `size` wide
/// unless that would take too many. With them comes a lower bound of the distance.
pub(in crate::families::ifs) fn pieces_near<const N: usize, T: Tree<N>>(
    tree: &T,
    pieces: &[T::Piece],
    region: &Extent<N>,
    size: f64,
) -> (Vec<T::Piece>, f64) {
    let range = nearest(tree, pieces, region, size, &mut Budget::new(MOST_INHERITED as u64)).range;
    let is_near = |extent: &Extent<N>| gap(region, extent) <= range.hi();
    let near = pieces.iter().filter(|piece| is_near(&tree.extent(piece)));
    let is_fine = |piece: &T::Piece| tree.extent(piece).fits(&[size; N]);
    let near_lanes =
        |all: &Extents<N>| (0..LANES).fold(0, |mask, lane| mask | u8::from(is_near(&all.get(lane))) << lane);
    (split_coarse(tree, near, [MOST_INHERITED / 3, 4 * MOST_INHERITED], is_fine, near_lanes), range.lo())
}

/// Covers the rounding of a difference, its square, a sum of N and its root.
#[inline(always)]
const fn rounding(count: usize) -> f64 {
    (count + 4) as f64 * f64::EPSILON
}

/// A lower bound of a length, from the sum of the squares of N differences. Squares that underflow may round up.
#[inline(always)]
pub(super) fn root_below<const N: usize>(sum: f64) -> f64 {
    (sum - f64::MIN_POSITIVE).max(0.0).sqrt() * (1.0 - rounding(N))
}

#[inline(always)]
pub(super) fn root_above<const N: usize>(sum: f64) -> f64 {
    (sum + f64::MIN_POSITIVE).sqrt() * (1.0 + rounding(N))
}

/// A lower bound of the distance between two boxes.
#[inline(always)]
pub(super) fn gap<const N: usize>(a: &Extent<N>, b: &Extent<N>) -> f64 {
    let side = |axis: usize| (a.low[axis] - b.high[axis]).max(b.low[axis] - a.high[axis]).max(0.0);
    root_below::<N>((0..N).map(|axis| side(axis) * side(axis)).sum())
}

/// An upper bound of the distance from any point of one box to any of the other.
#[inline(always)]
pub(super) fn farthest<const N: usize>(a: &Extent<N>, b: &Extent<N>) -> f64 {
    let side = |axis: usize| (a.high[axis] - b.low[axis]).max(b.high[axis] - a.low[axis]);
    root_above::<N>((0..N).map(|axis| side(axis) * side(axis)).sum())
}

/// An estimate of a box's size.
#[inline(always)]
pub(super) fn diagonal<const N: usize>(extent: &Extent<N>) -> f64 {
    (0..N).map(|axis| extent.width(axis)).sum()
}

/// A lower bound of the distance from `cell` to the piece, measured along the line from the piece's centre.
#[inline]
fn gap_along_ray<const N: usize, T: Tree<N>>(tree: &T, piece: &T::Piece, cell: &Extent<N>) -> f64 {
    let centre = tree.extent(piece).centre();
    let ray: [f64; N] = std::array::from_fn(|axis| centre[axis].clamp(cell.low[axis], cell.high[axis]) - centre[axis]);
    let length = ray.iter().map(|along| along * along).sum::<f64>().sqrt();
    if length < 1e-140 {
        return 0.0;
    }
    (-cell.support(&ray.map(|along| -along)) - tree.support(piece, &ray)) / length * (1.0 - rounding(N))
}
