//! The language server: the library's [`editor`](crate::language::editor) services, in the Language Server Protocol.
//!
//! This thread only reads messages and keeps the `documents` up to date. Each check and each of the `requests` runs on
//! a thread of its own, under a deadline, so no script can hold up the next message. `text` converts positions and
//! paths, and `describe` words problems and help.

mod describe;
mod documents;
mod requests;
mod text;
mod workspace;

use std::collections::HashSet;
use std::io::{self, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde_json::{Value as Json, json};

use crate::base::diagnostic::abbreviate;
use crate::front::terminal::console;
use documents::Documents;
use requests::{Client, Question, Refusal};

// The deadlines of the check after an edit, of a hover's value, and by default of the run after a save.
const CHECK_TIME: Duration = Duration::from_secs(2);
const HOVER_TIME: Duration = Duration::from_millis(300);
const PROOF_TIME: Duration = Duration::from_secs(10);

/// Serves on standard input and output until told to exit. Returns whether it was asked to shut down first.
pub(crate) fn serve() -> bool {
    let mut server = Server::default();
    let mut input = io::stdin().lock();
    loop {
        match Message::read(&mut input) {
            Ok(Some(Message::Notification(notification))) if notification.method == "exit" => break,
            Ok(Some(Message::Notification(notification))) => _ = server.notice(notification),
            Ok(Some(Message::Request(request))) => server.request(request),
            Ok(Some(Message::Response(_))) => {}
            Err(error) if error.kind() == ErrorKind::InvalidData => {
                console::say(&format!("frac lsp skips a message: {}", abbreviate(&error.to_string())));
            }
            Ok(None) | Err(_) => break,
        }
    }
    server.is_shut_down
}

#[derive(Default)]
struct Server {
    /// Absent until `initialize`.
    client: Option<Arc<Client>>,
    documents: Documents,
    unanswered: Unanswered,
    is_shut_down: bool,
}

impl Server {
    fn request(&mut self, Request { id, method, params }: Request) {
        lock(&self.unanswered.0).insert(id.clone());
        let answer = match (&*method, &self.client) {
            _ if self.is_shut_down => Err(Refusal(ErrorCode::InvalidRequest, "the server has shut down".into())),
            ("initialize", None) => {
                self.client = Some(Arc::new(Client::read(&params)));
                let about = json!({ "name": "frac", "version": env!("CARGO_PKG_VERSION") });
                Ok(json!({ "capabilities": requests::capabilities(), "serverInfo": about }))
            }
            (_, None) => Err(Refusal(ErrorCode::ServerNotInitialized, "send `initialize` first".into())),
            ("shutdown", _) => {
                self.is_shut_down = true;
                Ok(Json::Null)
            }
            (_, Some(client)) => {
                let question = Question { client: client.clone(), open: self.documents.snapshot(), params };
                let (unanswered, own_id) = (self.unanswered.clone(), id.clone());
                let work = move || {
                    let bug = |_| Err(Refusal(ErrorCode::InternalError, "frac has a bug here".into()));
                    unanswered.answer(
                        own_id,
                        catch_unwind(AssertUnwindSafe(|| question.answer(&method))).unwrap_or_else(bug),
                    );
                };
                match std::thread::Builder::new().spawn(work) {
                    Ok(_) => return,
                    Err(error) => Err(Refusal(ErrorCode::InternalError, error.to_string())),
                }
            }
        };
        self.unanswered.answer(id, answer);
    }

    /// A notification that makes no sense has no effect.
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let client = self.client.as_ref()?;
        let (document, uri) = (&params["textDocument"], params["textDocument"]["uri"].as_str());
        match &*method {
            "textDocument/didOpen" => self.documents.put(uri?, &document["version"], document["text"].as_str()?),
            "textDocument/didChange" => {
                let mut text = self.documents.text(uri?)?;
                params["contentChanges"].as_array()?.iter().try_for_each(|change| text::apply(&mut text, change))?;
                self.documents.put(uri?, &document["version"], &text);
                self.documents.hurry(uri?);
            }
            "textDocument/didSave" => self.documents.prove(uri?, client.proof_time),
            "textDocument/didClose" => self.documents.close(uri?),
            "workspace/didChangeWatchedFiles" => {
                let changes = params["changes"].as_array()?.iter();
                changes.filter_map(|change| change["uri"].as_str()).for_each(|uri| self.documents.reread(uri));
            }
            "$/cancelRequest" => {
                let id = serde_json::from_value(params["id"].clone()).ok()?;
                self.unanswered.answer(id, Err(Refusal(ErrorCode::RequestCanceled, "cancelled".into())));
            }
            _ => {}
        }
        Some(())
    }
}

/// The requests that are still owed their one answer.
#[derive(Clone, Default)]
struct Unanswered(Arc<Mutex<HashSet<RequestId>>>);

impl Unanswered {
    fn answer(&self, id: RequestId, answer: Result<Json, Refusal>) {
        if lock(&self.0).remove(&id) {
            send(match answer {
                Ok(result) => Response::new_ok(id, result),
                Err(Refusal(code, message)) => Response::new_err(id, code as i32, message),
            });
        }
    }
}

/// If the editor has gone, the next read ends the server.
fn send(message: impl Into<Message>) {
    _ = message.into().write(&mut io::stdout().lock());
}

/// No lock here guards data that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
