//! What the playground and the viewer share, without a browser. `.ci/browser` tests the page.

use std::io::Cursor;

use frac::{Interpreter, Playground, Recipe, RenderOptions, Script};
use serde_json::{Value as Json, json};

fn run(views: &str) -> Json {
    let shape = if views.contains("z =") { "ball" } else { "disk" };
    Playground::new(|| false).run("a", &format!("{views}\nshow {shape}(1)")).unwrap().parse().unwrap()
}

fn open(name: &str, bytes: &[u8], entry: Option<&str>) -> Result<Json, String> {
    Playground::open(name, bytes, entry).map(|json| json.parse().unwrap())
}

#[test]
fn a_view_line_keeps_the_options_that_do_not_place_the_window() {
    let both = run("view x = 0..1, y = 0..1, axes = true, title = \"a, b\"\nview axes = false, angle = 30°");
    assert_eq!(both["view"]["others"], json!(["title = \"a, b\"", "axes = false", "angle = 30°"]));
    let labelled = run("view axes = false\nview labels = (\"t\", \"u\")");
    assert_eq!(labelled["view"]["others"], json!(["labels = (\"t\", \"u\")"]));
}

#[test]
fn a_view_is_overridden_only_if_nothing_of_its_window_is_left() {
    for (text, is_overridden) in [
        ("view x = 0..1, y = 0..1\nview x = 0..2, y = 0..2", true),
        ("view x = 0..1, y = 0..1, axes = true\nview center = (0, 0), width = 1", true),
        ("view x = 0..1, y = 0..1, z = 0..1, from = (1, 2, 3)\nview x = 0..2, y = 0..2, z = 0..2", true),
        ("view x = 0..1, y = 0..1\nview width = 1", false),
        ("view x = 0..1\nview y = 0..1", false),
        ("view axes = true\nview x = 0..1, y = 0..1, z = 0..1\nview from = (1, 1, 1)", false),
    ] {
        let notice = is_overridden.then_some("The view on line 1 is overridden by the one on line 2.");
        assert_eq!(run(text)["notice"].as_str(), notice, "{text}");
    }
}

/// The colours of a frame.
fn frame(playground: &Playground, request: &Json) -> Vec<u8> {
    let (sender, messages) = std::sync::mpsc::channel();
    playground.frame(&request.to_string(), move |message| sender.send(message).unwrap()).unwrap();
    let colors = |message: Vec<u8>| {
        let bytes = &message[message.iter().position(|&byte| byte == b'\n').unwrap() + 1..];
        if message.starts_with(b"{\"rows\"") { bytes[..bytes.len() / 5 * 4].to_vec() } else { Vec::new() }
    };
    messages.into_iter().flat_map(colors).collect()
}

#[test]
fn a_downloaded_picture_draws_the_frame_again() {
    let flat = json!({ "ranges": [["1/3", "0.9"], ["-0.25", "0.25"]] });
    let solid = json!({ "ranges": [["0", "1"], ["-1", "1"], ["-1", "1"]], "from": [0.3, 0.7, -0.2] });
    for (script, view) in [
        ("show disk(r) with color = x", &flat),
        ("view center = (1/4, 0), width = 2, angle = 0.3\nshow box(-r..r, -0.2..0.2)", &flat),
        ("show ball(r) - translate(1/2, 0, 0) * ball(1/2)", &solid),
    ] {
        let mut playground = Playground::new(|| false);
        playground.run("a.frac", &format!("param r = 1/2\n{script}")).unwrap();
        let request = json!({ "width": 90, "height": 70, "view": view, "parameters": { "r": "0.7" } });
        let png = playground.download(&request.to_string()).unwrap();

        let Recipe { mut interpreter, script: carried, options, .. } = Recipe::read("a", Cursor::new(&png)).unwrap();
        interpreter.run(&carried).unwrap();
        assert!(interpreter.picture(&options).unwrap().rgba == frame(&playground, &request), "{script}");

        let mut reopened = Playground::new(|| false);
        reopened.run("a.frac", open("a.png", &png, None).unwrap()["text"].as_str().unwrap()).unwrap();
        assert!(frame(&reopened, &json!({ "width": 90, "height": 70 })) == frame(&playground, &request), "{script}");
    }
}

#[test]
fn a_picture_opens_with_its_options_and_its_table() {
    let mut interpreter = Interpreter::new();
    interpreter.read_files_with(|_| Ok(b"0,0\n1,2\n".to_vec()));
    interpreter.run(&Script::new("let rows = points(\"t.csv\")\nshow disk(1)")).unwrap();
    let mut options = RenderOptions::default();
    (options.shape, options.view) = (Some("path(rows)".into()), Some("min(0, 1)..1, 0..2".into()));
    options.size = Some("20".into());
    let png = interpreter.encode("png", &options).unwrap().bytes;
    let opened = open("a.png", &png, None).unwrap();
    let text = opened["text"].as_str().unwrap();
    assert_eq!(text, "let rows = points(\"t.csv\")\nshow path(rows)\nview x = min(0, 1)..1, y = 0..2\n");
    let mut playground = Playground::new(|| false);
    assert!(opened["needsFile"] == true && playground.run("a", text).unwrap_err().contains("drop that file"));
    playground.add_file("a.png", &png);
    playground.run("a", text).unwrap();
}

#[test]
fn a_library_opens_at_its_first_sound_entry() {
    let library = b"bad { z = nonsense(: }\ngood { z = 0: z = sqr(z) + pixel, |z| <= 4 }";
    let opened = open("a.frm", library, None).unwrap();
    assert_eq!((&opened["entries"], &opened["entry"]), (&json!(["bad", "good"]), &json!("good")));
    assert!(open("a.frm", library, Some("bad")).is_err());
}

#[test]
fn work_stops_when_the_host_says_so() {
    assert!(
        Playground::new(|| true).run("a", "print area(disk(1) & y < sin(9 * x))").unwrap_err().contains("interrupted")
    );
}
