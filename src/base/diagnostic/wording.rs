//! Pieces of messages.

/// The most characters of the user's text that a message quotes.
const QUOTED_LENGTH: usize = 60;

/// The candidate that `word` most likely misspells. Ties go to the first in the alphabet.
pub(crate) fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let length = word.chars().count();
    if length > QUOTED_LENGTH {
        return None;
    }
    let lower = word.to_lowercase();
    // Any short name is one edit from many others, so those match only in another letter case.
    let allowed = if length < 3 { 0 } else { length.div_ceil(4) };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.chars().count().abs_diff(length) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

/// The question that offers the [`nearest`] candidate.
pub(crate) fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    nearest(word, candidates).map(|candidate| format!("did you mean `{candidate}`?"))
}

/// "`a`, `b` or `c`".
pub(crate) fn one_of<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    let quoted: Vec<String> = words.into_iter().map(|word| format!("`{word}`")).collect();
    match quoted.split_last() {
        Some((last, others)) if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => quoted.concat(),
    }
}

/// "1 map", "2 maps".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The user's text on one line, with its middle left out if it is long.
pub(crate) fn abbreviate(text: &str) -> String {
    let characters: Vec<char> = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().collect();
    if characters.len() <= QUOTED_LENGTH {
        return characters.into_iter().collect();
    }
    let (head, tail) = (&characters[..QUOTED_LENGTH / 2], &characters[characters.len() - QUOTED_LENGTH / 3..]);
    head.iter().chain(&['…']).chain(tail).collect()
}

/// The text without the characters that command a terminal or reorder what it shows. Line feeds stay.
pub(crate) fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\n' => '\n',
        '\t' => ' ',
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    };
    text.chars().map(replace).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_names_are_offered_and_far_ones_are_not() {
        let names = ["sqrt", "dZ", "x", "translate"];
        assert_eq!(
            ["sqr", "dz", "q", "tarnslat", "banana"].map(|word| nearest(word, names)),
            [Some("sqrt"), Some("dZ"), None, Some("translate"), None]
        );
    }
}
