//! The node of a distance, and the thickened shapes that can be recognised by it.

use std::any::Any;
use std::sync::Arc;

use crate::graph::dag::{Block, Boxes, Function, Node, Op, Relation, to_text};
use crate::math::num::{Interval, Rational};

/// The shape and the radius, if this is one shape thickened by a constant.
pub(super) fn as_thickened(shape: &Node) -> Option<(&Node, Interval)> {
    let (Op::Compare(Relation::LessEqual), [call, radius]) = (shape.op(), shape.children()) else { return None };
    let Op::Call(function) = call.op() else { return None };
    let core = &(function.as_ref() as &dyn Any).downcast_ref::<Distance>()?.shape;
    let is_unmoved = |axis| !core.uses_coordinate(axis) || call.children()[axis] == Node::coordinate(axis);
    let is_constant = radius.is_closed() && radius.is_defined_everywhere() && radius.range().lo() >= 0.0;
    (is_constant && (0..core.dimension()).all(is_unmoved)).then(|| (core, radius.range()))
}

/// Remembers which shape a distance is to.
pub(super) struct Distance {
    pub shape: Node,
    pub method: Arc<dyn Function>,
}

impl Function for Distance {
    fn describe(&self) -> String {
        format!("distance\n{}", to_text(&[("to", self.shape.clone())]).trim_end())
    }

    fn codomain(&self) -> Interval {
        self.method.codomain()
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        self.method.range(arguments)
    }

    fn range_block(&self, block: &Block<'_>, ranges: &mut Boxes) {
        self.method.range_block(block, ranges);
    }

    fn precise_range(&self, arguments: &[[Rational; 2]], bits: usize) -> Option<[Rational; 2]> {
        self.method.precise_range(arguments, bits)
    }

    fn formula(&self, arguments: &[Node]) -> Option<Node> {
        self.method.formula(arguments)
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        self.method.restrict(region)
    }

    fn sources(&self) -> &[Node] {
        std::slice::from_ref(&self.shape)
    }
}
