//! The colours that a script spells out, and how to spell another in their place.

use std::ops::Range;

use super::index::Meaning;
use super::{Analysis, sketch};
use crate::base::diagnostic::Span;
use crate::language::interpreter::{Interpreter, operand};
use crate::language::lower::builtins::ColorValue;
use crate::output::render::{Color, Paint};
use crate::syntax::tokens::{STATEMENT_WORDS, Token, TokenKind};

/// A colour in a script.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Swatch {
    /// A string with its quotes, or a call such as `rgb(1, 1/2, 0)`.
    pub bytes: Range<usize>,
    /// Red, green, blue and opacity.
    pub rgba: [u8; 4],
}

impl Analysis {
    /// The colours of the script, in order.
    pub fn swatches(&self) -> Vec<Swatch> {
        let words = sketch::words(&self.script.text, 0..self.script.text.len());
        let mut swatches = Vec::new();
        // Whether the latest statement, option or call that takes strings may take colours.
        let mut takes_colors = true;
        for (index, word) in words.iter().enumerate() {
            let meaning = self.index.mentions.get(&Span::new(self.file, word.range()));
            let next = |count: usize| words.get(index + count).map_or("", |next| next.text);
            match (word.text, meaning) {
                ("rgb" | "oklch", Some(Meaning::Builtin(_))) => swatches.extend(self.mixed(&words[index..])),
                ("text" | "points", Some(Meaning::Builtin(_))) => takes_colors = false,
                ("color" | "background", _) => takes_colors = true,
                ("palette", _) => takes_colors = next(2) == "[",
                ("title" | "labels" | "legend", _) if next(1) == "=" => takes_colors = false,
                (start, Some(Meaning::Statement(_))) if STATEMENT_WORDS.contains(&start) => {
                    takes_colors = start == "let"
                }
                _ if word.kind == TokenKind::String && takes_colors => swatches.extend(named(word)),
                _ => {}
            }
        }
        swatches
    }

    /// The colour of the call that `words` start with, if it is made of plain numbers.
    fn mixed(&self, words: &[Token]) -> Option<Swatch> {
        let is_plain = |word: &Token| {
            matches!(word.kind, TokenKind::Number | TokenKind::Sign) && word.text != "^" || word.text == "pi"
        };
        let close = 2 + words.get(2..)?.iter().position(|word| !is_plain(word))?;
        let bytes = words[0].start..words[close].end();
        let call = (words[1].text == "(" && words[close].text == ")").then(|| &self.script.text[bytes.clone()])?;
        let value = Interpreter::new().attempt(None, |lowerer| operand(lowerer, "<colour>", call)).ok()?.value;
        let Paint::Solid(Color(rgba)) = value.as_object::<ColorValue>()?.0 else { return None };
        Some(Swatch { bytes, rgba })
    }
}

fn named(string: &Token) -> Option<Swatch> {
    let color: Color = string.text.trim_matches('"').parse().ok()?;
    (color != Color::NONE).then(|| Swatch { bytes: string.range(), rgba: color.0 })
}

/// The ways to write a colour in place of the text `old`. The one most like that comes first.
pub fn spell_color(rgba: [u8; 4], old: &str) -> Vec<String> {
    let color = Color(rgba);
    if !color.is_opaque() {
        return vec![format!("\"{}{:02x}\"", color.to_hex(), color.alpha())];
    }
    let name = Color::names().filter(|name| name.parse().ok() == Some(color)).min();
    let mut spellings: Vec<_> =
        name.map(String::from).into_iter().chain([color.to_hex()]).map(|text| format!("\"{text}\"")).collect();
    // Not every place that takes a string takes a call.
    if !old.starts_with('"') {
        let [red, green, blue, _] = rgba.map(|part| (f64::from(part) / 0.255).round() / 1000.0);
        spellings.insert(0, format!("rgb({red}, {green}, {blue})"));
    }
    spellings
}
