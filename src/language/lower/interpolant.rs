//! An interpolant as a value: a function that also has a graph.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::attractors::AttractorObject;
use super::{Lowerer, Object, Operand, Result, Shape, Value};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::ifs::Attractor;
use crate::families::interpolation::Interpolant;
use crate::graph::dag::Node;

pub(crate) struct InterpolantObject {
    pub interpolant: Arc<Interpolant>,
    /// The projections asked for so far, by their axes, so that each is one node.
    projections: Mutex<FxHashMap<Vec<usize>, Value>>,
}

/// Some coordinates of an interpolant's graph, of which coordinate 0 is the argument.
pub(crate) struct Projection {
    interpolant: Arc<Interpolant>,
    axes: Vec<usize>,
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
        Ok(projections
            .entry(axes)
            .or_insert(Value::object(AttractorObject::of_projection(attractor, projection)))
            .clone())
    }
}

impl Projection {
    /// The box dimension, where Barnsley's formula gives it.
    pub fn dimension(&self) -> Option<Node> {
        self.interpolant.dimension()
    }

    /// For a plane view of a larger graph, the same with the last coordinate that it hides as a third.
    pub fn with_hidden_coordinate(&self) -> Option<Attractor> {
        let hidden = (0..=self.interpolant.width()).rfind(|axis| !self.axes.contains(axis))?;
        let [across, up] = self.axes[..] else { return None };
        self.interpolant.projection(&[across, up, hidden]).ok()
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

    fn shape(&self, _: &mut Lowerer, span: Span) -> Result<Option<Shape>> {
        let help = if self.interpolant.width() == 1 { "`graph(f)` or `y == f(x)`" } else { "`curve(f)` or `graph(f)`" };
        Err(Diagnostic::error("an interpolant is a function, not a shape").at(span).help(format!("write {help}")))
    }

    fn call(&self, _: &mut Lowerer, arguments: &[Operand], span: Span) -> Result<Option<Value>> {
        let [argument] = arguments else {
            return Err(Diagnostic::error(format!(
                "an interpolant takes 1 argument, but is given {}",
                arguments.len()
            ))
            .at(span));
        };
        let mut components = self.interpolant.at(&argument.number()?);
        Ok(Some(if components.len() == 1 { Value::Number(components.remove(0)) } else { Value::point(components) }))
    }
}
