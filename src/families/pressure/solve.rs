//! Estimates of the exponent and the eigenfunction. Nothing here is proved.

use dashu_int::IBig;

use super::STRIDE;
use super::krylov::{add_multiple, gmres, length};
use crate::base::budget::Cancel;
use crate::math::num::{Big, Interval};

/// Products for one linear system.
const PRODUCTS: usize = 1200;
/// The step of the difference quotient in the exponent.
const NUDGE: f64 = 4e-6;

/// A transfer operator on the coefficients of functions, in floats.
pub(super) trait Operator {
    /// The function 1.
    fn one(&self) -> Vec<f64>;
    fn set_exponent(&mut self, exponent: f64);
    fn apply(&self, function: &[f64]) -> Vec<f64>;
    /// Below this exponent its sums may diverge.
    fn least_exponent(&self) -> f64 {
        0.0
    }
}

pub(super) struct Solver<'a, T> {
    pub operator: T,
    pub exponent: f64,
    pub function: Vec<f64>,
    one: Vec<f64>,
    /// The derivative of Lg in the exponent.
    slope: Vec<f64>,
    cancel: &'a Cancel,
}

impl<'a, T: Operator> Solver<'a, T> {
    /// Secant steps on the power method come near, and Newton's method then aims at a residual of `tolerance`.
    pub fn new(operator: T, guess: f64, tolerance: f64, cancel: &'a Cancel) -> Option<Self> {
        let one = operator.one();
        let mut solver = Self { operator, exponent: guess, function: one.clone(), one, slope: Vec::new(), cancel };
        let (mut slope, mut earlier) = (-1.0, None::<[f64; 2]>);
        for _ in 0..40 {
            let (exponent, pressure) = (solver.exponent, solver.pressure()?);
            if let Some([before, was]) = earlier.filter(|[before, _]| (exponent - before).abs() > 0.01) {
                slope = ((pressure - was) / (exponent - before)).min(0.1 * slope);
            }
            earlier = Some([exponent, pressure]);
            let step = (-pressure / slope).min(exponent.max(1.0));
            solver.exponent = (exponent + step).max(exponent.midpoint(solver.operator.least_exponent()));
            if step.abs() < 2e-3 {
                break;
            }
        }
        let mut last = f64::INFINITY;
        for _ in 0..12 {
            solver.linearise();
            let mut residual = solver.operator.apply(&solver.function);
            add_multiple(&mut residual, -1.0, &solver.function);
            let size = length(&residual) / length(&solver.function);
            if size <= tolerance || (size < 1e-9 && size > 0.25 * last) {
                break;
            }
            let step = solver.correction(residual, size.max(0.1 * tolerance / size).min(1e-2));
            add_multiple(&mut solver.function, 1.0, &step);
            (solver.exponent, last) = (solver.exponent + step[step.len() - 1], size);
            (solver.exponent > solver.operator.least_exponent() && !cancel.should_stop()).then_some(())?;
        }
        solver.operator.set_exponent(solver.exponent);
        Some(solver)
    }

    /// The mean of the constant terms.
    fn mass(&self, function: &[f64]) -> f64 {
        self.one.iter().zip(function).map(|(a, b)| a * b).sum::<f64>() / self.one.iter().sum::<f64>()
    }

    fn pressure(&mut self) -> Option<f64> {
        self.operator.set_exponent(self.exponent);
        let mut growth = 1.0;
        for _ in 0..(200_000 / self.one.len()).clamp(6, 40) {
            let image = self.operator.apply(&self.function);
            growth = self.mass(&image);
            // Keeping some of the old function damps the swing of a periodic graph.
            self.function.iter_mut().zip(image).for_each(|(old, new)| *old = 0.25 * *old + 0.75 * new / growth);
        }
        Some(pxfm::f_log(growth)).filter(|pressure| pressure.is_finite() && !self.cancel.should_stop())
    }

    fn linearise(&mut self) {
        let [above, below] = [NUDGE, -NUDGE].map(|nudge| {
            self.operator.set_exponent(self.exponent + nudge);
            self.operator.apply(&self.function)
        });
        self.slope = above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * NUDGE)).collect();
        self.operator.set_exponent(self.exponent);
    }

    /// Newton's step for the residual Lg − g: the change of the function, whose mass stays, and last that of the exponent.
    fn correction(&self, mut residual: Vec<f64>, tolerance: f64) -> Vec<f64> {
        let scale = length(&self.function);
        let bordered = |step: &[f64]| {
            let (change, rise) = (&step[..step.len() - 1], step[step.len() - 1] / scale);
            let mut image = change.to_vec();
            add_multiple(&mut image, -1.0, &self.operator.apply(change));
            add_multiple(&mut image, -rise, &self.slope);
            image.push(-scale * self.mass(change));
            (!self.cancel.should_stop()).then_some(image)
        };
        residual.push(0.0);
        let mut step = gmres(bordered, &residual, tolerance, PRODUCTS);
        step[residual.len() - 1] /= scale;
        step
    }

    /// A function that the operator lowers one stride past the exponent, where this leaves it: h = g + Lh.
    pub fn lowered_function(&mut self) -> Vec<f64> {
        self.operator.set_exponent(self.exponent + STRIDE);
        let excess = |function: &[f64]| {
            let mut image = function.to_vec();
            add_multiple(&mut image, -1.0, &self.operator.apply(function));
            (!self.cancel.should_stop()).then_some(image)
        };
        gmres(excess, &self.function, 1e-3 / length(&self.one), PRODUCTS)
    }

    /// Iterative refinement. Coefficients are integers over 2^`bits`; `residual` encloses Lg − g in any form that
    /// `coefficients` can read. Returns the coefficients, the exponent and their residual.
    pub fn refine(
        &mut self,
        bits: usize,
        residual: impl Fn(&[IBig], &Big) -> Option<Vec<Big>>,
        coefficients: impl Fn(Vec<f64>) -> Vec<f64>,
    ) -> Option<(Vec<IBig>, Big, Vec<Big>)> {
        self.operator.set_exponent(self.exponent);
        let mut unknowns = to_fixed(&[&self.function[..], &[self.exponent]].concat(), bits as i64)?;
        let mut last = i64::MAX;
        loop {
            let (function, exponent) = (&unknowns[..unknowns.len() - 1], &unknowns[unknowns.len() - 1]);
            let exponent = Big::from_fixed(exponent, bits);
            let found = residual(function, &exponent)?;
            let size = found.iter().map(Big::magnitude).try_fold(i64::MIN, |size, own| Some(size.max(own?)))?;
            if size <= 24 - bits as i64 || size > last.saturating_sub(4) || self.cancel.should_stop() {
                return Some((function.to_vec(), exponent, found));
            }
            let scaled = coefficients(found.iter().map(|entry| entry.scaled(-size).to_interval().mid()).collect());
            let step = to_fixed(&self.correction(scaled, 1e-12), bits as i64 + size)?;
            unknowns.iter_mut().zip(step).for_each(|(unknown, step)| *unknown += step);
            last = size;
        }
    }
}

/// The numbers times 2^`exponent`, rounded down.
pub(super) fn to_fixed(numbers: &[f64], exponent: i64) -> Option<Vec<IBig>> {
    numbers.iter().map(|&number| Big::of(Interval::point(number)).scaled(exponent).to_fixed(0)).collect()
}
