//! Names, values and built-ins, the foreign formats that become scripts, and the library's API.

pub mod editor;
pub(crate) mod import;
pub(crate) mod interpreter;
pub(crate) mod live;
pub(crate) mod lower;
