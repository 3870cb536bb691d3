//! From a FILE argument to an interpreter that has run it.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use super::arguments::Settings;
use super::{import, report};
use crate::base::budget::Cancel;
use crate::language::import::{Format, Request};
use crate::language::interpreter::{Error, Interpreter, Recipe, RenderOptions, Script, unreadable};
use crate::language::lower::{Printer, Role};

impl Recipe {
    /// Reads a script, standard input for `-`, what a PNG carries, or another program's file, of which `request` says
    /// what to take. Without a file the script is empty.
    pub(super) fn open(file: Option<&Path>, request: Request) -> Result<Self, Error> {
        let script = match file {
            None => Script::new(""),
            Some(file) if request.entry.is_some() || Format::of(file).is_some() => {
                return Ok(Self::of(import::script(file, request)?).made_from(file));
            }
            Some(file) if file == Path::new("-") => {
                return Ok(Self::of(Script::read("<stdin>", std::io::stdin().lock())?).made_from(file));
            }
            Some(file) if file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png")) => {
                let name = file.display().to_string();
                let picture = File::open(file).map_err(|error| unreadable(&name, &error))?;
                return Ok(Self::read(&name, BufReader::new(picture))?.made_from(file));
            }
            Some(file) => Script::open(file)?,
        };
        Ok(Self::of(script))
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
