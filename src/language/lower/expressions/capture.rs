//! The names that an expression takes from around it.
//!
//! A function looks them up when it is defined. So a misspelt name is found even if the function is never called, and
//! a later definition never changes it. So is a call, or a part, that is wrong whatever the function is given.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::base::diagnostic::Span;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Result, Value};
use crate::syntax::ast::{Clause, Expression, ExpressionKind, Name};

impl Lowerer<'_> {
    /// The value of each name in `expression`, other than `parameters` and those that it binds itself.
    pub(super) fn capture(
        &mut self,
        parameters: &[Name],
        expression: &Expression,
    ) -> Result<FxHashMap<Arc<str>, Value>> {
        let mut names = FreeNames { bound: parameters.iter().collect(), free: Vec::new(), uses: Vec::new() };
        names.visit(expression);
        self.spend(names.free.len(), expression.span)?;
        let mut captured = FxHashMap::default();
        for (name, span) in names.free {
            // The parameters are in scope only so that the error for a misspelt one can offer it.
            let value = self.lookup(name, span).or_else(|_| {
                let parameters = parameters.iter().map(|name| (name.text.clone(), Value::Blank));
                self.with_locals(parameters, |lowerer| lowerer.lookup(name, span))
            })?;
            captured.insert(name.clone(), value);
        }
        for (usage, is_free) in names.uses {
            let known = |owner: &Expression| match &owner.kind {
                ExpressionKind::Name(name) if is_free => Some(captured[name].clone().at(owner.span)),
                _ => None,
            };
            match &usage.kind {
                ExpressionKind::Call(call) => self.check_call(call, known(&call.callee), usage.span)?,
                ExpressionKind::Member(owner, name) => {
                    known(owner).map(|owner| self.member(&owner, name)).transpose()?;
                }
                _ => unreachable!("only calls and parts are listed"),
            }
        }
        Ok(captured)
    }
}

struct FreeNames<'a> {
    bound: Vec<&'a Name>,
    free: Vec<(&'a Arc<str>, Span)>,
    /// Each call and each part, and whether it is that of a free name.
    uses: Vec<(&'a Expression, bool)>,
}

impl<'a> FreeNames<'a> {
    fn visit(&mut self, expression: &'a Expression) {
        use ExpressionKind as Kind;
        let outer = self.bound.len();
        match &expression.kind {
            Kind::Name(name) if self.is_free(expression) => self.free.push((name, expression.span)),
            Kind::Name(_) | Kind::Number(..) | Kind::String(_) | Kind::Blank => {}
            Kind::Group(inner) | Kind::Negate(inner) | Kind::Not(inner) | Kind::Degrees(inner) => self.visit(inner),
            Kind::Member(owner, _) => {
                self.visit(owner);
                self.uses.push((expression, self.is_free(owner)));
            }
            Kind::Tuple(items) | Kind::List(items) => self.visit_all(items),
            Kind::Range(left, right) | Kind::Power(left, right) | Kind::Index(left, right) => {
                self.visit_all([&**left, right])
            }
            Kind::Chain(first, links) => {
                self.visit_all([&**first].into_iter().chain(links.iter().map(|link| &link.operand)))
            }
            Kind::Comparison(first, links) => {
                self.visit_all([&**first].into_iter().chain(links.iter().map(|link| &link.operand)));
            }
            Kind::If(branches, otherwise) => {
                self.visit_all(branches.iter().flat_map(|(condition, value)| [condition, value]));
                self.visit(otherwise);
            }
            Kind::Lambda(lambda) => {
                self.bound.extend(&lambda.parameters);
                self.visit(&lambda.body);
            }
            Kind::Generator(generator) => {
                for clause in &generator.clauses {
                    let (Clause::For(_, inner) | Clause::If(inner)) = clause;
                    self.visit(inner);
                    if let Clause::For(pattern, _) = clause {
                        self.bound.extend(pattern.names());
                    }
                }
                self.visit(&generator.term);
            }
            Kind::Call(call) => {
                self.visit(&call.callee);
                self.visit_all(&call.arguments);
                self.uses.push((expression, self.is_free(&call.callee)));
                for setting in &call.named {
                    if &*setting.name.text == "tail"
                        && let [Expression { kind: Kind::Generator(generator), .. }] = &call.arguments[..]
                        && let Clause::For(index, _) = &generator.clauses[0]
                    {
                        self.bound.extend(index.names());
                    }
                    self.visit(&setting.value);
                    self.bound.truncate(outer);
                }
            }
        }
        self.bound.truncate(outer);
    }

    fn is_free(&self, expression: &Expression) -> bool {
        matches!(&expression.kind, ExpressionKind::Name(name) if !self.bound.iter().any(|bound| bound.text == *name))
    }

    fn visit_all(&mut self, expressions: impl IntoIterator<Item = &'a Expression>) {
        expressions.into_iter().for_each(|expression| self.visit(expression));
    }
}
