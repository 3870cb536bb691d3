//! Walking and substituting.

use rustc_hash::{FxHashMap, FxHashSet};

use super::node::Children;
use super::{Node, Op, StatementId};

/// Every node under `roots`, once each, children before parents. It enters the bodies of binders.
pub(crate) fn postorder(roots: &[Node]) -> Vec<Node> {
    postorder_within(roots, |node| node.children())
}

/// Like [`postorder`], but follows only the children that `children` gives for each node.
pub(crate) fn postorder_within(roots: &[Node], children: impl Fn(&Node) -> &[Node]) -> Vec<Node> {
    let mut seen = FxHashSet::default();
    let mut order = Vec::new();
    let mut stack: Vec<(&Node, bool)> = roots.iter().rev().map(|root| (root, false)).collect();
    while let Some((node, children_done)) = stack.pop() {
        if children_done {
            order.push(node.clone());
        } else if seen.insert(node) {
            stack.push((node, true));
            stack.extend(children(node).iter().rev().map(|child| (child, false)));
        }
    }
    order
}

/// What a rewrite does with a node.
pub(super) enum Visit {
    Keep,
    Replace(Node),
    Descend,
    /// It becomes what its first child does.
    Unwrap,
}

/// Rebuilds `roots` as `visit` directs. It is told how many indices are bound around each node.
pub(super) fn rewrite(roots: &[Node], visit: impl Fn(&Node, u32) -> Visit) -> Vec<Node> {
    let mut done: FxHashMap<(&Node, u32), Node> = FxHashMap::default();
    let mut stack: Vec<(&Node, u32, Option<Visit>)> = roots.iter().map(|root| (root, 0, None)).collect();
    while let Some((node, depth, visited)) = stack.pop() {
        let count = node.children().len();
        let children =
            node.children().iter().enumerate().map(|(at, child)| (child, depth + node.op().binds(at, count)));
        let result = if let Some(Visit::Unwrap) = visited {
            done[&(&node.children()[0], depth)].clone()
        } else if visited.is_some() {
            let rebuilt: Children = children.map(|key| done[&key].clone()).collect();
            if rebuilt[..] == *node.children() { node.clone() } else { Node::build(node.op().clone(), rebuilt) }
        } else if done.contains_key(&(node, depth)) {
            continue;
        } else {
            match visit(node, depth) {
                Visit::Keep => node.clone(),
                Visit::Replace(replacement) => replacement,
                inward => {
                    let needed = if matches!(inward, Visit::Unwrap) { 1 } else { count };
                    stack.push((node, depth, Some(inward)));
                    stack.extend(children.take(needed).map(|(child, depth)| (child, depth, None)));
                    continue;
                }
            }
        };
        done.insert((node, depth), result);
    }
    roots.iter().map(|root| done[&(root, 0)].clone()).collect()
}

impl Node {
    /// Replaces each of `targets` by its partner in `values`, all at once. A target may be any node.
    pub fn substitute(&self, targets: &[Node], values: &[Node]) -> Node {
        Node::substitute_all(std::slice::from_ref(self), targets, values).remove(0)
    }

    /// [`substitute`](Self::substitute) in several nodes, which share the work.
    pub fn substitute_all(nodes: &[Node], targets: &[Node], values: &[Node]) -> Vec<Node> {
        assert_eq!(targets.len(), values.len(), "each target needs a value");
        let variables = targets.iter().any(Node::has_variables);
        let coordinates = targets.iter().any(|target| target.dimension() > 0);
        let constants = targets.iter().any(Node::is_closed);
        rewrite(nodes, |node, _| match targets.iter().position(|target| target == node) {
            Some(position) => Visit::Replace(values[position].clone()),
            None if constants => Visit::Descend,
            None if (variables && node.has_variables()) || (coordinates && node.dimension() > 0) => Visit::Descend,
            None => Visit::Keep,
        })
    }

    /// Puts `point` for the first coordinates.
    pub fn at(&self, point: &[Node]) -> Node {
        self.substitute(&Node::coordinates(point.len()), point)
    }

    /// Whether `variable` occurs in this node.
    pub fn depends_on(&self, variable: &Node) -> bool {
        let inner =
            postorder_within(
                std::slice::from_ref(self),
                |node| if node.has_variables() { node.children() } else { &[] },
            );
        inner.contains(variable)
    }

    /// The stated tails that this node rests on.
    pub fn assumptions(&self) -> Vec<StatementId> {
        let stated = |node: &Node| match node.op() {
            Op::Fold(_, statement) => Vec::from_iter(*statement),
            Op::Call(function) => function.sources().iter().flat_map(Node::assumptions).collect(),
            _ => Vec::new(),
        };
        let mut statements: Vec<_> = postorder(std::slice::from_ref(self)).iter().flat_map(stated).collect();
        statements.sort_unstable();
        statements.dedup();
        statements
    }

    /// The children that lie outside any binder of this node, and are no hint.
    pub fn operands(&self) -> &[Node] {
        let children = self.children();
        match self.op() {
            Op::Fold(..) => &children[..2],
            Op::Iterate => &children[..=children.len() / 2],
            Op::Orbit(_) => &children[..children.len() / 2],
            _ => self.own_children(),
        }
    }
}
