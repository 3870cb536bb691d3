//! Problems, help and kinds, as the protocol has them.

use serde_json::{Value as Json, json};

use super::documents::Document;
use super::text::{Lines, uri_of};
use crate::base::diagnostic::{Severity, abbreviate};
use crate::language::editor::{Analysis, Help, Kind};
use crate::language::interpreter::{Place, Problem};

/// Each problem once. One in a used script is marked at its `use`.
pub(super) fn diagnostics<'a>(
    problems: impl Iterator<Item = &'a Problem>,
    document: &Document,
    analysis: &Analysis,
) -> Vec<Json> {
    let lines = Lines::new(&document.script.text);
    let mut diagnostics: Vec<Json> = Vec::new();
    for problem in problems {
        let own = problem.place_in(&document.script);
        let remarks = problem.places.iter().filter(|place| place.is_in(&document.script) && !place.remark.is_empty());
        let remark = |place: &Place| match problem.places.len() {
            1 => format!("\n{}", place.remark),
            _ => format!("\n`{}`: {}", abbreviate(&document.script.text[place.bytes.clone()]), place.remark),
        };
        let mut message = problem.message.clone();
        message.extend(remarks.map(remark).chain(problem.help.iter().map(|help| format!("\nhelp: {help}"))));
        let others = problem.places.iter().chain(&problem.calls);
        let related = others.filter(|place| own.is_none_or(|own| !std::ptr::eq(own, *place))).filter_map(|place| {
            let uri = if place.is_in(&document.script) { document.uri.clone() } else { uri_of(place.path.as_ref()?) };
            let location = json!({ "uri": uri, "range": Lines::new(analysis.text_around(place)?).range(&place.bytes) });
            Some(json!({ "location": location, "message": if place.remark.is_empty() { "here" } else { &place.remark } }))
        });
        let diagnostic = json!({
            "range": lines.range(own.map_or(&(0..0), |place| &place.bytes)),
            "severity": match problem.severity { Severity::Error => 1, Severity::Warning => 2, Severity::Note => 3 },
            "source": "frac",
            "message": message,
            "relatedInformation": related.collect::<Json>(),
        });
        if !diagnostics.contains(&diagnostic) {
            diagnostics.push(diagnostic);
        }
    }
    diagnostics
}

/// Whatever comes from a script is fenced or escaped, so that it stays text.
pub(super) fn markup(help: &Help, is_markdown: bool) -> Json {
    let code = |code: &str| match is_markdown && !code.is_empty() {
        true => {
            let longest = code.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
            format!("{fence}frac\n{code}\n{fence}", fence = "`".repeat(longest.max(2) + 1))
        }
        false => code.to_owned(),
    };
    let escape =
        |letter: char| (is_markdown && letter.is_ascii_punctuation()).then_some('\\').into_iter().chain([letter]);
    let parts = [
        code(&help.signature),
        help.text.clone(),
        code(&help.value.as_ref().map(|value| format!("= {value}")).unwrap_or_default()),
        help.comment.chars().flat_map(escape).collect(),
        code(&help.example),
    ];
    let value = parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n");
    json!({ "kind": if is_markdown { "markdown" } else { "plaintext" }, "value": value })
}

/// The protocol's `CompletionItemKind`.
pub(super) fn item_kind(kind: Kind) -> u8 {
    match kind {
        Kind::Function => 3,
        Kind::Part => 5,
        Kind::Variable | Kind::Parameter => 6,
        Kind::Option => 10,
        Kind::Keyword => 14,
        Kind::Color => 16,
        Kind::File => 17,
        Kind::Folder => 19,
        Kind::Choice => 20,
        Kind::Constant => 21,
        Kind::System => 22,
    }
}

/// The protocol's `SymbolKind`.
pub(super) fn symbol_kind(kind: Kind) -> u8 {
    match kind {
        Kind::Part => 8,
        Kind::Function => 12,
        Kind::Parameter => 14,
        Kind::System => 23,
        _ => 13,
    }
}
