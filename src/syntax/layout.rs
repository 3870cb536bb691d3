//! Where statements and the entries of blocks end.
//!
//! A piece ends at `;` or at a line's end, unless a bracket is open or a sign on either side of the line end asks for
//! more. A line that plainly starts a new statement always does, so one missing bracket does not swallow a script.

use super::tokens::{STATEMENT_WORDS, Token, TokenKind, is_space, tokens};

/// A token that means something, and whether a line ends before it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word<'a> {
    pub token: Token<'a>,
    pub starts_line: bool,
}

impl<'a> std::ops::Deref for Word<'a> {
    type Target = Token<'a>;

    fn deref(&self) -> &Token<'a> {
        &self.token
    }
}

/// The tokens without comments and line ends.
pub(super) fn words(text: &str) -> Vec<Word<'_>> {
    let mut starts_line = true;
    let word = |token| match token {
        Token { kind: TokenKind::Comment | TokenKind::LineEnd, .. } => {
            starts_line = true;
            None
        }
        _ => Some(Word { token, starts_line: std::mem::take(&mut starts_line) }),
    };
    tokens(text).filter_map(word).collect()
}

/// The text with a space for each byte that is in no word.
pub(super) fn blank_gaps(words: &[Word]) -> String {
    let mut text = String::with_capacity(words.last().map_or(0, |last| last.end()));
    for word in words {
        text.extend(std::iter::repeat_n(' ', word.start - text.len()));
        text.push_str(word.text);
    }
    text
}

/// Cuts a script into statements, or the inside of a block into entries. No piece is empty.
pub(super) fn pieces<'w, 'a>(text: &'a str, mut rest: &'w [Word<'a>]) -> impl Iterator<Item = &'w [Word<'a>]> {
    std::iter::from_fn(move || {
        rest = &rest[rest.iter().position(|word| word.text != ";")?..];
        let (piece, after) = rest.split_at(piece_length(text, rest));
        rest = after;
        Some(piece)
    })
}

fn piece_length(text: &str, words: &[Word]) -> usize {
    let mut depth = 0usize;
    for (index, word) in words.iter().enumerate() {
        if index > 0 && word.starts_line {
            let goes_on = depth > 0 || asks_for_more(&words[..index]) || continues_line(text, &words[..=index]);
            if !goes_on || starts_statement(&words[index..]) {
                return index;
            }
        }
        match word.kind {
            TokenKind::Open => depth += 1,
            TokenKind::Close => depth = depth.saturating_sub(1),
            TokenKind::Sign if depth == 0 && word.text == ";" => return index,
            _ => {}
        }
    }
    words.len()
}

/// Whether the piece has an open bracket or ends in a sign that asks for more.
pub(super) fn is_unfinished(piece: &[Word]) -> bool {
    let mut open = Vec::new();
    for word in piece {
        match word.kind {
            TokenKind::Open => open.push(closer(word.text)),
            TokenKind::Close if open.pop() != Some(word.text) => return false,
            TokenKind::Invalid => return false,
            _ => {}
        }
    }
    !open.is_empty() || asks_for_more(piece)
}

pub(super) fn closer(opener: &str) -> &'static str {
    match opener {
        "(" => ")",
        "[" => "]",
        _ => "}",
    }
}

/// Whether the last word of `piece` carries it over a line end.
fn asks_for_more(piece: &[Word]) -> bool {
    piece
        .last()
        .is_some_and(|last| joins(piece, last) || matches!(last.text, "=" | "," | ":" | "with" | "then" | "else"))
}

/// Whether the last word of `piece`, which starts a line, belongs with the line before.
fn continues_line(text: &str, piece: &[Word]) -> bool {
    let first = &piece[piece.len() - 1];
    match first.plain() {
        "with" | "then" | "else" | "for" => true,
        "-" => text[first.end()..].starts_with(|next| is_space(next) || next == '\n' || next == '\r'),
        "{" => piece.len() == 3 && is_block(piece),
        _ => joins(piece, first),
    }
}

/// Whether `word` is a binary operator in this piece.
fn joins(piece: &[Word], word: &Word) -> bool {
    if is_lang(piece) { matches!(word.plain(), "|" | "&" | "-" | "shuffle") } else { word.is_binary_operator() }
}

/// Two operands in a row are no expression, so these words cannot be the middle of one.
pub(super) fn starts_statement(words: &[Word]) -> bool {
    matches!(words, [first, second, ..]
        if STATEMENT_WORDS.contains(&first.text)
            && !second.starts_line
            && matches!(second.kind, TokenKind::Name | TokenKind::Number | TokenKind::String))
}

pub(super) fn is_lang(piece: &[Word]) -> bool {
    matches!(piece, [first, name, ..] if first.text == "lang" && name.kind == TokenKind::Name)
}

pub(super) fn is_block(piece: &[Word]) -> bool {
    matches!(piece, [first, _, brace, ..] if matches!(first.text, "ifs" | "automaton" | "bcifs" | "lsystem") && brace.text == "{")
}
