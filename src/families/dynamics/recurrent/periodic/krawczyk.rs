//! Krawczyk's operator for a whole cycle.
//!
//! A cycle is a zero of F(p)ₖ = f(pₖ) − pₖ₊₁. With C near the inverse of its slopes J, take T(p) = p − C·F(p). If
//! ‖I − C·J‖ ≤ q < 1 on a box, then C is invertible and T contracts there. So the box holds at most one cycle. If it also
//! holds the ball of radius ‖C·F(c)‖/(1 − q) about its centre c, T takes that ball into itself, and the cycle exists.

use super::super::stepper::{Linearised, Region, Stepper};
use crate::base::budget::Budget;
use crate::graph::eval::EvalError;
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

/// A cycle is proved alone within this share of the size of its numbers, at the least.
const ISOLATION: f64 = 1e-9;
/// Newton's method gets this many steps to come far nearer than that.
const NEWTON_STEPS: usize = 12;

/// The operator T on some boxes. Its vectors list the coordinates point by point.
pub(super) struct Newton {
    pub dimension: usize,
    pub centre: Vec<f64>,
    /// C
    pub inverse: Matrix<f64>,
    /// C·F(c)
    step: Vec<Interval>,
    /// I − C·J, and q.
    slopes: Matrix<Interval>,
    pub contraction: f64,
}

/// The only cycle in `alone`. It lies within `radius` of the operator's centre.
pub(super) struct Cycle {
    pub newton: Newton,
    pub alone: Vec<Region>,
    pub radius: f64,
}

/// C times a vector.
pub(super) fn times(inverse: &Matrix<f64>, vector: &[Interval]) -> Vec<Interval> {
    let row =
        |i: usize| inverse.row(i).iter().zip(vector).map(|(&factor, &entry)| Interval::point(factor) * entry).sum();
    (0..inverse.rows()).map(row).collect()
}

/// Bounds the distance from c to the cycle, given C·F(c) and q.
pub(super) fn error_bound(step: &[Interval], contraction: f64) -> f64 {
    let longest = step.iter().map(|own| if own.is_empty() { f64::INFINITY } else { own.mag() }).fold(0.0, f64::max);
    (Interval::new(0.0, longest) / (Interval::ONE - Interval::point(contraction))).hi()
}

impl Newton {
    /// `None` if the map is not smooth on the boxes, or its slopes there are singular.
    pub fn new(stepper: &mut Stepper, regions: &[Region], budget: &mut Budget) -> Result<Option<Self>, EvalError> {
        let (dimension, period) = (stepper.dimension, regions.len());
        let steps: Vec<Linearised> = regions.iter().map(|region| stepper.over(region)).collect::<Result<_, _>>()?;
        let size = dimension * period;
        budget.spend(stepper.spent() * period as u64 + (size * size * (size + 32) / 128) as u64);
        let is_bounded = |step: &Linearised| step.slopes.as_flattened().iter().all(|slope| slope.is_bounded());
        if !steps.iter().all(|step| step.is_smooth && is_bounded(step)) {
            return Ok(None);
        }
        let next = |i: usize| (i + dimension) % size;
        let mut jacobian = Matrix::<f64>::zeros(size, size);
        for i in 0..size {
            (0..dimension).for_each(|axis| {
                jacobian[(i, i - i % dimension + axis)] = steps[i / dimension].slopes[i % dimension][axis].mid()
            });
            jacobian[(i, next(i))] -= 1.0;
        }
        let Some(inverse) = jacobian.inverse() else { return Ok(None) };
        // A column of J has the slopes of one step, and −1 in the step before.
        let slopes = Matrix::from_fn(size, size, |i, j| {
            let of = |row: usize| Interval::point(inverse[(i, row)]);
            let own =
                (0..dimension).map(|row| of(j - j % dimension + row) * steps[j / dimension].slopes[row][j % dimension]);
            Interval::point(f64::from(i == j)) + of((j + size - dimension) % size) - own.sum()
        });
        let centre: Vec<f64> = steps.iter().flat_map(|step| step.centre.into_iter().take(dimension)).collect();
        let defect = |i: usize| steps[i / dimension].value[i % dimension] - Interval::point(centre[next(i)]);
        let step = times(&inverse, &(0..size).map(defect).collect::<Vec<_>>());
        Ok(Some(Self { dimension, contraction: slopes.row_sum_norm(), centre, inverse, step, slopes }))
    }

    /// Cuts the boxes down to their image by T, which holds each of their cycles. Returns whether anything is left.
    pub fn narrow(&self, regions: &mut [Region]) -> bool {
        let sides = regions.iter_mut().flat_map(|region| &mut region[..self.dimension]);
        let mut sides: Vec<&mut Interval> = sides.collect();
        let offsets: Vec<Interval> =
            sides.iter().zip(&self.centre).map(|(side, &at)| **side - Interval::point(at)).collect();
        for (i, spread) in self.slopes.apply(&offsets).into_iter().enumerate() {
            *sides[i] = sides[i].intersect(Interval::point(self.centre[i]) - self.step[i] + spread);
        }
        !sides.iter().any(|side| side.is_empty())
    }

    /// The boxes within `radius` of the centre, after a step of Newton's method if that is asked for.
    fn around(&self, stepper: &Stepper, is_stepped: bool, radius: f64) -> Vec<Region> {
        let at = |i: usize| self.centre[i] - if is_stepped { self.step[i].mid() } else { 0.0 };
        let point =
            |first: usize| std::array::from_fn(|axis| if axis < self.dimension { at(first + axis) } else { 0.0 });
        (0..self.centre.len()).step_by(self.dimension).map(|first| stepper.around(point(first), radius)).collect()
    }
}

impl Cycle {
    /// A cycle near some boxes that hold no other, if that can be proved. `newton` is for boxes that held them.
    pub fn only_near(
        stepper: &mut Stepper,
        regions: &[Region],
        newton: &Newton,
        size: f64,
        budget: &mut Budget,
    ) -> Result<Option<Self>, EvalError> {
        if newton.contraction >= 1.0 {
            return Ok(None);
        }
        let reach = ISOLATION * newton.centre.iter().fold(size, |size, at| at.abs().max(size));
        let mut close = newton.around(stepper, true, reach);
        for _ in 0..NEWTON_STEPS {
            let Some(newton) = Newton::new(stepper, &close, budget)?.filter(|newton| newton.contraction < 0.5) else {
                break;
            };
            let radius = error_bound(&newton.step, newton.contraction);
            let is_final = newton.step.iter().all(|step| step.mig() <= step.width().max(1e-7 * reach));
            if !is_final {
                close = newton.around(stepper, true, reach);
                continue;
            }
            let hull = |(a, b): (&Region, &Region)| std::array::from_fn(|axis| a[axis].hull(b[axis]));
            let both: Vec<Region> = close.iter().zip(regions).map(hull).collect();
            let is_alone = Newton::new(stepper, &both, budget)?.is_some_and(|wide| wide.contraction < 1.0);
            return Ok((is_alone && radius <= reach / 4.0).then_some(Self { newton, alone: close, radius }));
        }
        Ok(None)
    }

    fn side(&self, index: usize) -> Interval {
        Interval::point(self.newton.centre[index]) + Interval::new(-self.radius, self.radius)
    }

    /// Holds its first point.
    pub fn start(&self) -> Region {
        std::array::from_fn(|axis| if axis < self.newton.dimension { self.side(axis) } else { Interval::ZERO })
    }

    /// Whether each of these intervals lies in its side of the boxes that hold no other cycle.
    pub fn isolates(&self, sides: impl Iterator<Item = Interval>) -> bool {
        sides
            .zip(self.alone.iter().flat_map(|region| &region[..self.newton.dimension]))
            .all(|(side, alone)| side.is_subset(*alone))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.isolates((0..other.newton.centre.len()).map(|index| other.side(index)))
    }
}
