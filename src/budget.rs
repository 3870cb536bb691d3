//! Stopping work: step budgets, which are deterministic, and cancellation, which is not.
//!
//! Work that runs out of either answers "unknown" or a wider enclosure, never a wrong one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// A count of steps left. It belongs to one fixed piece of work, so results do not depend on threads.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    left: u64,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// Takes `steps`, and returns whether there were that many.
    pub fn spend(&mut self, steps: u64) -> bool {
        let enough = self.left >= steps;
        self.left = self.left.saturating_sub(steps);
        enough
    }

    pub fn left(&self) -> u64 {
        self.left
    }

    pub fn is_exhausted(&self) -> bool {
        self.left == 0
    }
}

/// A handle that stops a computation from outside. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Cancel {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work that holds a clone of this handle to stop.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// A clone that also stops once `timeout` has passed.
    pub(crate) fn with_timeout(&self, timeout: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(timeout)].into_iter().flatten().min();
        Self { flag: self.flag.clone(), deadline }
    }

    /// Whether work should end now, through cancellation or the deadline.
    pub(crate) fn should_stop(&self) -> bool {
        self.is_cancelled() || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
