//! Proving that two numbers are equal, which no enclosure can.
//!
//! A node becomes a `fraction` of polynomials in a `ring` of radicals, roots of unity and free numbers. That decides
//! whether any number made of those is 0, and proves identities in the free ones, which may be variables. `linear` builds
//! linear algebra on it.

mod fraction;
mod linear;
mod ring;

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::dag::Node;
use crate::base::budget::Cancel;
use crate::math::num::{Big, Interval, Rational};
use fraction::Fraction;
pub(crate) use linear::{Echelon, determinant, dot};
use ring::{Polynomial, Ring};

/// An enclosure is narrow if its width is at most this share of its size.
const NARROW: f64 = 1e-12;

/// The work of one proof. It has a budget of steps, past which it answers `None`, or that nothing is proved.
pub(crate) struct Algebra {
    ring: Ring,
    fractions: FxHashMap<Node, Rc<Fraction>>,
    /// Each polynomial that was divided by, and its higher powers.
    divisors: Vec<Vec<Polynomial>>,
    /// The products of powers of the radicals so far.
    radicals: Vec<Node>,
    enclosures: FxHashMap<Node, Interval>,
    representatives: FxHashMap<Node, Node>,
    /// The irrational representatives, by the bits of their size.
    by_size: BTreeMap<u64, Vec<Node>>,
}

impl Algebra {
    pub fn new(cancel: &Cancel) -> Self {
        Self {
            ring: Ring::new(cancel),
            fractions: FxHashMap::default(),
            divisors: Vec::new(),
            radicals: vec![Node::integer(1)],
            enclosures: FxHashMap::default(),
            representatives: FxHashMap::default(),
            by_size: BTreeMap::new(),
        }
    }

    /// Whether the node is proved to be 0 wherever it is defined.
    pub fn is_zero(&mut self, node: &Node) -> bool {
        if let Some(value) = node.as_constant() {
            return value.is_zero();
        }
        node.range().contains_zero()
            && self.fraction(node).is_some_and(|fraction| self.ring.vanishes(&fraction.top) == Some(true))
    }

    /// How a number that is defined compares with 0.
    pub fn sign(&mut self, node: &Node) -> Option<Ordering> {
        if let Some(value) = node.as_constant() {
            return Some(value.cmp(&Rational::zero()));
        }
        let of = |range: Interval| (!range.contains_zero() && !range.is_empty()).then(|| range.lo().total_cmp(&0.0));
        of(node.range()).or_else(|| if self.is_zero(node) { Some(Ordering::Equal) } else { of(self.enclose(node)) })
    }

    /// Encloses a number narrowly, however much cancels in its formula.
    pub fn enclose(&mut self, node: &Node) -> Interval {
        let mut range = node.range();
        if is_narrow(range) || !node.is_closed() {
            return range;
        }
        if let Some(&known) = self.enclosures.get(node) {
            return known;
        }
        for bits in [128, 512, 2048] {
            if !is_narrow(range)
                && let Some(value) = self.value(node, bits)
            {
                range = range.intersect(value.to_interval());
            }
        }
        self.enclosures.insert(node.clone(), range);
        range
    }

    fn value(&mut self, node: &Node, bits: usize) -> Option<Big> {
        let fraction = self.fraction(node)?;
        let mut value = self.ring.value(&fraction.top, 0, bits)? * Big::exact(&fraction.scale, bits);
        for (divisor, &exponent) in fraction.below.iter().enumerate().filter(|(_, exponent)| **exponent > 0) {
            let factor = self.ring.value(&self.divisors[divisor][0], 0, bits)?;
            value = (0..exponent).fold(value, |value, _| value / &factor);
        }
        Some(value)
    }

    /// One node for all the equal numbers that it is asked about, so that they can be hashed. A simple rational is a
    /// constant. It fails if the number cannot be told from another, and leaves one that holds a range as it is.
    pub fn canonical(&mut self, node: &Node) -> Option<Node> {
        if node.as_constant().is_some() {
            return Some(node.clone());
        }
        if let Some(known) = self.representatives.get(node) {
            return Some(known.clone());
        }
        self.ring.budget.spend(8).then_some(())?;
        let found = if self.is_zero(node) { Node::integer(0) } else { self.representative(node)? };
        self.representatives.insert(node.clone(), found.clone());
        Some(found)
    }

    fn representative(&mut self, node: &Node) -> Option<Node> {
        let range = self.enclose(node);
        if !is_narrow(range) {
            return (!range.is_empty() && !range.contains_zero()).then(|| node.clone());
        }
        let [low, high] = [1.0 - 4.0 * NARROW, 1.0 + 4.0 * NARROW].map(|factor| (range.mag() * factor).to_bits());
        let near: Vec<Node> = self.by_size.range(low..=high).flat_map(|(_, nodes)| nodes.iter().cloned()).collect();
        for other in near.into_iter().chain(simple_rational(range).map(Node::from)) {
            if !self.enclose(&other).intersect(range).is_empty() && self.sign(&(node - &other))?.is_eq() {
                return Some(other);
            }
        }
        self.by_size.entry(range.mag().to_bits()).or_default().push(node.clone());
        Some(node.clone())
    }

    pub fn canonical_all(&mut self, nodes: &[Node]) -> Option<Vec<Node>> {
        nodes.iter().map(|node| self.canonical(node)).collect()
    }
}

fn is_narrow(range: Interval) -> bool {
    range.is_bounded() && range.width() <= NARROW * range.mag()
}

/// A guess at the number in a narrow enclosure: a short convergent of its continued fraction.
pub(crate) fn simple_rational(range: Interval) -> Option<Rational> {
    (range.is_bounded() && range.width() <= 1e-9 * range.mag() && range.mag() < 1e9).then_some(())?;
    let (mut rest, mut earlier, mut later) = (range.mid(), [0.0, 1.0], [1.0, 0.0]);
    while later[1] < 1e4 {
        if later[1] > 0.0 && (later[0] / later[1] - range.mid()).abs() <= range.width() + 1e-15 * range.mag() {
            return Some(Rational::ratio(later[0] as i64, later[1] as i64));
        }
        let whole = rest.floor();
        (earlier, later) = (later, [0, 1].map(|part| whole * later[part] + earlier[part]));
        rest = (rest - whole).recip();
    }
    None
}
