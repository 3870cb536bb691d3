//! Which numbers from files a picture rests on, and which strings are paths. An output carries the former alone.
//!
//! Each statement gathers the [`Needs`] of the tables that it reads and of the names that it looks up. A definition
//! keeps them for those who look it up in turn, and `show` and `view` add them to the picture's.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Value;
use crate::base::diagnostic::{FileId, Span};
use crate::syntax::tokens::{TokenKind, tokens};

const SEPARATORS: [char; 2] = ['/', '\\'];

/// What a script asks of a file.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Request {
    /// The identity of the used script that asks, or nothing for the main one.
    pub asker: PathBuf,
    /// As it is written.
    pub path: String,
    /// How the file is read: as a script, as a palette, or for certain columns. Pictures store this text.
    pub part: String,
}

/// The answer to a [`Request`].
#[derive(Clone)]
pub(crate) enum Content {
    Script {
        identity: PathBuf,
        text: Arc<str>,
    },
    /// A list of rows of exact numbers.
    Numbers(Value),
}

pub(crate) type Needs = BTreeSet<Arc<Request>>;
pub(crate) type Answers = BTreeMap<Arc<Request>, Content>;

#[derive(Clone, Default)]
pub(crate) struct Provenance {
    pub answers: Answers,
    pub layers: Needs,
    pub view: Needs,
    /// The strings that are drawn as text or name a column. They are no paths, whatever they look like.
    pub verbatim: BTreeSet<String>,
    /// What a picture carries, if that stands in for all files.
    pub carried: Option<Arc<Answers>>,
    /// Whether a script has asked for numbers that the picture does not carry.
    pub(super) has_gap: bool,
    /// A `show` that was skipped for that reason.
    pub lost_layer: Option<Span>,
    /// The identity of each used script.
    pub(super) scripts: FxHashMap<FileId, PathBuf>,
}

impl Provenance {
    /// Every script that was used, and the numbers that the picture rests on.
    pub fn needed(&self) -> impl Iterator<Item = (&Arc<Request>, &Content)> {
        self.answers.iter().filter(|(request, content)| {
            matches!(content, Content::Script { .. }) || self.layers.contains(*request) || self.view.contains(*request)
        })
    }

    pub fn keep_verbatim(&mut self, string: &str) {
        if string.contains(SEPARATORS) {
            self.verbatim.insert(string.to_owned());
        }
    }

    /// Source without its comments, and with each string that names a folder replaced through `rename`.
    pub fn without_folders(&self, source: &str, mut rename: impl FnMut(&str) -> String) -> String {
        let (mut text, mut done, mut before) = (String::new(), 0, ["", ""]);
        for token in tokens(source) {
            let (gap, string) = (&source[done..token.start], token.text.trim_matches('"'));
            let takes_path = matches!(before, [_, "use"] | ["points", "("] | ["palette", "="]);
            match token.kind {
                TokenKind::Comment => {}
                TokenKind::String if self.names_folder(string, takes_path) => {
                    text.extend([gap, "\"", &rename(string), "\""]);
                }
                _ => text.extend([gap, token.text]),
            }
            if !matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd) {
                before = [before[1], token.text];
            }
            done = token.end();
        }
        text
    }

    /// A path that was never opened, as in a function that is not called, is known by its place or by its look.
    fn names_folder(&self, string: &str, takes_path: bool) -> bool {
        let is_read = || self.answers.keys().any(|request| request.path == string);
        string.contains(SEPARATORS)
            && (takes_path || string.split_whitespace().any(looks_like_path) || is_read())
            && !self.verbatim.iter().any(|kept| kept.contains(string))
    }
}

/// True of `data/a.csv`, `~/data`, `C:\data` and `data/2024/`, but not of `m/s` or `1/2.5`.
fn looks_like_path(word: &str) -> bool {
    let Some((first, _)) = word.split_once(SEPARATORS).filter(|_| word.contains(char::is_alphabetic)) else {
        return false;
    };
    let is_rooted = matches!(first, "" | "~" | "." | "..") || first.ends_with(':');
    is_rooted || word.ends_with(SEPARATORS) || has_extension(word)
}

fn has_extension(path: &str) -> bool {
    let name = path.rsplit(SEPARATORS).next().unwrap_or(path);
    name.rsplit_once('.').is_some_and(|(_, extension)| extension.starts_with(char::is_alphabetic))
}

/// The last part of a path, unless that may be a folder's name too.
pub(crate) fn file_name(path: &str) -> &str {
    path.rsplit(SEPARATORS).next().filter(|name| has_extension(name)).unwrap_or("file")
}
