//! Writing sums and iterations out as plain formulas, which have slopes.

use crate::graph::dag::{FoldKind, Node, Op, postorder_within};

/// The most terms, or rounds, that are written out.
const LONGEST: i64 = 128;
/// An infinite sum is written out until its tail is this narrow.
const NEGLIGIBLE_TAIL: f64 = 1e-14;

/// The arithmetic nodes at the top of some numbers, and the others that they work on, operands first.
pub(super) fn plain_steps(numbers: &[Node]) -> Vec<Node> {
    let is_plain = |node: &Node| !node.is_closed() && matches!(node.op(), Op::Unary(_) | Op::Binary(_));
    postorder_within(numbers, |node| if is_plain(node) { node.children() } else { &[] })
}

/// The same numbers, with the short sums and iterations at their top written out.
pub(super) fn write_out(numbers: &[Node], inputs: &[Node]) -> Vec<Node> {
    let pass = |numbers: &[Node], written: &dyn Fn(&Node) -> Option<Node>| {
        let open = plain_steps(numbers).into_iter().filter(|node| !node.is_closed());
        let (short, long): (Vec<Node>, Vec<Node>) =
            open.filter_map(|node| Some((node.clone(), written(&node)?))).unzip();
        Node::substitute_all(numbers, &short, &long)
    };
    pass(&pass(numbers, &sum), &|node| component(node, inputs))
}

fn sum(node: &Node) -> Option<Node> {
    Some(tails(node, Node::clone)?.pop().map_or_else(|| Node::integer(0), |(_, whole)| whole))
}

/// For each index of a sum that is written out, from the last to the first, the sum of the terms from there on. What
/// is left of an infinite one goes through `remainder`.
pub(super) fn tails(node: &Node, remainder: impl FnOnce(&Node) -> Node) -> Option<Vec<(i64, Node)>> {
    let fold = node.as_fold().filter(|fold| fold.kind == FoldKind::Sum && fold.statement.is_none())?;
    let from = fold.from.as_constant()?.to_i64().filter(|from| from.unsigned_abs() < 1 << 32)?;
    let (end, tail) = match fold.to {
        Some(to) => (to.as_constant()?.to_i64().filter(|&to| to < from + LONGEST)? + 1, None),
        None => (from.max(0) + 8..=from + LONGEST).step_by(8).find_map(|end| {
            let tail = fold.tail(&Node::integer(end));
            (tail.range().width() < NEGLIGIBLE_TAIL).then_some((end, Some(tail)))
        })?,
    };
    let add = |rest: &mut Node, index: i64| {
        *rest = &*rest + fold.term(&Node::integer(index));
        Some((index, rest.clone()))
    };
    Some((from..end).rev().scan(tail.as_ref().map_or_else(|| Node::integer(0), remainder), add).collect())
}

fn component(node: &Node, inputs: &[Node]) -> Option<Node> {
    let (Op::Component(position), [iterate]) = (node.op(), node.children()) else { return None };
    let iterate = iterate.as_iterate()?;
    let count = iterate.count.as_constant()?.to_i64().filter(|count| (0..=LONGEST).contains(count))?;
    let state = (0..count).fold(iterate.start.to_vec(), |state, _| iterate.step(&state)).swap_remove(*position);
    // Collecting an affine map's terms keeps a box from growing with each turn.
    let Some(form) = state.affine_form(inputs) else { return Some(state) };
    Some(
        Node::sum(form.coefficients.iter().zip(inputs).map(|(coefficient, input)| coefficient * input)) + form.constant,
    )
}
