//! What a PNG carries, so that it can be drawn again.
//!
//! The chunk `frac:script` is the script as written. The chunk `frac:recipe` is a JSON object: `format` (1), `name`,
//! `interactive`, `set` (pairs), `options`, `animation`, and `files`, each as `{"text": …}` or, if not UTF-8, `{"latin1": …}`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Map, Value as Json, json};

use super::{Error, Interpreter, RenderOptions, Script};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits;
use crate::language::lower::{Files, Role};
use crate::output::export;

const SCRIPT_CHUNK: &str = "frac:script";
const RECIPE_CHUNK: &str = "frac:recipe";
const FORMAT: u64 = 1;

/// A script, the files that it reads, and the options that change its picture.
pub(crate) struct Recipe {
    pub script: Script,
    pub role: Role,
    pub settings: Vec<(String, String)>,
    pub method: Option<String>,
    pub options: RenderOptions,
    files: BTreeMap<String, Arc<[u8]>>,
}

impl Recipe {
    pub(super) fn of(interpreter: &Interpreter, options: &RenderOptions) -> Self {
        let Interpreter { environment, history, .. } = interpreter;
        let sources: Vec<_> = history.iter().map(|(file, _)| environment.sources.get(*file)).collect();
        // Only the file's own name: its folder is nobody else's business.
        let name = sources.first().and_then(|source| Path::new(&source.name).file_name()).unwrap_or_default();
        let texts: Vec<&str> = sources.iter().map(|source| source.text.as_str()).collect();
        Self {
            script: Script::named(&name.to_string_lossy(), &texts.join("\n;")),
            role: if history.iter().any(|(_, role)| *role == Role::Interactive) {
                Role::Interactive
            } else {
                Role::Script
            },
            settings: interpreter.settings.clone(),
            method: interpreter.overrides.method.clone(),
            options: options.clone(),
            files: environment.files.contents.clone(),
        }
    }

    /// The keywords and texts, or a warning that they are too large.
    pub(super) fn to_chunks(&self) -> Result<Vec<(String, String)>, Diagnostic> {
        let content = |bytes: &[u8]| match std::str::from_utf8(bytes) {
            Ok(text) => json!({ "text": text }),
            Err(_) => json!({ "latin1": bytes.iter().copied().map(char::from).collect::<String>() }),
        };
        let files: Map<_, _> = self.files.iter().map(|(key, bytes)| (key.clone(), content(bytes))).collect();
        let RenderOptions { size, view, shape, style, refine, animate, frames, .. } = &self.options;
        let recipe = json!({
            "format": FORMAT,
            "name": self.script.name,
            "interactive": self.role == Role::Interactive,
            "set": self.settings,
            "options": { "size": size, "view": view, "shape": shape, "style": style, "refine": refine, "method": self.method },
            "animation": { "parameter": animate, "frames": frames },
            "files": files,
        })
        .to_string();
        if recipe.len() + self.script.text.len() > limits::PNG_TEXT {
            let limit = limits::PNG_TEXT >> 20;
            return Err(Diagnostic::warning(format!(
                "the script and its files pass the limit on text in a PNG, {limit} MiB, so no picture carries them"
            )));
        }
        Ok(vec![(SCRIPT_CHUNK.into(), self.script.text.clone()), (RECIPE_CHUNK.into(), recipe)])
    }

    pub fn read(picture: &Path) -> Result<Self, Error> {
        let chunks = export::png_text(picture)?;
        let chunk = |keyword| chunks.iter().find(|(own, _)| own == keyword).map(|(_, text)| text);
        let fail =
            |fault: &str, help: &str| Diagnostic::error(format!("`{}` {fault}", picture.display())).help(help).into();
        let (Some(script), Some(recipe)) = (chunk(SCRIPT_CHUNK), chunk(RECIPE_CHUNK)) else {
            return Err(fail(
                "carries no script",
                "only a picture that frac wrote has one, and image editors may remove it",
            ));
        };
        let recipe: Json = serde_json::from_str(recipe).unwrap_or_default();
        match recipe["format"].as_u64() {
            Some(format) if format > FORMAT => Err(fail("was written by a newer frac", "update frac to draw it again")),
            _ => Self::from_json(script, &recipe)
                .ok_or_else(|| fail("carries a damaged script", "draw it again from the original script")),
        }
    }

    fn from_json(script: &str, recipe: &Json) -> Option<Self> {
        let text = |value: &Json| value.as_str().map(str::to_owned);
        let content = |file: &Json| match file["text"].as_str() {
            Some(text) => Some(Arc::from(text.as_bytes())),
            None => file["latin1"].as_str()?.chars().map(|character| u8::try_from(character).ok()).collect(),
        };
        let options = &recipe["options"];
        Some(Self {
            script: Script::named(recipe["name"].as_str()?, script),
            role: if recipe["interactive"].as_bool()? { Role::Interactive } else { Role::Script },
            settings: recipe["set"]
                .as_array()?
                .iter()
                .map(|pair| text(&pair[0]).zip(text(&pair[1])))
                .collect::<Option<_>>()?,
            method: text(&options["method"]),
            options: RenderOptions {
                size: text(&options["size"]),
                view: text(&options["view"]),
                shape: text(&options["shape"]),
                style: text(&options["style"]),
                refine: options["refine"].as_u64().and_then(|refine| refine.try_into().ok()),
                animate: text(&recipe["animation"]["parameter"]),
                frames: recipe["animation"]["frames"].as_u64().and_then(|frames| frames.try_into().ok()),
                ..RenderOptions::default()
            },
            files: recipe["files"]
                .as_object()?
                .iter()
                .map(|(key, file)| Some((key.clone(), content(file)?)))
                .collect::<Option<_>>()?,
        })
    }

    /// An interpreter that is ready to run the script. It reads only the files that the picture carries.
    pub fn interpreter(&self) -> Result<Interpreter, Error> {
        let mut interpreter = Interpreter::new();
        interpreter.environment.files = Files::sealed(self.files.clone());
        interpreter.overrides.method.clone_from(&self.method);
        self.settings.iter().try_for_each(|(name, value)| interpreter.set(name, value))?;
        Ok(interpreter)
    }
}
