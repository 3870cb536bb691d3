//! What bare tokens tell of a statement that need not parse, as the one being typed seldom does.

use std::ops::Range;

use crate::base::limits;
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind, open_brackets, tokens};

/// The tokens that mean something in a part of `text`, with their offsets in the whole.
pub(super) fn words(text: &str, part: Range<usize>) -> Vec<Token<'_>> {
    let words =
        tokens(&text[part.clone()]).filter(|token| !matches!(token.kind, TokenKind::Comment | TokenKind::LineEnd));
    words.map(|token| Token { start: token.start + part.start, ..token }).collect()
}

/// The names that a statement binds for itself: parameters and indices.
pub(super) fn locals<'a>(words: &[Token<'a>]) -> Vec<Token<'a>> {
    let is_name = |word: &&Token| word.kind == TokenKind::Name;
    let is_listed = |word: &&Token| is_name(word) || word.text == ",";
    // In these blocks an arrow joins two states, cells or words.
    let has_other_arrows = words.first().is_some_and(|first| matches!(first.text, "automaton" | "bcifs" | "lsystem"));
    let mut found = Vec::new();
    for (index, word) in words.iter().enumerate() {
        let (before, after) = (&words[..index], &words[index + 1..]);
        match (word.plain(), before, after) {
            ("(", [first, _], _) if first.text == "let" => found.extend(after.iter().take_while(is_listed)),
            ("for", _, [open, rest @ ..]) if open.text == "(" => found.extend(rest.iter().take_while(is_listed)),
            ("for", _, [name, ..]) => found.push(name),
            ("->", ..) if has_other_arrows => {}
            ("->", [rest @ .., close], _) if close.text == ")" => found.extend(rest.iter().rev().take_while(is_listed)),
            ("->", [.., name], _) => found.push(name),
            _ => {}
        }
    }
    found.into_iter().filter(is_name).copied().collect()
}

/// A call whose bracket is still open.
pub(super) struct OpenCall<'w, 'a> {
    pub name: &'a str,
    /// The words of each argument so far. The last is being written.
    pub arguments: Vec<&'w [Token<'a>]>,
}

/// The calls that are open where `words` end, innermost first.
pub(super) fn open_calls<'w, 'a>(words: &'w [Token<'a>]) -> impl Iterator<Item = OpenCall<'w, 'a>> {
    open_brackets(words).into_iter().rev().take(limits::NESTING).filter(|&open| words[open].text == "(").filter_map(
        |open| {
            let (name, before) = words[..open].split_last().filter(|(name, _)| name.kind == TokenKind::Name)?;
            let is_head = match before {
                [] => STATEMENT_WORDS.contains(&name.text),
                [first] => first.text == "let",
                [.., last] => last.text == ".",
            };
            (!is_head).then(|| OpenCall { name: name.text, arguments: arguments(&words[open + 1..]) })
        },
    )
}

/// Cuts at each comma that is in no bracket.
fn arguments<'w, 'a>(words: &'w [Token<'a>]) -> Vec<&'w [Token<'a>]> {
    let mut depth = 0;
    let is_cut = |word: &Token| {
        depth += i32::from(word.kind == TokenKind::Open) - i32::from(word.kind == TokenKind::Close);
        depth == 0 && word.text == ","
    };
    words.split(is_cut).collect()
}
