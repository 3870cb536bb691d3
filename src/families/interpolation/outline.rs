//! An interpolant in floats, with proved bounds on its rest g over runs of pieces.

use smallvec::SmallVec;

use super::Error;
use crate::base::limits::INTERPOLANT_COMPONENTS;
use crate::math::geometry::Matrix;
use crate::math::num::{Binary, Interval, Scalar, add_rd, div_ru};

/// One interval for each component of a value.
pub(super) type Vector = SmallVec<[Interval; INTERPOLANT_COMPONENTS]>;

pub(super) const UNIT: Interval = Interval::new(0.0, 1.0);

pub(super) struct Outline {
    /// The first abscissa, and the distance to the last.
    pub start: Interval,
    pub length: Interval,
    /// The first value, and the difference to the last.
    pub base: Vector,
    pub rise: Vector,
    /// The abscissae as values of s, from 0 to 1.
    pub knots: Vec<Interval>,
    /// The length of each piece in s.
    pub shares: Vec<Interval>,
    /// g at each knot.
    pub rests: Matrix<Interval>,
    factors: Vec<Matrix<Interval>>,
    /// Below 1, and no factor stretches by more in a norm that is at least the size of every component.
    pub rate: f64,
    /// Holds every value of g.
    pub bound: Vector,
    /// The pieces are halved down to single ones, and row k is about the run that is halved at knot k.
    pub bands: Matrix<Band>,
}

/// Over a run of pieces, a component of g lies in `slope` · (s − the lower end of the run's first knot) + `offset`.
#[derive(Clone, Copy)]
pub(super) struct Band {
    pub slope: f64,
    pub offset: Interval,
}

impl Outline {
    /// The outline of points in rising order, if the factors contract.
    pub fn new(points: &Matrix<Scalar>, factors: Vec<Matrix<Interval>>) -> Result<Self, Error> {
        let (pieces, width) = (points.rows() - 1, points.columns() - 1);
        let difference =
            |to: usize, from: usize, axis| points[(to, axis)].binary(Binary::Sub, &points[(from, axis)], 0);
        let length = difference(pieces, 0, 0);
        let share = |to, from| difference(to, from, 0).binary(Binary::Div, &length, 0).to_interval().intersect(UNIT);
        let mut knots: Vec<Interval> = (0..=pieces).map(|row| share(row, 0)).collect();
        (knots[0], knots[pieces]) = (Interval::ZERO, Interval::ONE);
        let rise: Vector = (1..=width).map(|axis| difference(pieces, 0, axis).to_interval()).collect();
        let rests = Matrix::from_fn(pieces + 1, width, |row, component| match row % pieces {
            0 => Interval::ZERO,
            _ => difference(row, 0, component + 1).to_interval() - knots[row] * rise[component],
        });
        let rate = contraction_rate(&factors)?;
        // |g| ≤ |polygon| + rate · |g|, and the sum of the components' sizes bounds each norm that `rate` may be for.
        let size = |row| rests.row(row).iter().map(|rest| rest.abs()).sum::<Interval>().hi();
        let radius = div_ru((0..pieces).map(size).fold(0.0, f64::max), add_rd(1.0, -rate));
        let mut outline = Self {
            start: points[(0, 0)].to_interval(),
            length: length.to_interval(),
            base: points.row(0)[1..].iter().map(Scalar::to_interval).collect(),
            rise,
            knots,
            shares: (0..pieces).map(|piece| share(piece + 1, piece)).collect(),
            rests,
            factors,
            rate,
            bound: (0..width).map(|_| Interval::new(-radius, radius)).collect(),
            bands: Matrix::from_fn(pieces, width, |_, _| Band { slope: 0.0, offset: Interval::ENTIRE }),
        };
        outline.tighten();
        Ok(outline)
    }

    pub fn pieces(&self) -> usize {
        self.shares.len()
    }

    pub fn width(&self) -> usize {
        self.base.len()
    }

    pub fn factor(&self, piece: usize) -> &Matrix<Interval> {
        &self.factors[if self.factors.len() == 1 { 0 } else { piece }]
    }

    /// The knots at the ends of a short run of pieces that holds every s of `window`, a part of 0..1.
    pub fn run_around(&self, window: Interval) -> [usize; 2] {
        let first = last_proved(0, self.pieces(), |knot| self.knots[knot].hi() <= window.lo());
        let is_beyond = |knot: usize| self.knots[knot].lo() >= window.hi();
        [first, if is_beyond(first + 1) { first + 1 } else { last_proved(self.pieces(), first + 1, is_beyond) }]
    }

    /// Shrinks `bound` and fills in `bands`. Each step derives a bound on g from one that is already proved.
    fn tighten(&mut self) {
        const ROUNDS: usize = 200;
        const FEW_PIECES: usize = 256;
        for _ in 0..ROUNDS {
            let bulges = self.bulges();
            if !self.narrow(|outline, component| outline.offset([0, outline.pieces()], 0.0, component, &bulges)) {
                break;
            }
        }
        self.fill_bands([0, self.pieces()], &self.bulges());
        // The polygon and the copies of g peak at different places, which matters only where pieces are wide.
        for _ in 0..if self.pieces() <= FEW_PIECES { 8 } else { 0 } {
            let has_gained = self.narrow(|outline, component| outline.rest_range(component, UNIT));
            self.fill_bands([0, self.pieces()], &self.bulges());
            if !has_gained {
                break;
            }
        }
    }

    /// Intersects `bound` with another, and returns whether that gained much.
    fn narrow(&mut self, other: impl Fn(&Self, usize) -> Interval) -> bool {
        let narrowed: Vector = (0..self.width()).map(|index| self.bound[index].intersect(other(self, index))).collect();
        let has_gained = narrowed.iter().zip(&self.bound).any(|(new, old)| new.width() < 0.995 * old.width());
        self.bound = narrowed;
        has_gained
    }

    /// For each factor A, a box around A · g.
    fn bulges(&self) -> Vec<Vec<Interval>> {
        self.factors.iter().map(|factor| factor.apply(&self.bound)).collect()
    }

    /// The [`Band::offset`] of a run for any slope. The polygon is linear on a piece, so its ends bound it.
    fn offset(&self, [first, last]: [usize; 2], slope: f64, component: usize, bulges: &[Vec<Interval>]) -> Interval {
        let (origin, slope) = (Interval::point(self.knots[first].lo()), Interval::point(slope));
        let above = |knot: usize| self.rests[(knot, component)] - slope * (self.knots[knot] - origin);
        let (mut offset, mut before) = (Interval::EMPTY, above(first));
        for piece in first..last {
            let after = above(piece + 1);
            offset = offset.hull(before.hull(after) + bulges[if bulges.len() == 1 { 0 } else { piece }][component]);
            before = after;
        }
        offset
    }

    fn fill_bands(&mut self, [first, last]: [usize; 2], bulges: &[Vec<Interval>]) {
        if last - first < 2 {
            return;
        }
        let middle = first.midpoint(last);
        for component in 0..self.width() {
            let rise = self.rests[(last, component)].mid() - self.rests[(first, component)].mid();
            let slope = rise / (self.knots[last].mid() - self.knots[first].mid());
            let slope = if slope.is_finite() { slope } else { 0.0 };
            let offset = self.offset([first, last], slope, component, bulges);
            let offset = if last - first == self.pieces() { offset.intersect(self.bound[component]) } else { offset };
            self.bands[(middle, component)] = Band { slope, offset };
        }
        self.fill_bands([first, middle], bulges);
        self.fill_bands([middle, last], bulges);
    }
}

/// Bisects from `proved` towards `limit`, which is left out. The result is `proved` or passed the test, even if the
/// test is not monotone, as one on overlapping enclosures need not be.
pub(super) fn last_proved(mut proved: usize, mut limit: usize, mut test: impl FnMut(usize) -> bool) -> usize {
    while proved.abs_diff(limit) > 1 {
        let middle = proved.midpoint(limit);
        if test(middle) { proved = middle } else { limit = middle }
    }
    proved
}

/// The paper's condition (5): in one norm, every factor contracts. By its theorem 2 the maps then contract in the
/// metric |Δs| + θ|Δvalue| for a small θ, however steep the data.
fn contraction_rate(factors: &[Matrix<Interval>]) -> Result<f64, Error> {
    let worst = |norm: fn(&Matrix<Interval>) -> f64| {
        let stretches = factors.iter().map(norm).enumerate();
        stretches.fold((0, 0.0), |worst, next| if next.1 > worst.1 { next } else { worst })
    };
    let is_matrix = factors[0].rows() > 1;
    let by_rows = worst(Matrix::row_sum_norm);
    let (piece, stretch) = if is_matrix { worst(Matrix::spectral_norm) } else { by_rows };
    let rate = stretch.min(by_rows.1).min(worst(|factor| factor.transpose().row_sum_norm()).1);
    if rate < 1.0 {
        Ok(rate)
    } else {
        Err(Error::Expanding { piece: (factors.len() > 1).then_some(piece), stretch, is_matrix })
    }
}
