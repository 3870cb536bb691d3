//! Lists the files of `examples/`, so that the binary carries each of them.

use std::path::PathBuf;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = |variable| env::var_os(variable).map(PathBuf::from).ok_or(io::ErrorKind::NotFound);
    println!("cargo::rerun-if-changed=examples");
    let mut paths: Vec<PathBuf> = Vec::new();
    for entry in fs::read_dir(folder("CARGO_MANIFEST_DIR")?.join("examples"))? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| ["frac", "csv", "map"].iter().any(|known| extension == *known)) {
            paths.push(path);
        }
    }
    paths.sort();
    let row = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/examples/\", {name:?}))),\n")
    };
    fs::write(folder("OUT_DIR")?.join("examples.rs"), format!("&[{}]", paths.iter().map(row).collect::<String>()))
}
