//! Layers that are sampled by a classical method, and so prove nothing.

use std::ops::Range;

use super::error::Error;
use super::turn::Turn;
use crate::base::budget::Cancel;
use crate::engine::cover::Grid;
pub(crate) use crate::families::sample::{PixelGrid, Sample};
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

    /// Does the work that concerns the whole picture, such as following an orbit.
    ///
    /// Once `cancel` says to stop, this and the rows should return soon, with what they have.
    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a>;

    /// The same for the `outline` style, if the method has a use for that.
    fn prepare_outline<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        self.prepare(grid, cancel)
    }
}

/// The pixels of a grid in floats, where a turn of the view puts them.
pub(super) fn pixel_grid(grid: &Grid, turn: Option<&Turn>) -> PixelGrid {
    let pixel = |[low, high]: &[Rational; 2], count: u32| (high - low).to_f64() / f64::from(count);
    let corner = [&grid.x[0], &grid.y[1]];
    PixelGrid {
        width: grid.width as usize,
        height: grid.height as usize,
        corner: turn.map_or_else(|| corner.map(Rational::to_f64), |turn| turn.apply(corner).map(|at| at.to_f64())),
        pixel: [pixel(&grid.x, grid.width), pixel(&grid.y, grid.height)],
        direction: turn.map_or([1.0, 0.0], |turn| [turn.cos.to_f64(), turn.sin.to_f64()]),
    }
}
