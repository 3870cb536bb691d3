//! `ifs`, `automaton` and `lang`: each is both a language of maps and the attractor of that language.
//!
//! `blocks` lowers the first two and `language` the third, to a `machine`: states, and transitions that carry
//! `letters`. That finds the dimension of each state, and builds the attractor. `layers` draws it, and `copies`
//! prepares the shapes within it.

mod blocks;
mod builtins;
mod chaos;
mod copies;
mod language;
mod layers;
mod letters;
mod machine;
mod projection;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::ifs::Error::{Coefficient, NotBarycentric, Sizes};
use crate::families::ifs::{self, Attractor, Condensation, ExactAffine};
use crate::graph::dag::{Node, Set};
use crate::language::lower::values::{AffineMap, Context, Named, Object, Operand, Result, Shape, Shown, Value};
use crate::math::num::Interval;
use crate::syntax::ast::Name;
pub(crate) use blocks::{automaton, ifs};
pub(crate) use builtins::TABLE;
use copies::{condensation, unbounded, union_of_images, written_out};
pub(crate) use language::lang;
use letters::Words;
use machine::{MapAutomaton, attractor_object};
pub(crate) use projection::Projection;

/// An attractor as a value of the language.
pub(crate) struct AttractorObject {
    pub attractor: Attractor,
    /// Where each transition of its graph is written.
    places: Arc<[Span]>,
    origin: Origin,
    /// The attractors of other states, once asked for, so that each is one node.
    states: Mutex<FxHashMap<usize, Value>>,
    /// The same set as a union of shapes, if it is an approximation with few enough of them.
    written: Option<Shape>,
}

enum Origin {
    Ifs(Arc<MapAutomaton>),
    /// With its starts.
    Automaton(Arc<MapAutomaton>, Vec<usize>),
    Lang(Words),
    Projection(Projection),
    /// An image, or the work of another family: it has no language.
    Other,
}

impl AttractorObject {
    /// An attractor that has no language. `places` may say where each transition of its graph is written.
    pub fn new(attractor: Attractor, places: Arc<[Span]>) -> Self {
        Self::with_origin(attractor, places, Origin::Other)
    }

    pub fn of_projection(attractor: Attractor, projection: Projection) -> Self {
        Self::with_origin(attractor, [].into(), Origin::Projection(projection))
    }

    /// The view of an interpolant's graph that it is, if it is one.
    pub fn projection(&self) -> Option<&Projection> {
        if let Origin::Projection(projection) = &self.origin { Some(projection) } else { None }
    }

    fn with_origin(attractor: Attractor, places: Arc<[Span]>, origin: Origin) -> Self {
        Self { attractor, places, origin, states: Mutex::default(), written: None }
    }

    /// Another attractor of the same graph.
    pub fn derived(&self, attractor: Attractor) -> Self {
        Self::new(attractor, self.places.clone())
    }

    /// Its approximation by copies of `primitive`.
    fn approximation(&self, context: &mut dyn Context, depth: usize, primitive: &Operand, span: Span) -> Result<Value> {
        let condensation = condensation(context, primitive, self.dimension().min(3))?;
        let attractor = self.attractor.approximation(depth, &condensation).map_err(|error| self.error(&error, span))?;
        let written = written_out(context, &attractor, &condensation, span)?;
        match (condensation.bounds.iter().all(|side| side.is_bounded()), written) {
            (true, written) => Ok(Value::object(Self { written, ..self.derived(attractor) })),
            (false, Some(union)) => Ok(Value::Shape(union)),
            (false, None) => Err(unbounded("the primitive", condensation.bounds.len(), primitive.span)),
        }
    }

    /// The diagnostic for an error that shows where the attractor is used, at `span`.
    pub fn error(&self, error: &ifs::Error, span: Span) -> Diagnostic {
        locate(error, &self.places, span)
    }

    /// The certified set, unless it is empty.
    pub fn set(&self, span: Span) -> Result<Option<Arc<dyn Set>>> {
        self.attractor.set().map_err(|error| self.error(&error, span))
    }

    /// Its language, unless it is an image.
    fn words(&self, span: Span) -> Result<Words> {
        match &self.origin {
            Origin::Ifs(machine) => machine.words(&[0], span, self.attractor.cancel()),
            Origin::Automaton(machine, starts) => machine.words(starts, span, self.attractor.cancel()),
            Origin::Lang(words) => Ok(words.clone()),
            Origin::Projection(_) | Origin::Other => Err(Diagnostic::error("this attractor has no language")
                .at(span)
                .help("only an `ifs`, an `automaton` and a `lang` have one; their images do not")),
        }
    }

    fn warn_if_empty(&self, context: &mut dyn Context, span: Span) {
        if self.attractor.is_empty() {
            let reason = match self.words(span) {
                Ok(words) if words.language.states().is_empty() => "its language has no words",
                _ => "its language is finite",
            };
            let help =
                "an attractor's points are the limits of ever longer words, so the language needs a `*` or a cycle";
            context.warn(Diagnostic::warning(format!("this attractor is empty: {reason}")).at(span).help(help));
        }
    }
}

/// Points at the transitions that an error blames, or else at `span`.
fn locate(error: &ifs::Error, places: &[Span], span: Span) -> Diagnostic {
    let mut blamed: Vec<Span> =
        error.transitions().iter().filter_map(|&number| places.get(number).copied()).take(64).collect();
    blamed.sort_unstable();
    blamed.dedup();
    let remark = if matches!(error, ifs::Error::Cycle { .. }) { "on the cycle" } else { "this map" };
    let mut diagnostic = Diagnostic::error(error.to_string()).maybe_help(error.help());
    for &place in blamed.iter().take(4) {
        diagnostic = diagnostic.label(place, remark);
    }
    match blamed.first() {
        // The other errors show at the definition.
        Some(&first)
            if !span.contains(first) && !matches!(error, Sizes { .. } | NotBarycentric { .. } | Coefficient { .. }) =>
        {
            diagnostic.label(span, "needed here")
        }
        _ => diagnostic.or_at(span),
    }
}

impl From<&AffineMap> for ExactAffine {
    fn from(map: &AffineMap) -> Self {
        Self { matrix: map.matrix.clone(), offset: map.offset.clone() }
    }
}

impl Object for AttractorObject {
    fn kind(&self) -> &'static str {
        match self.origin {
            Origin::Ifs(_) => "an ifs",
            Origin::Automaton(..) => "an automaton",
            Origin::Lang(_) => "a lang",
            Origin::Projection(_) | Origin::Other => "an attractor",
        }
    }

    fn describe(&self) -> String {
        let size = match &self.origin {
            Origin::Ifs(machine) => format!(" of {}", count(machine.transitions.len(), "map")),
            Origin::Automaton(machine, _) => format!(" of {}", count(machine.states.len(), "state")),
            Origin::Lang(words) => format!(" of {}", count(words.language.states().len(), "state")),
            Origin::Projection(_) | Origin::Other => String::new(),
        };
        format!("{}{size} in {}D", self.kind(), self.attractor.ambient_dimension())
    }

    fn dimension(&self) -> usize {
        self.attractor.ambient_dimension()
    }

    fn shape(&self, context: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        self.warn_if_empty(context, span);
        if self.written.is_some() {
            return Ok(self.written.clone());
        }
        self.attractor.shape().map(|node| Some(Shape::new(node))).map_err(|error| self.error(&error, span))
    }

    fn member(&self, context: &mut dyn Context, name: &Name) -> Result<Option<Value>> {
        match &self.origin {
            Origin::Ifs(machine) => {
                Ok(machine.entries.iter().find(|entry| entry.name == name.text).map(|entry| entry.value.clone()))
            }
            Origin::Automaton(machine, _) => {
                let Some(state) = machine.states.iter().position(|state| state.name == name.text) else {
                    return Ok(None);
                };
                let mut states = self.states.lock().unwrap_or_else(PoisonError::into_inner);
                if let std::collections::hash_map::Entry::Vacant(entry) = states.entry(state) {
                    let origin = Origin::Automaton(machine.clone(), vec![state]);
                    entry.insert(Value::object(attractor_object(context, machine, &[state], origin, name.span)?));
                }
                Ok(states.get(&state).cloned())
            }
            _ => Ok(None),
        }
    }

    fn members(&self) -> Vec<String> {
        match &self.origin {
            Origin::Ifs(machine) => machine.entries.iter().map(|entry| entry.name.to_string()).collect(),
            Origin::Automaton(machine, _) => machine.states.iter().map(|state| state.name.to_string()).collect(),
            _ => Vec::new(),
        }
    }

    fn call(&self, _: &mut dyn Context, arguments: &[Operand], span: Span) -> Result<Option<Value>> {
        // With more than three coordinates it is no shape, but it still has points and slices.
        if self.dimension() <= 3 {
            return Ok(None);
        }
        let point = arguments.iter().map(Operand::point).collect::<Result<Vec<_>>>()?.concat();
        if point.len() != self.dimension() {
            let message = format!("this attractor has {} coordinates, but is given {}", self.dimension(), point.len());
            return Err(Diagnostic::error(message).at(span));
        }
        let set = self.set(span)?;
        Ok(Some(Value::condition(set.map_or(Node::truth(false), |set| Node::member(set, &point)))))
    }

    fn image(&self, context: &mut dyn Context, map: &AffineMap, span: Span) -> Result<Option<Value>> {
        let (dimension, is_square) = (self.dimension(), map.inputs() == map.outputs());
        // A map that depends on a series' index moves the shape like any other, and so does one of a larger space.
        if !map.entries().all(Node::is_closed) || (is_square && map.inputs() > dimension && map.inputs() <= 3) {
            return Ok(None);
        }
        let map = if is_square && dimension <= 3 { map.extend(dimension) } else { map.clone() };
        if map.inputs() != dimension {
            let message =
                format!("this map takes {}, but the attractor has {dimension}", count(map.inputs(), "coordinate"));
            return Err(Diagnostic::error(message).at(span).help("a matrix needs one column for each coordinate"));
        }
        map.entries().for_each(|entry| context.assume(entry));
        let image = self.attractor.transformed(&(&map).into()).map_err(|error| self.error(&error, span))?;
        let written = match &self.written {
            Some(Shape { node, distance }) if is_square => {
                let whole = Condensation {
                    shape: node.clone(),
                    distance: distance.clone(),
                    bounds: vec![Interval::ENTIRE; dimension],
                };
                union_of_images(context, vec![((&map).into(), whole)], span)?
            }
            _ => None,
        };
        Ok(Some(Value::object(Self { written, ..self.derived(image) })))
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        self.warn_if_empty(context, span);
        layers::layers(&self, context, options, span).map(Some)
    }

    fn graph(&self, dot: bool) -> Option<String> {
        self.words(Span::default()).ok().map(|words| words.print(dot))
    }
}
