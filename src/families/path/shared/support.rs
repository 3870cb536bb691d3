//! How far a shared piece reaches in a direction.
//!
//! A flat edge has as many pieces as it has room for, all reaching equally far. They are copies of a few pieces of the
//! graph, so each of those is asked once for each direction.

use rustc_hash::FxHashMap;

use super::{Placed, SharedTrack};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::PATH_SPLITS;
use crate::families::path::sleeve::{ROUNDING, Vector};
use crate::families::path::track::{Piece, Track};
use crate::math::num::Interval;

/// Encloses the greatest value of `direction` · p on a piece.
pub(super) fn greatest(
    track: &SharedTrack,
    piece: &Piece<Placed>,
    direction: Vector,
    tolerance: f64,
    cancel: &Cancel,
) -> Interval {
    let budget = Budget::until(8 * PATH_SPLITS, &cancel.for_narrowing());
    Furthest { track, direction, tolerance, budget, known: FxHashMap::default() }.reach(piece)
}

struct Furthest<'a> {
    track: &'a SharedTrack,
    direction: Vector,
    tolerance: f64,
    budget: Budget,
    /// For a piece and a rounded direction in its own coordinates: the direction that was asked, and the answer.
    known: FxHashMap<(u32, [i64; 4]), (Vector, Interval)>,
}

impl Furthest<'_> {
    fn rough(&self, piece: &Piece<Placed>) -> Interval {
        let [low, high] = piece.sleeve.support(self.direction);
        let witnessed = self.track.witness(piece).map_or(f64::MIN, |witness| witness.support(self.direction)[0]);
        Interval::new(if piece.sleeve.spans { low.max(witnessed) } else { witnessed }, high)
    }

    fn reach(&mut self, piece: &Piece<Placed>) -> Interval {
        let (rough, Placed { frame, stretch, error, .. }) = (self.rough(piece), &piece.data);
        if piece.is_final || rough.width() <= self.tolerance / 4.0 || !self.budget.spend(1) {
            return rough;
        }
        // On the piece, direction · p is `origin` + `own` · q, to within `blur`.
        let own = Vector::of(|axis| frame.columns[axis].dot(self.direction));
        let origin = Interval::point(frame.offset.dot(self.direction));
        let is_exact = self.track.is_exact && self.direction.size() == 1.0 && self.direction.length() == 1.0;
        let blur = if is_exact { 0.0 } else { 2.0 * error.dot(self.direction.abs()) };
        let size = stretch.dot(self.direction.abs()).max(f64::MIN_POSITIVE);
        let rounded = |axis: usize| (own.0[axis] / size * 1e11).round() as i64;
        let key = (piece.data.piece, [rounded(0), rounded(1), rounded(2), (size.ln() * 1e11).round() as i64]);
        if let Some(&(asked, answer)) = self.known.get(&key) {
            let reach = self.track.compiled.shapes[piece.data.piece as usize].reach;
            let blur = (blur + (own - asked).size() * reach) * (1.0 + ROUNDING);
            return rough.intersect(origin + answer + Interval::new(-blur, blur));
        }
        let mut children = Vec::new();
        self.track.split(piece, |child| children.push((self.rough(&child), child)));
        children.sort_by(|a, b| b.0.hi().total_cmp(&a.0.hi()));
        let mut best = Interval::point(rough.lo());
        for (own, child) in &children {
            best = best.max(if own.hi() <= best.lo() + self.tolerance / 4.0 { *own } else { self.reach(child) });
        }
        self.known.insert(key, (own, best - origin + Interval::new(-blur, blur)));
        rough.intersect(best)
    }
}
