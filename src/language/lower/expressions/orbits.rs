//! Folds over the states of an orbit, and the fates of endless ones.

use std::slice;

use crate::base::diagnostic::Span;
use crate::engine::tape::{Frame, Machine, Tape};
use crate::graph::dag::{Node, Op, Reading, postorder_within};
use crate::graph::eval::Precise;
use crate::language::lower::Lowerer;
use crate::language::lower::families::dynamics::OrbitValue;
use crate::language::lower::values::{Function, Result, Round, Value};
use crate::syntax::ast::{Clause, Pattern};

use super::fold::Folding;

impl Lowerer<'_> {
    /// One round of a map from a start, with its own loops written out.
    pub fn plain_round(&mut self, map: &Function, start: Value, span: Span) -> Result<Round> {
        self.plainly(|lowerer| lowerer.settled_round(map, start, span))
    }

    /// A function of a state that is made of variables.
    pub fn on_state(&mut self, function: &Function, state: Value, span: Span) -> Result<Value> {
        self.plainly(|lowerer| lowerer.symbolically(None, |lowerer| lowerer.map_point(function, state, span)))
    }

    pub(super) fn fold_orbit(
        &mut self,
        folding: Folding,
        pattern: &Pattern,
        orbit: &OrbitValue,
        rest: &[Clause],
    ) -> Result<Option<Value>> {
        let open = orbit.opened();
        let body = |lowerer: &mut Self| {
            let (mut counts, mut rest) = (Node::truth(true), rest);
            while let [Clause::If(filter), others @ ..] = rest {
                (counts, rest) = (counts.and(&lowerer.condition(filter)?), others);
            }
            Ok(lowerer.fold_clauses(folding, rest)?.map(|term| (term, counts)))
        };
        let state = orbit.state(&open.state).at(folding.term.span);
        let lowered =
            self.plainly(|lowerer| lowerer.symbolically(None, |lowerer| lowerer.with_pattern(pattern, state, body)));
        Ok(lowered?.map(|(term, counts)| orbit.fold(open, folding.kind, &term, counts)))
    }

    /// A number to as many digits as show it to be whole, if it is.
    pub fn settled(&mut self, number: &Node, span: Span) -> Result<Precise> {
        self.evaluate(number, span)?;
        self.precise(number, 20, span)
    }

    /// The node with a constant for each reading of an endless orbit at a point that a tape proves to stay. The
    /// evaluator has only boxes, in which few orbits are ever trapped.
    pub fn with_traps(&self, node: &Node) -> Node {
        let is_endless =
            |part: &&Node| part.is_closed() && part.as_orbit().is_some_and(|orbit| orbit.course.steps.is_none());
        let parts = postorder_within(slice::from_ref(node), Node::operands);
        let stays = |orbit: &&Node| {
            let Ok(tape) = Tape::of_field(&orbit.reading(Reading::Fate), &Frame::aligned(&[], &[], 0), self.cancel)
            else {
                return false;
            };
            let mut stays = false;
            Machine::default().scattered(&tape.scattered(), 1, |_, _| 0.0, |fates| stays = fates.hi[0] < -0.5);
            stays
        };
        let trapped: Vec<&Node> = parts.iter().filter(is_endless).filter(stays).collect();
        let value = |part: &Node| match (part.op(), part.children()) {
            (Op::Reading(reading), [orbit]) if trapped.contains(&orbit) => {
                Some((part.clone(), if *reading == Reading::Fate { Node::integer(-1) } else { Node::undefined() }))
            }
            _ => None,
        };
        let (readings, values): (Vec<Node>, Vec<Node>) = parts.iter().filter_map(value).unzip();
        if readings.is_empty() { node.clone() } else { node.substitute(&readings, &values) }
    }
}
