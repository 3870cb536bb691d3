//! Fractint's formulas, as scripts that define the orbit `formula`.
//!
//! This file cuts a library into entries. `parse` turns one into operations, `translate` runs those on `term`s, which are
//! pieces of frac source, with the help of `functions`, and `script` writes what the test and the next round need.

mod functions;
mod parse;
mod script;
mod term;
mod translate;

use super::names::choose;
use super::{Imported, Request, text};
use crate::base::diagnostic::{Diagnostic, abbreviate};

type Result<T> = std::result::Result<T, Diagnostic>;

const EXPECTED: &str =
    "expected Fractint formulas: entries such as `Mandelbrot { z = 0: z = sqr(z) + pixel, |z| <= 4 }`";

struct Entry<'a> {
    name: &'a str,
    symmetry: &'a str,
    /// The number of the line on which it opens.
    line: usize,
    /// Its lines, without comments.
    body: Vec<&'a str>,
    is_closed: bool,
}

pub(super) fn names(bytes: &[u8]) -> Vec<String> {
    entries(&text::visible(bytes).unwrap_or_default()).iter().map(|entry| entry.name.to_owned()).collect()
}

pub(super) fn import(bytes: &[u8], request: &Request) -> Result<Imported> {
    let text = text::required(bytes)?;
    let entries = entries(&text);
    if entries.is_empty() {
        return Err(Diagnostic::error("this file has no formulas").help(EXPECTED));
    }
    let entry = &entries[choose(&entries.iter().map(|entry| entry.name).collect::<Vec<_>>(), request.entry)?];
    let name = abbreviate(entry.name);
    if !entry.is_closed {
        return Err(Diagnostic::error(format!("line {}: the entry `{name}` has no closing `}}`", entry.line)));
    }
    let mut script = format!("# {name}, a Fractint formula.\n");
    if !entry.symmetry.is_empty() {
        script += &format!("# Its symmetry, {}, is not forced on the picture.\n", abbreviate(entry.symmetry));
    }
    let formula = parse::formula(&entry.body, entry.line)?;
    Ok((script + &script::write(&translate::translate(&formula))?).into())
}

pub(super) fn refuse_parameters(_: &[u8], _: &Request) -> Result<Imported> {
    Err(Diagnostic::error("frac does not read Fractint's .par files").help(
        "if its entry has `type=formula`, give frac the .frm that it names, with `--entry`, `--set p1=…` and `--view`",
    ))
}

/// The entries `name (symmetry) { … }`. Like Fractint, this passes over prose between them, and over comments.
fn entries(text: &str) -> Vec<Entry<'_>> {
    let (mut entries, mut open, mut above) = (Vec::new(), None::<Entry>, "");
    let is_comment = |entry: &Entry| entry.name.is_empty() || entry.name.eq_ignore_ascii_case("comment");
    for (line, code) in (1..).zip(text::lines(text)) {
        for part in code.split(';').next().unwrap_or_default().split_inclusive(['{', '}']) {
            let inner = part.trim_end_matches(['{', '}']).trim();
            if part.ends_with('{') && !open.as_ref().is_some_and(is_comment) {
                // People also put the brace under the name, but `{--- a heading ---}` has none.
                let header = if inner.is_empty() && !code.contains("{-") { above } else { inner };
                let (name, rest) = header.split_once('(').unwrap_or((header, ""));
                let (name, symmetry) = (name.split_whitespace().next(), rest.split(')').next());
                let (name, symmetry) = (name.unwrap_or_default(), symmetry.unwrap_or_default().trim());
                entries.extend(open.replace(Entry { name, symmetry, line, body: Vec::new(), is_closed: false }));
                above = "";
            } else if let Some(entry) = &mut open {
                entry.body.resize(line - entry.line, "");
                entry.body.push(inner);
                entry.is_closed = part.ends_with('}');
                entries.extend(open.take_if(|entry| entry.is_closed));
            } else {
                let is_name = inner.split('(').next().is_some_and(|name| name.split_whitespace().count() == 1);
                above = if is_name { inner } else { "" };
            }
        }
    }
    entries.into_iter().chain(open).filter(|entry| !is_comment(entry)).collect()
}
