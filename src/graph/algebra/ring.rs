//! Polynomials with integer coefficients in roots of unity, radicals and free numbers.
//!
//! Products are reduced by the relation that defines each generator, so a polynomial that reduces to nothing is 0. The
//! converse fails where generators are related in other ways, as √5 and the fifth roots of unity are. `vanishes` settles
//! those by size.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{ALGEBRA_BITS, ALGEBRA_STEPS};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::num::{Big, Interval, Rational, Unary};

/// The numbers of monomials in rising order, each with a coefficient that is not 0. Monomial 0 is 1.
pub(super) type Polynomial = Vec<(usize, Rational)>;

pub(super) enum Generator {
    /// A real number of which nothing is known.
    Free(Node),
    /// exp(i · angle), which takes any rational exponent.
    Phase(Node),
    /// A real number whose power `degree` is a polynomial in earlier generators. If that is an algebraic integer,
    /// `height` bounds log₂ of the size of its conjugates.
    Radical { value: Node, degree: i64, power: Polynomial, height: Option<f64> },
}

/// exp(2πi · `turn`) times powers of generators, which are in rising order.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Monomial {
    pub turn: Rational,
    pub powers: Vec<(usize, Rational)>,
}

pub(super) struct Ring {
    pub generators: Vec<Generator>,
    monomials: Vec<Monomial>,
    numbers: FxHashMap<Monomial, usize>,
    products: FxHashMap<[usize; 2], Rc<Polynomial>>,
    /// The real and the imaginary part of a monomial, at some precision.
    values: FxHashMap<(usize, usize), [Big; 2]>,
    /// Every root of unity so far has an order that divides this.
    order: Rational,
    pub budget: Budget,
    pub cancel: Cancel,
}

impl Ring {
    pub fn new(cancel: &Cancel) -> Self {
        Self {
            generators: Vec::new(),
            monomials: vec![Monomial::default()],
            numbers: FxHashMap::from_iter([(Monomial::default(), 0)]),
            products: FxHashMap::default(),
            values: FxHashMap::default(),
            order: Rational::one(),
            budget: Budget::until(ALGEBRA_STEPS, cancel),
            cancel: cancel.clone(),
        }
    }

    /// The monomial as a sum of reduced ones.
    pub fn reduced(&mut self, mut monomial: Monomial) -> Option<Polynomial> {
        self.budget.spend(16).then_some(())?;
        monomial.turn = &monomial.turn - monomial.turn.floor();
        monomial.powers.retain(|(_, exponent)| !exponent.is_zero());
        self.order = self.order.lcm(&monomial.turn.denominator());
        if let Some(prime) = overflowing_prime(&monomial.turn)? {
            // The p-th roots of unity sum to 0.
            let mut terms = Vec::new();
            for step in 1..prime {
                let turn = &monomial.turn - Rational::ratio(step, prime);
                terms.extend(self.reduced(Monomial { turn, powers: monomial.powers.clone() })?);
            }
            return Some(collected(terms.into_iter().map(|(term, factor)| (term, -factor)).collect()));
        }
        for place in 0..monomial.powers.len() {
            let (generator, exponent) = &mut monomial.powers[place];
            if let Generator::Radical { degree, power, .. } = &self.generators[*generator]
                && *exponent >= Rational::from(*degree)
            {
                *exponent -= Rational::from(*degree);
                let (power, rest) = (power.clone(), self.reduced(monomial)?);
                return self.product(&rest, &power);
            }
        }
        let number = *self.numbers.entry(monomial).or_insert_with_key(|monomial| {
            self.monomials.push(monomial.clone());
            self.monomials.len() - 1
        });
        Some(vec![(number, Rational::one())])
    }

    pub fn product(&mut self, left: &Polynomial, right: &Polynomial) -> Option<Polynomial> {
        let words = |sum: &Polynomial| sum.iter().map(|(_, factor)| 1 + factor.bits() as u64 / 512).sum::<u64>();
        self.budget.spend(1 + words(left) * words(right)).then_some(())?;
        let mut terms = Vec::with_capacity(left.len() * right.len());
        for (first, a) in left {
            for (second, b) in right {
                let (product, factor) = (self.monomial_product([*first.min(second), *first.max(second)])?, a * b);
                self.budget.spend(product.len() as u64).then_some(())?;
                terms.extend(product.iter().map(|(term, c)| (*term, &factor * c)));
            }
        }
        Some(collected(terms))
    }

    fn monomial_product(&mut self, pair: [usize; 2]) -> Option<Rc<Polynomial>> {
        if let Some(known) = self.products.get(&pair) {
            return Some(known.clone());
        }
        let [a, b] = pair.map(|number| &self.monomials[number]);
        let merged = Monomial { turn: &a.turn + &b.turn, powers: collected([&a.powers[..], &b.powers].concat()) };
        let product = Rc::new(self.reduced(merged)?);
        self.products.insert(pair, product.clone());
        Some(product)
    }

    /// The real and the imaginary part of a monomial.
    fn parts(&self, monomial: usize) -> [Node; 2] {
        let Monomial { turn, powers } = &self.monomials[monomial];
        let (mut size, mut angle) = (Node::integer(1), Node::from(turn + turn) * Node::pi());
        for (generator, exponent) in powers {
            let exponent = Node::from(exponent.clone());
            match &self.generators[*generator] {
                Generator::Free(value) | Generator::Radical { value, .. } => size = size * value.pow(&exponent),
                Generator::Phase(own) => angle = angle + exponent * own,
            }
        }
        [Unary::Cos, Unary::Sin].map(|part| &size * angle.unary(part))
    }

    /// The real part of a polynomial.
    pub fn node(&self, sum: &Polynomial) -> Node {
        Node::sum(sum.iter().map(|(term, factor)| Node::from(factor.clone()) * &self.parts(*term)[0]))
    }

    /// Encloses the real (0) or the imaginary (1) part.
    pub fn value(&mut self, sum: &Polynomial, part: usize, bits: usize) -> Option<Big> {
        let bits = bits.next_power_of_two();
        self.budget.spend((sum.len() * (4 + bits / 64)) as u64).then_some(())?;
        let mut total = Big::of(Interval::ZERO);
        for (term, factor) in sum {
            if !self.values.contains_key(&(*term, bits)) {
                self.budget.spend(100 + (bits * bits / 1024) as u64).then_some(())?;
                let parts = eval::big_numbers(&self.parts(*term), bits, &self.cancel)?;
                self.values.insert((*term, bits), parts.try_into().ok()?);
            }
            total = total + &self.values[&(*term, bits)][part] * Big::exact(factor, bits);
        }
        Some(total)
    }

    /// Bounds log₂ of the size of every conjugate of a polynomial that is an algebraic integer.
    pub fn height(&self, sum: &Polynomial) -> Option<f64> {
        let of_term = |(term, factor): &(usize, Rational)| {
            let mut powers = self.monomials[*term].powers.iter();
            powers.try_fold(factor.bits() as f64, |total, (generator, exponent)| {
                Some(total + self.height_of(*generator)? * exponent.to_f64())
            })
        };
        let greatest = sum.iter().try_fold(0.0, |greatest: f64, term| Some(greatest.max(of_term(term)?)))?;
        Some(greatest + f64::from(sum.len().max(1).ilog2()) + 1.5)
    }

    fn height_of(&self, generator: usize) -> Option<f64> {
        if let Generator::Radical { height, .. } = self.generators[generator] { height } else { None }
    }

    /// Whether it is proved to be 0, for all values of the generators that are not algebraic.
    pub fn vanishes(&mut self, sum: &Polynomial) -> Option<bool> {
        let mut groups: FxHashMap<Vec<(usize, Rational)>, Polynomial> = FxHashMap::default();
        for (term, factor) in sum {
            let Monomial { turn, powers } = self.monomials[*term].clone();
            let (powers, free) = powers.into_iter().partition(|(generator, _)| self.height_of(*generator).is_some());
            let algebraic = self.reduced(Monomial { turn, powers })?[0].0;
            groups.entry(free).or_default().push((algebraic, factor.clone()));
        }
        for group in groups.into_values() {
            if !self.integer_vanishes(&group)? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// An algebraic integer other than 0 has a norm of at least 1. If its degree is at most d and its conjugates are at
    /// most 2^h in size, with h ≥ 0, it is therefore at least 2^(−dh).
    fn integer_vanishes(&mut self, sum: &Polynomial) -> Option<bool> {
        let height = self.height(sum)?;
        let degrees = self.generators.iter().map(|generator| match generator {
            Generator::Radical { degree, height: Some(_), .. } => *degree as f64,
            _ => 1.0,
        });
        let order = self.order.to_i64()?;
        let totient = prime_powers(order)?.iter().fold(order, |totient, (prime, _)| totient / prime * (prime - 1));
        let gap = (totient as f64 * degrees.product::<f64>() * height).ceil() + 2.0;
        for bits in [128.0, gap + height + 64.0] {
            (bits <= ALGEBRA_BITS as f64).then_some(())?;
            let parts = [self.value(sum, 0, bits as usize)?, self.value(sum, 1, bits as usize)?];
            if parts.iter().any(|part| !part.to_interval().contains_zero()) {
                return Some(false);
            }
            if parts.iter().all(|part| part.magnitude().is_some_and(|size| size as f64 <= -gap)) {
                return Some(true);
            }
        }
        None
    }
}

/// Sorts terms, adds those of one number, and drops zeros.
pub(super) fn collected(mut terms: Vec<(usize, Rational)>) -> Vec<(usize, Rational)> {
    terms.sort_unstable_by_key(|(number, _)| *number);
    terms.dedup_by(|later, earlier| {
        let is_same = later.0 == earlier.0;
        if is_same {
            earlier.1 += &later.1;
        }
        is_same
    });
    terms.retain(|(_, factor)| !factor.is_zero());
    terms
}

/// Each prime factor with its greatest power that divides `number`, if all are small.
pub(super) fn prime_powers(mut number: i64) -> Option<Vec<(i64, i64)>> {
    const LARGEST: i64 = 400;
    let mut found = Vec::new();
    for prime in 2..=LARGEST.min(number) {
        let mut power = 1;
        while number % prime == 0 {
            (number, power) = (number / prime, power * prime);
        }
        found.extend((power > 1).then_some((prime, power)));
    }
    (number == 1 && found.iter().all(|&(_, power)| power <= 1 << 16)).then_some(found)
}

/// A turn is a sum of parts a/pᵏ in [0, 1), one for each prime. Those whose parts are all below 1 − 1/p are a basis of
/// the field of the roots of unity. This finds a prime whose part is not.
fn overflowing_prime(turn: &Rational) -> Option<Option<i64>> {
    let (numerator, order) = (turn.numerator().to_i64()?, turn.denominator().to_i64()?);
    let overflows = |&(prime, power): &(i64, i64)| {
        (power - power / prime..power).any(|part| part * (order / power % power) % power == numerator % power)
    };
    Some(prime_powers(order)?.into_iter().find(overflows).map(|(prime, _)| prime))
}
