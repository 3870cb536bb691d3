//! Exact points of the attractors of an affine system.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use crate::families::ifs::ExactAffine;
use crate::families::ifs::system::System;
use crate::graph::algebra::Algebra;
use crate::graph::dag::Node;

/// Its coordinates are canonical.
pub(super) type Point = Vec<Node>;

/// Paths to follow in the search for one state's cycles.
const PATHS: usize = 4096;

/// The fixed points of the shortest cycles through `state`: all of one step, and in all about `wanted`.
pub(in crate::families::ifs) fn periodic_points(
    system: &System,
    state: usize,
    wanted: usize,
    algebra: &mut Algebra,
) -> Vec<Point> {
    let (mut pending, mut points, mut cycles) = (VecDeque::from([(Vec::new(), state)]), Vec::new(), 0);
    for _ in 0..PATHS {
        let Some((path, end)) = pending.pop_front().filter(|_| cycles < wanted) else { break };
        for step in system.outgoing(end).take(PATHS) {
            let (path, end) = ([&path[..], &[step]].concat(), system.transitions()[step].to);
            if end == state && (cycles < wanted || path.len() == 1) {
                let identity = ExactAffine::identity(system.states()[state].free_dimension());
                let map =
                    path.iter().try_fold(identity, |map, &step| map.compose(system.exact(step)).canonical(algebra));
                points.extend(map.and_then(|map| map.fixed_point(algebra)));
                cycles += 1;
            }
            if pending.len() < PATHS {
                pending.push_back((path, end));
            }
        }
    }
    distinct(points)
}

/// The images by one transition of points of its target.
pub(super) fn images(system: &System, step: usize, points: &[Vec<Point>], algebra: &mut Algebra) -> Option<Vec<Point>> {
    let sources = points[system.transitions()[step].to].iter();
    sources.map(|point| algebra.canonical_all(&system.exact(step).apply(point))).collect()
}

pub(super) fn distinct(mut points: Vec<Point>) -> Vec<Point> {
    let mut seen = FxHashSet::default();
    points.retain(|point| seen.insert(point.clone()));
    points
}
