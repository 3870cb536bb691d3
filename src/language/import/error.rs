//! What can be wrong with a library of iterated function systems.

use super::text;
use crate::base::limits::LIBRARY_WORDS;

/// What a file should hold, for messages about one that does not.
const EXPECTED: &str = "expected a Fractint library: entries such as `fern { a b c d e f p }`, with a line of 6 or 7 \
                        numbers for each map, or 12 or 13 in an entry marked `(3D)`";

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
