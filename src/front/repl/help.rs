//! `:help`, from the tables of commands, statements and built-ins.

use super::session::Session;
use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean};
use crate::front::cli::examples;
use crate::front::terminal::{self, console};
use crate::language::interpreter::Error;
use crate::language::lower::advice;
use crate::language::lower::builtins::{self, STATEMENTS, TOPICS};

const INTRODUCTION: &str = "Type a number to compute it, or a shape to draw it. `ans` is the last value.

  sqrt(2)
  disk(1) - box(0..1, 0..1)
  y == sum(dZ(2^i * x) / 2^i for i in 0..inf) & x in 0..1
  ifs dragon { z -> (1 + 1i) * z/2; z -> 1 - (1 - 1i) * z/2 }; dragon";

/// Prints the help on `subject`, with that on the `command` of its name.
pub(super) fn show(session: &Session, subject: &str, command: Option<String>) -> Result<(), Error> {
    let text = explain(session, subject, command).ok_or_else(|| {
        let defined = session.interpreter.environment.globals.keys().map(|name| &**name);
        let known = defined.chain(builtins::all().map(|builtin| -> &str { builtin.name }));
        let help = did_you_mean(subject, known.chain(STATEMENTS.iter().map(|statement| statement.name)));
        Diagnostic::error(format!("there is no help on `{}`", abbreviate(subject)))
            .help(help.unwrap_or_else(|| "`:help` lists the topics".to_owned()))
    })?;
    console::print(&text);
    Ok(())
}

/// The word that asks for each topic.
pub(super) fn topics() -> impl Iterator<Item = String> {
    TOPICS.iter().map(|(title, _)| title.split([' ', ',']).next().unwrap_or(title).to_lowercase())
}

pub(super) fn overview(commands: impl Iterator<Item = (String, String)>) -> String {
    let commands = table(commands);
    let topics = wrap(&format!(
        "Topics for :help: statements, {}; or reference for all of it",
        topics().collect::<Vec<_>>().join(", ")
    ));
    format!("{INTRODUCTION}\n\n{commands}\n\n{topics}")
}

fn explain(session: &Session, subject: &str, command: Option<String>) -> Option<String> {
    let environment = &session.interpreter.environment;
    let own = environment.globals.get(subject).and_then(|binding| {
        let source = environment.sources.get(binding.span.file);
        let line = source.text[source.line_around(binding.span.start())].trim();
        Some(format!("`{subject}` is {}, from:\n\n  {line}", binding.value.as_ref()?.kind()))
    });
    let builtin = builtins::find(subject).map(|builtin| entry(builtin.signature, builtin.text, builtin.example));
    let statement = STATEMENTS.iter().find(|statement| statement.name == subject);
    let statement = statement.map(|statement| entry(statement.signature, statement.text, statement.example));
    let parts: Vec<String> = [own, builtin, statement, command].into_iter().flatten().collect();
    if parts.is_empty() { topic(&subject.to_lowercase()).or_else(|| hints(subject)) } else { Some(parts.join("\n\n")) }
}

fn topic(word: &str) -> Option<String> {
    if word == "reference" {
        return Some(super::reference::page().trim_end().to_owned());
    }
    if word == "statements" {
        return Some(STATEMENTS.iter().map(|statement| statement.signature).collect::<Vec<_>>().join("\n"));
    }
    let builtins = TOPICS[topics().position(|topic| topic == word)?].1.iter();
    Some(listing(builtins.map(|builtin| (builtin.signature, builtin.text))))
}

/// For a word that is no name: what frac calls it, the entries that mention it, and the examples that it names.
fn hints(word: &str) -> Option<String> {
    let lower = word.to_lowercase();
    let named: Vec<&str> = examples::names().filter(|name| name.split('-').any(|part| part == lower)).collect();
    let examples =
        (!named.is_empty()).then(|| wrap(&format!("`frac examples NAME` prints these scripts: {}", named.join(", "))));
    let parts: Vec<String> =
        [advice(word).map(|advice| wrap(&advice)), search(word), examples].into_iter().flatten().collect();
    (!parts.is_empty()).then(|| parts.join("\n\n"))
}

/// The built-ins and statements whose text has some form of this word.
fn search(word: &str) -> Option<String> {
    let stem = |word: &str| {
        let word = word.to_lowercase().replace("colour", "color");
        let endings = ["ions", "ion", "ing", "ed", "es", "s", "e"];
        endings
            .iter()
            .find_map(|ending| word.strip_suffix(ending).filter(|rest| rest.len() > 2))
            .unwrap_or(&word)
            .to_owned()
    };
    let (wanted, builtins) = (stem(word), builtins::all().map(|builtin| (builtin.signature, builtin.text)));
    let entries = builtins.chain(STATEMENTS.iter().map(|statement| (statement.signature, statement.text)));
    let found =
        entries.filter(|(_, text)| text.split(|letter: char| !letter.is_alphanumeric()).any(|own| stem(own) == wanted));
    Some(listing(found)).filter(|listing| !listing.is_empty())
}

/// Signatures, each with the first sentence of its text.
fn listing<'a>(entries: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    let item = |(signature, text): (&str, &str)| {
        let first_sentence = text.split_inclusive(". ").next().unwrap_or_default();
        format!("{signature}\n{}", indented(&wrap(first_sentence), "    "))
    };
    entries.map(item).collect::<Vec<_>>().join("\n")
}

fn entry(signature: &str, text: &str, example: &str) -> String {
    format!("{signature}\n{}\n\n{}", indented(&wrap(text), "  "), indented(example, "    "))
}

fn indented(text: &str, margin: &str) -> String {
    text.lines().map(|line| format!("{margin}{line}")).collect::<Vec<_>>().join("\n")
}

/// Breaks prose into lines that leave room for a margin.
fn wrap(text: &str) -> String {
    let width = terminal::columns().clamp(30, 100) - 5;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < width) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.to_owned()),
        }
    }
    lines.join("\n")
}

/// Two columns.
pub(super) fn table(rows: impl Iterator<Item = (String, String)>) -> String {
    /// A longer first cell pushes only its own neighbour aside.
    const WIDEST: usize = 40;
    let rows: Vec<_> = rows.collect();
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0).min(WIDEST);
    rows.iter().map(|(left, right)| format!("{left:width$}  {right}")).collect::<Vec<_>>().join("\n")
}
