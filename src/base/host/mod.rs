//! All that the library asks of the machine it runs on: files, the clock, threads and other programs. A browser has only the clock.

mod atomic;
mod files;
mod program;
mod threads;

use std::sync::LazyLock;
use std::time::Duration;

pub(crate) use atomic::{AtomicFile, Memory, WriteError};
pub(crate) use files::{Reader, create_folder_of, entries, is_same_file, read_bounded, read_regular_file, resolve};
pub(crate) use program::Converter;
pub use threads::on_own_threads;
pub(crate) use threads::{has_stack_left, on_threads, side_by_side, with_stack};

/// The time since this was first asked.
pub(crate) fn now() -> Duration {
    static START: LazyLock<web_time::Instant> = LazyLock::new(web_time::Instant::now);
    START.elapsed()
}
