//! 3D pictures.
//!
//! `staging` places the view's box in the picture, and `camera` cuts it into voxels. The engine casts `rays` at each
//! layer, and `surface` keeps only the first voxel of each ray, with `thin` sets widened. Then the picture is shaded
//! strip by strip: `shade` takes several rays for each pixel, with normals from the surface or from the shape's
//! `gradient`, and with ambient `occlusion`. `cage` gives the axes.

mod cage;
mod camera;
mod gradient;
mod occlusion;
mod rays;
mod relief;
mod shade;
mod staging;
mod surface;
#[cfg(test)]
mod tests;
mod thin;

use rayon::prelude::*;

use self::camera::Camera;
use self::rays::Rays;
pub(super) use self::relief::Relief;
use self::shade::{Material, Shader};
use self::surface::Surface;
use super::paint::stroke_width;
use super::report::{Pixels, Report, timed};
use super::rows::{Rows, Sink};
use super::sheet::TILE;
use super::stage::Stage;
use super::{Error, Layer, Layout, Options, Scene, Size, Source, Style};
use crate::base::budget::Cancel;
use crate::base::limits::LAYERS_3D;
use crate::engine::cover::{Caster, Class, Cover, Points, Projection};
use crate::graph::dag::Node;

/// The width of thin sets where a layer gives none. They need more than on a flat picture, for the shading to show.
const DEFAULT_WIDTH: f64 = 2.0;
/// The rows that are shaded before they are handed on, and those of them that one thread takes at a time.
const BAND_ROWS: u32 = 8 * TILE;
const STRIP_ROWS: u32 = 8;

/// A scene's rays, once they are cast.
struct Cast<'a> {
    /// The opaque layers share the first. Each of the others has its own, since what lies behind it shows.
    surfaces: Vec<Surface<'a>>,
    /// For each pixel: inside, hit, or else unknown.
    proved: Vec<Class>,
    /// For each pixel, whether the shadows of all layers are proved to miss it. Empty if some layer has none.
    is_missed: Vec<bool>,
    width: u32,
}

/// Draws a 3D scene into `sink`. Unless `colored`, it only classifies.
pub(super) fn draw(
    scene: &Scene,
    layout: &Layout,
    stage: &Stage,
    options: &Options,
    colored: bool,
    sink: Sink,
) -> Result<Report, Error> {
    let size @ [width, height] = [layout.grid.width, layout.grid.height];
    let mut report = Report::blank(scene, &layout.grid);
    let camera = camera(scene, stage, options)?;
    let cast = Cast::new(scene, &camera, options, &mut report)?;
    report.doubts.unsettled = cast.unsettled(size);
    if let Some(relief) = &options.relief {
        relief.get_or_init(|| Relief::new(&cast.surfaces, &camera, stage, size));
    }
    let shader = timed(&mut report.seconds.write, || {
        colored.then(|| Shader::new(scene, &camera, &cast.surfaces, size, options))
    });
    let shader = shader.transpose()?;
    let axes =
        layout.axes.as_ref().zip(shader.as_ref()).map(|(axes, shader)| axes.with_scales(|layer| shader.scale(layer)));
    let (mut colors, mut classes) = (Vec::new(), Vec::new());
    for top in (0..height).step_by(BAND_ROWS as usize) {
        options.checkpoint(1.0)?;
        timed(&mut report.seconds.write, || {
            let rows = top..(top + BAND_ROWS).min(height);
            classes.resize(rows.len() * width as usize, Class::Outside);
            classes.par_chunks_mut(width as usize).zip(rows.clone()).for_each(|(classes, row)| {
                (0..).zip(classes).for_each(|(column, class)| *class = cast.class([column, row]));
            });
            report.pixels.add(Pixels::count(&classes));
            if let Some(shader) = &shader {
                colors.clear();
                colors.resize(classes.len(), scene.view.background);
                // Only the far edges of the box are drawn, so the axes lie behind everything.
                if let Some(axes) = &axes {
                    axes.paint(rows, &mut colors);
                }
                let strip = (STRIP_ROWS * width) as usize;
                let strips = colors.par_chunks_mut(strip).zip(classes.par_chunks(strip)).enumerate();
                strips.for_each(|(index, (colors, classes))| {
                    shader.shade(top + index as u32 * STRIP_ROWS, classes, colors)
                });
            }
            sink(Rows { colors: &colors, classes: &classes })
        })?;
    }
    report.complete &= !options.cancel.should_stop();
    Ok(report)
}

/// The values of each layer's field on its surface, in a small picture, if its colours need them.
pub(super) fn surveys(scene: &Scene, options: &Options) -> Result<Vec<Vec<f64>>, Error> {
    let layout = Layout::new(&scene.view, Size::Within(128, 128))?;
    let (Some(stage), grid) = (&layout.stage, &layout.grid) else { return Ok(Vec::new()) };
    let options = &Options { is_for_mask: false, ..options.clone() };
    let camera = camera(scene, stage, options)?;
    let cast = Cast::new(scene, &camera, options, &mut Report::blank(scene, grid))?;
    let survey = |(index, layer): (usize, &Layer)| match layer.color.fields() {
        [field] if layer.needs_survey() => {
            let points = shade::survey(&cast.surfaces, index, [grid.width, grid.height]);
            Ok(Points::new(field, &camera.voxels, &options.cancel)?.values(&points))
        }
        _ => Ok(Vec::new()),
    };
    scene.layers.iter().enumerate().map(survey).collect()
}

fn camera(scene: &Scene, stage: &Stage, options: &Options) -> Result<Camera, Error> {
    if scene.layers.len() > LAYERS_3D {
        let message = format!("{} layers are past the limit on layers in 3D, {LAYERS_3D}", scene.layers.len());
        return Err(Error::invalid(message, "join shapes of one colour with `|`"));
    }
    // The work grows with the square of this, so it rises more slowly than the subdivision of a flat picture.
    let density = match options.cover_settings(false).refine {
        0 => 1,
        1..=3 => 2,
        4 => 3,
        _ => 4,
    };
    let widest = scene
        .layers
        .iter()
        .try_fold(0.0, |widest, layer| stroke_width(layer, DEFAULT_WIDTH).map(|width| width.max(widest)))?;
    let translucent = (0..scene.layers.len()).filter(|&index| !Material::is_opaque(scene, index)).count();
    Camera::new(stage, density, widest / 2.0, 1 + translucent)
}

fn shape(layer: &Layer) -> Result<&Node, Error> {
    match &layer.source {
        Source::Shape(shape) => Ok(shape),
        Source::Sampled(sampler) => Err(Error::invalid(
            format!("the method \"{}\" draws flat pictures, but this one is 3D", sampler.name()),
            "leave the method out",
        )),
    }
}

impl<'a> Cast<'a> {
    fn new(scene: &Scene, camera: &'a Camera, options: &Options, report: &mut Report) -> Result<Self, Error> {
        let (size, seconds) = ([report.width, report.height], &mut report.seconds);
        let proved = vec![Class::Unknown; size[0] as usize * size[1] as usize];
        let is_missed = vec![true; proved.len()];
        let mut cast = Self { surfaces: vec![Surface::new(camera)], proved, is_missed, width: size[0] };
        let has_cover = scene.layers.iter().any(|layer| layer.style_under(options.style) == Style::Cover);
        for (index, layer) in scene.layers.iter().enumerate() {
            let (shape, options) = (shape(layer)?, options.for_piece(index, scene.layers.len()));
            options.checkpoint(0.0)?;
            let thorough = options.is_for_mask || layer.style_under(options.style) == Style::Cover;
            let thorough = thorough.then(|| options.cover_settings(false));
            let is_counted = thorough.is_some() || !options.is_uncounted || has_cover;
            let (caster, projection) = timed(&mut seconds.compile, || {
                let project = || Projection::new(shape, &camera.voxels, camera.warp, size, thorough, &options.cancel);
                let projection = if is_counted { project()? } else { None };
                Caster::new(shape, &camera.voxels, is_counted, &options.cancel).map(|caster| (caster, projection))
            })?;
            let mut home = 0;
            if !Material::is_opaque(scene, index) {
                home = cast.surfaces.len();
                cast.surfaces.push(Surface::new(camera));
            }
            let width = stroke_width(layer, DEFAULT_WIDTH)?;
            timed(&mut seconds.render, || {
                let rays = Rays::cast(&caster, camera, &options);
                match projection.as_ref().and_then(Projection::shadow) {
                    Some(shadow) => cast.add_shadow(shadow, size, &options.cancel),
                    None => cast.is_missed = Vec::new(),
                }
                if let Some(projection) = &projection {
                    rays.prove(projection, camera, size, &options.cancel, &mut cast.proved);
                }
                cast.surfaces[home].add(&rays, index, width);
            });
            report.complete &= !options.cancel.should_stop();
        }
        Ok(cast)
    }

    fn add_shadow(&mut self, shadow: &Cover, [width, height]: [u32; 2], cancel: &Cancel) {
        let (band, mut classes) = (shadow.band(0..height, cancel), vec![Class::Unknown; width as usize]);
        for row in 0..height {
            band.classes(row, &mut classes);
            for (index, &class) in (row as usize * width as usize..).zip(&classes) {
                self.proved[index] = self.proved[index].min(class);
                self.is_missed.get_mut(index).into_iter().for_each(|is_missed| *is_missed &= class == Class::Outside);
            }
        }
    }

    /// The number of pixels that are hatched.
    fn unsettled(&self, [width, height]: [u32; 2]) -> u64 {
        let rows = if self.surfaces.iter().any(Surface::has_passed) { height } else { 0 };
        let pixels = (0..rows).flat_map(|row| (0..width).map(move |column| [column, row]));
        pixels.filter(|pixel| self.surfaces.iter().any(|surface| surface.is_unsettled(*pixel))).count() as u64
    }

    /// What is proved about a pixel and the projection of the union of the layers.
    fn class(&self, pixel: [u32; 2]) -> Class {
        let index = pixel[1] as usize * self.width as usize + pixel[0] as usize;
        match self.proved[index] {
            Class::Unknown if self.is_missed.get(index) == Some(&true) => Class::Outside,
            Class::Unknown if self.surfaces.iter().all(|surface| surface.is_clear(pixel)) => Class::Outside,
            class => class,
        }
    }
}
