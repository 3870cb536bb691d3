//! The folds. `lower::fold` handles their `for` form.

use super::{Arguments, Builtin, Definition};
use crate::base::diagnostic::Diagnostic;
use crate::graph::dag::FoldKind;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Result, Value};

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "sum",
        signature: "sum(term for i in a..b[, tail = lo..hi]) or sum(list)",
        text: "The sum of numbers or tuples, over a range that may be infinite. frac derives a bound on the tail, unless one is stated.",
        example: "assert near(sum(dZ(2^i / 3) / 2^i for i in 0..inf), 2/3, 1e-12)",
        definition: Definition::Fold(FoldKind::Sum),
    },
    Builtin {
        name: "min",
        signature: "min(a, b, …) or min(term for i in a..b[, tail = lo..hi])",
        text: "The least of some numbers; over an infinite range, their infimum.",
        example: "assert min(3, 1, 2) == 1",
        definition: Definition::Fold(FoldKind::Min),
    },
    Builtin {
        name: "max",
        signature: "max(a, b, …) or max(term for i in a..b[, tail = lo..hi])",
        text: "The greatest of some numbers; over an infinite range, their supremum.",
        example: "assert max(k * (5 - k) for k in 0..5) == 6",
        definition: Definition::Fold(FoldKind::Max),
    },
    Builtin {
        name: "union",
        signature: "union(shape for i in a..b) or union(list)",
        text: "The points that lie in any of the shapes.",
        example: "show union(translate(k, 0) * disk(1/3) for k in 0..4)",
        definition: Definition::Fold(FoldKind::Union),
    },
    Builtin {
        name: "intersect",
        signature: "intersect(shape for i in a..b) or intersect(list)",
        text: "The points that lie in all of the shapes.",
        example: "show intersect(rotate(k * 72deg) * (x <= 1) for k in 0..4)",
        definition: Definition::Fold(FoldKind::Intersect),
    },
];

/// The fold of several arguments, or of the items of one.
pub(super) fn of_arguments(lowerer: &mut Lowerer, kind: FoldKind, mut arguments: Arguments) -> Result<Value> {
    if let Some(tail) = arguments.named.take("tail") {
        let help = format!("write `{}(term for k in 0..inf, tail = lo..hi)`", kind.name());
        return Err(Diagnostic::error("only a series has a tail").at(tail.span).help(help));
    }
    let terms = match &arguments.positional[..] {
        [] => return Err(arguments.wrong_count("at least 1 argument", 0)),
        [list] if list.value.as_items().is_some() => list.items()?,
        [range] if matches!(range.value, Value::Range(_)) => {
            let help = format!("write `{}(k for k in {})`", kind.name(), lowerer.quote(range.span));
            return Err(Diagnostic::error("a fold runs over a range with `for`").at(range.span).help(help));
        }
        _ if matches!(kind, FoldKind::Min | FoldKind::Max) => arguments.spread(),
        _ => arguments.positional,
    };
    lowerer.fold_operands(kind, &terms)
}
