//! Constructors. Each goes through `simplify`, so the result may be a simpler node than was asked for.

use std::ops;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::node::STATE;
use super::{Envelope, Function, Node, Op, Relation, Set, StatementId};
use crate::math::num::{Binary, Decoration, Formula, Interval, Operation, Rational, Unary, compute};

fn fresh_id() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

impl StatementId {
    pub fn fresh() -> Self {
        Self(fresh_id())
    }
}

impl Node {
    fn with<const COUNT: usize>(op: Op, children: [&Node; COUNT]) -> Node {
        Node::build(op, children.into_iter().cloned().collect())
    }

    pub fn constant(value: Rational) -> Node {
        Node::with(Op::Constant(value), [])
    }

    pub fn integer(value: i64) -> Node {
        Node::constant(value.into())
    }

    pub fn ratio(numerator: i64, denominator: i64) -> Node {
        Node::constant(Rational::ratio(numerator, denominator))
    }

    pub fn pi() -> Node {
        Node::with(Op::Pi, [])
    }

    pub fn infinity() -> Node {
        Node::with(Op::Infinity, [])
    }

    /// A number that is nowhere defined.
    pub fn undefined() -> Node {
        Node::integer(0) / Node::integer(0)
    }

    pub fn coordinate(axis: usize) -> Node {
        assert!(axis < 3, "space has three coordinates");
        Node::with(Op::Coordinate(axis), [])
    }

    /// A placeholder that differs from every other, for a binder or for [`substitute`](Self::substitute).
    pub fn variable() -> Node {
        Node::with(Op::Variable(fresh_id()), [])
    }

    /// A variable for the state of an iteration. What is built on it keeps its complex [hints](super::Hint).
    pub fn state_variable() -> Node {
        Node::with(Op::Variable(fresh_id() | STATE), [])
    }

    /// A new unknown number between `lo` and `hi`. Within the body of a binder, where each round makes another, use
    /// [`hull`](Self::hull).
    pub fn unknown(lo: &Node, hi: &Node) -> Node {
        Node::with(Op::Unknown(fresh_id()), [lo, hi])
    }

    /// A number of which only this enclosure is known, such as a measured area.
    pub fn enclosed(enclosure: Interval) -> Node {
        if enclosure.is_empty() {
            return Node::undefined();
        }
        let end = |value: f64| match Rational::from_f64(value) {
            Some(exact) => Node::constant(exact),
            None if value > 0.0 => Node::infinity(),
            None => -Node::infinity(),
        };
        Node::unknown(&end(enclosure.lo()), &end(enclosure.hi()))
    }

    /// Some number between the two, in either order. See [`Op::Hull`].
    pub fn hull(&self, other: &Node) -> Node {
        Node::with(Op::Hull, [self, other])
    }

    pub fn unary(&self, op: Unary) -> Node {
        Node::with(Op::Unary(op), [self])
    }

    pub fn binary(&self, op: Binary, other: &Node) -> Node {
        Node::with(Op::Binary(op), [self, other])
    }

    pub fn abs(&self) -> Node {
        self.unary(Unary::Abs)
    }

    pub fn square(&self) -> Node {
        self.unary(Unary::Square)
    }

    pub fn sqrt(&self) -> Node {
        self.unary(Unary::Sqrt)
    }

    pub fn pow(&self, exponent: &Node) -> Node {
        self.binary(Binary::Pow, exponent)
    }

    pub fn min(&self, other: &Node) -> Node {
        self.binary(Binary::Min, other)
    }

    pub fn max(&self, other: &Node) -> Node {
        self.binary(Binary::Max, other)
    }

    /// The sum of `terms`, which is 0 if there are none.
    pub fn sum(terms: impl IntoIterator<Item = Node>) -> Node {
        terms.into_iter().reduce(|total, term| total + term).unwrap_or_else(|| Node::integer(0))
    }

    pub fn envelope(&self, envelope: Envelope) -> Node {
        Node::with(Op::Envelope(envelope), [self])
    }

    /// `then` where this condition holds and `otherwise` elsewhere. The two are both numbers or both conditions.
    pub fn select(&self, then: &Node, otherwise: &Node) -> Node {
        match self.as_truth() {
            Some(holds) => if holds { then } else { otherwise }.clone(),
            None if then.is_condition() => self.and(then).or(&self.not().and(otherwise)),
            None => Node::with(Op::Select, [self, then, otherwise]),
        }
    }

    /// See [`Op::Guarded`].
    pub fn guarded(&self, limit: Decoration, guards: &[Node]) -> Node {
        Node::build(Op::Guarded(limit), std::iter::once(self).chain(guards).cloned().collect())
    }

    /// This number where `domain` holds, and undefined elsewhere.
    pub fn where_defined(&self, domain: &Node) -> Node {
        self.guarded(Decoration::Continuous, std::slice::from_ref(domain))
    }

    /// See [`Op::Bounded`].
    pub fn bounded_by(&self, bound: &Node) -> Node {
        Node::with(Op::Bounded, [self, bound])
    }

    pub fn of_formula(formula: Formula, arguments: [&Node; 2]) -> Node {
        compute(formula, arguments.map(Node::clone), |operation| match operation {
            Operation::Number(number) => Node::enclosed(Interval::point(number)),
            Operation::Unary(op, operand) => operand.unary(op),
            Operation::Binary(op, left, right) => left.binary(op, right),
        })
    }

    pub fn call(function: Arc<dyn Function>, arguments: &[Node]) -> Node {
        Node::build(Op::Call(function), arguments.into())
    }

    pub fn truth(value: bool) -> Node {
        Node::with(Op::Truth(value), [])
    }

    pub fn undecided() -> Node {
        Node::with(Op::Undecided, [])
    }

    pub fn compare(&self, relation: Relation, other: &Node) -> Node {
        Node::with(Op::Compare(relation), [self, other])
    }

    pub fn less(&self, other: &Node) -> Node {
        self.compare(Relation::Less, other)
    }

    pub fn at_most(&self, other: &Node) -> Node {
        self.compare(Relation::LessEqual, other)
    }

    pub fn equals(&self, other: &Node) -> Node {
        self.compare(Relation::Equal, other)
    }

    /// The complement, which includes the points where this condition compares something undefined.
    pub fn not(&self) -> Node {
        Node::with(Op::Not, [self])
    }

    pub fn and(&self, other: &Node) -> Node {
        Node::with(Op::And, [self, other])
    }

    pub fn or(&self, other: &Node) -> Node {
        Node::with(Op::Or, [self, other])
    }

    /// The condition that `point` lies in `set`.
    pub fn member(set: Arc<dyn Set>, point: &[Node]) -> Node {
        Node::build(Op::Member(set), point.into())
    }

    /// The set as a shape in the first `dimension` coordinates.
    pub fn shape(set: Arc<dyn Set>, dimension: usize) -> Node {
        Node::member(set, &Node::coordinates(dimension))
    }

    pub fn coordinates(dimension: usize) -> Vec<Node> {
        (0..dimension).map(Node::coordinate).collect()
    }

    /// The set, if this node is just [`shape`](Self::shape) of it.
    pub fn as_set(&self) -> Option<&Arc<dyn Set>> {
        let is_axis = |(axis, child): (usize, &Node)| matches!(child.op(), Op::Coordinate(own) if *own == axis);
        match self.op() {
            Op::Member(set) if self.children().iter().enumerate().all(is_axis) => Some(set),
            _ => None,
        }
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident),*) => {$(
        impl<Right: std::borrow::Borrow<Node>> ops::$name<Right> for &Node {
            type Output = Node;
            fn $method(self, right: Right) -> Node {
                self.binary(Binary::$name, right.borrow())
            }
        }

        impl<Right: std::borrow::Borrow<Node>> ops::$name<Right> for Node {
            type Output = Node;
            fn $method(self, right: Right) -> Node {
                self.binary(Binary::$name, right.borrow())
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl ops::Neg for &Node {
    type Output = Node;
    fn neg(self) -> Node {
        self.unary(Unary::Neg)
    }
}

impl ops::Neg for Node {
    type Output = Node;
    fn neg(self) -> Node {
        -&self
    }
}

impl From<Rational> for Node {
    fn from(value: Rational) -> Node {
        Node::constant(value)
    }
}
