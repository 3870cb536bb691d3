//! From bytes to text, and what all kinds of file have in them.

use std::borrow::Cow;

use crate::base::diagnostic::Diagnostic;

/// What stands for the bytes that are not UTF-8.
pub(super) const LOST: char = char::REPLACEMENT_CHARACTER;
pub(super) const TEXT_HELP: &str = "save it as plain text in UTF-8; UTF-16 needs a byte order mark";

/// UTF-8, or UTF-16 after a byte order mark; and whether anything was [`LOST`]. The ASCII in a file of another encoding,
/// such as Windows-1252, comes through unharmed.
pub(crate) fn decode(bytes: &[u8]) -> (Cow<'_, str>, bool) {
    let (text, _, has_lost) = encoding_rs::UTF_8.decode(bytes);
    (text, has_lost)
}

/// The visible text of a data file, up to the Ctrl-Z with which DOS ended it. A binary file has none.
pub(super) fn visible(bytes: &[u8]) -> Option<Cow<'_, str>> {
    const INVISIBLE: [char; 2] = ['\u{feff}', '\u{200b}'];
    let mut text = decode(bytes).0;
    let end = text[..text.find('\x1a').unwrap_or(text.len())].trim_end_matches('\0').len();
    if end < text.len() || INVISIBLE.iter().any(|&mark| text.contains(mark)) {
        text = text[..end].replace(INVISIBLE, "").into();
    }
    (!text.contains('\0')).then_some(text)
}

/// The [`visible`] text of a file that must have some.
pub(super) fn required(bytes: &[u8]) -> Result<Cow<'_, str>, Diagnostic> {
    visible(bytes).ok_or_else(|| Diagnostic::error("this file is not text").help(TEXT_HELP))
}

/// The lines, whichever system ended them.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().flat_map(|line| line.split('\r'))
}

/// What to do about a part of a file that could not be read, if the encoding is the cause.
pub(super) fn encoding_help(part: &str) -> Option<&'static str> {
    part.contains(LOST).then_some("the file's encoding is not UTF-8, but perhaps Windows-1252: save it again as UTF-8")
}

/// Whether a cell is one such as `#DIV/0!`, which starts as comments do but stands for a number that was lost.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    let is_shouted = cell.ends_with(['!', '?']) && !cell.contains(|part: char| part.is_lowercase() || part == ' ');
    cell.starts_with('#') && is_shouted || cell.eq_ignore_ascii_case("#n/a")
}

/// Whether a line is a comment that starts with `#`.
pub(super) fn is_hash_comment(line: &str) -> bool {
    let first = line.split(|part: char| part.is_whitespace() || matches!(part, ',' | ';')).next();
    line.starts_with('#') && !first.is_some_and(is_spreadsheet_error)
}
