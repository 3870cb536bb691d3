//! A run of a script, and its repeats with other values for the `param`s.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use serde_json::{Value as Json, json};

use super::written::WrittenView;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, printable, to_text};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::language::interpreter::{Error, Interpreter, Script};
use crate::language::lower::{Parameter, Role};
use crate::math::num::{Direction, Rational};
use crate::output::render::{DEFAULT_FROM, Scene};

/// Values for `param`s, by name.
pub(super) type Settings = Vec<(String, Rational)>;

/// A script that has run without an error.
pub(crate) struct Live {
    /// As it was before the run.
    base: Interpreter,
    script: Script,
    written: WrittenView,
    run: Arc<Run>,
    /// The last repeat. Frames come in pairs and in streams, and share it.
    variant: Mutex<Option<(Settings, Arc<Run>)>>,
}

pub(super) struct Run {
    /// As the run left it.
    pub interpreter: Interpreter,
    scene: Option<Scene>,
    /// What it printed, and its warnings.
    output: String,
    parameters: Vec<Json>,
}

impl Live {
    pub fn new(base: Interpreter, script: Script) -> Result<Self, Error> {
        let (run, written) = (Arc::new(Run::new(base.clone(), &script)?), WrittenView::of(&script)?);
        Ok(Self { base, script, written, run, variant: Mutex::default() })
    }

    /// The files that it read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.run.interpreter.environment.files.paths.clone()
    }

    /// The page's `Run`.
    pub fn to_json(&self) -> Json {
        self.describe(&self.run)
    }

    pub(super) fn describe(&self, run: &Run) -> Json {
        json!({
            "output": run.output,
            "parameters": run.parameters,
            "view": run.scene.as_ref().map(|scene| self.view_json(scene)),
            "notice": self.written.notice,
            "deepestZoom": limits::ZOOM_DIGITS,
        })
    }

    /// The page's `SentView`.
    fn view_json(&self, Scene { view, .. }: &Scene) -> Json {
        let ranges: Vec<_> = view.ranges().iter().map(|range| range.each_ref().map(Rational::to_string)).collect();
        let turn = view.turn.as_ref().map(|turn| {
            let [cos, sin, a, b] = [&turn.cos, &turn.sin, &turn.centre[0], &turn.centre[1]].map(Rational::to_string);
            json!({ "cos": cos, "sin": sin, "centre": [a, b] })
        });
        json!({
            "ranges": ranges,
            "from": view.z.as_ref().map(|_| view.from.unwrap_or(DEFAULT_FROM)),
            "fitted": view.fitted,
            "freeAxis": view.free_axis,
            "turn": turn,
            "hasAxes": view.axes,
            "placing": self.written.placing,
            "others": self.written.others,
        })
    }

    /// The run with these values. It reads no file again, so it works while the script on disk is broken.
    pub(super) fn with(&self, settings: &Settings, cancel: &Cancel) -> Result<Arc<Run>, Error> {
        let variant = || self.variant.lock().expect("nothing panics under this lock");
        if settings.is_empty() {
            return Ok(self.run.clone());
        }
        if let Some((_, run)) = variant().as_ref().filter(|(known, _)| known == settings) {
            return Ok(run.clone());
        }
        let mut base = self.base.clone();
        base.cancel = cancel.clone();
        base.environment.files = self.run.interpreter.environment.files.for_replay();
        settings.iter().try_for_each(|(name, value)| base.set(name, &spelled(value)))?;
        let run = Arc::new(Run::new(base, &self.script)?);
        *variant() = Some((settings.clone(), run.clone()));
        Ok(run)
    }
}

impl Run {
    fn new(mut interpreter: Interpreter, script: &Script) -> Result<Self, Error> {
        let mut output = String::new();
        let mut print = |line: &str| {
            if output.len() < limits::VIEWER_OUTPUT_BYTES {
                output.extend([&printable(line), "\n"]);
            }
        };
        interpreter.run_as(Role::Script, script, Some(&mut print))?;
        if output.len() >= limits::VIEWER_OUTPUT_BYTES {
            output = output.chars().take(limits::VIEWER_OUTPUT_BYTES).collect();
            output += &format!("\n(cut at the limit on the viewer's output, {} bytes)\n", limits::VIEWER_OUTPUT_BYTES);
        }
        let scene = if interpreter.environment.shown.is_empty() { None } else { Some(interpreter.scene()?) };
        let Interpreter { environment, warnings, cancel, .. } = &mut interpreter;
        output.extend(warnings.drain(..).map(|warning| to_text(&warning, &environment.sources, false)));
        let parameters = environment.parameters.iter().filter_map(|parameter| slider(parameter, cancel)).collect();
        Ok(Self { interpreter, scene, output, parameters })
    }

    pub fn scene(&self) -> Result<&Scene, Error> {
        self.scene.as_ref().ok_or_else(|| Diagnostic::error("there is nothing to draw").into())
    }
}

/// A number as people write it in a script.
pub(super) fn spelled(number: &Rational) -> String {
    number.to_exact_decimal().unwrap_or_else(|| number.to_string())
}

/// A real `param`, for its slider.
fn slider(parameter: &Parameter, cancel: &Cancel) -> Option<Json> {
    const DIGITS: usize = 12;
    let text = |number: &Node| {
        let precise = crate::graph::eval::number_to_digits(number, DIGITS, cancel).ok()?;
        let near = || Rational::parse_decimal(&precise.ends?.0?.to_decimal(DIGITS, Direction::Down)).ok();
        Some(precise.exact.or_else(near)?.to_string())
    };
    let range = parameter.range.as_ref().and_then(|[low, high]| Some([text(low)?, text(high)?]));
    Some(json!({ "name": &*parameter.name, "value": text(parameter.value.as_number()?)?, "range": range }))
}
