//! Vector drawings: tracing a scene's shapes, and writing their outlines.

use super::AtomicFile;
use super::contour::Bitmap;
use super::drawing::{Drawing, Part};
use super::fine::Sampler;
use super::format::Format;
use super::{contour, dxf, encode_png, svg};
use crate::engine::cover::Settings;
use crate::output::render::{
    self, Color, Error, Layer, Layout, Options, Paint, Reached, Report, Rows, Scene, Source, Style, View, timed,
};

/// How far an outline may stray from the cover, in pixels.
const TOLERANCE: f64 = 0.2;
/// The smallest features that are kept, in pixels: with subcells alone, and with samples.
const DETAIL: [f64; 2] = [0.5, 1.0 / 16.0];

/// Draws `scene` into `file` as SVG or DXF, and gives its classes to `to_mask`.
pub(super) fn write(
    scene: &Scene,
    layout: &Layout,
    options: &Options,
    format: Format,
    millimetres: Option<f64>,
    file: &mut AtomicFile,
    to_mask: &mut (dyn FnMut(Rows) -> Result<(), Error> + Send),
) -> Result<Report, Error> {
    check(scene, format)?;
    let style = |layer: &Layer| if format == Format::Dxf { Style::Fill } else { layer.style_under(options.style) };
    let is_traced =
        |layer: &Layer| matches!((&layer.source, style(layer)), (Source::Shape(_), Style::Fill | Style::Outline));
    let traced: Vec<usize> = (0..scene.layers.len()).filter(|&index| is_traced(&scene.layers[index])).collect();
    let (boards, mut report) = render::silhouettes(scene, &traced, layout, options, to_mask)?;
    // Below full refinement the cover's steps are larger than the tolerance, and are no detail worth keeping.
    let refine = options.refine.unwrap_or(Settings::default().refine).min(3);
    let tolerance = TOLERANCE.max(0.75 / f64::from(1 << refine));
    let (undecided, mut is_finest) = (report.pixels.hit + report.pixels.unknown, true);
    let mut boards = boards.into_iter();
    let mut parts = Vec::new();
    for (index, layer) in scene.layers.iter().enumerate() {
        options.checkpoint(1.0)?;
        let trace = |boards: Vec<u64>| {
            let mut bitmap = Bitmap::new(boards, layout.grid.width as usize);
            // A width asks for thin parts to be drawn bold.
            let is_bold = layer.width.is_some() && layer.style_under(options.style) == Style::Fill;
            let sampler = match &layer.source {
                Source::Shape(shape) if refine == 3 && !is_bold => {
                    Sampler::new(shape, &layout.grid, undecided, &options.cancel)
                }
                _ => None,
            };
            let sampler = sampler.filter(|sampler| sampler.refine(&mut bitmap, &options.cancel));
            is_finest &= sampler.is_some();
            contour::trace(&bitmap, sampler.as_ref(), tolerance)
        };
        let outlines =
            timed(&mut report.seconds.write, || is_traced(layer).then(|| boards.next().map(trace)).flatten());
        let needs_image = format == Format::Svg && (outlines.is_none() || matches!(layer.color, Paint::Field(_)));
        parts.push(Part {
            name: layer.name.clone().unwrap_or_else(|| format!("layer {}", index + 1)),
            color: scene.solid_color(index),
            opacity: layer.opacity,
            outlines,
            line: (style(layer) == Style::Outline).then(|| layer.width.unwrap_or(Layer::DEFAULT_WIDTH)),
            image: needs_image.then(|| image(scene, index, layout, options, &mut report)).transpose()?,
        });
    }
    let is_settled = report.complete && report.doubts.unsettled == 0;
    if is_settled && parts.iter().all(|part| part.outlines.as_ref().is_some_and(Vec::is_empty)) {
        return Err(Error::invalid(
            "the shape is empty in this view, so nothing was written",
            "check the shape and the view",
        ));
    }
    let drawing = Drawing::new(scene, layout, parts, millimetres)?;
    report.millimetres = Some([0, 1].map(|k| (drawing.page[1][k] - drawing.page[0][k]) * drawing.pixel[k]));
    let pixel = drawing.pixel[0].max(drawing.pixel[1]);
    report.detail = Some(Reached { millimetres: DETAIL[usize::from(is_finest)] * pixel, is_finest });
    report.complete &= is_finest || !options.cancel.should_stop();
    let write = if format == Format::Svg { svg::write } else { dxf::write };
    timed(&mut report.seconds.write, || write(&drawing, file)).map_err(Error::writing(file.path()))?;
    Ok(report)
}

fn check(scene: &Scene, format: Format) -> Result<(), Error> {
    if scene.view.z.is_some() {
        return Err(Error::invalid(
            "a vector drawing is flat, but this shape is 3D",
            "show a slice, such as `show solid(x, y, 1/2)`, or write a mesh: .stl, .obj or .3mf",
        ));
    }
    for layer in &scene.layers {
        if let (Source::Sampled(sampler), Format::Dxf) = (&layer.source, format) {
            let message = format!("the method \"{}\" draws pixels, and a DXF file holds only outlines", sampler.name());
            return Err(Error::invalid(message, "leave the method out, or write a .png or .svg"));
        }
    }
    Ok(())
}

/// A PNG of layer `index` alone, opaque and on a clear background.
fn image(
    scene: &Scene,
    index: usize,
    layout: &Layout,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<u8>, Error> {
    let mut layer = Layer { opacity: 1.0, ..scene.layers[index].clone() };
    if let Paint::Auto = layer.color {
        layer.color = Paint::Solid(scene.solid_color(index));
    }
    let alone = Scene { layers: vec![layer], view: View { background: Color::NONE, ..scene.view.clone() } };
    let quiet = Options { progress: None, ..options.clone() };
    let picture = render::picture_in(&alone, &Layout { grid: layout.grid.clone(), axes: None, stage: None }, &quiet)?;
    report.add(&Report { pixels: Default::default(), ..picture.report.clone() });
    encode_png(&picture)
}
