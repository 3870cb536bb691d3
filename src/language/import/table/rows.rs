//! From text to rows of cells.

use csv::StringRecord;

use super::TableError;
use super::number::{DecimalMark, is_missing_number, is_number, starts_like_number};

/// Lines with digits that are looked at to find the separator. They are spread over the file.
const SAMPLED_LINES: usize = 200;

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

/// A row that is not blank.
pub(super) struct Row {
    pub line: usize,
    cells: StringRecord,
}

impl Row {
    /// A cell without its padding. Those past the row's end are empty.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or_default().trim()
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(str::trim)
    }

    /// The number of cells, empty ones included.
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last that is not empty.
    pub fn filled_len(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// Whether it is a comment, as data files of plotting programs have them.
    pub fn is_comment(&self) -> bool {
        let first = self.cell(0);
        first.starts_with('#') && !first.starts_with("###") && !is_missing_number(first) || first.starts_with("//")
    }
}

pub(super) fn split(text: &str, mark: Option<DecimalMark>) -> Result<(Separator, Vec<Row>), TableError> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    // Lines that are not part of the table become blank, so that the others keep their numbers.
    let is_decoration = |line: &str| line.starts_with("```") || stated_separator(line).is_some();
    let lines: Vec<&str> = text.lines().map(|line| if is_decoration(line) { "" } else { uncommented(line) }).collect();
    let separator = text.lines().take(2).find_map(stated_separator).map_or_else(|| find_separator(&lines, mark), Ok)?;
    let rows = read(&lines, separator);
    // An unclosed quote would silently swallow rows.
    let swallows = |cell: &str| {
        cell.lines().skip(1).any(|line| line.contains(separator as u8 as char) && starts_like_number(line))
    };
    match rows.iter().find(|row| row.cells.as_slice().contains('\n') && row.cells().any(swallows)) {
        Some(row) => Err(TableError::OpenQuote { line: row.line }),
        None if rows.is_empty() => Err(TableError::Empty),
        None => Ok((separator, rows)),
    }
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
    let all = [Separator::Tab, Separator::Semicolon, Separator::Bar, Separator::Comma, Separator::Spaces];
    all.into_iter().find(|&separator| stated.as_bytes() == [separator as u8])
}

fn find_separator(lines: &[&str], mark: Option<DecimalMark>) -> Result<Separator, TableError> {
    // A line with an open quote would run on into the next of the sample.
    let is_telling = |line: &&str| line.contains(char::is_numeric) && line.matches('"').count().is_multiple_of(2);
    let with_digits: Vec<&str> = lines.iter().copied().filter(is_telling).collect();
    let sample: Vec<&str> = with_digits.iter().copied().step_by(with_digits.len() / SAMPLED_LINES + 1).collect();
    let rows_by = |separator| -> Vec<Row> {
        let rows = read(&sample, separator).into_iter();
        rows.filter(|row| row.len() > 1 && !row.is_comment() && row.cells().any(is_number)).collect()
    };
    // Commas and spaces also occur within numbers, so they are judged by the share of the digits that they explain.
    let explained = |row: &Row| {
        let count = |test: fn(&str) -> bool| row.cells().filter(|cell| test(cell)).count() as f64;
        count(is_number) / count(|cell| cell.contains(char::is_numeric))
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

fn read(lines: &[&str], separator: Separator) -> Vec<Row> {
    let mut text = String::new();
    for line in lines {
        push_unpadded(&mut text, line, separator);
        text.push('\n');
    }
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.delimiter(separator as u8).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let (mut rows, mut cells) = (Vec::new(), StringRecord::new());
    // Valid text in memory, in rows of any length, leaves the reader no way to fail.
    while reader.read_record(&mut cells).unwrap_or(false) {
        let position = cells.position().expect("the reader sets it");
        let blank_lines = text.as_bytes()[position.byte() as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        let row = Row { line: position.line() as usize + blank_lines, cells: cells.clone() };
        if row.filled_len() > 0 {
            rows.push(row);
        }
    }
    rows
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
