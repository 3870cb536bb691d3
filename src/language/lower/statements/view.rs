//! `view`: the window and what surrounds the picture.

use crate::base::diagnostic::{Diagnostic, Span};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Context, Operand, Result, Value, unknown_option};
use crate::math::num::Rational;
use crate::output::render::Color;
use crate::syntax::ast::Setting;

pub(crate) const OPTIONS: [&str; 6] = ["x", "y", "z", "axes", "background", "from"];

/// An edge that is not rational is replaced by one this many bits closer to it than the window is wide.
const EDGE_BITS: i64 = 48;
/// An edge that is still too vague with this many digits is taken as it is, rounded outward.
const EDGE_DIGITS: usize = 1000;

/// What the `view` statements have set. A later one changes only what it names.
#[derive(Clone, Default)]
pub(crate) struct ViewSettings {
    /// The ranges of `x`, `y` and `z`.
    pub window: [Option<[Rational; 2]>; 3],
    pub axes: bool,
    pub background: Option<Color>,
    pub from: Option<[f64; 3]>,
    /// The last option that only a 3D picture has, and whether any layer was ever in space.
    pub spatial: Option<Span>,
    pub has_shown_space: bool,
}

impl Lowerer<'_> {
    pub fn view(&mut self, settings: &[Setting]) -> Result<()> {
        for Setting { name, value } in settings {
            let Some(position) = OPTIONS.iter().position(|option| **option == *name.text) else {
                return Err(unknown_option("`view`", name, &OPTIONS));
            };
            if matches!(OPTIONS[position], "z" | "from") {
                self.environment.view.spatial = Some(name.span);
            }
            let is_color = OPTIONS[position] == "background";
            let operand = if is_color { self.option_value(value)? } else { self.operand(value)? };
            let color = || operand.string()?.parse::<Color>().map_err(|error| Diagnostic::from(error).at(value.span));
            match OPTIONS[position] {
                "axes" => self.environment.view.axes = self.truth(&operand)?,
                "background" => self.environment.view.background = Some(color()?),
                "from" => self.environment.view.from = Some(self.direction(&operand)?),
                _ => self.environment.view.window[position] = Some(self.edges(&operand)?),
            }
        }
        Ok(())
    }

    fn direction(&mut self, operand: &Operand) -> Result<[f64; 3]> {
        let parts = operand.point()?.into_iter().map(|part| self.estimate(&Value::Number(part).at(operand.span)));
        let direction =
            <[f64; 3]>::try_from(parts.collect::<Result<Vec<_>>>()?).ok().filter(|direction| *direction != [0.0; 3]);
        direction.ok_or_else(|| {
            Diagnostic::error("`from` needs three numbers that are not all 0")
                .at(operand.span)
                .help("write `from = (1, 1, 1)`")
        })
    }

    /// The exact edges of a window.
    pub fn edges(&mut self, range: &Operand) -> Result<[Rational; 2]> {
        self.edges_between(range.interval()?, range.span)
    }

    pub fn edges_between(&mut self, [low, high]: [Node; 2], span: Span) -> Result<[Rational; 2]> {
        let unusable = |message| Diagnostic::error(message).at(span).help("give two different, finite ends: `0..1`");
        if self.decide(&low.less(&high), span)? != Some(true) {
            self.enclose(&(&high - &low), span)?;
            return Err(unusable("a view must have some width"));
        }
        let mut digits = 20;
        loop {
            let mut enclose = |end: &Node| match self.precise(end, digits, span)?.ends {
                Some((Some(below), Some(above))) => Ok([below, above]),
                _ => Err(unusable("a view must be finite")),
            };
            let ([left, inner_left], [inner_right, right]) = (enclose(&low)?, enclose(&high)?);
            let slack = (&inner_left - &left) + (&right - &inner_right);
            if slack * Rational::power_of_two(EDGE_BITS) < &inner_right - &inner_left || digits > EDGE_DIGITS {
                return Ok([left, right]);
            }
            digits *= 4;
        }
    }
}
