//! Exact linear algebra on nodes.

use super::Algebra;
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

/// Rows in reduced echelon form, with canonical entries. Equal spans have equal forms.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Echelon {
    pub rows: Vec<Vec<Node>>,
    /// The column of each row's leading 1. They rise.
    pub pivots: Vec<usize>,
}

impl Echelon {
    pub fn of(rows: impl IntoIterator<Item = Vec<Node>>, algebra: &mut Algebra) -> Option<Self> {
        let mut span = Self::default();
        rows.into_iter().try_for_each(|row| span.insert(row, algebra).map(drop))?;
        Some(span)
    }

    /// Adds a row, and tells whether the span grew.
    pub fn insert(&mut self, mut row: Vec<Node>, algebra: &mut Algebra) -> Option<bool> {
        if self.rows.len() == row.len() {
            return Some(false);
        }
        let factors: Vec<Node> = self.pivots.iter().map(|&pivot| row[pivot].clone()).collect();
        self.rows.iter().zip(&factors).for_each(|(own, factor)| subtract(&mut row, factor, own));
        self.pivots.iter().for_each(|&pivot| row[pivot] = Node::integer(0));
        let row = algebra.canonical_all(&row)?;
        let Some(pivot) = row.iter().position(|entry| !entry.is_zero()) else { return Some(false) };
        let scaled = |entry: &Node| if entry.is_zero() { entry.clone() } else { entry / &row[pivot] };
        let mut unit: Vec<Node> = row.iter().map(scaled).collect();
        unit[pivot] = Node::integer(1);
        let unit = algebra.canonical_all(&unit)?;
        for own in self.rows.iter_mut().filter(|own| !own[pivot].is_zero()) {
            let factor = own[pivot].clone();
            subtract(own, &factor, &unit);
            own[pivot] = Node::integer(0);
            *own = algebra.canonical_all(own)?;
        }
        let place = self.pivots.partition_point(|&own| own < pivot);
        self.rows.insert(place, unit);
        self.pivots.insert(place, pivot);
        Some(true)
    }

    /// A basis of the vectors of `size` entries that every row takes to 0.
    pub fn kernel(&self, size: usize) -> Vec<Vec<Node>> {
        let vector = |free: usize| {
            let entry = |column: usize| match self.pivots.binary_search(&column) {
                Ok(row) => -&self.rows[row][free],
                Err(_) => Node::integer(i64::from(column == free)),
            };
            (0..size).map(entry).collect()
        };
        (0..size).filter(|column| !self.pivots.contains(column)).map(vector).collect()
    }
}

fn subtract(row: &mut [Node], factor: &Node, other: &[Node]) {
    for (entry, own) in row.iter_mut().zip(other).filter(|(_, own)| !factor.is_zero() && !own.is_zero()) {
        *entry = &*entry - factor * own;
    }
}

impl Algebra {
    /// The X with `matrix` · X = `sides`, if the matrix is square and proved regular.
    pub fn solve(&mut self, matrix: &Matrix<Node>, sides: &Matrix<Node>) -> Option<Matrix<Node>> {
        let size = matrix.rows();
        let both = Echelon::of((0..size).map(|i| [matrix.row(i), sides.row(i)].concat()), self)?;
        (matrix.columns() == size && both.pivots.iter().copied().eq(0..size))
            .then(|| Matrix::from_fn(size, sides.columns(), |i, j| both.rows[i][size + j].clone()))
    }

    pub fn rank(&mut self, matrix: &Matrix<Node>) -> Option<usize> {
        if matrix.rows() == matrix.columns() && matrix.map(Node::range).inverse().is_some() {
            return Some(matrix.rows());
        }
        Some(Echelon::of((0..matrix.rows()).map(|i| matrix.row(i).to_vec()), self)?.rows.len())
    }
}

pub(crate) fn dot(left: &[Node], right: &[Node]) -> Node {
    Node::sum(left.iter().zip(right).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b))
}

/// By Laplace's expansion, which suits a small square matrix.
pub(crate) fn determinant(matrix: &Matrix<Node>) -> Node {
    let Some(smaller) = matrix.rows().checked_sub(1) else { return Node::integer(1) };
    let term = |column: usize| {
        let minor = Matrix::from_fn(smaller, smaller, |i, j| matrix[(i + 1, j + usize::from(j >= column))].clone());
        let product = &matrix[(0, column)] * determinant(&minor);
        if column.is_multiple_of(2) { product } else { -product }
    };
    Node::sum((0..=smaller).filter(|&column| !matrix[(0, column)].is_zero()).map(term))
}
