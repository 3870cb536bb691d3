//! The bound around a piece of a path: a segment, widened by a box.

use std::ops::{Add, Mul, Sub};

use crate::math::num::Interval;

/// Covers the rounding of a few operations, as a share of their operands.
pub(super) const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// More than the root of any square that underflows.
const UNDERFLOW: f64 = 1e-150;

/// Like `array::map`, which is not always inlined.
#[inline(always)]
pub(super) fn both<T, U>([first, second]: [T; 2], map: impl Fn(T) -> U) -> [U; 2] {
    [map(first), map(second)]
}

/// A point or a vector. In the plane z is 0. The fourth number, always 0, makes each operation one instruction.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Vector(pub [f64; 4]);

impl Vector {
    pub const ZERO: Self = Self([0.0; 4]);

    #[inline(always)]
    pub fn of(part: impl Fn(usize) -> f64) -> Self {
        Self([part(0), part(1), part(2), 0.0])
    }

    #[inline(always)]
    fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let (Self(a), Self(b)) = (self, other);
        Self([join(a[0], b[0]), join(a[1], b[1]), join(a[2], b[2]), join(a[3], b[3])])
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        self.zip(self, |part, _| part.abs())
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.zip(other, |a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.zip(other, |a, b| if a > b { a } else { b })
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> f64 {
        self.0[0] * other.0[0] + self.0[1] * other.0[1] + self.0[2] * other.0[2]
    }

    #[inline(always)]
    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// The sum of the absolute values, which bounds the length.
    #[inline(always)]
    pub fn size(self) -> f64 {
        self.0[0].abs() + self.0[1].abs() + self.0[2].abs()
    }

    /// Whether no coordinate is above that of `limit`.
    #[inline(always)]
    pub fn fits(self, limit: Self) -> bool {
        (self.0[0] <= limit.0[0]) & (self.0[1] <= limit.0[1]) & (self.0[2] <= limit.0[2])
    }

    /// The middle of a bounded box, and how far the box reaches from there. Absent coordinates are 0.
    #[inline(always)]
    pub fn centre_and_reach(sides: &[Interval]) -> (Self, Self) {
        let side = |axis: usize| sides.get(axis).copied().unwrap_or(Interval::ZERO);
        let (low, high) = (Self::of(|axis| side(axis).lo()), Self::of(|axis| side(axis).hi()));
        let centre =
            (low * 0.5 + high * 0.5).max(Self::of(|_| f64::MIN)).min(Self::of(|_| f64::MAX)).max(low).min(high);
        (centre, (high - centre).max(centre - low) * (1.0 + ROUNDING))
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f64) -> Self {
        self.zip(Self([factor; 4]), Mul::mul)
    }
}

/// A box, by its lowest and its highest corner.
pub(super) type Corners = [Vector; 2];

/// The corners of a box. A coordinate that it lacks is free.
#[inline(always)]
pub(super) fn corners(sides: &[Interval]) -> Corners {
    let side = |axis: usize| sides.get(axis).copied().unwrap_or(Interval::ENTIRE);
    [Vector::of(|axis| side(axis).lo()), Vector::of(|axis| side(axis).hi())]
}

/// Every point of a piece differs from some point of the segment by at most `margin` in each coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sleeve {
    pub ends: [Vector; 2],
    pub margin: Vector,
    /// Whether also every point of the segment is that near to some point of the piece.
    pub spans: bool,
}

impl Sleeve {
    /// Around a piece that lies in a bounded box. If it is not empty, it comes as near to the middle as the box does.
    pub fn of_box(sides: &[Interval]) -> Self {
        let (centre, margin) = Vector::centre_and_reach(sides);
        Self { ends: [centre; 2], margin, spans: true }
    }

    /// Around a piece that keeps within `sag` of the segment between a point of each box, and follows all of it.
    pub fn of_chord(ends: [&[Interval]; 2], sag: Vector) -> Self {
        let [(from, first), (to, second)] = ends.map(Vector::centre_and_reach);
        Self { ends: [from, to], margin: (first.max(second) + sag) * (1.0 + ROUNDING), spans: true }
    }

    /// The sides of its box.
    #[inline(always)]
    pub fn size(&self) -> Vector {
        (self.ends[1] - self.ends[0]).abs() + self.margin * 2.0
    }

    /// A box that holds it.
    #[inline(always)]
    pub fn corners(&self) -> Corners {
        let [a, b] = self.ends;
        // Adding a margin of 0 rounds nothing.
        let margin = self.margin + ((a.abs().max(b.abs()) + self.margin) * ROUNDING).min(self.margin * 1e300);
        [a.min(b) - margin, a.max(b) + margin]
    }

    #[inline]
    pub fn may_meet(&self, cell: &Corners) -> bool {
        self.crosses(cell, 1.0)
    }

    /// Whether the piece is proved to have a point in the box.
    #[inline]
    pub fn surely_meets(&self, cell: &Corners) -> bool {
        self.spans && self.crosses(cell, -1.0)
    }

    /// Whether the segment meets the box once that is widened by the margin, or with a `sign` of −1 narrowed. Rounding
    /// moves a side by a few last places of the segment's coordinates, unless that side is too far away to matter.
    #[inline(always)]
    fn crosses(&self, [low, high]: &Corners, sign: f64) -> bool {
        let (mut first, mut last) = (0.0, 1.0);
        // Along one axis, comparisons alone decide.
        let is_upright = self.margin == Vector::ZERO
            && (0..3).filter(|&axis| self.ends[0].0[axis] != self.ends[1].0[axis]).count() == 1;
        for axis in 0..3 {
            let (from, to, margin) = (self.ends[0].0[axis], self.ends[1].0[axis], self.margin.0[axis]);
            let is_exact = is_upright || from == to && margin == 0.0;
            let slack = if is_exact { 0.0 } else { sign * (margin + ROUNDING * (from.abs() + to.abs() + margin)) };
            let (low, high) = (low.0[axis] - slack, high.0[axis] + slack);
            if low > high || from.max(to) < low || from.min(to) > high {
                return false;
            }
            if from != to {
                let (enter, leave) = ((low - from) / (to - from), (high - from) / (to - from));
                (first, last) = (enter.min(leave).max(first), enter.max(leave).min(last));
            }
        }
        first <= last
    }

    /// The share of the way at which the segment is nearest to `point`, and the way from there to the point.
    #[inline(always)]
    pub fn foot(&self, point: Vector) -> (f64, Vector) {
        let (along, offset) = (self.ends[1] - self.ends[0], point - self.ends[0]);
        let share = (offset.dot(along) / (along.dot(along) + f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        (share, offset - along * share)
    }

    /// The distance from `point` to the segment, and a bound on its error. Any share gives a point of the segment, and
    /// the one found is off by a few roundings of the lengths, as each step after it is.
    #[inline(always)]
    pub fn axis_distance(&self, point: Vector) -> (f64, f64) {
        let size = (self.ends[1] - self.ends[0]).size() + (point - self.ends[0]).size();
        (self.foot(point).1.length(), 2.0 * ROUNDING * size + UNDERFLOW)
    }

    /// Bounds on the distance from `point` to the piece. The upper one holds only if the sleeve spans.
    #[inline(always)]
    pub fn distance(&self, point: Vector) -> [f64; 2] {
        let (distance, error) = self.axis_distance(point);
        let width = self.margin.length() * (1.0 + ROUNDING);
        let [a, b] = self.ends;
        let gap = ((a.min(b) - point).max(point - a.max(b)) - self.margin).max(Vector::ZERO).length();
        [(distance - width).max(gap - ROUNDING * width) - error, distance + width + error]
    }

    /// Bounds on the greatest value of `direction` · p on the piece. The lower one holds only if the sleeve spans.
    pub fn support(&self, direction: Vector) -> [f64; 2] {
        let along = |vector: Vector, direction: Vector| -> Interval {
            (0..3).map(|axis| Interval::point(vector.0[axis]) * Interval::point(direction.0[axis])).sum()
        };
        let furthest = along(self.ends[0], direction).max(along(self.ends[1], direction));
        let margin = along(self.margin, direction.abs());
        [(furthest - margin).lo(), (furthest + margin).hi()]
    }
}
