//! What a PNG carries, so that it can be drawn again.
//!
//! The chunk `frac:script` is the script. The chunk `frac:recipe` is a JSON object: `format`, `name`, `interactive`,
//! `set` (pairs), `options` and `animation`, and then:
//!
//! - In format 1, `files`: each whole, by its path, as `{"text": …}` or, if not UTF-8, `{"latin1": …}`.
//! - In format 2, `complete`; `scripts`, the used ones by name; and `reads`, each with the `asker`, `path` and `part` of
//!   a [`Request`], and the `script` or the `rows` that answer it.
//!
//! This file reads both, and `write` makes format 2.

mod write;

use std::collections::BTreeMap;
use std::io::{self, BufRead, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::Value as Json;

pub(super) use self::write::with_only;
use super::{Error, Interpreter, RenderOptions, Script};
use crate::base::diagnostic::Diagnostic;
use crate::graph::dag::Node;
use crate::language::lower::provenance::{Answers, Content, Request};
use crate::language::lower::{Role, Value};
use crate::math::num::Rational;
use crate::output::export::{self, RECIPE_CHUNK, SCRIPT_CHUNK};
use crate::syntax::tokens::{TokenKind, tokens};

const FORMAT: u64 = 2;

/// A script, with all that it takes to draw its picture.
#[non_exhaustive]
pub struct Recipe {
    /// It is ready to run the script, and has not yet.
    pub interpreter: Interpreter,
    /// The script as it was written, but for the folders in its paths.
    pub script: Script,
    /// The options that the picture was drawn with.
    pub options: RenderOptions,
    pub(crate) role: Role,
}

impl Recipe {
    /// Reads the PNG that messages call `name`. The interpreter reads only what the picture carries.
    pub fn read(name: &str, picture: impl BufRead + Seek) -> Result<Self, Error> {
        let chunks = export::png_text(picture).map_err(|error| super::unreadable(name, &error))?;
        let chunk = |keyword| chunks.iter().find(|(own, _)| own == keyword).map(|(_, text)| text);
        let fail = |fault: &str, help: &str| Diagnostic::error(format!("`{name}` {fault}")).help(help);
        let Some(script) = chunk(SCRIPT_CHUNK) else {
            let help = "only a picture that frac wrote has one, and `--no-script` or an image editor may leave it out";
            return Err(fail("carries no script", help).into());
        };
        let json: Json = chunk(RECIPE_CHUNK).and_then(|text| serde_json::from_str(text).ok()).unwrap_or_default();
        if json["format"].as_u64() > Some(FORMAT) {
            return Err(fail("was written by a newer frac", "update frac to draw it again").into());
        }
        let damaged = || fail("carries a damaged script", "draw it again from the original script");
        let mut recipe = Self::from_json(script, &json).ok_or_else(damaged)?;
        for pair in json["set"].as_array().ok_or_else(damaged)? {
            let (name, value) = pair[0].as_str().zip(pair[1].as_str()).ok_or_else(damaged)?;
            recipe.interpreter.set(name, value)?;
        }
        if json["complete"] == false {
            let note =
                Diagnostic::note(format!("a timeout cut `{name}` short, so it may show less than its script does"));
            recipe.interpreter.warnings.push(note);
        }
        Ok(recipe)
    }

    fn from_json(script: &str, json: &Json) -> Option<Self> {
        let text = |value: &Json| value.as_str().map(str::to_owned);
        let (options, animation) = (&json["options"], &json["animation"]);
        let mut interpreter = Interpreter::new();
        interpreter.overrides.method = text(&options["method"]);
        let files = &mut interpreter.environment.files;
        files.is_sealed = true;
        let mut whole_files = BTreeMap::new();
        if json["format"] == FORMAT {
            files.provenance.carried = Some(Arc::new(answers(json)?));
            // These texts have no folder left, so what looks like one in them has a use.
            let texts = json["scripts"].as_object()?.values().filter_map(Json::as_str).chain([script]);
            let strings = texts.flat_map(tokens).filter(|token| token.kind == TokenKind::String);
            strings.for_each(|string| files.provenance.keep_verbatim(string.text));
        } else {
            let file = |(path, file): (&String, &Json)| Some((PathBuf::from(path), bytes(file)?));
            whole_files = json["files"].as_object()?.iter().map(file).collect::<Option<_>>()?;
        }
        files.reader = Some(Arc::new(move |path: &Path| {
            whole_files.get(path).cloned().ok_or_else(|| io::Error::other("the picture does not carry it"))
        }));
        Some(Self {
            interpreter,
            script: Script::named(json["name"].as_str()?, script),
            role: if json["interactive"].as_bool()? { Role::Interactive } else { Role::Script },
            options: RenderOptions {
                size: text(&options["size"]),
                view: text(&options["view"]),
                shape: text(&options["shape"]),
                style: text(&options["style"]),
                refine: options["refine"].as_u64().and_then(|refine| refine.try_into().ok()),
                animate: text(&animation["parameter"]),
                frames: animation["frames"].as_u64().and_then(|frames| frames.try_into().ok()),
                only: serde_json::from_value(animation["only"].clone()).ok(),
                fps: animation["fps"].as_f64(),
                ..RenderOptions::default()
            },
        })
    }
}

/// A file of format 1, in UTF-8 or with a byte order mark. Release 0.1.0 read any other as UTF-16 if it began as that
/// does, and else as Latin-1, which is the text that it stored.
fn bytes(file: &Json) -> Option<Vec<u8>> {
    let (text, stored): (_, Vec<u8>) = match (file["text"].as_str(), file["latin1"].as_str()) {
        (Some(text), _) => (text, text.into()),
        (_, text) => (text?, text?.chars().map(|character| u8::try_from(character).ok()).collect::<Option<_>>()?),
    };
    Some(match stored[..] {
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => stored,
        [1..=127, 0, 1..=127, 0, ..] => [&[0xff, 0xfe], &stored[..]].concat(),
        [0, 1..=127, 0, 1..=127, ..] => [&[0xfe, 0xff], &stored[..]].concat(),
        _ => text.into(),
    })
}

/// The `reads` of format 2.
fn answers(json: &Json) -> Option<Answers> {
    let row = |row: &Json| {
        let numbers = row.as_str()?.split(' ').map(|number| Rational::parse_fraction(number).ok().map(Node::from));
        numbers.collect::<Option<Vec<_>>>().map(Value::point)
    };
    let answer = |read: &Json| {
        let [asker, path, part] = ["asker", "path", "part"].map(|key| read[key].as_str());
        let content = match read["script"].as_str() {
            Some(name) => Content::Script { identity: name.into(), text: json["scripts"][name].as_str()?.into() },
            None => {
                Content::Numbers(Value::list(read["rows"].as_array()?.iter().map(row).collect::<Option<_>>()?).ok()?)
            }
        };
        Some((Arc::new(Request { asker: asker?.into(), path: path?.into(), part: part?.into() }), content))
    };
    json["reads"].as_array()?.iter().map(answer).collect()
}
