//! Text to tokens, for what needs no tree: finding statements, explaining mistakes, colouring and formatting.
//!
//! Any text has tokens. They cover everything but spaces, and end where the grammar's words and signs end.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TokenKind {
    Name,
    /// One of [`RESERVED`].
    Reserved,
    Number,
    String,
    /// An operator or a separator.
    Sign,
    Open,
    Close,
    /// From `#` to the end of the line.
    Comment,
    LineEnd,
    /// A character that means nothing, or a string that is not closed.
    Invalid,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Token<'a> {
    pub kind: TokenKind,
    /// The text as written.
    pub text: &'a str,
    pub start: usize,
}

pub(crate) const RESERVED: [&str; 6] = ["if", "then", "else", "for", "in", "with"];

/// The words that start a statement. Elsewhere they are ordinary names.
pub(crate) const STATEMENT_WORDS: [&str; 12] =
    ["let", "param", "use", "print", "assert", "view", "show", "ifs", "automaton", "lang", "bcifs", "lsystem"];

impl<'a> Token<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn range(&self) -> Range<usize> {
        self.start..self.end()
    }

    /// The text, with a sign pasted from a paper in its ASCII spelling.
    pub fn plain(&self) -> &'a str {
        plain_sign(self.text)
    }

    pub fn is_binary_operator(&self) -> bool {
        matches!(
            self.plain(),
            "+" | "-" | "*" | "/" | "^" | ".." | "<" | "<=" | ">" | ">=" | "==" | "!=" | "in" | "|" | "&" | "->"
        )
    }
}

pub(super) fn plain_sign(sign: &str) -> &str {
    if sign.is_ascii() {
        return sign;
    }
    match sign {
        "−" | "–" => "-",
        "×" | "·" | "⋅" | "∗" => "*",
        "÷" => "/",
        "≤" => "<=",
        "≥" => ">=",
        "≠" => "!=",
        "∪" => "|",
        "∩" => "&",
        "∈" => "in",
        "¬" => "!",
        "→" | "↦" => "->",
        other => other,
    }
}

/// The tokens of `text`, in order.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Token<'_>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(is_space);
        let (kind, length) = scan(rest)?;
        let token = Token { kind, text: &rest[..length], start: text.len() - rest.len() };
        rest = &rest[length..];
        Some(token)
    })
}

/// The indices of the brackets that are not closed, outermost first.
pub(crate) fn open_brackets(tokens: &[Token]) -> Vec<usize> {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            TokenKind::Open => open.push(index),
            TokenKind::Close => _ = open.pop(),
            _ => {}
        }
    }
    open
}

/// The kind and length of the token that starts `text`.
fn scan(text: &str) -> Option<(TokenKind, usize)> {
    let first = text.chars().next()?;
    let width = first.len_utf8();
    let line_length = || text.find(['\n', '\r']).unwrap_or(text.len());
    Some(match first {
        '\r' if text.starts_with("\r\n") => (TokenKind::LineEnd, 2),
        '\n' | '\r' => (TokenKind::LineEnd, 1),
        '#' => (TokenKind::Comment, line_length()),
        '(' | '[' | '{' => (TokenKind::Open, 1),
        ')' | ']' | '}' => (TokenKind::Close, 1),
        '0'..='9' => (TokenKind::Number, number_length(text)),
        '"' => match text[1..].find(['"', '\n', '\r']) {
            Some(inner) if text[1 + inner..].starts_with('"') => (TokenKind::String, inner + 2),
            _ => (TokenKind::Invalid, line_length()),
        },
        '∞' => (TokenKind::Name, width),
        _ if first == '_' || first.is_alphabetic() => {
            let length = name_length(text);
            (if RESERVED.contains(&&text[..length]) { TokenKind::Reserved } else { TokenKind::Name }, length)
        }
        _ if matches!(text.as_bytes(), [b'<' | b'>' | b'=' | b'!', b'=', ..] | [b'-', b'>', ..] | [b'.', b'.', ..]) => {
            (TokenKind::Sign, 2)
        }
        '+' | '-' | '*' | '/' | '^' | '<' | '>' | '=' | '!' | '|' | '&' | ',' | ';' | ':' | '.' | '?' | '°' => {
            (TokenKind::Sign, width)
        }
        _ if plain_sign(&text[..width]) != &text[..width] => (TokenKind::Sign, width),
        _ => (TokenKind::Invalid, width),
    })
}

/// Besides the visible spaces: the zero-width one, the byte order mark, and the Ctrl-Z that ends DOS files.
pub(super) fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\u{b}' | '\u{c}' | '\u{1a}' | '\u{a0}')
        || matches!(character, '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{205f}' | '\u{3000}' | '\u{feff}')
}

fn name_length(text: &str) -> usize {
    let is_part =
        |part: char| part.is_alphabetic() || matches!(part, '_' | '0'..='9' | '\u{300}'..='\u{36f}' | '₀'..='₉');
    text.len() - text.trim_start_matches(is_part).len()
}

fn number_length(text: &str) -> usize {
    fn after_digits(text: &str) -> Option<&str> {
        let rest = text.trim_start_matches(|digit: char| digit.is_ascii_digit());
        (rest.len() < text.len()).then_some(rest)
    }
    let mut rest = after_digits(text).unwrap_or(text);
    rest = rest.strip_prefix('.').and_then(after_digits).unwrap_or(rest);
    if let Some(exponent) = rest.strip_prefix(['e', 'E']) {
        rest = after_digits(exponent.strip_prefix(['+', '-', '−', '–']).unwrap_or(exponent)).unwrap_or(rest);
    }
    let suffix = &rest[..name_length(rest)];
    text.len() - rest.len() + if matches!(suffix, "i" | "deg") { suffix.len() } else { 0 }
}
