//! `fmt`, `examples` and `completions`.

use std::path::Path;

use frac::{Interpreter, Script};

use crate::support::{Folder, files_in};

#[test]
fn fmt_changes_only_what_parses_and_is_out_of_shape() {
    let folder = Folder::with(&[("a.frac", "let a=1#one"), ("b.frac", "let b = 2\n"), ("c.frac", "let c=(")]);
    let checked = folder.frac(&["fmt", "--check", "a.frac", "b.frac"]);
    assert_eq!((checked.status, &*checked.stdout, &*folder.read("a.frac")), (1, "a.frac\n", &b"let a=1#one"[..]));
    folder.frac(&["fmt", "c.frac", "a.frac"]).failure(1, "c.frac:1");
    assert_eq!([folder.read("a.frac"), folder.read("c.frac")], [&b"let a = 1  #one\n"[..], b"let c=("]);
    folder.frac(&["fmt", "--check", "a.frac", "b.frac"]).success();
    assert_eq!(folder.pipe(&["fmt", "-"], "print\"a\tb\"").success(), "print \"a\tb\"\n");
}

#[test]
fn fmt_never_changes_a_graph() {
    let graph = |text: &str, path: &Path| {
        let mut interpreter = Interpreter::new();
        interpreter.run(&Script::new(text).beside(path)).unwrap();
        interpreter.dag(None, false).unwrap()
    };
    for example in files_in("examples", "frac").iter().step_by(3) {
        let text = std::fs::read_to_string(example).unwrap();
        let disturb =
            |code: &str| code.replace(", ", ",").replace(" * ", "*").replace(" = ", "   =").replace('\n', " \n\t");
        // Every second part is a string.
        let parts = text.split('"').enumerate().map(|(k, part)| if k % 2 == 0 { disturb(part) } else { part.into() });
        let untidy = parts.collect::<Vec<_>>().join("\"");
        let formatted = Folder::with(&[]).pipe(&["fmt", "-"], &untidy).success();
        assert_eq!(graph(&formatted, example), graph(&text, example), "{}", example.display());
    }
}

#[test]
fn the_examples_are_listed_described_and_formatted() {
    let (folder, examples) = (Folder::with(&[]), files_in("examples", "frac"));
    let list = folder.frac(&["examples"]).success();
    assert_eq!(list.lines().count(), examples.len());
    assert!(list.lines().all(|line| line.split_whitespace().count() > 2), "an example needs a first comment:\n{list}");
    let paths = examples.iter().map(|example| example.to_str().unwrap());
    assert_eq!(folder.frac(&["fmt", "--check"].into_iter().chain(paths).collect::<Vec<_>>()).stdout, "");
}

#[test]
fn an_example_is_copied_with_the_files_that_it_reads() {
    for example in files_in("examples", "frac") {
        let (name, text) = (example.file_stem().unwrap().to_str().unwrap(), std::fs::read_to_string(&example).unwrap());
        if name == "carpet" || text.contains(".frac\"") || text.contains(".csv\"") {
            let folder = Folder::with(&[]);
            assert_eq!(folder.frac(&["examples", name]).success(), text.replace("\r\n", "\n"));
            folder.frac(&["examples", name, "--copy"]).success();
            folder.frac(&["check", &format!("{name}.frac")]).success();
        }
    }
}

#[test]
fn copying_examples_replaces_nothing() {
    let folder = Folder::with(&[("carpet.frac", "mine")]);
    folder.frac(&["examples", "--copy"]).failure(1, "exists already");
    folder.frac(&["examples", "--copy", "carpet"]).failure(1, "exists already");
    assert_eq!((folder.names(), folder.read("carpet.frac")), (vec!["carpet.frac".into()], b"mine".into()));
    folder.frac(&["examples", "--copy", "all"]).success();
    assert!(folder.path("all/carpet.frac").exists());
    folder.frac(&["examples", "carpit"]).failure(1, "did you mean `carpet`?");
}

#[test]
fn completions_serve_the_usual_shells() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(Folder::with(&[]).frac(&["completions", shell]).success().contains("no-open"), "{shell}");
    }
    Folder::with(&[]).frac(&["completions", "bsh"]).failure(2, "bash");
}
