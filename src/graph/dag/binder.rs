//! Folds and iterations: the nodes that bind variables.
//!
//! Callers build a body from [`Node::variable`]s and hand both over. The body is stored with de Bruijn indices, so that
//! equal binders are one node, and it comes out again only with values put in. So no node outside this module has a
//! loose index, and substitution never has to shift one.

use std::slice;

use smallvec::smallvec;

use super::node::Children;
use super::rewrite::{Visit, rewrite};
use super::{AffineForm, FoldKind, Node, Op, StatementId, postorder};
use crate::math::num::{Binary, Unary};

pub(super) fn close(bodies: &[Node], variables: &[Node]) -> Vec<Node> {
    rewrite(bodies, |node, depth| match variables.iter().position(|variable| variable == node) {
        Some(position) => Visit::Replace(Node::intern(Op::Bound(depth + position as u32), Children::new())),
        None if node.has_variables() => Visit::Descend,
        None => Visit::Keep,
    })
}

pub(super) fn open(bodies: &[Node], values: &[Node]) -> Vec<Node> {
    rewrite(bodies, |node, depth| match node.op() {
        _ if node.loose() <= depth => Visit::Keep,
        Op::Bound(index) => Visit::Replace(values[(index - depth) as usize].clone()),
        _ => Visit::Descend,
    })
}

/// A view of a fold over the integers from `from` to `to`. An empty minimum or maximum is undefined.
#[derive(Clone, Copy)]
pub(crate) struct Fold<'a> {
    pub kind: FoldKind,
    pub statement: Option<StatementId>,
    pub from: &'a Node,
    /// Absent if the fold is infinite.
    pub to: Option<&'a Node>,
    bodies: &'a [Node],
}

impl Fold<'_> {
    pub fn term(&self, index: &Node) -> Node {
        open(&self.bodies[..1], slice::from_ref(index)).remove(0)
    }

    /// Encloses the fold of all terms from `index` on. The fold must be infinite, and `index` at least 1 unless the
    /// tail is stated.
    pub fn tail(&self, index: &Node) -> Node {
        open(&self.bodies[1..], slice::from_ref(index)).remove(0)
    }
}

impl FoldKind {
    /// Joins two terms, or two partial results.
    pub fn join(self, left: &Node, right: &Node) -> Node {
        match self.binary() {
            Some(op) => left.binary(op, right),
            None if self == Self::Union => left.or(right),
            None => left.and(right),
        }
    }

    /// The fold of no terms.
    pub fn of_nothing(self) -> Node {
        match self {
            Self::Sum => Node::integer(0),
            Self::Min | Self::Max => Node::undefined(),
            Self::Union | Self::Intersect => Node::truth(self == Self::Intersect),
        }
    }
}

/// A view of a map applied `count` times to `start`. It is undefined unless the count is a natural number.
#[derive(Clone, Copy)]
pub(crate) struct Iterate<'a> {
    pub count: &'a Node,
    pub start: &'a [Node],
    map: &'a [Node],
}

impl Iterate<'_> {
    /// A tape writes fewer rounds than this out.
    pub const LEAST_LOOPED: usize = 3;

    /// Applies the map once.
    pub fn step(&self, state: &[Node]) -> Vec<Node> {
        open(self.map, state)
    }

    /// Whether the map is more than piecewise linear in its state and the coordinates. Only then does a loop enclose it
    /// better than its rounds written out, whose linear steps a tape takes exactly.
    pub fn is_curved(&self) -> bool {
        use Unary::{Abs, Ceil, DZ, DZ0, DZ1, Floor, Neg, Round, Sign};
        postorder(self.map).iter().filter(|node| node.loose() > 0).any(|node| match (node.op(), node.children()) {
            (Op::Unary(op), _) => !matches!(op, Neg | Abs | Sign | Floor | Ceil | Round | DZ | DZ0 | DZ1),
            (Op::Binary(Binary::Mul), [left, right]) => !left.is_closed() && !right.is_closed(),
            (Op::Binary(Binary::Div | Binary::Mod), [_, right]) => !right.is_closed(),
            (Op::Binary(op), _) => !matches!(op, Binary::Add | Binary::Sub | Binary::Min | Binary::Max),
            _ => false,
        })
    }
}

impl Node {
    /// Folds `term` over the integers `index` with `from <= index <= to`.
    pub fn finite_fold(kind: FoldKind, index: &Node, from: &Node, to: &Node, term: &Node) -> Node {
        let term = close(slice::from_ref(term), slice::from_ref(index)).remove(0);
        Node::build(
            Op::Fold(kind, None),
            smallvec![from.unary(Unary::Ceil), to.unary(Unary::Floor), term, kind.of_nothing()],
        )
    }

    /// Folds `term` over the integers from `from` on, given the `tail` from `index` on. Use `series`, which proves one.
    pub fn infinite_fold(
        kind: FoldKind,
        index: &Node,
        from: &Node,
        [term, tail]: [Node; 2],
        statement: Option<StatementId>,
    ) -> Node {
        let mut children: Children = smallvec![from.unary(Unary::Ceil), Node::infinity()];
        children.extend(close(&[term, tail], slice::from_ref(index)));
        Node::build(Op::Fold(kind, statement), children)
    }

    pub fn as_fold(&self) -> Option<Fold<'_>> {
        let (Op::Fold(kind, statement), [from, to, bodies @ ..]) = (self.op(), self.children()) else { return None };
        let to = (!matches!(to.op(), Op::Infinity)).then_some(to);
        Some(Fold { kind: *kind, statement: *statement, from, to, bodies })
    }

    /// Applies `count` times, to `start`, the map that sends `variables` to `map`. The count may be symbolic, and must
    /// be a natural number.
    pub fn iterate(variables: &[Node], map: &[Node], count: &Node, start: &[Node]) -> Vec<Node> {
        assert!(variables.len() == map.len() && map.len() == start.len(), "a map that is iterated keeps its dimension");
        if let Some(closed_form) = iterate_diagonal(variables, map, count, start) {
            return closed_form;
        }
        let children = [slice::from_ref(count), start, &close(map, variables)].concat();
        let iterate = Node::build(Op::Iterate, children.into());
        (0..map.len()).map(|index| Node::build(Op::Component(index), smallvec![iterate.clone()])).collect()
    }

    pub fn as_iterate(&self) -> Option<Iterate<'_>> {
        let (Op::Iterate, [count, rest @ ..]) = (self.op(), self.children()) else { return None };
        let (start, map) = rest.split_at(rest.len() / 2);
        Some(Iterate { count, start, map })
    }
}

/// A map that scales and shifts each coordinate by itself has a closed form, which gives tighter tails.
fn iterate_diagonal(variables: &[Node], map: &[Node], count: &Node, start: &[Node]) -> Option<Vec<Node>> {
    let iterate_axis = |axis: usize| {
        let AffineForm { coefficients, constant: shift } = map[axis].affine_form(variables)?;
        let factor = &coefficients[axis];
        if coefficients.iter().enumerate().any(|(other, coefficient)| other != axis && !coefficient.is_zero()) {
            return None;
        }
        if factor.is_one() {
            return Some(&start[axis] + count * shift);
        }
        let gap = Node::integer(1) - factor;
        let fixed = (!gap.range().contains_zero()).then(|| shift / gap)?;
        Some(factor.pow(count) * (&start[axis] - &fixed) + fixed)
    };
    if map.iter().any(|part| part.is_vague() || !part.is_defined_everywhere()) {
        return None;
    }
    (0..map.len()).map(iterate_axis).collect()
}
