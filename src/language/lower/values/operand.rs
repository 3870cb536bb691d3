//! A value where it is used. Each conversion fails with an error that points there.

use std::sync::Arc;

use super::{Object, Result, Value};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::graph::dag::Node;
use crate::language::lower::complex::Complex;
use crate::math::geometry::Matrix;

/// A value, and the expression that gave it.
#[derive(Clone)]
pub(crate) struct Operand {
    pub value: Value,
    pub span: Span,
}

impl Value {
    pub fn at(self, span: Span) -> Operand {
        Operand { value: self, span }
    }
}

impl Operand {
    /// The error for a value that is not `wanted`, which is a noun with its article.
    pub fn mismatch(&self, wanted: &str) -> Diagnostic {
        let kind = self.value.kind();
        let help = match (&self.value, wanted) {
            (Value::Shape(shape), "a number") if shape.node.dimension() > 0 => Some(
                "a map moves a shape by `*`, as in `translate(1, 0) * shape`; `dist`, `field` and `area` make numbers of it",
            ),
            (Value::Shape(_), "a number") => Some("`if c then 1 else 0` makes a number of a condition"),
            (Value::Function(_), "a number") => Some("call it with its arguments: `f(x)`"),
            (Value::Complex(_), "a number") => Some("take `re(…)`, `im(…)` or `abs(…)` of it"),
            (Value::Tuple(_) | Value::List(_), "a number") => {
                Some("take one item with `[0]`, or its length with `norm(…)`")
            }
            (Value::String(_), "a number") => Some("remove the quotes"),
            (Value::Number(_), "a shape" | "a condition") => {
                Some("compare it: `f <= 0` is a region, and `y == f` a curve")
            }
            (Value::Function(_), "a shape") => Some("call it: `f(x, y) <= 0` is a region, and `y == f(x)` a curve"),
            (Value::List(_), "a shape") => Some("join a list of shapes with `union(…)`"),
            (Value::Range(_), "a shape") => Some("say which coordinate lies in it: `x in 0..1`"),
            (Value::Function(_), "a list or a tuple") => Some("a function is called with round brackets: `f(2)`"),
            (Value::Blank, _) => Some("`_` leaves an entry free, in the matrices given to `solve` only"),
            (_, "a range") => Some("write its two ends: `0..1`"),
            (_, "a point") => Some("write its coordinates in round brackets: `(1, 2)`"),
            (_, "a matrix") => Some("write a list of rows: `[[1, 2], [3, 4]]`"),
            (_, "a list") => Some("write its items in square brackets: `[1, 2, 3]`"),
            (_, "a string") => Some("put the text in double quotes"),
            (_, "a map") => Some("write one such as `scale(1/2)` or `(x, y) -> (y, x)`"),
            _ => None,
        };
        Diagnostic::error(format!("expected {wanted}, but found {kind}"))
            .label(self.span, format!("this is {kind}"))
            .maybe_help(help)
    }

    pub fn number(&self) -> Result<Node> {
        self.value.as_number().cloned().ok_or_else(|| self.mismatch("a number"))
    }

    pub fn complex(&self) -> Result<Complex> {
        self.value.as_complex().ok_or_else(|| self.mismatch("a number"))
    }

    /// The coordinates of a tuple, a list or a complex number. A number is a point of the line.
    pub fn point(&self) -> Result<Vec<Node>> {
        match (self.value.as_point(), &self.value) {
            (Some(point), _) if !point.is_empty() => Ok(point),
            (None, Value::Tuple(_)) => self.items()?.iter().map(Self::number).collect(),
            _ => Err(self.mismatch("a point")),
        }
    }

    /// The items of a list or a tuple.
    pub fn items(&self) -> Result<Vec<Operand>> {
        let items = self.value.as_items().ok_or_else(|| self.mismatch("a list"))?;
        Ok(items.iter().map(|item| item.clone().at(self.span)).collect())
    }

    pub fn string(&self) -> Result<&str> {
        match &self.value {
            Value::String(text) => Ok(text),
            _ => Err(self.mismatch("a string")),
        }
    }

    /// The two ends of a range.
    pub fn interval(&self) -> Result<[Node; 2]> {
        match &self.value {
            Value::Range(range) => Ok([range.low.clone(), range.high.clone()]),
            _ => Err(self.mismatch("a range")),
        }
    }

    pub fn matrix(&self) -> Result<Matrix<Node>> {
        self.matrix_of(Self::number)
    }

    /// A list of rows of equal length, whose entries `entry` converts.
    pub fn matrix_of<T>(&self, mut entry: impl FnMut(&Operand) -> Result<T>) -> Result<Matrix<T>> {
        if !self.value.is_matrix() {
            return Err(self.mismatch("a matrix"));
        }
        let row = |row: &Operand| row.items()?.iter().map(&mut entry).collect();
        let rows: Vec<Vec<T>> = self.items()?.iter().map(row).collect::<Result<_>>()?;
        let Some(odd) = rows.iter().position(|row| row.len() != rows[0].len() || row.is_empty()) else {
            return Ok(Matrix::from_rows(rows));
        };
        let (found, wanted) = (count(rows[odd].len(), "number"), rows[0].len());
        let message = match odd {
            0 => "the rows of this matrix are empty".to_owned(),
            _ => format!("row {odd} of this matrix has {found}, but row 0 has {wanted}"),
        };
        Err(Diagnostic::error(message).at(self.span).help("give each row one number for each column"))
    }

    /// The family's object, which is `wanted`: a noun with its article.
    pub fn object<T: Object>(&self, wanted: &str) -> Result<Arc<T>> {
        self.value.as_object().ok_or_else(|| {
            let failure =
                if let Value::Object(object) = &self.value { object.stands_for(self.span).err() } else { None };
            failure.unwrap_or_else(|| self.mismatch(wanted))
        })
    }
}

/// Fails unless `node` is one fixed number or truth.
pub(crate) fn require_closed(node: &Node, span: Span) -> Result<()> {
    if node.dimension() > 0 {
        let coordinate = ["x", "y", "z"][node.dimension() - 1];
        let error = Diagnostic::error(format!("a constant is needed, but this depends on `{coordinate}`")).at(span);
        return Err(error.help("call it at a point to get one: `f(1, 2)`"));
    }
    if node.has_variables() {
        let error = Diagnostic::error("a constant is needed, but this depends on a series' index or a map's parameter");
        return Err(error.at(span).help("give the series a short, fixed range, or compute this outside it"));
    }
    Ok(())
}

/// Each tuple's items in its place.
pub(crate) fn spread(arguments: Vec<Operand>) -> Vec<Operand> {
    let parts = |argument: Operand| match &argument.value {
        Value::Tuple(items) => items.iter().map(|item| item.clone().at(argument.span)).collect(),
        _ => vec![argument],
    };
    arguments.into_iter().flat_map(parts).collect()
}

/// Exactly `wanted` arguments, by opening tuples from the left while there are too few. Fails with the number given.
pub(crate) fn fit(arguments: Vec<Operand>, wanted: usize) -> std::result::Result<Vec<Operand>, usize> {
    let given = arguments.len();
    if given == wanted {
        return Ok(arguments);
    }
    let mut missing = wanted.checked_sub(given).ok_or(given)?;
    let mut fitted = Vec::with_capacity(wanted);
    for argument in arguments {
        let parts = match &argument.value {
            Value::Tuple(items) => items.to_vec(),
            Value::Complex(complex) if given == 1 => {
                vec![Value::Number(complex.re.clone()), Value::Number(complex.im.clone())]
            }
            _ => Vec::new(),
        };
        if (2..=missing + 1).contains(&parts.len()) {
            missing -= parts.len() - 1;
            fitted.extend(parts.into_iter().map(|part| part.at(argument.span)));
        } else {
            fitted.push(argument);
        }
    }
    if missing == 0 { Ok(fitted) } else { Err(given) }
}
