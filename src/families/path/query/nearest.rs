//! The nearest part of a path to a point, by splitting the piece that may be nearest.

use std::collections::BinaryHeap;

use super::{rank, split_coarse};
use crate::base::budget::Budget;
use crate::families::path::sleeve::{ROUNDING, Vector};
use crate::families::path::track::{Piece, Track};
use crate::math::num::Interval;

/// The pieces that a region keeps for its distances.
const INHERITED: usize = 12;

pub(in crate::families::path) struct Nearest<Data> {
    pub distance: Interval,
    /// A piece that is about as near as any, and has no parts that are nearer by more than the tolerance.
    pub piece: Option<Piece<Data>>,
}

/// Aims at an enclosure as narrow as `tolerance`.
pub(in crate::families::path) fn nearest<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    point: Vector,
    tolerance: f64,
) -> Nearest<T::Data> {
    nearest_within(track, pieces, point, tolerance, f64::INFINITY)
}

/// Like [`nearest`], but a distance past `horizon` is only told to a quarter of itself.
pub(super) fn nearest_within<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    point: Vector,
    tolerance: f64,
    horizon: f64,
) -> Nearest<T::Data> {
    let mut search = Search {
        point,
        tolerance,
        lower: f64::INFINITY,
        upper: f64::INFINITY,
        best: None,
        waiting: Vec::new(),
        heap: BinaryHeap::new(),
    };
    pieces.iter().for_each(|piece| search.visit(track, piece));
    let mut budget = Budget::new(track.splits());
    while let Some((_, index)) = search.heap.pop() {
        let (least, piece) = search.waiting[index].clone();
        let is_far = least > horizon && least >= 0.75 * search.upper;
        if least >= search.upper - tolerance / 2.0 || is_far || !budget.spend(1) {
            search.lower = search.lower.min(least);
            break;
        }
        track.split(&piece, |child| search.visit(track, &child));
    }
    Nearest {
        distance: Interval::new(search.lower.min(search.upper).clamp(0.0, f64::MAX), search.upper),
        piece: search.best,
    }
}

struct Search<Data> {
    point: Vector,
    tolerance: f64,
    /// No piece that was set aside is nearer than this, and some point is as near as `upper`.
    lower: f64,
    upper: f64,
    best: Option<Piece<Data>>,
    waiting: Vec<(f64, Piece<Data>)>,
    heap: BinaryHeap<(i64, usize)>,
}

impl<Data: Clone> Search<Data> {
    #[inline(always)]
    fn visit(&mut self, track: &impl Track<Data = Data>, piece: &Piece<Data>) {
        let [least, most] = piece.sleeve.distance(self.point);
        if least >= self.upper {
            return;
        }
        let is_sharp = piece.sleeve.spans && most - least <= self.tolerance / 2.0;
        let is_settled = piece.is_final || is_sharp;
        let witnessed = || track.witness(piece).map_or(f64::INFINITY, |witness| witness.distance(self.point)[1]);
        let most = match piece.sleeve.spans {
            true if is_settled => most,
            true => most.min(witnessed()),
            false => witnessed(),
        };
        if most < self.upper {
            (self.upper, self.best) = (most, Some(piece.clone()));
        }
        if is_settled {
            self.lower = self.lower.min(least);
        } else {
            self.heap.push((rank(-least), self.waiting.len()));
            self.waiting.push((least, piece.clone()));
        }
    }
}

/// Pieces that hold the nearest point of the path to each point of a bounded `region`.
pub(in crate::families::path) fn pieces_near<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    region: &[Interval],
) -> Vec<Piece<T::Data>> {
    let (centre, reach) = Vector::centre_and_reach(region);
    let reach = reach.size().min(reach.length() + 1e-150);
    let distance = nearest(track, pieces, centre, reach / 2.0).distance.hi();
    let farthest = (distance + 2.0 * reach) * (1.0 + ROUNDING);
    let is_fine = |piece: &Piece<T::Data>| piece.sleeve.margin.size() <= reach / 128.0;
    split_coarse(track, pieces, INHERITED, is_fine, |piece| piece.sleeve.distance(centre)[0] <= farthest)
}
