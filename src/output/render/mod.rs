//! From proved cells to pictures.
//!
//! A [`Scene`] and [`Options`] give a `layout`: the pixel grid and the `axes`. `sheet` has each layer classified band
//! by band, and `paint` lays the layers over each other, a strip of rows on each thread. `ink` decides how much of a
//! pixel a shape covers, widening thin sets with `stroke`. Finished rows go to a sink, so no whole picture is ever held
//! unless the sink keeps it, as [`picture`] does. A view with a range of z goes to `space` in place of `sheet`.

mod axes;
mod captions;
mod cells;
mod color;
mod density;
mod draw;
mod error;
mod field;
mod ink;
mod layout;
mod mixing;
mod nearness;
mod options;
mod paint;
mod palette;
mod report;
mod rows;
mod sampler;
mod scale;
mod scene;
mod sheet;
mod space;
mod stage;
mod stroke;
#[cfg(test)]
pub(crate) mod tests;
mod ticks;
mod turn;
mod typical;

pub(crate) use crate::engine::cover::Doubts;
pub(crate) use axes::{Anchor, Axes, Label};
pub(crate) use captions::Captions;
pub(crate) use color::Color;
pub(crate) use density::{Density, Landings, Shading};
pub(crate) use draw::{Picture, Silhouette, draw, finished_axes, picture, picture_in, silhouettes};
pub(crate) use error::Error;
pub(crate) use layout::Layout;
pub(crate) use mixing::ColorSpace;
pub(crate) use options::{Options, Progress, Size};
pub(crate) use palette::Palette;
pub use report::Pixels;
pub(crate) use report::{Reached, Report, Seconds, timed};
pub(crate) use rows::Rows;
pub(crate) use sampler::{Chart, PixelGrid, Proved, Sample, SampleRows, Sampler};
pub(crate) use scale::Spread;
pub(crate) use scene::{Layer, Paint, Scene, Source, Style, View};
pub(crate) use stage::DEFAULT_FROM;
pub(crate) use turn::Turn;
pub(crate) use typical::typical_values;
