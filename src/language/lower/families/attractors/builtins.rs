//! Questions about languages and their attractors.

use super::AttractorObject;
use super::language::words_of;
use super::letters::too_large;
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::APPROXIMATION_TRANSITIONS;
use crate::graph::dag::Node;
use crate::language::lower::values::{Arguments, Builtin, Context, Definition, Result, Value};
use crate::math::num::Rational;

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "states",
        signature: "states(language)",
        text: "The number of states of the minimal deterministic automaton, without a sink.",
        example: "ifs halves { a = scale(1/2); b = z -> z/2 + 1/2 }\nlang golden over halves = (a | b a)* b?\nassert states(golden) == 2",
        definition: Definition::Family(states),
    },
    Builtin {
        name: "words",
        signature: "words(language, n)",
        text: "The exact number of words of `n` letters.",
        example: "ifs cantor { z -> z/3 + k for k in [0, 2/3] }\nassert words(cantor, 10) == 1024",
        definition: Definition::Family(words),
    },
    Builtin {
        name: "equivalent",
        signature: "equivalent(a, b)",
        text: "Whether two languages have the same words.",
        example: "ifs halves { a = scale(1/2); b = z -> z/2 + 1/2 }\nlang runs over halves = (a* b*)*\nassert equivalent(runs, halves)",
        definition: Definition::Family(equivalent),
    },
    Builtin {
        name: "approx",
        signature: "approx(attractor, depth = n, primitive = shape)",
        text: "The images of the primitive by all the words of `n` letters that lead into the attractor.",
        example: "ifs dust { z -> (z + k) / 3 for k in [0, 2, 2i] }\nshow approx(dust, depth = 3, primitive = box(0..1, 0..1))",
        definition: Definition::Family(approx),
    },
];

fn states(_: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [language] = arguments.exactly()?;
    Ok(Value::integer(words_of(&language)?.language.states().len() as i64))
}

fn words(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [language, length] = arguments.exactly()?;
    let (words, length) = (words_of(&language)?, context.integer(&length, "the length", 0..=i64::MAX)?);
    let count = words
        .language
        .count_words(length as u64, context.cancel())
        .map_err(|error| too_large(error, arguments.span))?;
    Ok(Value::Number(Rational::from(count).into()))
}

fn equivalent(_: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [first, second] = arguments.exactly()?;
    Ok(Value::condition(Node::truth(words_of(&first)?.language == words_of(&second)?.language)))
}

fn approx(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let named = ["depth", "primitive"].map(|name| arguments.named.take(name));
    arguments.positional.extend(named.into_iter().flatten());
    let [operand, depth, primitive] = arguments.exactly()?;
    let object = operand.object::<AttractorObject>("an attractor")?;
    // Its maps work in coordinates of their own, in which the primitive would mean something else.
    if object.projection().is_some() {
        let error = Diagnostic::error("the graph of an interpolant has no `approx`").at(operand.span);
        return Err(error.help("write its maps in an `ifs`"));
    }
    let depth = context.integer(&depth, "the depth", 0..=APPROXIMATION_TRANSITIONS as i64)? as usize;
    object.approximation(context, depth, &primitive, arguments.span)
}
