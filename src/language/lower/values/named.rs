//! Values that are given by name.

use super::{Operand, SHOW_OPTIONS};
use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean, one_of};
use crate::syntax::ast::Name;

/// Named arguments, or the options after `with`.
#[derive(Clone, Default)]
pub(crate) struct Named(pub Vec<(Name, Operand)>);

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

/// The error for an option that `owner` does not have.
pub(crate) fn unknown_option(owner: &str, name: &Name, known: &[&str]) -> Diagnostic {
    let known = || known.iter().copied();
    let listed = || known().next().map(|_| format!("it takes {}", one_of(known())));
    let misplaced = || {
        let help = format!("it belongs to the layer: `show … with {} = …`", name.text);
        SHOW_OPTIONS.contains(&&*name.text).then_some(help)
    };
    let lettered = matches!(&*name.text, "title" | "label" | "caption" | "text" | "xlabel" | "ylabel").then(|| {
        "write `view title = \"…\", labels = (\"x\", \"y\")` or `show … with legend = \"…\"`; `text(…)` is a shape"
            .to_owned()
    });
    Diagnostic::error(format!("{owner} has no option `{}`", abbreviate(&name.text)))
        .at(name.span)
        .maybe_help(lettered.or_else(|| did_you_mean(&name.text, known())).or_else(misplaced).or_else(listed))
}
