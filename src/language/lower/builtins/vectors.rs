//! Tuples, lists and matrices.

use super::{Arguments, Builtin, Definition};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{
    Operand, Result, Value, dot, listed_points, points_of_one_dimension, squared_length,
};

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "len",
        signature: "len(list)",
        text: "The number of items in a list or a tuple, or of characters in a string.",
        example: "assert len([k for k in 0..9 if mod(k, 3) == 0]) == 4",
        definition: Definition::Function(length),
    },
    Builtin {
        name: "norm",
        signature: "norm(p)",
        text: "The Euclidean length of a vector.",
        example: "assert norm((3, 4)) == 5",
        definition: Definition::Function(norm),
    },
    Builtin {
        name: "dot",
        signature: "dot(p, q)",
        text: "The scalar product of two vectors.",
        example: "assert dot((1, 2), (3, 4)) == 11",
        definition: Definition::Function(scalar_product),
    },
    Builtin {
        name: "columns",
        signature: "columns(p, q, …) or columns(points)",
        text: "The matrix whose columns are the points.",
        example: "assert columns((1, 2), (3, 4)) == [[1, 3], [2, 4]]",
        definition: Definition::Function(columns),
    },
];

fn length(_: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let [list] = arguments.exactly()?;
    if let Value::String(text) = &list.value {
        return Ok(Value::integer(text.chars().count() as i64));
    }
    Ok(Value::integer(list.value.as_sequence().ok_or_else(|| list.mismatch("a list"))?.len() as i64))
}

fn norm(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    let vector = arguments.positional.iter().map(Operand::point).collect::<Result<Vec<_>>>()?.concat();
    lowerer.spend(vector.len(), arguments.span)?;
    match &vector[..] {
        [] => Err(arguments.wrong_count("1 argument", 0)),
        [only] => Ok(Value::Number(only.abs())),
        _ => Ok(Value::Number(squared_length(&vector).sqrt())),
    }
}

fn scalar_product(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let vectors = points_of_one_dimension(lowerer, &arguments.exactly::<2>()?)?;
    Ok(Value::Number(dot(&vectors[0], &vectors[1])))
}

fn columns(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    // A `_` is kept, so that the operators given to `solve` can be written by columns.
    let blank = Node::variable();
    let mark = |item: &Value| if matches!(item, Value::Blank) { Value::Number(blank.clone()) } else { item.clone() };
    let marked = |point: Operand| match point.value.as_items() {
        Some(items) => Ok(point.value.with_items(items.iter().map(mark).collect())?.at(point.span)),
        None => Ok(point),
    };
    let points = listed_points(&arguments)?.into_iter().map(marked).collect::<Result<Vec<_>>>()?;
    let points = points_of_one_dimension(lowerer, &points)?;
    let first = points.first().ok_or_else(|| arguments.wrong_count("at least 1 point", 0))?;
    let entry = |number: &Node| if *number == blank { Value::Blank } else { Value::Number(number.clone()) };
    let row = |axis: usize| Value::list(points.iter().map(|point| entry(&point[axis])).collect());
    Value::list((0..first.len()).map(row).collect::<Result<_>>()?)
}
