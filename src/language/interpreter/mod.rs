//! The library's face: run scripts, evaluate expressions, print graphs and draw pictures.
//!
//! Each request lowers into a copy of the [`Environment`], on a stack that is deep enough, and only a request that
//! succeeds replaces the original. `scene` turns what was shown into something to draw, `picture` draws it, and
//! `recipe` is the script that a PNG carries. `graph` prints what was lowered.

mod animation;
mod define;
mod error;
mod graph;
mod idle;
mod interact;
mod options;
mod picture;
mod problem;
mod recipe;
mod rendered;
mod scene;
mod script;
mod steady;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, FileId, abbreviate, did_you_mean, one_of};
use crate::base::{host, limits};
use crate::language::lower::{self, Answer, Environment, Lowerer, Operand, Overrides, Printer, Role};
use crate::output::render::timed;
use crate::syntax;
pub use error::Error;
pub use interact::{Parameter, Reply};
pub use options::RenderOptions;
pub use problem::{Place, Problem};
pub use recipe::Recipe;
pub use rendered::{Encoded, Mesh, Picture, Rendered};
pub use script::Script;
pub(crate) use script::unreadable;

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
    pub(crate) settings: Vec<(String, String)>,
    history: Vec<(FileId, Role)>,
    /// How many texts at the start of the history are known to have no `show` and no `view`.
    cleared: usize,
    /// The time spent on lowering.
    seconds: f64,
}

impl Interpreter {
    /// An interpreter in which only the built-ins are defined.
    pub fn new() -> Self {
        Self::default()
    }

    /// A handle with which another thread can interrupt the work of this interpreter and its clones. After
    /// [`Cancel::reset`] the interpreter goes on as it was.
    pub fn cancel_handle(&self) -> Cancel {
        self.cancel.clone()
    }

    /// Makes `cancel` the handle of this interpreter alone, in place of the one that it shares with its clones. Work
    /// that a value has put off, such as the proof of an attractor, still has the deadline of the old one.
    pub fn set_cancel_handle(&mut self, cancel: Cancel) {
        self.cancel = cancel;
    }

    /// Each file that the scripts have read, as it was last read.
    pub fn files(&self) -> Vec<(PathBuf, Arc<[u8]>)> {
        self.environment.files.contents()
    }

    /// Makes scripts see these [`files`](Self::files) of another interpreter as they were then, whatever has become of
    /// them. After `None` every file is read anew.
    pub fn reuse_files(&mut self, files: Option<Vec<(PathBuf, Arc<[u8]>)>>) {
        self.environment.files.reuse(files);
    }

    /// Makes scripts get their files from `reader`, and never from the disk. One that always fails forbids all files.
    ///
    /// It is given the path as written, joined to the folder of the script that names it, without `.` and `a/..`.
    pub fn read_files_with(&mut self, reader: impl Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync + 'static) {
        self.environment.files.reader = Some(Arc::new(reader));
    }

    /// Gives the `param` called `name` the expression `value`, in the scripts that run from now on. It is an error
    /// if neither such a script nor an earlier one declares that `param`.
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

    /// Finds the mistakes in a script's names and types, quickly: nothing is printed, asserted or measured.
    ///
    /// Unlike any other request, it keeps each sound definition even if others have errors. One that rests on a
    /// measure is kept as an unknown number.
    pub fn check(&mut self, script: &Script) -> Vec<Problem> {
        self.overrides.is_check_only = true;
        let found = self.attempt(None, |lowerer| {
            let file = lowerer.environment.sources.add(script.source()?);
            lowerer.run(file, Role::Script);
            lowerer.environment.forget_failures();
            Ok((file, Problem::all(&std::mem::take(&mut lowerer.diagnostics), &lowerer.environment.sources)))
        });
        self.overrides.is_check_only = false;
        self.history.extend(found.iter().map(|(file, _)| (*file, Role::Script)));
        found.map_or_else(|error| error.problems(), |(_, problems)| problems)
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
        if self.environment.files.provenance.answers.is_empty() {
            (self.history, self.cleared) = (vec![(self.environment.sources.add(script.source()?), Role::Script)], 0);
        } else {
            // Only running it tells which of the files' numbers it needs.
            *self = self.for_replay();
            self.run_as(Role::Script, script, None)?;
            self.warnings.clear();
        }
        Ok(())
    }

    /// An interpreter that has run nothing, with the same settings, and the files as this one read them.
    fn for_replay(&self) -> Self {
        let mut environment = Environment::default();
        (environment.sources, environment.files) =
            (self.environment.sources.clone(), self.environment.files.for_replay());
        let (overrides, cancel, settings) = (self.overrides.clone(), self.cancel.clone(), self.settings.clone());
        Self { environment, overrides, cancel, settings, ..Self::default() }
    }

    /// Removes and returns the warnings so far, and a note for each stated tail that a result rests on.
    pub fn take_warnings(&mut self) -> Vec<String> {
        self.take_problems().iter().map(Problem::to_string).collect()
    }

    /// Like [`take_warnings`](Self::take_warnings), as data.
    pub fn take_problems(&mut self) -> Vec<Problem> {
        self.environment.tails.forget_notes();
        Problem::all(&std::mem::take(&mut self.warnings), &self.environment.sources)
    }

    /// Whether the deadline may have left answers wider than they were asked for.
    pub fn is_timed_out(&self) -> bool {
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
        let (result, environment, diagnostics) =
            timed(&mut self.seconds, || host::with_stack(limits::LOWERING_STACK, run));
        let Some(result) = result else {
            return Err(Error::new(diagnostics, &environment, self.cancel.is_cancelled()));
        };
        self.environment = environment;
        self.warnings.extend(diagnostics);
        Ok(result)
    }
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
