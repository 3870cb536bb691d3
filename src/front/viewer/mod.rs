//! The live viewer: a page in the browser that follows a script.
//!
//! `follow` runs the script whenever it or a file that it reads changes, and publishes a [`State`](state::State).
//! `server` hands the page its files, the state, and a `reply` for each picture that it asks of `language::live`. The
//! page, in `page/`, owns the view and the sliders, so any number of pages may be open. The playground shares it.

mod follow;
mod reply;
mod server;
mod state;

use std::net::{Ipv4Addr, TcpListener};
use std::path::Path;
use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::language::interpreter::{Error, Interpreter, Script};

/// Tried first, so that an open page finds frac again after a restart.
const USUAL_PORT: u16 = 4747;

/// Makes the script of a file.
pub(crate) type Opener = Arc<dyn Fn(&Path) -> Result<Script, Error> + Send + Sync>;

/// Serves the viewer for a script until the process ends. `base` holds its settings, and `ready` is told the URL.
pub(crate) fn serve(
    file: &Path,
    open: Opener,
    base: Interpreter,
    port: Option<u16>,
    ready: impl FnOnce(&str),
) -> Result<(), Error> {
    // A faulty script is worth watching, but a misspelt path is not.
    open(file)?;
    let bind = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
    let listener = port.map_or_else(|| bind(USUAL_PORT).or_else(|_| bind(0)), bind).map_err(|error| {
        Diagnostic::error(format!("cannot listen on port {}: {error}", port.unwrap_or(0)))
            .help("`--port 0` picks a free port")
    })?;
    let failed = |error: std::io::Error| Diagnostic::error(format!("cannot serve the viewer: {error}"));
    let board = state::Board::new(state::State::new(file));
    follow::start(file, open, base, board.clone()).map_err(failed)?;
    ready(&format!("http://{}/", listener.local_addr().map_err(failed)?));
    Ok(server::run(listener, board).map_err(failed)?)
}
