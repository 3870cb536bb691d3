//! All that the REPL remembers, and how it runs statements and expressions.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Instant;

use super::picture::Zoom;
use super::transcript::{Kind, Transcript};
use super::{commands, is_command, values};
use crate::interpreter::{Error, Interpreter, Script};
use crate::lower::{Answer, Operand, Role, Value};
use crate::terminal::console;

#[derive(Clone, Default)]
pub(super) struct Session {
    pub interpreter: Interpreter,
    pub transcript: Transcript,
    /// A shape that was typed by itself. Until the next `show`, it is the picture, in place of the layers.
    pub sketch: Option<Operand>,
    /// Where `:zoom` has gone, in place of the view.
    pub zoom: Option<Zoom>,
    /// The scripts that were loaded or saved, which `:save` may replace without being told to.
    pub own_files: Vec<PathBuf>,
    pub is_timing: bool,
    /// Whether a person types the input, so that values are laid out for reading.
    pub is_typed: bool,
    pub has_quit: bool,
}

impl Session {
    pub fn new(is_typed: bool) -> Self {
        Self { is_typed, ..Self::default() }
    }

    /// Carries out a command or runs code. After an error the session is in no particular state, and is to be dropped.
    pub fn submit(&mut self, input: &Script) -> Result<(), Error> {
        let (start, was_timing) = (Instant::now(), self.is_timing);
        self.interpreter.environment.tails.start_input();
        match input.text.trim() {
            text if is_command(text) => commands::run(self, &text[1..])?,
            // What people try first in any REPL.
            word @ ("help" | "?" | "quit" | "exit") if !self.interpreter.environment.globals.contains_key(word) => {
                commands::run(self, word)?;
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

    /// Runs code and prints its values. Returns whether the picture has changed.
    pub fn run(&mut self, script: &Script) -> Result<bool, Error> {
        let mut values = self.interpreter.run_as(Role::Interactive, script, Some(&mut console::print))?.into_iter();
        let mut has_changed = false;
        for mut entry in Transcript::entries(script) {
            match entry.kind {
                Kind::Value => {
                    let operand = values.next().expect("each expression has a value");
                    let is_shape = self.is_shape(&operand)?;
                    if !is_shape || !io::stdout().is_terminal() || matches!(operand.value, Value::Object(_)) {
                        let answer = self.interpreter.answer(&operand)?;
                        self.print(&answer);
                    }
                    if is_shape {
                        (entry.kind, self.sketch, self.zoom, has_changed) = (Kind::Shape, Some(operand), None, true);
                    }
                }
                Kind::Show => {
                    if self.sketch.take().is_some() {
                        self.zoom = None;
                    }
                    has_changed = true;
                }
                Kind::View => (self.zoom, has_changed) = (None, true),
                Kind::Shape | Kind::Other => {}
            }
            self.transcript.push(entry);
        }
        Ok(has_changed && self.has_picture())
    }

    fn is_shape(&mut self, operand: &Operand) -> Result<bool, Error> {
        match &operand.value {
            Value::Shape(shape) => Ok(shape.node.dimension() > 0),
            // An object that cannot be drawn, such as a system that does not contract, can still be described.
            Value::Object(_) => self.interpreter.attempt(None, |lowerer| Ok(lowerer.shape(operand).is_ok())),
            _ => Ok(false),
        }
    }

    fn print(&self, answer: &Answer) {
        console::print(&if self.is_typed { values::laid_out(answer) } else { answer.to_string() });
    }
}

pub(super) fn say_time(start: Instant) {
    let seconds = start.elapsed().as_secs_f64();
    console::say(&if seconds < 1.0 { format!("took {:.1} ms", seconds * 1e3) } else { format!("took {seconds:.2} s") });
}
