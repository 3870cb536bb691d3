//! The pale text after the cursor: the rest of a word that can end in only one way, or the signature being filled in.

use rustyline::Context;
use rustyline::hint::Hinter;

use super::{Helper, PROMPT};
use crate::front::repl::commands;
use crate::front::terminal;
use crate::language::editor;

pub(super) struct Hint {
    pub text: String,
    /// Whether the right arrow types it.
    is_completion: bool,
}

impl rustyline::hint::Hint for Hint {
    fn display(&self) -> &str {
        &self.text
    }

    fn completion(&self) -> Option<&str> {
        self.is_completion.then_some(&self.text)
    }
}

impl Hinter for Helper {
    type Hint = Hint;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Hint> {
        let mut hint = self.hint_after(line).filter(|_| cursor == line.len())?;
        // Without a colour of its own, a completion could not be told from what was typed.
        if hint.is_completion && !terminal::console::has_color() {
            return None;
        }
        let used = PROMPT.len() + line.rsplit('\n').next()?.chars().count();
        if let Some((end, _)) = hint.text.char_indices().nth(terminal::columns().checked_sub(used + 2)?) {
            hint = Hint { text: format!("{}…", &hint.text[..end]), is_completion: false };
        }
        Some(hint)
    }
}

impl Helper {
    pub(super) fn hint_after(&self, line: &str) -> Option<Hint> {
        if let Some(word) = line.strip_prefix(':').and_then(|line| line.strip_suffix(' '))
            && let Some(command) = commands::find(word)
        {
            return Some(Hint { text: command.argument.to_owned(), is_completion: false });
        }
        let (typed, words) = self.candidates(line);
        if let [word] = &words[..]
            && typed.len() >= 2
            && !word[typed.len()..].trim().is_empty()
        {
            return Some(Hint { text: word[typed.len()..].to_owned(), is_completion: true });
        }
        let signature = editor::signature(line, line.len(), &self.globals)?.help.signature;
        Some(Hint { text: format!("  # {signature}"), is_completion: false })
    }
}
