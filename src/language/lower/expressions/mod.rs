//! Expressions to values.
//!
//! This file and `fold` walk the tree, with `scope` and `capture` for names. `arithmetic`, `comparison`, `call`, `map`
//! and `image` give the operators their meaning, and `constants` settles what must be known at once.

mod arithmetic;
mod call;
mod capture;
mod comparison;
mod constants;
mod fold;
pub(super) mod foreign;
mod image;
mod iteration;
mod map;
mod orbits;
mod scope;

use std::sync::Arc;

use super::Lowerer;
use super::complex::Complex;
use super::values::{Context, Operand, Range, Result, Value, infinite_sign};
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, count, did_you_mean, one_of};
use crate::graph::dag::Node;
use crate::math::num::Rational;
use crate::syntax::ast::{Expression, ExpressionKind, Link, Name, Operator, Unit};
pub(super) use call::Memo;
pub(super) use fold::Loops;
pub(crate) use scope::{Binding, Globals, Scope, unpack};

impl Lowerer<'_> {
    pub fn operand(&mut self, expression: &Expression) -> Result<Operand> {
        Ok(self.value(expression)?.at(expression.span))
    }

    pub fn value(&mut self, expression: &Expression) -> Result<Value> {
        let span = expression.span;
        self.deeper(span, |lowerer| lowerer.value_of_kind(expression)).map_err(|error| error.or_at(span))
    }

    fn value_of_kind(&mut self, expression: &Expression) -> Result<Value> {
        let span = expression.span;
        match &expression.kind {
            ExpressionKind::Number(digits, unit) => literal(digits, *unit),
            ExpressionKind::String(text) => Ok(Value::String(text.clone())),
            ExpressionKind::Name(name) => self.lookup(name, span),
            ExpressionKind::Blank => Ok(Value::Blank),
            ExpressionKind::Group(inner) => self.value(inner),
            ExpressionKind::Tuple(items) => Value::tuple(self.values(items)?),
            ExpressionKind::List(items) => Value::list(self.values(items)?),
            ExpressionKind::Generator(generator) => {
                self.check_names(expression)?;
                self.comprehension(generator)
            }
            ExpressionKind::Negate(inner) => self.operand(inner).and_then(|operand| self.negate(&operand)),
            ExpressionKind::Not(inner) => self.complement(inner, span),
            ExpressionKind::Degrees(angle) => Ok(Value::Number(degrees(self.operand(angle)?.number()?))),
            ExpressionKind::Chain(first, links) => self.chain(first, links),
            ExpressionKind::Comparison(first, links) => self.comparisons(first, links),
            ExpressionKind::Range(low, high) => self.range(low, high),
            ExpressionKind::Power(base, exponent) => {
                let (base, exponent) = (self.operand(base)?, self.operand(exponent)?);
                self.power(&base, &exponent)
            }
            ExpressionKind::If(branches, otherwise) => {
                self.check_names(expression)?;
                self.conditional(branches, otherwise)
            }
            ExpressionKind::Lambda(lambda) => self.closure(None, lambda),
            ExpressionKind::Call(call) => self.call(call, span),
            ExpressionKind::Index(list, index) => self.index(list, index),
            ExpressionKind::Member(owner, name) => self.operand(owner).and_then(|owner| self.member(&owner, name)),
        }
    }

    fn values(&mut self, expressions: &[Expression]) -> Result<Vec<Value>> {
        expressions.iter().map(|expression| self.value(expression)).collect()
    }

    /// Finds unknown names in an expression of which parts may never be lowered. Within a function or a loop, that
    /// has been done.
    fn check_names(&mut self, expression: &Expression) -> Result<()> {
        // A name that is only checked adds no table to a picture, so one that is drawn again may lack its definition.
        if !self.scope.is_top_level() || self.environment.files.provenance.has_gap {
            return Ok(());
        }
        let needs = self.needs.clone();
        self.capture(&[], expression).map(|_| self.needs = needs)
    }

    fn chain(&mut self, first: &Expression, links: &[Link<Operator>]) -> Result<Value> {
        let mut left = self.operand(first)?;
        for link in links {
            let right = self.operand(&link.operand)?;
            left = self.binary(link.operator, &left, &right)?.at(left.span.to(right.span));
        }
        Ok(left.value)
    }

    fn complement(&mut self, inner: &Expression, span: Span) -> Result<Value> {
        let operand = self.operand(inner)?;
        let shape = self.shape_or(&operand, "a condition")?;
        if let ExpressionKind::Chain(first, links) = &inner.kind
            && links[0].operator == Operator::Subtract
        {
            let (left, right) = (self.quote(first.span), self.quote(links[0].operand.span.to(inner.span)));
            return Err(Diagnostic::error("`!` before a difference of shapes can be read in two ways")
                .at(span)
                .help(format!("write `(!{left}) - {right}` or `!({left} - {right})`")));
        }
        Ok(Value::condition(shape.node.not()))
    }

    /// The ends of `low..high`, in either order.
    pub fn ends(&mut self, low: &Expression, high: &Expression) -> Result<[Node; 2]> {
        Ok([self.operand(low)?.number()?, self.operand(high)?.number()?])
    }

    fn range(&mut self, low_end: &Expression, high_end: &Expression) -> Result<Value> {
        let [low, high] = self.ends(low_end, high_end)?;
        let span = low_end.span.to(high_end.span);
        let is_reversed = match (infinite_sign(&low), infinite_sign(&high)) {
            (None, None) => self.decide(&high.less(&low), span)? == Some(true),
            (low, high) => low != high && (low == Some(true) || high == Some(false)),
        };
        if is_reversed {
            let (low, high) = (self.quote(low_end.span), self.quote(high_end.span));
            return Err(Diagnostic::error("this range is reversed")
                .at(span)
                .help(format!("put the lower end first: `{high}..{low}`")));
        }
        self.calls.note_unknown();
        // Each round of a series or an iteration makes its own choice, which one unknown could not stand for.
        let number = if self.loops.is_symbolic() { low.hull(&high) } else { Node::unknown(&low, &high) };
        Ok(Value::Range(Arc::new(Range { low, high, number })))
    }

    fn conditional(&mut self, branches: &[(Expression, Expression)], otherwise: &Expression) -> Result<Value> {
        let mut undecided = Vec::new();
        let mut last = otherwise;
        for (condition, value) in branches {
            let node = self.condition(condition)?;
            match self.decide(&node, condition.span)? {
                Some(true) => {
                    last = value;
                    break;
                }
                Some(false) => {}
                None => undecided.push((node, self.operand(value)?)),
            }
        }
        let mut last = self.operand(last)?;
        // Only as shapes can two sets be merged.
        let is_merged = !undecided.is_empty();
        for branch in undecided.iter_mut().map(|(_, branch)| branch).chain(is_merged.then_some(&mut last)) {
            if let Value::Object(object) = &branch.value
                && let Some(shape) = object.shape(self, branch.span)?
            {
                branch.value = Value::Shape(shape);
            }
        }
        let merge = |otherwise: Operand, (condition, then): &(Node, Operand)| {
            select(condition, &then.value, &otherwise.value).map(|value| value.at(then.span)).ok_or_else(|| {
                Diagnostic::error(
                    "the branches of an `if` that is not decided at once must be numbers or shapes of one form",
                )
                .label(then.span, format!("this is {}", then.value.kind()))
                .label(otherwise.span, format!("this is {}", otherwise.value.kind()))
                .help("move the `if` inside, to the numbers that differ")
            })
        };
        Ok(undecided.iter().rev().try_fold(last, merge)?.value)
    }

    pub fn condition(&mut self, expression: &Expression) -> Result<Node> {
        let operand = self.operand(expression)?;
        Ok(self.shape_or(&operand, "a condition")?.node)
    }

    fn index(&mut self, list: &Expression, index: &Expression) -> Result<Value> {
        let (list, index) = (self.operand(list)?, self.operand(index)?);
        if let Value::Object(object) = &list.value
            && let Some(item) = object.item(self, &index)?
        {
            return Ok(item);
        }
        let Some(items) = list.value.as_sequence() else { return Err(list.mismatch("a list or a tuple")) };
        if items.is_empty() {
            return Err(Diagnostic::error("an empty list has no items")
                .at(list.span)
                .help("check its length first, with `len`"));
        }
        let position = self.integer(&index, "the index", 0..=items.len() as i64 - 1);
        let help =
            |error: Diagnostic| error.help(format!("indices start at 0, and this has {}", count(items.len(), "item")));
        Ok(items.item(position.map_err(help)? as usize))
    }

    pub fn member(&mut self, owner: &Operand, name: &Name) -> Result<Value> {
        let mut members = Vec::new();
        if let Value::Object(object) = &owner.value {
            if let Some(member) = object.member(self, name)? {
                return Ok(member);
            }
            members = object.members();
        }
        let names = || members.iter().map(String::as_str);
        let help = match &owner.value {
            _ if !members.is_empty() => {
                did_you_mean(&name.text, names()).unwrap_or_else(|| format!("write {}", one_of(names().take(12))))
            }
            Value::Tuple(_) | Value::List(_) => "take an item by its index: `p[0]`".to_owned(),
            Value::Complex(_) => "write `re(z)` and `im(z)`".to_owned(),
            _ => "a product is written with `*`".to_owned(),
        };
        let message = format!("{} has no part named `{}`", owner.value.kind(), abbreviate(&name.text));
        Err(Diagnostic::error(message).at(name.span).help(help))
    }
}

fn literal(digits: &str, unit: Unit) -> Result<Value> {
    let number = match digits.parse() {
        Ok(integer) => Node::integer(integer),
        Err(_) => Rational::parse_decimal(digits).map_err(|error| Diagnostic::error(error.to_string()))?.into(),
    };
    Ok(match unit {
        Unit::None => Value::Number(number),
        Unit::Imaginary => Value::Complex(Complex { re: Node::integer(0), im: number }),
        Unit::Degree => Value::Number(degrees(number)),
    })
}

fn degrees(angle: Node) -> Node {
    angle / Node::integer(180) * Node::pi()
}

/// `then` where `condition` holds and `otherwise` elsewhere, if the two have one form.
fn select(condition: &Node, then: &Value, otherwise: &Value) -> Option<Value> {
    if let (Some(then), Some(otherwise)) = (then.as_number(), otherwise.as_number()) {
        return Some(Value::Number(condition.select(then, otherwise)));
    }
    if let (Some(then), Some(otherwise)) = (then.as_complex(), otherwise.as_complex()) {
        let (re, im) = (condition.select(&then.re, &otherwise.re), condition.select(&then.im, &otherwise.im));
        return Some(Value::Complex(Complex { re, im }));
    }
    if let (Value::Shape(then), Value::Shape(otherwise)) = (then, otherwise) {
        return Some(Value::condition(condition.select(&then.node, &otherwise.node)));
    }
    let (items, others) =
        then.as_items().zip(otherwise.as_items()).filter(|(items, others)| items.len() == others.len())?;
    let selected = items.iter().zip(others).map(|(item, other)| select(condition, item, other));
    then.with_items(selected.collect::<Option<_>>()?).ok()
}
