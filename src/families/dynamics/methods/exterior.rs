//! The methods that draw the outside of the filled set from the orbit of each pixel's centre: LSM, CPM and DEM.

use std::ops::Range;

use super::escape::{Detail, Escape, Exit};
use super::{Drawing, Mark, Method, Raster};

/// The estimate lies between the distance and about four times that, so this many pixels catch what crosses a pixel.
const NEAR_PIXELS: f64 = 1.0;
/// The escape time, in halvings of the potential, at which the shade is halfway through the palette.
const MIDDLE_TIME: f64 = 12.0;
/// The distance, in doublings of a pixel, over which the shade goes through the palette.
const SHADED_DOUBLINGS: f64 = 9.0;

pub(super) fn draw(
    drawing: &Drawing,
    escape: &Escape<'_>,
    raster: Raster,
    rows: Range<usize>,
    is_outline: bool,
) -> Vec<Mark> {
    let centres = |rows| (rows, raster.width, 0.5);
    let (log_capacity, log2_degree) = (escape.log_capacity(), pxfm::f_log2(escape.degree()));
    // dⁿ times the potential.
    let height = |exit: Exit| 0.5 * pxfm::f_log(exit.norm) + log_capacity;
    let level = |exit: Exit| if escape.stays(exit) { Mark::Ink } else { Mark::Level(exit.steps) };
    match drawing.method {
        Method::LevelSets if is_outline => {
            let levels = |rows| escape.run_rows(raster, centres(rows), Detail::Time, level);
            by_neighbours(
                raster,
                rows,
                levels,
                |here, [_, right, _, below]| {
                    if here != right || here != below { Mark::Ink } else { Mark::Empty }
                },
            )
        }
        Method::LevelSets => escape.run_rows(raster, centres(rows), Detail::Time, level),
        Method::ContinuousPotential => escape.run_rows(raster, centres(rows), Detail::Position, |exit| {
            if escape.stays(exit) {
                return Mark::Ink;
            }
            let time = (f64::from(exit.steps) * log2_degree - pxfm::f_log2(height(exit))).max(0.0);
            Mark::Shade((time / (time + MIDDLE_TIME)) as f32)
        }),
        _ => {
            let estimate = |exit: Exit| {
                if escape.stays(exit) {
                    return Distance::Within;
                }
                // A derivative that overflowed makes this 0 or NaN, and both mean that the point is very near.
                let pixels = 2.0 * (exit.norm / exit.slope_norm).sqrt() * height(exit) / raster.pixel_size();
                if pixels >= NEAR_PIXELS { Distance::Pixels(pixels as f32) } else { Distance::Near }
            };
            let distances = |rows| escape.run_rows(raster, centres(rows), Detail::Derivative, estimate);
            by_neighbours(raster, rows, distances, |here, neighbours| match here {
                Distance::Within if (is_outline || !drawing.is_filled()) && neighbours == [Distance::Within; 4] => {
                    Mark::Empty
                }
                Distance::Within | Distance::Near => Mark::Ink,
                Distance::Pixels(pixels) if drawing.has_shades => {
                    Mark::Shade((1.0 - pxfm::f_log2(pixels.into()) / SHADED_DOUBLINGS).clamp(0.0, 1.0) as f32)
                }
                Distance::Pixels(_) => Mark::Empty,
            })
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Distance {
    Within,
    Near,
    Pixels(f32),
}

/// That of a pixel that was never reached.
impl Default for Distance {
    fn default() -> Self {
        Self::Pixels(f32::INFINITY)
    }
}

/// Marks each pixel by its value and those to its left, to its right, above it and below it.
fn by_neighbours<T: Copy>(
    raster: Raster,
    rows: Range<usize>,
    values: impl Fn(Range<usize>) -> Vec<T>,
    mark: impl Fn(T, [T; 4]) -> Mark,
) -> Vec<Mark> {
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
