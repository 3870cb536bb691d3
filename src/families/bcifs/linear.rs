//! Sparse linear forms with rational coefficients.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Error;
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::graph::eval;
use crate::math::num::{Binary, Decoration, Interval, Rational, Unary};

/// What a coefficient multiplies. Unknowns come last, so a form's last term is an unknown if any is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    One,
    /// One of the [`Irrationals`], which is carried as a symbol.
    Irrational(usize),
    Unknown(usize),
}

/// The constants that are not known to be rational, with their enclosures.
#[derive(Clone, Default)]
pub(super) struct Irrationals(Vec<(Node, Interval)>);

/// A sum of terms, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Linear(BTreeMap<Term, Rational>);

impl Linear {
    pub fn constant(value: Rational) -> Self {
        let mut form = Self::default();
        form.add(Term::One, &value);
        form
    }

    pub fn of(term: Term) -> Self {
        Self([(term, Rational::one())].into())
    }

    /// The form of a number, in which the keys of `unknown_of` may occur.
    pub fn read(
        number: &Node,
        unknown_of: &FxHashMap<Node, usize>,
        irrationals: &mut Irrationals,
        cancel: &Cancel,
    ) -> Result<Self, Error> {
        let is_linear = |node: &Node| match (node.op(), node.children()) {
            (Op::Unary(Unary::Neg) | Op::Binary(Binary::Add | Binary::Sub), _) => true,
            (Op::Binary(Binary::Mul), factors) => factors.iter().any(|factor| factor.as_constant().is_some()),
            (Op::Binary(Binary::Div), [_, divisor]) => divisor.as_constant().is_some_and(|divisor| !divisor.is_zero()),
            _ => false,
        };
        let nodes =
            postorder_within(std::slice::from_ref(number), |node| if is_linear(node) { node.children() } else { &[] });
        // From the root down, each node passes its coefficient in the whole on to its children.
        let mut weights = FxHashMap::from_iter([(number, Rational::one())]);
        let mut form = Self::default();
        for node in nodes.iter().rev() {
            let weight = weights.remove(node).unwrap_or_default();
            let mut pass = |child, share: Rational| *weights.entry(child).or_default() += share;
            match (node.op(), node.children()) {
                (Op::Constant(value), _) => form.add(Term::One, &(weight * value)),
                _ if !is_linear(node) => form.add(leaf(node, unknown_of, irrationals, cancel)?, &weight),
                (Op::Unary(_), [operand]) => pass(operand, -weight),
                (Op::Binary(op @ (Binary::Add | Binary::Sub)), [left, right]) => {
                    pass(right, if *op == Binary::Add { weight.clone() } else { -&weight });
                    pass(left, weight);
                }
                (Op::Binary(op), [left, right]) => match (left.as_constant(), right.as_constant()) {
                    (_, Some(divisor)) if *op == Binary::Div => pass(left, weight / divisor),
                    (_, Some(factor)) => pass(left, weight * factor),
                    (factor, None) => pass(right, weight * factor.expect("the product is linear")),
                },
                _ => unreachable!("a linear node is a sign change or has two operands"),
            }
        }
        Ok(form)
    }

    pub fn terms(&self) -> impl DoubleEndedIterator<Item = (Term, &Rational)> {
        self.0.iter().map(|(&term, coefficient)| (term, coefficient))
    }

    pub fn unknowns(&self) -> impl Iterator<Item = (usize, &Rational)> {
        self.terms().filter_map(
            |(term, coefficient)| if let Term::Unknown(unknown) = term { Some((unknown, coefficient)) } else { None },
        )
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// Removes the last unknown, and returns it with its coefficient.
    pub fn pop_unknown(&mut self) -> Option<(usize, Rational)> {
        let last = self.0.last_entry()?;
        if let Term::Unknown(unknown) = *last.key() { Some((unknown, last.remove())) } else { None }
    }

    pub fn add(&mut self, term: Term, coefficient: &Rational) {
        let sum = self.0.entry(term).or_default();
        *sum += coefficient;
        if sum.is_zero() {
            self.0.remove(&term);
        }
    }

    pub fn add_multiple(&mut self, other: &Self, factor: &Rational) {
        other.terms().for_each(|(term, coefficient)| self.add(term, &(coefficient * factor)));
    }

    /// What adding a multiple of it costs, in steps.
    pub fn cost(&self) -> u64 {
        self.0.values().map(|coefficient| 1 + (coefficient.bits() as u64 / 32).pow(2)).sum()
    }

    /// The form with a form in place of each unknown.
    pub fn substitute<'a>(&self, value: impl Fn(usize) -> &'a Self) -> Self {
        let mut result = Self::default();
        for (term, coefficient) in self.terms() {
            match term {
                Term::Unknown(unknown) => result.add_multiple(value(unknown), coefficient),
                _ => result.add(term, coefficient),
            }
        }
        result
    }

    /// The sum of the terms that are not unknowns.
    pub fn known_part(&self, irrationals: &Irrationals) -> Node {
        Node::sum(self.terms().filter_map(|(term, coefficient)| match term {
            Term::One => Some(coefficient.clone().into()),
            Term::Irrational(index) => Some(Node::from(coefficient.clone()) * &irrationals.0[index].0),
            Term::Unknown(_) => None,
        }))
    }

    /// An estimate of [`known_part`](Self::known_part).
    pub fn estimate(&self, irrationals: &Irrationals) -> f64 {
        let value = |term| match term {
            Term::One => 1.0,
            Term::Irrational(index) => irrationals.0[index].1.mid(),
            Term::Unknown(_) => 0.0,
        };
        self.terms().map(|(term, coefficient)| coefficient.to_f64() * value(term)).sum()
    }
}

impl Irrationals {
    pub fn term(&mut self, number: &Node, cancel: &Cancel) -> Result<Term, Error> {
        if let Some(index) = self.0.iter().position(|(known, _)| known == number) {
            return Ok(Term::Irrational(index));
        }
        let is_constant = number.is_closed() && !number.is_vague();
        let value = is_constant.then(|| eval::number(number, cancel).ok()).flatten();
        let value = value.filter(|value| value.decoration() >= Decoration::Defined && value.to_interval().is_bounded());
        self.0.push((number.clone(), value.ok_or(Error::NotAConstant)?.to_interval()));
        Ok(Term::Irrational(self.0.len() - 1))
    }

    pub fn node(&self, index: usize) -> &Node {
        &self.0[index].0
    }
}

fn leaf(
    node: &Node,
    unknown_of: &FxHashMap<Node, usize>,
    irrationals: &mut Irrationals,
    cancel: &Cancel,
) -> Result<Term, Error> {
    if let Some(&unknown) = unknown_of.get(node) {
        return Ok(Term::Unknown(unknown));
    }
    match (node.op(), node.children()) {
        _ if !node.has_variables() => irrationals.term(node, cancel),
        (Op::Binary(Binary::Mul), [factor, _] | [_, factor]) | (Op::Binary(Binary::Div), [_, factor])
            if !factor.has_variables() =>
        {
            irrationals.term(factor, cancel).and(Err(Error::IrrationalCoefficient))
        }
        _ => Err(Error::NotLinear),
    }
}
