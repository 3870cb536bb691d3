//! Modules import only as the table in docs/architecture.md allows.

use std::fs;
use std::path::Path;

use crate::support::repository;

/// The modules in the table's first column, in reading order.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let cells = page.lines().filter(|line| line.starts_with("| `")).filter_map(|row| row.split('|').nth(1));
    cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).map(str::to_owned).collect()
}

/// The code of a module, without its tests, which may use any layer.
fn code(path: &Path) -> String {
    if path.file_stem().is_some_and(|stem| stem == "tests") {
        return String::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().map(|entry| code(&entry.unwrap().path())).collect();
    }
    let text = fs::read_to_string(path).unwrap_or_default();
    let before_tests = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    before_tests.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

#[test]
fn modules_import_only_from_earlier_layers() {
    let layers = layers();
    for entry in fs::read_dir(repository("src")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main", "build"].contains(&name) {
            continue;
        }
        let position =
            layers.iter().position(|layer| layer == name).unwrap_or_else(|| panic!("`{name}` is in no layer"));
        for path in code(&path).split("crate::").skip(1) {
            let first = if path.starts_with('{') { path.split('}').next() } else { path.split([':', ';', '(']).next() };
            for used in first.unwrap().split(|letter: char| !letter.is_alphanumeric() && letter != '_') {
                assert!(!layers[position + 1..].iter().any(|later| later == used), "`{name}` imports `{used}`");
            }
        }
    }
}
