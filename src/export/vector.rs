//! Vector drawings: a scene's shapes as outlines, at a real size.

use super::atomic::AtomicFile;
use super::contour::{self, Point};
use super::format::Format;
use super::{dxf, encode_png, svg};
use crate::cover::Settings;
use crate::num::Rational;
use crate::render::{
    self, Color, Error, Layer, Layout, Options, Paint, Report, Rows, Scene, Source, Style, View, timed,
};

/// How far an outline may stray from the cover, in pixels.
const TOLERANCE: f64 = 0.2;
/// The sizes, in millimetres, that other programs can be expected to handle.
const SIZES: std::ops::RangeInclusive<f64> = 1e-6..=1e9;

/// Outlines in pixels, and how they map to millimetres.
pub(super) struct Drawing<'a> {
    pub scene: &'a Scene,
    pub layout: &'a Layout,
    pub parts: Vec<Part>,
    /// The top left and bottom right of the page, in pixels.
    pub page: [Point; 2],
    /// A pixel's width and height, in millimetres.
    pub pixel: [f64; 2],
    /// Where the top left of the image is, in millimetres from the origin with y upward.
    pub corner: [f64; 2],
}

/// A layer of a drawing.
pub(super) struct Part {
    pub name: String,
    pub color: Color,
    pub opacity: f64,
    /// None if the layer has no outlines to give, and is only an image.
    pub outlines: Option<Vec<Vec<Point>>>,
    /// The width of the line in pixels, if the outlines are drawn and not filled.
    pub line: Option<f64>,
    /// A PNG of the layer, where one colour does not do.
    pub image: Option<Vec<u8>>,
}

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
    let tolerance = TOLERANCE.max(0.75 / f64::from(1 << options.refine.unwrap_or(Settings::default().refine).min(3)));
    let mut boards = boards.into_iter();
    let mut parts = Vec::new();
    for (index, layer) in scene.layers.iter().enumerate() {
        options.checkpoint(1.0)?;
        let trace = |boards: Vec<u64>| contour::trace(&boards, layout.grid.width as usize, tolerance);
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
    if parts.iter().all(|part| part.outlines.as_ref().is_some_and(Vec::is_empty)) {
        return Err(Error::invalid(
            "the shape is empty in this view, so nothing was written",
            "check the shape and the view",
        ));
    }
    let drawing = Drawing::new(scene, layout, parts, millimetres)?;
    report.millimetres = Some([0, 1].map(|k| (drawing.page[1][k] - drawing.page[0][k]) * drawing.pixel[k]));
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
    encode_png(&picture, &[])
}

impl<'a> Drawing<'a> {
    fn new(scene: &'a Scene, layout: &'a Layout, parts: Vec<Part>, millimetres: Option<f64>) -> Result<Self, Error> {
        let grid = &layout.grid;
        let mut page = [[0.0; 2], [grid.width, grid.height].map(f64::from)];
        // Someone who asks for a size means the shape's, and not that of a margin which frac chose.
        if millimetres.is_some()
            && scene.view.fitted
            && layout.axes.is_none()
            && parts.iter().all(|part| part.outlines.is_some())
        {
            let points = parts.iter().flat_map(|part| part.outlines.iter().flatten().flatten());
            page = points.fold([page[1], page[0]], |[low, high], point| {
                [[0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k]))]
            });
        }
        let step = |[low, high]: &[Rational; 2], pixels: u32| (high - low) / Rational::from(i64::from(pixels));
        let (across, up) = (step(&grid.x, grid.width), step(&grid.y, grid.height));
        // Lengths are in pixel widths until here, so that a deep zoom neither underflows nor loses digits.
        let shape = [1.0, (&up / &across).to_f64()];
        let longest = (0..2).map(|k| (page[1][k] - page[0][k]) * shape[k]).fold(0.0, f64::max);
        let scale = millimetres.map_or_else(|| across.to_f64(), |millimetres| millimetres / longest);
        if !SIZES.contains(&(scale * longest)) {
            let message = format!("the drawing would be {:.3e} mm long", scale * longest);
            return Err(Error::invalid(message, "give its longest side in millimetres, as in --mm 100"));
        }
        let corner = [&grid.x[0], &grid.y[1]].map(|edge| (edge / &across).to_f64());
        let is_far = corner.iter().any(|pixels| pixels.abs() > 1e6 * longest);
        let corner = if is_far { [0.0, f64::from(grid.height) * shape[1]] } else { corner };
        Ok(Self {
            scene,
            layout,
            parts,
            page,
            pixel: shape.map(|side| side * scale),
            corner: corner.map(|at| at * scale),
        })
    }

    /// A length in millimetres as text, good to a thousandth of a pixel.
    pub fn number(&self, millimetres: f64) -> String {
        let places = (3.0 - self.pixel[0].min(self.pixel[1]).log10()).ceil().clamp(1.0, 30.0) as usize;
        let text = format!("{millimetres:.places$}");
        match text.trim_end_matches('0').trim_end_matches('.') {
            "-0" => "0".to_owned(),
            short => short.to_owned(),
        }
    }
}
