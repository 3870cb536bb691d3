//! `ifs`, `automaton` and `lang`: each is both a language of maps and the attractor of that language.
//!
//! `blocks` lowers the first two and `language` the third, to a `machine`: states, and transitions that carry
//! `letters`. That finds the dimension of each state, and builds the attractor. `layers` draws it.

mod blocks;
mod language;
mod layers;
mod letters;
mod machine;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::interpolant::Projection;
use super::{AffineMap, Function, Lowerer, Named, Object, Operand, Result, Shape, Shown, Value};
use crate::dag::{Node, Set, postorder};
use crate::diagnostic::{Diagnostic, Span, count};
use crate::ifs::Error::{Coefficient, NotBarycentric, Sizes};
use crate::ifs::{self, Attractor, Condensation, ExactAffine};
use crate::num::Interval;
use crate::syntax::ast::Name;
use crate::{measure, series};
pub(super) use letters::{Words, too_large};
use machine::Machine;

/// Up to this many copies of a primitive are written out as their union.
const WRITTEN_COPIES: usize = 256;
/// In space more are, up to this many nodes in all: a mesh samples a formula some 50 times faster than a tree of pieces.
const WRITTEN_NODES_IN_SPACE: usize = 400_000;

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
    Ifs(Arc<Machine>),
    /// With its starts.
    Automaton(Arc<Machine>, Vec<usize>),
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
    pub(super) fn approximation(
        &self,
        lowerer: &mut Lowerer,
        depth: usize,
        primitive: &Operand,
        span: Span,
    ) -> Result<Value> {
        let condensation = lowerer.condensation(primitive, self.dimension().min(3))?;
        let attractor = self.attractor.approximation(depth, &condensation).map_err(|error| self.error(&error, span))?;
        let written = lowerer.written_out(&attractor, &condensation.shape, span)?;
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
    pub(super) fn words(&self, span: Span) -> Result<Words> {
        match &self.origin {
            Origin::Ifs(machine) => machine.words(&[0], span),
            Origin::Automaton(machine, starts) => machine.words(starts, span),
            Origin::Lang(words) => Ok(words.clone()),
            Origin::Projection(_) | Origin::Other => Err(Diagnostic::error("this attractor has no language")
                .at(span)
                .help("only an `ifs`, an `automaton` and a `lang` have one; their images do not")),
        }
    }

    fn warn_if_empty(&self, lowerer: &mut Lowerer, span: Span) {
        if self.attractor.is_empty() {
            let reason = match self.words(span) {
                Ok(words) if words.language.states().is_empty() => "its language has no words",
                _ => "its language is finite",
            };
            let help =
                "an attractor's points are the limits of ever longer words, so the language needs a `*` or a cycle";
            lowerer.warn(Diagnostic::warning(format!("this attractor is empty: {reason}")).at(span).help(help));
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

    fn shape(&self, lowerer: &mut Lowerer, span: Span) -> Result<Option<Shape>> {
        self.warn_if_empty(lowerer, span);
        if self.written.is_some() {
            return Ok(self.written.clone());
        }
        self.attractor.shape().map(|node| Some(Shape::new(node))).map_err(|error| self.error(&error, span))
    }

    fn member(&self, lowerer: &mut Lowerer, name: &Name) -> Result<Option<Value>> {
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
                    entry.insert(Value::object(lowerer.attractor_object(machine, &[state], origin, name.span)?));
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

    fn call(&self, _: &mut Lowerer, arguments: &[Operand], span: Span) -> Result<Option<Value>> {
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

    fn image(&self, lowerer: &mut Lowerer, map: &AffineMap, span: Span) -> Result<Option<Value>> {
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
        map.entries().for_each(|entry| lowerer.assume(entry));
        let image = self.attractor.transformed(&(&map).into()).map_err(|error| self.error(&error, span))?;
        let written = match &self.written {
            Some(Shape { node, distance }) if is_square => {
                let whole = Condensation {
                    shape: node.clone(),
                    distance: distance.clone(),
                    bounds: vec![Interval::ENTIRE; dimension],
                };
                lowerer.union_of_images(vec![((&map).into(), whole)], span)?
            }
            _ => None,
        };
        Ok(Some(Value::object(Self { written, ..self.derived(image) })))
    }

    fn layers(self: Arc<Self>, lowerer: &mut Lowerer, options: &mut Named, span: Span) -> Result<Option<Vec<Shown>>> {
        self.warn_if_empty(lowerer, span);
        layers::layers(&self, lowerer, options, span).map(Some)
    }

    fn graph(&self, dot: bool) -> Option<String> {
        self.words(Span::default()).ok().map(|words| words.print(dot))
    }
}

impl Lowerer<'_> {
    /// A shape that is to be copied by maps, with a box around it if one is found.
    pub(super) fn condensation(&mut self, operand: &Operand, dimension: usize) -> Result<Condensation> {
        let Shape { node, distance } = self.shape(operand)?;
        if node.has_variables() {
            return Err(
                Diagnostic::error("this shape depends on a series' index or a map's parameter").at(operand.span)
            );
        }
        self.assume(&node);
        let dimension = dimension.max(node.dimension());
        let mut bounds = series::bounding_box(&node, dimension).unwrap_or(vec![Interval::ENTIRE; dimension]);
        // The bounds of a simple shape are quick to find, and make a flat side as cheap as any other.
        let size = bounds.iter().map(|side| side.width()).fold(0.0, f64::max);
        if distance.is_some()
            && size.is_normal()
            && let Ok(tight) = measure::bounds(&node, dimension, 1e-11 * size, self.cancel)
        {
            bounds.iter_mut().zip(tight.ends).for_each(|(side, [low, high])| *side = side.intersect(low.hull(high)));
        }
        Ok(Condensation { shape: node, distance, bounds })
    }

    /// An approximation as the union of its copies of `primitive`, if they are few.
    fn written_out(&mut self, approximation: &Attractor, primitive: &Node, span: Span) -> Result<Option<Shape>> {
        let most = match approximation.ambient_dimension() {
            0..=2 => WRITTEN_COPIES,
            // A copy has the primitive's nodes, those of its distance, and those of the map.
            3 => {
                WRITTEN_COPIES.max(WRITTEN_NODES_IN_SPACE / (2 * postorder(std::slice::from_ref(primitive)).len() + 12))
            }
            _ => return Ok(None),
        };
        approximation.copies(most).map_or(Ok(None), |copies| self.union_of_images(copies, span))
    }

    /// The union of affine images of shapes, if each map has an inverse.
    fn union_of_images(&mut self, copies: Vec<(ExactAffine, Condensation)>, span: Span) -> Result<Option<Shape>> {
        let mut images = Vec::new();
        for (ExactAffine { matrix, offset }, Condensation { shape, distance, bounds }) in copies {
            let map = AffineMap::new(matrix, offset);
            let divisor = (map.inputs() == bounds.len()).then(|| map.inverse()).flatten().map(|(_, divisor)| divisor);
            if divisor.is_none_or(|divisor| divisor.range().contains_zero()) {
                return Ok(None);
            }
            let image = self.image(
                &Function::Affine(Arc::new(map)),
                span,
                &Value::Shape(Shape { node: shape, distance }).at(span),
            )?;
            images.push(self.shape(&image.at(span))?);
        }
        Ok(Some(
            super::fold::balanced(images, |one, other| one.union(&other)).unwrap_or(Shape::new(Node::truth(false))),
        ))
    }
}

/// The error for a shape that is to be copied without end, but has no bounds.
pub(super) fn unbounded(what: &str, dimension: usize, span: Span) -> Diagnostic {
    let sides = vec!["0..1"; dimension.clamp(2, 3)].join(", ");
    Diagnostic::error(format!("{what} must be bounded in {dimension}D, and this shape is not proved to be"))
        .at(span)
        .help(format!("cut it with `& box({sides})`"))
}
