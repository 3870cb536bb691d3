//! A script's text, and where it came from.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::Error;
use crate::base::diagnostic::{Diagnostic, Source};
use crate::base::host::read_bounded;
use crate::language::lower::{self, check_source_size, decode_script};

/// The source of a script.
#[derive(Clone, Debug)]
pub struct Script {
    pub(crate) name: String,
    pub(crate) path: Option<PathBuf>,
    pub(crate) text: String,
}

impl Script {
    /// A script that is in no file. Paths in it are relative to the current folder.
    pub fn new(text: &str) -> Self {
        Self::named("<script>", text)
    }

    /// Reads a script from a file. Paths in it are relative to that file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let file = File::open(path).map_err(|error| {
            let with_extension = path.with_extension("frac");
            let help = with_extension.is_file().then(|| format!("did you mean `{}`?", with_extension.display()));
            unreadable(&name, &error).maybe_help(help)
        })?;
        Ok(Self { path: Some(path.to_owned()), ..Self::read(&name, file)? })
    }

    /// The same script, as if it were the file `path`: the paths in it are relative to that file's folder.
    pub fn beside(self, path: impl Into<PathBuf>) -> Self {
        Self { path: Some(path.into()), ..self }
    }

    /// A script that messages call `name`.
    pub fn named(name: &str, text: &str) -> Self {
        Self { name: name.to_owned(), path: None, text: text.to_owned() }
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn read(name: &str, reader: impl Read) -> Result<Self, Error> {
        let bytes = read_bounded(reader).map_err(|error| unreadable(name, &error))?;
        Ok(Self { name: name.to_owned(), path: None, text: decode_script(name, &bytes)? })
    }

    pub(crate) fn source(&self) -> lower::Result<Source> {
        check_source_size(&self.name, self.text.len())?;
        Ok(Source::new(self.name.clone(), self.path.clone(), self.text.clone()))
    }
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Diagnostic {
    Diagnostic::error(match error.kind() {
        io::ErrorKind::NotFound => format!("cannot read `{name}`: there is no such file"),
        io::ErrorKind::IsADirectory => format!("cannot read `{name}`: it is a folder"),
        _ => format!("cannot read `{name}`: {error}"),
    })
}
