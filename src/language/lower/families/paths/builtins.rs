//! Making paths, and questions about them.

use std::sync::Arc;

use super::actions::constant;
use super::chain::Chain;
use super::system::SystemObject;
use super::{Look, PathObject, explain};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::base::limits::{GENERATION_SYMBOLS, PATH_DEPTH, WORD_SYMBOLS};
use crate::families::lsystem;
use crate::families::path::{Path, Points};
use crate::graph::dag::Node;
use crate::language::lower::families::attractors::AttractorObject;
use crate::language::lower::families::measures::{LENGTH_TOLERANCE, tolerance};
use crate::language::lower::values::{AffineMap, Arguments, Builtin, Context, Definition, Map, Operand, Result, Value};
use crate::math::num::Interval;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "path",
        signature: "path(points) or path(t -> point, a..b) or path(system, depth = n), each with [round = r]",
        text: "A shape that is drawn in order: through a list of points, along a curve in the plane or in space, or through a \
               generation of an `lsystem` or of an `ifs` whose pieces join end to end. `round` puts arcs of radius `r` in \
               its corners.",
        example: "show path([(0, 0), (2, 0), (2, 1)], round = 1/2) with color = \"along\"",
        definition: Definition::Family(path),
    },
    Builtin {
        name: "dots",
        signature: "dots(points)",
        text: "The points of a list, which `show` draws as dots.",
        example: "show dots([(k, k^2 / 10) for k in 0..10])",
        definition: Definition::Family(dots),
    },
    Builtin {
        name: "length",
        signature: "length(path[, tol = 1e-9])",
        text: "How far the pen goes while it draws the path.",
        example: "assert length(path([(0, 0), (3, 4), (3, 0)])) == 9",
        definition: Definition::Family(length),
    },
    Builtin {
        name: "word",
        signature: "word(system, n)",
        text: "The string of an `lsystem` after `n` rewritings.",
        example: "lsystem algae { start \"A\"; A -> \"AB\"; B -> \"A\" }\nassert word(algae, 3) == \"ABAAB\"",
        definition: Definition::Family(word),
    },
];

/// What a path or a length counts for in the limit on inlining, so that a loop of them ends.
const STEPS: usize = 200;

fn depth(context: &mut dyn Context, operand: &Operand) -> Result<usize> {
    let depth = context.integer(operand, "the depth", 0..=i64::MAX)? as usize;
    if depth > PATH_DEPTH {
        return Err(Diagnostic::error(format!("that is past the limit on the depth of a generation, {PATH_DEPTH}"))
            .at(operand.span));
    }
    context.spend(20 * depth, operand.span).map(|()| depth)
}

fn word(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [system, operand] = arguments.exactly()?;
    let (object, depth) = (system.object::<SystemObject>("an lsystem")?, depth(context, &operand)?);
    let text = object.system.word(depth).map_err(|place| {
        Diagnostic::error(format!("this word is past the limit on words, {WORD_SYMBOLS} symbols"))
            .at(arguments.span)
            .label(object.start[place], "this symbol grows most")
            .help(format!("`path({}, depth = {depth})` draws it without writing it out", object.name))
    })?;
    context.spend(text.len() / 256, arguments.span)?;
    Ok(Value::String(text.into()))
}

fn path(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    context.spend(STEPS, arguments.span)?;
    let (radius, span) = (arguments.named.take("round"), arguments.span);
    let (Some((first, rest)), named) = (arguments.positional.split_first(), arguments.named.get("depth")) else {
        return Err(arguments.wrong_count("points, a curve or a system", 0));
    };
    let path = match (&first.value, rest, named) {
        (Value::Object(_), [], None) if first.value.is_object::<PathObject>() => {
            PathObject::clone(&*first.object("a path")?)
        }
        (Value::Object(_), [depth], None) | (Value::Object(_), [], Some(depth)) => {
            generation(context, first, depth, span)?
        }
        (Value::Object(_), ..) => {
            let help = format!("write `path({}, depth = 5)`", context.sources().text(first.span));
            return Err(Diagnostic::error("a generation needs one depth").at(span).help(help));
        }
        (.., Some(depth)) => {
            return Err(Diagnostic::error("only an `lsystem` or an `ifs` has a depth")
                .at(depth.span)
                .help("leave it out"));
        }
        (Value::Function(_), [range], _) => curve(context, first, range)?,
        (Value::Function(_), ..) => {
            let help = "write `path(t -> (cos(t), sin(t)), 0..pi)`";
            return Err(Diagnostic::error("a curve needs the range of its parameter").at(span).help(help));
        }
        _ => PathObject::new(Path::through(points(context, &arguments)?, true, context.cancel()), Look::default()),
    };
    Ok(Value::object(match radius {
        Some(radius) => path.rounded(context, &radius)?,
        None => path,
    }))
}

fn dots(context: &mut dyn Context, arguments: Arguments) -> Result<Value> {
    let points = points(context, &arguments)?;
    let look = Look { dots: Some(points.enclosures.len()), ..Look::default() };
    Ok(Value::object(PathObject::new(Path::through(points, false, context.cancel()), look)))
}

/// Points that are given one by one, or as one list. A real number lies on the x axis, as a complex one would.
fn points(context: &mut dyn Context, arguments: &Arguments) -> Result<Points> {
    let (list, span) = match &arguments.positional[..] {
        [list @ Operand { value: Value::List(_), .. }] => (list.value.clone(), list.span),
        points => (Value::list(points.iter().map(|point| point.value.clone()).collect())?, arguments.span),
    };
    let items = list.as_sequence().expect("it is a list").clone();
    let refuse = |message: String| {
        Diagnostic::error(message)
            .at(span)
            .help("write points such as `[(0, 0), (1, 2)]`, all in the plane or all in space")
    };
    if (0..items.len()).all(|index| items.item(index).as_number().is_some()) {
        return Err(refuse(format!(
            "this list has {}",
            if items.is_empty() { "no points" } else { "numbers, not points" }
        )));
    }
    let (mut enclosures, mut dimension) = (Vec::with_capacity(items.len()), None);
    for index in 0..items.len() {
        let sides: Vec<Interval> = match items.exact_row(index) {
            Some(row) => row.map(|number| number.enclose()).collect(),
            None => {
                let point = coordinates(&items.item(index).at(span))?;
                point.iter().map(|node| enclose(context, node, span)).collect::<Result<_>>()?
            }
        };
        if !(2..=3).contains(&sides.len()) || *dimension.get_or_insert(sides.len()) != sides.len() {
            return Err(refuse(format!("point {index} has {}", count(sides.len(), "coordinate"))));
        }
        if !sides.iter().all(|side| side.is_bounded()) {
            return Err(refuse(format!("point {index} is too far away")));
        }
        enclosures.push([0, 1, 2].map(|axis| sides.get(axis).copied().unwrap_or(Interval::ZERO)));
    }
    context.spend(items.len() / 8, span)?;
    let exact = move |index| coordinates(&items.item(index).at(span)).expect("each item was read as a point");
    Ok(Points { dimension: dimension.unwrap_or(2), enclosures, exact: Arc::new(exact) })
}

fn coordinates(point: &Operand) -> Result<Vec<Node>> {
    point.value.as_complex().map_or_else(|| point.point(), |number| Ok(vec![number.re, number.im]))
}

fn enclose(context: &mut dyn Context, node: &Node, span: Span) -> Result<Interval> {
    if node.as_constant().is_none() {
        context.fixed_number(node, span)?;
    }
    let range = node.range();
    if node.is_defined_everywhere() && range.width() <= 1e-12 * range.mag().max(1e-3) {
        Ok(range)
    } else {
        context.enclose(node, span)
    }
}

fn curve(context: &mut dyn Context, function: &Operand, range: &Operand) -> Result<PathObject> {
    let ends = range.interval()?.map(|end| Value::Number(end).at(range.span));
    let (start, end) = (constant(context, &ends[0])?, constant(context, &ends[1])?);
    let own = context.function(function)?;
    let Map { variables, outputs } = context.plain_map(&own, 1, function.span)?;
    if variables.len() != 1 || !(2..=3).contains(&outputs.len()) {
        let error =
            Diagnostic::error("a curve takes one number, and gives a point of the plane or of space").at(function.span);
        return Err(error.help("write `t -> (cos(t), sin(t))`; the graph of `f` is `t -> (t, f(t))`"));
    }
    let parameter = Node::variable();
    let coordinates = Node::substitute_all(&outputs, &variables, &[&start + (end - &start) * &parameter]);
    for (coordinate, fixed) in coordinates.iter().zip(Node::substitute_all(&outputs, &variables, &[start])) {
        context.fixed_number(&fixed, function.span)?;
        context.assume(coordinate);
    }
    let look = Look { range: Some([context.estimate(&ends[0])?, context.estimate(&ends[1])?]), ..Look::default() };
    let path = PathObject::new(Path::parametric(parameter, coordinates, context.cancel()), look);
    path.set(context, function.span).map(|_| path)
}

fn generation(context: &mut dyn Context, system: &Operand, operand: &Operand, span: Span) -> Result<PathObject> {
    let depth = depth(context, operand)?;
    let (path, pens) = match system.value.as_object::<SystemObject>() {
        Some(object) => (object.system.generation(depth, context.cancel()), object.pens.clone()),
        None => (of_attractor(context, system, depth)?, None),
    };
    match path {
        Ok(path) => Ok(PathObject::new(path, Look { pens, ..Look::default() })),
        Err(lsystem::Error::Path(error)) => Err(explain(context, error, None, span)),
        Err(error) => Err(Diagnostic::error(error.to_string()).at(operand.span).help("choose a smaller depth")),
    }
}

fn of_attractor(
    context: &mut dyn Context,
    system: &Operand,
    depth: usize,
) -> Result<std::result::Result<Path, lsystem::Error>> {
    let object = system.object::<AttractorObject>("an lsystem or an ifs")?;
    let refuse = |message: &str, help: &str| Diagnostic::error(message).at(system.span).help(help);
    let (maps, placement) =
        object.attractor.own_maps().filter(|(maps, _)| (2..=3).contains(&maps[0].offset.len())).ok_or_else(|| {
            refuse(
                "only an `ifs` of affine maps, in the plane or in space, has a path",
                "for a curve of several states, write an `lsystem`",
            )
        })?;
    let maps: Vec<AffineMap> = maps.into_iter().map(|map| AffineMap::new(map.matrix, map.offset)).collect();
    if (maps.len() * depth) as u64 > GENERATION_SYMBOLS {
        return Ok(Err(lsystem::Error::TooLarge));
    }
    let chain = Chain::find(&maps, context.cancel()).ok_or_else(|| {
        let help = "each must start exactly where another ends, so write `sqrt(3) / 6` and not `0.2887`; `approx` draws any `ifs`";
        refuse("the pieces of this `ifs` were not found to join end to end", help)
    })?;
    let ratio = AffineMap::new(placement.matrix.clone(), placement.offset.clone()).ratio;
    Ok(Path::of_graph(chain.graph(depth), context.cancel())
        .map(|path| path.transformed(&placement, ratio.as_ref()))
        .map_err(Into::into))
}

fn length(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let tolerance = tolerance(context, &arguments, LENGTH_TOLERANCE)?;
    let [operand] = arguments.exactly()?;
    let object = operand.object::<PathObject>("a path").map_err(|error| match operand.value {
        Value::Object(_) | Value::Shape(_) => {
            operand.mismatch("a path").help("make one with `path(…)`, as in `path(system, depth = 5)`")
        }
        _ => error.help("write `norm(v)` for a vector's length, or `len(v)` to count its items"),
    })?;
    context.spend(STEPS, arguments.span)?;
    let length =
        object.path.length(tolerance, context.cancel()).map_err(|error| object.error(context, error, operand.span))?;
    if object.look.range.is_some() && length.range().width() > tolerance.max(1e-12 * length.range().lo()) {
        let note = Diagnostic::note(format!("the length is known only to a width of {:.1e}", length.range().width()));
        context.warn(note.label(arguments.span, "this reached the limit on measuring"));
    }
    Ok(Value::Number(length))
}
