//! What it means to call each kind of value.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::language::lower::Fault;
use crate::language::lower::provenance::Needs;
use crate::language::lower::values::{
    Closure, Context, Function, Named, Operand, Result, Value, depth_around, fit, spread,
};
use crate::language::lower::{Lowerer, builtins};
use crate::syntax::ast::{Call, Expression, ExpressionKind, Lambda, Name, Operator, Setting, Unit};
use crate::syntax::missing_times;

/// Substituting in a node takes several times as long as lowering a plain expression.
const STEPS_TO_REBUILD: usize = 4;

/// Past this many results, the older half is forgotten.
const REMEMBERED_CALLS: usize = 1 << 17;
/// Once a whole half has been of no use, calls of fewer steps than this are not remembered, until a result is used again.
const WORTHY_STEPS: u64 = 256;
/// A call on tuples with more items than this is not remembered.
const REMEMBERED_ITEMS: usize = 128;

/// By the function's address. Each entry holds its function, so that the address stays its own.
type Results = FxHashMap<(usize, Arguments), (Arc<Closure>, Value, Needs)>;

/// The numbers among the arguments of a call, with the way in which they are grouped.
#[derive(Default, PartialEq, Eq, Hash)]
struct Arguments {
    numbers: SmallVec<[Node; 2]>,
    /// For each value in turn: 0 for a real number, 1 for a complex one, and 2 more than its length for a tuple.
    kinds: SmallVec<[u8; 16]>,
}

impl Arguments {
    /// It fails unless the value is a number, or a short tuple of those.
    fn add(&mut self, value: &Value) -> Option<()> {
        match value {
            Value::Number(node) => {
                self.kinds.push(0);
                self.numbers.push(node.clone());
            }
            Value::Complex(number) => {
                self.kinds.push(1);
                self.numbers.extend([number.re.clone(), number.im.clone()]);
            }
            Value::Tuple(items) if items.len() + self.kinds.len() < REMEMBERED_ITEMS => {
                self.kinds.push(2 + items.len() as u8);
                items.iter().try_for_each(|item| self.add(item))?;
            }
            _ => return None,
        }
        Some(())
    }
}

/// The results of calls on numbers, so that functions which each call the one before twice do not take exponential time.
#[derive(Default)]
pub(crate) struct Memo {
    results: Results,
    older: Results,
    /// The calls since a result was last used.
    misses: usize,
    /// Counts evaluated ranges. A call that made an unknown must make a new one the next time.
    unknowns: u64,
    /// The nodes that were held when the outermost call began.
    held_before: isize,
}

impl Memo {
    pub fn note_unknown(&mut self) {
        self.unknowns += 1;
    }
}

impl Lowerer<'_> {
    pub fn closure(&mut self, name: Option<&Name>, lambda: &Arc<Lambda>) -> Result<Value> {
        let captured = self.capture(&lambda.parameters, &lambda.body)?;
        let depth = depth_around(captured.values())?;
        let closure = Closure { name: name.cloned(), lambda: lambda.clone(), captured, depth };
        Ok(Value::Function(Function::Closure(Arc::new(closure))))
    }

    pub fn named(&mut self, settings: &[Setting]) -> Result<Named> {
        let lower = |setting: &Setting| Ok((setting.name.clone(), self.option_value(&setting.value)?));
        settings.iter().map(lower).collect::<Result<_>>().map(Named)
    }

    pub fn call(&mut self, call: &Call, span: Span) -> Result<Value> {
        let callee = self.operand(&call.callee)?;
        if let Value::Function(Function::Builtin(builtin)) = callee.value
            && let Some(kind) = builtin.fold_kind()
            && let [argument] = &call.arguments[..]
            && let ExpressionKind::Generator(generator) = &argument.kind
        {
            self.check_names(argument)?;
            builtin.check_named(call.named.iter().map(|setting| &setting.name))?;
            return self.fold(kind, generator, call.named.first());
        }
        let arguments = call.arguments.iter().map(|argument| self.operand(argument)).collect::<Result<Vec<_>>>()?;
        if let Value::Function(Function::Builtin(builtin)) = callee.value {
            builtin.check_named(call.named.iter().map(|setting| &setting.name))?;
            let named = self.named(&call.named)?;
            return self.call_builtin(builtin, arguments, named, span);
        }
        refuse_named(call, &callee.value)?;
        if is_product(call, &callee.value, &arguments, |name| self.scope.is_local(name)) {
            return Err(self.missing_times(call, span));
        }
        self.apply(&callee, arguments, span)
    }

    /// Finds what is wrong with a call whatever its arguments come to. The callee is given if it is known already.
    pub(super) fn check_call(&self, call: &Call, callee: Option<Operand>, span: Span) -> Result<()> {
        // A tuple may stand for several arguments, so only too many is surely wrong.
        let given = call.arguments.len();
        match callee.as_ref().map(|callee| &callee.value) {
            Some(Value::Function(Function::Builtin(builtin))) => {
                builtin.check_named(call.named.iter().map(|setting| &setting.name))?;
                match builtin.parameters() {
                    Some(wanted) if given > wanted => Err(builtin.wrong_count(&count(wanted, "argument"), given, span)),
                    _ => Ok(()),
                }
            }
            Some(Value::Function(Function::Closure(closure))) if given > closure.lambda.parameters.len() => {
                Err(closure.wrong_count(given, span))
            }
            Some(Value::Number(factor)) if factor.dimension() == 0 && shifted_terms(&call.arguments).is_some() => {
                Err(self.missing_times(call, span))
            }
            Some(callee) => refuse_named(call, callee),
            None if is_spelled_as_product(call) => Err(self.missing_times(call, span)),
            None => Ok(()),
        }
    }

    fn missing_times(&self, call: &Call, span: Span) -> Diagnostic {
        let brackets = Span::new(span.file, call.callee.span.end()..span.end());
        missing_times(span, &self.quote(call.callee.span), &self.quote(brackets))
    }

    /// Calls any value.
    pub fn apply(&mut self, callee: &Operand, arguments: Vec<Operand>, span: Span) -> Result<Value> {
        match &callee.value {
            Value::Function(function) => self.apply_function(function, arguments, span),
            Value::Object(object) => match object.call(self, &arguments, span)? {
                Some(value) => Ok(value),
                None => {
                    let shape = Value::Shape(self.shape_or(callee, "a function")?);
                    self.substitute(&shape.at(callee.span), &arguments, span)
                }
            },
            Value::List(_)
                if callee.value.is_matrix() && callee.value.nodes().iter().all(|entry| entry.dimension() == 0) =>
            {
                let map = self.function(callee)?;
                self.apply_function(&map, arguments, span)
            }
            Value::List(_) | Value::Tuple(_) if callee.value.nodes().iter().all(|item| item.dimension() == 0) => {
                Err(callee.mismatch("a function").help("an index goes in square brackets: `p[0]`"))
            }
            Value::String(_) | Value::Blank => Err(callee.mismatch("a function")),
            _ => self.substitute(callee, &arguments, span),
        }
    }

    pub fn apply_function(&mut self, function: &Function, arguments: Vec<Operand>, span: Span) -> Result<Value> {
        match function {
            Function::Closure(closure) => self.call_closure(closure, arguments, span),
            Function::Builtin(builtin) => self.call_builtin(builtin, arguments, Named::default(), span),
            _ => {
                let point = match <[Operand; 1]>::try_from(arguments) {
                    Ok([only]) => only.value,
                    Err(several) => Value::tuple(spread(several).into_iter().map(|operand| operand.value).collect())?,
                };
                self.map_point(function, point, span)
            }
        }
    }

    fn call_closure(&mut self, closure: &Arc<Closure>, arguments: Vec<Operand>, span: Span) -> Result<Value> {
        let arguments =
            fit(arguments, closure.lambda.parameters.len()).map_err(|given| closure.wrong_count(given, span))?;
        let mut numbers = Arguments::default();
        let added = arguments.iter().try_for_each(|argument| numbers.add(&argument.value));
        let key = added.map(|()| (Arc::as_ptr(closure).addr(), numbers));
        if let Some((_, known, needs)) =
            key.as_ref().and_then(|key| self.calls.results.get(key).or_else(|| self.calls.older.get(key)))
        {
            self.needs.extend(needs.iter().cloned());
            self.calls.misses = 0;
            return Ok(known.clone());
        }
        self.calls.misses += 1;
        let steps_before = self.steps_left;
        self.check_growth(span)?;
        let (unknowns, callers_needs) = (self.calls.unknowns, std::mem::take(&mut self.needs));
        let result = self.enter(closure, arguments.into_iter().map(|argument| argument.value));
        let needs = std::mem::replace(&mut self.needs, callers_needs);
        self.needs.extend(needs.iter().cloned());
        let value = result.map_err(|mut error| {
            if builtins::is_in_prelude(closure.lambda.body.span) {
                error.labels.retain(|label| !builtins::is_in_prelude(label.span));
                return error.or_at(span);
            }
            error.called_from(span, format!("in the call of {}", closure.title()))
        })?;
        let is_worthy =
            2 * self.calls.misses < REMEMBERED_CALLS || steps_before.saturating_sub(self.steps_left) >= WORTHY_STEPS;
        if let Some(key) = key.filter(|_| is_worthy && unknowns == self.calls.unknowns) {
            if 2 * self.calls.results.len() >= REMEMBERED_CALLS {
                self.calls.older = std::mem::take(&mut self.calls.results);
            }
            self.calls.results.insert(key, (closure.clone(), value.clone(), needs));
        }
        Ok(value)
    }

    /// Fails once the outermost call has built too much, as functions do that each double the one before.
    fn check_growth(&mut self, span: Span) -> Result<()> {
        if !self.scope.is_in_function() {
            self.calls.held_before = Node::held_by_thread();
        }
        if Node::held_by_thread() - self.calls.held_before <= limits::CALL_NODES {
            return Ok(());
        }
        self.fault = Some(Fault::Fatal);
        let message = format!("this call is past the limit on inlining one call, {} operations", limits::CALL_NODES);
        Err(Diagnostic::error(message).at(span).help("to repeat a function, write `f^k`, which needs no unrolling"))
    }

    /// Calls a field or a shape, or a tuple of them: puts the arguments for the coordinates.
    pub(super) fn substitute(&mut self, callee: &Operand, arguments: &[Operand], span: Span) -> Result<Value> {
        let point = arguments.iter().map(Operand::point).collect::<Result<Vec<_>>>()?.concat();
        let nodes = callee.value.nodes();
        let dimension = nodes.iter().map(Node::dimension).max().unwrap_or(0);
        if !(dimension.max(1)..=3).contains(&point.len()) {
            let needed = ["`x`", "`x`", "`x` and `y`", "`x`, `y` and `z`"][dimension];
            let message = format!("{} is called with {}", callee.value.kind(), count(point.len(), "coordinate"));
            return Err(Diagnostic::error(message)
                .at(span)
                .help(format!("give {needed}; there are at most three"))
                .maybe_help(point.is_empty().then_some("for the whole of it, leave out the brackets")));
        }
        Ok(callee.value.with_nodes(&mut self.at_point(&nodes, &point, span)?.into_iter()))
    }

    /// The nodes with `point` for the first coordinates. It is charged by size, since each use can double a graph.
    pub fn at_point(&mut self, nodes: &[Node], point: &[Node], span: Span) -> Result<Vec<Node>> {
        let rebuilt = postorder_within(nodes, |node| if node.dimension() > 0 { node.children() } else { &[] });
        self.spend(STEPS_TO_REBUILD * rebuilt.len(), span)?;
        Ok(Node::substitute_all(nodes, &Node::coordinates(point.len()), point))
    }
}

fn refuse_named(call: &Call, callee: &Value) -> Result<()> {
    let Some(Setting { name, .. }) = call.named.first() else { return Ok(()) };
    Err(Diagnostic::error(format!("{} takes no named arguments", callee.kind()))
        .at(name.span)
        .help(format!("remove `{} =` and give the arguments in order; a comparison is `==`", name.text)))
}

/// The terms of a lone sum such as `1 - t`. It is no tuple, since only a number can be added to a literal one.
fn shifted_terms(arguments: &[Expression]) -> Option<Vec<&ExpressionKind>> {
    let [Expression { kind: ExpressionKind::Chain(first, links), .. }] = arguments else { return None };
    let terms: Vec<_> = [&first.kind].into_iter().chain(links.iter().map(|link| &link.operand.kind)).collect();
    let is_sum = matches!(links[0].operator, Operator::Add | Operator::Subtract);
    (is_sum && terms.iter().any(|term| matches!(term, ExpressionKind::Number(_, Unit::None)))).then_some(terms)
}

/// Whether a call has the form `t(1 - t)` or `(t + 1)(t - 1)`.
fn is_spelled_as_product(call: &Call) -> bool {
    shifted_terms(&call.arguments).is_some_and(|terms| match &call.callee.kind {
        ExpressionKind::Name(name) => terms.iter().any(|term| matches!(term, ExpressionKind::Name(own) if own == name)),
        ExpressionKind::Group(factor) => shifted_terms(std::slice::from_ref(factor)).is_some(),
        _ => false,
    })
}

/// Whether a call is surely a product without its `*`, like `a(1 - x)`, `x(1 - x)` or `(x + 1)(x - 1)`.
fn is_product(call: &Call, callee: &Value, arguments: &[Operand], is_local: impl Fn(&str) -> bool) -> bool {
    let ([argument], Some(factor)) = (arguments, callee.as_complex()) else { return false };
    let Some(other) = argument.value.as_number() else { return false };
    let is_sum = matches!(&call.arguments[0].kind, ExpressionKind::Chain(_, links)
        if matches!(links[0].operator, Operator::Add | Operator::Subtract));
    match call.callee.kind {
        _ if factor.re.dimension() + factor.im.dimension() == 0 => true,
        ExpressionKind::Group(_) => other.dimension() > 0 || is_sum,
        ExpressionKind::Name(ref name) => {
            let is_coordinate = matches!(factor.re.op(), Op::Coordinate(_)) && matches!(&**name, "x" | "y" | "z");
            let is_itself = |part: &Expression| matches!(&part.kind, ExpressionKind::Name(own) if own == name);
            let holds_itself = matches!(&call.arguments[0].kind, ExpressionKind::Chain(first, links)
                if is_itself(first) || links.iter().any(|link| is_itself(&link.operand)));
            is_coordinate || (holds_itself && is_local(name))
        }
        _ => false,
    }
}
