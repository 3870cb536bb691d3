//! `for` and `if` clauses: in lists, in blocks and in folds.
//!
//! A list or a short range is unrolled. A long, symbolic or infinite range becomes one node: its term is lowered once,
//! with a variable for the index.

use std::sync::Arc;

use super::arithmetic::componentwise;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;
use crate::graph::dag::{FoldKind, Node, Op, StatementId};
use crate::graph::series;
use crate::language::lower::Lowerer;
use crate::language::lower::families::dynamics::OrbitValue;
use crate::language::lower::values::{Context, Entries, Operand, Result, Value, balanced, infinite_sign, too_long};
use crate::math::num::{Rational, Unary};
use crate::syntax::ast::{Clause, Expression, ExpressionKind, Generator, Operator, Pattern, Setting};

/// A fold is unrolled if that makes at most this many terms, counting the rounds of the folds around it.
const UNROLLED_TERMS: usize = 2048;

/// The loops under way.
#[derive(Default)]
pub(crate) struct Loops {
    /// For each body being lowered once for many rounds: the index and its first value, if it has one.
    symbolic: Vec<Option<(Node, Node)>>,
    /// How many more times than once the unrolled folds repeat what is being lowered.
    repeats: usize,
    /// Whether a formula without loops is wanted, even if it is long.
    pub(super) is_plain: bool,
}

impl Loops {
    pub fn is_symbolic(&self) -> bool {
        !self.symbolic.is_empty()
    }

    /// Whether a loop of `rounds` is written out, where usually those up to `usual` are.
    pub(super) fn writes_out(&self, rounds: usize, usual: usize) -> bool {
        rounds <= if self.is_plain { limits::PLAIN_ROUNDS } else { usual }
    }

    /// The least value of a number that plainly never falls as the indices rise.
    pub fn least(&self, number: &Node) -> Option<Rational> {
        let at_start = self.symbolic.iter().flatten().rev().try_fold(number.clone(), |number, (index, first)| {
            let form = number.affine_form(std::slice::from_ref(index))?;
            (form.coefficients[0].range().lo() >= 0.0).then(|| &form.coefficients[0] * first + form.constant)
        });
        at_start?.as_constant().cloned()
    }
}

/// What a `for` runs over.
enum Domain {
    Items(Vec<Operand>),
    /// The integers from the first to the second. Each is exact if it can be, and may be infinite.
    Integers(Node, Node),
    Orbit(Arc<OrbitValue>),
}

/// The fold being lowered.
#[derive(Clone, Copy)]
pub(super) struct Folding<'a> {
    pub kind: FoldKind,
    pub term: &'a Expression,
    /// It belongs to the first `for`.
    tail: Option<&'a Setting>,
    is_inner: bool,
}

impl Lowerer<'_> {
    /// Runs `body` for each choice of the clauses' names, with those names bound. Without clauses it runs once.
    pub fn for_each(&mut self, clauses: &[Clause], body: Entries) -> Result<()> {
        match clauses.split_first() {
            None => body(self),
            Some((Clause::If(condition), rest)) => {
                let condition = self.operand(condition)?;
                if self.truth(&condition)? { self.for_each(rest, body) } else { Ok(()) }
            }
            Some((Clause::For(pattern, expression), rest)) => {
                let source = self.source(expression)?;
                self.items(source, expression.span)?.into_iter().try_for_each(|item| {
                    self.deeper(item.span, |lowerer| {
                        lowerer.with_pattern(pattern, item, |lowerer| lowerer.for_each(rest, body))
                    })
                })
            }
        }
    }

    pub(super) fn comprehension(&mut self, generator: &Generator) -> Result<Value> {
        let mut items = Vec::new();
        self.for_each(&generator.clauses, &mut |context| {
            items.push(context.operand(&generator.term)?.value);
            if items.len() > limits::LIST_ITEMS { Err(too_long()) } else { Ok(()) }
        })?;
        Value::list(items)
    }

    fn source(&mut self, mut expression: &Expression) -> Result<Domain> {
        while let ExpressionKind::Group(inner) = &expression.kind {
            expression = inner;
        }
        let [low, high] = match &expression.kind {
            ExpressionKind::Range(low, high) => self.ends(low, high)?,
            _ => match self.operand(expression)? {
                range @ Operand { value: Value::Range(_), .. } => range.interval()?,
                other => {
                    if let Some(orbit) = other.value.as_object() {
                        return Ok(Domain::Orbit(orbit));
                    }
                    let help = "write `for k in 0..9` or `for p in [a, b, c]`";
                    let items = other.items().map_err(|_| other.mismatch("a range or a list").help(help))?;
                    return Ok(Domain::Items(items));
                }
            },
        };
        let mut round = |end: Node, direction| -> Result<Node> {
            let rounded = if infinite_sign(&end).is_some() { return Ok(end) } else { end.unary(direction) };
            if !rounded.is_closed() {
                return Ok(end);
            }
            self.enclose(&rounded, expression.span)?;
            Ok(self.evaluate(&rounded, expression.span)?.exact().cloned().map_or(rounded, Node::from))
        };
        Ok(Domain::Integers(round(low, Unary::Ceil)?, round(high, Unary::Floor)?))
    }

    fn items(&mut self, source: Domain, span: Span) -> Result<Vec<Operand>> {
        let (first, last) = match source {
            Domain::Items(items) => return Ok(items),
            Domain::Orbit(orbit) => return orbit.states(self, span),
            Domain::Integers(first, last) => (first, last),
        };
        let Some(length) = length(&first, &last) else {
            return Err(Diagnostic::error("this `for` needs a finite range with constant ends")
                .at(span)
                .help("only `sum`, `min`, `max`, `union` and `intersect` run over other ranges"));
        };
        if length > limits::LIST_ITEMS {
            return Err(too_long().at(span));
        }
        self.spend(length, span)?;
        Ok((0..length as i64).map(|step| Value::Number(&first + Node::integer(step)).at(span)).collect())
    }

    /// Lowers a body that stands for many rounds. `index` is the variable that counts them, and its first value.
    pub fn symbolically<T>(&mut self, index: Option<(Node, Node)>, body: impl FnOnce(&mut Self) -> T) -> T {
        self.loops.symbolic.push(index);
        let result = body(self);
        self.loops.symbolic.pop();
        result
    }

    pub fn fold(&mut self, kind: FoldKind, generator: &Generator, tail: Option<&Setting>) -> Result<Value> {
        let folding = Folding { kind, term: &generator.term, tail, is_inner: false };
        Ok(match self.fold_clauses(folding, &generator.clauses)? {
            // An extremum whose terms may all be left out is an infinite stand-in there, and must not pass as defined.
            Some(Value::Number(extremum))
                if kind != FoldKind::Sum && generator.clauses.len() > 1 && extremum.is_vague() =>
            {
                Value::Number(extremum.where_defined(&extremum.abs().less(&Node::infinity()).or(&Node::undecided())))
            }
            folded => folded.unwrap_or_else(|| of_nothing(kind)),
        })
    }

    /// Folds values that are at hand.
    pub fn fold_operands(&mut self, kind: FoldKind, terms: &[Operand]) -> Result<Value> {
        let terms = terms.iter().map(|term| Ok(self.term(kind, term)?.at(term.span))).collect::<Result<_>>()?;
        Ok(join_all(kind, terms)?.unwrap_or_else(|| of_nothing(kind)))
    }

    /// The operand, as the kind of value that the fold joins.
    fn term(&mut self, kind: FoldKind, term: &Operand) -> Result<Value> {
        self.spend(term.value.size(), term.span)?;
        match kind {
            FoldKind::Union | FoldKind::Intersect => self.shape(term).map(Value::Shape),
            FoldKind::Sum if term.value.as_number().is_none() => {
                componentwise(Operator::Multiply, &Value::integer(1), &term.value)
                    .ok_or_else(|| term.mismatch("a number"))
            }
            _ => term.number().map(Value::Number),
        }
    }

    /// The fold over `clauses`, or nothing if it plainly has no terms.
    pub(super) fn fold_clauses(&mut self, folding: Folding, clauses: &[Clause]) -> Result<Option<Value>> {
        let inner = Folding { tail: None, is_inner: true, ..folding };
        let (pattern, expression, rest) = match clauses.split_first() {
            None => return self.operand(folding.term).and_then(|term| self.term(folding.kind, &term)).map(Some),
            Some((Clause::If(filter), rest)) => {
                let condition = self.condition(filter)?;
                return match self.decide(&condition, filter.span)? {
                    Some(false) => Ok(None),
                    Some(true) => self.fold_clauses(inner, rest),
                    None => Ok(self.fold_clauses(inner, rest)?.map(|term| only_where(folding.kind, &condition, &term))),
                };
            }
            Some((Clause::For(pattern, expression), rest)) => (pattern, expression, rest),
        };
        let unroll = |lowerer: &mut Self, source| {
            let items = lowerer.items(source, expression.span)?;
            let outer = lowerer.loops.repeats;
            lowerer.loops.repeats = (outer + 1).saturating_mul(items.len()).min(limits::PLAIN_ROUNDS).saturating_sub(1);
            let term = |item| {
                lowerer.deeper(expression.span, |lowerer| {
                    lowerer.with_pattern(pattern, item, |lowerer| lowerer.fold_clauses(inner, rest))
                })
            };
            let terms: Result<Vec<_>> = items.into_iter().map(term).collect();
            lowerer.loops.repeats = outer;
            join_all(folding.kind, terms?.into_iter().flatten().map(|term| term.at(folding.term.span)).collect())
        };
        let (first, last) = match self.source(expression)? {
            Domain::Integers(first, last) => (first, last),
            Domain::Orbit(orbit) if folding.kind.binary().is_some() || orbit.node.dimension() > 0 => {
                return self.fold_orbit(inner, pattern, &orbit, rest);
            }
            items => return unroll(self, items),
        };
        let unrolled = |lowerer: &mut Self| unroll(lowerer, Domain::Integers(first.clone(), last.clone()));
        let symbolic = |lowerer: &mut Self| lowerer.fold_range(folding, pattern, [&first, &last], rest);
        // A filtered-out term of a minimum has no neutral number to stand for it.
        let needs_gaps = matches!(folding.kind, FoldKind::Min | FoldKind::Max)
            && rest.iter().any(|clause| matches!(clause, Clause::If(_)));
        let is_short =
            |length: usize| self.loops.writes_out(length.saturating_mul(self.loops.repeats + 1), UNROLLED_TERMS);
        match length(&first, &last) {
            Some(length) if length <= 4 || is_short(length) => unrolled(self),
            Some(length) if length <= limits::LIST_ITEMS && needs_gaps => unrolled(self),
            // A term that needs its index as a constant, as `p[k]` does, can still be unrolled.
            Some(length) if length <= limits::LIST_ITEMS => match symbolic(self) {
                Err(_) if self.fault.is_none() => unrolled(self),
                folded => folded,
            },
            _ => symbolic(self),
        }
    }

    /// One node for the fold over the integers between `ends`.
    fn fold_range(
        &mut self,
        folding: Folding,
        pattern: &Pattern,
        ends: [&Node; 2],
        rest: &[Clause],
    ) -> Result<Option<Value>> {
        let [first, last] = ends;
        let (zero, one) = (Node::integer(0), Node::integer(1));
        match (infinite_sign(first), infinite_sign(last)) {
            (Some(true), _) | (_, Some(false)) => Ok(None),
            (None, upper) => self.fold_upward(folding, pattern, &one, (first, upper.is_none().then_some(last)), rest),
            (Some(false), _) if folding.tail.is_some() => {
                Err(Diagnostic::error("a stated tail needs a range with a first index")
                    .help("split the series, and let each index count up"))
            }
            (Some(false), None) => self.fold_upward(folding, pattern, &-one, (&-last, None), rest),
            (Some(false), Some(true)) => {
                let upward = self.fold_upward(folding, pattern, &one, (&zero, None), rest)?;
                let downward = self.fold_upward(folding, pattern, &-&one, (&one, None), rest)?;
                let halves = upward.into_iter().chain(downward).map(|half| half.at(folding.term.span));
                join_all(folding.kind, halves.collect())
            }
        }
    }

    /// Folds over a variable that counts from `first`. The pattern is bound to `sign` times that.
    fn fold_upward(
        &mut self,
        folding: Folding,
        pattern: &Pattern,
        sign: &Node,
        (first, last): (&Node, Option<&Node>),
        rest: &[Clause],
    ) -> Result<Option<Value>> {
        let (Folding { kind, tail, .. }, span, index) = (folding, folding.term.span, Node::variable());
        let body = |lowerer: &mut Self| {
            let term = lowerer.fold_clauses(Folding { tail: None, is_inner: true, ..folding }, rest)?;
            let tail =
                tail.filter(|_| last.is_none()).map(|tail| lowerer.stated_tail(tail, term.as_ref())).transpose()?;
            Ok(term.map(|term| (term, tail)))
        };
        let lowered = self.symbolically(Some((index.clone(), first.clone())), |lowerer| {
            lowerer.with_pattern(pattern, Value::Number(sign * &index).at(span), body)
        });
        let Some((term, tail)) = lowered? else { return Ok(None) };
        let fold = |part: &Node| match (last, &tail) {
            (Some(last), _) => Ok(Node::finite_fold(kind, &index, first, last, part)),
            (None, Some((statement, [low, high]))) => {
                Ok(series::stated(kind, &index, first, part, low, high, *statement))
            }
            (None, None) => {
                series::infinite(kind, &index, first, part).map_err(|reason| no_tail_bound(kind, &reason, span))
            }
        };
        let folded = term.with_nodes(&mut term.nodes().iter().map(fold).collect::<Result<Vec<_>>>()?.into_iter());
        // An inner minimum without terms must not make the outer one undefined.
        let is_whole =
            |end: &Node| matches!(end.op(), Op::Variable(_)) || end.as_constant().is_some_and(Rational::is_integer);
        let may_be_empty = |last: &&Node| {
            let enough = if is_whole(first) || is_whole(last) { Rational::zero() } else { Rational::one() };
            self.loops.least(&(*last - first)).is_none_or(|least| least < enough)
        };
        let is_inner_extremum = folding.is_inner && matches!(kind, FoldKind::Min | FoldKind::Max);
        Ok(Some(match last.filter(|_| is_inner_extremum).filter(may_be_empty) {
            Some(last) => only_where(kind, &first.unary(Unary::Ceil).at_most(last), &folded),
            None => folded,
        }))
    }

    fn stated_tail(&mut self, tail: &Setting, term: Option<&Value>) -> Result<(StatementId, [Node; 2])> {
        let span = tail.name.span.to(tail.value.span);
        if let Some(other) = term.filter(|term| term.as_number().is_none()) {
            let message = format!("a tail can be stated for real numbers only, but the term is {}", other.kind());
            return Err(Diagnostic::error(message).at(span).help("write one series for each component"));
        }
        let ends = self.operand(&tail.value)?.interval()?;
        Ok((self.environment.tails.state(span), ends))
    }
}

/// The number of integers between two exact ones, up to the largest `usize`.
fn length(first: &Node, last: &Node) -> Option<usize> {
    let gap = last.as_constant()? - first.as_constant()?;
    Some(if gap.is_negative() { 0 } else { gap.to_i64().map_or(usize::MAX, |gap| (gap as usize).saturating_add(1)) })
}

fn of_nothing(kind: FoldKind) -> Value {
    let node = kind.of_nothing();
    if node.is_condition() { Value::condition(node) } else { Value::Number(node) }
}

/// The term where `condition` holds, and elsewhere one that the fold ignores.
fn only_where(kind: FoldKind, condition: &Node, term: &Value) -> Value {
    let filter = |part: Node| match kind {
        FoldKind::Sum => condition.select(&part, &Node::integer(0)),
        FoldKind::Min => condition.select(&part, &Node::infinity()),
        FoldKind::Max => condition.select(&part, &-Node::infinity()),
        FoldKind::Union => condition.and(&part),
        FoldKind::Intersect => condition.not().or(&part),
    };
    term.with_nodes(&mut term.nodes().into_iter().map(filter))
}

fn join_all(kind: FoldKind, terms: Vec<Operand>) -> Result<Option<Value>> {
    let join = |left: Result<Operand>, right: Result<Operand>| {
        let (left, right) = (left?, right?);
        let joined = match (kind, &left.value, &right.value) {
            (FoldKind::Union, Value::Shape(one), Value::Shape(other)) => Value::Shape(one.union(other)),
            (_, Value::Shape(one), Value::Shape(other)) => Value::condition(one.node.and(&other.node)),
            (_, Value::Number(one), Value::Number(other)) => Value::Number(kind.join(one, other)),
            (_, one, other) => componentwise(Operator::Add, one, other).ok_or_else(|| {
                let error = Diagnostic::error(format!("cannot add {} and {}", one.kind(), other.kind()));
                error.at(right.span).help("the terms of a sum must have one form")
            })?,
        };
        Ok(joined.at(left.span))
    };
    Ok(balanced(terms.into_iter().map(Ok).collect(), join).transpose()?.map(|joined| joined.value))
}

fn no_tail_bound(kind: FoldKind, reason: &dyn std::fmt::Display, term: Span) -> Diagnostic {
    let help = match kind.binary() {
        Some(_) => {
            "give the range an end or, if the series converges, state where the fold of the terms from the index on lies: `, tail = lo..hi`"
        }
        None => "give the range an end, or write the term as `T^i * shape` with a contracting similarity `T`",
    };
    let message = format!("cannot bound the tail of this infinite `{}`", kind.name());
    Diagnostic::error(message).label(term, reason.to_string()).help(help)
}
