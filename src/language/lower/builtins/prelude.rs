//! The part of the standard library that is written in frac. It is lowered once, when it is first called.

use std::sync::LazyLock;

use crate::base::budget::Cancel;
use crate::base::diagnostic::{FileId, Source, Sources, Span};
use crate::language::lower::values::{Function, Value};
use crate::language::lower::{Environment, Globals, Lowerer, Overrides, Role};

/// Sources that start with the prelude, so that its spans mean the same in every environment.
pub(in crate::language::lower) fn sources() -> Sources {
    let mut sources = Sources::default();
    sources.add(Source::new("prelude.frac".into(), None, include_str!("prelude.frac").into()));
    sources
}

pub(in crate::language::lower) fn is_in_prelude(span: Span) -> bool {
    span.file == FileId::default()
}

pub(super) fn function(name: &str) -> &'static Function {
    static DEFINITIONS: LazyLock<Globals> = LazyLock::new(|| {
        let (overrides, cancel) = (Overrides::default(), Cancel::new());
        let mut lowerer = Lowerer::new(Environment::default(), &overrides, &cancel, None);
        lowerer.run(FileId::default(), Role::Library);
        lowerer.environment.globals
    });
    match &DEFINITIONS[name].value {
        Some(Value::Function(function)) => function,
        _ => unreachable!("the prelude defines `{name}` as a function"),
    }
}
