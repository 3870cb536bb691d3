//! Proving that an attractor has one exact value of a coordinate, as a Cantor set on a line has.
//!
//! The equation "the coordinate is c" must hold on the start's attractor, so each map pulls it back to an equation for
//! the state that the map leads to, and so on until nothing new follows. If one c lets all these hold, their solutions
//! are closed sets that the maps take into each other. Those hold the attractors, as the cycles contract.

use super::graph::StateKind;
use super::system::System;
use super::{ExactAffine, Map};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::Rational;

/// Says that a sum is 0. Its entries are the factors of each coordinate, then of c, and then the constant.
type Equation = Vec<Node>;

/// The one value that coordinate `axis` of `placement` takes on a contracting system's attractor, if it is rational.
pub(super) fn level(system: &System, placement: &ExactAffine, axis: usize) -> Option<Rational> {
    let first = [placement.matrix.row(axis), &[Node::integer(-1), Node::integer(0)]].concat();
    // For each state, its equations so far, each with the position of its first factor, which is 1.
    let mut known: Vec<Vec<(usize, Equation)>> = vec![Vec::new(); system.states().len()];
    let (mut pending, mut level) = (vec![(0, first)], None);
    while let Some((state, equation)) = pending.pop() {
        let dimension = equation.len() - 2;
        if let StateKind::Shape(shape) = &system.states()[state].kind {
            // All that is known of a shape is its box, on which only the flat sides give equations.
            let sides = shape.bounds.iter().enumerate().filter(|(_, side)| side.is_point());
            known[state] = sides.map(|(axis, side)| (axis, side_at(axis, dimension, Node::enclosed(*side)))).collect();
        }
        let equation = known[state].iter().fold(equation, |rest, (pivot, other)| {
            let entry = |(own, other): (&Node, &Node)| own - &rest[*pivot] * other;
            rest.iter().zip(other).map(entry).collect()
        });
        let Some(pivot) = equation.iter().position(|entry| !entry.is_zero()) else { continue };
        if pivot > dimension || equation[pivot].range().contains_zero() {
            return None;
        }
        let equation: Equation = equation.iter().map(|entry| entry / &equation[pivot]).collect();
        if pivot == dimension {
            let value = -equation[pivot + 1].as_constant()?;
            (*level.get_or_insert_with(|| value.clone()) == value).then_some(())?;
            continue;
        }
        (equation[pivot].is_one() && !system.states()[state].is_shape()).then_some(())?;
        let (factors, constant) = (Matrix::from_rows(vec![equation[..dimension].to_vec()]), &equation[dimension + 1]);
        let sum = ExactAffine { matrix: factors, offset: vec![constant.clone()] };
        for transition in &system.transitions()[system.outgoing(state)] {
            let Map::Affine(map) = &transition.map else { return None };
            let ExactAffine { matrix, offset } = sum.compose(map);
            pending.push((transition.to, [matrix.row(0), &equation[dimension..=dimension], &offset].concat()));
        }
        known[state].push((pivot, equation));
    }
    Some(level? + placement.offset[axis].as_constant()?)
}

fn side_at(axis: usize, dimension: usize, value: Node) -> Equation {
    (0..=dimension).map(|position| Node::integer(i64::from(position == axis))).chain([-value]).collect()
}
