//! The texts that are open in the editor, and the checks that follow each edit and each save.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use lsp_server::Notification;
use serde_json::{Value as Json, json};

use super::{CHECK_TIME, describe, lock, send, text};
use crate::base::budget::Cancel;
use crate::base::diagnostic::Severity;
use crate::base::host;
use crate::language::editor::Analysis;
use crate::language::interpreter::{Interpreter, Problem, Script};

/// How long after an edit the first errors are sent, if the check has not ended.
const HURRY_TIME: Duration = Duration::from_millis(25);

/// The open documents at one moment, by their URIs.
#[derive(Clone, Default)]
pub(super) struct Open(pub BTreeMap<String, Arc<Document>>);

/// One version of a document. An edit to it, or to a file that it reads, replaces it.
pub(super) struct Document {
    pub uri: String,
    pub version: Json,
    pub script: Script,
    /// Its path without links, if it is a file.
    identity: Option<PathBuf>,
    /// It reads the other open documents as they were when this version was made.
    interpreter: Interpreter,
    /// The files that its checks have asked for.
    reads: Arc<Mutex<BTreeSet<PathBuf>>>,
    /// Absent if an edit stopped the check.
    analysis: OnceLock<Option<Analysis>>,
    findings: Mutex<Findings>,
}

#[derive(Default)]
struct Findings {
    is_outdated: bool,
    /// The handle of the run that the last save started.
    proof: Option<Cancel>,
    /// What that run found.
    proved: Vec<Problem>,
    /// The messages that the editor is showing, which may be those of an earlier version.
    shown: Vec<String>,
}

#[derive(Default)]
pub(super) struct Documents(Open);

impl Documents {
    pub fn snapshot(&self) -> Open {
        self.0.clone()
    }

    pub fn text(&self, uri: &str) -> Option<String> {
        Some(self.0.0.get(uri)?.script.text.clone())
    }

    /// Opens a document, or gives it a new text.
    pub fn put(&mut self, uri: &str, version: &Json, text: &str) {
        self.replace(uri, version.clone(), script(uri, text));
        self.check_readers(uri);
    }

    /// Sees to it that a slip in the latest edit is shown soon, even if the script takes long to check.
    pub fn hurry(&self, uri: &str) {
        let Some(document) = self.0.0.get(uri).cloned() else { return };
        in_background(move || {
            std::thread::sleep(HURRY_TIME);
            if document.analysis.get().is_none() {
                document.publish_slips();
            }
        });
    }

    pub fn close(&mut self, uri: &str) {
        if let Some(document) = self.0.0.remove(uri) {
            document.outdate();
            publish(uri, &Json::Null, Vec::new());
            self.check_readers(uri);
        }
    }

    /// Takes note that a file has changed on the disk. That does not matter while the editor has it open.
    pub fn reread(&mut self, uri: &str) {
        if !self.0.0.contains_key(uri) {
            self.check_readers(uri);
        }
    }

    /// Runs a document with its measures and assertions, for at most `time`.
    pub fn prove(&self, uri: &str, time: Duration) {
        let Some(document) = self.0.0.get(uri).cloned() else { return };
        let mut prover = document.interpreter.clone();
        prover.cancel = Cancel::new();
        lock(&document.findings).proof.replace(prover.cancel_handle()).inspect(stop);
        in_background(move || {
            prover.cancel.set_timeout(time);
            let proved = prover.examine(&document.script);
            if !prover.cancel.is_cancelled() {
                lock(&document.findings).proved = proved;
                document.publish();
            }
        });
    }

    fn replace(&mut self, uri: &str, version: Json, script: Script) {
        let old = self.0.0.remove(uri).inspect(|old| old.outdate());
        let shown = old.map(|old| lock(&old.findings).shown.clone()).unwrap_or_default();
        let (identity, reads) = (script.path.as_deref().map(host::resolve), Arc::<Mutex<BTreeSet<_>>>::default());
        let document = Arc::new(Document {
            uri: uri.to_owned(),
            version,
            interpreter: self.0.interpreter(reads.clone()),
            script,
            identity,
            reads,
            analysis: OnceLock::new(),
            findings: Mutex::new(Findings { shown, ..Findings::default() }),
        });
        self.0.0.insert(uri.to_owned(), document.clone());
        in_background(move || document.publish());
    }

    /// Checks again each other document that reads this file. One whose check is under way may be about to.
    fn check_readers(&mut self, uri: &str) {
        let Some(file) = text::path_of(uri).as_deref().map(host::resolve) else { return };
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        for other in self.snapshot().0.into_values().filter(|other| other.uri != uri) {
            let is_busy =
                other.analysis.get().is_none() && ["use", &name].iter().any(|word| other.script.text.contains(word));
            if is_busy || lock(&other.reads).contains(&file) {
                self.replace(&other.uri, other.version.clone(), other.script.clone());
            }
        }
    }
}

impl Open {
    /// An interpreter that sees unsaved text in place of the disk's, and lists the files that it asks for in `reads`.
    pub fn interpreter(&self, reads: Arc<Mutex<BTreeSet<PathBuf>>>) -> Interpreter {
        // It holds texts and no documents, so that one version does not keep all earlier ones alive.
        let texts = self.0.values().filter_map(|open| Some((open.identity.clone()?, open.script.text.clone())));
        let texts: BTreeMap<PathBuf, String> = texts.collect();
        let mut interpreter = Interpreter::new();
        interpreter.read_files_with(move |path| {
            let identity = host::resolve(path);
            let unsaved = texts.get(&identity).map(|text| text.clone().into_bytes());
            lock(&reads).insert(identity);
            unsaved.map_or_else(|| host::read_regular_file(path), Ok)
        });
        interpreter
    }

    pub fn at(&self, path: &Path) -> Option<&Arc<Document>> {
        let identity = host::resolve(path);
        self.0.values().find(|open| open.identity.as_ref() == Some(&identity))
    }
}

impl Document {
    /// Waits for the check, or does it.
    pub fn analysis(&self) -> Option<&Analysis> {
        let check = || {
            let cancel = &self.interpreter.cancel;
            (!cancel.is_cancelled()).then(|| cancel.set_timeout(CHECK_TIME))?;
            let mut analysis = self.interpreter.analyse(&self.script);
            analysis.lists_folders = self.identity.is_some();
            (!cancel.is_cancelled()).then_some(analysis)
        };
        self.analysis.get_or_init(check).as_ref()
    }

    fn outdate(&self) {
        let mut findings = lock(&self.findings);
        findings.is_outdated = true;
        findings.proof.iter().chain([&self.interpreter.cancel]).for_each(stop);
    }

    /// Sends all that is known. The lock keeps an outdated version from having the last word.
    fn publish(&self) {
        let Some(analysis) = self.analysis() else { return };
        self.show(&mut lock(&self.findings), analysis);
    }

    /// Sends the syntax errors and unknown names ahead of the check. That hides all others, so it takes a new one.
    fn publish_slips(&self) {
        let skim = self.interpreter.skim(&self.script);
        let mut findings = lock(&self.findings);
        let is_error = |problem: &&Problem| problem.severity == Severity::Error;
        let has_news =
            skim.problems().iter().filter(is_error).any(|problem| !findings.shown.contains(&problem.message));
        if has_news && self.analysis.get().is_none() {
            self.show(&mut findings, &skim);
        }
    }

    fn show(&self, findings: &mut Findings, analysis: &Analysis) {
        if !findings.is_outdated {
            let problems = || analysis.problems().iter().chain(&findings.proved);
            publish(&self.uri, &self.version, describe::diagnostics(problems(), self, analysis));
            findings.shown = problems().map(|problem| problem.message.clone()).collect();
        }
    }
}

pub(super) fn script(uri: &str, text: &str) -> Script {
    match text::path_of(uri) {
        Some(path) => Script::named(&path.display().to_string(), text).beside(path),
        None => Script::named(uri, text),
    }
}

/// Work that a value has put off heeds only the deadline.
fn stop(cancel: &Cancel) {
    cancel.cancel();
    cancel.set_timeout(Duration::ZERO);
}

fn publish(uri: &str, version: &Json, diagnostics: Vec<Json>) {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if version.is_number() {
        params["version"] = version.clone();
    }
    send(Notification::new("textDocument/publishDiagnostics".into(), params));
}

/// If no thread can start, this version goes unchecked.
fn in_background(work: impl FnOnce() + Send + 'static) {
    _ = std::thread::Builder::new().spawn(work);
}
