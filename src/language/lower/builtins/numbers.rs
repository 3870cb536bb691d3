//! Constants, the coordinates, and functions of numbers.

use super::{Arguments, Builtin, Definition};
use crate::graph::dag::Node;
use crate::language::lower::compare::{all, paired_numbers};
use crate::language::lower::complex::Complex;
use crate::language::lower::{Lowerer, Result, Value};
use crate::math::num::{Binary, Unary};

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "x",
        signature: "x",
        text: "The first coordinate. A number that depends on it is a field.",
        example: "show x in 0..1 & y in 0..x",
        definition: Definition::Constant(|| Value::Number(Node::coordinate(0))),
    },
    Builtin {
        name: "y",
        signature: "y",
        text: "The second coordinate.",
        example: "show y == sin(x)",
        definition: Definition::Constant(|| Value::Number(Node::coordinate(1))),
    },
    Builtin {
        name: "z",
        signature: "z",
        text: "The third coordinate. A picture is 3D if a layer uses it.",
        example: "show disk(1) & z in 0..3",
        definition: Definition::Constant(|| Value::Number(Node::coordinate(2))),
    },
    Builtin {
        name: "pi",
        signature: "pi",
        text: "Half a turn, also written `π` and `180deg`.",
        example: "assert cos(pi) == -1",
        definition: Definition::Constant(|| Value::Number(Node::pi())),
    },
    Builtin {
        name: "inf",
        signature: "inf",
        text: "The open end of a range, also written `∞`.",
        example: "assert near(sum(1 / 2^i for i in 0..inf), 2, 1e-12)",
        definition: Definition::Constant(|| Value::Number(Node::infinity())),
    },
    Builtin {
        name: "true",
        signature: "true",
        text: "The condition that always holds.",
        example: "view axes = true",
        definition: Definition::Constant(|| Value::condition(Node::truth(true))),
    },
    Builtin {
        name: "false",
        signature: "false",
        text: "The condition that never holds.",
        example: "assert !false",
        definition: Definition::Constant(|| Value::condition(Node::truth(false))),
    },
    Builtin {
        name: "dZ",
        signature: "dZ(a)",
        text: "The distance to the nearest integer.",
        example: "assert dZ(7/4) == 1/4",
        definition: Definition::Unary(Unary::DZ),
    },
    Builtin {
        name: "dZ0",
        signature: "dZ0(a)",
        text: "The signed distance to the integers that falls through the even ones: `-dZ1(a)`.",
        example: "assert dZ0(3/2) == 1/2",
        definition: Definition::Unary(Unary::DZ0),
    },
    Builtin {
        name: "dZ1",
        signature: "dZ1(a)",
        text: "The signed distance to the integers that rises through the even ones: a triangle wave of period 2.",
        example: "assert dZ1(3/2) == -1/2",
        definition: Definition::Unary(Unary::DZ1),
    },
    Builtin {
        name: "abs",
        signature: "abs(a)",
        text: "The absolute value of a real or complex number.",
        example: "assert abs(3 + 4i) == 5",
        definition: Definition::Unary(Unary::Abs),
    },
    Builtin {
        name: "floor",
        signature: "floor(a)",
        text: "The greatest integer that is not above `a`.",
        example: "assert floor(-1/2) == -1",
        definition: Definition::Unary(Unary::Floor),
    },
    Builtin {
        name: "ceil",
        signature: "ceil(a)",
        text: "The least integer that is not below `a`.",
        example: "assert ceil(1/2) == 1",
        definition: Definition::Unary(Unary::Ceil),
    },
    Builtin {
        name: "round",
        signature: "round(a)",
        text: "The nearest integer. Ties go away from 0.",
        example: "assert round(-5/2) == -3",
        definition: Definition::Unary(Unary::Round),
    },
    Builtin {
        name: "mod",
        signature: "mod(a, m)",
        text: "The remainder of `a` by `m`, which has the sign of `m`.",
        example: "assert mod(-1/4, 1) == 3/4",
        definition: Definition::Function(|_, arguments| binary(Binary::Mod, arguments)),
    },
    Builtin {
        name: "clamp",
        signature: "clamp(a, low, high)",
        text: "The number between `low` and `high` that is nearest to `a`.",
        example: "assert clamp(5, 0, 1) == 1",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "sqrt",
        signature: "sqrt(a)",
        text: "The square root. It is undefined for a negative real number; a complex one has its principal root.",
        example: "assert sqrt(9/4) == 3/2 & sqrt(-4 + 0i) == 2i",
        definition: Definition::Unary(Unary::Sqrt),
    },
    Builtin {
        name: "exp",
        signature: "exp(a)",
        text: "The exponential of a real or complex number.",
        example: "assert near(exp(1), 2.718281828, 1e-9)",
        definition: Definition::Unary(Unary::Exp),
    },
    Builtin {
        name: "ln",
        signature: "ln(a)",
        text: "The natural logarithm; for a complex number, its principal value.",
        example: "assert near(ln(exp(2)), 2, 1e-12)",
        definition: Definition::Unary(Unary::Ln),
    },
    Builtin {
        name: "log",
        signature: "log(a)",
        text: "Another name for `ln`.",
        example: "assert log(1) == 0",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "sin",
        signature: "sin(a)",
        text: "The sine. Angles are in radians; `30deg` converts.",
        example: "assert sin(30deg) == 1/2",
        definition: Definition::Unary(Unary::Sin),
    },
    Builtin {
        name: "cos",
        signature: "cos(a)",
        text: "The cosine.",
        example: "assert cos(60deg) == 1/2",
        definition: Definition::Unary(Unary::Cos),
    },
    Builtin {
        name: "tan",
        signature: "tan(a)",
        text: "The tangent.",
        example: "assert tan(45deg) == 1",
        definition: Definition::Unary(Unary::Tan),
    },
    Builtin {
        name: "asin",
        signature: "asin(a)",
        text: "The angle from -π/2 to π/2 whose sine is `a`.",
        example: "assert near(asin(1/2), 30deg, 1e-12)",
        definition: Definition::Unary(Unary::Asin),
    },
    Builtin {
        name: "acos",
        signature: "acos(a)",
        text: "The angle from 0 to π whose cosine is `a`.",
        example: "assert near(acos(0), 90deg, 1e-12)",
        definition: Definition::Unary(Unary::Acos),
    },
    Builtin {
        name: "atan",
        signature: "atan(a)",
        text: "The angle between -π/2 and π/2 whose tangent is `a`.",
        example: "assert near(atan(1), 45deg, 1e-12)",
        definition: Definition::Unary(Unary::Atan),
    },
    Builtin {
        name: "atan2",
        signature: "atan2(y, x)",
        text: "The angle of the point (x, y), above -π and at most π. It is undefined at the origin.",
        example: "assert near(atan2(1, -1), 135deg, 1e-12)",
        definition: Definition::Function(|_, arguments| binary(Binary::Atan2, arguments)),
    },
    Builtin {
        name: "sinh",
        signature: "sinh(a)",
        text: "The hyperbolic sine.",
        example: "assert near(sinh(ln(2)), 3/4, 1e-12)",
        definition: Definition::Unary(Unary::Sinh),
    },
    Builtin {
        name: "cosh",
        signature: "cosh(a)",
        text: "The hyperbolic cosine.",
        example: "assert near(cosh(ln(2)), 5/4, 1e-12)",
        definition: Definition::Unary(Unary::Cosh),
    },
    Builtin {
        name: "tanh",
        signature: "tanh(a)",
        text: "The hyperbolic tangent.",
        example: "assert near(tanh(ln(2)), 3/5, 1e-12)",
        definition: Definition::Unary(Unary::Tanh),
    },
    Builtin {
        name: "re",
        signature: "re(c)",
        text: "The real part.",
        example: "assert re(3 + 4i) == 3",
        definition: Definition::Function(|_, arguments| part(|z| z.guard(&z.re), arguments)),
    },
    Builtin {
        name: "im",
        signature: "im(c)",
        text: "The imaginary part.",
        example: "assert im(3 + 4i) == 4",
        definition: Definition::Function(|_, arguments| part(|z| z.guard(&z.im), arguments)),
    },
    Builtin {
        name: "arg",
        signature: "arg(c)",
        text: "The angle of a complex number, above -π and at most π. It is undefined at 0.",
        example: "assert near(arg(1i), 90deg, 1e-12)",
        definition: Definition::Function(|_, arguments| part(Complex::arg, arguments)),
    },
    Builtin {
        name: "conj",
        signature: "conj(c)",
        text: "The complex conjugate.",
        example: "assert conj(3 + 4i) == 3 - 4i",
        definition: Definition::Function(conjugate),
    },
    Builtin {
        name: "near",
        signature: "near(a, b, tol) or near(a, b, tol = t)",
        text: "Whether every component of `a - b` is within `tol` of 0.",
        example: "assert near((pi, 1), (3.14, 1), 0.01)",
        definition: Definition::Function(near),
    },
];

pub(super) fn unary(function: Unary, mut arguments: Arguments) -> Result<Value> {
    let [argument] = arguments.exactly()?;
    match &argument.value {
        Value::Complex(z) if function == Unary::Abs => Ok(Value::Number(z.abs())),
        Value::Complex(z) => z.unary(function).map(Value::Complex).ok_or_else(|| argument.mismatch("a number")),
        _ => Ok(Value::Number(argument.number()?.unary(function))),
    }
}

fn binary(function: Binary, mut arguments: Arguments) -> Result<Value> {
    let [left, right] = arguments.exactly()?;
    Ok(Value::Number(left.number()?.binary(function, &right.number()?)))
}

fn part(of: fn(&Complex) -> Node, mut arguments: Arguments) -> Result<Value> {
    let [z] = arguments.exactly()?;
    Ok(Value::Number(of(&z.complex()?)))
}

fn conjugate(_: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let [z] = arguments.exactly()?;
    Ok(if z.value.as_number().is_some() { z.value } else { Value::Complex(z.complex()?.conjugate()) })
}

fn near(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    arguments.positional.extend(arguments.named.take("tol"));
    let [left, right, tolerance] = arguments.exactly()?;
    let (pairs, tolerance) = (paired_numbers(&left, &right)?, tolerance.number()?);
    lowerer.spend(pairs.len(), arguments.span)?;
    let condition = all(pairs.into_iter().map(|(left, right)| (left - right).abs().at_most(&tolerance)).collect());
    lowerer.note_comparison(&condition, &left, &right);
    Ok(Value::condition(condition))
}
