//! The distance to a lattice, for any basis, dimension and norm.
//!
//! `reduce` replaces the basis by a short, nearly orthogonal one of the same lattice. `search` then visits, in `f64`
//! intervals, every lattice point that may be the nearest. For a distance at full precision, those few are measured
//! again as [`Scalar`]s. `cosets` describes the lattices that have a closed formula.

mod cosets;
mod reduce;
mod search;

pub(crate) use cosets::Cosets;

use self::search::Orthogonalised;
use super::{Matrix, Norm};
use crate::base::limits::LATTICE_DIMENSION;
use crate::math::num::{Binary, Decoration, Interval, Rational, Real, Scalar};

/// A point with more lattice steps than this to the origin is first moved near it, exactly.
const FAR_STEPS: f64 = (1u64 << 24) as f64;

/// Why some vectors are not the basis of a lattice.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum LatticeError {
    #[error("a lattice needs at least one basis vector")]
    Empty,
    #[error("a lattice's vectors must all have the same length, but one has {0} coordinates and another has {1}")]
    Lengths(usize, usize),
    #[error("this lattice has {0} dimensions, and the limit is {LATTICE_DIMENSION}")]
    TooLarge(usize),
    #[error("a lattice's vectors must be finite and defined")]
    Undefined,
    #[error("these basis vectors are linearly dependent")]
    Dependent,
    #[error("these basis vectors are linearly dependent, or too nearly so to tell")]
    Degenerate,
}

/// The points `offset` + Σ kᵢ·bᵢ, for all integers kᵢ.
#[derive(Clone, Debug)]
pub(crate) struct Lattice<N = Interval> {
    /// The reduced basis, a vector a row.
    basis: Vec<Vec<Scalar<N>>>,
    offset: Vec<Scalar<N>>,
    /// Maps a point to its coordinates in a close rational approximation of the basis.
    coordinates: Matrix<Rational>,
    frame: Orthogonalised,
    bits: usize,
}

impl<N: Real> Lattice<N> {
    /// The lattice of independent vectors, which works at a precision of `bits`.
    pub fn new(vectors: &[Vec<Scalar<N>>], offset: &[Scalar<N>], bits: usize) -> Result<Self, LatticeError> {
        let dimension = vectors.first().ok_or(LatticeError::Empty)?.len();
        if let Some(other) = vectors.iter().map(Vec::len).chain([offset.len()]).find(|&length| length != dimension) {
            return Err(LatticeError::Lengths(dimension, other));
        }
        if dimension > LATTICE_DIMENSION {
            return Err(LatticeError::TooLarge(dimension));
        }
        if vectors.len() > dimension {
            return Err(LatticeError::Dependent);
        }
        estimate(offset).ok_or(LatticeError::Undefined)?;
        let estimates = |vectors: &[Vec<Scalar<N>>]| {
            let rows = vectors.iter().map(|vector| estimate(vector)).collect::<Option<_>>();
            rows.map(Matrix::from_rows).ok_or(LatticeError::Undefined)
        };
        let is_exact = vectors.iter().flatten().all(|entry| entry.exact().is_some());
        let dependent = if is_exact { LatticeError::Dependent } else { LatticeError::Degenerate };
        let change = reduce::reduce(&estimates(vectors)?).ok_or(dependent)?;
        let origin = vec![Scalar::Exact(Rational::zero()); dimension];
        let basis: Vec<_> =
            (0..vectors.len()).map(|i| moved(&origin, Binary::Add, change.row(i), vectors, bits)).collect();
        let enclosed = Matrix::from_fn(basis.len(), dimension, |i, j| basis[i][j].to_interval());
        let frame = Orthogonalised::new(enclosed).ok_or(LatticeError::Degenerate)?;
        let close = estimates(&basis)?;
        let coordinates = &(&close * &close.transpose()).inverse().ok_or(LatticeError::Degenerate)? * &close;
        Ok(Self { basis, offset: offset.to_vec(), coordinates, frame, bits })
    }

    /// Encloses the distances from the points of a box, which may be unbounded.
    pub fn range(&self, cell: &[Interval], norm: Norm) -> Interval {
        if cell.iter().any(|side| side.is_empty()) {
            return Interval::EMPTY;
        }
        let cell: Vec<_> = cell.iter().zip(&self.offset).map(|(&side, offset)| side - offset.to_interval()).collect();
        self.frame.search(&cell, norm, false).range
    }

    /// The distance from a point, as tight as the point and the precision allow, and exact where it can be.
    pub fn distance(&self, point: &[Scalar<N>], norm: Norm) -> Scalar<N> {
        if point.iter().any(Scalar::is_undefined) {
            return Scalar::undefined();
        }
        let bits = self.bits;
        let decoration = point.iter().map(Scalar::decoration).min().unwrap_or(Decoration::Continuous);
        let enclose = |point: &[Scalar<N>]| point.iter().map(Scalar::to_interval).collect::<Vec<_>>();
        let mut point: Vec<_> = point.iter().zip(&self.offset).map(|(p, o)| p.binary(Binary::Sub, o, bits)).collect();
        if self.frame.steps_to(&enclose(&point)) > FAR_STEPS
            && let Some(close) = estimate(&point)
        {
            let steps: Vec<_> = self.coordinates.apply(&close).iter().map(Rational::round).collect();
            point = moved(&point, Binary::Sub, &steps, &self.basis, bits);
        }
        let found = self.frame.search(&enclose(&point), norm, true);
        let lengths = found.candidates.iter().map(|steps| {
            let steps: Vec<_> = steps.iter().map(|&step| Rational::from(step)).collect();
            norm.of_scalars(&moved(&point, Binary::Sub, &steps, &self.basis, bits), bits)
        });
        let range = N::from_interval(found.range);
        match lengths.reduce(|a, b| a.binary(Binary::Min, &b, bits)) {
            Some(exact @ Scalar::Exact(_)) => exact.limit_decoration(decoration, bits),
            Some(least) => Scalar::new(least.enclosure(bits).intersect(&range), decoration),
            None => Scalar::new(range, decoration),
        }
    }
}

/// A rational point near a bounded and defined one.
fn estimate<N: Real>(point: &[Scalar<N>]) -> Option<Vec<Rational>> {
    let near = |x: &Scalar<N>| match x {
        Scalar::Exact(value) => Some(value.clone()),
        Scalar::Enclosed(_, Decoration::Partial) => None,
        Scalar::Enclosed(range, _) => range.ends().and_then(|(lo, hi)| Some((lo? + hi?) * Rational::ratio(1, 2))),
    };
    point.iter().map(near).collect()
}

/// `start` plus or minus Σ `steps[i]` · `vectors[i]`.
fn moved<N: Real>(
    start: &[Scalar<N>],
    op: Binary,
    steps: &[Rational],
    vectors: &[Vec<Scalar<N>>],
    bits: usize,
) -> Vec<Scalar<N>> {
    let mut point = start.to_vec();
    for (step, vector) in steps.iter().zip(vectors).filter(|(step, _)| !step.is_zero()) {
        let step = Scalar::Exact(step.clone());
        for (coordinate, entry) in point.iter_mut().zip(vector) {
            *coordinate = coordinate.binary(op, &entry.binary(Binary::Mul, &step, bits), bits);
        }
    }
    point
}
