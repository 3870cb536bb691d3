//! The growth of a function of one argument.

use super::analysis::Analysis;
use super::growth::{Growth, Monomial, Rate, anything, between, int, whole_range};
use crate::graph::dag::Node;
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
        match op {
            Unary::Neg => growth.map(|part| -part),
            Unary::Abs => homogeneous(int(1)),
            // Expanding lets leading terms cancel, but would lose the sign of an unknown coefficient's square.
            Unary::Square if is_plain => growth.times(&growth, &n),
            Unary::Square => homogeneous(int(2)),
            Unary::Sqrt => homogeneous(Node::ratio(1, 2)),
            Unary::Floor | Unary::Ceil | Unary::Round if growth.may_grow() => {
                let error = match op {
                    Unary::Floor => between(-1, 0),
                    Unary::Ceil => between(0, 1),
                    _ => between(-1, 1) / int(2),
                };
                let jumps = if self.is_index_only(operand) { Vec::new() } else { vec![growth.hull(&n).unary(op)] };
                growth.plus(&Growth::constant(error.guarded(Decoration::Continuous, &jumps)), &n)
            }
            Unary::DZ | Unary::DZ0 | Unary::DZ1 | Unary::Sin | Unary::Cos if growth.dominant().grows() => {
                Growth::constant(whole_range(&growth.hull(&n).unary(op), &Node::coordinate(0).unary(op)))
            }
            Unary::Exp if growth.may_grow() => self.exponential(&growth, |exponent| exponent.unary(Unary::Exp)),
            Unary::Sinh | Unary::Cosh if growth.may_grow() => {
                let (rising, falling) = (operand.unary(Unary::Exp), (-operand).unary(Unary::Exp));
                self.growth(&(if op == Unary::Sinh { rising - falling } else { rising + falling } / int(2)))
            }
            Unary::Ln if !growth.dominant().is_constant() => logarithm(&growth.collapse(&n), &n),
            _ => linearised(op, &growth, &n).unwrap_or_else(|| Growth::constant(growth.hull(&n).unary(op))),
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
    let slope = match op {
        _ if !value.is_defined_everywhere() => return None,
        // The slope vanishes with d here: 0 ≤ 1 − cos d ≤ d²/2.
        Unary::Cos if centre.is_zero() => {
            let fall = offset.times(&offset, n).map(|part| part * between(-1, 0) / int(2));
            return Some(Growth::constant(value).plus(&fall, n));
        }
        Unary::Sin => reach.unary(Unary::Cos),
        Unary::Cos => -reach.unary(Unary::Sin),
        Unary::Exp => reach.unary(op),
        Unary::Sinh => reach.unary(Unary::Cosh),
        Unary::Cosh => reach.unary(Unary::Sinh),
        Unary::Atan | Unary::Tanh => between(0, 1),
        Unary::DZ | Unary::DZ0 | Unary::DZ1 => between(-1, 1),
        Unary::Ln => int(0).less(&reach).select(&(int(1) / &reach), &anything()),
        // Both slopes are between 1 and 2 up to 1/2.
        Unary::Tan | Unary::Asin => reach.abs().at_most(&Node::ratio(1, 2)).select(&between(1, 2), &anything()),
        _ => return None,
    };
    Some(Growth::constant(value).plus(&offset.map(|part| part * &slope), n))
}
