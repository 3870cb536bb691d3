//! Which words have a space before them.
//!
//! Each word gets a [`Role`] from the words before it, and the roles of two neighbours decide the gap between them.

use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::layout::{self, Word};
use crate::syntax::tokens::TokenKind;

/// How a word sits on its line.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    /// A space comes before it, unless it starts the line.
    pub spaced: bool,
    /// If it starts a line, that line continues a statement outside any bracket.
    pub hangs: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Operand,
    Keyword,
    Prefix,
    Postfix,
    /// An operator with a space on each side.
    Loose,
    /// An operator with none.
    Tight,
    Comma,
    /// A bracket that starts an operand.
    Open,
    /// A bracket that belongs to the operand before it: a call, an index or a count of repeats.
    Attached,
    Close,
}

impl Role {
    fn ends_operand(self) -> bool {
        matches!(self, Self::Operand | Self::Postfix | Self::Close)
    }

    fn is_spaced_from(self, before: Self) -> bool {
        !matches!(before, Self::Prefix | Self::Tight | Self::Open | Self::Attached)
            && !matches!(self, Self::Postfix | Self::Tight | Self::Comma | Self::Attached | Self::Close)
    }
}

/// A placement for each word of a script that parsed as `statements`.
pub(super) fn placements(text: &str, statements: &[Statement]) -> Vec<Placement> {
    let words = layout::words(text);
    // This is right for the first word of each piece, for `;`, and for the name and braces of a block.
    let mut placements: Vec<Placement> =
        words.iter().map(|word| Placement { spaced: word.text != ";", hangs: false }).collect();
    let mut place = |piece: &[Word], roles: Vec<Role>| {
        let first = words.partition_point(|word| word.start < piece[0].start);
        let mut depth = usize::from(piece[0].kind == TokenKind::Open);
        for index in 1..piece.len() {
            let spaced = roles[index].is_spaced_from(roles[index - 1]);
            placements[first + index] = Placement { spaced, hangs: depth == 0 };
            depth = depth.saturating_add_signed(depth_change(roles[index]));
        }
    };
    for (piece, statement) in layout::pieces(text, &words).zip(statements) {
        let entries = || layout::pieces(text, &piece[3..piece.len() - 1]);
        match statement.kind {
            StatementKind::Ifs(_) => entries().for_each(|entry| place(entry, roles(entry, false))),
            StatementKind::Automaton(_) | StatementKind::Bcifs(_) => {
                entries().for_each(|entry| place(entry, roles(entry, entry[1].plain() != "->")));
            }
            StatementKind::LSystem(_) => {
                entries().for_each(|entry| place(entry, roles(entry, !matches!(entry[1].plain(), "->" | "="))));
            }
            StatementKind::Lang(_) => place(piece, language_roles(piece)),
            StatementKind::Expression(_) => place(piece, roles(piece, false)),
            _ => place(piece, roles(piece, true)),
        }
    }
    placements
}

fn depth_change(role: Role) -> isize {
    match role {
        Role::Open | Role::Attached => 1,
        Role::Close => -1,
        _ => 0,
    }
}

/// The roles in a piece made of expressions.
fn roles(piece: &[Word], starts_with_keyword: bool) -> Vec<Role> {
    let mut roles: Vec<Role> = Vec::with_capacity(piece.len());
    for (index, word) in piece.iter().enumerate() {
        let after_operand = roles.last().is_some_and(|role| role.ends_operand());
        roles.push(match (word.kind, word.plain()) {
            _ if index == 0 && starts_with_keyword => Role::Keyword,
            (TokenKind::Reserved, _) | (_, "in") => Role::Keyword,
            (TokenKind::Open, _) if after_operand => Role::Attached,
            (TokenKind::Open, _) => Role::Open,
            (TokenKind::Close, _) => Role::Close,
            (TokenKind::Sign, ",") => Role::Comma,
            (TokenKind::Sign, "°") => Role::Postfix,
            // Only the space after this sign joins its line to the keyword above.
            (TokenKind::Sign, "-") if index == 1 && starts_with_keyword && word.starts_line => Role::Loose,
            (TokenKind::Sign, "-" | "+" | "!") if !after_operand => Role::Prefix,
            (TokenKind::Sign, "^" | "." | "..") => Role::Tight,
            // Both `1/3` and `term / 3^i` read well, so the writer chooses.
            (TokenKind::Sign, "/") if touches_both_neighbours(piece, index) => Role::Tight,
            (TokenKind::Sign, _) => Role::Loose,
            _ => Role::Operand,
        });
    }
    // `0..n - 1` would suggest that the range binds first.
    for index in (0..piece.len()).filter(|&index| piece[index].text == "..") {
        let at = |index: usize| (&piece[index], roles[index]);
        if is_spaced_operand((0..index).rev().map(at), -1) || is_spaced_operand((index + 1..piece.len()).map(at), 1) {
            roles[index] = Role::Loose;
        }
    }
    roles
}

fn touches_both_neighbours(piece: &[Word], index: usize) -> bool {
    piece[index - 1].end() == piece[index].start
        && piece.get(index + 1).is_some_and(|next| next.start == piece[index].end())
}

/// Whether one end of a range holds a spaced operator outside brackets. `words` lead away from the `..`, forward if
/// `direction` is 1 and backward if it is -1.
fn is_spaced_operand<'a>(words: impl Iterator<Item = (&'a Word<'a>, Role)>, direction: isize) -> bool {
    let mut depth = 0;
    for (word, role) in words {
        depth += direction * depth_change(role);
        if depth < 0 || depth == 0 && matches!(role, Role::Loose | Role::Keyword | Role::Comma) {
            return role == Role::Loose && matches!(word.plain(), "+" | "-" | "*" | "/");
        }
    }
    false
}

/// The roles in a `lang`, where neighbours are concatenated and `* + ?` come after their operand.
fn language_roles(piece: &[Word]) -> Vec<Role> {
    let mut all = Vec::with_capacity(piece.len());
    while let Some(word) = piece.get(all.len()) {
        if word.text == "{" {
            let rest = &piece[all.len()..];
            let count = &rest[..rest.iter().position(|word| word.text == "}").unwrap_or(rest.len())];
            let inner = roles(count, false).into_iter().skip(1);
            all.push(Role::Attached);
            all.extend(inner.map(|role| if role == Role::Comma { Role::Tight } else { role }));
            continue;
        }
        all.push(match word.plain() {
            "*" | "+" | "?" => Role::Postfix,
            "." => Role::Tight,
            "(" => Role::Open,
            ")" | "}" => Role::Close,
            _ => Role::Operand,
        });
    }
    all
}
