//! Fractal interpolation.

use super::InterpolantObject;
use crate::base::diagnostic::{Diagnostic, count};
use crate::families::interpolation::{Error, Interpolant};
use crate::graph::dag::Node;
use crate::language::lower::values::{Arguments, Builtin, Context, Definition, Operand, Result, Value};
use crate::math::geometry::Matrix;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "interpolate",
        signature: "interpolate(points, factors = d)",
        text: "The fractal function through the points, with one vertical factor or a list of one for each piece. \
               Points `(t, u, v)` take 2x2 matrices, and give a function whose values are pairs.",
        example: "let takagi = interpolate([(0, 0), (1/2, 1/2), (1, 0)], factors = 1/2)\nassert takagi(1/7) == 22/49",
        definition: Definition::Family(interpolate),
    },
    Builtin {
        name: "graph",
        signature: "graph(f) or graph(f, component)",
        text: "The graph of an interpolant, or of one component of its values, as an attractor.",
        example: "show graph(interpolate([(0, 0), (1, 2), (3, 1), (4, 3)], factors = 0.4))",
        definition: Definition::Family(graph),
    },
    Builtin {
        name: "curve",
        signature: "curve(f)",
        text: "The path that the values of a hidden-variable interpolant trace, as an attractor.",
        example: "let turn = [[1/2, -1/2], [1/2, 1/2]]\n\
                  show curve(interpolate([(0, 0, 0), (1, 1/2, 1/2), (2, 1, 0)], factors = turn))",
        definition: Definition::Family(curve),
    },
];

fn interpolate(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    arguments.positional.extend(arguments.named.take("factors"));
    let [data, factors] = match &arguments.positional[..] {
        [data, factors] => [data, factors],
        [_] => {
            let error = Diagnostic::error("`interpolate` needs the vertical factors").at(arguments.span);
            return Err(error.help("add `factors = 0.3`: 0 gives the polygon, and the graph roughens towards -1 and 1"));
        }
        others => return Err(arguments.wrong_count("a list of points and the factors", others.len())),
    };
    let points = rows(context, data)?;
    let width = points.columns().saturating_sub(1);
    let is_single = |value: &Value| match value.as_items() {
        Some(rows) => value.is_matrix() && rows[0].as_point().is_some(),
        None => true,
    };
    let listed = if is_single(&factors.value) { vec![factors.clone()] } else { factors.items()? };
    let mut factor = |operand: &Operand| {
        let matrix = match operand.value.as_number() {
            Some(scale) => Matrix::from_fn(width, width, |i, j| if i == j { scale.clone() } else { Node::integer(0) }),
            None if operand.value.is_matrix() => operand.matrix()?,
            None => return Err(operand.mismatch(if width == 1 { "a number" } else { "a matrix" })),
        };
        matrix.entries().iter().try_for_each(|entry| context.fixed_number(entry, operand.span)).map(|()| matrix)
    };
    let matrices = listed.iter().map(&mut factor).collect::<Result<Vec<_>>>()?;
    let interpolant = match points.rows() {
        // A list that happens to have one item is no factor for all.
        rows @ 3.. if listed.len() == 1 && !is_single(&factors.value) => {
            Err(Error::FactorCount { given: 1, pieces: rows - 1 })
        }
        _ => Interpolant::new(&points, matrices, context.cancel()),
    };
    interpolant.map(|interpolant| Value::object(InterpolantObject::new(interpolant))).map_err(|error| {
        let span = if error.is_about_factors() { factors.span } else { data.span };
        Diagnostic::error(error.to_string()).at(span).help(error.help())
    })
}

/// A list of points, as the rows of a matrix.
fn rows(context: &mut dyn Context, data: &Operand) -> Result<Matrix<Node>> {
    let items = data.value.as_items().ok_or_else(|| {
        let mismatch = data.mismatch("a list of points");
        mismatch.help("write `[(0, 0), (1, 2), (2, 1)]`, or read a table with `points(\"data.csv\")`")
    })?;
    context.spend(items.len(), data.span)?;
    let mut rows: Vec<Vec<Node>> = Vec::with_capacity(items.len());
    for (number, item) in (1..).zip(items) {
        let fail = |fault: String| Diagnostic::error(format!("row {number} {fault}")).at(data.span);
        let Some(point) = item.as_items().and_then(|_| item.as_point()) else {
            let fault = match item.as_items().and_then(|cells| cells.iter().find(|cell| cell.as_number().is_none())) {
                Some(cell) => format!("has {} where a number belongs", cell.kind()),
                None => format!("is {}, not a point", item.kind()),
            };
            return Err(fail(fault).help("write each point as `(t, u)`"));
        };
        if let Some(first) = rows.first().filter(|first| first.len() != point.len()) {
            return Err(fail(format!("has {}, but row 1 has {}", count(point.len(), "coordinate"), first.len())));
        }
        point.iter().try_for_each(|coordinate| context.fixed_number(coordinate, data.span))?;
        rows.push(point);
    }
    Ok(Matrix::from_rows(rows))
}

fn graph(context: &mut dyn Context, arguments: Arguments) -> Result<Value> {
    let ([function] | [function, _]) = &arguments.positional[..] else {
        return Err(arguments.wrong_count("1 or 2 arguments", arguments.positional.len()));
    };
    let object = function.object::<InterpolantObject>("an interpolant").map_err(|error| match function.value {
        Value::Function(_) => error.help("the graph of any other function is `y == f(x)`"),
        _ => error,
    })?;
    let width = object.interpolant.width();
    let axes = match arguments.positional.get(1) {
        Some(component) => vec![0, 1 + context.integer(component, "the component", 0..=width as i64 - 1)? as usize],
        None => (0..=width).collect(),
    };
    object.projection(axes, arguments.span)
}

fn curve(_: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [function] = arguments.exactly()?;
    let object = function.object::<InterpolantObject>("an interpolant")?;
    match object.interpolant.width() {
        1 => Err(Diagnostic::error("this interpolant's values are numbers, which trace no curve")
            .at(function.span)
            .help("write `graph(f)`, or interpolate points `(t, u, v)`")),
        width => object.projection((1..=width).collect(), arguments.span),
    }
}
