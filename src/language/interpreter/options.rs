//! The options of a request to draw.

use std::path::{Path, PathBuf};

use crate::output::export::Format;
use crate::output::render::Progress;

/// What to write, and how. The texts are spelled as on the command line.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The picture or mesh. Its extension picks the format.
    pub output: Option<PathBuf>,
    /// A grey `.png` or `.pgm` of each pixel's class.
    pub mask: Option<PathBuf>,
    /// A `.npy` of the enclosures of the last colouring field, at the pixels' centres.
    pub values: Option<PathBuf>,
    /// `W` or `WxH`, in pixels.
    pub size: Option<String>,
    /// `x0..x1,y0..y1`, in place of the script's window.
    pub view: Option<String>,
    /// An expression to draw in place of the script's layers.
    pub shape: Option<String>,
    /// Levels of subdivision below a pixel.
    pub refine: Option<u32>,
    /// The number of threads, if not one for each core.
    pub threads: Option<usize>,
    /// Whether a PNG goes without the script and its numbers.
    pub omits_script: bool,
    /// `fill`, `outline`, `cover` or `cells`, for every layer.
    pub style: Option<String>,
    /// The longest side of a drawing or mesh.
    pub millimetres: Option<f64>,
    /// A `param` to sweep over its range, in a `.gif`, a `.png`, an `.mp4` or frames such as `%04d.png`.
    pub animate: Option<String>,
    /// The frames of that animation.
    pub frames: Option<usize>,
    /// The first and the last of those frames to write, counted from 1.
    pub only: Option<[usize; 2]>,
    /// Its frames a second.
    pub fps: Option<f64>,
    /// Whether [`picture`](super::Interpreter::picture) leaves the mask empty, and with it the proofs that change no
    /// colour. That can halve its time. Its counts of hit and unknown pixels then mean nothing.
    pub omits_mask: bool,
    pub(crate) progress: Option<Progress>,
    /// Whether nobody will read the counts of pixels.
    pub(crate) is_uncounted: bool,
}

impl RenderOptions {
    /// The same, with an output whose name only tells the format.
    pub(super) fn for_memory(&self, extension: &str) -> Self {
        Self { output: Some(format!("output.{extension}").into()), mask: None, values: None, ..self.clone() }
    }

    pub(super) fn mesh_path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| Format::of(path).is_ok_and(Format::is_mesh))
    }
}
