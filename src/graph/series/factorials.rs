//! The growth of products of factorials.
//!
//! A factorial outgrows every rate, by a power of iⁱ. Those powers are kept apart through a product, where they may
//! cancel, and only what is left of them becomes a ratio.

use super::analysis::Analysis;
use super::growth::{Growth, Monomial, Rate, anything, between, int};
use crate::graph::dag::{Node, Op};
use crate::math::num::{Binary, Unary};

/// `rest` · (iⁱ)^`height`
#[derive(Clone)]
pub(super) struct Tower {
    rest: Growth,
    height: Node,
}

impl Tower {
    fn times(&self, other: &Self, n: &Node) -> Self {
        Self { rest: self.rest.times(&other.rest, n), height: &self.height + &other.height }
    }

    fn pow(&self, exponent: &Node, n: &Node) -> Self {
        let Monomial { coefficient, rate } = self.rest.collapse(n);
        Self { rest: Growth::new(coefficient.pow(exponent), rate.pow(exponent)), height: &self.height * exponent }
    }
}

impl Analysis {
    /// The growth of a node whose operands are analysed, if it has a factorial as a factor.
    pub fn with_factorials(&mut self, node: &Node) -> Option<Growth> {
        let tower = self.tower(node)?;
        self.towers.insert(node.clone(), tower.clone());
        if tower.height.is_zero() {
            return Some(tower.rest);
        }
        let ratio = self.hull(&self.index.clone()).pow(&tower.height);
        Some(tower.rest.times(&Growth::new(int(1), Rate { power: int(0), ratio }), &self.n))
    }

    fn tower(&mut self, node: &Node) -> Option<Tower> {
        let n = self.n.clone();
        Some(match (node.op(), node.children()) {
            (Op::Unary(Unary::Gamma), [argument]) => self.stirling(argument)?,
            (Op::Binary(Binary::Binomial), [all, taken]) => self.binomial(all, taken)?,
            (_, operands) if !operands.iter().any(|operand| self.towers.contains_key(operand)) => return None,
            (Op::Unary(Unary::Neg), [operand]) => self.factor(operand).times(&self.factor(&int(-1)), &n),
            (Op::Unary(Unary::Square), [base]) => self.factor(base).pow(&int(2), &n),
            (Op::Unary(Unary::Sqrt), [base]) => self.factor(base).pow(&Node::ratio(1, 2), &n),
            (Op::Binary(Binary::Pow), [base, exponent]) if self.is_fixed(exponent) && !exponent.is_vague() => {
                self.factor(base).pow(exponent, &n)
            }
            (Op::Binary(Binary::Mul), [left, right]) => self.factor(left).times(&self.factor(right), &n),
            (Op::Binary(Binary::Div), [left, right]) => {
                let divisor = self.factor(right);
                let inverse = match divisor.height.is_zero() {
                    true => Tower { rest: self.reciprocal(right, 8), ..divisor },
                    false => divisor.pow(&int(-1), &n),
                };
                self.factor(left).times(&inverse, &n)
            }
            _ => return None,
        })
    }

    fn factor(&mut self, node: &Node) -> Tower {
        match self.towers.get(node) {
            Some(tower) => tower.clone(),
            None if *node == self.index.pow(&self.index) => Tower { rest: Growth::constant(int(1)), height: int(1) },
            None => Tower { rest: self.growth(node), height: int(0) },
        }
    }

    /// Γ(u) for u = c·i + d = c·i·(1 + t) with c > 0. Where u is positive, Γ(u) = √(2π/u)·(u/e)ᵘ·exp(θ/12u) with θ
    /// from 0 to 1, and u·ln(1 + t) − d lies from 0 to d·t.
    fn stirling(&mut self, argument: &Node) -> Option<Tower> {
        if self.is_fixed(argument) {
            return (argument.range().lo() > 0.0).then(|| self.factor(&argument.unary(Unary::Gamma)));
        }
        let (growth, linear, n) = (self.growth(argument), Rate::polynomial(int(1)), &self.n);
        let coefficient = |rate: &Rate| growth.filter(|own| own == rate).monomials()[0].coefficient.clone();
        let (c, d) = (coefficient(&linear), coefficient(&Rate::constant()));
        let is_affine = growth.monomials().iter().all(|part| part.rate == linear || part.rate.is_constant());
        if !is_affine || c.is_vague() || d.is_vague() || c.range().lo() <= 0.0 {
            return None;
        }
        let (least, first_t, power) = (&c * n + &d, &d / (&c * n), &d - Node::ratio(1, 2));
        let excess = between(0, 1) * (&d * &first_t + Node::ratio(1, 12) / &least);
        let root = (int(2) * Node::pi() / (int(1) + between(0, 1) * first_t)).sqrt();
        let coefficient = int(0).less(&least).select(&(root * c.pow(&power) * excess.unary(Unary::Exp)), &anything());
        let ratio = c.pow(&c) * (-&c).unary(Unary::Exp);
        Some(Tower { rest: Growth::new(coefficient, Rate { power, ratio }), height: c })
    }

    fn binomial(&mut self, all: &Node, taken: &Node) -> Option<Tower> {
        let n = self.n.clone();
        // For a whole k ≥ 0, each factor of C(a, k) is at most that of C(|a| + k, k) in size.
        let is_bound = self.is_fixed(all) && self.is_integer(taken);
        let (all, left) = if is_bound { (all.abs() + taken, all.abs()) } else { (all.clone(), all - taken) };
        let [all, taken, left] = [&all, taken, &left].map(|count| {
            // A difference such as (i + 2) − i is fixed, though its form hides that.
            let growth = self.growth(count);
            let fixed = growth.limit().filter(|limit| growth.monomials().len() == 1 && !limit.is_vague());
            let fixed = fixed.filter(|_| growth.dominant().is_constant());
            self.stirling(&(fixed.as_ref().unwrap_or(count) + int(1)))
        });
        let mut tower = all?.times(&taken?.times(&left?, &n).pow(&int(-1), &n), &n);
        if is_bound {
            tower.rest = tower.rest.map(|part| part * between(-1, 1));
        }
        Some(tower)
    }
}
