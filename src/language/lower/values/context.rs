//! All that a family may ask of the run that it is part of.

use std::ops::RangeInclusive;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{AffineMap, Function, Map, Named, Operand, Result, Round, Shape, Value, require_closed};
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Sources, Span};
use crate::graph::dag::Node;
use crate::graph::eval::{EvalError, Precise};
use crate::math::num::{Decoration, Interval, Rational, Scalar};
use crate::output::render::Palette;
use crate::syntax::ast::{Clause, Expression, Name, Setting};

/// What a run has built, by its kind and the nodes that it was built from.
pub(crate) type Built = FxHashMap<(&'static str, Vec<Node>), Value>;

/// For a family's built-ins and objects, which get values and give values.
pub(crate) trait Context {
    fn cancel(&self) -> &Cancel;
    fn sources(&self) -> &Sources;
    /// Lets equal requests be one node, and share their work.
    fn built(&mut self) -> &mut Built;
    /// Accounts for work, and fails once the run has done too much or is cancelled.
    fn spend(&mut self, steps: usize, span: Span) -> Result<()>;
    fn warn(&mut self, warning: Diagnostic);
    /// Call it for each node that a family keeps out of the graph's sight, whose stated tails would be forgotten.
    fn assume(&mut self, node: &Node);
    /// In a mere check, a number to stand for one that would take a slow proof.
    fn stand_in(&mut self) -> Option<Node>;
    /// The value of a node without coordinates and variables.
    fn evaluate(&mut self, node: &Node, span: Span) -> Result<Scalar>;
    fn evaluation_error(&mut self, error: EvalError, span: Span) -> Diagnostic;
    fn shape(&mut self, operand: &Operand) -> Result<Shape>;
    fn palette(&mut self, operand: &Operand) -> Result<Palette>;
    /// The formulas of a map, with its finite loops written out. One that has no dimension of its own takes `dimension`.
    fn plain_map(&mut self, function: &Function, dimension: usize, span: Span) -> Result<Map>;
    /// One round of a map from a start, likewise.
    fn plain_round(&mut self, map: &Function, start: Value, span: Span) -> Result<Round>;
    /// A function of a state that is made of variables.
    fn on_state(&mut self, function: &Function, state: Value, span: Span) -> Result<Value>;
    /// A constant to as many digits as show it to be whole, if it is.
    fn settled(&mut self, number: &Node, span: Span) -> Result<Precise>;
    fn affine(&mut self, function: &Function, dimension: usize, span: Span) -> Result<Option<AffineMap>>;
    fn image(&mut self, map: &Function, span: Span, shape: &Operand) -> Result<Value>;
    /// The nodes with `point` for the first coordinates.
    fn at_point(&mut self, nodes: &[Node], point: &[Node], span: Span) -> Result<Vec<Node>>;

    /// Checks that a number is one constant, before a family keeps it out of the graph's sight.
    fn fixed_number(&mut self, node: &Node, span: Span) -> Result<()> {
        require_closed(node, span)?;
        if node.is_vague() {
            // A stand-in is vague too, and fails here without a word.
            self.evaluate(node, span)?;
            return Err(Diagnostic::error("a finite number with one value is needed here").at(span));
        }
        self.assume(node);
        Ok(())
    }

    /// Encloses a constant that is proved defined.
    fn enclose(&mut self, node: &Node, span: Span) -> Result<Interval> {
        let value = self.evaluate(node, span)?;
        if value.decoration() < Decoration::Defined {
            let message =
                if value.is_undefined() { "this number is undefined" } else { "this number may be undefined" };
            return Err(Diagnostic::error(message)
                .at(span)
                .help("look for a division by 0, or a root or logarithm of a negative number"));
        }
        Ok(value.to_interval())
    }

    /// An estimate of a finite constant, for a choice that no proof rests on.
    fn estimate(&mut self, operand: &Operand) -> Result<f64> {
        let enclosure = self.enclose(&operand.number()?, operand.span)?;
        if !enclosure.is_bounded() {
            return Err(Diagnostic::error("this number is too large").at(operand.span).help("give a finite one"));
        }
        Ok(enclosure.mid())
    }

    /// An integer within `allowed`. `what` names it in the error: "the depth".
    fn integer(&mut self, operand: &Operand, what: &str, allowed: RangeInclusive<i64>) -> Result<i64> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        value.exact().and_then(Rational::to_i64).filter(|integer| allowed.contains(integer)).ok_or_else(|| {
            let found = value.exact().filter(|exact| exact.bits() < 128);
            Diagnostic::error(match *allowed.end() {
                i64::MAX => format!("{what} must be an integer, at least {}", allowed.start()),
                end => format!("{what} must be an integer from {} to {end}", allowed.start()),
            })
            .label(operand.span, found.map_or("here".to_owned(), |exact| format!("this is {exact}")))
        })
    }

    /// A number of iterations, from 1 to `limit`.
    fn iterations(&mut self, operand: &Operand, limit: i64) -> Result<i64> {
        let value = self.evaluate(&operand.number()?, operand.span)?;
        if value.to_interval().lo() > limit as f64 {
            return Err(Diagnostic::error(format!("that is past the limit on iterations, {limit}")).at(operand.span));
        }
        self.integer(operand, "the number of iterations", 1..=limit)
    }

    /// A function, or a matrix as the linear map that it is.
    fn function(&mut self, operand: &Operand) -> Result<Function> {
        match &operand.value {
            Value::Function(function) => Ok(function.clone()),
            matrix if matrix.is_matrix() => {
                self.spend(matrix.size(), operand.span)?;
                Ok(Function::Affine(Arc::new(AffineMap::linear(operand.matrix()?))))
            }
            _ => Err(operand.mismatch("a map")),
        }
    }
}

/// The part of a block that is lowered with some names bound.
pub(crate) type Entries<'a> = &'a mut dyn FnMut(&mut dyn BlockContext) -> Result<()>;

/// For a family that has a statement of its own, and so meets expressions and names.
pub(crate) trait BlockContext: Context {
    fn operand(&mut self, expression: &Expression) -> Result<Operand>;
    fn named(&mut self, settings: &[Setting]) -> Result<Named>;
    fn member(&mut self, owner: &Operand, name: &Name) -> Result<Value>;
    fn lookup(&mut self, name: &Arc<str>, span: Span) -> Result<Value>;
    /// The place of the script's definition that `name` means here, if it means one.
    fn definition(&self, name: &str) -> Option<Span>;
    /// The number of the built-in that `name` means here, unless the script has a definition of it.
    fn builtin_number(&self, name: &str) -> Option<usize>;
    /// The first in the alphabet of the names whose values pass `test`.
    fn name_where(&self, test: &dyn Fn(&Value) -> bool) -> Option<Arc<str>>;
    fn for_each(&mut self, clauses: &[Clause], body: Entries) -> Result<()>;
    fn with_names(&mut self, names: Vec<(Arc<str>, Value)>, body: Entries) -> Result<()>;
}
