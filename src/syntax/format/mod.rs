//! Laying a script out in one style.
//!
//! Only the space between tokens changes, and every token stays on its line, so neither the meaning nor a comment can
//! be lost. `spacing` decides the gaps within each statement; this file indents the lines and aligns their comments.

mod spacing;
#[cfg(test)]
mod tests;

use super::tokens::{Token, TokenKind, tokens};
use crate::base::diagnostic::{Diagnostic, FileId};
use spacing::Placement;

const INDENT: usize = 2;
/// The least space between code and a comment on its line.
const COMMENT_GAP: usize = 2;

/// The script in the standard layout, or its syntax errors. The kind of line end is that of the first line.
pub(crate) fn format(file: FileId, text: &str) -> Result<String, Vec<Diagnostic>> {
    let parsed = super::parse(file, text);
    if !parsed.errors.is_empty() {
        return Err(parsed.errors);
    }
    let tokens: Vec<Token> = tokens(text).collect();
    let mut lines = lines(&tokens, spacing::placements(text, &parsed.statements));
    indent_comments(&mut lines);
    drop_spare_blanks(&mut lines);
    let is_windows = tokens.iter().find(|token| token.kind == TokenKind::LineEnd).is_some_and(|end| end.text == "\r\n");
    Ok(join(&lines, if is_windows { "\r\n" } else { "\n" }))
}

#[derive(Default)]
struct Line<'a> {
    level: usize,
    code: String,
    comment: Option<&'a str>,
}

impl Line<'_> {
    fn is_blank(&self) -> bool {
        self.code.is_empty() && self.comment.is_none()
    }

    fn starts_by_closing(&self) -> bool {
        self.code.starts_with([')', ']', '}'])
    }

    fn width(&self) -> usize {
        INDENT * self.level + self.code.chars().count()
    }
}

/// The lines, each indented one level past the line that opened its bracket, or past the statement that it continues.
fn lines<'a>(tokens: &[Token<'a>], placements: Vec<Placement>) -> Vec<Line<'a>> {
    let mut placements = placements.into_iter();
    let (mut lines, mut line) = (Vec::new(), Line::default());
    let mut open_levels: Vec<usize> = Vec::new();
    for token in tokens {
        match token.kind {
            TokenKind::LineEnd => lines.push(std::mem::take(&mut line)),
            TokenKind::Comment => line.comment = Some(token.text.trim_end()),
            _ => {
                let placement = placements.next().expect("every word has a placement");
                let closed = if token.kind == TokenKind::Close { open_levels.pop() } else { None };
                if line.code.is_empty() {
                    let inner = open_levels.last().map_or(0, |level| level + 1);
                    line.level = closed.unwrap_or(inner + usize::from(placement.hangs));
                } else if placement.spaced {
                    line.code.push(' ');
                }
                line.code.push_str(token.text);
                if token.kind == TokenKind::Open {
                    open_levels.push(line.level);
                }
            }
        }
    }
    lines.push(line);
    lines
}

/// A comment on a line of its own goes with the code below it.
fn indent_comments(lines: &mut [Line]) {
    let mut level = 0;
    for line in lines.iter_mut().rev() {
        if line.code.is_empty() {
            line.level = level;
        } else {
            level = line.level + usize::from(line.starts_by_closing());
        }
    }
}

/// Keeps single blank lines, and none at either end of the script or of a bracket.
fn drop_spare_blanks(lines: &mut Vec<Line>) {
    let mut kept: Vec<Line> = Vec::new();
    for line in lines.drain(..) {
        if line.is_blank() && kept.last().is_none_or(|last| last.is_blank() || last.code.ends_with(['(', '[', '{'])) {
            continue;
        }
        if line.starts_by_closing() {
            kept.pop_if(|last| last.is_blank());
        }
        kept.push(line);
    }
    kept.pop_if(|last| last.is_blank());
    *lines = kept;
}

/// The text, with the comments after neighbouring lines of code in one column.
fn join(lines: &[Line], line_end: &str) -> String {
    let is_remarked = |line: &Line| !line.code.is_empty() && line.comment.is_some();
    let mut text = String::new();
    for run in lines.chunk_by(|above, below| is_remarked(above) && is_remarked(below)) {
        let column = run.iter().map(Line::width).max().unwrap_or(0) + COMMENT_GAP;
        for line in run {
            if !line.is_blank() {
                text += &" ".repeat(INDENT * line.level);
            }
            text += &line.code;
            if is_remarked(line) {
                text += &" ".repeat(column - line.width());
            }
            text += line.comment.unwrap_or_default();
            text += line_end;
        }
    }
    text
}
