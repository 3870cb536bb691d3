//! Folders of scripts. To add a test, add a script; `INSTA_UPDATE=always cargo test` then records its snapshot.

use std::path::Path;

use frac::{Interpreter, Script};

use crate::support::{draw, files_in, frac_in};

fn run(path: &Path) -> Interpreter {
    let mut interpreter = Interpreter::new();
    interpreter.run(&Script::open(path).unwrap()).unwrap_or_else(|error| panic!("{error}"));
    interpreter
}

#[test]
fn passing_scripts_prove_their_assertions() {
    for script in files_in("tests/scripts/passing", "frac") {
        assert!(std::fs::read_to_string(&script).unwrap().contains("assert "), "{} asserts nothing", script.display());
        run(&script);
    }
}

#[test]
fn diagnostics() {
    insta::glob!("../scripts/faulty", "*.frac", |script| {
        let outcome = frac_in(script.parent().unwrap(), &["check", script.file_name().unwrap().to_str().unwrap()], "");
        assert_eq!((outcome.status, outcome.stdout.as_str()), (1, ""), "{}", script.display());
        insta::assert_snapshot!(outcome.stderr);
    });
}

#[test]
fn graphs() {
    // Nobody would review more than this much of a graph.
    let start = |graph: String| graph.split_inclusive('\n').take(400).collect::<String>();
    insta::glob!("../../examples", "*.frac", |example| {
        insta::assert_snapshot!(start(run(example).dag(None, false).unwrap()));
    });
}

/// A tighter mask only raises these counts. A tighter frame moves the pixels, so each may fall by a tenth.
#[test]
fn every_example_draws() {
    let mut faults = Vec::new();
    for example in files_in("examples", "frac") {
        let (name, report) = (example.file_stem().unwrap().to_str().unwrap(), draw(&example, "24"));
        let [inside, hit, outside] =
            ["inside", "hit", "outside"].map(|class| report["pixels"][class].as_u64().unwrap());
        let counts = [inside, inside + hit, outside];
        let row = include_str!("proved-pixels.txt").lines().find_map(|row| row.strip_prefix(name)?.strip_prefix(' '));
        let floors: Vec<u64> = row.unwrap_or_default().split_whitespace().map(|word| word.parse().unwrap()).collect();
        if floors.len() != 3 || counts.iter().zip(&floors).any(|(count, floor)| 10 * count < 9 * floor) {
            faults.push(format!("{name} proves {counts:?}, but its row in proved-pixels.txt has {floors:?}"));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn calls_on_complex_numbers_and_tuples_are_remembered() {
    let doubling = "let f(t) = f(t) + f(t)\n".repeat(40);
    let script =
        format!("let f(t) = t\n{doubling}assert f(x + 1i * y)(1, 0) == 2^40 & f((x, 2))(1, 0) == (2^40, 2^41)");
    crate::support::Folder::with(&[("a.frac", &script)]).frac(&["run", "a.frac"]).success();
}
