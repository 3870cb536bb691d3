//! Tables of numbers in files.

use super::{Arguments, Builtin, Definition};
use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::language::import::table::{Column, DecimalMark, Rules, read_table};
use crate::language::lower::Lowerer;
use crate::language::lower::values::{Context, Operand, Result, Value};

pub(super) const TABLE: &[Builtin] = &[Builtin {
    name: "points",
    signature: "points(path) or points(path, column, column, …, decimal = \",\")",
    text: "The rows of a table as exact points: all its columns of numbers, or those given by name or by index. \
               `decimal` states the decimal mark where the table does not show it.",
    example: "let tide() = points(\"tide.csv\", \"hour\", \"level\")",
    definition: Definition::Function(points),
}];

fn points(lowerer: &mut Lowerer, mut arguments: Arguments) -> Result<Value> {
    let mark = |operand: Operand| match operand.string()? {
        "." => Ok(DecimalMark::Point),
        "," => Ok(DecimalMark::Comma),
        _ => Err(Diagnostic::error("the decimal mark must be \".\" or \",\"").at(operand.span)),
    };
    let mark = arguments.named.take("decimal").map(mark).transpose()?;
    let Some((path, columns)) = arguments.positional.split_first().filter(|(_, columns)| columns.len() != 1) else {
        return Err(arguments.wrong_count("a path, and no columns or at least 2", arguments.positional.len()));
    };
    let mut column = |operand: &Operand| match &operand.value {
        Value::String(name) => Ok(Column::Named(name.to_string())),
        _ => lowerer.integer(operand, "a column's index", 0..=i64::MAX).map(|index| Column::At(index as usize)),
    };
    let columns = columns.iter().map(&mut column).collect::<Result<Vec<_>>>()?;
    let name = path.string()?;
    let mut part = String::from("points");
    for column in &columns {
        match column {
            Column::Named(name) => {
                lowerer.environment.files.provenance.keep_verbatim(name);
                part += &format!(" \"{name}\"");
            }
            Column::At(index) => part += &format!(" {index}"),
        }
    }
    part += mark.map_or("", |mark| if mark == DecimalMark::Comma { " with comma" } else { " with point" });
    let rules = if lowerer.environment.files.is_sealed { Rules::Stored } else { Rules::Current };
    let mut length = 0;
    let rows = lowerer.read_numbers(name, &part, path.span, |bytes| {
        let table = read_table(bytes, &columns, mark, rules).map_err(|error| {
            Diagnostic::error(format!("`{}`: {error}", abbreviate(name))).at(arguments.span).help(error.help())
        })?;
        length = table.rows();
        Ok(Value::table(table))
    })?;
    lowerer.spend(length, arguments.span)?;
    Ok(rows)
}
