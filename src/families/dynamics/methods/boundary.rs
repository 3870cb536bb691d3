//! The boundary scanning methods. A pixel is on the boundary if some of its corners escape and some do not.

use std::ops::Range;

use super::escape::{Escape, OrbitDetail};
use super::raster::Bitmap;
use super::{PixelGrid, Sample, inverse};
use crate::base::budget::Cancel;
use crate::families::dynamics::julia::JuliaSystem;

/// The levels of preimages of a repelling point whose pixels start the walk.
const SEED_DEPTH: u32 = 6;

/// BSM: labels every corner.
pub(super) fn scan(escape: &Escape<'_>, raster: PixelGrid, rows: Range<usize>, is_filled: bool) -> Vec<Sample> {
    let width = raster.width + 1;
    let labels =
        escape.run_rows(raster, (rows.start..rows.end + 1, width, 0.0), OrbitDetail::Time, |exit| escape.stays(exit));
    let lines = labels.chunks(width).zip(labels.chunks(width).skip(1));
    let pixels = lines.flat_map(|(top, bottom)| top.windows(2).zip(bottom.windows(2)));
    let mark = |(top, bottom): (&[bool], &[bool])| match top.iter().chain(bottom).filter(|stays| **stays).count() {
        1..4 => Sample::FULL,
        4 if is_filled => Sample::FULL,
        _ => Sample::Empty,
    };
    pixels.map(mark).collect()
}

/// MBSM: labels only the corners of the eight neighbours of boundary pixels. The whole front advances at once, to fill
/// the lanes. It starts near known points of the set, and along the edge of the picture, where the set may come in.
pub(super) fn trace(system: &JuliaSystem, escape: &Escape<'_>, raster: PixelGrid, cancel: &Cancel) -> Bitmap {
    let PixelGrid { width, height, .. } = raster;
    let (ink, queued) = (Bitmap::new(width, height), Bitmap::new(width, height));
    let (labelled, stays) = (Bitmap::new(width + 1, height + 1), Bitmap::new(width + 1, height + 1));
    let corners =
        |[column, row]: [usize; 2]| [[column, row], [column + 1, row], [column, row + 1], [column + 1, row + 1]];
    let neighbours = |[column, row]: [usize; 2]| {
        let near = |index: usize, count: usize| index.saturating_sub(1)..(index + 2).min(count);
        near(row, height).flat_map(move |row| near(column, width).map(move |column| [column, row]))
    };
    let seeds = inverse::first_preimages(system, SEED_DEPTH).into_iter().filter_map(|point| raster.pixel_at(point));
    let across = [0, height / 2, height - 1].into_iter().flat_map(|row| (0..width).map(move |column| [column, row]));
    let down = [0, width - 1].into_iter().flat_map(|column| (0..height).map(move |row| [column, row]));
    let mut front: Vec<_> =
        seeds.flat_map(neighbours).chain(across).chain(down).filter(|&pixel| queued.insert(pixel)).collect();
    while !front.is_empty() {
        let new: Vec<_> = front.iter().copied().flat_map(corners).filter(|&corner| labelled.insert(corner)).collect();
        let points: Vec<_> = new.iter().map(|&[column, row]| raster.point(column as f64, row as f64)).collect();
        let labels = escape.run(&points, OrbitDetail::Time, |exit| escape.stays(exit));
        if cancel.should_stop() {
            break;
        }
        for (&corner, _) in new.iter().zip(labels).filter(|(_, label)| *label) {
            stays.insert(corner);
        }
        front.retain(|&pixel| {
            (1..4).contains(&corners(pixel).iter().filter(|&&corner| stays.get(corner)).count()) && ink.insert(pixel)
        });
        front = front.into_iter().flat_map(neighbours).filter(|&pixel| queued.insert(pixel)).collect();
    }
    ink
}
