//! Which local names each part of an expression sees.

use super::ast::{Clause, Expression, ExpressionKind, Name};

/// Shows `visit` each part of `expression` after the parts within it, with the local names in force there, innermost
/// last. `bound` holds those around the expression, and is left as it was.
pub(crate) fn walk<'a>(
    expression: &'a Expression,
    bound: &mut Vec<&'a Name>,
    visit: &mut impl FnMut(&'a Expression, &[&'a Name]),
) {
    use ExpressionKind as Kind;
    let outer = bound.len();
    let mut each = |parts: &mut dyn Iterator<Item = &'a Expression>| parts.for_each(|part| walk(part, bound, visit));
    match &expression.kind {
        Kind::Name(_) | Kind::Number(..) | Kind::String(_) | Kind::Blank => {}
        Kind::Group(inner) | Kind::Negate(inner) | Kind::Not(inner) | Kind::Degrees(inner) | Kind::Member(inner, _) => {
            walk(inner, bound, visit)
        }
        Kind::Tuple(items) | Kind::List(items) => each(&mut items.iter()),
        Kind::Range(left, right) | Kind::Power(left, right) | Kind::Index(left, right) => {
            each(&mut [&**left, right].into_iter())
        }
        Kind::Chain(first, links) => each(&mut [&**first].into_iter().chain(links.iter().map(|link| &link.operand))),
        Kind::Comparison(first, links) => {
            each(&mut [&**first].into_iter().chain(links.iter().map(|link| &link.operand)))
        }
        Kind::If(branches, otherwise) => {
            each(&mut branches.iter().flat_map(|(condition, value)| [condition, value]).chain([&**otherwise]))
        }
        Kind::Lambda(lambda) => {
            bound.extend(&lambda.parameters);
            walk(&lambda.body, bound, visit);
        }
        Kind::Generator(generator) => {
            walk_clauses(&generator.clauses, bound, visit);
            walk(&generator.term, bound, visit);
        }
        Kind::Call(call) => {
            each(&mut [&call.callee].into_iter().chain(&call.arguments));
            for setting in &call.named {
                if &*setting.name.text == "tail"
                    && let [Expression { kind: Kind::Generator(generator), .. }] = &call.arguments[..]
                    && let Clause::For(index, _) = &generator.clauses[0]
                {
                    bound.extend(index.names());
                }
                walk(&setting.value, bound, visit);
                bound.truncate(outer);
            }
        }
    }
    bound.truncate(outer);
    visit(expression, bound);
}

/// Walks the expressions of `clauses`, and adds the names that they bind to `bound`.
pub(crate) fn walk_clauses<'a>(
    clauses: &'a [Clause],
    bound: &mut Vec<&'a Name>,
    visit: &mut impl FnMut(&'a Expression, &[&'a Name]),
) {
    for clause in clauses {
        let (Clause::For(_, inner) | Clause::If(inner)) = clause;
        walk(inner, bound, visit);
        if let Clause::For(pattern, _) = clause {
            bound.extend(pattern.names());
        }
    }
}
