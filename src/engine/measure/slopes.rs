//! A number over many boxes, one at a time, with the planes that it lies near.

use std::slice;

use smallvec::SmallVec;

use super::expand::{plain_steps, write_out};
use crate::base::budget::Cancel;
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Evaluator};
pub(super) use crate::math::num::Detail;
use crate::math::num::{Decoration, Interval, Jet, Scalar};

/// One interval for each axis.
pub(super) type Sides = SmallVec<[Interval; 3]>;

/// A number, compiled for its [`Jet`]s.
#[derive(Clone)]
pub(super) struct Slopes {
    /// Takes the box with slopes, and then without.
    evaluator: Evaluator<Jet>,
    /// Whether it is a formula without series or calls.
    pub is_elementary: bool,
}

pub(super) fn centre(cell: &[Interval]) -> Sides {
    cell.iter().map(|side| Interval::point(side.mid())).collect()
}

pub(super) fn longest_side(cell: &[Interval]) -> f64 {
    cell.iter().map(|side| side.width()).fold(0.0, f64::max)
}

pub(super) fn scalars(cell: &[Interval]) -> SmallVec<[Scalar; 3]> {
    cell.iter().map(|&side| Scalar::Enclosed(side, Decoration::Continuous)).collect()
}

impl Slopes {
    pub fn new(number: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        let written = write_out(slice::from_ref(number), inputs).remove(0);
        // The loops that are left would spend much on slopes, and lose them in their tails.
        let is_opaque =
            |node: &Node| !node.is_closed() && !node.is_plain() && !node.is_sloped_call() && !inputs.contains(node);
        let opaque: Vec<Node> = plain_steps(slice::from_ref(&written)).into_iter().filter(is_opaque).collect();
        let ranges: Vec<Node> = inputs.iter().map(|_| Node::variable()).collect();
        let output = written.substitute(&opaque, &Node::substitute_all(&opaque, inputs, &ranges));
        Ok(Self {
            evaluator: Evaluator::new(&[output], &[inputs, &ranges].concat())?.with_cancel(cancel),
            is_elementary: opaque.is_empty() && [written.clone()] == Node::without_hints(slice::from_ref(number))[..],
        })
    }

    /// The number over a box. Adds the steps taken to `spent`.
    pub fn over(&mut self, cell: &[Interval], detail: Detail, spent: &mut u64) -> Result<(Jet, Decoration), EvalError> {
        let side = |detail| move |axis| Scalar::Enclosed(Jet::coordinate(cell, axis, detail), Decoration::Continuous);
        let inputs = (0..cell.len()).map(side(detail)).chain((0..cell.len()).map(side(Detail::Range)));
        let number = self.evaluator.run(inputs)?.next().expect("there is one output");
        let (mut jet, decoration) = (number.enclosure(0), number.decoration());
        jet.is_derivative &= decoration == Decoration::Continuous;
        *spent += self.evaluator.spent() * if detail != Detail::Range && self.is_elementary { 3 } else { 1 };
        Ok((jet, decoration))
    }
}
