//! How soon the REPL, the viewer and the language server answer.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};

use serde_json::{Value, json};

use crate::support::{milliseconds, program, repository, row, scratch, wall_seconds};

pub fn run() {
    #[cfg(unix)]
    prompt();
    viewer();
    language_server();
}

/// From starting the process on a terminal to its prompt.
#[cfg(unix)]
fn prompt() {
    let mut started = Vec::new();
    let seconds = wall_seconds(|| {
        let terminal = nix::pty::openpty(None, None).expect("there is a pseudo-terminal");
        let stream = || terminal.slave.try_clone().expect("the terminal can be shared");
        let mut command = Command::new(program());
        command.env("TERM", "xterm").env("FRAC_HISTORY", scratch("history"));
        let frac = command.stdin(stream()).stdout(stream()).stderr(stream()).spawn().expect("frac starts");
        let mut screen = BufReader::new(std::fs::File::from(terminal.master));
        screen.skip_until(b'>').expect("the prompt appears");
        started.push((frac, screen));
    });
    for (mut frac, _screen) in started {
        frac.kill().and_then(|()| frac.wait()).expect("frac ends");
    }
    row("The REPL's prompt", &milliseconds(seconds), Some(("under 50 ms", seconds < 0.05)));
}

/// From saving the carpet to holding a frame of it, by the requests that the page makes.
fn viewer() {
    let (script, carpet) = (scratch("watched.frac"), repository("examples/carpet.frac"));
    let save = || std::fs::copy(&carpet, &script).expect("the script is saved");
    save();
    let mut command = Command::new(program());
    command.args(["watch", &script, "--port", "0", "--no-open"]).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut frac = command.spawn().expect("frac starts");
    let mut url = String::new();
    BufReader::new(frac.stdout.take().expect("it is piped")).read_line(&mut url).expect("frac prints its URL");
    let address = url.trim_start_matches("http://").trim_end_matches(['/', '\n']);
    let state_after = |known: &Value| -> Value {
        serde_json::from_slice(&ask(address, &format!("GET /state?known={known}"), "")).expect("the state is JSON")
    };
    let mut state = state_after(&json!(0));
    let mut time_to = |sides: &[u32]| {
        wall_seconds(|| {
            save();
            state = state_after(&state["version"]);
            for side in sides {
                ask(
                    address,
                    "POST /frame",
                    &json!({ "view": state["run"]["view"], "width": side, "height": side, "coarse": *side < 1024 })
                        .to_string(),
                );
            }
        })
    };
    let (coarse, sharp) = (time_to(&[256]), time_to(&[256, 1024]));
    frac.kill().and_then(|()| frac.wait()).expect("frac ends");
    row("From a save to the carpet's coarse frame, 256²", &milliseconds(coarse), Some(("under 100 ms", coarse < 0.1)));
    row("From a save to its sharp frame, 1024²", &milliseconds(sharp), None);
}

/// From sending an edit of a script of 200 lines, which is made of examples, to holding its errors.
fn language_server() {
    let names = [
        "arc",
        "arc-tangents",
        "b-spline",
        "cantor",
        "carpet",
        "concatenations",
        "construction-tree",
        "fern",
        "koch-flake",
        "language-operations",
        "takagi",
        "weierstrass",
    ];
    let read = |name| std::fs::read_to_string(repository(&format!("examples/{name}.frac"))).expect("it is an example");
    let script = names.map(read).concat();
    assert!(script.lines().count() >= 200);
    let mut frac =
        Command::new(program()).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().expect("frac starts");
    let (mut input, mut output) =
        (frac.stdin.take().expect("it is piped"), BufReader::new(frac.stdout.take().expect("it is piped")));
    let mut exchange = |message: Value| {
        let message: lsp_server::Message = serde_json::from_value(message).expect("it is a message");
        message.write(&mut input).and_then(|()| lsp_server::Message::read(&mut output)).expect("frac answers")
    };
    exchange(json!({ "id": 1, "method": "initialize" }));
    let document = json!({ "uri": "untitled:1", "text": script });
    exchange(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
    let edit = json!({ "textDocument": document, "contentChanges": [{ "text": script + "print oops" }] });
    let seconds = wall_seconds(|| _ = exchange(json!({ "method": "textDocument/didChange", "params": edit })));
    frac.kill().and_then(|()| frac.wait()).expect("frac ends");
    row("From an edit of 200 lines to their errors", &milliseconds(seconds), Some(("under 50 ms", seconds < 0.05)));
}

/// The body of the answer.
fn ask(address: &str, request: &str, body: &str) -> Vec<u8> {
    let head =
        format!("{request} HTTP/1.1\r\nHost: {address}\r\nConnection: close\r\nContent-Length: {}\r\n\r\n", body.len());
    let (mut stream, mut answer) = (TcpStream::connect(address).expect("frac listens"), Vec::new());
    stream.write_all((head + body).as_bytes()).and_then(|()| stream.read_to_end(&mut answer)).expect("frac answers");
    assert!(answer.starts_with(b"HTTP/1.1 200"), "{}", String::from_utf8_lossy(&answer));
    answer.split_off(answer.windows(4).position(|window| window == b"\r\n\r\n").expect("the head ends") + 4)
}
