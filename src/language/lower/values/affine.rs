//! Affine maps whose entries are nodes, so that they stay exact or symbolic.

use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::Decoration;

/// p ↦ matrix · p + offset
#[derive(Clone)]
pub(crate) struct AffineMap {
    pub matrix: Matrix<Node>,
    pub offset: Vec<Node>,
    /// The factor by which it multiplies every length, if it is proved to be a similarity.
    pub ratio: Option<Node>,
}

pub(crate) fn dot(left: &[Node], right: &[Node]) -> Node {
    Node::sum(left.iter().zip(right).map(|(left, right)| left * right))
}

pub(crate) fn squared_length(vector: &[Node]) -> Node {
    Node::sum(vector.iter().map(Node::square))
}

pub(crate) fn difference(left: &[Node], right: &[Node]) -> Vec<Node> {
    left.iter().zip(right).map(|(left, right)| left - right).collect()
}

impl AffineMap {
    pub fn new(matrix: Matrix<Node>, offset: Vec<Node>) -> Self {
        Self { ratio: similarity_ratio(&matrix), matrix, offset }
    }

    pub fn linear(matrix: Matrix<Node>) -> Self {
        let offset = vec![Node::integer(0); matrix.rows()];
        Self::new(matrix, offset)
    }

    pub fn scale(factor: &Node, dimension: usize) -> Self {
        let zero = Node::integer(0);
        let matrix =
            Matrix::from_fn(dimension, dimension, |row, column| if row == column { factor } else { &zero }.clone());
        Self { matrix, offset: vec![zero; dimension], ratio: Some(factor.abs()) }
    }

    pub fn identity(dimension: usize) -> Self {
        Self::scale(&Node::integer(1), dimension)
    }

    pub fn inputs(&self) -> usize {
        self.matrix.columns()
    }

    pub fn outputs(&self) -> usize {
        self.matrix.rows()
    }

    pub fn entries(&self) -> impl Iterator<Item = &Node> {
        self.matrix.entries().iter().chain(&self.offset)
    }

    pub fn apply(&self, point: &[Node]) -> Vec<Node> {
        self.offset.iter().enumerate().map(|(row, offset)| dot(self.matrix.row(row), point) + offset).collect()
    }

    /// This map after `inner`, whose outputs must be its inputs.
    pub fn compose(&self, inner: &Self) -> Self {
        let columns = inner.matrix.transpose();
        let matrix = Matrix::from_fn(self.outputs(), inner.inputs(), |row, column| {
            dot(self.matrix.row(row), columns.row(column))
        });
        let ratio = self.ratio.as_ref().zip(inner.ratio.as_ref()).map(|(outer, inner)| outer * inner);
        Self { ratio: ratio.or_else(|| similarity_ratio(&matrix)), matrix, offset: self.apply(&inner.offset) }
    }

    /// A map of one space, applied `count` times.
    pub fn power(&self, count: u64) -> Self {
        match count {
            0 => {
                // The identity, but only where this map is defined.
                let doubtful: Vec<Node> =
                    self.entries().filter(|entry| !entry.is_defined_everywhere()).cloned().collect();
                Self::scale(&Node::integer(1).guarded(Decoration::Continuous, &doubtful), self.inputs())
            }
            1 => self.clone(),
            _ if count % 2 == 1 => self.power(count - 1).compose(self),
            _ => {
                let half = self.power(count / 2);
                half.compose(&half)
            }
        }
    }

    /// A map of one space, in a space with more axes, which it leaves alone.
    pub fn extend(&self, dimension: usize) -> Self {
        let own = self.inputs();
        if dimension <= own {
            return self.clone();
        }
        let entry = |row: usize, column: usize| match row.max(column) < own {
            true => self.matrix[(row, column)].clone(),
            false => Node::integer((row == column).into()),
        };
        let offset = (0..dimension).map(|axis| self.offset.get(axis).cloned().unwrap_or_else(|| Node::integer(0)));
        Self {
            matrix: Matrix::from_fn(dimension, dimension, entry),
            offset: offset.collect(),
            ratio: self.ratio.clone().filter(Node::is_one),
        }
    }

    /// The inverse, and a number that is 0 exactly if there is none. Above 3 dimensions it needs rational entries.
    pub fn inverse(&self) -> Option<(Self, Node)> {
        let size = self.inputs();
        let (matrix, divisor) = match &self.ratio {
            _ if size != self.outputs() => return None,
            Some(ratio) if is_scalar(&self.matrix) => {
                (Self::scale(&(Node::integer(1) / &self.matrix[(0, 0)]), size).matrix, ratio.clone())
            }
            Some(ratio) => {
                let square = ratio.square();
                (self.matrix.transpose().map(|entry| entry / &square), ratio.clone())
            }
            None if size <= 3 => {
                let divisor = determinant(&self.matrix);
                (Matrix::from_fn(size, size, |row, column| cofactor(&self.matrix, column, row) / &divisor), divisor)
            }
            None => {
                let exact = |row| self.matrix.row(row).iter().map(|entry| entry.as_constant().cloned()).collect();
                let inverse = Matrix::from_rows((0..size).map(exact).collect::<Option<_>>()?).inverse()?;
                (inverse.map(|entry| entry.clone().into()), Node::integer(1))
            }
        };
        let offset = (0..size).map(|row| -dot(matrix.row(row), &self.offset)).collect();
        let ratio = self.ratio.as_ref().map(|ratio| Node::integer(1) / ratio);
        Some((Self { matrix, offset, ratio }, divisor))
    }
}

fn is_scalar(matrix: &Matrix<Node>) -> bool {
    let fits = |(index, entry): (usize, &Node)| match index % (matrix.columns() + 1) {
        0 => *entry == matrix[(0, 0)],
        _ => entry.is_zero(),
    };
    matrix.entries().iter().enumerate().all(fits)
}

fn determinant(matrix: &Matrix<Node>) -> Node {
    match matrix.rows() {
        0 => Node::integer(1),
        size => Node::sum((0..size).map(|column| &matrix[(0, column)] * cofactor(matrix, 0, column))),
    }
}

fn cofactor(matrix: &Matrix<Node>, row: usize, column: usize) -> Node {
    let size = matrix.rows() - 1;
    let minor =
        Matrix::from_fn(size, size, |i, j| matrix[(i + usize::from(i >= row), j + usize::from(j >= column))].clone());
    if (row + column).is_multiple_of(2) { determinant(&minor) } else { -determinant(&minor) }
}

/// The common length of the columns, if their structure proves them orthogonal and equally long.
fn similarity_ratio(matrix: &Matrix<Node>) -> Option<Node> {
    if matrix.rows() != matrix.columns() || matrix.entries().iter().any(Node::is_vague) {
        return None;
    }
    if is_scalar(matrix) {
        return Some(matrix[(0, 0)].abs());
    }
    let columns = matrix.transpose();
    let square = squared_length(columns.row(0));
    let fits = |first: usize| {
        squared_length(columns.row(first)) == square
            && (0..first).all(|second| dot(columns.row(first), columns.row(second)).is_zero())
    };
    let is_similarity = match matrix.entries() {
        [a, b, c, d] if (a == d && *b == -c) || (*a == -d && b == c) => true,
        _ => (1..matrix.columns()).all(fits),
    };
    is_similarity.then(|| square.sqrt())
}
