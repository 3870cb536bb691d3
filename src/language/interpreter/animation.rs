//! Animations: the script runs again for each value of a parameter.

use super::recipe::with_only;
use super::scene::is_arbitrary_view;
use super::steady::Steady;
use super::{Error, Interpreter, RenderOptions};
use crate::base::diagnostic::{Diagnostic, abbreviate, did_you_mean, one_of};
use crate::base::limits::FRAMES;
use crate::graph::dag::Node;
use crate::language::lower::{Context, Parameter, Value};
use crate::math::num::Rational;
use crate::output::export::{self, Frame, Reel, Targets};
use crate::output::render::{Options, Report, Scene, View};

/// The frames of an animation, where no number is given.
const DEFAULT_FRAMES: usize = 40;

/// The runs of a script, with one parameter going evenly from one end of its range to the other.
struct Sweep<'a> {
    original: &'a Interpreter,
    options: &'a RenderOptions,
    name: &'a str,
    range: [Rational; 2],
    frames: usize,
    /// The ranges for the axes that the script leaves to frac. They are the same in every frame, so that motion shows.
    framed: Option<Vec<[Rational; 2]>>,
}

impl Interpreter {
    /// Writes the animation in which the parameter `name` sweeps its range. `still` is the script's own picture.
    pub(super) fn animate(
        &mut self,
        name: &str,
        still: &Scene,
        options: &RenderOptions,
        engine: &Options,
        targets: &Targets,
    ) -> Result<Report, Error> {
        let reel = Reel::new(options.frames.unwrap_or(DEFAULT_FRAMES), options.only, options.fps, targets)?;
        reel.paths().try_for_each(|path| self.check_target(&path))?;
        let frame = |scene, index: usize| Frame {
            scene,
            carried: targets.carried.map(|carried| with_only(carried.clone(), [index + 1; 2])),
        };
        if self.environment.is_cut_short {
            // The parameter may not have been reached, and no frame would get further than this run did.
            return export::animate(
                &still.view,
                false,
                &reel,
                |index| Ok(frame(still.clone(), index)),
                engine,
                targets,
            );
        }
        let mut sweep = self.sweep(name, options)?;
        let view = if still.view.fitted { sweep.widest_view(&still.view, engine)? } else { still.view.clone() };
        sweep.framed = view.fitted.then(|| view.ranges());
        let is_moving = view.axes && sweep.is_moving(&view)?;
        let scene = |index| sweep.scene(index);
        let mut steady = Steady::new(&scene, sweep.frames, engine);
        export::animate(&view, is_moving, &reel, |index| Ok(frame(steady.frame(index)?, index)), engine, targets)
    }

    /// Adds the numbers that any frame rests on to those that the picture does.
    pub(super) fn gather_needs(&mut self, name: &str, options: &RenderOptions) -> Result<(), Error> {
        let mut all = self.environment.files.provenance.clone();
        if all.answers.is_empty() || self.environment.is_cut_short {
            return Ok(());
        }
        let sweep = self.sweep(name, options)?;
        for index in (0..sweep.frames.min(FRAMES)).take_while(|_| !sweep.original.cancel.should_stop()) {
            let own = sweep.frame(index)?.environment.files.provenance;
            all.answers.extend(own.answers);
            all.layers.extend(own.layers.into_iter().chain(own.view));
            all.verbatim.extend(own.verbatim);
        }
        self.environment.files.provenance = all;
        Ok(())
    }

    fn sweep<'a>(&'a mut self, name: &'a str, options: &'a RenderOptions) -> Result<Sweep<'a>, Error> {
        let (range, frames) = (self.range_of(name)?, options.frames.unwrap_or(DEFAULT_FRAMES));
        Ok(Sweep { original: self, options, name, range, frames, framed: None })
    }

    fn range_of(&mut self, name: &str) -> Result<[Rational; 2], Error> {
        self.attempt(None, |lowerer| {
            let parameters = &lowerer.environment.parameters;
            let declaration = format!("`param {} = 0 in 0..1`", abbreviate(name));
            let Some(Parameter { range, .. }) = parameters.iter().find(|parameter| *parameter.name == *name) else {
                let names = || parameters.iter().map(|parameter| &*parameter.name);
                let help = did_you_mean(name, names()).unwrap_or_else(|| match parameters.len() {
                    0 => format!("declare it in the script, as in {declaration}"),
                    _ => format!("animate {}", one_of(names().take(12))),
                });
                return Err(Diagnostic::error(format!("the script has no parameter `{}`", abbreviate(name))).help(help));
            };
            let (Some([low, high]), Some(binding)) = (range.clone(), lowerer.environment.globals.get(name)) else {
                let message = format!("the parameter `{}` has no range to sweep", abbreviate(name));
                return Err(Diagnostic::error(message).help(format!("give it one, as in {declaration}")));
            };
            let span = binding.span;
            let mut exact = |end: Node| match end.as_constant() {
                Some(exact) => Ok(exact.clone()),
                None => lowerer
                    .estimate(&Value::Number(end).at(span))
                    .map(|end| Rational::from_f64(end).unwrap_or(Rational::zero())),
            };
            Ok([exact(low)?, exact(high)?])
        })
    }
}

impl Sweep<'_> {
    fn value(&self, index: usize) -> Rational {
        let [low, high] = &self.range;
        low + (high - low) * Rational::ratio(index as i64, (self.frames as i64 - 1).max(1))
    }

    /// An interpreter that has run the script for one frame, without printing.
    fn frame(&self, index: usize) -> Result<Interpreter, Error> {
        let run = || {
            let mut frame = self.original.for_replay();
            frame.set(self.name, &self.value(index).to_string())?;
            for &(file, role) in &self.original.history {
                frame.attempt(None, |lowerer| Ok(lowerer.run(file, role)))?;
            }
            self.options.shape.iter().try_for_each(|shape| frame.show_only(shape))?;
            self.options.view.iter().try_for_each(|view| frame.set_window("--view", view))?;
            Ok(frame)
        };
        run().map_err(|error| self.blame(error, index))
    }

    fn scene(&self, index: usize) -> Result<Scene, Error> {
        let mut frame = self.frame(index)?;
        for (range, framed) in frame.environment.view.window.iter_mut().zip(self.framed.iter().flatten()) {
            range.get_or_insert_with(|| framed.clone());
        }
        let mut scene = frame.scene().map_err(|error| self.blame(error, index))?;
        scene.view.fitted = self.framed.is_some();
        Ok(scene)
    }

    /// Whether the window of the first, the middle or the last frame is not that of `still`.
    fn is_moving(&self, still: &View) -> Result<bool, Error> {
        let differs = |index| Ok::<_, Error>(self.scene(index)?.view.ranges() != still.ranges());
        Ok(differs(0)? || differs(self.frames / 2)? || differs(self.frames - 1)?)
    }

    fn blame(&self, mut error: Error, index: usize) -> Error {
        let place = format!("this is in frame {}, where {} = {}", index + 1, self.name, self.value(index));
        error.diagnostics.iter_mut().for_each(|diagnostic| diagnostic.help.push(abbreviate(&place)));
        error
    }

    /// A view that holds the shapes of every frame. `still` serves if none of them can be framed.
    fn widest_view(&self, still: &View, engine: &Options) -> Result<View, Error> {
        let mut widest: Option<View> = None;
        for index in (0..self.frames).take_while(|_| !engine.cancel.should_stop()) {
            let mut frame = self.frame(index)?;
            let Scene { view, .. } = frame.scene().map_err(|error| self.blame(error, index))?;
            if !frame.warnings.iter().any(is_arbitrary_view) {
                widest = Some(match widest {
                    None => view,
                    Some(widest) => View {
                        x: hull(widest.x, view.x),
                        y: hull(widest.y, view.y),
                        z: widest.z.zip(view.z).map(|(ours, theirs)| hull(ours, theirs)),
                        ..widest
                    },
                });
            }
        }
        Ok(widest.map_or_else(
            || still.clone(),
            |View { x, y, z, .. }| View { x, y, z: z.or(still.z.clone()), ..still.clone() },
        ))
    }
}

fn hull([a, b]: [Rational; 2], [c, d]: [Rational; 2]) -> [Rational; 2] {
    [a.min(c), b.max(d)]
}
