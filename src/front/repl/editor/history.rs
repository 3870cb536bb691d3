//! Where the typed lines are kept. rustyline reads and writes the file, under a lock that lets REPLs share it.

use std::fs::{self, File};
use std::io::Read;
use std::path::PathBuf;

pub(super) const ENTRIES: usize = 2000;
/// The first line of a history.
const VERSION: &str = "#V2\n";

/// The history's file, which exists and is ours to change. The REPL works without one, so nothing is said if there is none.
pub(super) fn file() -> Option<PathBuf> {
    let path = std::env::var_os("FRAC_HISTORY").map_or_else(usual_place, |path| Some(path.into()))?;
    fs::create_dir_all(path.parent()?).ok()?;
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let file = options.read(true).append(true).create(true).open(&path).ok()?;
    file.metadata().ok().filter(fs::Metadata::is_file)?;
    // rustyline would take any text for an older history, and rewrite it.
    let mut start = String::new();
    file.take(VERSION.len() as u64).read_to_string(&mut start).ok()?;
    (start.is_empty() || start == VERSION).then_some(path)
}

/// In a private folder, where the system keeps the state of programs.
fn usual_place() -> Option<PathBuf> {
    let named = ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
    let mut folders = named.chain(std::env::home_dir().map(|home| home.join(".local/state")));
    let folder = folders.find(|folder| folder.is_absolute())?.join("frac");
    fs::create_dir_all(&folder).ok()?;
    #[cfg(unix)]
    fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700)).ok()?;
    Some(folder.join("history"))
}
