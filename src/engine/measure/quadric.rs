//! Seeing whether a shape is an ellipse or an ellipsoid, by completing squares.

use crate::base::budget::{Budget, Cancel};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::Decoration;

/// Products of monomials in multiplying out a number that may be of the second degree.
const STEPS: u64 = 512;

/// The points p for which the sum of `weights[k]` · (p\[k\] + `shifts[k]`)² is at most `level`.
pub(super) struct Quadric {
    /// Positive constants.
    weights: Vec<Node>,
    /// Each depends on the coordinates before its own.
    shifts: Vec<Node>,
    /// A positive constant.
    pub level: Node,
}

/// Whether a number is a constant that is proved to be above 0.
pub(super) fn is_positive(number: &Node, cancel: &Cancel) -> bool {
    let is_proved =
        |value: crate::math::num::Scalar| value.decoration() >= Decoration::Defined && value.to_interval().lo() > 0.0;
    number.is_closed() && !number.is_vague() && eval::number(number, cancel).is_ok_and(is_proved)
}

/// A number as a · (coordinate + shift)² + rest, with a positive constant a. The other two do not use that coordinate.
pub(super) fn completed_square(number: &Node, axis: usize, cancel: &Cancel) -> Option<(Node, Node, Node)> {
    let expansion = number.expansion(&[Node::coordinate(axis)], &mut Budget::new(STEPS))?;
    let [c, b, a] = [0, 1, 2].map(|power| expansion.coefficient(&[power]));
    (expansion.degree() == 2 && is_positive(&a, cancel)).then_some(())?;
    let shift = &b / (Node::integer(2) * &a);
    let rest = c - &a * shift.square();
    Some((a, shift, rest))
}

impl Quadric {
    /// The points at which `excess`, a number in the first `dimension` coordinates, is at most 0.
    pub fn of(excess: &Node, dimension: usize, cancel: &Cancel) -> Option<Self> {
        let (mut rest, mut weights, mut shifts) = (excess.clone(), Vec::new(), Vec::new());
        for axis in (0..dimension).rev() {
            let (a, shift, remainder) = completed_square(&rest, axis, cancel)?;
            rest = remainder;
            weights.insert(0, a);
            shifts.insert(0, shift);
        }
        let level = -rest;
        (dimension > 0 && is_positive(&level, cancel)).then_some(Self { weights, shifts, level })
    }

    /// The radius, if it is plainly a ball.
    pub fn radius(&self) -> Option<Node> {
        let is_round = self.weights.iter().all(|weight| *weight == self.weights[0]);
        (is_round && self.shifts.iter().all(Node::is_closed)).then(|| (&self.level / &self.weights[0]).sqrt())
    }

    /// For a ball, the distance of the coordinates from its centre.
    pub fn distance_from_centre(&self) -> Node {
        Node::sum(self.shifts.iter().enumerate().map(|(axis, shift)| (Node::coordinate(axis) + shift).square())).sqrt()
    }

    /// The image of a point by an affine map of the unit ball onto the quadric, and that map's determinant.
    pub fn out_of_ball(&self, point: &[Node]) -> (Vec<Node>, Node) {
        let (mut image, mut determinant) = (Vec::new(), Node::integer(1));
        for ((weight, shift), at) in self.weights.iter().zip(&self.shifts).zip(point) {
            let reach = (&self.level / weight).sqrt();
            image.push(&reach * at - shift.at(&image));
            determinant = determinant * reach;
        }
        (image, determinant)
    }
}
