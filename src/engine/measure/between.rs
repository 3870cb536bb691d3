//! The distance between two bounded shapes, Hausdorff's distance and the diameter, by branch and bound on their [`Parts`].
//!
//! Proved points give one end of each enclosure. The other comes from the cells, and from how far the parts reach along
//! the line between them, which errs only by the square of their size where a shape is smooth.

use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::MeasureError;
use super::gaps::{Corners, corners, rounded_down, rounded_up, swapped, total_gap};
use super::parts::{Part, Parts};
use super::quadric::Quadric;
use super::search::{Descent, Goal, Waiting};
use super::slopes::{Sides, centre, longest_side};
use super::thickened::as_thickened;
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, Op, Relation};
use crate::graph::eval::{self, EvalError};
use crate::math::geometry::Norm;
use crate::math::num::Interval;

/// What the bounds for two parts cost, in steps of evaluation.
const PAIR_STEPS: u64 = 12;
/// Parts are split until they are this share of the tolerance, since a witness may turn up late.
const FINEST: f64 = 1.0 / 64.0;

/// The least distance from a point of one shape to a point of the other.
pub(crate) fn separation(shapes: [&Node; 2], tolerance: f64, cancel: &Cancel) -> Result<Interval, MeasureError> {
    let [(first, one), (second, other)] = shapes.map(|shape| as_thickened(shape).unwrap_or((shape, Interval::ZERO)));
    let mut search = PairSearch::new(&[first, second], shapes, tolerance, cancel)?;
    let bounds = |a: &Part, b: &Part| {
        let proved = a.proved.zip(b.proved).map_or(f64::INFINITY, |(a, b)| nearest(&a, &b).hi());
        [least_distance(a, &b.cell, |direction| b.least_along(direction)), proved]
    };
    let [lower, upper] = search.least_over_pairs(bounds)?;
    Ok((Interval::new(lower, upper) - one - other).max(Interval::ZERO))
}

/// The greatest distance between two points of a shape.
pub(crate) fn diameter(shape: &Node, tolerance: f64, cancel: &Cancel) -> Result<Interval, MeasureError> {
    if let Some((core, radius)) = as_thickened(shape) {
        return Ok(diameter(core, tolerance, cancel)? + radius + radius);
    }
    // All the diameters of a ball tie, which no search would finish.
    if let (Op::Compare(Relation::Less | Relation::LessEqual | Relation::Equal), [left, right]) =
        (shape.op(), shape.children())
        && let Some(radius) = [left - right, right - left]
            .iter()
            .take(1 + usize::from(matches!(shape.op(), Op::Compare(Relation::Equal))))
            .find_map(|excess| Quadric::of(excess, shape.dimension(), cancel)?.radius())
    {
        return Ok(eval::number(&(&radius + &radius), cancel)?.to_interval());
    }
    let mut search = PairSearch::new(&[shape], [shape; 2], tolerance, cancel)?;
    let bounds = |a: &Part, b: &Part| {
        let proved = a.proved.zip(b.proved).map_or(f64::NEG_INFINITY, |(a, b)| farthest(&a, &b).lo());
        [-greatest_distance(a, &b.cell, |direction| b.least_along(direction)), -proved]
    };
    let [lower, upper] = search.least_over_pairs(bounds)?;
    Ok((-Interval::new(lower, upper)).max(Interval::ZERO))
}

/// The greatest distance from a point of either shape to the other shape.
pub(crate) fn hausdorff(shapes: [&Node; 2], tolerance: f64, cancel: &Cancel) -> Result<Interval, MeasureError> {
    let mut search = PairSearch::new(&shapes, shapes, tolerance, cancel)?;
    let is_inhabited = || {
        super::bounds(shapes[0], shapes[0].dimension(), tolerance.max(1e-3), cancel).is_ok_and(|own| own.is_inhabited)
    };
    if shapes[0] == shapes[1] && !shapes[0].is_vague() && is_inhabited() {
        return Ok(Interval::ZERO);
    }
    let [lower, upper] = search.most_remote()?;
    Ok((-Interval::new(lower, upper)).max(Interval::ZERO))
}

fn root(square: f64) -> Interval {
    Interval::new(rounded_down(square), rounded_up(square)).sqrt()
}

/// The least distance between two boxes. One whose ends are swapped counts with its worst point.
fn nearest(a: &Corners, b: &Corners) -> Interval {
    let meets = (0..3).all(|axis| a[axis][0] <= b[axis][1] && b[axis][0] <= a[axis][1]);
    if meets { Interval::ZERO } else { root(total_gap(&swapped(a), b)) }
}

/// The same for the greatest distance.
fn farthest(a: &Corners, b: &Corners) -> Interval {
    root(total_gap(a, &swapped(b)))
}

/// Encloses the unit vector from the middle of one box to that of another, if they are apart.
fn direction(from: &[Interval], to: &[Interval]) -> Option<Sides> {
    let offset: Sides = from.iter().zip(to).map(|(from, to)| Interval::point(to.mid() - from.mid())).collect();
    let length = Norm::Two.of(offset.iter().copied());
    (length.lo() > 1e-140 && length.is_bounded()).then(|| offset.iter().map(|&along| along / length).collect())
}

fn reversed(direction: &[Interval]) -> Sides {
    direction.iter().map(|&along| -along).collect()
}

/// A lower bound of the distance from a part to some points in `cell`, given how far those reach against any vector.
fn least_distance(part: &Part, cell: &[Interval], least_along: impl Fn(&[Interval]) -> f64) -> f64 {
    let along =
        |away: Sides| (Interval::point(least_along(&away)) + Interval::point(part.least_along(&reversed(&away)))).lo();
    let plain = nearest(&corners(&part.cell), &corners(cell)).lo();
    direction(&part.cell, cell).map(along).filter(|along| along.is_finite()).map_or(plain, |along| along.max(plain))
}

/// An upper bound of the same distance. Across the line between the cells' middles, no two points are farther apart
/// than both are from their middles.
fn greatest_distance(part: &Part, cell: &[Interval], least_along: impl Fn(&[Interval]) -> f64) -> f64 {
    let plain = farthest(&corners(&part.cell), &corners(cell)).hi();
    let Some(away) = direction(&part.cell, cell) else { return plain };
    let offsets: Sides = part.cell.iter().zip(cell).map(|(&from, &to)| to - from).collect();
    let middle: Sides = part.cell.iter().zip(cell).map(|(from, to)| Interval::point(to.mid() - from.mid())).collect();
    let across = Norm::Two.of(offsets.iter().zip(&middle).map(|(&offset, &middle)| offset - middle));
    let most = -(Interval::point(least_along(&reversed(&away))) + Interval::point(part.least_along(&away)));
    let along = Interval::new(Goal::Along(&away).over(&offsets).lo(), most.hi());
    if along.is_empty() { plain } else { plain.min(Norm::Two.of([along, across]).hi()) }
}

/// Each search finds the least of some number, as bounds of it.
struct PairSearch<'a> {
    /// One shape, or two.
    shapes: SmallVec<[Parts; 2]>,
    tolerance: f64,
    spent: u64,
    cancel: &'a Cancel,
}

impl<'a> PairSearch<'a> {
    /// The shapes lie in the space of the `originals`.
    fn new(shapes: &[&Node], originals: [&Node; 2], tolerance: f64, cancel: &'a Cancel) -> Result<Self, MeasureError> {
        let dimension = originals[0].dimension().max(originals[1].dimension()).max(1);
        let shapes =
            shapes.iter().map(|shape| Parts::new(shape, dimension, tolerance, cancel)).collect::<Result<_, _>>()?;
        Ok(Self { shapes, tolerance, spent: 0, cancel })
    }

    fn is_spent(&self) -> Result<bool, EvalError> {
        let spent = self.spent + self.shapes.iter().map(Parts::spent).sum::<u64>();
        match self.cancel.is_cancelled() {
            true => Err(EvalError::Cancelled),
            false => Ok(spent > limits::BETWEEN_STEPS || self.cancel.is_timed_out()),
        }
    }

    fn halves(&mut self, shape: usize, number: usize) -> Result<Option<SmallVec<[usize; 2]>>, EvalError> {
        let is_large = longest_side(&self.shapes[shape][number].cell) > FINEST * self.tolerance;
        if is_large { self.shapes[shape].halves(number) } else { Ok(None) }
    }

    /// `bounds` gives a lower bound over two parts, and a value that is reached.
    fn least_over_pairs(&mut self, bounds: impl Fn(&Part, &Part) -> [f64; 2]) -> Result<[f64; 2], MeasureError> {
        let (last, tolerance) = (self.shapes.len() - 1, self.tolerance);
        let (mut lower, mut upper) = (f64::INFINITY, f64::INFINITY);
        let mut waiting = BinaryHeap::from([Waiting::new(f64::NEG_INFINITY, 0.0, Descent::default(), (), [0, 0])]);
        while let Some(Waiting { lower: least, data: [a, b], descent, .. }) = waiting.pop() {
            let is_first = longest_side(&self.shapes[0][a].cell) >= longest_side(&self.shapes[last][b].cell);
            let is_open = upper - least > tolerance && !self.is_spent()?;
            let (shape, number) = if is_first { (0, a) } else { (last, b) };
            let Some(halves) = (if is_open { self.halves(shape, number)? } else { None }) else {
                lower = lower.min(least);
                continue;
            };
            let pairs: SmallVec<[[usize; 2]; 3]> = match (last == 0 && a == b, is_first) {
                // Within one shape, the order of a pair does not matter.
                (true, _) => {
                    halves.iter().flat_map(|&a| halves.iter().filter(move |&&b| a <= b).map(move |&b| [a, b])).collect()
                }
                (false, true) => halves.iter().map(|&a| [a, b]).collect(),
                (false, false) => halves.iter().map(|&b| [a, b]).collect(),
            };
            for [a, b] in pairs {
                let [own, reached] = bounds(&self.shapes[0][a], &self.shapes[last][b]);
                (upper, self.spent) = (upper.min(reached), self.spent + PAIR_STEPS);
                if own < upper {
                    let descent = descent.deeper().missing(reached == f64::INFINITY);
                    waiting.push(Waiting::new(own.max(least), tolerance, descent, (), [a, b]));
                }
            }
        }
        if lower.min(upper) == f64::INFINITY { Err(MeasureError::Empty) } else { Ok([lower.min(upper), upper]) }
    }

    /// Bounds on minus Hausdorff's distance. No point of a part is farther from the other shape than from one point of it.
    fn most_remote(&mut self) -> Result<[f64; 2], MeasureError> {
        let (mut lower, mut upper) = (0.0_f64, 0.0_f64);
        let start = |shape| Waiting::new(f64::NEG_INFINITY, 0.0, Descent::default(), (), [shape, 0]);
        let mut waiting = BinaryHeap::from([start(0), start(1)]);
        while let Some(Waiting { lower: least, data: [shape, number], descent, .. }) = waiting.pop() {
            let is_open = upper - least > self.tolerance && !self.is_spent()?;
            let Some(halves) = (if is_open { self.halves(shape, number)? } else { None }) else {
                lower = lower.min(least);
                continue;
            };
            for half in halves {
                let part = &self.shapes[shape][half];
                let witness =
                    part.proved.filter(|_| !part.is_solid()).map(|ends| sides(&swapped(&ends), part.cell.len()));
                let from = witness.unwrap_or_else(|| centre(&part.cell));
                let slack = (longest_side(&part.cell) / 4.0).min((upper - least) / 8.0).max(self.tolerance / 4.0);
                let (distance, found) = self.nearest_to(1 - shape, &from, slack)?;
                let part = &self.shapes[shape][half];
                upper = if part.proved.is_some() { upper.min(-distance) } else { upper };
                let own = -found.map_or(f64::INFINITY, |found| reach(part, &found, &from));
                if own < upper {
                    let descent = descent.deeper().missing(part.proved.is_none());
                    waiting.push(Waiting::new(own.max(least), self.tolerance, descent, (), [shape, half]));
                }
            }
        }
        Ok([lower.min(upper), upper])
    }

    /// A lower bound of the distance from a small box to a shape, and about the nearest of the shape's proved boxes.
    fn nearest_to(
        &mut self,
        shape: usize,
        from: &[Interval],
        slack: f64,
    ) -> Result<(f64, Option<Corners>), MeasureError> {
        let (mut lower, mut upper, mut found) = (f64::INFINITY, f64::INFINITY, None);
        let mut waiting = BinaryHeap::from([Waiting::new(0.0, 0.0, Descent::default(), (), 0)]);
        let (middle, slack) = (corners(&centre(from)), slack + longest_side(from));
        while let Some(Waiting { lower: least, data: number, descent, .. }) = waiting.pop() {
            let is_large = longest_side(&self.shapes[shape][number].cell) > FINEST * slack;
            let is_open = is_large && upper - least > slack && !self.is_spent()?;
            let Some(halves) = (if is_open { self.halves(shape, number)? } else { None }) else {
                lower = lower.min(least);
                continue;
            };
            for half in halves {
                let part = &self.shapes[shape][half];
                let own = least_distance(part, from, |direction| Goal::Along(direction).over(from).lo()).max(least);
                if let Some(proved) = part.proved.filter(|proved| nearest(&middle, proved).hi() < upper) {
                    (upper, found) = (nearest(&middle, &proved).hi(), Some(proved));
                }
                self.spent += PAIR_STEPS;
                if own < upper && !part.is_solid() {
                    waiting.push(Waiting::new(own, slack, descent.deeper().missing(part.proved.is_none()), (), half));
                } else {
                    lower = lower.min(own);
                }
            }
        }
        if lower == f64::INFINITY { Err(MeasureError::Empty) } else { Ok((lower, found)) }
    }
}

fn sides(ends: &Corners, dimension: usize) -> Sides {
    ends[..dimension].iter().map(|&[lo, hi]| Interval::new(lo, hi)).collect()
}

/// An upper bound of the distance from any point of a part to what another shape is `proved` to hold near `from`.
fn reach(part: &Part, proved: &Corners, from: &[Interval]) -> f64 {
    let side = |(&[lo, hi], at): (&[f64; 2], &Interval)| match lo <= hi {
        true => Interval::point(at.mid().clamp(lo, hi)),
        false => Interval::new(hi, lo),
    };
    let point: Sides = proved.iter().zip(from).map(side).collect();
    let to_point = greatest_distance(part, &point, |direction| Goal::Along(direction).over(&point).lo());
    to_point.min(root(total_gap(&corners(&part.cell), proved)).hi())
}
