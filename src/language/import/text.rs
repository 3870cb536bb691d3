//! From bytes to text, in the encodings that people's files come in; and what all kinds of file have in them.

/// The text of a file in UTF-8, UTF-16 or Latin-1, up to the Ctrl-Z with which DOS ended it. A binary file has none.
pub(super) fn decode(bytes: &[u8]) -> Option<String> {
    let wide = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect::<Vec<_>>())
    };
    let mut text = match bytes {
        [0xff, 0xfe, rest @ ..] => wide(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => wide(rest, u16::from_be_bytes),
        [1..=127, 0, 1..=127, 0, ..] => wide(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, 1..=127, ..] => wide(bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes.to_vec()).unwrap_or_else(|_| bytes.iter().map(|&byte| char::from(byte)).collect()),
    };
    text.truncate(text.find('\x1a').unwrap_or(text.len()));
    text.retain(|character| !matches!(character, '\u{feff}' | '\u{200b}'));
    let text = text.trim_end_matches('\0');
    (!text.contains('\0')).then(|| text.to_owned())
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
