//! Source text to a tree.
//!
//! [`tokens`] and `layout` cut the text into statements. The pest grammar parses each one alone, and `statements`,
//! `expressions` and `operators` turn its pairs into the [`ast`]. When a piece does not parse, `mistakes` says why.
//!
//! No tree is deeper than [`NESTING`](crate::base::limits::NESTING), so later passes may recurse on it.

pub(crate) mod ast;
mod expressions;
mod format;
mod layout;
mod mistakes;
mod operators;
pub(crate) mod scopes;
mod statements;
#[cfg(test)]
mod tests;
pub(crate) mod tokens;

use std::ops::Range;

use pest::Parser as _;
use pest::iterators::Pairs;
use rayon::prelude::*;

use crate::base::diagnostic::{Diagnostic, FileId, Span, abbreviate};
use crate::base::host;
use crate::base::limits;
use ast::{Block, Expression, Name, Statement, StatementKind};
use expressions::Builder;
pub(crate) use format::format;
use grammar::{Grammar, Rule};
use layout::Word;
pub(crate) use mistakes::missing_times;
use tokens::TokenKind;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/frac.pest"]
    pub struct Grammar;
}

/// Fewer statements are parsed sooner than a thread starts to pay.
const PIECES_FOR_THREAD: usize = 1024;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The statements of a script, and an error for each piece that did not parse.
#[derive(Debug)]
pub(crate) struct Parsed {
    pub statements: Vec<Statement>,
    pub errors: Vec<Diagnostic>,
}

/// Parses a script. A faulty statement becomes [`StatementKind::Broken`], and parsing goes on after it.
pub(crate) fn parse(file: FileId, text: &str) -> Parsed {
    let words = layout::words(text);
    let blanked = layout::blank_gaps(&words);
    let pieces: Vec<&[Word]> = layout::pieces(text, &words).collect();
    let parse = |pieces: &[&[Word]]| Parser { file, text, blanked: &blanked, errors: Vec::new() }.statements(pieces);
    on_all_cores(&pieces, &parse).unwrap_or_else(|| parse(&pieces))
}

/// Parses a long script in parts. One with errors is left to a single pass, which knows when it has found too many.
fn on_all_cores(pieces: &[&[Word]], parse: &(impl Fn(&[&[Word]]) -> Parsed + Sync)) -> Option<Parsed> {
    (pieces.len() >= 2 * PIECES_FOR_THREAD).then_some(())?;
    let parts = pieces.par_chunks(pieces.len().div_ceil(rayon::current_num_threads()).max(PIECES_FOR_THREAD));
    let whole = parts.map(|part| host::with_stack(crate::base::limits::THREAD_STACK, || parse(part))).reduce_with(
        |mut whole, part| {
            whole.statements.extend(part.statements);
            whole.errors.extend(part.errors);
            whole
        },
    );
    whole.filter(|whole| whole.errors.is_empty())
}

/// Parses a text that is one expression, on any number of lines.
pub(crate) fn parse_expression(file: FileId, text: &str) -> Result<Expression> {
    let words = layout::words(text);
    if words.is_empty() {
        return Err(Diagnostic::error("the expression is empty").help("write one, such as `1 + 2`"));
    }
    let blanked = layout::blank_gaps(&words);
    let parser = Parser { file, text, blanked: &blanked, errors: Vec::new() };
    parser.piece(Rule::lone_expression, &words, |builder, mut pairs| builder.next_expression(&mut pairs))
}

/// Whether the last statement asks for another line: a bracket is open, or it ends in an operator or the like.
/// Wrong input that no further line can mend is not unfinished.
pub(crate) fn is_unfinished(text: &str) -> bool {
    let words = layout::words(text);
    let last = layout::pieces(text, &words).last();
    last.is_some_and(|piece| layout::is_unfinished(piece) && range(piece).end == range(&words).end)
}

/// The bytes of the statement that is being written at `offset`. They start there if a new one may.
pub(crate) fn statement_around(text: &str, offset: usize) -> Range<usize> {
    let words = layout::words(text);
    let Some(piece) = layout::pieces(text, &words).take_while(|piece| piece[0].start <= offset).last() else {
        return offset..offset;
    };
    let Range { start, end } = range(piece);
    let gap = &text[end.min(offset)..offset];
    let is_over = gap.trim_start().starts_with(';') || gap.contains(['\n', '\r']) && !layout::is_unfinished(piece);
    if is_over { offset..offset } else { start..end.max(offset) }
}

/// Fails unless `let` could define this.
pub(crate) fn check_name(name: &str) -> Result<()> {
    match tokens::tokens(name).next() {
        Some(token) if token.kind == TokenKind::Name && token.text == name && name != "_" => Ok(()),
        _ => Err(Diagnostic::error(format!("`{}` cannot be a name", abbreviate(name)))
            .help("start with a letter, go on with letters, digits and `_`, and avoid reserved words such as `for`")),
    }
}

/// Whether a line begins a statement, whatever the lines before it left open.
pub(crate) fn starts_statement(line: &str) -> bool {
    layout::starts_statement(&layout::words(line))
}

/// The bytes of each statement, whether or not it parses.
#[cfg(test)]
fn statement_ranges(text: &str) -> Vec<Range<usize>> {
    layout::pieces(text, &layout::words(text)).map(range).collect()
}

fn range(piece: &[Word]) -> Range<usize> {
    piece[0].start..piece[piece.len() - 1].end()
}

struct Parser<'a> {
    file: FileId,
    text: &'a str,
    /// The text as the grammar sees it, with the same offsets.
    blanked: &'a str,
    errors: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    fn statements(mut self, pieces: &[&[Word]]) -> Parsed {
        let mut statements = Vec::with_capacity(pieces.len());
        for piece in pieces {
            let kind = self.statement(piece).unwrap_or_else(|| StatementKind::Broken(self.defined_name(piece)));
            statements.push(Statement { kind, span: self.span(piece) });
            if self.errors.len() >= limits::ERRORS {
                break;
            }
        }
        Parsed { statements, errors: self.errors }
    }

    fn statement(&mut self, piece: &[Word]) -> Option<StatementKind> {
        if !layout::is_block(piece) {
            let statement = self.piece(Rule::statement, piece, Builder::statement);
            return self.report(statement);
        }
        match piece[0].text {
            "ifs" => self.block(piece, Rule::ifs_entry, Builder::ifs_entry).map(StatementKind::Ifs),
            "bcifs" => self.block(piece, Rule::bcifs_entry, Builder::bcifs_entry).map(StatementKind::Bcifs),
            "lsystem" => self.block(piece, Rule::lsystem_entry, Builder::lsystem_entry).map(StatementKind::LSystem),
            _ => self.block(piece, Rule::automaton_entry, Builder::automaton_entry).map(StatementKind::Automaton),
        }
    }

    fn block<E>(
        &mut self,
        piece: &[Word],
        rule: Rule,
        build: fn(&mut Builder, Pairs<Rule>) -> Result<E>,
    ) -> Option<Block<E>> {
        let header = self.piece(Rule::statement, &piece[..3], |_, _| Ok(()));
        self.report(header.and_then(|()| mistakes::check_block_end(self.file, piece)))?;
        let (mut entries, earlier_errors) = (Vec::new(), self.errors.len());
        for entry in layout::pieces(self.text, &piece[3..piece.len() - 1]) {
            let built = self.piece(rule, entry, build);
            entries.extend(self.report(built).map(|built| (built, self.span(entry))));
            if self.errors.len() >= limits::ERRORS {
                break;
            }
        }
        (self.errors.len() == earlier_errors).then_some(Block { name: self.defined_name(piece)?, entries })
    }

    /// Parses one piece by `rule`, and builds its tree.
    fn piece<T>(
        &self,
        rule: Rule,
        piece: &[Word],
        build: impl FnOnce(&mut Builder, Pairs<'a, Rule>) -> Result<T>,
    ) -> Result<T> {
        mistakes::check_words(self.file, piece)?;
        let range = range(piece);
        match Grammar::parse(rule, &self.blanked[range.clone()]) {
            Ok(pairs) => build(&mut Builder::new(self.file, range.start), pairs),
            Err(error) => Err(mistakes::explain(self.file, self.text, piece, rule, &error)),
        }
    }

    fn report<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(error)).ok()
    }

    /// The name that a piece sets out to define: `let a …`, and also the faulty `a = …` and `f(t) = …`.
    fn defined_name(&self, piece: &[Word]) -> Option<Name> {
        let name = match piece {
            [first, name, ..] if first.kind == TokenKind::Name && name.kind == TokenKind::Name => {
                (!matches!(first.text, "print" | "assert" | "view" | "show" | "use")).then_some(name)?
            }
            [name, ..] if name.kind == TokenKind::Name && piece.iter().any(|word| word.text == "=") => name,
            _ => return None,
        };
        Some(Name { text: name.text.into(), span: Span::new(self.file, name.range()) })
    }

    fn span(&self, piece: &[Word]) -> Span {
        Span::new(self.file, range(piece))
    }
}
