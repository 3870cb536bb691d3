//! Vector drawings: tracing a scene's shapes, and writing their outlines.

use std::collections::BTreeMap;

use super::AtomicFile;
use super::contour::Bitmap;
use super::drawing::{Drawing, Part};
use super::fine::Sampler;
use super::format::Format;
use super::{contour, dxf, pdf, strokes, svg};
use crate::base::limits::STROKE_WIDTH;
use crate::engine::cover::Settings;
use crate::output::render::{
    self, Color, Error, Layer, Layout, Options, Paint, Picture, Reached, Report, Rows, Scene, Silhouette, Source,
    Style, View, timed,
};

/// How far an outline may stray from the cover, in pixels.
const TOLERANCE: f64 = 0.2;
/// The smallest features that are kept, in pixels: with subcells alone, and with samples.
const DETAIL: [f64; 2] = [0.5, 1.0 / 16.0];

/// An image under strokes is this many pixels wider than they are, so that it colours them to their edges.
const BLEED: f64 = 4.0;

/// Draws `scene` into `file` as SVG, PDF or DXF, and gives its classes to `to_mask`.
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
    let is_painted = |layer: &Layer| format != Format::Dxf && !layer.color.fields().is_empty();
    // An outline in several colours is all an image.
    let has_strokes = |layer: &Layer| is_traced(layer) && !(is_painted(layer) && style(layer) == Style::Outline);
    // Paths become layers of their own, which are classified and not traced.
    let (mut apart, mut trails) = (scene.clone(), vec![BTreeMap::new(); scene.layers.len()]);
    for (index, layer) in scene.layers.iter().enumerate().filter(|(_, layer)| has_strokes(layer)) {
        let Source::Shape(shape) = &layer.source else { continue };
        let split = strokes::split(shape, &layout.grid, layer.has_pens);
        (apart.layers[index].source, trails[index]) = (Source::Shape(split.rest), split.trails);
        apart.layers.extend(split.paths.as_truth().is_none().then(|| Layer::new(Source::Shape(split.paths))));
    }
    let has_rest = |layer: &Layer| !matches!(&layer.source, Source::Shape(shape) if shape.as_truth() == Some(false));
    let traced: Vec<usize> = (0..scene.layers.len())
        .filter(|&index| is_traced(&apart.layers[index]) && has_rest(&apart.layers[index]))
        .collect();
    let (boards, mut report) = render::silhouettes(&apart, &traced, layout, options, to_mask)?;
    // Below full refinement the cover's steps are larger than the tolerance, and are no detail worth keeping.
    let refine = options.refine.unwrap_or(Settings::default().refine).min(3);
    let tolerance = TOLERANCE.max(0.75 / f64::from(1 << refine));
    let (undecided, mut is_finest) = (report.pixels.hit + report.pixels.unknown, true);
    let mut boards = boards.into_iter();
    let mut parts = Vec::new();
    for (index, (layer, mut trails)) in scene.layers.iter().zip(trails).enumerate() {
        options.checkpoint(1.0)?;
        let trace = |Silhouette { drawn, thin }: Silhouette| {
            let mut bitmap = Bitmap::new(drawn, layout.grid.width as usize);
            // A width asks for thin parts to be drawn bold.
            let is_bold = layer.width.is_some() && layer.style_under(options.style) == Style::Fill;
            let sampler = match &apart.layers[index].source {
                Source::Shape(shape) if refine == 3 && !is_bold => {
                    Sampler::new(shape, &layout.grid, undecided, &options.cancel)
                }
                _ => None,
            };
            let sampler = sampler.filter(|sampler| sampler.refine(&mut bitmap, &options.cancel));
            is_finest &= sampler.is_some();
            if has_strokes(layer) {
                trails.entry(0).or_default().extend(strokes::take_centre_lines(&mut bitmap, &thin));
            }
            contour::trace(&bitmap, sampler.as_ref(), tolerance)
        };
        let rest = traced.contains(&index).then(|| boards.next()).flatten();
        let outlines =
            timed(&mut report.seconds.write, || is_traced(layer).then(|| rest.map(trace).unwrap_or_default()));
        let (name, width) = (
            layer.name.clone().unwrap_or_else(|| format!("layer {}", index + 1)),
            layer.width.unwrap_or(Layer::DEFAULT_WIDTH),
        );
        let (color, opacity, is_outlined) = (scene.solid_color(index), layer.opacity, style(layer) == Style::Outline);
        let mut part = Part { name, color, opacity, outlines, is_outlined, strokes: Vec::new(), width, image: None };
        if let Some(pens) =
            layer.palette.as_ref().filter(|_| layer.has_pens && has_strokes(layer) && !traced.contains(&index))
        {
            let of_pen = |(pen, strokes): (u8, _)| {
                let (name, color) = (format!("pen {pen} of {}", part.name), pens.level(pen.into()));
                Part { name, color, strokes, outlines: Some(Vec::new()), image: None, ..part }
            };
            parts.extend(trails.into_iter().map(of_pen));
            continue;
        }
        part.strokes = trails.into_values().flatten().collect();
        if format != Format::Dxf && (part.outlines.is_none() || is_painted(layer)) {
            let width = if part.strokes.is_empty() { layer.width } else { Some((width + BLEED).min(STROKE_WIDTH)) };
            part.image = Some(image(scene, index, width, layout, options, &mut report)?);
        }
        parts.push(part);
    }
    let is_settled = report.complete && report.doubts.unsettled == 0;
    if is_settled
        && parts.iter().all(|part| part.strokes.is_empty() && part.outlines.as_ref().is_some_and(Vec::is_empty))
    {
        return Err(Error::invalid(
            "the shape is empty in this view, so nothing was written",
            "check the shape and the view",
        ));
    }
    let (axes, is_figure) =
        (render::finished_axes(scene, layout, options)?, format == Format::Pdf || layout.axes.is_some());
    let drawing = Drawing::new(scene, layout, axes, parts, is_figure, millimetres)?;
    report.millimetres = Some([0, 1].map(|k| (drawing.page[1][k] - drawing.page[0][k]) * drawing.pixel[k]));
    let pixel = drawing.pixel[0].max(drawing.pixel[1]);
    report.detail = Some(Reached { millimetres: DETAIL[usize::from(is_finest)] * pixel, is_finest });
    report.complete &= is_finest || !options.cancel.should_stop();
    let write = match format {
        Format::Svg => svg::write,
        Format::Pdf => pdf::write,
        _ => dxf::write,
    };
    timed(&mut report.seconds.write, || write(&drawing, file)).map_err(Error::writing(file.path()))?;
    Ok(report)
}

fn check(scene: &Scene, format: Format) -> Result<(), Error> {
    if scene.view.z.is_some() {
        return Err(Error::invalid(
            "a vector drawing is flat, but this shape is 3D",
            "show a slice, such as `show solid(x, y, 1/2)`, project a path, as in `[[1, 0, 0], [0, 0, 1]] * p`, or write a mesh: .stl, .obj or .3mf",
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

/// Layer `index` alone, with thin sets of this `width`, opaque and on a clear background.
fn image(
    scene: &Scene,
    index: usize,
    width: Option<f64>,
    layout: &Layout,
    options: &Options,
    report: &mut Report,
) -> Result<Picture, Error> {
    let mut layer = Layer { opacity: 1.0, width, ..scene.layers[index].clone() };
    if let Paint::Auto = layer.color {
        layer.color = Paint::Solid(scene.solid_color(index));
    }
    let alone = Scene { layers: vec![layer], view: View { background: Color::NONE, ..scene.view.clone() } };
    let quiet = Options { progress: None, ..options.clone() };
    let picture = render::picture_in(&alone, &Layout { grid: layout.grid.clone(), axes: None, stage: None }, &quiet)?;
    report.add(&Report { pixels: Default::default(), ..picture.report.clone() });
    Ok(picture)
}
