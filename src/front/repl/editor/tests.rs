use rustyline::highlight::Highlighter;

use super::*;
use crate::language::interpreter::Interpreter;

fn helper() -> Helper {
    let mut interpreter = Interpreter::new();
    let script = "let takagi(t) = t\nlet dip = (u, v) -> u\nifs halves { left = scale(1/2); lower = scale(1/3) }";
    interpreter.run(&Script::new(script)).unwrap();
    Helper { globals: interpreter.environment.globals, ..Helper::default() }
}

#[test]
fn completion_knows_where_it_is() {
    let cases: &[(&str, &[&str])] = &[
        (":re", &["render ", "reset "]),
        (":help tak", &["takagi"]),
        (":load Cargo.t", &["Cargo.toml"]),
        (":load src/f", &["src/families/", "src/front/", "src/fuzzing.rs"]),
        ("sho", &["show "]),
        ("1 + sho", &[]),
        ("1+tak", &["takagi"]),
        ("halves.l", &["left", "lower"]),
        ("let f(angle) = ang", &["angle"]),
        ("show disk(1) w", &["with "]),
        ("show disk(1) with co", &["color = "]),
        ("show disk(1) with color = \"tea", &["teal\""]),
        ("show a with width = 2, style = \"c", &["cells\"", "cover\""]),
        ("let a = 1; view x = 0..1, ax", &["axes = "]),
        ("area(disk(1), to", &["tol = "]),
        ("use \"Cargo.l", &["Cargo.lock\""]),
        ("# tak", &[]),
    ];
    let helper = helper();
    for (line, expected) in cases {
        assert_eq!(helper.candidates(line).1, *expected, "{line}");
    }
}

#[test]
fn hints_show_the_innermost_signature() {
    let helper = helper();
    let hint = |line| helper.hint_after(line).map(|hint| hint.text).unwrap_or_default();
    assert_eq!(hint("disk(takagi((1"), "  # takagi(t)");
    assert_eq!(hint("disk(takagi(1)"), "  # disk(r)");
    assert_eq!(hint("dip("), "  # dip(u, v)");
    assert_eq!(hint("1 + taka"), "gi");
    assert_eq!(hint(":load "), "FILE");
    assert_eq!(hint("disk(1)"), "");
}

#[test]
fn colours_tell_words_apart() {
    assert_eq!(
        helper().highlight("show θ(sin, 2) # é", 0),
        "\x1b[35mshow\x1b[0m θ(\x1b[36msin\x1b[0m, \x1b[33m2\x1b[0m) \x1b[2m# é\x1b[0m"
    );
}

#[test]
fn two_blank_lines_end_any_input() {
    assert!(wants_more("ifs a {") && wants_more("let a = (1 +\n  "));
    assert!(!wants_more("let a = (1 +\n  \n  ") && !wants_more("1 + 2") && !wants_more(":load a-"));
}
