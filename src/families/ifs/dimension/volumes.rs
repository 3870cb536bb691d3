//! Whether the pieces of an affine system have more room than their attractor, or less, or exactly as much.

use std::cmp::Ordering;

use smallvec::smallvec;

use super::growth::{Link, critical_exponent};
use crate::base::budget::Cancel;
use crate::base::limits::BALANCED_STATES;
use crate::families::ifs::{Graph, Map};
use crate::graph::algebra::{Algebra, Echelon, determinant};
use crate::graph::dag::Node;
use crate::math::num::Interval;

/// The factor by which a map multiplies volumes, if it is affine and square.
pub(in crate::families::ifs) fn volume_ratio(map: &Map) -> Option<Node> {
    let matrix = &map.as_affine()?.matrix;
    (matrix.rows() == matrix.columns() && matrix.rows() <= 6).then(|| determinant(matrix).abs())
}

/// Whether the total volume of the pieces of a contracting graph is proved to fall or to rise with their depth. It is
/// `Equal` if floats cannot tell.
pub(in crate::families::ifs) fn volume_trend(graph: &Graph, cancel: &Cancel) -> Option<Ordering> {
    let (mut links, mut sums) = (Vec::new(), vec![Interval::ZERO; graph.states.len()]);
    for transition in &graph.transitions {
        let ratio = volume_ratio(&transition.map)?.range();
        ratio.is_bounded().then_some(())?;
        sums[transition.from] += ratio;
        links.push(Link { from: transition.from, to: smallvec![transition.to], volumes: smallvec![ratio] });
    }
    let growth = match sums.into_iter().fold(Interval::EMPTY, Interval::hull) {
        sums if sums.hi() < 1.0 || sums.lo() > 1.0 || sums.width() < 1e-9 => sums,
        _ => critical_exponent(graph.states.len(), &links, 1e-7, cancel),
    };
    Some(if growth.contains(1.0) { Ordering::Equal } else { growth.hi().total_cmp(&1.0) })
}

/// Positive numbers, one for each state of a strongly connected graph, each of which is exactly the sum of weight times
/// the target's over the state's steps. There are such if the spectral radius is 1.
pub(in crate::families::ifs) fn balanced_volumes(
    states: usize,
    steps: &[(usize, usize, Node)],
    algebra: &mut Algebra,
) -> Option<Vec<Node>> {
    let mut sums = vec![Node::integer(-1); states];
    steps.iter().for_each(|(from, _, weight)| sums[*from] = &sums[*from] + weight);
    if sums.iter().all(|sum| algebra.is_zero(sum)) {
        return Some(vec![Node::integer(1); states]);
    }
    (states <= BALANCED_STATES).then_some(())?;
    let mut rows: Vec<Vec<Node>> =
        (0..states).map(|i| (0..states).map(|j| Node::integer(-i64::from(i == j))).collect()).collect();
    steps.iter().for_each(|(from, to, weight)| rows[*from][*to] = &rows[*from][*to] + weight);
    let [volumes] = <[_; 1]>::try_from(Echelon::of(rows, algebra)?.kernel(states)).ok()?;
    let volumes = algebra.canonical_all(&volumes)?;
    volumes.iter().all(|volume| algebra.sign(volume) == Some(Ordering::Greater)).then_some(volumes)
}
