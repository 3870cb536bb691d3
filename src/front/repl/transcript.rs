//! The statements that have run, and the script that replays them.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::base::diagnostic::FileId;
use crate::base::host::resolve;
use crate::language::interpreter::Script;
use crate::syntax::ast::StatementKind;
use crate::syntax::tokens::{TokenKind, tokens};
use crate::syntax::{format, parse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// An expression that was printed.
    Value,
    /// An expression that was drawn.
    Shape,
    Show,
    View,
    /// Any other statement, or only comments.
    Other,
}

/// One statement.
pub(super) struct Entry {
    pub kind: Kind,
    /// The comments and blank lines above it.
    above: String,
    code: String,
    /// The comment at the end of its line.
    remark: String,
    /// What the paths in it are relative to.
    folder: PathBuf,
}

#[derive(Clone, Default)]
pub(super) struct Transcript(Vec<Arc<Entry>>);

/// What a replay is to show, and where it will be.
pub(super) struct Replay<'a> {
    /// Whether the last shape that was typed by itself takes the place of the `show`s.
    pub shows_sketch: bool,
    /// A last `view` statement.
    pub view: Option<String>,
    /// The folder that paths are to be relative to.
    pub folder: &'a Path,
    /// The files that were read. A string that names one of them is a path.
    pub files: &'a [PathBuf],
}

impl Transcript {
    /// The entries of a script that has run. Every expression is a [`Kind::Value`] at first.
    pub fn entries(script: &Script) -> Vec<Entry> {
        let text = script.text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        let folder = script.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let entry = |kind, above: &str, code: &str, remark: &str| {
            let comments = tokens(above).filter(|token| matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd));
            let above = comments.map(|token| token.text).collect();
            Entry { kind, above, code: code.into(), remark: remark.into(), folder: folder.into() }
        };
        let (mut entries, mut done) = (Vec::new(), 0);
        for statement in parse(FileId::default(), &text).statements {
            let kind = match statement.kind {
                StatementKind::Expression(_) => Kind::Value,
                StatementKind::Show { .. } => Kind::Show,
                StatementKind::View(_) => Kind::View,
                _ => Kind::Other,
            };
            let (span, after) = (statement.span, &text[statement.span.end()..]);
            let mut rest_of_line = tokens(after).filter(|token| token.text != ";").peekable();
            let remark = rest_of_line.next_if(|token| token.kind == TokenKind::Comment);
            let last = rest_of_line.next_if(|token| token.kind == TokenKind::LineEnd).or(remark);
            let remark = remark.map_or("", |comment| comment.text);
            entries.push(entry(kind, &text[done..span.start()], &text[span.range()], remark));
            done = span.end() + last.map_or(0, |token| token.end());
        }
        if text[done..].contains('#') {
            entries.push(entry(Kind::Other, text[done..].trim_end(), "", ""));
        }
        entries
    }

    pub fn push(&mut self, entry: Entry) {
        self.0.push(Arc::new(entry));
    }

    pub fn remove(&mut self, kind: Kind) {
        self.0.retain(|entry| entry.kind != kind);
    }

    /// A script, in the standard layout, that defines and prints what the entries did.
    pub fn script(&self, replay: &Replay) -> String {
        let sketch = self.0.iter().rposition(|entry| entry.kind == Kind::Shape).filter(|_| replay.shows_sketch);
        let mut lines = Vec::from_iter(replay.view.clone());
        // From the end, so that each expression knows whether its `ans` is read.
        let mut is_ans_read = false;
        for (index, entry) in self.0.iter().enumerate().rev() {
            let (code, is_shown) = (entry.relocated(replay), sketch == Some(index));
            let statement = match entry.kind {
                Kind::Value if is_ans_read => format!("let ans = {code}\nprint ans"),
                Kind::Value => format!("print {code}"),
                Kind::Shape if is_shown && is_ans_read => format!("let ans = {code}\nshow ans"),
                Kind::Shape if is_shown => format!("show {code}"),
                Kind::Shape => format!("let ans = {code}"),
                Kind::Show if sketch.is_some() => continue,
                _ => code,
            };
            is_ans_read &= !matches!(entry.kind, Kind::Value | Kind::Shape);
            is_ans_read |= tokens(&entry.code).any(|token| token.text == "ans");
            lines.push(format!("{}{statement} {}", entry.above, entry.remark));
        }
        lines.reverse();
        let text = lines.join("\n");
        format(FileId::default(), &text).unwrap_or(text)
    }
}

impl Entry {
    /// The code, with its paths leading from the replay's folder.
    fn relocated(&self, replay: &Replay) -> String {
        let (mut code, mut done) = (String::new(), 0);
        for string in tokens(&self.code).filter(|token| token.kind == TokenKind::String) {
            let written = string.text.trim_matches('"').replace('\\', "/");
            let path = self.folder.join(&written);
            if Path::new(&written).is_relative() && replay.files.contains(&path) {
                code += &format!("{}\"{}\"", &self.code[done..string.start], route(replay.folder, &path));
                done = string.end();
            }
        }
        code + &self.code[done..]
    }
}

/// The relative path from a folder to a file, with `/` between its parts.
fn route(folder: &Path, file: &Path) -> String {
    let place = |folder: &Path| resolve(&Path::new(".").join(folder));
    let (from, to) = (place(folder), place(file.parent().unwrap_or(file)).join(file.file_name().unwrap_or_default()));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let up = from.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(to.components().skip(shared)).collect::<PathBuf>().to_string_lossy().replace('\\', "/")
}
