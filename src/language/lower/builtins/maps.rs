//! The maps that have names.

use super::{Arguments, Builtin, Definition};
use crate::base::diagnostic::{Diagnostic, count};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::complex::Complex;
use crate::language::lower::values::{AffineMap, Function, Operand, Result, Value};
use crate::math::geometry::Matrix;
use crate::math::num::Unary;

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "identity",
        signature: "identity",
        text: "The map that moves nothing, in any dimension.",
        example: "assert identity(1, 2, 3) == (1, 2, 3)",
        definition: Definition::Constant(|| Value::Function(Function::Scale(Node::integer(1)))),
    },
    Builtin {
        name: "scale",
        signature: "scale(s) or scale(sx, sy[, sz])",
        text: "Scales about the origin. With one factor it takes the dimension of whatever it meets.",
        example: "assert scale(2, 3)(1, 1) == (2, 3)",
        definition: Definition::Function(scale),
    },
    Builtin {
        name: "translate",
        signature: "translate(a, b[, c])",
        text: "Shifts by a vector.",
        example: "assert (translate(1, 0) * scale(2))(1, 1) == (3, 2)",
        definition: Definition::Function(translate),
    },
    Builtin {
        name: "rotate",
        signature: "rotate(t)",
        text: "Turns the plane anticlockwise about the origin.",
        example: "assert rotate(90deg)(1, 0) == (0, 1)",
        definition: Definition::Function(|_, arguments| rotation(2, [0, 1], arguments)),
    },
    Builtin {
        name: "rotate_x",
        signature: "rotate_x(t)",
        text: "Turns space about the x axis, from y towards z.",
        example: "assert rotate_x(90deg)(0, 1, 0) == (0, 0, 1)",
        definition: Definition::Function(|_, arguments| rotation(3, [1, 2], arguments)),
    },
    Builtin {
        name: "rotate_y",
        signature: "rotate_y(t)",
        text: "Turns space about the y axis, from z towards x.",
        example: "assert rotate_y(90deg)(0, 0, 1) == (1, 0, 0)",
        definition: Definition::Function(|_, arguments| rotation(3, [2, 0], arguments)),
    },
    Builtin {
        name: "rotate_z",
        signature: "rotate_z(t)",
        text: "Turns space about the z axis, from x towards y.",
        example: "assert rotate_z(90deg)(1, 0, 0) == (0, 1, 0)",
        definition: Definition::Function(|_, arguments| rotation(3, [0, 1], arguments)),
    },
    Builtin {
        name: "affine",
        signature: "affine(matrix, vector) or affine(a, b, c, d, e, f)",
        text: "The map from p to `matrix * p + vector`, or from (x, y) to (ax + by + e, cx + dy + f).",
        example: "assert affine(1, 2, 3, 4, 5, 6)(1, 1) == (8, 13)",
        definition: Definition::Function(affine),
    },
    Builtin {
        name: "mobius",
        signature: "mobius(a, b, c, d)",
        text: "The map from the complex number z to (az + b) / (cz + d).",
        example: "assert mobius(1, -1i, 1, 1i)(0) == -1",
        definition: Definition::Function(mobius),
    },
    Builtin {
        name: "inversion",
        signature: "inversion(center, radius)",
        text: "The reflection of the complex plane in a circle.",
        example: "assert inversion(1 + 1i, 2)(2 + 1i) == 5 + 1i",
        definition: Definition::Function(inversion),
    },
];

fn mobius(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let operands: [Operand; 4] = arguments.exactly()?;
    let [a, b, c, d] = operands.each_ref().map(Operand::complex);
    let determinant = a?.multiply(&d?).subtract(&b?.multiply(&c?));
    if determinant.re.is_zero() && determinant.im.is_zero() {
        let error = Diagnostic::error("this map takes every point to the same one").at(arguments.span);
        return Err(error.help("a Möbius map needs `a * d != b * c`"));
    }
    lowerer.apply_function(super::prelude::function("mobius"), operands.into(), arguments.span)
}

fn inversion(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let [mut center, radius] = arguments.exactly()?;
    if let Some([re, im]) = center.value.as_point().and_then(|point| <[Node; 2]>::try_from(point).ok()) {
        center.value = Value::Complex(Complex { re, im });
    }
    center.complex().map_err(|_| center.mismatch("a point of the plane"))?;
    if radius.number()?.range().hi() <= 0.0 {
        return Err(Diagnostic::error("the radius of an inversion must be above 0").at(radius.span));
    }
    lowerer.apply_function(super::prelude::function("inversion"), vec![center, radius], arguments.span)
}

/// The arguments as the components of one vector.
fn vector(lowerer: &mut Lowerer, arguments: &Arguments) -> Result<Vec<Node>> {
    let vector =
        arguments.positional.iter().map(|part| part.value.as_point().map_or_else(|| Ok(vec![part.number()?]), Ok));
    let vector = vector.collect::<Result<Vec<_>>>()?.concat();
    lowerer.spend(vector.len().saturating_pow(2), arguments.span)?;
    Ok(vector)
}

fn scale(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    if let [complex @ Operand { value: Value::Complex(_), .. }] = &arguments.positional[..] {
        return Err(complex.mismatch("a real factor").help("write a complex map as `z -> c * z`"));
    }
    let factors = vector(lowerer, &arguments)?;
    let entry = |row, column| if row == column { Node::clone(&factors[row]) } else { Node::integer(0) };
    match &factors[..] {
        [] => Err(arguments.wrong_count("at least 1 argument", 0)),
        [factor] => Ok(Value::Function(Function::Scale(factor.clone()))),
        _ => Ok(AffineMap::linear(Matrix::from_fn(factors.len(), factors.len(), entry)).into()),
    }
}

fn translate(lowerer: &mut Lowerer, arguments: Arguments) -> Result<Value> {
    let offset = vector(lowerer, &arguments)?;
    if offset.len() < 2 {
        return Err(arguments.wrong_count("a number for each axis", offset.len()));
    }
    let identity = AffineMap::identity(offset.len());
    Ok(AffineMap { offset, ..identity }.into())
}

/// The rotation that turns the first axis towards the second.
fn rotation(dimension: usize, [from, to]: [usize; 2], mut arguments: Arguments) -> Result<Value> {
    let [angle] = arguments.exactly()?;
    let angle = angle.number()?;
    let (cos, sin) = (angle.unary(Unary::Cos), angle.unary(Unary::Sin));
    let mut map = AffineMap::identity(dimension);
    for (place, entry) in [((from, from), cos.clone()), ((from, to), -&sin), ((to, from), sin), ((to, to), cos)] {
        map.matrix[place] = entry;
    }
    Ok(map.into())
}

fn affine(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    if let [matrix, shift] = &arguments.positional[..]
        && matches!(matrix.value, Value::List(_))
    {
        let (matrix, offset) = (matrix.matrix()?, shift.point()?);
        lowerer.spend(matrix.entries().len(), arguments.span)?;
        if offset.len() != matrix.rows() {
            let (rows, numbers) = (count(matrix.rows(), "row"), count(offset.len(), "number"));
            let message = format!("the matrix has {rows}, but the vector has {numbers}");
            return Err(Diagnostic::error(message).at(shift.span).help("give the vector one number for each row"));
        }
        return Ok(AffineMap::new(matrix, offset).into());
    }
    let wrong_count = arguments.wrong_count("6 numbers, or a matrix and a vector", arguments.positional.len());
    let [a, b, c, d, e, f] = arguments.exactly().map_err(|_| wrong_count)?.map(|part| part.number());
    Ok(AffineMap::new(Matrix::from_rows(vec![vec![a?, b?], vec![c?, d?]]), vec![e?, f?]).into())
}
