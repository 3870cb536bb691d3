//! Fractint's `.map` palettes: a row of red, green and blue for each colour.
//!
//! Whatever follows a row's third number is a comment, and so is a line that does not start with a number.

use super::text::{self, LOST, is_hash_comment};
use crate::base::diagnostic::abbreviate;
use crate::base::limits::PALETTE_BYTES;
use crate::output::render::{Color, Error, Palette};

const EXPECTED: &str =
    "a .map palette has a line for each colour: red, green and blue from 0 to 255, as in `255 128 0`";
/// Fractint reads no further, so in its files anything may follow this many rows.
const FRACTINT_ROWS: usize = 256;

/// The palette in the bytes of the file called `name`.
pub(crate) fn read(name: &str, bytes: &[u8]) -> Result<Palette, Error> {
    if bytes.len() as u64 > PALETTE_BYTES {
        let message = format!("the palette {name} passes the limit on palette size, {PALETTE_BYTES} bytes");
        return Err(Error::invalid(message, EXPECTED));
    }
    Palette::from_table(parse(bytes).map_err(|cause| {
        Error::invalid(format!("in the palette {name}, {cause}"), text::encoding_help(&cause).unwrap_or(EXPECTED))
    })?)
}

fn parse(bytes: &[u8]) -> Result<Vec<Color>, String> {
    let text = text::visible(bytes).ok_or_else(|| format!("there is no text: {}", text::TEXT_HELP))?;
    let mut colors = Vec::new();
    for (number, line) in (1..).zip(text::lines(&text)) {
        match row(line) {
            Ok(color) => colors.extend(color),
            Err(_) if colors.len() >= FRACTINT_ROWS => break,
            Err(cause) => return Err(format!("line {number} (`{}`) {cause}", abbreviate(line.trim()))),
        }
    }
    if colors.is_empty() {
        return Err("there are no colours".to_owned());
    }
    let is_dark = |color: &Color| (0..8).any(|bits| *color == Color::rgb(bits & 1, bits >> 1 & 1, bits >> 2));
    if colors.iter().all(is_dark) && colors.iter().any(|color| *color != Color::rgb(0, 0, 0)) {
        return Err("no number is above 1, so they seem to be shares; multiply them by 255".to_owned());
    }
    Ok(colors)
}

/// The colour on a line, or none on a comment's.
fn row(line: &str) -> Result<Option<Color>, String> {
    let is_separator = |character: char| character.is_whitespace() || matches!(character, ',' | ';' | '"');
    if line.trim_start().starts_with(';') || is_hash_comment(line.trim_start()) {
        return Ok(None);
    }
    let all_words = || line.split(is_separator).filter(|word| !word.is_empty());
    let words: Vec<&str> = all_words().take(3).collect();
    let is_number = |word: &&str| {
        word.trim_start_matches(['-', '−', '+', '.', LOST]).starts_with(|first: char| first.is_ascii_digit())
    };
    // Two numbers after a word are a damaged row. Skipping it would shift every later colour.
    let is_row = words.first().is_some_and(is_number) || (words.len() == 3 && words[1..].iter().all(is_number));
    if !is_row {
        return check_header(&all_words().collect::<Vec<_>>()).map(|()| None);
    }
    check_cells(line)?;
    let [red, green, blue] = words[..] else { return Err("has fewer than three numbers".to_owned()) };
    // A comment can follow the last number without a space.
    let end = blue.find(|character: char| !character.is_ascii_digit() && !matches!(character, '.' | '-' | '+'));
    let blue = &blue[..end.filter(|&end| end > 0 && blue.parse::<f64>().is_err()).unwrap_or(blue.len())];
    Ok(Some(Color::rgb(channel(red)?, channel(green)?, channel(blue)?)))
}

/// Refuses a header that puts the channels anywhere but first and in order.
fn check_header(words: &[&str]) -> Result<(), String> {
    /// A longer line is prose.
    const MOST_COLUMNS: usize = 5;
    let is_named = |word: &str, name: &str| word.eq_ignore_ascii_case(name) || word.eq_ignore_ascii_case(&name[..1]);
    match ["red", "green", "blue"].map(|name| words.iter().position(|word| is_named(word, name))) {
        [Some(0), Some(1), Some(2)] => Ok(()),
        [Some(_), Some(_), Some(_)] if words.len() <= MOST_COLUMNS && !words.contains(&"and") => {
            Err("names columns that do not start with red, green and blue".to_owned())
        }
        _ => Ok(()),
    }
}

/// Refuses a row whose commas would move numbers to the wrong channels.
fn check_cells(line: &str) -> Result<(), String> {
    let is_decimal = |cell: &str| {
        cell.split_once(',').is_some_and(|(whole, rest)| whole.parse::<u32>().is_ok() && rest.parse::<u32>().is_ok())
    };
    let cells = line.split([' ', '\t', ';', '"']).filter(|cell| !cell.is_empty());
    if cells.take(3).any(is_decimal) && !line.trim_start().split([' ', '\t', ';']).next().is_some_and(has_three_cells) {
        return Err("seems to have decimal commas".to_owned());
    }
    let has_gap = |separator: char| {
        let before = line.split(separator).take_while(|cell| !cell.trim().is_empty());
        let numbers = before.clone().flat_map(|cell| cell.split([' ', '\t', ',', ';'])).filter(|word| !word.is_empty());
        numbers.count() < 3 && before.count() < line.split(separator).count()
    };
    if has_gap(',') || has_gap(';') { Err("has an empty cell".to_owned()) } else { Ok(()) }
}

fn has_three_cells(word: &str) -> bool {
    word.matches(',').count() >= 2
}

fn channel(word: &str) -> Result<u8, String> {
    match word.parse::<f64>() {
        // Some editors scaled to 256.
        Ok(value @ 0.0..=256.0) if value.fract() == 0.0 => Ok(value.min(255.0) as u8),
        _ => Err(format!("has `{}`, which is not a whole number from 0 to 255", abbreviate(word))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_palettes_as_people_saved_them() {
        let expected = vec![Color::rgb(0, 8, 16), Color::rgb(255, 0, 7)];
        for text in [
            "0 8 16\n255 0 7",
            "  0   8  16\tmy 2 colours\r\n256 0 7 by 1 2 3\r\n\x1a9 9 9",
            "\u{feff}Sunset, for the 8 screens\n; 1 2 3\n0,8,16;dark\n\n255;0;7<pink>\n\n  The end!\n\x7f\n",
            "0 8 16\r255 0 7\r",
            "Blue, green and red\nR,G,B,name\n0, 8, 16,,\n255,0,7 seen 1,5 times\n",
            "# r g b\n0.0 8.0 1.600e+01\n2.55E+02 0 7.0",
        ] {
            assert_eq!(parse(text.as_bytes()), Ok(expected.clone()), "{text:?}");
        }
    }

    #[test]
    fn keeps_rows_past_the_256th_and_ignores_notes_there() {
        assert_eq!(parse(("1 2 3\n".repeat(300) + "1991 edition\n").as_bytes()).unwrap().len(), 300);
    }

    #[test]
    fn a_broken_row_is_named() {
        let cause = |text: &str| parse(text.as_bytes()).unwrap_err();
        assert_eq!(cause("0 0 0\n1 2\n"), "line 2 (`1 2`) has fewer than three numbers");
        for (text, word) in [("0 300 0", "300"), ("-1 0 0", "-1"), ("0 0 0.5", "0.5"), ("1 2 x", "x"), ("O 8 8", "O")] {
            assert!(cause(text).contains(&format!("has `{word}`")), "{text}");
        }
        assert!(cause("0 0 0\n#DIV/0!,2,3\n").contains("has `#DIV/0!`"));
        assert!(cause("0.0 0.0 1.0\n1.0 1.0 0.0\n").contains("multiply them by 255"));
        for (text, part) in [
            ("index,r,g,b\n0,255,0,0\n", "do not start with red"),
            ("Blue;Green;Red\n255;0;0\n", "do not start with red"),
            ("255,0 0,0 0,0\n", "decimal commas"),
            ("255,0;0,0;0,0\n", "decimal commas"),
            ("255,,0,7\n", "empty cell"),
            (",255,0,7\n", "empty cell"),
        ] {
            assert!(cause(text).contains(part), "{text}");
        }
        assert_eq!(cause("just words\n"), "there are no colours");
    }
}
