//! `view`: the window and what surrounds the picture.

use super::window::Placement;
use crate::base::diagnostic::{Diagnostic, Span};
use crate::graph::dag::Node;
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Context, Operand, Result, Value, unknown_option};
use crate::math::num::Rational;
use crate::output::render::{Captions, Color, Turn};
use crate::syntax::ast::Setting;

pub(crate) const OPTIONS: [&str; 12] =
    ["x", "y", "z", "center", "width", "height", "angle", "axes", "background", "from", "title", "labels"];

/// What the `view` statements have set. A later one changes only what it names.
#[derive(Clone, Default)]
pub(crate) struct ViewSettings {
    /// The ranges of `x`, `y` and `z`.
    pub window: [Option<[Rational; 2]>; 3],
    /// The centre as it was written, so that a narrower window still closes in on a point such as `sqrt(2)`.
    pub centre: Option<Vec<Node>>,
    /// The axis along which the window was given no size.
    pub free_axis: Option<usize>,
    /// About the origin, with the place of its angle.
    pub turn: Option<(Turn, Span)>,
    pub axes: bool,
    pub captions: Captions,
    pub background: Option<Color>,
    pub from: Option<[f64; 3]>,
    /// The last option that only a 3D picture has, and whether any layer was ever in space.
    pub spatial: Option<Span>,
    pub has_shown_space: bool,
}

impl ViewSettings {
    pub fn set_range(&mut self, axis: usize, range: [Rational; 2]) {
        self.window[axis] = Some(range);
        if axis < 2 {
            (self.centre, self.free_axis) = (None, None);
        }
    }
}

impl Lowerer<'_> {
    pub fn view(&mut self, settings: &[Setting]) -> Result<()> {
        let naming =
            |names: &[&str]| settings.iter().map(|setting| &setting.name).find(|name| names.contains(&&*name.text));
        if let (Some(range), Some(other)) = (naming(&["x", "y"]), naming(&["center", "width", "height"])) {
            let error = Diagnostic::error(format!("`{}` and `{}` both place the window", range.text, other.text));
            return Err(error
                .at(other.span)
                .help("give ranges of `x` and `y`, or a `center` with a `width` or a `height`"));
        }
        let mut placement = Placement::default();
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
                "title" => self.environment.view.captions.title = self.caption(&operand)?,
                "labels" => {
                    self.environment.view.captions.labels = self.labels(&operand)?;
                    self.environment.view.axes |= naming(&["axes"]).is_none();
                }
                "center" => placement.centre = Some(operand),
                "width" => placement.sides[0] = Some(operand),
                "height" => placement.sides[1] = Some(operand),
                "angle" => self.environment.view.turn = self.turn(&operand)?.map(|turn| (turn, name.span)),
                _ => {
                    let range = self.edges(&operand)?;
                    self.environment.view.set_range(position, range);
                }
            }
        }
        self.place_window(&placement)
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
}
