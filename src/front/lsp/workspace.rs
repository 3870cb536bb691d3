//! Following a name through all the scripts of the editor's folders, open or not.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

use super::CHECK_TIME;
use super::documents::{Document, Open};
use super::text::{Lines, uri_of};
use crate::base::host;
use crate::language::editor::Analysis;
use crate::language::interpreter::{Error, Place, Script};

/// The search for scripts ends after this many files and folders.
const SEARCHED_ENTRIES: usize = 50_000;

/// What a request about `document` can see.
pub(super) struct Workspace<'a> {
    pub open: &'a Open,
    pub folders: &'a [PathBuf],
    pub document: &'a Document,
}

impl Workspace<'_> {
    /// The names of the document, without waiting for its check.
    pub fn skim(&self) -> Analysis {
        self.skim_script(&self.document.script)
    }

    fn skim_script(&self, script: &Script) -> Analysis {
        let interpreter = self.open.interpreter(Default::default());
        interpreter.cancel.set_timeout(CHECK_TIME);
        interpreter.skim(script)
    }

    /// The locations that `find` gives for the name at `offset`, in each script that may mention it, file by file.
    pub fn mentions(
        &self,
        offset: usize,
        find: impl Fn(&Analysis, &Place) -> Result<Vec<Place>, Error>,
    ) -> Result<Vec<Json>, Error> {
        let own = self.skim();
        let Some((name, definition)) = own.defined_name(offset).zip(own.definition(offset)) else {
            return Ok(Vec::new());
        };
        let name = &self.document.script.text[name];
        let mut locations = self.locations(&own, &find(&own, &definition)?);
        let others = definition.path.iter().flat_map(|home| self.other_scripts(home));
        for script in others.filter(|script| script.text.contains(name) && script.text.contains("use")) {
            let analysis = self.skim_script(&script);
            if !analysis.references(&definition).is_empty() {
                locations.extend(self.locations(&analysis, &find(&analysis, &definition)?));
            }
        }
        let key = |location: &Json| {
            let start = &location["range"]["start"];
            (location["uri"].to_string(), start["line"].as_u64(), start["character"].as_u64())
        };
        locations.sort_by_cached_key(key);
        locations.dedup();
        Ok(locations)
    }

    pub fn locations(&self, analysis: &Analysis, places: &[Place]) -> Vec<Json> {
        let mut locations = Vec::new();
        for same_script in places.chunk_by(|a, b| a.script == b.script) {
            // The editor knows an open file by its own spelling of the URI.
            let uri = match &same_script[0].path {
                Some(path) => self.open.at(path).map_or_else(|| uri_of(path), |open| open.uri.clone()),
                None => same_script[0].script.clone(),
            };
            let lines = Lines::new(analysis.text_around(&same_script[0]).unwrap_or_default());
            locations.extend(same_script.iter().map(|place| json!({ "uri": uri, "range": lines.range(&place.bytes) })));
        }
        locations
    }

    /// The other open scripts, and those on the disk: beside `home`, and anywhere in the editor's folders.
    fn other_scripts(&self, home: &Path) -> impl Iterator<Item = Script> {
        let beside =
            home.parent().into_iter().flat_map(|folder| host::entries(folder).map(|(name, _)| folder.join(name)));
        let paths =
            beside.chain(files_under(self.folders)).filter(|path| path.extension().is_some_and(|end| end == "frac"));
        let closed: BTreeMap<_, _> = paths
            .filter(|path| path.is_file() && self.open.at(path).is_none())
            .map(|path| (host::resolve(&path), path))
            .collect();
        let open =
            self.open.0.values().filter(|other| other.uri != self.document.uri).map(|other| other.script.clone());
        open.chain(closed.into_values().filter_map(|path| Script::open(path).ok()))
    }
}

/// The nearest first, without what is hidden or is the output of a build.
fn files_under(folders: &[PathBuf]) -> Vec<PathBuf> {
    let (mut files, mut seen, mut waiting) = (Vec::new(), BTreeSet::new(), VecDeque::from(folders.to_vec()));
    while let Some(folder) = waiting.pop_front().filter(|_| files.len() + seen.len() < SEARCHED_ENTRIES) {
        for (name, is_folder) in
            seen.insert(host::resolve(&folder)).then(|| host::entries(&folder)).into_iter().flatten()
        {
            match is_folder {
                true if name.starts_with('.') || matches!(&*name, "node_modules" | "target") => {}
                true => waiting.push_back(folder.join(name)),
                false => files.push(folder.join(name)),
            }
        }
    }
    files
}
