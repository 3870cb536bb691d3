//! The REPL with piped input.

use frac::{Interpreter, Script};

use crate::support::{Folder, Outcome, repository};

fn piped(input: &str) -> Outcome {
    Folder::with(&[]).pipe(&[], input)
}

/// A saved script, less its first line, which names the release.
fn saved(folder: &Folder, name: &str) -> String {
    let stamp = concat!("# Saved by frac ", env!("CARGO_PKG_VERSION"), "\n");
    String::from_utf8(folder.read(name)).unwrap().strip_prefix(stamp).unwrap().to_owned()
}

#[test]
fn reads_statements_and_expressions_without_prompts() {
    let input =
        "\u{feff}let a = 1/3\r\n\r\n# a comment\r\na +\r\n  1\r\nans * 3\nifs b {\n  z -> z/2\n}\nprint a, 2\ndisk(1)";
    assert_eq!(piped(input).success(), "4/3\n4\n1/3 2\na shape in x and y\n");
    assert_eq!(piped("1\n:q\n2").success(), "1\n");
}

#[test]
fn a_stated_tail_is_noted_only_where_it_may_matter() {
    let settled = "let a = if sum(1 / 2^k for k in 0..inf, tail = 0..2 / 2^k) > 1 then 3 else 4";
    for (later, notes) in [
        ("1 + 1", 0),
        ("let b = 2\nb", 0),
        ("a\n1 + 1", 1),
        ("a\nans + 1", 2),
        ("let f(t) = a * t\n1\nf(2)", 1),
        ("show disk(a)\n1\n:render a.png 8", 1),
    ] {
        let outcome = piped(&format!("{settled}\n{later}"));
        assert_eq!(outcome.stderr.matches("rest on an assumption").count(), notes, "{later}: {outcome:?}");
        outcome.success();
    }
}

#[test]
fn a_failed_line_changes_nothing_and_the_next_one_runs() {
    let outcome = piped("let a = 1\n7\nlet a = 2; 8; show disk(1); oops\nlet b = (1\nprint a, ans\n:view");
    assert_eq!(outcome.stdout, "7\n1 7\n");
    assert!(outcome.stderr.contains("<line 3>") && outcome.stderr.contains("never closed"), "{outcome:?}");
    outcome.failure(1, "no picture yet");
}

#[test]
fn unfinished_input_at_the_end_is_an_error() {
    for input in ["let a = 1 +", "max(1,\n2\n", "ifs a {\n"] {
        piped(input).failure(1, "<line 1>");
    }
}

#[test]
fn commands_tell_about_values() {
    let output = piped("let f(t) = t\nlet a = (1, 2)\n:names\n:type f(x) <= 0\n:type f\n:reset\n:names").success();
    assert_eq!(output, "f(t)  a function\na     a tuple of 2 items\na shape\na function: f(t)\n");
    assert_eq!(
        piped("x + 1 <= y\n:dag x + 1").success().split_once('\n').unwrap().1,
        Folder::with(&[]).frac(&["dag", "-e", "x + 1"]).success()
    );
    for (subject, words) in [
        ("", ":zoom"),
        ("disk", "disk(r)"),
        ("show", "opacity"),
        ("maps", "rotate"),
        (":save", "FILE"),
        ("iterate", "orbit("),
        ("turtle", "lsystem"),
        ("circle", "disk(r)"),
        ("random", "noise("),
        ("koch", "koch-flake"),
    ] {
        assert!(piped(&format!(":help {subject}")).success().contains(words), "{subject}");
    }
    let timed = piped(":time 1 + 1");
    assert!(timed.stdout == "2\n" && timed.stderr.starts_with("took "));
}

#[test]
fn the_examples_in_the_help_run() {
    let help = piped(":help").success();
    let examples: Vec<&str> = help.lines().filter(|line| line.starts_with("  ")).collect();
    assert!(piped(&examples.join("\n")).success().lines().count() >= 4);
}

#[test]
fn faulty_commands_say_how_to_mend_them() {
    let cases = [
        (":hlep", "did you mean `:help`?"),
        (":let a = 1", "leave out the colon"),
        (":load", "write `:load FILE`"),
        (":load nowhere", "no such file"),
        (":help dsik", "did you mean `disk`?"),
        (":digits 1e9", "limit on digits"),
        (":view 0..1", "2 or 3 ranges"),
        ("disk(1)\n:zoom 0", "above 0"),
        ("disk(1)\n:zoom 10^15000", "limit on zooms"),
        ("disk(1)\n:zoom 2 at 1", "2 coordinates"),
        ("disk(1)\n:render a.jpg", ".png"),
    ];
    for (input, words) in cases {
        piped(input).failure(1, words);
    }
}

#[test]
fn digits_hold_for_values_and_print() {
    let root = "1.41421356237309504880168872420969807856..1.41421356237309504880168872420969807857\n";
    assert_eq!(piped(":digits 39\nsqrt(2)\nprint ans").success(), root.repeat(2));
}

#[test]
fn zooms_are_exact_and_stay_on_their_point() {
    let output = piped("show disk(1)\n:view -1..1, 0..1\n:zoom 1e100 at (1/3, 0)\n:zoom 1e-100\n:view").success();
    assert_eq!(output, "view x = -2/3..4/3, y = -0.5..0.5\n");

    let view = piped("show disk(2)\n:zoom 2 at (sqrt(2), 0)\n:zoom 1e80\n:view").success();
    let centre = view.strip_prefix("view center = (").unwrap().split(',').next().unwrap();
    piped(&format!("assert near({centre}, sqrt(2), 1e-83)")).success();
    assert!(centre.len() < 88, "{view}");
}

#[test]
fn a_saved_script_replays_the_work_from_any_folder() {
    let folder = Folder::with(&[
        ("in/a.frac", "# Sizes.\nuse \"b.frac\"  # more\nshow disk(b)\n"),
        ("in/b.frac", "let b = 2"),
        ("out/.keep", ""),
    ]);
    folder
        .pipe(&[], ":load in/a\nb+1\nans*2\nbox(0..1,0..1)\nshow ans\n:zoom\n:view 0..2, 0..2\n:save out/c")
        .success();
    let expected = "# Sizes.\nuse \"../in/b.frac\"  # more\nshow disk(b)\nlet ans = b + 1\nprint ans\nprint ans * 2\n\
        let ans = box(0..1, 0..1)\nshow ans\nview x = 0..2, y = 0..2\n";
    assert_eq!(saved(&folder, "out/c.frac"), expected);
    assert_eq!(folder.frac(&["out/c.frac"]).success(), "3\n6\n");
}

#[test]
fn saving_replaces_no_stranger_unless_told_to() {
    let folder = Folder::with(&[("a.frac", "let mine = 1\n")]);
    folder.pipe(&[], "let b = 2\n:save a.frac").failure(1, ":save! a.frac");
    folder.pipe(&[], "use \"a.frac\"\n:save! a.frac").failure(1, "cannot take its place");
    assert_eq!(folder.read("a.frac"), b"let mine = 1\n");
    folder.pipe(&[], "let b = 2\n:save! a.frac\nlet c = 3\n:save a.frac").success();
    assert_eq!(saved(&folder, "a.frac"), "let b = 2\nlet c = 3\n");
    folder.pipe(&[], "let a = 1\n:load a.frac\n:save a.frac").success();
    assert_eq!(saved(&folder, "a.frac"), "let a = 1\nlet b = 2\nlet c = 3\n");
}

#[test]
fn saving_over_a_loaded_script_drops_nothing_of_it() {
    let first = "#!/usr/bin/env frac\nshow disk(1)\n";
    let folder = Folder::with(&[("a.frac", first), ("b.frac", "show disk(2)\n")]);
    folder.pipe(&[], ":load a\n:load b\n:save a").failure(1, ":save! a");
    assert_eq!(folder.read("a.frac"), first.as_bytes());
    folder.pipe(&[], ":load a\n:save a").success();
    assert!(folder.read("a.frac").starts_with(b"#!/usr/bin/env frac\n# Saved by"));
}

#[test]
fn a_rendered_picture_carries_the_script_that_draws_it() {
    let folder = Folder::with(&[]);
    folder
        .pipe(&[], "show box(0..1, 0..1)\nlet r = 1\ndisk(r)\n:zoom 3 at (1, 0)\n:render my disk.png 40x30")
        .success();
    folder.frac(&["render", "my disk.png", "-o", "again.png"]).success();
    let pixels = |name| image::load_from_memory(&folder.read(name)).unwrap().into_rgb8();
    assert_eq!(pixels("again.png"), pixels("my disk.png"));
    assert_eq!(pixels("again.png").dimensions(), (40, 30));
    assert_eq!([5, 35].map(|column| pixels("again.png")[(column, 10)].0 == [255; 3]), [false, true]);
}

#[test]
fn control_characters_in_a_script_reach_no_terminal() {
    let outcome = piped("let a = \"\x1b[2J\x07\"\na\n:help a\n:load \x1b[2J\n:\x1b[2J\nb\x1b[2J");
    assert!(outcome.stdout.contains("[2J") && !(outcome.stdout + &outcome.stderr).contains(['\x1b', '\x07']));
}

#[test]
fn the_reference_is_current() {
    let written = std::fs::read_to_string(repository("docs/reference.md")).unwrap().replace("\r\n", "\n");
    assert!(written == piped(":help reference").success(), "run `echo :help reference | frac > docs/reference.md`");
}

#[test]
fn every_example_in_the_reference_runs() {
    let page = piped(":help reference").success();
    for entry in page.split("\n### ").skip(1) {
        let script = Script::new(entry.split("```").nth(1).unwrap()).beside(repository("examples/page.frac"));
        Interpreter::new().run(&script).unwrap_or_else(|error| panic!("{entry}\n{error}"));
    }
}
