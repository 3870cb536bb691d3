//! What may be typed at the cursor: statements, names, parts, options, their values, and paths.

use std::ops::Range;
use std::path::PathBuf;

use super::help::kind_of_builtin;
use super::{Help, Kind, sketch};
use crate::base::host;
use crate::families::dynamics::Method;
use crate::language::lower::builtins::{self, Builtin};
use crate::language::lower::{Globals, LSYSTEM_KEYWORDS, SHOW_OPTIONS, TURTLE_ACTIONS, VIEW_OPTIONS, Value};
use crate::output::render::{Color, Palette, Style};
use crate::syntax::statement_around;
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind, open_brackets, tokens};

/// What may be typed in one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completions {
    /// What an item replaces: the word or the string at the cursor, as far as it is written.
    pub bytes: Range<usize>,
    /// The nearest come first: options, local names, the script's names, and then the built-ins.
    pub items: Vec<Completion>,
}

/// One thing that may be typed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Completion {
    /// What a list shows.
    pub label: String,
    /// What is typed: the label, and what must follow it.
    pub insert: String,
    /// What sort of thing it is.
    pub kind: Kind,
    /// What there is to say of it.
    pub help: Help,
}

/// Gives the folder on the disk for one that is typed, if the disk may be looked at.
type Locate<'a> = &'a dyn Fn(&str) -> Option<PathBuf>;

fn item(label: &str, ending: &str, kind: Kind, help: Help) -> Completion {
    Completion { label: label.to_owned(), insert: [label, ending].concat(), kind, help }
}

fn items<'a>(labels: impl IntoIterator<Item = &'a str>, ending: &str, kind: Kind) -> Vec<Completion> {
    labels.into_iter().map(|label| item(label, ending, kind, Help::default())).collect()
}

/// `globals` are the definitions before the statement at `offset`.
pub(crate) fn complete(text: &str, offset: usize, globals: &Globals, locate: Locate) -> Completions {
    let statement = statement_around(text, offset);
    let words = sketch::words(text, statement.clone());
    let current = tokens(text).take_while(|token| token.start < offset).last().filter(|token| offset <= token.end());
    let before = |start: usize| &words[..words.partition_point(|word| word.end() <= start)];
    let (bytes, mut items) = match current {
        Some(string)
            if string.text.starts_with('"') && (string.kind == TokenKind::Invalid || offset < string.end()) =>
        {
            let end = if string.kind == TokenKind::String { string.end() } else { offset };
            (string.start + 1..end, strings_after(before(string.start), &text[string.start + 1..offset], locate))
        }
        Some(Token {
            kind: TokenKind::Comment | TokenKind::Number | TokenKind::String | TokenKind::Invalid, ..
        })
        | Some(Token { kind: TokenKind::Close, .. }) => (offset..offset, Vec::new()),
        _ => {
            let typed = current.filter(|token| matches!(token.kind, TokenKind::Name | TokenKind::Reserved));
            let start = typed.map_or(offset, |typed| typed.start);
            let before = before(start);
            let starts_line = before.last().is_some_and(|last| text[last.end()..start].contains(['\n', '\r']));
            let mut locals = sketch::locals(&words);
            locals.retain(|local| local.start != start);
            // One input of the REPL may hold several statements, of which none has run.
            let earlier = sketch::words(text, 0..statement.start);
            let defined = earlier.windows(2).filter(|pair| is_defining(&pair[0]) && pair[1].kind == TokenKind::Name);
            locals.extend(defined.map(|pair| pair[1]).filter(|name| !globals.contains_key(name.text)));
            (start..offset, Cursor { before, starts_line, locals, globals }.words())
        }
    };
    let mut seen = rustc_hash::FxHashSet::default();
    items.retain(|item| seen.insert(item.insert.clone()));
    Completions { bytes, items }
}

fn is_defining(word: &Token) -> bool {
    STATEMENT_WORDS.contains(&word.text) && !matches!(word.text, "use" | "print" | "assert" | "view" | "show")
}

/// A place where a word may start.
struct Cursor<'w, 'a> {
    /// The statement so far.
    before: &'w [Token<'a>],
    starts_line: bool,
    locals: Vec<Token<'a>>,
    globals: &'w Globals,
}

impl Cursor<'_, '_> {
    fn words(&self) -> Vec<Completion> {
        let open = open_brackets(self.before);
        let statement: Vec<&str> = self.before.iter().map(|token| token.text).collect();
        let options = |names: &[&str]| items(names.iter().copied(), " = ", Kind::Option);
        let keywords = |words: &[&str]| items(words.iter().copied(), " ", Kind::Keyword);
        let is_in_block = matches!(open[..], [2]) && statement[2] == "{";
        let starts_entry =
            is_in_block && (matches!(statement[..], [.., "{" | ";"]) || self.starts_line && ends_operand(self.before));
        match statement[..] {
            [.., object, "."] => items(self.parts(object).iter().map(String::as_str), "", Kind::Part),
            ["view"] | ["view", .., ","] if open.is_empty() => options(&VIEW_OPTIONS),
            ["show", .., "with" | ","] if open.is_empty() => options(&SHOW_OPTIONS),
            [.., "with"] => options(&["weight"]),
            [] => {
                let statement = |word| item(word, " ", Kind::Keyword, Help::of_statement(word));
                STATEMENT_WORDS.map(statement).into_iter().chain(self.names()).collect()
            }
            // A new name is wanted.
            [_] if is_defining(&self.before[0]) => Vec::new(),
            [.., "for"] => Vec::new(),
            ["show", _, ..] if open.is_empty() && ends_operand(self.before) => keywords(&["with"]),
            ["lsystem", ..] if starts_entry => keywords(&LSYSTEM_KEYWORDS),
            ["lsystem", .., "="] if is_in_block => items(TURTLE_ACTIONS, "", Kind::Keyword),
            ["automaton", ..] if starts_entry => keywords(&["start", "final", "barycentric"]),
            ["bcifs", ..] if starts_entry => keywords(&["cell", "split", "bound", "require"]),
            ["lang", _, "over", block, "=", ..] => {
                let letters = items(self.parts(block).iter().map(String::as_str), "", Kind::Part);
                letters.into_iter().chain(keywords(&["any", "shuffle"])).chain(self.names()).collect()
            }
            _ => options(&self.named_arguments()).into_iter().chain(self.names()).collect(),
        }
    }

    fn parts(&self, owner: &str) -> Vec<String> {
        match self.globals.get(owner).and_then(|binding| binding.value.as_ref()) {
            Some(Value::Object(object)) => object.members(),
            _ => Vec::new(),
        }
    }

    fn named_arguments(&self) -> Vec<&'static str> {
        let call = sketch::open_calls(self.before).next().filter(|call| !self.globals.contains_key(call.name));
        let callee =
            call.filter(|call| matches!(call.arguments[..], [_, .., []])).and_then(|call| builtins::find(call.name));
        let mut names = callee.map(Builtin::named_arguments).unwrap_or_default();
        // One in capitals stands for any.
        names.retain(|name| !name.chars().all(char::is_uppercase));
        names
    }

    fn names(&self) -> Vec<Completion> {
        let mut own: Vec<_> = self.globals.iter().collect();
        own.sort_unstable_by_key(|(name, _)| *name);
        let own = own.into_iter().map(|(name, binding)| {
            item(name, "", Kind::of(binding.value.as_ref()), Help::of_value(name, binding.value.as_ref()))
        });
        let builtin = |builtin: &Builtin| item(builtin.name, "", kind_of_builtin(builtin), Help::of_builtin(builtin));
        let locals = items(self.locals.iter().map(|local| local.text), "", Kind::Variable);
        locals.into_iter().chain(own).chain(builtins::all().map(builtin)).collect()
    }
}

fn ends_operand(before: &[Token]) -> bool {
    use TokenKind::{Close, Name, Number, String};
    before.last().is_some_and(|last| matches!(last.kind, Name | Number | Close | String))
}

/// What may be in a string that has begun with `typed`.
fn strings_after(before: &[Token], typed: &str, locate: Locate) -> Vec<Completion> {
    let files = |is_wanted: &dyn Fn(&str) -> bool| {
        let file = |path: String| match path.ends_with('/') {
            true => Some(item(&path, "", Kind::Folder, Help::default())),
            false => is_wanted(&path).then(|| item(&path, "\"", Kind::File, Help::default())),
        };
        paths(typed, locate).into_iter().filter_map(file).collect::<Vec<_>>()
    };
    let list = open_brackets(before).pop().filter(|&open| before[open].text == "[");
    let context: Vec<&str> =
        before[..list.map_or(before.len(), |open| open + 1)].iter().map(|word| word.text).collect();
    match context[..] {
        [.., "color" | "background", "="] | [.., "palette", "=", "["] | [.., "color"] | [.., "color", "("] => {
            items(Color::names().chain(["none"]), "\"", Kind::Color)
        }
        [.., "style", "="] => items(Style::ALL.map(Style::name), "\"", Kind::Choice),
        [.., "method", "="] => items(Method::ALL.map(Method::name).into_iter().chain(["chaos"]), "\"", Kind::Choice),
        [.., "palette", "="] => {
            [items(Palette::names(), "\"", Kind::Choice), files(&|path| path.ends_with(".map"))].concat()
        }
        ["lsystem", ..] | [.., "="] => Vec::new(),
        _ => files(&|_| true),
    }
}

/// What is in the folder that `typed` has reached. A folder ends in `/`.
pub(crate) fn paths(typed: &str, locate: Locate) -> Vec<String> {
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = locate(folder).into_iter().flat_map(|folder| host::entries(&folder));
    let shown = entries.filter(|(own, _)| !own.starts_with('.') || name.starts_with('.'));
    let mut paths: Vec<_> =
        shown.map(|(own, is_folder)| [folder, &own, if is_folder { "/" } else { "" }].concat()).collect();
    paths.sort_unstable();
    paths
}
