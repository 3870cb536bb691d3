//! The least value of a coordinate, or of a distance, over a shape: branch and bound between cells that may meet the
//! shape and points proved to lie in it.

use std::collections::BinaryHeap;

use super::probe::{Answer, Circuit, Gate, Probe, Tangent, required_tests};
use super::slopes::{Sides, centre};
use super::witness::Worth;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::Relation;
use crate::graph::eval::EvalError;
use crate::math::geometry::Norm;
use crate::math::num::Interval;

/// Cells are split until they are this share of the tolerance, since a witness may turn up late.
const FINEST: f64 = 1.0 / 1024.0;
/// At most this many constraints of a cell are combined.
const COMBINED_CONSTRAINTS: usize = 6;
/// A dive yields to others after this many cuts without a witness.
const PATIENCE: u32 = 6;
/// Where there are series or sets, a cell is shaved once in this many cuts.
const SHAVING_PERIOD: u32 = 3;
/// What the bookkeeping for a cell costs, in steps of evaluation.
const CELL_STEPS: u64 = 20;

/// What to make least.
#[derive(Clone, Copy)]
pub(super) enum Goal<'a> {
    /// A coordinate times a sign.
    Coordinate(usize, f64),
    /// The distance from a small box.
    Distance(&'a [Interval]),
    /// The dot product with a vector.
    Along(&'a [Interval]),
}

impl Goal<'_> {
    pub fn over(self, cell: &[Interval]) -> Interval {
        match self {
            Self::Coordinate(axis, sign) => cell[axis] * Interval::point(sign),
            Self::Distance(from) => Norm::Two.of(cell.iter().zip(from).map(|(&side, &from)| side - from)),
            Self::Along(direction) => cell.iter().zip(direction).map(|(&side, &along)| side * along).sum(),
        }
    }

    /// The best point of a cell, or one near it.
    fn best_point(self, cell: &[Interval]) -> Sides {
        let target = |axis: usize| match self {
            Self::Coordinate(own, sign) if own == axis => -sign * f64::MAX,
            Self::Coordinate(..) => 0.0,
            Self::Distance(from) => from[axis].mid(),
            Self::Along(direction) => -direction[axis].mid().signum() * f64::MAX,
        };
        (0..cell.len()).map(|axis| Interval::point(target(axis).clamp(cell[axis].lo(), cell[axis].hi()))).collect()
    }

    /// A plane that lies below the goal everywhere: its value at `point`, and its slopes.
    fn plane(self, point: &[Interval]) -> (Interval, Sides) {
        let slope = |axis: usize| match self {
            Self::Coordinate(own, sign) => Interval::point(if own == axis { sign } else { 0.0 }),
            Self::Distance(from) => Interval::point(point[axis].mid() - from[axis].mid()),
            Self::Along(direction) => direction[axis],
        };
        let slopes: Sides = (0..point.len()).map(slope).collect();
        let Self::Distance(from) = self else { return (self.over(point), slopes) };
        let length = Interval::point(Norm::Two.of(slopes.iter().copied()).hi().max(f64::MIN_POSITIVE));
        let unit: Sides = slopes.iter().map(|&slope| slope / length).collect();
        ((0..point.len()).map(|axis| unit[axis] * (point[axis] - from[axis])).sum(), unit)
    }
}

/// A cell that waits its turn: the lowest first, and among near ties the most promising, then the smallest, so that the
/// search dives for a witness along a flat side but does not stay where there is none.
pub(super) struct Waiting<T, Place = Sides> {
    pub lower: f64,
    pub cell: Place,
    pub data: T,
    rank: f64,
    pub descent: Descent,
}

/// How a cell was reached.
#[derive(Clone, Copy, Default)]
pub(super) struct Descent {
    depth: u32,
    /// The cuts since the last witness.
    misses: u32,
}

impl Descent {
    pub fn deeper(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    /// After a cut that missed a witness, or found one.
    pub fn missing(self, has_missed: bool) -> Self {
        Self { misses: if has_missed { self.misses + 1 } else { 0 }, ..self }
    }
}

impl<T, Place> Waiting<T, Place> {
    pub fn new(lower: f64, tolerance: f64, descent: Descent, cell: Place, data: T) -> Self {
        let rank = if tolerance > 0.0 { (lower / tolerance * 4.0).round() + 0.0 } else { lower };
        Self { lower, cell, data, rank, descent }
    }
}

impl<T, Place> Ord for Waiting<T, Place> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        let promise = |Descent { depth, misses }| (std::cmp::Reverse(misses / PATIENCE), depth);
        other
            .rank
            .total_cmp(&self.rank)
            .then(promise(self.descent).cmp(&promise(other.descent)))
            .then(other.lower.total_cmp(&self.lower))
    }
}

impl<T, Place> PartialOrd for Waiting<T, Place> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl<T, Place> PartialEq for Waiting<T, Place> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<T, Place> Eq for Waiting<T, Place> {}

/// The two parts of a cell cut across one axis, unless floats cannot cut it. An unbounded side loses a finite part.
pub(super) fn split_along(cell: &[Interval], axis: usize) -> Option<[Sides; 2]> {
    let (lo, hi) = (cell[axis].lo(), cell[axis].hi());
    let cut = match (lo.is_finite(), hi.is_finite()) {
        (true, false) => lo + lo.abs().max(1.0),
        (false, true) => hi - hi.abs().max(1.0),
        _ => cell[axis].mid(),
    };
    (lo < cut && cut < hi).then(|| {
        [Interval::new(lo, cut), Interval::new(cut, hi)].map(|side| {
            let mut part = Sides::from(cell);
            part[axis] = side;
            part
        })
    })
}

/// Cuts across the longest side that can be cut. An unbounded side counts as long as it is far out.
pub(super) fn split(cell: &[Interval]) -> Option<[Sides; 2]> {
    let length = |axis: usize| (cell[axis].width(), -cell[axis].mig());
    let mut axes: Vec<usize> = (0..cell.len()).collect();
    axes.sort_by(|&a, &b| length(b).partial_cmp(&length(a)).unwrap_or(std::cmp::Ordering::Equal));
    axes.into_iter().find_map(|axis| split_along(cell, axis))
}

/// Bounds on the least value. `lower` is ∞ if the shape is proved empty, and `upper` if no point of it was found.
#[derive(Clone, Copy, Debug)]
pub(super) struct Least {
    pub lower: f64,
    pub upper: f64,
}

/// How far a search goes.
#[derive(Clone, Copy)]
pub(super) struct Effort {
    pub tolerance: f64,
    /// Cells this small are not split.
    pub finest: f64,
    pub steps: u64,
    /// Whether to try the witnesses that are slow to test.
    pub is_thorough: bool,
}

impl Effort {
    pub fn careful(tolerance: f64) -> Self {
        Self { tolerance, finest: tolerance * FINEST, steps: limits::SEARCH_STEPS, is_thorough: true }
    }
}

pub(super) struct Search<'a> {
    probe: &'a mut Probe,
    goal: Goal<'a>,
    effort: Effort,
    waiting: BinaryHeap<Waiting<Circuit>>,
    /// The lower bound is that of the cells that no longer wait.
    found: Least,
}

impl<'a> Search<'a> {
    pub fn new(probe: &'a mut Probe, goal: Goal<'a>, effort: Effort) -> Self {
        let found = Least { lower: f64::INFINITY, upper: f64::INFINITY };
        Self { probe, goal, effort, waiting: BinaryHeap::new(), found }
    }

    /// Searches the part of the shape in `region`, until the bounds are within the tolerance or the steps or the time are spent.
    pub fn run(mut self, region: &[Interval], cancel: &Cancel) -> Result<Least, EvalError> {
        // A rough box needs no witness. It dives, and one finest cell that stays settles that side.
        let is_outer_only = !self.effort.is_thorough && matches!(self.goal, Goal::Coordinate(..));
        let limit = self.probe.spent.saturating_add(self.effort.steps);
        self.visit(&self.probe.whole.clone(), region.into(), f64::NEG_INFINITY, Descent::default())?;
        while let Some(next) = self.waiting.pop() {
            if cancel.is_cancelled() {
                return Err(EvalError::Cancelled);
            }
            let is_done = |search: &Self| {
                search.probe.spent > limit
                    || cancel.is_timed_out()
                    || search.is_settled(next.lower)
                    || (is_outer_only && next.lower >= search.found.lower - search.effort.tolerance)
            };
            if self.effort.is_thorough && !is_done(&self) {
                self.try_special_points(&next.cell)?;
            }
            let is_large = next.cell.iter().any(|side| side.width() > self.effort.finest);
            match (is_large && !is_done(&self)).then(|| split(&next.cell)).flatten() {
                Some(parts) => {
                    for part in parts {
                        self.visit(
                            &next.data,
                            part,
                            next.lower,
                            Descent {
                                depth: next.descent.depth + 1,
                                misses: next.descent.misses + u32::from(!is_outer_only),
                            },
                        )?;
                    }
                }
                None => self.found.lower = self.found.lower.min(next.lower),
            }
        }
        Ok(self.found)
    }

    /// Whether cells with this lower bound can no longer improve the answer by more than the tolerance.
    fn is_settled(&self, lower: f64) -> bool {
        let upper = self.found.upper;
        upper.is_finite() && upper - lower <= self.effort.tolerance.max(8.0 * f64::EPSILON * upper.abs())
    }

    fn offer(&mut self, witness: &[Interval]) {
        self.found.upper = self.found.upper.min(self.goal.over(witness).hi());
    }

    fn visit(&mut self, circuit: &[Gate], mut cell: Sides, lower: f64, mut descent: Descent) -> Result<(), EvalError> {
        self.probe.spent += CELL_STEPS;
        let mut lower = lower.max(self.goal.over(&cell).lo());
        if self.is_settled(lower) {
            self.found.lower = self.found.lower.min(lower);
            return Ok(());
        }
        let mut tangents = Vec::new();
        let circuit = match self.probe.classify(circuit, &cell, &[], Some(&mut tangents))? {
            Answer::Open(circuit) => circuit,
            Answer::Known(false) => return Ok(()),
            Answer::Known(true) => {
                self.offer(&self.goal.best_point(&cell));
                self.found.lower = self.found.lower.min(lower);
                return Ok(());
            }
        };
        if cell.iter().all(|side| side.is_bounded()) {
            let constraints = constraints(&circuit, &tangents);
            lower = lower.max(dual_bound(self.goal, &cell, &constraints));
            if !self.probe.is_elementary && descent.depth.is_multiple_of(SHAVING_PERIOD) {
                self.shave(&circuit, &mut cell)?;
                lower = lower.max(self.goal.over(&cell).lo());
            }
            let (goal, upper, tolerance) = (self.goal, self.found.upper, self.effort.tolerance);
            let worth = |place: &[Interval]| match goal.over(place) {
                range if range.lo() >= upper => Worth::Nothing,
                range if range.width() > tolerance / 4.0 => Worth::Rough,
                _ => Worth::Sharp,
            };
            if !self.is_settled(lower)
                && let Some(witness) = self.probe.witness(&circuit, &cell, &tangents, &worth)?
            {
                self.offer(&witness);
                descent.misses = 0;
            }
        }
        self.waiting.push(Waiting::new(lower, self.effort.tolerance, descent, cell, circuit));
        Ok(())
    }

    /// Cuts off the best end of a cell as far as it misses the shape. That finds a flat side along an axis at once,
    /// where splitting would line it with tiny cells.
    fn shave(&mut self, circuit: &[Gate], cell: &mut Sides) -> Result<(), EvalError> {
        let slopes = self.goal.plane(&centre(cell)).1;
        let axis = (0..cell.len()).max_by(|&a, &b| slopes[a].mag().total_cmp(&slopes[b].mag())).unwrap_or(0);
        // Mirrored so that the best end is the lower.
        let mirror = Interval::point(slopes[axis].mid().signum());
        let (whole, mut slab) = (cell[axis] * mirror, cell.clone());
        let (mut clear, mut blocked) = (whole.lo(), whole.hi());
        while blocked - clear > self.effort.tolerance / 8.0 {
            // A thin first cut tells cheaply whether there is anything to gain.
            let cut = if clear == whole.lo() { clear + (blocked - clear) / 8.0 } else { clear.midpoint(blocked) };
            slab[axis] = Interval::new(clear, cut) * mirror;
            if cut == clear || cut == blocked {
                break;
            } else if matches!(self.probe.classify(circuit, &slab, &[], None)?, Answer::Known(false)) {
                clear = cut;
            } else if clear == whole.lo() {
                break;
            } else {
                blocked = cut;
            }
        }
        cell[axis] = Interval::new(clear, whole.hi()) * mirror;
        Ok(())
    }

    /// Exact points are slow to test, so they are tried only where the other witnesses lag behind the cells.
    fn try_special_points(&mut self, cell: &[Interval]) -> Result<(), EvalError> {
        let range = self.goal.over(cell);
        if !cell.iter().all(|side| side.is_bounded()) || self.found.upper <= range.hi() + range.width() {
            return Ok(());
        }
        if let Some(witness) = self.probe.exact.find(cell, &mut self.probe.spent)? {
            self.offer(&witness);
        }
        Ok(())
    }
}

/// The tangents of the numbers that have one sign throughout the shape, each with the signs of the multipliers λ for
/// which λ times the number is at most 0 there.
pub(super) fn constraints<'a>(circuit: &[Gate], tangents: &'a [Tangent]) -> Vec<(&'a Tangent, Interval)> {
    let constraint = |(test, holds): (usize, bool)| {
        let tangent = tangents.iter().find(|tangent| tangent.test == test)?;
        match (tangent.relation, holds) {
            (Relation::Less | Relation::LessEqual, true) => Some((tangent, Interval::NON_NEGATIVE)),
            (Relation::Less | Relation::LessEqual, false) => Some((tangent, -Interval::NON_NEGATIVE)),
            (Relation::Equal, true) | (Relation::NotEqual, false) => Some((tangent, Interval::ENTIRE)),
            _ => None,
        }
    };
    required_tests(circuit).into_iter().filter_map(constraint).take(COMBINED_CONSTRAINTS).collect()
}

/// On the shape, the goal is at least itself plus such multiples of the constraints. Multipliers that cancel slopes
/// make that sum nearly constant over the cell, and are found for each one or two constraints and axes.
pub(super) fn dual_bound(goal: Goal, cell: &[Interval], constraints: &[(&Tangent, Interval)]) -> f64 {
    let centre = centre(cell);
    let (value, slopes) = goal.plane(&centre);
    let mut best = f64::NEG_INFINITY;
    let mut attempt = |multiples: &[(f64, &(&Tangent, Interval))]| {
        if multiples.iter().all(|(factor, (_, allowed))| factor.is_finite() && allowed.contains(*factor)) {
            let sum = |part: &dyn Fn(&Tangent) -> Interval| -> Interval {
                multiples.iter().map(|(factor, (tangent, _))| Interval::point(*factor) * part(tangent)).sum()
            };
            let change = |axis: usize| (slopes[axis] + sum(&|t| t.slopes[axis])) * (cell[axis] - centre[axis]);
            let total = value + sum(&|t| t.base) + (0..cell.len()).map(change).sum();
            if !total.is_empty() {
                best = best.max(total.lo());
            }
        }
    };
    for (index, first) in constraints.iter().enumerate() {
        for i in 0..cell.len() {
            let (w, a) = (|axis: usize| slopes[axis].mid(), |axis: usize| first.0.slopes[axis].mid());
            attempt(&[(-w(i) / a(i), first)]);
            for (second, j) in constraints[..index].iter().flat_map(|second| (0..i).map(move |j| (second, j))) {
                let b = |axis: usize| second.0.slopes[axis].mid();
                let determinant = a(i) * b(j) - a(j) * b(i);
                let factors = [w(j) * b(i) - w(i) * b(j), w(i) * a(j) - w(j) * a(i)].map(|top| top / determinant);
                attempt(&[(factors[0], first), (factors[1], second)]);
            }
        }
    }
    best
}
