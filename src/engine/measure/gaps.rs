//! Squared distances between boxes in plain floats, with one bound on their rounding errors.

use crate::math::num::Interval;

/// Covers the errors of a difference, a square and two sums, none of which cancels an earlier error.
const SLACK: f64 = 8.0 * f64::EPSILON;
/// Covers the squares that underflow.
const UNDERFLOW: f64 = 1e-300;

/// The ends of one side. Swapping them makes [`gap`] take the other extreme over that side.
pub(super) type Ends = [f64; 2];
/// A box, with a side of length 0 for each missing axis.
pub(super) type Corners = [Ends; 3];

pub(super) fn corners(cell: &[Interval]) -> Corners {
    std::array::from_fn(|axis| cell.get(axis).map_or([0.0; 2], |side| [side.lo(), side.hi()]))
}

#[inline(always)]
pub(super) fn swapped(cell: &Corners) -> Corners {
    [[cell[0][1], cell[0][0]], [cell[1][1], cell[1][0]], [cell[2][1], cell[2][0]]]
}

#[inline(always)]
pub(super) fn smaller(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

/// The greatest squared distance from a point of `from` to the nearest point of `to`.
#[inline(always)]
pub(super) fn gap(from: Ends, to: Ends) -> f64 {
    let gap = smaller(smaller(from[0] - to[0], to[1] - from[1]), 0.0);
    gap * gap
}

#[inline(always)]
pub(super) fn total_gap(from: &Corners, to: &Corners) -> f64 {
    gap(from[0], to[0]) + gap(from[1], to[1]) + gap(from[2], to[2])
}

pub(super) fn rounded_up(square: f64) -> f64 {
    square * (1.0 + SLACK) + UNDERFLOW
}

pub(super) fn rounded_down(square: f64) -> f64 {
    (square.min(f64::MAX) * (1.0 - SLACK) - UNDERFLOW).max(0.0)
}

/// A box that holds a point, as seen from the ends of a region.
pub(super) struct Rival {
    region: Corners,
    /// The squared distance along each axis from each end of the region to the far side of the box, rounded up.
    reach: Corners,
}

impl Rival {
    pub fn new(place: &Corners, region: &Corners) -> Self {
        let far = swapped(place);
        let reach =
            std::array::from_fn(|axis| region[axis].map(|end| rounded_up(rounded_up(gap([end; 2], far[axis])))));
        Self { region: *region, reach }
    }

    /// Whether its point is nearer than all of `cell` to each point of the region. Along each axis the difference of
    /// the squared distances is concave, so it is least at an end.
    #[inline(always)]
    pub fn beats(&self, cell: &Corners) -> bool {
        let lead = |axis: usize, end: usize| {
            let (own, reach) = (gap([self.region[axis][end]; 2], cell[axis]), self.reach[axis][end]);
            if own + reach < f64::INFINITY { own * (1.0 - 2.0 * SLACK) - reach } else { f64::NEG_INFINITY }
        };
        smaller(lead(0, 0), lead(0, 1)) + smaller(lead(1, 0), lead(1, 1)) + smaller(lead(2, 0), lead(2, 1)) > 0.0
    }
}
