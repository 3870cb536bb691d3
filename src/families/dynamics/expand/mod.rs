//! Seeing whether a map of the plane is a polynomial in z = x + iy, and finding its coefficients.
//!
//! Both parts of the map are multiplied out over the rationals, with each other constant, such as π, as one more
//! unknown. That makes the Cauchy–Riemann equations an exact test.

mod fraction;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

pub(super) use self::fraction::{Quotient, quotient};
use super::Error;
use super::complex::Complex;
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::num::{Binary, Decoration, Rational, Unary};

/// The powers of the unknowns, without trailing zeros. The first two are x and y.
type Powers = SmallVec<[u32; 4]>;
/// A sum of monomials, of which none is zero.
type Monomials = BTreeMap<Powers, Rational>;

/// The coefficients from the constant up, and the constants that the map needs to be defined.
pub(super) fn coefficients(
    variables: &[Node; 2],
    map: &[Node; 2],
    cancel: &Cancel,
) -> Result<(Vec<Complex<Node>>, Vec<Node>), Error> {
    let mut expander = Expander::new(variables, map, cancel)?;
    let known = variables.iter().enumerate().map(|(index, variable)| (variable.clone(), unknown(index))).collect();
    let parts = expander.expand(map, known)?;
    let (re, im) = (&parts[0], &parts[1]);
    if derivative(re, 0) != derivative(im, 1) || derivative(re, 1) != negated(&derivative(im, 0)) {
        return Err(Error::NotHolomorphic);
    }
    // A polynomial in z is known by its values on the real axis.
    let degree = re.keys().chain(im.keys()).map(|powers| power(powers, 0)).max().unwrap_or(0);
    let coefficient = |exponent| Complex::new(expander.collect(re, exponent), expander.collect(im, exponent));
    Ok(((0..=degree).map(coefficient).collect(), expander.unknowns[2..].to_vec()))
}

struct Expander {
    unknowns: Vec<Node>,
    budget: Budget,
}

impl Expander {
    fn new(variables: &[Node; 2], map: &[Node; 2], cancel: &Cancel) -> Result<Self, Error> {
        // Two such ranges with equal ends are one node, and must not cancel like one unknown.
        if postorder_within(map, Node::operands).iter().any(|node| matches!(node.op(), Op::Hull)) {
            return Err(Error::NotPolynomial(
                "has a range inside it; name the range first, as in `let a = 0..1`".into(),
            ));
        }
        Ok(Self { unknowns: variables.to_vec(), budget: Budget::until(limits::EXPANSION_STEPS, cancel) })
    }

    /// Multiplies out `roots`, given the expansions of the variables in them.
    fn expand(&mut self, roots: &[Node], mut sums: FxHashMap<Node, Monomials>) -> Result<Vec<Monomials>, Error> {
        for node in postorder_within(roots, |node| if is_opaque(node) { &[] } else { node.operands() }) {
            if sums.contains_key(&node) || matches!(node.op(), Op::Iterate) {
                continue;
            }
            let sum = self.expand_one(&node, &sums)?;
            self.spend(sum.len())?;
            sums.insert(node, sum);
        }
        Ok(roots.iter().map(|root| sums[root].clone()).collect())
    }

    fn expand_one(&mut self, node: &Node, sums: &FxHashMap<Node, Monomials>) -> Result<Monomials, Error> {
        if is_opaque(node) {
            return Ok(self.constant(node));
        }
        let refusal = |what: &str| Error::NotPolynomial(what.into());
        Ok(match (node.op(), node.children()) {
            (Op::Unary(Unary::Neg), [operand]) => negated(&sums[operand]),
            (Op::Unary(Unary::Square), [operand]) => self.product(&sums[operand], &sums[operand])?,
            (Op::Binary(Binary::Add), [left, right]) => added(sums[left].clone(), sums[right].clone()),
            (Op::Binary(Binary::Sub), [left, right]) => added(sums[left].clone(), negated(&sums[right])),
            (Op::Binary(Binary::Mul), [left, right]) => self.product(&sums[left], &sums[right])?,
            (Op::Binary(Binary::Div), [left, right]) if right.is_closed() => {
                let reciprocal = self.constant(&(Node::integer(1) / right));
                self.product(&sums[left], &reciprocal)?
            }
            (Op::Binary(Binary::Div), _) => return Err(Error::Divides),
            (Op::Binary(Binary::Pow), [_, exponent]) if natural(&-exponent).is_some_and(|count| count > 0) => {
                return Err(Error::Divides);
            }
            (Op::Binary(Binary::Pow), [base, exponent]) => {
                let count = natural(exponent).ok_or_else(|| refusal("has a power that is not a natural number"))?;
                (0..count).try_fold(self.constant(&Node::integer(1)), |power, _| self.product(&power, &sums[base]))?
            }
            // The guards were expanded too, so they are defined wherever their constants are.
            (Op::Guarded(Decoration::Continuous), [value, ..]) => sums[value].clone(),
            (Op::Component(index), [iterate]) => self.iterate(iterate, sums)?.swap_remove(*index),
            (op, _) => return Err(refusal_of(op)),
        })
    }

    fn iterate(&mut self, node: &Node, sums: &FxHashMap<Node, Monomials>) -> Result<Vec<Monomials>, Error> {
        let refusal = || Error::NotPolynomial("is iterated a number of times that is not a natural number".into());
        let iterate = node.as_iterate().ok_or_else(refusal)?;
        let variables: Vec<Node> = iterate.start.iter().map(|_| Node::variable()).collect();
        let step = iterate.step(&variables);
        let mut state: Vec<Monomials> = iterate.start.iter().map(|start| sums[start].clone()).collect();
        for _ in 0..natural(iterate.count).ok_or_else(refusal)? {
            self.spend(sums.len())?;
            let mut known = sums.clone();
            known.extend(variables.iter().cloned().zip(state));
            state = self.expand(&step, known)?;
        }
        Ok(state)
    }

    fn constant(&mut self, node: &Node) -> Monomials {
        if let Some(value) = node.as_constant() {
            return added(Monomials::new(), Monomials::from([(Powers::new(), value.clone())]));
        }
        if !self.unknowns.contains(node) {
            self.unknowns.push(node.clone());
        }
        unknown(self.unknowns.iter().take_while(|other| *other != node).count())
    }

    fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.budget.spend(steps as u64 + 1).then_some(()).ok_or(Error::TooLong)
    }

    fn product(&mut self, left: &Monomials, right: &Monomials) -> Result<Monomials, Error> {
        let degree = |sum: &Monomials| sum.keys().map(|powers| power(powers, 0) + power(powers, 1)).max().unwrap_or(0);
        if (degree(left) + degree(right)) as usize > limits::POLYNOMIAL_DEGREE {
            return Err(Error::HighDegree);
        }
        let words = |sum: &Monomials| sum.values().map(|factor| 1 + factor.bits() / 256).sum::<usize>();
        self.spend(words(left).saturating_mul(words(right)))?;
        let mut product = Monomials::new();
        for (left_powers, left_factor) in left {
            for (right_powers, right_factor) in right {
                let count = left_powers.len().max(right_powers.len());
                let powers = (0..count).map(|index| power(left_powers, index).checked_add(power(right_powers, index)));
                let powers = powers.collect::<Option<_>>().ok_or(Error::TooLong)?;
                *product.entry(powers).or_default() += left_factor * right_factor;
            }
        }
        product.retain(|_, factor| !factor.is_zero());
        Ok(product)
    }

    /// The coefficient of x to the `exponent`, where y is 0.
    fn collect(&self, sum: &Monomials, exponent: u32) -> Node {
        let terms = sum.iter().filter(|(powers, _)| power(powers, 0) == exponent && power(powers, 1) == 0);
        Node::sum(terms.map(|(powers, factor)| {
            let constants = self.unknowns.iter().zip(powers).skip(2).filter(|(_, power)| **power > 0);
            constants.fold(Node::constant(factor.clone()), |product, (constant, &power)| {
                product * constant.pow(&Node::integer(power.into()))
            })
        }))
    }
}

fn refusal_of(op: &Op) -> Error {
    Error::NotPolynomial(match op {
        _ if op.is_condition() || matches!(op, Op::Select) => "tests its argument".into(),
        Op::Unary(op) => format!("needs `{}` of its argument", op.name()),
        Op::Binary(op) => format!("needs `{}` of its argument", op.name()),
        _ => "does more than arithmetic".into(),
    })
}

/// Whether a node is a constant that is not multiplied out.
fn is_opaque(node: &Node) -> bool {
    let is_arithmetic = matches!(
        node.op(),
        Op::Unary(Unary::Neg | Unary::Square) | Op::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::Div)
    );
    node.is_closed() && !is_arithmetic && !node.is_condition()
}

fn natural(node: &Node) -> Option<u64> {
    node.as_constant()?.to_i64()?.try_into().ok()
}

fn power(powers: &Powers, index: usize) -> u32 {
    powers.get(index).copied().unwrap_or(0)
}

fn unknown(index: usize) -> Monomials {
    Monomials::from([((0..=index).map(|other| u32::from(other == index)).collect(), Rational::one())])
}

fn negated(sum: &Monomials) -> Monomials {
    sum.iter().map(|(powers, factor)| (powers.clone(), -factor)).collect()
}

fn added(mut left: Monomials, right: Monomials) -> Monomials {
    for (powers, factor) in right {
        *left.entry(powers).or_default() += factor;
    }
    left.retain(|_, factor| !factor.is_zero());
    left
}

fn derivative(sum: &Monomials, index: usize) -> Monomials {
    let terms = sum.iter().filter(|(powers, _)| power(powers, index) > 0).map(|(powers, factor)| {
        let mut lowered = powers.clone();
        lowered[index] -= 1;
        while lowered.last() == Some(&0) {
            lowered.pop();
        }
        (lowered, factor * Rational::from(i64::from(powers[index])))
    });
    terms.collect()
}
