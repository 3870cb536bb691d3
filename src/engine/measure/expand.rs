//! Writing sums and iterations out as plain formulas, which have slopes.

use std::ops::RangeInclusive;

use crate::graph::dag::{Fold, FoldKind, Node, Op, postorder_within};

/// The most terms, or rounds, that are written out.
const LONGEST: i64 = 128;
/// An infinite sum is written out until its tail is this narrow.
const NEGLIGIBLE_TAIL: f64 = 1e-14;

/// The arithmetic nodes at the top of some numbers, and the others that they work on, operands first.
pub(super) fn plain_steps(numbers: &[Node]) -> Vec<Node> {
    let is_plain = |node: &Node| !node.is_closed() && (node.is_plain() || node.is_sloped_call());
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
    let summed = pass(&Node::without_hints(numbers), &sum);
    pass(&Node::without_hints(&summed), &|node| component(node, inputs))
}

fn sum(node: &Node) -> Option<Node> {
    let (fold, indices, tail) = cut_short(node)?;
    Some(fold.partial_results(Some(tail.clone()), indices.rev()).last().unwrap_or(tail))
}

/// A sum that is short enough to write out, the indices of the terms to write, and what is left after those.
pub(super) fn cut_short(node: &Node) -> Option<(Fold<'_>, RangeInclusive<i64>, Node)> {
    let fold = node.as_fold().filter(|fold| fold.kind == FoldKind::Sum && fold.statement.is_none())?;
    let from = fold.first_index()?;
    if fold.to.is_some() {
        return Some((fold, fold.indices().filter(|indices| *indices.end() < from + LONGEST)?, Node::integer(0)));
    }
    (from.max(0) + 8..=from + LONGEST).step_by(8).find_map(|end| {
        let tail = fold.tail(&Node::integer(end));
        (tail.range().width() < NEGLIGIBLE_TAIL).then_some((fold, from..=end - 1, tail))
    })
}

fn component(node: &Node, inputs: &[Node]) -> Option<Node> {
    let (Op::Component(position), [iterate]) = (node.op(), node.children()) else { return None };
    let state = iterate.as_iterate()?.written_out(LONGEST as usize)?.swap_remove(*position);
    // Collecting an affine map's terms keeps a box from growing with each turn.
    let Some(form) = state.affine_form(inputs) else { return Some(state) };
    Some(
        Node::sum(form.coefficients.iter().zip(inputs).map(|(coefficient, input)| coefficient * input)) + form.constant,
    )
}
