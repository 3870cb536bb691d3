//! Other programs' files, turned into scripts.
//!
//! `fractint` reads a library of iterated function systems, and `script` writes its entries as frac source. Numbers
//! stay text throughout, so the script holds exactly the decimals of the file. `table` reads rows of numbers.

mod fractint;
pub(crate) mod palette;
mod script;
pub(crate) mod table;
#[cfg(test)]
mod tests;
mod text;

pub(crate) use fractint::Library;
pub(crate) use text::decode;

use crate::base::limits::LIBRARY_WORDS;

/// What a file should hold, for messages about one that does not.
const EXPECTED: &str = "expected a Fractint library: entries such as `fern { a b c d e f p }`, with a line of 6 or 7 \
                        numbers for each map, or 12 or 13 in an entry marked `(3D)`";

/// Whether a file's name says that it is a Fractint library.
pub(crate) fn is_library(file: &std::path::Path) -> bool {
    file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ifs"))
}

/// Why a file could not be imported.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum ImportError {
    #[error("this file is not text")]
    Binary,
    #[error("this file is past the limit on a library's numbers and words, {LIBRARY_WORDS}")]
    TooLong,
    #[error("this file has no maps")]
    Empty,
    #[error("line {line}: `{text}` is not a number")]
    NotANumber { line: usize, text: String },
    #[error(
        "line {line} has {count} numbers, but a map in {dimension}D needs {needed}, or one more for its probability"
    )]
    Count { line: usize, count: usize, dimension: usize, needed: usize },
    #[error("line {line} names other columns than `a b c d e f`")]
    Header { line: usize },
    #[error("line {line} has an empty cell among its numbers")]
    Gap { line: usize },
    #[error("line {line}: the entry `{name}` has no closing `}}`")]
    Unclosed { line: usize, name: String },
    #[error("line {line}: the entry `{name}` has no maps, or only ones of negative probability")]
    EmptyEntry { line: usize, name: String },
    #[error("line {line}: these numbers are in no entry")]
    Stray { line: usize },
    #[error("this library has no entry `{name}`")]
    NoSuchEntry { name: String, entries: Vec<String> },
    #[error("this library has {} entries", entries.len())]
    SeveralEntries { entries: Vec<String> },
}

impl ImportError {
    /// What to do about it.
    pub fn help(&self) -> String {
        match self {
            Self::NoSuchEntry { entries, .. } | Self::SeveralEntries { entries } => {
                const LISTED: usize = 200;
                let more = if entries.len() > LISTED { ", …" } else { "" };
                format!("choose one with `--entry NAME`: {}{more}", entries[..entries.len().min(LISTED)].join(", "))
            }
            Self::Binary => format!("{EXPECTED}; {}", text::TEXT_HELP),
            Self::TooLong => "split it, or compute the maps in a script with `for`".to_owned(),
            Self::NotANumber { text, .. } => text::encoding_help(text).unwrap_or(EXPECTED).to_owned(),
            Self::Header { .. } => {
                "a map takes (x, y) to (a x + b y + e, c x + d y + f); put the columns in the order \
                                    of those letters, with any probability last, and remove the header"
                    .to_owned()
            }
            _ => EXPECTED.to_owned(),
        }
    }
}
