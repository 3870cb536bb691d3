//! Placing a view's box in a picture.

use super::{Cast, cage, camera};
use crate::engine::cover::Class;
use crate::math::num::Rational;
use crate::output::render::axes::{Axes, digit_size};
use crate::output::render::layout::check_extent;
use crate::output::render::stage::{Basis, Stage, proportions};
use crate::output::render::{Captions, Error, Layout, Options, Report, Scene, Size, Style, View};

/// The margin around a projection, as a part of its longer side; and that which the labels of axes need.
const MARGIN: f64 = 0.03;
const AXES_MARGIN: f64 = 0.12;
/// Labels do not shrink with the picture, so they take at least this many pixels.
const LABEL_PIXELS: f64 = 44.0;
/// The side of the coarse picture in which the extent of the shapes is found.
const SURVEY_SIDE: u32 = 128;
/// Seen along an axis, a box is sliced as if it were at most this many times as deep as wide.
const DEEPEST: f64 = 8.0;

/// A rectangle of the projection: its columns and rows from the box's centre, in lengths of the box's longest side.
type Window = [[f64; 2]; 2];

impl Layout {
    /// The layout of a still picture, under running options. It may depend on the shapes.
    pub fn for_scene(scene: &Scene, options: &Options) -> Result<Self, Error> {
        let layout = Self::new(&scene.view, options.size)?;
        match &scene.view.z {
            Some(z) if scene.view.fitted && !scene.view.axes => Ok(tight_layout(scene, z, options)?.unwrap_or(layout)),
            _ => Ok(layout),
        }
    }

    pub fn new(view: &View, size: Size) -> Result<Self, Error> {
        let Some(z) = &view.z else { return Self::flat(view, size) };
        check_extent(view)?;
        layout(view, z, size)
    }
}

/// The layout that shows the whole box of `view`, whose range of z is `z`.
fn layout(view: &View, z: &[Rational; 2], size: Size) -> Result<Layout, Error> {
    let (sides, basis) = (Stage::sides_of(view, z), Basis::new(view.from)?);
    if view.fitted || view.is_figure() || !basis.is_along_an_axis() {
        let window = basis.reach(proportions(&sides)).map(|reach| [-reach, reach]);
        return showing(window, view, sides, size);
    }
    // A user's box, seen squarely, maps exactly onto the picture, as a flat view does.
    let [right, down, deep] = basis.0.map(|direction| direction.iter().position(|&part| part != 0.0).unwrap_or(0));
    let flat = Layout::flat(&View::new(sides[right].clone(), sides[down].clone()), size)?;
    let [width, height] = [flat.grid.width, flat.grid.height].map(f64::from);
    let length = |axis: usize| &sides[axis][1] - &sides[axis][0];
    let mut lengths = [0.0; 3];
    (lengths[right], lengths[down]) = (width, height);
    lengths[deep] = ((length(deep) / length(right)).to_f64() * width).clamp(1e-3, DEEPEST * width.max(height));
    let stage = Stage { sides, basis, lengths, centre: [width / 2.0, height / 2.0], is_flush: true };
    Ok(Layout { stage: Some(stage), ..flat })
}

/// A layout that closes in on the shapes of a scene: a ball spans little over half of its box's projection.
fn tight_layout(scene: &Scene, z: &[Rational; 2], options: &Options) -> Result<Option<Layout>, Error> {
    let survey = layout(&scene.view, z, Size::Within(SURVEY_SIDE, SURVEY_SIDE))?;
    let Some(stage) = &survey.stage else { return Ok(None) };
    let size = [survey.grid.width, survey.grid.height];
    let coarse =
        Options { refine: Some(0), progress: None, is_for_mask: false, style: Some(Style::Fill), ..options.clone() };
    let camera = camera(scene, stage, &coarse)?;
    let cast = Cast::new(scene, &camera, &coarse, &mut Report::blank(scene, &survey.grid))?;
    let pixels = (0..size[1]).flat_map(|row| (0..size[0]).map(move |column| [column, row]));
    let shown: Vec<[u32; 2]> = pixels.filter(|&pixel| cast.class(pixel) != Class::Outside).collect();
    let scale = stage.lengths.into_iter().fold(0.0, f64::max);
    let extent = |k: usize| {
        let (first, last) = (shown.iter().map(|pixel| pixel[k]).min()?, shown.iter().map(|pixel| pixel[k]).max()?);
        Some([first, last + 1].map(|edge| (f64::from(edge) - stage.centre[k]) / scale))
    };
    match (extent(0), extent(1)) {
        // Closing in on a speck would take rays for all the empty space around it.
        (Some(across), Some(down)) if (across[1] - across[0]).max(down[1] - down[0]) > 0.5 => {
            showing([across, down], &scene.view, stage.sides.clone(), options.size).map(Some)
        }
        _ => Ok(None),
    }
}

fn showing(window: Window, view: &View, sides: [[Rational; 2]; 3], size: Size) -> Result<Layout, Error> {
    let longest = window.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let exact = |edge: f64| Rational::from_f64(edge).unwrap_or(Rational::zero());
    let with_margin = |share: f64| {
        let [across, down] = window.map(|[low, high]| [low - longest * share, high + longest * share].map(exact));
        // The axes' names stand at the edges of the box.
        let captions = Captions { labels: Default::default(), ..view.captions.clone() };
        Layout::flat(&View { fitted: true, captions, background: view.background, ..View::new(across, down) }, size)
    };
    let mut flat = with_margin(if view.axes { AXES_MARGIN } else { MARGIN })?;
    let side = longest / (&flat.grid.x[1] - &flat.grid.x[0]).to_f64() * f64::from(flat.grid.width);
    if view.axes && side * AXES_MARGIN < LABEL_PIXELS {
        let left = side * (1.0 + 2.0 * AXES_MARGIN) - 2.0 * LABEL_PIXELS;
        flat = with_margin(LABEL_PIXELS / left.max(2.0 * LABEL_PIXELS))?;
    }
    let pixels = [flat.grid.width, flat.grid.height];
    let [across, down] = [&flat.grid.x, &flat.grid.y].map(|range| range.each_ref().map(Rational::to_f64));
    let scale = f64::from(pixels[0]) / (across[1] - across[0]);
    // The grid's y runs upward and the window's rows downward, so its upper and lower margins change places.
    let rows = flat.axes.as_ref().map_or(0..pixels[1], |axes| axes.window[1].clone());
    let down = down.map(|edge| edge + (f64::from(pixels[1] - rows.end) - f64::from(rows.start)) / scale);
    let stage = Stage {
        lengths: proportions(&sides).map(|side| side * scale),
        sides,
        basis: Basis::new(view.from)?,
        centre: [(0, across), (1, down)].map(|(k, [low, high])| (f64::from(pixels[k]) - (low + high) * scale) / 2.0),
        is_flush: false,
    };
    if view.axes {
        let blank = || Axes::blank(pixels.map(|side| 0..side), digit_size(pixels[0].max(pixels[1])), view.background);
        flat.axes = Some(cage::with_cage(flat.axes.unwrap_or_else(blank), &stage, &view.captions.labels));
    }
    Ok(Layout { stage: Some(stage), ..flat })
}
