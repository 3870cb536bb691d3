//! What Tab offers: commands, names, members, options, their values, and paths.

use rustyline::Context;
use rustyline::completion::{Completer, Pair};

use super::{Helper, callees, open_brackets};
use crate::base::diagnostic::printable;
use crate::families::dynamics::Method;
use crate::front::repl::commands::{self, COMMANDS};
use crate::front::repl::help;
use crate::language::lower::builtins::{self, Builtin};
use crate::language::lower::{SHOW_OPTIONS, VIEW_OPTIONS, Value};
use crate::output::render::{Color, Palette, Style};
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind, tokens};

impl Completer for Helper {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (typed, words) = self.candidates(&line[..cursor]);
        let pair = |replacement: String| {
            let last_part = replacement.trim_end_matches('/').rfind('/').map_or(0, |slash| slash + 1);
            Pair { display: replacement[last_part..].trim_end_matches([' ', '"']).to_owned(), replacement }
        };
        Ok((cursor - typed.len(), words.into_iter().map(pair).collect()))
    }
}

impl Helper {
    /// The end of `line` that is being completed, and what may replace it.
    pub(super) fn candidates<'a>(&self, line: &'a str) -> (&'a str, Vec<String>) {
        let (typed, mut words) = match line.trim_start().strip_prefix(':') {
            Some(command) => self.in_command(command),
            None => self.in_code(line),
        };
        // A file's name is not to command the terminal.
        words.retain(|word| word.starts_with(typed) && printable(word) == *word);
        words.sort();
        words.dedup();
        (typed, words)
    }

    fn in_command<'a>(&self, line: &'a str) -> (&'a str, Vec<String>) {
        let Some((word, argument)) = line.split_once(' ') else {
            let usual = COMMANDS.iter().filter(|command| !command.name.ends_with('!'));
            return (line, usual.map(|command| [command.name, " "].concat()).collect());
        };
        let argument = argument.trim_start();
        match commands::find(word) {
            Some(command) if command.argument.starts_with("FILE") => {
                let path = argument.trim_start_matches('"');
                (path, paths(path, ""))
            }
            Some(command) if command.name == "help" => {
                let fixed = STATEMENT_WORDS.into_iter().chain(["statements", "reference"]).map(String::from);
                (argument, self.names().chain(fixed).chain(help::topics()).collect())
            }
            _ => self.in_code(argument),
        }
    }

    fn in_code<'a>(&self, line: &'a str) -> (&'a str, Vec<String>) {
        let mut before: Vec<Token> = tokens(line).collect();
        let last =
            before.pop_if(|last| last.end() == line.len() && !matches!(last.kind, TokenKind::Sign | TokenKind::Open));
        match last {
            None => ("", self.words_after(&before)),
            Some(Token { kind: TokenKind::Name | TokenKind::Reserved, text, .. }) => (text, self.words_after(&before)),
            Some(Token { kind: TokenKind::Invalid, text, .. }) if text.starts_with('"') => {
                (&text[1..], strings_after(&before, &text[1..]))
            }
            Some(_) => ("", Vec::new()),
        }
    }

    fn words_after(&self, before: &[Token]) -> Vec<String> {
        let open = open_brackets(before);
        let start = before.iter().rposition(|token| token.text == ";").map_or(0, |end| end + 1);
        let statement: Vec<&str> = before[start..].iter().map(|token| token.text).collect();
        let settings = |names: &[&str]| names.iter().map(|name| format!("{name} = ")).collect::<Vec<_>>();
        match statement[..] {
            [.., object, "."] => match self.globals.get(object).and_then(|binding| binding.value.as_ref()) {
                Some(Value::Object(object)) => object.members(),
                _ => Vec::new(),
            },
            ["view"] | ["view", .., ","] if open.is_empty() => settings(&VIEW_OPTIONS),
            ["show", .., "with" | ","] if open.is_empty() => settings(&SHOW_OPTIONS),
            [.., "with"] => settings(&["weight"]),
            [] => self.names().chain(STATEMENT_WORDS.map(|word| format!("{word} "))).collect(),
            ["show", _, ..] if open.is_empty() && ends_operand(before) => vec!["with ".into()],
            _ => {
                let callee = callees(before).first().copied().filter(|_| statement.last() == Some(&","));
                let named = callee.and_then(builtins::find).map(Builtin::named_arguments).unwrap_or_default();
                // Parameters and indices are known only from the line itself.
                let local = before.iter().filter(|token| token.kind == TokenKind::Name);
                let local = local.filter(|token| !STATEMENT_WORDS.contains(&token.text)).map(|token| token.text.into());
                self.names().chain(settings(&named)).chain(local).collect()
            }
        }
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.globals.keys().map(|name| name.to_string()).chain(builtins::all().map(|builtin| builtin.name.into()))
    }
}

fn ends_operand(before: &[Token]) -> bool {
    before.last().is_some_and(|last| matches!(last.kind, TokenKind::Name | TokenKind::Number | TokenKind::Close))
}

/// What may be in a string that has begun with `typed`.
fn strings_after(before: &[Token], typed: &str) -> Vec<String> {
    let closed = |words: &mut dyn Iterator<Item = &str>| words.map(|word| format!("{word}\"")).collect::<Vec<_>>();
    let option = match before {
        [.., option, equals] if equals.text == "=" => option.text,
        _ => "",
    };
    match option {
        "color" | "background" => closed(&mut Color::names().chain(["none"])),
        "style" => closed(&mut Style::ALL.into_iter().map(Style::name)),
        "method" => closed(&mut Method::ALL.into_iter().map(Method::name).chain(["chaos"])),
        "palette" => {
            let maps = paths(typed, "\"").into_iter().filter(|path| path.ends_with('/') || path.ends_with(".map\""));
            closed(&mut Palette::names()).into_iter().chain(maps).collect()
        }
        _ => paths(typed, "\""),
    }
}

/// What is in the folder that `typed` has reached. A folder ends in `/`, and a file in `closer`.
fn paths(typed: &str, closer: &str) -> Vec<String> {
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(commands::path(folder).join(".")).into_iter().flatten().flatten();
    let path = |entry: std::fs::DirEntry| {
        let own = entry.file_name().into_string().ok().filter(|own| !own.starts_with('.') || name.starts_with('.'))?;
        Some([folder, &own, if entry.path().is_dir() { "/" } else { closer }].concat())
    };
    entries.filter_map(path).collect()
}
