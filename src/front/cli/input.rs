//! From a FILE argument to an interpreter that has run it.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::arguments::Settings;
use super::import::{self, Selection};
use super::report;
use crate::base::budget::Cancel;
use crate::language::import::is_library;
use crate::language::interpreter::{Error, Interpreter, Recipe, RenderOptions, Script, unreadable};
use crate::language::lower::{Printer, Role};

impl Recipe {
    /// Reads a script, standard input for `-`, or what a PNG carries. Without a file the script is empty.
    pub(super) fn open(file: Option<&Path>) -> Result<Self, Error> {
        let script = match file {
            None => Script::new(""),
            Some(file) if file == Path::new("-") => {
                return Ok(Self::of(Script::read("<stdin>", std::io::stdin().lock())?).made_from(file));
            }
            Some(file) if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) => {
                let name = file.display().to_string();
                let picture = File::open(file).map_err(|error| unreadable(&name, &error))?;
                return Ok(Self::read(&name, BufReader::new(picture))?.made_from(file));
            }
            Some(file) if is_library(file) => {
                return Ok(Self::of(import::script(file, Selection::All)?).made_from(file));
            }
            Some(file) => Script::open(file)?,
        };
        Ok(Self::of(script))
    }

    /// Like [`open`](Self::open), but takes from a Fractint library only the entry to draw.
    pub(super) fn open_entry(file: &Path, entry: Option<&str>) -> Result<Self, Error> {
        if entry.is_some() || is_library(file) {
            return import::script(file, Selection::One(entry)).map(|script| Self::of(script).made_from(file));
        }
        Self::open(Some(file))
    }

    fn of(script: Script) -> Self {
        Self { interpreter: Interpreter::new(), script, role: Role::Script, options: RenderOptions::default() }
    }

    /// Notes the file that the script was taken from, so that no output replaces it.
    fn made_from(mut self, file: &Path) -> Self {
        let file = if file == Path::new("-") { Path::new("/dev/stdin") } else { file };
        self.interpreter.environment.files.paths.push(file.to_owned());
        self
    }

    /// Runs the script, and shows its warnings.
    pub(super) fn run(
        mut self,
        settings: &Settings,
        stop: &Cancel,
        printer: Option<Printer>,
    ) -> Result<Interpreter, Error> {
        self.interpreter.cancel = stop.clone();
        settings.set.iter().try_for_each(|(name, value)| self.interpreter.set(name, value))?;
        self.interpreter.run_as(self.role, &self.script, printer)?;
        report::warnings(&mut self.interpreter);
        Ok(self.interpreter)
    }
}
