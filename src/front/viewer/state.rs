//! What the runs of the script have given so far.

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value as Json, json};
use tokio::sync::watch;

use crate::base::diagnostic::printable;
use crate::language::interpreter::Error;
use crate::language::live::Live;

/// Where the state is posted, for requests to wait on.
pub(super) type Board = watch::Sender<State>;

#[derive(Clone)]
pub(super) struct State {
    /// Counts its changes.
    pub version: u64,
    file: String,
    is_running: bool,
    /// Of the last run.
    error: Option<String>,
    /// The last run that had no error, and the version that it made.
    pub good: Option<(Arc<Live>, u64)>,
}

impl State {
    pub fn new(file: &Path) -> Self {
        let file = printable(&file.file_name().unwrap_or_default().to_string_lossy());
        Self { version: 0, file, is_running: true, error: None, good: None }
    }

    pub fn note_slow_run(&mut self) {
        (self.version, self.is_running) = (self.version + 1, true);
    }

    pub fn finish_run(&mut self, outcome: Result<Live, Error>) {
        (self.version, self.is_running) = (self.version + 1, false);
        self.error = outcome.as_ref().err().map(Error::report);
        if let Ok(live) = outcome {
            self.good = Some((Arc::new(live), self.version));
        }
    }

    /// The `State` of `page/backend.js`.
    pub fn to_json(&self) -> Json {
        json!({
            "version": self.version,
            "file": self.file,
            "isRunning": self.is_running,
            "error": self.error,
            "goodVersion": self.good.as_ref().map_or(0, |(_, version)| *version),
            "run": self.good.as_ref().map(|(live, _)| live.to_json()),
        })
    }
}
