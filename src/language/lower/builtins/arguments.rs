//! The arguments of a call to a built-in.

use super::{Builtin, Definition};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::language::lower::function::{fit, spread};
use crate::language::lower::{Named, Operand, Result};

pub(crate) struct Arguments {
    pub builtin: &'static Builtin,
    /// The whole call.
    pub span: Span,
    pub positional: Vec<Operand>,
    /// Each is one that the signature names.
    pub named: Named,
}

impl Arguments {
    /// The positional arguments, of which there must be `COUNT`. A tuple may stand for several.
    pub fn exactly<const COUNT: usize>(&mut self) -> Result<[Operand; COUNT]> {
        let given = self.positional.len();
        let fitted = fit(std::mem::take(&mut self.positional), COUNT).ok().and_then(|fitted| fitted.try_into().ok());
        fitted.ok_or_else(|| self.wrong_count(&count(COUNT, "argument"), given))
    }

    /// The positional arguments, with the items of each tuple in its place.
    pub fn spread(&mut self) -> Vec<Operand> {
        spread(std::mem::take(&mut self.positional))
    }

    /// The error for `given` arguments, where it takes `wanted`: "2 or 3 arguments".
    pub fn wrong_count(&self, wanted: &str, given: usize) -> Diagnostic {
        self.builtin.wrong_count(wanted, given, self.span)
    }
}

impl Builtin {
    /// The number of its parameters, if its definition shows that without being run.
    pub(in crate::language::lower) fn parameters(&self) -> Option<usize> {
        matches!(self.definition, Definition::Unary(_) | Definition::Prelude).then(|| self.signature.split(',').count())
    }

    pub(in crate::language::lower) fn wrong_count(&self, wanted: &str, given: usize, span: Span) -> Diagnostic {
        let uses_it = |line: &&str| line.contains(self.name);
        Diagnostic::error(format!("`{}` takes {wanted}, but is given {given}", self.name))
            .at(span)
            .help(format!("it is written `{}`", self.signature))
            .help(format!("for example: {}", self.example.lines().find(uses_it).unwrap_or_default().trim()))
    }
}
