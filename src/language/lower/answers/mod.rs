//! Values as they are printed: numbers evaluated and rounded outward, and other things described.

mod assumptions;

use std::fmt;

use serde_json::{Value as Json, json};

use super::Lowerer;
use super::values::{Function, Operand, Result, Value, infinite_sign};
use crate::base::diagnostic::Span;
use crate::engine::measure;
use crate::graph::dag::Node;
use crate::graph::eval::{self, Precise};
use crate::math::num::{Decoration, Direction, Rational};
pub(crate) use assumptions::{Assumed, Tails};

/// The significant digits of `print`.
pub(crate) const PRINTED_DIGITS: usize = 16;

/// The value of an expression.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Answer {
    /// A real number.
    Number(Enclosure),
    /// A number that is nowhere defined, such as `1/0`.
    Undefined,
    /// The real and the imaginary part.
    Complex(Box<[Answer; 2]>),
    /// The items of a tuple.
    Tuple(Vec<Answer>),
    /// The items of a list, or the rows of a matrix.
    List(Vec<Answer>),
    /// A condition without coordinates: proved true, proved false, or neither.
    Truth(Option<bool>),
    /// A string.
    Text(String),
    /// What the value is, when it has no digits to print: a shape, a field, a function.
    Description(String),
}

/// Bounds on a real number, which hold wherever it is defined.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Enclosure {
    /// A decimal rounded down, or `-inf`.
    pub lo: String,
    /// A decimal rounded up, or `inf`.
    pub hi: String,
    /// The number as an integer or a fraction, when that is known.
    pub exact: Option<String>,
    /// Whether the number is proved defined.
    pub defined: bool,
}

impl Enclosure {
    /// The number that is written as an integer, a decimal or a fraction.
    pub fn exactly(number: String) -> Self {
        Self { exact: Some(number.clone()), ..Self::between(number.clone(), number) }
    }

    /// One unknown number between two such numbers, which may also be `-inf` or `inf`.
    pub fn between(lo: String, hi: String) -> Self {
        Self { lo, hi, exact: None, defined: true }
    }
}

impl Answer {
    pub(crate) fn to_json(&self) -> Json {
        match self {
            Self::Number(Enclosure { lo, hi, exact: Some(exact), .. }) => json!({ "lo": lo, "hi": hi, "exact": exact }),
            Self::Number(Enclosure { lo, hi, defined: true, .. }) => json!({ "lo": lo, "hi": hi }),
            Self::Number(Enclosure { lo, hi, .. }) => json!({ "lo": lo, "hi": hi, "defined": "unknown" }),
            Self::Undefined => json!({ "undefined": true }),
            Self::Complex(parts) => parts.iter().map(Self::to_json).collect(),
            Self::Tuple(items) | Self::List(items) => items.iter().map(Self::to_json).collect(),
            Self::Truth(_) => json!({ "truth": self.to_string() }),
            Self::Text(text) => json!({ "text": text }),
            Self::Description(description) => json!({ "description": description }),
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let listed = |items: &[Self]| items.iter().map(Self::to_string).collect::<Vec<_>>().join(", ");
        match self {
            Self::Number(Enclosure { exact: Some(exact), .. }) => formatter.write_str(exact),
            Self::Number(Enclosure { lo, hi, .. }) if lo == hi && lo.ends_with("inf") => formatter.write_str(lo),
            Self::Number(Enclosure { lo, hi, defined: true, .. }) => write!(formatter, "{lo}..{hi}"),
            Self::Number(Enclosure { lo, hi, .. }) => write!(formatter, "{lo}..{hi} (where defined)"),
            Self::Undefined => formatter.write_str("undefined"),
            Self::Complex(parts) => {
                let [re, im] = parts.each_ref().map(Self::to_string);
                let re = if re.contains("..") { format!("({re})") } else { re };
                let (sign, size) =
                    im.strip_prefix('-').filter(|_| !im.contains("..")).map_or(('+', &*im), |size| ('-', size));
                if size.bytes().all(|digit| digit.is_ascii_digit()) {
                    write!(formatter, "{re} {sign} {size}i")
                } else {
                    write!(formatter, "{re} {sign} ({size}) * 1i")
                }
            }
            Self::Tuple(items) if items.len() == 1 => write!(formatter, "({},)", items[0]),
            Self::Tuple(items) => write!(formatter, "({})", listed(items)),
            Self::List(items) => write!(formatter, "[{}]", listed(items)),
            Self::Truth(Some(truth)) => write!(formatter, "{truth}"),
            Self::Truth(None) => formatter.write_str("unknown"),
            Self::Text(text) | Self::Description(text) => formatter.write_str(text),
        }
    }
}

impl Lowerer<'_> {
    pub fn printed_digits(&self) -> usize {
        self.overrides.digits.unwrap_or(PRINTED_DIGITS)
    }

    /// Evaluates a value, aiming at `digits` significant digits, and notes the assumptions that it rests on.
    pub fn answer(&mut self, operand: &Operand, digits: usize) -> Result<Answer> {
        self.note_assumptions(&operand.value.nodes());
        self.answer_for(&operand.value, digits, operand.span)
    }

    fn answer_for(&mut self, value: &Value, digits: usize, span: Span) -> Result<Answer> {
        let mut each =
            |items: &[Value]| items.iter().map(|item| self.answer_for(item, digits, span)).collect::<Result<_>>();
        Ok(match value {
            Value::Tuple(items) => Answer::Tuple(each(items)?),
            Value::List(items) => Answer::List(each(items)?),
            _ if value.nodes().iter().any(|node| node.dimension() > 0) => Answer::Description(describe_in_space(value)),
            Value::Number(number) => self.number_answer(number, digits, span)?,
            Value::Range(range) => self.number_answer(&range.number, digits, span)?,
            Value::Complex(z) => {
                match [self.number_answer(&z.re, digits, span)?, self.number_answer(&z.im, digits, span)?] {
                    [Answer::Undefined, _] | [_, Answer::Undefined] => Answer::Undefined,
                    parts => Answer::Complex(Box::new(parts)),
                }
            }
            Value::Shape(condition) => Answer::Truth(self.decision(&condition.node, span)?.truth),
            Value::String(text) => Answer::Text(text.to_string()),
            Value::Function(function) => Answer::Description(self.describe_function(function, digits, span)?),
            Value::Object(object) => Answer::Description(object.describe()),
            Value::Blank => Answer::Description("_".into()),
        })
    }

    fn number_answer(&mut self, number: &Node, digits: usize, span: Span) -> Result<Answer> {
        if let Some(is_positive) = infinite_sign(number) {
            let end = if is_positive { "inf" } else { "-inf" };
            return Ok(Answer::Number(Enclosure { lo: end.into(), hi: end.into(), exact: None, defined: true }));
        }
        let mut precise = self.precise(number, digits, span)?;
        if precise.exact.is_none()
            && let Some(range) =
                measure::true_range(number, self.cancel).map_err(|error| self.evaluation_error(error, span))?
        {
            precise = precise.meet(Precise::of(&range, 0));
        }
        let Precise { ends, exact, decoration } = precise;
        let Some((low, high)) = ends else { return Ok(Answer::Undefined) };
        let decimal = |end: Option<Rational>, direction| end.map(|end| end.to_decimal(digits, direction));
        Ok(Answer::Number(Enclosure {
            lo: decimal(low, Direction::Down).unwrap_or("-inf".into()),
            hi: decimal(high, Direction::Up).unwrap_or("inf".into()),
            exact: exact.map(|exact| exact.to_string()),
            defined: decoration >= Decoration::Defined,
        }))
    }

    pub fn precise(&mut self, number: &Node, digits: usize, span: Span) -> Result<Precise> {
        self.spend(1, span)?;
        eval::number_to_digits(&self.with_traps(number), digits, self.cancel)
            .map_err(|error| self.evaluation_error(error, span))
    }

    fn describe_function(&mut self, function: &Function, digits: usize, span: Span) -> Result<String> {
        Ok(match function {
            Function::Closure(closure) => format!("the function {}", closure.signature()),
            Function::Builtin(builtin) => format!("the function {}", builtin.signature),
            Function::Scale(factor) if factor.is_one() => "identity".into(),
            Function::Scale(factor) => {
                format!("scale({})", self.answer_for(&Value::Number(factor.clone()), digits, span)?)
            }
            Function::Affine(map) => {
                let matrix = self.answer_for(&Value::matrix(&map.matrix)?, digits, span)?;
                format!("affine({matrix}, {})", self.answer_for(&Value::point(map.offset.clone()), digits, span)?)
            }
            Function::Composition(_) | Function::Iteration(_) => "a map".into(),
        })
    }
}

/// "a field of x and y"
fn describe_in_space(value: &Value) -> String {
    let nodes = value.nodes();
    let used: Vec<&str> = (0..3)
        .filter(|&axis| nodes.iter().any(|node| node.uses_coordinate(axis)))
        .map(|axis| ["x", "y", "z"][axis])
        .collect();
    let coordinates = if used.len() == 3 { "x, y and z".into() } else { used.join(" and ") };
    match value {
        Value::Shape(_) => format!("a shape in {coordinates}"),
        Value::Complex(_) => format!("a complex field of {coordinates}"),
        _ => format!("a field of {coordinates}"),
    }
}
