//! `frac._native`: the library, as the Python files of the package use it.
//!
//! A [`State`] never changes. Each request runs on a copy, on a `worker` thread, and gives the copy back beside its
//! result. So a failure or Ctrl-C loses nothing, and a picture can keep the state that drew it. `convert` carries values
//! and errors across.

mod convert;
mod worker;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use frac::{Cancel, Interpreter, RenderOptions, Rendered, Script};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use convert::{answer_from, answer_into};

type Object<'py> = Bound<'py, PyAny>;

/// An interpreter at one moment.
#[pyclass(frozen, module = "frac._native")]
struct State {
    interpreter: Interpreter,
    /// The handle for all the states that stem from one, since their values have clones of it. They take turns.
    cancel: Arc<Mutex<Cancel>>,
}

/// The state after a request, its result, its warnings, and whether it ended in time.
type Outcome<T> = PyResult<(State, T, Vec<String>, bool)>;

/// The text of a script, its name in messages, and the file that it counts as.
#[derive(FromPyObject)]
struct Source(String, String, PathBuf);

impl Source {
    fn script(self) -> Script {
        Script::named(&self.1, &self.0).beside(self.2)
    }
}

/// The fields of [`RenderOptions`].
#[derive(FromPyObject)]
struct Options {
    output: Option<PathBuf>,
    size: Option<String>,
    view: Option<String>,
    shape: Option<String>,
    style: Option<String>,
    refine: Option<u32>,
    threads: Option<usize>,
    mm: Option<f64>,
    animate: Option<String>,
    frames: Option<usize>,
    fps: Option<f64>,
    script: bool,
    mask: bool,
}

impl From<Options> for RenderOptions {
    fn from(given: Options) -> Self {
        let mut options = Self::default();
        (options.output, options.size, options.view, options.shape) =
            (given.output, given.size, given.view, given.shape);
        (options.style, options.refine, options.threads) = (given.style, given.refine, given.threads);
        (options.animate, options.frames, options.fps) = (given.animate, given.frames, given.fps);
        (options.millimetres, options.omits_script, options.omits_mask) = (given.mm, !given.script, !given.mask);
        options
    }
}

impl State {
    fn request<T: Send + 'static>(
        &self,
        py: Python,
        timeout: Option<f64>,
        work: impl FnOnce(&mut Interpreter) -> Result<T, frac::Error> + Send + 'static,
    ) -> Outcome<T> {
        let handle = || self.cancel.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut interpreter, cancel) = (self.interpreter.clone(), handle().clone());
        cancel.reset();
        timeout.inspect(|seconds| cancel.set_timeout(Duration::try_from_secs_f64(*seconds).unwrap_or(Duration::MAX)));
        interpreter.set_cancel_handle(cancel.clone());
        let job = move || work(&mut interpreter).map(|result| (interpreter, result));
        // Work that was left behind must stay cancelled, so later requests get another handle.
        let outcome = worker::run(py, &cancel, job, || *handle() = Cancel::default())?;
        let (mut interpreter, result) = outcome.map_err(|error| convert::error(py, &error))?;
        let (warnings, is_complete) = (interpreter.take_warnings(), !interpreter.is_timed_out());
        Ok((Self { interpreter, cancel: self.cancel.clone() }, result, warnings, is_complete))
    }
}

/// Puts the result of a request in Python's terms.
fn then<T, U>(outcome: Outcome<T>, convert: impl FnOnce(T) -> PyResult<U>) -> Outcome<U> {
    let (state, result, warnings, is_complete) = outcome?;
    Ok((state, convert(result)?, warnings, is_complete))
}

/// A drawing knows best whether it ended in time.
fn drawn<T>(outcome: Outcome<T>, facts: fn(&T) -> &Rendered) -> Outcome<T> {
    let (state, result, warnings, _) = outcome?;
    let is_complete = facts(&result).is_complete();
    Ok((state, result, warnings, is_complete))
}

fn facts<'py>(py: Python<'py>, facts: &Rendered) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("certified", facts.is_certified())?;
    fields.set_item("complete", facts.is_complete())?;
    fields.set_item("undecided", facts.undecided())?;
    fields.set_item("assumptions", facts.assumptions())?;
    Ok(fields)
}

/// Numbers in the machine's byte order, for NumPy to wrap.
fn array<'py, T: Copy, const SIZE: usize>(
    py: Python<'py>,
    numbers: &[T],
    bytes: impl Fn(T) -> [u8; SIZE],
) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, SIZE * numbers.len(), |buffer| {
        buffer.as_chunks_mut().0.iter_mut().zip(numbers).for_each(|(place, number)| *place = bytes(*number));
        Ok(())
    })
}

#[pymethods]
impl State {
    #[new]
    fn new() -> Self {
        Self { interpreter: Interpreter::new(), cancel: Arc::default() }
    }

    fn files<'py>(&self, py: Python<'py>) -> Vec<(OsString, Bound<'py, PyBytes>)> {
        self.interpreter.files().into_iter().map(|(path, bytes)| (path.into(), PyBytes::new(py, &bytes))).collect()
    }

    fn reusing(&self, files: Option<Vec<(PathBuf, Bound<PyBytes>)>>) -> Self {
        let mut interpreter = self.interpreter.clone();
        interpreter.reuse_files(
            files.map(|files| files.into_iter().map(|(path, bytes)| (path, bytes.as_bytes().into())).collect()),
        );
        Self { interpreter, cancel: self.cancel.clone() }
    }

    fn run(&self, py: Python, source: Source, timeout: Option<f64>) -> Outcome<Vec<String>> {
        self.request(py, timeout, |interpreter| interpreter.run(&source.script()))
    }

    fn interact<'py>(
        &self,
        py: Python<'py>,
        source: Source,
        timeout: Option<f64>,
    ) -> Outcome<(Vec<String>, Object<'py>, bool)> {
        then(self.request(py, timeout, |interpreter| interpreter.interact(&source.script())), |reply| {
            Ok((reply.lines, answer_into(py, &frac::Answer::List(reply.values))?, reply.has_picture))
        })
    }

    fn eval<'py>(
        &self,
        py: Python<'py>,
        expression: String,
        digits: usize,
        timeout: Option<f64>,
    ) -> Outcome<Object<'py>> {
        then(self.request(py, timeout, move |interpreter| interpreter.eval(&expression, digits)), |answer| {
            answer_into(py, &answer)
        })
    }

    fn define(&self, py: Python, name: String, value: &Object, timeout: Option<f64>) -> Outcome<()> {
        let value = answer_from(value)?;
        self.request(py, timeout, move |interpreter| interpreter.define(&name, &value))
    }

    fn set(&self, py: Python, name: String, expression: String, timeout: Option<f64>) -> Outcome<()> {
        self.request(py, timeout, move |interpreter| interpreter.set(&name, &expression))
    }

    fn parameters<'py>(
        &self,
        py: Python<'py>,
        timeout: Option<f64>,
    ) -> Outcome<Vec<(String, Object<'py>, Option<Object<'py>>)>> {
        let convert = |parameter: frac::Parameter| {
            let range = parameter.range.map(|ends| answer_into(py, &frac::Answer::Tuple(ends.into()))).transpose()?;
            Ok((parameter.name, answer_into(py, &parameter.value)?, range))
        };
        then(self.request(py, timeout, |interpreter| interpreter.parameters()), |all| {
            all.into_iter().map(convert).collect()
        })
    }

    /// The `param`s that were declared after `earlier`, which this state stems from.
    fn declared_since(&self, earlier: &Self) -> Vec<String> {
        self.interpreter.declared_since(&earlier.interpreter)
    }

    fn picture<'py>(&self, py: Python<'py>, options: Options, timeout: Option<f64>) -> Outcome<Bound<'py, PyDict>> {
        let outcome = self.request(py, timeout, |interpreter| interpreter.picture(&options.into()));
        then(drawn(outcome, |picture| &picture.facts), |picture| {
            let fields = facts(py, &picture.facts)?;
            fields.set_item("size", picture.facts.size())?;
            fields.set_item("rgba", PyBytes::new(py, &picture.rgba))?;
            fields.set_item("mask", PyBytes::new(py, &picture.mask))?;
            Ok(fields)
        })
    }

    fn values<'py>(&self, py: Python<'py>, options: Options, timeout: Option<f64>) -> Outcome<Bound<'py, PyBytes>> {
        let outcome = self.request(py, timeout, |interpreter| interpreter.values(&options.into()));
        then(outcome, |values| array(py, values.as_flattened(), f64::to_ne_bytes))
    }

    fn png(
        &self,
        py: Python,
        rgba: &[u8],
        width: u32,
        is_complete: bool,
        options: Options,
        timeout: Option<f64>,
    ) -> Outcome<Vec<u8>> {
        let rgba = rgba.to_vec();
        self.request(py, timeout, move |interpreter| interpreter.png(&rgba, width, is_complete, &options.into()))
    }

    fn mesh<'py>(&self, py: Python<'py>, options: Options, timeout: Option<f64>) -> Outcome<Bound<'py, PyDict>> {
        let outcome = self.request(py, timeout, |interpreter| interpreter.mesh(&options.into()));
        then(drawn(outcome, |mesh| &mesh.facts), |mesh| {
            let fields = facts(py, &mesh.facts)?;
            fields.set_item("vertices", array(py, mesh.vertices.as_flattened(), f32::to_ne_bytes)?)?;
            fields.set_item("triangles", array(py, mesh.triangles.as_flattened(), u32::to_ne_bytes)?)?;
            Ok(fields)
        })
    }

    fn save(&self, py: Python, options: Options, timeout: Option<f64>) -> Outcome<()> {
        let outcome = self.request(py, timeout, |interpreter| interpreter.render(&options.into()));
        then(drawn(outcome, |facts| facts), |_| Ok(()))
    }
}

/// The text of a script's file, in any encoding that the command reads.
#[pyfunction]
fn read_script(py: Python, path: PathBuf) -> PyResult<String> {
    let script = py.detach(|| Script::open(path)).map_err(|error| convert::error(py, &error))?;
    Ok(script.text().to_owned())
}

/// Runs the `frac` command, and returns its exit status.
#[pyfunction]
fn command_line(py: Python, words: Vec<OsString>) -> u8 {
    py.detach(|| {
        // As a Rust program ends after a panic.
        let status = std::panic::catch_unwind(|| frac::command_line(words)).unwrap_or(101);
        _ = std::io::stdout().flush();
        status
    })
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<State>()?;
    module.add_function(wrap_pyfunction!(read_script, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
