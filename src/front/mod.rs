//! The front ends, and the only code that prints.

pub(crate) mod cli;
pub(crate) mod lsp;
pub(crate) mod repl;
pub(crate) mod terminal;
pub(crate) mod viewer;
