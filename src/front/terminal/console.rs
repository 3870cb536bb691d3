//! Standard output and error, and Ctrl-C.

use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;
use std::time::Duration;

use super::detect;
use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, printable};
use crate::base::host::AtomicFile;

/// The exit status after Ctrl-C, as shells give it.
pub(crate) const INTERRUPTED: u8 = 130;
/// How long work has to notice Ctrl-C and tidy up, before the process ends without it.
const GRACE: Duration = Duration::from_millis(300);

/// The first failure to write a result.
static WRITE_ERROR: OnceLock<io::Error> = OnceLock::new();

/// Writes a line of results. Control characters are replaced, since the text may come from a script.
pub(crate) fn print(line: &str) {
    write(&(printable(line) + "\n"));
}

/// Writes a whole text, which reaches a file or a pipe unchanged.
pub(crate) fn print_source(text: &str) {
    if io::stdout().is_terminal() { text.lines().for_each(print) } else { write(text) }
}

pub(super) fn write(text: &str) {
    if WRITE_ERROR.get().is_none()
        && let Err(error) = io::stdout().write_all(text.as_bytes())
    {
        WRITE_ERROR.get_or_init(|| error);
    }
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn say(line: &str) {
    _ = writeln!(io::stderr().lock(), "{}", printable(line));
}

/// Whether results can no longer be written, so that there is no point in making more.
pub(crate) fn is_closed() -> bool {
    WRITE_ERROR.get().is_some()
}

/// Makes a write past the system's limit on file size an error like any other, where by default it kills the process.
/// It holds for this thread and those started later.
pub(crate) fn survive_size_limits() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigSet, Signal};
        _ = SigSet::from(Signal::SIGXFSZ).thread_block();
    }
}

/// Makes SIGTERM and SIGHUP remove unfinished files before they end the process.
pub(crate) fn tidy_up_when_ended() {
    #[cfg(unix)]
    {
        use nix::sys::signal::{SigHandler, Signal, signal};
        use signal_hook::{iterator::Signals, low_level::emulate_default_handler};

        // One that is ignored, as under `nohup`, must stay so. No safe call tells which those are.
        #[allow(unsafe_code)]
        let is_ignored = |ending: Signal| {
            // SAFETY: No handler is installed: the disposition is either the default or to ignore.
            unsafe {
                matches!(signal(ending, SigHandler::SigDfl), Ok(SigHandler::SigIgn))
                    && signal(ending, SigHandler::SigIgn).is_ok()
            }
        };
        let heeded: Vec<_> =
            [Signal::SIGTERM, Signal::SIGHUP].into_iter().filter(|&ending| !is_ignored(ending)).collect();
        // The thread installs the handlers itself, so if it cannot start, the signals still end the process.
        _ = std::thread::Builder::new().spawn(move || {
            let signals = Signals::new(heeded.into_iter().map(|ending| ending as i32));
            if let Some(ending) = signals.ok().and_then(|mut signals| signals.forever().next()) {
                AtomicFile::abandon_all(|| _ = emulate_default_handler(ending));
            }
        });
    }
}

/// Fails if results were lost. A reader that closed the pipe did not want them.
pub(crate) fn finish() -> Result<(), Diagnostic> {
    match WRITE_ERROR.get().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
        Some(error) => Err(Diagnostic::error(format!("cannot write the results: {error}"))),
        None => Ok(()),
    }
}

/// Whether standard error may be coloured.
pub(crate) fn has_color() -> bool {
    io::stderr().is_terminal() && detect::allows_color(&detect::variable)
}

/// The handle that Ctrl-C cancels from now on. Until this is first called, Ctrl-C ends the process at once.
pub(crate) fn interruption() -> Cancel {
    static CANCEL: OnceLock<Cancel> = OnceLock::new();
    let install = || {
        let cancel = Cancel::new();
        let handle = cancel.clone();
        // If no handler can be installed, the default one still ends the process.
        _ = ctrlc::set_handler(move || {
            handle.cancel();
            std::thread::sleep(GRACE);
            AtomicFile::abandon_all(|| {
                say("interrupted");
                std::process::exit(INTERRUPTED.into())
            })
        });
        cancel
    };
    CANCEL.get_or_init(install).clone()
}
