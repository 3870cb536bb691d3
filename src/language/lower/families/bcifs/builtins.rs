//! Solving and multiplying boundary-controlled systems.

use std::sync::Arc;

use super::{SOLVE_OPTIONS, SolutionObject, SystemObject, explain};
use crate::base::diagnostic::Diagnostic;
use crate::base::limits::STATE_DIMENSION;
use crate::families::bcifs::{Choices, Error, Model};
use crate::graph::dag::Node;
use crate::language::lower::values::{Arguments, Builtin, Context, Definition, Operand, Result, Value, unknown_option};
use crate::math::geometry::Matrix;

/// A script that starts with a curve of two control points.
macro_rules! with_line {
    ($rest:literal) => {
        concat!(
            "bcifs line {\n  cell edge(2)\n  split t0, t1 : edge -> edge\n",
            "  require t0 * (1, 0) == (1, 0) & t1 * (0, 1) == (0, 1)\n  require t0 * (0, 1) == t1 * (1, 0)\n}\n",
            $rest
        )
    };
}

pub(crate) const TABLE: &[Builtin] = &[
    Builtin {
        name: "embed",
        signature: "embed(n, rows)",
        text: "The matrix of `n` rows that picks control points: column `j` has a 1 in row `rows[j]`.",
        example: "assert embed(3, [2, 0]) == [[0, 1], [0, 0], [1, 0]]",
        definition: Definition::Family(embed),
    },
    Builtin {
        name: "freedom",
        signature: "freedom(system)",
        text: "The number of entries of a `bcifs`'s operators that its constraints leave free.",
        example: with_line!("assert freedom(line) == 1"),
        definition: Definition::Family(freedom),
    },
    Builtin {
        name: "solve",
        signature: "solve(system, SPLIT = matrix, seed = 0, roughness = 0)",
        text: "Contracting operators that satisfy a `bcifs` exactly. Given entries are kept, and `_` leaves one free. \
               The rest are smooth, plus seeded noise for a roughness above 0, up to 1.",
        example: with_line!("assert solve(line, t0 = [[_, 1/3], [_, _]]).t1 == [[1/3, 0], [2/3, 1]]"),
        definition: Definition::Family(solve),
    },
    Builtin {
        name: "tensor",
        signature: "tensor(a, b)",
        text: "The product of two systems, or of two solutions: a surface from two curves. Its cells and splits are \
               named by pairs, as `edge_edge` and `t0_t1`.",
        example: with_line!("show columns((0, 0), (2, 0), (0, 1), (3, 2)) * solve(tensor(line, line)).edge_edge"),
        definition: Definition::Family(tensor),
    },
];

fn embed(context: &mut dyn Context, arguments: Arguments) -> Result<Value> {
    let [size, rows] = &arguments.positional[..] else {
        return Err(arguments.wrong_count("2 arguments", arguments.positional.len()));
    };
    let size = context.integer(size, "the number of rows", 1..=STATE_DIMENSION as i64)?;
    let picked =
        rows.items()?.iter().map(|row| context.integer(row, "each row", 0..=size - 1)).collect::<Result<Vec<_>>>()?;
    if !(1..=STATE_DIMENSION).contains(&picked.len()) {
        return Err(Diagnostic::error(format!("`embed` picks from 1 to {STATE_DIMENSION} rows")).at(rows.span));
    }
    Value::matrix(&Matrix::from_fn(size as usize, picked.len(), |row, column| {
        Node::integer(i64::from(picked[column] == row as i64))
    }))
}

fn freedom(_: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [system] = arguments.exactly()?;
    Ok(Value::integer(system.object::<SystemObject>("a bcifs")?.model.freedom() as i64))
}

fn solve(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [system] = arguments.exactly()?;
    let system = system.object::<SystemObject>("a bcifs")?;
    let (draft, mut choices, mut places) = (&system.model.draft, Choices::default(), Vec::new());
    if let Some(roughness) = arguments.named.take("roughness") {
        choices.roughness = context.estimate(&roughness)?;
        if !(0.0..=1.0).contains(&choices.roughness) {
            return Err(Diagnostic::error("the roughness must be from 0 to 1").at(roughness.span));
        }
    }
    if let Some(seed) = arguments.named.take("seed") {
        choices.seed = context.integer(&seed, "the seed", 0..=i64::MAX)? as u64;
    }
    for (name, operand) in arguments.named {
        let Some(split) = draft.splits.iter().position(|split| *split.name == *name.text) else {
            let known: Vec<&str> = draft.splits.iter().map(|split| split.name.as_str()).chain(SOLVE_OPTIONS).collect();
            return Err(unknown_option("`solve` of this system", &name, &known));
        };
        let entries = operand.matrix_of(|entry: &Operand| match entry.value {
            Value::Blank => Ok(None),
            _ => entry.number().and_then(|number| context.fixed_number(&number, entry.span).map(|()| Some(number))),
        })?;
        let size = draft.check_size(&name.text, draft.splits[split].from, draft.splits[split].to, &entries);
        size.map_err(|error| explain(context, &error, &[], &[], &[], operand.span))?;
        choices.given.push((split, entries));
        places.push((split, operand.span));
    }
    context.spend(system.model.cost(), arguments.span)?;
    let solution = system.model.solve(&choices);
    let solution = solution
        .map_err(|error| explain(context, &error, &draft.splits, &system.requirements, &places, arguments.span))?;
    Ok(Value::object(SolutionObject::new(solution)))
}

fn tensor(context: &mut dyn Context, mut arguments: Arguments) -> Result<Value> {
    let [first, second] = arguments.exactly()?;
    let fail = |error: Error| Diagnostic::error(error.to_string()).at(arguments.span).maybe_help(error.help());
    if let Some(first) = first.value.as_object::<SolutionObject>() {
        let second = second.object::<SolutionObject>("a solved bcifs")?;
        let product = first.solution.tensor(&second.solution).map_err(fail)?;
        context.spend(product.model.cost(), arguments.span)?;
        return Ok(Value::object(SolutionObject::new(product)));
    }
    let [first, second] = [first.object::<SystemObject>("a bcifs")?, second.object("a bcifs")?];
    let model = Model::tensor(&first.model, &second.model, first.requirements.len()).map_err(fail)?;
    context.spend(model.cost(), arguments.span)?;
    let requirements = [&first.requirements[..], &second.requirements[..]].concat();
    Ok(Value::object(SystemObject { model: Arc::new(model), requirements }))
}
