//! Running the script again when its files change.
//!
//! Folders are watched, not files, since many editors save by replacing the file. A slow poll covers the file systems
//! that send no events.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant, SystemTime};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::Opener;
use super::state::{Board, Run};
use crate::base::budget::Cancel;
use crate::base::host::resolve;
use crate::base::limits::THREAD_STACK;
use crate::front::terminal::no_thread;
use crate::front::terminal::report;
use crate::language::interpreter::{Error, Interpreter};

/// A save can be several steps, such as emptying a file and then filling it. It is taken to be over after this long.
const SETTLING: Duration = Duration::from_millis(12);
const POLL: Duration = Duration::from_millis(500);

enum Message {
    /// Something happened to these paths.
    Touched(Vec<PathBuf>),
    Finished(Cancel, Box<Result<Run, Error>>),
}

/// The size and the time of change of a file, if it is there.
type Stamp = Option<(u64, SystemTime)>;

pub(super) fn start(file: &Path, open: Opener, base: Interpreter, board: Arc<Board>) -> io::Result<()> {
    let (sender, messages) = mpsc::channel();
    let events = sender.clone();
    let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        // Reading the script is an event too.
        if let Some(event) = event.ok().filter(|event| !event.kind.is_access()) {
            _ = events.send(Message::Touched(event.paths));
        }
    });
    let (file, watcher) = (file.to_owned(), watcher.ok());
    let follower =
        Follower { file, open, base, board, sender, watcher, folders: BTreeSet::new(), stamps: BTreeMap::new() };
    std::thread::Builder::new().spawn(move || follower.run(&messages)).map(drop)
}

struct Follower {
    file: PathBuf,
    open: Opener,
    /// Its handle cancels the run under way.
    base: Interpreter,
    board: Arc<Board>,
    sender: Sender<Message>,
    watcher: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    /// The files that the script reads, as they were when the last run began.
    stamps: BTreeMap<PathBuf, Stamp>,
}

impl Follower {
    fn run(mut self, messages: &Receiver<Message>) {
        self.follow(Vec::new());
        self.restart();
        let (mut next_look, mut is_touched) = (Instant::now() + POLL, false);
        loop {
            match messages.recv_timeout(next_look.saturating_duration_since(Instant::now())) {
                Ok(Message::Touched(paths)) if paths.iter().any(|path| self.is_followed(path)) => {
                    (next_look, is_touched) = (Instant::now() + SETTLING, true);
                }
                Ok(Message::Finished(run, outcome)) if !run.is_cancelled() => self.publish(*outcome),
                Ok(_) => {}
                Err(_) => {
                    if is_touched || self.stamps.iter().any(|(path, known)| stamp(path) != *known) {
                        self.restart();
                    }
                    (next_look, is_touched) = (Instant::now() + POLL, false);
                }
            }
        }
    }

    fn is_followed(&self, touched: &Path) -> bool {
        let touched = resolve(touched);
        self.stamps.keys().any(|path| resolve(path) == touched)
    }

    /// Drops the run under way, and starts another.
    fn restart(&mut self) {
        self.stamps.iter_mut().for_each(|(path, known)| *known = stamp(path));
        std::mem::take(&mut self.base.cancel).cancel();
        let (file, open, base, sender) = (self.file.clone(), self.open.clone(), self.base.clone(), self.sender.clone());
        let run = move || {
            let cancel = base.cancel_handle();
            _ = sender.send(Message::Finished(cancel, Box::new(open(&file).and_then(|text| Run::new(base, text)))));
        };
        if let Err(error) = std::thread::Builder::new().stack_size(THREAD_STACK).spawn(run) {
            self.publish(Err(no_thread(error)));
        }
    }

    fn publish(&mut self, outcome: Result<Run, Error>) {
        self.follow(outcome.as_ref().map_or_else(|error| error.paths.clone(), |run| run.files.paths.clone()));
        if let Err(error) = &outcome {
            report::error(error);
        }
        self.board.post(outcome);
    }

    /// From now on follows the script and `paths`, and no other file.
    fn follow(&mut self, mut paths: Vec<PathBuf>) {
        paths.push(self.file.clone());
        // For a link, both its own folder and its target's.
        let folders =
            |path: &PathBuf| [Path::new(".").join(path), resolve(path)].map(|path| Some(resolve(path.parent()?)));
        for folder in paths.iter().flat_map(folders).flatten() {
            if let Some(watcher) = &mut self.watcher
                && !self.folders.contains(&folder)
                && watcher.watch(&folder, RecursiveMode::NonRecursive).is_ok()
            {
                self.folders.insert(folder);
            }
        }
        let stamped = |path: PathBuf| (path.clone(), self.stamps.get(&path).copied().unwrap_or_else(|| stamp(&path)));
        self.stamps = paths.into_iter().map(stamped).collect();
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}
