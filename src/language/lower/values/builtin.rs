//! How a built-in is declared, and the arguments of a call to one.

use super::{Context, Function, Named, Operand, Result, Value, fit, spread, unknown_option};
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::graph::dag::{FoldKind, Node};
use crate::language::lower::Lowerer;
use crate::math::num::Unary;
use crate::syntax::ast::Name;

pub(crate) struct Builtin {
    pub name: &'static str,
    /// How it is written. Each `name = ` in it is a named argument that it takes; ` or ` separates its forms.
    pub signature: &'static str,
    pub text: &'static str,
    /// A script that uses it.
    pub example: &'static str,
    pub definition: Definition,
}

pub(crate) enum Definition {
    Constant(fn() -> Value),
    Function(fn(&mut Lowerer, Arguments) -> Result<Value>),
    /// A function of a family, which sees no more of the run than its context.
    Family(fn(&mut dyn Context, Arguments) -> Result<Value>),
    Unary(Unary),
    Fold(FoldKind),
    /// The function of this name in `prelude.frac`.
    Prelude,
}

pub(crate) struct Arguments {
    pub builtin: &'static Builtin,
    /// The whole call.
    pub span: Span,
    pub positional: Vec<Operand>,
    /// Each is one that the signature names.
    pub named: Named,
}

impl Arguments {
    /// The positional arguments, of which there must be `COUNT`. A tuple may stand for several.
    pub fn exactly<const COUNT: usize>(&mut self) -> Result<[Operand; COUNT]> {
        let given = self.positional.len();
        let fitted = fit(std::mem::take(&mut self.positional), COUNT).ok().and_then(|fitted| fitted.try_into().ok());
        fitted.ok_or_else(|| self.wrong_count(&count(COUNT, "argument"), given))
    }

    /// The positional arguments, with the items of each tuple in its place.
    pub fn spread(&mut self) -> Vec<Operand> {
        spread(std::mem::take(&mut self.positional))
    }

    /// The error for `given` arguments, where it takes `wanted`: "2 or 3 arguments".
    pub fn wrong_count(&self, wanted: &str, given: usize) -> Diagnostic {
        self.builtin.wrong_count(wanted, given, self.span)
    }
}

impl Builtin {
    pub fn value(&'static self) -> Value {
        match self.definition {
            Definition::Constant(value) => value(),
            _ => Value::Function(Function::Builtin(self)),
        }
    }

    pub fn fold_kind(&self) -> Option<FoldKind> {
        if let Definition::Fold(kind) = self.definition { Some(kind) } else { None }
    }

    /// The names of its named arguments.
    pub fn named_arguments(&self) -> Vec<&'static str> {
        let mut heads: Vec<&str> = self.signature.split(" = ").collect();
        heads.pop();
        heads.into_iter().filter_map(|head| head.rsplit([' ', '(', '[']).next()).collect()
    }

    pub fn check_named<'a>(&self, given: impl Iterator<Item = &'a Name>) -> Result<()> {
        for name in given {
            let known = self.named_arguments();
            // A name in capitals stands for any, which the built-in then checks itself.
            if !known.iter().any(|known| *known == &*name.text || known.chars().all(char::is_uppercase)) {
                let error = unknown_option(&format!("`{}`", self.name), name, &known);
                return Err(error.help(format!("it is written `{}`", self.signature)));
            }
        }
        Ok(())
    }

    /// The number of its parameters, if its definition shows that without being run.
    pub fn parameters(&self) -> Option<usize> {
        matches!(self.definition, Definition::Unary(_) | Definition::Prelude).then(|| self.signature.split(',').count())
    }

    pub fn wrong_count(&self, wanted: &str, given: usize, span: Span) -> Diagnostic {
        let uses_it = |line: &&str| line.contains(self.name);
        Diagnostic::error(format!("`{}` takes {wanted}, but is given {given}", self.name))
            .at(span)
            .help(format!("it is written `{}`", self.signature))
            .help(format!("for example: {}", self.example.lines().find(uses_it).unwrap_or_default().trim()))
    }
}

/// Points that are given one by one, or as one list.
pub(crate) fn listed_points(arguments: &Arguments) -> Result<Vec<Operand>> {
    match &arguments.positional[..] {
        [list] if list.value.as_items().is_some_and(|items| items.iter().all(|item| item.as_number().is_none())) => {
            list.items()
        }
        points => Ok(points.to_vec()),
    }
}

pub(crate) fn points_of_one_dimension(context: &mut dyn Context, operands: &[Operand]) -> Result<Vec<Vec<Node>>> {
    let mut points: Vec<Vec<Node>> = Vec::with_capacity(operands.len());
    for (index, operand) in operands.iter().enumerate() {
        let point = operand.point()?;
        context.spend(point.len(), operand.span)?;
        if let Some(first) = points.first().filter(|first| first.len() != point.len()) {
            let message =
                format!("point {index} has {}, but point 0 has {}", count(point.len(), "coordinate"), first.len());
            return Err(Diagnostic::error(message)
                .at(operand.span)
                .help("give all the points the same number of coordinates"));
        }
        points.push(point);
    }
    Ok(points)
}
