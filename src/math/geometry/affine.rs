//! Affine maps with enclosed coefficients.

use super::Matrix;
use crate::math::num::Interval;

/// The map p ↦ `matrix` · p + `offset`. Every result holds for each choice of the coefficients.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Affine {
    pub matrix: Matrix<Interval>,
    /// One entry for each row of the matrix.
    pub offset: Vec<Interval>,
}

impl Affine {
    pub fn new(matrix: Matrix<Interval>, offset: Vec<Interval>) -> Self {
        assert_eq!(matrix.rows(), offset.len(), "sizes differ");
        Self { matrix, offset }
    }

    pub fn identity(dimension: usize) -> Self {
        Self::new(Matrix::identity(dimension), vec![Interval::ZERO; dimension])
    }

    /// The map that applies `inner` first.
    pub fn compose(&self, inner: &Self) -> Self {
        Self::new(&self.matrix * &inner.matrix, self.apply(&inner.offset))
    }

    /// The bounding box of the image of a box.
    pub fn apply(&self, cell: &[Interval]) -> Vec<Interval> {
        self.matrix.apply(cell).into_iter().zip(&self.offset).map(|(linear, &offset)| linear + offset).collect()
    }

    /// The inverse, if there is proved to be one.
    pub fn inverse(&self) -> Option<Self> {
        let matrix = self.matrix.inverse()?;
        let offset = matrix.apply(&self.offset).into_iter().map(|entry| -entry).collect();
        Some(Self { matrix, offset })
    }

    /// Encloses the fixed point of a map of a space to itself, if there is proved to be just one.
    pub fn fixed_point(&self) -> Option<Vec<Interval>> {
        Some((&Matrix::identity(self.offset.len()) - &self.matrix).inverse()?.apply(&self.offset))
    }
}
