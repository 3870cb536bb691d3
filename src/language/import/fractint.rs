//! The reader of Fractint's `.ifs` libraries, as people really save them.

use super::ImportError;
use super::text::{self, is_hash_comment};
use crate::base::limits::LIBRARY_WORDS;

/// The entries of a file, of which there is at least one.
#[derive(Debug)]
pub(crate) struct Library {
    pub(super) entries: Vec<Entry>,
}

#[derive(Debug)]
pub(super) struct Entry {
    pub name: String,
    /// A fault spoils only its own entry.
    pub maps: Result<Vec<Map>, ImportError>,
}

/// One affine map. Its numbers are spelled as frac spells them.
#[derive(Debug)]
pub(super) struct Map {
    /// The matrix by rows, then the translation: 6 numbers in the plane and 12 in space.
    pub coefficients: Vec<String>,
    pub probability: Option<String>,
}

/// What stands around a list of maps.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
    Bare,
    Entry,
    /// An entry marked `(3D)`.
    SpaceEntry,
}

/// Part of a line, with the line's number.
type Line<'a> = (usize, &'a str);

impl Library {
    /// Reads a file. One without a header is a single entry, called `default_name`.
    pub fn read(bytes: &[u8], default_name: &str) -> Result<Self, ImportError> {
        let text = text::visible(bytes).ok_or(ImportError::Binary)?;
        let mut words = text.split_whitespace().flat_map(|word| word.split([',', ';', '{', '}']));
        if words.nth(LIBRARY_WORDS).is_some() {
            return Err(ImportError::TooLong);
        }
        let mut lines: Vec<Line> = (1..).zip(text::lines(&text)).filter(|(_, line)| !line.is_empty()).collect();
        // Only among a spreadsheet's rows is `;1;2;3;4;5` a row with an empty cell, and not a comment.
        let is_sheet = lines.iter().any(|(_, line)| !line.trim_start().starts_with(';') && is_sheet_row(line));
        lines.retain_mut(|(_, line)| {
            let end = line.find(';').filter(|_| !(is_sheet && is_sheet_row(line)));
            *line = line[..end.unwrap_or(line.len())].trim();
            !is_remark(line)
        });
        let mut entries = read_entries(&lines)?;
        if !lines.iter().any(|(_, line)| line.contains('{')) {
            let maps = read_maps(below_titles(&lines)?, Frame::Bare)?;
            entries.extend((!maps.is_empty()).then(|| Entry { name: default_name.to_owned(), maps: Ok(maps) }));
        }
        match entries.first() {
            None => Err(ImportError::Empty),
            Some(Entry { maps: Err(error), .. }) if entries.iter().all(|entry| entry.maps.is_err()) => {
                Err(error.clone())
            }
            Some(_) => Ok(Self { entries }),
        }
    }
}

/// Whether a line is a spreadsheet's row, with `;` between its cells and not before a comment.
fn is_sheet_row(line: &str) -> bool {
    let cells = || line.trim_end().trim_end_matches(';').split(';').map(str::trim);
    let numbers = || cells().filter(|cell| respell(&cell.replace(',', ".")).is_some()).count();
    let is_header = || cells().count() >= 6 && line.starts_with(char::is_alphabetic);
    let is_word = |cell: &str| !cell.contains(|part: char| part.is_whitespace() || part == '{');
    cells().all(is_word) && !line.trim_start().starts_with('}') && (numbers() >= 5 || is_header())
}

/// Whether a line is blank, a Markdown fence, or a comment in the manner of another language. A name may start with `#`.
fn is_remark(line: &str) -> bool {
    let is_comment = is_hash_comment(line) || line.starts_with("//") || line.starts_with("```");
    line.is_empty() || (is_comment && !line.contains('{'))
}

/// Bare numbers without the titles above them. A header in another order than Fractint's is refused.
fn below_titles<'a>(lines: &'a [Line<'a>]) -> Result<&'a [Line<'a>], ImportError> {
    for (position, &(number, line)) in lines.iter().enumerate() {
        let words = line.split(|part: char| part.is_whitespace() || matches!(part, ',' | ';' | '"'));
        let words: Vec<String> = words.filter(|word| !word.is_empty()).map(str::to_lowercase).collect();
        if words.iter().filter_map(|word| respell(word)).count() > 1
            || line.starts_with(|first: char| first.is_ascii_digit() || "+-−.".contains(first))
        {
            return Ok(&lines[position..]);
        }
        let has_cells = line.split([',', ';', '\t']).filter(|cell| !cell.trim().is_empty()).count() >= 6;
        let is_header = words.len() >= 6 && (has_cells || words.iter().filter(|word| word.len() <= 3).count() >= 5);
        if is_header && words[..6] != ["a", "b", "c", "d", "e", "f"] {
            return Err(ImportError::Header { line: number });
        }
    }
    Ok(lines)
}

/// The entries `name { … }`. Like Fractint, this passes over prose between them and entries called `comment`.
fn read_entries(lines: &[Line]) -> Result<Vec<Entry>, ImportError> {
    let mut entries = Vec::new();
    let mut open: Option<(Line, Vec<Line>)> = None;
    let mut header = "";
    let mut stray = None;
    for &(number, line) in lines {
        for part in line.split_inclusive(['{', '}']) {
            let text = part.trim_end_matches(['{', '}']).trim();
            if part.ends_with('{') {
                entries.extend(open.take().and_then(|(header, _)| entry(header, None)));
                open = Some(((number, if text.is_empty() { header } else { text }), Vec::new()));
                header = "";
            } else if let Some((header, body)) = &mut open {
                body.push((number, text));
                if part.ends_with('}') {
                    entries.extend(entry(*header, Some(body)));
                    open = None;
                }
            } else {
                header = text;
                if read_numbers((number, text)).is_ok_and(|numbers| numbers.len() >= 6) {
                    stray.get_or_insert(number);
                }
            }
        }
    }
    entries.extend(open.and_then(|(header, _)| entry(header, None)));
    match stray {
        Some(line) if !entries.is_empty() => Err(ImportError::Stray { line }),
        _ => Ok(entries),
    }
}

/// The entry with this header, unless it is a comment. It has no `body` if it was never closed.
fn entry((line, header): Line, body: Option<&[Line]>) -> Option<Entry> {
    let (name, is_marked) = without_mark(header);
    let name = printable(name.trim());
    let maps = match body.map(|body| read_body(line, body, is_marked)) {
        None => Err(ImportError::Unclosed { line, name: name.clone() }),
        Some(Ok(maps)) if maps.is_empty() => Err(ImportError::EmptyEntry { line, name: name.clone() }),
        Some(maps) => maps,
    };
    let is_comment = maps.is_err() && (name.is_empty() || first_word(&name).eq_ignore_ascii_case("comment"));
    (!is_comment).then(|| Entry { name: if name.is_empty() { "unnamed".to_owned() } else { name }, maps })
}

/// The name by which Fractint knows an entry.
pub(super) fn first_word(name: &str) -> &str {
    name.split_whitespace().next().unwrap_or_default()
}

/// The name in a header, and whether `(3D)` stands anywhere in it.
fn without_mark(header: &str) -> (&str, bool) {
    let mark = header.match_indices('(').find_map(|(start, _)| {
        let rest = header[start + 1..].trim_start();
        let (word, after) = rest.split_at_checked(2)?;
        let after = after.trim_start().strip_prefix(')')?;
        let is_3d = word.eq_ignore_ascii_case("3d");
        (is_3d || word.eq_ignore_ascii_case("2d")).then_some((if start == 0 { after } else { &header[..start] }, is_3d))
    });
    mark.unwrap_or((header, false))
}

/// The maps of an entry that opens on line `opening`. Fractint passes over the rest of that line, but people also start
/// their maps there.
fn read_body(opening: usize, body: &[Line], is_marked: bool) -> Result<Vec<Map>, ImportError> {
    /// A line with so many numbers is a map, even if it is damaged.
    const TELLING_NUMBERS: usize = 4;
    let (rest, below) = match body {
        [(line, rest), below @ ..] if *line == opening => (*rest, below),
        _ => ("", body),
    };
    let frame = if is_marked || without_mark(rest).1 { Frame::SpaceEntry } else { Frame::Entry };
    let numbers = rest.split([' ', '\t', ',', ';']).filter_map(respell).count();
    match read_maps(body, frame) {
        Err(_) if numbers < TELLING_NUMBERS && !rest.is_empty() && !below.is_empty() => read_maps(below, frame),
        maps => maps,
    }
}

/// The maps that Fractint would use: it never picks one whose probability is negative.
fn read_maps(lines: &[Line], frame: Frame) -> Result<Vec<Map>, ImportError> {
    let rows = lines.iter().map(|&line| Ok((line.0, read_numbers(line)?)));
    let mut rows: Vec<(usize, Vec<String>)> = rows.collect::<Result<_, _>>()?;
    rows.retain(|(_, numbers)| !numbers.is_empty());
    let is_3d = frame == Frame::SpaceEntry || rows.iter().all(|(_, numbers)| matches!(numbers.len(), 12 | 13));
    let (dimension, needed) = if is_3d { (3, 12) } else { (2, 6) };
    let mut lengths: Vec<usize> = rows.iter().map(|(_, numbers)| numbers.len()).collect();
    if let Some(misfit) = lengths.iter().position(|&length| length != needed && length != needed + 1) {
        let fault = ImportError::Count { line: rows[misfit].0, count: lengths[misfit], dimension, needed };
        lengths = map_lengths(&lengths, needed, frame).ok_or(fault)?;
    }
    let mut stream = rows.into_iter().flat_map(|(_, numbers)| numbers);
    let maps = lengths.into_iter().map(|length| Map {
        coefficients: stream.by_ref().take(needed).collect(),
        probability: if length > needed { stream.next() } else { None },
    });
    Ok(maps.filter(|map| !map.probability.as_ref().is_some_and(|text| text.starts_with('-'))).collect())
}

/// How many numbers each map has, where lines of these lengths do not hold one map each.
fn map_lengths(lines: &[usize], needed: usize, frame: Frame) -> Option<Vec<usize>> {
    let total: usize = lines.iter().sum();
    let ends_with_lines = |length: usize| {
        let add_line = |filled: usize, line: &usize| (filled + line <= length).then_some((filled + line) % length);
        lines.iter().try_fold(0, add_line) == Some(0)
    };
    // Fractint reads an entry as a stream of numbers. Bare rows that break anywhere more likely have a cell astray.
    let is_stream = frame != Frame::Bare && total.is_multiple_of(needed + 1);
    let length = [needed + 1, needed].into_iter().find(|&length| is_stream || ends_with_lines(length))?;
    Some(vec![length; total / length])
}

fn read_numbers((line, text): Line) -> Result<Vec<String>, ImportError> {
    let cells = cells(text);
    let filled = cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1);
    // Passing over an empty cell would move the numbers after it to the wrong coefficients.
    if cells[..filled].iter().any(String::is_empty) {
        return Err(ImportError::Gap { line });
    }
    let number = |word| respell(word).ok_or_else(|| ImportError::NotANumber { line, text: printable(word) });
    cells.iter().flat_map(|cell| cell.split_whitespace()).map(number).collect()
}

/// The parts of a line between its separators, with points for decimal commas.
fn cells(text: &str) -> Vec<String> {
    let with_point = |cell: &str| cell.trim().replace(',', ".");
    if text.contains(';') {
        return text.split(';').map(with_point).collect();
    }
    // Commas separate numbers, unless blanks alone already give a whole map: then they are decimal commas.
    let words: Vec<&str> = text.split_whitespace().collect();
    if matches!(words.len(), 6 | 7 | 12 | 13)
        && words.iter().all(|word| !word.contains('.') && !word.ends_with(',') && word.matches(',').count() <= 1)
    {
        return vec![with_point(text)];
    }
    if let Some(row) = text.strip_prefix('"').and_then(|row| row.strip_suffix('"')).filter(|row| !row.contains('"')) {
        return cells(row);
    }
    let mut is_quoted = false;
    let is_separator = |part: char| {
        is_quoted ^= part == '"';
        part == ',' && !is_quoted
    };
    // "1,250" could be either of two numbers, so it keeps its comma and is refused.
    let may_be_grouped = |cell: &str| {
        cell.trim_matches([' ', '"', '-']).split_once(',').is_some_and(|(whole, rest)| whole != "0" && rest.len() == 3)
    };
    text.split(is_separator)
        .map(|cell| if may_be_grouped(cell) || cell.contains('.') { cell.trim().to_owned() } else { with_point(cell) })
        .collect()
}

/// A decimal or a fraction in frac's spelling, with the same value: `-.50` becomes `-0.5`.
pub(super) fn respell(word: &str) -> Option<String> {
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let word = word.trim_matches('"').replace(['−', '–'], "-");
    let (sign, magnitude) = match word.strip_prefix('-') {
        Some(magnitude) => ("-", magnitude),
        None => ("", word.strip_prefix('+').unwrap_or(&word)),
    };
    if let Some((above, below)) = magnitude.split_once('/') {
        let (above, below) = (above.parse::<u64>().ok()?, below.parse::<std::num::NonZeroU64>().ok()?);
        return Some(if above == 0 { "0".to_owned() } else { format!("{sign}{above}/{below}") });
    }
    let (mantissa, exponent) = magnitude.split_once(['e', 'E', 'd', 'D']).unwrap_or((magnitude, "0"));
    let exponent: i16 = exponent.parse().ok()?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    if whole.len() + fraction.len() == 0 || !is_digits(whole) || !is_digits(fraction) {
        return None;
    }
    let digits = match (whole.trim_start_matches('0'), fraction.trim_end_matches('0')) {
        ("", "") => return Some("0".to_owned()),
        ("", fraction) => format!("0.{fraction}"),
        (whole, "") => whole.to_owned(),
        (whole, fraction) => format!("{whole}.{fraction}"),
    };
    Some(if exponent == 0 { format!("{sign}{digits}") } else { format!("{sign}{digits}e{exponent}") })
}

/// Text from the file, made fit for a message or a comment.
fn printable(text: &str) -> String {
    crate::base::diagnostic::printable(&text.chars().take(60).collect::<String>()).trim_end().to_owned()
}
