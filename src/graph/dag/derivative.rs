//! Derivatives as nodes, from the table of primitives.

use std::slice;

use rustc_hash::FxHashMap;

use super::{Node, Op, postorder_within};

impl Node {
    /// The derivative in a coordinate or a variable, unless that passes through a loop or a family.
    ///
    /// It holds on a box where both this number and the result are continuous. At a corner the result jumps.
    pub fn derivative(&self, variable: &Node) -> Option<Node> {
        let mut slopes: FxHashMap<Node, Node> = [(variable.clone(), Node::integer(1))].into_iter().collect();
        let nodes =
            postorder_within(slice::from_ref(self), |node| if node.is_closed() { &[] } else { node.children() });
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
                (Op::Compare(_) | Op::Not | Op::And | Op::Or, _) => Node::integer(0),
                _ => return None,
            };
            slopes.insert(node, slope);
        }
        Some(slopes.remove(self).unwrap_or_else(|| Node::integer(0)))
    }

    /// The number of nodes under this one, with itself.
    pub fn size(&self) -> usize {
        postorder_within(slice::from_ref(self), Node::children).len()
    }
}
