//! Layers that are sampled by a classical method, and so prove nothing.

use std::ops::Range;

use crate::base::budget::Cancel;
use crate::engine::cover::Grid;
pub(crate) use crate::families::sample::Sample;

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

    /// Does the work that concerns the whole picture, such as following an orbit.
    ///
    /// Once `cancel` says to stop, this and the rows should return soon, with what they have.
    fn prepare<'a>(&'a self, grid: &'a Grid, cancel: &'a Cancel) -> SampleRows<'a>;

    /// The same for the `outline` style, if the method has a use for that.
    fn prepare_outline<'a>(&'a self, grid: &'a Grid, cancel: &'a Cancel) -> SampleRows<'a> {
        self.prepare(grid, cancel)
    }
}
