//! A window that is turned about its centre.
//!
//! The engine never learns of it. The view keeps the ranges of the upright window, and each layer is read at the point
//! to which the turn takes (x, y).

use super::scene::{Layer, Source};
use crate::graph::dag::Node;
use crate::math::num::Rational;

/// An exact affine map that is a rotation, anticlockwise, to far more digits than a picture has.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Turn {
    /// In radians, for reports.
    pub angle: f64,
    pub cos: Rational,
    pub sin: Rational,
    pub centre: [Rational; 2],
}

impl Turn {
    /// The point of the plane that lies at `point` of the upright window.
    pub fn apply(&self, point: [&Rational; 2]) -> [Rational; 2] {
        let [right, up] = [0, 1].map(|axis| point[axis] - &self.centre[axis]);
        [&self.centre[0] + &self.cos * &right - &self.sin * &up, &self.centre[1] + &self.sin * right + &self.cos * up]
    }

    /// Where a point of the plane lies in the upright window.
    pub fn undo(&self, [x, y]: [Node; 2]) -> [Node; 2] {
        let ([a, b], norm) = (self.centre.clone().map(Node::from), &self.cos * &self.cos + &self.sin * &self.sin);
        let ([cos, sin], right, up) = ([&self.cos, &self.sin].map(|part| Node::from(part / &norm)), x - &a, y - &b);
        [a + (&cos * &right + &sin * &up), b + (cos * up - sin * right)]
    }

    /// The layer as the turned window sees it. A sampled source is left as it is, since its pixels are turned instead.
    pub fn layer(&self, layer: &Layer) -> Layer {
        let [a, b] = self.centre.clone().map(Node::from);
        let (cos, sin) = (Node::from(self.cos.clone()), Node::from(self.sin.clone()));
        let (right, up) = (Node::coordinate(0) - &a, Node::coordinate(1) - &b);
        let point = [a + (&cos * &right - &sin * &up), b + (sin * right + cos * up)];
        let source = match &layer.source {
            Source::Shape(shape) => Source::Shape(shape.at(&point)),
            sampled @ Source::Sampled(_) => sampled.clone(),
        };
        Layer { source, color: layer.color.at(&point), ..layer.clone() }
    }
}
