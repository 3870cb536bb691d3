//! The names that an expression takes from around it.
//!
//! A function looks them up when it is defined. So a misspelt name is found even if the function is never called, and
//! a later definition never changes it. So is a call, or a part, that is wrong whatever the function is given.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::language::lower::Lowerer;
use crate::language::lower::values::{Result, Value};
use crate::syntax::ast::{Expression, ExpressionKind, Name};
use crate::syntax::scopes;

impl Lowerer<'_> {
    /// The value of each name in `expression`, other than `parameters` and those that it binds itself.
    pub(super) fn capture(
        &mut self,
        parameters: &[Name],
        expression: &Expression,
    ) -> Result<FxHashMap<Arc<str>, Value>> {
        // `uses` has each call and each part, and whether it is that of a free name.
        let (mut free, mut uses) = (Vec::new(), Vec::new());
        scopes::walk(expression, &mut parameters.iter().collect(), &mut |part, bound| match &part.kind {
            ExpressionKind::Name(name) if is_free(part, bound) => free.push((name, part.span)),
            ExpressionKind::Member(owner, _) => uses.push((part, is_free(owner, bound))),
            ExpressionKind::Call(call) => uses.push((part, is_free(&call.callee, bound))),
            _ => {}
        });
        self.spend(free.len(), expression.span)?;
        let mut captured = FxHashMap::default();
        for (name, span) in free {
            // The parameters are in scope only so that the error for a misspelt one can offer it.
            let value = self.lookup(name, span).or_else(|_| {
                let parameters = parameters.iter().map(|name| (name.text.clone(), Value::Blank));
                self.with_locals(parameters, |lowerer| lowerer.lookup(name, span))
            })?;
            captured.insert(name.clone(), value);
        }
        for (usage, is_free) in uses {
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

fn is_free(expression: &Expression, bound: &[&Name]) -> bool {
    matches!(&expression.kind, ExpressionKind::Name(name) if !bound.iter().any(|bound| bound.text == *name))
}
