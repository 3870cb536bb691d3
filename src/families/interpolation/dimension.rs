//! The box dimension of a graph, by Barnsley's formula.
//!
//! With pieces of relative length aₙ and factors dₙ, it is the D that solves Σ |dₙ| aₙ^(D − 1) = 1, unless Σ |dₙ| ≤ 1 or
//! the points lie on a line. Then it is 1.

use rustc_hash::FxHashMap;

use super::{Data, Interpolant};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::Interval;

impl Interpolant {
    /// The box dimension of the graph. The formula does not apply to hidden variables.
    pub fn dimension(&self) -> Option<Node> {
        let (data, one) = (&self.data, Node::integer(1));
        (self.width() == 1).then(|| match data.is_straight() {
            Some(true) => one,
            Some(false) => data.solve_for_dimension(),
            None => Node::unknown(&one, &data.solve_for_dimension()),
        })
    }
}

impl Data {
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
        if (1..self.pieces()).all(|piece| step(piece) == step(0)) {
            let logarithm = |number: Node| number.unary(crate::math::num::Unary::Ln);
            return logarithm(total.max(&one)) / logarithm(Node::integer(self.pieces() as i64)) + one;
        }
        // Tables tend to have few different steps.
        let mut positions = FxHashMap::default();
        let mut terms: Vec<[Interval; 2]> = Vec::new();
        for (piece, &share) in self.outline.shares.iter().enumerate() {
            let position = *positions.entry(share).or_insert_with(|| {
                terms.push([share, Interval::ZERO]);
                terms.len() - 1
            });
            terms[position][1] += self.outline.factor(piece)[(0, 0)].abs();
        }
        // The sum falls as the exponent D − 1 rises, and is below 1 when that is 1.
        let sum =
            |exponent| terms.iter().map(|&[share, size]| size * share.pow(Interval::point(exponent))).sum::<Interval>();
        let least = approach(0.0, 1.0, |exponent| sum(exponent).lo() >= 1.0);
        let greatest = approach(1.0, least, |exponent| sum(exponent).hi() <= 1.0);
        Node::enclosed(Interval::new(least, greatest) + Interval::ONE)
    }
}

/// Bisects from `proved` towards `limit`, and returns the last number that passed the test.
fn approach(mut proved: f64, mut limit: f64, test: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..f64::MANTISSA_DIGITS {
        let middle = proved.midpoint(limit);
        if test(middle) { proved = middle } else { limit = middle }
    }
    proved
}
