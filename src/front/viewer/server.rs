//! HTTP, on loopback only.
//!
//! Any site that the user visits can aim requests at a local port, so one whose `Host` or `Origin` is not this server
//! is refused. The page's files are built in: no path in a request ever reaches the disk.

use std::io::{self, Read, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tiny_http::{Method, Request, StatusCode};

use super::frame;
use super::state::{Board, error_text};
use crate::base::budget::Cancel;
use crate::base::limits;

const HTML: &str = "text/html; charset=utf-8";
const SCRIPT: &str = "text/javascript; charset=utf-8";
/// The path, type and content of each of the page's files.
const FILES: &[(&str, &str, &str)] = &[
    ("/", HTML, include_str!("page/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("page/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("page/icon.svg")),
    ("/gestures.js", SCRIPT, include_str!("page/gestures.js")),
    ("/main.js", SCRIPT, include_str!("page/main.js")),
    ("/painter.js", SCRIPT, include_str!("page/painter.js")),
    ("/rational.js", SCRIPT, include_str!("page/rational.js")),
    ("/server.js", SCRIPT, include_str!("page/server.js")),
    ("/sliders.js", SCRIPT, include_str!("page/sliders.js")),
    ("/view.js", SCRIPT, include_str!("page/view.js")),
];
/// The page may load nothing from elsewhere, and no other page may embed it.
const POLICY: &str = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
/// A wait for a new state ends after this long, before the browser would give it up as failed.
const LONGEST_WAIT: Duration = Duration::from_secs(25);

/// The type and the body of an answer, or the status and the reason of a refusal.
type Answer = Result<(&'static str, Vec<u8>), (u16, String)>;

struct Server {
    board: Arc<Board>,
    /// The frames being drawn, oldest first.
    frames: Mutex<Vec<(frame::Ticket, Cancel)>>,
}

/// Answers each request on a thread of its own.
pub(super) fn run(listener: std::net::TcpListener, board: Arc<Board>) -> io::Result<()> {
    let http = tiny_http::Server::from_listener(listener, None).map_err(io::Error::other)?;
    let server = Arc::new(Server { board, frames: Mutex::default() });
    loop {
        let mut request = http.recv()?;
        if request.body_length().is_some_and(|length| length > limits::VIEWER_SKIPPED_BYTES) {
            // Dropping it would make tiny_http allocate all the length that it claims.
            std::mem::forget(request);
            continue;
        }
        let (server, is_busy) = (server.clone(), Arc::strong_count(&server) > limits::VIEWER_REQUESTS);
        let busy = || (503, format!("the viewer is at the limit on requests at once, {}", limits::VIEWER_REQUESTS));
        std::thread::Builder::new().stack_size(limits::THREAD_STACK).spawn(move || {
            let answer = if is_busy { Err(busy()) } else { server.route(&mut request) };
            // The page may have given the request up.
            _ = respond(request, answer);
        })?;
    }
}

/// Each answer ends its connection, which `Request::respond` cannot ask for. tiny_http may leave a new connection
/// waiting until another one closes, and a browser would keep them all open.
fn respond(request: Request, answer: Answer) -> io::Result<()> {
    let (status, (kind, body)) = match answer {
        Ok(content) => (200, content),
        Err((status, reason)) => (status, ("text/plain; charset=utf-8", reason.into())),
    };
    let head = [
        &format!("HTTP/1.1 {status} {}", StatusCode(status).default_reason_phrase()),
        &format!("Content-Type: {kind}"),
        &format!("Content-Length: {}", body.len()),
        &format!("Content-Security-Policy: {POLICY}"),
        "Cross-Origin-Resource-Policy: same-origin",
        "X-Content-Type-Options: nosniff",
        "Cache-Control: no-store",
        "Connection: close",
        "\r\n",
    ]
    .join("\r\n");
    let body = if *request.method() == Method::Head { &[] } else { &body[..] };
    let mut writer = request.into_writer();
    writer.write_all(&[head.as_bytes(), body].concat())?;
    writer.flush()
}

impl Server {
    fn route(&self, request: &mut Request) -> Answer {
        if !is_from_the_page(request) {
            return Err((403, "the viewer answers only its own page, at 127.0.0.1 or localhost".into()));
        }
        let (path, query) = request.url().split_once('?').unwrap_or((request.url(), ""));
        match (request.method(), path) {
            (Method::Post, "/frame") => self.frame(request.as_reader()),
            (Method::Get, "/state") => {
                let known = query.strip_prefix("known=").and_then(|version| version.parse().ok()).unwrap_or(0);
                Ok(("application/json", self.board.after(known, LONGEST_WAIT).to_json().to_string().into()))
            }
            (method, _) => FILES
                .iter()
                .find(|(own, ..)| *own == path && matches!(method, Method::Get | Method::Head))
                .map(|&(_, kind, text)| (kind, text.into()))
                .ok_or((404, "the viewer has no such page".into())),
        }
    }

    fn frame(&self, reader: &mut dyn Read) -> Answer {
        let (mut body, limit) = (Vec::new(), limits::VIEWER_REQUEST_BYTES);
        if reader.take(limit as u64 + 1).read_to_end(&mut body).map_err(|error| (400, error.to_string()))? > limit {
            return Err((413, format!("the request is past the limit on its size, {limit} bytes")));
        }
        let request = frame::Request::parse(&body).map_err(|reason| (400, reason))?;
        let cancel = self.admit(request.ticket);
        let drawn = request.draw(self.board.after(0, LONGEST_WAIT).good.as_deref(), &cancel);
        // This takes it off the list.
        cancel.cancel();
        Ok(("application/octet-stream", drawn.map_err(|error| (422, error_text(&error)))?))
    }

    /// Lists a new frame. Only a page's newest frame goes on, and beyond the limit the oldest of all gives way.
    fn admit(&self, ticket: frame::Ticket) -> Cancel {
        let (mut frames, cancel) = (self.frames.lock().expect("nothing panics under this lock"), Cancel::new());
        for (other, work) in frames.iter().filter(|(other, _)| other.page == ticket.page) {
            if other.serial <= ticket.serial { work.cancel() } else { cancel.cancel() }
        }
        frames.retain(|(_, work)| !work.is_cancelled());
        if frames.len() >= limits::VIEWER_FRAMES {
            frames.remove(0).1.cancel();
        }
        frames.push((ticket, cancel.clone()));
        cancel
    }
}

/// Whether the request names this machine, and comes from no other site. Any port will do, since a tunnel changes it.
fn is_from_the_page(request: &Request) -> bool {
    let values = |name| -> Vec<&str> {
        request.headers().iter().filter(|header| header.field.equiv(name)).map(|header| header.value.as_str()).collect()
    };
    let [host] = values("Host")[..] else { return false };
    let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
    (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost"))
        && port.parse::<u16>().is_ok()
        && values("Origin").iter().all(|origin| origin.strip_prefix("http://") == Some(host))
        && (values("Sec-Fetch-Site").iter().all(|site| *site == "same-origin")
            || values("Sec-Fetch-Mode") == ["navigate"])
}
