//! A rational lattice as a few shifted copies of a rectangular one, to which the distance has a closed formula.

use crate::base::limits::LATTICE_COSETS;
use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// The points whose coordinate j is `periods[j]` · (`shift[j]` + an integer), for one of the `shifts`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cosets {
    pub periods: Vec<Rational>,
    pub shifts: Vec<Vec<Rational>>,
}

impl Cosets {
    /// Splits the lattice of the rows of an invertible matrix, unless that takes over [`LATTICE_COSETS`] copies.
    pub fn of(basis: &Matrix<Rational>) -> Option<Self> {
        // t times the jth axis is in the lattice when t times the jth row of the inverse is an integer vector.
        let inverse = basis.inverse()?;
        let period = |j| inverse.row(j).iter().fold(Rational::zero(), |gcd, entry| gcd.gcd(entry)).recip();
        let periods: Vec<Rational> = (0..basis.rows()).map(period).collect::<Option<_>>()?;
        let mut shifts = vec![vec![Rational::zero(); periods.len()]];
        let mut done = 0;
        while let Some(shift) = shifts.get(done).cloned() {
            for vector in (0..basis.rows()).map(|i| basis.row(i)) {
                let sums = shift.iter().zip(vector).zip(&periods).map(|((shift, step), period)| shift + step / period);
                let next: Vec<Rational> = sums.map(|sum| &sum - sum.floor()).collect();
                if !shifts.contains(&next) {
                    shifts.push(next);
                }
            }
            if shifts.len() > LATTICE_COSETS {
                return None;
            }
            done += 1;
        }
        shifts.sort();
        Some(Self { periods, shifts })
    }
}
