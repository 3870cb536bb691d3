//! Nodes as quotients of real polynomials. Denominators stay in factors, so that sums do not multiply them up.

use std::cmp::Ordering;
use std::rc::Rc;
use std::slice;

use super::Algebra;
use super::ring::{Generator, Monomial, Polynomial, collected, prime_powers};
use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::num::{Binary, Rational, Unary};

/// The greatest exponent that is multiplied out, and the highest root that is taken.
const LARGEST_POWER: i64 = 256;
const HIGHEST_ROOT: i64 = 12;

/// `scale` · `top`, over powers of divisors. The coefficients of `top` have no common factor, and the first is positive.
#[derive(Clone)]
pub(super) struct Fraction {
    pub scale: Rational,
    pub top: Polynomial,
    /// The exponent of each of the algebra's divisors, of which the later ones may be left out.
    pub below: Vec<u32>,
}

impl Fraction {
    fn constant(value: Rational) -> Self {
        Self::new(value, vec![(0, Rational::one())], Vec::new())
    }

    fn new(scale: Rational, mut top: Polynomial, below: Vec<u32>) -> Self {
        if top.is_empty() || scale.is_zero() {
            return Self { scale: Rational::zero(), top: Vec::new(), below: Vec::new() };
        }
        let common = top.iter().fold(Rational::zero(), |common, (_, factor)| common.gcd(factor));
        let common = if top[0].1.is_negative() { -common } else { common };
        if !common.is_one() {
            top.iter_mut().for_each(|(_, factor)| *factor = &*factor / &common);
        }
        Self { scale: scale * common, top, below }
    }

    fn negated(&self) -> Self {
        Self { scale: -&self.scale, ..self.clone() }
    }

    fn exponent(&self, divisor: usize) -> u32 {
        self.below.get(divisor).copied().unwrap_or(0)
    }
}

impl Algebra {
    /// A fraction that equals the node wherever that is defined.
    pub(super) fn fraction(&mut self, node: &Node) -> Option<Rc<Fraction>> {
        (!node.is_vague()).then_some(())?;
        let is_open = |node: &Node| {
            use {Binary::*, Unary::*};
            matches!(node.op(), Op::Unary(Neg | Square) | Op::Binary(Add | Sub | Mul | Div) | Op::Hinted(_))
                && !self.fractions.contains_key(node)
        };
        for part in
            postorder_within(slice::from_ref(node), |part| if is_open(part) { part.own_children() } else { &[] })
        {
            if !self.fractions.contains_key(&part) {
                let fraction = self.convert(&part)?;
                self.fractions.insert(part, Rc::new(fraction));
            }
        }
        self.fractions.get(node).cloned()
    }

    fn convert(&mut self, node: &Node) -> Option<Fraction> {
        let known = |position: usize| self.fractions[&node.children()[position]].clone();
        match node.op() {
            Op::Constant(value) => Some(Fraction::constant(value.clone())),
            Op::Hinted(_) => Some((*known(0)).clone()),
            Op::Unary(Unary::Neg) => Some(known(0).negated()),
            Op::Unary(Unary::Square) => self.product(&known(0), &known(0)),
            Op::Binary(Binary::Add) => self.sum(&known(0), &known(1)),
            Op::Binary(Binary::Sub) => self.sum(&known(0), &known(1).negated()),
            Op::Binary(Binary::Mul) => self.product(&known(0), &known(1)),
            Op::Binary(Binary::Div) => {
                let (left, right) = (known(0), known(1));
                let inverse = self.reciprocal(&right)?;
                self.product(&left, &inverse)
            }
            _ => self.function(node).or_else(|| self.generator(Generator::Free(node.clone()))),
        }
    }

    /// The value of a node that is not plain arithmetic, if anything is known of it.
    fn function(&mut self, node: &Node) -> Option<Fraction> {
        let other = match (node.op(), node.children()) {
            (Op::Unary(Unary::Sqrt), [base]) => return self.root(node, base, 2),
            (Op::Unary(Unary::Cbrt), [base]) => return self.root(node, base, 3),
            (Op::Unary(Unary::Cos), [angle]) => return self.cosine(angle),
            (Op::Unary(Unary::Sin), [angle]) => return self.cosine(&(angle - Node::pi() / Node::integer(2))),
            (Op::Unary(Unary::Tan), [angle]) => angle.unary(Unary::Sin) / angle.unary(Unary::Cos),
            (Op::Binary(Binary::Pow), [base, exponent]) => {
                let exponent = exponent.as_constant()?;
                let (count, degree) = (exponent.numerator().to_i64()?, exponent.denominator().to_i64()?);
                let root = match (count, degree) {
                    (_, 1) => base.clone(),
                    (1, _) => return self.root(node, base, degree),
                    _ => base.pow(&Node::ratio(1, degree)),
                };
                let root = self.fraction(&root)?;
                return self.power(&root, count);
            }
            (Op::Unary(Unary::Abs), [inner]) => match self.sign(inner)? {
                Ordering::Less => -inner,
                _ => inner.clone(),
            },
            (Op::Binary(op @ (Binary::Min | Binary::Max)), [left, right]) => {
                if self.sign(&(left - right))?.is_lt() == (*op == Binary::Min) { left } else { right }.clone()
            }
            (Op::Select, [condition, then, otherwise]) => {
                let (Op::Compare(relation), [left, right]) = (condition.op(), condition.children()) else {
                    return None;
                };
                (left.is_defined_everywhere() && right.is_defined_everywhere()).then_some(())?;
                let sign = Rational::from(self.sign(&(left - right))? as i64).enclose();
                if relation.decide(crate::math::num::Real::sign(&sign))? { then } else { otherwise }.clone()
            }
            (Op::Guarded(_), [value, guards @ ..]) if !guards.iter().any(Node::is_condition) => value.clone(),
            _ => return None,
        };
        self.fraction(&other).map(|fraction| (*fraction).clone())
    }

    fn generator(&mut self, generator: Generator) -> Option<Fraction> {
        self.ring.generators.push(generator);
        let powers = vec![(self.ring.generators.len() - 1, Rational::one())];
        Some(Fraction::new(Rational::one(), self.ring.reduced(Monomial { powers, ..Monomial::default() })?, Vec::new()))
    }

    /// The real number `root`, whose power `degree` is `base`.
    fn root(&mut self, root: &Node, base: &Node, degree: i64) -> Option<Fraction> {
        (degree <= HIGHEST_ROOT).then_some(())?;
        if let Some(known) = self.dependent_root(root, base, degree) {
            return Some(known);
        }
        // With base = a/b in polynomials, root · b has the power a · b^(degree − 1).
        let base = self.fraction(base)?;
        let integer = vec![(0, base.scale.denominator())];
        let below = self.times_divisors(integer, base.below.iter().copied())?;
        let mut power = self.ring.product(&base.top, &vec![(0, base.scale.numerator())])?;
        for _ in 1..degree {
            power = self.ring.product(&power, &below)?;
        }
        let (value, height) = (root * self.ring.node(&below), self.ring.height(&power));
        let whole =
            self.generator(Generator::Radical { value, degree, power, height: height.map(|h| h / degree as f64) })?;
        if root.is_closed() && self.radicals.len() * degree as usize <= 64 {
            let multiples =
                (1..degree).flat_map(|k| self.radicals.iter().map(move |m| m * root.pow(&Node::integer(k))));
            self.radicals.extend(multiples.collect::<Vec<_>>());
        }
        Some(Fraction::new(whole.scale / base.scale.denominator(), whole.top, base.below.clone()))
    }

    /// The root as a rational over a product of earlier ones, as the second cube root of Cardano's formula is.
    fn dependent_root(&mut self, root: &Node, base: &Node, degree: i64) -> Option<Fraction> {
        for product in self.radicals.clone() {
            // The two real roots differ in sign, and this guess has the right one.
            let range = root.range() * product.range();
            let Some(guess) = super::simple_rational(range).filter(|_| !range.contains_zero()) else { continue };
            let guess = Node::from(guess) / product;
            if self.is_zero(&(guess.pow(&Node::integer(degree)) - base)) {
                return self.fraction(&guess).map(|fraction| (*fraction).clone());
            }
        }
        None
    }

    fn cosine(&mut self, angle: &Node) -> Option<Fraction> {
        let (mut pending, mut terms) = (vec![(Rational::one(), angle.clone())], Vec::new());
        while let Some((outer, node)) = pending.pop() {
            self.ring.budget.spend(8).then_some(())?;
            let (factor, rest) = node.split_factor();
            let factor = factor * outer;
            match (rest.op(), rest.children()) {
                (Op::Binary(Binary::Add), [a, b]) => pending.extend([(factor.clone(), a.clone()), (factor, b.clone())]),
                (Op::Binary(Binary::Sub), [a, b]) => pending.extend([(-&factor, b.clone()), (factor, a.clone())]),
                _ => terms.push((factor, rest)),
            }
        }
        // A whole multiple of an inverse function goes by the addition theorem.
        for (factor, rest) in terms.iter().filter(|(factor, _)| factor.is_integer()) {
            if let (Some(direction), Some(count @ -16..=16)) = (direction_of(rest), factor.to_i64()) {
                let others = terms.iter().filter(|(_, own)| own != rest);
                let others = Node::sum(others.map(|(factor, rest)| Node::from(factor.clone()) * rest));
                (terms.iter().filter(|(_, own)| own == rest).count() == 1).then_some(())?;
                let [c, s] = [direction[0].clone(), Node::integer(count.signum()) * &direction[1]];
                let start = [Unary::Cos, Unary::Sin].map(|part| others.unary(part));
                let [cosine, _] = (0..count.abs()).fold(start, |[x, y], _| [&x * &c - &y * &s, x * &s + y * &c]);
                return self.fraction(&cosine).map(|fraction| (*fraction).clone());
            }
        }
        let mut forward = Monomial::default();
        for (factor, rest) in terms {
            let turn = &factor * Rational::ratio(1, 2);
            if rest == Node::pi() && turn.denominator().to_i64().and_then(prime_powers).is_some() {
                forward.turn += turn;
                continue;
            }
            let generators = &mut self.ring.generators;
            let known = generators.iter().position(|own| matches!(own, Generator::Phase(own) if *own == rest));
            generators.extend(known.is_none().then_some(Generator::Phase(rest)));
            forward.powers.push((known.unwrap_or(generators.len() - 1), factor));
        }
        forward.powers = collected(forward.powers);
        let powers = forward.powers.iter().map(|(generator, exponent)| (*generator, -exponent)).collect();
        let backward = self.ring.reduced(Monomial { turn: -&forward.turn, powers })?;
        let both = collected([self.ring.reduced(forward)?, backward].concat());
        Some(Fraction::new(Rational::ratio(1, 2), both, Vec::new()))
    }

    fn times_divisors(&mut self, mut sum: Polynomial, exponents: impl Iterator<Item = u32>) -> Option<Polynomial> {
        for (divisor, exponent) in exponents.enumerate().filter(|&(_, exponent)| exponent > 0) {
            let powers = &mut self.divisors[divisor];
            while powers.len() < exponent as usize {
                powers.push(self.ring.product(&powers[0], &powers[powers.len() - 1])?);
            }
            sum = self.ring.product(&sum, &powers[exponent as usize - 1])?;
        }
        Some(sum)
    }

    fn sum(&mut self, left: &Fraction, right: &Fraction) -> Option<Fraction> {
        let count = left.below.len().max(right.below.len());
        let below: Vec<u32> = (0..count).map(|divisor| left.exponent(divisor).max(right.exponent(divisor))).collect();
        let (scale, mut terms) = (left.scale.gcd(&right.scale), Vec::new());
        for part in [left, right].into_iter().filter(|part| !part.top.is_empty()) {
            let factor = &part.scale / &scale;
            let scaled = part.top.iter().map(|(term, own)| (*term, own * &factor)).collect();
            terms.extend(self.times_divisors(scaled, (0..count).map(|at| below[at] - part.exponent(at)))?);
        }
        self.ring.budget.spend(1 + terms.len() as u64).then(|| Fraction::new(scale, collected(terms), below))
    }

    fn product(&mut self, left: &Fraction, right: &Fraction) -> Option<Fraction> {
        let divisors = 0..left.below.len().max(right.below.len());
        let below = divisors.map(|at| left.exponent(at).checked_add(right.exponent(at))).collect::<Option<_>>()?;
        (left.scale.bits() + right.scale.bits() <= crate::base::limits::EXACT_BITS).then_some(())?;
        Some(Fraction::new(&left.scale * &right.scale, self.ring.product(&left.top, &right.top)?, below))
    }

    fn reciprocal(&mut self, number: &Fraction) -> Option<Fraction> {
        let scale = number.scale.recip()?;
        let top = self.times_divisors(vec![(0, Rational::one())], number.below.iter().copied())?;
        if let [(0, _)] = number.top[..] {
            return Some(Fraction::new(scale, top, Vec::new()));
        }
        let known = self.divisors.iter().position(|powers| powers[0] == number.top);
        self.divisors.extend(known.is_none().then(|| vec![number.top.clone()]));
        let divisor = known.unwrap_or(self.divisors.len() - 1);
        self.ring.budget.spend(divisor as u64).then_some(())?;
        Some(Fraction::new(scale, top, (0..=divisor).map(|at| u32::from(at == divisor)).collect()))
    }

    fn power(&mut self, base: &Fraction, exponent: i64) -> Option<Fraction> {
        (exponent.unsigned_abs() <= LARGEST_POWER as u64).then_some(())?;
        let factor = if exponent < 0 { self.reciprocal(base)? } else { base.clone() };
        (0..exponent.abs()).try_fold(Fraction::constant(Rational::one()), |power, _| self.product(&power, &factor))
    }
}

/// The cosine and the sine of an inverse function's value.
fn direction_of(angle: &Node) -> Option<[Node; 2]> {
    let one = Node::integer(1);
    let unit = |x: &Node, y: &Node| [x, y].map(|part| part / (x.square() + y.square()).sqrt());
    match (angle.op(), angle.children()) {
        (Op::Unary(Unary::Atan), [slope]) => Some(unit(&one, slope)),
        (Op::Binary(Binary::Atan2), [y, x]) => Some(unit(x, y)),
        (Op::Unary(Unary::Acos), [cosine]) => Some([cosine.clone(), (one - cosine.square()).sqrt()]),
        (Op::Unary(Unary::Asin), [sine]) => Some([(one - sine.square()).sqrt(), sine.clone()]),
        _ => None,
    }
}
