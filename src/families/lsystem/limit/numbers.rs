//! Telling which constants are equal, and complex numbers.
//!
//! A limit depends on which moves of the turtle cancel. Two numbers count as equal if enclosures of over 300 digits do not
//! separate them.

use std::ops::{Add, Mul, Sub};

use rustc_hash::FxHashMap;

use crate::base::budget::Cancel;
use crate::families::lsystem::{Action, LSystem};
use crate::graph::dag::{Node, Op, postorder, postorder_within};
use crate::graph::eval::Evaluator;
use crate::math::num::{BigInterval, Interval, Real};

const LEAST_BITS: usize = 1536;
/// An enclosure of 0 that is wider than this has lost too many digits to tell anything.
const NEGLIGIBLE: f64 = 1e-300;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Complex<T = Node> {
    pub re: T,
    pub im: T,
}

impl<T: Clone + Add<Output = T>> Add for &Complex<T> {
    type Output = Complex<T>;

    fn add(self, other: Self) -> Complex<T> {
        Complex { re: self.re.clone() + other.re.clone(), im: self.im.clone() + other.im.clone() }
    }
}

impl<T: Clone + Sub<Output = T>> Sub for &Complex<T> {
    type Output = Complex<T>;

    fn sub(self, other: Self) -> Complex<T> {
        Complex { re: self.re.clone() - other.re.clone(), im: self.im.clone() - other.im.clone() }
    }
}

impl<T: Clone + Add<Output = T> + Sub<Output = T> + Mul<Output = T>> Mul for &Complex<T> {
    type Output = Complex<T>;

    fn mul(self, other: Self) -> Complex<T> {
        let (Complex { re: a, im: b }, Complex { re: c, im: d }) = (self.clone(), other.clone());
        Complex { re: a.clone() * c.clone() - b.clone() * d.clone(), im: a * d + b * c }
    }
}

impl Complex<f64> {
    pub fn abs(self) -> f64 {
        self.re.hypot(self.im)
    }

    pub fn over(self, divisor: Self) -> Self {
        let square = divisor.re * divisor.re + divisor.im * divisor.im;
        &self * &Self { re: divisor.re / square, im: -divisor.im / square }
    }
}

impl Complex {
    pub fn real(re: Node) -> Self {
        Self { re, im: Node::integer(0) }
    }

    pub fn integer(value: i64) -> Self {
        Self::real(Node::integer(value))
    }

    /// For a number that has been [tidied](Judge::tidy).
    pub fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    pub fn squared_length(&self) -> Node {
        self.re.square() + self.im.square()
    }

    pub fn over(&self, divisor: &Self) -> Self {
        if divisor.im.is_zero() {
            return Self { re: &self.re / &divisor.re, im: &self.im / &divisor.re };
        }
        (self * &Self { re: divisor.re.clone(), im: -&divisor.im }).over(&Self::real(divisor.squared_length()))
    }
}

/// Remembers the value of each node that it has met.
pub(super) struct Judge<'a> {
    bits: usize,
    values: FxHashMap<Node, BigInterval>,
    pub cancel: &'a Cancel,
}

impl<'a> Judge<'a> {
    /// Longer numbers in a system can make smaller differences, so they raise the precision.
    pub fn new(system: &LSystem, cancel: &'a Cancel) -> Self {
        let numbers = system.symbols.iter().filter_map(|symbol| match &symbol.action {
            Some(Action::Turn(_, number) | Action::Scale(number)) => Some(number.clone()),
            _ => None,
        });
        let longest =
            postorder(&numbers.collect::<Vec<_>>()).iter().filter_map(|node| Some(node.as_constant()?.bits())).max();
        Self { bits: LEAST_BITS + 4 * longest.unwrap_or(0), values: FxHashMap::default(), cancel }
    }

    fn value(&mut self, node: &Node) -> &BigInterval {
        let (values, bits) = (&mut self.values, self.bits);
        let is_open = |node: &Node| matches!(node.op(), Op::Unary(_) | Op::Binary(_)) && !values.contains_key(node);
        for part in
            postorder_within(std::slice::from_ref(node), |part| if is_open(part) { part.children() } else { &[] })
        {
            let value = match (part.op(), part.children()) {
                _ if values.contains_key(&part) => continue,
                (Op::Constant(exact), _) => BigInterval::from_rational(exact, bits),
                (Op::Unary(op), [operand]) => values[operand].unary(*op, bits).0,
                (Op::Binary(op), [left, right]) => values[left].binary(*op, &values[right], bits).0,
                _ => Evaluator::<BigInterval>::new(std::slice::from_ref(&part), &[])
                    .and_then(|evaluator| evaluator.with_bits(bits).with_cancel(self.cancel).numbers(&[]))
                    .map_or(BigInterval::from_interval(Interval::ENTIRE), |values| values[0].enclosure(bits)),
            };
            values.insert(part, value);
        }
        &values[node]
    }

    pub fn enclose(&mut self, node: &Node) -> Interval {
        node.as_constant().map_or_else(|| self.value(node).to_interval(), |exact| exact.enclose())
    }

    pub fn estimate(&mut self, number: &Complex) -> Complex<f64> {
        Complex { re: self.enclose(&number.re).mid(), im: self.enclose(&number.im).mid() }
    }

    pub fn is_zero(&mut self, node: &Node) -> bool {
        node.as_constant().map_or_else(
            || self.value(node).sign().zero && self.value(node).width() <= NEGLIGIBLE,
            |exact| exact.is_zero(),
        )
    }

    /// The same number, written in a simple way if it has one. That keeps a long calculation short.
    pub fn simplest(&mut self, node: &Node) -> Node {
        if node.as_constant().is_some() {
            return node.clone();
        }
        let guess = if self.is_zero(node) { Some(Node::integer(0)) } else { simple_number(self.enclose(node).mid()) };
        guess.filter(|guess| self.is_zero(&(node - guess))).unwrap_or_else(|| node.clone())
    }

    pub fn tidy(&mut self, number: &Complex) -> Complex {
        Complex { re: self.simplest(&number.re), im: self.simplest(&number.im) }
    }
}

/// A fraction, perhaps times a small square root, that is very near to `value`.
pub(super) fn simple_number(value: f64) -> Option<Node> {
    [1, 2, 3, 5].into_iter().find_map(|square: i64| {
        // The convergents of the continued fraction.
        let target = value / (square as f64).sqrt();
        let (mut rest, mut before, mut last) = (target, (0.0, 1.0), (1.0, 0.0));
        while last.1 < 1e5 && rest.abs() < 1e15 {
            (before, last) = (last, (rest.floor() * last.0 + before.0, rest.floor() * last.1 + before.1));
            if (last.0 / last.1 - target).abs() <= 1e-13 * target.abs().max(0.1) {
                return Some(Node::ratio(last.0 as i64, last.1 as i64) * Node::integer(square).sqrt());
            }
            rest = 1.0 / (rest - rest.floor());
        }
        None
    })
}
