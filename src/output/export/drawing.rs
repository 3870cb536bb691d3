//! Outlines on a page of a real size, as the vector formats take them.

use super::contour::Point;
use super::strokes::Trail;
use crate::math::num::Rational;
use crate::output::render::{Axes, Color, Error, Layout, Picture, Scene};

/// The sizes, in millimetres, that other programs can be expected to handle.
const SIZES: std::ops::RangeInclusive<f64> = 1e-6..=1e9;

/// The width of a figure in millimetres, unless one is given: that of the text on a page.
const FIGURE_WIDTH: f64 = 160.0;
/// The height of a digit in common sans-serif fonts, as a part of the font size.
pub(super) const DIGIT_HEIGHT: f32 = 0.72;

/// Outlines in pixels, and how they map to millimetres.
pub(super) struct Drawing<'a> {
    pub scene: &'a Scene,
    pub layout: &'a Layout,
    pub axes: Option<Axes>,
    pub parts: Vec<Part>,
    /// The top left and bottom right of the page, in pixels.
    pub page: [Point; 2],
    /// A pixel's width and height, in millimetres.
    pub pixel: [f64; 2],
    /// Where the top left of the image is, in millimetres from the origin with y upward.
    pub corner: [f64; 2],
}

/// A layer of a drawing.
pub(super) struct Part {
    pub name: String,
    pub color: Color,
    pub opacity: f64,
    /// None if the layer has no outlines to give, and is only an image.
    pub outlines: Option<Vec<Vec<Point>>>,
    /// Whether the outlines are drawn, and not filled.
    pub is_outlined: bool,
    pub strokes: Vec<Trail>,
    /// Of its lines, in pixels.
    pub width: f64,
    /// The layer's colours, where one does not do.
    pub image: Option<Picture>,
}

impl<'a> Drawing<'a> {
    /// A figure is sized by its width and keeps the picture's proportions. Any other drawing keeps the shape's.
    pub fn new(
        scene: &'a Scene,
        layout: &'a Layout,
        axes: Option<Axes>,
        parts: Vec<Part>,
        is_figure: bool,
        millimetres: Option<f64>,
    ) -> Result<Self, Error> {
        let grid = &layout.grid;
        let mut page = [[0.0; 2], [grid.width, grid.height].map(f64::from)];
        let points = parts.iter().flat_map(|part| part.outlines.iter().flatten().chain(&part.strokes).flatten());
        let [low, high] = points.fold([page[1], page[0]], |[low, high], point| {
            [[0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k]))]
        });
        // Someone who asks for a size means the shape's, and not that of a margin which frac chose.
        if millimetres.is_some()
            && scene.view.fitted
            && !is_figure
            && parts.iter().all(|part| part.outlines.is_some())
            && (0..2).any(|k| low[k] < high[k])
        {
            // A level stroke has no height but its own.
            let width = parts.iter().filter(|part| !part.strokes.is_empty()).map(|part| part.width).fold(0.0, f64::max);
            let spare = [0, 1].map(|k| (width - (high[k] - low[k])).max(0.0) / 2.0);
            page = [[0, 1].map(|k| low[k] - spare[k]), [0, 1].map(|k| high[k] + spare[k])];
        }
        let step = |[low, high]: &[Rational; 2], pixels: u32| (high - low) / Rational::from(i64::from(pixels));
        let (across, up) = (step(&grid.x, grid.width), step(&grid.y, grid.height));
        // Lengths are in pixel widths until here, so that a deep zoom neither underflows nor loses digits.
        let shape = [1.0, if is_figure { 1.0 } else { (&up / &across).to_f64() }];
        let longest = (0..2).map(|k| (page[1][k] - page[0][k]) * shape[k]).fold(0.0, f64::max);
        let scale = match millimetres {
            _ if is_figure => millimetres.unwrap_or(FIGURE_WIDTH) / page[1][0],
            Some(millimetres) => millimetres / longest,
            None => across.to_f64(),
        };
        if !SIZES.contains(&(scale * longest)) {
            let message = format!("the drawing would be {:.3e} mm long", scale * longest);
            return Err(Error::invalid(message, "give its longest side in millimetres, as in --mm 100"));
        }
        let corner = [&grid.x[0], &grid.y[1]].map(|edge| (edge / &across).to_f64());
        let is_far = corner.iter().any(|pixels| pixels.abs() > 1e6 * longest);
        let corner = if is_far { [0.0, f64::from(grid.height) * shape[1]] } else { corner };
        Ok(Self {
            scene,
            layout,
            axes,
            parts,
            page,
            pixel: shape.map(|side| side * scale),
            corner: corner.map(|at| at * scale),
        })
    }

    /// A length in millimetres as text, good to a thousandth of a pixel.
    pub fn number(&self, millimetres: f64) -> String {
        let places = (3.0 - self.pixel[0].min(self.pixel[1]).log10()).ceil().clamp(1.0, 30.0) as usize;
        let text = format!("{millimetres:.places$}");
        match text.trim_end_matches('0').trim_end_matches('.') {
            "-0" => "0".to_owned(),
            short => short.to_owned(),
        }
    }
}
