//! From scenes to files.
//!
//! [`write`] picks the [`Format`] by the extension. Rows stream into `png` and `mask`; `vector` traces
//! outlines with `contour`, and finds `strokes`, for a `drawing` in `svg`, `pdf` or `dxf`;
//! `animation` writes frames, `numbered` or into a `film`. [`write_mesh`] writes the
//! three formats of `mesh`. Every file is an [`AtomicFile`].

mod animation;
mod contour;
mod deflate;
mod doubt;
mod drawing;
mod dxf;
mod film;
mod fine;
mod format;
mod gif;
mod mask;
mod mesh;
mod mp4;
mod numbered;
mod pdf;
mod png;
mod strokes;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod values;
mod vector;

use std::path::Path;

pub(crate) use self::animation::{Frame, Reel, animate};
pub(crate) use self::format::Format;
use self::mask::MaskFile;
pub(crate) use self::mesh::write_mesh;
pub(crate) use self::numbered::numbered_path;
use self::png::PngEncoder;
pub(crate) use self::png::{encode_pixels, encode_png};
pub(crate) use self::text::{Carried, RECIPE_CHUNK, SCRIPT_CHUNK, is_own_png, png_text};
pub(crate) use self::values::sample as sample_values;
use crate::base::host::{AtomicFile, Memory};
use crate::output::render::{self, Error, Layout, Options, Report, Rows, Scene, timed};

/// The files to write.
#[derive(Clone, Copy, Default)]
pub(crate) struct Targets<'a> {
    pub picture: Option<&'a Path>,
    pub mask: Option<&'a Path>,
    pub values: Option<&'a Path>,
    /// What a PNG picture carries.
    pub carried: Option<&'a Carried>,
    /// The longest side of a vector drawing.
    pub millimetres: Option<f64>,
    /// Takes the picture's bytes in place of the disk. Its path then only names the format.
    pub memory: Option<&'a Memory>,
}

impl Targets<'_> {
    fn create(&self, path: &Path) -> Result<AtomicFile, Error> {
        Ok(self
            .memory
            .map_or_else(|| AtomicFile::create(path), |memory| Ok(AtomicFile::direct(path, memory.clone())))?)
    }
}

/// Draws `scene` and writes the picture, the mask or both. If that fails, files already at those paths stay whole.
pub(crate) fn write(scene: &Scene, options: &Options, targets: &Targets) -> Result<Report, Error> {
    let format = targets.picture.map(Format::of).transpose()?;
    // A mask or a cutter's file alone needs no margins for labels.
    let view = if format.is_some_and(|format| format != Format::Dxf) { scene.view.clone() } else { scene.view.bare() };
    let scene = &Scene { layers: scene.layers.clone(), view };
    let options = &Options { is_for_mask: targets.mask.is_some(), ..options.clone() };
    let mut planning = 0.0;
    let layout = timed(&mut planning, || options.run(|options| Layout::for_scene(scene, options)))?;
    let mut report = write_in(scene, &layout, options, targets)?;
    report.seconds.compile += planning;
    Ok(report)
}

/// The same, in a given layout.
fn write_in(scene: &Scene, layout: &Layout, options: &Options, targets: &Targets) -> Result<Report, Error> {
    let picture = targets.picture.map(|path| Format::of(path).map(|format| (path, format))).transpose()?;
    let mut mask = targets.mask.map(|path| MaskFile::create(path, &layout.grid)).transpose()?;
    let mut file = targets.picture.map(|path| targets.create(path)).transpose()?;
    let mut sampled = Report::blank(scene, &layout.grid);
    let write_values = |path| options.run(|options| values::write(scene, &layout.grid, options, path, &mut sampled));
    let values = targets.values.map(write_values).transpose()?;
    let mut report = options.run(|options| {
        if picture.is_none() && mask.is_none() {
            return Ok(Report::blank(scene, &layout.grid));
        }
        let to_mask = &mut |rows: Rows| mask.as_mut().map_or(Ok(()), |mask| mask.push(rows.classes));
        let Some(((path, format), file)) = picture.zip(file.as_mut()) else {
            return render::draw(scene, layout, options, false, to_mask);
        };
        match format {
            Format::Png => {
                let (size, opaque) = ([layout.grid.width, layout.grid.height], scene.view.background.is_opaque());
                let mut encoder = PngEncoder::new(file, size, opaque, targets.carried);
                let mut report = render::draw(scene, layout, options, true, &mut |rows| {
                    encoder.push(rows.colors).map_err(Error::writing(path))?;
                    to_mask(rows)
                })?;
                timed(&mut report.seconds.write, || encoder.finish(report.complete)).map_err(Error::writing(path))?;
                Ok(report)
            }
            Format::Gif => {
                let mut picture = render::picture_in(scene, layout, options)?;
                to_mask(Rows { colors: &[], classes: &picture.classes })?;
                let size = [layout.grid.width, layout.grid.height];
                timed(&mut picture.report.seconds.write, || gif::write_still(file, size, picture.rgba))
                    .map_err(Error::writing(path))?;
                Ok(picture.report)
            }
            Format::Svg | Format::Pdf | Format::Dxf => {
                vector::write(scene, layout, options, format, targets.millimetres, file, to_mask)
            }
            Format::Mp4 => Err(Error::invalid(
                format!("{} is a movie, but nothing moves", path.display()),
                "sweep a `param` with `--animate`, or write a .png",
            )),
            Format::Stl | Format::Obj | Format::ThreeMf => {
                Err(Error::invalid(format!("{} is a mesh, not a picture", path.display()), "write a .png"))
            }
        }
    })?;
    report.add(&sampled);
    timed(&mut report.seconds.write, || {
        options.checkpoint(1.0)?;
        AtomicFile::commit_all(file.into_iter().chain(values).chain(mask.map(MaskFile::finish).transpose()?))
            .map_err(Error::from)
    })?;
    Ok(report)
}
