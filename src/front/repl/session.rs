//! All that the REPL remembers, and how it runs statements and expressions.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::Arc;

use super::transcript::{Kind, Transcript};
use super::values;
use crate::front::terminal::console;
use crate::graph::dag::Node;
use crate::language::interpreter::{Error, Interpreter, Script};
use crate::language::lower::{Answer, Operand, Role, Value};
use crate::math::num::Rational;

#[derive(Clone, Default)]
pub(super) struct Session {
    pub interpreter: Interpreter,
    pub transcript: Transcript,
    /// A shape that was typed by itself. Until the next `show`, it is the picture, in place of the layers.
    pub sketch: Option<Operand>,
    /// Where `:zoom` has gone, in place of the view.
    pub zoom: Option<Zoom>,
    /// The scripts that were loaded or saved, with their text then. `:save` may replace one that still has it.
    pub own_files: BTreeMap<PathBuf, Arc<str>>,
    pub is_timing: bool,
    /// Whether a person types the input, so that values are laid out for reading.
    pub is_typed: bool,
    pub has_quit: bool,
}

#[derive(Clone)]
pub(super) struct Zoom {
    /// Kept as it was written, so that a further zoom still closes in on a point such as `sqrt(2)`.
    pub centre: Vec<Node>,
    pub radii: Vec<Rational>,
    pub window: Vec<[Rational; 2]>,
}

impl Session {
    pub fn new(is_typed: bool) -> Self {
        Self { is_typed, ..Self::default() }
    }

    /// Runs code and prints its values. Returns whether the picture has changed.
    pub fn run(&mut self, script: &Script) -> Result<bool, Error> {
        let mut values = self.interpreter.run_as(Role::Interactive, script, Some(&mut console::print))?.into_iter();
        let mut has_changed = false;
        for mut entry in Transcript::entries(script) {
            match entry.kind {
                Kind::Value => {
                    let operand = values.next().expect("each expression has a value");
                    let is_shape = self.interpreter.is_shape(&operand)?;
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

    fn print(&self, answer: &Answer) {
        console::print(&if self.is_typed { values::laid_out(answer) } else { answer.to_string() });
    }
}
