//! The `frac` command.
//!
//! `arguments` declares the command line, `commands` and `render` carry it out through the interpreter, and `report`
//! shows diagnostics. Results go to standard output through `console`; everything else goes to standard error.

mod arguments;
mod commands;
pub(crate) mod console;
mod input;
mod render;
pub(crate) mod report;

use std::process::ExitCode;

use clap::CommandFactory;

use crate::diagnostic::Diagnostic;
use crate::interpreter::Error;
use arguments::{Command, CommandLine};

/// The exit status after Ctrl-C, as shells give it.
const INTERRUPTED: u8 = 130;

/// Why a command failed.
pub(crate) enum Failure {
    /// An error in the input, or an interruption.
    Input(Error),
    /// Errors in the input that have been shown already.
    Reported,
    /// Wrong usage that only shows once the work has begun.
    Usage(Error),
}

impl<E: Into<Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Input(error.into())
    }
}

impl Failure {
    fn usage(diagnostic: Diagnostic) -> Self {
        Self::Usage(diagnostic.into())
    }
}

/// Runs the `frac` command on the process's arguments.
pub fn main() -> ExitCode {
    let outcome = match CommandLine::read().command {
        Some(Command::Run(run)) => commands::run(&run),
        Some(Command::Render(render)) => render::render(&render),
        Some(Command::Eval(eval)) => commands::eval(&eval),
        Some(Command::Check(check)) => commands::check(&check),
        Some(Command::Dag(dag)) => commands::dag(&dag),
        None => {
            console::print(&CommandLine::command().render_help().to_string());
            Ok(())
        }
    };
    let (error, status) = match outcome.and_then(|()| console::finish()) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Reported) => return ExitCode::FAILURE,
        Err(Failure::Input(error) | Failure::Usage(error)) if error.is_interrupted() => {
            console::say("interrupted");
            return ExitCode::from(INTERRUPTED);
        }
        Err(Failure::Input(error)) => (error, 1),
        Err(Failure::Usage(error)) => (error, 2),
    };
    report::error(&error);
    ExitCode::from(status)
}
