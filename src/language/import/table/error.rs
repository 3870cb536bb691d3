//! Why a table could not be read.

use std::fmt;

use super::DecimalMark;
use crate::base::diagnostic::printable;
use crate::base::limits::{LIST_ITEMS, TABLE_CELLS, TABLE_LINES, TABLE_ROW_BYTES};
use crate::language::import::text::{TEXT_HELP, encoding_help};
use crate::math::num::DecimalError;

/// A cell, as a message shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub line: u32,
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
    #[error("this file is past the limit on tables, {TABLE_LINES} lines and {TABLE_CELLS} cells")]
    TooLarge,
    #[error("row {line} is past the limit on a row of a table, {} MiB", TABLE_ROW_BYTES >> 20)]
    LongRow { line: u32 },
    #[error("this table has {count} rows, but only {most} such points fit the limit on lists, {LIST_ITEMS} items")]
    TooManyPoints { count: usize, most: usize },
    #[error("this table has no rows of numbers")]
    NoData,
    #[error("row {line}: a quotation mark opens a cell that runs on into the next rows")]
    OpenQuote { line: u32 },
    #[error("row {line} has {count} cells, but row {other_line} has {other_count}")]
    Ragged { line: u32, count: usize, other_line: u32, other_count: usize },
    #[error("this table has no column {}", quote(name))]
    NoSuchColumn { name: String, header: Vec<String> },
    #[error("this table has {count} columns, so none has the index {index}")]
    NoSuchIndex { index: usize, count: usize },
    #[error("row {line}: several columns are called {}", quote(name))]
    RepeatedColumn { line: u32, name: String },
    #[error("only column {column} holds numbers, but a point needs two")]
    OneColumn { column: String },
    #[error("{0}: the cell is empty")]
    EmptyCell(Place),
    #[error("{}: {} is not a number", .0, quote(&.0.text))]
    NotANumber(Place),
    #[error("{}: {} is not a number", .0, quote(&.0.text))]
    HeaderOrFault(Place),
    #[error("{}: {} seems to be a date, but only dates such as 2024-01-31 are read", .0, quote(&.0.text))]
    Dates(Place),
    #[error("{place}: {} is not {expected}", quote(&place.text))]
    Unlike { place: Place, expected: &'static str },
    #[error("{place}: {} is not a number, since the table's decimal mark is a {}", quote(&place.text), mark.name())]
    OtherMark { place: Place, mark: DecimalMark },
    #[error("{place}: {} could mean {} or {}", quote(&place.text), readings[0], readings[1])]
    Ambiguous { place: Place, readings: [String; 2] },
    #[error("either the commas or the spaces could separate the cells of this table")]
    AmbiguousSeparator,
    #[error("row {line} seems to hold totals, not a point")]
    Totals { line: u32 },
    #[error("{place}: {limit}")]
    Beyond { place: Place, limit: DecimalError },
}

impl TableError {
    /// What to do about it.
    pub fn help(&self) -> String {
        let help = match self {
            Self::Binary => return format!("save the sheet as CSV, or {TEXT_HELP}"),
            Self::Workbook => "save the sheet as CSV",
            Self::TooLarge | Self::TooManyPoints { .. } => "keep only the rows and columns that you need",
            Self::LongRow { .. } => "give each point a line of its own, and close every quotation",
            Self::Empty | Self::NoData | Self::OneColumn { .. } => {
                "a table has a row for each point, with commas, semicolons, tabs or spaces between its numbers"
            }
            Self::OpenQuote { .. } => "close the quotation, or remove the mark",
            Self::Ragged { .. } => {
                "give each row the same cells; put a cell that holds the separator in quotes, as in \"1,5\""
            }
            Self::NoSuchColumn { header, .. } if !header.is_empty() => {
                let names: Vec<String> = header.iter().take(20).map(|name| quote(name)).collect();
                let columns = format!("its columns are {}", names.join(", "));
                return encoding_help(&columns).map_or(columns.clone(), |help| format!("{columns}; {help}"));
            }
            Self::NoSuchColumn { .. } => "it has no header, so pick columns by index, as in `points(file, 0, 2)`",
            Self::NoSuchIndex { .. } => "indices start at 0",
            Self::RepeatedColumn { .. } => "rename one, or pick columns by index, as in `points(file, 0, 2)`",
            Self::EmptyCell(_) => "fill it in or remove the row; to leave a column out, name the ones to read",
            Self::NotANumber(place) | Self::Beyond { place, .. } => encoding_help(&place.text).unwrap_or(
                "write a number such as -12.5 or remove the row; to leave a column out, name the ones to read",
            ),
            Self::HeaderOrFault(place) => encoding_help(&place.text)
                .unwrap_or("if this row is the header, pick the columns by its names; if not, mend it or remove it"),
            Self::Dates(_) => {
                "write dates as year-month-day, or a fraction as a decimal; to leave a column out, name the ones to read"
            }
            Self::Unlike { place, .. } => {
                encoding_help(&place.text).unwrap_or("write every cell of the column as its first is written")
            }
            Self::OtherMark { .. } => "give all numbers one decimal mark, and write dates as 2024-01-31",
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
