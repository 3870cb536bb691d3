//! Paths and L-systems as values. `block` lowers an `lsystem`, with its `actions` and `pens`; `builtins` makes paths, and
//! `chain` finds how the pieces of an `ifs` join.

mod actions;
mod block;
mod builtins;
mod chain;
mod pens;
mod system;

use std::sync::{Arc, OnceLock};

use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::path::{self, Path, PathSet, Tint};
use crate::graph::dag::Node;
use crate::language::lower::values::{AffineMap, Context, Named, Object, Operand, Result, Shape, Shown, Value};
use crate::math::num::Interval;
use crate::output::render::{Paint, Palette};
pub(crate) use actions::ACTIONS;
pub(crate) use block::{KEYWORDS, lsystem};
pub(crate) use builtins::TABLE;

#[derive(Clone)]
struct PathObject {
    path: Path,
    look: Look,
    /// Kept so that every use is one node of the graph.
    set: OnceLock<Arc<dyn PathSet>>,
}

/// What a path keeps when it is moved or rounded.
#[derive(Clone, Default)]
struct Look {
    /// The colour of each pen, if it changes pens.
    pens: Option<Palette>,
    /// The number of its points, if they are not joined.
    dots: Option<usize>,
    /// Estimates of the ends of a curve's range.
    range: Option<[f64; 2]>,
}

impl PathObject {
    fn new(path: Path, look: Look) -> Self {
        Self { path, look, set: OnceLock::new() }
    }

    fn error(&self, context: &mut dyn Context, error: path::Error, span: Span) -> Diagnostic {
        explain(context, error, self.look.range, span)
    }

    fn set(&self, context: &mut dyn Context, span: Span) -> Result<Option<Arc<dyn PathSet>>> {
        if self.set.get().is_none() && !self.path.is_empty() {
            _ = self.set.set(self.path.set().map_err(|error| self.error(context, error, span))?);
        }
        Ok(self.set.get().cloned())
    }

    fn rounded(&self, context: &mut dyn Context, radius: &Operand) -> Result<Self> {
        let number = radius.number()?;
        context.fixed_number(&number, radius.span)?;
        match context.enclose(&number, radius.span)? {
            Interval::ZERO => Ok(self.clone()),
            size if size.lo() > 0.0 && size.is_bounded() => match self.path.rounded(size) {
                Ok(path) => Ok(Self::new(path, self.look.clone())),
                Err(error) => Err(self.error(context, error, radius.span)),
            },
            _ => Err(Diagnostic::error("a radius cannot be negative").at(radius.span).help("give one of 0 or more")),
        }
    }
}

/// `range` is that of the parameter, if the path is a curve.
fn explain(context: &mut dyn Context, error: path::Error, range: Option<[f64; 2]>, span: Span) -> Diagnostic {
    let [start, end] = range.unwrap_or([0.0, 1.0]);
    let near = |share: f64| format!("{error} near {}", ((start + (end - start) * share) * 1e6).round() / 1e6 + 0.0);
    let (message, help) = match error {
        path::Error::Eval(error) => return context.evaluation_error(error, span),
        path::Error::Undefined(share) => (near(share), "give a range on which each coordinate is defined"),
        path::Error::Broken(share) => {
            (near(share), "a pen cannot follow a jump or a pole: draw each side as a path of its own")
        }
        path::Error::Magnitude => (error.to_string(), "choose a smaller depth, or smaller numbers"),
        path::Error::TooManySegments => (error.to_string(), "choose a smaller depth"),
        path::Error::NoCorners => (error.to_string(), "leave `round` out"),
    };
    Diagnostic::error(message).at(span).help(help)
}

impl Object for PathObject {
    fn kind(&self) -> &'static str {
        if self.look.dots.is_some() { "a plot" } else { "a path" }
    }

    fn describe(&self) -> String {
        format!("{} of {} in {}D", self.kind(), self.path.summary(), self.dimension())
    }

    fn dimension(&self) -> usize {
        self.path.dimension()
    }

    fn shape(&self, context: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        let set = self.set(context, span)?;
        Ok(Some(Shape::new(set.map_or(Node::truth(false), |set| Node::shape(set, self.dimension())))))
    }

    fn image(&self, context: &mut dyn Context, map: &AffineMap, span: Span) -> Result<Option<Value>> {
        // A map that depends on a series' index moves the shape like any other.
        if !map.entries().all(Node::is_closed) {
            return Ok(None);
        }
        let map = if map.inputs() == map.outputs() { map.extend(self.dimension()) } else { map.clone() };
        if map.inputs() < self.dimension() || !(2..=3).contains(&map.outputs()) {
            let message =
                format!("a map from {} to {} cannot move this path", count(map.inputs(), "coordinate"), map.outputs());
            return Err(Diagnostic::error(message).at(span).help("a path lies in the plane or in space"));
        }
        map.entries().try_for_each(|entry| context.fixed_number(entry, span))?;
        Ok(Some(Value::object(Self::new(self.path.transformed(&(&map).into(), map.ratio.as_ref()), self.look.clone()))))
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        if let Some(radius) = options.take("round") {
            return Arc::new(self.rounded(context, &radius)?).layers(context, options, span);
        }
        let is_along = options.get("color").is_some_and(|color| color.string() == Ok("along"));
        if is_along {
            options.take("color");
        }
        let Some(set) = self.set(context, span)? else {
            let help = "only `F` draws, and the symbols named by `draw \"AB\"`; a greater depth may have some";
            context.warn(Diagnostic::warning("this path is empty").at(span).help(help));
            return Ok(Some(vec![Shown::certified(Node::truth(false))]));
        };
        let mut shown = Shown::certified(Node::shape(set.clone(), self.dimension()));
        let tinted = |tint: Tint| Paint::Field(Node::call(set.tint(tint), &Node::coordinates(self.dimension())));
        if is_along {
            shown.layer.color = tinted(Tint::Along);
            shown.layer.mapping.range = Some([0.0, 1.0]);
        } else if let Some(pens) = self.look.pens.as_ref().filter(|_| options.get("color").is_none()) {
            let chosen = options.take("palette").map(|palette| context.palette(&palette)).transpose()?;
            (shown.layer.color, shown.layer.palette) =
                (tinted(Tint::Pen), Some(chosen.map_or(pens.clone(), |own| pens::from_palette(&own))));
            shown.layer.has_pens = true;
        }
        // A few dots must be large to be seen, and many must be small to be told apart.
        shown.layer.width = self.look.dots.map(|count| (200.0 / (count as f64).sqrt()).clamp(1.5, 7.0));
        Ok(Some(vec![shown]))
    }
}
