//! `examples`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::arguments::Examples;
use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean};
use crate::base::host::AtomicFile;
use crate::front::terminal::console;
use crate::output::render;
use crate::syntax::tokens::{TokenKind, tokens};

/// A file's name and text.
type File = (&'static str, &'static str);

/// The scripts of `examples/`, and the files that they read.
const FILES: &[File] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub(super) fn examples(arguments: &Examples) -> Result<(), Failure> {
    match (arguments.name.as_deref(), arguments.copy.as_deref()) {
        (None, None) => list(),
        (Some(name), None) => console::print(find(name)?.1.replace("\r\n", "\n").trim_end()),
        (Some(name), Some(folder)) => copy(&with_its_files(find(name)?), folder)?,
        // In `--copy fern`, the word is the example.
        (None, Some(word)) => match word.to_str().and_then(|name| find(name).ok()).filter(|_| !word.is_dir()) {
            Some(example) => copy(&with_its_files(example), Path::new("."))?,
            None => copy(FILES, word)?,
        },
    }
    Ok(())
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    FILES.iter().filter_map(|(name, _)| name.strip_suffix(".frac"))
}

fn list() {
    let width = names().map(str::len).max().unwrap_or(0);
    for (name, text) in FILES.iter().filter_map(|(name, text)| Some((name.strip_suffix(".frac")?, text))) {
        let comment: Vec<&str> = text.lines().map_while(|line| line.strip_prefix('#')).map(str::trim).collect();
        let comment = comment.join(" ");
        console::print(&format!(
            "{name:width$}  {}",
            comment.split(". ").next().unwrap_or_default().trim_end_matches('.')
        ));
    }
    console::say("\n`frac examples NAME` prints one, and `frac examples NAME --copy` puts it in this folder.");
}

fn find(name: &str) -> Result<File, Diagnostic> {
    let name = name.strip_suffix(".frac").unwrap_or(name);
    FILES.iter().copied().find(|(file, _)| file.strip_suffix(".frac") == Some(name)).ok_or_else(|| {
        let help = did_you_mean(name, names()).unwrap_or_else(|| "`frac examples` lists them".to_owned());
        Diagnostic::error(format!("there is no example `{}`", abbreviate(name))).help(help)
    })
}

/// The example, and every file that it names, directly or not.
fn with_its_files(example: File) -> Vec<File> {
    let (mut files, mut done) = (vec![example], 0);
    while let Some(&(_, text)) = files.get(done) {
        for string in tokens(text).filter(|token| token.kind == TokenKind::String) {
            let named = FILES.iter().find(|file| file.0 == string.text.trim_matches('"') && !files.contains(file));
            files.extend(named);
        }
        done += 1;
    }
    files
}

/// Writes nothing unless no file of the user's is in the way.
fn copy(files: &[File], folder: &Path) -> Result<(), Failure> {
    let path = |name: &str| if folder == Path::new(".") { PathBuf::from(name) } else { folder.join(name) };
    let differs = |(name, text): &&File| std::fs::read(path(name)).is_ok_and(|present| present != text.as_bytes());
    if let Some((name, _)) = files.iter().find(differs) {
        let error = Diagnostic::error(format!("`{}` exists already, and is not the example", path(name).display()));
        return Err(error.help("move it away, or name another folder after `--copy`").into());
    }
    std::fs::create_dir_all(folder).map_err(render::Error::writing(folder))?;
    for (name, text) in files {
        AtomicFile::replace(&path(name), text)?;
        console::say(&format!("wrote {}", path(name).display()));
    }
    Ok(())
}
