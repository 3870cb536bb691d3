//! One coordinate of a piece, and the arithmetic that takes it to a child.
//!
//! A piece is the image of a branch's attractor, which lies in the cube [−1, 1]ᴰ, by a composed map. The map is kept in
//! plain floats, with one bound on how far it may be from the true one *on that attractor*. A child's attractor is
//! mapped into its parent's, so the parent's bound still holds for it, and each step only adds its own rounding. Errors
//! therefore add up along a path, where those of interval matrices would multiply.

use smallvec::SmallVec;

use crate::families::ifs::tree::{LANES, Lanes};
use crate::math::num::{Interval, add_ru, mul_ru};

/// Covers every underflow along a path.
const LEAST_ERROR: f64 = 1e-290;

/// The coefficients of a row. Arrays let the compiler unroll the common sizes.
pub(in crate::families::ifs) trait Coefficients:
    AsRef<[f64]> + AsMut<[f64]> + Clone + Send + Sync + 'static
{
    fn zeros(width: usize) -> Self;
}

pub(in crate::families::ifs) type AnyWidth = SmallVec<[f64; 16]>;

impl<const D: usize> Coefficients for [f64; D] {
    #[inline(always)]
    fn zeros(_: usize) -> Self {
        [0.0; D]
    }
}

impl Coefficients for AnyWidth {
    #[inline(always)]
    fn zeros(width: usize) -> Self {
        SmallVec::from_elem(0.0, width)
    }
}

/// The numbers of one branch.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub width: usize,
    pub columns: &'a [Lanes],
    pub errors: &'a [f64],
}

impl<'a> Table<'a> {
    #[inline(always)]
    pub fn column(self, j: usize) -> &'a [Lanes] {
        &self.columns[j * self.width..][..self.width]
    }

    /// For each coordinate: how far a child's may be off over the whole cube, with room for a step's rounding.
    #[inline(always)]
    pub fn errors(self) -> &'a [f64] {
        &self.errors[..self.width]
    }

    /// The same for the witnesses.
    #[inline(always)]
    pub fn witness_errors(self) -> &'a [f64] {
        &self.errors[self.width..][..self.width]
    }
}

/// At each point u of the branch's attractor, the true coordinate is within `error` of `linear` · u + `centre`.
///
/// The error has enough to spare for the rounding in [`range`](Self::range). It is 0 only for an exact constant.
#[derive(Clone, Debug)]
pub(super) struct Row<C> {
    pub linear: C,
    pub centre: f64,
    pub error: f64,
}

impl<C: Coefficients> Row<C> {
    /// The row that encloses these coefficients, padded to `width`.
    pub fn enclosing(linear: &[Interval], offset: Interval, width: usize) -> Self {
        let mut row = Self { linear: C::zeros(width), centre: offset.mid(), error: radius(offset) };
        for (coefficient, &enclosure) in row.linear.as_mut().iter_mut().zip(linear) {
            *coefficient = enclosure.mid();
            row.error = add_ru(row.error, radius(enclosure));
        }
        if row.error > 0.0 || row.spread() > 0.0 {
            let size = row.centre.abs() + row.spread() * width as f64 + row.error;
            row.error = add_ru(row.error, mul_ru(size, 2.0 * f64::EPSILON) + LEAST_ERROR);
        }
        row
    }

    /// How far the linear part reaches over the cube.
    #[inline(always)]
    pub fn spread(&self) -> f64 {
        let linear = self.linear.as_ref();
        linear[1..].iter().fold(linear[0].abs(), |sum, coefficient| sum + coefficient.abs())
    }

    #[inline(always)]
    pub fn range(&self) -> (f64, f64) {
        let radius = self.spread() + self.error;
        (self.centre - radius, self.centre + radius)
    }

    /// The error of every child, given the table's bounds on the error that each coefficient brings.
    #[inline(always)]
    fn next_error(&self, per_coefficient: &[f64]) -> f64 {
        let linear = self.linear.as_ref();
        // Adding to the centre rounds once in the child's centre and once in its range. Adding 0 is exact.
        let in_centre = if self.spread() > 0.0 { 1.5 * f64::EPSILON * self.centre.abs() } else { 0.0 };
        let sum = linear.iter().zip(per_coefficient).fold(in_centre, |sum, (a, error)| sum + a.abs() * error);
        (sum + self.error) * (1.0 + (linear.len() + 4) as f64 * f64::EPSILON)
    }

    #[inline(always)]
    pub fn child(&self, table: Table<'_>, lane: usize) -> Self {
        let width = self.linear.as_ref().len();
        let column = |j: usize| {
            let linear = self.linear.as_ref();
            (1..width).fold(linear[0] * table.column(j)[0][lane], |sum, k| sum + linear[k] * table.column(j)[k][lane])
        };
        let mut linear = C::zeros(width);
        linear.as_mut().iter_mut().enumerate().for_each(|(j, coefficient)| *coefficient = column(j));
        Self { linear, centre: column(width) + self.centre, error: self.next_error(table.errors()) }
    }

    /// For all children: writes their coefficients and then their centres, and returns their error.
    #[inline(always)]
    pub fn all_children(&self, table: Table<'_>, columns: &mut [Lanes]) -> f64 {
        let linear = self.linear.as_ref();
        for (j, column) in columns.iter_mut().enumerate() {
            *column = combine(linear, table.column(j));
        }
        columns[linear.len()].iter_mut().for_each(|centre| *centre += self.centre);
        self.next_error(table.errors())
    }

    /// For all children: the low and high ends of their ranges, then of their witnesses.
    #[inline(always)]
    pub fn children(&self, table: Table<'_>) -> [Lanes; 4] {
        let linear = self.linear.as_ref();
        let width = linear.len();
        let (error, witness_error) = (self.next_error(table.errors()), self.next_error(table.witness_errors()));
        let mut radius = [error; LANES];
        for j in 0..width {
            let coefficient = combine(linear, table.column(j));
            for lane in 0..LANES {
                radius[lane] += coefficient[lane].abs();
            }
        }
        let (offset, witness) = (combine(linear, table.column(width)), combine(linear, table.column(width + 1)));
        let mut ends = [[0.0; LANES]; 4];
        for lane in 0..LANES {
            let (centre, witness) = (offset[lane] + self.centre, witness[lane] + self.centre);
            ends[0][lane] = centre - radius[lane];
            ends[1][lane] = centre + radius[lane];
            ends[2][lane] = witness - witness_error;
            ends[3][lane] = witness + witness_error;
        }
        ends
    }
}

#[inline(always)]
fn combine(linear: &[f64], column: &[Lanes]) -> Lanes {
    let mut sum = [0.0; LANES];
    for lane in 0..LANES {
        sum[lane] = linear[0] * column[0][lane];
    }
    for k in 1..linear.len() {
        for lane in 0..LANES {
            sum[lane] += linear[k] * column[k][lane];
        }
    }
    sum
}

/// An upper bound of the distance from an interval's `mid` to its members.
pub(super) fn radius(interval: Interval) -> f64 {
    (interval - Interval::point(interval.mid())).mag()
}
