//! Intersections whose parts are judged together, since each by itself leaves the same cells undecided.
//!
//! Where two boundaries coincide, as in the difference of two boxes with a common edge, one comparison implies the
//! other, which then drops out. Where they only nearly coincide, some multiple of one cancels the slopes of the other,
//! and what is left may have a sign that no common point allows.

use std::slice;

use super::Compiler;
use super::builder::{Flag, TRUE};
use super::form::{Form, Number, exact};
use crate::engine::tape::TapeError;
use crate::engine::tape::instruction::{Code, PLANE};
use crate::graph::dag::{Node, Op, Relation, postorder_within};
use crate::math::num::{Binary, Rational, Signs};

/// Of each part, only this many comparisons are looked at.
const COMPARISONS: usize = 24;
/// The pairs of comparisons that one tape may test in each cell.
pub(super) const PAIRS: u32 = 64;

/// That `left` is below `right`, or at most `right`.
struct Fact {
    left: Node,
    right: Node,
    is_strict: bool,
}

impl Compiler<'_> {
    pub fn jointly(&mut self, left: &Node, right: &Node) -> Result<Flag, TapeError> {
        let right = self.given(left, right)?;
        let left = self.given(&right, left)?;
        let mut both = self.builder.and(self.flag(&left), self.flag(&right));
        let (firsts, seconds) = (self.facts(&left), self.facts(&right));
        for (first, second) in firsts.iter().flat_map(|first| seconds.iter().map(move |second| (first, second))) {
            let forms = [first, second].map(|fact| self.excess(&fact.left, &fact.right));
            // Two lines along the axes are apart as soon as their cells are.
            let is_slanted =
                |form: &Form| form.terms.iter().fold(0, |axes, (atom, _)| axes | self.axes_of(*atom)) == PLANE;
            if self.pairs_left > 0 && forms.iter().all(is_slanted) {
                let [first, second] = forms.each_ref().map(|form| self.normalised(form).0);
                let rest = self.apply(Code::Cancel, &[&first, &second], None);
                let is_possible = self.below(rest, false);
                both = self.builder.implying(both, is_possible);
                (self.pairs_left, self.has_varied) = (self.pairs_left - 1, true);
            }
        }
        Ok(both)
    }

    /// What `subject` comes to wherever `known` holds, compiled.
    fn given(&mut self, known: &Node, subject: &Node) -> Result<Node, TapeError> {
        let facts = self.facts(known);
        let is_connective = |node: &Node| matches!(node.op(), Op::Not | Op::And | Op::Or) && node.depth() < 64;
        let leaves =
            postorder_within(slice::from_ref(subject), |node| if is_connective(node) { node.children() } else { &[] });
        let (mut decided, mut truths) = (Vec::new(), Vec::new());
        for leaf in leaves.iter().filter(|leaf| !leaf.is_vague()).take(4 * COMPARISONS) {
            let (Op::Compare(relation), [left, right]) = (leaf.op(), leaf.children()) else { continue };
            let mut signs = Signs { negative: true, zero: true, positive: true };
            for fact in &facts {
                // The leaf's excess is a multiple of the fact's, which is at most 0, plus this rest.
                let Some((is_rising, rest)) = self.relate(fact, left, right) else { continue };
                let rest = rest.sign();
                let (may_pass, side) = match is_rising {
                    true => (rest.positive, &mut signs.positive),
                    false => (rest.negative, &mut signs.negative),
                };
                *side &= may_pass;
                signs.zero &= may_pass || (rest.zero && !fact.is_strict);
            }
            if let Some(holds) = relation.decide(signs).filter(|holds| !holds || self.is_total([left, right])) {
                decided.push(leaf.clone());
                truths.push(Node::truth(holds));
            }
        }
        self.has_varied |= !decided.is_empty();
        let simpler = subject.substitute(&decided, &truths);
        let variant = self.variant.take();
        self.compile(&simpler)?;
        (self.variant, self.is_vague) = (variant, false);
        Ok(simpler)
    }

    /// If `left` − `right` is a multiple of the fact's excess plus a constant: whether that multiple is positive, and
    /// the constant.
    fn relate(&mut self, fact: &Fact, left: &Node, right: &Node) -> Option<(bool, Number)> {
        // A side that the two share cancels, however inexact its coefficients are.
        for (is_rising, first, second) in [(true, &fact.left, &fact.right), (false, &fact.right, &fact.left)] {
            let rests = [self.excess(left, first), self.excess(second, right)];
            if let [Some(first), Some(second)] = rests.each_ref().map(Form::as_constant) {
                return Some((is_rising, self.arithmetic(first, Binary::Add, second)));
            }
        }
        let (known, asked) = (self.excess(&fact.left, &fact.right), self.excess(left, right));
        let multiple: Rational = self.shared_ratios(&asked, &known).next()?;
        let rest = self.difference(&asked, &self.scaled(&known, &exact(multiple.clone())));
        Some((multiple.is_positive(), rest.as_constant()?.clone()))
    }

    fn excess(&mut self, left: &Node, right: &Node) -> Form {
        if left == right {
            return Form::constant(exact(0));
        }
        self.difference(&self.field(left).form, &self.field(right).form)
    }

    fn is_total(&self, numbers: [&Node; 2]) -> bool {
        numbers.iter().all(|number| self.field(number).domain == TRUE)
    }

    /// Some inequalities that hold at every point of a shape.
    fn facts(&self, shape: &Node) -> Vec<Fact> {
        let (mut facts, mut pending) = (Vec::new(), vec![(shape, true)]);
        for _ in 0..4 * COMPARISONS {
            let Some((node, holds)) = pending.pop() else { break };
            match (node.op(), node.children()) {
                (Op::Not, [part]) => pending.push((part, !holds)),
                (Op::And, parts) if holds => pending.extend(parts.iter().map(|part| (part, true))),
                (Op::Or, parts) if !holds => pending.extend(parts.iter().map(|part| (part, false))),
                (Op::Compare(relation), [left, right])
                    if !node.is_vague() && (holds || self.is_total([left, right])) =>
                {
                    let fact = |left: &Node, right: &Node, is_strict| Fact {
                        left: left.clone(),
                        right: right.clone(),
                        is_strict,
                    };
                    match (relation, holds) {
                        (Relation::Less | Relation::LessEqual, true) => {
                            facts.push(fact(left, right, *relation == Relation::Less))
                        }
                        (Relation::Less | Relation::LessEqual, false) => {
                            facts.push(fact(right, left, *relation != Relation::Less))
                        }
                        (Relation::Equal, true) | (Relation::NotEqual, false) => {
                            facts.extend([fact(left, right, false), fact(right, left, false)]);
                        }
                        (Relation::Equal, false) | (Relation::NotEqual, true) => {}
                    }
                }
                _ => {}
            }
        }
        facts.truncate(COMPARISONS);
        facts
    }
}
