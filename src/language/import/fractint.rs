//! The reader of Fractint's `.ifs` libraries, as people really save them.

use super::ImportError;
use super::text::{decode, is_hash_comment};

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

/// Part of a line, with the line's number.
type Line<'a> = (usize, &'a str);

impl Library {
    /// Reads a file. One without a header is a single entry, called `default_name`.
    pub fn read(bytes: &[u8], default_name: &str) -> Result<Self, ImportError> {
        let text = decode(bytes).ok_or(ImportError::Binary)?.replace("\r\n", "\n").replace('\r', "\n");
        let uncommented = text.lines().map(uncommented);
        let lines: Vec<Line> = (1..).zip(uncommented).filter(|(_, line)| !is_remark(line)).collect();
        let mut entries = read_entries(&lines)?;
        if !lines.iter().any(|(_, line)| line.contains('{')) {
            let maps = read_maps(below_titles(&lines)?, false)?;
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

/// A line up to its `;`, unless it is a spreadsheet's row with `;` between the numbers.
fn uncommented(line: &str) -> &str {
    let cells = || line.trim_end().trim_end_matches(';').split(';').map(str::trim);
    let numbers = cells().filter(|cell| respell(&cell.replace(',', ".")).is_some()).count();
    let is_header = cells().count() >= 6 && line.starts_with(char::is_alphabetic) && !line.contains('{');
    let is_row = (numbers >= 5 || is_header) && cells().all(|cell| !cell.contains(char::is_whitespace));
    if is_row { line.trim() } else { line.split(';').next().unwrap_or_default().trim() }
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
    let (name, is_3d) = match header.rsplit_once('(') {
        Some((name, mark)) if mark.replace(' ', "").eq_ignore_ascii_case("3d)") => (name, true),
        Some((name, mark)) if mark.replace(' ', "").eq_ignore_ascii_case("2d)") => (name, false),
        _ => (header, false),
    };
    let name = printable(name.trim());
    let maps = match body.map(|body| read_maps(body, is_3d)) {
        None => Err(ImportError::Unclosed { line, name: name.clone() }),
        Some(Ok(maps)) if maps.is_empty() => Err(ImportError::EmptyEntry { line, name: name.clone() }),
        Some(maps) => maps,
    };
    let is_comment = maps.is_err() && (name.is_empty() || name.eq_ignore_ascii_case("comment"));
    (!is_comment).then(|| Entry { name: if name.is_empty() { "unnamed".to_owned() } else { name }, maps })
}

fn read_maps(lines: &[Line], is_3d: bool) -> Result<Vec<Map>, ImportError> {
    let rows = lines.iter().map(|&line| Ok((line.0, read_numbers(line)?)));
    let mut rows: Vec<(usize, Vec<String>)> = rows.collect::<Result<_, _>>()?;
    rows.retain(|(_, numbers)| !numbers.is_empty());
    let is_3d = is_3d || rows.iter().all(|(_, numbers)| matches!(numbers.len(), 12 | 13));
    let (dimension, needed) = if is_3d { (3, 12) } else { (2, 6) };
    let map = |numbers: &[String]| Map {
        coefficients: numbers[..needed].to_vec(),
        probability: numbers.get(needed).cloned(),
    };
    let Some((line, misfit)) = rows.iter().find(|(_, numbers)| !(needed..=needed + 1).contains(&numbers.len())) else {
        return Ok(rows.iter().map(|(_, numbers)| map(numbers)).collect());
    };
    // Fractint ignores line ends, so a map may be wrapped, or share its line. A line that holds the end of one map
    // and the start of the next more likely has a number missing or to spare.
    let mut filled = 0;
    let is_aligned = rows.iter().all(|(_, numbers)| {
        let fits = filled + numbers.len() <= needed + 1 || (filled == 0 && numbers.len() % (needed + 1) == 0);
        filled = (filled + numbers.len()) % (needed + 1);
        fits
    });
    if !is_aligned || filled != 0 {
        return Err(ImportError::Count { line: *line, count: misfit.len(), dimension, needed });
    }
    let stream: Vec<String> = rows.into_iter().flat_map(|(_, numbers)| numbers).collect();
    Ok(stream.chunks(needed + 1).map(map).collect())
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
fn respell(word: &str) -> Option<String> {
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
