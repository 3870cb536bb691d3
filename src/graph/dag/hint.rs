//! Hints: a second way to compute a number, which only tapes take. Every other pass sees just the number.

use super::rewrite::{Visit, rewrite};
use super::{Node, Op};
use crate::math::num::Unary;

/// What the children after the first of an [`Op::Hinted`] say of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    /// `[component]`: it is this component of an iteration, written out.
    Loop,
    /// `[re, im, re, im]`: it is the real part (0) or the imaginary part (1) of an operation on two complex numbers.
    /// Only the map of an iteration holds these.
    Complex(ComplexOp, usize),
}

/// The operations whose real formulas enclose much worse than discs do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ComplexOp {
    Product,
    /// Of the first operand, which the second repeats.
    Square,
    Quotient,
    /// Of the first operand, which the second repeats: `exp`, `ln`, or a sine or cosine of either kind.
    Function(Unary),
    /// The principal power, with a real exponent.
    Power,
}

impl ComplexOp {
    pub fn is_arithmetic(self) -> bool {
        matches!(self, Self::Product | Self::Square | Self::Quotient)
    }
}

impl Hint {
    /// Whether a tape could use it. A complex hint is thus gone once a map is applied to anything but
    /// [state variables](Node::state_variable), and a loop's once it is called at a point.
    pub(super) fn is_useful(self, value: &Node, sources: &[Node]) -> bool {
        match self {
            Self::Loop => {
                let has_same_axes = (0..3).all(|axis| value.uses_coordinate(axis) == sources[0].uses_coordinate(axis));
                value.dimension() > 0 && has_same_axes && !sources[0].is_vague() && !sources[0].has_state()
            }
            Self::Complex(..) => !value.is_closed() && sources.iter().any(|part| part.has_state() || part.loose() > 0),
        }
    }
}

impl Node {
    pub fn hinted(&self, hint: Hint, sources: &[Node]) -> Node {
        Node::build(Op::Hinted(hint), std::iter::once(self).chain(sources).cloned().collect())
    }

    /// The graphs that would have been built if there were no hints.
    pub fn without_hints(roots: &[Node]) -> Vec<Node> {
        rewrite(roots, |node, _| match node.op() {
            Op::Hinted(_) => Visit::Unwrap,
            _ if node.has_hints() => Visit::Descend,
            _ => Visit::Keep,
        })
    }

    /// The children, without those that are only a hint.
    pub fn own_children(&self) -> &[Node] {
        if matches!(self.op(), Op::Hinted(_)) { &self.children()[..1] } else { self.children() }
    }
}
