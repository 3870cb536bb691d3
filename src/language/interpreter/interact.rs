//! What a notebook needs: cells that may be bare expressions, a fresh picture for each, and the `param`s for sliders.

use super::{Error, Interpreter, Script};
use crate::base::diagnostic::Source;
use crate::base::{host, limits};
use crate::language::lower::{Answer, Operand, PRINTED_DIGITS, Role, Value, ViewSettings};
use crate::syntax::{self, ast::StatementKind};

/// What a cell has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reply {
    /// The lines that it printed.
    pub lines: Vec<String>,
    /// The value of each bare expression, but for a shape that is shown.
    pub values: Vec<Answer>,
    /// Whether it showed something.
    pub has_picture: bool,
}

/// A `param`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    /// Its name.
    pub name: String,
    /// The value in force.
    pub value: Answer,
    /// The ends of its range, if it has one.
    pub range: Option<[Answer; 2]>,
}

impl Interpreter {
    /// Runs the cell of a notebook. It may hold bare expressions, and if the last of them is a shape, that is shown.
    /// Each picture belongs to one cell: if there are layers already, they and their view are first removed.
    pub fn interact(&mut self, cell: &Script) -> Result<Reply, Error> {
        let mut draft = self.clone();
        if !draft.environment.shown.is_empty() {
            host::with_stack(limits::THREAD_STACK, || draft.clear_picture());
        }
        draft.environment.tails.start_input();
        let mut lines = Vec::new();
        let mut operands = draft.run_as(Role::Interactive, cell, Some(&mut |line| lines.push(line.to_owned())))?;
        if let Some(last) = operands.last()
            && draft.is_shape(last)?
        {
            operands.pop();
            draft.run_as(Role::Script, &Script::named(&cell.name, "show ans"), None)?;
        }
        let values = operands.iter().map(|operand| draft.answer(operand)).collect::<Result<_, _>>()?;
        *self = draft;
        Ok(Reply { lines, values, has_picture: !self.environment.shown.is_empty() })
    }

    /// The `param`s so far, in the order in which they were last declared.
    pub fn parameters(&self) -> Result<Vec<Parameter>, Error> {
        self.clone().attempt(None, |lowerer| {
            let mut parameters = Vec::new();
            for declared in lowerer.environment.parameters.clone() {
                let mut answer = |value: Value| lowerer.answer(&value.at(declared.span), PRINTED_DIGITS);
                let range = declared.range.map(|ends| ends.map(|end| answer(Value::Number(end))));
                parameters.push(Parameter {
                    name: declared.name.to_string(),
                    value: answer(declared.value)?,
                    range: range.map(|[low, high]| low.and_then(|low| Ok([low, high?]))).transpose()?,
                });
            }
            Ok(parameters)
        })
    }

    /// The names of the `param`s that were declared, or declared again, since this interpreter was like `earlier`.
    pub fn declared_since(&self, earlier: &Self) -> Vec<String> {
        let texts = earlier.environment.sources.iter().count();
        let new = self.environment.parameters.iter().filter(|parameter| parameter.span.file.index() >= texts);
        new.map(|parameter| parameter.name.to_string()).collect()
    }

    /// Whether a bare expression is to be drawn.
    pub(crate) fn is_shape(&mut self, operand: &Operand) -> Result<bool, Error> {
        match &operand.value {
            Value::Shape(shape) => Ok(shape.node.dimension() > 0),
            // An object that cannot be drawn, such as a system that does not contract, can still be described.
            Value::Object(_) => self.attempt(None, |lowerer| Ok(lowerer.shape(operand).is_ok())),
            _ => Ok(false),
        }
    }

    /// The history loses each `show` and `view` too, so that a later picture carries only its own.
    fn clear_picture(&mut self) {
        let environment = &mut self.environment;
        (environment.shown, environment.view) = (Vec::new(), ViewSettings::default());
        (environment.files.provenance.layers, environment.files.provenance.view) = Default::default();
        for (file, _) in &mut self.history[self.cleared..] {
            let source = environment.sources.get(*file).clone();
            if source.text.contains("show") || source.text.contains("view") {
                let mut text = source.text.clone();
                for statement in syntax::parse(*file, &source.text).statements.iter().rev() {
                    if matches!(statement.kind, StatementKind::Show { .. } | StatementKind::View(_)) {
                        text.replace_range(statement.span.range(), ";");
                    }
                }
                *file = environment.sources.add(Source::new(source.name.clone(), source.path.clone(), text));
            }
        }
        self.cleared = self.history.len();
    }
}
