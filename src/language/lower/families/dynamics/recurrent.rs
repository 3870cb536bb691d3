//! The points of a box that a map brings back: recurrent sets, and periodic points.

use super::builtins::{SET_STEPS, explain, fields};
use crate::base::diagnostic::{Diagnostic, count};
use crate::base::limits;
use crate::families::dynamics::{self, PeriodicError, Recurrent};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::language::lower::families::measures::spelled_place;
use crate::language::lower::values::{Arguments, Context, Map, Operand, Result, Value};
use crate::math::num::Interval;

const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn recurrent(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [operand] = arguments.exactly()?;
    let sides = sides(context, &arguments)?;
    let items = match &operand.value {
        Value::List(_) if !is_numeric_matrix(&operand) => operand.items()?,
        _ => vec![operand.clone()],
    };
    if items.is_empty() {
        return Err(Diagnostic::error("this list has no maps").at(operand.span).help("give at least one"));
    }
    let dimension = sides.len();
    let maps: Vec<_> = items.iter().map(|item| map_of(context, &arguments, item, dimension)).collect::<Result<_>>()?;
    let set = Recurrent::new(&maps, sides).map_err(|error| explain(context, error, operand.span))?;
    Ok(Value::condition(Node::shape(set.into_set(), dimension)))
}

pub(super) fn periodic_points(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [operand, period] = arguments.exactly()?;
    let (sides, span) = (sides(context, &arguments)?, arguments.span);
    let map = map_of(context, &arguments, &operand, sides.len())?;
    let period = context.integer(&period, "the period", 1..=limits::PERIOD as i64)? as usize;
    if let Some(unknown) = context.stand_in() {
        // Not even the length of the list is known, so this fails without a word.
        context.evaluate(&unknown, span)?;
    }
    let doubt = |place: &[f64], reason: &str| {
        Diagnostic::error("cannot prove this list of periodic points complete")
            .label(span, format!("{reason} {}", spelled_place(place)))
    };
    let found = dynamics::periodic_points(&map, period, &sides, context.cancel()).map_err(|error| match error {
        PeriodicError::Evaluation(error) => context.evaluation_error(error, span),
        PeriodicError::Doubtful(place) => {
            doubt(&place, "there may be a continuum of them, a multiple one, or a jump or a pole of the map, near")
                .help("choose a box that leaves that place out; `recurrent` covers a continuum")
        }
        PeriodicError::TooLong(place) => {
            doubt(&place, &format!("the search reached its limit, {} steps, near", limits::PERIODIC_STEPS))
                .help("choose a smaller box or a shorter period")
        }
    })?;
    let mut points = Vec::new();
    for point in found {
        let mut is_within = Node::truth(true);
        for (at, axis) in point.iter().zip(AXES) {
            let [low, high] = arguments.named.get(axis).expect("each side has a range").interval()?;
            is_within = is_within.and(&low.at_most(at)).and(&at.at_most(&high));
        }
        match eval::decide(&is_within, context.cancel()).map_err(|error| context.evaluation_error(error, span))?.truth {
            Some(true) if point.len() == 1 => points.push(Value::Number(point[0].clone())),
            Some(true) => points.push(Value::point(point)),
            Some(false) => {}
            None => {
                let place: Vec<f64> = point.iter().map(|at| at.range().mid()).collect();
                return Err(
                    doubt(&place, "one may lie just on the edge of the box, at").help("make the box a little larger")
                );
            }
        }
    }
    Value::list(points)
}

fn missing_range(arguments: &Arguments, axis: usize) -> Diagnostic {
    let name = arguments.builtin.name;
    let leading = if name == "recurrent" { "map" } else { "map, n" };
    Diagnostic::error(format!("`{name}` needs the range of `{}`", AXES[axis]))
        .at(arguments.span)
        .help(format!("give the box in which to look: `{name}({leading}, x = -2..2, y = -2..2)`"))
}

/// The sides of the box that the named arguments give.
fn sides(context: &mut dyn Context, arguments: &Arguments) -> Result<Vec<Interval>> {
    context.spend(SET_STEPS, arguments.span)?;
    let ranges = AXES.map(|axis| arguments.named.get(axis));
    let dimension = ranges.iter().rposition(Option::is_some).ok_or_else(|| missing_range(arguments, 0))? + 1;
    (0..dimension).map(|axis| side(context, ranges[axis].ok_or_else(|| missing_range(arguments, axis))?)).collect()
}

/// The components of a map of the box's space to itself, as fields.
fn map_of(context: &mut dyn Context, arguments: &Arguments, item: &Operand, dimension: usize) -> Result<Vec<Node>> {
    let function = context.function(item)?;
    let Map { variables, outputs } = context.plain_map(&function, dimension, item.span)?;
    if variables.len() > dimension && dimension < AXES.len() {
        return Err(missing_range(arguments, dimension));
    }
    if variables.len() != dimension || outputs.len() != dimension {
        let (takes, gives, has) = (count(variables.len(), "coordinate"), outputs.len(), count(dimension, "side"));
        let error = Diagnostic::error(format!("this map takes {takes} and gives {gives}, but the box has {has}"));
        return Err(error.at(item.span).help("the map must take the box's space to itself: `(x, y) -> (y, x)`"));
    }
    fields(context, &variables, &outputs, item.span)
}

/// Whether a list is one linear map, and not a list of matrices or of other maps.
fn is_numeric_matrix(list: &Operand) -> bool {
    let first_row = list.value.as_items().and_then(|rows| rows.first()?.as_items());
    first_row.is_some_and(|row| row.iter().all(|entry| entry.as_number().is_some()))
}

/// A side of the box, rounded outward.
fn side(context: &mut dyn Context, range: &Operand) -> Result<Interval> {
    let [low, high] = range.interval()?;
    let (low, high) = (context.enclose(&low, range.span)?, context.enclose(&high, range.span)?);
    let side = low.hull(high);
    let is_sharp = low.width().max(high.width()) <= 1e-14 * side.mag();
    if is_sharp && low.hi() < high.lo() && (1e-100..1e100).contains(&side.width()) {
        return Ok(side);
    }
    let error = Diagnostic::error("each side of the box must be finite, and have some width").at(range.span);
    Err(error.help("give two different ends, between 1e-100 and 1e100 apart: `-2..2`"))
}
