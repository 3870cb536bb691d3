//! Other programs' files, turned into scripts.
//!
//! Each of the [`FORMATS`] has a reader. For iterated function systems, `fractint` reads a library and `script` writes its
//! entries as frac source. Numbers stay text throughout, so a script holds exactly the decimals of the file. `table` reads
//! rows of numbers, and `palette` rows of colours.

mod error;
mod fractint;
mod frm;
mod location;
mod lsystems;
mod names;
pub(crate) mod palette;
mod script;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod text;

use std::path::Path;

pub(crate) use error::ImportError;
pub(crate) use fractint::Library;
pub(crate) use text::decode;

use crate::base::diagnostic::Diagnostic;

/// A kind of file that becomes a script.
pub(crate) struct Format {
    pub extension: &'static str,
    /// What such a file is, with an article.
    pub name: &'static str,
    pub import: fn(&[u8], &Request) -> Result<Imported, Diagnostic>,
    /// The names of a library's entries, or none if it cannot be read.
    pub entries: fn(&[u8]) -> Vec<String>,
}

pub(crate) const FORMATS: &[Format] = &[
    Format { extension: "ifs", name: "a Fractint library", import: script::import, entries: script::names },
    Format {
        extension: "l",
        name: "a library of Fractint L-systems",
        import: lsystems::import,
        entries: lsystems::names,
    },
    Format { extension: "frm", name: "a library of Fractint formulas", import: frm::import, entries: frm::names },
    Format {
        extension: "par",
        name: "a Fractint parameter file",
        import: frm::refuse_parameters,
        entries: |_| Vec::new(),
    },
    Format { extension: "kfr", name: "a zoom location", import: location::import_kfr, entries: |_| Vec::new() },
    Format { extension: "toml", name: "a zoom location", import: location::import_toml, entries: |_| Vec::new() },
];

/// What is wanted of a file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    /// The file's name without its extension.
    pub stem: &'a str,
    pub entry: Option<&'a str>,
    /// Whether, without an `entry`, the script may define all of them.
    pub takes_all: bool,
}

pub(crate) struct Imported {
    pub script: String,
    pub warnings: Vec<Diagnostic>,
}

impl From<String> for Imported {
    fn from(script: String) -> Self {
        Self { script, warnings: Vec::new() }
    }
}

impl Format {
    /// The format that a file's name tells.
    pub fn of(file: &Path) -> Option<&'static Self> {
        FORMATS.iter().find(|format| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(format.extension)))
    }
}

impl Request<'_> {
    fn refuse_entry(&self) -> Result<(), Diagnostic> {
        self.entry
            .map_or(Ok(()), |_| Err(Diagnostic::error("this kind of file has no entries").help("leave out `--entry`")))
    }
}

/// The script for a file. If its name tells no format, it is the first that reads it.
pub(crate) fn import(file: &Path, bytes: &[u8], request: &Request) -> Result<Imported, Diagnostic> {
    let import = |format: &Format| (format.import)(bytes, request);
    match Format::of(file) {
        Some(format) => import(format),
        None => {
            import(&FORMATS[0]).or_else(|error| FORMATS[1..].iter().find_map(|other| import(other).ok()).ok_or(error))
        }
    }
}
