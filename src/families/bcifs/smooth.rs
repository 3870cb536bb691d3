//! The operators that a smooth solution aims at.
//!
//! A system does not say what its cells are, so each is tried as every kind of spline that has as many control points.
//! The split that the constraints know most about takes the part of that spline that fits it best, which tells more
//! about its neighbours, and so on. The kind that fits best wins. Edges go before faces, whose sides they then fix.

use super::echelon::Echelon;
use super::layout::SplineLayout;
use super::linear::{Linear, Term};
use super::spline::SplinePart;
use super::{Draft, Error, Model, Split};
use crate::math::num::{Powers, Rational};

/// Misfits that differ by less than this are equal.
const TIE: f64 = 1e-12;
/// A cell with more splits than this is not tried as a spline.
const MOST_SPLITS: usize = 64;
/// Nor is one whose splits, times the unknowns that each of them is checked against, are more than this.
const MOST_WORK: usize = 500_000;

/// The constraints with some operators settled, and the values that were wanted for those.
#[derive(Clone)]
struct Settlement {
    echelon: Echelon,
    wanted: Vec<Option<Rational>>,
}

impl Model {
    /// A value for each unknown. They satisfy the constraints if a spline does.
    pub(super) fn smooth(&self) -> Result<&[Rational], Error> {
        if let Some(known) = self.smooth.get() {
            return Ok(known);
        }
        let values = match &self.factors {
            Some([first, second]) => {
                first.draft.tensor_values(first.smooth()?, &second.draft, second.smooth()?, |a, b| a * b)
            }
            None => self.plan()?,
        };
        Ok(self.smooth.get_or_init(|| values))
    }

    fn plan(&self) -> Result<Vec<Rational>, Error> {
        let draft = &self.draft;
        let mut plan = Settlement { echelon: self.echelon.clone(), wanted: vec![None; draft.unknowns()] };
        let mut cells: Vec<usize> = (0..draft.cells.len()).collect();
        cells.sort_by_key(|&cell| draft.cells[cell].dimension);
        for cell in cells {
            let is_alike = |split: &&Split| draft.cells[split.to].dimension == draft.cells[cell].dimension;
            let splits: Vec<&Split> = draft.splits_of(cell).filter(is_alike).collect();
            if !(2..=MOST_SPLITS.min(MOST_WORK / draft.unknowns())).contains(&splits.len())
                || draft.cells[cell].dimension == 1
            {
                continue;
            }
            // An exact fit is usual, and looking only for one gives up on the other layouts at once.
            let layouts = draft.layouts(cell, splits.len());
            let mut best = None;
            for mut limit in [TIE, f64::INFINITY] {
                for layout in &layouts {
                    if let Some((misfit, fitted)) = plan.fit(draft, &splits, layout, limit)? {
                        (limit, best) = (misfit - TIE, Some(fitted));
                    }
                }
                if best.is_some() {
                    break;
                }
            }
            plan = best.unwrap_or(plan);
        }
        plan.complete(draft)
    }
}

impl Settlement {
    /// The plan with `splits` settled as parts of `layout`, and how far they miss the constraints, if less than `limit`.
    fn fit(
        &self,
        draft: &Draft,
        splits: &[&Split],
        layout: &SplineLayout,
        limit: f64,
    ) -> Result<Option<(f64, Self)>, Error> {
        let (mut plan, mut pending, mut misfit) = (self.clone(), splits.to_vec(), 0.0);
        let mut taken: Vec<Vec<[usize; 2]>> = Vec::new();
        let choices = layout.choices();
        while !pending.is_empty() && misfit < limit {
            let known = plan.known(draft)?;
            let facts = |split: &Split| -> Vec<(usize, usize, f64)> {
                let fact = |unknown| Some((draft.locate(unknown), known[unknown].as_ref()?.to_f64()));
                split.unknowns.clone().filter_map(fact).map(|((_, row, column), value)| (row, column, value)).collect()
            };
            let position = (0..pending.len()).rev().max_by_key(|&position| facts(pending[position]).len()).unwrap_or(0);
            let split = pending.remove(position);
            let facts = facts(split);
            let regions = |choice: &[&SplinePart]| choice.iter().map(|part| part.region).collect::<Vec<_>>();
            let cost = |choice: &[&SplinePart]| {
                let estimate = |row, column| {
                    layout.entries(choice, row, column).map(|(part, at)| part.estimate[at]).product::<f64>()
                };
                let miss: f64 =
                    facts.iter().map(|&(row, column, value)| (estimate(row, column) - value).to_power(2)).sum();
                miss + f64::from(taken.contains(&regions(choice)))
            };
            let costs = choices.iter().map(|choice| (cost(choice), choice));
            let (cost, choice) =
                costs.reduce(|best, next| if next.0 < best.0 - TIE { next } else { best }).expect("there are parts");
            if misfit + cost >= limit {
                return Ok(None);
            }
            misfit += f64::from(taken.contains(&regions(choice)));
            taken.push(regions(choice));
            for unknown in split.unknowns.clone() {
                let (_, row, column) = draft.locate(unknown);
                let value = layout
                    .entries(choice, row, column)
                    .fold(Rational::one(), |product, (part, at)| product * &part.matrix[at]);
                misfit += plan.settle(draft, unknown, value)?.to_power(2);
            }
        }
        Ok((misfit < limit).then_some((misfit, plan)))
    }

    /// Asks for a value, and returns by how much the constraints refuse it.
    fn settle(&mut self, draft: &Draft, unknown: usize, value: Rational) -> Result<f64, Error> {
        let mut equation = Linear::of(Term::Unknown(unknown));
        equation.add(Term::One, &-&value);
        self.wanted[unknown] = Some(value);
        Ok(self.echelon.add(None, equation)?.map_or(0.0, |residue| residue.constant.estimate(&draft.irrationals)))
    }

    /// The value of each unknown that the constraints fix.
    fn known(&self, draft: &Draft) -> Result<Vec<Option<Rational>>, Error> {
        let value = |form: &Linear| match form.terms().next_back() {
            None => Some(Rational::zero()),
            Some((Term::One, value)) => Some(value.clone()),
            Some((Term::Irrational(_), _)) => Rational::from_f64(form.estimate(&draft.irrationals)),
            Some((Term::Unknown(_), _)) => None,
        };
        Ok(self.echelon.general_solution()?.iter().map(value).collect())
    }

    /// Gives the other operators what the constraints leave them, or else halves the cell towards one control point.
    fn complete(self, draft: &Draft) -> Result<Vec<Rational>, Error> {
        let known = self.known(draft)?;
        let fallback = |unknown| {
            let (index, row, column) = draft.locate(unknown);
            let split = &draft.splits[index];
            let [rows, columns] = draft.size(split.from, split.to);
            let counterpart = if columns == 1 { rows / 2 } else { column * (rows - 1) / (columns - 1) };
            let corner = draft.splits[..index].iter().filter(|other| other.from == split.from).count() % rows;
            Rational::ratio(i64::from(row == counterpart) + i64::from(row == corner), 2)
        };
        let values = self.wanted.into_iter().zip(known).enumerate();
        Ok(values.map(|(unknown, (wanted, known))| wanted.or(known).unwrap_or_else(|| fallback(unknown))).collect())
    }
}
