//! `f^n` at a point: round by round, or as one node that loops.
//!
//! The rounds say what it means. A loop replaces them only where it means the same, which needs a state of numbers
//! whose form each round keeps. Few rounds are always written out, and carry their loop as a hint for pictures.

use super::map::changes_dimension;
use crate::base::diagnostic::Span;
use crate::graph::dag::{Hint, Iterate, Node, Op};
use crate::language::lower::Lowerer;
use crate::language::lower::complex::Complex;
use crate::language::lower::values::{Function, Iteration, Result, Round, Value};

/// Up to this many rounds are inlined.
const INLINED_ROUNDS: usize = 64;
/// The rounds in which the form of a state may settle, as when its parts turn complex one after another.
const SETTLING_ROUNDS: usize = 16;

impl Round {
    fn repeated(&self, count: &Node) -> Value {
        let last = Node::iterate(&self.variables, &self.image.nodes(), count, &self.start.nodes());
        self.image.with_nodes(&mut last.into_iter())
    }
}

impl Lowerer<'_> {
    pub(super) fn iterate(&mut self, iteration: &Iteration, start: Value, span: Span) -> Result<Value> {
        let Iteration { base, count, .. } = iteration;
        if let Function::Scale(factor) = base {
            return self.map_point(&Function::Scale(factor.pow(count)), start, span);
        }
        let Some(rounds) = count.as_constant().and_then(|count| usize::try_from(count.to_i64()?).ok()) else {
            return Ok(self.settled_round(base, start, span)?.repeated(count));
        };
        if !self.loops.writes_out(rounds, INLINED_ROUNDS) {
            return self.rounds(base, start, rounds, true, span);
        }
        let written = self.rounds(base, start.clone(), rounds, false, span)?;
        let is_field = written.nodes().iter().any(|node| node.dimension() > 0);
        if rounds < Iterate::LEAST_LOOPED || self.loops.is_symbolic() || !is_field {
            return Ok(written);
        }
        // The rounds have their meaning by now, so no limit that the loop meets is the script's fault.
        let steps_left = self.steps_left;
        let looped = self.rounds(base, start, rounds, true, span).ok().filter(|looped| has_form(looped, &written));
        (self.steps_left, self.fault) = (steps_left, None);
        let Some(looped) = looped else { return Ok(written) };
        let hinted = |(value, component): (Node, Node)| match (component.op(), component.children()) {
            (Op::Component(_), [iterate]) if iterate.as_iterate().is_some_and(|iterate| iterate.is_curved()) => {
                value.hinted(Hint::Loop, &[component])
            }
            _ => value,
        };
        Ok(written.with_nodes(&mut written.nodes().into_iter().zip(looped.nodes()).map(hinted)))
    }

    /// The state after some rounds. If it `may_loop`, they become one node as soon as that means the same.
    fn rounds(
        &mut self,
        base: &Function,
        mut state: Value,
        rounds: usize,
        mut may_loop: bool,
        span: Span,
    ) -> Result<Value> {
        for done in 0..rounds {
            if may_loop && done < SETTLING_ROUNDS {
                match self.faithful_round(base, &state, span) {
                    Ok(Some(round)) => return Ok(round.repeated(&Node::integer((rounds - done) as i64))),
                    Ok(None) => {}
                    // A function that needs its argument as a constant, as `p[k]` does, can still be inlined.
                    Err(_) if self.fault.is_none() => may_loop = false,
                    Err(error) => return Err(error),
                }
            }
            state = self.map_point(base, state, span)?;
        }
        Ok(state)
    }

    /// The round that goes on from `state`, unless giving that another form would change a result.
    fn faithful_round(&mut self, base: &Function, state: &Value, span: Span) -> Result<Option<Round>> {
        let round = self.round(base, state.clone(), span)?;
        if has_form(state, &round.start) {
            return Ok(has_form(&round.image, state).then_some(round));
        }
        let next = self.map_point(base, state.clone(), span)?;
        let is_same =
            has_form(&next, &round.image) && next.nodes() == self.map_point(base, round.start.clone(), span)?.nodes();
        Ok((is_same && has_form(&round.image, &round.start)).then_some(round))
    }

    /// A round whose image has the form of its state.
    pub(super) fn settled_round(&mut self, base: &Function, start: Value, span: Span) -> Result<Round> {
        let round = self.round(base, start, span)?;
        let image = recast(&round.image, &round.start).unwrap_or_else(|| round.image.clone());
        Ok(Round { image, ..round })
    }

    /// Lowers a round, and again each time that its image shows more of the state to be complex.
    fn round(&mut self, base: &Function, mut start: Value, span: Span) -> Result<Round> {
        let mut attempts = 0;
        loop {
            require_numbers(&start, span)?;
            let variables: Vec<Node> = start.nodes().iter().map(|_| Node::state_variable()).collect();
            let point = start.with_nodes(&mut variables.iter().cloned());
            let image = self.symbolically(None, |lowerer| lowerer.map_point(base, point, span))?;
            require_numbers(&image, span)?;
            let misfit = || changes_dimension(variables.len(), image.nodes().len(), span);
            let wider = recast(&start, &image).ok_or_else(misfit)?;
            // Turning tuples into lists and back need never end.
            attempts += usize::from(wider.nodes().len() == variables.len());
            if has_form(&wider, &start) || attempts > SETTLING_ROUNDS {
                return Ok(Round { start, variables, image });
            }
            start = wider;
        }
    }
}

fn require_numbers(state: &Value, span: Span) -> Result<()> {
    match state.as_items() {
        Some(items) => items.iter().try_for_each(|item| require_numbers(item, span)),
        None => state.clone().at(span).complex().map(drop),
    }
}

/// Whether two states differ in their numbers only.
fn has_form(state: &Value, form: &Value) -> bool {
    match (state, form) {
        (Value::Tuple(items), Value::Tuple(forms)) | (Value::List(items), Value::List(forms)) => {
            items.len() == forms.len() && items.iter().zip(forms.iter()).all(|(item, form)| has_form(item, form))
        }
        (Value::Complex(_), Value::Complex(_)) => true,
        _ => state.as_number().is_some() && form.as_number().is_some(),
    }
}

/// `state` in the form of another. What is complex in either stays so, unless the other has a pair there.
fn recast(state: &Value, form: &Value) -> Option<Value> {
    let pair = || <[Node; 2]>::try_from(state.as_point()?).ok();
    match (state.as_items(), form.as_items()) {
        (Some(items), Some(forms)) if items.len() == forms.len() => {
            let items = items.iter().zip(forms).map(|(item, form)| recast(item, form));
            form.with_items(items.collect::<Option<_>>()?).ok()
        }
        (None, None) if matches!(form, Value::Complex(_)) => state.as_complex().map(Value::Complex),
        (None, None) => Some(state.clone()),
        (Some(_), None) if matches!(form, Value::Complex(_)) => {
            pair().map(|[re, im]| Value::Complex(Complex { re, im }))
        }
        (None, Some([_, _])) => recast(&Value::point(pair()?), form),
        _ => None,
    }
}
