//! Tables of numbers, as people and spreadsheets save them.
//!
//! `rows` finds the separator and splits the text into cells. `layout` tells the data from the titles, header and units
//! around it, and finds the wanted columns. `number` reads a cell, with the decimal mark that the table shows it uses.
//! Nothing that could be data is skipped and no ambiguous number is guessed: both are errors that name the line.

mod error;
mod layout;
mod number;
mod rows;
#[cfg(test)]
mod tests;

pub(crate) use error::TableError;
pub(crate) use number::DecimalMark;

use crate::math::geometry::Matrix;
use crate::math::num::Rational;
use layout::Layout;
use number::Reading;
use rows::Separator;

/// How a script asks for a column.
#[derive(Clone, Debug)]
pub(crate) enum Column {
    /// By its name in the header, in any letter case.
    Named(String),
    /// By its position, from 0.
    At(usize),
}

/// The `columns` of a table, or else all that hold numbers. Without a `mark`, the table must show its own.
pub(crate) fn read_table(
    bytes: &[u8],
    columns: &[Column],
    mark: Option<DecimalMark>,
) -> Result<Matrix<Rational>, TableError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(TableError::Workbook);
    }
    let text = super::text::decode(bytes).ok_or(TableError::Binary)?;
    let (separator, rows) = rows::split(&text, mark)?;
    let layout = Layout::find(&rows, separator, columns)?;
    let cells = || layout.data.iter().flat_map(|row| layout.columns.iter().map(move |&column| (row, column)));
    let readings: Vec<Reading> = cells().map(|(row, column)| Reading::of(row.cell(column))).collect();
    let shows = |mark| readings.iter().any(|reading| matches!(reading, Reading::Only(shown, _) if *shown == mark));
    let shown = match (shows(DecimalMark::Point), shows(DecimalMark::Comma)) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        _ => None,
    };
    let usual = if separator == Separator::Semicolon { DecimalMark::Comma } else { DecimalMark::Point };
    let mut numbers = Vec::with_capacity(readings.len());
    for ((row, column), reading) in cells().zip(readings) {
        let place = || layout.place(row, column);
        numbers.push(match reading {
            Reading::Plain(number) => number,
            Reading::Only(needed, number) if mark.is_none_or(|mark| mark == needed) => number,
            Reading::Either { mark: written, fraction, grouped } => match mark.or(shown) {
                Some(mark) if mark != written => grouped,
                None if written != usual => {
                    let readings = [fraction, grouped].map(|number| number.to_exact_decimal().unwrap_or_default());
                    return Err(TableError::Ambiguous { place: place(), readings });
                }
                _ => fraction,
            },
            Reading::Beyond(limit) => return Err(TableError::Beyond { place: place(), limit }),
            Reading::Text if row.cell(column).is_empty() => return Err(TableError::EmptyCell(place())),
            Reading::Only(..) | Reading::Text => return Err(TableError::NotANumber(place())),
        });
    }
    let width = layout.columns.len();
    Ok(Matrix::from_fn(layout.data.len(), width, |row, column| std::mem::take(&mut numbers[row * width + column])))
}
