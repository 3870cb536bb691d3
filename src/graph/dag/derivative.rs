//! Derivatives as nodes, from the table of primitives.

use std::slice;

use rustc_hash::FxHashMap;

use super::{Node, Op, postorder_within};

impl Node {
    /// The derivative in a coordinate or a variable, unless that passes through a loop or a family.
    ///
    /// It holds on a box where both this number and the result are continuous. At a corner the result jumps.
    pub fn derivative(&self, variable: &Node) -> Option<Node> {
        let seed = [(variable.clone(), Node::integer(1))];
        Some(Node::derivatives(slice::from_ref(self), seed.into(), |_, _| None)?.remove(0))
    }

    /// The same for several numbers, given the `slopes` of their coordinates and variables. `hinted` may know a better
    /// form for that of a number with a hint, given the slopes of its sources.
    pub fn derivatives(
        roots: &[Node],
        slopes: Vec<(Node, Node)>,
        hinted: impl Fn(&Node, [Node; 4]) -> Option<Node>,
    ) -> Option<Vec<Node>> {
        let mut slopes: FxHashMap<Node, Node> = slopes.into_iter().collect();
        let nodes = postorder_within(roots, |node| if node.is_closed() { &[] } else { node.children() });
        for node in nodes.into_iter().filter(|node| !node.children().is_empty()) {
            if !node.children().iter().any(|child| slopes.contains_key(child)) {
                continue;
            }
            let of = |child: &Node| slopes.get(child).cloned().unwrap_or_else(|| Node::integer(0));
            let slope = match (node.op(), node.children()) {
                (Op::Unary(op), [operand]) => Node::of_formula(op.primitive().slope, [operand, &node]) * of(operand),
                (Op::Binary(op), operands @ [left, right]) => {
                    let moving = operands.iter().zip(op.slopes()).filter(|(operand, _)| !of(operand).is_zero());
                    Node::sum(moving.map(|(operand, slope)| Node::of_formula(slope, [left, right]) * of(operand)))
                }
                (Op::Select, [condition, then, otherwise]) => condition.select(&of(then), &of(otherwise)),
                (Op::Guarded(_) | Op::Bounded, [value, ..]) => of(value),
                (Op::Hinted(_), [_, a, b, c, d]) => hinted(&node, [a, b, c, d].map(of))?,
                (Op::Compare(_) | Op::Not | Op::And | Op::Or, _) => Node::integer(0),
                _ => return None,
            };
            slopes.insert(node, slope);
        }
        Some(roots.iter().map(|root| slopes.get(root).cloned().unwrap_or_else(|| Node::integer(0))).collect())
    }

    /// The number of nodes under this one, with itself.
    pub fn size(&self) -> usize {
        postorder_within(slice::from_ref(self), Node::children).len()
    }
}
