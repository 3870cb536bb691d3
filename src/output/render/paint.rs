//! Laying the layers of a flat scene over each other, one strip of rows at a time.

use super::color::Color;
use super::error::Error;
use super::field::FieldColors;
use super::ink::{self, FULL, Subcells};
use super::nearness::Nearness;
use super::options::Options;
use super::palette::Palette;
use super::sampler::Sample;
use super::scale::Scale;
use super::scene::{Layer, Scene, Source, Style};
use super::sheet::{Bands, Crop, Feed, Strip};
use super::{cells, stroke};
use crate::base::limits::STROKE_WIDTH;
use crate::engine::cover::{Class, Doubts, EscapeSet, Grid};

/// What an unsettled pixel gets: pale grey stripes, which no layer could be taken for.
pub(super) fn hatch(column: usize, row: u32) -> Color {
    Color::hex(0x8c8c8c).faded(if (column + row as usize).is_multiple_of(6) { 0.5 } else { 0.1 })
}

/// The colour of a class in the `cover` style.
pub(super) fn class_color(class: Class) -> Color {
    match class {
        Class::Inside => Color::hex(0x1f3f73),
        Class::Hit => Color::hex(0x3fa7c9),
        Class::Unknown => Color::hex(0xf08a24),
        Class::Outside => Color::NONE,
    }
}

/// How one layer is drawn.
pub(super) struct Brush {
    pub style: Style,
    /// Of strokes, in subcells.
    pub radius: u32,
    color: Color,
    opacity: f32,
    field: Option<FieldColors>,
    nearness: Option<Nearness>,
    /// Whether it inks in full each pixel that it has a share of.
    is_completed: bool,
    palette: Option<Palette>,
}

/// Memory that a thread uses again for each strip.
#[derive(Default)]
pub(super) struct Scratch {
    pub subcells: Subcells,
    ink: Vec<u8>,
    classes: Vec<Class>,
}

/// The width of a layer's thin sets, in pixels.
pub(super) fn stroke_width(layer: &Layer, default: f64) -> Result<f64, Error> {
    let width = layer.width.unwrap_or(default);
    if !(0.0..=STROKE_WIDTH).contains(&width) {
        let message = format!("a width of {width} is not within the limit on stroke width, {STROKE_WIDTH} pixels");
        return Err(Error::invalid(message, "for a wider set, use thicken(shape, r)"));
    }
    Ok(width)
}

/// The radius, in subcells, of the strokes of layer `index`.
pub(super) fn stroke_radius(scene: &Scene, index: usize, options: &Options) -> Result<u32, Error> {
    let width = stroke_width(&scene.layers[index], Layer::DEFAULT_WIDTH)?;
    Ok(stroke::radius(width, options.cover_settings(true).refine))
}

impl Brush {
    pub fn new(scene: &Scene, index: usize, color: Color, grid: &Grid, options: &Options) -> Result<Self, Error> {
        let layer = &scene.layers[index];
        let style = layer.style_under(options.style);
        let shape = match &layer.source {
            Source::Shape(shape) => Some(shape),
            Source::Sampled(_) => None,
        };
        let width = stroke_width(layer, Layer::DEFAULT_WIDTH)?;
        let escape_set =
            shape.filter(|_| style == Style::Fill).and_then(|shape| EscapeSet::of(shape, grid, &options.cancel));
        let field = if style == Style::Cover { None } else { FieldColors::new(layer, grid, &options.cancel)? };
        Ok(Self {
            style,
            radius: stroke_radius(scene, index, options)?,
            color,
            opacity: layer.opacity.clamp(0.0, 1.0) as f32,
            field,
            nearness: escape_set.map(|set| Nearness::new(set, width, grid, &options.cancel)),
            is_completed: scene.is_completed(index, options.style),
            palette: shape.is_none().then(|| layer.palette.clone().unwrap_or_default()),
        })
    }

    pub fn scale(&self) -> Option<&Scale> {
        self.field.as_ref()?.tint.scale()
    }

    /// Whether this brush draws from subcells, and not from classes alone.
    pub fn needs_subcells(&self) -> bool {
        matches!(self.style, Style::Fill | Style::Outline) && self.nearness.is_none()
    }

    /// Whether it takes samples of its own, which a deadline can cut short.
    pub fn samples(&self) -> bool {
        self.field.is_some() || self.nearness.is_some()
    }

    /// Of the samples of its colours so far.
    pub fn doubts(&self) -> Doubts {
        self.field.as_ref().map(FieldColors::doubts).unwrap_or_default()
    }

    /// Puts the ink of a shape's strip in `scratch`, and returns the part of the strip that it is for.
    fn ink(&self, feed: &Feed, bands: &Bands, strip: &Strip, scratch: &mut Scratch) -> Option<Crop> {
        let crop = match self.needs_subcells() {
            true => bands.crop(&strip.rows, ink::halo(self.radius))?,
            false => Crop { columns: 0..bands.width(), rows: strip.rows.clone() },
        };
        let width = crop.columns.len();
        let ink = &mut scratch.ink[..width * crop.rows.len()];
        if !self.needs_subcells() {
            feed.classes(strip, &mut scratch.classes);
        }
        match (self.style, &self.nearness) {
            (Style::Cells, _) => cells::draw(&scratch.classes, width, ink),
            (Style::Outline, _) => scratch.subcells.outline(bands, &crop, self.radius, ink),
            (_, Some(nearness)) if self.is_completed && nearness.is_complement() => {
                ink.iter_mut().zip(&scratch.classes).for_each(|(ink, class)| *ink = u8::from(*class != Class::Outside));
            }
            (_, Some(nearness)) => nearness.ink(strip, &scratch.classes, ink),
            (_, None) => scratch.subcells.fill(bands, &crop, self.radius, ink, ink::Mark::ink),
        }
        if self.is_completed && self.nearness.as_ref().is_none_or(Nearness::is_complement) {
            ink.iter_mut().for_each(|ink| *ink = FULL * u8::from(*ink > 0));
        }
        Some(crop)
    }

    /// Lays the `ink` of `crop` on the `colors` of a strip, all of which are `plain` if that is given.
    fn lay_ink(&self, strip: &Strip, crop: &Crop, ink: &[u8], plain: Option<Color>, colors: &mut [Color]) {
        let share = |ink: u8| f32::from(ink) / f32::from(FULL) * self.opacity;
        let width = (colors.len() / strip.rows.len()) as u32;
        let field = self.field.as_ref().map(|field| {
            let mut wanted = vec![false; colors.len()];
            for (line, ink) in crop.lines(strip, width).zip(ink.chunks_exact(crop.columns.len())) {
                wanted[line].iter_mut().zip(ink).for_each(|(is_wanted, ink)| *is_wanted = *ink > 0);
            }
            field.rows(strip.rows.clone(), &wanted)
        });
        let tints: [Color; 256] = std::array::from_fn(|ink| self.color.faded(share(ink as u8)));
        let blends = plain.map(|below| tints.map(|tint| tint.over(below)));
        for (line, ink) in crop.lines(strip, width).zip(ink.chunks_exact(crop.columns.len())) {
            let pixels = colors[line.clone()].iter_mut().zip(ink);
            match (&field, &blends) {
                (Some(field), _) => pixels
                    .zip(&field[line])
                    .for_each(|((pixel, &ink), color)| *pixel = color.faded(share(ink)).over(*pixel)),
                (None, Some(blends)) => pixels.for_each(|(pixel, &ink)| *pixel = blends[usize::from(ink)]),
                (None, None) => pixels.for_each(|(pixel, &ink)| *pixel = tints[usize::from(ink)].over(*pixel)),
            }
        }
    }

    fn lay_samples(&self, strip: &Strip, samples: &[Sample], palette: &Palette, colors: &mut [Color]) {
        let shades = palette.steps();
        let wanted = || Vec::from_iter(samples[..colors.len()].iter().map(|sample| matches!(sample, Sample::Ink(_))));
        let field = self.field.as_ref().map(|field| field.rows(strip.rows.clone(), &wanted()));
        for (index, (pixel, sample)) in colors.iter_mut().zip(samples).enumerate() {
            let color = match *sample {
                Sample::Empty => continue,
                Sample::Ink(density) => {
                    field.as_ref().map_or(self.color, |field| field[index]).faded(density.clamp(0.0, 1.0))
                }
                Sample::Tint(shade) | Sample::Shade(shade) => shades[usize::from((shade * 256.0) as u8)],
                Sample::Glow([red, green, blue], opacity) => Color::rgb(red, green, blue).faded(opacity),
                Sample::Level(level) => palette.level(level),
            };
            *pixel = color.faded(self.opacity).over(*pixel);
        }
    }
}

/// Writes the classes of the union of `feeds` on a strip.
pub(super) fn classes<'a>(feeds: impl IntoIterator<Item = &'a Feed<'a>>, strip: &Strip, out: &mut [Class]) {
    let mut feeds = feeds.into_iter();
    match feeds.next() {
        Some(first) => first.classes(strip, out),
        None => out.fill(Class::Outside),
    }
    let mut own = Vec::new();
    feeds.for_each(|feed| feed.add_classes(strip, &mut own, out));
}

/// Paints a strip.
pub(super) fn colors(
    layers: &[(&Feed, &Brush)],
    background: Color,
    strip: &Strip,
    scratch: &mut Scratch,
    out: &mut [Color],
) {
    scratch.ink.resize(out.len(), 0);
    scratch.classes.resize(out.len(), Class::Outside);
    out.fill(background);
    let mut plain = Some(background);
    // A class belongs to the union, so the layers in the `cover` style are drawn as one, in place of the last.
    let is_cover = |(feed, brush): &(&Feed, &Brush)| brush.style == Style::Cover && matches!(feed, Feed::Proved(_));
    let last_cover = layers.iter().rposition(is_cover);
    for (index, &(feed, brush)) in layers.iter().enumerate() {
        match (feed, &brush.palette) {
            (Feed::Sampled { samples, .. }, Some(palette)) => {
                brush.lay_samples(strip, &samples[strip.offset..], palette, out);
            }
            _ if Some(index) == last_cover => {
                classes(
                    layers.iter().filter(|layer| is_cover(layer)).map(|layer| layer.0),
                    strip,
                    &mut scratch.classes,
                );
                for (pixel, &class) in out.iter_mut().zip(&scratch.classes) {
                    *pixel = class_color(class).faded(brush.opacity).over(*pixel);
                }
            }
            (Feed::Proved(bands), _) if brush.style != Style::Cover => {
                let Some(crop) = brush.ink(feed, bands, strip, scratch) else { continue };
                brush.lay_ink(strip, &crop, &scratch.ink, plain, out);
                for (row, line) in strip.rows.clone().zip(out.chunks_exact_mut(bands.width() as usize)) {
                    bands.unsettled(row).for_each(|column| line[column] = hatch(column, row).over(line[column]));
                }
            }
            _ => continue,
        }
        plain = None;
    }
}
