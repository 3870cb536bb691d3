//! Stopping work: step budgets, which are deterministic, and cancellation, which is not.
//!
//! Work that runs out of either answers "unknown" or a wider enclosure, never a wrong one.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, RwLock};
use std::time::Duration;

use super::host;

/// A budget looks at the clock once in 2 to this many steps.
const STEPS_UNTIMED: u32 = 16;

/// A count of steps left. It belongs to one fixed piece of work, so results do not depend on threads.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    left: u64,
    cancel: Option<Cancel>,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: steps, cancel: None }
    }

    /// For work that may be long: no steps are left once `cancel` says to stop.
    pub fn until(steps: u64, cancel: &Cancel) -> Self {
        Self { left: steps, cancel: (steps >> STEPS_UNTIMED != 0).then(|| cancel.clone()) }
    }

    /// Takes `steps`, and returns whether there were that many.
    pub fn spend(&mut self, steps: u64) -> bool {
        let is_stopped = || self.cancel.as_ref().is_some_and(Cancel::should_stop);
        let left =
            self.left.checked_sub(steps).filter(|left| (left ^ self.left) >> STEPS_UNTIMED == 0 || !is_stopped());
        self.left = left.unwrap_or(0);
        left.is_some()
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn is_exhausted(&self) -> bool {
        self.left == 0
    }
}

/// A handle that stops a computation from outside, at once or at a deadline. What is done to it holds for its clones.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    shared: Arc<Shared>,
    /// How long past the deadline this clone lets work go on.
    overtime: Duration,
    /// The last part of the overtime, in which answers are given, and no longer narrowed.
    reserve: Duration,
    heeds_only_deadline: bool,
}

#[derive(Debug, Default)]
struct Shared {
    is_cancelled: AtomicBool,
    /// In nanoseconds of [`host::now`], or 0 for none.
    deadline: AtomicU64,
    watcher: Watcher,
    /// Tells whether the work is cancelled, where no other thread could set the flag.
    ask: Option<fn() -> bool>,
}

/// Is told the name of a task, and the share of it that is done.
pub(crate) type Watch = Box<dyn Fn(&'static str, f64) + Send + Sync>;

#[derive(Default)]
struct Watcher(RwLock<Option<Watch>>);

impl std::fmt::Debug for Watcher {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("Watcher")
    }
}

impl Cancel {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// A handle that also counts as cancelled while `ask` says so.
    pub(crate) fn asking(ask: fn() -> bool) -> Self {
        Self { shared: Arc::new(Shared { ask: Some(ask), ..Shared::default() }), ..Self::default() }
    }

    /// For work that is short, or that repeats what was once done in time.
    pub(crate) fn never() -> &'static Self {
        static NEVER: LazyLock<Cancel> = LazyLock::new(Cancel::new);
        &NEVER
    }

    /// Asks the work that holds a clone of this handle to stop. It fails as interrupted.
    pub fn cancel(&self) {
        self.shared.is_cancelled.store(true, Ordering::Relaxed);
    }

    /// Sets the deadline to `timeout` from now. Past it, work ends with what it has proved, as after `--timeout`.
    pub fn set_timeout(&self, timeout: Duration) {
        let deadline = host::now().saturating_add(timeout).as_nanos().max(1);
        self.shared.deadline.store(deadline.try_into().unwrap_or(0), Ordering::Relaxed);
    }

    /// Withdraws the cancellation and the deadline, so that the next request runs.
    pub fn reset(&self) {
        self.shared.is_cancelled.store(false, Ordering::Relaxed);
        self.shared.deadline.store(0, Ordering::Relaxed);
    }

    /// Tells whoever watches how far one long task has come, such as `"reference orbit"`. It takes a lock, so call it
    /// about as often as the clock is looked at, and with `done == total` if the task ends early.
    pub(crate) fn report(&self, task: &'static str, done: u64, total: u64) {
        if let Ok(Some(watch)) = self.shared.watcher.0.read().as_deref() {
            watch(task, done as f64 / total.max(1) as f64);
        }
    }

    /// Makes `watch` the one that gets the [`report`](Self::report)s of this handle and its clones.
    pub(crate) fn watch(&self, watch: Watch) {
        if let Ok(mut watcher) = self.shared.watcher.0.write() {
            *watcher = Some(watch);
        }
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub(crate) fn is_cancelled(&self) -> bool {
        let Shared { is_cancelled, ask, .. } = &*self.shared;
        !self.heeds_only_deadline && (is_cancelled.load(Ordering::Relaxed) || ask.is_some_and(|ask| ask()))
    }

    /// A clone whose deadline is later by `extra`. The second half of that is a reserve, for giving the answer.
    pub(crate) fn with_overtime(&self, extra: Duration) -> Self {
        Self { overtime: self.overtime + extra, reserve: extra / 2, ..self.clone() }
    }

    /// A clone for work that only narrows an answer. It stops while there is time to give that answer.
    pub(crate) fn for_narrowing(&self) -> Self {
        Self { overtime: self.overtime - self.reserve, reserve: Duration::ZERO, ..self.clone() }
    }

    /// A clone for a value to keep. The value outlives the request, so cancelling that must not spoil it.
    pub(crate) fn for_keeping(&self) -> Self {
        Self { heeds_only_deadline: true, ..self.clone() }
    }

    /// Whether the time for narrowing is over, and nobody has cancelled the work: what it has so far is still wanted.
    pub(crate) fn is_timed_out(&self) -> bool {
        self.is_late_by(self.overtime - self.reserve) && !self.is_cancelled()
    }

    pub(crate) fn has_deadline(&self) -> bool {
        self.shared.deadline.load(Ordering::Relaxed) != 0
    }

    /// Whether work should end now, through cancellation or the deadline.
    pub(crate) fn should_stop(&self) -> bool {
        self.is_cancelled() || self.is_late_by(self.overtime)
    }

    fn is_late_by(&self, overtime: Duration) -> bool {
        let deadline = self.shared.deadline.load(Ordering::Relaxed);
        deadline != 0 && host::now() >= Duration::from_nanos(deadline) + overtime
    }
}
