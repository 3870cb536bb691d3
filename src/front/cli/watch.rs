//! `watch`.

use std::io;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;

use super::arguments::Watch;
use super::{Failure, import};
use crate::base::diagnostic::Diagnostic;
use crate::front::terminal::console;
use crate::front::viewer;
use crate::language::import::{Format, Request};
use crate::language::interpreter::{Interpreter, Script};

pub(super) fn watch(arguments: &Watch) -> Result<(), Failure> {
    if arguments.file == Path::new("-") {
        let error = Diagnostic::error("standard input cannot be watched").help("save the script in a file first");
        return Err(Failure::usage(error));
    }
    let mut base = Interpreter::new();
    arguments.settings.set.iter().try_for_each(|(name, value)| base.set(name, value))?;
    // The viewer writes nothing, so there is nothing to tidy up.
    _ = ctrlc::set_handler(|| std::process::exit(console::INTERRUPTED.into()));
    let entry = arguments.settings.entry.clone();
    let open = Arc::new(move |file: &Path| match entry.is_some() || Format::of(file).is_some() {
        true => import::script(file, Request { entry: entry.as_deref(), ..Request::default() }),
        false => Script::open(file),
    });
    Ok(viewer::serve(&arguments.file, open, base, arguments.port, |url| {
        console::print(url);
        console::say(&format!("watching {}; Ctrl-C stops", arguments.file.display()));
        if !arguments.no_open && open_browser(url).is_err() {
            console::say("no browser would start, so open that address yourself");
        }
    })?)
}

/// Starts the browser that `BROWSER` names, or else the system's.
fn open_browser(url: &str) -> io::Result<()> {
    let usual = match std::env::consts::OS {
        "macos" => "open",
        "windows" => "explorer",
        _ => "xdg-open",
    };
    let mut command = Command::new(std::env::var_os("BROWSER").filter(|name| !name.is_empty()).unwrap_or(usual.into()));
    // In a group of its own, the browser outlives the Ctrl-C that stops the viewer.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut browser = command.arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
    std::thread::Builder::new().spawn(move || browser.wait()).map(drop)
}
