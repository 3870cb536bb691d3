//! Fractint's L-systems, as scripts that define an `lsystem` and show one of its generations.
//!
//! This file cuts a library into entries. `items` reads one as commands, `block` gives those frac's symbols, and `order`
//! chooses the generation.

mod block;
mod items;
mod order;

use self::items::System;
use super::names::{choose, identifiers};
use super::{Imported, Request, text};
use crate::base::diagnostic::{Diagnostic, abbreviate, printable};
use crate::base::limits::LIBRARY_WORDS;

type Result<T> = std::result::Result<T, Diagnostic>;

const EXPECTED: &str =
    "expected Fractint L-systems: entries of the lines `Koch {`, `Angle 6`, `Axiom F`, `F=F+F--F+F` and `}`";

struct Entry<'a> {
    name: &'a str,
    /// The number of the line on which it opens.
    line: usize,
    /// Its lines without comments, each with its number.
    body: Vec<(usize, &'a str)>,
    is_closed: bool,
}

impl Entry<'_> {
    fn title(&self) -> String {
        printable(&abbreviate(self.name))
    }

    fn system(&self) -> Result<System> {
        let fault =
            |what: &str| Diagnostic::error(format!("line {}: the entry `{}` has no {what}", self.line, self.title()));
        if !self.is_closed {
            return Err(fault("closing `}`").help("end it with a line that starts with `}`"));
        }
        items::read(&self.body, fault)
    }
}

pub(super) fn names(bytes: &[u8]) -> Vec<String> {
    entries(&text::visible(bytes).unwrap_or_default()).iter().map(|entry| entry.name.to_owned()).collect()
}

pub(super) fn import(bytes: &[u8], request: &Request) -> Result<Imported> {
    let text = text::required(bytes)?;
    if text.len() > LIBRARY_WORDS {
        let message = format!("this file is past the limit on a library's numbers and words, {LIBRARY_WORDS}");
        return Err(Diagnostic::error(message).help("each of an L-system's symbols counts; split the file"));
    }
    let entries = entries(&text);
    if entries.is_empty() {
        return Err(Diagnostic::error("this file has no L-systems").help(EXPECTED));
    }
    let names: Vec<&str> = entries.iter().map(|entry| entry.name).collect();
    if request.entry.is_some() || !request.takes_all || entries.len() == 1 {
        let entry = &entries[choose(&names, request.entry)?];
        let system = entry.system()?;
        let block = block::write(&system, "system");
        return Ok(format!("# {}, a Fractint L-system.\n{block}\n{}", entry.title(), showing(&system)).into());
    }
    let uses = ["lsystem", "system", "order", "path", "sqrt", "false", "word", "length"];
    let (mut script, mut ending, mut faults) = (String::new(), None, Vec::new());
    for (entry, name) in entries.iter().zip(identifiers(names.into_iter(), &uses)) {
        match entry.system() {
            Ok(system) => {
                let remark = if name == entry.name { String::new() } else { format!("# {}\n", entry.title()) };
                script += &format!("{remark}{}\n", block::write(&system, &name));
                ending.get_or_insert_with(|| format!("let system = {name}\n{}", showing(&system)));
            }
            Err(fault) => faults.push(fault),
        }
    }
    let Some(ending) = ending else { return Err(faults.swap_remove(0)) };
    let warning = |fault: Diagnostic| Diagnostic::warning(format!("an entry is left out: {}", fault.message));
    Ok(Imported { script: script + &ending, warnings: faults.into_iter().map(warning).collect() })
}

fn showing(system: &System) -> String {
    let order = order::choose(system);
    // Fractint's colours are made for its black screen.
    let view = if system.has_colors() { "view background = \"black\"\n" } else { "" };
    format!("param order = {order} in 0..{}\n{view}show path(system, depth = order)\n", order + 4)
}

/// The entries `name { … }`. Like Fractint, this passes over prose between them, and over comments. Within a string a
/// brace is a symbol like any other.
fn entries(text: &str) -> Vec<Entry<'_>> {
    let (mut entries, mut open, mut above) = (Vec::new(), None::<Entry>, "");
    let is_comment = |entry: &Entry| entry.name.is_empty() || entry.name.eq_ignore_ascii_case("comment");
    for (line, code) in (1..).zip(text::lines(text)) {
        let mut code = code.split(';').next().unwrap_or_default().trim();
        let header = code.split_once('{').filter(|(name, rest)| match &open {
            None => true,
            Some(entry) => {
                !is_comment(entry) && rest.is_empty() && !name.contains('=') && name.split_whitespace().count() == 1
            }
        });
        if let Some((name, rest)) = header {
            // People also put the brace under the name.
            let name = name.split_whitespace().next().unwrap_or(if rest.is_empty() { above } else { "" });
            entries.extend(open.replace(Entry { name, line, body: Vec::new(), is_closed: false }));
            code = rest.trim();
        }
        let Some(entry) = &mut open else {
            above = if code.is_empty() {
                above
            } else {
                Some(code).filter(|name| !name.contains(char::is_whitespace)).unwrap_or("")
            };
            continue;
        };
        let last = code.strip_suffix('}').filter(|before| before.ends_with(char::is_whitespace));
        entry.is_closed = code.starts_with('}') || last.is_some() || is_comment(entry) && code.contains('}');
        entry.body.extend(
            Some((line, last.unwrap_or(code).trim())).filter(|(_, item)| !item.is_empty() && !item.starts_with('}')),
        );
        entries.extend(open.take_if(|entry| entry.is_closed));
        above = "";
    }
    entries.into_iter().chain(open).filter(|entry| !is_comment(entry)).collect()
}
