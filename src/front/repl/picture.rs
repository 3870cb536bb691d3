//! The picture of the session: drawing it, moving its window, and writing it or its script to a file.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::session::{Session, Zoom};
use super::transcript::{Kind, Replay};
use crate::base::diagnostic::Diagnostic;
use crate::front::terminal::{self, console, meter, outcome, report};
use crate::graph::dag::Node;
use crate::language::interpreter::{Error, Interpreter, RenderOptions, Script, operand};
use crate::language::lower::{self, Lowerer, Named, ViewSettings};
use crate::math::num::Rational;
use crate::output::render::View;

const ZOOM_HELP: &str = "write `:zoom 10`, `:zoom 1/2` to step back, or `:zoom 1e20 at (1/3, 1/3)`";

impl Session {
    pub fn has_picture(&self) -> bool {
        self.sketch.is_some() || !self.interpreter.environment.shown.is_empty()
    }

    /// An interpreter that shows the picture: with the sketch in place of the layers, and the zoom in place of the view.
    pub fn staged(&self) -> Result<Interpreter, Error> {
        if !self.has_picture() {
            return Err(Diagnostic::error("there is no picture yet").help("type a shape, such as `disk(1)`").into());
        }
        let mut staged = self.interpreter.clone();
        staged.warnings.clear();
        if let Some(sketch) = &self.sketch {
            staged.environment.shown.clear();
            staged.attempt(None, |lowerer| lowerer.show(sketch, Named::default()))?;
        }
        for (axis, range) in self.zoom.iter().flat_map(|zoom| &zoom.window).enumerate() {
            staged.environment.view.window[axis] = Some(range.clone());
        }
        Ok(staged)
    }

    /// Draws the picture, if standard output is a terminal.
    pub fn draw(&self) -> Result<(), Error> {
        if io::stdout().is_terminal() && self.has_picture() {
            let mut staged = self.staged()?;
            if terminal::show(&mut staged)?.pixels.is_empty() {
                console::say("no point of the shape lies in this view");
            }
        }
        Ok(())
    }

    /// `:view`
    pub fn view(&mut self, argument: &str) -> Result<(), Error> {
        match argument {
            "" => console::print(&terminal::view_statement(&self.staged()?.scene()?.view, false)),
            "auto" | "reset" => self.forget_view(),
            _ if argument.contains('=') => _ = self.run(&Script::named(":view", &format!("view {argument}")))?,
            _ => {
                let mut trial = self.interpreter.clone();
                trial.environment.view = ViewSettings::default();
                trial.set_window(":view", argument)?;
                let window: Vec<_> = trial.environment.view.window.into_iter().flatten().collect();
                self.run(&Script::named(":view", &format!("view {}", terminal::exact_ranges(&window))))?;
            }
        }
        if argument.is_empty() { Ok(()) } else { self.draw() }
    }

    pub fn forget_view(&mut self) {
        (self.interpreter.environment.view, self.zoom) = (ViewSettings::default(), None);
        self.transcript.remove(Kind::View);
    }

    /// `:zoom`
    pub fn zoom(&mut self, argument: &str) -> Result<(), Error> {
        let (factor, point) = match argument.strip_prefix("at ") {
            Some(point) => ("", Some(point)),
            None => argument.split_once(" at ").map_or((argument, None), |(factor, point)| (factor, Some(point))),
        };
        let factor = match factor.trim() {
            "" | "in" => "2",
            "out" => "1/2",
            factor => factor,
        };
        let before = match self.zoom.clone() {
            Some(zoom) => zoom,
            None => {
                let zoom = Zoom::onto(self.staged()?.scene()?.view.ranges());
                let written = self.interpreter.environment.view.centre.clone();
                Zoom {
                    centre: written.filter(|centre| centre.len() == zoom.centre.len()).unwrap_or(zoom.centre),
                    ..zoom
                }
            }
        };
        let zoomed = |lowerer: &mut Lowerer| before.magnified(lowerer, factor, point);
        let zoom = self.interpreter.attempt(None, |lowerer| zoomed(lowerer).map_err(|error| error.help(ZOOM_HELP)))?;
        self.zoom = Some(zoom);
        self.draw()
    }

    /// `:render`
    pub fn render(&mut self, path: &Path, size: Option<&str>) -> Result<(), Error> {
        let mut staged = self.staged()?;
        staged.retell(&Script::named("session.frac", &self.replay(Path::new(""), self.sketch.is_some())))?;
        let (output, size) = (Some(path.to_owned()), size.map(str::to_owned));
        let options = RenderOptions { output, size, ..RenderOptions::default() };
        let rendered =
            staged.render(&RenderOptions { progress: meter::progress(&staged.cancel), ..options.clone() })?;
        staged.warnings.extend(outcome::cautions(&rendered));
        report::warnings(&mut staged);
        console::say(&outcome::summary(&options, &rendered));
        Ok(())
    }

    fn statement_of(&self, zoom: &Zoom) -> String {
        let view = View {
            z: zoom.window.get(2).cloned(),
            free_axis: self.interpreter.environment.view.free_axis,
            ..View::new(zoom.window[0].clone(), zoom.window[1].clone())
        };
        terminal::view_statement(&view, true)
    }

    /// The script, for a file in `folder`, that does again what was done here.
    pub fn replay(&self, folder: &Path, shows_sketch: bool) -> String {
        let zoom = self.zoom.as_ref().filter(|_| shows_sketch == self.sketch.is_some());
        let (view, files) = (zoom.map(|zoom| self.statement_of(zoom)), &self.interpreter.environment.files.paths);
        self.transcript.script(&Replay { shows_sketch, view, folder, files })
    }
}

impl Zoom {
    fn onto(window: Vec<[Rational; 2]>) -> Self {
        let half = Rational::ratio(1, 2);
        Self {
            centre: window.iter().map(|[low, high]| Node::from((low + high) * &half)).collect(),
            radii: window.iter().map(|[low, high]| (high - low) * &half).collect(),
            window,
        }
    }

    fn magnified(&self, lowerer: &mut Lowerer, factor: &str, point: Option<&str>) -> lower::Result<Self> {
        let factor = operand(lowerer, ":zoom", factor)?;
        let (span, factor) = (factor.span, lowerer.exact(&factor)?);
        if !factor.is_positive() {
            return Err(Diagnostic::error("a zoom's factor must be above 0").at(span));
        }
        let radii: Vec<Rational> = self.radii.iter().map(|radius| radius / &factor).collect();
        let (centre, span) = match point {
            None => (self.centre.clone(), span),
            Some(point) => {
                let point = operand(lowerer, ":zoom", &format!("({point})"))?;
                let centre = Some(point.point()?).filter(|centre| centre.len() == radii.len());
                (
                    centre.ok_or_else(|| point.mismatch(&format!("a point with {} coordinates", radii.len())))?,
                    point.span,
                )
            }
        };
        let edges =
            |(centre, radius): (&Node, &Rational)| lowerer.range_around(centre, &(radius * Rational::from(2)), span);
        let window = centre.iter().zip(&radii).map(edges).collect::<lower::Result<_>>()?;
        Ok(Self { centre, radii, window })
    }
}
