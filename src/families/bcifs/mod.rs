//! Boundary-controlled iterated function systems, after the paper of that name.
//!
//! A [`Model`] has cells, unknown operators that split them, and linear equations on those operators' entries.
//! `linear` reads an equation from the expression graph, and `echelon` solves them all exactly, for some entries in
//! terms of the free ones. Any values of those satisfy every equation, so floats may choose them: `solve` comes as near
//! as it can (`nearest`) to the subdivision matrices of a spline (`smooth`), adds noise, and has the result
//! proved to contract as an attractor. `tensor` multiplies models, and `print` shows the general solution.

mod echelon;
mod error;
mod layout;
mod linear;
mod nearest;
mod print;
mod smooth;
mod solve;
mod spline;
mod tensor;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

pub(crate) use error::{Error, Source};
pub(crate) use solve::{Choices, Solution};

use crate::base::budget::Cancel;
use crate::base::limits::{BCIFS_UNKNOWNS, STATE_DIMENSION};
use crate::graph::dag::{Node, Op, Relation};
use crate::math::geometry::Matrix;
use crate::math::num::Rational;
use echelon::Echelon;
use linear::{Irrationals, Linear, Term};

/// A piece of topology, such as an edge. Its points have `dimension` coordinates that sum to 1.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub name: String,
    pub dimension: usize,
}

/// An unknown operator: cell `from` contains its image of cell `to`.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub name: String,
    pub from: usize,
    pub to: usize,
    /// The unknowns that are its entries, column after column.
    unknowns: Range<usize>,
}

/// A known operator, which embeds cell `to` in the boundary of cell `from`.
#[derive(Clone, Debug)]
pub(crate) struct Bound {
    pub name: String,
    pub from: usize,
    pub to: usize,
    pub matrix: Matrix<Node>,
}

/// A system as its author declares it, step by step.
#[derive(Default)]
pub(crate) struct Draft {
    pub cells: Vec<Cell>,
    pub splits: Vec<Split>,
    pub bounds: Vec<Bound>,
    /// Each says that its linear form is 0.
    equations: Vec<(Source, Linear)>,
    irrationals: Irrationals,
    unknown_of: FxHashMap<Node, usize>,
    cancel: Cancel,
}

/// A system whose constraints have a solution.
pub(crate) struct Model {
    pub draft: Draft,
    echelon: Echelon,
    /// The two models whose tensor product it is.
    factors: Option<[Arc<Model>; 2]>,
    smooth: OnceLock<Vec<Rational>>,
}

impl Draft {
    pub fn new(cancel: &Cancel) -> Self {
        Self { cancel: cancel.for_keeping(), ..Self::default() }
    }

    pub fn add_cell(&mut self, name: &str, dimension: usize) -> Result<(), Error> {
        if !(1..=STATE_DIMENSION).contains(&dimension) {
            return Err(Error::CellDimension { name: name.to_owned(), dimension });
        }
        self.cells.push(Cell { name: name.to_owned(), dimension });
        Ok(())
    }

    /// Returns the operator as a matrix of variables, from which to build conditions for [`require`](Self::require).
    pub fn add_split(&mut self, name: &str, from: usize, to: usize) -> Result<Matrix<Node>, Error> {
        let [rows, columns] = self.size(from, to);
        let unknowns = self.unknowns()..self.unknowns() + rows * columns;
        if unknowns.end > BCIFS_UNKNOWNS {
            return Err(Error::TooManyUnknowns);
        }
        let operator = Matrix::from_fn(rows, columns, |row, column| {
            let variable = Node::variable();
            self.unknown_of.insert(variable.clone(), unknowns.start + column * rows + row);
            variable
        });
        self.splits.push(Split { name: name.to_owned(), from, to, unknowns });
        Ok(operator)
    }

    pub fn add_bound(&mut self, name: &str, from: usize, to: usize, matrix: Matrix<Node>) -> Result<(), Error> {
        self.check_size(name, from, to, &matrix)?;
        self.bounds.push(Bound { name: name.to_owned(), from, to, matrix });
        Ok(())
    }

    /// Adds a condition made of `==` and `&`, as part of the requirement that the caller numbers `requirement`.
    pub fn require(&mut self, requirement: usize, condition: &Node) -> Result<(), Error> {
        let (mut pending, mut seen) = (vec![condition], rustc_hash::FxHashSet::default());
        while let Some(condition) = pending.pop() {
            let equation = match (condition.op(), condition.children()) {
                _ if !seen.insert(condition) => continue,
                (Op::And, parts) => {
                    pending.extend(parts);
                    continue;
                }
                (Op::Truth(holds), _) => Linear::constant(i64::from(!holds).into()),
                (Op::Compare(Relation::Equal), [left, right]) => {
                    Linear::read(&(left - right), &self.unknown_of, &mut self.irrationals, &self.cancel)?
                }
                _ => return Err(Error::NotAnEquation),
            };
            self.equations.push((Source::Requirement(requirement), equation));
        }
        Ok(())
    }

    /// Solves the constraints.
    pub fn finish(self) -> Result<Model, Error> {
        let mut echelon = Echelon::new(self.unknowns(), &self.cancel);
        let equations = self.all_equations();
        echelon.extend(&equations, &[], &self.irrationals)?;
        Ok(Model { draft: self, echelon, factors: None, smooth: OnceLock::new() })
    }

    /// Checks that a matrix can map cell `to` into cell `from`.
    pub fn check_size<T>(&self, name: &str, from: usize, to: usize, matrix: &Matrix<T>) -> Result<(), Error> {
        let (given, needed) = ([matrix.rows(), matrix.columns()], self.size(from, to));
        let cells = [from, to].map(|cell| self.cells[cell].name.clone());
        if given == needed { Ok(()) } else { Err(Error::Size { name: name.to_owned(), given, needed, cells }) }
    }

    /// That each column sums to 1, and then the requirements.
    fn all_equations(&self) -> Vec<(Source, Linear)> {
        let sums = self.splits.iter().enumerate().flat_map(|(split, operator)| {
            let [_, columns] = self.size(operator.from, operator.to);
            (0..columns).map(move |column| {
                let mut sum = Linear::constant((-1).into());
                self.column(operator, column).for_each(|unknown| sum.add(Term::Unknown(unknown), &Rational::one()));
                (Source::ColumnSum { split, column }, sum)
            })
        });
        sums.chain(self.equations.iter().cloned()).collect()
    }

    fn size(&self, from: usize, to: usize) -> [usize; 2] {
        [from, to].map(|cell| self.cells[cell].dimension)
    }

    fn unknowns(&self) -> usize {
        self.splits.last().map_or(0, |split| split.unknowns.end)
    }

    fn column(&self, split: &Split, column: usize) -> Range<usize> {
        let rows = self.cells[split.from].dimension;
        let first = split.unknowns.start + column * rows;
        first..first + rows
    }

    /// The matrix of a split, given a value for each unknown.
    fn operator<T>(&self, split: &Split, mut value: impl FnMut(usize) -> T) -> Matrix<T> {
        let [rows, columns] = self.size(split.from, split.to);
        Matrix::from_fn(rows, columns, |row, column| value(split.unknowns.start + column * rows + row))
    }

    /// The split, row and column of an unknown.
    fn locate(&self, unknown: usize) -> (usize, usize, usize) {
        let index = self.splits.partition_point(|split| split.unknowns.end <= unknown);
        let split = &self.splits[index];
        let (offset, rows) = (unknown - split.unknowns.start, self.cells[split.from].dimension);
        (index, offset % rows, offset / rows)
    }

    fn splits_of(&self, cell: usize) -> impl Iterator<Item = &Split> {
        self.splits.iter().filter(move |split| split.from == cell)
    }
}

impl Model {
    /// A measure of the work that solving it takes.
    pub fn cost(&self) -> usize {
        50 * self.draft.unknowns()
    }

    /// The number of entries that can be chosen freely.
    pub fn freedom(&self) -> usize {
        self.echelon.free().count()
    }
}
