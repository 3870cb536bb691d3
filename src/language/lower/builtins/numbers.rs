//! Constants, the coordinates, and functions of numbers.

use std::sync::LazyLock;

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
        name: "log",
        signature: "log(a)",
        text: "Another name for `ln`.",
        example: "assert log(1) == 0",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "atan2",
        signature: "atan2(y, x)",
        text: "The angle of the point (x, y), above -π and at most π. It is undefined at the origin.",
        example: "assert near(atan2(1, -1), 135deg, 1e-12)",
        definition: Definition::Function(|_, arguments| binary(Binary::Atan2, arguments)),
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

/// The primitives that scripts can call.
pub(super) static FUNCTIONS: LazyLock<Vec<Builtin>> = LazyLock::new(|| {
    let builtin = |op: Unary| {
        let [signature, text, example] = op.primitive().help?;
        Some(Builtin { name: op.name(), signature, text, example, definition: Definition::Unary(op) })
    };
    Unary::ALL.into_iter().filter_map(builtin).collect()
});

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
