//! The file of typed lines.
//!
//! Its first line is the version, `#V2`. Each other line is an entry, with `\n` for a line break and `\\` for a
//! backslash. A file that starts in any other way is not ours to change.

use std::fs::{self, OpenOptions};
use std::io::Write;
use std::path::PathBuf;

use crate::base::host::read_bounded;
use crate::output::export::AtomicFile;

const VERSION: &str = "#V2";
pub(super) const ENTRIES: usize = 2000;

/// The REPL works without a history, so nothing is said if its file cannot be read or written.
pub(super) struct History(PathBuf);

impl History {
    /// `FRAC_HISTORY`, or a file where the system keeps the state of programs. If that variable is empty there is none.
    pub fn find() -> Option<Self> {
        if let Some(path) = std::env::var_os("FRAC_HISTORY") {
            return (!path.is_empty()).then(|| Self(path.into()));
        }
        let named = ["XDG_STATE_HOME", "LOCALAPPDATA"].into_iter().filter_map(std::env::var_os).map(PathBuf::from);
        let mut folders = named.chain(std::env::home_dir().map(|home| home.join(".local/state")));
        let folder = folders.find(|folder| folder.is_absolute())?.join("frac");
        fs::create_dir_all(&folder).ok()?;
        #[cfg(unix)]
        fs::set_permissions(&folder, std::os::unix::fs::PermissionsExt::from_mode(0o700)).ok()?;
        Some(Self(folder.join("history")))
    }

    /// The entries, oldest first.
    pub fn entries(&self) -> Option<Vec<String>> {
        let text = String::from_utf8_lossy(&read_bounded(fs::File::open(&self.0).ok()?).ok()?).into_owned();
        let mut lines = text.lines();
        let unescaped =
            |line: &str| line.split(r"\\").map(|part| part.replace(r"\n", "\n")).collect::<Vec<_>>().join(r"\");
        lines.next().is_none_or(|first| first == VERSION).then(|| lines.map(unescaped).collect())
    }

    /// The file is read again each time, since another REPL may have added to it.
    pub fn add(&self, entry: &str) -> Option<()> {
        fs::create_dir_all(self.0.parent()?).ok()?;
        let mut private = OpenOptions::new();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut private, 0o600);
        private.append(true).create(true).open(&self.0).ok()?;

        let mut entries = self.entries()?;
        entries.push(entry.to_owned());
        let mut file = AtomicFile::create(&self.0).ok()?;
        writeln!(file, "{VERSION}").ok()?;
        for entry in &entries[entries.len().saturating_sub(ENTRIES)..] {
            writeln!(file, "{}", entry.replace('\\', r"\\").replace('\n', r"\n")).ok()?;
        }
        file.commit().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn history_of(folder: &tempfile::TempDir, text: &str) -> History {
        fs::write(folder.path().join("history"), text).unwrap();
        History(folder.path().join("history"))
    }

    #[test]
    fn entries_come_back_as_typed_and_the_oldest_go() {
        let folder = tempfile::tempdir().unwrap();
        let history = history_of(&folder, &format!("#V2\n{}", "old\n".repeat(ENTRIES)));
        let typed = ["ifs a {\n}", r"use C:\new", "\\\n", r"\\n"];
        typed.iter().for_each(|entry| history.add(entry).unwrap());
        assert_eq!(history.entries().unwrap()[ENTRIES - typed.len()..], typed);
    }

    #[test]
    fn a_file_of_another_kind_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let history = history_of(&folder, "#V3\nlater\n");
        assert_eq!((history.entries(), history.add("new")), (None, None));
        assert_eq!(fs::read_to_string(&history.0).unwrap(), "#V3\nlater\n");
    }
}
