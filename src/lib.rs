//! A language for fractals that proves what it prints and draws.
//!
//! An [`Interpreter`] runs [`Script`]s, evaluates expressions among their definitions, and draws what they show.
//!
//! ```
//! use frac::{Answer, Interpreter, RenderOptions, Script};
//!
//! let mut interpreter = Interpreter::new();
//! interpreter.run(&Script::new(
//!     "let takagi(t) = sum(dZ(2^i * t) / 2^i for i in 0..inf)
//!      view x = 0..1, y = 0..1
//!      show y <= takagi(x)",
//! ))?;
//!
//! let Answer::Number(peak) = interpreter.eval("takagi(1/3)", 4)? else { unreachable!() };
//! assert_eq!((&*peak.lo, &*peak.hi), ("0.6666", "0.6667"));
//!
//! let mut options = RenderOptions::default();
//! options.size = Some("256".into());
//! let picture = interpreter.picture(&options)?;
//! assert!(picture.facts.is_certified() && picture.facts.pixels().inside > 30_000);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`picture`](Interpreter::picture), [`mesh`](Interpreter::mesh) and [`encode`](Interpreter::encode) answer in memory,
//! [`render`](Interpreter::render) writes files, and a [`Recipe`] opens a PNG again. Mistakes come as [`Problem`]s, from
//! an [`Error`] or from a quick [`check`](Interpreter::check). A [`Cancel`] stops a request or gives it a deadline, and
//! [`read_files_with`](Interpreter::read_files_with) decides which files a script can reach. [`editor`] has completion,
//! help and the rest of what an editor asks.
//!
//! Without the default feature `cli`, the library also builds for WebAssembly.

// Nothing becomes public by accident, and what is public can grow.
#![deny(unnameable_types, clippy::exhaustive_enums, clippy::exhaustive_structs)]
// Some private items serve only the front ends. It is the build with those that finds what is truly unused.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod engine;
mod families;
#[cfg(feature = "cli")]
mod front;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod graph;
mod language;
mod math;
mod output;
mod syntax;

pub use base::budget::Cancel;
pub use base::diagnostic::Severity;
pub use base::host::on_own_threads;
// For `main.rs`, and the command of the Python package.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use front::cli::main as command_line;
pub use language::editor;
pub use language::interpreter::{
    Encoded, Error, Interpreter, Mesh, Parameter, Picture, Place, Problem, Recipe, RenderOptions, Rendered, Reply,
    Script,
};
// For `web/engine` alone.
#[doc(hidden)]
pub use language::live::Playground;
pub use language::lower::{Answer, Enclosure};
pub use output::render::Pixels;
