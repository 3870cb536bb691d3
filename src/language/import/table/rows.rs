//! From text to rows of cells.

use std::io::Read;
use std::ops::Range;

use csv::StringRecord;

use super::number::{DecimalMark, is_missing_number, is_number, is_value, starts_like_number};
use super::{Rules, TableError};
use crate::base::limits::{TABLE_CELLS, TABLE_LINES, TABLE_ROW_BYTES};
use crate::language::import::text;

/// Lines with digits that are looked at to find the separator. They are spread over the file.
const SAMPLED_LINES: usize = 200;
/// How much of each is looked at.
const SAMPLED_CHARACTERS: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Separator {
    Tab = b'\t',
    Semicolon = b';',
    Bar = b'|',
    Comma = b',',
    /// Any run of spaces and tabs.
    Spaces = b' ',
}

const SEPARATORS: [Separator; 5] =
    [Separator::Tab, Separator::Semicolon, Separator::Bar, Separator::Comma, Separator::Spaces];

/// The cells of the rows that are not blank, without their padding. They share one string, to take little room.
pub(super) struct Cells {
    text: String,
    /// Where each cell starts in the text, and where the last ends.
    bounds: Vec<u32>,
    /// The line of each row, and the number of cells up to its end.
    rows: Vec<(u32, u32)>,
    rules: Rules,
}

impl Cells {
    pub fn rows(&self, separator: Separator) -> Vec<Row<'_>> {
        let mut start = 0;
        let row = |&(line, end): &(u32, u32)| {
            let mut row = Row { line, is_comment: false, cells: self, range: std::mem::replace(&mut start, end)..end };
            row.is_comment = starts_comment(row.cell(0));
            row
        };
        let mut rows: Vec<Row> = self.rows.iter().map(row).collect();
        // In a column of labels, `#1` and `#ff0000` are labels too.
        if self.rules == Rules::Current && rows.iter().any(|row| row.is_comment) && starts_with_labels(&rows) {
            rows.iter_mut().for_each(|row| row.is_comment = row.is_comment && !row.may_be_labelled(separator));
        }
        rows
    }
}

/// Whether a row's first cell makes it a comment, as data files of plotting programs have them.
fn starts_comment(cell: &str) -> bool {
    cell.starts_with('#') && !cell.starts_with("###") && !is_missing_number(cell) || cell.starts_with("//")
}

/// Whether no more rows of data start with a number than with a word.
fn starts_with_labels(rows: &[Row]) -> bool {
    let data = rows.iter().filter(|row| !row.is_comment && row.cells().skip(1).any(starts_like_number));
    data.map(|row| if starts_like_number(row.cell(0)) { -1 } else { 1 }).sum::<isize>() >= 0
}

pub(super) struct Row<'a> {
    pub line: u32,
    pub is_comment: bool,
    cells: &'a Cells,
    range: Range<u32>,
}

impl Row<'_> {
    /// Cells past the row's end are empty.
    pub fn cell(&self, column: usize) -> &str {
        let bound = |column: usize| self.cells.bounds[self.range.start as usize + column] as usize;
        if column < self.len() { &self.cells.text[bound(column)..bound(column + 1)] } else { "" }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.cell(column))
    }

    /// The number of cells, empty ones included.
    pub fn len(&self) -> usize {
        self.range.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_len(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether a row that starts as a comment does could be a label and a point. Prose has a space after its `#`.
    fn may_be_labelled(&self, separator: Separator) -> bool {
        let label = self.cell(0).trim_start_matches(['#', '/']);
        let values = self.cells().skip(1).filter(|cell| is_value(cell)).count();
        let has_point = if separator == Separator::Spaces { values >= 2 } else { values >= 1 && self.len() >= 3 };
        has_point && !label.is_empty() && !label.starts_with(char::is_whitespace)
    }
}

pub(super) fn split(text: &str, mark: Option<DecimalMark>, rules: Rules) -> Result<(Separator, Cells), TableError> {
    if text::lines(text).nth(TABLE_LINES).is_some() {
        return Err(TableError::TooLarge);
    }
    // Lines that are not part of the table become blank, so that the others keep their numbers.
    let is_decoration = |line: &str| line.starts_with("```") || stated_separator(line).is_some();
    let lines: Vec<&str> =
        text::lines(text).map(|line| if is_decoration(line) { "" } else { uncommented(line) }).collect();
    let stated = text::lines(text).take(2).find_map(stated_separator);
    let separator = stated.map_or_else(|| find_separator(&lines, mark, rules), Ok)?;
    let cells = read(lines, separator, rules)?;
    // An unclosed quote would silently swallow rows.
    let swallows = |cell: &str| {
        cell.lines().skip(1).any(|line| line.contains(separator as u8 as char) && starts_like_number(line))
    };
    if cells.text.contains('\n')
        && let Some(row) = cells.rows(separator).iter().find(|row| row.cells().any(swallows))
    {
        return Err(TableError::OpenQuote { line: row.line });
    }
    if cells.rows.is_empty() { Err(TableError::Empty) } else { Ok((separator, cells)) }
}

/// A row of numbers without the `# remark` at its end.
fn uncommented(line: &str) -> &str {
    let Some((numbers, remark)) = line.split_once('#') else { return line };
    let is_row = starts_like_number(numbers.trim()) && numbers.trim_end().ends_with(char::is_numeric);
    let is_apart = numbers.ends_with([' ', '\t']) && remark.starts_with(' ') && !numbers.contains('"');
    if is_row && is_apart { numbers.trim_end() } else { line }
}

/// The separator that a line such as `sep=;` tells Excel.
fn stated_separator(line: &str) -> Option<Separator> {
    let stated = line.trim_matches('"').strip_prefix("sep=")?;
    SEPARATORS.into_iter().find(|&separator| stated.as_bytes() == [separator as u8])
}

fn find_separator(lines: &[&str], mark: Option<DecimalMark>, rules: Rules) -> Result<Separator, TableError> {
    // A line with an open quote would run on into the next of the sample.
    let is_telling = |line: &&str| line.contains(char::is_numeric) && line.matches('"').count().is_multiple_of(2);
    let starts =
        lines.iter().map(|line| line.char_indices().nth(SAMPLED_CHARACTERS).map_or(*line, |(end, _)| &line[..end]));
    let with_digits: Vec<&str> = starts.filter(is_telling).collect();
    let sample: Vec<&str> = with_digits.iter().copied().step_by(with_digits.len() / SAMPLED_LINES + 1).collect();
    let readings = SEPARATORS.iter().map(|&separator| Ok((separator, read(sample.clone(), separator, rules)?)));
    let readings = readings.collect::<Result<Vec<_>, TableError>>()?;
    let rows_by = |separator| -> Vec<Row> {
        let rows = readings.iter().filter(|(own, _)| *own == separator).flat_map(|(_, cells)| cells.rows(separator));
        rows.filter(|row| row.len() > 1 && !row.is_comment && row.cells().any(|cell| rules.is_value(cell))).collect()
    };
    // Commas and spaces also occur within numbers, so they are judged by the share of the digits that they explain.
    let explained = |row: &Row| {
        let count = |test: &dyn Fn(&str) -> bool| row.cells().filter(|cell| test(cell)).count() as f64;
        count(&|cell| rules.is_value(cell)) / count(&|cell| cell.contains(char::is_numeric))
    };
    let [commas, spaces] =
        [Separator::Comma, Separator::Spaces].map(|separator| rows_by(separator).iter().map(explained).sum::<f64>());
    for separator in [Separator::Semicolon, Separator::Tab, Separator::Bar] {
        let mut rows = rows_by(separator);
        rows.retain(|row| !row.cells().any(|cell| cell.ends_with(',')));
        if !rows.is_empty() && 2.0 * rows.len() as f64 >= commas.max(spaces) {
            let is_aligned = separator == Separator::Tab && are_aligned_by_tabs(&rows);
            return Ok(if is_aligned { Separator::Spaces } else { separator });
        }
    }
    // `1 100,5` is 1 and 100.5, or 1100 and 5.
    let is_grouped = |row: &Row| row.cells().any(|cell| is_number(cell) && cell.contains(' '));
    if spaces != commas || !rows_by(Separator::Comma).iter().any(is_grouped) {
        return Ok(if spaces > commas { Separator::Spaces } else { Separator::Comma });
    }
    let first = lines.iter().position(|line| starts_like_number(line.trim())).unwrap_or(0);
    let header = lines[..first].iter().rfind(|line| !line.trim().is_empty());
    match (mark, header) {
        (Some(DecimalMark::Comma), _) => Ok(Separator::Spaces),
        (Some(DecimalMark::Point), _) => Ok(Separator::Comma),
        (None, Some(header)) if header.contains(',') => Ok(Separator::Comma),
        (None, Some(header)) if header.split_whitespace().count() > 1 => Ok(Separator::Spaces),
        _ => Err(TableError::AmbiguousSeparator),
    }
}

/// Whether runs of tabs line the cells up, rather than enclose empty ones.
fn are_aligned_by_tabs(rows: &[Row]) -> bool {
    let filled = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count();
    rows.iter().all(|row| filled(row) == filled(&rows[0]) && row.len() == row.filled_len())
        && rows.iter().any(|row| row.len() != rows[0].len())
}

fn read(lines: Vec<&str>, separator: Separator, rules: Rules) -> Result<Cells, TableError> {
    let mut text = String::new();
    for line in lines {
        push_unpadded(&mut text, line, separator);
        text.push('\n');
    }
    // The reader is given only so many bytes for each row, since it takes eight for every cell.
    let source = text.as_bytes().take(TABLE_ROW_BYTES);
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.delimiter(separator as u8).has_headers(false).flexible(true).from_reader(source);
    let mut cells = Cells { text: String::new(), bounds: vec![0], rows: Vec::new(), rules };
    let (mut record, mut count) = (StringRecord::new(), 0);
    loop {
        let start = reader.position().clone();
        let blank_lines = text.bytes().skip(start.byte() as usize).take_while(|&byte| byte == b'\n').count();
        let line = start.line() as u32 + blank_lines as u32;
        reader.get_mut().set_limit(TABLE_ROW_BYTES + blank_lines as u64);
        // Valid text in memory, in rows of any length, fails only where it is cut off.
        let has_row = reader.read_record(&mut record).unwrap_or(false);
        count += record.len();
        match reader.get_ref().limit() {
            0 => return Err(TableError::LongRow { line }),
            _ if count > TABLE_CELLS => return Err(TableError::TooLarge),
            _ if !has_row => return Ok(cells),
            _ if record.as_slice().trim().is_empty() => continue,
            _ => {}
        }
        for cell in &record {
            cells.text.push_str(cell.trim());
            cells.bounds.push(cells.text.len() as u32);
        }
        cells.rows.push((line, cells.bounds.len() as u32 - 1));
    }
}

/// Appends a line without the padding before its cells, which would hide a quote or count as a separator.
fn push_unpadded(text: &mut String, line: &str, separator: Separator) {
    let mark = separator as u8 as char;
    let (mut is_quoted, mut is_at_start) = (false, true);
    for character in line.chars() {
        let is_padding = matches!(character, ' ' | '\t') && (character != mark || separator == Separator::Spaces);
        if is_padding && is_at_start {
            continue;
        }
        let character = if is_padding && !is_quoted { ' ' } else { character };
        is_quoted ^= character == '"';
        is_at_start = character == mark && !is_quoted;
        text.push(character);
    }
}
