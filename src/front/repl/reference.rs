//! `docs/reference.md`, from the tables of statements and built-ins.

use crate::language::lower::builtins::{STATEMENTS, TOPICS};

const HEADER: &str = "# Reference

Every statement and built-in name. In the REPL, `:help NAME` shows the same entry. Square brackets mark what may be left
out. This page is the output of `echo :help reference | frac`, which reads the tables in `src/language/lower/`.
";

pub(super) fn page() -> String {
    let statements = STATEMENTS.iter().map(|entry| [entry.name, entry.signature, entry.text, entry.example]).collect();
    let mut sections: Vec<(&str, Vec<[&str; 4]>)> = vec![("Statements", statements)];
    for (title, table) in TOPICS.iter() {
        sections.push((
            title,
            table.iter().map(|entry| [entry.name, entry.signature, entry.text, entry.example]).collect(),
        ));
    }
    let mut page = format!("{HEADER}\n| Topic | Names |\n|---|---|\n");
    for (title, entries) in &sections {
        let links: Vec<String> =
            entries.iter().map(|[name, ..]| format!("[`{name}`](#{})", name.to_lowercase())).collect();
        page += &format!("| {title} | {} |\n", links.join(" "));
    }
    for (title, entries) in &sections {
        page += &format!("\n## {title}\n");
        for [name, signature, text, example] in entries {
            let forms = signature.replace(" or ", "` or `");
            // Not marked as frac: each example stands alone, where the blocks of a page build on each other.
            page += &format!("\n### {name}\n\n`{forms}`\n\n{text}\n\n```\n{example}\n```\n");
        }
    }
    page
}
