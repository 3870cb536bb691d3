//! The library's face: run scripts, evaluate expressions, print graphs and draw pictures.
//!
//! Each request lowers into a copy of the [`Environment`], on a thread with a large stack, and only a request that
//! succeeds replaces the original. `scene` turns what was shown into something to draw, `picture` writes it, and
//! `recipe` is the script that a PNG carries.

mod animation;
mod error;
mod paths;
mod picture;
mod recipe;
mod scene;
mod script;

use std::cmp::Reverse;
use std::sync::Arc;
use std::time::Duration;

use crate::budget::Cancel;
use crate::dag::{self, Node};
use crate::diagnostic::{Diagnostic, FileId, abbreviate, did_you_mean, one_of};
use crate::lower::{self, Answer, Environment, Lowerer, Operand, Overrides, Printer, Role, Value};
use crate::render::{Paint, timed};
use crate::{limits, syntax};
pub use error::Error;
pub(crate) use paths::{is_same_file, resolve};
pub use picture::{RenderOptions, Rendered};
pub(crate) use recipe::Recipe;
pub use script::Script;
pub(crate) use script::unreadable;

/// Enough for [`limits::LOWERING_DEPTH`] levels. Only the pages that are touched take memory.
pub(crate) const STACK_BYTES: usize = 256 << 20;
/// How long a script and its framing may run past a deadline. Without them, even a picture that is all unknown would
/// not have the view and the size that were meant, and the bounds that a measure has reached could not be printed.
const OVERTIME: Duration = Duration::from_millis(500);

/// Runs scripts, and keeps what they define and show. A request that fails changes nothing.
#[derive(Clone, Default)]
pub struct Interpreter {
    pub(crate) environment: Environment,
    pub(crate) overrides: Overrides,
    /// Clones of the interpreter share it.
    pub(crate) cancel: Cancel,
    /// The warnings and notes that nobody has taken yet.
    pub(crate) warnings: Vec<Diagnostic>,
    /// The text of each `set`, and every text that has run: what it takes to get here again.
    settings: Vec<(String, String)>,
    history: Vec<(FileId, Role)>,
    /// The time spent on lowering.
    seconds: f64,
}

impl Interpreter {
    /// An interpreter in which only the built-ins are defined.
    pub fn new() -> Self {
        Self::default()
    }

    /// A handle with which another thread can interrupt this interpreter's work.
    pub fn cancel_handle(&self) -> Cancel {
        self.cancel.clone()
    }

    /// Gives the `param` called `name` the expression `value`, in the scripts that run from now on.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let expression = self.attempt(None, |lowerer| parse_expression(lowerer, &format!("--set {name}"), value))?;
        self.overrides.parameters.push((name.to_owned(), Arc::new(expression)));
        self.settings.push((name.to_owned(), value.to_owned()));
        Ok(())
    }

    /// Runs a script, and returns the lines that it prints.
    pub fn run(&mut self, script: &Script) -> Result<Vec<String>, Error> {
        let mut lines = Vec::new();
        self.run_as(Role::Script, script, Some(&mut |line| lines.push(line.to_owned())))?;
        Ok(lines)
    }

    /// Runs a script, and hands over each printed line as it comes. Returns the value of each bare expression, which
    /// only [`Role::Interactive`] allows.
    pub(crate) fn run_as(
        &mut self,
        role: Role,
        script: &Script,
        printer: Option<Printer>,
    ) -> Result<Vec<Operand>, Error> {
        let (file, values) = self.attempt(printer, |lowerer| {
            let file = lowerer.environment.sources.add(script.source()?);
            lowerer.environment.files.paths.extend(script.path.clone());
            lowerer.environment.noted.clear();
            let values = lowerer.run(file, role);
            if role == Role::Script && !lowerer.has_failed() && !lowerer.environment.is_cut_short {
                check_settings(lowerer)?;
            }
            Ok((file, values))
        })?;
        self.history.push((file, role));
        Ok(values)
    }

    /// Evaluates an expression among the definitions so far. Inexact numbers get up to `digits` significant digits.
    pub fn eval(&mut self, expression: &str, digits: usize) -> Result<Answer, Error> {
        self.eval_with_assumptions(expression, digits).map(|(answer, _)| answer)
    }

    pub(crate) fn eval_with_assumptions(
        &mut self,
        expression: &str,
        digits: usize,
    ) -> Result<(Answer, Vec<String>), Error> {
        self.attempt(None, |lowerer| {
            if !(1..=limits::DIGITS).contains(&digits) {
                return Err(Diagnostic::error(format!(
                    "{digits} is not between 1 and the limit on digits, {}",
                    limits::DIGITS
                )));
            }
            lowerer.in_time(|lowerer| {
                let operand = operand(lowerer, "<expression>", expression)?;
                let answer = lowerer.answer(&operand, digits)?;
                Ok((answer, lowerer.environment.describe_assumptions(&operand.value.nodes())))
            })
        })
    }

    /// Evaluates a value that [`run_as`](Self::run_as) gave, as `print` does.
    pub(crate) fn answer(&mut self, operand: &Operand) -> Result<Answer, Error> {
        self.attempt(None, |lowerer| lowerer.answer(operand, lowerer.printed_digits()))
    }

    /// Makes pictures carry `script`, in place of the texts that have run. It must give the same picture.
    pub(crate) fn retell(&mut self, script: &Script) -> Result<(), Error> {
        self.history = vec![(self.environment.sources.add(script.source()?), Role::Script)];
        Ok(())
    }

    /// The graph of an expression, or else of what is shown, or else of the last definition: as stable text, or for
    /// Graphviz.
    pub fn dag(&mut self, expression: Option<&str>, dot: bool) -> Result<String, Error> {
        self.attempt(None, |lowerer| {
            let print = if dot { dag::to_dot } else { dag::to_text };
            let operand = match expression {
                Some(expression) => lowerer.in_time(|lowerer| operand(lowerer, "<expression>", expression))?,
                None if lowerer.environment.shown.is_empty() => last_definition(&lowerer.environment)?,
                None => return Ok(print(&shown_nodes(&lowerer.environment))),
            };
            if let Value::Object(object) = &operand.value
                && let Some(graph) = object.graph(dot)
            {
                return Ok(graph);
            }
            Ok(print(&nodes_of(lowerer, &operand)?.into_iter().map(|node| ("", node)).collect::<Vec<_>>()))
        })
    }

    /// Removes and returns the warnings so far, and the notes on what results assume.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.environment.noted.clear();
        self.warnings.drain(..).map(|warning| error::summary(&warning, &self.environment.sources)).collect()
    }

    /// Whether the deadline may have left answers wider than they were asked for.
    pub(crate) fn is_timed_out(&self) -> bool {
        self.cancel.with_overtime(OVERTIME).is_timed_out()
    }

    /// Does `work` in a copy of the environment, which replaces it if there is no error.
    pub(crate) fn attempt<T: Send>(
        &mut self,
        mut printer: Option<Printer>,
        work: impl FnOnce(&mut Lowerer) -> lower::Result<T> + Send,
    ) -> Result<T, Error> {
        let cancel = self.cancel.with_overtime(OVERTIME);
        let run = || {
            let printer = printer.as_mut().map(|printer| &mut **printer as Printer);
            let mut lowerer = Lowerer::new(self.environment.clone(), &self.overrides, &cancel, printer);
            let result = work(&mut lowerer).map_err(|error| lowerer.diagnostics.push(error)).ok();
            (result.filter(|_| !lowerer.has_failed()), lowerer.environment, lowerer.diagnostics)
        };
        let (result, environment, diagnostics) = timed(&mut self.seconds, || with_deadline(&cancel, run))?;
        let Some(result) = result else {
            return Err(Error::new(diagnostics, &environment, self.cancel.is_cancelled()));
        };
        self.environment = environment;
        self.warnings.extend(diagnostics);
        Ok(result)
    }
}

/// Runs `work` with room for the deepest input that the limits allow.
pub(crate) fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Like [`with_large_stack`], on threads that know the deadline.
fn with_deadline<T: Send>(cancel: &Cancel, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    if cancel.is_known_to_thread() {
        return with_large_stack(work);
    }
    let pool = cancel.pool(rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES));
    Ok(pool.map_err(|error| Diagnostic::error(format!("cannot start a thread: {error}")))?.install(work))
}

fn parse_expression(lowerer: &mut Lowerer, name: &str, text: &str) -> lower::Result<syntax::ast::Expression> {
    let source = Script::named(name, text).source()?;
    syntax::parse_expression(lowerer.environment.sources.add(source), text)
}

/// Lowers a text that is one expression. Messages call it `name`.
pub(crate) fn operand(lowerer: &mut Lowerer, name: &str, text: &str) -> lower::Result<Operand> {
    let expression = parse_expression(lowerer, name, text)?;
    lowerer.operand(&expression)
}

/// Fails if a setting names no `param`.
fn check_settings(lowerer: &Lowerer) -> lower::Result<()> {
    let known = || lowerer.environment.parameters.iter().map(|parameter| &*parameter.name);
    let Some((name, _)) = lowerer.overrides.parameters.iter().find(|(name, _)| !known().any(|known| known == name))
    else {
        return Ok(());
    };
    let help = did_you_mean(name, known()).unwrap_or_else(|| match known().next() {
        Some(_) if !lowerer.environment.globals.contains_key(name.as_str()) => {
            format!("set {}", one_of(known().take(12)))
        }
        _ => format!("declare it in the script with `param {} = …`", abbreviate(name)),
    });
    Err(Diagnostic::error(format!("the script has no parameter `{}`", abbreviate(name))).help(help))
}

fn shown_nodes(environment: &Environment) -> Vec<(&'static str, Node)> {
    let mut roots = Vec::new();
    for shown in &environment.shown {
        roots.push(("show", shown.shape.clone()));
        if let Paint::Field(field) = &shown.layer.color {
            roots.push(("color", field.clone()));
        }
    }
    roots
}

/// The latest definition in the first text that has any. A script comes before the files that it uses.
fn last_definition(environment: &Environment) -> lower::Result<Operand> {
    let last = environment.globals.values().max_by_key(|binding| (Reverse(binding.span.file), binding.span));
    last.and_then(|binding| Some(binding.value.clone()?.at(binding.span))).ok_or_else(|| {
        Diagnostic::error("the script neither shows nor defines anything").help("name an expression with `-e`")
    })
}

/// The nodes of a value. A function is called on the coordinates.
fn nodes_of(lowerer: &mut Lowerer, operand: &Operand) -> lower::Result<Vec<Node>> {
    match &operand.value {
        Value::Object(_) => Ok(vec![lowerer.shape(operand)?.node]),
        Value::Function(function) => {
            let own = if matches!(function, lower::Function::Scale(_)) { 2 } else { 1 };
            let coordinates = Node::coordinates(function.inputs().unwrap_or(own).min(3));
            let arguments = coordinates.into_iter().map(|axis| Value::Number(axis).at(operand.span)).collect();
            let image = lowerer.apply(operand, arguments, operand.span)?;
            if image.nodes().is_empty() {
                Err(image.at(operand.span).mismatch("a number or a shape"))
            } else {
                Ok(image.nodes())
            }
        }
        Value::String(_) | Value::Blank => Err(operand.mismatch("a number or a shape")),
        other => Ok(other.nodes()),
    }
}
