//! Comparisons. Each holds exactly where both sides are defined and related.

use super::{Operand, Result, Value, balanced, infinite_sign};
use crate::base::diagnostic::Diagnostic;
use crate::graph::dag::{self, Node};

pub(crate) fn all(conditions: Vec<Node>) -> Node {
    balanced(conditions, |left, right| left.and(&right)).unwrap_or_else(|| Node::truth(true))
}

pub(crate) fn any(conditions: Vec<Node>) -> Node {
    balanced(conditions, |left, right| left.or(&right)).unwrap_or_else(|| Node::truth(false))
}

/// `low <= number <= high`, where an infinite end asks nothing.
pub(crate) fn within(number: &Node, low: &Node, high: &Node) -> Node {
    match (infinite_sign(low), infinite_sign(high)) {
        (Some(false), Some(true)) => is_defined(number),
        (Some(false), _) => number.at_most(high),
        (_, Some(true)) => low.at_most(number),
        _ => low.at_most(number).and(&number.at_most(high)),
    }
}

/// `<` or `<=`. Every real number lies between `-inf` and `inf`, however large it is.
pub(crate) fn order(relation: dag::Relation, low: &Operand, high: &Operand) -> Result<Node> {
    let (low, high) = (low.number()?, high.number()?);
    Ok(match (infinite_sign(&low), infinite_sign(&high)) {
        (None, Some(true)) if !low.is_vague() => is_defined(&low),
        (Some(false), None) if !high.is_vague() => is_defined(&high),
        _ => low.compare(relation, &high),
    })
}

fn is_defined(number: &Node) -> Node {
    let zero = Node::integer(0);
    (&zero * number).equals(&zero)
}

/// The numbers at the same places in two values of one form.
pub(crate) fn paired_numbers(left: &Operand, right: &Operand) -> Result<Vec<(Node, Node)>> {
    fn gather(left: &Value, right: &Value, pairs: &mut Vec<(Node, Node)>) -> Option<()> {
        match (left, right, left.as_items().zip(right.as_items())) {
            (.., Some((items, others))) if items.len() == others.len() => {
                items.iter().zip(others).try_for_each(|(item, other)| gather(item, other, pairs))?;
            }
            (Value::Complex(_), ..) | (_, Value::Complex(_), _) => {
                let parts = |value: &Value| value.as_complex().map(|z| vec![z.re, z.im]).or_else(|| value.as_point());
                let (left, right) = parts(left).zip(parts(right)).filter(|(left, right)| left.len() == right.len())?;
                pairs.extend(left.into_iter().zip(right));
            }
            _ => pairs.push((left.as_number()?.clone(), right.as_number()?.clone())),
        }
        Some(())
    }
    let mut pairs = Vec::new();
    gather(&left.value, &right.value, &mut pairs).map(|()| pairs).ok_or_else(|| {
        let (one, other) = (left.value.kind(), right.value.kind());
        let help = match (&left.value, &right.value) {
            (Value::Function(_), _) | (_, Value::Function(_)) => "call the function first: `y == f(x)`",
            _ => "both sides must be numbers, or tuples or lists of one form",
        };
        Diagnostic::error(format!("cannot compare {one} with {other}"))
            .label(left.span, format!("this is {one}"))
            .label(right.span, format!("this is {other}"))
            .help(help)
    })
}

/// `==` if `equal`, else `!=`.
pub(crate) fn equality(equal: bool, left: &Operand, right: &Operand) -> Result<Node> {
    match (&left.value, &right.value) {
        (Value::String(left), Value::String(right)) => return Ok(Node::truth((left == right) == equal)),
        (Value::Shape(left), Value::Shape(right)) => {
            let (yes, no) =
                if equal { (right.node.clone(), right.node.not()) } else { (right.node.not(), right.node.clone()) };
            return Ok(left.node.select(&yes, &no));
        }
        _ => {}
    }
    let pairs = paired_numbers(left, right)?;
    if equal {
        return Ok(all(pairs.iter().map(|(left, right)| left.equals(right)).collect()));
    }
    let mut conditions =
        vec![any(pairs.iter().map(|(left, right)| left.compare(dag::Relation::NotEqual, right)).collect())];
    if pairs.len() > 1 {
        // One differing component must not hide another that is undefined.
        let numbers = pairs.iter().flat_map(|(left, right)| [left, right]);
        conditions.extend(numbers.filter(|number| !number.is_defined_everywhere()).map(is_defined));
    }
    Ok(all(conditions))
}
