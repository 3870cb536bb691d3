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

#[test]
fn every_example_draws() {
    for example in files_in("examples", "frac") {
        draw(&example, "24");
    }
}
