//! Values laid out for a reader.

use crate::language::lower::{Answer, Enclosure};

/// A fraction comes with its decimal, a matrix in columns, and a description with the way to see the thing.
pub(super) fn laid_out(answer: &Answer) -> String {
    match answer {
        Answer::Number(Enclosure { exact: Some(exact), lo, hi, .. }) if exact.contains('/') => {
            if lo == hi {
                format!("{exact} = {lo}")
            } else {
                format!("{exact} ≈ {}", nearer_to_zero(lo, hi))
            }
        }
        Answer::List(rows) => matrix(rows).unwrap_or_else(|| answer.to_string()),
        Answer::Description(text) if text == "a field of x" => format!("{text}; `y == ans` draws its graph"),
        Answer::Description(text) if text.starts_with("a field of") => format!("{text}; `ans <= 0` draws a region"),
        _ => answer.to_string(),
    }
}

/// The end of an enclosure that is the start of the number's decimal expansion.
fn nearer_to_zero<'a>(lo: &'a str, hi: &'a str) -> &'a str {
    if lo.starts_with('-') { hi } else { lo }
}

fn matrix(rows: &[Answer]) -> Option<String> {
    let cells = |row: &Answer| match row {
        Answer::List(items) => Some(items.iter().map(Answer::to_string).collect::<Vec<_>>()),
        _ => None,
    };
    let rows: Vec<Vec<String>> = rows.iter().map(cells).collect::<Option<_>>()?;
    let columns = rows.first()?.len();
    if rows.iter().any(|row| row.len() != columns) {
        return None;
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..columns).map(width).collect();
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths).map(|(cell, width)| " ".repeat(width - cell.chars().count()) + cell);
        format!("[{}]", padded.collect::<Vec<_>>().join(", "))
    };
    Some(format!("[{}]", rows.iter().map(line).collect::<Vec<_>>().join(",\n ")))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::interpreter::Interpreter;

    #[test]
    fn each_kind_of_value_has_its_layout() {
        let shown = |expression| laid_out(&Interpreter::new().eval(expression, 5).unwrap());
        assert_eq!(shown("-2/3"), "-2/3 ≈ -0.66666");
        assert_eq!(shown("1/4"), "1/4 = 0.25");
        assert_eq!(shown("[[1, -20], [1/3, 4]]"), "[[  1, -20],\n [1/3,   4]]");
        assert_eq!(shown("[[1], [2, 3]]"), "[[1], [2, 3]]");
        assert_eq!(shown("sin(x)"), "a field of x; `y == ans` draws its graph");
    }
}
