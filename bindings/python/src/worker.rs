//! Running work away from Python's thread, which meanwhile lets go of the GIL and looks out for Ctrl-C.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use frac::Cancel;
use pyo3::prelude::*;

use crate::convert::plain_error;

/// How often signals are looked at.
const POLL: Duration = Duration::from_millis(20);
/// How long work has to notice Ctrl-C. After that Python goes on without it.
const GRACE: Duration = Duration::from_millis(300);
/// Any further idle workers end.
const IDLE_WORKERS: usize = 4;

type Job = Box<dyn FnOnce() + Send>;

/// A thread that does jobs until this is dropped. To start one takes longer than a short request does.
struct Worker {
    jobs: Sender<Job>,
    process: u32,
}

/// It is locked only under the GIL, so never while `os.fork` runs.
fn idle(_: Python) -> MutexGuard<'static, Vec<Worker>> {
    static IDLE: Mutex<Vec<Worker>> = Mutex::new(Vec::new());
    IDLE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Worker {
    fn take(py: Python) -> PyResult<Self> {
        let process = std::process::id();
        while let Some(worker) = idle(py).pop() {
            if worker.process == process {
                return Ok(worker);
            }
            // Its thread stayed in the parent process, perhaps with the lock of its channel.
            std::mem::forget(worker);
        }
        let (jobs, queue) = mpsc::channel::<Job>();
        let serve = move || frac::on_own_threads(move || queue.into_iter().for_each(|job| job()));
        std::thread::Builder::new()
            .spawn(serve)
            .map_err(|error| plain_error(py, &format!("cannot start a thread: {error}")))?;
        Ok(Self { jobs, process })
    }

    fn release(self, py: Python) {
        let mut idle = idle(py);
        if idle.len() < IDLE_WORKERS {
            idle.push(self);
        }
    }
}

/// Gives the result of `work`, or what a signal's handler raises. `abandon` is told if the work is still running then.
pub fn run<T: Send + 'static>(
    py: Python,
    cancel: &Cancel,
    work: impl FnOnce() -> T + Send + 'static,
    abandon: impl FnOnce(),
) -> PyResult<T> {
    let (worker, (sender, mut receiver)) = (Worker::take(py)?, mpsc::channel());
    let handle = cancel.clone();
    // If the thread has died, the job is dropped, and the wait below learns of that.
    _ = worker.jobs.send(Box::new(move || {
        if sender.send(catch_unwind(AssertUnwindSafe(work))).is_err() {
            // Values still look at the deadline of a handle that was given up.
            handle.reset();
        }
    }));
    loop {
        match wait(py, &mut receiver, POLL) {
            Ok(Ok(result)) => {
                worker.release(py);
                return Ok(result);
            }
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => {
                return Err(plain_error(py, "frac has a bug here; all that was defined is kept"));
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(raised) = py.check_signals() {
            cancel.cancel();
            match wait(py, &mut receiver, GRACE) {
                Ok(_) => worker.release(py),
                Err(_) => abandon(),
            }
            return Err(raised);
        }
    }
}

fn wait<T: Send>(py: Python, receiver: &mut Receiver<T>, time: Duration) -> Result<T, RecvTimeoutError> {
    py.detach(move || receiver.recv_timeout(time))
}
