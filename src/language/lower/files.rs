//! The files that a script reads.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Lowerer, Result};
use crate::base::diagnostic::{Diagnostic, FileId, Span, abbreviate};
use crate::base::{host, limits};

/// What has been read. A file's key is its path from the main script's folder, with `/` between the parts.
#[derive(Clone, Default)]
pub(crate) struct Files {
    /// The contents, by key.
    pub contents: BTreeMap<String, Arc<[u8]>>,
    /// Every path that was tried on disk, so that a viewer can watch them and no output overwrites one.
    pub paths: Vec<PathBuf>,
    /// Those of the `paths` that a script names.
    pub named: BTreeSet<PathBuf>,
    /// Whether `contents` came out of a picture, and stands in for the disk.
    pub is_sealed: bool,
    /// The key of each used script.
    pub(super) keys: FxHashMap<FileId, String>,
}

impl Files {
    pub fn sealed(contents: BTreeMap<String, Arc<[u8]>>) -> Self {
        Self { contents, is_sealed: true, ..Self::default() }
    }
}

/// A file that a script names.
pub(crate) struct File {
    pub path: PathBuf,
    pub bytes: Arc<[u8]>,
    pub(super) key: String,
}

pub(crate) fn check_source_size(name: &str, bytes: usize) -> Result<()> {
    if bytes <= limits::SOURCE_BYTES {
        return Ok(());
    }
    let message = format!("`{name}` is past the limit on source size, {} MiB", limits::SOURCE_BYTES >> 20);
    Err(Diagnostic::error(message).help("put long lists of numbers in a table, and read it with `points`"))
}

/// The text of a script: UTF-8, or the UTF-16 with a byte order mark that some Windows programs write.
pub(crate) fn decode_script(name: &str, bytes: &[u8]) -> Result<String> {
    if crate::language::import::is_library(Path::new(name)) {
        return Err(Diagnostic::error(format!("`{name}` is a Fractint library, not a script"))
            .help(format!("make a script of it: `frac import {name} > library.frac`")));
    }
    check_source_size(name, bytes.len())?;
    match crate::language::import::decode(bytes) {
        (text, _) if text.contains('\0') => {
            Err(Diagnostic::error(format!("`{name}` is not a text file"))
                .help("a script is plain text, saved as UTF-8"))
        }
        (text, true) => {
            let line = text.lines().take_while(|line| !line.contains(char::REPLACEMENT_CHARACTER)).count() + 1;
            Err(Diagnostic::error(format!("line {line} of `{name}` is not UTF-8"))
                .help("save the file again, with UTF-8 as its encoding"))
        }
        (text, false) => Ok(text.into_owned()),
    }
}

/// The key of the file `written` in the script whose key is `asker`.
fn key(asker: &str, written: &str) -> String {
    let path = Path::new(asker).parent().unwrap_or(Path::new("")).join(written);
    let mut parts = Vec::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if matches!(parts.last(), Some(Component::Normal(_))) => _ = parts.pop(),
            _ => parts.push(component),
        }
    }
    parts.iter().collect::<PathBuf>().to_string_lossy().replace('\\', "/")
}

impl Lowerer<'_> {
    /// Reads the file that a script names at `span`. Every file that a script reads comes through here.
    pub fn read_file(&mut self, written: &str, span: Span) -> Result<File> {
        let written = written.replace('\\', "/");
        let files = &mut self.environment.files;
        let key = key(files.keys.get(&span.file).map_or("", String::as_str), &written);
        let fail = |cause: &dyn std::fmt::Display| {
            Diagnostic::error(format!("cannot read `{}`: {cause}", abbreviate(&written))).at(span)
        };
        if files.is_sealed {
            let bytes = files.contents.get(&key).cloned().ok_or_else(|| fail(&"the picture does not carry it"))?;
            return Ok(File { path: PathBuf::from(&key), bytes, key });
        }
        let script = self.environment.sources.get(span.file).path.as_deref();
        let path = script.and_then(Path::parent).unwrap_or(Path::new("")).join(&written);
        if files.named.insert(path.clone()) {
            files.paths.push(path.clone());
        }
        let bytes: Arc<[u8]> = host::read_regular_file(&path)
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => {
                    fail(&"there is no such file").help(match path.with_extension("frac").is_file() {
                        true => format!("did you mean `{}`?", Path::new(&written).with_extension("frac").display()),
                        false => "paths are relative to the script that names them".to_owned(),
                    })
                }
                _ => fail(&error),
            })?
            .into();
        files.contents.insert(key.clone(), bytes.clone());
        Ok(File { path, bytes, key })
    }
}
