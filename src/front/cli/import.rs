//! `import`, and Fractint libraries as the input of other commands.

use std::fs::File;
use std::path::Path;

use super::arguments::Import;
use super::{Failure, console, report};
use crate::base::diagnostic::{Diagnostic, Sources, did_you_mean};
use crate::base::host::read_bounded;
use crate::language::import::{ImportError, Library};
use crate::language::interpreter::{Error, Script, unreadable};

/// Which part of a library becomes the script.
#[derive(Clone, Copy)]
pub(super) enum Selection<'a> {
    All,
    /// The entry of this name, or else the only one.
    One(Option<&'a str>),
}

pub(super) fn import(arguments: &Import) -> Result<(), Failure> {
    let selection = arguments.entry.as_deref().map_or(Selection::All, |entry| Selection::One(Some(entry)));
    console::print(script(&arguments.file, selection)?.text.trim_end());
    Ok(())
}

/// The script for a library in a file, or on standard input for `-`.
pub(super) fn script(file: &Path, selection: Selection) -> Result<Script, Error> {
    let is_piped = file == Path::new("-");
    let name = if is_piped { "<stdin>".to_owned() } else { file.display().to_string() };
    let bytes = if is_piped { read_bounded(std::io::stdin().lock()) } else { File::open(file).and_then(read_bounded) };
    let bytes = bytes.map_err(|error| unreadable(&name, &error))?;
    let stem = file.file_stem().filter(|_| !is_piped).map_or("imported".into(), |stem| stem.to_string_lossy());
    let explain = |error: ImportError| {
        let nearest = match &error {
            ImportError::NoSuchEntry { name, entries } => did_you_mean(name, entries.iter().map(String::as_str)),
            _ => None,
        };
        Diagnostic::error(format!("`{name}`: {error}")).maybe_help(nearest).help(error.help())
    };
    let library = Library::read(&bytes, &stem).map_err(explain)?;
    let text = match selection {
        Selection::One(entry) => library.entry_script(entry).map_err(explain)?,
        Selection::All => {
            let warning = |fault| Diagnostic::warning(format!("`{name}`: an entry is left out: {fault}"));
            report::show(&library.faults().map(warning).collect::<Vec<_>>(), &Sources::default());
            library.script()
        }
    };
    Ok(Script::named(&format!("{name}, imported"), &text))
}
