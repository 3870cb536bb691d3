//! What `+ - * / ^ | &` mean for each pair of values.

use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::graph::dag::{Node, postorder};
use crate::language::lower::Lowerer;
use crate::language::lower::complex::Complex;
use crate::language::lower::values::{Operand, Result, Value};
use crate::math::num::{Binary, Rational};
use crate::syntax::ast::Operator;

/// Arithmetic on this many bits of exact numbers takes about as long as lowering a plain expression.
const BITS_IN_STEP: usize = 256;

impl Lowerer<'_> {
    pub fn binary(&mut self, operator: Operator, left: &Operand, right: &Operand) -> Result<Value> {
        let is_set = |operand: &Operand| matches!(operand.value, Value::Shape(_) | Value::Object(_));
        match operator {
            Operator::Or => Ok(Value::Shape(self.shape(left)?.union(&self.shape(right)?))),
            Operator::And => Ok(Value::condition(self.shape(left)?.node.and(&self.shape(right)?.node))),
            Operator::Subtract if is_set(left) && is_set(right) => {
                Ok(Value::condition(self.shape(left)?.node.and(&self.shape(right)?.node.not())))
            }
            Operator::Multiply if is_map(&left.value) && right.value.as_number().is_none() => {
                self.map_times(left, right)
            }
            _ => {
                let bits =
                    |operand: &Operand| operand.value.as_number().and_then(Node::as_constant).map_or(0, Rational::bits);
                let long_digits = (bits(left) + bits(right)) / BITS_IN_STEP;
                self.spend(left.value.size().max(right.value.size()) - 1 + long_digits, left.span)?;
                componentwise(operator, &left.value, &right.value)
                    .ok_or_else(|| no_such_operation(operator, left, right))
            }
        }
    }

    pub(super) fn negate(&mut self, operand: &Operand) -> Result<Value> {
        self.spend(operand.value.size() - 1, operand.span)?;
        match &operand.value {
            Value::Number(number) => Ok(Value::Number(-number)),
            Value::Shape(_) => {
                Err(Diagnostic::error("a shape has no negative").at(operand.span).help("its complement is `!shape`"))
            }
            other => componentwise(Operator::Multiply, &Value::integer(-1), other)
                .ok_or_else(|| operand.mismatch("a number")),
        }
    }

    pub fn power(&mut self, base: &Operand, exponent: &Operand) -> Result<Value> {
        if let (Some(base), Some(exponent)) = (base.value.as_number(), exponent.value.as_number()) {
            return Ok(Value::Number(base.pow(exponent)));
        }
        if is_map(&base.value) {
            return self.map_power(base, exponent);
        }
        let (base, mut power) = (base.complex()?, exponent.complex()?);
        // An integer that a loop computes is multiplied out like any other.
        let is_loop = |node: &Node| node.op().is_binder();
        if power.re.is_closed() && postorder(std::slice::from_ref(&power.re)).iter().any(is_loop) {
            power.re = self.evaluate(&power.re, exponent.span)?.exact().cloned().map_or(power.re, Node::from);
        }
        Ok(Value::Complex(exact_power(&base, &power).unwrap_or_else(|| base.power(&power))))
    }
}

/// The integer power of a rational point, as far as exact numbers go. Those of ±1 and ±i go on for ever.
fn exact_power(base: &Complex, exponent: &Complex) -> Option<Complex> {
    let (re, im) = (base.re.as_constant()?, base.im.as_constant()?);
    let count = exponent.re.as_constant().filter(|count| count.is_integer() && exponent.im.is_zero())?;
    let power = |count: Rational| base.power(&Complex::real(count.into()));
    if (re * im).is_zero() && (re + im).abs().is_one() {
        return Binary::Mod.exact(count, &Rational::from(4)).map(power);
    }
    // Each round adds at least half a bit.
    let exact_rounds = Rational::from(limits::EXACT_BITS as i64);
    let half = (count / &Rational::from(2)).floor();
    (count.abs() > exact_rounds && half.abs() <= exact_rounds).then(|| power(count - &half).multiply(&power(half)))
}

fn is_map(value: &Value) -> bool {
    matches!(value, Value::Function(_)) || value.is_matrix()
}

/// Arithmetic on numbers, and on tuples and lists, which add and scale.
pub(super) fn componentwise(operator: Operator, left: &Value, right: &Value) -> Option<Value> {
    if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
        return Some(Value::Number(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left * right,
            _ => left / right,
        }));
    }
    let each = |whole: &Value, items: Option<Vec<Value>>| whole.with_items(items?).ok();
    match (operator, left.as_items(), right.as_items()) {
        (_, None, None) => {
            let operation = match operator {
                Operator::Add => Complex::add,
                Operator::Subtract => Complex::subtract,
                Operator::Multiply => Complex::multiply,
                _ => Complex::divide,
            };
            Some(Value::Complex(operation(&left.as_complex()?, &right.as_complex()?)))
        }
        (Operator::Add | Operator::Subtract, Some(items), Some(others)) if items.len() == others.len() => {
            each(left, items.iter().zip(others).map(|(item, other)| componentwise(operator, item, other)).collect())
        }
        (Operator::Multiply | Operator::Divide, Some(items), None) if right.as_number().is_some() => {
            each(left, items.iter().map(|item| componentwise(operator, item, right)).collect())
        }
        (Operator::Multiply, None, Some(_)) => componentwise(operator, right, left),
        _ => None,
    }
}

fn no_such_operation(operator: Operator, left: &Operand, right: &Operand) -> Diagnostic {
    use Value::{Function, List, Number, Object, Shape, Tuple};
    let (one, other) = (left.value.kind(), right.value.kind());
    let message = match operator {
        Operator::Add => format!("cannot add {one} and {other}"),
        Operator::Subtract => format!("cannot subtract {other} from {one}"),
        Operator::Multiply => format!("cannot multiply {one} by {other}"),
        _ => format!("cannot divide {one} by {other}"),
    };
    let help = match (operator, &left.value, &right.value) {
        (Operator::Add, Shape(_) | Object(_), Shape(_) | Object(_)) => "the union of shapes is `a | b`",
        (Operator::Multiply, Shape(_) | Object(_), Shape(_) | Object(_)) => "the intersection of shapes is `a & b`",
        (Operator::Multiply, Shape(_) | Object(_), Function(_) | List(_)) => "the map goes first: `map * shape`",
        (Operator::Subtract, Number(_), Shape(_) | Object(_)) => {
            "`-` binds tighter than a comparison; put the comparison in brackets: `(f <= 0) - b`"
        }
        (Operator::Add | Operator::Subtract, Shape(_) | Object(_), Tuple(_)) => {
            "move a shape with `translate(a, b) * shape`"
        }
        (Operator::Add | Operator::Subtract, Shape(_) | Object(_), _) | (Operator::Add, _, Shape(_) | Object(_)) => {
            "grow a shape with `thicken(shape, r)`, or move it with `translate(a, b) * shape`"
        }
        (_, Shape(_) | Object(_), _) | (_, _, Shape(_) | Object(_)) => "resize a shape with `scale(s) * shape`",
        (_, Function(_), _) | (_, _, Function(_)) => {
            "call the function first, as in `f(x)`; maps compose with `*`, as in `scale(2) * f`"
        }
        (Operator::Multiply, Tuple(_) | List(_), Tuple(_) | List(_)) => {
            "write `dot(p, q)`, or put a matrix on the left"
        }
        (Operator::Add | Operator::Subtract, Tuple(_) | List(_), _)
        | (Operator::Add | Operator::Subtract, _, Tuple(_) | List(_)) => {
            "tuples and lists add item by item, so both sides need the same length"
        }
        _ => "arithmetic takes numbers; tuples and lists of them also add and scale",
    };
    Diagnostic::error(message)
        .label(left.span, format!("this is {one}"))
        .label(right.span, format!("this is {other}"))
        .help(help)
}
