//! The methods that draw the outside of the filled set from the orbit of each pixel's centre: LSM, CPM and DEM.

use std::ops::Range;

use super::depth::Depth;
use super::escape::{Escape, Exit, OrbitDetail};
use super::{Method, MethodDrawing, PixelGrid, Sample};

/// The estimate lies between the distance and about four times that, so this many pixels catch what crosses a pixel.
const NEAR_PIXELS: f64 = 1.0;
/// The distance, in doublings of a pixel, over which the shade goes through the palette.
const SHADED_DOUBLINGS: f64 = 9.0;

pub(super) fn draw(
    drawing: &MethodDrawing,
    escape: &Escape<'_>,
    depth: Depth,
    raster: PixelGrid,
    rows: Range<usize>,
    is_outline: bool,
) -> Vec<Sample> {
    let centres = |rows| (rows, raster.width, 0.5);
    let level = |exit: Exit| if escape.stays(exit) { Sample::FULL } else { Sample::Level(exit.steps) };
    match drawing.method {
        Method::LevelSets if is_outline => {
            let levels = |rows| escape.run_rows(raster, centres(rows), OrbitDetail::Time, level);
            let border = |here, [_, right, _, below]: [Sample; 4]| {
                if [right, below] == [here; 2] { Sample::Empty } else { Sample::FULL }
            };
            by_neighbours(raster, rows, levels, border)
        }
        Method::LevelSets => escape.run_rows(raster, centres(rows), OrbitDetail::Time, level),
        Method::ContinuousPotential => escape.run_rows(raster, centres(rows), OrbitDetail::Position, |exit| {
            if escape.stays(exit) {
                return Sample::FULL;
            }
            Sample::Shade(depth.shade(smooth_time(escape, exit)))
        }),
        _ => {
            let estimate = |exit: Exit| {
                if escape.stays(exit) {
                    return Nearness::Within;
                }
                // A derivative that overflowed makes this 0 or NaN, and both mean that the point is very near.
                let pixels = 2.0 * (exit.norm / exit.slope_norm).sqrt() * height(escape, exit) / raster.pixel_size();
                if pixels >= NEAR_PIXELS { Nearness::Pixels(pixels as f32) } else { Nearness::Near }
            };
            let distances = |rows| escape.run_rows(raster, centres(rows), OrbitDetail::Derivative, estimate);
            by_neighbours(raster, rows, distances, |here, neighbours| match here {
                Nearness::Within if (is_outline || !drawing.is_filled()) && neighbours == [Nearness::Within; 4] => {
                    Sample::Empty
                }
                Nearness::Within | Nearness::Near => Sample::FULL,
                Nearness::Pixels(pixels) if drawing.has_shades => {
                    Sample::Shade((1.0 - pxfm::f_log2(pixels.into()) / SHADED_DOUBLINGS).clamp(0.0, 1.0) as f32)
                }
                Nearness::Pixels(_) => Sample::Empty,
            })
        }
    }
}

/// dⁿ times the potential.
fn height(escape: &Escape<'_>, exit: Exit) -> f64 {
    0.5 * pxfm::f_log(exit.norm) + escape.log_capacity
}

/// The escape time, in halvings of the potential.
pub(super) fn smooth_time(escape: &Escape<'_>, exit: Exit) -> f64 {
    f64::from(exit.steps) * escape.log2_degree - pxfm::f_log2(height(escape, exit))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Nearness {
    Within,
    Near,
    Pixels(f32),
}

/// That of a pixel that was never reached.
impl Default for Nearness {
    fn default() -> Self {
        Self::Pixels(f32::INFINITY)
    }
}

/// Marks each pixel by its value and those to its left, to its right, above it and below it.
fn by_neighbours<T: Copy>(
    raster: PixelGrid,
    rows: Range<usize>,
    values: impl Fn(Range<usize>) -> Vec<T>,
    mark: impl Fn(T, [T; 4]) -> Sample,
) -> Vec<Sample> {
    let known = rows.start.saturating_sub(1)..(rows.end + 1).min(raster.height);
    let values = values(known.clone());
    let line =
        |row: usize| &values[(row.clamp(known.start, known.end - 1) - known.start) * raster.width..][..raster.width];
    let mut marks = Vec::with_capacity(rows.len() * raster.width);
    for row in rows {
        let (above, here, below) = (line(row.saturating_sub(1)), line(row), line(row + 1));
        marks.extend((0..raster.width).map(|column| {
            let (left, right) = (column.saturating_sub(1), (column + 1).min(raster.width - 1));
            mark(here[column], [here[left], here[right], above[column], below[column]])
        }));
    }
    marks
}
