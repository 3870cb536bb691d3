//! Seeing whether a number is an affine function.

use rustc_hash::FxHashMap;

use super::{Node, Op, postorder_within};
use crate::math::num::{Binary, Unary};

/// Σ coefficients\[k\] · variables\[k\] + constant, where no part depends on the variables.
#[derive(Clone, Debug)]
pub(crate) struct AffineForm {
    pub coefficients: Vec<Node>,
    pub constant: Node,
}

impl AffineForm {
    fn of_constant(constant: &Node, count: usize) -> Self {
        Self { coefficients: vec![Node::integer(0); count], constant: constant.clone() }
    }

    fn map(&self, change: impl Fn(&Node) -> Node) -> Self {
        Self { coefficients: self.coefficients.iter().map(&change).collect(), constant: change(&self.constant) }
    }

    fn zip(&self, op: Binary, other: &Self) -> Self {
        let pairs = self.coefficients.iter().zip(&other.coefficients);
        let coefficients = pairs.map(|(left, right)| left.binary(op, right)).collect();
        Self { coefficients, constant: self.constant.binary(op, &other.constant) }
    }

    /// Like `map`, but a zero stays one even where `change` might be undefined; the other parts then say so.
    fn scale(&self, change: impl Fn(&Node) -> Node) -> Self {
        let scaled = self.map(|part| if part.is_zero() { part.clone() } else { change(part) });
        let is_zero = scaled.constant.is_zero() && scaled.coefficients.iter().all(Node::is_zero);
        if is_zero { Self { constant: change(&self.constant), ..scaled } } else { scaled }
    }
}

impl Node {
    /// This number as an affine function of `variables` (or of coordinates), if its structure shows that it is one.
    pub fn affine_form(&self, variables: &[Node]) -> Option<AffineForm> {
        let count = variables.len();
        // Only nodes that depend on a variable get an entry.
        let mut forms: FxHashMap<Node, AffineForm> = FxHashMap::default();
        for node in
            postorder_within(
                std::slice::from_ref(self),
                |node| if node.is_closed() { &[] } else { node.own_children() },
            )
        {
            if let Some(position) = variables.iter().position(|variable| *variable == node) {
                let mut form = AffineForm::of_constant(&Node::integer(0), count);
                form.coefficients[position] = Node::integer(1);
                forms.insert(node, form);
                continue;
            }
            if !node.own_children().iter().any(|child| forms.contains_key(child)) {
                continue;
            }
            let whole =
                |child: &Node| forms.get(child).cloned().unwrap_or_else(|| AffineForm::of_constant(child, count));
            let form = match (node.op(), node.children()) {
                (Op::Hinted(_), [value, ..]) => forms[value].clone(),
                (Op::Unary(Unary::Neg), [operand]) => forms[operand].map(|part| -part),
                (Op::Binary(op @ (Binary::Add | Binary::Sub)), [left, right]) => whole(left).zip(*op, &whole(right)),
                (Op::Binary(op @ (Binary::Mul | Binary::Div)), [left, right]) if !forms.contains_key(right) => {
                    forms[left].scale(|part| part.binary(*op, right))
                }
                (Op::Binary(Binary::Mul), [left, right]) if !forms.contains_key(left) => {
                    forms[right].scale(|part| left * part)
                }
                _ => return None,
            };
            forms.insert(node, form);
        }
        Some(forms.remove(self).unwrap_or_else(|| AffineForm::of_constant(self, count)))
    }
}
