//! Trees to values: names, functions, built-ins and statements.
//!
//! Lowering is evaluation with graph nodes for numbers. Every call is inlined and every short loop unrolled, so what
//! is left of a script is nodes, held in [`Value`]s. An [`Environment`] keeps what the statements so far have defined
//! and shown; a [`Lowerer`] is one run that adds to it.
//!
//! Each folder is a room, which imports only from those before it:
//!
//! 1. `values` has what expressions come to, and the `Context` and `Object` through which a family joins.
//! 2. `families` has a room for each, which never sees the [`Lowerer`].
//! 3. `builtins` declares each other built-in once, and lists them all.
//! 4. `answers` turns a value into numbers to print, and knows the stated tails that it rests on.
//! 5. `expressions` and 6. `statements` walk the tree.

mod answers;
pub(crate) mod builtins;
mod context;
mod expressions;
mod families;
mod files;
pub(crate) mod provenance;
mod statements;
#[cfg(test)]
mod tests;
mod values;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::expressions::foreign::advice;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::base::{host, limits};
use crate::graph::complex;
use crate::graph::dag::Node;
use crate::syntax::ast::Expression;
pub(crate) use answers::PRINTED_DIGITS;
pub use answers::{Answer, Enclosure};
pub(crate) use expressions::{Binding, Globals};
pub(crate) use families::dimensions::printed_object;
pub(crate) use families::paths::{ACTIONS as TURTLE_ACTIONS, KEYWORDS as LSYSTEM_KEYWORDS};
pub(crate) use files::{Files, check_source_size, decode_script};
pub(crate) use statements::{Parameter, Role, VIEW_OPTIONS, ViewSettings};
use values::compare;
pub(crate) use values::{Context, Function, Named, Operand, Range, Result, SHOW_OPTIONS, Shown, Value};

pub(crate) const TIMED_OUT: &str = "the timeout ran out before there was an answer";

/// What the statements so far have defined and shown. A clone shares the values.
#[derive(Clone)]
pub(crate) struct Environment {
    pub sources: Sources,
    pub files: Files,
    pub globals: Globals,
    pub parameters: Vec<Parameter>,
    pub shown: Vec<Shown>,
    pub view: ViewSettings,
    /// Whether a layer is drawn by the method in the [`Overrides`].
    has_taken_method: bool,
    pub tails: answers::Tails,
    /// Whether time ran out in the script of a picture, so that some layers and definitions are missing.
    pub is_cut_short: bool,
}

impl Default for Environment {
    fn default() -> Self {
        Self {
            sources: builtins::sources(),
            files: Files::default(),
            globals: Globals::default(),
            parameters: Vec::new(),
            shown: Vec::new(),
            view: ViewSettings::default(),
            has_taken_method: false,
            tails: answers::Tails::default(),
            is_cut_short: false,
        }
    }
}

/// What the caller changes about a script without editing it.
#[derive(Clone, Default)]
pub(crate) struct Overrides {
    /// New values for `param`s.
    pub parameters: Vec<(String, Arc<Expression>)>,
    /// The method for every layer that has a choice of them.
    pub method: Option<String>,
    /// The significant digits of `print`.
    pub digits: Option<usize>,
    /// Whether a picture is wanted even if time runs out in the script. Otherwise that is an error.
    pub is_for_picture: bool,
    /// Whether only names and types are checked: no assertion is decided, nothing is measured and nothing is printed.
    pub is_check_only: bool,
    /// The only statements to run, besides each `use`.
    pub only: Option<FxHashSet<Span>>,
}

/// What a run met on its way, for an editor.
#[derive(Default)]
pub(crate) struct Trace {
    /// Every definition by its place, even one that a later one hides.
    pub bindings: FxHashMap<Span, Binding>,
    /// The script that each `use` led to, by the place of its path.
    pub scripts: FxHashMap<Span, FileId>,
}

/// Takes each line that `print` makes.
pub(crate) type Printer<'a> = &'a mut (dyn FnMut(&str) + Send);

/// One run of statements or expressions.
pub(crate) struct Lowerer<'a> {
    pub environment: Environment,
    /// The errors, warnings and notes so far.
    pub diagnostics: Vec<Diagnostic>,
    pub cancel: &'a Cancel,
    pub overrides: &'a Overrides,
    /// Absent unless somebody wants it.
    pub trace: Option<Trace>,
    /// Absent when nobody reads what is printed, which then is not computed.
    printer: Option<Printer<'a>>,
    /// After an error nothing more is printed, though it is still computed, to find further errors.
    is_muted: bool,
    scope: expressions::Scope,
    loops: expressions::Loops,
    calls: expressions::Memo,
    modules: statements::Modules,
    built: values::Built,
    /// The comparisons of the assertion being lowered.
    compared: Option<Vec<statements::Compared>>,
    /// The numbers that stand for the measurements which a mere check leaves out.
    stand_ins: Vec<Node>,
    /// The tables that the statement under way rests on.
    pub needs: provenance::Needs,
    steps_left: u64,
    /// Whether the deadline ends the statement under way, however little work it is.
    is_timed: bool,
    depth: usize,
    /// What is special about the error on its way up, if anything.
    fault: Option<Fault>,
}

enum Fault {
    /// The run ends with it.
    Fatal,
    /// It follows from an error that was reported already.
    Consequence,
    UnknownName(Arc<str>),
}

impl<'a> Lowerer<'a> {
    pub fn new(
        environment: Environment,
        overrides: &'a Overrides,
        cancel: &'a Cancel,
        printer: Option<Printer<'a>>,
    ) -> Self {
        Self {
            environment,
            diagnostics: Vec::new(),
            cancel,
            overrides,
            trace: None,
            printer,
            is_muted: false,
            scope: expressions::Scope::default(),
            loops: expressions::Loops::default(),
            calls: expressions::Memo::default(),
            modules: statements::Modules::default(),
            built: values::Built::default(),
            compared: None,
            stand_ins: Vec::new(),
            needs: provenance::Needs::new(),
            steps_left: limits::LOWERING_STEPS,
            is_timed: false,
            depth: 0,
            fault: None,
        }
    }

    pub fn has_failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Adds a warning or a note, unless it was given before.
    pub fn warn(&mut self, warning: Diagnostic) {
        if self.diagnostics.len() < limits::ERRORS && !self.diagnostics.contains(&warning) {
            self.diagnostics.push(warning);
        }
    }

    /// Accounts for work, and fails once the run has done too much or is cancelled.
    pub fn spend(&mut self, steps: usize, span: Span) -> Result<()> {
        if self.cancel.is_cancelled() || self.is_timed && self.cancel.should_stop() {
            return Err(self.interrupted());
        }
        if let Some(left) = self.steps_left.checked_sub(steps as u64) {
            self.steps_left = left;
            return Ok(());
        }
        self.fault = Some(Fault::Fatal);
        Err(Diagnostic::error(format!("the script is past the limit on inlining, {} steps", limits::LOWERING_STEPS))
            .at(span)
            .help("use fewer or shorter loops; a fold over a range, and `f^k`, need no unrolling"))
    }

    pub fn interrupted(&mut self) -> Diagnostic {
        self.fault = Some(Fault::Fatal);
        if self.cancel.is_timed_out() {
            return Diagnostic::error(TIMED_OUT).help("allow more time");
        }
        Diagnostic::error("interrupted")
    }

    /// Runs `work` until the deadline. Stopped work can fail in any way, as an assertion that is left undecided does, so
    /// after the deadline every failure is put down to it.
    pub fn in_time<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let was_timed = std::mem::replace(&mut self.is_timed, true);
        let result = work(self);
        self.is_timed = was_timed;
        result.map_err(|error| if self.cancel.is_timed_out() { self.interrupted() } else { error })
    }

    /// Runs `work` one level deeper in the call stack.
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.spend(1, span)?;
        if self.depth >= limits::LOWERING_DEPTH || !host::has_stack_left() {
            self.fault = Some(Fault::Fatal);
            let message = format!("calls are past the limit on their depth, {} levels", self.depth);
            return Err(Diagnostic::error(message).at(span).help("to repeat a function, write `f^k`"));
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        result
    }

    /// Tries `second` if `first` fails in a way that another reading could avoid. If both fail, the first error stands.
    fn either<T>(
        &mut self,
        first: impl FnOnce(&mut Self) -> Result<T>,
        second: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        match first(self) {
            Err(error) if self.fault.is_none() => second(self).map_err(|_| error),
            result => result,
        }
    }

    /// The source of `span`, short enough to quote.
    pub fn quote(&self, span: Span) -> String {
        crate::base::diagnostic::abbreviate(self.environment.sources.text(span))
    }
}

impl Environment {
    /// Drops each definition that had an error and brings back what it hid, so that all the others stay in use.
    pub fn forget_failures(&mut self) {
        let sound = self.globals.iter().filter_map(|(name, binding)| Some((name.clone(), binding.last_sound()?)));
        self.globals = Arc::new(sound.collect());
        self.parameters.retain(|parameter| !matches!(parameter.value, Value::Blank));
    }

    /// The shapes of the layers, and the fields that colour them.
    pub fn drawn_nodes(&self) -> Vec<Node> {
        let fields = self.shown.iter().flat_map(|shown| shown.layer.color.fields());
        self.shown.iter().map(|shown| &shown.shape).chain(fields).cloned().collect()
    }
}
