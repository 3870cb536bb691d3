//! Why a table could not be read.

use std::fmt;

use crate::base::diagnostic::printable;
use crate::math::num::DecimalError;

/// A cell, as a message shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub line: usize,
    /// Its name in backquotes, or its number from 1.
    pub column: String,
    pub text: String,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "row {}, column {}", self.line, self.column)
    }
}

/// Rows are numbered as the file's lines are, which is how an editor or a spreadsheet shows them.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum TableError {
    #[error("this file is not text")]
    Binary,
    #[error("this file is a workbook or an archive, not text")]
    Workbook,
    #[error("this file is empty")]
    Empty,
    #[error("this table has no rows of numbers")]
    NoData,
    #[error("row {line}: a quotation mark opens a cell that runs on into the next rows")]
    OpenQuote { line: usize },
    #[error("row {line} has {count} cells, but row {other_line} has {other_count}")]
    Ragged { line: usize, count: usize, other_line: usize, other_count: usize },
    #[error("this table has no column {}", quote(name))]
    NoSuchColumn { name: String, header: Vec<String> },
    #[error("this table has {count} columns, so none has the index {index}")]
    NoSuchIndex { index: usize, count: usize },
    #[error("row {line}: several columns are called {}", quote(name))]
    RepeatedColumn { line: usize, name: String },
    #[error("only column {column} holds numbers, but a point needs two")]
    OneColumn { column: String },
    #[error("{0}: the cell is empty")]
    EmptyCell(Place),
    #[error("{}: {} is not a number", .0, quote(&.0.text))]
    NotANumber(Place),
    #[error("{place}: {} could mean {} or {}", quote(&place.text), readings[0], readings[1])]
    Ambiguous { place: Place, readings: [String; 2] },
    #[error("either the commas or the spaces could separate the cells of this table")]
    AmbiguousSeparator,
    #[error("row {line} seems to hold totals, not a point")]
    Totals { line: usize },
    #[error("{place}: {limit}")]
    Beyond { place: Place, limit: DecimalError },
}

impl TableError {
    /// What to do about it.
    pub fn help(&self) -> String {
        let help = match self {
            Self::Binary | Self::Workbook => "save the sheet as CSV",
            Self::Empty | Self::NoData | Self::OneColumn { .. } => {
                "a table has a row for each point, with commas, semicolons, tabs or spaces between its numbers"
            }
            Self::OpenQuote { .. } => "close the quotation, or remove the mark",
            Self::Ragged { .. } => {
                "give each row the same cells; put a cell that holds the separator in quotes, as in \"1,5\""
            }
            Self::NoSuchColumn { header, .. } if !header.is_empty() => {
                let names: Vec<String> = header.iter().take(20).map(|name| quote(name)).collect();
                return format!("its columns are {}", names.join(", "));
            }
            Self::NoSuchColumn { .. } => "it has no header, so pick columns by index, as in `points(file, 0, 2)`",
            Self::NoSuchIndex { .. } => "indices start at 0",
            Self::RepeatedColumn { .. } => "rename one, or pick columns by index, as in `points(file, 0, 2)`",
            Self::EmptyCell(_) => "fill it in or remove the row; to leave a column out, name the ones to read",
            Self::NotANumber(_) | Self::Beyond { .. } => {
                "write a number such as -12.5 or remove the row; to leave a column out, name the ones to read"
            }
            Self::Totals { .. } => "remove the row, or change its label if it is a point",
            Self::Ambiguous { .. } | Self::AmbiguousSeparator => {
                "state the decimal mark with `decimal = \".\"` or `decimal = \",\"`"
            }
        };
        help.to_owned()
    }
}

/// Text from the file, made safe and short enough for a message.
pub(super) fn quote(text: &str) -> String {
    const LONGEST: usize = 40;
    let ellipsis = if text.chars().count() > LONGEST { "…" } else { "" };
    format!("`{}{ellipsis}`", printable(&text.chars().take(LONGEST).collect::<String>()))
}
