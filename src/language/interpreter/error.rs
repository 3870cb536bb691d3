//! The error of a request.

use std::fmt;
use std::path::PathBuf;

use crate::base::diagnostic::{Diagnostic, Sources, printable};
use crate::language::lower::Environment;
use crate::output::render;

/// Why a request failed. It displays as a line or two for each mistake: the place, the cause and a fix.
///
/// That text is for people, and may be worded otherwise in a later release.
#[derive(Clone)]
pub struct Error {
    /// The errors, and the warnings of the same run.
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) sources: Sources,
    /// The files that the run read or tried to read.
    pub(crate) paths: Vec<PathBuf>,
    is_interrupted: bool,
}

impl Error {
    pub(super) fn new(diagnostics: Vec<Diagnostic>, environment: &Environment, is_interrupted: bool) -> Self {
        Self {
            diagnostics,
            sources: environment.sources.clone(),
            paths: environment.files.paths.clone(),
            is_interrupted,
        }
    }

    /// Whether the request was stopped through its [`Cancel`](crate::Cancel).
    pub fn is_interrupted(&self) -> bool {
        self.is_interrupted
    }
}

/// For a diagnostic that points at no source.
impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        debug_assert!(diagnostic.labels.is_empty(), "its sources are not known");
        Self { diagnostics: vec![diagnostic], sources: Sources::default(), paths: Vec::new(), is_interrupted: false }
    }
}

impl From<render::Error> for Error {
    fn from(error: render::Error) -> Self {
        Self { is_interrupted: error.is_interrupted(), ..Diagnostic::from(error).into() }
    }
}

/// A diagnostic as plain text, without its source lines.
pub(super) fn summary(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = diagnostic.span().map(|span| format!("{}: ", sources.place(span))).unwrap_or_default();
    let remarks = diagnostic
        .labels
        .iter()
        .filter(|label| label.text != "here")
        .map(|label| format!("\n  {}: {}", sources.place(label.span), label.text));
    let help = diagnostic.help.iter().map(|help| format!("\n  help: {help}"));
    printable(&format!(
        "{place}{}: {}{}",
        diagnostic.severity,
        diagnostic.message,
        remarks.chain(help).collect::<String>()
    ))
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let summaries: Vec<String> =
            self.diagnostics.iter().map(|diagnostic| summary(diagnostic, &self.sources)).collect();
        formatter.write_str(&summaries.join("\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
