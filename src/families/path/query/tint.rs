//! The colour of a path at the points of a picture. These are estimates.

use super::nearest::{nearest, nearest_within};
use super::split_coarse;
use crate::families::path::sleeve::Vector;
use crate::families::path::track::{Mark, Piece, Track};
use crate::math::num::Interval;

/// Points that lie together are compared with at most this many pieces.
const COMPARED: usize = 256;
/// Points that lie apart get their colour to this share of the path's size.
const SCATTERED: f64 = 1.0 / 1024.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tint {
    /// The share of the path that comes before a point.
    Along,
    /// The number of the pen, plus a half.
    Pen,
}

impl Tint {
    pub fn range(self) -> Interval {
        Interval::new(0.0, if self == Self::Along { 1.0 } else { 256.0 })
    }

    fn of(self, Mark { along: [start, end], pen }: Mark, share: f64) -> f64 {
        if self == Self::Along { (start + (end - start) * share).clamp(0.0, 1.0) } else { f64::from(pen) + 0.5 }
    }

    /// Gives the value at each of the numbered `points`, which lie in `region`, for a path of this `size`. The `roots`
    /// hold its parts that are nearest to them.
    pub(in crate::families::path) fn at_points<T: Track>(
        self,
        track: &T,
        roots: &[Piece<T::Data>],
        region: &[Interval],
        size: f64,
        points: impl Iterator<Item = (usize, Vector)>,
        mut tinted: impl FnMut(usize, f64),
    ) {
        let (centre, reach) = Vector::centre_and_reach(region);
        let reach = reach.length();
        let at = |piece: &Piece<T::Data>, point: Vector| self.of(track.mark(piece), piece.sleeve.foot(point).0);
        let alone = |point: Vector, tolerance: f64| nearest(track, roots, point, tolerance);
        let middle = nearest_within(track, roots, centre, (reach / 2.0).max(size * f64::EPSILON), 4.0 * reach);
        // No stroke reaches that far from its path, unless it is very wide.
        if middle.distance.lo() > 4.0 * reach
            && let Some(piece) = &middle.piece
        {
            return points.for_each(|(index, point)| tinted(index, at(piece, point)));
        }
        let is_fine = |piece: &Piece<T::Data>| {
            piece.sleeve.margin.length() <= reach / 6.0 && piece.sleeve.spans
                || piece.sleeve.size().length() <= reach / 2.0
        };
        let is_near = |piece: &Piece<T::Data>| {
            piece.sleeve.distance(centre)[0] <= middle.distance.hi().max(1.25 * reach) + reach / 2.0
        };
        let pieces =
            if region.len() == 2 { split_coarse(track, roots, COMPARED, is_fine, is_near) } else { Vec::new() };
        // Where a path goes over itself, what is drawn later shows.
        let leads: Vec<f64> = pieces.iter().map(|piece| 1e-6 * reach * reach * track.mark(piece).along[0]).collect();
        for (index, point) in points {
            let miss = |(piece, lead): (&Piece<T::Data>, &f64)| {
                let way = piece.sleeve.foot(point).1;
                way.dot(way) - lead
            };
            let best = pieces.iter().zip(&leads).map(miss).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
            let value = match best {
                Some((best, _)) => Some(at(&pieces[best], point)),
                None => alone(point, (size * SCATTERED).min(reach.max(size * f64::EPSILON)))
                    .piece
                    .map(|piece| at(&piece, point)),
            };
            value.into_iter().for_each(|value| tinted(index, value));
        }
    }
}
