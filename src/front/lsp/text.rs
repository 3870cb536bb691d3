//! The protocol's positions, which count UTF-16 units in lines, and its URIs.

use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde_json::{Value as Json, json};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A text, with the byte at which each line starts.
pub(super) struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        Self { text, starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect() }
    }

    /// A position past the end of its line or of the text means that end.
    pub fn offset(&self, position: &Json) -> Option<usize> {
        let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(&start) = self.starts.get(usize::try_from(line).ok()?) else { return Some(self.text.len()) };
        let is_past = |letter: char| match units.checked_sub(letter.len_utf16() as u64) {
            Some(left) if !matches!(letter, '\n' | '\r') => {
                units = left;
                false
            }
            _ => true,
        };
        Some(self.text[start..].find(is_past).map_or(self.text.len(), |length| start + length))
    }

    pub fn bytes(&self, range: &Json) -> Option<Range<usize>> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(start.min(end)..start.max(end))
    }

    pub fn range(&self, bytes: &Range<usize>) -> Json {
        json!({ "start": self.position(bytes.start), "end": self.position(bytes.end) })
    }

    fn position(&self, offset: usize) -> Json {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        json!({ "line": line, "character": units(self.text.get(self.starts[line]..offset).unwrap_or_default()) })
    }
}

pub(super) fn units(text: &str) -> usize {
    text.encode_utf16().count()
}

/// Makes one change of `didChange`.
pub(super) fn apply(text: &mut String, change: &Json) -> Option<()> {
    let bytes = if change["range"].is_null() { 0..text.len() } else { Lines::new(text).bytes(&change["range"])? };
    text.replace_range(bytes, change["text"].as_str()?);
    Some(())
}

/// The file that a URI names, unless it is of another kind, as that of a text which was never saved is.
pub(super) fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.strip_prefix("file:")?).decode_utf8().ok()?;
    let path = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).filter(|path| path.starts_with('/'));
    let path = path.unwrap_or(&rest);
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    Some(path[usize::from(has_drive)..].into())
}

pub(super) fn uri_of(path: &Path) -> String {
    let mut parts = Vec::new();
    for component in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        match component {
            Component::Normal(name) => parts.push(utf8_percent_encode(&name.to_string_lossy(), ESCAPED).to_string()),
            Component::Prefix(drive) => parts.push(drive.as_os_str().to_string_lossy().replace('\\', "/")),
            Component::ParentDir => _ = parts.pop(),
            Component::RootDir | Component::CurDir => {}
        }
    }
    let path = parts.join("/");
    if path.starts_with("//") { format!("file:{path}") } else { format!("file:///{path}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_count_utf16_units_in_lines_that_end_in_any_way() {
        let text = "a\r\n𝔸é b\rc\n";
        let lines = Lines::new(text);
        let at = |line, character| json!({ "line": line, "character": character });
        for (letter, position) in [('a', at(0, 0)), ('é', at(1, 2)), ('b', at(1, 4)), ('c', at(2, 0))] {
            assert_eq!(lines.offset(&position), text.find(letter));
            assert_eq!(lines.position(text.find(letter).unwrap()), position);
        }
        assert_eq!([at(0, 9), at(1, 1), at(9, 0)].map(|position| lines.offset(&position).unwrap()), [1, 3, text.len()]);
    }

    #[test]
    #[cfg(unix)]
    fn paths_and_uris_are_escaped_both_ways() {
        assert_eq!(uri_of(Path::new("/a b/c/../é#.frac")), "file:///a%20b/%C3%A9%23.frac");
        for uri in ["file:///a%20b/%C3%A9%23.frac", "file:/a b/é%23.frac", "file://localhost/a%20b/é%23.frac"] {
            assert_eq!(path_of(uri).unwrap(), Path::new("/a b/é#.frac"));
        }
        assert_eq!(path_of("untitled:Untitled-1"), None);
    }
}
