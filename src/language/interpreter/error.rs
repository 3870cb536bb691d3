//! The error of a request.

use std::fmt;
use std::path::PathBuf;

use super::Problem;
use crate::base::diagnostic::{Diagnostic, Sources, to_text};
use crate::base::host::WriteError;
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

    /// The errors, and the warnings of the same run, in the order in which they arose.
    pub fn problems(&self) -> Vec<Problem> {
        Problem::all(&self.diagnostics, &self.sources)
    }

    /// The report that the command prints, with the lines of source, and without colour.
    pub fn report(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| to_text(diagnostic, &self.sources, false)).collect()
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

impl From<WriteError> for Error {
    fn from(error: WriteError) -> Self {
        render::Error::from(error).into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.problems().iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}
