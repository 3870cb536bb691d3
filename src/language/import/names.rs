//! The names of a library's entries: choosing one, and turning them into names of a script.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean};

/// The names that a message lists.
const LISTED: usize = 300;
/// Reserved words and the coordinates.
const RESERVED: [&str; 12] = ["if", "then", "else", "for", "in", "with", "shuffle", "any", "x", "y", "z", "show"];

/// The place of the `wanted` name, in any letter case, or else of the only one.
pub(super) fn choose(names: &[&str], wanted: Option<&str>) -> Result<usize, Diagnostic> {
    let error = match wanted.map(str::trim) {
        None if names.len() == 1 => return Ok(0),
        None => Diagnostic::error(format!("this library has {} entries", names.len())),
        Some(name) => {
            let found = names.iter().position(|&own| own == name);
            if let Some(index) =
                found.or_else(|| names.iter().position(|own| own.to_lowercase() == name.to_lowercase()))
            {
                return Ok(index);
            }
            Diagnostic::error(format!("this library has no entry `{}`", abbreviate(name)))
                .maybe_help(did_you_mean(name, names.iter().copied().take(10 * LISTED)))
        }
    };
    let listed: Vec<String> = names.iter().copied().take(LISTED).map(abbreviate).collect();
    let more = if names.len() > LISTED { ", …" } else { "" };
    Err(error.help(format!("choose one with `--entry NAME`: {}{more}", listed.join(", "))))
}

/// A distinct, valid name for each, which is none of those that the script `uses`. The first of these is also the prefix
/// of a name that starts with no letter.
pub(super) fn identifiers<'a>(names: impl Iterator<Item = &'a str>, uses: &[&str]) -> Vec<String> {
    let mut taken: FxHashSet<String> = RESERVED.iter().chain(uses).map(|&name| name.to_owned()).collect();
    let identifier = |(number, name): (usize, &str)| {
        let words = name.split(|character: char| !character.is_ascii_alphanumeric());
        let mut name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        if !name.starts_with(|character: char| character.is_ascii_alphabetic()) {
            name = format!("{}_{name}", uses[0]);
        }
        while !taken.insert(name.clone()) {
            name += &format!("_{}", number + 1);
        }
        name
    };
    names.enumerate().map(identifier).collect()
}
