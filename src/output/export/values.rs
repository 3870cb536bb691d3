//! The enclosures of a colouring field at the pixels' centres, in NumPy's format.

use std::io::Write;
use std::path::Path;

use rayon::prelude::*;

use super::AtomicFile;
use super::format::extension;
use crate::engine::cover::{CENTRE, Grid, Sampled, Samples, TILE};
use crate::math::num::Interval;
use crate::output::render::{Error, Options, Paint, Report, Scene, timed};

/// The strips that are sampled together.
const STRIPS: u32 = 4;

/// Narrower than this, a value is not worth big numbers, and counts as proved.
fn is_certain(values: Interval) -> bool {
    values.width() <= (values.mag() / 256.0 + 1e-9).min(1.0 / 16.0)
}

/// Writes the file, which is then ready to commit, and adds its work to `report`.
pub(super) fn write(
    scene: &Scene,
    grid: &Grid,
    options: &Options,
    path: &Path,
    report: &mut Report,
) -> Result<AtomicFile, Error> {
    if extension(path) != "npy" {
        return Err(Error::invalid(
            format!("values are written in NumPy's format, which {} does not name", path.display()),
            "end the name with .npy",
        ));
    }
    let mut file = AtomicFile::create(path)?;
    file.write_all(&header(grid)).map_err(Error::writing(path))?;
    sample(scene, grid, options, report, |ends| {
        let bytes: Vec<[u8; 8]> = ends.as_flattened().iter().map(|end| end.to_le_bytes()).collect();
        file.write_all(bytes.as_flattened()).map_err(Error::writing(path))
    })?;
    Ok(file)
}

/// Hands `sink` the two ends for each pixel, a strip at a time from the top.
pub(crate) fn sample(
    scene: &Scene,
    grid: &Grid,
    options: &Options,
    report: &mut Report,
    mut sink: impl FnMut(&[[f64; 2]]) -> Result<(), Error>,
) -> Result<(), Error> {
    if scene.view.z.is_some() {
        return Err(Error::invalid(
            "values belong to a flat picture, but this one is 3D",
            "show a slice, such as `show solid(x, y, 1/2)`",
        ));
    }
    let Some([field]) =
        scene.layers.iter().map(|layer| &layer.color).map(Paint::fields).rfind(|fields| !fields.is_empty())
    else {
        return Err(Error::invalid(
            "values need a last layer that is coloured by one field",
            "give it one, as in `show shape with color = x * y`",
        ));
    };
    let mut samples = timed(&mut report.seconds.compile, || Samples::new(field, grid, &options.cancel))?;
    samples.estimates = false;
    for first in (0..grid.height).step_by((STRIPS * TILE) as usize) {
        options.checkpoint(f64::from(first) / f64::from(grid.height))?;
        let strip = |top: u32| samples.rows(top..grid.height.min(top + TILE), CENTRE, |_| true, &is_certain);
        let tops = (first..grid.height.min(first + STRIPS * TILE)).into_par_iter().step_by(TILE as usize);
        let strips: Vec<Vec<Sampled>> = timed(&mut report.seconds.render, || tops.map(strip).collect());
        for strip in strips {
            let proved = strip.iter().filter(|sample| sample.is_proved).count() as u64;
            report.doubts.sampled += proved;
            report.doubts.estimated += strip.len() as u64 - proved;
            let ends = |Sampled { enclosure, .. }: &Sampled| {
                if enclosure.is_empty() { [f64::NAN; 2] } else { [enclosure.lo(), enclosure.hi()] }
            };
            timed(&mut report.seconds.write, || sink(&strip.iter().map(ends).collect::<Vec<_>>()))?;
        }
    }
    report.complete &= !options.cancel.should_stop();
    Ok(())
}

/// Version 1.0 of the format: a mark, the length of a description, and that, padded to a multiple of 64 bytes.
fn header(grid: &Grid) -> Vec<u8> {
    let description =
        format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}, 2), }}", grid.height, grid.width);
    [b"\x93NUMPY\x01\x00\x76\x00".as_slice(), format!("{description:<117}\n").as_bytes()].concat()
}
