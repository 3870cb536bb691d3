//! The `frac` command.
//!
//! `arguments` declares the command line, and the other modules carry it out through the interpreter. Results go to
//! standard output through the [`console`]; everything else goes to standard error.

mod arguments;
mod commands;
mod completions;
pub(super) mod examples;
mod fmt;
mod import;
mod input;
mod render;
mod table;
mod watch;

use std::ffi::OsString;

use crate::base::diagnostic::Diagnostic;
use crate::front::terminal::console::{self, INTERRUPTED};
use crate::front::terminal::report;
use crate::front::{lsp, repl};
use crate::language::interpreter::Error;
use arguments::{Command, CommandLine};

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

/// Runs the `frac` command on its name and arguments, and returns its exit status. It takes over the process's signals.
pub fn main(words: Vec<OsString>) -> u8 {
    let command = CommandLine::read(words).command;
    if !matches!(command, Some(Command::Watch(_))) {
        console::survive_size_limits();
        console::tidy_up_when_ended();
    }
    // The viewer and the REPL have their own use for Ctrl-C.
    if !matches!(command, None | Some(Command::Watch(_))) {
        console::interruption();
    }
    let outcome = match command {
        Some(Command::Run(run)) => commands::run(&run),
        Some(Command::Render(render)) => render::render(&render),
        Some(Command::Eval(eval)) => commands::eval(&eval),
        Some(Command::Check(check)) => commands::check(&check),
        Some(Command::Dag(dag)) => commands::dag(&dag),
        Some(Command::Fmt(fmt)) => fmt::fmt(&fmt),
        Some(Command::Watch(watch)) => watch::watch(&watch),
        Some(Command::Lsp(_)) => lsp::serve().then_some(()).ok_or(Failure::Reported),
        Some(Command::Examples(examples)) => examples::examples(&examples),
        Some(Command::Completions(completions)) => completions::completions(&completions),
        Some(Command::Import(import)) => import::import(&import),
        None => {
            repl::run().map_err(Failure::Input).and_then(|is_sound| is_sound.then_some(()).ok_or(Failure::Reported))
        }
    };
    let (error, status) = match outcome.and_then(|()| Ok(console::finish()?)) {
        Ok(()) => return 0,
        Err(Failure::Reported) => return 1,
        Err(Failure::Input(error) | Failure::Usage(error)) if error.is_interrupted() => {
            console::say("interrupted");
            return INTERRUPTED;
        }
        Err(Failure::Input(error)) => (error, 1),
        Err(Failure::Usage(error)) => (error, 2),
    };
    report::error(&error);
    status
}
