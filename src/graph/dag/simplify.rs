//! The rewrites that constructors apply.
//!
//! Each keeps the value and the domain. So an operand may be dropped only if it is defined everywhere, and two uses of
//! a node may be treated as one value only if it is not vague.

use smallvec::smallvec;

use super::node::Children;
use super::{Envelope, Node, Op, Relation};
use crate::math::num::{Binary, Decoration, Rational, Real, Scalar, Unary};

impl Node {
    /// The node for this operation on these children, simplified.
    pub fn build(op: Op, mut children: Children) -> Node {
        let is_commutative = matches!(
            op,
            Op::Binary(Binary::Add | Binary::Mul | Binary::Min | Binary::Max)
                | Op::Compare(Relation::Equal | Relation::NotEqual)
                | Op::Hull
                | Op::And
                | Op::Or
        );
        if is_commutative && children[0].order() > children[1].order() {
            children.swap(0, 1);
        }
        let simpler = match (&op, &children[..]) {
            (Op::Unary(op), [operand]) => unary(*op, operand),
            (Op::Binary(op), [left, right]) => binary(*op, left, right),
            (Op::Unknown(_) | Op::Hull, [lo, hi]) if lo == hi => Some(lo.clone()),
            (Op::Envelope(envelope), [ratio]) => envelope_of(*envelope, ratio),
            (Op::Select, [condition, then, otherwise]) => {
                condition.as_truth().map(|_| condition.select(then, otherwise))
            }
            (Op::Guarded(limit), [value, guards @ ..]) => Some(guarded(*limit, value, guards)),
            (Op::Hinted(hint), [value, sources @ ..]) if !hint.is_useful(value, sources) => Some(value.clone()),
            (Op::Compare(relation), [left, right]) => compare(*relation, left, right).map(Node::truth),
            (Op::Not, [operand]) => not(operand),
            (Op::And, [left, right]) => connective(false, left, right),
            (Op::Or, [left, right]) => connective(true, left, right),
            _ => None,
        };
        simpler.unwrap_or_else(|| Node::intern(op, children))
    }

    /// This number as an exact factor times the rest. The rest of a constant is 1.
    pub fn split_factor(&self) -> (Rational, Node) {
        match (self.op(), self.children()) {
            (Op::Constant(value), _) => (value.clone(), Node::integer(1)),
            (Op::Unary(Unary::Neg), [operand]) => (-Rational::one(), operand.clone()),
            (Op::Binary(Binary::Mul), [factor, rest]) => match factor.as_constant() {
                Some(factor) => (factor.clone(), rest.clone()),
                None => (Rational::one(), self.clone()),
            },
            _ => (Rational::one(), self.clone()),
        }
    }

    /// What [`split_factor`](Self::split_factor) leaves, for a node that is not a constant.
    fn without_factor(&self) -> &Node {
        match (self.op(), self.children()) {
            (Op::Unary(Unary::Neg), [operand]) => operand,
            (Op::Binary(Binary::Mul), [factor, rest]) if factor.as_constant().is_some() => rest,
            _ => self,
        }
    }

    fn has_factor(&self) -> bool {
        self.without_factor() != self
    }
}

fn unary(op: Unary, operand: &Node) -> Option<Node> {
    if let Some(exact) = operand.as_constant().and_then(|value| op.exact(value)) {
        return Some(exact.into());
    }
    match (op, operand.op(), operand.children()) {
        (Unary::Neg, ..) if operand.has_factor() => {
            let (factor, rest) = operand.split_factor();
            Some(Node::from(-factor) * rest)
        }
        (Unary::Abs, ..) if operand.range().lo() >= 0.0 => Some(operand.clone()),
        (Unary::Abs | Unary::Square, Op::Unary(Unary::Neg | Unary::Abs), [inner]) => Some(inner.unary(op)),
        (Unary::Square, Op::Unary(Unary::Sqrt), [inner]) if inner.range().lo() >= 0.0 => Some(inner.clone()),
        (Unary::Square, ..) if operand.is_closed() && operand.has_factor() => {
            let (factor, rest) = operand.split_factor();
            Some(Node::from(op.exact(&factor)?) * rest.square())
        }
        (Unary::Ln, Op::Unary(Unary::Gamma), [inner]) if !inner.is_vague() => {
            Some(Node::of_formula(Unary::LN_OF_GAMMA, [inner; 2]))
        }
        (Unary::Sinc, ..) => Some(sine(&half_turns(operand)?)? / operand),
        (Unary::Sin, ..) => sine(&half_turns(operand)?),
        (Unary::Cos, ..) => sine(&(half_turns(operand)? + Rational::ratio(1, 2))),
        (Unary::Tan, ..) => {
            let turns = half_turns(operand)?;
            Some(sine(&turns)? / sine(&(turns + Rational::ratio(1, 2)))?)
        }
        _ => None,
    }
}

/// The angle over π, if that is plainly rational.
fn half_turns(angle: &Node) -> Option<Rational> {
    matches!(angle.without_factor().op(), Op::Pi).then(|| angle.split_factor().0)
}

/// sin(π · turns) for multiples of 30° and 45°, which keeps rotations by them exact or in simple radicals.
fn sine(turns: &Rational) -> Option<Node> {
    let twelfths = Binary::Mod.exact(&(turns * &Rational::from(12)), &Rational::from(24))?;
    let twelfths = twelfths.is_integer().then(|| twelfths.to_i64())??;
    let four_times_square = match (twelfths % 12).min(12 - twelfths % 12) {
        0 => 0,
        2 => 1,
        3 => 2,
        4 => 3,
        6 => 4,
        _ => return None,
    };
    Some(Node::ratio(if twelfths < 12 { 1 } else { -1 }, 2) * Node::integer(four_times_square).sqrt())
}

fn binary(op: Binary, left: &Node, right: &Node) -> Option<Node> {
    if let (Some(left), Some(right)) = (left.as_constant(), right.as_constant()) {
        if let Some(exact) = op.exact(left, right) {
            return Some(exact.into());
        }
        let is_square_root = op == Binary::Pow && *right == Rational::ratio(1, 2);
        return is_square_root.then(|| Node::from(left.clone()).sqrt());
    }
    match op {
        Binary::Add | Binary::Sub => sum(op, left, right),
        Binary::Mul => product(left, right),
        Binary::Div => quotient(left, right),
        Binary::Pow => power(left, right),
        // This form shows a picture where the poles are.
        Binary::Binomial
            if left.dimension() > 0 && !left.is_vague() && right.as_constant().is_some_and(|k| !k.is_integer()) =>
        {
            Some(Node::of_formula(Binary::BINOMIAL_BY_GAMMA, [left, right]))
        }
        Binary::Min | Binary::Max if left == right && !left.is_vague() => Some(left.clone()),
        _ => None,
    }
}

fn sum(op: Binary, left: &Node, right: &Node) -> Option<Node> {
    if right.is_zero() {
        return Some(left.clone());
    }
    if left.is_zero() {
        return Some(if op == Binary::Add { right.clone() } else { -right });
    }
    let rest = left.without_factor();
    if rest != right.without_factor() || rest.is_vague() || rest.as_constant().is_some() {
        return None;
    }
    Some(Node::from(op.exact(&left.split_factor().0, &right.split_factor().0)?) * rest)
}

/// A constant operand comes first.
fn product(left: &Node, right: &Node) -> Option<Node> {
    if let Some(factor) = left.as_constant() {
        return if factor.is_zero() && right.is_defined_everywhere() {
            Some(left.clone())
        } else if factor.is_one() {
            Some(right.clone())
        } else if right.has_factor() && right.without_factor().as_constant().is_none() {
            let (inner, rest) = right.split_factor();
            Some(Node::from(Binary::Mul.exact(factor, &inner)?) * rest)
        } else {
            (-factor).is_one().then(|| Node::intern(Op::Unary(Unary::Neg), smallvec![right.clone()]))
        };
    }
    if left == right && !left.is_vague() {
        return Some(left.square());
    }
    if left.is_closed() && right.is_closed() && (left.has_factor() || right.has_factor()) {
        let ((left_factor, left), (right_factor, right)) = (left.split_factor(), right.split_factor());
        return Some(Node::from(Binary::Mul.exact(&left_factor, &right_factor)?) * (left * right));
    }
    None
}

fn quotient(left: &Node, right: &Node) -> Option<Node> {
    if let Some(divisor) = right.as_constant() {
        return Some(Node::from(divisor.recip()?) * left);
    }
    if right.range().contains_zero() || !right.is_defined_everywhere() {
        return None;
    }
    if left.is_zero() {
        return Some(left.clone());
    }
    let rest = right.without_factor();
    if left.without_factor() == rest && !rest.is_vague() {
        return Binary::Div.exact(&left.split_factor().0, &right.split_factor().0).map(Node::from);
    }
    // Moving a square root out of the divisor lets it meet its twin: 1/√3 · √3 is 1.
    let is_radical = matches!(rest.op(), Op::Unary(Unary::Sqrt)) && rest.children()[0].as_constant().is_some();
    let inverse_square =
        right.square().as_constant().and_then(Rational::recip).filter(|_| is_radical && left.is_closed())?;
    Some(Node::from(inverse_square) * (left * right))
}

fn power(base: &Node, exponent: &Node) -> Option<Node> {
    if base.is_one() && exponent.is_defined_everywhere() {
        return Some(base.clone());
    }
    let exponent = exponent.as_constant()?;
    if *exponent == Rational::ratio(1, 2) {
        return Some(base.sqrt());
    }
    match exponent.is_integer().then(|| exponent.to_i64())?? {
        0 => base.is_defined_everywhere().then(|| Node::integer(1)),
        1 => Some(base.clone()),
        2 => Some(base.square()),
        count if base.is_closed() && !base.is_vague() => {
            let square = base.square().as_constant().cloned()?;
            let even = Node::from(Binary::Pow.exact(&square, &count.div_euclid(2).into())?);
            Some(if count % 2 == 0 { even } else { even * base })
        }
        _ => None,
    }
}

fn envelope_of(envelope: Envelope, ratio: &Node) -> Option<Node> {
    match envelope.apply(&Scalar::<crate::math::num::Interval>::Exact(ratio.as_constant()?.clone()), 0) {
        Scalar::Exact(value) => Some(value.into()),
        Scalar::Enclosed(..) => (envelope == Envelope::Powers && ratio.is_one()).then(|| ratio.clone()),
    }
}

fn guarded(limit: Decoration, value: &Node, guards: &[Node]) -> Node {
    let mut children: Children = smallvec![value.clone()];
    for guard in guards {
        let always_passes =
            if guard.is_condition() { guard.as_truth() == Some(true) } else { guard.decoration() >= limit };
        if !always_passes && !children.contains(guard) {
            children.push(guard.clone());
        }
    }
    if children.len() == 1 && limit == Decoration::Continuous {
        return value.clone();
    }
    Node::intern(Op::Guarded(limit), children)
}

/// A comparison on the coordinates stays even when it is decided, so that it remains a shape that can be called.
fn compare(relation: Relation, left: &Node, right: &Node) -> Option<bool> {
    if left.dimension() > 0 || right.dimension() > 0 || !left.is_defined_everywhere() || !right.is_defined_everywhere()
    {
        return None;
    }
    let difference = match (left.as_constant(), right.as_constant()) {
        (Some(left), Some(right)) => Scalar::<crate::math::num::Interval>::Exact(left - right).sign(),
        _ if left == right && !left.is_vague() => Rational::zero().enclose().sign(),
        _ => (left.range() - right.range()).sign(),
    };
    relation.decide(difference)
}

fn not(operand: &Node) -> Option<Node> {
    match (operand.op(), operand.children()) {
        (Op::Truth(value), _) => Some(Node::truth(!value)),
        (Op::Not, [inner]) => Some(inner.clone()),
        _ => None,
    }
}

/// `and` has the dominant value false, and `or` true. An assertion must still see an undefined comparison.
fn connective(dominant: bool, left: &Node, right: &Node) -> Option<Node> {
    [(left, right), (right, left)].into_iter().find_map(|(first, second)| match first.as_truth() {
        Some(value) if value != dominant => Some(second.clone()),
        Some(_) => second.is_defined_everywhere().then(|| first.clone()),
        None => (first == second && !first.is_vague()).then(|| first.clone()),
    })
}
