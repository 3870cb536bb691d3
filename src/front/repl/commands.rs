//! The commands, which start with a colon. Dispatch, help, hints and completion all read [`COMMANDS`].

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::session::Session;
use super::transcript::Kind;
use super::{help, is_command};
use crate::base::diagnostic::{Diagnostic, abbreviate, nearest};
use crate::base::host::AtomicFile;
use crate::base::host::{is_same_file, resolve};
use crate::base::limits;
use crate::front::terminal::console;
use crate::language::editor;
use crate::language::interpreter::{Error, Script, operand};
use crate::language::lower::{Function, PRINTED_DIGITS, Value};
use crate::output::render::Size;
use crate::syntax::tokens::STATEMENT_WORDS;

pub(super) struct Command {
    pub name: &'static str,
    /// Square brackets mark what may be left out.
    pub argument: &'static str,
    pub text: &'static str,
    run: fn(&mut Session, &str) -> Result<(), Error>,
}

pub(super) const COMMANDS: &[Command] = &[
    Command { name: "help", argument: "[NAME]", text: "Explain a name, a statement or a topic", run: explain },
    Command { name: "names", argument: "", text: "List what you have defined", run: names },
    Command { name: "type", argument: "EXPR", text: "Say what kind of value it is", run: kind },
    Command { name: "dag", argument: "[EXPR]", text: "Print its graph, or the picture's", run: dag },
    Command { name: "digits", argument: "[N]", text: "Set the significant digits of inexact numbers", run: digits },
    Command { name: "time", argument: "[EXPR]", text: "Time this, or every line from now on", run: time },
    Command {
        name: "view",
        argument: "[X0..X1, Y0..Y1 | auto]",
        text: "Set the window, or print it",
        run: Session::view,
    },
    Command { name: "zoom", argument: "[FACTOR] [at POINT]", text: "Magnify the picture, exactly", run: Session::zoom },
    Command { name: "render", argument: "FILE [SIZE]", text: "Write the picture or mesh", run: render },
    Command { name: "clear", argument: "", text: "Forget the picture and the view, but no name", run: clear },
    Command { name: "load", argument: "FILE", text: "Run a script here", run: load },
    Command { name: "save", argument: "FILE", text: "Write a script that replays your work", run: save },
    Command { name: "save!", argument: "FILE", text: "The same, in place of any file", run: save_over },
    Command { name: "reset", argument: "", text: "Forget everything", run: reset },
    Command { name: "quit", argument: "", text: "Leave, as Ctrl-D does", run: quit },
];

/// The first command that starts with `word`, so that `:q` and `:h` work.
pub(super) fn find(word: &str) -> Option<&'static Command> {
    let word = match word {
        "?" | "" => "help",
        "exit" => "quit",
        // Too much would be lost by a slip.
        "res" | "rese" | "c" | "cl" => return None,
        other => other,
    };
    COMMANDS.iter().find(|command| command.name.starts_with(word))
}

impl Session {
    /// Carries out a command or runs code. After an error the session is in no particular state, and is to be dropped.
    pub fn submit(&mut self, input: &Script) -> Result<(), Error> {
        let (start, was_timing) = (Instant::now(), self.is_timing);
        self.interpreter.environment.tails.start_input();
        match input.text.trim() {
            text if is_command(text) => run(self, &text[1..])?,
            // What people try first in any REPL.
            word @ ("help" | "?" | "quit" | "exit") if !self.interpreter.environment.globals.contains_key(word) => {
                run(self, word)?;
            }
            _ => {
                let had_view = self.interpreter.environment.view.window.clone();
                if self.run(input)? {
                    self.draw()?;
                    let is_old_view = had_view[0].is_some() && had_view == self.interpreter.environment.view.window;
                    if self.is_typed && self.sketch.is_some() && is_old_view {
                        console::say("this is the view that you set; `:view auto` frames each shape");
                    }
                }
            }
        }
        if was_timing && self.is_timing {
            say_time(start);
        }
        Ok(())
    }
}

fn say_time(start: Instant) {
    let seconds = start.elapsed().as_secs_f64();
    console::say(&if seconds < 1.0 { format!("took {:.1} ms", seconds * 1e3) } else { format!("took {seconds:.2} s") });
}

/// Carries out a command, given without its colon.
fn run(session: &mut Session, line: &str) -> Result<(), Error> {
    let (word, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let command = find(word).ok_or_else(|| {
        let help = match nearest(word, COMMANDS.iter().map(|command| command.name)) {
            _ if STATEMENT_WORDS.contains(&word) => format!("`{word}` is a statement: leave out the colon"),
            Some(name) => format!("did you mean `:{name}`?"),
            None => "`:help` lists the commands".to_owned(),
        };
        Diagnostic::error(format!("unknown command `:{}`", abbreviate(word))).help(help)
    })?;
    let argument = argument.trim();
    let fault = match (command.argument.chars().next(), argument.is_empty()) {
        (None, false) => "takes nothing after it",
        (Some('A'..='Z'), true) => "needs more after it",
        _ => return (command.run)(session, argument),
    };
    Err(Diagnostic::error(format!("`:{}` {fault}", command.name)).help(format!("write `{}`", command.usage())).into())
}

impl Command {
    pub fn usage(&self) -> String {
        format!(":{} {}", self.name, self.argument).trim_end().to_owned()
    }
}

fn explain(session: &mut Session, subject: &str) -> Result<(), Error> {
    let subject = subject.trim_end_matches(['(', ')']);
    if subject.is_empty() {
        console::print(&help::overview(COMMANDS.iter().map(|command| (command.usage(), command.text.to_owned()))));
        return Ok(());
    }
    let command = find(subject.trim_start_matches(':'));
    let command = command.filter(|command| subject.starts_with(':') || command.name == subject);
    help::show(session, subject, command.map(|command| format!("{}\n  {}.", command.usage(), command.text)))
}

fn names(session: &mut Session, _: &str) -> Result<(), Error> {
    let mut globals: Vec<_> = session.interpreter.environment.globals.iter().collect();
    globals.sort_by_key(|(_, binding)| binding.span);
    let rows = globals.into_iter().filter_map(|(name, binding)| {
        let value = binding.value.as_ref()?;
        Some((editor::call_of(name, value).unwrap_or_else(|| name.to_string()), value.kind()))
    });
    match help::table(rows) {
        table if table.is_empty() => console::say("nothing is defined yet; try `let a = 1`"),
        table => console::print(&table),
    }
    Ok(())
}

fn kind(session: &mut Session, expression: &str) -> Result<(), Error> {
    let value = session.interpreter.attempt(None, |lowerer| operand(lowerer, ":type", expression))?.value;
    console::print(&match &value {
        Value::Function(Function::Closure(closure)) => format!("{}: {}", value.kind(), closure.signature()),
        Value::Function(Function::Builtin(builtin)) => format!("{}: {}", value.kind(), builtin.signature),
        _ => value.kind(),
    });
    Ok(())
}

fn dag(session: &mut Session, expression: &str) -> Result<(), Error> {
    let text = match expression {
        "" => session.staged()?.dag(None, false),
        _ => session.interpreter.dag(Some(expression), false),
    };
    console::print(text?.trim_end());
    Ok(())
}

fn digits(session: &mut Session, count: &str) -> Result<(), Error> {
    let digits = &mut session.interpreter.overrides.digits;
    if count.is_empty() {
        console::print(&digits.unwrap_or(PRINTED_DIGITS).to_string());
        return Ok(());
    }
    *digits = Some(count.parse().ok().filter(|count| (1..=limits::DIGITS).contains(count)).ok_or_else(|| {
        let (count, limit) = (abbreviate(count), limits::DIGITS);
        Diagnostic::error(format!("`{count}` is not a whole number from 1 to the limit on digits, {limit}"))
            .help("write `:digits 50`")
    })?);
    Ok(())
}

fn time(session: &mut Session, input: &str) -> Result<(), Error> {
    if matches!(input, "" | "on" | "off") {
        session.is_timing = input == "on" || input.is_empty() && !session.is_timing;
        console::say(if session.is_timing { "timing is on" } else { "timing is off" });
        return Ok(());
    }
    if input.strip_prefix(':').and_then(|rest| find(rest.split(' ').next()?)).is_some_and(|inner| inner.name == "time")
    {
        return Err(Diagnostic::error("`:time` cannot time itself").help("write `:time` once").into());
    }
    let start = Instant::now();
    let was_timing = std::mem::take(&mut session.is_timing);
    session.submit(&Script::named(":time", input))?;
    session.is_timing = was_timing;
    if !was_timing {
        say_time(start);
    }
    Ok(())
}

fn render(session: &mut Session, argument: &str) -> Result<(), Error> {
    match argument.rsplit_once(' ').filter(|(_, size)| size.parse::<Size>().is_ok()) {
        Some((file, size)) => session.render(&path(file.trim_end().trim_end_matches(" --size")), Some(size)),
        None => session.render(&path(argument), None),
    }
}

fn clear(session: &mut Session, _: &str) -> Result<(), Error> {
    session.forget_view();
    session.sketch = None;
    session.interpreter.environment.shown.clear();
    session.transcript.remove(Kind::Show);
    Ok(())
}

fn load(session: &mut Session, file: &str) -> Result<(), Error> {
    let path = Some(path(file)).filter(|path| path.exists()).unwrap_or_else(|| script_path(file));
    let script = Script::open(&path)?;
    // A script brings its own picture, which loading it again after an edit should not lay over the old one.
    if super::transcript::Transcript::entries(&script).iter().any(|entry| entry.kind == Kind::Show) {
        // Saving over an earlier script would now drop its `show`s.
        if !session.interpreter.environment.shown.is_empty() {
            session.own_files.clear();
        }
        clear(session, "")?;
    }
    let has_picture = session.run(&script)?;
    session.own_files.insert(resolve(&path), script.text.into());
    match if has_picture { session.draw() } else { Ok(()) } {
        Err(error) if error.is_interrupted() => console::say("loaded, but not drawn"),
        outcome => outcome?,
    }
    Ok(())
}

fn save(session: &mut Session, file: &str) -> Result<(), Error> {
    let path = script_path(file);
    let has_content = path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    let (fault, remedy) = match session.own_files.get(&resolve(&path)) {
        _ if !has_content => return save_over(session, file),
        Some(known) if Script::open(&path).is_ok_and(|script| *script.text == **known) => {
            return save_over(session, file);
        }
        Some(_) => ("has changed since frac read or wrote it", "`:load` it again, choose another name"),
        None => ("exists already", "choose another name"),
    };
    let error = Diagnostic::error(format!("`{}` {fault}", path.display()));
    Err(error.help(format!("{remedy}, or replace it with `:save! {file}`")).into())
}

fn save_over(session: &mut Session, file: &str) -> Result<(), Error> {
    let path = script_path(file);
    if session.interpreter.environment.files.named.iter().any(|input| is_same_file(input, &path)) {
        let error = Diagnostic::error(format!("the script reads `{}`, so it cannot take its place", path.display()));
        return Err(error.help("choose another name").into());
    }
    let shows_sketch = session.sketch.is_some() && session.interpreter.environment.shown.is_empty();
    let script = stamped(&session.replay(path.parent().unwrap_or(Path::new("")), shows_sketch));
    AtomicFile::replace(&path, &script)?;
    session.own_files.insert(resolve(&path), script.into());
    console::say(&format!("wrote {}", path.display()));
    Ok(())
}

/// The script under a line that names this release, in place of those of the saved scripts that went into it.
fn stamped(script: &str) -> String {
    const STAMP: &str = "# Saved by frac ";
    let mut lines = script.split_inclusive('\n').filter(|line| !line.starts_with(STAMP)).peekable();
    // `#!` works only on the first line.
    let launcher = lines.next_if(|line| line.starts_with("#!")).unwrap_or_default();
    format!("{launcher}{STAMP}{}\n{}", env!("CARGO_PKG_VERSION"), lines.collect::<String>())
}

fn reset(session: &mut Session, _: &str) -> Result<(), Error> {
    *session = Session::new(session.is_typed);
    Ok(())
}

fn quit(session: &mut Session, _: &str) -> Result<(), Error> {
    session.has_quit = true;
    Ok(())
}

/// A path as people type it: with or without quotes, and perhaps from `~`.
pub(super) fn path(text: &str) -> PathBuf {
    let text = text.trim_matches(['"', '\'']);
    text.strip_prefix("~/").and_then(|rest| Some(std::env::home_dir()?.join(rest))).unwrap_or_else(|| text.into())
}

/// The path, with `.frac` if it has no extension and names nothing yet.
fn script_path(text: &str) -> PathBuf {
    let path = path(text);
    if path.extension().is_none() && !path.exists() { path.with_extension("frac") } else { path }
}
