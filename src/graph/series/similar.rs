//! Sums of rⁱ·g(bⁱ·u) for a periodic g, such as Takagi's, whose tails are smaller copies of the whole.

use std::slice;

use rustc_hash::FxHashMap;

use super::witness::Term;
use crate::graph::dag::{Fold, FoldKind, Node, Op, postorder_within};
use crate::math::num::{Binary, Rational, Unary};

/// The terms from n on add up to `ratio`ⁿ · F(t) for some t, where F(t) = Σ `ratio`ʲ · g(`base`ʲ · t) over j ≥ 0.
pub(crate) struct SelfSimilar {
    /// g, as a function of `variable`.
    profile: Node,
    pub variable: Node,
    pub period: Rational,
    pub base: Rational,
    /// Between −1 and 1.
    pub ratio: Rational,
}

impl SelfSimilar {
    /// The sum must depend on the coordinates and on no variable.
    pub fn of(fold: &Fold<'_>) -> Option<Self> {
        let [index, scale, variable] = [(); 3].map(|()| Node::variable());
        let is_plain = fold.kind == FoldKind::Sum && fold.to.is_none();
        let Term { node, base, waves } = Term::new(&is_plain.then(|| fold.term(&index))?, &index, &scale)?;
        let (mut period, mut rewritten) = (Rational::one(), Vec::new());
        for wave in &waves {
            let (factor, direction) = wave.direction.split_factor();
            (direction == waves[0].direction.split_factor().1 && wave.phase.is_closed()).then_some(())?;
            period = period.lcm(&(&wave.period * &factor.recip()?).abs().numerator());
            rewritten.push(wave.with_argument(Node::from(factor) * &variable + &wave.phase));
        }
        let nodes: Vec<Node> = waves.into_iter().map(|wave| wave.node).collect();
        let power = [Node::from(base.clone()).pow(&index)];
        let term = node.substitute(&nodes, &rewritten).substitute(slice::from_ref(&scale), &power);
        let ratio = ratio(&term, &index).filter(|ratio| ratio.abs() < Rational::one())?;
        let profile = term.substitute(&[index], &[Node::integer(0)]);
        let is_alone = profile.substitute(slice::from_ref(&variable), &[Node::pi()]).is_closed();
        (is_alone && !node.is_vague()).then_some(Self { profile, variable, period, base, ratio })
    }

    /// The first `count` terms of F. They have the period of g, since the base is an integer.
    pub fn block(&self, count: i64) -> Option<Node> {
        let term = |index: i64| {
            let argument = [Node::from(self.base.powi(index)?) * &self.variable];
            Some(
                Node::from(self.ratio.powi(index)?)
                    * self.profile.substitute(slice::from_ref(&self.variable), &argument),
            )
        };
        (0..count).map(term).collect::<Option<Vec<_>>>().map(Node::sum)
    }
}

/// The r for which the term is rⁱ times its value at i = 0, if its structure shows one.
fn ratio(term: &Node, index: &Node) -> Option<Rational> {
    let is_power = |node: &Node| matches!(node.op(), Op::Binary(Binary::Pow)) && node.children()[0].is_closed();
    let mut ratios: FxHashMap<Node, Rational> = FxHashMap::default();
    for node in postorder_within(slice::from_ref(term), |node| if is_power(node) { &[] } else { node.children() }) {
        let of = |position: usize| &ratios[&node.children()[position]];
        let ratio = match (node.op(), node.children()) {
            _ if node == *index => return None,
            (_, [base, exponent]) if is_power(&node) && exponent.depends_on(index) => {
                let step = exponent.affine_form(slice::from_ref(index))?.coefficients.remove(0);
                Binary::Pow.exact(base.as_constant().filter(|base| !base.is_zero())?, step.as_constant()?)?
            }
            (_, children) if is_power(&node) || children.iter().all(|child| ratios[child].is_one()) => Rational::one(),
            (Op::Unary(Unary::Neg), _) => of(0).clone(),
            (Op::Unary(op @ (Unary::Abs | Unary::Square)), _) => op.exact(of(0))?,
            (Op::Binary(op @ (Binary::Mul | Binary::Div)), _) => op.exact(of(0), of(1))?,
            (Op::Binary(Binary::Add | Binary::Sub), _) if of(0) == of(1) => of(0).clone(),
            _ => return None,
        };
        ratios.insert(node, ratio);
    }
    ratios.remove(term)
}
