//! What has been shown, as a scene: the layers, in the script's window or in one that frames them.

use super::{Error, Interpreter, Script, operand};
use crate::base::diagnostic::Diagnostic;
use crate::engine::measure::{self, MeasureError};
use crate::graph::dag::Node;
use crate::language::lower::{self, Lowerer, Role, Shown};
use crate::math::num::Rational;
use crate::output::render::{Captions, Color, Layer, Scene, Turn, View};

const ARBITRARY_VIEW: &str = ", so the view is -2..2";

/// The range of an axis along which the shapes could not be framed.
pub(super) fn arbitrary_range() -> [Rational; 2] {
    [-2, 2].map(Rational::from)
}

/// Whether this is the note that the shapes could not be framed.
pub(super) fn is_arbitrary_view(note: &Diagnostic) -> bool {
    note.message.ends_with(ARBITRARY_VIEW)
}

impl Interpreter {
    /// Replaces the layers by `shape`, which may have options after `with`.
    pub(crate) fn show_only(&mut self, shape: &str) -> Result<(), Error> {
        self.attempt(None, |lowerer| {
            let file = lowerer.environment.sources.add(Script::named("--shape", &format!("show {shape}")).source()?);
            lowerer.environment.shown.clear();
            let provenance = &mut lowerer.environment.files.provenance;
            (provenance.layers, provenance.lost_layer) = Default::default();
            lowerer.run(file, Role::Script);
            Ok(())
        })
    }

    /// Replaces the window by one written as `x0..x1,y0..y1`, with a third range in 3D, after `option`.
    pub(crate) fn set_window(&mut self, option: &str, ranges: &str) -> Result<(), Error> {
        self.attempt(None, |lowerer| {
            let help = &format!("write a range for each axis: `{option} 0..1,0..1`");
            let list = operand(lowerer, option, &format!("[{ranges}]")).map_err(|error| error.help(help))?;
            let ranges = list.items()?;
            if !(2..=3).contains(&ranges.len()) {
                return Err(Diagnostic::error("a view needs 2 or 3 ranges").at(list.span).help(help));
            }
            for (axis, range) in ranges.iter().enumerate() {
                let range = lowerer.edges(range)?;
                lowerer.environment.view.set_range(axis, range);
            }
            lowerer.environment.files.provenance.view.append(&mut lowerer.needs);
            Ok(())
        })
    }

    pub(crate) fn scene(&mut self) -> Result<Scene, Error> {
        self.attempt(None, |lowerer| {
            if let Some(span) = lowerer.environment.files.provenance.lost_layer {
                let error = Diagnostic::error("this layer needs numbers that the picture does not carry");
                return Err(error.at(span).help("draw it from the original script"));
            }
            if lowerer.environment.is_cut_short {
                // It stands for the layers that the script did not get to.
                lowerer.environment.shown.push(Shown::certified(Node::undecided()));
            } else if !lowerer.environment.shown.is_empty() {
                lowerer.check_method()?;
            }
            let shapes: Vec<Node> = lowerer.environment.shown.iter().map(|shown| shown.shape.clone()).collect();
            if shapes.is_empty() {
                let help = "add a line such as `show disk(1)`, or name a shape with `--shape`";
                return Err(Diagnostic::error("there is nothing to draw").help(help));
            }
            lowerer.environment.tails.assume_earlier();
            lowerer.note_assumptions(&lowerer.environment.drawn_nodes());
            let (window, fitted) = window(lowerer, &shapes)?;
            let settings = &lowerer.environment.view;
            let mut view = View {
                z: window.get(2).cloned(),
                fitted,
                free_axis: settings.free_axis,
                axes: settings.axes,
                background: settings.background.unwrap_or(Color::WHITE),
                from: settings.from,
                ..View::new(window[0].clone(), window[1].clone())
            };
            if let Some((turn, span)) = &settings.turn {
                if view.z.is_some() {
                    let error = Diagnostic::error("`angle` turns a flat view, but this one is 3D").at(*span);
                    return Err(error.help("move the camera with `from = (1, 1, 1)`"));
                }
                view.turn = Some(Turn { centre: view.centre(), ..turn.clone() });
            }
            let seen = |layer: &Layer| view.turn.as_ref().map_or_else(|| layer.clone(), |turn| turn.layer(layer));
            let mut scene =
                Scene { layers: lowerer.environment.shown.iter().map(|shown| seen(&shown.layer)).collect(), view };
            scene.view.captions = Captions { legends: scene.legends(), ..settings.captions.clone() };
            Ok(scene)
        })
    }
}

/// The range of each axis, and whether frac chose any.
fn window(lowerer: &mut Lowerer, shapes: &[Node]) -> lower::Result<(Vec<[Rational; 2]>, bool)> {
    // The layers that a script did not get to may be the ones that use `z`.
    let is_in_space = lowerer.environment.is_cut_short && lowerer.environment.view.window[2].is_some();
    let dimension = shapes.iter().map(Node::dimension).fold(if is_in_space { 3 } else { 2 }, usize::max);
    let given = &lowerer.environment.view.window[..dimension];
    if let Some(window) = given.iter().cloned().collect() {
        return Ok((window, false));
    }
    let within = |(axis, range): (usize, &Option<[Rational; 2]>)| {
        let ([low, high], at) = (range.clone()?.map(Node::from), Node::coordinate(axis));
        Some(low.at_most(&at).and(&at.at_most(&high)))
    };
    let slabs = given.iter().enumerate().filter_map(within).fold(Node::truth(true), |all, slab| all.and(&slab));
    let (given, visible) = (given.to_vec(), shapes.iter().map(|shape| shape.and(&slabs)).collect::<Vec<_>>());
    let frame = match measure::frame(&visible, dimension, lowerer.cancel) {
        Ok(frame) => frame,
        Err(_) if lowerer.cancel.is_cancelled() => return Err(lowerer.interrupted()),
        Err(error) => {
            let reason = match error {
                _ if lowerer.cancel.is_timed_out() => "not framed within the timeout",
                MeasureError::Empty => "empty",
                _ => "not proved bounded",
            };
            lowerer.warn(
                Diagnostic::note(format!("the shape is {reason}{ARBITRARY_VIEW}"))
                    .help("choose one with `view x = 0..1, y = 0..1`"),
            );
            vec![arbitrary_range(); dimension]
        }
    };
    let frame = if lowerer.environment.view.turn.is_some() { with_room_to_turn(frame) } else { frame };
    let window = given.into_iter().zip(frame).map(|(given, framed)| given.unwrap_or(framed)).collect();
    Ok((window, true))
}

/// A square that holds the rectangle at any angle.
fn with_room_to_turn(mut frame: Vec<[Rational; 2]>) -> Vec<[Rational; 2]> {
    let [width, height] = [0, 1].map(|axis| &frame[axis][1] - &frame[axis][0]);
    // The longer side and half of the shorter are at least the diagonal.
    let side = width.clone().max(height.clone()) + width.clone().min(height.clone()) * Rational::ratio(1, 2);
    for ([low, high], length) in frame.iter_mut().zip([width, height]) {
        let growth = (&side - length) * Rational::ratio(1, 2);
        (*low, *high) = (&*low - &growth, &*high + growth);
    }
    frame
}
