//! An L-system as a value. Wherever a shape or an attractor is wanted, it stands for its limit.

use std::sync::{Arc, OnceLock};

use crate::base::budget::Cancel;
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::lsystem::{LSystem, NoLimit};
use crate::language::lower::families::attractors::AttractorObject;
use crate::language::lower::values::{AffineMap, Context, Named, Object, Result, Shape, Shown, Value};
use crate::output::render::Palette;

pub(super) struct SystemObject {
    pub name: Arc<str>,
    pub system: LSystem,
    pub pens: Option<Palette>,
    /// Where each symbol's rule is written, and each symbol of the start.
    pub rules: Vec<Option<Span>>,
    pub start: Vec<Span>,
    pub cancel: Cancel,
    pub limit: OnceLock<std::result::Result<Arc<AttractorObject>, NoLimit>>,
}

impl SystemObject {
    fn limit(&self, span: Span) -> Result<Arc<AttractorObject>> {
        let find =
            || self.system.limit(&self.cancel).map(|attractor| Arc::new(AttractorObject::new(attractor, [].into())));
        let limit = match self.limit.get().cloned().unwrap_or_else(find) {
            // With more time it may be found.
            Err(reason) if self.cancel.should_stop() => Err(reason),
            limit => self.limit.get_or_init(|| limit).clone(),
        };
        limit.map_err(|reason| {
            let mut error =
                Diagnostic::error(format!("`{}` has no limit: {}", self.name, reason.reason(&self.system))).at(span);
            if let Some(rule) = reason.symbol().and_then(|symbol| self.rules[symbol]) {
                error = error.label(rule, "by this rule");
            }
            error.help(format!("draw a generation: `path({}, depth = 5)`", self.name))
        })
    }
}

impl Object for SystemObject {
    fn kind(&self) -> &'static str {
        "an lsystem"
    }

    fn describe(&self) -> String {
        format!("an lsystem of {} in {}D", count(self.rules.iter().flatten().count(), "rule"), self.dimension())
    }

    fn dimension(&self) -> usize {
        self.system.dimension()
    }

    fn stands_for(&self, span: Span) -> Result<Option<Value>> {
        Ok(Some(Value::Object(self.limit(span)?)))
    }

    fn shape(&self, context: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        self.limit(span)?.shape(context, span)
    }

    fn image(&self, context: &mut dyn Context, map: &AffineMap, span: Span) -> Result<Option<Value>> {
        self.limit(span)?.image(context, map, span)
    }

    fn layers(
        self: Arc<Self>,
        context: &mut dyn Context,
        options: &mut Named,
        span: Span,
    ) -> Result<Option<Vec<Shown>>> {
        self.limit(span)?.layers(context, options, span)
    }
}
