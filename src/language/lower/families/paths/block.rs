//! The block `lsystem`.

use std::sync::OnceLock;

use rustc_hash::FxHashMap;

use super::actions::{self, DRAW, Pens};
use super::pens;
use super::system::SystemObject;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean, one_of, printable};
use crate::families::lsystem::{Action, LSystem, Symbol, Word};
use crate::graph::dag::Node;
use crate::language::lower::values::{BlockContext, Result, Value};
use crate::output::render::Color;
use crate::syntax::ast::{Block, Expression, ExpressionKind, LSystemEntry, Name};

pub(crate) const KEYWORDS: [&str; 5] = ["start", "angle", "heading", "draw", "color"];

/// A symbol, as far as the entries have told of it.
struct Entry {
    symbol: Symbol,
    first_use: Span,
    rule: Option<Span>,
    action: Option<Span>,
}

#[derive(Default)]
struct Alphabet {
    entries: Vec<Entry>,
    numbers: FxHashMap<char, usize>,
}

/// The symbol for a character of a typeset book.
fn plain(letter: char) -> char {
    match letter {
        '−' | '–' => '-',
        '∧' | 'ˆ' => '^',
        '∣' => '|',
        other => other,
    }
}

impl Alphabet {
    fn number(&mut self, letter: char, span: Span) -> usize {
        *self.numbers.entry(plain(letter)).or_insert_with_key(|&letter| {
            self.entries.push(Entry {
                symbol: Symbol { letter, rule: None, action: None },
                first_use: span,
                rule: None,
                action: None,
            });
            self.entries.len() - 1
        })
    }

    /// The symbol to the left of `->` or `=`.
    fn defined(&mut self, name: &Name) -> Result<&mut Entry> {
        let error = |message: &str| Diagnostic::error(message).at(name.span);
        match name.text.chars().collect::<Vec<_>>()[..] {
            ['[' | ']'] => Err(error("a bracket cannot be given another meaning").help("choose another symbol")),
            [letter] if !letter.is_whitespace() => {
                let number = self.number(letter, name.span);
                Ok(&mut self.entries[number])
            }
            _ if KEYWORDS.contains(&&*name.text) => {
                Err(error("a keyword is followed by its value, with no sign")
                    .help("write `start \"F\"` or `angle 60deg`"))
            }
            _ => Err(error("a symbol is one character")
                .help("give each a letter of its own; `draw \"AB\"` makes further letters draw")),
        }
    }

    /// The symbols of a string, and the place of each. Spaces only lay it out.
    fn word(&mut self, context: &mut dyn BlockContext, expression: &Expression) -> Result<(Word, Vec<Span>)> {
        let operand = context.operand(expression).map_err(|error| match expression.kind {
            ExpressionKind::Name(_) | ExpressionKind::Chain(..) => {
                Diagnostic { help: vec!["put the symbols in double quotes".into()], ..error }
            }
            _ => error,
        })?;
        let (text, span) = (operand.string()?, expression.span);
        context.spend(text.len(), span)?;
        let place = |offset: usize, letter: char| match expression.kind {
            ExpressionKind::String(_) => {
                Span::new(span.file, span.start() + 1 + offset..span.start() + 1 + offset + letter.len_utf8())
            }
            _ => span,
        };
        let (mut symbols, mut places, mut open) = (Vec::new(), Vec::new(), Vec::new());
        for (offset, letter) in text.char_indices().filter(|(_, letter)| !letter.is_whitespace()) {
            let place = place(offset, letter);
            if letter == '[' {
                open.push(place);
            } else if letter == ']' && open.pop().is_none() {
                return Err(Diagnostic::error("this `]` closes no branch")
                    .at(place)
                    .help("remove it, or add the `[` that it should close"));
            }
            symbols.push(self.number(letter, place));
            places.push(place);
        }
        match open.pop() {
            Some(place) => {
                Err(Diagnostic::error("this `[` is never closed").at(place).help("add a `]` within the same string"))
            }
            None => Ok((symbols.into(), places)),
        }
    }
}

/// Notes where something is given, unless it has been before.
fn give_once(given: &mut Option<Span>, span: Span, what: impl FnOnce() -> String) -> Result<()> {
    given.replace(span).map_or(Ok(()), |first| {
        Err(Diagnostic::error(format!("{} is given twice", what()))
            .at(span)
            .label(first, "first here")
            .help("remove one"))
    })
}

pub(crate) fn lsystem(context: &mut dyn BlockContext, block: &Block<LSystemEntry>) -> Result<Value> {
    let (mut alphabet, mut pens, mut given) = (Alphabet::default(), Pens::new(), [None; KEYWORDS.len()]);
    let (mut start, mut angle, mut heading, mut pen) = (None, None, Node::integer(0), None);
    for (entry, span) in &block.entries {
        match entry {
            LSystemEntry::Rule(name, word) => {
                give_once(&mut alphabet.defined(name)?.rule, *span, || {
                    format!("the rule for `{}`", printable(&name.text))
                })?;
                alphabet.defined(name)?.symbol.rule = Some(alphabet.word(context, word)?.0);
            }
            LSystemEntry::Action(name, action) => {
                let entry = alphabet.defined(name)?;
                give_once(&mut entry.action, *span, || format!("the action of `{}`", printable(&name.text)))?;
                entry.symbol.action = Some(actions::written(context, action, &mut pens)?);
            }
            LSystemEntry::Setting(name, value) => {
                let keyword =
                    KEYWORDS.iter().position(|keyword| **keyword == *name.text).ok_or_else(|| unknown_keyword(name))?;
                give_once(&mut given[keyword], *span, || format!("`{}`", name.text))?;
                match KEYWORDS[keyword] {
                    "start" => start = Some(alphabet.word(context, value)?),
                    "draw" => {
                        let (symbols, places) = alphabet.word(context, value)?;
                        for (&symbol, place) in symbols.iter().zip(places) {
                            let name =
                                Name { text: alphabet.entries[symbol].symbol.letter.to_string().into(), span: place };
                            let entry = alphabet.defined(&name)?;
                            give_once(&mut entry.action, place, || {
                                format!("the action of `{}`", printable(&name.text))
                            })?;
                            entry.symbol.action = Some(DRAW);
                        }
                    }
                    keyword => {
                        let operand = context.operand(value)?;
                        match keyword {
                            "angle" => angle = Some(actions::angle(context, &operand)?),
                            "heading" => heading = actions::angle(context, &operand)?,
                            _ => pen = Some(pens.choose(context, &operand)?),
                        }
                    }
                }
            }
        }
    }
    let Some((start, places)) = start else {
        let error = Diagnostic::error(format!("`{}` has no start", block.name.text)).at(block.name.span);
        return Err(error.help("give the first word, as in `start \"F\"`"));
    };
    alphabet.entries.iter_mut().try_for_each(|entry| complete(entry, angle.as_ref()))?;
    let (rules, symbols): (_, Vec<Symbol>) =
        alphabet.entries.into_iter().map(|entry| (entry.rule, entry.symbol)).unzip();
    if pen.is_none() && symbols.iter().any(|symbol| matches!(symbol.action, Some(Action::Pen(_) | Action::NextPen(_))))
    {
        (pen, pens.colors[usize::from(pens::FIRST)]) = (Some(pens::FIRST), Color::series(0));
    }
    let system = LSystem { symbols, start, heading, pen };
    if system.dimension() == 3 && system.has_second_heading() {
        let error = Diagnostic::error("a turtle in space has only one heading").at(block.name.span);
        return Err(error.help("leave out `heading = 2`"));
    }
    Ok(Value::object(SystemObject {
        name: block.name.text.clone(),
        system,
        pens: pen.map(|_| pens::palette(pens.colors)),
        rules,
        start: places,
        cancel: context.cancel().for_keeping(),
        limit: OnceLock::new(),
    }))
}

/// Gives a symbol its standard action, if it has none of its own.
fn complete(Entry { symbol, first_use, .. }: &mut Entry, angle: Option<&Node>) -> Result<()> {
    if symbol.action.is_some() {
        return Ok(());
    }
    if symbol.letter == '(' && symbol.rule.is_none() {
        let help = "give the length or the angle a symbol of its own, as in `s = scale(1/2)` or `t = turn(30deg)`";
        return Err(Diagnostic::error("a symbol takes no parameters").at(*first_use).help(help));
    }
    symbol.action = actions::standard(symbol.letter, angle).map_err(|()| {
        Diagnostic::error(format!("`{}` needs an angle", symbol.letter))
            .at(*first_use)
            .help("add a line such as `angle 60deg`")
    })?;
    Ok(())
}

fn unknown_keyword(name: &Name) -> Diagnostic {
    let meant = match name.text.to_lowercase().as_str() {
        "axiom" | "omega" | "ω" | "premise" | "seed" => Some("write `start`".to_owned()),
        "delta" | "δ" => Some("write `angle`".to_owned()),
        "depth" | "order" | "n" | "iterations" => {
            Some("the depth belongs to the drawing: `path(name, depth = 5)`".to_owned())
        }
        _ => did_you_mean(&name.text, KEYWORDS),
    };
    Diagnostic::error(format!("an `lsystem` has no keyword `{}`", abbreviate(&name.text)))
        .at(name.span)
        .help(meant.unwrap_or_else(|| format!("it takes {}, and rules such as `F -> \"F+F\"`", one_of(KEYWORDS))))
}
