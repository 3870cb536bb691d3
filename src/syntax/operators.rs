//! Groups a flat list of operands and operators by precedence.
//!
//! A run of operators of one precedence becomes one flat chain, so only prefixes and powers make the tree deep.

use std::iter::Peekable;

use super::Result;
use super::ast::{Expression, ExpressionKind, Link, Operator, Relation};
use super::mistakes::too_deep;
use super::tokens::plain_sign;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::base::limits;

pub(super) enum Item<'a> {
    Operand(Expression),
    Prefix(&'a str, Span),
    Infix(&'a str, Span),
}

/// From loosest to tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Or,
    And,
    Comparison,
    Range,
    Sum,
    Product,
    Power,
}

#[derive(Clone, Copy)]
enum Infix {
    Chain(Operator),
    Comparison(Relation),
    Range,
    Power,
}

fn infix(sign: &str) -> (Precedence, Infix) {
    let comparison = |relation| (Precedence::Comparison, Infix::Comparison(relation));
    match plain_sign(sign) {
        "|" => (Precedence::Or, Infix::Chain(Operator::Or)),
        "&" => (Precedence::And, Infix::Chain(Operator::And)),
        "<" => comparison(Relation::Less),
        "<=" => comparison(Relation::LessOrEqual),
        ">" => comparison(Relation::Greater),
        ">=" => comparison(Relation::GreaterOrEqual),
        "==" => comparison(Relation::Equal),
        "!=" => comparison(Relation::NotEqual),
        "in" => comparison(Relation::In),
        ".." => (Precedence::Range, Infix::Range),
        "+" => (Precedence::Sum, Infix::Chain(Operator::Add)),
        "-" => (Precedence::Sum, Infix::Chain(Operator::Subtract)),
        "*" => (Precedence::Product, Infix::Chain(Operator::Multiply)),
        "/" => (Precedence::Product, Infix::Chain(Operator::Divide)),
        _ => (Precedence::Power, Infix::Power),
    }
}

/// The expression, and the depth to which its prefixes and powers nest.
pub(super) fn group(items: Vec<Item>) -> Result<(Expression, usize)> {
    let mut grouper = Grouper { items: items.into_iter().peekable(), depth: 0, deepest: 0 };
    Ok((grouper.climb(None)?, grouper.deepest))
}

struct Grouper<'a> {
    items: Peekable<std::vec::IntoIter<Item<'a>>>,
    depth: usize,
    deepest: usize,
}

impl Grouper<'_> {
    /// An operand with all the following operators that bind tighter than `floor`.
    fn climb(&mut self, floor: Option<Precedence>) -> Result<Expression> {
        let mut left = self.operand()?;
        let mut last_level = None;
        while let Some(&Item::Infix(sign, span)) = self.items.peek() {
            let (level, infix) = infix(sign);
            if Some(level) <= floor {
                break;
            }
            self.items.next();
            let operand = match infix {
                Infix::Power => self.nested(Precedence::Product, span)?,
                _ => self.climb(Some(level))?,
            };
            let whole = left.span.to(operand.span);
            let goes_on = last_level.replace(level) == Some(level);
            let kind = match (infix, left.kind) {
                (Infix::Chain(operator), ExpressionKind::Chain(first, mut links)) if goes_on => {
                    links.push(Link { operator, operand });
                    ExpressionKind::Chain(first, links)
                }
                (Infix::Comparison(operator), ExpressionKind::Comparison(first, mut links)) if goes_on => {
                    links.push(Link { operator, operand });
                    ExpressionKind::Comparison(first, links)
                }
                (Infix::Range, _) if goes_on => {
                    return Err(Diagnostic::error("a range has two ends and no step")
                        .label(span, "a second `..`")
                        .help("scale a range of integers: `[k / 10 for k in 0..10]`"));
                }
                (_, kind) => {
                    let first = Box::new(Expression { kind, span: left.span });
                    match infix {
                        Infix::Chain(operator) => ExpressionKind::Chain(first, vec![Link { operator, operand }]),
                        Infix::Comparison(operator) => {
                            ExpressionKind::Comparison(first, vec![Link { operator, operand }])
                        }
                        Infix::Range => ExpressionKind::Range(first, Box::new(operand)),
                        Infix::Power => ExpressionKind::Power(first, Box::new(operand)),
                    }
                }
            };
            left = Expression { kind, span: whole };
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<Expression> {
        let (sign, span) = match self.items.next() {
            Some(Item::Operand(operand)) => return Ok(operand),
            Some(Item::Prefix(sign, span)) => (plain_sign(sign), span),
            _ => unreachable!("the grammar puts an operand after each operator"),
        };
        let operand = self.nested(if sign == "!" { Precedence::And } else { Precedence::Product }, span)?;
        let span = span.to(operand.span);
        let kind = match sign {
            "!" => ExpressionKind::Not(Box::new(operand)),
            "-" => ExpressionKind::Negate(Box::new(operand)),
            _ => ExpressionKind::Group(Box::new(operand)),
        };
        Ok(Expression { kind, span })
    }

    fn nested(&mut self, floor: Precedence, span: Span) -> Result<Expression> {
        if self.depth >= limits::NESTING {
            return Err(too_deep(span));
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let operand = self.climb(Some(floor));
        self.depth -= 1;
        operand
    }
}
