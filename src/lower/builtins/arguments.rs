//! The arguments of a call to a built-in.

use super::{Builtin, Definition};
use crate::diagnostic::{Diagnostic, Span, abbreviate, count, did_you_mean, one_of};
use crate::lower::function::{fit, spread};
use crate::lower::{Lowerer, Operand, Result, SHOW_OPTIONS};
use crate::syntax::ast::{Name, Setting};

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
    pub(in crate::lower) fn parameters(&self) -> Option<usize> {
        matches!(self.definition, Definition::Unary(_) | Definition::Prelude).then(|| self.signature.split(',').count())
    }

    pub(in crate::lower) fn wrong_count(&self, wanted: &str, given: usize, span: Span) -> Diagnostic {
        let uses_it = |line: &&str| line.contains(self.name);
        Diagnostic::error(format!("`{}` takes {wanted}, but is given {given}", self.name))
            .at(span)
            .help(format!("it is written `{}`", self.signature))
            .help(format!("for example: {}", self.example.lines().find(uses_it).unwrap_or_default().trim()))
    }
}

/// Named arguments, or the options after `with`.
#[derive(Clone, Default)]
pub(crate) struct Named(Vec<(Name, Operand)>);

impl Named {
    pub fn get(&self, name: &str) -> Option<&Operand> {
        self.0.iter().find(|(own, _)| *own.text == *name).map(|(_, operand)| operand)
    }

    /// Removes one, and returns it.
    pub fn take(&mut self, name: &str) -> Option<Operand> {
        let position = self.0.iter().position(|(own, _)| *own.text == *name)?;
        Some(self.0.remove(position).1)
    }

    pub fn set(&mut self, name: Name, operand: Operand) {
        self.take(&name.text);
        self.0.push((name, operand));
    }
}

impl IntoIterator for Named {
    type Item = (Name, Operand);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Lowerer<'_> {
    pub fn named(&mut self, settings: &[Setting]) -> Result<Named> {
        let lower = |setting: &Setting| Ok((setting.name.clone(), self.option_value(&setting.value)?));
        settings.iter().map(lower).collect::<Result<_>>().map(Named)
    }
}

/// The error for an option that `owner` does not have.
pub(crate) fn unknown_option(owner: &str, name: &Name, known: &[&str]) -> Diagnostic {
    let known = || known.iter().copied();
    let listed = || known().next().map(|_| format!("it takes {}", one_of(known())));
    let misplaced = || {
        let help = format!("it belongs to the layer: `show … with {} = …`", name.text);
        SHOW_OPTIONS.contains(&&*name.text).then_some(help)
    };
    let lettered = matches!(&*name.text, "title" | "label" | "caption" | "text" | "legend")
        .then(|| "text is a shape: `show text(\"Title\", at = (0, 1), size = 0.1)`".to_owned());
    Diagnostic::error(format!("{owner} has no option `{}`", abbreviate(&name.text)))
        .at(name.span)
        .maybe_help(lettered.or_else(|| did_you_mean(&name.text, known())).or_else(misplaced).or_else(listed))
}
