//! Making a recipe that gives away nothing but the scripts and the numbers that the picture rests on.
//!
//! Running a recipe and writing it again gives the same text, so a picture is drawn again byte for byte.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde_json::{Value as Json, json};

use super::FORMAT;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::language::interpreter::{Interpreter, RenderOptions};
use crate::language::lower::provenance::{Content, file_name};
use crate::language::lower::{Role, Value};
use crate::math::num::Rational;
use crate::output::export::Carried;
use crate::syntax::tokens::{TokenKind, tokens};

/// Gives paths names without folders. Different paths get different names.
#[derive(Default)]
struct Names {
    given: BTreeMap<String, String>,
    taken: BTreeSet<String>,
}

impl Names {
    fn of(&mut self, path: &str) -> String {
        let name = self.given.entry(path.to_owned()).or_insert_with(|| {
            let (mut name, mut number) = (file_name(path).to_owned(), 1);
            while !self.taken.insert(name.clone()) {
                number += 1;
                name = format!("{number}-{}", file_name(path));
            }
            name
        });
        name.clone()
    }
}

impl Interpreter {
    /// What a picture drawn with `options` carries, or a warning that it is too much.
    pub(in crate::language::interpreter) fn recipe(&self, options: &RenderOptions) -> Result<Carried, Diagnostic> {
        let provenance = &self.environment.files.provenance;
        let sources: Vec<_> = self.history.iter().map(|(file, _)| self.environment.sources.get(*file)).collect();
        let script = sources.iter().map(|source| source.text.as_str()).collect::<Vec<_>>().join("\n;");
        if script.len() > limits::SOURCE_BYTES {
            return Err(Diagnostic::warning(format!(
                "together the scripts pass the limit on source size, {} MiB, so no picture carries them",
                limits::SOURCE_BYTES >> 20
            )));
        }
        let mut used = BTreeMap::new();
        for (_, content) in provenance.needed() {
            if let Content::Script { identity, text } = content {
                used.insert(identity.to_string_lossy(), &**text);
            }
        }

        // No path may become a string that the scripts have already.
        let RenderOptions { size, view, shape, style, refine, animate, frames, .. } = options;
        let arguments = self.settings.iter().map(|(_, value)| value).chain(view).chain(shape);
        let texts = arguments.chain([&script]).map(String::as_str).chain(used.values().copied());
        let strings = texts.flat_map(tokens).filter(|token| token.kind == TokenKind::String);
        let taken = strings.map(|string| string.text.trim_matches('"').to_owned()).collect();
        let (mut paths, mut script_names) = (Names { taken, ..Names::default() }, Names::default());

        let mut clean = |text: &str| provenance.without_folders(text, |path| paths.of(path));
        let script = clean(&script);
        let settings: Vec<_> = self.settings.iter().map(|(name, value)| (name, clean(value))).collect();
        let [view, shape] = [view, shape].map(|option| option.as_deref().map(&mut clean));
        let scripts: BTreeMap<_, _> = used.iter().map(|(path, text)| (script_names.of(path), clean(text))).collect();

        let script_name = |path: &Path| script_names.given.get(&*path.to_string_lossy()).cloned().unwrap_or_default();
        let mut reads = BTreeMap::new();
        for (request, content) in provenance.needed() {
            let (asker, path) = (script_name(&request.asker), paths.given.get(&request.path).unwrap_or(&request.path));
            let mut read = json!({ "asker": asker, "path": path, "part": request.part });
            match content {
                Content::Script { identity, .. } => read["script"] = script_name(identity).into(),
                Content::Numbers(table) => read["rows"] = rows(table),
            }
            reads.insert((asker, path, &request.part), read);
        }

        let name = sources.first().and_then(|source| Path::new(&source.name).file_name()).unwrap_or_default();
        let mut recipe = json!({
            "format": FORMAT,
            "name": name.to_string_lossy(),
            "interactive": self.history.iter().any(|(_, role)| *role == Role::Interactive),
            "set": settings,
            "options": { "size": size, "view": view, "shape": shape, "style": style, "refine": refine, "method": self.overrides.method },
            "animation": { "parameter": animate, "frames": frames },
            "scripts": scripts,
            "reads": reads.into_values().collect::<Json>(),
        });
        if let Some(fps) = options.fps {
            recipe["animation"]["fps"] = json!(fps);
        }
        let carried = Carried { script, recipe };
        let carried = if let Some(only) = options.only { with_only(carried, only) } else { carried };
        if carried.script.len() + carried.recipe_text(false).len() > limits::PNG_TEXT {
            let limit = limits::PNG_TEXT >> 20;
            return Err(Diagnostic::warning(format!(
                "the script and its numbers pass the limit on text in a PNG, {limit} MiB, so no picture carries them"
            )));
        }
        Ok(carried)
    }
}

/// The recipe of just these frames of an animation.
pub(in crate::language::interpreter) fn with_only(mut carried: Carried, frames: [usize; 2]) -> Carried {
    carried.recipe["animation"]["only"] = json!(frames);
    carried
}

fn rows(table: &Value) -> Json {
    let Some(items) = table.as_sequence() else { return json!([]) };
    let spell = |number: Rational| number.to_exact_decimal().unwrap_or_else(|| number.to_string());
    let row = |index: usize| -> Vec<String> {
        match items.exact_row(index) {
            Some(numbers) => numbers.map(spell).collect(),
            None => {
                items.item(index).nodes().iter().filter_map(|node| node.as_constant().cloned().map(spell)).collect()
            }
        }
    };
    (0..items.len()).map(|index| row(index).join(" ")).collect()
}
