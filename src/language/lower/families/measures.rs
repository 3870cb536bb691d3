//! Lattices, distances, bounds, areas and volumes.

use std::sync::Arc;

use super::attractors::AttractorObject;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::engine::measure::{self, MeasureError, SymbolicLattice, Tolerance};
use crate::graph::dag::Node;
use crate::language::lower::values::{
    AffineMap, Arguments, Builtin, Context, Definition, Object, Operand, Result, Shape, Value, infinite_sign,
    listed_points, points_of_one_dimension,
};
use crate::math::geometry::{LatticeError, Norm};
use crate::math::num::{Decoration, Interval, Rational};

/// The width that distances and bounds aim for, unless told otherwise.
pub(crate) const LENGTH_TOLERANCE: f64 = 1e-9;
/// The same for areas and volumes.
const CONTENT_TOLERANCE: f64 = 1e-3;
/// Without a `tol`, a length gets a note if its enclosure is wider than this share of it.
const NOTED_SHARE: f64 = 1e-3;
/// What a measurement counts for in the limit on inlining, so that a loop of them ends.
pub(super) const MEASUREMENT_STEPS: usize = 2_000;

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
        signature: "dist(set[, point][, norm = 2][, tol = 1e-9]) or dist(a, b[, tol = 1e-9])",
        text: "The distance from a point, or from the coordinates, to a shape or a lattice; or the least distance between \
               two bounded shapes. A lattice also has the norms 1 and `inf`.",
        example: "assert near(dist(y == x^2, (0, 5/2)), 3/2, 1e-8)",
        definition: Definition::Family(dist),
    },
    Builtin {
        name: "hausdorff",
        signature: "hausdorff(a, b[, tol = 1e-9])",
        text: "The greatest distance from a point of either bounded shape to the other shape.",
        example: "assert near(hausdorff(disk(1), box(-1..1, -1..1)), sqrt(2) - 1, 1e-8)",
        definition: Definition::Family(|context, mut arguments| {
            let operands = arguments.exactly::<2>()?;
            length(context, &arguments, &operands, |[a, b], tolerance, cancel| {
                measure::hausdorff([a, b], tolerance, cancel)
            })
        }),
    },
    Builtin {
        name: "diameter",
        signature: "diameter(shape[, tol = 1e-9])",
        text: "The greatest distance between two points of a bounded shape.",
        example: "assert near(diameter(box(0..3, 0..4)), 5, 1e-8)",
        definition: Definition::Family(|context, mut arguments| {
            let operands = arguments.exactly::<1>()?;
            length(context, &arguments, &operands, |[shape], tolerance, cancel| {
                measure::diameter(shape, tolerance, cancel)
            })
        }),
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

pub(super) struct LatticeObject(Arc<SymbolicLattice>);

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
    if let [_, Operand { value: Value::Shape(_) | Value::Object(_), .. }] = &arguments.positional[..]
        && norm == Norm::Two
    {
        let operands = arguments.exactly::<2>()?;
        return length(context, &arguments, &operands, |[a, b], tolerance, cancel| {
            measure::separation([a, b], tolerance, cancel)
        });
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

/// A length that is measured on some bounded shapes.
fn length<const COUNT: usize>(
    context: &mut dyn Context,
    arguments: &Arguments,
    operands: &[Operand; COUNT],
    measure: fn(&[Node; COUNT], f64, &Cancel) -> std::result::Result<Interval, MeasureError>,
) -> Result<Value> {
    let tolerance = tolerance(context, arguments, LENGTH_TOLERANCE)?;
    let shapes: Vec<Node> = operands.iter().map(|operand| fixed_shape(context, operand)).collect::<Result<_>>()?;
    if let Some(length) = context.stand_in() {
        return Ok(Value::Number(length));
    }
    shapes.iter().for_each(|shape| context.assume(shape));
    let length =
        measure(&std::array::from_fn(|index| shapes[index].clone()), tolerance, context.cancel()).map_err(|error| {
            let dimension = shapes.iter().map(Node::dimension).fold(1, usize::max);
            let culprit = shapes.iter().position(|shape| {
                measure::rough_box(shape, dimension, context.cancel()).err().as_ref() == Some(&error)
            });
            let is_cylinder = error == MeasureError::Unbounded
                && culprit.is_some_and(|index| dimension == 3 && !shapes[index].uses_coordinate(2));
            let error = measure_error(context, error, culprit.map_or(arguments.span, |index| operands[index].span));
            if is_cylinder { error.help("a shape without `z` holds for every `z`: add `& z == 0`") } else { error }
        })?;
    let is_asked = arguments.named.get("tol").is_some();
    if length.width() > if is_asked { tolerance } else { NOTED_SHARE * length.mag().min(1.0) + tolerance } {
        note_width(context, "the length", length.width(), arguments.span);
    }
    Ok(Value::Number(Node::enclosed(length)))
}

/// Says that a limit left a measure wider than its goal.
pub(super) fn note_width(context: &mut dyn Context, what: &str, width: f64, span: Span) {
    let end = if context.cancel().is_timed_out() { "the timeout" } else { "the limit on measuring" };
    let note = Diagnostic::note(format!("{what} is known only to a width of {width:.1e}"));
    context.warn(note.label(span, format!("this reached {end}")));
}

/// A point in a message, to a few digits.
pub(super) fn spelled_place(place: &[f64]) -> String {
    let size = place.iter().fold(1e-3, |size, at| at.abs().max(size));
    let spelled = |&at: &f64| match Rational::from_f64(at).filter(|_| at.abs() < f64::MAX) {
        Some(_) if at.abs() < 1e-6 * size => "0".to_owned(),
        Some(_) => {
            Rational::parse_decimal(&format!("{at:.5e}")).ok().and_then(|at| at.to_exact_decimal()).unwrap_or_default()
        }
        None => if at > 0.0 { "inf" } else { "-inf" }.to_owned(),
    };
    let coordinates: Vec<String> = place.iter().map(spelled).collect();
    if let [only] = &coordinates[..] { only.clone() } else { format!("({})", coordinates.join(", ")) }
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
    if let Some(exact) =
        shape.as_set().filter(|_| shape.children().len() == dimension).and_then(|set| set.content(context.cancel()))
    {
        return Ok(Value::Number(exact));
    }
    let aim = if arguments.named.get("tol").is_some() { Tolerance::Demanded } else { Tolerance::Usual };
    let content = measure::content(&shape, dimension, aim(tolerance), context.cancel()).map_err(|error| {
        let is_cylinder = error == MeasureError::Unbounded && dimension == 3 && !shape.uses_coordinate(2);
        let error = measure_error(context, error, operand.span);
        if is_cylinder { error.help("a shape without `z` holds for every `z`: add `& z in 0..1`") } else { error }
    })?;
    if content.width() > tolerance {
        note_width(context, &format!("the {}", arguments.builtin.name), content.width(), arguments.span);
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
    distance.map_or_else(|| measured_field(context, ("distance", measure::distance), node, operand.span, tolerance), Ok)
}

/// The distance to a set outside it, and minus the distance to its complement inside.
pub(crate) fn signed_distance_field(context: &mut dyn Context, set: Node, span: Span) -> Result<Node> {
    measured_field(context, ("signed distance", measure::signed_distance), set, span, LENGTH_TOLERANCE)
}

/// The distance to the complement of a shape.
pub(crate) fn depth_field(context: &mut dyn Context, shape: Node, span: Span) -> Result<Node> {
    measured_field(context, ("depth", measure::depth), shape, span, LENGTH_TOLERANCE)
}

type FieldMeasure = fn(&Node, f64, &Cancel) -> std::result::Result<Node, MeasureError>;

/// A field of some kind that is measured from a shape, once in a run.
fn measured_field(
    context: &mut dyn Context,
    (kind, measure): (&'static str, FieldMeasure),
    shape: Node,
    span: Span,
    tolerance: f64,
) -> Result<Node> {
    let key = (kind, vec![shape.clone(), Node::integer(tolerance.to_bits() as i64)]);
    if let Some(known) = context.built().get(&key).and_then(Value::as_number) {
        return Ok(known.clone());
    }
    let operand = Value::condition(shape).at(span);
    let field = match measure(&fixed_shape(context, &operand)?, tolerance, context.cancel()) {
        Err(MeasureError::Empty) => Node::undefined(),
        field => field.map_err(|error| measure_error(context, error, operand.span))?,
    };
    context.built().insert(key, Value::Number(field.clone()));
    Ok(field)
}

pub(super) fn measure_error(context: &mut dyn Context, error: MeasureError, span: Span) -> Diagnostic {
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
