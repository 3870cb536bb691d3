//! Shapes with so many terms that they cannot be evaluated again and again.

use std::slice;

use rustc_hash::FxHashMap;

use crate::base::limits;
use crate::graph::dag::{Fold, FoldKind, Node, Op, postorder, postorder_within};
use crate::math::num::Unary;

/// Within a fold that is shortened, so are those of more terms than this.
const INNER_TERMS: u64 = 64;

/// Whether its finite folds, one within another, have too many terms to search.
pub(crate) fn is_long(node: &Node) -> bool {
    terms(node) > limits::SEARCHED_TERMS as f64
}

fn terms(node: &Node) -> f64 {
    let mut terms: FxHashMap<Node, f64> = FxHashMap::default();
    for part in postorder(slice::from_ref(node)) {
        let inner = part.children().iter().map(|child| terms[child]).fold(1.0, f64::max);
        let own = part.as_fold().and_then(|fold| Some(fold.to?.range().hi() - fold.from.range().lo() + 1.0));
        terms.insert(part, inner * own.filter(|own| own.is_finite()).unwrap_or(1.0));
    }
    terms[node]
}

/// A fold that surely has terms, and more than `most` with those within it; and its last index.
fn as_longer_fold(node: &Node, most: u64) -> Option<(Fold<'_>, &Node)> {
    let fold = node.as_fold()?;
    let to = fold.to.filter(|to| fold.from.at_most(to).as_truth() == Some(true))?;
    (terms(node) > most as f64).then_some((fold, to))
}

/// The node with each long fold but a sum as one term, whose index is its whole range. What is proved of that holds of
/// every term, and so of the fold.
pub(super) fn merged(node: &Node) -> Node {
    merged_past(node, limits::SEARCHED_TERMS)
}

fn merged_past(node: &Node, most: u64) -> Node {
    let merge = |part: Node| {
        let (fold, to) = as_longer_fold(&part, most).filter(|(fold, _)| fold.kind != FoldKind::Sum)?;
        let term = merged_past(&fold.term(&fold.from.hull(to)), INNER_TERMS);
        Some((part, term))
    };
    let outer = postorder_within(slice::from_ref(node), Node::operands);
    let (folds, terms): (Vec<Node>, Vec<Node>) = outer.into_iter().filter_map(merge).unzip();
    node.substitute(&folds, &terms)
}

/// A part of a shape: that in which each long union has only its first, middle and last term.
pub(crate) fn few_terms(shape: &Node) -> Node {
    few_terms_past(shape, limits::SEARCHED_TERMS)
}

fn few_terms_past(shape: &Node, most: u64) -> Node {
    let is_connective = |node: &Node| matches!(node.op(), Op::And | Op::Or);
    let mut parts: FxHashMap<Node, Node> = FxHashMap::default();
    for node in postorder_within(slice::from_ref(shape), |node| if is_connective(node) { node.children() } else { &[] })
    {
        let part = match (node.op(), node.children(), as_longer_fold(&node, most)) {
            (Op::And, [left, right], _) => parts[left].and(&parts[right]),
            (Op::Or, [left, right], _) => parts[left].or(&parts[right]),
            (Op::Fold(FoldKind::Union, _), _, Some((fold, to))) => {
                let middle = ((fold.from + to) / Node::integer(2)).unary(Unary::Floor);
                let [first, middle, last] =
                    [fold.from, &middle, to].map(|index| few_terms_past(&fold.term(index), INNER_TERMS));
                first.or(&middle).or(&last)
            }
            _ => node.clone(),
        };
        parts.insert(node, part);
    }
    parts[shape].clone()
}
