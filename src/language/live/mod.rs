//! What the page of the viewer and of the playground asks of frac, apart from how the question gets here.
//!
//! A [`Live`] script has had a good `run`, of which `written` reads the `view` statements. A [`Request`] asks it for a
//! `frame` or a `download`. `playground` is the back end in a browser, where `open` turns dropped files into scripts.
//! The page's side of each message is in `front/viewer/page/backend.js`.

mod download;
mod frame;
mod open;
mod playground;
mod request;
mod run;
mod written;

pub(crate) use frame::{Outbox, message};
pub use playground::Playground;
pub(crate) use request::Request;
pub(crate) use run::Live;
