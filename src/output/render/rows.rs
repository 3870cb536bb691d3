//! Runs of rows: how they are worked on, and handed over.

use std::ops::Range;

use rayon::prelude::*;

use super::color::Color;
use super::error::Error;
use super::sheet::{Strip, TILE};
use crate::engine::cover::Class;

/// Finished rows of a picture.
pub(crate) struct Rows<'a> {
    /// Empty if only classes were asked for.
    pub colors: &'a [Color],
    /// For the union of the layers.
    pub classes: &'a [Class],
}

/// Takes a picture's rows, from the top.
pub(super) type Sink<'a> = &'a mut (dyn FnMut(Rows) -> Result<(), Error> + Send);

/// Runs `work` in parallel on each strip of the rows `ready`, with that strip's part of `pixels`.
pub(super) fn for_strips<T: Send>(
    ready: &Range<u32>,
    width: u32,
    pixels: &mut [T],
    work: impl Fn(&Strip, &mut [T]) + Sync,
) {
    let strips = pixels.par_chunks_mut((TILE * width) as usize).enumerate();
    strips.for_each(|(index, pixels)| work(&Strip::new(ready, index, width), pixels));
}
