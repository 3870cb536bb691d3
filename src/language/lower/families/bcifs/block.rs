//! The `bcifs` block. Its splits are matrices of variables, so a `require` is lowered as any condition is.

use std::sync::Arc;

use super::{SOLVE_OPTIONS, SystemObject, explain};
use crate::base::diagnostic::{Diagnostic, Span, abbreviate, did_you_mean};
use crate::base::limits::STATE_DIMENSION;
use crate::families::bcifs::Draft;
use crate::language::lower::values::{BlockContext, Result, Value};
use crate::syntax::ast::{BcifsEntry, Block, Name};

/// What the entries so far have declared.
#[derive(Default)]
struct Declared {
    draft: Draft,
    names: Vec<Name>,
    operators: Vec<(Arc<str>, Value)>,
    requirements: Vec<Span>,
}

pub(crate) fn bcifs(context: &mut dyn BlockContext, block: &Block<BcifsEntry>) -> Result<Value> {
    let mut declared = Declared { draft: Draft::new(context.cancel()), ..Declared::default() };
    for (entry, span) in &block.entries {
        context.spend(declared.names.len(), *span)?;
        context.with_names(declared.operators.clone(), &mut |context| declared.add(context, entry, *span))?;
    }
    let Declared { draft, requirements, .. } = declared;
    if draft.splits.is_empty() {
        let error = Diagnostic::error("this system has no splits").at(block.name.span);
        return Err(error.help("declare a cell and how it splits: `cell edge(3)`, then `split t0, t1 : edge -> edge`"));
    }
    let splits = draft.splits.clone();
    let model =
        draft.finish().map_err(|error| explain(context, &error, &splits, &requirements, &[], block.name.span))?;
    Ok(Value::object(SystemObject { model: Arc::new(model), requirements }))
}

impl Declared {
    fn add(&mut self, context: &mut dyn BlockContext, entry: &BcifsEntry, span: Span) -> Result<()> {
        let at = |span| {
            move |error: crate::families::bcifs::Error| {
                Diagnostic::error(error.to_string()).at(span).maybe_help(error.help())
            }
        };
        match entry {
            BcifsEntry::Cells(cells) => {
                for (name, dimension) in cells {
                    let operand = context.operand(dimension)?;
                    let dimension =
                        context.integer(&operand, "a cell's number of control points", 1..=STATE_DIMENSION as i64)?;
                    self.claim(name)?;
                    self.draft.add_cell(&name.text, dimension as usize).map_err(at(operand.span))?;
                }
            }
            BcifsEntry::Split { names, from, to } => {
                for name in names {
                    if SOLVE_OPTIONS.contains(&&*name.text) {
                        let error = Diagnostic::error(format!("`{}` is an option of `solve`", name.text)).at(name.span);
                        return Err(error.help("give this split another name"));
                    }
                    self.claim(name)?;
                    let operator =
                        self.draft.add_split(&name.text, self.cell(from)?, self.cell(to)?).map_err(at(name.span))?;
                    self.operators.push((name.text.clone(), Value::matrix(&operator)?));
                }
            }
            BcifsEntry::Bound { names, from, to, value } => {
                let operand = context.operand(value)?;
                let matrix = operand.matrix()?;
                if matrix.entries().iter().any(|entry| entry.has_variables()) {
                    let error =
                        Diagnostic::error("a bound is a known operator, but this depends on a split").at(operand.span);
                    return Err(error.help("relate it to the splits with `require`"));
                }
                matrix.entries().iter().try_for_each(|entry| context.fixed_number(entry, operand.span))?;
                for name in names {
                    self.claim(name)?;
                    self.draft
                        .add_bound(&name.text, self.cell(from)?, self.cell(to)?, matrix.clone())
                        .map_err(at(operand.span))?;
                    self.operators.push((name.text.clone(), Value::matrix(&matrix)?));
                }
            }
            BcifsEntry::Require { condition, clauses } => {
                context.for_each(clauses, &mut |context| {
                    let operand = context.operand(condition)?;
                    let Value::Shape(equations) = &operand.value else {
                        return Err(operand
                            .mismatch("an equation")
                            .maybe_help(crate::families::bcifs::Error::NotAnEquation.help()));
                    };
                    context.assume(&equations.node);
                    self.draft.require(self.requirements.len(), &equations.node).map_err(at(operand.span))
                })?;
                self.requirements.push(span);
            }
        }
        Ok(())
    }

    /// Cells and operators share their names, since a solution has them all as members.
    fn claim(&mut self, name: &Name) -> Result<()> {
        if let Some(earlier) = self.names.iter().find(|earlier| earlier.text == name.text) {
            let error = Diagnostic::error(format!("`{}` is declared twice in this system", abbreviate(&name.text)));
            return Err(error.label(name.span, "again here").label(earlier.span, "first here"));
        }
        self.names.push(name.clone());
        Ok(())
    }

    fn cell(&self, name: &Name) -> Result<usize> {
        let names = || self.draft.cells.iter().map(|cell| cell.name.as_str());
        names().position(|known| *known == *name.text).ok_or_else(|| {
            let declare =
                || format!("declare it first, with its number of control points: `cell {}(3)`", abbreviate(&name.text));
            Diagnostic::error(format!("unknown cell `{}`", abbreviate(&name.text)))
                .at(name.span)
                .help(did_you_mean(&name.text, names()).unwrap_or_else(declare))
        })
    }
}
