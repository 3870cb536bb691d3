//! The box around a shape: to a tolerance, or quickly, to frame it.

use rayon::prelude::*;

use super::probe::Probe;
use super::search::{Effort, Goal, Least, Search};
use super::slopes::longest_side;
use super::thickened::as_thickened;
use super::{MeasureError, by_parts};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::Node;
use crate::graph::series;
use crate::math::num::{Interval, Rational};
use crate::math::random::Choices;

/// A rough box is right to about this share of its longest side.
const ROUGHNESS: f64 = 1.0 / 128.0;
/// The margin of a frame, as a share of its longest side.
const MARGIN: f64 = 0.04;
/// No side of a frame is shorter than this share of the longest.
const LEAST_ASPECT: f64 = 0.25;
/// A frame measures this many shapes, and then only those that may reach out of it.
const MEASURED_SHAPES: usize = 32;
/// A shape smaller than this share of its distance from the origin, or than its square, is framed as a point.
const POINT_SIZE: f64 = 1e-13;

/// Enclosures of the least and the greatest value of each coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub ends: Vec<[Interval; 2]>,
    /// Without a proved point the shape may be empty, and then it has no bounds.
    pub is_inhabited: bool,
}

impl Bounds {
    fn outer(&self) -> Vec<Interval> {
        self.ends.iter().map(|[lo, hi]| lo.hull(*hi)).collect()
    }
}

/// The bounds of a shape in the first `dimension` coordinates, each aiming at a width of `tolerance`.
pub(crate) fn bounds(shape: &Node, dimension: usize, tolerance: f64, cancel: &Cancel) -> Result<Bounds, MeasureError> {
    measure(shape, dimension, Some(tolerance), cancel)
}

/// A box that holds the shape, and is not much larger.
pub(crate) fn rough_box(shape: &Node, dimension: usize, cancel: &Cancel) -> Result<Vec<Interval>, MeasureError> {
    Ok(measure(shape, dimension, None, cancel)?.outer())
}

fn measure(shape: &Node, dimension: usize, tolerance: Option<f64>, cancel: &Cancel) -> Result<Bounds, MeasureError> {
    let own = |part: &Node| own_bounds(part, dimension, tolerance, cancel);
    by_parts(shape, own, |rest| by_search(rest, dimension, tolerance, cancel), unite)
}

fn unite(a: Bounds, b: Bounds) -> Bounds {
    let join = |p: Interval, q: Interval, either: Interval| {
        // A part that may be empty may leave the other's end as it is.
        let without = |end: Interval, other: &Bounds| if other.is_inhabited { Interval::EMPTY } else { end };
        either.hull(without(p, &b)).hull(without(q, &a))
    };
    let ends = a.ends.iter().zip(&b.ends);
    let ends = ends.map(|(p, q)| [join(p[0], q[0], p[0].min(q[0])), join(p[1], q[1], p[1].max(q[1]))]).collect();
    Bounds { ends, is_inhabited: a.is_inhabited || b.is_inhabited }
}

/// The bounds of a set that has its own, of a thickened shape, or of a long one.
fn own_bounds(
    shape: &Node,
    dimension: usize,
    tolerance: Option<f64>,
    cancel: &Cancel,
) -> Result<Option<Bounds>, MeasureError> {
    if let Some((core, radius)) = as_thickened(shape) {
        let mut bounds = measure(core, dimension, tolerance, cancel)?;
        bounds.ends.iter_mut().for_each(|[lo, hi]| (*lo, *hi) = (*lo - radius, *hi + radius));
        return Ok(Some(bounds));
    }
    if series::is_long(shape) {
        return long_bounds(shape, dimension, tolerance, cancel).map(Some);
    }
    let Some(set) = shape.as_set().filter(|_| shape.dimension() == dimension) else { return Ok(None) };
    let mut width = longest_side(&set.extent());
    loop {
        let Some(ends) = set.bounds(tolerance.unwrap_or(width * ROUGHNESS), cancel) else { return Ok(None) };
        if ends.iter().flatten().any(|end| end.is_empty()) {
            return Err(MeasureError::Empty);
        }
        let bounds = Bounds { ends, is_inhabited: true };
        if tolerance.is_some() || !has_shrunk(&bounds.outer(), width) {
            return Ok(Some(bounds));
        }
        width = longest_side(&bounds.outer());
    }
}

/// Each end lies between that of all the terms at once and that of a few of them.
fn long_bounds(
    shape: &Node,
    dimension: usize,
    tolerance: Option<f64>,
    cancel: &Cancel,
) -> Result<Bounds, MeasureError> {
    let outer = series::merged_box(shape, dimension).ok_or(MeasureError::Unbounded)?;
    let part = Some(series::few_terms(shape)).filter(|part| tolerance.is_some() && !series::is_long(part));
    let inner = match part.map(|part| measure(&part, dimension, tolerance, cancel)) {
        Some(Err(error @ MeasureError::Eval(_))) => return Err(error),
        inner => inner.and_then(Result::ok).filter(|inner| inner.is_inhabited),
    };
    let ends = |(axis, side): (usize, &Interval)| {
        let [low, high] = inner.as_ref().map_or([*side; 2], |inner| inner.ends[axis].map(|end| end.intersect(*side)));
        [Interval::new(side.lo(), low.hi()), Interval::new(high.lo(), side.hi())]
    };
    Ok(Bounds { ends: outer.iter().enumerate().map(ends).collect(), is_inhabited: inner.is_some() })
}

fn is_point(cell: &[Interval]) -> bool {
    longest_side(cell) <= POINT_SIZE * cell.iter().map(|side| side.mag()).fold(POINT_SIZE, f64::max)
}

/// Whether a box is so much smaller than `width` that it is worth measuring again.
fn has_shrunk(cell: &[Interval], width: f64) -> bool {
    longest_side(cell) < width / 3.0 && !is_point(cell)
}

fn by_search(shape: &Node, dimension: usize, tolerance: Option<f64>, cancel: &Cancel) -> Result<Bounds, MeasureError> {
    let probe = Probe::new(shape, dimension, cancel)?;
    let region = series::bounding_box(shape, dimension).ok_or(MeasureError::Unbounded)?;
    let within = |effort: Effort| -> Result<Bounds, MeasureError> {
        let goals: Vec<Goal> = (0..dimension).flat_map(|axis| [1.0, -1.0].map(|s| Goal::Coordinate(axis, s))).collect();
        let search = |goal| Search::new(&mut probe.clone(), goal, effort).run(&region, cancel);
        let found: Vec<Least> =
            goals.into_par_iter().map(search).collect::<Vec<_>>().into_iter().collect::<Result<_, _>>()?;
        let ends: Vec<[Interval; 2]> = (found.chunks(2).map(|pair| {
            let all = Interval::new(pair[0].lower, -pair[1].lower);
            let up_to = |least: Least| Interval::new(f64::NEG_INFINITY, least.upper);
            [all.intersect(up_to(pair[0])), all.intersect(-up_to(pair[1]))]
        }))
        .collect();
        if ends.iter().flatten().any(|end| end.is_empty()) {
            return Err(MeasureError::Empty);
        }
        Ok(Bounds { ends, is_inhabited: found.iter().any(|least| least.upper.is_finite()) })
    };
    if let Some(tolerance) = tolerance {
        return within(Effort::careful(tolerance));
    }
    let mut width = longest_side(&region);
    loop {
        let tolerance = width * ROUGHNESS;
        let bounds = within(Effort { tolerance, finest: tolerance, steps: limits::FRAMING_STEPS, is_thorough: false })?;
        if !has_shrunk(&bounds.outer(), width) {
            return Ok(bounds);
        }
        width = longest_side(&bounds.outer());
    }
}

fn is_roughly_within(shape: &Node, cell: &[Interval]) -> bool {
    if cell.iter().any(|side| side.is_empty() || !side.is_bounded()) {
        return false;
    }
    let slack = Interval::new(-ROUGHNESS, ROUGHNESS) * Interval::point(longest_side(cell));
    series::is_within(shape, &cell.iter().map(|&side| side + slack).collect::<Vec<_>>())
}

/// A view of all the shapes, with a margin and round ends. Unbounded ones do not count unless all are.
pub(crate) fn frame(shapes: &[Node], dimension: usize, cancel: &Cancel) -> Result<Vec<[Rational; 2]>, MeasureError> {
    let (mut cell, mut failure) = (vec![Interval::EMPTY; dimension], MeasureError::Empty);
    // In a random order, few shapes reach beyond all those before them.
    let mut shapes: Vec<&Node> = shapes.iter().collect();
    fastrand::Rng::with_seed(0).reorder(&mut shapes);
    for (index, shape) in shapes.into_iter().enumerate() {
        if index >= MEASURED_SHAPES && is_roughly_within(shape, &cell) {
            continue;
        }
        match rough_box(shape, dimension, cancel) {
            Ok(own) => cell.iter_mut().zip(own).for_each(|(side, own)| *side = side.hull(own)),
            Err(MeasureError::Empty) => {}
            Err(MeasureError::Unbounded) => failure = MeasureError::Unbounded,
            Err(error) => return Err(error),
        }
    }
    if !cell.iter().all(|side| side.is_bounded()) {
        return Err(failure);
    }
    let size = if is_point(&cell) { 2.0 } else { longest_side(&cell) };
    let least_side = if is_point(&cell) { size } else { size * LEAST_ASPECT };
    let step = Rational::from(10).powi((size / 20.0).log10().floor() as i64).ok_or(MeasureError::Unbounded)?;
    let framed = |side: &Interval| {
        let margin = Rational::from_f64(((least_side - side.width()) / 2.0).max(size * MARGIN))?;
        let (lo, hi) = (Rational::from_f64(side.lo())? - &margin, Rational::from_f64(side.hi())? + &margin);
        Some([(lo / &step).round() * &step, (hi / &step).round() * &step])
    };
    cell.iter().map(framed).collect::<Option<_>>().ok_or(MeasureError::Unbounded)
}
