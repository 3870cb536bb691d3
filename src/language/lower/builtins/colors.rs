//! Colours that are made of numbers or fields.

use super::{Arguments, Builtin, Definition};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Object, Operand, Result, Value};
use crate::output::render::{ColorSpace, Paint};

pub(super) const TABLE: &[Builtin] = &[
    Builtin {
        name: "rgb",
        signature: "rgb(r, g, b)",
        text: "The colour with these shares of red, green and blue, from 0 to 1. Each may be a field.",
        example: "show disk(1) with color = rgb((x + 1) / 2, (y + 1) / 2, 1)",
        definition: Definition::Family(|context, arguments| mixed(context, arguments, ColorSpace::Rgb)),
    },
    Builtin {
        name: "oklch",
        signature: "oklch(l, c, h)",
        text: "The colour with a lightness from 0 to 1, a chroma from 0 to about 0.3, and a hue, which is an angle. Each may \
            be a field, and even steps in them look even.",
        example: "show disk(1) with color = oklch(3/4, 0.15, atan2(y, x))",
        definition: Definition::Family(|context, arguments| mixed(context, arguments, ColorSpace::Oklch)),
    },
];

pub(crate) struct ColorValue(pub Paint);

impl Object for ColorValue {
    fn kind(&self) -> &'static str {
        "a colour"
    }

    fn describe(&self) -> String {
        if let Paint::Solid(color) = self.0 {
            format!("the colour {}", color.to_hex())
        } else {
            "a colour that varies".into()
        }
    }
}

fn mixed(context: &mut dyn Context, mut arguments: Arguments, space: ColorSpace) -> Result<Value> {
    let operands: [Operand; 3] = arguments.exactly()?;
    let fields = [operands[0].number()?, operands[1].number()?, operands[2].number()?];
    if !fields.iter().all(Node::is_closed) {
        return Ok(Value::object(ColorValue(Paint::Mixed(space, fields))));
    }
    let mut parts = [0.0; 3];
    for (position, (part, operand)) in parts.iter_mut().zip(&operands).enumerate() {
        *part = context.estimate(operand)?;
        // CSS counts to 255 or to 100, which would come out white here.
        if *part >= 2.0 && (space == ColorSpace::Rgb || position < 2) {
            let whole = if space == ColorSpace::Rgb { 255 } else { 100 };
            let error = crate::base::diagnostic::Diagnostic::error("this share of a colour must lie between 0 and 1");
            return Err(error.at(operand.span).help(format!("for {part} of {whole}, write `{part}/{whole}`")));
        }
    }
    Ok(Value::object(ColorValue(Paint::Solid(space.color(parts)))))
}
