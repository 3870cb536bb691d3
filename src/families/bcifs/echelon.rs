//! Exact sparse Gaussian elimination, which can tell the equations that contradict each other.
//!
//! Each equation is solved for its last unknown. So the entries that stay free are the earliest, as in the paper.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::linear::{Irrationals, Linear, Term};
use super::{Error, Source};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::BCIFS_STEPS;
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::Rational;

#[derive(Clone)]
pub(super) struct Echelon {
    /// For each unknown, its value in earlier ones, unless it is free.
    rows: Vec<Option<Arc<PivotRow>>>,
    budget: Budget,
    cancel: Cancel,
}

struct PivotRow {
    value: Linear,
    source: Option<Source>,
    /// The unknowns whose rows went into this one.
    parents: Vec<usize>,
}

/// What is left of an equation that the others reduce to a constant.
pub(super) struct Residue {
    pub constant: Linear,
    parents: Vec<usize>,
}

impl Echelon {
    pub fn new(unknowns: usize, cancel: &Cancel) -> Self {
        Self { rows: vec![None; unknowns], budget: Budget::until(BCIFS_STEPS, cancel), cancel: cancel.clone() }
    }

    /// Adds `equations` to those that it holds, which are `earlier`.
    pub fn extend(
        &mut self,
        equations: &[(Source, Linear)],
        earlier: &[(Source, Linear)],
        irrationals: &Irrationals,
    ) -> Result<(), Error> {
        let Some((mut suspects, is_proved)) = self.first_conflict(equations.iter(), irrationals)? else {
            return Ok(());
        };
        // Drops each source without which the others still conflict, for as long as the budget lasts.
        let mut budget = Budget::until(BCIFS_STEPS, &self.cancel);
        for source in suspects.clone().into_iter().rev() {
            let mut trial = Self { budget, ..Self::new(self.rows.len(), &self.cancel) };
            let others =
                earlier.iter().chain(equations).filter(|(other, _)| *other != source && suspects.contains(other));
            if let Ok(Some((fewer, _))) = trial.first_conflict(others, irrationals) {
                suspects = fewer;
            }
            budget = trial.budget;
            if !budget.spend((self.rows.len() + earlier.len() + equations.len()) as u64) {
                break;
            }
        }
        Err(Error::Conflict { sources: suspects.into_iter().collect(), is_proved })
    }

    /// Adds an equation, unless the others already fix its value.
    pub fn add(&mut self, source: Option<Source>, mut equation: Linear) -> Result<Option<Residue>, Error> {
        let mut parents = Vec::new();
        while let Some((unknown, coefficient)) = equation.pop_unknown() {
            let Some(row) = &self.rows[unknown] else {
                let mut value = Linear::default();
                value.add_multiple(&equation, &(Rational::from(-1) / coefficient));
                self.rows[unknown] = Some(Arc::new(PivotRow { value, source, parents }));
                return Ok(None);
            };
            if !self.budget.spend(1 + row.value.cost()) {
                return Err(Error::TooManySteps);
            }
            equation.add_multiple(&row.value, &coefficient);
            parents.push(unknown);
        }
        Ok(Some(Residue { constant: equation, parents }))
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.rows.len()).filter(|&unknown| self.rows[unknown].is_none())
    }

    /// Each unknown in terms of the free ones.
    pub fn general_solution(&self) -> Result<Vec<Linear>, Error> {
        let mut budget = Budget::until(BCIFS_STEPS, &self.cancel);
        let mut values: Vec<Linear> = Vec::with_capacity(self.rows.len());
        for (unknown, row) in self.rows.iter().enumerate() {
            let Some(row) = row else {
                values.push(Linear::of(Term::Unknown(unknown)));
                continue;
            };
            if !budget.spend(row.value.unknowns().map(|(earlier, _)| values[earlier].cost()).sum()) {
                return Err(Error::TooManySteps);
            }
            values.push(row.value.substitute(|earlier| &values[earlier]));
        }
        Ok(values)
    }

    /// Adds equations until one fails. Returns the sources of all that went into it, and whether it is proved to fail.
    fn first_conflict<'a>(
        &mut self,
        equations: impl Iterator<Item = &'a (Source, Linear)>,
        irrationals: &Irrationals,
    ) -> Result<Option<(BTreeSet<Source>, bool)>, Error> {
        for (source, equation) in equations {
            let residue = self.add(Some(*source), equation.clone())?;
            let Some(Residue { constant, mut parents }) = residue.filter(|residue| !residue.constant.is_zero()) else {
                continue;
            };
            let vanishes = constant.known_part(irrationals).equals(&Node::integer(0));
            let vanishes = eval::decide(&vanishes, &self.cancel).ok().and_then(|decision| decision.truth);
            if vanishes == Some(true) {
                continue;
            }
            let (mut sources, mut seen) = (BTreeSet::from([*source]), BTreeSet::new());
            while let Some(unknown) = parents.pop() {
                if let Some(row) = self.rows[unknown].as_ref().filter(|_| seen.insert(unknown)) {
                    sources.extend(row.source);
                    parents.extend(&row.parents);
                }
            }
            return Ok(Some((sources, vanishes.is_some())));
        }
        Ok(None)
    }
}
