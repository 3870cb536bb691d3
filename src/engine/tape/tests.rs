use super::*;
use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::math::lanes::Width;
use crate::math::num::vectors::{self, Call};
use crate::math::num::{Interval, Rational};

/// A number that the compiler cannot fold, and that takes the values of `range` where coordinate `axis` is 0..1.
fn spanning(range: Interval, axis: usize) -> Node {
    let (ends, coordinate) = (Node::enclosed(range), Node::coordinate(axis));
    let end = |position: usize| ends.children().get(position).unwrap_or(&ends).clone();
    coordinate.less(&Node::ratio(1, 2)).select(&end(0), &end(1))
}

#[test]
#[ignore = "needs ../shared"]
fn the_ieee_1788_vectors_are_enclosed_in_the_lanes() {
    let unit = [Rational::zero(), Rational::one()];
    let frame = Frame::aligned(&[unit.clone(), unit], &[1, 1], 0);
    let mut checked = 0;
    for case in vectors::cases().into_iter().filter(|case| !case.expected.is_empty() && case.same_domain) {
        let node = match case.call {
            Call::Unary(op, operand) => spanning(operand, 0).unary(op),
            Call::Binary(op, left, right) => spanning(left, 0).binary(op, &spanning(right, 1)),
        };
        let tape = Tape::of_number(&node, &frame, &Cancel::new());
        for width in Width::available() {
            let mut machine = Machine::default();
            machine.set_width(width);
            machine.values(&tape, &Pass::new([0.0; 2], 0), 1, None, |_, values| {
                assert!(
                    case.expected.is_subset(values.get(0)),
                    "{width:?} gives {:?} for {}",
                    values.get(0),
                    case.line
                );
                checked += 1;
            });
        }
    }
    assert!(checked > 1_000, "only {checked} vectors ran");
}
