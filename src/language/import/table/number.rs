//! What one cell may mean, with a decimal point and with a decimal comma.

use super::time::{Moment, hours};
use crate::language::import::text::{LOST, is_spreadsheet_error};
use crate::math::num::{DecimalError, Rational};

/// Marks that only ever group digits.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub(super) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub(super) fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(super) fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

pub(super) enum Reading {
    /// The same number with either decimal mark.
    Plain(Rational),
    /// A number only with this decimal mark.
    Only(DecimalMark, Rational),
    /// As `1,234` or `1.234`: `fraction` if `mark` is the decimal mark, and `grouped` otherwise.
    Either {
        mark: DecimalMark,
        fraction: Rational,
        grouped: Rational,
    },
    Beyond(DecimalError),
    Text,
}

impl Reading {
    pub fn of(cell: &str) -> Self {
        if !cell.is_ascii() && cell.contains(|part| ('０'..='９').contains(&part)) {
            return Self::of(&cell.chars().map(narrow).collect::<String>());
        }
        if !starts_like_number(cell) {
            return Self::Text;
        }
        if let Some((numerator, denominator)) = cell.split_once('/') {
            return fraction(numerator, denominator).map_or(Self::Text, Self::Plain);
        }
        if !cell.contains(['.', ',']) {
            return parse(cell, '.', ',').map_or_else(Self::failure, Self::Plain);
        }
        match (parse(cell, '.', ','), parse(cell, ',', '.')) {
            (Ok(fraction), Ok(grouped)) if cell.contains('.') => {
                Self::Either { mark: DecimalMark::Point, fraction, grouped }
            }
            (Ok(grouped), Ok(fraction)) => Self::Either { mark: DecimalMark::Comma, fraction, grouped },
            (Ok(number), _) => Self::Only(DecimalMark::Point, number),
            (_, Ok(number)) => Self::Only(DecimalMark::Comma, number),
            (Err(DecimalError::Malformed), Err(error)) | (Err(error), _) => Self::failure(error),
        }
    }

    fn failure(error: DecimalError) -> Self {
        if error == DecimalError::Malformed { Self::Text } else { Self::Beyond(error) }
    }
}

/// The ASCII form of a full-width character, as East Asian keyboards type them.
fn narrow(character: char) -> char {
    if ('！'..='～').contains(&character) { char::from((u32::from(character) - 0xfee0) as u8) } else { character }
}

pub(super) fn is_number(cell: &str) -> bool {
    !matches!(Reading::of(cell), Reading::Text)
}

/// Whether a cell is a number, a date or a time.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || Moment::of(cell).is_some() || hours(cell).is_some()
}

/// Whether a cell begins as numbers, dates and measures do, rather than as a word does.
pub(super) fn starts_like_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '−', '–', '.', ',', '(', '$', '€', '£', LOST]).starts_with(char::is_numeric)
}

/// Whether a cell is what programs write for a number that they lack.
pub(super) fn is_missing_number(cell: &str) -> bool {
    const WORDS: [&str; 7] = ["nan", "na", "n/a", "null", "inf", "infinity", "∞"];
    let word = cell.trim_start_matches(['+', '-']);
    WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)) || is_spreadsheet_error(cell)
}

/// `1/3`, but not the date `01/03`.
fn fraction(numerator: &str, denominator: &str) -> Option<Rational> {
    let integer = |text: &str| {
        let digits = text.strip_prefix(['-', '−']).unwrap_or(text);
        let is_plain = !digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit());
        parse(text, '.', ',').ok().filter(|_| is_plain)
    };
    Some(integer(numerator)? / integer(denominator)?)
}

fn parse(cell: &str, decimal: char, group: char) -> Result<Rational, DecimalError> {
    if decimal == '.' && cell.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte)) {
        return Rational::parse_decimal(cell);
    }
    let (sign, unsigned) = match cell.strip_prefix(['-', '−', '–']) {
        Some(rest) => ("-", rest),
        None => ("+", cell.strip_prefix('+').unwrap_or(cell)),
    };
    let (whole, rest) = unsigned.split_once(decimal).unwrap_or((unsigned, ""));
    let groups = || whole.split(|mark| mark == group || GROUP_MARKS.contains(&mark));
    let is_group = |(position, digits): (usize, &str)| {
        let fits =
            if position == 0 { (1..=3).contains(&digits.len()) && !digits.starts_with('0') } else { digits.len() == 3 };
        fits && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    if cell.ends_with(',') || groups().nth(1).is_some() && !groups().enumerate().all(is_group) {
        return Err(DecimalError::Malformed);
    }
    let point = if rest.is_empty() { "" } else { "." };
    Rational::parse_decimal(
        &[sign].into_iter().chain(groups()).chain([point, rest]).collect::<String>().replace('−', "-"),
    )
}
