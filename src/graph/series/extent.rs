//! Proving that a shape is bounded.

use std::slice;

use super::analysis::Analysis;
use super::long::{is_long, merged};
use crate::base::budget::Budget;
use crate::base::limits;
use crate::graph::dag::Node;
use crate::graph::eval::Evaluator;
use crate::math::num::{Decoration, Interval, Powers, Scalar};

/// The radii that are tried, as powers of 2.
const RADII: [i32; 14] = [0, 1, 2, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 500];
/// Cones of directions that one radius may examine, on each face of the cube.
const CONES: u64 = 400;
/// Enough to place a side as well as floats can, unless it lies near 0.
const HALVINGS: usize = 80;
/// Steps of evaluation for each attempt on a long shape.
const LONG_STEPS: u64 = limits::EVALUATION_STEPS / 4;

/// A box around the shape, often a loose one, or nothing if it cannot be proved bounded.
pub(crate) fn bounding_box(shape: &Node, dimension: usize) -> Option<Vec<Interval>> {
    if !is_long(shape) {
        return box_within(shape, dimension, &mut Budget::new(u64::MAX));
    }
    let budget = || Budget::new(LONG_STEPS);
    box_within(&merged(shape), dimension, &mut budget()).or_else(|| box_within(shape, dimension, &mut budget()))
}

/// Whether one look beyond each side of a box proves that the shape lies in it.
pub(crate) fn is_within(shape: &Node, cell: &[Interval]) -> bool {
    let Some(mut whole) = evaluator(&merged(shape), &Node::coordinates(cell.len())) else { return false };
    let (mut region, steps) = (vec![Interval::ENTIRE; cell.len()], &mut Budget::new(LONG_STEPS));
    cell.iter().enumerate().all(|(axis, &side)| {
        let beyond = [Interval::new(f64::NEG_INFINITY, side.lo()), Interval::new(side.hi(), f64::INFINITY)];
        let is_clear = beyond.into_iter().all(|beyond| {
            region[axis] = beyond;
            misses(&mut whole, &region, steps)
        });
        region[axis] = side;
        is_clear
    })
}

/// A box around a long shape, whose sides are pushed in until its [`merged`] terms stop them.
pub(crate) fn merged_box(shape: &Node, dimension: usize) -> Option<Vec<Interval>> {
    let mut extent = bounding_box(shape, dimension)?;
    let budget = &mut Budget::new(LONG_STEPS);
    let mut whole = evaluator(&merged(shape), &Node::coordinates(dimension))?.with_max_steps(LONG_STEPS);
    for (axis, sign) in (0..dimension).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
        let (mirror, mut slab) = (Interval::point(sign), extent.clone());
        let side = extent[axis] * mirror;
        let (mut clear, mut blocked) = (side.lo(), side.hi());
        for _ in 0..HALVINGS {
            let cut = clear.midpoint(blocked);
            slab[axis] = Interval::new(clear, cut) * mirror;
            if misses(&mut whole, &slab, budget) { clear = cut } else { blocked = cut }
        }
        extent[axis] = Interval::new(clear, side.hi()) * mirror;
    }
    Some(extent)
}

fn box_within(shape: &Node, dimension: usize, steps: &mut Budget) -> Option<Vec<Interval>> {
    let mut extent = vec![Interval::ENTIRE; dimension];
    let mut whole =
        evaluator(shape, &Node::coordinates(dimension))?.with_max_steps(steps.left().min(limits::EVALUATION_STEPS));
    // A bound on one axis may give one on another, as for y = x² over 0 ≤ x ≤ 1.
    for axis in (0..dimension).cycle().take(dimension * dimension) {
        let mut end = |sign: f64| {
            let beyond = |radius: f64| Interval::point(sign) * Interval::new(radius, f64::INFINITY);
            radii().find(|radius| {
                let mut region = extent.clone();
                region[axis] = beyond(*radius);
                misses(&mut whole, &region, steps)
            })
        };
        if !extent[axis].is_bounded() {
            extent[axis] = Interval::new(-end(-1.0).unwrap_or(f64::INFINITY), end(1.0).unwrap_or(f64::INFINITY));
        }
    }
    let open: Vec<usize> = (0..dimension).filter(|axis| !extent[*axis].is_bounded()).collect();
    if !open.is_empty() {
        let radius = escape_radius(shape, &extent, &open, steps)?;
        for axis in open {
            extent[axis] = extent[axis].intersect(Interval::new(-radius, radius));
        }
    }
    Some(extent)
}

/// A radius beyond which every ray along the `open` axes has left the shape for good.
///
/// Each such point is t·d, with d on a face of the unit cube, and the shape's growth in t is that of a series' term.
fn escape_radius(shape: &Node, extent: &[Interval], open: &[usize], steps: &mut Budget) -> Option<f64> {
    let distance = Node::variable();
    let directions = Node::coordinates(extent.len());
    let stretch = |(axis, part): (usize, &Node)| if open.contains(&axis) { &distance * part } else { part.clone() };
    let along_rays = shape.at(&directions.iter().enumerate().map(stretch).collect::<Vec<_>>());
    let far = Analysis::new(&distance, false).hull(&along_rays);
    let mut far = evaluator(&far, &[&directions[..], slice::from_ref(&distance)].concat())?
        .with_max_steps(steps.left().min(limits::EVALUATION_STEPS));

    let mut clears = |radius: f64| {
        open.iter().flat_map(|axis| [(*axis, -1.0), (*axis, 1.0)]).all(|(axis, sign)| {
            let mut face = extent.to_vec();
            open.iter().for_each(|other| face[*other] = Interval::new(-1.0, 1.0));
            face[axis] = Interval::point(sign);
            face.push(Interval::point(radius));
            misses_cones(&mut far, face, open, steps)
        })
    };
    // The largest radius is the easiest, and most unbounded shapes fail it at once.
    radii().last().filter(|radius| clears(*radius))?;
    radii().find(|radius| clears(*radius))
}

fn misses_cones(far: &mut Evaluator, face: Vec<Interval>, open: &[usize], steps: &mut Budget) -> bool {
    let mut budget = Budget::new(CONES * open.len().pow(2) as u64);
    let mut cones = vec![face];
    while let Some(mut cone) = cones.pop() {
        if misses(far, &cone, steps) {
            continue;
        }
        let widest = open.iter().copied().max_by(|left, right| cone[*left].width().total_cmp(&cone[*right].width()));
        let Some(axis) = widest.filter(|axis| cone[*axis].width() > 1e-9 && budget.spend(1)) else { return false };
        for half in cone[axis].bisect() {
            cone[axis] = half;
            cones.push(cone.clone());
        }
    }
    true
}

fn radii() -> impl Iterator<Item = f64> {
    RADII.into_iter().map(|exponent| 2.0_f64.to_power(exponent))
}

fn evaluator(condition: &Node, inputs: &[Node]) -> Option<Evaluator> {
    Some(Evaluator::new(slice::from_ref(condition), inputs).ok()?.with_max_terms(64))
}

fn misses(shape: &mut Evaluator, region: &[Interval], steps: &mut Budget) -> bool {
    if steps.is_exhausted() {
        return false;
    }
    let inputs: Vec<Scalar> = region.iter().map(|side| Scalar::Enclosed(*side, Decoration::Continuous)).collect();
    let truth = shape.truth(&inputs);
    steps.spend(shape.spent());
    truth.is_ok_and(|truth| truth.value == Some(false))
}
