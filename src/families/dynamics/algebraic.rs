//! Exact numbers that are sums of roots of unity, and polynomials over them.
//!
//! They hold the complex rationals, square roots, and the sines of rational angles, and can tell when two are equal.

use std::ops::{Add, Mul, Sub};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::complex::{Complex, Ring};
use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder};
use crate::math::num::{Binary, Rational, Unary};

pub(super) trait Exact: Ring + Default {
    fn of(value: Rational) -> Self;
    fn is_zero(&self) -> bool;
    /// Nothing for 0, or if the numbers on the way grow too long.
    fn inverse(&self) -> Option<Self>;
}

impl Exact for Rational {
    fn of(value: Rational) -> Self {
        value
    }

    fn is_zero(&self) -> bool {
        Rational::is_zero(self)
    }

    fn inverse(&self) -> Option<Self> {
        self.recip().filter(|inverse| inverse.bits() <= limits::EXACT_ORBIT_BITS)
    }
}

/// A polynomial, or with a modulus, its value at any root of that.
#[derive(Clone, Default)]
pub(super) struct Residue<T> {
    /// From the constant up. The last is not 0.
    pub terms: Vec<T>,
    /// Its last term is 1.
    modulus: Option<Rc<[T]>>,
}

/// A polynomial in a root of unity.
pub(super) type Algebraic = Residue<Rational>;

impl<T: Exact> Residue<T> {
    fn new(mut terms: Vec<T>, modulus: Option<Rc<[T]>>) -> Self {
        if let Some(modulus) = &modulus {
            divide(&mut terms, modulus);
        }
        while terms.last().is_some_and(T::is_zero) {
            terms.pop();
        }
        Self { terms, modulus }
    }

    pub fn constant(value: T) -> Self {
        Self::new(vec![value], None)
    }

    pub fn variable() -> Self {
        Self::new(vec![T::default(), T::of(Rational::one())], None)
    }

    /// Any root of this polynomial.
    pub fn root(&self) -> Option<Self> {
        let monic = self.clone() * Self::constant(self.terms.last()?.inverse()?);
        Some(Self::new(Self::variable().terms, Some(monic.terms.into())))
    }

    fn power(&self, exponent: usize) -> Self {
        std::iter::repeat_n(self.clone(), exponent).fold(Self::of(Rational::one()), Mul::mul)
    }

    /// The greatest common divisor, whose last term is 1.
    pub fn common_factor(&self, other: &Self) -> Option<Self> {
        euclid(&self.terms, &other.terms).map(|[divisor, _]| divisor)
    }

    /// What is left without the factor that it shares with `other`.
    fn without(&self, other: &Self) -> Option<Self> {
        Some(Self::new(divide(&mut self.terms.clone(), &self.common_factor(other)?.terms), None))
    }

    /// The polynomial with the same roots, each once.
    pub fn with_simple_roots(&self) -> Option<Self> {
        let slopes = self.terms.iter().zip(0..).skip(1).map(|(term, power)| term.clone() * T::of(power.into()));
        self.without(&Self::new(slopes.collect(), None))
    }

    fn zip(self, other: Self, join: fn(T, T) -> T) -> Self {
        let term = |of: &Self, power: usize| of.terms.get(power).cloned().unwrap_or_default();
        let powers = 0..self.terms.len().max(other.terms.len());
        let terms = powers.map(|power| join(term(&self, power), term(&other, power))).collect();
        Self::new(terms, self.modulus.or(other.modulus))
    }
}

/// Gives the quotient by a polynomial whose last term is 1, and leaves the remainder.
fn divide<T: Exact>(terms: &mut Vec<T>, divisor: &[T]) -> Vec<T> {
    let degree = divisor.len() - 1;
    for power in (degree..terms.len()).rev() {
        for (offset, factor) in divisor[..degree].iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
            let lower = power - degree + offset;
            terms[lower] = terms[lower].clone() - terms[power].clone() * factor.clone();
        }
    }
    terms.split_off(degree.min(terms.len()))
}

/// The greatest common divisor of two polynomials, and what `second` is multiplied by to equal it modulo `first`.
fn euclid<T: Exact>(first: &[T], second: &[T]) -> Option<[Residue<T>; 2]> {
    let monic = |row: [Residue<T>; 2]| {
        let scale = Residue::constant(row[0].terms.last()?.inverse()?);
        Some(row.map(|part| part * scale.clone()))
    };
    let mut earlier = [Residue::new(first.to_vec(), None), Residue::default()];
    let mut later = [Residue::new(second.to_vec(), None), Residue::of(Rational::one())];
    while !later[0].is_zero() {
        let ([mut rest, factor], divisor) = (earlier, monic(later)?);
        let quotient = Residue::new(divide(&mut rest.terms, &divisor[0].terms), None);
        later = [Residue::new(rest.terms, None), factor - quotient * divisor[1].clone()];
        earlier = divisor;
    }
    monic(earlier)
}

impl<T: Exact> Exact for Residue<T> {
    fn of(value: Rational) -> Self {
        Self::constant(T::of(value))
    }

    fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    fn inverse(&self) -> Option<Self> {
        if let [only] = &self.terms[..] {
            return only.inverse().map(Self::constant);
        }
        let [divisor, factor] = euclid(self.modulus.as_ref()?, &self.terms)?;
        (divisor.terms.len() == 1).then(|| Self::new(factor.terms, self.modulus.clone()))
    }
}

impl<T: Exact> Add for Residue<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, Add::add)
    }
}

impl<T: Exact> Sub for Residue<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.zip(other, Sub::sub)
    }
}

impl<T: Exact> Mul for Residue<T> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let mut terms = vec![T::default(); self.terms.len() + other.terms.len()];
        for (power, left) in self.terms.iter().enumerate().filter(|(_, term)| !term.is_zero()) {
            for (sum, right) in terms[power..].iter_mut().zip(&other.terms).filter(|(_, term)| !term.is_zero()) {
                *sum = std::mem::take(sum) + left.clone() * right.clone();
            }
        }
        Self::new(terms, self.modulus.or(other.modulus))
    }
}

/// The numbers that are polynomials in exp(2πi/`order`). The order is a multiple of 4, so i is one of them.
pub(super) struct Cyclotomic {
    order: i64,
    generator: Algebraic,
}

impl Cyclotomic {
    /// A field that holds all these numbers, and each of them in it.
    pub fn holding(numbers: &[Complex<Node>]) -> Option<(Self, Vec<Algebraic>)> {
        let parts: Vec<Node> = numbers.iter().flat_map(|number| [number.re.clone(), number.im.clone()]).collect();
        let nodes = postorder(&parts);
        let needs = nodes.iter().filter_map(|node| match node.op() {
            Op::Unary(Unary::Sqrt) => radical(node).map(|(_, square)| Rational::from(4 * square)),
            _ => turns(node).map(|turns| turns.denominator()),
        });
        let order = needs.fold(Rational::from(4), |order, need| order.lcm(&need));
        let field = Self::new(order.to_i64().filter(|&order| order <= limits::ROOT_OF_UNITY_ORDER)?)?;
        let mut values = FxHashMap::default();
        for node in nodes {
            let operands: Option<Vec<Algebraic>> =
                node.children().iter().map(|child| values.get(child).cloned()).collect();
            values.extend(field.value(&node, operands.as_deref()).map(|value| (node, value)));
        }
        let whole = |number: &Complex<Node>| {
            Some(
                values.get(&number.re)?.clone()
                    + field.turned(&Rational::ratio(1, 4)) * values.get(&number.im)?.clone(),
            )
        };
        let numbers = numbers.iter().map(whole).collect::<Option<_>>()?;
        Some((field, numbers))
    }

    fn new(order: i64) -> Option<Self> {
        let unity = |order: i64| Algebraic::variable().power(order as usize) - Algebraic::of(Rational::one());
        let mut divisors = (1..order).filter(|divisor| order % divisor == 0);
        let primitive = divisors.try_fold(unity(order), |rest, divisor| rest.without(&unity(divisor)))?;
        Some(Self { order, generator: primitive.root()? })
    }

    /// exp(2πi·`turns`), for a multiple of 1/order.
    fn turned(&self, turns: &Rational) -> Algebraic {
        let steps = (turns - turns.floor()) * Rational::from(self.order);
        self.generator.power(steps.to_i64().expect("the order was chosen for these turns") as usize)
    }

    /// The node's value, from those of its operands if they have any.
    fn value(&self, node: &Node, operands: Option<&[Algebraic]>) -> Option<Algebraic> {
        if let Some(turns) = turns(node) {
            return Some((self.turned(&turns) + self.turned(&-turns)) * Algebraic::of(Rational::ratio(1, 2)));
        }
        if let Some((factor, square)) = radical(node) {
            // Gauss's sum of exp(2πi·j²/n) is (1 + i)·√n, where 4 divides n.
            let terms = (0..4 * square).map(|j| self.turned(&Rational::ratio(j * j, 4 * square)));
            let diagonal = Algebraic::of(Rational::one()) - self.turned(&Rational::ratio(1, 4));
            return Some(terms.reduce(Add::add)? * diagonal * Algebraic::of(factor * Rational::ratio(1, 4)));
        }
        let value = match (node.op(), operands?.to_vec().as_mut_slice()) {
            (Op::Constant(value), _) => Algebraic::of(value.clone()),
            (Op::Unary(Unary::Neg), [operand]) => Algebraic::default() - operand.clone(),
            (Op::Unary(Unary::Square), [operand]) => operand.power(2),
            (Op::Binary(Binary::Add), [left, right]) => left.clone() + right.clone(),
            (Op::Binary(Binary::Sub), [left, right]) => left.clone() - right.clone(),
            (Op::Binary(Binary::Mul), [left, right]) => left.clone() * right.clone(),
            (Op::Binary(Binary::Div), [left, right]) => left.clone() * right.inverse()?,
            _ => return None,
        };
        value.terms.iter().all(|term| term.bits() <= limits::EXACT_ORBIT_BITS).then_some(value)
    }

    pub fn to_nodes(&self, number: &Algebraic) -> Complex<Node> {
        Complex::new(Unary::Cos, Unary::Sin).map(|&part| {
            Node::sum(number.terms.iter().zip(0..).map(|(term, power)| {
                Node::from(term.clone()) * (Node::ratio(2 * power, self.order) * Node::pi()).unary(part)
            }))
        })
    }
}

/// The rational t for which the node is plainly cos 2πt.
fn turns(node: &Node) -> Option<Rational> {
    let (Op::Unary(op @ (Unary::Sin | Unary::Cos)), [angle]) = (node.op(), node.children()) else { return None };
    let (half_turns, rest) = angle.split_factor();
    let lag = Rational::ratio(i64::from(*op == Unary::Sin), 4);
    (rest == Node::pi()).then(|| half_turns * Rational::ratio(1, 2) - lag)
}

/// The rational a and the least integer k for which the node is plainly a·√k.
fn radical(node: &Node) -> Option<(Rational, i64)> {
    let (Op::Unary(Unary::Sqrt), [square]) = (node.op(), node.children()) else { return None };
    let square = square.as_constant()?;
    (1..=limits::ROOT_OF_UNITY_ORDER / 4).find_map(|k| Some(((square / Rational::from(k)).root(2)?, k)))
}
