//! Dimensions, boundaries, and how the pieces of an attractor lie against each other.

use std::fmt::Write;
use std::sync::Arc;

use super::attractors::AttractorObject;
use super::measures::{LatticeObject, fixed_shape};
use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean};
use crate::engine::measure;
use crate::families::ifs::{self, Attractor, NeighbourGraph};
use crate::graph::dag::{Dimension, DimensionKind, DimensionQuery, Node};
use crate::language::lower::values::{
    AffineMap, Arguments, Builtin, Context, Definition, Function, Object, Operand, Result, Value,
};

/// What one of these searches counts for in the limit on inlining, so that a loop of them ends.
const SEARCH_STEPS: usize = 2_000;
/// A dimension that is no wider needs no note.
const NARROW: f64 = 1e-9;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "dimension",
        signature: "dimension(shape[, kind = \"hausdorff\"])",
        text: "Encloses the Hausdorff dimension. The other kinds are \"box\" and, for affine maps, \"affinity\".",
        example: "ifs cantor { z -> z/3 + k for k in [0, 2/3] }\nassert near(dimension(cantor), ln(2) / ln(3), 1e-30)",
        definition: Definition::Family(dimension),
    },
    Builtin {
        name: "boundary",
        signature: "boundary(shape)",
        text: "The points that have both points of the shape and others arbitrarily near. That of a tile is an attractor.",
        example: "ifs twindragon { z -> (1 + 1i) / 2 * (z + d) for d in [0, 1] }\nshow boundary(twindragon)",
        definition: Definition::Family(boundary),
    },
    Builtin {
        name: "neighbours",
        signature: "neighbours(attractor)",
        text: "The maps that take the attractor to where a piece's neighbours lie, if that piece is the attractor.",
        example: "ifs square { z -> (z + d) / 2 for d in [0, 1, 1i, 1 + 1i] }\nassert len(neighbours(square)) == 8",
        definition: Definition::Family(neighbours),
    },
    Builtin {
        name: "open_set_condition",
        signature: "open_set_condition(attractor)",
        text: "Whether the maps take some open set into itself without overlap: true, false or unknown.",
        example: "ifs crowded { z -> (z + d) / 3 for d in [0, 1, 3] }\nassert !open_set_condition(crowded)",
        definition: Definition::Family(|context, arguments| {
            question(context, arguments, Attractor::open_set_condition)
        }),
    },
    Builtin {
        name: "connected",
        signature: "connected(attractor)",
        text: "Whether the attractor is all of one piece: true, false or unknown.",
        example: "ifs gasket { z -> (z + d) / 2 for d in [0, 1, 1i] }\nassert connected(gasket)",
        definition: Definition::Family(|context, arguments| question(context, arguments, Attractor::connected)),
    },
];

/// The kind that is asked for, or nothing for the affinity dimension.
fn kind(operand: &Operand) -> Result<Option<DimensionKind>> {
    const KINDS: [&str; 3] = ["hausdorff", "box", "affinity"];
    let name = operand.string()?;
    let place = KINDS.iter().position(|kind| kind.eq_ignore_ascii_case(name)).ok_or_else(|| {
        Diagnostic::error(format!("there is no kind of dimension `{}`", abbreviate(name)))
            .at(operand.span)
            .maybe_help(did_you_mean(name, KINDS))
            .help("`kind` is \"hausdorff\", \"box\" or \"affinity\"")
    })?;
    Ok([Some(DimensionKind::Hausdorff), Some(DimensionKind::Box), None][place])
}

fn dimension(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let kind = arguments.named.get("kind").map_or(Ok(Some(DimensionKind::Hausdorff)), kind)?;
    let [operand] = arguments.exactly()?;
    let Some(kind) = kind else { return affinity_dimension(context, &operand) };
    if operand.value.as_object::<LatticeObject>().is_some() {
        return Ok(Value::integer(0));
    }
    let object = operand.value.as_object::<AttractorObject>();
    let shape = object.is_none().then(|| fixed_shape(context, &operand)).transpose()?;
    if let Some(dimension) = context.stand_in() {
        return Ok(Value::Number(dimension));
    }
    context.spend(SEARCH_STEPS, operand.span)?;
    let cancel = context.cancel().for_narrowing();
    let query = DimensionQuery::whole(kind, &cancel);
    let found: Dimension = match (object, shape) {
        (Some(object), _) => {
            object.attractor.prove_contraction().map_err(|error| object.error(&error, operand.span))?;
            object.attractor.dimension(&query)
        }
        (_, shape) => {
            let shape = shape.expect("what is no attractor is a shape");
            context.assume(&shape);
            measure::dimension(&shape, shape.dimension().max(2), &query)
        }
    };
    context.spend(1, operand.span)?;
    if let Some(gap) = found.gap.filter(|_| found.range().width() > NARROW) {
        let note = Diagnostic::note(format!("the dimension is known only to a width of {:.1e}", found.range().width()));
        context.warn(note.label(arguments.span, if cancel.is_timed_out() { "this reached the timeout" } else { gap }));
    }
    Ok(Value::Number(found.number()))
}

fn affinity_dimension(context: &mut dyn Context, operand: &Operand) -> Result<Value> {
    let object = operand.object::<AttractorObject>("an attractor")?;
    if let Some(dimension) = context.stand_in().or_else(|| object.projection()?.dimension()) {
        return Ok(Value::Number(dimension));
    }
    if object.attractor.has_condensation() {
        let warning = Diagnostic::warning("this is the dimension of the maps alone").at(operand.span);
        context.warn(warning.help("without `kind`, the condensation sets count too"));
    }
    let dimension = object.attractor.affinity_dimension().map_err(|error| object.error(&error, operand.span))?;
    Ok(Value::Number(Node::enclosed(dimension)))
}

fn boundary(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [operand] = arguments.exactly()?;
    let shape = fixed_shape(context, &operand)?;
    let key = ("boundary", vec![shape.clone()]);
    if let Some(known) = context.built().get(&key) {
        return Ok(known.clone());
    }
    context.assume(&shape);
    let own = operand.value.as_object::<AttractorObject>().and_then(|object| object.attractor.boundary());
    let boundary = match own {
        Some(attractor) => Value::object(AttractorObject::new(attractor, [].into())),
        None => Value::condition(
            measure::boundary(&shape, shape.dimension().max(2), context.cancel())
                .map_err(|error| context.evaluation_error(error, operand.span))?,
        ),
    };
    context.built().insert(key, boundary.clone());
    Ok(boundary)
}

fn question(
    context: &mut dyn Context,
    mut arguments: Arguments,
    ask: fn(&Attractor) -> std::result::Result<Option<bool>, ifs::Error>,
) -> Result<Value> {
    let [operand] = arguments.exactly()?;
    let object = operand.object::<AttractorObject>("an attractor")?;
    if let Some(number) = context.stand_in() {
        return Ok(Value::condition(number.less(&Node::integer(0))));
    }
    context.spend(SEARCH_STEPS, operand.span)?;
    let answer = ask(&object.attractor).map_err(|error| object.error(&error, operand.span))?;
    Ok(Value::condition(answer.map_or_else(Node::undecided, Node::truth)))
}

fn neighbours(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [operand] = arguments.exactly()?;
    let object = operand.object::<AttractorObject>("an attractor")?;
    context.spend(SEARCH_STEPS, operand.span)?;
    let graph = object.attractor.neighbours().map_err(|error| object.error(&error, operand.span))?;
    let mut seen = rustc_hash::FxHashSet::default();
    let maps = graph
        .maps
        .iter()
        .filter(|&map| seen.insert(map))
        .map(|map| AffineMap::new(map.matrix.clone(), map.offset.clone()));
    let list = Value::list(maps.map(|map| Value::Function(Function::Affine(Arc::new(map)))).collect())?;
    if let Some(key) = key_of(&list) {
        context.built().insert(key, Value::object(Neighbours(graph)));
    }
    Ok(list)
}

fn key_of(list: &Value) -> Option<(&'static str, Vec<Node>)> {
    let entries = |item: &Value| match item {
        Value::Function(Function::Affine(map)) => Some(map.entries().cloned().collect::<Vec<_>>()),
        _ => None,
    };
    Some(("neighbours", list.as_items()?.iter().map(entries).collect::<Option<Vec<_>>>()?.concat()))
}

/// The object that `frac dag` prints for a value: itself, or the graph that a list of neighbours came from.
pub(crate) fn printed_object(context: &mut dyn Context, value: &Value) -> Option<Value> {
    if matches!(value, Value::Object(_)) { Some(value.clone()) } else { context.built().get(&key_of(value)?).cloned() }
}

struct Neighbours(NeighbourGraph);

impl Object for Neighbours {
    fn kind(&self) -> &'static str {
        "a neighbour graph"
    }

    fn graph(&self, dot: bool) -> Option<String> {
        let NeighbourGraph { maps, states, edges } = &self.0;
        let name = |number: Option<usize>| number.map_or("itself".to_owned(), |number| format!("n{}", number + 1));
        let quoted = |text: &str| format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""));
        let mut text = String::from(if dot { "digraph neighbours {\n" } else { "neighbours {\n" });
        for (number, (map, states)) in maps.iter().zip(states).enumerate() {
            let between =
                states.as_ref().map_or(String::new(), |[first, second]| format!(" of {second} beside {first}"));
            let (name, label) = (name(Some(number)), map.describe() + &between);
            if dot {
                writeln!(text, "  {name} [label = {}];", quoted(&label))
            } else {
                writeln!(text, "  {name} = {label}")
            }
            .ok()?;
        }
        for (from, to, maps) in edges {
            let arrow = format!("{} -> {}", name(*from), name(Some(*to)));
            if dot {
                writeln!(text, "  {arrow} [label = {}];", quoted(maps))
            } else {
                writeln!(text, "  {arrow} : {maps}")
            }
            .ok()?;
        }
        Some(text + "}\n")
    }
}
