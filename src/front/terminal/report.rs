//! Diagnostics on standard error.

use std::io::Write;

use super::console;
use crate::base::diagnostic::{Diagnostic, Sources, to_text};
use crate::base::limits;
use crate::language::interpreter::{Error, Interpreter};

/// Shows an error on standard error.
pub(crate) fn error(error: &Error) {
    show(&error.diagnostics, &error.sources);
    if error.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count() >= limits::ERRORS {
        console::say(&format!("stopped at the limit on errors, {}", limits::ERRORS));
    }
}

/// Shows the interpreter's warnings on standard error, and forgets them.
pub(crate) fn warnings(interpreter: &mut Interpreter) {
    show(&std::mem::take(&mut interpreter.warnings), &interpreter.environment.sources);
}

/// Shows diagnostics on standard error.
pub(crate) fn show(diagnostics: &[Diagnostic], sources: &Sources) {
    for diagnostic in diagnostics {
        _ = std::io::stderr().write_all(to_text(diagnostic, sources, console::has_color()).as_bytes());
    }
}
