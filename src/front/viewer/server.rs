//! HTTP, on loopback only.
//!
//! Any site that the user visits can aim requests at a local port, so one whose `Host` or `Origin` is not this server
//! is refused. The page's files are built in: no path in a request ever reaches the disk.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Incoming;
use hyper::header::HeaderValue;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{HeaderMap, Method, Request, Response, StatusCode};
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

use super::reply::Reply;
use super::state::{Board, State};
use crate::base::limits;
use crate::language::live;

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

/// The name and the content of each of the page's files.
const FILES: &[(&str, &str)] = files![
    "index.html",
    "style.css",
    "icon.svg",
    "app.js",
    "backend.js",
    "dom.js",
    "frame.js",
    "gestures.js",
    "main.js",
    "painter.js",
    "panels.js",
    "place.js",
    "rational.js",
    "server.js",
    "sliders.js",
    "view.js"
];
const HEADERS: [(&str, &str); 4] = [
    // The page may load nothing from elsewhere, and no other page may embed it.
    ("content-security-policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];
/// A wait for a new state ends after this long, before the browser would give it up as failed.
const LONGEST_WAIT: Duration = Duration::from_secs(25);
/// After a connection could not be taken, as when no more files can be opened.
const PAUSE: Duration = Duration::from_millis(100);

/// The type and the body of an answer, or the status and the reason of a refusal.
type Answer = Result<(&'static str, Reply), (StatusCode, String)>;

struct Server {
    board: Board,
    requests: Semaphore,
    /// Further pictures wait their turn.
    pictures: Arc<Semaphore>,
}

pub(super) fn run(listener: std::net::TcpListener, board: Board) -> io::Result<()> {
    let (requests, pictures) = (Semaphore::new(limits::VIEWER_REQUESTS), Semaphore::new(limits::VIEWER_FRAMES));
    let server = Arc::new(Server { board, requests, pictures: Arc::new(pictures) });
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                tokio::time::sleep(PAUSE).await;
                continue;
            };
            _ = stream.set_nodelay(true);
            let server = server.clone();
            let service = service_fn(move |request| server.clone().respond(request));
            tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
        }
    })
}

impl Server {
    async fn respond(self: Arc<Self>, request: Request<Incoming>) -> Result<Response<Reply>, Infallible> {
        let (status, (kind, body)) = match self.route(request).await {
            Ok(content) => (StatusCode::OK, content),
            Err((status, reason)) => (status, ("text/plain; charset=utf-8", Reply::whole(reason))),
        };
        let mut response = Response::new(body);
        *response.status_mut() = status;
        for (name, value) in HEADERS.into_iter().chain([("content-type", kind)]) {
            response.headers_mut().insert(name, HeaderValue::from_static(value));
        }
        Ok(response)
    }

    async fn route(&self, request: Request<Incoming>) -> Answer {
        if !is_from_the_page(request.headers()) {
            let reason = "the viewer answers only its own page, at 127.0.0.1 or localhost";
            return Err((StatusCode::FORBIDDEN, reason.into()));
        }
        let busy = format!("the viewer is at the limit on requests at once, {}", limits::VIEWER_REQUESTS);
        let _turn = self.requests.try_acquire().map_err(|_| (StatusCode::SERVICE_UNAVAILABLE, busy))?;
        let (head, body) = request.into_parts();
        match (head.method, head.uri.path()) {
            (Method::POST, path @ ("/frame" | "/download")) => self.picture(body, path == "/frame").await,
            (Method::GET, "/state") => {
                let known = head.uri.query().and_then(|query| query.strip_prefix("known=")?.parse().ok());
                let state = self.state_after(known.unwrap_or(0)).await;
                Ok(("application/json", Reply::whole(state.to_json().to_string())))
            }
            (method, path) => file(path)
                .filter(|_| matches!(method, Method::GET | Method::HEAD))
                .ok_or((StatusCode::NOT_FOUND, "the viewer has no such page".into())),
        }
    }

    /// The state, once it has changed at all and its version is not `known`, or else after the longest wait.
    async fn state_after(&self, known: u64) -> State {
        let mut states = self.board.subscribe();
        _ = tokio::time::timeout(LONGEST_WAIT, states.wait_for(|state| ![0, known].contains(&state.version))).await;
        self.board.borrow().clone()
    }

    async fn picture(&self, body: Incoming, is_frame: bool) -> Answer {
        let limit = limits::VIEWER_REQUEST_BYTES;
        let body = Limited::new(body, limit).collect().await.map_err(|error| match error.is::<LengthLimitError>() {
            true => {
                (StatusCode::PAYLOAD_TOO_LARGE, format!("the request is past the limit on its size, {limit} bytes"))
            }
            false => (StatusCode::BAD_REQUEST, error.to_string()),
        })?;
        let request = live::Request::parse(&body.to_bytes()).map_err(|reason| (StatusCode::BAD_REQUEST, reason))?;
        let turn = self.pictures.clone().acquire_owned().await;
        let refusal = |reason| (StatusCode::UNPROCESSABLE_ENTITY, reason);
        let (live, _) = self.state_after(0).await.good.ok_or_else(|| refusal("no script has run".into()))?;
        let reply = Reply::of(move |cancel, send| {
            let _turn = turn;
            if is_frame { live.frame(&request, cancel, send) } else { live.download(&request, cancel).map(&**send) }
        });
        Ok(("application/octet-stream", reply.await.map_err(|error| refusal(error.report()))?))
    }
}

/// The type and the content of one of the page's files.
fn file(path: &str) -> Option<(&'static str, Reply)> {
    let wanted = if path == "/" { "index.html" } else { path.strip_prefix('/')? };
    let (name, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let kind = match name.rsplit('.').next()? {
        "html" => "text/html; charset=utf-8",
        "css" => "text/css; charset=utf-8",
        "svg" => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, Reply::whole(*text)))
}

/// Whether the request names this machine, and comes from no other site. Any port will do, since a tunnel changes it.
fn is_from_the_page(headers: &HeaderMap) -> bool {
    let values =
        |name| -> Vec<&str> { headers.get_all(name).iter().map(|value| value.to_str().unwrap_or("")).collect() };
    let [host] = values("host")[..] else { return false };
    let (name, port) = host.rsplit_once(':').unwrap_or((host, "80"));
    (name == "127.0.0.1" || name.eq_ignore_ascii_case("localhost"))
        && port.parse::<u16>().is_ok()
        && values("origin").iter().all(|origin| origin.strip_prefix("http://") == Some(host))
        && (values("sec-fetch-site").iter().all(|site| *site == "same-origin")
            || values("sec-fetch-mode") == ["navigate"])
}
