//! The library's editor services as JSON. Offsets count UTF-16 units, as JavaScript's do.

use std::ops::Range;
use std::time::Duration;

use frac::editor::{self, Help};
use frac::{Cancel, Interpreter, Problem, Script};
use serde_json::{Value as Json, json};
use wasm_bindgen::prelude::*;

/// The time for checking a script, and for proving a value that is pointed at.
const PATIENCE: Duration = Duration::from_secs(2);
const HOVER_PATIENCE: Duration = Duration::from_millis(300);

#[wasm_bindgen]
pub struct Analysis {
    text: String,
    script: Script,
    analysis: editor::Analysis,
    cancel: Cancel,
}

impl Analysis {
    pub(crate) fn new(interpreter: &Interpreter, name: &str, text: String) -> Self {
        let (script, cancel) = (Script::named(name, &text), interpreter.cancel_handle());
        cancel.set_timeout(PATIENCE);
        Self { analysis: interpreter.analyse(&script), text, script, cancel }
    }

    fn byte(&self, offset: usize) -> usize {
        let mut units = 0;
        let is_past = |(_, letter): &(usize, char)| {
            units += letter.len_utf16();
            units > offset
        };
        self.text.char_indices().find(is_past).map_or(self.text.len(), |(byte, _)| byte)
    }
}

#[wasm_bindgen]
impl Analysis {
    pub fn problems(&self) -> String {
        let problem = |problem: &Problem| {
            let place = problem.place_in(&self.script);
            json!({
                "range": units(&self.text, &place.map_or(0..0, |place| place.bytes.clone())),
                "severity": problem.severity.to_string(),
                "message": problem.message,
                "help": problem.help,
            })
        };
        self.analysis.problems().iter().map(problem).collect::<Json>().to_string()
    }

    pub fn completions(&self, offset: usize) -> String {
        let completions = self.analysis.completions(self.byte(offset));
        let items = completions.items.iter().map(
            |item| json!({ "label": item.label, "insert": item.insert, "kind": item.kind.name(), "help": help(&item.help) }),
        );
        json!({ "range": units(&self.text, &completions.bytes), "items": items.collect::<Json>() }).to_string()
    }

    pub fn hover(&self, offset: usize) -> String {
        self.cancel.set_timeout(PATIENCE);
        let hover = self.analysis.hover(self.byte(offset), HOVER_PATIENCE);
        json!(hover.map(|hover| json!({ "range": units(&self.text, &hover.bytes), "help": help(&hover.help) })))
            .to_string()
    }

    pub fn signature(&self, offset: usize) -> String {
        let signature = self.analysis.signature(self.byte(offset)).and_then(|signature| {
            let form = signature.forms.get(signature.form)?;
            let active = signature.parameter.and_then(|index| form.parameters.get(index)).unwrap_or(&(0..0));
            Some(json!({ "form": form.text, "active": units(&form.text, active), "help": help(&signature.help) }))
        });
        json!(signature).to_string()
    }

    pub fn formatted(&self) -> String {
        json!(editor::format(&self.script).ok()).to_string()
    }
}

fn units(text: &str, bytes: &Range<usize>) -> [usize; 2] {
    [bytes.start, bytes.end].map(|byte| text.get(..byte).unwrap_or(text).encode_utf16().count())
}

fn help(help: &Help) -> Json {
    json!({
        "signature": help.signature,
        "text": help.text,
        "value": help.value,
        "comment": help.comment,
        "example": help.example,
    })
}
