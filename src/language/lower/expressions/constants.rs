//! Evaluating numbers and deciding conditions while a script is lowered.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::engine::measure;
use crate::graph::dag::{Node, postorder};
use crate::graph::eval::{self, Decision, EvalError, Precise};
use crate::language::lower::values::{Operand, Result, Value, require_closed};
use crate::language::lower::{Fault, Lowerer};
use crate::math::num::{Decoration, Interval, Rational, Scalar};

impl Lowerer<'_> {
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

    pub fn evaluate(&mut self, node: &Node, span: Span) -> Result<Scalar> {
        if let Some(exact) = node.as_constant() {
            return Ok(Scalar::Exact(exact.clone()));
        }
        self.require_known(node, span)?;
        self.assume(node);
        self.spend(node.depth() as usize, span)?;
        let value =
            eval::number(&self.with_traps(node), self.cancel).map_err(|error| self.evaluation_error(error, span))?;
        if value.is_undefined() || value.decoration() >= Decoration::Defined {
            return Ok(value);
        }
        // Floats cannot tell whether it is defined, but more bits may.
        let Precise { ends, exact, decoration } = self.precise(node, 1, span)?;
        let Some((low, high)) = ends else { return Ok(Scalar::undefined()) };
        let low = low.map_or(f64::NEG_INFINITY, |low| low.enclose().lo());
        let high = high.map_or(f64::INFINITY, |high| high.enclose().hi());
        Ok(exact.map_or_else(|| Scalar::new(Interval::new(low, high), decoration), Scalar::Exact))
    }

    pub fn exact(&mut self, operand: &Operand) -> Result<Rational> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        value.exact().cloned().ok_or_else(|| {
            Diagnostic::error("an exact rational number is needed")
                .at(operand.span)
                .help("write a fraction or a decimal")
        })
    }

    /// Decides a condition without coordinates and variables, raising the precision as needed.
    pub fn decision(&mut self, condition: &Node, span: Span) -> Result<Decision> {
        self.require_known(condition, span)?;
        self.spend(condition.depth() as usize, span)?;
        let condition = &self.with_traps(condition);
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
