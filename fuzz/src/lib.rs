//! The checks that need only frac's public API. Each takes any bytes, and panics if frac is wrong about them.
//!
//! frac's own tests include this file, and run it on seeded bytes.

mod mask;
pub mod script;
pub mod shapes;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use frac::Interpreter;

/// Does `work` with a new interpreter, which is interrupted when `patience` ends. Work that ignores the interruption
/// shows up as the fuzzer's timeout.
fn with_interpreter<T>(patience: Duration, work: impl FnOnce(&mut Interpreter) -> T) -> T {
    let mut interpreter = Interpreter::new();
    let cancel = interpreter.cancel_handle();
    let (working, finished) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if finished.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                cancel.cancel();
            }
        });
        let _working = working;
        work(&mut interpreter)
    })
}
