//! Tables of numbers, as people and spreadsheets save them.
//!
//! `rows` finds the separator and splits the text into cells. `layout` tells the data from the titles, header and units
//! around it, and finds the wanted columns. `number` and `time` say what one cell may mean, and `values` chooses by
//! what the whole table shows.
//!
//! Nothing that could be data is skipped and no ambiguous number is guessed: both are errors that name the line.

mod error;
mod layout;
mod number;
mod rows;
#[cfg(test)]
mod tests;
mod time;
mod values;

pub(crate) use error::TableError;
pub(crate) use number::DecimalMark;

use std::num::NonZeroI64;

use crate::base::limits::LIST_ITEMS;
use crate::math::num::Rational;
use layout::Layout;

/// Rows of exact numbers, all of one length.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Table {
    width: usize,
    numbers: Vec<Packed>,
}

/// A number in a third of the room of a [`Rational`].
#[derive(Debug, PartialEq, Eq)]
enum Packed {
    Ratio(i64, NonZeroI64),
    Long(Box<Rational>),
}

impl Table {
    fn with_capacity(rows: usize, width: usize) -> Self {
        Self { width, numbers: Vec::with_capacity(rows * width) }
    }

    fn push(&mut self, number: Rational) {
        let parts = number.numerator().to_i64().zip(number.denominator().to_i64().and_then(NonZeroI64::new));
        self.numbers
            .push(parts.map_or_else(|| Packed::Long(number.into()), |(above, below)| Packed::Ratio(above, below)));
    }

    pub fn rows(&self) -> usize {
        self.numbers.len() / self.width
    }

    pub fn columns(&self) -> usize {
        self.width
    }

    pub fn row(&self, index: usize) -> impl Iterator<Item = Rational> {
        self.numbers[index * self.width..][..self.width].iter().map(|number| match number {
            Packed::Ratio(numerator, denominator) => Rational::ratio(*numerator, denominator.get()),
            Packed::Long(number) => Rational::clone(number),
        })
    }
}

/// How a script asks for a column.
#[derive(Clone, Debug)]
pub(crate) enum Column {
    /// By its name in the header, in any letter case.
    Named(String),
    /// By its position, from 0.
    At(usize),
}

/// By which rules a table is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Rules {
    Current,
    /// Those of release 0.1.0, whose pictures carry whole tables and must give the numbers that they were drawn from.
    /// It knew no dates, no labels such as `#1` and no headers of numbers, and took both decimal marks in one table.
    Stored,
}

impl Rules {
    fn is_value(self, cell: &str) -> bool {
        if self == Self::Stored { number::is_number(cell) } else { number::is_value(cell) }
    }
}

/// The `columns` of a table, or else all that hold numbers. Without a `mark`, the table must show its own.
pub(crate) fn read_table(
    bytes: &[u8],
    columns: &[Column],
    mark: Option<DecimalMark>,
    rules: Rules,
) -> Result<Table, TableError> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(TableError::Workbook);
    }
    let text = super::text::visible(bytes).ok_or(TableError::Binary)?;
    let (separator, cells) = rows::split(&text, mark, rules)?;
    drop(text);
    let rows = cells.rows(separator);
    let layout = Layout::find(&rows, separator, columns, rules)?;
    let most = (LIST_ITEMS - 1) / (layout.columns.len() + 1);
    if layout.data.len() > most {
        return Err(TableError::TooManyPoints { count: layout.data.len(), most });
    }
    values::read(&layout, separator, mark, rules)
}
