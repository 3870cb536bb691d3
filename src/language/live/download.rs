//! What the page shows, as the file that `frac render` would write. So a PNG carries all that it takes to draw it again.

use super::run::spelled;
use super::{Live, Request};
use crate::base::budget::Cancel;
use crate::language::interpreter::{Error, RenderOptions, Script};
use crate::output::render::{DEFAULT_FROM, View};

impl Live {
    pub fn download(&self, request: &Request, cancel: &Cancel) -> Result<Vec<u8>, Error> {
        let run = self.with(&request.settings, cancel)?;
        let (scene, mut interpreter) = (run.scene()?, run.interpreter.clone());
        interpreter.cancel = cancel.clone();
        let moved = request.moved(&scene.view);
        let turned = moved.as_ref().and_then(|view| view.from);
        if let Some([x, y, z]) = turned.filter(|from| *from != scene.view.from.unwrap_or(DEFAULT_FROM)) {
            interpreter.run(&Script::new(&format!("view from = ({x}, {y}, {z})\n")))?;
        }
        let ([width, height], is_mesh) = (request.size, request.format == "stl");
        let style = request.style.filter(|&style| !is_mesh && scene.layers.iter().any(|layer| layer.has_style(style)));
        let options = RenderOptions {
            size: (!is_mesh).then(|| format!("{width}x{height}")),
            view: moved.as_ref().map(window),
            style: style.map(|style| style.name().to_owned()),
            ..RenderOptions::default()
        };
        if request.format == "pgm" {
            let mask = interpreter.picture(&options)?.mask;
            return Ok([format!("P5\n{width} {height}\n255\n").into_bytes(), mask].concat());
        }
        Ok(interpreter.encode(request.format, &options)?.bytes)
    }
}

/// A view as `--view` takes it. That turns about its own centre, where the page's keeps the script's.
fn window(view: &View) -> String {
    let mut ranges = view.ranges();
    if let Some(turn) = &view.turn {
        let centre = view.centre();
        for ((range, turned), upright) in ranges.iter_mut().zip(turn.apply(centre.each_ref())).zip(&centre) {
            *range = range.each_ref().map(|edge| edge - upright + &turned);
        }
    }
    ranges.iter().map(|[low, high]| format!("{}..{}", spelled(low), spelled(high))).collect::<Vec<_>>().join(",")
}
