//! Replacing the corners of a path by arcs that touch both of their segments.

use rustc_hash::FxHashSet;

use super::Error;
use super::length::distance;
use super::links::{Kind, Link, Links, Spot, may_coincide};
use crate::math::num::{Binary, Interval, Real};

/// Points are taken for the same place if they agree to this share of the path's size.
const SAME_PLACE: f64 = 1e-9;
/// In radii. At a sharper corner the arc is smaller, so that it does not eat up the sides.
const LONGEST_CUT: f64 = 4.0;

struct Side {
    ends: [Spot; 2],
    length: Interval,
    pen: u8,
}

/// An arc in place of a corner.
#[derive(Clone, Copy)]
struct Fillet {
    /// How much it takes of each side.
    cut: Interval,
    /// The cosine of half the turn.
    weight: Interval,
    length: Interval,
}

impl Side {
    fn direction(&self) -> Spot {
        [0, 1, 2].map(|k| (self.ends[1][k] - self.ends[0][k]) / self.length)
    }

    /// The point at this distance from one end.
    fn inset(&self, end: usize, fillet: Option<Fillet>) -> Spot {
        let (from, to) = (self.ends[end], self.ends[1 - end]);
        fillet.map_or(from, |Fillet { cut, .. }| [0, 1, 2].map(|k| from[k] + (to[k] - from[k]) * (cut / self.length)))
    }
}

impl Fillet {
    /// The arc between two sides, which may take at most `room` of each. There is none where the path goes straight on,
    /// or straight back.
    fn new(before: &Side, after: &Side, radius: Interval, room: Interval) -> Option<Self> {
        let (into, out, half, unit) =
            (before.direction(), after.direction(), Interval::point(0.5), Interval::new(0.0, 1.0));
        let sine = (distance(&into, &out) * half).intersect(unit);
        let weight = (distance(&into, &out.map(|part| -part)) * half).intersect(unit);
        if sine == Interval::ZERO || weight.lo() <= 0.0 {
            return None;
        }
        let cut = (radius * (sine / weight).min(Interval::point(LONGEST_CUT))).min(room);
        // The length is 2 · cut · weight · θ / sin θ for half the turn θ, and that quotient lies in 1..1 + sin² θ.
        let mut quotient = Interval::ONE.hull(Interval::ONE + sine.square());
        if sine.lo() > 0.0 {
            quotient = quotient.intersect(sine.binary(Binary::Atan2, &weight, 0).0 / sine);
        }
        Some(Self { cut, weight, length: Interval::point(2.0) * cut * weight * quotient })
    }
}

/// An arc takes at most half of a side that has another corner, and is tighter if it must be. Where a branch leaves,
/// the corner stays.
pub(super) fn rounded(links: &Links, radius: Interval) -> Result<Links, Error> {
    if links.links.iter().any(|link| !matches!(link.kind, Kind::Segment)) {
        return Err(Error::NoCorners);
    }
    let runs = || links.links.chunk_by(|before, after| after.first == before.first + 1);
    let size = links.points.iter().flatten().map(|side| side.mag()).fold(f64::MIN_POSITIVE, f64::max);
    let place = |point: &Spot| point.map(|side| (side.mid() / size / SAME_PLACE + 0.37).floor() as i64);
    let tips = |run: &[Link]| [run[0].first, run[run.len() - 1].first + 1].map(|index| &links.points[index as usize]);
    let forks: FxHashSet<[i64; 3]> =
        runs().map(tips).filter(|[start, end]| !may_coincide(start, end)).flatten().map(place).collect();
    let (mut result, mut length) = (Links::empty(links.dimension), Interval::ZERO);
    for run in runs() {
        let side = |link: &Link| {
            let ends = [0, 1].map(|end| links.points_of(link)[end]);
            Side { ends, length: distance(&ends[0], &ends[1]), pen: link.pen }
        };
        // A side that may have no length has no direction, so it makes no corner.
        let (sides, specks): (Vec<Side>, Vec<Side>) = run.iter().map(side).partition(|side| side.length.lo() > 0.0);
        specks.iter().for_each(|speck| length += speck.length);
        let ([start, end], count) = (tips(run), sides.len());
        if count == 0 {
            result.add_segment([*start, *end], run[0].pen);
            continue;
        }
        let has_corner_after = |index: usize| {
            (index + 1 < count || count > 1 && may_coincide(start, end))
                && !forks.contains(&place(&sides[index].ends[1]))
        };
        let room = |index: usize| {
            let is_shared = has_corner_after(index) && has_corner_after((index + count - 1) % count);
            sides[index].length * Interval::point(if is_shared { 0.5 } else { 1.0 })
        };
        let fillet_after = |index: usize| {
            let next = (index + 1) % count;
            has_corner_after(index)
                .then(|| Fillet::new(&sides[index], &sides[next], radius, room(index).min(room(next))))?
        };
        let mut before = fillet_after(count - 1);
        for (index, side) in sides.iter().enumerate() {
            let after = fillet_after(index);
            let end = side.inset(1, after);
            result.add_segment([side.inset(0, before), end], side.pen);
            length += [before, after].iter().flatten().fold(side.length, |rest, fillet| rest - fillet.cut);
            if let Some(fillet) = after {
                result.add(
                    Kind::Arc(fillet.weight),
                    side.pen,
                    end,
                    &[side.ends[1], sides[(index + 1) % count].inset(0, after)],
                );
                length += fillet.length;
            }
            before = after;
        }
    }
    Ok(Links { length: Some(length.intersect(Interval::NON_NEGATIVE)), ..result })
}
