//! `render`.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use super::arguments::Render;
use super::{Failure, console, report};
use crate::base::diagnostic::Diagnostic;
use crate::base::host::resolve;
use crate::front::terminal::{meter, outcome};
use crate::language::import::Request;
use crate::language::interpreter::{Recipe, RenderOptions};
use crate::output::export::{Format, is_own_png, numbered_path};

pub(super) fn render(arguments: &Render) -> Result<(), Failure> {
    if let Some(output) = &arguments.output {
        Format::of(output).map_err(|error| Failure::usage(error.into()))?;
    }
    let stop = arguments.deadline.start();
    let request = Request { takes_all: arguments.shape.is_some(), ..arguments.settings.request() };
    let mut input = Recipe::open(Some(&arguments.file), request)?;
    input.interpreter.overrides.is_for_picture = true;
    let options = options(arguments, std::mem::take(&mut input.options));
    options.output.iter().filter(|_| arguments.output.is_none()).try_for_each(|output| check_default(output))?;
    if arguments.method.is_some() {
        input.interpreter.overrides.method.clone_from(&arguments.method);
    }
    let mut printer = if arguments.json { console::say } else { console::print };
    let mut interpreter = input.run(&arguments.settings, &stop, Some(&mut printer))?;
    if let Some(view) = &arguments.view {
        interpreter.clone().set_window("--view", view).map_err(Failure::Usage)?;
    }
    let rendered = interpreter.render(&RenderOptions { progress: meter::progress(&stop), ..options.clone() })?;
    interpreter.warnings.extend(outcome::cautions(&rendered));
    report::warnings(&mut interpreter);
    if arguments.json {
        console::print(&rendered.to_json().to_string());
    } else {
        console::say(&outcome::summary(&options, &rendered));
    }
    Ok(())
}

/// The options given, and otherwise those that a picture was drawn with.
fn options(arguments: &Render, stored: RenderOptions) -> RenderOptions {
    // An animation is drawn again as one only where that is possible.
    let can_move = |output: &PathBuf| matches!(Format::of(output), Ok(Format::Png | Format::Gif | Format::Mp4));
    let is_only_picture = arguments.mask.is_none() && arguments.values.is_none();
    let stored_animation = stored.animate.filter(|_| is_only_picture && arguments.output.iter().all(can_move));
    // The stored frames and their speed belong to the stored animation.
    let is_same = stored_animation.is_some() && arguments.animate.is_none();
    let has_speed = arguments.output.as_deref().is_none_or(|output| numbered_path(output, 1).is_none());
    RenderOptions {
        only: arguments.only.or(stored.only.filter(|_| is_same)),
        fps: arguments.fps.or(stored.fps.filter(|_| is_same && has_speed)),
        animate: arguments.animate.clone().or(stored_animation),
        frames: arguments.frames.map(|frames| frames as usize).or(stored.frames),
        output: arguments.output.clone().or_else(|| is_only_picture.then(|| default_output(&arguments.file))),
        mask: arguments.mask.clone(),
        values: arguments.values.clone(),
        size: arguments.size.clone().or(stored.size),
        view: arguments.view.clone().or(stored.view),
        shape: arguments.shape.clone().or(stored.shape),
        style: arguments.style.clone().or(stored.style),
        refine: arguments.refine.or(stored.refine),
        millimetres: arguments.mm,
        threads: arguments.threads.map(|threads| threads as usize),
        omits_script: arguments.no_script,
        omits_mask: false,
        progress: None,
        is_uncounted: !arguments.json,
    }
}

/// The input's stem with `.png`, in the current folder. A picture that is drawn again keeps clear of the original.
fn default_output(input: &Path) -> PathBuf {
    let stem = input.file_stem().filter(|stem| *stem != "-").unwrap_or("frac".as_ref());
    let named = |ending: &str| PathBuf::from([stem, ending.as_ref()].join("".as_ref()));
    if resolve(&named(".png")) == resolve(input) { named("-redrawn.png") } else { named(".png") }
}

/// A name that the user did not choose may replace only a picture that frac wrote.
fn check_default(output: &Path) -> Result<(), Diagnostic> {
    let is_own = || output.is_file() && File::open(output).is_ok_and(|file| is_own_png(BufReader::new(file)));
    if output.symlink_metadata().is_err() || is_own() {
        return Ok(());
    }
    let name = output.display();
    Err(Diagnostic::error(format!("`{name}` exists already, and is not a picture that frac wrote"))
        .help(format!("choose another name with `-o`, or replace it with `-o {name}`")))
}
