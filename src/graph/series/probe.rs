//! Trying a node at a few typical values. This only picks among sound bounds and words errors; it proves nothing.

use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder};
use crate::graph::eval::Evaluator;
use crate::math::num::{Interval, Rational, Scalar};

/// Coordinates in thousandths, and the value of any outer index.
const POINTS: [([i64; 3], i64); 4] =
    [([371, 613, 227], 2), ([-293, -419, -557], 3), ([37_100, 2_300, 5_900], 7), ([0, 0, 0], 1)];
/// The steps for one sample. Without a bound, each level of nested series would multiply them.
const STEPS: u64 = 200_000;

/// The node's enclosures at each typical point, with `index` at `at`.
fn samples(node: &Node, index: &Node, at: i64, count: usize) -> Vec<Interval> {
    let nodes = std::slice::from_ref(node);
    let outer = postorder(nodes).into_iter().filter(|node| matches!(node.op(), Op::Variable(_)) && node != index);
    let inputs: Vec<Node> = Node::coordinates(3).into_iter().chain([index.clone()]).chain(outer).collect();
    let Ok(evaluator) = Evaluator::<Interval>::new(nodes, &inputs) else { return vec![Interval::ENTIRE] };
    let mut evaluator = evaluator.with_max_terms(32).with_max_steps(STEPS);
    let sample = |(point, outer): &([i64; 3], i64)| {
        let values = point
            .iter()
            .map(|part| Rational::ratio(*part, 1000))
            .chain([at.into()])
            .chain(std::iter::repeat((*outer).into()));
        let values: Vec<Scalar> = values.take(inputs.len()).map(Scalar::Exact).collect();
        evaluator.numbers(&values).map_or(Interval::ENTIRE, |results| results[0].to_interval())
    };
    POINTS.iter().take(if node.dimension() > 0 || inputs.len() > 4 { count } else { 1 }).map(sample).collect()
}

/// What the node typically is, a moderate way into the series.
pub(super) fn range(node: &Node, index: &Node) -> Interval {
    samples(node, index, 64, 2).into_iter().fold(Interval::EMPTY, Interval::hull)
}

/// The node's enclosures as far into the series as an evaluation ever goes.
pub(super) fn finally(node: &Node, index: &Node) -> Vec<Interval> {
    samples(node, index, limits::SERIES_TERMS as i64, POINTS.len())
}

pub(super) fn is_decided(condition: &Node, index: &Node) -> bool {
    finally(&condition.select(&Node::integer(1), &Node::integer(0)), index).iter().all(|value| value.is_point())
}
