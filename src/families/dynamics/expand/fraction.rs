//! Seeing whether a map of the plane is a quotient of polynomials in z = x + iy, and finding them.

use rustc_hash::FxHashMap;

use super::{Expander, Monomials, added, derivative, is_opaque, natural, negated, power, unknown};
use crate::base::budget::Cancel;
use crate::families::dynamics::Error;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::complex::Complex;
use crate::math::num::{Binary, Decoration, Rational, Unary};

/// A numerator and a denominator.
type Fraction = [Monomials; 2];
type Exact = Vec<Complex<Rational>>;
/// The coefficients of a numerator and a denominator, from the constant up. There are as many of each.
pub(in crate::families::dynamics) type Quotient = [Vec<Complex<Node>>; 2];

/// The quotient, and the constants that the map needs to be defined. It is in lowest terms if its coefficients are rational.
pub(in crate::families::dynamics) fn quotient(
    variables: &[Node; 2],
    map: &[Node; 2],
    cancel: &Cancel,
) -> Result<(Quotient, Vec<Node>), Error> {
    let mut expander = Expander::new(variables, map, cancel)?;
    let one = expander.constant(&Node::integer(1));
    let mut known: FxHashMap<Node, Fraction> = variables
        .iter()
        .enumerate()
        .map(|(index, variable)| (variable.clone(), [unknown(index), one.clone()]))
        .collect();
    for node in postorder_within(map, |node| if is_opaque(node) { &[] } else { node.operands() }) {
        if !known.contains_key(&node) {
            let fraction = expander.fraction(&node, &known, &one)?;
            known.insert(node, fraction);
        }
    }
    let ([re, im], below) = expander.over_one_denominator(&known[&map[0]], &known[&map[1]])?;
    let mut slope = |above: &Monomials, axis: usize| -> Result<Monomials, Error> {
        let second = expander.product(above, &derivative(&below, axis))?;
        Ok(added(expander.product(&derivative(above, axis), &below)?, negated(&second)))
    };
    if slope(&re, 0)? != slope(&im, 1)? || slope(&re, 1)? != negated(&slope(&im, 0)?) {
        return Err(Error::NotHolomorphic);
    }
    // A quotient is known by its values on the real axis. The powers of x that all terms there share are dropped.
    let on_axis = |sum: &Monomials| -> Vec<u32> {
        sum.keys().filter(|powers| power(powers, 1) == 0).map(|powers| power(powers, 0)).collect()
    };
    if on_axis(&below).is_empty() {
        return Err(Error::Undefined);
    }
    let exponents = [&re, &im, &below].map(on_axis).concat();
    let range = exponents.iter().copied().min().unwrap_or(0)..=exponents.iter().copied().max().unwrap_or(0);
    let terms = |re: &Monomials, im: &Monomials| -> Vec<_> {
        range.clone().map(|at| Complex::new(expander.collect(re, at), expander.collect(im, at))).collect()
    };
    let quotient = [terms(&re, &im), terms(&below, &Monomials::new())];
    Ok((lowest_terms(&quotient).unwrap_or(quotient), expander.unknowns[2..].to_vec()))
}

impl Expander {
    fn fraction(&mut self, node: &Node, known: &FxHashMap<Node, Fraction>, one: &Monomials) -> Result<Fraction, Error> {
        if is_opaque(node) {
            return Ok([self.constant(node), one.clone()]);
        }
        let flipped = |node: &Node| [known[node][1].clone(), known[node][0].clone()];
        Ok(match (node.op(), node.children()) {
            (Op::Unary(Unary::Neg), [operand]) => [negated(&known[operand][0]), known[operand][1].clone()],
            (Op::Unary(Unary::Square), [operand]) => self.times(&known[operand], &known[operand])?,
            (Op::Binary(op @ (Binary::Add | Binary::Sub)), [left, right]) => {
                let ([left, right], below) = self.over_one_denominator(&known[left], &known[right])?;
                [added(left, if *op == Binary::Sub { negated(&right) } else { right }), below]
            }
            (Op::Binary(Binary::Mul), [left, right]) => self.times(&known[left], &known[right])?,
            (Op::Binary(Binary::Div), [_, right]) if known[right][0].is_empty() => return Err(Error::Undefined),
            (Op::Binary(Binary::Div), [left, right]) => self.times(&known[left], &flipped(right))?,
            (Op::Binary(Binary::Pow), [base, exponent]) => {
                let (count, factor) = match (natural(exponent), natural(&-exponent)) {
                    (Some(count), _) => (count, known[base].clone()),
                    (_, Some(count)) => (count, flipped(base)),
                    _ => return Err(Error::NotPolynomial("has a power that is not a whole number".into())),
                };
                (0..count).try_fold([one.clone(), one.clone()], |power, _| self.times(&power, &factor))?
            }
            (Op::Guarded(Decoration::Continuous), [value, ..]) => known[value].clone(),
            (op, _) => return Err(super::refusal_of(op)),
        })
    }

    fn times(&mut self, left: &Fraction, right: &Fraction) -> Result<Fraction, Error> {
        Ok([self.product(&left[0], &right[0])?, self.product(&left[1], &right[1])?])
    }

    fn over_one_denominator(
        &mut self,
        left: &Fraction,
        right: &Fraction,
    ) -> Result<([Monomials; 2], Monomials), Error> {
        if left[1] == right[1] {
            return Ok(([left[0].clone(), right[0].clone()], left[1].clone()));
        }
        let above = [self.product(&left[0], &right[1])?, self.product(&right[0], &left[1])?];
        Ok((above, self.product(&left[1], &right[1])?))
    }
}

/// By Euclid's algorithm, if all coefficients are rational.
fn lowest_terms(quotient: &Quotient) -> Option<Quotient> {
    let exact = |terms: &[Complex<Node>]| -> Option<Exact> {
        terms.iter().map(|term| term.try_map(|part| part.as_constant().cloned())).collect::<Option<_>>().map(trimmed)
    };
    let parts = [exact(&quotient[0])?, exact(&quotient[1])?];
    let [mut common, mut rest] = parts.clone();
    while !rest.is_empty() {
        rest = monic(&rest)?;
        let remainder = divided(common, &rest).1;
        (common, rest) = (rest, remainder);
    }
    let parts = parts.map(|part| divided(part, &common).0);
    let count = parts[0].len().max(parts[1].len());
    Some(parts.map(|mut part| {
        part.resize(count, Complex::default());
        part.iter().map(|term| term.map(|part| Node::constant(part.clone()))).collect()
    }))
}

fn trimmed(mut terms: Exact) -> Exact {
    while terms.last() == Some(&Complex::default()) {
        terms.pop();
    }
    terms
}

fn monic(terms: &Exact) -> Option<Exact> {
    let lead = terms.last()?;
    let inverse = Complex::new(lead.re.clone(), -&lead.im).scaled(Rational::one() / lead.clone().norm());
    Some(terms.iter().map(|term| term.clone() * inverse.clone()).collect())
}

/// The quotient and the remainder, for a monic divisor.
fn divided(mut rest: Exact, divisor: &Exact) -> (Exact, Exact) {
    let mut quotient = vec![Complex::default(); (rest.len() + 1).saturating_sub(divisor.len())];
    for (shift, factor) in quotient.iter_mut().enumerate().rev() {
        *factor = rest[shift + divisor.len() - 1].clone();
        for (own, term) in rest[shift..].iter_mut().zip(divisor) {
            *own = own.clone() - factor.clone() * term.clone();
        }
    }
    (quotient, trimmed(rest))
}
