//! Shapes, and the layers that show them.

use std::sync::Arc;

use crate::graph::dag::Node;
use crate::math::num::{Interval, Rational};
use crate::output::render::{Layer, Sampler, Source};

/// The options of `show`. The last four belong to the shapes that have methods or parts.
pub(crate) const SHOW_OPTIONS: [&str; 14] = [
    "color",
    "opacity",
    "width",
    "style",
    "palette",
    "range",
    "cycle",
    "spread",
    "samples",
    "legend",
    "method",
    "iterations",
    "seed",
    "depth",
];

/// One layer of the picture.
#[derive(Clone)]
pub(crate) struct Shown {
    pub layer: Layer,
    /// The shape that the layer draws. For a method that only samples, a shape that frames it will do.
    pub shape: Node,
}

/// A condition on the coordinates.
#[derive(Clone)]
pub(crate) struct Shape {
    pub node: Node,
    /// The exact distance to the shape, as a field, if a formula for it is known.
    pub distance: Option<Node>,
}

impl Shape {
    pub fn new(node: Node) -> Self {
        Self { node, distance: None }
    }

    pub fn with_distance(node: Node, distance: Node) -> Self {
        Self { node, distance: Some(distance) }
    }

    pub fn union(&self, other: &Self) -> Self {
        let distance = self.distance.as_ref().zip(other.distance.as_ref()).map(|(one, other)| one.min(other));
        Self { node: self.node.or(&other.node), distance }
    }
}

impl Shown {
    pub fn certified(shape: Node) -> Self {
        Self { layer: Layer::new(Source::Shape(shape.clone())), shape }
    }

    /// The layer of a method whose points lie about within the first two of these sides.
    pub fn sampled(sampler: Arc<dyn Sampler>, sides: &[Interval]) -> Self {
        let within = |(axis, side): (usize, &Interval)| {
            let ([low, high], at) =
                ([side.lo(), side.hi()].map(|end| Rational::from_f64(end).map(Node::from)), Node::coordinate(axis));
            match low.zip(high) {
                Some((low, high)) => low.at_most(&at).and(&at.at_most(&high)),
                None => Node::truth(!side.is_empty()),
            }
        };
        let shape = sides.iter().take(2).enumerate().map(within).fold(Node::truth(true), |all, side| all.and(&side));
        Self { layer: Layer::new(Source::Sampled(sampler)), shape }
    }
}

/// Joins neighbours in rounds, which keeps the result shallow.
pub(crate) fn balanced<T>(mut parts: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while parts.len() > 1 {
        let mut rest = parts.into_iter();
        parts = std::iter::from_fn(|| rest.next().map(|left| rest.next().into_iter().fold(left, &mut join))).collect();
    }
    parts.pop()
}
