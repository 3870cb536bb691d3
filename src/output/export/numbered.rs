//! Names such as `frames/%04d.png`, which give each frame of an animation a file of its own.

use std::path::{Path, PathBuf};

/// The longest number that a name may ask for.
const MOST_DIGITS: usize = 20;

/// The path of the frame with this number, if the file's name has a place for one: `%d`, or `%04d` for four digits.
pub(crate) fn numbered_path(pattern: &Path, number: usize) -> Option<PathBuf> {
    let name = pattern.file_name()?.to_str()?;
    name.match_indices('%').find_map(|(at, _)| {
        let (digits, after) = name[at + 1..].split_once('d')?;
        let width: usize = if digits.is_empty() { 0 } else { digits.parse().ok()? };
        (width <= MOST_DIGITS).then(|| pattern.with_file_name(format!("{}{number:0width$}{after}", &name[..at])))
    })
}
