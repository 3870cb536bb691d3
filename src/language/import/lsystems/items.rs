//! The lines of an entry, as an angle and strings of commands.

use super::Result;
use crate::base::diagnostic::{Diagnostic, abbreviate, printable};
use crate::language::import::text;

/// The characters that may have no rule.
const COMMANDS: &str = "+-/\\@|!C<>[]";
/// Those of them that take a number.
const NUMBERED: &str = "/\\@C<>";
/// More digits than any program of Fractint's time could read.
const DIGITS: usize = 40;

/// A character in upper case, with the number that belongs to it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Command {
    pub letter: char,
    /// As frac spells it.
    pub number: String,
    /// Its whole part, modulo 256.
    pub color: u8,
}

pub(super) struct System {
    /// The turns in a circle.
    pub angle: u32,
    pub axiom: Vec<Command>,
    pub rules: Vec<(char, Vec<Command>)>,
}

impl System {
    pub fn commands(&self) -> impl Iterator<Item = &Command> {
        self.axiom.iter().chain(self.rules.iter().flat_map(|(_, string)| string))
    }

    pub fn uses(&self, letters: &str) -> bool {
        self.commands().any(|command| letters.contains(command.letter))
    }

    pub fn has_colors(&self) -> bool {
        self.uses("C<>")
    }
}

/// A command, with the line that it is on and the part of its string from there on.
type Placed<'a> = (Command, usize, &'a str);

/// `lacks` gives the error for an item that is missing.
pub(super) fn read(lines: &[(usize, &str)], lacks: impl Fn(&str) -> Diagnostic) -> Result<System> {
    let (mut angle, mut axiom, mut rules) = (None, None, Vec::<(char, Vec<Placed>)>::new());
    let mut places = rustc_hash::FxHashMap::default();
    for &(line, item) in lines {
        let fault = |message: String| Diagnostic::error(format!("line {line}: {}", printable(&message)));
        if let Some(help) = text::encoding_help(item) {
            return Err(fault("a character cannot be read".to_owned()).help(help));
        }
        let (word, rest) =
            item.split_at(item.find(|next: char| next == '=' || next.is_whitespace()).unwrap_or(item.len()));
        let rest = rest.trim_start().strip_prefix('=').unwrap_or(rest).trim_start();
        let (string, after) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        let letter = word.chars().next().map(upper).filter(|_| word.chars().count() == 1);
        if letter.is_none() && !["angle", "axiom"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword)) {
            let help = "a line is `Angle n`, `Axiom string` or a rule for one character, such as `F=F+F`";
            return Err(fault(format!(
                "`{}` is neither a keyword nor one character",
                abbreviate(if word.is_empty() { item } else { word })
            ))
            .help(help));
        }
        if !after.is_empty() {
            let help = "a string ends at the first blank, so remove that; a comment starts with `;`";
            return Err(fault(format!("there is more text after `{}`", abbreviate(string))).help(help));
        }
        match letter {
            Some(letter) if COMMANDS.contains(letter) => {
                return Err(
                    fault(format!("`{word}` is a command, so it cannot have a rule")).help("choose another character")
                );
            }
            Some(letter) => {
                let place = *places.entry(letter).or_insert_with(|| {
                    rules.push((letter, Vec::new()));
                    rules.len() - 1
                });
                rules[place].1.extend(commands(string, line));
            }
            None if word.eq_ignore_ascii_case("axiom") => axiom = Some(commands(string, line)),
            None => {
                let help = "`Angle n` makes a turn 360/n degrees, so 60 degrees are `Angle 6`";
                let turns = string.parse().ok().filter(|turns| (3..=50).contains(turns));
                angle = Some(turns.ok_or_else(|| {
                    fault(format!("the angle `{}` is not an integer from 3 to 50", abbreviate(string))).help(help)
                })?);
            }
        }
    }
    Ok(System {
        angle: angle
            .ok_or_else(|| lacks("`Angle`").help("add a line such as `Angle 6`, for turns of 360/6 degrees"))?,
        axiom: balanced(
            axiom
                .filter(|axiom| !axiom.is_empty())
                .ok_or_else(|| lacks("`Axiom`").help("add a line such as `Axiom F`"))?,
        )?,
        rules: rules.into_iter().map(|(letter, string)| Ok((letter, balanced(string)?))).collect::<Result<_>>()?,
    })
}

/// A word processor turns hyphens into dashes.
fn upper(letter: char) -> char {
    if matches!(letter, '−' | '–') { '-' } else { letter.to_ascii_uppercase() }
}

fn commands(mut string: &str, line: usize) -> Vec<Placed<'_>> {
    let mut commands = Vec::new();
    while let Some(first) = string.chars().next() {
        let (mut command, mut rest) =
            (Command { letter: upper(first), number: String::new(), color: 0 }, &string[first.len_utf8()..]);
        if NUMBERED.contains(command.letter) {
            (command.number, command.color) = number(&mut rest);
        }
        commands.push((command, line, std::mem::replace(&mut string, rest)));
    }
    commands
}

/// Takes digits and points, perhaps after `Q` for a root and `I` for a reciprocal. A missing number is 0.
fn number(rest: &mut &str) -> (String, u8) {
    let mut takes =
        |letter: char| rest.strip_prefix([letter, letter.to_ascii_lowercase()]).map(|after| *rest = after).is_some();
    let (inverse_first, is_root) = (takes('I'), takes('Q'));
    let is_inverse = inverse_first || takes('I');
    let after = rest.trim_start_matches(|next: char| next.is_ascii_digit() || next == '.');
    let mut parts = rest[..rest.len() - after.len()].split('.').map(|digits| &digits[..digits.len().min(DIGITS)]);
    *rest = after;
    let (whole, fraction) =
        (parts.next().unwrap_or("").trim_start_matches('0'), parts.next().unwrap_or("").trim_end_matches('0'));
    let mut text = match (whole, fraction) {
        ("", "") => return ("0".to_owned(), 0),
        (whole, "") => whole.to_owned(),
        (whole, fraction) => format!("{whole:0>1}.{fraction}"),
    };
    let mut value: f64 = text.parse().unwrap_or(0.0);
    if is_root {
        (text, value) = (format!("sqrt({text})"), value.sqrt());
    }
    if is_inverse {
        (text, value) = (format!("1 / {text}"), value.recip());
    }
    (text, (value % 256.0) as u8)
}

/// A stray `]` ends its string, as in Fractint.
fn balanced(string: Vec<Placed>) -> Result<Vec<Command>> {
    let (mut kept, mut open) = (Vec::new(), Vec::new());
    for (command, line, rest) in string {
        match command.letter {
            '[' => open.push((line, rest)),
            ']' if open.pop().is_none() => break,
            _ => {}
        }
        kept.push(command);
    }
    open.pop().map_or(Ok(kept), |(line, rest)| {
        let message = format!("line {line}: the `[` that starts `{}` is never closed", printable(&abbreviate(rest)));
        Err(Diagnostic::error(message).help("add a `]` within the same rule"))
    })
}
