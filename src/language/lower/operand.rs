//! A value where it is used. Each conversion fails with an error that points there.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::complex::Complex;
use super::{Fault, Lowerer, Object, Result, Value};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::engine::measure;
use crate::graph::dag::{Node, postorder};
use crate::graph::eval::{self, Decision, EvalError};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational, Scalar};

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
        let message = match odd {
            0 => "the rows of this matrix are empty".to_owned(),
            _ => format!(
                "row {odd} of this matrix has {}, but row 0 has {}",
                count(rows[odd].len(), "number"),
                rows[0].len()
            ),
        };
        Err(Diagnostic::error(message).at(self.span).help("give each row one number for each column"))
    }

    /// The family's object, which is `wanted`: a noun with its article.
    pub fn object<T: Object>(&self, wanted: &str) -> Result<Arc<T>> {
        self.value.as_object().ok_or_else(|| self.mismatch(wanted))
    }
}

/// Fails unless `node` is one fixed number or truth.
pub(super) fn require_closed(node: &Node, span: Span) -> Result<()> {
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

/// Conversions that evaluate.
impl Lowerer<'_> {
    /// In a mere check, a number to stand for one that would take a slow proof.
    pub fn stand_in(&mut self) -> Option<Node> {
        let number = self.overrides.is_check_only.then(|| Node::unknown(&-Node::infinity(), &Node::infinity()))?;
        self.stand_ins.push(number.clone());
        Some(number)
    }

    /// Fails unless `node` has one value. If that rests on a stand-in, the statement is left out without a word.
    fn require_known(&mut self, node: &Node, span: Span) -> Result<()> {
        require_closed(node, span)?;
        let stands_in = |part: &Node| self.stand_ins.contains(part);
        if !self.stand_ins.is_empty() && postorder(std::slice::from_ref(node)).iter().any(stands_in) {
            self.fault = Some(Fault::Consequence);
            return Err(Diagnostic::error("this is not measured in a mere check").at(span));
        }
        Ok(())
    }

    /// The value of a node without coordinates and variables.
    pub fn evaluate(&mut self, node: &Node, span: Span) -> Result<Scalar> {
        if let Some(exact) = node.as_constant() {
            return Ok(Scalar::Exact(exact.clone()));
        }
        self.require_known(node, span)?;
        self.assume(node);
        self.spend(node.depth() as usize, span)?;
        eval::number(node, self.cancel).map_err(|error| self.evaluation_error(error, span))
    }

    /// Checks that a number is one constant, before a family keeps it out of the graph's sight.
    pub fn fixed_number(&mut self, node: &Node, span: Span) -> Result<()> {
        self.require_known(node, span)?;
        if node.is_vague() {
            return Err(Diagnostic::error("a finite number with one value is needed here").at(span));
        }
        self.assume(node);
        Ok(())
    }

    /// Encloses a constant that is proved defined.
    pub fn enclose(&mut self, node: &Node, span: Span) -> Result<Interval> {
        let value = self.evaluate(node, span)?;
        if value.decoration() < crate::math::num::Decoration::Defined {
            let message =
                if value.is_undefined() { "this number is undefined" } else { "this number may be undefined" };
            return Err(Diagnostic::error(message)
                .at(span)
                .help("look for a division by 0, or a root or logarithm of a negative number"));
        }
        Ok(value.to_interval())
    }

    /// An estimate of a finite constant, for a choice that no proof rests on.
    pub fn estimate(&mut self, operand: &Operand) -> Result<f64> {
        let enclosure = self.enclose(&operand.number()?, operand.span)?;
        if !enclosure.is_bounded() {
            return Err(Diagnostic::error("this number is too large").at(operand.span).help("give a finite one"));
        }
        Ok(enclosure.mid())
    }

    pub fn exact(&mut self, operand: &Operand) -> Result<Rational> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        value.exact().cloned().ok_or_else(|| {
            Diagnostic::error("an exact rational number is needed")
                .at(operand.span)
                .help("write a fraction or a decimal")
        })
    }

    /// An integer within `allowed`. `what` names it in the error: "the depth".
    pub fn integer(&mut self, operand: &Operand, what: &str, allowed: RangeInclusive<i64>) -> Result<i64> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        value.exact().and_then(Rational::to_i64).filter(|integer| allowed.contains(integer)).ok_or_else(|| {
            let found = value.exact().filter(|exact| exact.bits() < 128);
            Diagnostic::error(match *allowed.end() {
                i64::MAX => format!("{what} must be an integer, at least {}", allowed.start()),
                end => format!("{what} must be an integer from {} to {end}", allowed.start()),
            })
            .label(operand.span, found.map_or("here".to_owned(), |exact| format!("this is {exact}")))
        })
    }

    /// A number of iterations, from 1 to `limit`.
    pub fn iterations(&mut self, operand: &Operand, limit: i64) -> Result<i64> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        if value.to_interval().lo() > limit as f64 {
            return Err(Diagnostic::error(format!("that is past the limit on iterations, {limit}")).at(operand.span));
        }
        self.integer(operand, "the number of iterations", 1..=limit)
    }

    /// Decides a condition without coordinates and variables, raising the precision as needed.
    pub(super) fn decision(&mut self, condition: &Node, span: Span) -> Result<Decision> {
        self.require_known(condition, span)?;
        self.spend(condition.depth() as usize, span)?;
        let mut decision = eval::decide(condition, self.cancel).map_err(|error| self.evaluation_error(error, span))?;
        if decision.truth.is_none() || (decision.truth == Some(true) && !decision.defined) {
            let subdivided = measure::decide_over_ranges(condition, self.cancel);
            if let Some(truth) = subdivided.map_err(|error| self.evaluation_error(error, span))? {
                decision = Decision { truth: Some(truth), defined: truth || decision.defined, ..decision };
            }
        }
        Ok(decision)
    }

    /// The truth of a condition, if it is the same everywhere and can be proved.
    pub fn decide(&mut self, condition: &Node, span: Span) -> Result<Option<bool>> {
        if condition.as_truth().is_some() || !condition.is_closed() {
            return Ok(condition.as_truth());
        }
        let truth = self.decision(condition, span)?.truth;
        if truth.is_some() {
            self.assume(condition);
        }
        Ok(truth)
    }

    /// A condition that must be decided now.
    pub fn truth(&mut self, operand: &Operand) -> Result<bool> {
        let Value::Shape(condition) = &operand.value else { return Err(operand.mismatch("`true` or `false`")) };
        require_closed(&condition.node, operand.span)?;
        self.decide(&condition.node, operand.span)?.ok_or_else(|| {
            Diagnostic::error("this condition must be decided, but it cannot be")
                .at(operand.span)
                .help("compare exact numbers, or allow some room with `near(a, b, tol)`")
        })
    }

    pub fn evaluation_error(&mut self, error: EvalError, span: Span) -> Diagnostic {
        match &error {
            EvalError::Cancelled => self.interrupted(),
            EvalError::Contradicted { statement, index } => {
                let tail = self.environment.tails.place_of(*statement).unwrap_or(span);
                Diagnostic::error("the terms of a series contradict its stated tail")
                    .label(tail, format!("this fails from index {index} on"))
                    .label(span, "found while computing this")
                    .help("the range must hold the fold of all terms from the index on; widen it")
            }
            _ => Diagnostic::error(error.to_string()).at(span),
        }
    }
}
