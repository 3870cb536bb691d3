//! The table of built-in names. Lookup, help, completion and the reference all read it.
//!
//! To add a built-in, add an entry to the table of its topic; a test runs its example. To add a topic, add a file or
//! a family, and list its table in [`TOPICS`].

mod colors;
mod interpolation;
mod inverses;
mod maps;
mod numbers;
mod prelude;
mod series;
mod shapes;
mod statements;
mod text;
mod vectors;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

pub(crate) use super::values::{Arguments, Builtin, Definition};
use super::values::{Named, Operand, Result, Value};
use super::{Lowerer, families};
use crate::base::diagnostic::Span;
pub(crate) use colors::ColorValue;
pub(super) use prelude::{is_in_prelude, sources};
pub(crate) use statements::{STATEMENTS, Statement};

/// Each topic's title and table, in the order of the reference.
pub(crate) static TOPICS: LazyLock<Vec<(&str, &[Builtin])>> = LazyLock::new(|| {
    vec![
        ("Numbers", numbers::TABLE),
        ("Functions of one number", &numbers::FUNCTIONS),
        ("Tuples, lists and matrices", vectors::TABLE),
        ("Series", series::TABLE),
        ("Maps", maps::TABLE),
        ("Shapes", shapes::TABLE),
        ("Colours", colors::TABLE),
        ("Distances and measures", families::measures::TABLE),
        ("Integrals", families::integrals::TABLE),
        ("Noise", families::noise::TABLE),
        ("Dynamics", families::dynamics::TABLE),
        ("Attractors and languages", families::attractors::TABLE),
        ("Dimensions and tiles", families::dimensions::TABLE),
        ("L-systems and paths", families::paths::TABLE),
        ("Fractal interpolation", families::interpolation::TABLE),
        ("Tables", interpolation::TABLE),
        ("Boundary-controlled systems", families::bcifs::TABLE),
    ]
});

pub(crate) fn all() -> impl Iterator<Item = &'static Builtin> {
    TOPICS.iter().flat_map(|(_, table)| *table)
}

pub(crate) fn find(name: &str) -> Option<&'static Builtin> {
    static BY_NAME: LazyLock<FxHashMap<&str, &Builtin>> =
        LazyLock::new(|| all().map(|builtin| (builtin.name, builtin)).collect());
    let name = match name {
        "π" => "pi",
        "∞" => "inf",
        other => other,
    };
    BY_NAME.get(name).copied()
}

impl Lowerer<'_> {
    pub(super) fn call_builtin(
        &mut self,
        builtin: &'static Builtin,
        positional: Vec<Operand>,
        named: Named,
        span: Span,
    ) -> Result<Value> {
        let arguments = Arguments { builtin, span, positional, named };
        match builtin.definition {
            Definition::Constant(_) => unreachable!("a constant is looked up as its value"),
            Definition::Function(function) => function(self, arguments),
            Definition::Family(function) => function(self, arguments),
            Definition::Unary(function) => numbers::unary(function, arguments),
            Definition::Fold(kind) => series::of_arguments(self, kind, arguments),
            Definition::Prelude => self.apply_function(prelude::function(builtin.name), arguments.positional, span),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::tokens::tokens;
    use crate::{Interpreter, Script};

    #[test]
    fn each_builtin_is_declared_once_and_its_example_uses_it_and_runs() {
        for builtin in all() {
            let Builtin { name, signature, example, .. } = builtin;
            assert!(std::ptr::eq(find(name).unwrap(), builtin), "`{name}` is declared twice");
            assert!(signature.starts_with(name) && tokens(example).any(|token| token.text == *name), "{name}");
            Interpreter::new().run(&Script::new(example)).unwrap_or_else(|error| panic!("{name}: {error}"));
        }
    }
}
