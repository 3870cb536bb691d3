//! What a zoom asks of the classical methods: more steps, a palette that starts at its own escape times, and floats
//! that can still tell its pixels apart.

use super::escape::{Escape, OrbitDetail};
use super::{MethodDrawing, PixelGrid, Subject, exterior};
use crate::base::budget::Cancel;
use crate::families::dynamics::complex::Complex;

/// The steps in a view of a whole set.
const FEWEST_STEPS: u32 = 1_000;
/// A view is a zoom once it is this many halvings narrower than a whole set. Its steps rise with the square of that.
const SHALLOW_HALVINGS: f64 = 5.0;
/// The points along each side of the survey of a zoom.
const SURVEY_SIDE: usize = 32;
/// The escape time, in halvings of the potential, at which the shade of a whole set is halfway through the palette.
const MIDDLE_TIME: f64 = 12.0;
/// A pixel must span this many steps between floats.
const FLOATS_IN_PIXEL: f64 = 4.0;

/// How the forward methods treat one view.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    pub steps: u32,
    /// The escape time at the start of the palette, and how much longer that at its middle is.
    first_time: f64,
    middle_time: f64,
}

impl Depth {
    pub fn survey(drawing: &MethodDrawing, raster: PixelGrid, cancel: &Cancel) -> Self {
        let shallow =
            Self { steps: drawing.iterations.unwrap_or(FEWEST_STEPS), first_time: 0.0, middle_time: MIDDLE_TIME };
        let depth = pxfm::f_log2(4.0 / (raster.pixel_size() * raster.width as f64)) / SHALLOW_HALVINGS;
        if depth <= 1.0 || !drawing.method.is_forward() {
            return shallow;
        }
        let most = drawing.iterations.unwrap_or((f64::from(FEWEST_STEPS) * (depth * depth).min(144.0)) as u32);
        let escape = Escape::new(&drawing.subject, most, cancel);
        let along = |index: usize, pixels: usize| (index as f64 + 0.5) * pixels as f64 / SURVEY_SIDE as f64;
        let point =
            |at: usize| raster.point(along(at % SURVEY_SIDE, raster.width), along(at / SURVEY_SIDE, raster.height));
        let points: Vec<_> = (0..SURVEY_SIDE * SURVEY_SIDE).map(point).collect();
        let mut exits = escape.run(&points, OrbitDetail::Position, |exit| exit);
        exits.retain(|&exit| !escape.stays(exit));
        exits.sort_by_key(|exit| exit.steps);
        let Some(slowest) = exits.last() else { return Self { steps: most, ..shallow } };
        let time = |rank: usize| exterior::smooth_time(&escape, exits[rank]);
        let first_time = (time(0) - MIDDLE_TIME).max(0.0);
        Self {
            steps: drawing.iterations.unwrap_or((4 * slowest.steps).clamp(FEWEST_STEPS, most)),
            first_time,
            middle_time: (time(exits.len() / 2) - first_time).max(MIDDLE_TIME),
        }
    }

    /// The place of an escape time in the palette.
    pub fn shade(&self, time: f64) -> f32 {
        let time = (time - self.first_time).max(0.0);
        (time / (time + self.middle_time)) as f32
    }
}

impl MethodDrawing {
    /// Whether floats keep the pixels of a view apart, and their images after a step. Near a critical point the images
    /// are far closer than the pixels.
    pub fn resolves(&self, raster: PixelGrid) -> bool {
        let (width, height) = (raster.width as f64, raster.height as f64);
        let corners = [[0.0, 0.0], [width, 0.0], [0.0, height], [width, height]].map(|[u, v]| raster.point(u, v));
        let is_apart = |step: f64, point: Complex| step >= FLOATS_IN_PIXEL * f64::EPSILON * point.modulus();
        let pixel = raster.pixel[0].min(raster.pixel[1]);
        let keeps_images_apart = |&corner: &Complex| match &self.subject {
            Subject::Julia(julia) if self.method.is_forward() => {
                let (point, scale) = julia.system.frame.value_and_slope(corner);
                let (image, slope) = julia.system.map.value_and_slope(point);
                // An image that overflows has escaped.
                !image.modulus().is_finite() || is_apart(pixel * scale.modulus() * slope.modulus(), image)
            }
            _ => true,
        };
        pixel.is_normal()
            && corners.iter().all(|&corner| is_apart(pixel, corner))
            && corners.iter().any(keeps_images_apart)
    }
}
