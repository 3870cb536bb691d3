//! Stopping work: step budgets, which are deterministic, and cancellation, which is not.
//!
//! Work that runs out of either answers "unknown" or a wider enclosure, never a wrong one.
//!
//! A deadline travels in a [`Cancel`]. Work that no handle can reach, such as a family's answer for a box, finds the
//! deadline on its thread instead: see [`Cancel::pool`] and [`is_overdue`].

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// Enough for [`LOWERING_DEPTH`](crate::base::limits::LOWERING_DEPTH) levels. Only the pages that are touched take memory.
pub(crate) const STACK_BYTES: usize = 256 << 20;

/// A budget looks at the clock once in 2 to this many steps.
const STEPS_UNTIMED: u32 = 16;

thread_local! {
    static DEADLINE: Cell<Option<Instant>> = const { Cell::new(None) };
}

/// Whether the work that this thread belongs to is out of time.
pub(crate) fn is_overdue() -> bool {
    has_passed(DEADLINE.get())
}

fn has_passed(deadline: Option<Instant>) -> bool {
    deadline.is_some_and(|deadline| Instant::now() >= deadline)
}

/// A count of steps left. It belongs to one fixed piece of work, so results do not depend on threads.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    left: u64,
}

impl Budget {
    pub fn new(steps: u64) -> Self {
        Self { left: steps }
    }

    /// Takes `steps`, and returns whether there were that many. None are left once the work [`is_overdue`].
    pub fn spend(&mut self, steps: u64) -> bool {
        let is_on_time = |left: &u64| (left ^ self.left) >> STEPS_UNTIMED == 0 || !is_overdue();
        let left = self.left.checked_sub(steps).filter(is_on_time);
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

/// A handle that stops a computation from outside. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel {
    flag: Arc<AtomicBool>,
    deadline: Option<Instant>,
    /// The time before the deadline in which answers are given, and no longer narrowed.
    reserve: Duration,
}

impl Cancel {
    pub(crate) fn new() -> Self {
        Self::default()
    }

    /// Asks the work that holds a clone of this handle to stop.
    pub fn cancel(&self) {
        self.flag.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) was called.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.flag.load(Ordering::Relaxed)
    }

    /// A clone that also stops once `timeout` has passed.
    pub(crate) fn with_timeout(&self, timeout: Duration) -> Self {
        let deadline = [self.deadline, Instant::now().checked_add(timeout)].into_iter().flatten().min();
        Self { flag: self.flag.clone(), deadline, reserve: Duration::ZERO }
    }

    /// A clone whose deadline is later by `extra`. The second half of that is a reserve, for giving the answer.
    pub(crate) fn with_overtime(&self, extra: Duration) -> Self {
        let deadline = self.deadline.and_then(|deadline| deadline.checked_add(extra));
        Self { flag: self.flag.clone(), deadline, reserve: extra / 2 }
    }

    /// A clone for work that only narrows an answer. It stops while there is time to give that answer.
    pub(crate) fn for_narrowing(&self) -> Self {
        Self { flag: self.flag.clone(), deadline: self.narrowing_deadline(), reserve: Duration::ZERO }
    }

    fn narrowing_deadline(&self) -> Option<Instant> {
        self.deadline.map(|deadline| deadline - self.reserve)
    }

    /// Whether this thread knows the deadline already, or there is none.
    pub(crate) fn is_known_to_thread(&self) -> bool {
        self.deadline.is_none() || self.deadline == DEADLINE.get()
    }

    /// Builds a pool whose threads know this handle's deadline.
    pub(crate) fn pool(&self, builder: ThreadPoolBuilder) -> Result<ThreadPool, ThreadPoolBuildError> {
        let deadline = self.deadline;
        builder.start_handler(move |_| DEADLINE.set(deadline)).build()
    }

    /// A handle that stops when this thread's work [`is_overdue`].
    pub(crate) fn of_thread() -> Self {
        Self { deadline: DEADLINE.get(), ..Self::default() }
    }

    /// Whether the time for narrowing is over, and nobody has cancelled the work: what it has so far is still wanted.
    pub(crate) fn is_timed_out(&self) -> bool {
        has_passed(self.narrowing_deadline()) && !self.is_cancelled()
    }

    /// Whether work should end now, through cancellation or the deadline.
    pub(crate) fn should_stop(&self) -> bool {
        self.is_cancelled() || has_passed(self.deadline)
    }
}
