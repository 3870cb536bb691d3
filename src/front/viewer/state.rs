//! What the runs of the script have given so far.

use std::path::Path;
use std::sync::{Arc, Condvar, Mutex};
use std::time::Duration;

use serde_json::{Value as Json, json};

use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Sources, printable, to_text};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::language::interpreter::{Error, Interpreter, Script};
use crate::language::lower::{Files, Parameter, Role};
use crate::math::num::{Direction, Rational};
use crate::output::render::{Scene, View};

/// Values for `param`s, by name.
pub(super) type Settings = Vec<(String, Rational)>;

/// Where the state is posted, for threads to wait on.
pub(super) struct Board {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Clone)]
pub(super) struct State {
    /// Counts finished runs.
    version: u64,
    file: String,
    /// Of the last run.
    error: Option<String>,
    pub good: Option<Arc<Good>>,
}

/// The last run that had no error.
pub(super) struct Good {
    version: u64,
    run: Arc<Run>,
    /// Its last repeat with other values for the `param`s. Frames come in pairs and in streams, and share it.
    variant: Mutex<Option<(Settings, Arc<Run>)>>,
}

/// One run of the script.
pub(super) struct Run {
    /// As it was before the run.
    base: Interpreter,
    script: Script,
    pub files: Files,
    pub scene: Option<Scene>,
    /// What it printed, and its warnings.
    pub output: String,
    pub assumptions: Vec<String>,
    parameters: Vec<Json>,
}

impl Board {
    pub fn new(file: &Path) -> Self {
        let file = printable(&file.file_name().unwrap_or_default().to_string_lossy());
        Self { state: Mutex::new(State { version: 0, file, error: None, good: None }), changed: Condvar::new() }
    }

    pub fn post(&self, outcome: Result<Run, Error>) {
        let error = outcome.as_ref().err().map(error_text);
        let mut state = self.state.lock().expect("nothing panics under this lock");
        (state.version, state.error) = (state.version + 1, error);
        if let Ok(run) = outcome {
            state.good = Some(Arc::new(Good { version: state.version, run: Arc::new(run), variant: Mutex::default() }));
        }
        self.changed.notify_all();
    }

    /// The state, once there has been a run and the version is not `known`, or else after `patience`.
    pub fn after(&self, known: u64, patience: Duration) -> State {
        let state = self.state.lock().expect("nothing panics under this lock");
        let waited = self.changed.wait_timeout_while(state, patience, |state| [0, known].contains(&state.version));
        waited.expect("nothing panics under this lock").0.clone()
    }
}

impl State {
    /// The `State` of `page/server.js`.
    pub fn to_json(&self) -> Json {
        let run = self.good.as_ref().map(|good| &good.run);
        json!({
            "version": self.version,
            "goodVersion": self.good.as_ref().map_or(0, |good| good.version),
            "file": self.file,
            "error": self.error,
            "output": run.map_or("", |run| &run.output),
            "parameters": run.map_or(&[][..], |run| &run.parameters),
            "view": run.and_then(|run| run.scene.as_ref()).map(|scene| view_json(&scene.view)),
            "deepestZoom": limits::ZOOM_DIGITS,
        })
    }
}

impl Good {
    /// The run with these values. It reads no file again, so it works while the script on disk is broken.
    pub fn with(&self, settings: &Settings, cancel: &Cancel) -> Result<Arc<Run>, Error> {
        let variant = || self.variant.lock().expect("nothing panics under this lock");
        if settings.is_empty() {
            return Ok(self.run.clone());
        }
        if let Some((_, run)) = variant().as_ref().filter(|(known, _)| known == settings) {
            return Ok(run.clone());
        }
        let mut base = self.run.base.clone();
        base.cancel = cancel.clone();
        base.environment.files = self.run.files.for_replay();
        settings.iter().try_for_each(|(name, value)| base.set(name, &value.to_string()))?;
        let run = Arc::new(Run::new(base, self.run.script.clone())?);
        *variant() = Some((settings.clone(), run.clone()));
        Ok(run)
    }
}

impl Run {
    pub fn new(base: Interpreter, script: Script) -> Result<Self, Error> {
        let (mut interpreter, mut output) = (base.clone(), String::new());
        let mut print = |line: &str| {
            if output.len() < limits::VIEWER_OUTPUT_BYTES {
                output.extend([&printable(line), "\n"]);
            }
        };
        interpreter.run_as(Role::Script, &script, Some(&mut print))?;
        if output.len() >= limits::VIEWER_OUTPUT_BYTES {
            output = output.chars().take(limits::VIEWER_OUTPUT_BYTES).collect();
            output += &format!("\n(cut at the limit on the viewer's output, {} bytes)\n", limits::VIEWER_OUTPUT_BYTES);
        }
        let scene = if interpreter.environment.shown.is_empty() { None } else { Some(interpreter.scene()?) };
        let Interpreter { environment, warnings, cancel, .. } = interpreter;
        Ok(Self {
            output: output + &diagnostics_text(&warnings, &environment.sources),
            assumptions: environment.describe_assumptions(&environment.drawn_nodes()),
            parameters: environment.parameters.iter().filter_map(|parameter| slider(parameter, &cancel)).collect(),
            files: environment.files,
            base,
            script,
            scene,
        })
    }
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

/// The `SentView` of `page/server.js`.
pub(super) fn view_json(view: &View) -> Json {
    let ranges = view.ranges().into_iter().map(|range| range.each_ref().map(Rational::to_string));
    let from = view.z.as_ref().map(|_| view.from.unwrap_or(crate::output::render::DEFAULT_FROM));
    let turn = view.turn.as_ref().map(|turn| {
        let [cos, sin, a, b] = [&turn.cos, &turn.sin, &turn.centre[0], &turn.centre[1]].map(Rational::to_string);
        json!({ "angle": turn.angle, "cos": cos, "sin": sin, "centre": [a, b] })
    });
    let ranges: Vec<_> = ranges.collect();
    json!({ "ranges": ranges, "from": from, "fitted": view.fitted, "freeAxis": view.free_axis, "turn": turn })
}

pub(super) fn error_text(error: &Error) -> String {
    diagnostics_text(&error.diagnostics, &error.sources)
}

fn diagnostics_text(diagnostics: &[Diagnostic], sources: &Sources) -> String {
    diagnostics.iter().map(|diagnostic| to_text(diagnostic, sources, false)).collect()
}
