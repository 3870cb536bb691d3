//! The node of a distance, and the thickened shapes that can be recognised by it.

use std::any::Any;
use std::sync::Arc;

use crate::graph::dag::{Block, Boxes, Function, Node, Op, Relation, to_text};
use crate::math::geometry::Norm;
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
    /// Holds the shape, with no length along an axis that it ignores.
    pub extent: Vec<Interval>,
}

impl Function for Distance {
    fn describe(&self) -> String {
        let sign = if self.codomain().lo() < 0.0 { "signed " } else { "" };
        format!("{sign}distance\n{}", to_text(&[("to", self.shape.clone())]).trim_end())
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

    /// A shape in a ball is no nearer than the ball, no deeper than the ball, and no farther than its far side.
    fn far_form(&self, arguments: &[Node]) -> Option<Node> {
        self.extent.iter().all(|side| side.is_bounded()).then_some(())?;
        let exact = |value: f64| Rational::from_f64(value).map(Node::constant);
        let radius = exact(Norm::Two.of(self.extent.iter().map(|&side| side - Interval::point(side.mid()))).hi())?;
        let square = |(at, side): (&Node, &Interval)| Some((at - exact(side.mid())?).square());
        let squares: Vec<Node> = arguments.iter().zip(&self.extent).map(square).collect::<Option<_>>()?;
        let form = Node::sum(squares).sqrt() + (-&radius).hull(&radius);
        Some(if self.codomain().lo() < 0.0 { form } else { form.max(&Node::integer(0)) })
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
