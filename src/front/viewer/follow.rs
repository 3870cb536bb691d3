//! Running the script again when its files change.
//!
//! Folders are watched, not files, since many editors save by replacing the file. A slow poll covers the file systems
//! that send no events.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant, SystemTime};

use notify::{RecommendedWatcher, RecursiveMode, Watcher};

use super::Opener;
use super::state::{Board, State};
use crate::base::budget::Cancel;
use crate::base::host::resolve;
use crate::base::limits::THREAD_STACK;
use crate::front::terminal::no_thread;
use crate::front::terminal::report;
use crate::language::interpreter::{Error, Interpreter};
use crate::language::live::Live;

/// A save can be several steps, such as emptying a file and then filling it. It is taken to be over after this long.
const SETTLING: Duration = Duration::from_millis(12);
const POLL: Duration = Duration::from_millis(500);
/// The page is told of a run that takes longer than this. For a quicker one, that would only flicker.
const SLOW_RUN: Duration = Duration::from_millis(150);

enum Message {
    /// Something happened to these paths.
    Touched(Vec<PathBuf>),
    Finished(Cancel, Box<Result<Live, Error>>),
}

/// The size and the time of change of a file, if it is there.
type Stamp = Option<(u64, SystemTime)>;

pub(super) fn start(file: &Path, open: Opener, base: Interpreter, board: Board) -> io::Result<()> {
    let (sender, messages) = mpsc::channel();
    let events = sender.clone();
    let watcher = notify::recommended_watcher(move |event: notify::Result<notify::Event>| {
        // Reading the script is an event too.
        if let Some(event) = event.ok().filter(|event| !event.kind.is_access()) {
            _ = events.send(Message::Touched(event.paths));
        }
    });
    let follower = Follower {
        file: file.to_owned(),
        current_folder: std::env::current_dir().ok(),
        open,
        base,
        board,
        sender,
        watcher: watcher.ok(),
        folders: BTreeSet::new(),
        stamps: BTreeMap::new(),
        slow_at: None,
    };
    std::thread::Builder::new().spawn(move || follower.run(&messages)).map(drop)
}

struct Follower {
    file: PathBuf,
    current_folder: Option<PathBuf>,
    open: Opener,
    /// Its handle cancels the run under way.
    base: Interpreter,
    board: Board,
    sender: Sender<Message>,
    watcher: Option<RecommendedWatcher>,
    folders: BTreeSet<PathBuf>,
    /// The files that the script reads, as they were when the last run began.
    stamps: BTreeMap<PathBuf, Stamp>,
    /// When the run under way will count as slow.
    slow_at: Option<Instant>,
}

impl Follower {
    fn run(mut self, messages: &Receiver<Message>) {
        self.follow(Vec::new());
        self.restart();
        let (mut next_look, mut is_touched) = (Instant::now() + POLL, false);
        loop {
            let wake = self.slow_at.map_or(next_look, |slow_at| slow_at.min(next_look));
            match messages.recv_timeout(wake.saturating_duration_since(Instant::now())) {
                Ok(Message::Touched(paths)) if paths.iter().any(|path| self.is_followed(path)) => {
                    (next_look, is_touched) = (Instant::now() + SETTLING, true);
                }
                Ok(Message::Finished(run, outcome)) if !run.is_cancelled() => self.publish(*outcome),
                Ok(_) => {}
                Err(_) if self.slow_at.take_if(|slow_at| *slow_at == wake).is_some() => {
                    self.board.send_modify(State::note_slow_run);
                }
                Err(_) => {
                    // If the current folder is deleted and made anew, relative paths still lead into the old one.
                    _ = self.current_folder.as_ref().map(std::env::set_current_dir);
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
        self.slow_at = Some(Instant::now() + SLOW_RUN);
        let (file, open, base, sender) = (self.file.clone(), self.open.clone(), self.base.clone(), self.sender.clone());
        let run = move || {
            let cancel = base.cancel_handle();
            _ = sender.send(Message::Finished(cancel, Box::new(open(&file).and_then(|text| Live::new(base, text)))));
        };
        if let Err(error) = std::thread::Builder::new().stack_size(THREAD_STACK).spawn(run) {
            self.publish(Err(no_thread(error)));
        }
    }

    fn publish(&mut self, outcome: Result<Live, Error>) {
        self.follow(outcome.as_ref().map_or_else(|error| error.paths.clone(), Live::paths));
        if let Err(error) = &outcome {
            report::error(error);
        }
        self.slow_at = None;
        self.board.send_modify(|state| state.finish_run(outcome));
    }

    /// From now on follows the script and `paths`, and no other file.
    fn follow(&mut self, mut paths: Vec<PathBuf>) {
        paths.push(self.file.clone());
        // For a link, both its own folder and its target's.
        let folders =
            |path: &PathBuf| [Path::new(".").join(path), resolve(path)].map(|path| Some(resolve(path.parent()?)));
        // All are watched afresh, since a watch ends with its folder, and another may have taken that name.
        let before = std::mem::replace(&mut self.folders, paths.iter().flat_map(folders).flatten().collect());
        if let Some(watcher) = &mut self.watcher {
            before.iter().for_each(|folder| _ = watcher.unwatch(folder));
            self.folders.iter().for_each(|folder| _ = watcher.watch(folder, RecursiveMode::NonRecursive));
        }
        let stamped = |path: PathBuf| (path.clone(), self.stamps.get(&path).copied().unwrap_or_else(|| stamp(&path)));
        self.stamps = paths.into_iter().map(stamped).collect();
    }
}

fn stamp(path: &Path) -> Stamp {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}
