//! What a name under the pointer is, and its proved value.

use std::ops::Range;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::index::{Definition, Meaning};
use super::{Analysis, Help, Kind};
use crate::base::budget::Cancel;
use crate::base::diagnostic::Span;
use crate::language::lower::{Answer, PRINTED_DIGITS, Value, builtins};
use crate::syntax::tokens::{TokenKind, tokens};

/// The most characters of a definition or a value that are shown.
const SHOWN_LENGTH: usize = 400;
/// The values of longer lists are not computed.
const SHOWN_ITEMS: usize = 200;

/// The help on one name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Hover {
    /// The name.
    pub bytes: Range<usize>,
    /// What there is to say of it.
    pub help: Help,
}

impl Analysis {
    /// The help on the name at `offset`. After `patience` its value is given as far as it is proved, or left out.
    pub fn hover(&self, offset: usize, patience: Duration) -> Option<Hover> {
        let (span, meaning) = self.index.mention_at(self.file, self.clamp(offset))?;
        let help = match meaning {
            Meaning::Builtin(name) | Meaning::Argument(name) => Help::of_builtin(builtins::find(name)?),
            Meaning::Statement(word) => Help::of_statement(word),
            Meaning::Defined(place) => self.explain(place, patience),
            Meaning::Part | Meaning::Unknown => return None,
        };
        Some(Hover { bytes: span.range(), help })
    }

    fn explain(&self, place: Span, patience: Duration) -> Help {
        let definition = self.index.definitions.get(&place);
        let signature = definition.map_or_else(String::new, |definition| shorten(self.sources.text(definition.whole)));
        let text = match definition {
            Some(Definition { kind: Kind::Part, owner: Some(block), .. }) => {
                format!("a part of `{}`", self.sources.text(*block))
            }
            Some(Definition { owner: Some(_), .. }) => "a local name".into(),
            _ => {
                let (text, value) = self.prove(place, patience);
                let comment = self.comment(definition.map_or(place, |definition| definition.whole));
                return Help { signature, text, value, comment, ..Help::default() };
            }
        };
        Help { signature, text, ..Help::default() }
    }

    /// The kind and the value of a definition. The check measured nothing, so this runs what the definition rests on.
    fn prove(&self, place: Span, patience: Duration) -> (String, Option<String>) {
        let earlier = self.interpreter.environment.globals.values().find(|binding| binding.span == place);
        let checked = self.trace.bindings.get(&place).or(earlier).and_then(|binding| binding.value.as_ref());
        let mut prover = self.interpreter.clone();
        prover.cancel = Cancel::new();
        prover.cancel.set_timeout(patience);
        prover.overrides.only = Some(self.statements_behind(place));
        let proved = prover.survey(&self.script, |lowerer, _| {
            let binding = lowerer.trace.as_ref().and_then(|trace| trace.bindings.get(&place)).or(earlier);
            let value = binding.and_then(|binding| binding.value.clone());
            let Some(value) = value.filter(|value| value.size() <= SHOWN_ITEMS) else { return Ok(None) };
            let operand = value.at(place);
            let answer = lowerer.in_time(|lowerer| lowerer.answer(&operand, PRINTED_DIGITS))?;
            let is_assumed = !lowerer.environment.describe_assumptions(&operand.value.nodes()).is_empty();
            Ok(Some((operand.value.kind(), answer, is_assumed)))
        });
        match proved.ok().flatten() {
            None => (checked.map(Value::kind).unwrap_or_default(), None),
            Some((kind, Answer::Description(text), _)) if text.starts_with("the function") => (kind, None),
            Some((kind, Answer::Description(text), _)) if text.starts_with(&kind) => (text, None),
            Some((kind, answer, is_assumed)) => {
                let caveat = if is_assumed { ", if the stated tails hold" } else { "" };
                (kind + caveat, Some(shorten(&answer.to_string())))
            }
        }
    }

    /// The statement that defines `place`, and all that this rests on.
    fn statements_behind(&self, place: Span) -> FxHashSet<Span> {
        let (mut statements, mut wanted) = (FxHashSet::default(), vec![place]);
        while let Some(place) = wanted.pop() {
            if let Some(Definition { whole, owner: None, .. }) = self.index.definitions.get(&place)
                && statements.insert(*whole)
            {
                wanted.extend(self.index.needs.get(whole).into_iter().flatten());
            }
        }
        statements
    }

    /// The comment after a statement, or else the lines of comment just above it.
    fn comment(&self, statement: Span) -> String {
        let source = self.sources.get(statement.file);
        let plain = |comment: &str| comment.trim_start_matches('#').trim().to_owned();
        let after = tokens(&source.text[statement.end()..]).next();
        if let Some(comment) = after.filter(|token| token.kind == TokenKind::Comment) {
            return plain(comment.text);
        }
        let above = source.text[..source.line_around(statement.start()).start].lines().rev();
        let above = above.map(|line| line.trim_start_matches('\u{feff}').trim_start());
        let mut lines: Vec<String> = above.take_while(|line| line.starts_with('#')).map(plain).collect();
        lines.reverse();
        shorten(&lines.join("\n"))
    }
}

/// A number that is cut would be another number, so the cut is at a space.
fn shorten(text: &str) -> String {
    match text.char_indices().nth(SHOWN_LENGTH) {
        Some((end, _)) => format!("{} …", &text[..text[..end].rfind(char::is_whitespace).unwrap_or(0)]),
        None => text.to_owned(),
    }
}
