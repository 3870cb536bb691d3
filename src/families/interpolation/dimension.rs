//! The box dimension of a graph, by Barnsley's formula.
//!
//! With pieces of relative length aₙ and factors dₙ, it is the D that solves Σ |dₙ| aₙ^(D − 1) = 1, unless Σ |dₙ| ≤ 1 or
//! the points lie on a line. Then it is 1.

use super::{Data, Interpolant};
use crate::families::pressure::{Step, similarity_exponent};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::Unary;

impl Interpolant {
    /// The box dimension of the graph. The formula does not apply to hidden variables.
    pub fn dimension(&self) -> Option<Node> {
        (self.width() == 1).then(|| self.data.dimension())
    }
}

impl Data {
    /// The values must be numbers.
    pub(super) fn dimension(&self) -> Node {
        match self.is_straight() {
            Some(true) => Node::integer(1),
            Some(false) => self.solve_for_dimension(),
            None => Node::unknown(&Node::integer(1), &self.solve_for_dimension()),
        }
    }

    /// Whether the points lie on a line, if that can be decided.
    fn is_straight(&self) -> Option<bool> {
        if self.outline.rests.entries().iter().any(|rest| !rest.contains_zero()) {
            return Some(false);
        }
        let run = |row: usize| &self.abscissae[row] - &self.abscissae[0];
        let rise = |row: usize| &self.values[(row, 0)] - &self.values[(0, 0)];
        let (length, height) = (run(self.pieces()), rise(self.pieces()));
        let on_line = (1..self.pieces()).map(|row| (rise(row) * &length).equals(&(run(row) * &height)));
        eval::decide(&on_line.reduce(|all, next| all.and(&next))?, &self.cancel).ok()?.truth
    }

    fn solve_for_dimension(&self) -> Node {
        let one = Node::integer(1);
        let total = Node::sum((0..self.pieces()).map(|piece| self.factor(piece)[(0, 0)].abs()));
        if total.at_most(&one).as_truth() == Some(true) {
            return one;
        }
        let step = |piece: usize| &self.abscissae[piece + 1] - &self.abscissae[piece];
        let length = &self.abscissae[self.pieces()] - &self.abscissae[0];
        // The sum is Σ (|dₙ|/aₙ) · aₙ^D, whose root is above 1 exactly if Σ |dₙ| is.
        let term = |piece: usize| {
            let share = step(piece) / &length;
            Step { from: 0, to: 0, factor: self.factor(piece)[(0, 0)].abs() / &share, rate: share.unary(Unary::Ln) }
        };
        let root = similarity_exponent(1, (0..self.pieces()).map(term).collect(), &self.cancel);
        root.map_or_else(|| Node::unknown(&one, &Node::integer(2)), |root| root.max(&one))
    }
}
