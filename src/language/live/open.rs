//! A dropped file, as a script to edit.

use std::io::Cursor;
use std::ops::Range;
use std::path::Path;

use super::written::statements;
use crate::base::diagnostic::{Diagnostic, Severity};
use crate::base::host::read_bounded;
use crate::language::import::table::{Rules, read_table};
use crate::language::import::{Format, Request};
use crate::language::interpreter::{Error, Interpreter, Recipe, Script, unreadable};
use crate::language::lower::decode_script;
use crate::syntax::ast::StatementKind;
use crate::syntax::tokens::{Token, TokenKind, tokens};

const TABLES: [&str; 4] = ["csv", "tsv", "xlsx", "xls"];

#[derive(Default)]
pub(super) struct Opened {
    pub text: String,
    /// Whether the script reads the file.
    pub needs_file: bool,
    /// The entries of a library, and the one that the script draws.
    pub entries: Vec<String>,
    pub entry: Option<String>,
    /// The style that a picture was drawn in.
    pub style: Option<String>,
}

pub(super) fn open(name: &str, bytes: &[u8], entry: Option<&str>) -> Result<Opened, Error> {
    read_bounded(bytes).map_err(|error| unreadable(name, &error))?;
    let path = Path::new(name);
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if let Some(format) = Format::of(path) {
        return library(format, name, bytes, entry);
    }
    if extension == "png" {
        return picture(name, bytes);
    }
    let columns = (extension != "frac").then(|| read_table(bytes, &[], None, Rules::Current).ok()).flatten();
    // If a table is faulty, its script says why, and is the place to name columns or a decimal mark.
    match columns.map(|table| table.columns()).or(TABLES.contains(&&*extension).then_some(2)) {
        Some(columns) => Ok(table(name, columns)),
        None => Ok(Opened { text: decode_script(name, bytes)?, ..Opened::default() }),
    }
}

/// The `wanted` entry, or else the first that can be read.
fn library(format: &Format, name: &str, bytes: &[u8], wanted: Option<&str>) -> Result<Opened, Error> {
    let stem = &Path::new(name).file_stem().unwrap_or_default().to_string_lossy();
    let entries = Some((format.entries)(bytes)).filter(|entries| entries.len() > 1).unwrap_or_default();
    let read = |entry: Option<&str>| {
        let imported = (format.import)(bytes, &Request { stem, entry, takes_all: false })?;
        let remarks = imported.warnings.iter().flat_map(|warning| warning.message.lines());
        let text = remarks.map(|remark| format!("# Note: {remark}\n")).collect::<String>() + &imported.script;
        Ok(Opened { text, entries: entries.clone(), entry: entry.map(str::to_owned), ..Opened::default() })
    };
    let first = read(wanted.or(entries.first().map(String::as_str)));
    let mut others = entries.iter().skip(1).filter(|_| wanted.is_none());
    first.or_else(|error: Diagnostic| {
        let named = Diagnostic { message: format!("`{name}`: {}", error.message), ..error };
        others.find_map(|entry| read(Some(entry)).ok()).ok_or(named.into())
    })
}

fn table(name: &str, columns: usize) -> Opened {
    let points = if columns == 2 { "rows" } else { "[(row[0], row[1]) for row in rows]" };
    let text = format!(
        "# The first two columns of a table. `points(path, \"name\", \"name\")` takes others.\n\
         let rows = points(\"{name}\")\nlet data = {points}\nprint len(rows), \"rows\"\n\nview axes = true\n\
         show path(data) with color = \"teal\"\nshow dots(data) with color = \"crimson\"\n"
    );
    Opened { text, needs_file: true, ..Opened::default() }
}

/// The script that a PNG carries, with its options written into it.
fn picture(name: &str, bytes: &[u8]) -> Result<Opened, Error> {
    let Recipe { interpreter, script, options, .. } = Recipe::read(name, Cursor::new(bytes))?;
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for statement in statements(&script)?.0 {
        match &statement.kind {
            StatementKind::Param { name, value, .. } => {
                let set = interpreter.settings.iter().rfind(|(set, _)| **set == *name.text);
                edits.extend(set.map(|(_, text)| (value.span.range(), text.clone())));
            }
            StatementKind::Show { .. } if options.shape.is_none() => {}
            // Only the REPL takes a bare expression, and that adds nothing to the picture.
            StatementKind::Show { .. } | StatementKind::Expression(_) => {
                edits.push((statement.span.range(), String::new()));
            }
            _ => {}
        }
    }
    let mut text = script.text.clone();
    edits.into_iter().rev().for_each(|(range, new)| text.replace_range(range, &new));
    // A semicolon joins the texts that ran one after the other.
    text = text.replace("\n;", "\n").trim_end().to_owned() + "\n";
    text.extend(options.shape.map(|shape| format!("show {shape}\n")));
    text.extend(options.view.as_deref().map(view_statement));

    let mut alone = Interpreter::new();
    alone.read_files_with(|_| Err(std::io::ErrorKind::NotFound.into()));
    let is_lacking = alone.check(&Script::new(&text)).iter().any(|problem| problem.severity == Severity::Error);
    let needs_file = is_lacking || interpreter.overrides.method.is_some();
    Ok(Opened { text, needs_file, style: options.style, ..Opened::default() })
}

/// The statement that does what `--view` does with these ranges.
fn view_statement(ranges: &str) -> String {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0);
    for token @ Token { kind, text, .. } in tokens(ranges) {
        depth += i32::from(kind == TokenKind::Open) - i32::from(kind == TokenKind::Close);
        if depth == 0 && text == "," {
            parts.push(&ranges[std::mem::replace(&mut start, token.end())..token.start]);
        }
    }
    parts.push(&ranges[start..]);
    let settings = ["x", "y", "z"].iter().zip(parts).map(|(axis, range)| format!("{axis} = {}", range.trim()));
    format!("view {}\n", settings.collect::<Vec<_>>().join(", "))
}
