//! The files that a script reads.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::provenance::{Content, Provenance, Request};
use super::{Fault, Lowerer, Result, Value};
use crate::base::diagnostic::{Diagnostic, Source, Span, abbreviate};
use crate::base::{host, limits};

/// Where files come from, and what has been read.
#[derive(Clone, Default)]
pub(crate) struct Files {
    /// What stands in for the disk, if anything.
    pub reader: Option<host::Reader>,
    /// Every path that was tried on disk, so that a viewer can watch them and no output overwrites one.
    pub paths: Vec<PathBuf>,
    /// Those of the `paths` that a script names.
    pub named: BTreeSet<PathBuf>,
    /// Whether the script came out of a picture.
    pub is_sealed: bool,
    pub provenance: Provenance,
    /// By identity.
    contents: BTreeMap<PathBuf, Arc<[u8]>>,
    /// Whether a file that is among the `contents` is not read again.
    is_replay: bool,
}

impl Files {
    /// For running the same scripts again, on the files as they were.
    pub fn for_replay(&self) -> Self {
        let Provenance { carried, verbatim, .. } = self.provenance.clone();
        Self { provenance: Provenance { carried, verbatim, ..Provenance::default() }, is_replay: true, ..self.clone() }
    }

    pub fn contents(&self) -> Vec<(PathBuf, Arc<[u8]>)> {
        self.contents.clone().into_iter().collect()
    }

    pub fn reuse(&mut self, contents: Option<Vec<(PathBuf, Arc<[u8]>)>>) {
        self.is_replay = contents.is_some();
        self.contents.extend(contents.into_iter().flatten());
    }

    /// One path for all the paths that lead to a file.
    pub fn identity(&self, path: &Path) -> PathBuf {
        if self.reader.is_none() {
            return host::resolve(path);
        }
        let mut parts = Vec::new();
        for component in path.components() {
            match component {
                Component::CurDir => {}
                Component::ParentDir if matches!(parts.last(), Some(Component::Normal(_))) => _ = parts.pop(),
                _ => parts.push(component),
            }
        }
        parts.iter().collect()
    }

    fn read(&mut self, path: &Path) -> io::Result<Arc<[u8]>> {
        if self.reader.is_none() && self.named.insert(path.to_owned()) {
            self.paths.push(path.to_owned());
        }
        let identity = self.identity(path);
        let bytes = match (self.contents.get(&identity).filter(|_| self.is_replay), &self.reader) {
            (Some(known), _) => known.clone(),
            (None, Some(reader)) => host::read_bounded(&reader(&identity)?[..])?.into(),
            (None, None) => host::read_regular_file(path)?.into(),
        };
        self.contents.insert(identity, bytes.clone());
        Ok(bytes)
    }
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
    if let Some(format) = crate::language::import::Format::of(Path::new(name)) {
        return Err(Diagnostic::error(format!("`{name}` is {}, not a script", format.name))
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

impl Lowerer<'_> {
    /// The script that `use` names at `span`, and its identity.
    pub(super) fn read_script(&mut self, written: &str, span: Span) -> Result<(Source, PathBuf)> {
        let (request, carried) = self.request(written, "script", span);
        let (path, identity, text) = match carried {
            Some(Content::Script { identity, text }) => (identity.clone(), identity, text.to_string()),
            _ => {
                let (path, bytes) = self.read_file(written, span)?;
                let text = decode_script(&path.display().to_string(), &bytes)?;
                (path.clone(), self.environment.files.identity(&path), text)
            }
        };
        let content = Content::Script { identity: identity.clone(), text: text.as_str().into() };
        self.environment.files.provenance.answers.insert(request, content);
        Ok((Source::new(path.display().to_string(), Some(path), text), identity))
    }

    /// The rows of numbers that `extract` finds in the file named at `span`. `part` says which those are.
    pub(super) fn read_numbers(
        &mut self,
        written: &str,
        part: &str,
        span: Span,
        extract: impl FnOnce(&[u8]) -> Result<Value>,
    ) -> Result<Value> {
        let (request, carried) = self.request(written, part, span);
        let provenance = &mut self.environment.files.provenance;
        let rows = match carried {
            Some(Content::Numbers(rows)) => rows,
            _ if provenance.carried.is_some() => {
                (provenance.has_gap, self.fault) = (true, Some(Fault::Consequence));
                let message = format!("the picture does not carry these numbers of `{}`", abbreviate(written));
                return Err(Diagnostic::error(message).at(span).help("run the original script"));
            }
            _ => extract(&self.read_file(written, span)?.1)?,
        };
        self.needs.insert(request.clone());
        self.environment.files.provenance.answers.insert(request, Content::Numbers(rows.clone()));
        Ok(rows)
    }

    /// A request, and the answer to it that a picture carries.
    fn request(&self, written: &str, part: &str, span: Span) -> (Arc<Request>, Option<Content>) {
        let Provenance { scripts, carried, .. } = &self.environment.files.provenance;
        let asker = scripts.get(&span.file).cloned().unwrap_or_default();
        let request = Request { asker, path: written.to_owned(), part: part.to_owned() };
        let answer = carried.as_ref().and_then(|carried| carried.get(&request)).cloned();
        (Arc::new(request), answer)
    }

    /// The path and the bytes of the file that a script names at `span`.
    fn read_file(&mut self, written: &str, span: Span) -> Result<(PathBuf, Arc<[u8]>)> {
        let written = written.replace('\\', "/");
        let (files, script) = (&mut self.environment.files, self.environment.sources.get(span.file).path.as_deref());
        let path = script.and_then(Path::parent).unwrap_or(Path::new("")).join(&written);
        let fail = |cause: &dyn std::fmt::Display| {
            Diagnostic::error(format!("cannot read `{}`: {cause}", abbreviate(&written))).at(span)
        };
        match files.read(&path) {
            Ok(bytes) => Ok((path, bytes)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                let help = match files.reader.is_none() && path.with_extension("frac").is_file() {
                    true => format!("did you mean `{}`?", Path::new(&written).with_extension("frac").display()),
                    false => "paths are relative to the script that names them".to_owned(),
                };
                Err(fail(&"there is no such file").help(help))
            }
            Err(error) => Err(fail(&error)),
        }
    }
}
