//! What can go wrong between a scene and its file.

use std::io;
use std::path::Path;

use crate::base::diagnostic::Diagnostic;
use crate::base::host::WriteError;
use crate::engine::tape::TapeError;
use crate::graph::eval::EvalError;

/// Why a picture was not made.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    /// The request cannot be met as it stands.
    #[error("{message}")]
    Invalid { message: String, help: Option<String> },
    #[error(transparent)]
    Write(#[from] WriteError),
    /// Compiling a shape for the view found a fault in the script.
    #[error(transparent)]
    Eval(EvalError),
    #[error("interrupted")]
    Interrupted,
}

impl Error {
    pub fn invalid(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self::Invalid { message: message.into(), help: Some(help.into()) }
    }

    /// An error whose own text says all that there is to say.
    pub fn plain(cause: impl ToString) -> Self {
        Self::Invalid { message: cause.to_string(), help: None }
    }

    /// Turns an I/O error into one that names the file being written.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Write(WriteError { path: path.to_owned(), source })
    }

    /// A suggested fix.
    pub fn help(&self) -> Option<&str> {
        match self {
            Self::Invalid { help, .. } => help.as_deref(),
            Self::Write(error) if error.source.kind() == io::ErrorKind::NotFound => {
                Some("create the folder first, or choose another path")
            }
            Self::Write(_) | Self::Eval(_) | Self::Interrupted => None,
        }
    }

    pub fn is_interrupted(&self) -> bool {
        matches!(self, Self::Interrupted)
    }
}

impl From<TapeError> for Error {
    fn from(error: TapeError) -> Self {
        match error {
            TapeError::Eval(EvalError::Cancelled) => Self::Interrupted,
            TapeError::Eval(fault) => Self::Eval(fault),
            other => Self::plain(other),
        }
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self::error(error.to_string()).maybe_help(error.help())
    }
}
