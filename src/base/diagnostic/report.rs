//! Diagnostics as text, through ariadne.
//!
//! Ariadne never sees a script. It gets an excerpt for each line that a label points into, which is cut to a readable
//! length and cleared of control characters.

use std::fmt;
use std::ops::Range;

use ariadne::{Color, Config, Report, ReportKind};

use super::{Diagnostic, FileId, Label, Severity, Sources, printable};

/// The most bytes of a line that are shown.
const EXCERPT_BYTES: usize = 200;
/// The most characters of a message.
const MESSAGE_LENGTH: usize = 2000;
/// The most calls of a chain that are shown.
const CALLS: usize = 6;
/// Past this line, only the heading of an excerpt has its true number.
const NUMBERED_LINES: usize = 999_998;

/// One diagnostic, with its lines of source.
pub(crate) fn to_text(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let (kind, tint) = match diagnostic.severity {
        Severity::Error => (ReportKind::Error, Color::Red),
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
        Severity::Note if color => (ReportKind::Custom("Note", Color::Cyan), Color::Cyan),
        Severity::Note => (ReportKind::Advice, Color::Cyan),
    };
    let mut calls: Vec<&Label> = diagnostic.calls.iter().collect();
    let hidden = calls.len().saturating_sub(CALLS);
    calls.drain(calls.len().min(CALLS - 1)..calls.len().min(CALLS - 1) + hidden);

    let mut excerpts = Excerpts { sources, lines: Vec::new() };
    let labels: Vec<_> = diagnostic.labels.iter().chain(calls).map(|label| excerpts.place(label)).collect();
    let first = labels.first().map_or((0, 0..0), |(place, _)| place.clone());
    let mut report = Report::build(kind, first)
        .with_config(Config::new().with_color(color))
        .with_message(clean(&diagnostic.message));
    for (index, (place, text)) in labels.into_iter().enumerate() {
        let label = ariadne::Label::new(place).with_message(text);
        report.add_label(if color { label.with_color(if index == 0 { tint } else { Color::Blue }) } else { label });
    }
    let mut help: Vec<String> = diagnostic.help.iter().map(|help| clean(help)).collect();
    if hidden > 0 {
        report.add_note(format!("{hidden} more calls lie between the last two"));
    }
    if !diagnostic.labels.is_empty() {
        report.with_helps(help.drain(..));
    }
    let mut bytes = Vec::new();
    _ = report.finish().write(excerpts, &mut bytes);
    // Ariadne leaves out the help of a report that points at no source.
    let text = String::from_utf8_lossy(&bytes);
    let text = text.strip_prefix("Advice").map_or_else(|| text.to_string(), |rest| format!("Note{rest}"));
    text.lines()
        .map(|line| format!("{}\n", line.trim_end()))
        .chain(help.iter().map(|help| format!("  Help: {help}\n")))
        .collect()
}

fn clean(text: &str) -> String {
    let cut = text.char_indices().nth(MESSAGE_LENGTH).map(|(end, _)| format!("{}…", &text[..end]));
    printable(cut.as_deref().unwrap_or(text))
}

struct Excerpts<'a> {
    sources: &'a Sources,
    lines: Vec<Excerpt>,
}

struct Excerpt {
    file: FileId,
    bytes: Range<usize>,
    /// The characters before those bytes: empty lines, and an ellipsis if the line's start is cut off.
    lead: usize,
    is_cut: bool,
    source: ariadne::Source,
}

impl Excerpts<'_> {
    /// The excerpt and its characters that a label points at, and the label's text.
    fn place(&mut self, label: &Label) -> ((usize, Range<usize>), String) {
        let (file, start) = (label.span.file, label.span.start());
        let source = self.sources.get(file);
        let (line, column) = source.line_and_column(start);
        let known = self.lines.iter().position(|excerpt| excerpt.file == file && excerpt.bytes.contains(&start));
        let index = known.unwrap_or_else(|| {
            let whole = source.line_around(start);
            let boundary =
                |offset: usize| (0..=offset).rfind(|&offset| source.text.is_char_boundary(offset)).unwrap_or(0);
            let from = if start - whole.start > EXCERPT_BYTES * 3 / 4 && whole.len() > EXCERPT_BYTES {
                boundary(start - EXCERPT_BYTES / 4)
            } else {
                whole.start
            };
            let to = boundary(whole.end.min(from + EXCERPT_BYTES));
            let mark = |is_cut| if is_cut { "…" } else { "" };
            let shown = source.text[from..to].trim_start_matches('\u{feff}');
            let text = format!("{}{}{} ", mark(from > whole.start), printable(shown), mark(to < whole.end));
            // Ariadne numbers the margin by counting lines, whatever the offset.
            let above = (line - 1).min(NUMBERED_LINES);
            let source = ariadne::Source::from("\n".repeat(above) + &text).with_display_line_offset(line - 1 - above);
            self.lines.push(Excerpt {
                file,
                bytes: (to - shown.len()).min(start)..to,
                lead: above + usize::from(from > whole.start),
                is_cut: from > whole.start,
                source,
            });
            self.lines.len() - 1
        });
        let Excerpt { bytes, lead, is_cut, .. } = &self.lines[index];
        let character = |offset: usize| lead + source.text[bytes.start..offset.min(bytes.end)].chars().count();
        let text = if *is_cut { format!("{} (column {column})", label.text) } else { label.text.clone() };
        ((index, character(start)..character(label.span.end())), clean(&text))
    }
}

impl ariadne::Cache<usize> for Excerpts<'_> {
    type Storage = String;

    fn fetch(&mut self, index: &usize) -> Result<&ariadne::Source, impl fmt::Debug> {
        self.lines.get(*index).map(|excerpt| &excerpt.source).ok_or("no such excerpt")
    }

    fn display<'a>(&self, index: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.lines.get(*index).map(|excerpt| clean(&self.sources.get(excerpt.file).name))
    }
}
