//! The table of built-in names. Lookup, help, completion and the reference all read it.
//!
//! To add a built-in, add an entry to the table of its topic; a test runs its example. To add a topic, add a file and
//! list its table in [`TOPICS`].

mod arguments;
mod attractors;
mod bcifs;
mod dynamics;
mod interpolation;
mod maps;
mod measures;
mod numbers;
mod prelude;
mod series;
mod shapes;
mod statements;
mod text;
mod vectors;

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::{Function, Lowerer, Named, Operand, Result, Value, unknown_option};
use crate::base::diagnostic::Span;
use crate::graph::dag::FoldKind;
use crate::math::num::Unary;
use crate::syntax::ast::Name;
pub(crate) use arguments::Arguments;
pub(super) use measures::Known as Measures;
pub(super) use prelude::{is_in_prelude, sources};
pub(crate) use statements::STATEMENTS;

/// Each topic's title and table, in the order of the reference.
pub(crate) static TOPICS: &[(&str, &[Builtin])] = &[
    ("Numbers", numbers::TABLE),
    ("Tuples, lists and matrices", vectors::TABLE),
    ("Series", series::TABLE),
    ("Maps", maps::TABLE),
    ("Shapes", shapes::TABLE),
    ("Distances and measures", measures::TABLE),
    ("Dynamics", dynamics::TABLE),
    ("Attractors and languages", attractors::TABLE),
    ("Fractal interpolation", interpolation::TABLE),
    ("Boundary-controlled systems", bcifs::TABLE),
];

pub(crate) struct Builtin {
    pub name: &'static str,
    /// How it is written. Each `name = ` in it is a named argument that it takes; ` or ` separates its forms.
    pub signature: &'static str,
    pub text: &'static str,
    /// A script that uses it.
    pub example: &'static str,
    pub definition: Definition,
}

pub(crate) enum Definition {
    Constant(fn() -> Value),
    Function(fn(&mut Lowerer, Arguments) -> Result<Value>),
    Unary(Unary),
    Fold(FoldKind),
    /// The function of this name in `prelude.frac`.
    Prelude,
}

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

impl Builtin {
    pub(super) fn value(&'static self) -> Value {
        match self.definition {
            Definition::Constant(value) => value(),
            _ => Value::Function(Function::Builtin(self)),
        }
    }

    pub(super) fn fold_kind(&self) -> Option<FoldKind> {
        if let Definition::Fold(kind) = self.definition { Some(kind) } else { None }
    }

    /// The names of its named arguments.
    pub fn named_arguments(&self) -> Vec<&'static str> {
        let mut heads: Vec<&str> = self.signature.split(" = ").collect();
        heads.pop();
        heads.into_iter().filter_map(|head| head.rsplit([' ', '(', '[']).next()).collect()
    }

    pub(super) fn check_named<'a>(&self, given: impl Iterator<Item = &'a Name>) -> Result<()> {
        for name in given {
            let known = self.named_arguments();
            // A name in capitals stands for any, which the built-in then checks itself.
            if !known.iter().any(|known| *known == &*name.text || known.chars().all(char::is_uppercase)) {
                let error = unknown_option(&format!("`{}`", self.name), name, &known);
                return Err(error.help(format!("it is written `{}`", self.signature)));
            }
        }
        Ok(())
    }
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
