//! Layers that are sampled by a classical method or made of points, and so as a rule prove nothing.

use std::ops::Range;

use super::error::Error;
use super::turn::Turn;
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, Grid};
pub(crate) use crate::families::sample::{PixelGrid, Sample};
use crate::graph::dag::Node;
use crate::math::num::Rational;

/// Gives the samples of whole rows, top row first. It is called band by band, and may use the current rayon pool.
pub(crate) type SampleRows<'a> = Box<dyn Fn(Range<u32>) -> Vec<Sample> + Send + Sync + 'a>;

/// A method that draws a set by sampling it.
pub(crate) trait Sampler: Send + Sync {
    /// The method's name in scripts.
    fn name(&self) -> &str;

    /// Whether the `outline` style gives an outline.
    fn has_outline(&self) -> bool {
        false
    }

    /// Whether any sample takes its colour from the layer's palette, in the `outline` style or in `fill`.
    fn has_shades(&self, _is_outline: bool) -> bool {
        false
    }

    /// Fails if the method cannot draw this view.
    fn check(&self, _grid: PixelGrid) -> Result<(), Error> {
        Ok(())
    }

    /// The picture with its classes, if the method can prove them in this view. It then takes the place of `prepare`.
    fn prove<'a>(&'a self, _chart: &Chart, _grid: PixelGrid, _cancel: &'a Cancel) -> Option<Proved<'a>> {
        None
    }

    /// Does the work that concerns the whole picture, such as following an orbit.
    ///
    /// Once `cancel` says to stop, this and the rows should return soon, with what they have.
    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a>;

    /// The same for the `outline` style, if the method has a use for that.
    fn prepare_outline<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        self.prepare(grid, cancel)
    }
}

/// A picture whose points are proved to within a pixel.
pub(crate) struct Proved<'a> {
    /// Of all pixels.
    pub classes: Vec<Class>,
    pub rows: SampleRows<'a>,
}

/// Where exactly the plane lies in a picture.
pub(crate) struct Chart<'a> {
    pub(super) grid: &'a Grid,
    pub(super) turn: Option<&'a Turn>,
}

impl Chart<'_> {
    /// How many pixels a point lies to the right of the picture's corner, and below it.
    pub fn place(&self, point: [Node; 2]) -> [Node; 2] {
        let [x, y] = self.turn.map_or(point.clone(), |turn| turn.undo(point));
        let [width, height] = self.pixel().map(Node::from);
        [(x - Node::from(self.grid.x[0].clone())) / width, (Node::from(self.grid.y[1].clone()) - y) / height]
    }

    /// The x of all that lies so many pixels to the right, unless the view is turned.
    pub fn x_at(&self, column: &Rational) -> Option<Rational> {
        self.turn.is_none().then(|| &self.grid.x[0] + &self.pixel()[0] * column)
    }

    pub(super) fn in_floats(&self) -> PixelGrid {
        let (Self { grid, turn }, corner) = (self, [&self.grid.x[0], &self.grid.y[1]]);
        PixelGrid {
            width: grid.width as usize,
            height: grid.height as usize,
            corner: turn.map_or_else(|| corner.map(Rational::to_f64), |turn| turn.apply(corner).map(|at| at.to_f64())),
            pixel: self.pixel().map(|side| side.to_f64()),
            direction: turn.map_or([1.0, 0.0], |turn| [turn.cos.to_f64(), turn.sin.to_f64()]),
        }
    }

    fn pixel(&self) -> [Rational; 2] {
        let sides = [(&self.grid.x, self.grid.width), (&self.grid.y, self.grid.height)];
        sides.map(|([low, high], count)| (high - low) / Rational::from(i64::from(count)))
    }
}
