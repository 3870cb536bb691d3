//! The growth of a power.

use super::analysis::Analysis;
use super::growth::{Growth, Monomial, Rate, anything, between, int};
use crate::graph::dag::{Node, Op, postorder};
use crate::math::num::{Binary, Unary};

impl Analysis {
    pub fn power(&mut self, base: &Node, exponent: &Node) -> Growth {
        let n = self.n.clone();
        if self.is_fixed(exponent) && !exponent.is_vague() {
            let Monomial { coefficient, rate } = self.growth(base).collapse(&n);
            return Growth::new(coefficient.pow(exponent), rate.pow(exponent));
        }
        let is_integer = self.is_integer(exponent);
        let (base, exponent) = (self.hull(base), self.growth(exponent));
        if base.range().lo() > 0.0 {
            return self.exponential(&exponent, |part| base.pow(part));
        }
        // Raising the base's size to a floor keeps the ratio positive. It can only raise a positive power.
        let (size, floor) = (base.abs(), Node::ratio(1, 16));
        let (size, mut is_bound) = if size.range().lo() > 0.0 {
            (size, Node::truth(true))
        } else {
            (size.max(&floor), int(0).less(&exponent.hull(&n)).or(&floor.at_most(&size)))
        };
        if !is_integer {
            is_bound = is_bound.and(&int(0).at_most(&base));
        }
        let sign = int(0).at_most(&base).select(&between(0, 1), &between(-1, 1));
        let is_exact = floor.at_most(&base);
        let factor = is_exact.select(&int(1), &is_bound.select(&sign, &anything()));
        self.exponential(&exponent, |part| size.pow(part)).map(|part| part * &factor)
    }

    /// A positive base to the power `exponent`: the part that may grow, over i, gives the ratio.
    pub fn exponential(&self, exponent: &Growth, raise: impl Fn(&Node) -> Node) -> Growth {
        let slope = exponent.filter(Rate::may_grow).relative_to(&Rate::polynomial(int(1)), &self.n);
        let rest = exponent.filter(|rate| !rate.may_grow()).hull(&self.n);
        Growth::new(raise(&rest), Rate { power: int(0), ratio: if slope.is_zero() { int(1) } else { raise(&slope) } })
    }

    /// Whether the node's form shows that it takes only integer values.
    pub fn is_integer(&self, node: &Node) -> bool {
        let mut integers = rustc_hash::FxHashSet::default();
        for node in postorder(std::slice::from_ref(node)) {
            let of_integers = node.children().iter().all(|child| integers.contains(child));
            let is_integer = match node.op() {
                Op::Constant(value) => value.is_integer(),
                Op::Variable(_) => self.is_discrete && node == self.index,
                Op::Unary(Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc) => true,
                Op::Unary(Unary::Neg | Unary::Abs | Unary::Square) => of_integers,
                Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Mod | Binary::Min | Binary::Max) => {
                    of_integers
                }
                Op::Binary(Binary::Pow) => {
                    of_integers && (node.children()[1] == self.index || node.children()[1].range().lo() >= 0.0)
                }
                _ => false,
            };
            if is_integer {
                integers.insert(node);
            }
        }
        integers.contains(node)
    }
}
