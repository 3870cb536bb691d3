//! The [`Lowerer`] as families see it.

use std::sync::Arc;

use super::values::{
    AffineMap, BlockContext, Built, Context, Entries, Function, Map, Named, Operand, Result, Round, Shape, Value,
};
use super::{Lowerer, builtins};
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Sources, Span};
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Precise};
use crate::math::num::Scalar;
use crate::output::render::Palette;
use crate::syntax::ast::{Clause, Expression, Name, Setting};

/// Each is the lowerer's own method of that name.
macro_rules! forward {
    ($(fn $name:ident($($argument:ident: $kind:ty),*) $(-> $result:ty)?;)*) => {$(
        fn $name(&mut self, $($argument: $kind),*) $(-> $result)? {
            Lowerer::$name(self, $($argument),*)
        }
    )*};
}

impl Context for Lowerer<'_> {
    fn cancel(&self) -> &Cancel {
        self.cancel
    }

    fn sources(&self) -> &Sources {
        &self.environment.sources
    }

    fn built(&mut self) -> &mut Built {
        &mut self.built
    }

    forward! {
        fn spend(steps: usize, span: Span) -> Result<()>;
        fn warn(warning: Diagnostic);
        fn assume(node: &Node);
        fn stand_in() -> Option<Node>;
        fn evaluate(node: &Node, span: Span) -> Result<Scalar>;
        fn evaluation_error(error: EvalError, span: Span) -> Diagnostic;
        fn shape(operand: &Operand) -> Result<Shape>;
        fn palette(operand: &Operand) -> Result<Palette>;
        fn plain_map(function: &Function, dimension: usize, span: Span) -> Result<Map>;
        fn plain_round(map: &Function, start: Value, span: Span) -> Result<Round>;
        fn on_state(function: &Function, state: Value, span: Span) -> Result<Value>;
        fn settled(number: &Node, span: Span) -> Result<Precise>;
        fn affine(function: &Function, dimension: usize, span: Span) -> Result<Option<AffineMap>>;
        fn image(map: &Function, span: Span, shape: &Operand) -> Result<Value>;
        fn at_point(nodes: &[Node], point: &[Node], span: Span) -> Result<Vec<Node>>;
    }
}

impl BlockContext for Lowerer<'_> {
    forward! {
        fn operand(expression: &Expression) -> Result<Operand>;
        fn named(settings: &[Setting]) -> Result<Named>;
        fn member(owner: &Operand, name: &Name) -> Result<Value>;
        fn lookup(name: &Arc<str>, span: Span) -> Result<Value>;
        fn for_each(clauses: &[Clause], body: Entries) -> Result<()>;
    }

    fn definition(&self, name: &str) -> Option<Span> {
        self.environment.globals.get(name).filter(|_| !self.scope.is_local(name)).map(|binding| binding.span)
    }

    fn builtin_number(&self, name: &str) -> Option<usize> {
        builtins::all().position(|builtin| builtin.name == name).filter(|_| !self.scope.is_local(name))
    }

    fn name_where(&self, test: &dyn Fn(&Value) -> bool) -> Option<Arc<str>> {
        let passing = self.environment.globals.iter().filter(|(_, binding)| binding.value.as_ref().is_some_and(test));
        passing.map(|(name, _)| name).min().cloned()
    }

    fn with_names(&mut self, names: Vec<(Arc<str>, Value)>, body: Entries) -> Result<()> {
        self.with_locals(names, |lowerer| body(lowerer))
    }
}
