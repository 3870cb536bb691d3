//! Lighting the voxels that show, with several rays for each pixel.

use smallvec::SmallVec;

use super::camera::{Camera, Vector};
use super::gradient::Gradient;
use super::occlusion::{Around, Occlusion};
use super::shape;
use super::surface::{Spot, Surface};
use crate::base::budget::Cancel;
use crate::engine::cover::{Class, Points};
use crate::math::geometry::vector::dot;
use crate::output::render::field::Tint;
use crate::output::render::paint::{class_color, hatch};
use crate::output::render::scale::Scale;
use crate::output::render::scale::UNDEFINED;
use crate::output::render::{Color, Error, Options, Paint, Scene, Style};

/// Towards the main light, which is above the viewer's left shoulder; towards a weak one on the right; and halfway
/// from the main light to the viewer. Rows run downward.
const KEY: Vector = [-0.45, -0.52, 0.726];
const FILL: Vector = [0.80, 0.10, 0.59];
const HIGHLIGHT: Vector = [-0.2422, -0.2799, 0.929];
/// The cosine of the angle within which a gradient must agree with the voxels, to be believed.
const AGREEMENT: f32 = 0.78;
/// Within a pixel, samples with one normal are on one face if they are at most this many slices apart.
const SAME_FACE: i32 = 6;
/// The points along a side of the picture at which a colouring field's range is found.
const SURVEY_SIDE: u32 = 192;
/// The voxels along the side of a cell in the `cells` style, for each voxel along a pixel.
const CELL_SIDE: i32 = 16;

/// The look of a layer.
pub(super) struct Material {
    style: Style,
    color: Color,
    opacity: f32,
    field: Option<(Vec<Points>, Tint)>,
    gradient: Option<Gradient>,
}

impl Material {
    pub fn is_opaque(scene: &Scene, index: usize) -> bool {
        scene.layers[index].opacity >= 1.0 && scene.solid_color(index).is_opaque()
    }
}

/// Shades the pixels of a scene whose rays are cast.
pub(super) struct Shader<'a> {
    camera: &'a Camera,
    surfaces: &'a [Surface<'a>],
    materials: Vec<Material>,
    occlusion: Occlusion,
    /// After the deadline, fields give no more colours or normals.
    cancel: Cancel,
    width: usize,
    /// Where a pixel is sampled, from its top left corner.
    samples: Vec<[f64; 2]>,
}

/// The part of one layer that shows in one pixel. Fields are evaluated once for it, and not for each of its rays.
struct Patch {
    layer: usize,
    voxel: [i32; 3],
    color: Color,
    normal: Vector,
}

/// The light on one sample.
#[derive(Clone, Copy)]
struct Lit {
    slice: i32,
    normal: Vector,
    brightness: f32,
    shine: f32,
}

/// What one sample sees of one surface.
struct Fragment {
    pixel: u32,
    sample: u8,
    patch: u32,
    spot: Spot,
    surface: u16,
}

impl<'a> Shader<'a> {
    pub fn new(
        scene: &Scene,
        camera: &'a Camera,
        surfaces: &'a [Surface<'a>],
        size: [u32; 2],
        options: &Options,
    ) -> Result<Self, Error> {
        let mut materials = Vec::new();
        for (index, layer) in scene.layers.iter().enumerate() {
            let fields = layer.color.fields().iter().map(|field| Points::new(field, &camera.voxels, &options.cancel));
            let fields: Vec<Points> = fields.collect::<Result<_, _>>()?;
            let tint = Tint::of(layer, |_| Ok(fields[0].values(&survey(surfaces, index, size))))?;
            let field = tint.map(|tint| (fields, tint));
            let color = match layer.color {
                Paint::Auto if !scene.view.background.is_dark() => brightened(scene.solid_color(index)),
                _ => scene.solid_color(index),
            };
            materials.push(Material {
                style: layer.style_under(options.style),
                color,
                opacity: layer.opacity.clamp(0.0, 1.0) as f32,
                field,
                gradient: if options.cancel.should_stop() {
                    None
                } else {
                    Gradient::new(shape(layer)?, camera, &options.cancel)?
                },
            });
        }
        let side = camera.density.max(2);
        let sample = |index: u32| [index % side, index / side].map(|step| (f64::from(step) + 0.5) / f64::from(side));
        // On a turned grid, edges that are nearly upright or level get twice as many shades.
        let turned = [[0.375, 0.125], [0.875, 0.375], [0.125, 0.625], [0.625, 0.875]];
        let samples = if side == 2 { turned.to_vec() } else { (0..side * side).map(sample).collect() };
        let occlusion = Occlusion::new(&surfaces[0], camera, size);
        Ok(Self {
            camera,
            surfaces,
            materials,
            occlusion,
            cancel: options.cancel.clone(),
            width: size[0] as usize,
            samples,
        })
    }

    pub fn scale(&self, layer: usize) -> Option<&Scale> {
        self.materials[layer].field.as_ref()?.1.scale()
    }

    /// Lays the scene over `colors`, which are whole rows from row `top` on, with the given classes.
    pub fn shade(&self, top: u32, classes: &[Class], colors: &mut [Color]) {
        let corner = |pixel: usize| [(pixel % self.width) as f64, f64::from(top) + (pixel / self.width) as f64];
        let (mut fragments, mut patches) = (Vec::new(), Vec::new());
        for (pixel, color) in colors.iter_mut().enumerate() {
            let before = fragments.len();
            self.gather(pixel, corner(pixel), &mut fragments, &mut patches);
            let is_abandoned = |surface: &Surface| surface.is_abandoned(surface.ray_at(corner(pixel)));
            if fragments.len() == before && classes[pixel] == Class::Unknown && self.surfaces.iter().any(is_abandoned) {
                *color = Color::hex(0x808080).faded(0.25).over(*color);
            }
        }
        if !self.cancel.should_stop() {
            self.evaluate(&mut patches);
        }
        for fragments in fragments.chunk_by(|a, b| a.pixel == b.pixel) {
            let pixel = fragments[0].pixel as usize;
            let color = match self.materials[fragments[0].spot.layer].style {
                Style::Cover => class_color(classes[pixel]).faded(self.materials[fragments[0].spot.layer].opacity),
                _ => self.blend(corner(pixel), fragments, &patches),
            };
            colors[pixel] = color.over(colors[pixel]);
        }
        // A ray passes what is unsettled before it meets anything, so the hatch lies in front.
        for (pixel, color) in colors.iter_mut().enumerate().filter(|_| self.surfaces.iter().any(Surface::has_passed)) {
            let at @ [column, row] = corner(pixel).map(|edge| edge as u32);
            if self.surfaces.iter().any(|surface| surface.is_unsettled(at)) {
                *color = hatch(column as usize, row).over(*color);
            }
        }
    }

    /// Adds a pixel's fragments, sample by sample and front to back, and its patches.
    #[inline]
    fn gather(&self, pixel: usize, corner: [f64; 2], fragments: &mut Vec<Fragment>, patches: &mut Vec<Patch>) {
        let first_patch = patches.len();
        for (sample, offset) in (0..).zip(&self.samples) {
            let (ray, first) =
                (self.surfaces[0].ray_at([corner[0] + offset[0], corner[1] + offset[1]]), fragments.len());
            for (surface, spot) in
                (0..).zip(self.surfaces).filter_map(|(index, surface)| Some((index, surface.spot(ray)?)))
            {
                let known = patches[first_patch..].iter().position(|patch| patch.layer == spot.layer);
                let patch = known.map_or(patches.len(), |index| first_patch + index) as u32;
                if known.is_none() {
                    let color = self.materials[spot.layer].color;
                    patches.push(Patch { layer: spot.layer, voxel: spot.voxel, color, normal: [f32::NAN; 3] });
                }
                fragments.push(Fragment { pixel: pixel as u32, sample, patch, spot, surface });
            }
            if self.surfaces.len() > 1 {
                fragments[first..]
                    .sort_by_key(|fragment| (fragment.spot.voxel[2], std::cmp::Reverse(fragment.spot.layer)));
            }
        }
    }

    /// Gives patches the colours and normals that come from fields.
    fn evaluate(&self, patches: &mut [Patch]) {
        let mut own: SmallVec<[Vec<&mut Patch>; 4]> = self.materials.iter().map(|_| Vec::new()).collect();
        patches.iter_mut().for_each(|patch| own[patch.layer].push(patch));
        for (material, mut patches) in self.materials.iter().zip(own).filter(|(_, patches)| !patches.is_empty()) {
            let voxels: Vec<[i32; 3]> = patches.iter().map(|patch| patch.voxel).collect();
            if let Some((fields, tint)) = &material.field {
                let centres: Vec<_> = voxels.iter().map(|&voxel| centre(voxel)).collect();
                let values: Vec<Vec<f64>> = fields.iter().map(|field| field.values(&centres)).collect();
                for (index, patch) in patches.iter_mut().enumerate() {
                    patch.color = tint.color(|field| values[field][index]).unwrap_or(UNDEFINED);
                }
            }
            if let Some(gradient) = &material.gradient {
                patches
                    .iter_mut()
                    .zip(gradient.normals(self.camera, &voxels))
                    .for_each(|(patch, normal)| patch.normal = normal);
            }
        }
    }

    /// The mean of a pixel's samples.
    fn blend(&self, corner: [f64; 2], fragments: &[Fragment], patches: &[Patch]) -> Color {
        let around = self.occlusion.around(corner.map(|edge| edge as f32 + 0.5));
        let (mut sum, mut opacity, mut last) = ([0.0; 3], 0.0, None);
        for fragments in fragments.chunk_by(|a, b| a.sample == b.sample) {
            let mut clear = 1.0;
            for Fragment { patch, spot, surface, .. } in fragments {
                let (patch, surface) = (&patches[*patch as usize], &self.surfaces[usize::from(*surface)]);
                let material = &self.materials[spot.layer];
                let mut alpha = material.opacity * f32::from(patch.color.alpha()) / 255.0;
                let (brightness, shine) = if material.style == Style::Outline {
                    alpha *= f32::from(u8::from(surface.is_at_edge(spot, self.camera.density as i32 + 1)));
                    (0.7, 0.0)
                } else {
                    let Lit { normal, brightness, shine, .. } = self.light(surface, spot, patch, &around, &mut last);
                    let is_ruled = material.style == Style::Cells && self.is_on_cell_border(spot, normal);
                    (if is_ruled { 0.55 * brightness } else { brightness }, shine)
                };
                for (sum, &channel) in sum.iter_mut().zip(&patch.color.0) {
                    *sum += clear * alpha * (f32::from(channel) * brightness + 255.0 * shine).min(255.0);
                }
                clear *= 1.0 - alpha;
            }
            opacity += 1.0 - clear;
        }
        let [red, green, blue] = sum.map(|sum| (sum / opacity + 0.5) as u8);
        Color([red, green, blue, (255.0 * opacity / self.samples.len() as f32 + 0.5) as u8])
    }

    /// The light at a spot. Where it continues the face of the pixel's `last` sample, it is the same as there.
    #[inline]
    fn light(&self, surface: &Surface, spot: &Spot, patch: &Patch, around: &Around, last: &mut Option<Lit>) -> Lit {
        let rough = surface.normal(spot);
        let is_believed = dot(rough, patch.normal) > AGREEMENT;
        let (normal, slice) = (if is_believed { patch.normal } else { rough }, spot.voxel[2]);
        match *last {
            Some(lit) if lit.normal == normal && (lit.slice - slice).abs() <= SAME_FACE => lit,
            _ => {
                let openness = self.occlusion.openness(around, self.camera.position(spot.voxel), normal);
                let (brightness, shine) = illuminate(normal, openness);
                // On rough normals a highlight would glitter.
                *last.insert(Lit { slice, normal, brightness, shine: if is_believed { shine } else { 0.0 } })
            }
        }
    }

    /// Whether a wall between cells, other than one that the surface lies along, passes through a spot.
    fn is_on_cell_border(&self, spot: &Spot, normal: Vector) -> bool {
        let density = self.camera.density as i32;
        let crosses = |step: Vector| dot(step, normal).powi(2) < 0.9 * dot(step, step);
        (0..3).any(|k| spot.voxel[k].rem_euclid(CELL_SIDE * density) < density && crosses(self.camera.steps[k]))
    }
}

/// The factor on a colour, and the white that is added to it, for a point that sees a part `openness` of the sky.
#[inline]
fn illuminate(normal: Vector, openness: f32) -> (f32, f32) {
    let sky = 0.28 - 0.10 * normal[1];
    let direct = 0.86 * dot(normal, KEY).max(0.0) + 0.08 * dot(normal, FILL).max(0.0);
    // The floor keeps the power clear of subnormal numbers, which are slow.
    let shine = 0.2 * dot(normal, HIGHLIGHT).max(0.5).powi(48);
    // The square root stands in for sRGB's curve.
    (((sky + direct) * openness).sqrt(), shine * openness)
}

/// Shading darkens, so a default colour starts lighter than on a flat picture.
fn brightened(Color([red, green, blue, _]): Color) -> Color {
    let gain = (215.0 / f32::from(red.max(green).max(blue))).max(1.0);
    let [red, green, blue] = [red, green, blue].map(|channel| (f32::from(channel) * gain) as u8);
    Color::rgb(red, green, blue).mix(Color::WHITE, 0.22)
}

fn centre(voxel: [i32; 3]) -> Vector {
    voxel.map(|index| index as f32 + 0.5)
}

/// Some of the voxels of a layer that show.
pub(super) fn survey(surfaces: &[Surface], layer: usize, size: [u32; 2]) -> Vec<Vector> {
    let step = |k: usize, index: u32| (f64::from(index) + 0.5) * f64::from(size[k]) / f64::from(SURVEY_SIDE);
    let points =
        (0..SURVEY_SIDE * SURVEY_SIDE).map(|index| [step(0, index % SURVEY_SIDE), step(1, index / SURVEY_SIDE)]);
    let spots = points.flat_map(|point| surfaces.iter().filter_map(move |surface| surface.spot(surface.ray_at(point))));
    spots.filter(|spot| spot.layer == layer).map(|spot| centre(spot.voxel)).collect()
}
