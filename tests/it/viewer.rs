//! The viewer's server, through HTTP on the port that it prints. `.ci/browser` tests the page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::Folder;

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const SCRIPT: &str = "use \"size.frac\"\nparam r = 1/2 in 0..1\nview x = -1..1, y = -1..1\nshow disk(r * size)";

struct Viewer {
    frac: Child,
    address: String,
    folder: Folder,
}

impl Viewer {
    fn start() -> Self {
        let folder = Folder::with(&[("a.frac", SCRIPT), ("size.frac", "let size = 1")]);
        let mut command = Command::new(env!("CARGO_BIN_EXE_frac"));
        command.args(["watch", "a.frac", "--port", "0", "--no-open"]).current_dir(folder.path(""));
        let mut frac = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let ((sender, first_line), output) = (mpsc::channel(), BufReader::new(frac.stdout.take().unwrap()));
        std::thread::spawn(move || sender.send(output.lines().next()));
        let mut viewer = Self { frac, address: String::new(), folder };
        let url = first_line.recv_timeout(PATIENCE).unwrap().unwrap().unwrap();
        viewer.address = format!("127.0.0.1:{}", url.strip_prefix("http://127.0.0.1:").unwrap().trim_end_matches('/'));
        viewer
    }

    /// One whose large frames take minutes.
    fn of_slow_shape() -> Self {
        let viewer = Self::start();
        viewer.state(has_ended);
        std::fs::write(viewer.folder.path("a.frac"), "show y == sum(sin(n^2 * x) / n^2 for n in 1..inf)").unwrap();
        viewer.state(|state| state["run"]["parameters"] == json!([]) && !state["run"]["view"].is_null());
        viewer
    }

    fn host(&self) -> String {
        format!("Host: {}\r\n", self.address)
    }

    fn open(&self, request: &str, headers: &str, body: &str) -> TcpStream {
        let mut stream = TcpStream::connect(&self.address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        // In this version, an answer comes in one piece and ends its connection.
        let head = format!("{request} HTTP/1.0\r\n{headers}Content-Length: {}\r\n\r\n", body.len());
        stream.write_all((head + body).as_bytes()).unwrap();
        stream
    }

    /// The status and the body.
    fn send(&self, request: &str, headers: &str, body: &str) -> (u16, Vec<u8>) {
        let mut answer = Vec::new();
        self.open(request, headers, body).read_to_end(&mut answer).unwrap();
        let body = answer.split_off(answer.windows(4).position(|window| window == b"\r\n\r\n").unwrap() + 4);
        (String::from_utf8_lossy(&answer[9..12]).parse().unwrap(), body)
    }

    fn ask(&self, request: &str, body: &str) -> (u16, Vec<u8>) {
        self.send(request, &self.host(), body)
    }

    /// Waits for a state that is as wanted. One save may be seen as several.
    fn state(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut known = json!(0);
        loop {
            let state: Value = serde_json::from_slice(&self.ask(&format!("GET /state?known={known}"), "").1).unwrap();
            if is_wanted(&state) {
                return state;
            }
            assert_ne!(state["version"], known, "nothing more happened after {state}");
            known = state["version"].clone();
        }
    }

    /// Asks for the row y = 0 from x = 0 to 1, with some fields changed.
    fn frame(&self, changes: &Value) -> (u16, Vec<u8>) {
        let mut request = json!({ "width": 5, "height": 1, "view": { "ranges": [["0", "1"], ["0", "1/1000"]] } });
        request.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        self.ask("POST /frame", &request.to_string())
    }

    fn classes(&self, changes: &Value) -> Vec<u8> {
        let (status, body) = self.frame(changes);
        assert_eq!(status, 200, "{}", String::from_utf8_lossy(&body));
        let (mut rest, mut line) = (&body[..], String::new());
        loop {
            line.clear();
            rest.read_line(&mut line).unwrap();
            let message: Value = serde_json::from_str(&line).unwrap();
            let bytes = rest.split_off(..message["bytes"].as_u64().unwrap() as usize).unwrap();
            if message["rows"] == 1 {
                return bytes[4 * 5..].to_vec();
            }
        }
    }
}

fn has_ended(state: &Value) -> bool {
    state["isRunning"] == false
}

impl Drop for Viewer {
    fn drop(&mut self) {
        _ = self.frac.kill();
        _ = self.frac.wait();
    }
}

#[test]
fn follows_the_script_and_its_files_and_keeps_the_last_good_run() {
    let viewer = Viewer::start();
    let first = viewer.state(has_ended);
    assert_eq!(first["run"]["parameters"], json!([{ "name": "r", "value": "1/2", "range": ["0", "1"] }]));
    assert_eq!(viewer.classes(&json!({})), [0, 0, 85, 255, 255]);

    std::fs::remove_file(viewer.folder.path("size.frac")).unwrap();
    let broken = viewer.state(|state| state["error"].as_str().is_some_and(|error| error.contains("no such file")));
    assert_eq!(broken["goodVersion"], first["goodVersion"]);
    assert_eq!(viewer.classes(&json!({ "parameters": { "r": "0.7" } })), [0, 0, 0, 85, 255]);

    std::fs::write(viewer.folder.path("new"), "let size = 1/2").unwrap();
    std::fs::rename(viewer.folder.path("new"), viewer.folder.path("size.frac")).unwrap();
    viewer.state(|state| state["error"].is_null());
    assert_eq!(viewer.classes(&json!({})), [0, 85, 255, 255, 255]);
}

#[test]
fn follows_a_folder_that_is_deleted_and_made_anew() {
    let viewer = Viewer::start();
    viewer.state(has_ended);
    for round in ["1", "2"] {
        std::fs::remove_dir_all(viewer.folder.path("")).unwrap();
        viewer.state(|state| state["error"].is_string());
        std::fs::create_dir(viewer.folder.path("")).unwrap();
        std::fs::write(viewer.folder.path("a.frac"), format!("print {round}")).unwrap();
        viewer.state(|state| state["run"]["output"] == format!("{round}\n"));
    }
}

#[test]
fn answers_beside_idle_connections_and_with_any_cookie() {
    let viewer = Viewer::start();
    let _idle: Vec<_> = (0..20).map(|_| TcpStream::connect(&viewer.address).unwrap()).collect();
    assert_eq!(viewer.send("GET /", &format!("{}Cookie: name=Zoë\r\n", viewer.host()), "").0, 200);
}

#[test]
fn answers_only_its_own_page() {
    let viewer = Viewer::start();
    let own = viewer.host();
    let status = |headers: &str| viewer.send("GET /", headers, "").0;
    assert_eq!(status(&format!("{own}Origin: http://{}\r\n", viewer.address)), 200);
    assert_eq!(status(&own.replace("127.0.0.1", "localhost")), 200);
    for headers in ["", "Host: example.test\r\n", "Host: localhost.example.test:80\r\n"] {
        assert_eq!(status(headers), 403, "{headers}");
    }
    for header in
        ["Origin: http://example.test", "Origin: null", "Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site"]
    {
        assert_eq!(status(&format!("{own}{header}\r\n")), 403, "{header}");
    }
    for path in ["/a.frac", "/../a.frac", "/page/main.js"] {
        assert_eq!(viewer.ask(&format!("GET {path}"), "").0, 404);
    }
}

#[test]
fn refuses_frames_that_are_too_large_or_ill_formed() {
    let viewer = Viewer::start();
    viewer.state(has_ended);
    let cases = [
        (json!({ "width": 100_000 }), 400, "limit"),
        (json!({ "height": 0 }), 400, "limit"),
        (json!({ "parameters": { "r": "sqrt(2)" } }), 400, ""),
        (json!({ "parameters": { "r": "1/0" } }), 400, "denominator"),
        (json!({ "parameters": { "q": "1" } }), 422, "no parameter"),
        (json!({ "view": { "ranges": [["1", "0"], ["0", "1"]] } }), 422, "no extent"),
        (json!({ "view": { "ranges": [["0", "1e999999999"], ["0", "1"]] } }), 400, "limit"),
        (json!({ "format": "../a.frac" }), 400, "format"),
        (json!({ "style": "fil" }), 400, "unknown style"),
        (json!({ "style": " ".repeat(1 << 16) }), 413, "limit"),
    ];
    for (changes, expected, words) in cases {
        let (status, body) = viewer.frame(&changes);
        let reason = String::from_utf8_lossy(&body);
        assert!(status == expected && reason.contains(words), "{status} {reason}");
    }
}

#[test]
fn a_missing_script_or_a_taken_port_is_an_error() {
    let viewer = Viewer::start();
    viewer.folder.frac(&["watch", "a", "--no-open"]).failure(1, "did you mean `a.frac`?");
    let port = viewer.address.rsplit(':').next().unwrap();
    viewer.folder.frac(&["watch", "a.frac", "--no-open", "--port", port]).failure(1, "--port 0");
}

#[test]
fn long_output_is_cut() {
    let viewer = Viewer::start();
    std::fs::write(viewer.folder.path("a.frac"), "print [k for k in 1..100000]").unwrap();
    let state = viewer.state(|state| state["run"]["output"].as_str().is_some_and(|output| !output.is_empty()));
    let output = state["run"]["output"].as_str().unwrap();
    assert!(output.starts_with("[1, 2") && output.contains("limit on the viewer's output") && output.len() < 66_000);
}

#[test]
fn frames_that_are_given_up_make_room_for_others() {
    let viewer = Viewer::of_slow_shape();
    let slow = json!({ "width": 4096, "height": 4096, "view": { "ranges": [["0", "1"], ["0", "1"]] } }).to_string();
    let open = || viewer.open("POST /frame", &viewer.host(), &slow);
    let begin = |mut stream: TcpStream| stream.read_exact(&mut [0]).map(|()| stream);
    // One more than are drawn at once.
    drop([begin(open()).unwrap(), open(), open(), open(), open()]);
    let quick = json!({ "view": { "ranges": [["0", "1"], ["8", "9"]] } });
    assert_eq!(viewer.classes(&quick), [255; 5]);
}

#[test]
fn too_many_requests_at_once_are_refused() {
    let viewer = Viewer::start();
    let (mut waiting, version) = (Vec::new(), &viewer.state(has_ended)["version"]);
    let refusal = (0..1000).find_map(|_| {
        waiting.push(viewer.open(&format!("GET /state?known={version}"), &viewer.host(), ""));
        Some(viewer.ask("GET /", "")).filter(|(status, _)| *status == 503)
    });
    assert!(String::from_utf8_lossy(&refusal.unwrap().1).contains("limit on requests at once, 64"));
}
