//! Values and errors, between the library's types and the package's Python classes.

use frac::{Answer, Enclosure, Severity};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBool, PyList, PyString, PyTuple};

use crate::Object;

/// A class or a constant of the package.
fn own<'py>(py: Python<'py>, name: &str) -> PyResult<Object<'py>> {
    static PACKAGE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    PACKAGE.get_or_try_init(py, || py.import("frac").map(Bound::unbind))?.bind(py).getattr(name)
}

pub fn answer_into<'py>(py: Python<'py>, answer: &Answer) -> PyResult<Object<'py>> {
    py.check_signals()?;
    let each = |items: &[Answer]| items.iter().map(|item| answer_into(py, item)).collect::<PyResult<Vec<_>>>();
    Ok(match answer {
        Answer::Number(Enclosure { lo, hi, exact, defined, .. }) => {
            own(py, "Number")?.call1((lo, hi, exact, defined))?
        }
        Answer::Undefined => own(py, "UNDEFINED")?,
        Answer::Complex(parts) => {
            own(py, "Complex")?.call1((answer_into(py, &parts[0])?, answer_into(py, &parts[1])?, answer.to_string()))?
        }
        Answer::Tuple(items) => PyTuple::new(py, each(items)?)?.into_any(),
        Answer::List(items) => PyList::new(py, each(items)?)?.into_any(),
        Answer::Truth(Some(truth)) => PyBool::new(py, *truth).to_owned().into_any(),
        Answer::Truth(None) => own(py, "UNKNOWN")?,
        Answer::Text(text) => PyString::new(py, text).into_any(),
        other => own(py, "Description")?.call1((other.to_string(),))?,
    })
}

/// Reads what `_encode.py` makes, which is no deeper than that allows. Its leaves are booleans and marked strings.
pub fn answer_from(value: &Object) -> PyResult<Answer> {
    let each = || value.try_iter()?.map(|item| answer_from(&item?)).collect::<PyResult<Vec<_>>>();
    if value.is_instance_of::<PyList>() {
        return each().map(Answer::List);
    }
    if value.is_instance_of::<PyTuple>() {
        return each().map(Answer::Tuple);
    }
    if value.is_instance_of::<PyBool>() {
        return Ok(Answer::Truth(Some(value.is_truthy()?)));
    }
    let text = value.cast::<PyString>()?.to_str()?;
    let real = |text: &str| {
        Answer::Number(match text.split_once("..") {
            Some((lo, hi)) => Enclosure::between(lo.into(), hi.into()),
            None => Enclosure::exactly(text.into()),
        })
    };
    Ok(match (text.strip_prefix('"'), text.split_once(',')) {
        (Some(text), _) => Answer::Text(text.into()),
        (None, Some((re, im))) => Answer::Complex(Box::new([real(re), real(im)])),
        (None, None) => real(text),
    })
}

/// A `frac.Error`, with the place of the first mistake.
pub fn error(py: Python, error: &frac::Error) -> PyErr {
    let Some(first) = error.problems().into_iter().find(|problem| problem.severity == Severity::Error) else {
        return plain_error(py, &error.to_string());
    };
    let place = first.places.first();
    let (line, column, file) = (place.map(|at| at.line), place.map(|at| at.column), place.map(|at| at.script.clone()));
    raise(
        own(py, "Error")
            .and_then(|class| class.call1((first.message, error.report().trim_end(), line, column, file, first.help))),
    )
}

pub fn plain_error(py: Python, message: &str) -> PyErr {
    raise(own(py, "Error").and_then(|class| class.call1((message,))))
}

fn raise(exception: PyResult<Object>) -> PyErr {
    exception.map_or_else(|failure| failure, PyErr::from_value)
}
