//! Constants, the coordinates, and functions of numbers.

use std::sync::LazyLock;

use super::{Arguments, Builtin, Definition, inverses};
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
        signature: "log(a) or log(a, base)",
        text: "The logarithm to a base. Without one it is the natural logarithm, `ln`.",
        example: "assert log(1) == 0 & log(8, 2) == 3",
        definition: Definition::Function(logarithm),
    },
    Builtin {
        name: "sec",
        signature: "sec(a)",
        text: "The secant, `1 / cos(a)`.",
        example: "assert sec(60deg) == 2",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "csc",
        signature: "csc(a)",
        text: "The cosecant, `1 / sin(a)`.",
        example: "assert csc(30deg) == 2",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "cot",
        signature: "cot(a)",
        text: "The cotangent, `cos(a) / sin(a)`.",
        example: "assert cot(90deg) == 0",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "gcd",
        signature: "gcd(a, b, …)",
        text: "The greatest common divisor of integers. It is undefined for other numbers.",
        example: "assert gcd(12, -18) == 6",
        definition: Definition::Function(|_, arguments| of_integers(|a, b| a.binary(Binary::Gcd, b), arguments)),
    },
    Builtin {
        name: "lcm",
        signature: "lcm(a, b, …)",
        text: "The least common multiple of integers. It is undefined for other numbers.",
        example: "assert lcm(4, 6, 10) == 60",
        definition: Definition::Function(|_, arguments| of_integers(common_multiple, arguments)),
    },
    Builtin {
        name: "factorial",
        signature: "factorial(n)",
        text: "The product of the integers from 1 to `n`, and `gamma(n + 1)` for any other number.",
        example: "assert factorial(5) == 120",
        definition: Definition::Prelude,
    },
    Builtin {
        name: "binomial",
        signature: "binomial(n, k)",
        text: "The number of ways to choose `k` of `n`. For any `n` it is n(n - 1)…(n - k + 1) / k!, or 0 if the \
               integer `k` is negative. For other `k` it is the same quotient of `gamma`s.",
        example: "assert binomial(10, 3) == 120 & binomial(-1, 3) == -1 & binomial(1/2, 2) == -1/8",
        definition: Definition::Function(|_, arguments| binary(Binary::Binomial, arguments)),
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
        Value::Complex(z) => {
            let value = inverses::of(function, z).or_else(|| z.unary(function));
            value.map(Value::Complex).ok_or_else(|| argument.mismatch("a number"))
        }
        _ => Ok(Value::Number(argument.number()?.unary(function))),
    }
}

fn binary(function: Binary, mut arguments: Arguments) -> Result<Value> {
    let [left, right] = arguments.exactly()?;
    Ok(Value::Number(left.number()?.binary(function, &right.number()?)))
}

fn logarithm(_: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    arguments.positional = arguments.spread();
    match &arguments.positional[..] {
        [_] => unary(Unary::Ln, arguments),
        [a, base] if a.value.as_number().is_none() || base.value.as_number().is_none() => {
            let ln = |z: Complex| z.unary(Unary::Ln).expect("a complex number has a logarithm");
            Ok(Value::Complex(ln(a.complex()?).divide(&ln(base.complex()?))))
        }
        [_, _] => binary(Binary::Log, arguments),
        others => Err(arguments.wrong_count("1 or 2 arguments", others.len())),
    }
}

/// Joins several integers, or the items of one list.
fn of_integers(join: fn(&Node, &Node) -> Node, arguments: Arguments) -> Result<Value> {
    let operands = match &arguments.positional[..] {
        [list] if list.value.as_items().is_some() => list.items()?,
        several => several.to_vec(),
    };
    let [first, rest @ ..] = &operands[..] else { return Err(arguments.wrong_count("2 or more arguments", 0)) };
    // A lone integer is joined to itself, which gives its size.
    let rest = if rest.is_empty() { &operands[..] } else { rest };
    rest.iter().try_fold(first.number()?, |joined, next| Ok(join(&joined, &next.number()?))).map(Value::Number)
}

/// The quotient is whole. Rounding it keeps it exact in floats too.
fn common_multiple(a: &Node, b: &Node) -> Node {
    ((a * b).abs() / a.binary(Binary::Gcd, b).max(&Node::integer(1))).unary(Unary::Round)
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
