//! The read-evaluate-print loop.
//!
//! Input comes from the `editor` or from a `pipe`. Each complete input goes to a copy of the [`Session`] on a thread of
//! its own, and the copy replaces the original only if all went well: so neither an error nor Ctrl-C can lose anything.
//! `commands` are the inputs that start with a colon, `picture` is what is drawn and zoomed, and `transcript` is what
//! `:save` writes.

mod commands;
mod editor;
mod help;
mod picture;
mod pipe;
mod reference;
mod session;
mod transcript;
mod values;

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::base::budget::Cancel;
use crate::base::diagnostic::Diagnostic;
use crate::base::{host, limits};
use crate::front::terminal::{console, no_thread, report};
use crate::language::interpreter::{Error, Script};
use session::Session;

/// How long work has to notice Ctrl-C. After that the prompt returns without it.
const GRACE: Duration = Duration::from_millis(500);

/// Runs the REPL on standard input. Returns whether to exit with success: piped input must have had no error.
pub(crate) fn run() -> Result<bool, Error> {
    let is_typed = io::stdin().is_terminal();
    let mut repl = Repl { session: Session::new(is_typed), running: Arc::default() };
    let running = repl.running.clone();
    // If no handler can be installed, Ctrl-C still ends the process.
    _ = ctrlc::set_handler(move || match &*running.lock().expect("nothing panics under this lock") {
        Some(work) => work.cancel(),
        None if is_typed => {}
        None => std::process::exit(console::INTERRUPTED.into()),
    });
    if is_typed { editor::run(&mut repl).map(|()| true) } else { pipe::run(&mut repl, io::stdin().lock()) }
}

struct Repl {
    session: Session,
    /// The handle of the work under way, for Ctrl-C.
    running: Arc<Mutex<Option<Cancel>>>,
}

impl Repl {
    /// Carries out one complete input.
    fn submit(&mut self, input: Script) -> Result<(), Error> {
        let (mut draft, cancel) = (self.session.clone(), Cancel::new());
        draft.interpreter.cancel = cancel.clone();
        let (sender, receiver) = mpsc::channel();
        self.set_running(Some(cancel.clone()));
        std::thread::Builder::new()
            .spawn(move || {
                _ = sender.send(host::with_stack(limits::LOWERING_STACK, || draft.submit(&input)).map(|()| draft))
            })
            .map_err(no_thread)?;
        let outcome = loop {
            let is_last_wait = cancel.is_cancelled();
            match receiver.recv_timeout(GRACE) {
                Ok(outcome) => break outcome,
                Err(RecvTimeoutError::Timeout) if is_last_wait => {
                    break Err(crate::output::render::Error::Interrupted.into());
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    break Err(Diagnostic::error("frac has a bug here; all that was defined is kept").into());
                }
            }
        };
        self.set_running(None);
        self.session = outcome?;
        report::warnings(&mut self.session.interpreter);
        Ok(())
    }

    fn set_running(&self, work: Option<Cancel>) {
        *self.running.lock().expect("nothing panics under this lock") = work;
    }
}

fn is_command(input: &str) -> bool {
    input.trim_start().starts_with(':')
}
