//! Running a script, statement by statement.
//!
//! An error does not end the run. The names that the faulty statement would have defined are marked instead, and an
//! error that only follows from such a name is not reported.
//!
//! When time runs out in the script of a picture, the statements that place it still run, so that there is one to write.
//! An assertion that is then left unchecked is an error.

mod assertion;
mod captions;
mod modules;
mod show;
mod view;
mod window;

use std::sync::Arc;

use super::expressions::{Binding, unpack};
use super::families::{attractors, bcifs, paths};
use super::values::{Context, Operand, Result, Value, require_closed};
use super::{Fault, Lowerer};
use crate::base::diagnostic::{Diagnostic, FileId, Span};
use crate::base::limits;
use crate::graph::dag::Node;
use crate::syntax;
use crate::syntax::ast::{Expression, Name, Statement, StatementKind};
pub(super) use assertion::Compared;
pub(super) use modules::Modules;
pub(crate) use view::{OPTIONS as VIEW_OPTIONS, ViewSettings};

/// A `param`, with the value in force.
#[derive(Clone)]
pub(crate) struct Parameter {
    pub name: Arc<str>,
    /// Where it is declared.
    pub span: Span,
    pub value: Value,
    pub range: Option<[Node; 2]>,
}

/// What a text is read as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Script,
    /// A used file: only its definitions and assertions count.
    Library,
    /// Lines from the REPL, which may also be expressions.
    Interactive,
}

impl Lowerer<'_> {
    /// Runs a text. Its errors join the `diagnostics`. Returns the value of each bare expression.
    pub fn run(&mut self, file: FileId, role: Role) -> Vec<Operand> {
        let source = self.environment.sources.get(file).clone();
        let syntax::Parsed { statements, errors } = syntax::parse(file, &source.text);
        // Nothing is printed from a script with a syntax error, but each error is reported in its place.
        self.is_muted |= !errors.is_empty();
        let mut errors = errors.into_iter().peekable();
        let mut values = Vec::new();
        for (index, statement) in statements.iter().enumerate() {
            let is_due = |error: &Diagnostic| error.span().is_none_or(|span| span.start() < statement.span.end());
            self.diagnostics.extend(std::iter::from_fn(|| errors.next_if(is_due)));
            if self.overrides.only.as_ref().is_some_and(|only| !only.contains(&statement.span))
                && !matches!(statement.kind, StatementKind::Use { .. })
            {
                continue;
            }
            let mut work = |lowerer: &mut Self| match (&statement.kind, role) {
                (StatementKind::Expression(expression), Role::Interactive) => {
                    lowerer.operand(expression).map(|operand| {
                        lowerer.define(&Name { text: "ans".into(), span: operand.span }, operand.value.clone());
                        values.push(operand);
                    })
                }
                (StatementKind::Print(_) | StatementKind::Show { .. } | StatementKind::View(_), Role::Library) => {
                    Ok(())
                }
                _ => lowerer.statement(statement),
            };
            let is_for_picture = self.overrides.is_for_picture;
            self.needs.clear();
            let result = match statement.kind {
                StatementKind::View(_) | StatementKind::Param { .. } | StatementKind::Use { .. } if is_for_picture => {
                    work(self)
                }
                _ if self.environment.is_cut_short => Err(self.interrupted()),
                _ => self.in_time(work),
            };
            match result {
                Ok(()) => {}
                Err(_) if is_for_picture && self.cancel.is_timed_out() => self.cut_short(statement),
                Err(_) if self.lacks_numbers() => self.skip(statement),
                Err(error) => self.report(error.or_at(statement.span), &statements[index..]),
            }
            if self.is_stopped() {
                break;
            }
        }
        values
    }

    fn cut_short(&mut self, statement: &Statement) {
        self.fault = None;
        self.leave_undefined(statement);
        if let StatementKind::Assert(_) = statement.kind {
            self.fault = Some(Fault::Fatal);
            let error = Diagnostic::error("the timeout ran out before this assertion was checked");
            self.diagnostics.push(error.at(statement.span).help("allow more time"));
        } else if !std::mem::replace(&mut self.environment.is_cut_short, true) {
            let warning = Diagnostic::warning("the timeout ended the script, so no pixel is proved to be outside");
            self.diagnostics.push(warning.label(statement.span, "from here on, nothing was computed"));
        }
    }

    /// Whether the error on its way up comes of numbers that a picture had no need to carry.
    fn lacks_numbers(&self) -> bool {
        let has_gap = self.environment.files.provenance.has_gap;
        has_gap && matches!(self.fault, Some(Fault::Consequence)) && !self.has_failed()
    }

    fn skip(&mut self, statement: &Statement) {
        const LACK: &str = "numbers that the picture does not carry";
        self.fault = None;
        self.leave_undefined(statement);
        match statement.kind {
            // It is an error only once the layers are drawn, since `--shape` may replace them.
            StatementKind::Show { .. } => self.environment.files.provenance.lost_layer = Some(statement.span),
            StatementKind::View(_) => {
                self.diagnostics.push(Diagnostic::error(format!("this view needs {LACK}")).at(statement.span));
            }
            _ => self.warn(Diagnostic::note(format!("this is skipped, as it needs {LACK}")).at(statement.span)),
        }
    }

    fn leave_undefined(&mut self, statement: &Statement) {
        for name in statement.defined_names() {
            self.bind(name.text.clone(), Binding::failed(name.span));
        }
    }

    /// Whether the run must end.
    fn is_stopped(&self) -> bool {
        matches!(self.fault, Some(Fault::Fatal))
            || self.diagnostics.iter().filter(|one| one.is_error()).count() >= limits::ERRORS
    }

    /// Reports the error of the first of `statements`, and marks the names that it fails to define.
    fn report(&mut self, mut error: Diagnostic, statements: &[Statement]) {
        self.is_muted = true;
        self.leave_undefined(&statements[0]);
        match self.fault.take() {
            Some(Fault::Consequence) => return,
            Some(Fault::Fatal) => self.fault = Some(Fault::Fatal),
            Some(Fault::UnknownName(_)) if self.modules.is_incomplete => return,
            Some(Fault::UnknownName(unknown)) => {
                // Its further uses are the same mistake.
                self.bind(unknown.clone(), Binding::failed(statements[0].span));
                if let Some(later) =
                    statements.iter().flat_map(Statement::defined_names).find(|name| name.text == unknown)
                {
                    error.help.clear();
                    error = match statements[0].span.contains(later.span) {
                        true => {
                            error.help("a definition cannot use itself; to repeat a function, write `f^k` or a series")
                        }
                        false => error
                            .label(later.span, "it is defined later")
                            .help("only earlier names are seen, so move the definition up"),
                    };
                }
            }
            None => {}
        }
        // A faulty function fails in the same place at each call.
        if !self.diagnostics.iter().any(|earlier| earlier.message == error.message && earlier.labels == error.labels) {
            self.diagnostics.push(error);
        }
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        match &statement.kind {
            StatementKind::Let(pattern, value) => {
                let values = unpack(pattern, self.operand(value)?)?;
                pattern.names().iter().zip(values).for_each(|(name, value)| self.define(name, value));
                Ok(())
            }
            StatementKind::Function(name, lambda) => {
                self.closure(Some(name), lambda).map(|value| self.define(name, value))
            }
            StatementKind::Param { name, value, range } => self.parameter(name, value, range.as_ref()),
            StatementKind::Use { path, span } => self.use_file(path, *span),
            StatementKind::Print(expressions) => self.print(expressions),
            StatementKind::Assert(condition) => self.assert(condition),
            StatementKind::View(settings) => {
                self.view(settings).map(|()| self.environment.files.provenance.view.append(&mut self.needs))
            }
            StatementKind::Show { shape, options } => {
                let (shape, options) = (self.operand(shape)?, self.named(options)?);
                self.show(&shape, options)
            }
            StatementKind::Ifs(block) => attractors::ifs(self, block).map(|value| self.define(&block.name, value)),
            StatementKind::Automaton(block) => {
                attractors::automaton(self, block).map(|value| self.define(&block.name, value))
            }
            StatementKind::Lang(lang) => attractors::lang(self, lang).map(|value| self.define(&lang.name, value)),
            StatementKind::Bcifs(block) => bcifs::bcifs(self, block).map(|value| self.define(&block.name, value)),
            StatementKind::LSystem(block) => paths::lsystem(self, block).map(|value| self.define(&block.name, value)),
            StatementKind::Expression(expression) => {
                let value = self.value(expression)?;
                let is_drawable = matches!(value, Value::Object(_))
                    || matches!(&value, Value::Shape(shape) if shape.node.dimension() > 0);
                let word = if is_drawable { "show" } else { "print" };
                let text = self.quote(expression.span);
                let sign = text.starts_with('-').then_some("to go on from the line above, put a space after the `-`");
                let error = Diagnostic::error("this value is not used").at(expression.span);
                Err(error.help(format!("write `{word} {text}`")).maybe_help(sign))
            }
            StatementKind::Broken(_) => {
                self.fault = Some(Fault::Consequence);
                Err(Diagnostic::error("this statement has a syntax error"))
            }
        }
    }

    fn parameter(&mut self, name: &Name, default: &Expression, range: Option<&Expression>) -> Result<()> {
        let overrides = self.overrides;
        let set = overrides.parameters.iter().rfind(|(set, _)| **set == *name.text).map(|(_, value)| &**value);
        // It is listed first, so that a setting for it is not also reported as unknown if it has an error.
        self.environment.parameters.retain(|earlier| earlier.name != name.text);
        let declared = Parameter { name: name.text.clone(), span: name.span, value: Value::Blank, range: None };
        self.environment.parameters.push(declared.clone());
        let mut constant = |expression| -> Result<Value> {
            let operand = self.operand(expression)?;
            operand.complex()?;
            operand.value.nodes().iter().try_for_each(|node| require_closed(node, operand.span))?;
            Ok(operand.value)
        };
        let default = constant(default)?;
        let value = set.map_or(Ok(default), constant)?;
        let ends = |range: &Expression| {
            let ends = self.operand(range)?.interval()?;
            ends.iter()
                .try_for_each(|end| self.estimate(&Value::Number(end.clone()).at(range.span)).map(drop))
                .map(|()| ends)
        };
        let range = range.map(ends).transpose()?;
        self.environment.parameters.pop();
        self.environment.parameters.push(Parameter { value: value.clone(), range, ..declared });
        self.define(name, value);
        Ok(())
    }

    fn print(&mut self, expressions: &[Expression]) -> Result<()> {
        let operands = expressions.iter().map(|expression| self.operand(expression)).collect::<Result<Vec<_>>>()?;
        if self.printer.is_none() || self.overrides.is_check_only {
            return Ok(());
        }
        let texts = operands
            .iter()
            .map(|operand| Ok(self.answer(operand, self.printed_digits())?.to_string()))
            .collect::<Result<Vec<_>>>()?;
        if let Some(printer) = self.printer.as_mut().filter(|_| !self.is_muted) {
            printer(&texts.join(" "));
        }
        Ok(())
    }
}
