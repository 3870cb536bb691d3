//! Errors and warnings as data, and the source text that they point into.
//!
//! Every layer that can refuse its input describes why with a [`Diagnostic`]. Only front ends print one.

mod report;
mod sources;
mod wording;

use std::fmt;

pub(crate) use report::to_text;
pub(crate) use sources::{FileId, Source, Sources, Span};
pub(crate) use wording::{abbreviate, count, did_you_mean, nearest, one_of, printable};

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The request fails.
    Error,
    /// The result is probably not what was meant.
    Warning,
    /// Something that the user should know about a sound result.
    Note,
}

/// A remark on a piece of source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Label {
    pub span: Span,
    pub text: String,
}

/// What went wrong, where, and how to mend it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    /// The cause, in lower case and without a full stop.
    pub message: String,
    /// The first label is the place of the fault; the others give context.
    pub labels: Vec<Label>,
    /// The calls that led to the fault, innermost first.
    pub calls: Vec<Label>,
    pub help: Vec<String>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, message: message.into(), labels: vec![], calls: vec![], help: vec![] }
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self { severity: Severity::Note, ..Self::error(message) }
    }

    /// Points at `span`, with a remark.
    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    /// Points at `span`.
    pub fn at(self, span: Span) -> Self {
        self.label(span, "here")
    }

    /// Points at `span`, unless the diagnostic has a place already.
    pub fn or_at(self, span: Span) -> Self {
        if self.labels.is_empty() { self.at(span) } else { self }
    }

    /// Says how to mend the fault.
    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    /// Says how to mend the fault, if there is something to say.
    pub fn maybe_help(mut self, text: Option<impl Into<String>>) -> Self {
        self.help.extend(text.map(Into::into));
        self
    }

    /// Records that the fault arose inside the call at `span`.
    pub fn called_from(mut self, span: Span, text: impl Into<String>) -> Self {
        self.calls.push(Label { span, text: text.into() });
        self
    }

    /// The place of the fault.
    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}
