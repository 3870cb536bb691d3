//! From the text of an entry to operations on a stack.
//!
//! Blanks and letter case mean nothing, so the parser reads single characters of what is left without them.

use super::Result;
use super::functions::is_function;
use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::base::limits::{FORMULA_CHARACTERS, NESTING};
use crate::language::import::fractint::respell;
use crate::language::import::text;
use crate::math::num::Rational;

/// From the loosest to the tightest. Each level groups from the left.
const LEVELS: [&[&str]; 4] = [&["&&", "||"], &["<=", ">=", "==", "!=", "<", ">"], &["+", "-"], &["*", "/"]];

pub(super) enum Operation {
    /// The real and the imaginary part, as frac spells them.
    Number([String; 2]),
    Load(String),
    /// Leaves the value on the stack.
    Store(String),
    /// Replaces the value by that of a variable with this for its real part, or else its imaginary one.
    Replace {
        variable: String,
        is_real: bool,
    },
    Negate,
    /// The square of the modulus.
    Modulus,
    Call(String),
    Binary(&'static str),
    /// Takes the value of a statement.
    Finish,
    /// Takes a condition.
    If,
    Else,
    EndIf,
}

pub(super) struct Formula {
    pub start: Vec<Operation>,
    pub round: Vec<Operation>,
}

/// Parses the lines of an entry, of which the first has the number `first_line`.
pub(super) fn formula(lines: &[&str], first_line: usize) -> Result<Formula> {
    let mut parser = Parser::default();
    for (number, line) in (first_line..).zip(lines) {
        let code = line.strip_suffix('\\').unwrap_or(line);
        let kept = code.chars().filter(|character| !character.is_whitespace());
        let kept = kept.map(|character| if "−–".contains(character) { '-' } else { character.to_ascii_lowercase() });
        let end = (code.len() == line.len() && !line.is_empty()).then_some('\n');
        parser.text.extend(kept.chain(end).take(FORMULA_CHARACTERS + 1).map(|character| (character, number)));
        if parser.text.len() > FORMULA_CHARACTERS {
            return Err(Diagnostic::error(format!(
                "line {first_line}: this entry is past the limit on a formula's characters, {FORMULA_CHARACTERS}"
            )));
        }
    }
    parser.statements()?;
    let start = if parser.eat(":") { std::mem::take(&mut parser.operations) } else { Vec::new() };
    parser.statements()?;
    if parser.peek().is_some() {
        return Err(parser.error("a formula has only one `:`"));
    }
    if parser.operations.is_empty() {
        let error = Diagnostic::error(format!("line {first_line}: this entry has nothing to repeat"));
        return Err(error.help("end it with a step and the test to go on, as in `z = sqr(z) + pixel, |z| <= 4`"));
    }
    Ok(Formula { start, round: parser.operations })
}

#[derive(Default)]
struct Parser {
    /// Each character with the number of its line.
    text: Vec<(char, usize)>,
    at: usize,
    operations: Vec<Operation>,
    depth: usize,
    /// Whether the innermost bracket is a bar.
    is_in_bars: bool,
}

/// An `if` that has not ended.
struct Block {
    /// One for itself, and one for each `elseif`.
    conditions: usize,
    has_else: bool,
}

impl Parser {
    fn peek(&self) -> Option<char> {
        self.ahead(0)
    }

    fn ahead(&self, offset: usize) -> Option<char> {
        self.text.get(self.at + offset).map(|(character, _)| *character)
    }

    fn sees(&self, word: &str) -> bool {
        word.chars().enumerate().all(|(offset, character)| self.ahead(offset) == Some(character))
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_there = self.sees(word);
        self.at += if is_there { word.len() } else { 0 };
        is_there
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> String {
        let characters = self.text[self.at..].iter().map(|(character, _)| *character);
        let word: String = characters.take_while(|&character| is_wanted(character)).collect();
        self.at += word.chars().count();
        word
    }

    fn error(&self, message: &str) -> Diagnostic {
        let line = self.text.get(self.at).or(self.text.last()).map_or(0, |(_, line)| *line);
        Diagnostic::error(format!("line {line}: {message}"))
    }

    fn expected(&mut self, what: &str) -> Diagnostic {
        let at = self.at;
        let rest = self.take_while(|character| character != '\n');
        self.at = at;
        let found = if rest.is_empty() { "the line ends".to_owned() } else { format!("found `{}`", abbreviate(&rest)) };
        let continuing = rest.is_empty().then_some("to go on in the next line, end this one with `\\`");
        self.error(&format!("expected {what}, but {found}")).maybe_help(text::encoding_help(&rest).or(continuing))
    }

    fn expect(&mut self, word: &str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    fn name(&mut self) -> String {
        match self.peek() {
            Some('a'..='z' | '_') => self.take_while(|character| character.is_ascii_alphanumeric() || character == '_'),
            _ => String::new(),
        }
    }

    /// Reads up to the `:` or the end.
    fn statements(&mut self) -> Result<()> {
        let mut blocks: Vec<Block> = Vec::new();
        loop {
            self.take_while(|character| matches!(character, ',' | '\n'));
            if matches!(self.peek(), None | Some(':')) {
                return if blocks.is_empty() { Ok(()) } else { Err(self.error("an `if` has no `endif` before this")) };
            }
            self.statement(&mut blocks)?;
            if !matches!(self.peek(), None | Some(',' | '\n' | ':')) {
                return Err(self.expected("an operator or the end of the statement"));
            }
        }
    }

    fn statement(&mut self, blocks: &mut Vec<Block>) -> Result<()> {
        let (start, word) = (self.at, self.name());
        let nested: usize = blocks.iter().map(|block| block.conditions).sum();
        match (word.as_str(), blocks.last_mut()) {
            ("if" | "elseif", _) if nested >= NESTING => return Err(self.too_deep()),
            ("if", _) => blocks.push(Block { conditions: 1, has_else: false }),
            ("elseif" | "else", Some(block)) if !block.has_else => {
                self.operations.push(Operation::Else);
                block.has_else = word == "else";
                block.conditions += usize::from(!block.has_else);
            }
            ("endif", Some(block)) => {
                self.operations.extend((0..block.conditions).map(|_| Operation::EndIf));
                blocks.pop();
            }
            ("elseif" | "else" | "endif", _) => return Err(self.error(&format!("this `{word}` belongs to no `if`"))),
            _ => {
                self.at = start;
                self.assignment()?;
                self.operations.push(Operation::Finish);
            }
        }
        if matches!(word.as_str(), "if" | "elseif") {
            self.expect("(")?;
            self.enclosed(")")?;
            self.operations.push(Operation::If);
        }
        Ok(())
    }

    /// An expression, after any number of `name =`. Old formulas also assign within brackets, and to `real(name)`.
    fn assignment(&mut self) -> Result<()> {
        let mut stores = Vec::new();
        loop {
            let (start, name) = (self.at, self.name());
            let part = (matches!(name.as_str(), "real" | "imag") && self.eat("(")).then(|| self.name());
            let variable = part.clone().unwrap_or_else(|| name.clone());
            if variable.is_empty() || (part.is_some() && !self.eat(")")) || self.sees("==") || !self.eat("=") {
                self.at = start;
                break;
            }
            stores.push(Operation::Store(variable.clone()));
            stores.extend(part.map(|_| Operation::Replace { variable, is_real: name == "real" }));
        }
        self.level(0)?;
        self.operations.extend(stores.into_iter().rev());
        Ok(())
    }

    fn level(&mut self, level: usize) -> Result<()> {
        let Some(signs) = LEVELS.get(level) else { return self.power() };
        self.level(level + 1)?;
        loop {
            // Within bars, `||` closes two pairs, or one before an "or", unless an operand follows it.
            let has_operand = self.ahead(2).is_some_and(|next| next.is_ascii_alphanumeric() || "(._".contains(next));
            let is_closing = self.is_in_bars && self.sees("|") && !has_operand;
            let Some(sign) = signs.iter().find(|sign| !is_closing && self.sees(sign)) else { return Ok(()) };
            self.eat(sign);
            self.level(level + 1)?;
            self.operations.push(Operation::Binary(sign));
        }
    }

    /// A sign binds as tightly as `^`, and both group from the left.
    fn power(&mut self) -> Result<()> {
        let signs = self.take_while(|character| matches!(character, '+' | '-'));
        self.atom()?;
        self.operations.extend((signs.matches('-').count() % 2 == 1).then_some(Operation::Negate));
        while self.eat("^") {
            if self.sees("-") {
                return Err(self.error("Fractint allows no sign after `^`").help("write `a^(-1)`"));
            }
            self.atom()?;
            self.operations.push(Operation::Binary("^"));
        }
        Ok(())
    }

    fn atom(&mut self) -> Result<()> {
        let name = self.name();
        if self.eat("(") {
            if !name.is_empty() && !is_function(&name) {
                return Err(match name.as_str() {
                    "srand" => super::script::unavailable("srand"),
                    _ => self.error(&format!("Fractint has no function `{}`", abbreviate(&name))),
                });
            }
            if !self.pair()? {
                self.enclosed(")")?;
            }
            self.operations.extend((!name.is_empty()).then_some(Operation::Call(name)));
        } else if !name.is_empty() {
            self.operations.push(Operation::Load(name));
        } else if self.eat("|") {
            self.enclosed("|")?;
            self.operations.push(Operation::Modulus);
        } else {
            let number = self.number("")?.ok_or_else(|| self.expected("a number, a name or a bracket"))?;
            self.operations.push(Operation::Number([number, "0".to_owned()]));
        }
        Ok(())
    }

    /// Reads the rest of a complex number such as `(1, -2)`, if that is what follows.
    fn pair(&mut self) -> Result<bool> {
        let start = self.at;
        let signed = |parser: &mut Self| {
            let sign = if parser.eat("+") || !parser.eat("-") { "" } else { "-" };
            parser.number(sign)
        };
        let Some(re) = signed(self)?.filter(|_| self.eat(",")) else {
            self.at = start;
            return Ok(false);
        };
        let im = signed(self)?.ok_or_else(|| self.expected("a plain number as the imaginary part"))?;
        self.expect(")")?;
        self.operations.push(Operation::Number([re, im]));
        Ok(true)
    }

    fn number(&mut self, sign: &str) -> Result<Option<String>> {
        let mut word = self.take_while(|character| character.is_ascii_digit() || character == '.');
        if word.is_empty() {
            return Ok(None);
        }
        if let Some(mark) = ["e-", "e+", "e"].into_iter().find(|mark| self.eat(mark)) {
            word = word + mark + &self.take_while(|character| character.is_ascii_digit());
        }
        let fault = |fault: String| self.error(&format!("`{}`: {fault}", abbreviate(&word)));
        Rational::parse_decimal(&word).map_err(|error| fault(error.to_string()))?;
        Ok(respell(&format!("{sign}{word}")))
    }

    /// Reads up to the closing bracket.
    fn enclosed(&mut self, closing: &str) -> Result<()> {
        if self.depth >= NESTING {
            return Err(self.too_deep());
        }
        let was_in_bars = std::mem::replace(&mut self.is_in_bars, closing == "|");
        self.depth += 1;
        self.assignment()?;
        (self.depth, self.is_in_bars) = (self.depth - 1, was_in_bars);
        self.expect(closing)
    }

    fn too_deep(&self) -> Diagnostic {
        self.error(&format!("this is past the limit on nesting, {NESTING} levels"))
    }
}
