//! What an editor asks about a script: its mistakes, and what its names are, mean and may become.
//!
//! [`Interpreter::analyse`] checks a text once, however broken it is, and the [`Analysis`] answers questions about it.
//! Offsets count the bytes of the text as UTF-8. One that is within a character or past the end is moved back.
//!
//! ```
//! use std::time::Duration;
//!
//! let text = "let third = 1/3\nshow disk(third";
//! let analysis = frac::Interpreter::new().analyse(&frac::Script::new(text));
//! assert_eq!(analysis.problems().len(), 1);
//! assert_eq!(analysis.signature(text.len()).unwrap().help.signature, "disk(r)");
//! assert_eq!(analysis.hover(text.len(), Duration::from_secs(1)).unwrap().help.value.unwrap(), "1/3");
//! ```

// Values and mistakes come from lowering. `index` ties each name to its definition, by the tree where there is one and
// else by `sketch`, which reads bare tokens. The other modules each answer one kind of question.
mod colors;
mod complete;
mod help;
mod hover;
mod index;
mod navigate;
mod signature;
mod sketch;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Diagnostic, FileId, Severity, Source, Sources};
use crate::base::{host, limits};
use crate::language::interpreter::{Error, Interpreter, Place, Problem, Script};
use crate::language::lower::{self, Binding, Globals, Lowerer, Role, Trace};
use crate::syntax;
pub use colors::{Swatch, spell_color};
pub use complete::{Completion, Completions};
pub(crate) use complete::{complete, paths};
pub(crate) use help::call_of;
pub use help::{Help, Kind};
pub use hover::Hover;
use index::Index;
pub use navigate::Symbol;
pub(crate) use signature::signature;
pub use signature::{Form, Signature};

/// A script that has been checked, with the scripts that it uses.
pub struct Analysis {
    /// As it was before the script.
    interpreter: Interpreter,
    script: Script,
    sources: Sources,
    file: FileId,
    trace: Trace,
    index: Index,
    problems: Vec<Problem>,
    /// Whether completion offers the paths on the disk.
    pub(crate) lists_folders: bool,
}

impl Interpreter {
    /// Checks a script as [`check`](Self::check) does, but changes nothing here. If the deadline ends the check, a note
    /// says where, and the names of the rest are still known.
    pub fn analyse(&self, script: &Script) -> Analysis {
        let mut checker = self.clone();
        checker.overrides.is_check_only = true;
        let found = checker.survey(script, |lowerer, file| {
            let (trace, sources) = (lowerer.trace.take().unwrap_or_default(), &lowerer.environment.sources);
            let index = Index::new(sources, file, &trace, &self.environment.globals, None);
            if lowerer.overrides.only.is_some() {
                report_unknown_names(lowerer, &index, file);
            }
            Ok((file, trace, index, problems(lowerer)))
        });
        match found {
            Ok((file, trace, index, problems)) => Analysis {
                interpreter: self.clone(),
                script: script.clone(),
                sources: checker.environment.sources,
                file,
                trace,
                index,
                problems,
                lists_folders: self.environment.files.reader.is_none(),
            },
            // The text is too large to be read.
            Err(error) => Analysis { problems: error.problems(), ..self.analyse(&Script::new("")) },
        }
    }

    /// An analysis in which only each `use` has run. It is quick and knows every name, but no value. Its problems are
    /// the syntax errors and the unknown names.
    pub(crate) fn skim(&self, script: &Script) -> Analysis {
        let mut skimmer = self.clone();
        skimmer.overrides.only = Some(Default::default());
        skimmer.analyse(script)
    }

    /// All the problems of a script, with those that only measures and assertions show. It changes nothing here.
    pub(crate) fn examine(&self, script: &Script) -> Vec<Problem> {
        self.clone().survey(script, |lowerer, _| Ok(problems(lowerer))).unwrap_or_else(|error| error.problems())
    }

    /// Runs a script with a trace, and lets `look` at the outcome, whatever its errors.
    fn survey<T: Send>(
        &mut self,
        script: &Script,
        look: impl FnOnce(&mut Lowerer, FileId) -> lower::Result<T> + Send,
    ) -> Result<T, Error> {
        self.attempt(None, |lowerer| {
            let file = lowerer.environment.sources.add(script.source()?);
            lowerer.trace = Some(Trace::default());
            lowerer.run(file, Role::Script);
            let result = look(lowerer, file);
            lowerer.diagnostics.clear();
            result
        })
    }
}

/// Has lowering say what it would of each, had the statements before it run.
fn report_unknown_names(lowerer: &mut Lowerer, index: &Index, file: FileId) {
    let (mut arrivals, mut reported) = (index.arrivals.iter().peekable(), FxHashSet::default());
    for &span in index.unknown.iter().filter(|span| span.file == file) {
        while let Some((_, name, place)) = arrivals.next_if(|(from, ..)| *from <= span.start()) {
            lowerer.bind(name.clone(), Binding::failed(*place));
        }
        let name: Arc<str> = lowerer.environment.sources.text(span).into();
        if lowerer.diagnostics.len() < limits::ERRORS && reported.insert(name.clone()) {
            let error = lowerer.lookup(&name, span).err();
            lowerer.diagnostics.extend(error);
        }
    }
}

/// What a run has found. To run out of an editor's time is no fault of the script.
fn problems(lowerer: &Lowerer) -> Vec<Problem> {
    let soften = |diagnostic: &Diagnostic| match diagnostic.message == lower::TIMED_OUT {
        true => Diagnostic {
            severity: Severity::Note,
            message: "this takes too long for the editor, so the rest is unchecked".into(),
            help: vec!["`frac check` takes all the time that it needs".into()],
            ..diagnostic.clone()
        },
        false => diagnostic.clone(),
    };
    Problem::all(&lowerer.diagnostics.iter().map(soften).collect::<Vec<_>>(), &lowerer.environment.sources)
}

impl Analysis {
    /// The mistakes in the script's syntax, names and types.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// What may be typed at `offset`, whether or not it starts with what is there.
    pub fn completions(&self, offset: usize) -> Completions {
        let (offset, beside) = (self.clamp(offset), self.script.path.as_deref().and_then(std::path::Path::parent));
        let locate = |folder: &str| self.lists_folders.then(|| beside.unwrap_or("".as_ref()).join(folder));
        complete(&self.script.text, offset, &self.globals_at(offset), &locate)
    }

    /// How to write the innermost call around `offset`.
    pub fn signature(&self, offset: usize) -> Option<Signature> {
        let offset = self.clamp(offset);
        signature(&self.script.text, offset, &self.globals_at(offset))
    }

    /// The text of the script that holds `place`.
    pub(crate) fn text_around(&self, place: &Place) -> Option<&str> {
        let is_it = |source: &&Arc<Source>| source.name == place.script && source.path == place.path;
        self.sources.iter().rfind(is_it).map(|source| &*source.text)
    }

    fn clamp(&self, offset: usize) -> usize {
        (0..=offset.min(self.script.text.len())).rfind(|&at| self.script.text.is_char_boundary(at)).unwrap_or(0)
    }

    /// The definitions that the statement at `offset` sees.
    fn globals_at(&self, offset: usize) -> Globals {
        let start = syntax::statement_around(&self.script.text, offset).start;
        let mut globals = (*self.interpreter.environment.globals).clone();
        for (_, name, place) in self.index.arrivals.iter().take_while(|(from, ..)| *from <= start) {
            globals.insert(name.clone(), self.trace.bindings.get(place).cloned().unwrap_or(Binding::failed(*place)));
        }
        Arc::new(globals)
    }
}

/// The script in the standard layout, as `frac fmt` writes it, or its syntax errors.
pub fn format(script: &Script) -> Result<String, Error> {
    Interpreter::new().attempt(None, |lowerer| {
        let file = lowerer.environment.sources.add(script.source()?);
        Ok(syntax::format(file, &script.text).map_err(|errors| lowerer.diagnostics = errors).unwrap_or_default())
    })
}

/// Runs work that recurses on trees.
fn with_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    host::with_stack(limits::THREAD_STACK, work)
}
