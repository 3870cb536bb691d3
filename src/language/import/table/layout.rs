//! Which rows of a table are its data, and which columns are wanted.

use super::error::{Place, quote};
use super::number::{is_missing_number, is_number, starts_like_number};
use super::rows::{Row, Separator};
use super::time::is_year;
use super::{Column, Rules, TableError};
use crate::language::import::text::decode;

/// Rows of units and the like that may stand between the header and the data.
const SUBHEADERS: usize = 2;
/// Rows other than comments in which a header is sought.
const TITLE_ROWS: usize = 10_000;

pub(super) struct Layout<'a> {
    header: Option<Header<'a>>,
    pub data: Vec<&'a Row<'a>>,
    pub columns: Vec<usize>,
}

struct Header<'a> {
    row: &'a Row<'a>,
    names: Vec<String>,
}

impl<'a> Layout<'a> {
    pub fn find(rows: &'a [Row], separator: Separator, wanted: &[Column], rules: Rules) -> Result<Self, TableError> {
        let names: Vec<&str> = wanted.iter().filter_map(Column::name).collect();
        let has_names = |row: &Row| {
            let header = Header::new(row, separator);
            names.iter().all(|name| !header.find(name).is_empty())
        };
        let below_titles = rows.iter().enumerate().filter(|(_, row)| !row.is_comment).nth(TITLE_ROWS);
        let titles = &rows[..below_titles.map_or(rows.len(), |(position, _)| position)];
        let (header, start) = match if names.is_empty() { None } else { titles.iter().position(has_names) } {
            Some(position) => {
                let subheaders = rows[position + 1..].iter().take_while(|row| row.is_comment || is_words(row));
                let is_within = |row: &&Row| row.is_comment || row.line <= rows[position].line + SUBHEADERS as u32;
                (Some(&rows[position]), position + 1 + subheaders.take_while(is_within).count())
            }
            None => find_start(rows, rules)?,
        };
        let mut data: Vec<&Row> = rows[start..].iter().filter(|row| !row.is_comment).collect();
        // Notes may follow the data: lone cells, or anything without numbers after a blank line.
        let is_note = |row: &Row| {
            !starts_like_number(row.cell(0)) && !row.cells().any(|cell| is_number(cell) || is_missing_number(cell))
        };
        let end = data.iter().rposition(|row| !is_note(row)).ok_or(TableError::NoData)? + 1;
        if data[end..].iter().all(|row| row.filled_len() == 1) || data[end].line > data[end - 1].line + 1 {
            data.truncate(end);
        }
        let mut layout = Self { header: header.map(|row| Header::new(row, separator)), data, columns: Vec::new() };
        layout.columns = match wanted {
            [] => layout.numeric_columns()?,
            _ => wanted.iter().map(|column| layout.locate(column)).collect::<Result<_, _>>()?,
        };
        layout.check_widths(separator, !names.is_empty())?;
        layout.check_totals()?;
        Ok(layout)
    }

    pub fn place(&self, row: &Row, column: usize) -> Place {
        Place { line: row.line, column: self.column_name(column), text: row.cell(column).to_owned() }
    }

    pub fn name(&self, column: usize) -> Option<&str> {
        let header = self.header.as_ref().filter(|header| header.names.len() >= self.data[0].filled_len())?;
        header.names.get(column).map(String::as_str).filter(|name| !name.is_empty())
    }

    /// Whether a row stands where the missing header would.
    pub fn may_be_header(&self, row: &Row) -> bool {
        self.header.is_none() && row.line == self.data[0].line
    }

    fn column_name(&self, column: usize) -> String {
        self.name(column).map_or_else(|| (column + 1).to_string(), quote)
    }

    /// All but the empty columns and those of labels. A column of dates in any form is kept: it may be meant.
    fn numeric_columns(&self) -> Result<Vec<usize>, TableError> {
        // For each column: whether it has a number, and by how many its cells that start like one outnumber the words.
        let mut tallies: Vec<(bool, isize)> = Vec::new();
        for row in &self.data {
            tallies.resize(tallies.len().max(row.len()), (false, 0));
            for ((has_number, lead), cell) in tallies.iter_mut().zip(row.cells()).filter(|(_, cell)| !cell.is_empty()) {
                *has_number = *has_number || is_number(cell);
                *lead += if starts_like_number(cell) { 1 } else { -1 };
            }
        }
        let columns: Vec<usize> =
            (0..tallies.len()).filter(|&column| matches!(tallies[column], (true, _) | (_, 1..))).collect();
        match columns[..] {
            [0, _, _, ..] if self.has_row_numbers() => Ok(columns[1..].to_vec()),
            [] => Err(TableError::NoData),
            [column] if self.data[0].len() == 1 => Err(TableError::OneColumn { column: self.column_name(column) }),
            // Reading the neighbour says what is wrong with it.
            [column] => Ok(vec![column.max(1) - 1, column.max(1)]),
            ref columns => Ok(columns.to_vec()),
        }
    }

    /// Whether the first column is the index that pandas and R write: it has no name, and counts from 0 or 1.
    fn has_row_numbers(&self) -> bool {
        let counts_from =
            |first: usize| (first..).zip(&self.data).all(|(number, row)| row.cell(0).parse() == Ok(number));
        self.header.as_ref().is_some_and(|header| header.row.cell(0).is_empty()) && (counts_from(0) || counts_from(1))
    }

    /// A summary at the end would pass for a point if its label is in a column that is not read.
    fn check_totals(&self) -> Result<(), TableError> {
        const LABELS: [&str; 9] =
            ["total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "totale"];
        let is_label = |cell: &str| LABELS.contains(&cell.trim_end_matches(':').to_lowercase().as_str());
        let is_summary = |row: &&Row| (0..row.len()).any(|at| is_label(row.cell(at)) && !self.columns.contains(&at));
        match self.data.last().filter(|last| is_summary(last) && !is_summary(&self.data[0])) {
            Some(row) => Err(TableError::Totals { line: row.line }),
            None => Ok(()),
        }
    }

    fn locate(&self, column: &Column) -> Result<usize, TableError> {
        match (column, &self.header) {
            (&Column::At(index), _) => {
                let count = self.data.iter().map(|row| row.len()).max().unwrap_or(0);
                if index < count { Ok(index) } else { Err(TableError::NoSuchIndex { index, count }) }
            }
            (Column::Named(name), None) => Err(TableError::NoSuchColumn { name: name.clone(), header: Vec::new() }),
            (Column::Named(name), Some(header)) => match header.find(name)[..] {
                [] => Err(TableError::NoSuchColumn { name: name.clone(), header: header.names.clone() }),
                [position] => Ok(position),
                _ => Err(TableError::RepeatedColumn { line: header.row.line, name: name.clone() }),
            },
        }
    }

    /// A separator within a cell, or a lost one, would shift the cells after it into the wrong columns.
    fn check_widths(&self, separator: Separator, is_named: bool) -> Result<(), TableError> {
        let is_spaced = separator == Separator::Spaces;
        let width = |row: &Row| if is_spaced { row.filled_len() } else { row.len() };
        let (other_line, other_count) = match &self.header {
            Some(header) if is_named || !is_spaced && header.row.filled_len() > 1 => {
                (header.row.line, header.names.len())
            }
            _ => (self.data[0].line, width(self.data[0])),
        };
        let is_ragged = |row: &&&Row| row.filled_len() > other_count || is_spaced && row.filled_len() < other_count;
        match self.data.iter().find(is_ragged) {
            Some(row) => Err(TableError::Ragged { line: row.line, count: row.filled_len(), other_line, other_count }),
            None => Ok(()),
        }
    }
}

impl Column {
    fn name(&self) -> Option<&str> {
        match self {
            Self::Named(name) => Some(name),
            Self::At(_) => None,
        }
    }
}

impl<'a> Header<'a> {
    fn new(row: &'a Row, separator: Separator) -> Self {
        let mut names: Vec<String> = row.cells().map(str::to_owned).collect();
        if let Some(name) = names[0].strip_prefix('#').filter(|name| !name.is_empty() || separator == Separator::Spaces)
        {
            names[0] = name.trim().to_owned();
        }
        if separator == Separator::Spaces {
            names.retain(|name| !name.is_empty() && !name.starts_with(['(', '[']));
        }
        Self { row, names }
    }

    /// The columns of that name: as written, or else in any case, or else without a unit such as `(m)`.
    fn find(&self, name: &str) -> Vec<usize> {
        let folded = |text: &str| text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
        // A name with accents, as it comes out of a file in Windows-1252.
        let spellings = [folded(name), folded(&decode(&encoding_rs::WINDOWS_1252.encode(name).0).0)];
        let is_wanted = |cell: &str| spellings.contains(&folded(cell));
        let is_bare = |cell: &str| cell.split_once(['(', '[', '（']).is_some_and(|(bare, _)| is_wanted(bare));
        let tests: [&dyn Fn(&str) -> bool; 3] = [&|cell| cell == name, &is_wanted, &is_bare];
        let matches = |test: &dyn Fn(&str) -> bool| (0..self.names.len()).filter(|&at| test(&self.names[at])).collect();
        tests.into_iter().map(matches).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
    }
}

/// Whether nothing in the row is a number or stands for one.
fn is_words(row: &Row) -> bool {
    !row.cells().any(|cell| starts_like_number(cell) || is_missing_number(cell))
}

/// Whether a row is a header with numbers for names, as `hour,2023,2024` and `depth,10,20,30` are. Other numbers beside
/// a word may be faulty data, which must be reported. The data is `below`, with numbers in the columns of `pattern`.
fn is_numbered_header(row: &Row, below: &[Row], pattern: &[usize]) -> bool {
    let is_word = |cell: &str| cell.starts_with(char::is_alphabetic) && !is_missing_number(cell);
    if row.is_comment || below.is_empty() || row.cell(0).ends_with(':') || row.cells().any(is_missing_number) {
        return false;
    }
    let names = || pattern.iter().map(|&column| row.cell(column));
    let numbers: Vec<&str> = names().filter(|cell| is_number(cell)).collect();
    let are_years = numbers.iter().all(|cell| is_year(cell));
    if names().any(is_word) {
        let whole: Option<Vec<i32>> = numbers.iter().map(|cell| cell.parse().ok()).collect();
        let steps: Vec<i32> =
            whole.unwrap_or_default().windows(2).map(|pair| pair[1].saturating_sub(pair[0])).collect();
        return are_years || steps.len() >= 2 && steps.iter().all(|&step| step > 0 && step == steps[0]);
    }
    // Beside a label, years are names only if the columns hold no others.
    let has_years = |row: &Row| pattern.iter().any(|&column| is_year(row.cell(column)));
    let is_labelled = row.cell(0).is_empty() || row.cells().any(is_word);
    is_labelled && are_years && numbers.len() >= 2 && !below.iter().any(has_years)
}

/// The header, if there is one, and the position of the first row of data, when no names tell where they are.
fn find_start<'a>(rows: &'a [Row], rules: Rules) -> Result<(Option<&'a Row<'a>>, usize), TableError> {
    let numbers = |row: &Row| (0..row.len()).filter(|&column| rules.is_value(row.cell(column))).collect::<Vec<_>>();
    // The commonest pattern of numbers, the later on a tie, is that of the data.
    let mut patterns: Vec<(Vec<usize>, usize)> = Vec::new();
    for pattern in rows.iter().step_by(rows.len() / 500 + 1).filter(|row| !row.is_comment).map(numbers) {
        match patterns.iter_mut().find(|(known, _)| *known == pattern) {
            Some((_, count)) => *count += 1,
            None if pattern.is_empty() => {}
            None => patterns.push((pattern, 1)),
        }
    }
    let (pattern, _) =
        patterns.into_iter().max_by_key(|(pattern, count)| (pattern.len() > 1, *count)).ok_or(TableError::NoData)?;
    let is_sound = |row: &Row| !row.is_comment && pattern.iter().all(|&column| rules.is_value(row.cell(column)));
    let first_sound = rows.iter().position(is_sound).ok_or(TableError::NoData)?;
    // Rows just above it may be faulty data, which must be reported: all up to the header, or else those that touch it.
    let widest = rows[first_sound..].iter().map(Row::len).max().unwrap_or(0);
    let could_be_data = |row: &Row| {
        let cells = || pattern.iter().map(|&column| row.cell(column));
        row.filled_len() <= widest
            && cells()
                .any(|cell| is_number(cell) || is_missing_number(cell) || row.len() > 1 && starts_like_number(cell))
    };
    let above = rows[..first_sound].iter().rposition(|row| !row.is_comment && !could_be_data(row));
    let is_header = |row: &Row| pattern.iter().filter(|&&column| !row.cell(column).is_empty()).count() > 1;
    let is_headed = above.is_some_and(|last| pattern.iter().all(|&column| !rows[last].cell(column).is_empty()));
    let is_numbered = |&position: &usize| is_numbered_header(&rows[position], &rows[position + 1..], &pattern);
    if rules == Rules::Current
        && !is_headed
        && let Some(position) = (above.map_or(0, |last| last + 1)..=first_sound).rfind(is_numbered)
    {
        return Ok((Some(&rows[position]), position + 1));
    }
    if let Some(last) = above.filter(|&last| is_header(&rows[last])) {
        let has_letters = |row: &&Row| is_header(row) && row.cells().any(|cell| cell.starts_with(char::is_alphabetic));
        return Ok((
            Some(rows[..=last].iter().rev().take(SUBHEADERS + 1).find(has_letters).unwrap_or(&rows[last])),
            last + 1,
        ));
    }
    let is_detail = |row: &Row| row.is_comment || row.cell(0).ends_with(':');
    let mut start = first_sound;
    while start > above.map_or(0, |last| last + 1)
        && !is_detail(&rows[start - 1])
        && (rows[start - 1].line + 1 == rows[start].line
            || rows[start - 1].cells().next().is_some_and(starts_like_number))
    {
        start -= 1;
    }
    Ok((None, start))
}
