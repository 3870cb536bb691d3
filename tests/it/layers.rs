//! The folders of `src/` are layers, which import only as the table in docs/architecture.md allows.

use std::fs;
use std::path::Path;

use crate::support::repository;

/// A folder of `src/`, and those that it may import.
struct Layer {
    name: String,
    /// The module that holds it.
    root: &'static str,
    allowed: Vec<String>,
}

/// Each folder of the table's first column may import those above it, unless the last column names them.
fn layers(page: &str) -> Vec<Layer> {
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect::<Vec<_>>();
    let (mut layers, mut so_far) = (Vec::new(), Vec::new());
    for row in page.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').collect();
        let Some(name) = quoted(cells[1])[0].strip_suffix('/').map(str::to_owned) else { continue };
        let barred = quoted(cells[cells.len() - 2]);
        assert!(barred.iter().all(|name| so_far.contains(name)), "this bars a folder that is not above it: {row}");
        so_far.push(name.clone());
        let allowed = so_far.iter().filter(|name| !barred.contains(name)).cloned().collect();
        layers.push(Layer { name, root: "crate", allowed });
    }
    layers
}

/// The words and marks of a file, without its comments, and without its tests, which may use any layer.
fn tokens(text: &str) -> Vec<String> {
    let text = text.replace('\r', "");
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut spaced = String::new();
    for line in before_tests.lines().filter(|line| !line.trim_start().starts_with("//")) {
        for letter in line.chars().chain([' ']) {
            if letter.is_alphanumeric() || letter == '_' {
                spaced.push(letter)
            } else {
                spaced.extend([' ', letter, ' '])
            }
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// What a file takes from the module `root`, which is `depth` modules above it.
fn imports(text: &str, root: &str, depth: usize) -> Vec<String> {
    let tokens = tokens(text);
    let tokens: Vec<&str> = tokens.iter().map(String::as_str).collect();
    let roots = [vec![root, ":", ":"], ["super", ":", ":"].repeat(depth)];
    let tails = (0..tokens.len()).map(|start| &tokens[start..]);
    let paths = tails.filter_map(|tail| roots.iter().find_map(|root| tail.strip_prefix(root.as_slice())));
    paths.flat_map(first_segments).map(str::to_owned).collect()
}

/// The first segment of the path that `tokens` start with, or that of each path in a group.
fn first_segments<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    if tokens[0] != "{" {
        return vec![tokens[0]];
    }
    let (mut segments, mut open) = (Vec::new(), 0);
    for pair in tokens.windows(2) {
        open += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match (open, pair[0]) {
            (0, _) => break,
            (1, "{" | ",") if pair[1] != "}" => segments.push(pair[1]),
            _ => {}
        }
    }
    segments
}

/// What a file imports and must not. Whatever the root re-exports counts too, since that hides its layer.
fn forbidden(layer: &Layer, text: &str, depth: usize) -> Vec<String> {
    imports(text, layer.root, depth).into_iter().filter(|name| !layer.allowed.contains(name)).collect()
}

/// Checks the module at `path`, a file or a folder, which is `depth` modules below the root.
fn check(layer: &Layer, path: &Path, depth: usize) {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return;
    }
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap() {
            let inner = entry.unwrap().path();
            check(layer, &inner, depth + usize::from(!inner.ends_with("mod.rs")));
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let names = forbidden(layer, &fs::read_to_string(path).unwrap(), depth);
        assert!(names.is_empty(), "{} imports {names:?}", path.display());
    }
}

#[test]
fn folders_import_only_what_the_table_allows() {
    let mut layers = layers(&fs::read_to_string(repository("docs/architecture.md")).unwrap());
    assert!(layers.len() <= 10, "the plan no longer fits in one glance");
    for entry in fs::read_dir(repository("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if !["lib", "main", "build", "fuzzing"].contains(&name) {
            let position = layers.iter().position(|layer| layer.name == name);
            check(&layers.remove(position.unwrap_or_else(|| panic!("`{name}` is in no layer"))), &path, 1);
        }
    }
    let missing: Vec<String> = layers.into_iter().map(|layer| layer.name).collect();
    assert!(missing.is_empty(), "the table lists {missing:?}, which `src/` does not have");
}

#[test]
fn the_rooms_of_lower_import_only_those_before_them() {
    let lower = repository("src/language/lower");
    let mut allowed = vec!["complex".to_owned()];
    let mut check_room = |name: &str, others: &[&str]| {
        allowed.push(name.to_owned());
        let allowed = allowed.iter().cloned().chain(others.iter().map(|&name| name.to_owned())).collect();
        check(&Layer { name: name.to_owned(), root: "lower", allowed }, &lower.join(name), 1);
    };
    // The one cycle that the data forces: a value can be a built-in, which is called with the lowerer.
    check_room("values", &["Lowerer"]);
    check_room("families", &[]);
    let run = [
        "Environment",
        "Fault",
        "Globals",
        "Lowerer",
        "Overrides",
        "Result",
        "Role",
        "Value",
        "compare",
        "files",
        "provenance",
    ];
    for name in ["builtins", "answers", "expressions", "statements"] {
        check_room(name, &run);
    }
    for entry in fs::read_dir(&lower).unwrap().map(Result::unwrap).filter(|entry| entry.path().is_dir()) {
        assert!(allowed.iter().any(|name| entry.file_name() == **name), "{entry:?} is in no order");
    }
    for entry in fs::read_dir(lower.join("values")).unwrap().map(Result::unwrap) {
        let sees_lowerer = tokens(&fs::read_to_string(entry.path()).unwrap()).contains(&"Lowerer".to_owned());
        assert_eq!(sees_lowerer, entry.file_name() == "builtin.rs", "{entry:?}");
    }
}

#[test]
fn a_forbidden_import_is_found_in_each_form() {
    let layers =
        layers("| `low/` | A job | |\n| `barred/` | A job | |\n| `own/` | A job | `barred`, pixels |\n| `high/` | | |");
    let found = |text: &str| forbidden(&layers[2], text, 2);
    for (text, name) in [
        ("use crate::high::Item;", "high"),
        ("use crate::high as other;", "high"),
        ("use crate::{\n    low::{A, B},\n    high,\n};", "high"),
        ("use super::super::high::Item;", "high"),
        ("let a = crate::low::f(crate::high::g());", "high"),
        ("use crate::barred::Item;", "barred"),
        ("use crate::Reexported;", "Reexported"),
        ("use crate::*;", "*"),
    ] {
        assert_eq!(found(text), [name], "{text}");
    }
    for text in [
        "pub(crate) use crate::{low::{high, B}, own};",
        "use super::high;",
        "/// See [`crate::high`].",
        "#[cfg(test)]\nmod tests {\n    use crate::high;\n}",
    ] {
        assert!(found(text).is_empty(), "{text}");
    }
}
