//! frac for a worker of the playground. Answers are JSON, and an error is a report to show.

mod editor;

use frac::Playground;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(js_namespace = host)]
extern "C" {
    /// Hands the page one message of a frame.
    fn send(message: Vec<u8>);
    #[wasm_bindgen(js_name = isStopped)]
    fn is_stopped() -> bool;
}

#[wasm_bindgen]
pub struct Engine(Playground);

#[wasm_bindgen]
impl Engine {
    #[wasm_bindgen(constructor)]
    #[expect(clippy::new_without_default, reason = "only JavaScript makes one")]
    pub fn new() -> Self {
        Self(Playground::new(is_stopped))
    }

    #[wasm_bindgen(js_name = clearFiles)]
    pub fn clear_files(&mut self) {
        self.0.clear_files();
    }

    #[wasm_bindgen(js_name = addFile)]
    pub fn add_file(&mut self, name: &str, bytes: &[u8]) {
        self.0.add_file(name, bytes);
    }

    pub fn run(&mut self, name: &str, text: &str) -> Result<String, String> {
        self.0.run(name, text)
    }

    pub fn frame(&self, request: &str) -> Result<(), String> {
        self.0.frame(request, send)
    }

    pub fn download(&self, request: &str) -> Result<Vec<u8>, String> {
        self.0.download(request)
    }

    pub fn open(name: &str, bytes: &[u8], entry: Option<String>) -> Result<String, String> {
        Playground::open(name, bytes, entry.as_deref())
    }

    pub fn analyse(&self, name: &str, text: String) -> editor::Analysis {
        editor::Analysis::new(&self.0.interpreter(), name, text)
    }
}
