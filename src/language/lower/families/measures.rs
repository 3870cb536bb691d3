//! Lattices, distances, bounds, areas and volumes.

use std::sync::Arc;

use super::attractors::AttractorObject;
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::engine::measure::{self, MeasureError, SymbolicLattice, Tolerance};
use crate::graph::dag::Node;
use crate::language::lower::values::{
    AffineMap, Arguments, Builtin, Context, Definition, Object, Operand, Result, Shape, Value, infinite_sign,
    listed_points, points_of_one_dimension,
};
use crate::math::geometry::{LatticeError, Norm};
use crate::math::num::{Decoration, Interval};

/// The width that distances and bounds aim for, unless told otherwise.
pub(crate) const LENGTH_TOLERANCE: f64 = 1e-9;
/// The same for areas and volumes.
const CONTENT_TOLERANCE: f64 = 1e-3;
/// What a measurement counts for in the limit on inlining, so that a loop of them ends.
const MEASUREMENT_STEPS: usize = 2_000;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "lattice",
        signature: "lattice(u, v, …[, offset = point])",
        text: "The sums of integer multiples of independent vectors, moved by `offset`.",
        example: "show thicken(lattice((1, 0), (1/2, sqrt(3)/2)), 1/4) & disk(3)",
        definition: Definition::Family(lattice),
    },
    Builtin {
        name: "dist",
        signature: "dist(set[, point][, norm = 2][, tol = 1e-9])",
        text: "The distance from a point, or from the coordinates, to a shape or a lattice. A lattice also has the \
               norms 1 and `inf`.",
        example: "assert near(dist(y == x^2, (0, 5/2)), 3/2, 1e-8)",
        definition: Definition::Family(dist),
    },
    Builtin {
        name: "bounds",
        signature: "bounds(shape[, tol = 1e-9])",
        text: "The least and the greatest value of each coordinate: `((xmin, xmax), (ymin, ymax)[, …])`.",
        example: "assert near(bounds(rotate(45deg) * box(0..1, 0..1))[1][1], sqrt(2), 1e-8)",
        definition: Definition::Family(bounds),
    },
    Builtin {
        name: "area",
        signature: "area(shape[, tol = 1e-3])",
        text: "The area of a whole bounded shape, whatever the view.",
        example: "assert near(area(disk(1)), pi, 1e-3)",
        definition: Definition::Family(|context, arguments| content(context, 2, arguments)),
    },
    Builtin {
        name: "volume",
        signature: "volume(shape[, tol = 1e-3])",
        text: "The volume of a whole bounded solid, whatever the view.",
        example: "assert near(volume(ball(1), tol = 0.1), 4 * pi / 3, 0.1)",
        definition: Definition::Family(|context, arguments| content(context, 3, arguments)),
    },
];

struct LatticeObject(Arc<SymbolicLattice>);

impl Object for LatticeObject {
    fn kind(&self) -> &'static str {
        "a lattice"
    }

    fn describe(&self) -> String {
        format!("a lattice of {} in {}", count(self.0.vectors().len(), "vector"), count(self.dimension(), "dimension"))
    }

    fn dimension(&self) -> usize {
        self.0.offset().len()
    }

    fn shape(&self, _: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        let distance = self.0.distance(&self.coordinates(span)?, Norm::Two);
        Ok(Some(Shape::with_distance(distance.at_most(&Node::integer(0)), distance)))
    }

    fn image(&self, context: &mut dyn Context, map: &AffineMap, span: Span) -> Result<Option<Value>> {
        if map.inputs() != self.dimension() || !map.entries().all(Node::is_closed) {
            return Ok(None);
        }
        let linear = AffineMap::linear(map.matrix.clone());
        let vectors = self.0.vectors().iter().map(|vector| linear.apply(vector)).collect();
        lattice_of(context, vectors, map.apply(self.0.offset()), span).map(Some)
    }
}

impl LatticeObject {
    fn coordinates(&self, span: Span) -> Result<Vec<Node>> {
        if self.dimension() > 3 {
            let message = format!("this lattice has {} dimensions, but space has only 3", self.dimension());
            return Err(Diagnostic::error(message).at(span).help("give a point: `dist(L, (x, y, 0, 1/2))`"));
        }
        Ok(Node::coordinates(self.dimension()))
    }
}

fn lattice(context: &mut dyn Context, arguments: Arguments) -> Result<Value> {
    let (operands, offset) = (listed_points(&arguments)?, arguments.named.get("offset"));
    for operand in operands.iter().chain(offset) {
        for entry in operand.point()? {
            context.enclose(&entry, operand.span)?;
        }
    }
    let vectors = points_of_one_dimension(context, &operands)?;
    let origin = || Ok(vec![Node::integer(0); vectors.first().map_or(0, Vec::len)]);
    let offset = offset.map_or_else(origin, Operand::point)?;
    lattice_of(context, vectors, offset, arguments.span)
}

fn dist(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let tolerance = tolerance(context, &arguments, LENGTH_TOLERANCE)?;
    let norm = arguments.named.get("norm").map_or(Ok(Norm::Two), |operand| norm(context, operand))?;
    if arguments.positional.is_empty() {
        return Err(arguments.wrong_count("a set, and perhaps a point", 0));
    }
    let set = arguments.positional.remove(0);
    let span = arguments.positional.first().map_or(arguments.span, |first| first.span);
    let point = match &arguments.positional[..] {
        [] => None,
        [point] => Some(point.point()?),
        parts => Some(parts.iter().map(Operand::number).collect::<Result<Vec<_>>>()?),
    };
    let misfit = |kind: &str, dimension: usize, given: usize| {
        Diagnostic::error(format!("the {kind} needs a point with {}", count(dimension, "coordinate")))
            .label(span, format!("this has {given}"))
    };
    if let Some(lattice) = set.value.as_object::<LatticeObject>() {
        let point = point.map_or_else(|| lattice.coordinates(set.span), Ok)?;
        if point.len() != lattice.dimension() {
            return Err(misfit("lattice", lattice.dimension(), point.len()));
        }
        return Ok(Value::Number(lattice.0.distance(&point, norm)));
    }
    if let Some(operand) = arguments.named.get("norm").filter(|_| norm != Norm::Two) {
        let error = Diagnostic::error("only the distance to a lattice has other norms").at(operand.span);
        return Err(error.help("remove `norm =` for the Euclidean distance"));
    }
    if let Some(attractor) = beyond_space(&set) {
        let dimension = attractor.dimension();
        let point = point.filter(|point| point.len() == dimension).ok_or_else(|| {
            Diagnostic::error(format!("the attractor needs a point with {dimension} coordinates")).at(span)
        })?;
        let distance = attractor.set(set.span)?.and_then(|set| set.distance(tolerance));
        return Ok(Value::Number(distance.map_or_else(Node::undefined, |distance| Node::call(distance, &point))));
    }
    let field = distance_field(context, &set, tolerance)?;
    match point {
        None => Ok(Value::Number(field)),
        Some(point) if point.len() < field.dimension() => Err(misfit("shape", field.dimension(), point.len())),
        Some(point) if point.len() > 3 => Err(misfit("shape", field.dimension(), point.len())),
        Some(point) => Ok(Value::Number(context.at_point(&[field], &point, span)?.remove(0))),
    }
}

/// An attractor that has too many coordinates to be a shape.
fn beyond_space(operand: &Operand) -> Option<Arc<AttractorObject>> {
    operand.value.as_object::<AttractorObject>().filter(|attractor| attractor.dimension() > 3)
}

fn norm(context: &mut dyn Context, operand: &Operand) -> Result<Norm> {
    let number = operand.number()?;
    if infinite_sign(&number) == Some(true) {
        return Ok(Norm::Infinity);
    }
    match context.evaluate(&number, operand.span)?.exact().and_then(|exact| exact.to_i64()) {
        Some(1) => Ok(Norm::One),
        Some(2) => Ok(Norm::Two),
        _ => Err(Diagnostic::error("there is no such norm").at(operand.span).help("`norm` is 1, 2 or `inf`")),
    }
}

pub(super) fn tolerance(context: &mut dyn Context, arguments: &Arguments, default: f64) -> Result<f64> {
    let Some(operand) = arguments.named.get("tol") else { return Ok(default) };
    let tolerance = context.enclose(&operand.number()?, operand.span)?;
    if tolerance.hi() <= 0.0 || tolerance.lo() < 0.0 {
        let error = Diagnostic::error("a tolerance must be above 0").at(operand.span);
        return Err(error.help("give the width to aim for: `tol = 1e-6`"));
    }
    Ok(tolerance.lo().clamp(1e-200, 1e200))
}

fn bounds(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let tolerance = tolerance(context, &arguments, LENGTH_TOLERANCE)?;
    let [operand] = arguments.exactly()?;
    if let Some(attractor) = beyond_space(&operand) {
        if let Some(ends) = unmeasured_bounds(context, attractor.dimension()) {
            return Value::tuple(ends);
        }
        let ends = attractor.set(operand.span)?.and_then(|set| set.bounds(tolerance, context.cancel()));
        let ends = ends.ok_or_else(|| measure_error(context, MeasureError::Empty, operand.span))?;
        return Value::tuple(ends.into_iter().map(|ends| Value::point(ends.map(Node::enclosed))).collect());
    }
    let shape = fixed_shape(context, &operand)?;
    if let Some(ends) = unmeasured_bounds(context, shape.dimension().max(1)) {
        return Value::tuple(ends);
    }
    context.assume(&shape);
    let bounds = measure::bounds(&shape, shape.dimension().max(1), tolerance, context.cancel())
        .map_err(|error| measure_error(context, error, operand.span))?;
    let decoration = if bounds.is_inhabited { Decoration::Continuous } else { Decoration::Partial };
    if !bounds.is_inhabited {
        let note = Diagnostic::note("no point of this shape was found, so its bounds hold only if it has one");
        context.warn(note.at(operand.span));
    }
    let pair = |ends: &[Interval; 2]| Value::point(ends.map(|end| Node::enclosed(end).guarded(decoration, &[])));
    Value::tuple(bounds.ends.iter().map(pair).collect())
}

fn unmeasured_bounds(context: &mut dyn Context, dimension: usize) -> Option<Vec<Value>> {
    (0..dimension).map(|_| Some(Value::point([context.stand_in()?, context.stand_in()?]))).collect()
}

fn content(context: &mut dyn Context, dimension: usize, mut arguments: Arguments) -> Result<Value> {
    let tolerance = tolerance(context, &arguments, CONTENT_TOLERANCE)?;
    let [operand] = arguments.exactly()?;
    let shape = fixed_shape(context, &operand)?;
    if shape.dimension() > dimension {
        return Err(Diagnostic::error("`area` needs a shape in the plane")
            .label(operand.span, "this uses `z`")
            .help("use `volume`, or take a slice: `solid(x, y, 0)`"));
    }
    if let Some(content) = context.stand_in() {
        return Ok(Value::Number(content));
    }
    context.assume(&shape);
    let shape = measure::without_null_parts(&shape, dimension, context.cancel());
    if let Some(exact) = shape.as_set().filter(|_| shape.children().len() == dimension).and_then(|set| set.content()) {
        return Ok(Value::Number(exact));
    }
    let aim = if arguments.named.get("tol").is_some() { Tolerance::Demanded } else { Tolerance::Usual };
    let content = measure::content(&shape, dimension, aim(tolerance), context.cancel()).map_err(|error| {
        let is_cylinder = error == MeasureError::Unbounded && dimension == 3 && !shape.uses_coordinate(2);
        let error = measure_error(context, error, operand.span);
        if is_cylinder { error.help("a shape without `z` holds for every `z`: add `& z in 0..1`") } else { error }
    })?;
    if content.width() > tolerance {
        let message = format!("the {} is known only to a width of {:.1e}", arguments.builtin.name, content.width());
        let end = if context.cancel().is_timed_out() { "the timeout" } else { "the limit on measuring" };
        context.warn(Diagnostic::note(message).label(arguments.span, format!("this reached {end}")));
    }
    Ok(Value::Number(Node::enclosed(content)))
}

fn lattice_of(context: &mut dyn Context, vectors: Vec<Vec<Node>>, offset: Vec<Node>, span: Span) -> Result<Value> {
    let dimension = Node::integer(offset.len() as i64);
    let key = ("lattice", [vectors.concat(), offset.clone(), vec![dimension]].concat());
    // An offset of another length is an error, and could be mistaken for a part of the vectors.
    if !context.built().contains_key(&key) || vectors.iter().any(|vector| vector.len() != offset.len()) {
        context.spend(MEASUREMENT_STEPS, span)?;
        let lattice = SymbolicLattice::new(vectors, offset, context.cancel())
            .map_err(|error| measure_error(context, error, span))?;
        context.built().insert(key.clone(), Value::object(LatticeObject(lattice)));
    }
    Ok(context.built()[&key].clone())
}

/// A shape that can be measured now.
pub(super) fn fixed_shape(context: &mut dyn Context, operand: &Operand) -> Result<Node> {
    let shape = context.shape(operand)?.node;
    if shape.has_variables() {
        return Err(Diagnostic::error("a shape that is measured must not depend on a series' index")
            .at(operand.span)
            .help("measure one shape outside the series and scale the result, or use a short, fixed range"));
    }
    context.spend(MEASUREMENT_STEPS, operand.span)?;
    Ok(shape)
}

/// The distance to a shape, as a field. It is undefined if the shape is proved empty.
pub(crate) fn distance_field(context: &mut dyn Context, operand: &Operand, tolerance: f64) -> Result<Node> {
    let Shape { node, distance } = context.shape(operand)?;
    let key = ("distance", vec![node, Node::integer(tolerance.to_bits() as i64)]);
    if let Some(known) = distance.or_else(|| context.built().get(&key)?.as_number().cloned()) {
        return Ok(known);
    }
    let field = match measure::distance(&fixed_shape(context, operand)?, tolerance, context.cancel()) {
        Err(MeasureError::Empty) => Node::undefined(),
        field => field.map_err(|error| measure_error(context, error, operand.span))?,
    };
    context.built().insert(key, Value::Number(field.clone()));
    Ok(field)
}

fn measure_error(context: &mut dyn Context, error: MeasureError, span: Span) -> Diagnostic {
    let help = match error {
        MeasureError::Eval(error) => return context.evaluation_error(error, span),
        MeasureError::Unbounded => "cut it to a region: `shape & box(-2..2, -2..2)`",
        MeasureError::Tape(_) => "measure its parts one by one",
        MeasureError::Empty => "only a shape with some point has bounds",
        MeasureError::Lattice(LatticeError::Dependent | LatticeError::Degenerate) => {
            "leave out each vector that is a combination of the others"
        }
        MeasureError::Lattice(_) => "write a basis such as `lattice((1, 0), (1/2, 1), offset = (0, 1/3))`",
    };
    Diagnostic::error(error.to_string()).at(span).help(help)
}
