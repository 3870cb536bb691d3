//! Julia sets and the Mandelbrot set as values, which `show` can draw by a classical method.

mod builtins;
mod estimates;
mod moved;
mod orbit;
mod plot;
mod recurrent;

use std::sync::Arc;

use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean, one_of};
use crate::base::limits;
use crate::families::dynamics::{Method, MethodDrawing, Subject};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Named, Object, Operand, Result, Shape, Shown};
use crate::output::render::{self, Layer, PixelGrid, SampleRows, Sampler, Source};
pub(crate) use builtins::TABLE;
pub(crate) use moved::{make_room, moved};
pub(crate) use orbit::OrbitValue;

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
        let iterations = iterations.map(|count| context.iterations(&count, limits::METHOD_ITERATIONS.into()));
        let iterations = iterations.transpose()?.map(|count| count as u32);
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

    fn check(&self, grid: PixelGrid) -> std::result::Result<(), render::Error> {
        self.resolves(grid).then_some(()).ok_or_else(|| {
            render::Error::invalid(
                format!("the method `{}` works in floats, which cannot resolve this view", self.name()),
                "leave the method out, and colour by escape time at any depth: `show !set with color = escape(set)`",
            )
        })
    }

    fn prepare<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        samples(self, grid, false, cancel)
    }

    fn prepare_outline<'a>(&'a self, grid: PixelGrid, cancel: &'a Cancel) -> SampleRows<'a> {
        samples(self, grid, true, cancel)
    }
}

fn samples<'a>(drawing: &'a MethodDrawing, grid: PixelGrid, is_outline: bool, cancel: &'a Cancel) -> SampleRows<'a> {
    let marks = drawing.rows(grid, is_outline, cancel);
    Box::new(move |rows| marks(rows.start as usize..rows.end as usize))
}
