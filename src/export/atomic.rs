//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, TempPath};

use crate::render::Error;

/// A file that is written beside its target and renamed onto it. Dropping it leaves the target as it was.
pub(crate) struct AtomicFile {
    out: BufWriter<fs::File>,
    /// The path as it was given, for messages.
    path: PathBuf,
    /// The temporary file, and where it goes. A device or a pipe cannot be replaced, and is written directly.
    rename: Option<(TempPath, PathBuf)>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self, Error> {
        Self::open(path).map_err(Error::writing(path))
    }

    fn open(path: &Path) -> io::Result<Self> {
        // Through a symbolic link, it is the linked file that is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            let out = BufWriter::new(fs::OpenOptions::new().write(true).open(&target)?);
            return Ok(Self { out, path: path.to_owned(), rename: None });
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opened here, since `tempfile` would make the file private to its owner.
        let create = |path: &Path| fs::OpenOptions::new().write(true).create_new(true).open(path);
        let (file, temporary) = Builder::new().prefix(".frac-").suffix(".part").make_in(folder, create)?.into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        Ok(Self {
            out: BufWriter::with_capacity(1 << 16, file),
            path: path.to_owned(),
            rename: Some((temporary, target)),
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the file in its target's place.
    pub fn commit(self) -> Result<(), Error> {
        Self::commit_all([self])
    }

    /// Puts files in their targets' places, once all of them are written out.
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> Result<(), Error> {
        let mut files: Vec<Self> = files.into_iter().collect();
        for file in &mut files {
            file.out.flush().map_err(Error::writing(&file.path))?;
        }
        for Self { out, path, rename } in files {
            drop(out);
            if let Some((temporary, target)) = rename {
                temporary.persist(target).map_err(|failure| Error::writing(&path)(failure.error))?;
            }
        }
        Ok(())
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
