//! What Tab offers: commands, names, members, options, their values, and paths.

use rustyline::Context;
use rustyline::completion::{Completer, Pair};

use super::Helper;
use crate::base::diagnostic::printable;
use crate::front::repl::commands::{self, COMMANDS};
use crate::front::repl::help;
use crate::language::editor::{self, Completions};
use crate::language::lower::builtins;
use crate::syntax::tokens::STATEMENT_WORDS;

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
                (path, editor::paths(path, &|folder| Some(commands::path(folder))))
            }
            Some(command) if command.name == "help" => {
                let fixed = STATEMENT_WORDS.into_iter().chain(["statements", "reference"]).map(String::from);
                (argument, self.names().chain(fixed).chain(help::topics()).collect())
            }
            _ => self.in_code(argument),
        }
    }

    fn in_code<'a>(&self, line: &'a str) -> (&'a str, Vec<String>) {
        let Completions { bytes, items } =
            editor::complete(line, line.len(), &self.globals, &|folder| Some(commands::path(folder)));
        (&line[bytes], items.into_iter().map(|item| item.insert).collect())
    }

    fn names(&self) -> impl Iterator<Item = String> {
        self.globals.keys().map(|name| name.to_string()).chain(builtins::all().map(|builtin| builtin.name.into()))
    }
}
