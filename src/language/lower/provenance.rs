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
use crate::syntax::tokens::{Token, TokenKind, tokens};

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

    /// Source as it is written, but with each string that names a folder replaced through `rename`, and with no folder
    /// in its comments.
    pub fn without_folders(&self, source: &str, mut rename: impl FnMut(&str) -> String) -> String {
        let (mut text, mut done, mut private) = (String::new(), 0, None);
        for (token, is_path) in self.marked_paths(source) {
            text += &source[done..token.start];
            match token.kind {
                TokenKind::Comment => {
                    let folders = private.get_or_insert_with(|| self.private_folders(source));
                    text += &comment_without_folders(token.text, folders);
                }
                _ if is_path => text.extend(["\"", &rename(token.text.trim_matches('"')), "\""]),
                _ => text += token.text,
            }
            done = token.end();
        }
        text + &source[done..]
    }

    /// The tokens, each with whether it is a string that names a folder.
    fn marked_paths<'a>(&self, source: &'a str) -> impl Iterator<Item = (Token<'a>, bool)> {
        let mut before = ["", ""];
        tokens(source).map(move |token| {
            let takes_path = matches!(before, [_, "use"] | ["points", "("] | ["palette", "="]);
            if !matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd) {
                before = [before[1], token.text];
            }
            let is_path =
                token.kind == TokenKind::String && self.names_folder(token.text.trim_matches('"'), takes_path);
            (token, is_path)
        })
    }

    /// The folders in the paths of `source` and of all that was read. One that the code has as a word, as in
    /// `let data = points("data/a.csv")`, is no secret.
    fn private_folders<'a>(&'a self, source: &'a str) -> BTreeSet<&'a str> {
        let written =
            self.marked_paths(source).filter(|(_, is_path)| *is_path).map(|(token, _)| token.text.trim_matches('"'));
        let paths = written.chain(self.answers.keys().map(|request| request.path.as_str()));
        let mut folders: BTreeSet<&str> = paths.flat_map(|path| path.rsplit(SEPARATORS).skip(1)).collect();
        folders.retain(|folder| folder.contains(char::is_alphanumeric));
        tokens(source).for_each(|token| _ = folders.remove(token.text));
        folders
    }

    /// A path that was never opened, as in a function that is not called, is known by its place or by its look.
    fn names_folder(&self, string: &str, takes_path: bool) -> bool {
        let is_read = || self.answers.keys().any(|request| request.path == string);
        string.contains(SEPARATORS)
            && (takes_path || string.split_whitespace().any(looks_like_path) || is_read())
            && !self.verbatim.iter().any(|kept| kept.contains(string))
    }
}

/// A comment in which each path is cut down to its file's name, and each other mention of the `folders` is left out.
fn comment_without_folders(comment: &str, folders: &BTreeSet<&str>) -> String {
    let comment = folders.iter().rev().fold(comment.to_owned(), |comment, folder| without_word(&comment, folder));
    // Within quotes, a path may hold spaces.
    let unquoted = |(index, part): (usize, &'_ str)| {
        if index % 2 == 1 && is_path_in_prose(part) {
            return file_name(part).to_owned();
        }
        let words = part.split_inclusive(|mark: char| mark.is_whitespace() || "#`([<=,;".contains(mark));
        words.map(word_without_folders).collect()
    };
    comment.split('"').enumerate().map(unquoted).collect::<Vec<_>>().join("\"")
}

/// The text with `…` for each mention of a word, in any letter case.
fn without_word(text: &str, word: &str) -> String {
    let (mut kept, mut done) = (String::new(), 0);
    for (start, _) in text.to_ascii_lowercase().match_indices(&word.to_ascii_lowercase()) {
        let end = start + word.len();
        if !text[..start].ends_with(char::is_alphanumeric) && !text[end..].starts_with(char::is_alphanumeric) {
            kept.extend([&text[done..start], "…"]);
            done = end;
        }
    }
    kept + &text[done..]
}

/// A word of prose, with the punctuation around it.
fn word_without_folders(word: &str) -> String {
    let path = word
        .trim_start_matches('\'')
        .trim_end_matches(|mark: char| !mark.is_alphanumeric() && !SEPARATORS.contains(&mark));
    if is_path_in_prose(path) { word.replacen(path, file_name(path), 1) } else { word.to_owned() }
}

/// Prose also has addresses on the web, and formulas such as `x^2/ 3` and `\alpha`.
fn is_path_in_prose(text: &str) -> bool {
    let is_address = text.starts_with("http://") || text.starts_with("https://");
    let is_lone_word = text.strip_prefix(SEPARATORS).is_some_and(|rest| !rest.contains(SEPARATORS));
    let is_formula = !has_extension(text) && (is_lone_word || text.contains(['^', '*', '+', ')', '{']));
    looks_like_path(text) && !is_address && !is_formula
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
