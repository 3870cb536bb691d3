//! Reading files, and telling whether two paths lead to one file.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::limits;

/// Gives the bytes of a file, in place of the disk.
pub(crate) type Reader = Arc<dyn Fn(&Path) -> io::Result<Vec<u8>> + Send + Sync>;

/// Reads to the end, or fails at the limit on input files.
pub(crate) fn read_bounded(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(limits::INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limits::INPUT_BYTES {
        return Err(io::Error::other(format!(
            "it is past the limit on input files, {} MiB",
            limits::INPUT_BYTES >> 20
        )));
    }
    Ok(bytes)
}

pub(crate) fn read_regular_file(path: &Path) -> io::Result<Vec<u8>> {
    // Opening a pipe or a device could wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    read_bounded(std::fs::File::open(path)?)
}

/// The name of each entry of a folder, and whether that is a folder too. A folder that cannot be read has none.
pub(crate) fn entries(folder: &Path) -> impl Iterator<Item = (String, bool)> + use<> {
    let entries = std::fs::read_dir(folder.join(".")).into_iter().flatten().flatten();
    entries.filter_map(|entry| Some((entry.file_name().into_string().ok()?, entry.path().is_dir())))
}

/// Makes the folder in which a file is to lie, unless it is there.
pub(crate) fn create_folder_of(file: &Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), std::fs::create_dir_all)
}

/// The path without links, whether or not the file exists.
pub(crate) fn resolve(path: &Path) -> PathBuf {
    let in_folder = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// Whether the paths name one file, through any kind of link, or would once it is written.
pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    identity(a).is_some_and(|own| identity(b) == Some(own)) || resolve(a) == resolve(b)
}

#[cfg(unix)]
fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|file| (file.dev(), file.ino()))
}

#[cfg(not(unix))]
fn identity(_: &Path) -> Option<(u64, u64)> {
    None
}
