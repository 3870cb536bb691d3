//! Text as a shape.

use super::Arguments;
use crate::base::diagnostic::{Diagnostic, abbreviate, printable};
use crate::base::limits;
use crate::families::lettering::{self, font};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Context, Operand, Result, Shape, Value};

/// The significant digits of an inexact number, unless the script gives them.
const DIGITS: i64 = 5;
const STEPS_PER_CHARACTER: usize = 200;

pub(super) fn text(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    let Arguments { positional, named, span, .. } = &arguments;
    if positional.is_empty() {
        return Err(arguments.wrong_count("at least 1 argument", 0));
    }
    let digits =
        named.get("digits").map(|digits| lowerer.integer(digits, "the number of digits", 1..=limits::DIGITS as i64));
    let digits = digits.transpose()?.unwrap_or(DIGITS) as usize;
    let line = positional.iter().map(|part| spell(lowerer, part, digits)).collect::<Result<String>>()?;
    let (node, distance) = lettering::shape(&line, named.get("align").map_or(Ok(0.5), share_on_left)?);

    let size = named.get("size").map_or(Ok(Node::integer(1)), |size| height(lowerer, size))?;
    let origin = named.get("at").map_or(Ok(vec![Node::integer(0); 2]), Operand::point)?;
    if origin.len() != 2 {
        let error = Diagnostic::error("text lies in the plane, so `at` needs 2 coordinates");
        return Err(error.help("to move it in space, write `translate(a, b, c) * (text(…) & z in 0..1)`"));
    }
    let source: Vec<Node> = (0..2).map(|axis| (Node::coordinate(axis) - &origin[axis]) / &size).collect();
    let placed = lowerer.at_point(&[node, distance], &source, *span)?;
    let is_rigid = origin.iter().all(|part| part.dimension() == 0);
    Ok(Value::Shape(Shape { node: placed[0].clone(), distance: is_rigid.then(|| &placed[1] * size) }))
}

fn spell(lowerer: &mut Lowerer, part: &Operand, digits: usize) -> Result<String> {
    if part.value.nodes().iter().any(|node| !node.is_closed()) {
        let error = Diagnostic::error("text can show only a constant").at(part.span);
        return Err(error.help("put a formula in quotes, and use a short, fixed range for an index"));
    }
    let spelled = lowerer.answer(part, digits)?.to_string();
    lowerer.environment.files.provenance.keep_verbatim(&spelled);
    lowerer.spend(STEPS_PER_CHARACTER * spelled.len(), part.span)?;
    match spelled.chars().find(|&character| !font::has(character)) {
        Some(missing) => {
            let (shown, code) = (printable(&missing.to_string()), u32::from(missing));
            Err(Diagnostic::error(format!("frac's font has no `{shown}` (U+{code:04X})")).at(part.span).help(
                "it has ASCII, and common accents, Greek letters and signs; for others, write an SVG and edit it",
            ))
        }
        None => Ok(spelled),
    }
}

fn height(lowerer: &mut Lowerer, operand: &Operand) -> Result<Node> {
    let size = operand.number()?;
    match lowerer.decide(&Node::integer(0).less(&size), operand.span)? {
        Some(true) if size.dimension() == 0 => Ok(size),
        _ => Err(Diagnostic::error("the size of text must be a constant above 0")
            .at(operand.span)
            .help("it is the height of capitals, in the units of `y`")),
    }
}

fn share_on_left(align: &Operand) -> Result<f32> {
    match align.string()? {
        "left" => Ok(0.0),
        "center" | "centre" => Ok(0.5),
        "right" => Ok(1.0),
        other => Err(Diagnostic::error(format!("unknown alignment \"{}\"", abbreviate(other)))
            .at(align.span)
            .help("write \"left\", \"center\" or \"right\"")),
    }
}
