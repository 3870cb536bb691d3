//! What the front ends write to a terminal: lines through the [`console`], diagnostics through [`report`], and pictures.
//!
//! `detect` finds the best [`Graphics`] that the terminal has, and its [`Screen`]. [`show`] renders a scene to fit, and
//! hands the pixels to `inline`, `sixel` or `characters`.

mod caption;
mod characters;
pub(crate) mod console;
mod detect;
mod inline;
pub(crate) mod meter;
pub(crate) mod outcome;
#[cfg(unix)]
mod query;
pub(crate) mod report;
mod sixel;
#[cfg(test)]
mod tests;

use crate::language::interpreter::{self, Interpreter};
use crate::output::export::encode_png;
use crate::output::render::{self, Color, Error, Options, Report, Scene, Size};
pub(crate) use caption::{exact_ranges, view_statement};

/// The longest side of a picture made of real pixels.
const LONGEST_SIDE: u32 = 900;
/// Rows left free, so that a picture, its caption and the next prompt are in sight together.
const SPARE_ROWS: u32 = 3;

/// A way to put a picture on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Graphics {
    Kitty,
    Iterm,
    Sixel,
    /// Two pixels a character, in 24-bit colour or else in the 256 standard ones.
    Blocks {
        true_color: bool,
    },
    /// Eight dots a character, and no escape sequence.
    Braille,
}

/// The size of the terminal.
#[derive(Clone, Copy, Debug)]
struct Screen {
    columns: u32,
    rows: u32,
    /// The width and height of a character in pixels, if the terminal tells.
    cell: Option<[u32; 2]>,
}

/// Pixels, top row first.
struct Image {
    width: usize,
    colors: Vec<Color>,
}

pub(crate) fn no_thread(cause: std::io::Error) -> interpreter::Error {
    Error::plain(format!("cannot start a thread: {cause}")).into()
}

/// The number of characters in a line.
pub(crate) fn columns() -> usize {
    detect::screen().columns as usize
}

/// Draws what has been shown on standard output, as large as fits, and says which window that is.
pub(crate) fn show(interpreter: &mut Interpreter) -> Result<Report, interpreter::Error> {
    let (scene, screen) = (interpreter.scene()?, detect::screen());
    let options = Options {
        cancel: interpreter.cancel_handle(),
        progress: meter::progress(&interpreter.cancel),
        ..Options::default()
    };
    let (text, report) = encode(scene, options, detect::graphics(screen), screen)?;
    console::write(&text);
    console::print(&(caption::caption(&report) + if report.certified { "" } else { " (not certified)" }));
    interpreter.warnings.extend(outcome::doubts(&report));
    report::warnings(interpreter);
    Ok(report)
}

fn encode(mut scene: Scene, options: Options, graphics: Graphics, screen: Screen) -> Result<(String, Report), Error> {
    let (cell, longest) = match graphics {
        Graphics::Blocks { .. } => ([1, 2], u32::MAX),
        Graphics::Braille => ([2, 4], u32::MAX),
        _ => (screen.cell.unwrap_or([8, 16]), LONGEST_SIDE),
    };
    if matches!(graphics, Graphics::Blocks { .. } | Graphics::Braille) {
        // Labels would be several characters tall, and wide strokes would hide the shape.
        scene.view.axes = false;
        scene
            .layers
            .iter_mut()
            .for_each(|layer| layer.width = Some(layer.width.unwrap_or(render::Layer::DEFAULT_WIDTH).min(1.0)));
    }
    // The terminal's own background is not known, and dark ink would vanish on a dark one.
    scene.view.background = scene.view.background.over(Color::WHITE);
    let room = [screen.columns.saturating_sub(1), screen.rows.saturating_sub(SPARE_ROWS)];
    let [width, height] = [0, 1].map(|axis| (room[axis].max(1) * cell[axis]).min(longest));
    let picture = render::picture(&scene, &Options { size: Size::Within(width, height), ..options })?;
    let image = || Image {
        width: picture.report.width as usize,
        colors: picture.rgba.as_chunks().0.iter().map(|&color| Color(color)).collect(),
    };
    let text = match graphics {
        Graphics::Kitty => inline::kitty(&encode_png(&picture)?),
        Graphics::Iterm => inline::iterm(&encode_png(&picture)?),
        Graphics::Sixel => sixel::encode(&image()),
        Graphics::Blocks { true_color } => characters::blocks(&image(), true_color),
        Graphics::Braille => characters::braille(&image(), scene.view.background),
    };
    Ok((text, picture.report))
}
