//! From the wanted cells to numbers, by the conventions that the table as a whole shows.

use super::layout::Layout;
use super::number::{DecimalMark, Reading};
use super::rows::{Row, Separator};
use super::time::{self, Moment};
use super::{Rules, Table, TableError};
use crate::math::num::Rational;

/// What a column holds, which its first cell tells.
#[derive(Clone, Copy)]
enum Kind {
    Numbers,
    DaysSince(Moment),
    Hours,
}

struct Reader<'a> {
    layout: &'a Layout<'a>,
    /// The decimal mark that was stated, or that the numbers show.
    mark: Option<DecimalMark>,
    /// The one that goes with the separator.
    usual: DecimalMark,
    rules: Rules,
}

pub(super) fn read(
    layout: &Layout,
    separator: Separator,
    stated: Option<DecimalMark>,
    rules: Rules,
) -> Result<Table, TableError> {
    let usual = if separator == Separator::Semicolon { DecimalMark::Comma } else { DecimalMark::Point };
    let mut reader = Reader { layout, mark: stated, usual, rules };
    if stated.is_none() {
        reader.mark = reader.shown_mark()?;
    }
    let kinds = layout.columns.iter().map(|&column| reader.kind(column)).collect::<Result<Vec<_>, _>>()?;
    let mut table = Table::with_capacity(layout.data.len(), kinds.len());
    for row in &layout.data {
        for (&column, &kind) in layout.columns.iter().zip(&kinds) {
            table.push(reader.value(row, column, kind)?);
        }
    }
    Ok(table)
}

impl Reader<'_> {
    /// A table that shows both marks has something other than numbers in it, such as the month `01.2024`.
    fn shown_mark(&self) -> Result<Option<DecimalMark>, TableError> {
        let mut usual_is_shown = false;
        let mut other = None;
        for row in &self.layout.data {
            for &column in &self.layout.columns {
                // Once the usual mark is seen, only a cell with the other can change anything.
                let is_telling =
                    |part| part == self.usual.other().symbol() || !usual_is_shown && part == self.usual.symbol();
                if row.cell(column).contains(|part: char| is_telling(part) || !part.is_ascii())
                    && let Reading::Only(mark, _) = Reading::of(row.cell(column))
                {
                    usual_is_shown |= mark == self.usual;
                    other = other.or((mark != self.usual).then_some((row, column)));
                }
            }
        }
        match other {
            Some(_) if usual_is_shown && self.rules == Rules::Stored => Ok(None),
            Some((row, column)) if usual_is_shown => {
                Err(TableError::OtherMark { place: self.layout.place(row, column), mark: self.usual })
            }
            Some(_) => Ok(Some(self.usual.other())),
            None => Ok(usual_is_shown.then_some(self.usual)),
        }
    }

    fn kind(&self, column: usize) -> Result<Kind, TableError> {
        let first = self.layout.data[0];
        if let Some(origin) = Moment::of(first.cell(column)) {
            return Ok(Kind::DaysSince(origin));
        }
        let cells = self.layout.data.iter().map(|row| row.cell(column));
        if self.rules == Rules::Current
            && time::are_disguised_dates(self.layout.name(column).unwrap_or_default(), cells)
        {
            let row = self.layout.data.iter().find(|row| row.cell(column).contains('/')).unwrap_or(&first);
            return Err(TableError::Dates(self.layout.place(row, column)));
        }
        Ok(if time::hours(first.cell(column)).is_some() { Kind::Hours } else { Kind::Numbers })
    }

    fn value(&self, row: &Row, column: usize, kind: Kind) -> Result<Rational, TableError> {
        let (cell, place) = (row.cell(column), || self.layout.place(row, column));
        let unlike = |expected| TableError::Unlike { place: place(), expected };
        match kind {
            _ if cell.is_empty() => Err(TableError::EmptyCell(place())),
            Kind::Numbers => self.number(row, column),
            Kind::Hours => time::hours(cell).ok_or_else(|| unlike("a time such as 09:30")),
            Kind::DaysSince(origin) => {
                let moment = Moment::of(cell).ok_or_else(|| unlike("a date such as 2024-01-31"))?;
                moment.days_since(origin).ok_or_else(|| unlike("like the first date in having a time zone or none"))
            }
        }
    }

    fn number(&self, row: &Row, column: usize) -> Result<Rational, TableError> {
        let (cell, place) = (row.cell(column), || self.layout.place(row, column));
        match (Reading::of(cell), self.mark) {
            (Reading::Only(needed, _), Some(mark)) if mark != needed => {
                Err(TableError::OtherMark { place: place(), mark })
            }
            (Reading::Plain(number) | Reading::Only(_, number), _) => Ok(number),
            (Reading::Either { mark: written, grouped, .. }, Some(mark)) if mark != written => Ok(grouped),
            (Reading::Either { mark: written, fraction, grouped }, None) if written != self.usual => {
                let readings = [fraction, grouped].map(|number| number.to_exact_decimal().unwrap_or_default());
                Err(TableError::Ambiguous { place: place(), readings })
            }
            (Reading::Either { fraction, .. }, _) => Ok(fraction),
            (Reading::Beyond(limit), _) => Err(TableError::Beyond { place: place(), limit }),
            (Reading::Text, _) if time::resembles_date(cell) => Err(TableError::Dates(place())),
            (Reading::Text, _) if self.layout.may_be_header(row) => Err(TableError::HeaderOrFault(place())),
            (Reading::Text, _) => Err(TableError::NotANumber(place())),
        }
    }
}
