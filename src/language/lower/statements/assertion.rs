//! `assert`: it passes only if proved, and a failure shows both sides of the comparison at fault.

use crate::base::diagnostic::{Diagnostic, Span, abbreviate};
use crate::graph::dag::Node;
use crate::graph::eval::Decision;
use crate::language::lower::Lowerer;
use crate::language::lower::answers::PRINTED_DIGITS;
use crate::language::lower::values::{Operand, Result};
use crate::syntax::ast::Expression;

/// A comparison written in the assertion itself.
pub(crate) struct Compared {
    condition: Node,
    sides: [Operand; 2],
}

impl Lowerer<'_> {
    pub fn note_comparison(&mut self, condition: &Node, left: &Operand, right: &Operand) {
        if let Some(compared) = self.compared.as_mut().filter(|_| condition.is_closed() && !self.scope.is_in_function())
        {
            compared.push(Compared { condition: condition.clone(), sides: [left.clone(), right.clone()] });
        }
    }

    pub fn assert(&mut self, expression: &Expression) -> Result<()> {
        let span = expression.span;
        self.compared = Some(Vec::new());
        let condition = self.condition(expression);
        let compared = self.compared.take().unwrap_or_default();
        let condition = condition?;
        if condition.dimension() > 0 {
            return Err(Diagnostic::error("an assertion must not depend on the coordinates")
                .label(span, "this is a shape")
                .help("call it at a point, as in `shape(1, 2)`, or on ranges, as in `shape(0..1, 0..1)`"));
        }
        if self.overrides.is_check_only {
            return Ok(());
        }
        let decision = self.decision(&condition, span)?;
        let (message, help) = match (decision.truth, decision.defined) {
            (Some(true), true) => {
                self.note_assumptions(&[condition]);
                return Ok(());
            }
            (Some(false), true) => ("the assertion is false", None),
            (Some(false), false) => {
                ("the assertion is false", Some("it compares something that is not proved defined"))
            }
            (Some(true), false) => (
                "the assertion is undecided: it compares something that is not proved defined",
                Some("look for a division by 0, or a root or logarithm of a negative number"),
            ),
            (None, _) => (
                "the assertion is undecided: frac can neither prove nor refute it",
                Some("enclosures cannot show that two inexact numbers are equal; `near(a, b, tol)` allows some room"),
            ),
        };
        let mut error = Diagnostic::error(message).maybe_help(help);
        for side in self.culprit(&compared, &decision, span)?.into_iter().flat_map(|culprit| &culprit.sides) {
            let answer = self.answer(side, PRINTED_DIGITS)?.to_string();
            let shown = if answer.len() > 200 { abbreviate(&answer) } else { answer };
            error = error.label(side.span, format!("this is {shown}"));
        }
        Err(error.or_at(span))
    }

    /// The first comparison that fails as the whole does. Under a `!` none may, and then the first is shown.
    fn culprit<'c>(&mut self, compared: &'c [Compared], whole: &Decision, span: Span) -> Result<Option<&'c Compared>> {
        if compared.len() > 1 {
            for candidate in compared {
                let own = self.decision(&candidate.condition, span)?;
                if if whole.truth == Some(true) { !own.defined } else { own.truth == whole.truth } {
                    return Ok(Some(candidate));
                }
            }
        }
        Ok(compared.first())
    }
}
