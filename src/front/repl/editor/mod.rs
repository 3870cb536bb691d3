//! Typed input, through rustyline.
//!
//! The [`Helper`] holds a copy of the names that are defined. With it `complete` answers Tab, `hint` shows signatures
//! and `highlight` colours the line. `history` keeps the lines for later runs.

mod complete;
mod highlight;
mod hint;
mod history;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::io::{self, IsTerminal};

use rustyline::error::ReadlineError;
use rustyline::history::DefaultHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{
    Behavior, Cmd, ColorMode, CompletionType, ConditionalEventHandler, Config, Editor, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use super::{Repl, is_command};
use crate::base::diagnostic::Diagnostic;
use crate::front::terminal::{self, console, report};
use crate::language::interpreter::{Error, Script};
use crate::language::lower::Globals;
use crate::syntax::is_unfinished;
use crate::syntax::tokens::{open_brackets, tokens};

const PROMPT: &str = "frac> ";
const COLORED_PROMPT: &str = "\x1b[1;34mfrac>\x1b[0m ";

pub(super) fn run(repl: &mut Repl) -> Result<(), Error> {
    let failed = |error: ReadlineError| Diagnostic::error(format!("cannot read the terminal: {error}"));
    let mut editor = new_editor().map_err(failed)?;
    let history = history::file().filter(|file| editor.load_history(file).is_ok());
    console::say(concat!(
        "frac ",
        env!("CARGO_PKG_VERSION"),
        ". Type a shape such as disk(1), or :help. Ctrl-D leaves."
    ));
    while !repl.session.has_quit {
        let globals = repl.session.interpreter.environment.globals.clone();
        editor.set_helper(Some(Helper { globals, ..Helper::default() }));
        let input = match editor.readline(&(PROMPT, COLORED_PROMPT)) {
            Ok(input) if input.trim().is_empty() => continue,
            Ok(input) => input,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                report::error(&Diagnostic::error("the input is not UTF-8").help("set the terminal to UTF-8").into());
                continue;
            }
            Err(error) => return Err(failed(error).into()),
        };
        if let (Ok(true), Some(history)) = (editor.add_history_entry(input.trim_end()), &history) {
            _ = editor.append_history(history);
        }
        match repl.submit(Script::named("<input>", input.trim_end())) {
            Ok(()) => {}
            Err(error) if error.is_interrupted() => console::say(" interrupted"),
            Err(error) => report::error(&error),
        }
    }
    Ok(())
}

fn new_editor() -> rustyline::Result<Editor<Helper, DefaultHistory>> {
    let config = Config::builder()
        .max_history_size(history::ENTRIES)?
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(if console::has_color() { ColorMode::Enabled } else { ColorMode::Disabled })
        // `frac > results.txt` still edits on the terminal.
        .behavior(if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm });
    let mut editor = Editor::with_config(config.build())?;
    editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::NONE), EventHandler::Conditional(Box::new(Indenter)));
    editor.bind_sequence(KeyEvent(KeyCode::Enter, Modifiers::ALT), Cmd::Insert(1, new_line(0)));
    Ok(editor)
}

#[derive(Default)]
struct Helper {
    globals: Globals,
    /// False for the last repaint of a line, which is to leave no bracket marked.
    is_editing: Cell<bool>,
}

impl rustyline::Helper for Helper {}

impl Validator for Helper {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if wants_more(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

/// Whether Enter starts another line. After two blank lines it does not, so a forgotten bracket gets its message.
fn wants_more(input: &str) -> bool {
    let blank_lines = input[input.trim_end().len()..].matches('\n').count();
    !is_command(input) && blank_lines < 2 && is_unfinished(input)
}

/// Starts each further line of a statement under its first, and further in for each open bracket.
struct Indenter;

impl ConditionalEventHandler for Indenter {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, context: &EventContext) -> Option<Cmd> {
        let depth = || open_brackets(&tokens(&context.line()[..context.pos()]).collect::<Vec<_>>()).len();
        wants_more(context.line()).then(|| Cmd::Insert(1, new_line(depth().max(1))))
    }
}

fn new_line(depth: usize) -> String {
    format!("\n{}", " ".repeat((PROMPT.len() + 2 * depth).min(terminal::columns() / 2)))
}
