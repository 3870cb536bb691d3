//! The texts that spans point into.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// A text in [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FileId(u32);

impl FileId {
    /// Texts are numbered in the order in which they are added.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A range of bytes in one text. Both ends lie between characters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span {
    pub file: FileId,
    start: u32,
    end: u32,
}

impl Span {
    /// The limit on a source's size keeps offsets within 32 bits.
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn range(self) -> Range<usize> {
        self.start()..self.end()
    }

    /// From the start of this span to the end of a later one in the same text.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn contains(self, other: Span) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// One script, REPL line or command-line expression.
#[derive(Debug)]
pub(crate) struct Source {
    /// What messages call it.
    pub name: String,
    /// The file that it came from. Paths in the text are relative to that file's folder.
    pub path: Option<PathBuf>,
    pub text: String,
    /// Where each line end begins. An editor asks for thousands of places.
    line_ends: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: String, path: Option<PathBuf>, text: String) -> Self {
        Self { name, path, text, line_ends: OnceLock::new() }
    }

    /// The line and the column of a byte, both from 1. Columns count characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let ends = self.line_ends.get_or_init(|| {
            let ends = self.text.match_indices(['\n', '\r']).map(|(at, _)| at);
            ends.filter(|&at| !self.text[..=at].ends_with("\r\n")).collect()
        });
        let line_ends = ends.partition_point(|&end| end < offset);
        let line = &self.text[self.line_around(offset).start..offset];
        (line_ends + 1, line.trim_start_matches('\u{feff}').chars().count() + 1)
    }

    /// The line that holds a byte, without its line end.
    pub fn line_around(&self, offset: usize) -> Range<usize> {
        let start = self.text[..offset].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let end = self.text[offset..].find(['\n', '\r']).map_or(self.text.len(), |length| offset + length);
        start..end
    }
}

/// Every text read so far. Clones share the texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    sources: Vec<Arc<Source>>,
}

impl Sources {
    pub fn add(&mut self, source: Source) -> FileId {
        self.sources.push(Arc::new(source));
        FileId(self.sources.len() as u32 - 1)
    }

    pub fn get(&self, file: FileId) -> &Arc<Source> {
        &self.sources[file.0 as usize]
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Arc<Source>> {
        self.sources.iter()
    }

    pub fn text(&self, span: Span) -> &str {
        &self.get(span.file).text[span.range()]
    }

    /// The place where a span starts, as `name:line:column`.
    pub fn place(&self, span: Span) -> String {
        let source = self.get(span.file);
        let (line, column) = source.line_and_column(span.start());
        format!("{}:{line}:{column}", source.name)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_end_in_any_way_and_columns_count_characters() {
        let source = Source::new("a".into(), None, "\u{feff}a\r\nb\rc\nθ d".into());
        let place = |letter| source.line_and_column(source.text.find(letter).unwrap());
        assert_eq!(['a', 'b', 'c', 'd'].map(place), [(1, 1), (2, 1), (3, 1), (4, 3)]);
    }
}
