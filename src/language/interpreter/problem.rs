//! Errors and warnings as data that stands on its own.

use std::fmt;
use std::ops::Range;
use std::path::PathBuf;

use super::Script;
use crate::base::diagnostic::{Diagnostic, Label, Severity, Sources, Span, printable};

/// An error, a warning or a note. It displays as a line or two: the place, the cause and a fix.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Problem {
    /// Whether it stops the request.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The first is the place of the fault, if it has one. The others give context.
    pub places: Vec<Place>,
    /// The calls and the `use`s that led to the fault, innermost first.
    pub calls: Vec<Place>,
    /// Ways to mend it.
    pub help: Vec<String>,
}

/// A piece of a script, with a remark on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Place {
    /// What messages call the script.
    pub script: String,
    /// The script's file, if it has one.
    pub path: Option<PathBuf>,
    /// In the script's text, as UTF-8.
    pub bytes: Range<usize>,
    /// The line on which it starts, from 1.
    pub line: usize,
    /// The character of that line at which it starts, from 1.
    pub column: usize,
    /// Empty if the place speaks for itself.
    pub remark: String,
}

impl Place {
    pub(crate) fn of(span: Span, sources: &Sources) -> Self {
        let source = sources.get(span.file);
        let (line, column) = source.line_and_column(span.start());
        let (script, path) = (source.name.clone(), source.path.clone());
        Self { script, path, bytes: span.range(), line, column, remark: String::new() }
    }

    /// Whether it is a piece of `script`, and not of another that this uses.
    pub fn is_in(&self, script: &Script) -> bool {
        self.script == script.name && self.path == script.path
    }
}

impl Problem {
    /// Where to mark it in `script`: at the fault, or else at the call or the `use` that led there.
    pub fn place_in(&self, script: &Script) -> Option<&Place> {
        self.places.iter().take(1).chain(&self.calls).chain(&self.places).find(|place| place.is_in(script))
    }

    pub(crate) fn all(diagnostics: &[Diagnostic], sources: &Sources) -> Vec<Self> {
        let place = |Label { span, text }: &Label| Place {
            remark: if text == "here" { String::new() } else { text.clone() },
            ..Place::of(*span, sources)
        };
        let problem = |diagnostic: &Diagnostic| Self {
            severity: diagnostic.severity,
            message: diagnostic.message.clone(),
            places: diagnostic.labels.iter().map(place).collect(),
            calls: diagnostic.calls.iter().map(place).collect(),
            help: diagnostic.help.clone(),
        };
        diagnostics.iter().map(problem).collect()
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let at = |place: &Place| format!("{}:{}:{}: ", place.script, place.line, place.column);
        let mut text =
            format!("{}{}: {}", self.places.first().map(at).unwrap_or_default(), self.severity, self.message);
        for place in self.places.iter().filter(|place| !place.remark.is_empty()) {
            text.extend(["\n  ", &at(place), &place.remark]);
        }
        text.extend(self.help.iter().flat_map(|help| ["\n  help: ", help]));
        formatter.write_str(&printable(&text))
    }
}
