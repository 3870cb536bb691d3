//! Drawing what has been shown into files.

use std::path::PathBuf;

use super::scene::arbitrary_range;
use super::{Error, Interpreter, RenderOptions, Rendered};
use crate::base::diagnostic::Diagnostic;
use crate::base::host::is_same_file;
use crate::graph::eval::EvalError;
use crate::output::export::{self, Format, Targets};
use crate::output::mesh::MeshFacts;
use crate::output::render::{self, Options, Report};

impl Interpreter {
    /// Draws what has been shown. A PNG carries the scripts, so that it can be drawn again. If this fails, files that
    /// are already at the output paths stay as they were.
    pub fn render(&mut self, options: &RenderOptions) -> Result<Rendered, Error> {
        if options.refine.is_some_and(|levels| levels > crate::base::limits::REFINE_LEVELS) {
            let message =
                format!("that is past the limit on refinement, {} levels", crate::base::limits::REFINE_LEVELS);
            return Err(Diagnostic::error(message).help("choose a smaller `--refine`").into());
        }
        // The options' shape and view hold for this picture only.
        let mut drawing = Self { warnings: Vec::new(), ..self.clone() };
        drawing.overrides.is_for_picture = true;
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
        self.attempt(None, |lowerer| super::idle::refuse_idle_options(&lowerer.environment, options, &scene))?;
        if let (Some(path), None) = (mesh_path, &options.animate) {
            let targets =
                Targets { mask: options.mask.as_deref(), millimetres: options.millimetres, ..Targets::default() };
            let (report, mesh) =
                export::write_mesh(&scene, &engine, path, &targets).map_err(|error| self.locate(error))?;
            return Ok(self.rendered(report, Some(mesh)));
        }
        let is_png = options.output.as_deref().is_some_and(|path| matches!(Format::of(path), Ok(Format::Png)));
        let mut carried = None;
        if is_png && !options.omits_script {
            options.animate.iter().try_for_each(|parameter| self.gather_needs(parameter, options))?;
            carried = self.recipe(options).map_err(|warning| self.warnings.push(warning)).ok();
        }
        let (picture, mask) = (options.output.as_deref(), options.mask.as_deref());
        let targets = Targets { picture, mask, carried: carried.as_ref(), millimetres: options.millimetres };
        let report = match &options.animate {
            Some(parameter) => self.animate(parameter, &scene, options, &engine, &targets)?,
            None => export::write(&scene, &engine, &targets).map_err(|error| self.locate(error))?,
        };
        Ok(Rendered { carries_script: carried.is_some(), ..self.rendered(report, None) })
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
