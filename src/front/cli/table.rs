//! Answers as a table for `eval --csv`: an item of a list in each row, and each number of it in columns of its own.

use std::collections::BTreeMap;

use crate::base::diagnostic::{Diagnostic, abbreviate};
use crate::language::lower::{Answer, Enclosure};
use crate::math::num::Rational;

/// One number or text of each row.
struct Column<'a> {
    name: String,
    cells: BTreeMap<usize, &'a Answer>,
}

/// The expressions' answers side by side, under a header.
pub(super) fn csv(answers: &[(&str, Answer)]) -> Result<String, Diagnostic> {
    let (mut columns, mut height) = (Vec::new(), 0);
    for (number, (expression, answer)) in (1..).zip(answers) {
        let rows = if let Answer::List(items) = answer { &items[..] } else { std::slice::from_ref(answer) };
        let is_name =
            expression.starts_with(char::is_alphabetic) && expression.chars().all(|c| c.is_alphanumeric() || c == '_');
        let title = match (is_name, answers.len()) {
            (true, _) => (*expression).to_owned(),
            (false, 1) => "value".to_owned(),
            (false, _) => format!("value{number}"),
        };
        let mut own: Vec<Column> = Vec::new();
        for (row, item) in rows.iter().enumerate() {
            let has_parts = matches!(item, Answer::Tuple(_) | Answer::List(_) | Answer::Complex(_));
            let name = if has_parts && answers.len() == 1 { "" } else { &title };
            place(item, name, row, &mut own).map_err(|description| {
                Diagnostic::error(format!(
                    "`--csv` writes numbers and text, but `{}` holds {description}",
                    abbreviate(expression)
                ))
                .help("give a list of numbers or tuples: `[(t, f(t)) for t in [0, 1/2, 1]]`")
            })?;
        }
        if own.is_empty() {
            own.push(Column { name: title, cells: BTreeMap::new() });
        }
        columns.append(&mut own);
        height = height.max(rows.len());
    }
    let fields: Vec<Vec<String>> = columns.iter().flat_map(|column| column.fields(height)).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in 0..=height {
        writer.write_record(fields.iter().map(|field| &field[row])).expect("rows of one length fit in memory");
    }
    Ok(String::from_utf8_lossy(&writer.into_inner().expect("memory takes every byte")).into_owned())
}

/// Puts each number and text of an item into the column of its name. Fails with the description of anything else.
fn place<'a>(item: &'a Answer, name: &str, row: usize, columns: &mut Vec<Column<'a>>) -> Result<(), &'a str> {
    let within = |part: &str| if name.is_empty() { part.to_owned() } else { format!("{name}_{part}") };
    match item {
        Answer::Description(description) => Err(description),
        Answer::Complex(parts) => {
            parts.iter().zip(["re", "im"]).try_for_each(|(part, own)| place(part, &within(own), row, columns))
        }
        Answer::Tuple(parts) | Answer::List(parts) => parts.iter().enumerate().try_for_each(|(index, part)| {
            let own = if parts.len() <= 3 { ["x", "y", "z"][index].to_owned() } else { format!("item{index}") };
            place(part, &within(&own), row, columns)
        }),
        _ => {
            let position = columns.iter().position(|column| column.name == name).unwrap_or_else(|| {
                columns.push(Column { name: name.to_owned(), cells: BTreeMap::new() });
                columns.len() - 1
            });
            columns[position].cells.insert(row, item);
            Ok(())
        }
    }
}

impl Column<'_> {
    /// Its columns in the file, each with its heading first. It has two if some number has no exact decimal.
    fn fields(&self, height: usize) -> Vec<Vec<String>> {
        let rows: Vec<[String; 2]> =
            (0..height).map(|row| self.cells.get(&row).map_or_else(Default::default, |cell| ends(cell))).collect();
        let field = |suffix: &str, cell: &dyn Fn(usize) -> String| {
            std::iter::once(format!("{}{suffix}", self.name)).chain((0..height).map(cell)).collect::<Vec<_>>()
        };
        let mut fields = match rows.iter().all(|[lo, hi]| lo == hi) {
            true => vec![field("", &|row| rows[row][0].clone())],
            false => vec![field("_lo", &|row| rows[row][0].clone()), field("_hi", &|row| rows[row][1].clone())],
        };
        let is_doubtful =
            |row: usize| matches!(self.cells.get(&row), Some(Answer::Number(Enclosure { defined: false, .. })));
        if (0..height).any(is_doubtful) {
            fields.push(field("_defined", &|row| if is_doubtful(row) { "unknown".into() } else { String::new() }));
        }
        fields
    }
}

/// A fraction is never written as one, since a spreadsheet would take 1/3 for a date.
fn ends(cell: &Answer) -> [String; 2] {
    let both = |text: String| [text.clone(), text];
    match cell {
        Answer::Number(Enclosure { lo, hi, exact, .. }) => {
            let decimal = exact.as_ref().and_then(|exact| Rational::parse_fraction(exact).ok()?.to_exact_decimal());
            decimal.map_or_else(|| [lo.clone(), hi.clone()], both)
        }
        // A spreadsheet runs what starts like a formula, and converts what starts like a number or a date.
        Answer::Text(text) if text.starts_with(|first: char| !first.is_alphabetic()) => both(format!("'{text}")),
        Answer::Undefined => Default::default(),
        other => both(other.to_string()),
    }
}
