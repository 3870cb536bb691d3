//! Input that is not typed: no prompts, and each statement runs as soon as it is complete.

use std::io::{BufRead, Read};

use super::{Repl, is_command};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::front::terminal::{console, report};
use crate::language::interpreter::{Error, Script};
use crate::language::lower::{check_source_size, decode_script};
use crate::syntax::tokens::{TokenKind, tokens};
use crate::syntax::{is_unfinished, starts_statement};

/// Runs everything in `reader`, and returns whether there was no error.
pub(super) fn run(repl: &mut Repl, mut reader: impl BufRead) -> Result<bool, Error> {
    let mut pipe = Pipe { repl, pending: String::new(), line: 0, first_line: 0, depth: 0, is_sound: true };
    while !pipe.repl.session.has_quit {
        if console::is_closed() {
            return Ok(pipe.is_sound);
        }
        let mut bytes = Vec::new();
        // UTF-16 cannot be cut at a byte, so it is read whole.
        let is_wide = pipe.line == 0 && matches!(reader.fill_buf(), Ok([0xff, 0xfe, ..] | [0xfe, 0xff, ..]));
        let mut bounded = reader.by_ref().take(limits::SOURCE_BYTES as u64 + 1);
        let read = if is_wide { bounded.read_to_end(&mut bytes) } else { bounded.read_until(b'\n', &mut bytes) };
        if read.map_err(|error| Diagnostic::error(format!("cannot read standard input: {error}")))? == 0 {
            break;
        }
        check_source_size("<stdin>", pipe.pending.len() + bytes.len())?;
        match decode_script(&format!("<line {}>", pipe.line + 1), &bytes) {
            Ok(text) => {
                text.replace("\r\n", "\n").split_terminator(['\n', '\r']).try_for_each(|line| pipe.take(line))?
            }
            Err(error) => {
                pipe.line += 1;
                pipe.fail(error.into())?;
            }
        }
    }
    // What is left is unfinished, and the parser says what it lacks.
    pipe.flush()?;
    Ok(pipe.is_sound)
}

struct Pipe<'a> {
    repl: &'a mut Repl,
    /// The lines of an unfinished statement.
    pending: String,
    line: usize,
    first_line: usize,
    /// The brackets that are open in `pending`. Counting them saves reading a long block again at each line.
    depth: isize,
    is_sound: bool,
}

impl Pipe<'_> {
    fn take(&mut self, line: &str) -> Result<(), Error> {
        let line = line.trim_start_matches('\u{feff}');
        self.line += 1;
        if starts_statement(line) || is_command(line) && self.depth <= 0 {
            self.flush()?;
        }
        if self.pending.is_empty() {
            self.first_line = self.line;
        }
        self.pending.extend([line, "\n"]);
        let mut is_hopeless = false;
        for token in tokens(line) {
            self.depth += isize::from(token.kind == TokenKind::Open) - isize::from(token.kind == TokenKind::Close);
            is_hopeless |= token.kind == TokenKind::Invalid;
        }
        let is_complete = is_command(&self.pending) || is_hopeless || self.depth <= 0 && !is_unfinished(&self.pending);
        if is_complete { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<(), Error> {
        let text = std::mem::take(&mut self.pending);
        self.depth = 0;
        if text.trim().is_empty() || self.repl.session.has_quit {
            return Ok(());
        }
        let input = Script::named(&format!("<line {}>", self.first_line), text.trim_end());
        self.repl.submit(input).or_else(|error| self.fail(error))
    }

    /// Reports an error. Only an interruption ends the run.
    fn fail(&mut self, error: Error) -> Result<(), Error> {
        if error.is_interrupted() {
            return Err(error);
        }
        report::error(&error);
        self.is_sound = false;
        Ok(())
    }
}
