//! Large scripts work, and larger ones are refused by the name of their limit.

use frac::{Interpreter, Script};

use crate::support::Folder;

fn run(script: &str) -> Result<Vec<String>, String> {
    Interpreter::new().run(&Script::new(script)).map_err(|error| error.to_string())
}

#[track_caller]
fn refused(script: &str, limit: &str) {
    let error = run(script).unwrap_err();
    assert!(error.contains(&format!("limit on {limit}")) && error.len() < 1000, "{error}");
}

#[test]
fn a_sum_of_a_hundred_thousand_terms_works() {
    let terms: String = (1..=100_000).map(|k| format!(" + abs(x - {k})")).collect();
    assert_eq!(run(&format!("let f = 0{terms}\nprint f(0)")).unwrap(), ["5000050000"]);
}

#[test]
fn functions_that_call_the_last_one_twice_take_linear_time() {
    let script = format!("let f(t) = t + 1\n{}print f(0) / 2^200", "let f(t) = f(t) + f(t)\n".repeat(200));
    assert_eq!(run(&script).unwrap(), ["1"]);
}

#[test]
fn the_deepest_nesting_that_is_allowed_works() {
    let deep = format!("{}f(t){}", "(1 * ".repeat(250), ")".repeat(250));
    assert_eq!(run(&format!("let f(t) = t\n{}print f(7)", format!("let f(t) = {deep}\n").repeat(38))).unwrap(), ["7"]);
}

#[test]
fn each_limit_is_named() {
    refused(&format!("print {}1{}", "(".repeat(300), ")".repeat(300)), "nesting");
    refused(&" ".repeat(17 << 20), "source size");
    refused("print [k for k in 1..1e9]", "lists");
    refused(&format!("let a = 1\n{}", "let a = [a, a]\n".repeat(64)), "lists");
    refused(&format!("let a = 1\n{}", "let a = [a]\n".repeat(5000)), "their nesting");
    refused(&format!("let f(t) = t\n{}", "let f(t) = f(t)\n".repeat(5000)), "their nesting");
    refused("let twice(f) = f(f)\nprint twice(twice)", "their depth");
    refused("let a = [0 for k in 1..1000]\nlet b = [0 for i in a for j in a for k in a if false]", "inlining");
}

#[test]
fn uses_may_not_go_on_without_end() {
    let files: Vec<_> = (0..70).map(|k| (format!("{k}.frac"), format!("use \"{}.frac\"", k + 1))).collect();
    let files: Vec<_> = files.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect();
    Folder::with(&files).frac(&["0.frac"]).failure(1, "limit on its depth");
}
