//! Boundary-controlled systems and their solutions, as values. `block` lowers the declaration.

mod block;
mod builtins;

use std::sync::Arc;

use super::attractors::AttractorObject;
use crate::base::diagnostic::{Diagnostic, Span, count};
use crate::families::bcifs::{Error, Model, Solution, Source, Split};
use crate::graph::dag::Node;
use crate::language::lower::values::{Context, Object, Result, Shape, Value};
use crate::syntax::ast::Name;
pub(crate) use block::bcifs;
pub(crate) use builtins::TABLE;

/// The named arguments of `solve` that are not splits.
const SOLVE_OPTIONS: [&str; 2] = ["seed", "roughness"];
/// Entries or lines that one message lists.
const LISTED: usize = 8;

struct SystemObject {
    pub model: Arc<Model>,
    /// Where each requirement is written.
    pub requirements: Vec<Span>,
}

struct SolutionObject {
    pub solution: Solution,
    /// The attractor of each cell.
    cells: Vec<Value>,
}

impl SolutionObject {
    pub fn new(solution: Solution) -> Self {
        let cell = |attractor| Value::object(AttractorObject::new(attractor, [].into()));
        Self { cells: solution.attractors.iter().cloned().map(cell).collect(), solution }
    }
}

impl Object for SystemObject {
    fn kind(&self) -> &'static str {
        "a bcifs"
    }

    fn describe(&self) -> String {
        let operators = self.model.operators_as_text(&spell).unwrap_or_else(|error| error.to_string());
        format!("a bcifs with {} of freedom\n{operators}", count(self.model.freedom(), "degree"))
    }

    fn shape(&self, _: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        Err(Diagnostic::error("a bcifs is a family of shapes, not one").at(span).help(placing(&self.model, "solve(…)")))
    }

    fn member(&self, _: &mut dyn Context, name: &Name) -> Result<Option<Value>> {
        let draft = &self.model.draft;
        let (cells, splits) = (draft.cells.iter().map(|cell| &cell.name), draft.splits.iter().map(|split| &split.name));
        if cells.chain(splits).any(|own| *own == *name.text) {
            let error = Diagnostic::error(format!("`{}` is not known until the system is solved", name.text));
            return Err(error.at(name.span).help(format!("write `solve(…).{}`", name.text)));
        }
        bound(&self.model, name)
    }

    fn members(&self) -> Vec<String> {
        self.model.draft.bounds.iter().map(|bound| bound.name.clone()).collect()
    }
}

impl Object for SolutionObject {
    fn kind(&self) -> &'static str {
        "a solved bcifs"
    }

    fn describe(&self) -> String {
        self.solution.operators_as_text(&spell)
    }

    fn shape(&self, _: &mut dyn Context, span: Span) -> Result<Option<Shape>> {
        Err(Diagnostic::error("a solved bcifs has a shape for each cell")
            .at(span)
            .help(placing(&self.solution.model, "solution")))
    }

    fn member(&self, _: &mut dyn Context, name: &Name) -> Result<Option<Value>> {
        let draft = &self.solution.model.draft;
        if let Some(cell) = draft.cells.iter().position(|cell| *cell.name == *name.text) {
            if self.solution.attractors[cell].is_empty() {
                let error =
                    Diagnostic::error(format!("the cell `{}` is empty: it cannot be split for ever", name.text));
                return Err(error
                    .at(name.span)
                    .help("give every cell a split; a point has `split tv : vertex -> vertex`"));
            }
            return Ok(Some(self.cells[cell].clone()));
        }
        match draft.splits.iter().position(|split| *split.name == *name.text) {
            Some(split) => Value::matrix(&self.solution.operator(split)).map(Some),
            None => bound(&self.solution.model, name),
        }
    }

    fn members(&self) -> Vec<String> {
        let draft = &self.solution.model.draft;
        let cells = draft.cells.iter().map(|cell| &cell.name);
        let operators =
            draft.splits.iter().map(|split| &split.name).chain(draft.bounds.iter().map(|bound| &bound.name));
        cells.chain(operators).cloned().collect()
    }
}

fn bound(model: &Model, name: &Name) -> Result<Option<Value>> {
    let bound = model.draft.bounds.iter().find(|bound| *bound.name == *name.text);
    bound.map(|bound| Value::matrix(&bound.matrix)).transpose()
}

/// How to get a shape of the largest cell.
fn placing(model: &Model, solution: &str) -> String {
    let cell =
        model.draft.cells.iter().max_by_key(|cell| cell.dimension).expect("a system has a split, so it has a cell");
    format!("place a cell by its {}: `columns(…) * {solution}.{}`", count(cell.dimension, "control point"), cell.name)
}

/// A short fraction as it is, another as a decimal if it has one, and an irrational number roughly.
fn spell(number: &Node) -> String {
    match number.as_constant() {
        Some(exact) if exact.denominator().bits() <= 6 => exact.to_string(),
        Some(exact) => exact.to_exact_decimal().unwrap_or_else(|| exact.to_string()),
        None => format!("~{:.6}", number.range().mid()),
    }
}

/// The diagnostic for an error of the system with these `splits`. `given` says where the entries of splits are given.
fn explain(
    context: &dyn Context,
    error: &Error,
    splits: &[Split],
    requirements: &[Span],
    given: &[(usize, Span)],
    span: Span,
) -> Diagnostic {
    let Error::Conflict { sources, is_proved } = error else {
        return Diagnostic::error(error.to_string()).at(span).maybe_help(error.help());
    };
    let (mut places, mut entries, mut rules, mut blamed) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for source in sources {
        match *source {
            Source::Requirement(number) => places.push(requirements[number]),
            Source::Entry { split, row, column } => {
                entries.push(format!("`{}[{row}][{column}]`", splits[split].name));
                blamed.extend(given.iter().filter(|(own, _)| *own == split).map(|&(_, span)| span));
            }
            Source::ColumnSum { split, column } => rules.push(format!("column {column} of `{}`", splits[split].name)),
            Source::Mirror => {}
        }
    }
    places.sort_unstable();
    places.dedup();
    blamed.dedup();
    let line = |place: &Span| context.sources().get(place.file).line_and_column(place.start()).0.to_string();
    let mut lines: Vec<String> = places.iter().map(line).collect();
    lines.dedup();
    let mut parties = Vec::new();
    if !entries.is_empty() {
        parties.push(format!("the given {}", list(&entries)));
    }
    if !lines.is_empty() {
        parties.push(format!("the `require` of line{} {}", if lines.len() > 1 { "s" } else { "" }, list(&lines)));
    }
    if !rules.is_empty() {
        parties.push(format!("the sum of 1 in {}", list(&rules)));
    }
    let verdict = if *is_proved { "no operators satisfy" } else { "no operators are proved to satisfy" };
    let mut diagnostic = Diagnostic::error(format!("{verdict} {}", parties.join(", together with ")));
    for place in blamed.into_iter().take(LISTED) {
        diagnostic = diagnostic.label(place, "given here");
    }
    for place in places.into_iter().take(LISTED) {
        diagnostic =
            diagnostic.label(place, if entries.is_empty() { "part of the conflict" } else { "this would be broken" });
    }
    let help = match (entries.is_empty(), sources.contains(&Source::Mirror)) {
        (true, _) => "change or remove one of these lines",
        (false, false) => "write `_` for an entry, and `solve` fills it in",
        (false, true) => {
            "the product of a system with itself has the same edge in both directions; write `_` for an entry"
        }
    };
    diagnostic.or_at(span).help(error.help().unwrap_or(help))
}

fn list(items: &[String]) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        _ if items.len() > LISTED => format!("{} and {} more", items[..LISTED].join(", "), items.len() - LISTED),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
