//! The commands, their options and their exit statuses.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome};

const DISK: &str = "param r = 1 in 0..2\nprint r\nview x = -2..2, y = -2..2\nshow disk(r)";

fn json_lines(text: &str) -> Vec<Value> {
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn a_script_runs_from_a_file_or_from_standard_input() {
    let folder = Folder::with(&[("disk.frac", DISK)]);
    assert_eq!(folder.frac(&["disk.frac"]).success(), "1\n");
    assert_eq!(folder.frac(&["run", "disk.frac", "--set", "r=1/3"]).success(), "1/3\n");
    let printed = folder.pipe(&["-"], "print \"root\", sqrt(2), (0.5, [1 - 2i]), 1 < 2").success();
    assert_eq!(printed, "root 1.414213562373095..1.414213562373096 (1/2, [1 - 2i]) true\n");
    assert_eq!(folder.names(), ["disk.frac"]);
}

#[test]
fn eval_prints_json_for_each_kind_of_value() {
    let expressions = ["2/3", "-pi", "1/0", "(1, 2i)", "1 < 2", "0..1 < 1/2", "1 / (0..1)", "sqrt(-1..4)"];
    let arguments: Vec<&str> = ["eval", "--json", "--digits", "4"]
        .into_iter()
        .chain(expressions.iter().flat_map(|text| ["-e", text]))
        .collect();
    let integer = |text: &str| json!({ "lo": text, "hi": text, "exact": text });
    let expected = [
        json!({ "lo": "0.6666", "hi": "0.6667", "exact": "2/3" }),
        json!({ "lo": "-3.142", "hi": "-3.141" }),
        json!({ "undefined": true }),
        json!([integer("1"), [integer("0"), integer("2")]]),
        json!({ "truth": "true" }),
        json!({ "truth": "unknown" }),
        json!({ "lo": "1", "hi": "inf", "defined": "unknown" }),
        json!({ "lo": "0", "hi": "2", "defined": "unknown" }),
    ];
    assert_eq!(json_lines(&Folder::with(&[]).frac(&arguments).success()), expected);
}

#[test]
fn eval_sees_the_script_and_lists_its_assumptions() {
    let folder = Folder::with(&[("a.frac", "print 7\nlet s = sum(1 / 2^k for k in 0..inf, tail = 0..2 / 2^k)")]);
    let lines = json_lines(&folder.frac(&["eval", "a.frac", "--json", "-e", "s", "-e", "pi"]).success());
    assert_eq!(lines[0]["assumptions"], json!(["a.frac:2:38: tail = 0..2 / 2^k"]));
    assert_eq!(lines[1], json!({ "lo": "3.1415926535897932384", "hi": "3.1415926535897932385" }));
}

#[test]
fn an_absurd_count_is_refused_with_its_limit() {
    let folder = Folder::with(&[("disk.frac", DISK)]);
    for absurd in ["1000000000000", "1e9", "2.5"] {
        folder.frac(&["eval", "-e", "pi", "--digits", absurd]).failure(2, "from 1 to the limit, 10000");
        folder.frac(&["render", "disk.frac", "--refine", absurd]).failure(2, "from 0 to the limit, 24");
        folder.frac(&["render", "disk.frac", "--threads", absurd]).failure(2, "from 1 to the limit, 1024");
        folder.frac(&["render", "disk.frac", "--animate", "r", "--frames", absurd]).failure(2, "to the limit, 10000");
    }
    folder.frac(&["eval", "-e", "pi", "--digits", "0"]).failure(2, "from 1 to the limit, 10000");
}

#[test]
fn statuses_tell_bad_input_from_wrong_usage() {
    let folder = Folder::with(&[("disk.frac", DISK), ("false.frac", "assert 1 == 2"), ("empty.frac", "")]);
    assert!(folder.frac(&["--version"]).success().starts_with("frac "));
    folder.frac(&["check", "false.frac", "disk.frac", "missing.frac"]).failure(1, "missing.frac");
    folder.frac(&["disk.frac", "--set", "radius=2"]).failure(1, "no parameter `radius`");
    folder.frac(&["render", "empty.frac"]).failure(1, "nothing to draw");
    folder.frac(&["render", "disk.frac", "--method", "dem"]).failure(1, "no layer");
    folder.frac(&["render", "disk.frac", "--refine", "99"]).failure(1, "limit on refinement");
    folder.frac(&["rendr", "disk.frac"]).failure(2, "render");
    for (option, value) in
        [("--size", "0"), ("--set", "r"), ("--view", "0..1"), ("--style", "bold"), ("-o", "a.bmp"), ("--timeout", "-1")]
    {
        folder.frac(&["render", "disk.frac", option, value]).failure(2, value);
    }
    assert_eq!(folder.names().len(), 3);
}

#[test]
fn render_reports_in_json_and_prints_to_standard_error() {
    let folder = Folder::with(&[("in/disk.frac", DISK)]);
    let outcome = folder.frac(&["render", "in/disk.frac", "--size", "40x20", "--view", "-2..2,0..2", "--json"]);
    assert_eq!(outcome.stderr, "1\n");
    let report = &json_lines(&outcome.success())[0];
    assert_eq!((&report["width"], &report["height"]), (&json!(40), &json!(20)));
    assert_eq!(report["view"], json!({ "x": ["-2", "2"], "y": ["0", "2"] }));
    assert_eq!(
        [&report["certified"], &report["complete"], &report["assumptions"]],
        [&json!(true), &json!(true), &json!([])]
    );
    assert_eq!(report["pixels"].as_object().unwrap().values().filter_map(Value::as_u64).sum::<u64>(), 800);
    assert!(["compile", "render", "write"].iter().all(|stage| report["seconds"][stage].is_f64()));
    assert_eq!(folder.names(), ["disk.png", "in"]);
}

#[test]
fn a_mask_alone_is_all_that_is_written() {
    let folder = Folder::with(&[("disk.frac", DISK)]);
    folder.frac(&["render", "disk.frac", "--shape", "x <= 1/2 & y <= 9", "--size", "4x1", "--mask", "m.pgm"]).success();
    assert!(folder.read("m.pgm").ends_with(&[0, 0, 85, 255]));
    assert_eq!(folder.names(), ["disk.frac", "m.pgm"]);
}

#[test]
fn no_input_is_overwritten_and_a_failed_run_keeps_the_old_output() {
    let folder = Folder::with(&[("a.frac", "use \"b.svg\"\nshow b"), ("b.svg", "let b = disk(1)"), ("old.png", "old")]);
    folder.frac(&["render", "a.frac", "-o", "./b.svg"]).failure(1, "is an input");
    folder.frac(&["render", "a.frac", "-o", "old.png", "--mask", "old.png"]).failure(1, "same path");
    folder.frac(&["render", "a.frac", "-o", "old.png", "--shape", "c"]).failure(1, "unknown name");
    assert_eq!((folder.read("b.svg"), folder.read("old.png")), (b"let b = disk(1)".to_vec(), b"old".to_vec()));
}

#[test]
fn a_picture_is_drawn_again_from_what_it_carries() {
    let main = "use \"parts/ring.frac\"\nshow ring with color = \"teal\"";
    let ring = "use \"../θ.frac\"\nparam r = 1/2\nlet ring = disk(θ) - disk(r)";
    let folder = Folder::with(&[("in/a.frac", main), ("in/parts/ring.frac", ring), ("in/θ.frac", "let θ = 1")]);
    folder
        .frac(&["render", "in/a.frac", "--size", "48", "--set", "r=0.8", "--view", "0..1,-1..1", "--style", "outline"])
        .success();
    std::fs::remove_dir_all(folder.path("in")).unwrap();
    folder.frac(&["render", "a.png"]).success();
    assert_eq!(folder.read("a.png"), folder.read("a-redrawn.png"));
    let report = folder.frac(&["render", "a.png", "-o", "b.png", "--size", "20", "--json"]).success();
    assert_eq!(json_lines(&report)[0]["height"], 40);
    assert_eq!(folder.frac(&["eval", "a.png", "-e", "r"]).success(), "4/5\n");
    folder.frac(&["render", "a.png", "-o", "a.png"]).failure(1, "is an input");
    folder.frac(&["render", "a.png", "--mask", "mask.png"]).success();
    folder.frac(&["render", "mask.png"]).failure(1, "carries no script");
}

#[test]
fn graphs_do_not_depend_on_names_or_layout() {
    let folder = Folder::with(&[]);
    let graph = folder.pipe(&["dag", "-"], "show sum(dZ(2^i * x) / 2^i for i in 0..inf) >= y").success();
    let other = "let wave(t) = dZ(t)\nshow y <= sum(\n  wave(x * 2^n) / 2^n for n in 0..∞\n)";
    assert_eq!(folder.pipe(&["dag", "-"], other).success(), graph);
    let last = folder.pipe(&["dag", "-"], "let b = y\nlet a = b + x").success();
    assert_eq!(last, folder.frac(&["dag", "-e", "x + y"]).success());
    assert!(folder.frac(&["dag", "-e", "x + 1", "--dot"]).success().starts_with("digraph"));
}

#[test]
fn control_characters_and_long_lines_are_not_echoed() {
    let folder = Folder::with(&[]);
    let outcome =
        folder.pipe(&["-"], &format!("print \"\x1b[2J\"\nprint {}oops # \x1b[31m\x07", "1 + ".repeat(50_000)));
    assert!(!(outcome.stdout + &outcome.stderr).contains(['\x1b', '\x07']));
    assert!(outcome.stderr.contains("oops") && outcome.stderr.len() < 2000, "{}", outcome.stderr);
}

#[test]
fn a_stated_tail_is_noted_once() {
    let script = "let s = sum(1 / 2^k for k in 0..inf, tail = 0..2 / 2^k)\nprint s\nassert s > 1\nshow disk(s)";
    let folder = Folder::with(&[("a.frac", script)]);
    let notes = |outcome: Outcome| outcome.stderr.matches("rest on an assumption").count();
    for command in ["a.frac", "check a.frac", "render a.frac --size 8", "eval a.frac -e s -e s+1", "dag a.frac"] {
        assert_eq!(notes(folder.frac(&command.split(' ').collect::<Vec<_>>())), 1, "{command}");
    }
    assert_eq!(notes(folder.pipe(&[], ":load a.frac\ns; s + 1\n:render a.png 8")), 3);
}
