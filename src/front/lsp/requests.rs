//! What an editor may ask about a document.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use lsp_server::ErrorCode;
use serde_json::{Value as Json, json};

use super::describe::{item_kind, markup, symbol_kind};
use super::documents::{Document, Open};
use super::text::{Lines, path_of, units};
use super::workspace::Workspace;
use super::{HOVER_TIME, PROOF_TIME};
use crate::language::editor::{self, Analysis, Completion, Completions, Form, Help, Symbol};
use crate::language::interpreter::Error;

pub(super) struct Refusal(pub ErrorCode, pub String);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let parts = error.problems().into_iter().flat_map(|problem| [problem.message].into_iter().chain(problem.help));
        Self(ErrorCode::RequestFailed, parts.collect::<Vec<_>>().join("; "))
    }
}

type Answer = Result<Json, Refusal>;

/// What the editor has said of itself.
pub(super) struct Client {
    pub proof_time: Duration,
    pub folders: Vec<PathBuf>,
    reads_markdown: bool,
}

impl Client {
    pub fn read(params: &Json) -> Self {
        let seconds = params["initializationOptions"]["assertionSeconds"].as_f64();
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let formats = params["capabilities"]["textDocument"]["hover"]["contentFormat"].as_array();
        Self {
            proof_time: seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).unwrap_or(PROOF_TIME),
            folders: folders.chain([&params["rootUri"]]).filter_map(|uri| path_of(uri.as_str()?)).collect(),
            reads_markdown: formats.is_none_or(|formats| formats.contains(&"markdown".into())),
        }
    }
}

pub(super) fn capabilities() -> Json {
    json!({
        "positionEncoding": "utf-16",
        // Scripts are short, and after a lost change a whole text puts the two sides in step again.
        "textDocumentSync": { "openClose": true, "change": 1, "save": true },
        "hoverProvider": true,
        "completionProvider": { "triggerCharacters": [".", "\"", "/"] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ","], "retriggerCharacters": ["="] },
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "colorProvider": true,
        "documentFormattingProvider": true,
    })
}

/// A request, with the documents as they were when it came.
pub(super) struct Question {
    pub client: Arc<Client>,
    pub open: Open,
    pub params: Json,
}

impl Question {
    pub fn answer(&self, method: &str) -> Answer {
        let answer: fn(&Asked) -> Answer = match method.strip_prefix("textDocument/") {
            Some("hover") => hover,
            Some("completion") => completion,
            Some("signatureHelp") => signature,
            Some("definition") => definition,
            Some("references") => references,
            Some("prepareRename") => prepare_rename,
            Some("rename") => rename,
            Some("documentSymbol") => symbols,
            Some("documentColor") => colors,
            Some("colorPresentation") => color_spellings,
            Some("formatting") => formatting,
            _ => return Err(Refusal(ErrorCode::MethodNotFound, format!("frac does not answer `{method}`"))),
        };
        let uri = needed(self.params["textDocument"]["uri"].as_str(), "textDocument")?;
        let Some(document) = self.open.0.get(uri) else { return Ok(Json::Null) };
        let Self { client, open, params } = self;
        let workspace = Workspace { open, folders: &client.folders, document };
        answer(&Asked { client, params, document, lines: Lines::new(&document.script.text), workspace })
    }
}

struct Asked<'a> {
    client: &'a Client,
    params: &'a Json,
    document: &'a Document,
    lines: Lines<'a>,
    workspace: Workspace<'a>,
}

impl Asked<'_> {
    fn analysis(&self) -> Result<&Analysis, Refusal> {
        self.document.analysis().ok_or_else(|| Refusal(ErrorCode::ContentModified, "the text has changed".into()))
    }

    fn offset(&self) -> Result<usize, Refusal> {
        needed(self.lines.offset(&self.params["position"]), "position")
    }

    fn markup(&self, help: &Help) -> Json {
        markup(help, self.client.reads_markdown)
    }

    /// For where the signature is shown already.
    fn explanation(&self, help: &Help) -> Json {
        self.markup(&Help { signature: String::new(), ..help.clone() })
    }
}

fn needed<T>(value: Option<T>, name: &str) -> Result<T, Refusal> {
    value.ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("the request has no proper `{name}`")))
}

fn hover(asked: &Asked) -> Answer {
    let hover = asked.analysis()?.hover(asked.offset()?, HOVER_TIME);
    Ok(hover
        .map(|hover| json!({ "contents": asked.markup(&hover.help), "range": asked.lines.range(&hover.bytes) }))
        .into())
}

fn completion(asked: &Asked) -> Answer {
    let Completions { bytes, mut items } = asked.analysis()?.completions(asked.offset()?);
    // A `/` that divides calls for no list.
    if asked.params["context"]["triggerCharacter"] == "/" && bytes.is_empty() {
        items.clear();
    }
    let range = asked.lines.range(&bytes);
    let item = |(position, Completion { label, insert, kind, help }): (usize, &Completion)| {
        let mut item = json!({
            "label": label,
            "kind": item_kind(*kind),
            "sortText": format!("{position:06}"),
            "textEdit": { "range": range, "newText": insert },
        });
        if !help.text.is_empty() {
            item["detail"] = json!(if help.signature.is_empty() { &help.text } else { &help.signature });
            item["documentation"] = asked.explanation(help);
        }
        item
    };
    Ok(json!({ "isIncomplete": false, "items": items.iter().enumerate().map(item).collect::<Json>() }))
}

fn signature(asked: &Asked) -> Answer {
    let Some(signature) = asked.analysis()?.signature(asked.offset()?) else { return Ok(Json::Null) };
    let form = |Form { text, parameters }: &Form| {
        let parameters =
            parameters.iter().map(|bytes| json!({ "label": [units(&text[..bytes.start]), units(&text[..bytes.end])] }));
        json!({ "label": text, "documentation": asked.explanation(&signature.help), "parameters": parameters.collect::<Json>() })
    };
    Ok(json!({
        "signatures": signature.forms.iter().map(form).collect::<Json>(),
        "activeSignature": signature.form,
        // With a position past the last, editors mark none.
        "activeParameter": signature.parameter.unwrap_or(signature.forms[signature.form].parameters.len()),
    }))
}

fn definition(asked: &Asked) -> Answer {
    let analysis = asked.workspace.skim();
    let place = analysis.definition(asked.offset()?);
    Ok(place.and_then(|place| asked.workspace.locations(&analysis, &[place]).pop()).into())
}

fn references(asked: &Asked) -> Answer {
    let mut found = asked.workspace.mentions(asked.offset()?, |analysis, place| Ok(analysis.references(place)))?;
    if asked.params["context"]["includeDeclaration"] == false {
        let declaration = definition(asked)?;
        found.retain(|location| *location != declaration);
    }
    Ok(found.into())
}

fn prepare_rename(asked: &Asked) -> Answer {
    Ok(asked.workspace.skim().defined_name(asked.offset()?).map(|bytes| asked.lines.range(&bytes)).into())
}

fn rename(asked: &Asked) -> Answer {
    let name = needed(asked.params["newName"].as_str(), "newName")?;
    let locations =
        asked.workspace.mentions(asked.offset()?, |analysis, definition| analysis.rename(definition, name))?;
    if locations.is_empty() {
        return Err(Refusal(ErrorCode::RequestFailed, "only a name that a script defines can be renamed".into()));
    }
    let mut changes = json!({});
    for same_file in locations.chunk_by(|a, b| a["uri"] == b["uri"]) {
        let edits = same_file.iter().map(|location| json!({ "range": location["range"], "newText": name }));
        changes[same_file[0]["uri"].as_str().unwrap_or_default()] = edits.collect();
    }
    Ok(json!({ "changes": changes }))
}

fn symbols(asked: &Asked) -> Answer {
    fn outline(symbols: &[Symbol], lines: &Lines) -> Json {
        let entry = |symbol: &Symbol| {
            json!({
                "name": symbol.name,
                "detail": symbol.detail,
                "kind": symbol_kind(symbol.kind),
                "range": lines.range(&symbol.bytes),
                "selectionRange": lines.range(&symbol.name_bytes),
                "children": outline(&symbol.parts, lines),
            })
        };
        symbols.iter().map(entry).collect()
    }
    Ok(outline(&asked.analysis()?.symbols(), &asked.lines))
}

const CHANNELS: [&str; 4] = ["red", "green", "blue", "alpha"];

fn colors(asked: &Asked) -> Answer {
    let swatches = asked.analysis()?.swatches().into_iter().map(|swatch| {
        let color: Json = CHANNELS.into_iter().zip(swatch.rgba.map(|part| f64::from(part) / 255.0)).collect();
        json!({ "range": asked.lines.range(&swatch.bytes), "color": color })
    });
    Ok(swatches.collect())
}

fn color_spellings(asked: &Asked) -> Answer {
    let bytes = needed(asked.lines.bytes(&asked.params["range"]), "range")?;
    let rgba = CHANNELS.map(|channel| (asked.params["color"][channel].as_f64().unwrap_or(1.0) * 255.0).round() as u8);
    let range = asked.lines.range(&bytes);
    let spellings = editor::spell_color(rgba, &asked.document.script.text[bytes]).into_iter();
    Ok(spellings.map(|text| json!({ "label": text, "textEdit": { "range": range, "newText": text } })).collect())
}

/// A text that does not parse is left alone. Its errors are on show already.
fn formatting(asked: &Asked) -> Answer {
    let old = &asked.document.script.text;
    let new = editor::format(&asked.document.script).ok().filter(|new| new != old);
    Ok(new.into_iter().map(|new| json!({ "range": asked.lines.range(&(0..old.len())), "newText": new })).collect())
}
