//! Drawing what has been shown into files.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::scene::arbitrary_range;
use super::{Error, Interpreter, Recipe, is_same_file};
use crate::diagnostic::Diagnostic;
use crate::eval::EvalError;
use crate::export::{self, Format, Targets};
use crate::mesh::MeshFacts;
use crate::render::{self, Options, Pixels, Progress, Report};

/// What to write, and how. The texts are spelled as on the command line.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct RenderOptions {
    /// The picture. Its extension picks the format.
    pub output: Option<PathBuf>,
    /// A grey `.png` or `.pgm` of each pixel's class.
    pub mask: Option<PathBuf>,
    /// `W` or `WxH`, in pixels.
    pub size: Option<String>,
    /// `x0..x1,y0..y1`, in place of the script's window.
    pub view: Option<String>,
    /// An expression to draw in place of the script's layers.
    pub shape: Option<String>,
    /// `fill`, `outline`, `cover` or `cells`, for every layer.
    pub style: Option<String>,
    /// Levels of subdivision below a pixel.
    pub refine: Option<u32>,
    /// The longest side of a drawing or mesh.
    pub millimetres: Option<f64>,
    /// A `param` to sweep over its range, in an animated `.gif` or `.png`.
    pub animate: Option<String>,
    /// The frames of that animation.
    pub frames: Option<usize>,
    /// The number of threads, if not one for each core.
    pub threads: Option<usize>,
    /// After this long, what is left stays unknown and the picture is written as it is. Framing counts too.
    pub timeout: Option<Duration>,
    pub(crate) progress: Option<Progress>,
    /// Whether nobody will read the counts of pixels.
    pub(crate) is_uncounted: bool,
}

/// The facts about a picture that has been written.
#[derive(Clone, Debug)]
pub struct Rendered {
    pub(crate) report: Report,
    assumptions: Vec<String>,
    mesh: Option<MeshFacts>,
}

impl Rendered {
    /// The width and the height, in pixels.
    pub fn size(&self) -> (u32, u32) {
        (self.report.width, self.report.height)
    }

    /// How many pixels fall in each class.
    pub fn pixels(&self) -> Pixels {
        self.report.pixels
    }

    /// Whether every layer was drawn from proofs, not by sampling.
    pub fn is_certified(&self) -> bool {
        self.report.certified
    }

    /// Whether the work ended before the timeout.
    pub fn is_complete(&self) -> bool {
        self.report.complete
    }

    /// The stated tails that the proofs rest on.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// The facts about the mesh, if one was written. The size and the pixels then count its cells.
    pub fn mesh(&self) -> Option<&MeshFacts> {
        self.mesh.as_ref()
    }

    /// The object that `render --json` prints.
    pub(crate) fn to_json(&self) -> Value {
        let mut object = self.report.to_json(&self.assumptions);
        if let Some(mesh) = &self.mesh {
            object["depth"] = json!(mesh.cells[2]);
            object["triangles"] = json!(mesh.triangles);
            object["pieces"] = json!(mesh.pieces);
            object["cavities"] = json!(mesh.cavities);
            object["millimetres"] = json!(mesh.millimetres);
            object["volume"] = json!(mesh.volume);
            object["cover_cells"] = json!(mesh.cover_cells);
        }
        object
    }
}

impl Interpreter {
    /// Draws what has been shown. A PNG carries the scripts, so that it can be drawn again. If this fails, files that
    /// are already at the output paths stay as they were.
    pub fn render(&mut self, options: &RenderOptions) -> Result<Rendered, Error> {
        if options.refine.is_some_and(|levels| levels > crate::limits::REFINE_LEVELS) {
            let message = format!("that is past the limit on refinement, {} levels", crate::limits::REFINE_LEVELS);
            return Err(Diagnostic::error(message).help("choose a smaller `--refine`").into());
        }
        // The options' shape and view hold for this picture only.
        let mut drawing = Self { warnings: Vec::new(), ..self.clone() };
        drawing.overrides.is_for_picture = true;
        if let Some(timeout) = options.timeout {
            drawing.cancel = self.cancel.with_timeout(timeout);
        }
        let rendered = drawing.render_once(options)?;
        self.environment.sources = drawing.environment.sources;
        self.warnings.extend(drawing.warnings);
        Ok(rendered)
    }

    fn render_once(&mut self, options: &RenderOptions) -> Result<Rendered, Error> {
        let engine = Options {
            size: options.size.as_deref().map(str::parse).transpose()?.unwrap_or_default(),
            style: options.style.as_deref().map(str::parse).transpose()?,
            refine: options.refine,
            threads: options.threads,
            cancel: self.cancel.clone(),
            progress: options.progress.clone(),
            is_uncounted: options.is_uncounted,
            ..Options::default()
        };
        options.shape.iter().try_for_each(|shape| self.show_only(shape))?;
        options.view.iter().try_for_each(|view| self.set_window("--view", view))?;
        self.check_targets(options)?;
        let mesh_path = options.output.as_deref().filter(|path| Format::of(path).is_ok_and(Format::is_mesh));
        if self.environment.is_cut_short && mesh_path.is_some() {
            self.environment.view.window[2].get_or_insert_with(arbitrary_range);
        }
        let scene = self.scene()?;
        if let (Some(path), None) = (mesh_path, &options.animate) {
            let targets =
                Targets { mask: options.mask.as_deref(), millimetres: options.millimetres, ..Targets::default() };
            let (report, mesh) =
                export::write_mesh(&scene, &engine, path, &targets).map_err(|error| self.locate(error))?;
            return Ok(self.rendered(report, Some(mesh)));
        }
        let text = Recipe::of(self, options).to_chunks().unwrap_or_else(|warning| {
            self.warnings.push(warning);
            Vec::new()
        });
        let (picture, mask) = (options.output.as_deref(), options.mask.as_deref());
        let targets = Targets { picture, mask, text: &text, millimetres: options.millimetres };
        let report = match &options.animate {
            Some(parameter) => self.animate(parameter, &scene, options, &engine, &targets)?,
            None => export::write(&scene, &engine, &targets).map_err(|error| self.locate(error))?,
        };
        Ok(self.rendered(report, None))
    }

    fn rendered(&self, mut report: Report, mesh: Option<MeshFacts>) -> Rendered {
        report.seconds.compile += self.seconds;
        Rendered { report, mesh, assumptions: self.environment.describe_assumptions(&self.environment.drawn_nodes()) }
    }

    /// Points at the stated tail, if that is what the drawing contradicted.
    fn locate(&mut self, error: render::Error) -> Error {
        let render::Error::Eval(fault @ EvalError::Contradicted { statement, .. }) = &error else {
            return error.into();
        };
        let Some((&span, _)) = self.environment.tails.iter().find(|(_, id)| *id == statement) else {
            return error.into();
        };
        let located = self.attempt::<()>(None, |lowerer| {
            let mut diagnostic = lowerer.evaluation_error(fault.clone(), span);
            diagnostic.labels.truncate(1);
            Err(diagnostic)
        });
        located.err().unwrap_or_else(|| error.into())
    }

    fn check_targets(&self, options: &RenderOptions) -> Result<(), Diagnostic> {
        let inputs = || self.environment.files.paths.iter().filter(|input| input.is_file());
        let is_input = |target: &&PathBuf| inputs().any(|input| is_same_file(input, target));
        if let Some(target) = options.output.iter().chain(&options.mask).find(is_input) {
            let message = format!("`{}` is an input, so it will not be overwritten", target.display());
            return Err(Diagnostic::error(message).help("choose another name for the output"));
        }
        match (&options.output, &options.mask) {
            (Some(output), Some(mask)) if is_same_file(output, mask) => {
                Err(Diagnostic::error("the picture and the mask have the same path")
                    .help("give each a name of its own"))
            }
            _ => Ok(()),
        }
    }
}
