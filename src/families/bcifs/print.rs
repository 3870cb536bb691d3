//! Operators as text, with their free parameters named as the paper names them: a letter for each column that has any,
//! and the row as an index.

use rustc_hash::FxHashMap;

use super::linear::{Linear, Term};
use super::{Draft, Error, Model, Solution};
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;
use crate::math::num::Rational;

impl Model {
    /// The general solution, a matrix for each split. `spell` writes a number.
    pub fn operators_as_text(&self, spell: &dyn Fn(&Node) -> String) -> Result<String, Error> {
        let draft = &self.draft;
        let (mut names, mut columns) = (FxHashMap::default(), Vec::new());
        for unknown in self.echelon.free() {
            let (split, row, column) = draft.locate(unknown);
            if columns.last() != Some(&(split, column)) {
                columns.push((split, column));
            }
            names.insert(unknown, format!("{}{row}", letters(columns.len() - 1)));
        }
        let name = |term| match term {
            Term::One => String::new(),
            Term::Irrational(index) => format!("({})", spell(draft.irrationals.node(index))),
            Term::Unknown(unknown) => names[&unknown].clone(),
        };
        let general = self.echelon.general_solution()?;
        Ok(draft.tabulate(|unknown| sum(&general[unknown], name)))
    }
}

impl Solution {
    pub fn operators_as_text(&self, spell: &dyn Fn(&Node) -> String) -> String {
        self.model.draft.tabulate(|unknown| spell(&self.values[unknown]))
    }
}

impl Draft {
    fn tabulate(&self, entry: impl Fn(usize) -> String) -> String {
        self.splits
            .iter()
            .map(|split| aligned(&split.name, &self.operator(split, &entry)))
            .collect::<Vec<_>>()
            .join("\n")
    }
}

/// `name = [[…], […]]`, with a line for each row and the columns lined up.
fn aligned(name: &str, matrix: &Matrix<String>) -> String {
    let width = |column| matrix.column(column).iter().map(|entry| entry.chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..matrix.columns()).map(width).collect();
    let line = |row| {
        let entries = matrix.row(row).iter().zip(&widths).map(|(entry, width)| format!("{entry:>width$}"));
        format!("[{}]", entries.collect::<Vec<_>>().join(", "))
    };
    let indent = " ".repeat(name.chars().count() + " = [".len());
    format!("{name} = [{}]", (0..matrix.rows()).map(line).collect::<Vec<_>>().join(&format!(",\n{indent}")))
}

fn sum(form: &Linear, name: impl Fn(Term) -> String) -> String {
    let mut text = String::new();
    for (term, coefficient) in form.terms() {
        text += match (text.is_empty(), coefficient.is_negative()) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        let unless_one = |number: Rational, before, after| {
            if number.is_one() { String::new() } else { format!("{before}{number}{after}") }
        };
        text += &match (term, coefficient.abs()) {
            (Term::One, size) => size.to_string(),
            (_, size) => {
                unless_one(size.numerator(), "", " * ") + &name(term) + &unless_one(size.denominator(), "/", "")
            }
        };
    }
    if text.is_empty() { "0".to_owned() } else { text }
}

/// a, b, …, z, aa, ab, …
fn letters(number: usize) -> String {
    let last = char::from(b'a' + (number % 26) as u8);
    if number < 26 { last.to_string() } else { format!("{}{last}", letters(number / 26 - 1)) }
}
