//! What names mean: locals first, then what a function captured or else the script's definitions, then built-ins.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::foreign;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, count, did_you_mean};
use crate::language::lower::answers::Assumed;
use crate::language::lower::provenance::Needs;
use crate::language::lower::values::{Closure, Operand, Result, Value};
use crate::language::lower::{Fault, Lowerer, builtins};
use crate::syntax::ast::{Name, Pattern};
use crate::syntax::tokens::STATEMENT_WORDS;

/// Shared until one is added, since each attempt at a line or a picture starts from a copy.
pub(crate) type Globals = Arc<FxHashMap<Arc<str>, Binding>>;

/// One definition in a script.
#[derive(Clone)]
pub(crate) struct Binding {
    /// Absent if the definition had an error.
    pub value: Option<Value>,
    /// The name where it is defined, which tells this definition from any other.
    pub span: Span,
    /// The stated tails that the value may rest on, besides those in its nodes.
    assumed: Assumed,
    needs: Needs,
    /// If it had an error, the sound definition of the same name that it hides.
    hidden: Option<Arc<Binding>>,
}

impl Binding {
    /// A definition that had an error, or was not reached.
    pub fn failed(span: Span) -> Self {
        Self { value: None, span, assumed: Assumed::new(), needs: Needs::new(), hidden: None }
    }

    pub fn last_sound(&self) -> Option<Self> {
        if self.value.is_some() { Some(self.clone()) } else { self.hidden.as_deref().cloned() }
    }
}

/// The parameters and indices of the calls and loops under way.
#[derive(Default)]
pub(crate) struct Scope {
    locals: Vec<(Arc<str>, Value)>,
    /// Where the locals of the innermost call start.
    base: usize,
    /// The function being called. Its body sees what it captured in place of the script's definitions.
    function: Option<Arc<Closure>>,
}

impl Scope {
    pub fn is_in_function(&self) -> bool {
        self.function.is_some()
    }

    pub fn is_local(&self, name: &str) -> bool {
        self.locals[self.base..].iter().any(|(local, _)| **local == *name)
    }

    pub fn is_top_level(&self) -> bool {
        self.function.is_none() && self.locals.is_empty()
    }
}

impl Lowerer<'_> {
    pub fn lookup(&mut self, name: &Arc<str>, span: Span) -> Result<Value> {
        if let Some((_, value)) = self.scope.locals[self.scope.base..].iter().rfind(|(local, _)| local == name) {
            return Ok(value.clone());
        }
        if let Some(function) = &self.scope.function {
            return Ok(function.captured[name].clone());
        }
        match self.environment.globals.get(name) {
            Some(Binding { value: Some(value), assumed, needs, .. }) => {
                self.needs.extend(needs.iter().cloned());
                self.environment.tails.assumed.extend(assumed);
                Ok(value.clone())
            }
            Some(_) => {
                self.fault = Some(Fault::Consequence);
                Err(Diagnostic::error(format!("the definition of `{name}` has an error")).at(span))
            }
            None => builtins::find(name).map(builtins::Builtin::value).ok_or_else(|| self.unknown_name(name, span)),
        }
    }

    /// Adds a definition to the script.
    pub fn define(&mut self, name: &Name, value: Value) {
        let (assumed, needs) = (self.environment.tails.assumed.clone(), self.needs.clone());
        self.bind(name.text.clone(), Binding { value: Some(value), span: name.span, assumed, needs, hidden: None });
    }

    pub fn bind(&mut self, name: Arc<str>, mut binding: Binding) {
        if binding.value.is_none() {
            binding.hidden = self.environment.globals.get(&name).and_then(Binding::last_sound).map(Arc::new);
        }
        if let Some(trace) = &mut self.trace {
            trace.bindings.insert(binding.span, binding.clone());
        }
        Arc::make_mut(&mut self.environment.globals).insert(name, binding);
    }

    /// Runs `work` with more local names.
    pub fn with_locals<T>(
        &mut self,
        locals: impl IntoIterator<Item = (Arc<str>, Value)>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let length = self.scope.locals.len();
        self.scope.locals.extend(locals);
        let result = work(self);
        self.scope.locals.truncate(length);
        result
    }

    /// Runs `work` with the names of `pattern` bound.
    pub(super) fn with_pattern<T>(
        &mut self,
        pattern: &Pattern,
        item: Operand,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let names = pattern.names().iter().map(|name| name.text.clone());
        self.with_locals(names.zip(unpack(pattern, item)?), work)
    }

    /// Lowers the body of `function`, which sees its arguments and what it captured.
    pub(super) fn enter(&mut self, function: &Arc<Closure>, arguments: impl Iterator<Item = Value>) -> Result<Value> {
        let caller = (self.scope.base, self.scope.function.replace(function.clone()));
        self.scope.base = self.scope.locals.len();
        let parameters = function.lambda.parameters.iter().map(|name| name.text.clone());
        let result = self.with_locals(parameters.zip(arguments), |lowerer| lowerer.value(&function.lambda.body));
        (self.scope.base, self.scope.function) = caller;
        result
    }

    fn unknown_name(&mut self, name: &Arc<str>, span: Span) -> Diagnostic {
        self.fault = Some(Fault::UnknownName(name.clone()));
        let locals = self.scope.locals.iter().map(|(local, _)| local);
        let defined = locals.chain(self.environment.globals.keys()).map(|name| &**name);
        let known = defined.chain(builtins::all().map(|builtin| -> &str { builtin.name }));
        let help = foreign::advice(name).or_else(|| did_you_mean(name, known));
        let help = help.unwrap_or_else(|| match **name {
            _ if STATEMENT_WORDS.contains(&&**name) => format!("`{name}` starts a statement, and needs more after it"),
            _ if name.len() == 2 && name.chars().all(|letter| matches!(letter, 'x'..='z')) => {
                format!("a product needs `*`: write `{} * {}`", &name[..1], &name[1..])
            }
            _ => format!("define it first: `let {} = …`", abbreviate(name)),
        });
        Diagnostic::error(format!("unknown name `{}`", abbreviate(name))).label(span, "not defined").help(help)
    }
}

/// The value for each name of `pattern`.
pub(crate) fn unpack(pattern: &Pattern, whole: Operand) -> Result<Vec<Value>> {
    let Pattern::Tuple(names) = pattern else { return Ok(vec![whole.value]) };
    let items = whole.value.as_items().filter(|items| items.len() == names.len());
    items.map(<[_]>::to_vec).ok_or_else(|| whole.mismatch(&format!("a tuple of {}", count(names.len(), "item"))))
}
