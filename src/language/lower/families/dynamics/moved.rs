//! A Julia or Mandelbrot set under a map, which keeps its methods; and the shades of such sets side by side.

use std::sync::Arc;

use super::Drawable;
use crate::base::budget::Cancel;
use crate::base::diagnostic::Span;
use crate::engine::measure;
use crate::graph::dag::Node;
use crate::language::lower::values::{AffineMap, Context, Named, Object, Result, Shape, Shown, Value};
use crate::math::num::Interval;
use crate::output::render::{self, Chart, PixelGrid, Proved, Sample, SampleRows, Sampler, Source};

/// Shades make room for this many of the layers before them.
const NEIGHBOURS: usize = 32;

struct Moved {
    set: Arc<Drawable>,
    inverse: AffineMap,
    shape: Shape,
}

/// The image of a value, given its `shape` and the `inverse` of the map.
pub(crate) fn moved(value: &Value, inverse: &AffineMap, shape: Shape) -> Value {
    let (set, inverse) = match (value.as_object::<Drawable>(), value.as_object::<Moved>()) {
        _ if inverse.inputs() != 2 || !inverse.entries().all(Node::is_closed) => return Value::Shape(shape),
        (Some(set), _) => (set.clone(), inverse.clone()),
        (_, Some(earlier)) => (earlier.set.clone(), earlier.inverse.compose(inverse)),
        _ => return Value::Shape(shape),
    };
    Value::object(Moved { set, inverse, shape })
}

impl Object for Moved {
    fn kind(&self) -> &'static str {
        "a moved set"
    }

    fn describe(&self) -> String {
        format!("{}, moved", self.set.describe())
    }

    fn shape(&self, _context: &mut dyn Context, _span: Span) -> Result<Option<Shape>> {
        Ok(Some(self.shape.clone()))
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        let Some(mut layers) = self.set.clone().layers(context, options, span)? else { return Ok(None) };
        let mut rows = [[0.0; 3]; 2];
        for (axis, row) in rows.iter_mut().enumerate() {
            for (entry, node) in
                row.iter_mut().zip(self.inverse.matrix.row(axis).iter().chain([&self.inverse.offset[axis]]))
            {
                *entry = context.enclose(node, span)?.mid();
            }
        }
        for Shown { layer, shape } in &mut layers {
            *shape = self.shape.node.clone();
            if let Source::Sampled(sampler) = &mut layer.source {
                *sampler = Arc::new(Placed { method: sampler.clone(), inverse: Some(rows), frames: Vec::new() });
            }
        }
        Ok(Some(layers))
    }
}

/// A method's shades fill the picture, and would hide what lies beside its set. So they end halfway to each `earlier`
/// layer that keeps apart from it.
pub(crate) fn make_room(shown: &mut Shown, earlier: &[Shown], cancel: &Cancel) {
    let Source::Sampled(sampler) = &mut shown.layer.source else { return };
    if earlier.is_empty() || !sampler.has_shades(false) {
        return;
    }
    let frame = |shown: &Node| {
        let sides = measure::rough_box(shown, 2, cancel).ok()?;
        sides.iter().all(|side| side.is_bounded()).then(|| [sides[0], sides[1]])
    };
    let Some(own) = frame(&shown.shape) else { return };
    let flat = earlier.iter().rev().take(NEIGHBOURS).filter(|other| other.shape.dimension() <= 2);
    let is_apart = |other: &Frame| {
        (0..2).any(|axis| !own[axis].contains(other[axis].mid()) && !other[axis].contains(own[axis].mid()))
    };
    let frames: Vec<Frame> =
        std::iter::once(own).chain(flat.filter_map(|other| frame(&other.shape)).filter(is_apart)).collect();
    if frames.len() > 1 {
        *sampler = Arc::new(Placed { method: sampler.clone(), inverse: None, frames });
    }
}

type Frame = [Interval; 2];

/// A method, in its place in the picture.
struct Placed {
    method: Arc<dyn Sampler>,
    /// The rows of the map from the picture to the set, each with its offset.
    inverse: Option<[[f64; 3]; 2]>,
    /// The box of the set, and those of its neighbours.
    frames: Vec<Frame>,
}

/// The point of the plane that lies so many pixels to the right of the corner, and below it.
fn point(grid: &PixelGrid, column: f64, row: f64) -> [f64; 2] {
    let ([cos, sin], right, down) = (grid.direction, column * grid.pixel[0], row * grid.pixel[1]);
    [grid.corner[0] + (cos * right + sin * down), grid.corner[1] + (sin * right - cos * down)]
}

impl Placed {
    /// The pixels as the set sees them, and whether they then run from right to left. Slanted ones make no grid.
    fn pull_back(&self, grid: PixelGrid) -> Option<(PixelGrid, bool)> {
        let Some(rows) = self.inverse else { return Some((grid, false)) };
        let apply = |[x, y]: [f64; 2], weight: f64| rows.map(|[a, b, offset]| a * x + b * y + weight * offset);
        let [cos, sin] = grid.direction;
        let ([a, b], [c, d]) = (apply([cos, sin], 0.0), apply([sin, -cos], 0.0));
        let (wide, high, is_mirrored) = ((a * a + b * b).sqrt(), (c * c + d * d).sqrt(), a * d > b * c);
        let (start, sign) = if is_mirrored { (grid.width as f64, -1.0) } else { (0.0, 1.0) };
        let own = PixelGrid {
            corner: apply(point(&grid, start, 0.0), 1.0),
            pixel: [wide * grid.pixel[0], high * grid.pixel[1]],
            direction: [sign * a / wide, sign * b / wide],
            ..grid
        };
        ((a * c + b * d).abs() <= 1e-9 * wide * high).then_some((own, is_mirrored))
    }

    fn is_nearest(&self, point: [f64; 2]) -> bool {
        let gap = |frame: &Frame| -> f64 {
            (0..2).map(|axis| (frame[axis] - Interval::point(point[axis])).abs().square().lo()).sum()
        };
        self.frames.iter().skip(1).all(|other| gap(&self.frames[0]) <= gap(other))
    }

    fn rows<'a>(&'a self, grid: PixelGrid, prepare: impl FnOnce(PixelGrid) -> SampleRows<'a>) -> SampleRows<'a> {
        let (own, is_mirrored) = self.pull_back(grid).unwrap_or((grid, false));
        let own_rows = prepare(own);
        Box::new(move |rows| {
            let mut samples = own_rows(rows.clone());
            for (row, line) in rows.zip(samples.chunks_mut(grid.width)) {
                if is_mirrored {
                    line.reverse();
                }
                for (column, sample) in line.iter_mut().enumerate() {
                    let is_shade = matches!(sample, Sample::Shade(_) | Sample::Level(_));
                    if is_shade && !self.is_nearest(point(&grid, column as f64 + 0.5, f64::from(row) + 0.5)) {
                        *sample = Sample::Empty;
                    }
                }
            }
            samples
        })
    }
}

impl Sampler for Placed {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn has_outline(&self) -> bool {
        self.method.has_outline()
    }

    fn has_shades(&self, is_outline: bool) -> bool {
        self.method.has_shades(is_outline)
    }

    fn check(&self, grid: PixelGrid) -> std::result::Result<(), render::Error> {
        let slanted = || {
            let message = format!("the method `{}` cannot follow a map that slants the picture's pixels", self.name());
            render::Error::invalid(message, "leave the method out, or only move, turn, mirror and scale the set")
        };
        self.method.check(self.pull_back(grid).ok_or_else(slanted)?.0)
    }

    /// What can be proved is made of points, which hide no neighbour.
    fn prove<'a>(&'a self, chart: &Chart, grid: PixelGrid, cancel: &'a Cancel) -> Option<Proved<'a>> {
        self.inverse.is_none().then(|| self.method.prove(chart, grid, cancel))?
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        self.rows(grid, |own| self.method.prepare(own, cancel))
    }

    fn prepare_outline<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        self.rows(grid, |own| self.method.prepare_outline(own, cancel))
    }
}
