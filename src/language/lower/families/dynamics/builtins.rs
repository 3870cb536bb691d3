//! Julia sets, the Mandelbrot set and recurrent sets.

use std::sync::{Arc, LazyLock};

use super::recurrent::{periodic_points, recurrent};
use super::{Drawable, estimates, orbit};
use crate::base::diagnostic::{Diagnostic, Span};
use crate::families::dynamics::{self, Formula, Julia, Mandelbrot, RationalJulia, Subject};
use crate::graph::dag::Node;
use crate::language::lower::values::{Arguments, Builtin, Context, Definition, Map, Result, Shape, Value};

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "orbit",
        signature: "orbit(map, start[, until = test, steps = 1000, skip = 0])",
        text: "Iterates a map until a state passes the test, for any escape-time fractal. Its parts are the shapes `stops` \
            and `stays`, the fields `count`, `smooth`, `distance` and `last`, and the states `o[k]`; `for z in o` runs over them.",
        example: "let o = orbit(z -> z^2 + x + 1i * y, 0, until = z -> abs(z) > 2)\nassert o.count(1, 0) == 3 & o.stays(-1, 0)",
        definition: Definition::Family(orbit::orbit),
    },
    Builtin {
        name: "escape",
        signature: "escape(set[, steps = n])",
        text: "The smooth escape time around the Mandelbrot set or a Julia set, at any depth of zoom. Without `steps`, a \
            picture takes as many as its view needs.",
        example: "show !mandelbrot with color = escape(mandelbrot)",
        definition: Definition::Family(estimates::escape),
    },
    Builtin {
        name: "julia",
        signature: "julia(c) or julia(map)",
        text: "The Julia set of z^2 + c, or of any polynomial or rational map: the points near which orbits part ways.",
        example: "show julia(z -> z^3 - z + 0.2i)",
        definition: Definition::Family(|context, arguments| julia(context, arguments, false)),
    },
    Builtin {
        name: "filled_julia",
        signature: "filled_julia(c) or filled_julia(polynomial)",
        text: "The points whose orbits under z^2 + c, or under any polynomial map, stay bounded.",
        example: "assert filled_julia(-0.12 + 0.75i)(0, 0)",
        definition: Definition::Family(|context, arguments| julia(context, arguments, true)),
    },
    Builtin {
        name: "mandelbrot",
        signature: "mandelbrot",
        text: "The numbers c for which the orbit of 0 under z^2 + c stays bounded.",
        example: "assert mandelbrot(-1, 0) & !mandelbrot(0.26, 0)",
        definition: Definition::Constant(|| {
            static SHAPE: LazyLock<Node> = LazyLock::new(|| Node::shape(Arc::new(Mandelbrot::default()), 2));
            Value::object(Drawable { subject: Subject::Mandelbrot, shape: SHAPE.clone() })
        }),
    },
    Builtin {
        name: "recurrent",
        signature: "recurrent(map, x = a..b, y = c..d[, z = e..f])",
        text: "The chain-recurrent set of a map, or of a list of maps, within a box. Its periodic points prove its pixels hit.",
        example: "show recurrent((x, y) -> (1 + y - 1.4 * x^2, 0.3 * x), x = -1.5..1.5, y = -0.5..0.5)",
        definition: Definition::Family(recurrent),
    },
    Builtin {
        name: "periodic_points",
        signature: "periodic_points(map, n, x = a..b[, y = c..d][, z = e..f])",
        text: "Every point of the box that the map brings back after `n` steps, from left to right. Each is proved to exist \
               and to be alone in its enclosure, and the list is proved complete.",
        example: "assert periodic_points(t -> 4 * t * (1 - t), 1, x = 0..1) == [0, 3/4]",
        definition: Definition::Family(periodic_points),
    },
];

/// The steps of lowering that one set is charged, for the search that its first use starts.
pub(super) const SET_STEPS: usize = 1_000;

pub(super) fn explain(context: &mut dyn Context, error: dynamics::Error, span: Span) -> Diagnostic {
    match error {
        dynamics::Error::Evaluation(error) => context.evaluation_error(error, span),
        _ => Diagnostic::error(error.to_string()).at(span).maybe_help(error.help()),
    }
}

/// The outputs of a map as fields. The map must be one fixed function, and the set rests on what it assumes.
pub(super) fn fields(context: &mut dyn Context, variables: &[Node], outputs: &[Node], span: Span) -> Result<Vec<Node>> {
    let fields = Node::substitute_all(outputs, variables, &Node::coordinates(variables.len()));
    if fields.iter().any(Node::has_variables) {
        let error = Diagnostic::error("this map depends on a series' index or on another map's parameter").at(span);
        return Err(error.help("give the series a short, fixed range, or build the set outside it"));
    }
    fields.iter().for_each(|field| context.assume(field));
    Ok(fields)
}

fn julia(context: &mut dyn Context, mut arguments: Arguments, is_filled: bool) -> Result<Value> {
    let [operand] = arguments.exactly().map_err(|error| error.help("a complex number is written `-0.12 + 0.75i`"))?;
    let span = operand.span;
    context.spend(SET_STEPS, span)?;
    let formula = match (&operand.value, operand.value.as_point().as_deref()) {
        (Value::Function(function), _) => {
            let Map { variables, outputs } = context.plain_map(function, 2, span)?;
            let (Ok(variables), Ok(outputs)) = (<[Node; 2]>::try_from(variables), <[Node; 2]>::try_from(outputs))
            else {
                let error = Diagnostic::error("a Julia set needs a map from the complex plane to itself").at(span);
                return Err(error.help("write one with a single parameter: `z -> z^2 + c`"));
            };
            fields(context, &variables, &outputs, span)?;
            match Formula::of_map(&variables, &outputs, context.cancel()) {
                Err(dynamics::Error::Divides) if !is_filled => {
                    let set = RationalJulia::new(&variables, &outputs, context.cancel());
                    let set = set.map_err(|error| explain(context, error, span))?;
                    return Ok(Value::Shape(Shape::new(Node::shape(Arc::new(set), 2))));
                }
                formula => formula,
            }
        }
        (_, Some(parts @ ([_] | [_, _]))) => {
            for part in parts {
                let hint = "for a polynomial of your own, write a map: `z -> z^3 + c`";
                context
                    .enclose(part, span)
                    .map_err(|error| if part.dimension() > 0 { error.help(hint) } else { error })?;
            }
            Formula::quadratic(
                [parts[0].clone(), parts.get(1).cloned().unwrap_or_else(|| Node::integer(0))],
                context.cancel(),
            )
        }
        _ => {
            return Err(operand
                .mismatch("a number or a map")
                .help("write `julia(-0.12 + 0.75i)` or `julia(z -> z^3 + 1)`"));
        }
    };
    let set = formula
        .and_then(|formula| Julia::new(formula, is_filled, context.cancel()))
        .map_err(|error| explain(context, error, span))?;
    Ok(Value::object(Drawable { shape: Node::shape(Arc::new(set.clone()), 2), subject: Subject::Julia(set) }))
}
