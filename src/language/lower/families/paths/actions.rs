//! What symbols do: those of "The Algorithmic Beauty of Plants", and those that a block defines.

use super::pens;
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean, one_of};
use crate::families::lsystem::{Action, Axis};
use crate::graph::dag::Node;
use crate::language::lower::values::{BlockContext, Context, Operand, Result, Value, unknown_option};
use crate::output::render::{self, Color};
use crate::syntax::ast::{Expression, ExpressionKind};

pub(crate) const ACTIONS: [&str; 9] =
    ["draw", "move", "turn", "pitch", "roll", "scale", "mirror", "color", "next_color"];

pub(super) const DRAW: Action = Action::Step { draws: true, is_second: false };

/// The action that a symbol has unless the block gives it one. It fails for a turn that needs the block's `angle`.
pub(super) fn standard(letter: char, angle: Option<&Node>) -> std::result::Result<Option<Action>, ()> {
    let turn = |axis: Axis, sign: i64| angle.map(|angle| Action::Turn(axis, angle * Node::integer(sign))).ok_or(());
    Ok(Some(match letter {
        'F' => DRAW,
        'f' => Action::Step { draws: false, is_second: false },
        '+' => turn(Axis::Yaw, 1)?,
        '-' => turn(Axis::Yaw, -1)?,
        '&' => turn(Axis::Pitch, 1)?,
        '^' => turn(Axis::Pitch, -1)?,
        '\\' => turn(Axis::Roll, 1)?,
        '/' => turn(Axis::Roll, -1)?,
        '|' => Action::Turn(Axis::Yaw, Node::pi()),
        '[' => Action::Push,
        ']' => Action::Pop,
        _ => return Ok(None),
    }))
}

/// A constant that is proved defined.
pub(super) fn constant(context: &mut dyn Context, operand: &Operand) -> Result<Node> {
    let number = operand.number()?;
    context.fixed_number(&number, operand.span)?;
    context.estimate(operand).map(|_| number)
}

pub(super) fn angle(context: &mut dyn Context, operand: &Operand) -> Result<Node> {
    let angle = constant(context, operand)?;
    if let Some(whole) = angle.as_constant().filter(|radians| radians.abs().to_f64() >= 7.0) {
        let warning = Diagnostic::warning("this angle is in radians, and more than a whole turn").at(operand.span);
        context.warn(warning.help(format!("for degrees, write `{}deg`", whole.to_f64())));
    }
    Ok(angle)
}

/// The colours of the pens, of which those with the highest numbers are given to colours that have names.
pub(super) struct Pens {
    pub colors: Vec<Color>,
    named: usize,
}

impl Pens {
    pub fn new() -> Self {
        Self { colors: pens::vga(), named: 0 }
    }

    /// The pen for a colour's name or number.
    pub fn choose(&mut self, context: &mut dyn Context, operand: &Operand) -> Result<u8> {
        let Value::String(name) = &operand.value else {
            return Ok(context.integer(operand, "the number of a colour", 0..=255)? as u8);
        };
        let color = name.parse().map_err(|error: render::Error| Diagnostic::from(error).at(operand.span))?;
        self.named += 1;
        let Some(pen) = usize::from(pens::FIRST).checked_sub(self.named) else {
            return Err(Diagnostic::error("a turtle has only 256 pens").at(operand.span).help("name fewer colours"));
        };
        self.colors[pen] = color;
        Ok(pen as u8)
    }
}

/// The action that is written after `=`.
pub(super) fn written(context: &mut dyn BlockContext, expression: &Expression, pens: &mut Pens) -> Result<Action> {
    let (callee, arguments, named) = match &expression.kind {
        ExpressionKind::Call(call) => (&call.callee, &call.arguments[..], &call.named[..]),
        _ => (expression, &[][..], &[][..]),
    };
    let name = match &callee.kind {
        ExpressionKind::Name(name) if ACTIONS.contains(&&**name) => &**name,
        other => return Err(unknown(other, expression.span)),
    };
    let options: &[&str] = match name {
        "turn" => &["heading", "mirrors"],
        "draw" | "move" => &["heading"],
        _ => &[],
    };
    let (mut is_second, mut is_fixed) = (false, false);
    for (option, operand) in context.named(named)? {
        match &*option.text {
            text if !options.contains(&text) => return Err(unknown_option(&format!("`{name}`"), &option, options)),
            "heading" => is_second = context.integer(&operand, "the heading", 1..=2)? == 2,
            _ => {
                is_fixed =
                    !context.shape(&operand)?.node.as_truth().ok_or_else(|| operand.mismatch("`true` or `false`"))?
            }
        }
    }
    let operands = arguments.iter().map(|argument| context.operand(argument)).collect::<Result<Vec<_>>>()?;
    Ok(match (name, &operands[..]) {
        ("draw" | "move", []) => Action::Step { draws: name == "draw", is_second },
        ("mirror", []) => Action::Mirror,
        ("turn", [by]) if is_second => Action::Turn(Axis::Second, angle(context, by)?),
        ("turn", [by]) => Action::Turn(if is_fixed { Axis::Fixed } else { Axis::Yaw }, angle(context, by)?),
        ("pitch", [by]) => Action::Turn(Axis::Pitch, angle(context, by)?),
        ("roll", [by]) => Action::Turn(Axis::Roll, angle(context, by)?),
        ("scale", [by]) => {
            let factor = constant(context, by)?;
            if context.enclose(&factor, by.span)?.lo() < 0.0 {
                return Err(Diagnostic::error("a step cannot be negative")
                    .at(by.span)
                    .help("to go back, turn around with `|`"));
            }
            Action::Scale(factor)
        }
        ("color", [color]) => Action::Pen(pens.choose(context, color)?),
        ("next_color", [by]) => Action::NextPen(context.integer(by, "the number of pens", -255..=255)? as i16),
        ("draw" | "move" | "mirror", _) => {
            return Err(Diagnostic::error(format!("`{name}` takes no argument"))
                .at(expression.span)
                .help(format!("write `{name}` by itself")));
        }
        _ => {
            let help = "write one such as `turn(30deg)`, `scale(1/2)` or `color(\"red\")`";
            return Err(Diagnostic::error(format!("`{name}` takes 1 argument")).at(expression.span).help(help));
        }
    })
}

fn unknown(written: &ExpressionKind, span: Span) -> Diagnostic {
    let listed = || format!("a symbol may stand for {}", one_of(ACTIONS));
    match written {
        ExpressionKind::Name(name) => Diagnostic::error(format!("there is no action `{}`", abbreviate(name)))
            .at(span)
            .help(did_you_mean(name, ACTIONS).unwrap_or_else(listed)),
        _ => Diagnostic::error("this is no action")
            .at(span)
            .help("a rule is written with an arrow: `F -> \"FF\"`")
            .help(listed()),
    }
}
