//! `import`, and other programs' files as the input of other commands.

use std::fs::File;
use std::path::Path;

use super::arguments::Import;
use super::{Failure, console, report};
use crate::base::diagnostic::{Diagnostic, Sources};
use crate::base::host::read_bounded;
use crate::language::import::{self, Imported, Request};
use crate::language::interpreter::{Error, Script, unreadable};

pub(super) fn import(arguments: &Import) -> Result<(), Failure> {
    let request = Request { entry: arguments.entry.as_deref(), takes_all: true, ..Request::default() };
    console::print(script(&arguments.file, request)?.text.trim_end());
    Ok(())
}

/// The script for a file, or for standard input if that is `-`.
pub(super) fn script(file: &Path, request: Request) -> Result<Script, Error> {
    let is_piped = file == Path::new("-");
    let name = if is_piped { "<stdin>".to_owned() } else { file.display().to_string() };
    let bytes = if is_piped { read_bounded(std::io::stdin().lock()) } else { File::open(file).and_then(read_bounded) };
    let bytes = bytes.map_err(|error| unreadable(&name, &error))?;
    let stem = file.file_stem().filter(|_| !is_piped).map_or("imported".into(), |stem| stem.to_string_lossy());
    let named =
        |diagnostic: Diagnostic| Diagnostic { message: format!("`{name}`: {}", diagnostic.message), ..diagnostic };
    let Imported { script, warnings } =
        import::import(file, &bytes, &Request { stem: &stem, ..request }).map_err(named)?;
    report::show(&warnings.into_iter().map(named).collect::<Vec<_>>(), &Sources::default());
    Ok(Script::named(&format!("{name}, imported"), &script))
}
