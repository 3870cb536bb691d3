//! Gradient noise.

use crate::families::noise;
use crate::graph::dag::Node;
use crate::language::lower::values::{Arguments, Builtin, Context, Definition, Operand, Result, Value};

pub(crate) const TABLE: &[Builtin] = &[Builtin {
    name: "noise",
    signature: "noise(p[, seed = 0])",
    text: "Gradient noise at a point of one to three coordinates: a smooth number from -1 to 1, which is 0 where they \
           are integers. Each whole `seed` gives another noise, and one between two blends theirs.",
    example: "show sum(noise(2^i * (x, y), seed = i) / 2^i for i in 0..inf) > 0 & box(0..4, 0..4)",
    definition: Definition::Family(noise_at),
}];

fn noise_at(_: &mut dyn Context, arguments: Arguments) -> Result<Value> {
    let point = arguments.positional.iter().map(Operand::point).collect::<Result<Vec<_>>>()?.concat();
    if !(1..=3).contains(&point.len()) {
        return Err(arguments.wrong_count("1 to 3 coordinates", point.len()));
    }
    let seed = arguments.named.get("seed").map_or(Ok(Node::integer(0)), Operand::number)?;
    Ok(Value::Number(noise::noise(&point, &seed)))
}
