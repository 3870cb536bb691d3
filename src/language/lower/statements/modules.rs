//! `use`: running another script for its definitions.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::Role;
use crate::base::diagnostic::{Diagnostic, FileId, Span, abbreviate};
use crate::base::limits;
use crate::language::lower::expressions::Globals;
use crate::language::lower::values::Result;
use crate::language::lower::{Fault, Lowerer};

/// The used scripts of one run, by their canonical paths.
#[derive(Default)]
pub(crate) struct Modules {
    /// Each runs once, so a definition that arrives by two routes is one definition.
    finished: FxHashMap<PathBuf, (FileId, Globals)>,
    open: Vec<PathBuf>,
    /// Whether a `use` failed, so that an unknown name may be one of its definitions.
    pub is_incomplete: bool,
}

impl Lowerer<'_> {
    pub(super) fn use_file(&mut self, written: &str, span: Span) -> Result<()> {
        let (file, definitions) = self.module(written, span).inspect_err(|_| self.modules.is_incomplete = true)?;
        if let Some(trace) = &mut self.trace {
            trace.scripts.insert(span, file);
        }
        self.spend(definitions.len(), span)?;
        definitions.iter().for_each(|(name, binding)| self.bind(name.clone(), binding.clone()));
        Ok(())
    }

    fn module(&mut self, written: &str, span: Span) -> Result<(FileId, Globals)> {
        let (source, identity) = self.read_script(written, span)?;
        if let Some(finished) = self.modules.finished.get(&identity) {
            return Ok(finished.clone());
        }
        let outer = self.modules.open.len();
        let user =
            self.environment.sources.get(span.file).path.as_deref().map(|path| self.environment.files.identity(path));
        if self.modules.open.iter().chain(&user).any(|open| *open == identity) {
            return Err(Diagnostic::error(format!("`{}` is used in a cycle", abbreviate(written)))
                .label(span, "this leads back to a file that is still being read")
                .help("move the shared definitions to a file of their own"));
        }
        if outer >= limits::USE_DEPTH {
            let message = format!("`use` is past the limit on its depth, {} files", limits::USE_DEPTH);
            return Err(Diagnostic::error(message)
                .at(span)
                .help("use the files from the main script, one after another"));
        }
        let file = self.environment.sources.add(source);
        self.environment.files.provenance.scripts.insert(file, identity.clone());

        let (globals, earlier) = (std::mem::take(&mut self.environment.globals), self.diagnostics.len());
        self.modules.open.push(user.unwrap_or_default());
        self.run(file, Role::Library);
        self.modules.open.pop();
        let definitions = std::mem::replace(&mut self.environment.globals, globals);
        for error in self.diagnostics[earlier..].iter_mut().filter(|diagnostic| diagnostic.is_error()) {
            *error = error.clone().called_from(span, "in the file used");
        }
        if matches!(self.fault, Some(Fault::Fatal)) {
            return Ok((file, Globals::default()));
        }
        self.modules.finished.insert(identity, (file, definitions.clone()));
        Ok((file, definitions))
    }
}
