//! A path in the plane as the straight strokes of a pen.

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::PATH_SEGMENTS;
use crate::families::path::sleeve::{Vector, corners};
use crate::families::path::track::Track;
use crate::graph::dag::Stroke;
use crate::math::num::Interval;

/// See [`Set::strokes`](crate::graph::dag::Set::strokes).
pub(in crate::families::path) fn strokes<T: Track>(
    track: &T,
    window: [Interval; 2],
    tolerance: [f64; 2],
    cancel: &Cancel,
) -> Option<Vec<Stroke>> {
    let (window, tolerance) = (corners(&window), Vector([tolerance[0], tolerance[1], f64::MAX, 0.0]));
    let (mut strokes, mut pending) = (Vec::new(), Vec::new());
    let mut budget = Budget::until(16 * PATH_SEGMENTS as u64, cancel);
    for root in track.in_order() {
        pending.push(root);
        while let Some(piece) = pending.pop() {
            (budget.spend(1) && strokes.len() <= PATH_SEGMENTS).then_some(())?;
            if !piece.sleeve.may_meet(&window) {
                continue;
            }
            let is_fine = piece.sleeve.margin.fits(tolerance)
                && (piece.sleeve.spans || piece.sleeve.size().fits(tolerance * 4.0));
            if piece.is_final || is_fine && !track.is_drawn_in_full() {
                strokes.push(Stroke {
                    ends: track.chord(&piece).map(|end| [end.0[0], end.0[1]]),
                    pen: track.mark(&piece).pen,
                });
            } else {
                let first = pending.len();
                track.split(&piece, |child| pending.push(child));
                pending[first..].reverse();
            }
        }
    }
    Some(strokes)
}
