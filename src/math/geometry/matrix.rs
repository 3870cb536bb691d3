//! Dense matrices of any size, over rationals, intervals or plain floats.

use std::ops::{Add, Div, Index, IndexMut, Mul, Sub};

use crate::math::num::{Interval, Rational, add_ru};

/// A number that a matrix can hold.
pub(crate) trait Entry:
    Clone + PartialEq + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    const ZERO: Self;
    const ONE: Self;

    /// How good a pivot it is: positive only if it is surely not 0.
    fn pivot_quality(&self) -> f64;
}

impl Entry for Rational {
    const ZERO: Self = Self::zero();
    const ONE: Self = Self::one();

    // Short pivots keep the other entries short.
    fn pivot_quality(&self) -> f64 {
        if self.is_zero() { 0.0 } else { 1.0 / self.bits() as f64 }
    }
}

impl Entry for Interval {
    const ZERO: Self = Self::ZERO;
    const ONE: Self = Self::ONE;

    fn pivot_quality(&self) -> f64 {
        if self.is_empty() { 0.0 } else { self.mig() }
    }
}

impl Entry for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    fn pivot_quality(&self) -> f64 {
        self.abs()
    }
}

/// The sum of the products of corresponding entries.
pub(super) fn dot<T: Entry>(a: &[T], b: &[T]) -> T {
    a.iter().zip(b).map(|(a, b)| a.clone() * b.clone()).reduce(Add::add).unwrap_or(T::ZERO)
}

/// A matrix, stored row by row. Operations on sizes that do not fit panic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Matrix<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T> Matrix<T> {
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let entries = (0..rows * columns).map(|k| entry(k / columns, k % columns)).collect();
        Self { rows, columns, entries }
    }

    pub fn from_rows(rows: Vec<Vec<T>>) -> Self {
        let columns = rows.first().map_or(0, Vec::len);
        assert!(rows.iter().all(|row| row.len() == columns), "rows differ in length");
        Self { rows: rows.len(), columns, entries: rows.into_iter().flatten().collect() }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn row(&self, i: usize) -> &[T] {
        &self.entries[i * self.columns..][..self.columns]
    }

    /// Every entry, row by row.
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn map<U>(&self, f: impl FnMut(&T) -> U) -> Matrix<U> {
        Matrix { rows: self.rows, columns: self.columns, entries: self.entries.iter().map(f).collect() }
    }
}

impl<T: Clone> Matrix<T> {
    pub fn column(&self, j: usize) -> Vec<T> {
        (0..self.rows).map(|i| self[(i, j)].clone()).collect()
    }

    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |i, j| self[(j, i)].clone())
    }

    fn combine(&self, other: &Self, f: impl Fn(T, T) -> T) -> Self {
        assert_eq!((self.rows, self.columns), (other.rows, other.columns), "sizes differ");
        Self::from_fn(self.rows, self.columns, |i, j| f(self[(i, j)].clone(), other[(i, j)].clone()))
    }
}

impl<T: Entry> Matrix<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        Self::from_fn(rows, columns, |_, _| T::ZERO)
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, size, |i, j| if i == j { T::ONE } else { T::ZERO })
    }

    /// The product with a column vector.
    pub fn apply(&self, vector: &[T]) -> Vec<T> {
        assert_eq!(self.columns, vector.len(), "sizes differ");
        (0..self.rows).map(|i| dot(self.row(i), vector)).collect()
    }

    /// Gauss–Jordan elimination in place. Returns the columns of the pivots.
    fn eliminate(&mut self) -> Vec<usize> {
        let mut pivots = Vec::new();
        for column in 0..self.columns {
            let row = pivots.len();
            let quality = |i: usize| self[(i, column)].pivot_quality();
            let usable = (row..self.rows).filter(|&i| quality(i) > 0.0);
            let Some(best) = usable.min_by(|&a, &b| quality(b).total_cmp(&quality(a))) else { continue };
            let pivot = self[(best, column)].clone();
            for j in column..self.columns {
                self.entries.swap(row * self.columns + j, best * self.columns + j);
                self[(row, j)] = self[(row, j)].clone() / pivot.clone();
            }
            let support: Vec<usize> = (column + 1..self.columns).filter(|&j| self[(row, j)] != T::ZERO).collect();
            for i in 0..self.rows {
                let factor = std::mem::replace(&mut self[(i, column)], if i == row { T::ONE } else { T::ZERO });
                if i != row && factor != T::ZERO {
                    for &j in &support {
                        self[(i, j)] = self[(i, j)].clone() - factor.clone() * self[(row, j)].clone();
                    }
                }
            }
            pivots.push(column);
        }
        pivots
    }

    fn inverse_by_elimination(&self) -> Option<Self> {
        let size = self.rows;
        if size != self.columns {
            return None;
        }
        let identity = Self::identity(size);
        let entry = |i, j| if j < size { self[(i, j)].clone() } else { identity[(i, j - size)].clone() };
        let mut both = Self::from_fn(size, 2 * size, entry);
        let is_regular = both.eliminate().into_iter().eq(0..size);
        is_regular.then(|| Self::from_fn(size, size, |i, j| both[(i, size + j)].clone()))
    }
}

impl Matrix<Rational> {
    /// The reduced row echelon form, and the column of each row's pivot.
    pub fn row_reduce(&self) -> (Self, Vec<usize>) {
        let mut reduced = self.clone();
        let pivots = reduced.eliminate();
        (reduced, pivots)
    }

    pub fn inverse(&self) -> Option<Self> {
        self.inverse_by_elimination()
    }
}

impl Matrix<f64> {
    /// An estimate of the inverse.
    pub fn inverse(&self) -> Option<Self> {
        self.inverse_by_elimination().filter(|inverse| inverse.entries.iter().all(|entry| entry.is_finite()))
    }

    pub fn enclose(&self) -> Matrix<Interval> {
        self.map(|&entry| Interval::point(entry))
    }
}

impl Matrix<Interval> {
    pub fn mid(&self) -> Matrix<f64> {
        self.map(|entry| entry.mid())
    }

    /// An upper bound of the greatest absolute row sum, which is the operator norm for the maximum norm.
    pub fn row_sum_norm(&self) -> f64 {
        let row_sum = |i| self.row(i).iter().fold(0.0, |sum, entry| add_ru(sum, entry.mag()));
        (0..self.rows).map(row_sum).fold(0.0, f64::max)
    }

    /// Encloses the inverse of every member, if all are proved invertible.
    pub fn inverse(&self) -> Option<Self> {
        // Elimination keeps exact entries exact, but its intervals grow with the size.
        match (self.inverse_by_elimination(), self.inverse_by_residual()) {
            (Some(a), Some(b)) => Some(a.combine(&b, Interval::intersect)),
            (a, b) => a.or(b),
        }
    }

    /// With an estimate R and E = I − RA of norm below 1, the inverse is R + ER + E²(I − E)⁻¹R.
    fn inverse_by_residual(&self) -> Option<Self> {
        let estimate = self.mid().inverse()?.enclose();
        let error = &Self::identity(self.rows) - &(&estimate * self);
        let ratio = Interval::point(Some(error.row_sum_norm()).filter(|&norm| norm < 1.0)?);
        let rest = (ratio.square() / (Interval::ONE - ratio) * Interval::new(0.0, estimate.row_sum_norm())).hi();
        Some((&estimate + &(&error * &estimate)).map(|&entry| entry + Interval::new(-rest, rest)))
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    fn index(&self, (i, j): (usize, usize)) -> &T {
        &self.row(i)[j]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut T {
        &mut self.entries[i * self.columns..][..self.columns][j]
    }
}

impl<T: Entry> Add for &Matrix<T> {
    type Output = Matrix<T>;

    fn add(self, other: Self) -> Matrix<T> {
        self.combine(other, Add::add)
    }
}

impl<T: Entry> Sub for &Matrix<T> {
    type Output = Matrix<T>;

    fn sub(self, other: Self) -> Matrix<T> {
        self.combine(other, Sub::sub)
    }
}

impl<T: Entry> Mul for &Matrix<T> {
    type Output = Matrix<T>;

    fn mul(self, other: Self) -> Matrix<T> {
        assert_eq!(self.columns, other.rows, "sizes differ");
        Matrix::from_fn(self.rows, other.columns, |i, j| {
            let products = self.row(i).iter().enumerate().map(|(k, entry)| entry.clone() * other[(k, j)].clone());
            products.reduce(Add::add).unwrap_or(T::ZERO)
        })
    }
}
