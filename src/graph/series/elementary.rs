//! The growth of a function of one argument.

use super::analysis::Analysis;
use super::growth::{Growth, Monomial, Rate, anything, between, int, whole_range};
use crate::graph::dag::Node;
use crate::math::num::primitive::{Decay, Growth as Law};
use crate::math::num::{Decoration, Unary};

impl Analysis {
    pub fn unary(&mut self, op: Unary, operand: &Node) -> Growth {
        let n = self.n.clone();
        let growth = self.growth(operand);
        let homogeneous = |degree: Node| {
            let Monomial { coefficient, rate } = growth.collapse(&n);
            Growth::new(coefficient.unary(op), rate.pow(&degree))
        };
        let is_plain = growth.monomials().iter().all(|part| part.coefficient.as_constant().is_some());
        match op.primitive().growth {
            Law::Negated => growth.map(|part| -part),
            // Expanding a square lets leading terms cancel, but would lose the sign of an unknown coefficient's.
            Law::Homogeneous(2, 1) if is_plain => growth.times(&growth, &n),
            Law::Homogeneous(numerator, denominator) => homogeneous(Node::ratio(numerator, denominator)),
            Law::Shifted(lo, hi) if growth.may_grow() => {
                let error = if lo % 2 == 0 { between(lo / 2, hi / 2) } else { between(lo, hi) / int(2) };
                let jumps = if self.is_index_only(operand) { Vec::new() } else { vec![growth.hull(&n).unary(op)] };
                growth.plus(&Growth::constant(error.guarded(Decoration::Continuous, &jumps)), &n)
            }
            Law::Periodic if growth.dominant().grows() => {
                Growth::constant(whole_range(&growth.hull(&n).unary(op), &Node::coordinate(0).unary(op)))
            }
            Law::Exponential if growth.may_grow() => self.exponential(&growth, |exponent| exponent.unary(op)),
            Law::As(formula) if growth.may_grow() => self.growth(&Node::of_formula(formula, [operand; 2])),
            Law::Within(formula) if growth.may_grow() => {
                let share = between(-1, 1).guarded(Decoration::Continuous, &[growth.hull(&n).unary(op)]);
                self.growth(&Node::of_formula(formula, [operand; 2])).map(|part| part * &share)
            }
            Law::Logarithmic if !growth.dominant().is_constant() => logarithm(&growth.collapse(&n), &n),
            // The argument stays bounded, or nothing better is known.
            Law::Plain
            | Law::Shifted(..)
            | Law::Periodic
            | Law::Exponential
            | Law::As(_)
            | Law::Within(_)
            | Law::Logarithmic => {
                linearised(op, &growth, &n).unwrap_or_else(|| Growth::constant(growth.hull(&n).unary(op)))
            }
        }
    }
}

/// ln(C·iᵖ·rⁱ) = ln C + p·ln i + i·ln r, where ln n ≤ ln i ≤ ln n + (16/e)·i^(1/16).
fn logarithm(Monomial { coefficient, rate }: &Monomial, n: &Node) -> Growth {
    let ln = |node: &Node| node.unary(Unary::Ln);
    // Tying the first part to n keeps it vague, as a number that depends on n must be.
    let start = ln(n) * int(1).hull(&Node::ratio(1, 2));
    Growth::of([
        Monomial { coefficient: ln(coefficient) + &rate.power * start, rate: Rate::constant() },
        Monomial { coefficient: &rate.power * between(0, 6), rate: Rate::polynomial(Node::ratio(1, 16)) },
        Monomial { coefficient: ln(&rate.ratio), rate: Rate::polynomial(int(1)) },
    ])
}

/// By the mean value theorem f(c + d) ∈ f(c) + f′(c..c + d)·d, which decays as d does.
fn linearised(op: Unary, argument: &Growth, n: &Node) -> Option<Growth> {
    let centre = argument.limit().filter(|centre| !centre.is_vague())?;
    let value = centre.unary(op);
    let reach = centre.hull(&argument.hull(n));
    let offset = argument.filter(Rate::decays);
    let slope = match op.primitive().decay {
        _ if !value.is_defined_everywhere() => return None,
        // The slope vanishes with d here: 0 ≤ 1 − cos d ≤ d²/2.
        _ if op == Unary::Cos && centre.is_zero() => {
            let fall = offset.times(&offset, n).map(|part| part * between(-1, 0) / int(2));
            return Some(Growth::constant(value).plus(&fall, n));
        }
        Decay::Unknown => return None,
        Decay::Slope => {
            let slope = Node::of_formula(op.primitive().slope, [&reach, &reach.unary(op)]);
            op.primitive().domain.finite_ends().fold(slope, |slope, (side, end, _)| {
                let is_within = if side < 0 { Node::from(end).less(&reach) } else { reach.less(&end.into()) };
                is_within.select(&slope, &anything())
            })
        }
        Decay::Between(lo, hi) => between(lo, hi),
        Decay::NearZero(lo, hi) => reach.abs().at_most(&Node::ratio(1, 2)).select(&between(lo, hi), &anything()),
    };
    Some(Growth::constant(value).plus(&offset.map(|part| part * &slope), n))
}
