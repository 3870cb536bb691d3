//! A library's entries as frac source.

use super::fractint::{Entry, Map, first_word};
use super::names::identifiers;
use super::{ImportError, Imported, Library, Request};
use crate::base::diagnostic::{Diagnostic, did_you_mean};

pub(super) fn names(bytes: &[u8]) -> Vec<String> {
    Library::read(bytes, "").into_iter().flat_map(|library| library.entries).map(|entry| entry.name).collect()
}

pub(super) fn import(bytes: &[u8], request: &Request) -> Result<Imported, Diagnostic> {
    let explain = |error: ImportError| {
        let nearest = match &error {
            ImportError::NoSuchEntry { name, entries } => did_you_mean(name, entries.iter().map(String::as_str)),
            _ => None,
        };
        Diagnostic::error(error.to_string()).maybe_help(nearest).help(error.help())
    };
    let library = Library::read(bytes, request.stem).map_err(explain)?;
    if request.entry.is_some() || !request.takes_all {
        return library.entry_script(request.entry).map(Imported::from).map_err(explain);
    }
    let warning = |fault| Diagnostic::warning(format!("an entry is left out: {fault}"));
    Ok(Imported { script: library.script(), warnings: library.faults().map(warning).collect() })
}

impl Library {
    /// A script that defines every sound entry and shows the first.
    pub fn script(&self) -> String {
        let named = || self.entries.iter().zip(self.identifiers());
        let mut script = String::new();
        for (entry, identifier) in named() {
            script += &definition(entry, &identifier).unwrap_or_else(|error| format!("# Left out, {error}\n"));
            script.push('\n');
        }
        if let Some((_, first)) = named().find(|(entry, _)| entry.maps.is_ok()) {
            script += &format!("show {first}\n");
        }
        script
    }

    /// The faults of the entries that [`script`](Self::script) leaves out.
    pub fn faults(&self) -> impl Iterator<Item = &ImportError> {
        self.entries.iter().filter_map(|entry| entry.maps.as_ref().err())
    }

    /// A script that shows one entry. `name` may be in any letter case, and left out if there is no choice.
    pub fn entry_script(&self, name: Option<&str>) -> Result<String, ImportError> {
        let identifiers = self.identifiers();
        let names = || self.entries.iter().map(|entry| entry.name.clone());
        let index = match name {
            None if self.entries.len() == 1 => 0,
            None => return Err(ImportError::SeveralEntries { entries: names().collect() }),
            Some(name) => {
                let lowercase = name.to_lowercase();
                let bare = lowercase.trim().trim_end_matches("(3d)").trim_end();
                (names().position(|own| own == name))
                    .or_else(|| names().position(|own| own.to_lowercase() == bare))
                    .or_else(|| names().position(|own| first_word(&own).to_lowercase() == bare))
                    .or_else(|| identifiers.iter().position(|identifier| identifier == name))
                    .ok_or_else(|| ImportError::NoSuchEntry { name: name.to_owned(), entries: names().collect() })?
            }
        };
        let identifier = &identifiers[index];
        Ok(format!("{}\nshow {identifier}\n", definition(&self.entries[index], identifier)?))
    }

    /// A distinct, valid name for each entry.
    fn identifiers(&self) -> Vec<String> {
        identifiers(self.entries.iter().map(|entry| entry.name.as_str()), &["ifs", "affine"])
    }
}

fn definition(entry: &Entry, identifier: &str) -> Result<String, ImportError> {
    let maps = entry.maps.as_ref().map_err(Clone::clone)?;
    let probabilities = || maps.iter().map(|map| map.probability.as_deref());
    let is_weighted = probabilities().all(|probability| probability.is_some())
        && probabilities().any(|probability| probability != Some("0"));
    let mut text = if entry.name == identifier { String::new() } else { format!("# {}\n", entry.name) };
    if !is_weighted && probabilities().any(|probability| probability.is_some()) {
        text += "# The file's probabilities are incomplete or all zero, so frac chooses the weights.\n";
    }
    text += &format!("ifs {identifier} {{\n");
    for map in maps {
        let weight = map.probability.as_ref().filter(|_| is_weighted).map(|weight| format!(" with weight = {weight}"));
        text += &format!("  {}{}\n", affine(map), weight.unwrap_or_default());
    }
    Ok(text + "}\n")
}

fn affine(map: &Map) -> String {
    let groups: Vec<String> = map.coefficients.chunks(3).map(|group| group.join(", ")).collect();
    match &groups[..] {
        [first, second, third, translation] => format!("affine([[{first}], [{second}], [{third}]], ({translation}))"),
        plane => format!("affine({})", plane.join(", ")),
    }
}
