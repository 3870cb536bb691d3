//! Sparse linear equations between nodes. Rational ones fold to exact answers, and others keep every digit.

use std::collections::BTreeMap;

use crate::base::budget::Budget;
use crate::graph::dag::Node;

/// The sum of each unknown times its factor is the constant.
#[derive(Default)]
pub(super) struct Equation {
    factors: BTreeMap<usize, Node>,
    constant: Option<Node>,
}

impl Equation {
    /// Says that an unknown is the sum of the terms that will be added.
    pub fn defining(unknown: usize) -> Self {
        Self { factors: [(unknown, Node::integer(1))].into(), constant: None }
    }

    pub fn add_multiple(&mut self, unknown: usize, factor: &Node) {
        let total = self.factors.remove(&unknown).map_or_else(|| -factor, |known| known - factor);
        self.factors.extend((!total.is_zero()).then_some((unknown, total)));
    }

    pub fn add_constant(&mut self, value: Node) {
        self.constant = Some(Node::sum(self.constant.take().into_iter().chain([value])));
    }
}

/// Gauss's elimination. Where a pivot is 0 without showing it, the answers are numbers that are not proved defined.
pub(super) fn solve(mut equations: Vec<Equation>, budget: &mut Budget) -> Option<Vec<Node>> {
    for column in 0..equations.len() {
        let quality = |row: &usize| equations[*row].factors[&column].range().mig();
        let rows: Vec<usize> =
            (column..equations.len()).filter(|&row| equations[row].factors.contains_key(&column)).collect();
        let best = rows.iter().copied().min_by(|a, b| quality(b).total_cmp(&quality(a)))?;
        equations.swap(column, best);
        let (pivot, later) = equations[column..].split_first_mut()?;
        budget.spend((rows.len() * pivot.factors.len() + later.len() / 16) as u64).then_some(())?;
        for equation in later {
            let Some(multiple) = equation.factors.remove(&column).map(|own| own / &pivot.factors[&column]) else {
                continue;
            };
            pivot
                .factors
                .range(column + 1..)
                .for_each(|(unknown, factor)| equation.add_multiple(*unknown, &(&multiple * factor)));
            pivot.constant.iter().for_each(|constant| equation.add_constant(-(&multiple * constant)));
        }
    }
    let mut values = vec![Node::integer(0); equations.len()];
    for (column, Equation { factors, constant }) in equations.into_iter().enumerate().rev() {
        let known = factors.range(column + 1..).map(|(unknown, factor)| -(factor * &values[*unknown]));
        values[column] = Node::sum(constant.into_iter().chain(known)) / &factors[&column];
    }
    Some(values)
}
