//! The page's back end in a browser. `web/engine` hands its methods to JavaScript, and each error is a report to show.

use std::collections::BTreeMap;
use std::io::{self, Cursor};
use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::open::open;
use super::{Live, Outbox, Request};
use crate::base::budget::Cancel;
use crate::language::interpreter::{Error, Interpreter, Recipe, Script};

/// Runs one script at a time, which can read only the files that it is given.
pub struct Playground {
    files: BTreeMap<String, Arc<[u8]>>,
    live: Option<Live>,
    is_stopped: fn() -> bool,
}

impl Playground {
    /// Work asks `is_stopped` now and then, since no other thread can tell it.
    pub fn new(is_stopped: fn() -> bool) -> Self {
        Self { files: BTreeMap::new(), live: None, is_stopped }
    }

    /// Takes all files away from the scripts to come.
    pub fn clear_files(&mut self) {
        self.files.clear();
    }

    /// Gives them a file. A PNG stands for the files and the method that it carries.
    pub fn add_file(&mut self, name: &str, bytes: &[u8]) {
        self.files.insert(name.to_owned(), bytes.into());
    }

    /// An interpreter that has those files.
    pub fn interpreter(&self) -> Interpreter {
        let recipe = self.files.iter().find_map(|(name, bytes)| Recipe::read(name, Cursor::new(bytes)).ok());
        let mut interpreter = Interpreter::new();
        if let Some(Recipe { interpreter: carried, .. }) = recipe {
            (interpreter.environment, interpreter.overrides.method) = (carried.environment, carried.overrides.method);
        } else {
            let files = self.files.clone();
            interpreter.read_files_with(move |path: &Path| {
                let file = path.file_name().and_then(|name| files.get(name.to_str()?));
                file.map(|bytes| bytes.to_vec()).ok_or_else(|| io::Error::other("drop that file on the page first"))
            });
        }
        interpreter.cancel = Cancel::asking(self.is_stopped);
        interpreter
    }

    /// Runs a script, and gives the page's `Run` as JSON. If it fails, pictures still come from the one before.
    pub fn run(&mut self, name: &str, text: &str) -> Result<String, String> {
        let live = Live::new(self.interpreter(), Script::named(name, text)).map_err(|error| error.report())?;
        Ok(self.live.insert(live).to_json().to_string())
    }

    /// Draws a frame, and hands its messages to `send`.
    pub fn frame(&self, request: &str, send: impl Fn(Vec<u8>) + Send + Sync + 'static) -> Result<(), String> {
        let send: Outbox = Arc::new(send);
        self.answer(request, |live, request, cancel| live.frame(request, cancel, &send))
    }

    /// The bytes of a download.
    pub fn download(&self, request: &str) -> Result<Vec<u8>, String> {
        self.answer(request, Live::download)
    }

    /// Makes a script of a file, or of one entry in it, and gives the page's `Opened` as JSON.
    pub fn open(name: &str, bytes: &[u8], entry: Option<&str>) -> Result<String, String> {
        let opened = open(name, bytes, entry).map_err(|error| error.report())?;
        let json = json!({
            "text": opened.text,
            "needsFile": opened.needs_file,
            "entries": opened.entries,
            "entry": opened.entry,
            "style": opened.style,
        });
        Ok(json.to_string())
    }

    fn answer<T>(
        &self,
        request: &str,
        work: impl FnOnce(&Live, &Request, &Cancel) -> Result<T, Error>,
    ) -> Result<T, String> {
        let (request, live) = (Request::parse(request.as_bytes())?, self.live.as_ref().ok_or("no script has run")?);
        work(live, &request, &Cancel::asking(self.is_stopped)).map_err(|error| error.report())
    }
}
