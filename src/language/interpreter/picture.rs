//! Drawing what has been shown into files or into memory.

use std::path::Path;

use super::scene::arbitrary_range;
use super::{Encoded, Error, Interpreter, Mesh, Picture, RenderOptions, Rendered};
use crate::base::diagnostic::Diagnostic;
use crate::base::host::{self, AtomicFile, Memory, is_same_file};
use crate::base::limits::REFINE_LEVELS;
use crate::graph::eval::EvalError;
use crate::output::export::{self, Format, Targets};
use crate::output::mesh::{self, MeshFacts};
use crate::output::render::{self, Layout, Options, Report, Scene};

impl Interpreter {
    /// Draws what has been shown. A PNG carries the scripts, so that it can be drawn again. If this fails, files that
    /// are already at the output paths stay as they were.
    pub fn render(&mut self, options: &RenderOptions) -> Result<Rendered, Error> {
        self.draw(options, |drawing, scene, engine| {
            drawing.check_targets(options)?;
            drawing.write(scene, options, engine, None)
        })
    }

    /// The bytes that [`render`](Self::render) would write to a file with this extension, such as `"svg"`. Like
    /// [`picture`](Self::picture) and [`mesh`](Self::mesh), it writes no file, whatever the options name.
    pub fn encode(&mut self, extension: &str, options: &RenderOptions) -> Result<Encoded, Error> {
        let (options, memory) = (&options.for_memory(extension), Memory::default());
        let facts =
            self.draw(options, |drawing, scene, engine| drawing.write(scene, options, engine, Some(&memory)))?;
        Ok(Encoded { bytes: memory.take(), facts })
    }

    /// The pixels and the mask of what has been shown.
    pub fn picture(&mut self, options: &RenderOptions) -> Result<Picture, Error> {
        self.draw(&options.for_memory("png"), |drawing, scene, engine| {
            let picture = render::picture(scene, &Options { is_for_mask: !options.omits_mask, ..engine.clone() });
            let render::Picture { rgba, classes, report } = picture.map_err(|error| drawing.locate(error))?;
            let mask =
                if options.omits_mask { Vec::new() } else { classes.into_iter().map(|class| class as u8).collect() };
            Ok(Picture { rgba, mask, facts: drawing.rendered(report, None) })
        })
    }

    /// The ends of what `--values` writes for each pixel of the [`picture`](Self::picture), top row first.
    pub fn values(&mut self, options: &RenderOptions) -> Result<Vec<[f64; 2]>, Error> {
        self.draw(&options.for_memory("png"), |drawing, scene, engine| {
            let mut values = Vec::new();
            let sampled = engine.run(|engine| {
                let layout = Layout::for_scene(scene, engine)?;
                layout.check_held(1)?;
                export::sample_values(scene, &layout.grid, engine, &mut Report::blank(scene, &layout.grid), |strip| {
                    values.extend_from_slice(strip);
                    Ok(())
                })
            });
            sampled.map(|()| values).map_err(|error| drawing.locate(error))
        })
    }

    /// The PNG of the pixels that [`picture`](Self::picture) gave with these options, without drawing them again. It
    /// is also written to the options' `output`, if they have one.
    pub fn png(
        &mut self,
        rgba: &[u8],
        width: u32,
        is_complete: bool,
        options: &RenderOptions,
    ) -> Result<Vec<u8>, Error> {
        let row = 4 * width as usize;
        let height = u32::try_from(rgba.len().checked_div(row).unwrap_or(0)).unwrap_or(0);
        if height == 0 || !rgba.len().is_multiple_of(row) {
            return Err(Diagnostic::error(format!("{} bytes are not rows of {width} pixels", rgba.len())).into());
        }
        self.check_targets(options)?;
        let recipe =
            (!options.omits_script).then(|| self.staged(options)).transpose()?.map(|staged| staged.recipe(options));
        let carried = recipe.and_then(|recipe| recipe.map_err(|warning| self.warnings.push(warning)).ok());
        let encode = || export::encode_pixels(rgba, [width, height], carried.as_ref(), is_complete);
        let bytes = host::on_threads(options.threads, encode)?;
        options.output.iter().try_for_each(|path| AtomicFile::replace(path, &bytes))?;
        Ok(bytes)
    }

    /// The mesh of what has been shown.
    pub fn mesh(&mut self, options: &RenderOptions) -> Result<Mesh, Error> {
        self.draw(&options.for_memory("stl"), |drawing, scene, engine| {
            let built = engine.run(|engine| mesh::build(scene, engine, options.millimetres));
            let (mesh, facts, report) = built.map_err(|error| drawing.locate(error))?;
            Ok(Mesh {
                vertices: mesh.vertices,
                triangles: mesh.triangles,
                facts: drawing.rendered(report, Some(facts)),
            })
        })
    }

    /// Gives `work` the scene. It runs in a copy, since the options' shape and view hold for this picture only.
    fn draw<T>(
        &mut self,
        options: &RenderOptions,
        work: impl FnOnce(&mut Self, &Scene, &Options) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if options.refine.is_some_and(|levels| levels > REFINE_LEVELS) {
            let message = format!("that is past the limit on refinement, {REFINE_LEVELS} levels");
            return Err(Diagnostic::error(message).help("choose a smaller `--refine`").into());
        }
        let engine = Options {
            size: options.size.as_deref().map(str::parse).transpose()?.unwrap_or_default(),
            style: options.style.as_deref().map(str::parse).transpose()?,
            refine: options.refine,
            threads: options.threads,
            cancel: self.cancel.clone(),
            progress: options.progress.clone(),
            is_uncounted: options.is_uncounted || options.omits_mask,
            ..Options::default()
        };
        let mut drawing = self.staged(options)?;
        if drawing.environment.is_cut_short && options.mesh_path().is_some() {
            drawing.environment.view.window[2].get_or_insert_with(arbitrary_range);
        }
        let scene = drawing.scene()?;
        drawing.attempt(None, |lowerer| super::idle::refuse_idle_options(&lowerer.environment, options, &scene))?;
        let result = work(&mut drawing, &scene, &engine)?;
        self.environment.sources = drawing.environment.sources;
        self.warnings.extend(drawing.warnings);
        Ok(result)
    }

    /// A copy with the options' shape and view.
    fn staged(&self, options: &RenderOptions) -> Result<Self, Error> {
        let mut staged = Self { warnings: Vec::new(), ..self.clone() };
        staged.overrides.is_for_picture = true;
        options.shape.iter().try_for_each(|shape| staged.show_only(shape))?;
        options.view.iter().try_for_each(|view| staged.set_window("--view", view))?;
        Ok(staged)
    }

    fn write(
        &mut self,
        scene: &Scene,
        options: &RenderOptions,
        engine: &Options,
        memory: Option<&Memory>,
    ) -> Result<Rendered, Error> {
        let is_png = options.output.as_deref().is_some_and(|path| matches!(Format::of(path), Ok(Format::Png)));
        let mut carried = None;
        if is_png && !options.omits_script {
            options.animate.iter().try_for_each(|parameter| self.gather_needs(parameter, options))?;
            carried = self.recipe(options).map_err(|warning| self.warnings.push(warning)).ok();
        }
        let (picture, mask) = (options.output.as_deref(), options.mask.as_deref());
        let values = options.values.as_deref();
        let targets =
            Targets { picture, mask, values, carried: carried.as_ref(), millimetres: options.millimetres, memory };
        let written = match (&options.animate, options.mesh_path()) {
            (Some(parameter), _) => Ok((self.animate(parameter, scene, options, engine, &targets)?, None)),
            (None, Some(path)) => {
                export::write_mesh(scene, engine, path, &targets).map(|(report, mesh)| (report, Some(mesh)))
            }
            (None, None) => export::write(scene, engine, &targets).map(|report| (report, None)),
        };
        let (report, mesh) = written.map_err(|error| self.locate(error))?;
        Ok(Rendered { carries_script: carried.is_some(), ..self.rendered(report, mesh) })
    }

    fn rendered(&self, mut report: Report, mesh: Option<MeshFacts>) -> Rendered {
        report.seconds.compile += self.seconds;
        let assumptions = self.environment.describe_assumptions(&self.environment.drawn_nodes());
        Rendered { report, mesh, assumptions, carries_script: false }
    }

    /// Points at the stated tail, if that is what the drawing contradicted.
    fn locate(&mut self, error: render::Error) -> Error {
        let render::Error::Eval(fault @ EvalError::Contradicted { statement, .. }) = &error else {
            return error.into();
        };
        let Some(span) = self.environment.tails.place_of(*statement) else {
            return error.into();
        };
        let located = self.attempt::<()>(None, |lowerer| {
            let mut diagnostic = lowerer.evaluation_error(fault.clone(), span);
            diagnostic.labels.truncate(1);
            Err(diagnostic)
        });
        located.err().unwrap_or_else(|| error.into())
    }

    pub(super) fn check_target(&self, target: &Path) -> Result<(), Diagnostic> {
        if self.environment.files.paths.iter().any(|input| input.is_file() && is_same_file(input, target)) {
            let message = format!("`{}` is an input, so it will not be overwritten", target.display());
            return Err(Diagnostic::error(message).help("choose another name for the output"));
        }
        Ok(())
    }

    fn check_targets(&self, options: &RenderOptions) -> Result<(), Diagnostic> {
        options
            .output
            .iter()
            .chain(&options.mask)
            .chain(&options.values)
            .try_for_each(|target| self.check_target(target))?;
        match (&options.output, &options.mask) {
            (Some(output), Some(mask)) if is_same_file(output, mask) => {
                Err(Diagnostic::error("the picture and the mask have the same path")
                    .help("give each a name of its own"))
            }
            _ => Ok(()),
        }
    }
}
