//! The threads on which scripts are lowered.

use std::fmt::Display;

use super::Error;
use crate::base::budget::{Cancel, STACK_BYTES};
use crate::base::diagnostic::Diagnostic;

/// Runs `work` with room for the deepest input that the limits allow.
pub(crate) fn with_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let thread = thread.map_err(no_thread)?;
        Ok(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

/// Like [`with_large_stack`], on threads that know the deadline.
pub(super) fn with_deadline<T: Send>(cancel: &Cancel, work: impl FnOnce() -> T + Send) -> Result<T, Error> {
    if cancel.is_known_to_thread() {
        return with_large_stack(work);
    }
    let pool = cancel.pool(rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES));
    Ok(pool.map_err(no_thread)?.install(work))
}

pub(crate) fn no_thread(cause: impl Display) -> Error {
    Diagnostic::error(format!("cannot start a thread: {cause}")).into()
}
