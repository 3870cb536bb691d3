//! Threads, and stacks for deep work. Where no thread can start, the work runs on the one that asked.

use std::cell::Cell;
use std::error::Error;
use std::sync::{LazyLock, Mutex, PoisonError};
use std::thread::Builder;

use rayon::ThreadPoolBuilder;

use crate::base::limits;

/// How much of a stranger's stack is taken to be free.
const BORROWED_STACK: usize = 768 << 10;

thread_local! {
    /// While [`with_stack`] runs work here: the address at which that began, and the bytes that it may use.
    static STACK: Cell<Option<(usize, usize)>> = const { Cell::new(None) };
}

/// Runs `work` on a stack of `bytes`, or on the largest that can be had. Only the pages that it touches take memory.
pub(crate) fn with_stack<T: Send>(bytes: usize, work: impl FnOnce() -> T + Send) -> T {
    if STACK.get().is_some() {
        return work();
    }
    let mut work = Some(work);
    let mut run = |size: usize| {
        ensure_pool();
        // The last eighth is for the work between two looks at the stack.
        STACK.set(Some((stack_address(), size - size / 8)));
        let result = work.take().expect("the work runs once")();
        STACK.set(None);
        result
    };
    let on_own_thread = |size: usize| {
        std::thread::scope(|scope| {
            let thread = Builder::new().stack_size(size).spawn_scoped(scope, || run(size)).ok()?;
            Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
        })
    };
    let mut sizes = (0..).map(|tries| bytes >> (2 * tries)).take_while(|size| *size > BORROWED_STACK);
    sizes.find_map(on_own_thread).unwrap_or_else(|| run(BORROWED_STACK))
}

/// Runs `work` on a thread with a deep stack and with helpers of its own, and waits for it.
///
/// Requests that it makes start no further thread, so many short ones run sooner. They also run in a process that
/// `fork` made, which has lost the threads that all other requests share.
pub fn on_own_threads<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let caller = std::thread::current().id();
    with_stack(limits::LOWERING_STACK, || {
        // A thread cannot leave a pool again, so only one that ends with the work may join.
        let is_own = std::thread::current().id() != caller;
        let _pool = is_own.then(|| ThreadPoolBuilder::new().use_current_thread().build());
        work()
    })
}

/// Whether work that [`with_stack`] runs may go deeper.
pub(crate) fn has_stack_left() -> bool {
    STACK.get().is_none_or(|(start, room)| start.abs_diff(stack_address()) < room)
}

fn stack_address() -> usize {
    std::ptr::from_ref(&std::hint::black_box(0_u8)).addr()
}

/// Runs `work` so that its parallel iterators have `count` threads, or else those of the shared pool.
pub(crate) fn on_threads<T: Send>(count: Option<usize>, work: impl FnOnce() -> T + Send) -> T {
    if let Some(pool) = count.and_then(|count| ThreadPoolBuilder::new().num_threads(count).build().ok()) {
        return pool.install(work);
    }
    ensure_pool();
    work()
}

/// Does `work` on each item, on as many new threads as the pool has. That is for work that the pool's own threads may be
/// waiting for: while one of them waited for a parallel iterator, it could take up a task that waits for this very work.
pub(crate) fn side_by_side<T>(items: impl Iterator<Item = T> + Send, work: impl Fn(T) + Sync) {
    let helpers = rayon::current_num_threads().min(items.size_hint().0).saturating_sub(1);
    let items = Mutex::new(items);
    let next = || items.lock().unwrap_or_else(PoisonError::into_inner).next();
    let run = || std::iter::from_fn(next).for_each(&work);
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            _ = Builder::new().stack_size(limits::THREAD_STACK).spawn_scoped(scope, run);
        }
        run();
    });
}

/// Parallel iterators panic without a pool. So if the shared one cannot start, this thread becomes a pool of one.
fn ensure_pool() {
    // An error without a cause says that the program which embeds frac has started that pool already.
    static HAS_FAILED: LazyLock<bool> =
        LazyLock::new(|| ThreadPoolBuilder::new().build_global().is_err_and(|error| error.source().is_some()));
    if *HAS_FAILED && rayon::current_thread_index().is_none() {
        std::mem::forget(ThreadPoolBuilder::new().num_threads(1).use_current_thread().build());
    }
}
