//! An interpolant as a value: a function that also has a graph.

mod builtins;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::attractors::{AttractorObject, Projection};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::interpolation::Interpolant;
use crate::language::lower::values::{Context, Object, Operand, Result, Shape, Value};
pub(crate) use builtins::TABLE;

pub(crate) struct InterpolantObject {
    pub interpolant: Arc<Interpolant>,
    /// The projections asked for so far, by their axes, so that each is one node.
    projections: Mutex<FxHashMap<Vec<usize>, Value>>,
}

impl InterpolantObject {
    pub fn new(interpolant: Interpolant) -> Self {
        Self { interpolant: Arc::new(interpolant), projections: Mutex::default() }
    }

    /// The attractor that these coordinates of the graph form.
    pub fn projection(&self, axes: Vec<usize>, span: Span) -> Result<Value> {
        let mut projections = self.projections.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = projections.get(&axes) {
            return Ok(known.clone());
        }
        let attractor = self.interpolant.projection(&axes);
        let attractor =
            attractor.map_err(|error| Diagnostic::error(error.to_string()).at(span).maybe_help(error.help()))?;
        let projection = Projection { interpolant: self.interpolant.clone(), axes: axes.clone() };
        let object = Value::object(AttractorObject::of_projection(attractor, projection));
        Ok(projections.entry(axes).or_insert(object).clone())
    }
}

impl Object for InterpolantObject {
    fn kind(&self) -> &'static str {
        "an interpolant"
    }

    fn describe(&self) -> String {
        let values = match self.interpolant.width() {
            1 => String::new(),
            width => format!(", with values of {width} components"),
        };
        format!("an interpolant of {}{values}", count(self.interpolant.points(), "point"))
    }

    fn shape(&self, _: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        let help = if self.interpolant.width() == 1 { "`graph(f)` or `y == f(x)`" } else { "`curve(f)` or `graph(f)`" };
        Err(Diagnostic::error("an interpolant is a function, not a shape").at(span).help(format!("write {help}")))
    }

    fn call(&self, _: &mut dyn Context, arguments: &[Operand], span: Span) -> Result<Option<Value>> {
        let [argument] = arguments else {
            let message = format!("an interpolant takes 1 argument, but is given {}", arguments.len());
            return Err(Diagnostic::error(message).at(span));
        };
        let mut components = self.interpolant.at(&argument.number()?);
        Ok(Some(if components.len() == 1 { Value::Number(components.remove(0)) } else { Value::point(components) }))
    }
}
