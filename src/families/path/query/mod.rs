//! The questions that can be put to any track.
//!
//! Each starts from a list of pieces that together hold the part of the path that matters. Each has a budget of splits,
//! and answers less exactly when that ends.

mod cells;
mod nearest;
mod raster;
mod strokes;
mod tint;

use std::collections::{BinaryHeap, VecDeque};

pub(super) use cells::classify;
pub(super) use nearest::{nearest, pieces_near};
pub(super) use raster::rasterise;
pub(super) use strokes::strokes;
pub(crate) use tint::Tint;

use super::sleeve::{Corners, Vector};
use super::track::{Piece, Track};
use crate::base::budget::{Budget, Cancel};
use crate::math::num::Interval;

/// Splits pieces, breadth first, and keeps those that are `wanted`, until all are fine or there are `most`.
fn split_coarse<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    most: usize,
    is_fine: impl Fn(&Piece<T::Data>) -> bool,
    wanted: impl Fn(&Piece<T::Data>) -> bool,
) -> Vec<Piece<T::Data>> {
    let (mut pending, mut kept) =
        (pieces.iter().filter(|piece| wanted(piece)).cloned().collect::<VecDeque<_>>(), Vec::new());
    let mut budget = Budget::new(track.splits());
    while let Some(piece) = pending.pop_front() {
        if piece.is_final || is_fine(&piece) || kept.len() + pending.len() >= most || !budget.spend(1) {
            kept.push(piece);
        } else {
            track.split(&piece, |child| pending.extend(wanted(&child).then_some(child)));
        }
    }
    kept
}

/// Pieces that hold all of the path that lies in `region`.
pub(super) fn pieces_within<T: Track>(track: &T, pieces: &[Piece<T::Data>], region: &Corners) -> Vec<Piece<T::Data>> {
    let fine = resolution(region) * 0.5;
    let is_fine =
        |piece: &Piece<T::Data>| piece.sleeve.size().fits(fine) || piece.sleeve.margin.fits(fine * (1.0 / 1024.0));
    split_coarse(track, pieces, track.inherited(), is_fine, |piece| piece.sleeve.may_meet(region))
}

/// The sides of a box. A flat one takes the shortest of the others.
fn resolution([low, high]: &Corners) -> Vector {
    let sides = *high - *low;
    let shortest = sides.0.into_iter().filter(|side| side.is_normal()).reduce(f64::min).unwrap_or(0.0);
    Vector::of(|axis| if sides.0[axis] > 0.0 { sides.0[axis].min(f64::MAX) } else { shortest })
}

/// A key by which floats sort as integers.
fn rank(value: f64) -> i64 {
    let bits = value.to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Encloses the greatest value of `direction` · p, by splitting the piece that may reach furthest.
pub(super) fn support<T: Track>(track: &T, direction: Vector, tolerance: f64, cancel: &Cancel) -> Interval {
    let mut budget = Budget::until(8 * track.splits(), &cancel.for_narrowing());
    let (mut fresh, mut pieces, mut heap) = (track.roots().to_vec(), Vec::new(), BinaryHeap::new());
    // Some point reaches `proved`, and no piece that was set aside reaches past `settled`.
    let (mut proved, mut settled) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
    loop {
        for piece in fresh.drain(..) {
            let [low, high] = piece.sleeve.support(direction);
            let witnessed = track.witness(&piece).map(|witness| witness.support(direction)[0]);
            proved = witnessed.into_iter().chain(piece.sleeve.spans.then_some(low)).fold(proved, f64::max);
            if piece.is_final || high <= proved {
                settled = settled.max(high);
            } else {
                heap.push((rank(high), pieces.len()));
                pieces.push((high, piece));
            }
        }
        let Some((_, index)) = heap.pop() else { return Interval::new(proved, settled.max(proved)) };
        let (high, piece) = &pieces[index];
        if *high <= settled.max(proved + tolerance / 2.0) || !budget.spend(1) {
            return Interval::new(proved, settled.max(*high).max(proved));
        }
        track.split(piece, |child| fresh.push(child));
    }
}
