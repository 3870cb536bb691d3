//! Least squares over the solutions of the constraints, in floats. They only choose the free entries.

use super::linear::{Irrationals, Linear};

/// The iteration ends when the squared gradient has fallen by this factor.
const CONVERGED: f64 = 1e-28;
const ROUNDS: usize = 2_000;

/// The general solution: each entry is a constant plus a combination of the free ones. Vectors here have a place for
/// every unknown, and those of parameters are read only at the free ones.
pub(super) struct Family {
    constants: Vec<f64>,
    combinations: Vec<Vec<(usize, f64)>>,
}

impl Family {
    pub fn new(general: &[Linear], irrationals: &Irrationals) -> Self {
        let combination = |form: &Linear| form.unknowns().map(|(free, factor)| (free, factor.to_f64())).collect();
        let constants = general.iter().map(|form| form.estimate(irrationals)).collect();
        Self { constants, combinations: general.iter().map(combination).collect() }
    }

    pub fn entries(&self, parameters: &[f64]) -> Vec<f64> {
        self.change(parameters).iter().zip(&self.constants).map(|(change, constant)| change + constant).collect()
    }

    /// The least change of the parameters that changes the entries most nearly by `wanted`, by conjugate gradients.
    /// The miss is measured after `project`, an orthogonal projection.
    pub fn step_towards(&self, mut wanted: Vec<f64>, project: impl Fn(&mut [f64])) -> Vec<f64> {
        let square = |vector: &[f64]| vector.iter().map(|entry| entry * entry).sum::<f64>();
        project(&mut wanted);
        let mut step = vec![0.0; wanted.len()];
        let mut direction = self.pull_back(&wanted);
        let mut steepness = square(&direction);
        let goal = CONVERGED * steepness.max(1.0);
        for _ in 0..ROUNDS {
            let mut change = self.change(&direction);
            project(&mut change);
            let length = steepness / square(&change);
            if steepness <= goal || !length.is_finite() {
                break;
            }
            step.iter_mut().zip(&direction).for_each(|(step, along)| *step += length * along);
            wanted.iter_mut().zip(&change).for_each(|(wanted, change)| *wanted -= length * change);
            let gradient = self.pull_back(&wanted);
            let previous = std::mem::replace(&mut steepness, square(&gradient));
            direction.iter_mut().zip(&gradient).for_each(|(along, down)| *along = down + steepness / previous * *along);
        }
        step
    }

    fn change(&self, parameters: &[f64]) -> Vec<f64> {
        self.combinations
            .iter()
            .map(|terms| terms.iter().map(|&(free, factor)| factor * parameters[free]).sum())
            .collect()
    }

    /// The transpose of [`change`](Self::change).
    fn pull_back(&self, entries: &[f64]) -> Vec<f64> {
        let mut parameters = vec![0.0; entries.len()];
        for (terms, entry) in self.combinations.iter().zip(entries) {
            terms.iter().for_each(|&(free, factor)| parameters[free] += factor * entry);
        }
        parameters
    }
}
