//! `fmt`.

use std::path::Path;

use super::Failure;
use super::arguments::Fmt;
use crate::base::host::AtomicFile;
use crate::front::terminal::{console, report};
use crate::language::editor;
use crate::language::interpreter::{Error, Script};

pub(super) fn fmt(arguments: &Fmt) -> Result<(), Failure> {
    let mut is_well = true;
    for file in &arguments.files {
        is_well &= format_file(file, arguments.check).inspect_err(report::error).unwrap_or(false);
    }
    if is_well { Ok(()) } else { Err(Failure::Reported) }
}

/// Returns whether the file is now in the standard layout.
fn format_file(file: &Path, only_check: bool) -> Result<bool, Error> {
    let is_piped = file == Path::new("-");
    let script = if is_piped { Script::read("<stdin>", std::io::stdin().lock()) } else { Script::open(file) }?;
    let formatted = editor::format(&script)?;
    let has_changed = formatted != script.text;
    if only_check {
        if has_changed {
            console::print(&script.name);
        }
        return Ok(!has_changed);
    }
    if is_piped {
        console::print_source(&formatted);
    } else if has_changed {
        AtomicFile::replace(file, &formatted)?;
    }
    Ok(true)
}
