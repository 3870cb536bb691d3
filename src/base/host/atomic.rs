//! Files that appear whole or not at all.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tempfile::Builder;

/// Why a file was not written.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {}: {source}", path.display())]
pub(crate) struct WriteError {
    pub path: PathBuf,
    pub source: io::Error,
}

fn writing(path: &Path) -> impl Fn(io::Error) -> WriteError {
    move |source| WriteError { path: path.to_owned(), source }
}

/// Bytes that take the place of a file. Clones share them.
#[derive(Clone, Default)]
pub(crate) struct Memory(Arc<Mutex<Vec<u8>>>);

impl Memory {
    pub fn take(&self) -> Vec<u8> {
        std::mem::take(&mut lock(&self.0))
    }
}

impl Write for Memory {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock(&self.0).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The temporary files that exist. They are made, renamed and removed only under this lock.
static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that is written beside its target and renamed onto it. Dropping it leaves the target as it was.
///
/// Where the system allows, it has no name until it is whole, so that not even a process that is killed leaves it behind.
pub(crate) struct AtomicFile {
    out: BufWriter<Box<dyn Write + Send>>,
    /// The file behind `out`, if it has no name yet.
    unnamed: Option<Arc<fs::File>>,
    /// The path as it was given, for messages.
    path: PathBuf,
    /// The file to replace. A device or a pipe cannot be replaced, and is written directly.
    target: Option<PathBuf>,
    /// It comes after `out`, since some systems remove no file that is open.
    temporary: Option<Temporary>,
}

impl AtomicFile {
    pub fn create(path: &Path) -> Result<Self, WriteError> {
        Self::open(path, unnamed::create).map_err(writing(path))
    }

    /// Writes straight into `out`. Messages call it `path`.
    pub fn direct(path: &Path, out: impl Write + Send + 'static) -> Self {
        let out = BufWriter::with_capacity(1 << 16, Box::new(out) as _);
        Self { out, unnamed: None, path: path.to_owned(), target: None, temporary: None }
    }

    /// Makes `content` the whole of a file.
    pub fn replace(path: &Path, content: impl AsRef<[u8]>) -> Result<(), WriteError> {
        let mut file = Self::create(path)?;
        file.write_all(content.as_ref()).map_err(writing(path))?;
        file.commit()
    }

    fn open(path: &Path, unnamed: fn(&Path) -> Option<fs::File>) -> io::Result<Self> {
        // Through a symbolic link, it is the linked file that is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return Ok(Self::direct(path, fs::OpenOptions::new().write(true).open(&target)?));
        }
        if existing.as_ref().is_some_and(|existing| existing.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
        }
        let (file, temporary) = match unnamed(folder_of(&target)) {
            Some(file) => (file, None),
            None => {
                // Opened here, since `tempfile` would make the file private to its owner.
                let create = |path: &Path| fs::OpenOptions::new().write(true).create_new(true).open(path);
                Temporary::beside(&target, create).map(|(file, temporary)| (file, Some(temporary)))?
            }
        };
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
        }
        let file = Arc::new(file);
        let unnamed = temporary.is_none().then(|| file.clone());
        Ok(Self { unnamed, target: Some(target), temporary, ..Self::direct(path, file) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the file in its target's place.
    pub fn commit(self) -> Result<(), WriteError> {
        Self::commit_all([self])
    }

    /// Puts files in their targets' places, once all of them are written out.
    pub fn commit_all(files: impl IntoIterator<Item = Self>) -> Result<(), WriteError> {
        let mut files: Vec<Self> = files.into_iter().collect();
        for file in &mut files {
            file.finish().map_err(writing(&file.path))?;
        }
        for Self { out, path, target, temporary, .. } in files {
            drop(out);
            if let Some((temporary, target)) = temporary.zip(target) {
                temporary.rename(&target).map_err(writing(&path))?;
            }
        }
        Ok(())
    }

    /// Does all that can fail for lack of room.
    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()?;
        if let (Some(target), Some(file)) = (&self.target, &self.unnamed) {
            self.temporary = Some(Temporary::beside(target, |path| unnamed::link(file, path))?.1);
        }
        Ok(())
    }

    /// Removes every unfinished file, and lets no other appear while `exit` ends the process.
    pub fn abandon_all(exit: impl FnOnce()) {
        let mut temporaries = lock(&TEMPORARIES);
        temporaries.drain(..).for_each(|path| _ = fs::remove_file(path));
        exit();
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

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The name of an unfinished file. Dropping it removes the file.
pub(super) struct Temporary(pub PathBuf);

impl Temporary {
    pub fn beside<T>(target: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut temporaries = lock(&TEMPORARIES);
        let (made, path) =
            Builder::new().prefix(".frac-").suffix(".part").make_in(folder_of(target), create)?.keep()?;
        temporaries.push(path.clone());
        Ok((made, Self(path)))
    }

    fn rename(self, target: &Path) -> io::Result<()> {
        let mut temporaries = lock(&TEMPORARIES);
        fs::rename(&self.0, target)?;
        temporaries.retain(|path| *path != self.0);
        Ok(())
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        lock(&TEMPORARIES).extract_if(.., |path| *path == self.0).for_each(|path| _ = fs::remove_file(path));
    }
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{Path, PathBuf, fs, io};

    /// Nothing if the file system has no such files, or if there is no `/proc` to name them through.
    pub fn create(folder: &Path) -> Option<fs::File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = fs::File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &fs::File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, handle(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn handle(file: &fs::File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{Path, fs, io};

    pub fn create(_: &Path) -> Option<fs::File> {
        None
    }

    pub fn link(_: &fs::File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn named_and_unnamed_files_replace_their_target_only_when_committed() {
        for unnamed in [unnamed::create, |_: &Path| None] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("out");
            fs::write(&target, "old").unwrap();
            let written = || {
                let mut file = AtomicFile::open(&target, unnamed).unwrap();
                file.write_all(b"new").and_then(|()| file.flush()).unwrap();
                file
            };
            let state = || (fs::read_to_string(&target).unwrap(), fs::read_dir(folder.path()).unwrap().count());
            drop(written());
            assert_eq!(state(), ("old".into(), 1));
            written().commit().unwrap();
            assert_eq!(state(), ("new".into(), 1));
        }
    }
}
