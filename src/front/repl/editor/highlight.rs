//! Colours for the line being typed. They are the terminal's own, so they suit its theme.

use std::borrow::Cow;

use rustyline::highlight::{CmdKind, Highlighter};

use super::Helper;
use crate::language::lower::builtins;
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind, open_brackets, tokens};

const KEYWORD: &str = "35";
const BUILTIN: &str = "36";
const NUMBER: &str = "33";
const STRING: &str = "32";
const FAULT: &str = "31";
const PALE: &str = "2";
const PARTNER: &str = "1;4";

impl Highlighter for Helper {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.starts_with(':') {
            let (command, argument) = line.split_at(line.find(' ').unwrap_or(line.len()));
            return (painted(command, KEYWORD) + argument).into();
        }
        let tokens: Vec<Token> = tokens(line).collect();
        let closer = tokens.iter().position(|token| token.kind == TokenKind::Close && token.end() == cursor);
        let partner =
            closer.filter(|_| self.is_editing.get()).and_then(|closer| open_brackets(&tokens[..closer]).pop());
        let (mut text, mut done) = (String::new(), 0);
        for (index, token) in tokens.iter().enumerate() {
            let starts_statement = index == 0 || matches!(tokens[index - 1].text, ";" | "\n");
            let color = if partner == Some(index) { Some(PARTNER) } else { self.color(token, starts_statement) };
            if let Some(color) = color {
                text.extend([&line[done..token.start], &painted(token.text, color)]);
                done = token.end();
            }
        }
        (text + &line[done..]).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        painted(hint, PALE).into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_editing.set(kind != CmdKind::ForcedRefresh);
        true
    }
}

impl Helper {
    fn color(&self, token: &Token, starts_statement: bool) -> Option<&'static str> {
        match token.kind {
            TokenKind::Reserved => Some(KEYWORD),
            TokenKind::Name if starts_statement && STATEMENT_WORDS.contains(&token.text) => Some(KEYWORD),
            TokenKind::Name if !self.globals.contains_key(token.text) => builtins::find(token.text).map(|_| BUILTIN),
            TokenKind::Number => Some(NUMBER),
            _ if token.text.starts_with('"') => Some(STRING),
            TokenKind::Invalid => Some(FAULT),
            TokenKind::Comment => Some(PALE),
            _ => None,
        }
    }
}

fn painted(text: &str, color: &str) -> String {
    format!("\x1b[{color}m{text}\x1b[0m")
}
