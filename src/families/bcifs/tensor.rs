//! Tensor products: a surface from two curves, or a solid from a surface and a curve.
//!
//! The product has a cell `a_b` for each pair of cells, and a split `s_t` for each pair of splits. A control point is
//! a pair too, and the first factor's runs fastest. Every equation of one factor must hold at each entry of each split
//! of the other. The Kronecker products of two solutions satisfy all that, and so do many operators that are no products.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::linear::{Linear, Term};
use super::{Draft, Error, Model, Solution, Source};
use crate::base::limits::{BCIFS_STEPS, BCIFS_UNKNOWNS};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

impl Model {
    /// The requirements of `second` are renumbered to start at `offset`. The product of a model with itself has the same
    /// operators in both directions on its rim, as the paper's quad patch has, so its copies join in any orientation.
    pub fn tensor(first: &Arc<Self>, second: &Arc<Self>, offset: usize) -> Result<Self, Error> {
        let (a, b) = (&first.draft, &second.draft);
        if a.unknowns() * b.unknowns() > BCIFS_UNKNOWNS {
            return Err(Error::TooManyUnknowns);
        }
        let mut product = a.tensor_outline(b)?;
        let terms = |draft: &Draft| draft.equations.iter().map(|(_, equation)| equation.cost()).sum::<u64>();
        if terms(a) * b.unknowns() as u64 + terms(b) * a.unknowns() as u64 > BCIFS_STEPS {
            return Err(Error::TooManySteps);
        }
        let mut equations = Vec::new();
        let pair = |left, right| Term::Unknown(product.paired(a, left, b, right));
        for (source, equation) in a.homogeneous_equations(0)? {
            equations.extend((0..b.unknowns()).map(|right| (source, rename(&equation, |left| pair(left, right)))));
        }
        for (source, equation) in b.homogeneous_equations(offset)? {
            equations.extend((0..a.unknowns()).map(|left| (source, rename(&equation, |right| pair(left, right)))));
        }
        let points = a.splits.iter().filter(|split| split.unknowns.len() == 1 && Arc::ptr_eq(first, second));
        for point in points {
            for other in 0..a.unknowns() {
                let mut equation = Linear::of(pair(point.unknowns.start, other));
                equation.add(pair(other, point.unknowns.start), &(-1).into());
                equations.push((Source::Mirror, equation));
            }
        }
        product.equations = equations;
        Ok(Self { factors: Some([first.clone(), second.clone()]), ..product.finish()? })
    }
}

impl Solution {
    /// The Kronecker products of the operators, as a solution of the product of the models.
    pub fn tensor(&self, second: &Self) -> Result<Self, Error> {
        let (a, b) = (&self.model.draft, &second.model.draft);
        // The two may differ, so the rim need not be the same in both directions.
        let model = a.tensor_outline(b)?.finish()?;
        Self::new(Arc::new(model), a.tensor_values(&self.values, b, &second.values, |left, right| left * right))
    }
}

impl Draft {
    /// The value of each unknown of the product that makes its splits Kronecker products.
    pub(super) fn tensor_values<T>(
        &self,
        values: &[T],
        other: &Self,
        others: &[T],
        multiply: impl Fn(&T, &T) -> T,
    ) -> Vec<T> {
        let mut products = Vec::new();
        for (right, left) in pairs(&other.splits, &self.splits) {
            for outer in others[right.unknowns.clone()].chunks(other.cells[right.from].dimension) {
                for inner in values[left.unknowns.clone()].chunks(self.cells[left.from].dimension) {
                    products.extend(pairs(outer, inner).map(|(outer, inner)| multiply(inner, outer)));
                }
            }
        }
        products
    }

    /// The cells and operators of the product.
    fn tensor_outline(&self, other: &Self) -> Result<Self, Error> {
        let (mut product, mut names) = (Self::new(&self.cancel), FxHashSet::default());
        let mut name = |left: &str, right: &str| {
            let name = format!("{left}_{right}");
            if names.insert(name.clone()) { Ok(name) } else { Err(Error::RepeatedName { name }) }
        };
        let cell = |left: usize, right: usize| right * self.cells.len() + left;
        for (right, left) in pairs(&other.cells, &self.cells) {
            product.add_cell(&name(&left.name, &right.name)?, left.dimension * right.dimension)?;
        }
        for (right, left) in pairs(&other.splits, &self.splits) {
            product.add_split(&name(&left.name, &right.name)?, cell(left.from, right.from), cell(left.to, right.to))?;
        }
        let identity = |size| Matrix::from_fn(size, size, |row, column| Node::integer(i64::from(row == column)));
        for (index, whole) in other.cells.iter().enumerate() {
            for bound in &self.bounds {
                let matrix = kronecker(&bound.matrix, &identity(whole.dimension));
                product.add_bound(
                    &name(&bound.name, &whole.name)?,
                    cell(bound.from, index),
                    cell(bound.to, index),
                    matrix,
                )?;
            }
        }
        for (index, whole) in self.cells.iter().enumerate() {
            for bound in &other.bounds {
                let matrix = kronecker(&identity(whole.dimension), &bound.matrix);
                product.add_bound(
                    &name(&whole.name, &bound.name)?,
                    cell(index, bound.from),
                    cell(index, bound.to),
                    matrix,
                )?;
            }
        }
        Ok(product)
    }

    /// The unknown of this product that pairs one of `a` with one of `b`.
    fn paired(&self, a: &Self, left: usize, b: &Self, right: usize) -> usize {
        let ((inner, row, column), (outer, outer_row, outer_column)) = (a.locate(left), b.locate(right));
        let [rows, columns] = a.size(a.splits[inner].from, a.splits[inner].to);
        let split = &self.splits[outer * a.splits.len() + inner];
        self.column(split, outer_column * columns + column).start + outer_row * rows + row
    }

    /// The equations with each constant times a column sum, which is 1, so that they survive scaling by another entry.
    fn homogeneous_equations(&self, offset: usize) -> Result<Vec<(Source, Linear)>, Error> {
        let mut equations = Vec::new();
        for (source, equation) in &self.equations {
            let Some((first, _)) = equation.unknowns().next() else { continue };
            let (split, _, column) = self.locate(first);
            let mut scaled = Linear::default();
            for (term, coefficient) in equation.terms() {
                match term {
                    Term::One => self
                        .column(&self.splits[split], column)
                        .for_each(|unknown| scaled.add(Term::Unknown(unknown), coefficient)),
                    Term::Irrational(_) => return Err(Error::IrrationalCoefficient),
                    Term::Unknown(_) => scaled.add(term, coefficient),
                }
            }
            equations.push((
                if let Source::Requirement(number) = source { Source::Requirement(offset + number) } else { *source },
                scaled,
            ));
        }
        Ok(equations)
    }
}

/// Every pair, with the second running fastest.
fn pairs<'a, T>(slow: &'a [T], fast: &'a [T]) -> impl Iterator<Item = (&'a T, &'a T)> {
    slow.iter().flat_map(move |outer| fast.iter().map(move |inner| (outer, inner)))
}

fn rename(equation: &Linear, term: impl Fn(usize) -> Term) -> Linear {
    let mut renamed = Linear::default();
    equation.unknowns().for_each(|(unknown, coefficient)| renamed.add(term(unknown), coefficient));
    renamed
}

fn kronecker(inner: &Matrix<Node>, outer: &Matrix<Node>) -> Matrix<Node> {
    let (rows, columns) = (inner.rows(), inner.columns());
    Matrix::from_fn(rows * outer.rows(), columns * outer.columns(), |row, column| {
        &inner[(row % rows, column % columns)] * &outer[(row / rows, column / columns)]
    })
}
