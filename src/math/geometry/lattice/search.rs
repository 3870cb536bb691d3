//! Branch and bound for the lattice points nearest to a box.
//!
//! The steps along the basis vectors are chosen from the last to the first. Once those from i on are fixed, so is the
//! part w of the difference that is orthogonal to the earlier vectors, and every completion d has d·w = |w|². So
//! ‖d‖ ≥ |w|² / ‖w‖*, which bounds a whole branch in any norm.

use smallvec::{SmallVec, smallvec};

use crate::base::budget::Budget;
use crate::base::limits::{LATTICE_BOX_STEPS, LATTICE_POINT_STEPS};
use crate::math::geometry::matrix::dot;
use crate::math::geometry::{Matrix, Norm};
use crate::math::num::Interval;

type Vector = SmallVec<[Interval; 4]>;
type Steps = SmallVec<[i64; 4]>;

/// A box that spans more layers of the lattice than this is not searched along them.
const WIDE_LAYERS: f64 = 8.0;
/// Steps up to this size, and their neighbours, are exact in `f64`.
const LARGEST_STEP: f64 = (1u64 << 52) as f64;
/// A longer run of points that tie for the nearest, as they can in the norms 1 and ∞, is not listed.
const LONGEST_TIE: f64 = 64.0;
/// Distances within this factor may be equal, for all that rounding errors let us see.
const TIE: f64 = 1.0 - 16.0 * f64::EPSILON;

/// A basis with its Gram–Schmidt vectors, all enclosed.
#[derive(Clone, Debug)]
pub(super) struct Orthogonalised {
    basis: Matrix<Interval>,
    orthogonal: Vec<Vector>,
    /// Each orthogonal vector over its squared length: the product with it counts layers.
    layers: Vec<Vector>,
    /// Projects onto the complement of the lattice's span, unless there is none.
    complement: Option<Matrix<Interval>>,
}

pub(super) struct NearestBounds {
    /// Encloses the distance from every point of the box.
    pub range: Interval,
    /// If there are any, the nearest lattice point to each point of the box is among them.
    pub candidates: Vec<Steps>,
}

/// a + factor · b.
fn add_multiple(a: &[Interval], factor: Interval, b: &[Interval]) -> Vector {
    a.iter().zip(b).map(|(&a, &b)| a + factor * b).collect()
}

impl Orthogonalised {
    /// `None` unless the rows are proved independent.
    pub fn new(basis: Matrix<Interval>) -> Option<Self> {
        let (mut orthogonal, mut layers) = (Vec::<Vector>::new(), Vec::<Vector>::new());
        for row in (0..basis.rows()).map(|i| basis.row(i)) {
            let mut vector = Vector::from(row);
            for (earlier, layer) in orthogonal.iter().zip(&layers) {
                vector = add_multiple(&vector, -dot(row, layer), earlier);
            }
            let square: Interval = vector.iter().map(|entry| entry.square()).sum();
            if square.contains_zero() || !square.is_bounded() {
                return None;
            }
            layers.push(vector.iter().map(|&entry| entry / square).collect());
            orthogonal.push(vector);
        }
        let dimension = basis.columns();
        let complement = (basis.rows() < dimension).then(|| {
            let entry = |i: usize, j: usize| orthogonal.iter().zip(&layers).map(|(a, b)| a[i] * b[j]).sum();
            &Matrix::identity(dimension) - &Matrix::from_fn(dimension, dimension, entry)
        });
        Some(Self { basis, orthogonal, layers, complement })
    }

    /// The most layers that lie between the origin and a point of the box.
    pub fn steps_to(&self, cell: &[Interval]) -> f64 {
        self.layers.iter().map(|layer| dot(cell, layer).mag()).fold(0.0, f64::max)
    }

    /// Searches for the distance's range, and for the candidates too if `list` is set.
    pub fn search(&self, cell: &[Interval], norm: Norm, list: bool) -> NearestBounds {
        let off_span: Vector = match &self.complement {
            Some(projection) => projection.apply(cell).into(),
            None => smallvec![Interval::ZERO; cell.len()],
        };
        let is_small = self.layers.iter().all(|layer| dot(cell, layer).width() < 1e-3);
        let mut search = NearestSearch {
            frame: self,
            norm,
            list: list && is_small,
            // A branch costs in proportion to the dimension.
            budget: Budget::new(if is_small {
                LATTICE_POINT_STEPS / (cell.len() as u64).div_ceil(4).max(1)
            } else {
                LATTICE_BOX_STEPS
            }),
            steps: smallvec![0; self.layers.len()],
            visited: Vec::new(),
            least: f64::INFINITY,
            reach: self.covering_bound(&off_span, norm),
            skipped: f64::INFINITY,
        };
        search.descend(self.layers.len(), cell, &off_span);
        let NearestSearch { least, reach, skipped, mut visited, .. } = search;
        visited.retain(|(lo, _)| *lo <= reach && skipped > reach);
        let candidates = visited.into_iter().map(|(_, steps)| steps).collect();
        NearestBounds { range: Interval::new(least.min(skipped).min(f64::MAX), reach), candidates }
    }

    /// Rounding layer by layer leaves at most half of each orthogonal vector, beside the part off the span.
    fn covering_bound(&self, off_span: &[Interval], norm: Norm) -> f64 {
        let half = Interval::new(-0.5, 0.5);
        let halves = self.orthogonal.iter().map(|vector| half * Norm::Two.of(vector.iter().copied()));
        let euclidean = Norm::Two.of(halves.chain(off_span.iter().copied())).hi();
        let rest = self.orthogonal.iter().fold(Vector::from(off_span), |sum, vector| add_multiple(&sum, half, vector));
        norm.of(rest).hi().min(if norm == Norm::One { f64::INFINITY } else { euclidean })
    }
}

struct NearestSearch<'a> {
    frame: &'a Orthogonalised,
    norm: Norm,
    list: bool,
    budget: Budget,
    steps: Steps,
    /// The points measured, each with a lower bound of its distance.
    visited: Vec<(f64, Steps)>,
    /// The least lower bound among the points measured.
    least: f64,
    /// Every point of the box has a lattice point this near.
    reach: f64,
    /// The least lower bound among the branches that were given up.
    skipped: f64,
}

/// The choice of the step along one basis vector.
struct StepChoice<'a> {
    index: usize,
    /// The box minus the later steps.
    difference: &'a [Interval],
    /// The part of that which this step and the earlier ones cannot change.
    fixed: &'a [Interval],
    /// The real step that would be best in the Euclidean norm.
    centre: Interval,
}

impl NearestSearch<'_> {
    /// Chooses the first `open` steps.
    fn descend(&mut self, open: usize, difference: &[Interval], fixed: &[Interval]) {
        let Some(index) = open.checked_sub(1) else {
            let distance = self.norm.of(difference.iter().copied());
            (self.least, self.reach) = (self.least.min(distance.lo()), self.reach.min(distance.hi()));
            if self.list && distance.lo() <= self.reach {
                self.visited.push((distance.lo(), self.steps.clone()));
            }
            return;
        };
        let layer = &self.frame.layers[index];
        let level = StepChoice { index, difference, fixed, centre: dot(difference, layer) };
        let nearest = level.centre.mid().round();
        self.branch(&level, Interval::point(nearest));
        if level.centre.width() > WIDE_LAYERS || level.centre.mag() > LARGEST_STEP {
            self.skipped = self.skipped.min(self.bound(&level, Interval::ENTIRE));
            return;
        }
        // A difference d within reach is d·layer steps from the centre.
        let radius = self.norm.dual().of(layer.iter().copied()) * Interval::new(-self.reach, self.reach);
        let possible = level.centre + radius;
        self.branch(&level, Interval::new(nearest + 1.0, possible.hi().floor()));
        self.branch(&level, Interval::new(possible.lo().ceil(), nearest - 1.0));
    }

    /// Tries the steps in a range with integer ends.
    fn branch(&mut self, level: &StepChoice, steps: Interval) {
        if steps.is_empty() {
            return;
        }
        let bound = self.bound(level, steps);
        if bound > self.reach || (!self.list && bound >= self.least) {
            return;
        }
        let is_long_tie = steps.width() > LONGEST_TIE && bound >= self.least * TIE;
        if is_long_tie || steps.mag() > LARGEST_STEP || !self.budget.spend(1) {
            self.skipped = self.skipped.min(bound);
        } else if steps.is_point() {
            self.steps[level.index] = steps.lo() as i64;
            let difference = add_multiple(level.difference, -steps, self.frame.basis.row(level.index));
            self.descend(level.index, &difference, &self.fixed_part(level, steps));
        } else {
            let middle = steps.mid().floor().min(steps.hi() - 1.0);
            let mut halves = [Interval::new(steps.lo(), middle), Interval::new(middle + 1.0, steps.hi())];
            if self.bound(level, halves[1]) < self.bound(level, halves[0]) {
                halves.reverse();
            }
            halves.into_iter().for_each(|half| self.branch(level, half));
        }
    }

    fn fixed_part(&self, level: &StepChoice, steps: Interval) -> Vector {
        add_multiple(level.fixed, level.centre - steps, &self.frame.orthogonal[level.index])
    }

    /// A lower bound of the distance to every lattice point that takes one of `steps` at this level.
    fn bound(&self, level: &StepChoice, steps: Interval) -> f64 {
        let vector = &self.frame.orthogonal[level.index];
        let along = (level.centre - steps) * Norm::Two.of(vector.iter().copied());
        let euclidean = Norm::Two.of(level.fixed.iter().copied().chain([along]));
        if self.norm == Norm::Two || euclidean.lo() == 0.0 {
            return euclidean.lo();
        }
        let by_duality = (euclidean.square() / self.norm.dual().of(self.fixed_part(level, steps))).lo();
        let by_size = match self.norm {
            Norm::Infinity => (euclidean / Interval::point(vector.len() as f64).sqrt()).lo(),
            _ => euclidean.lo(),
        };
        by_duality.max(by_size).max(if level.index == 0 { self.tangent_bound(level, steps) } else { 0.0 })
    }

    /// Along the first vector the norms 1 and ∞ are convex and piecewise linear, and lie above the middle piece.
    fn tangent_bound(&self, level: &StepChoice, steps: Interval) -> f64 {
        let vector = self.frame.basis.row(0);
        let middle = add_multiple(level.difference, -Interval::point(steps.mid()), vector);
        let longest = (0..middle.len()).max_by(|&a, &b| middle[a].mig().total_cmp(&middle[b].mig()));
        let counts = |i: usize| self.norm == Norm::One || Some(i) == longest;
        let slope =
            |(i, entry): (usize, &Interval)| Interval::point(if counts(i) { entry.mid().signum() } else { 0.0 });
        let slopes: Vector = middle.iter().enumerate().map(slope).collect();
        (dot(&slopes, level.difference) - steps * dot(&slopes, vector)).lo()
    }
}
