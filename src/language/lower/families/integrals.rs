//! Integrals over ranges and shapes, and means over attractors.

use super::attractors::AttractorObject;
use super::measures::{MEASUREMENT_STEPS, fixed_shape, measure_error, note_width, spelled_place, tolerance};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::base::limits;
use crate::engine::measure::{self, Domain, Integral, IntegralError};
use crate::families::ifs::MeanError;
use crate::graph::dag::Node;
use crate::language::lower::values::{
    Arguments, Builtin, Context, Definition, Map, Operand, Result, Value, infinite_sign,
};
use crate::math::num::Interval;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "integral",
        signature: "integral(f, a..b[, tol = width]) or integral(field, shape[, tol = width])",
        text: "The integral of a function or a field, over a range that may be infinite, or over the area or the volume of a \
               bounded shape. A smooth one gets any digits over a range, a box, an ellipse or the region between two graphs.",
        example: "assert near(integral(t -> exp(-t^2), 0..inf), sqrt(pi) / 2, 1e-30)",
        definition: Definition::Family(integral),
    },
    Builtin {
        name: "mean",
        signature: "mean(field, attractor[, tol = width])",
        text: "The integral against the attractor's invariant measure, by its weights or else by the natural ones. It is \
               exact for a polynomial if the maps and the weights are rational.",
        example: "ifs cantor { z -> z/3 + k for k in [0, 2/3] }\nassert mean(x^2, cantor) == 3/8",
        definition: Definition::Family(mean),
    },
];

fn integral(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [integrand, over] = arguments.exactly()?;
    if let Value::Range(range) = &over.value {
        let ends = [range.low.clone(), range.high.clone()];
        for (end, is_high) in
            ends.iter().zip([false, true]).filter(|(end, is_high)| infinite_sign(end) != Some(*is_high))
        {
            context.fixed_number(end, over.span).map_err(|error| {
                if is_high && end.dimension() > 0 {
                    error.help("an integral is one number, and not a field")
                } else {
                    error
                }
            })?;
            context.enclose(end, over.span)?;
        }
        let fields = fields(context, &integrand, 1, "a range gives only `x`")?;
        return each(context, &arguments, &fields, |context, field, tolerance| {
            measure::integral(field, &Domain::Range(ends.clone()), tolerance, context.cancel())
                .map_err(|error| explain(context, error, integrand.span, over.span))
        });
    }
    if !matches!(over.value, Value::Shape(_) | Value::Object(_)) {
        return Err(over
            .mismatch("a range or a shape")
            .help("write `integral(f, 0..1)` or `integral(x * y, disk(1))`"));
    }
    let shape = fixed_shape(context, &over)?;
    context.assume(&shape);
    let dimension = shape.dimension().max(1);
    let fields = fields(context, &integrand, dimension, &format!("the shape has {}", count(dimension, "coordinate")))?;
    each(context, &arguments, &fields, |context, field, tolerance| {
        let attractor = over
            .value
            .as_object::<AttractorObject>()
            .filter(|object| object.attractor.ambient_dimension() == dimension);
        if let Some(integral) =
            attractor.and_then(|object| object.attractor.integral(field, tolerance, context.cancel()))
        {
            return Ok(integral);
        }
        measure::integral(field, &Domain::Shape(shape.clone(), dimension), tolerance, context.cancel())
            .map_err(|error| explain(context, error, integrand.span, over.span))
    })
}

fn mean(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [integrand, over] = arguments.exactly()?;
    let shapes = "over the area of another shape, write `integral(f, shape) / area(shape)`";
    let object = over.object::<AttractorObject>("an attractor").map_err(|error| error.help(shapes))?;
    let dimension = object.attractor.ambient_dimension();
    let fields = fields(
        context,
        &integrand,
        dimension.min(3),
        &format!("the attractor has {}", count(dimension, "coordinate")),
    )?;
    each(context, &arguments, &fields, |context, field, tolerance| {
        object.attractor.mean(field, tolerance, context.cancel()).map_err(|error| {
            let weights = "give each map a weight: `z -> z/2 with weight = 1/3`";
            let (message, help) = match error {
                MeanError::System(error) => return object.error(&error, over.span),
                MeanError::Integral(error) => return explain(context, error, integrand.span, over.span),
                MeanError::Empty => {
                    ("this attractor is empty".into(), "only an attractor with some point has a measure")
                }
                MeanError::Condensation => {
                    ("an attractor with a shape among its maps has no invariant measure".into(), shapes)
                }
                MeanError::Curved => ("maps that are not affine have no natural weights here".into(), weights),
                MeanError::Weightless => {
                    ("the weights of a state are not proved to add up to more than 0".into(), weights)
                }
                MeanError::Ambiguous => {
                    let most = limits::NATURAL_STATES;
                    (
                        format!(
                            "natural weights need one part of greatest dimension, and at most {most} states, the limit"
                        ),
                        weights,
                    )
                }
            };
            Diagnostic::error(message).at(over.span).help(help)
        })
    })
}

/// An integrand as a field, or as several in the form of its value, in at most `dimension` coordinates.
fn fields(context: &mut dyn Context, operand: &Operand, dimension: usize, reason: &str) -> Result<Value> {
    let value = match &operand.value {
        Value::Function(function) => {
            let Map { variables, outputs } = context.plain_map(function, dimension, operand.span)?;
            if variables.len() > dimension {
                let message = format!("this function takes {}, but {reason}", count(variables.len(), "argument"));
                return Err(Diagnostic::error(message)
                    .at(operand.span)
                    .help("for two, integrate over a shape such as `box(0..1, 0..1)`"));
            }
            match &Node::substitute_all(&outputs, &variables, &Node::coordinates(variables.len()))[..] {
                [only] => Value::Number(only.clone()),
                several => Value::point(several.to_vec()),
            }
        }
        other if other.as_point().is_some() => other.clone(),
        _ => return Err(operand.mismatch("a function or a field").help("write one such as `t -> t^2` or `x * y`")),
    };
    for field in value.nodes() {
        if field.has_variables() {
            return Err(Diagnostic::error(
                "what is integrated must not depend on a series' index or a map's parameter",
            )
            .at(operand.span)
            .help("give the series a short, fixed range, or put it inside the integral"));
        }
        if field.dimension() > dimension {
            let message = format!("this depends on `{}`, but {reason}", ["x", "y", "z"][field.dimension() - 1]);
            return Err(Diagnostic::error(message)
                .at(operand.span)
                .help("call it with a value for that coordinate: `f(x, y, 0)`"));
        }
        context.assume(&field);
    }
    Ok(value)
}

/// The value with each of its fields integrated.
fn each(
    context: &mut dyn Context,
    arguments: &Arguments,
    fields: &Value,
    integrate: impl Fn(&mut dyn Context, &Node, Option<f64>) -> Result<Integral>,
) -> Result<Value> {
    let tolerance = arguments.named.get("tol").map(|_| tolerance(context, arguments, 0.0)).transpose()?;
    let mut values = Vec::new();
    for field in fields.nodes() {
        context.spend(MEASUREMENT_STEPS, arguments.span)?;
        let Integral { value, shortfall } = match context.stand_in() {
            Some(value) => Integral { value, shortfall: None },
            None => integrate(context, &field, tolerance)?,
        };
        if let Some(width) = shortfall {
            note_width(context, &format!("the {}", arguments.builtin.name), width, arguments.span);
        }
        values.push(value);
    }
    Ok(fields.with_nodes(&mut values.into_iter()))
}

fn explain(context: &mut dyn Context, error: IntegralError, integrand: Span, domain: Span) -> Diagnostic {
    let near = |place: &[Interval]| spelled_place(&place.iter().map(|side| side.mid()).collect::<Vec<_>>());
    let (message, remark) = match error {
        IntegralError::Measure(error) => return measure_error(context, error, domain),
        IntegralError::Diverges(place) => {
            ("this integral diverges", format!("this is too large near {}", near(&place)))
        }
        IntegralError::Undefined(place) => {
            ("this integral is undefined", format!("this is undefined near {}", near(&place)))
        }
        IntegralError::Doubtful(place) => (
            "this integral may diverge",
            format!("this is not proved to be defined and small enough near {}", near(&place)),
        ),
    };
    Diagnostic::error(message).label(integrand, remark).help("integrate over a part that leaves that place out")
}
