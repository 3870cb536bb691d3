//! Sums of C·iᵖ·rⁱ that enclose a sequence for all i ≥ n, where n ≥ 1.

use crate::graph::dag::{Envelope, Node};
use crate::math::num::{Decoration, Rational, Unary};

/// More monomials than this are merged, which keeps products of sums small.
const MAX_MONOMIALS: usize = 8;

/// iᵖ·rⁱ, with r > 0. A vague ratio may have another value for each i; the power is never vague.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Rate {
    pub power: Node,
    pub ratio: Node,
}

/// The coefficient may have another value for each i if it is vague, so it can hold signs and oscillation.
#[derive(Clone, Debug)]
pub(super) struct Monomial {
    pub coefficient: Node,
    pub rate: Rate,
}

/// Never empty.
#[derive(Clone, Debug)]
pub(super) struct Growth(Vec<Monomial>);

pub(super) fn int(value: i64) -> Node {
    Node::integer(value)
}

pub(super) fn between(lo: i64, hi: i64) -> Node {
    int(lo).hull(&int(hi))
}

pub(super) fn everything() -> Node {
    (-Node::infinity()).hull(&Node::infinity())
}

/// A number of which nothing is known, not even that it is defined.
pub(super) fn anything() -> Node {
    everything().guarded(Decoration::Partial, &[])
}

/// All that a bounded function can be, which is what it is on a growing argument almost everywhere. Unlike `value`, its
/// enclosure on that argument, this is a constant, which tapes get for free. `anywhere` is the function of any number.
pub(super) fn whole_range(value: &Node, anywhere: &Node) -> Node {
    let end = |end: f64| Rational::from_f64(end).map(Node::constant);
    match end(anywhere.range().lo()).zip(end(anywhere.range().hi())) {
        Some((lo, hi)) => lo.hull(&hi).guarded(Decoration::Continuous, std::slice::from_ref(value)),
        None => value.clone(),
    }
}

impl Rate {
    pub fn constant() -> Self {
        Self::polynomial(int(0))
    }

    pub fn polynomial(power: Node) -> Self {
        Self { power, ratio: int(1) }
    }

    pub fn is_constant(&self) -> bool {
        self.power.is_zero() && self.ratio.is_one()
    }

    pub fn is_defined_everywhere(&self) -> bool {
        self.power.is_defined_everywhere() && self.ratio.is_defined_everywhere()
    }

    pub fn decays(&self) -> bool {
        let ratio = self.ratio.range().hi();
        ratio < 1.0 || (ratio == 1.0 && self.power.range().hi() < 0.0)
    }

    pub fn grows(&self) -> bool {
        let ratio = self.ratio.range().lo();
        ratio > 1.0 || (ratio == 1.0 && self.power.range().lo() > 0.0)
    }

    pub fn may_grow(&self) -> bool {
        !self.is_constant() && !self.decays()
    }

    pub fn times(&self, other: &Self) -> Self {
        Self { power: &self.power + &other.power, ratio: &self.ratio * &other.ratio }
    }

    pub fn over(&self, other: &Self) -> Self {
        Self { power: &self.power - &other.power, ratio: &self.ratio / &other.ratio }
    }

    pub fn pow(&self, exponent: &Node) -> Self {
        let ratio = if self.ratio.is_one() { int(1) } else { self.ratio.pow(exponent) };
        Self { power: if self.power.is_zero() { int(0) } else { &self.power * exponent }, ratio }
    }

    /// Whether two uses of this rate are the same sequence.
    fn is_same(&self, other: &Self) -> bool {
        self == other && !self.ratio.is_vague()
    }

    /// A guess at which of two rates wins. Every bound holds whichever is taken; the right one makes it useful.
    pub fn outgrows(&self, other: &Self) -> bool {
        let rank = |rate: &Self| [rate.ratio.range().hi(), rate.ratio.range().lo(), rate.power.range().hi()];
        rank(self) > rank(other)
    }

    fn first(&self, n: &Node) -> Node {
        n.pow(&self.power) * self.ratio.pow(n)
    }

    /// Encloses the factor from i to i + s, to the power 1/s: (1 + s/i)ᵖ lies between 1 and exp(p·s/n).
    fn step(&self, n: &Node) -> Node {
        &self.ratio * int(1).hull(&(&self.power / n).unary(Unary::Exp))
    }

    /// Encloses the values from `n` on, and their limit.
    pub fn hull(&self, n: &Node) -> Node {
        let (power, ratio) = (self.power.range(), self.ratio.range());
        if self.is_constant() {
            int(1)
        } else if power.hi() <= 0.0 && ratio.hi() <= 1.0 {
            self.first(n) * between(0, 1)
        } else if power.lo() >= 0.0 && ratio.lo() >= 1.0 {
            self.first(n) * int(1).hull(&Node::infinity())
        } else {
            self.first(n) * self.step(n).envelope(Envelope::Powers)
        }
    }

    /// Encloses the sum over the integers from `n` on. It is unbounded where that may diverge.
    pub fn sum(&self, n: &Node) -> Node {
        if !self.ratio.is_one() {
            return self.first(n) * self.step(n).envelope(Envelope::Geometric);
        }
        // For p < −1, iᵖ is convex: the trapezoid rule overestimates its integral and the midpoint rule underestimates.
        let integral =
            |from: &Node| from.pow(&(&self.power + int(1))) * (&self.power + int(2)).envelope(Envelope::Geometric);
        (integral(n) + self.first(n) / int(2)).hull(&integral(&(n - Node::ratio(1, 2))))
    }
}

impl Growth {
    pub fn new(coefficient: Node, rate: Rate) -> Self {
        Self(vec![Monomial { coefficient, rate }])
    }

    pub fn constant(value: Node) -> Self {
        Self::new(value, Rate::constant())
    }

    pub fn monomials(&self) -> &[Monomial] {
        &self.0
    }

    /// Adds like terms.
    pub fn of(monomials: impl IntoIterator<Item = Monomial>) -> Self {
        let mut merged: Vec<Monomial> = Vec::new();
        for monomial in monomials {
            match merged.iter_mut().find(|known| known.rate.is_same(&monomial.rate)) {
                Some(known) => known.coefficient = &known.coefficient + &monomial.coefficient,
                None => merged.push(monomial),
            }
        }
        merged.retain(|monomial| !monomial.coefficient.is_zero() || !monomial.rate.is_defined_everywhere());
        if merged.is_empty() { Self::constant(int(0)) } else { Self(merged) }
    }

    /// The monomials whose rates pass `test`.
    pub fn filter(&self, test: impl Fn(&Rate) -> bool) -> Self {
        Self::of(self.0.iter().filter(|monomial| test(&monomial.rate)).cloned())
    }

    /// Changes each coefficient, as a linear operation does.
    pub fn map(&self, change: impl Fn(&Node) -> Node) -> Self {
        Self::of(
            self.0.iter().map(|Monomial { coefficient, rate }| Monomial {
                coefficient: change(coefficient),
                rate: rate.clone(),
            }),
        )
    }

    /// Pairs the coefficients of each rate, as an operation that picks or mixes two values does.
    pub fn zip(&self, other: &Self, mix: impl Fn(&Node, &Node) -> Node) -> Self {
        let zero = int(0);
        let partner = |of: &Monomial, among: &Self| among.0.iter().position(|monomial| monomial.rate.is_same(&of.rate));
        let ours = self.0.iter().map(|ours| {
            let theirs = partner(ours, other).map_or(&zero, |position| &other.0[position].coefficient);
            Monomial { coefficient: mix(&ours.coefficient, theirs), rate: ours.rate.clone() }
        });
        let unpaired = other.0.iter().filter(|theirs| partner(theirs, self).is_none());
        Self::of(ours.chain(
            unpaired.map(|theirs| Monomial { coefficient: mix(&zero, &theirs.coefficient), rate: theirs.rate.clone() }),
        ))
    }

    pub fn plus(&self, other: &Self, n: &Node) -> Self {
        Self::of(self.0.iter().chain(&other.0).cloned()).shortened(n)
    }

    pub fn times(&self, other: &Self, n: &Node) -> Self {
        let product = |(left, right): (&Monomial, &Monomial)| Monomial {
            coefficient: &left.coefficient * &right.coefficient,
            rate: left.rate.times(&right.rate),
        };
        Self::of(self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right))).map(product))
            .shortened(n)
    }

    fn shortened(self, n: &Node) -> Self {
        if self.0.len() <= MAX_MONOMIALS { self } else { Self(vec![self.collapse(n)]) }
    }

    pub fn may_grow(&self) -> bool {
        self.0.iter().any(|monomial| monomial.rate.may_grow())
    }

    /// Encloses what is left when the rest has decayed, if nothing grows. Unless it is vague, it is the limit.
    pub fn limit(&self) -> Option<Node> {
        (!self.may_grow()).then(|| self.filter(Rate::is_constant).0.remove(0).coefficient)
    }

    pub fn dominant(&self) -> &Rate {
        &self.0[self.dominant_position()].rate
    }

    fn dominant_position(&self) -> usize {
        (1..self.0.len()).fold(0, |best, next| if self.0[next].rate.outgrows(&self.0[best].rate) { next } else { best })
    }

    /// The same sequence as one monomial, of the dominant rate.
    pub fn collapse(&self, n: &Node) -> Monomial {
        let position = self.dominant_position();
        let rate = self.0[position].rate.clone();
        let share = |(at, monomial): (usize, &Monomial)| {
            &monomial.coefficient * if at == position { int(1) } else { monomial.rate.over(&rate).hull(n) }
        };
        Monomial { coefficient: Node::sum(self.0.iter().enumerate().map(share)), rate }
    }

    /// Encloses the values of this sequence over `rate`.
    pub fn relative_to(&self, rate: &Rate, n: &Node) -> Node {
        let divide = |monomial: &Monomial| Monomial {
            coefficient: monomial.coefficient.clone(),
            rate: monomial.rate.over(rate),
        };
        Self::of(self.0.iter().map(divide)).hull(n)
    }

    /// Encloses the values from `n` on.
    pub fn hull(&self, n: &Node) -> Node {
        let all = |test: fn(&Node) -> bool| self.0.iter().all(|monomial| test(&monomial.coefficient));
        // Growing parts of opposite signs would leave nothing of a plain sum.
        if self.may_grow() && !all(|part| part.range().lo() >= 0.0) && !all(|part| part.range().hi() <= 0.0) {
            let Monomial { coefficient, rate } = self.collapse(n);
            return coefficient * rate.hull(n);
        }
        Node::sum(self.0.iter().map(|monomial| &monomial.coefficient * monomial.rate.hull(n)))
    }
}
