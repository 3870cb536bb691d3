//! Julia sets and the Mandelbrot set as values, which `show` can draw by a classical method.

mod builtins;

use std::sync::Arc;

use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean, one_of};
use crate::base::limits;
use crate::engine::cover::Grid;
use crate::families::dynamics::{Method, MethodDrawing, PixelGrid, Subject};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Named, Object, Operand, Result, Shape, Shown};
use crate::math::num::Rational;
use crate::output::render::{Layer, SampleRows, Sampler, Source};
pub(crate) use builtins::TABLE;

const DEFAULT_ITERATIONS: u32 = 1_000;

struct Drawable {
    pub subject: Subject,
    pub shape: Node,
}

impl Drawable {
    fn method(&self, operand: &Operand) -> Result<Method> {
        let name = operand.string()?;
        let applies = |method: &Method| method.is_pointwise() || matches!(self.subject, Subject::Julia(_));
        let names = || Method::ALL.into_iter().filter(applies).map(Method::name);
        let message = match Method::ALL.into_iter().find(|method| method.name().eq_ignore_ascii_case(name)) {
            Some(method) if applies(&method) => return Ok(method),
            Some(_) => format!("the method `{name}` draws Julia sets, not the Mandelbrot set"),
            None if name == "chaos" => format!("the method `chaos` draws attractors, not {}", self.kind()),
            None => format!("there is no method `{}`", abbreviate(name)),
        };
        let is_unknown = Method::ALL.iter().all(|method| method.name() != name);
        Err(Diagnostic::error(message)
            .at(operand.span)
            .maybe_help(did_you_mean(name, names()).filter(|_| is_unknown))
            .help(format!("use {}; without a method the picture is certified", one_of(names()))))
    }
}

impl Object for Drawable {
    fn kind(&self) -> &'static str {
        match self.subject {
            Subject::Julia(_) => "a Julia set",
            Subject::Mandelbrot => "the Mandelbrot set",
        }
    }

    fn describe(&self) -> String {
        self.shape.as_set().map_or_else(|| self.kind().into(), |set| set.describe())
    }

    fn shape(&self, _context: &mut dyn Context, _span: Span) -> Result<Option<Shape>> {
        Ok(Some(Shape::new(self.shape.clone())))
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        _span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        let iterations = options.take("iterations");
        let Some(method) = options.take("method") else {
            let Some(iterations) = iterations else { return Ok(None) };
            return Err(Diagnostic::error("`iterations` needs a `method`")
                .at(iterations.span)
                .help("add one such as `method = \"dem\"`; a certified picture finds for itself how many it needs"));
        };
        let method = self.method(&method)?;
        let iterations = match iterations {
            Some(count) => context.iterations(&count, limits::METHOD_ITERATIONS.into())? as u32,
            None => DEFAULT_ITERATIONS,
        };
        let has_shades = options.get("palette").is_some();
        let drawing = MethodDrawing { subject: self.subject.clone(), method, iterations, has_shades };
        Ok(Some(vec![Shown { layer: Layer::new(Source::Sampled(Arc::new(drawing))), shape: self.shape.clone() }]))
    }
}

impl Sampler for MethodDrawing {
    fn name(&self) -> &str {
        self.method.name()
    }

    fn has_outline(&self) -> bool {
        self.method != Method::ContinuousPotential
    }

    fn has_shades(&self, is_outline: bool) -> bool {
        self.method.is_pointwise() && !(is_outline && self.method == Method::LevelSets)
    }

    fn prepare<'a>(&'a self, grid: &'a Grid, cancel: &'a Cancel) -> SampleRows<'a> {
        samples(self, grid, false, cancel)
    }

    fn prepare_outline<'a>(&'a self, grid: &'a Grid, cancel: &'a Cancel) -> SampleRows<'a> {
        samples(self, grid, true, cancel)
    }
}

fn samples<'a>(drawing: &'a MethodDrawing, grid: &Grid, is_outline: bool, cancel: &'a Cancel) -> SampleRows<'a> {
    let pixel = |[low, high]: &[Rational; 2], count: u32| (high - low).to_f64() / f64::from(count);
    let raster = PixelGrid {
        width: grid.width as usize,
        height: grid.height as usize,
        corner: [grid.x[0].to_f64(), grid.y[1].to_f64()],
        pixel: [pixel(&grid.x, grid.width), pixel(&grid.y, grid.height)],
    };
    let marks = drawing.rows(raster, is_outline, cancel);
    Box::new(move |rows| marks(rows.start as usize..rows.end as usize))
}
