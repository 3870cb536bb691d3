//! The values of steps, and the operations that need no loop.

use smallvec::SmallVec;

use crate::base::budget::Cancel;
use crate::graph::dag::{Cell, Function, Op, Relation, Set};
use crate::math::num::{Binary, Decoration, Interval, Rational, Real, Scalar};

/// What is proved of a condition over a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Truth {
    /// Whether it holds at every point, or at none. Absent if neither is proved.
    pub value: Option<bool>,
    /// Whether all that it compares is proved defined.
    pub defined: bool,
}

impl Truth {
    pub const UNKNOWN: Self = Self { value: None, defined: false };

    pub fn known(value: bool) -> Self {
        Self { value: Some(value), defined: true }
    }

    /// `or` if `dominant` is true, and `and` if it is false.
    pub fn join(self, dominant: bool, other: Self) -> Self {
        let value = if self.value == Some(dominant) || other.value == Some(dominant) {
            Some(dominant)
        } else {
            self.value.and(other.value)
        };
        Self { value, defined: self.defined && other.defined }
    }

    /// A test holds only where its operands are defined.
    fn of_test<N: Real>(operands: &[&Scalar<N>], test: impl FnOnce() -> Option<bool>) -> Self {
        let defined = operands.iter().all(|operand| operand.decoration() >= Decoration::Defined);
        let value = if operands.iter().any(|operand| operand.is_undefined()) { Some(false) } else { test() };
        Self { value: value.filter(|holds| defined || !holds), defined }
    }
}

#[derive(Clone, Debug)]
pub(super) enum Value<N> {
    Number(Scalar<N>),
    Truth(Truth),
    /// The state of an iteration, or the readings of an orbit.
    Tuple(Vec<Scalar<N>>),
}

impl<N: Real> Value<N> {
    pub fn number(&self) -> &Scalar<N> {
        match self {
            Self::Number(number) => number,
            _ => unreachable!("graphs are well sorted: this operand is a number"),
        }
    }

    pub fn truth(&self) -> Truth {
        match self {
            Self::Truth(truth) => *truth,
            _ => unreachable!("graphs are well sorted: this operand is a condition"),
        }
    }
}

/// A number about which nothing is proved.
pub(super) fn anything<N: Real>() -> Scalar<N> {
    Scalar::Enclosed(N::from_interval(Interval::ENTIRE), Decoration::Partial)
}

/// [`apply`] for a vague node. See [`Real::blurred`].
pub(super) fn apply_blurred<N: Real>(op: &Op, operands: &[&Value<N>], bits: usize, cancel: &Cancel) -> Value<N> {
    let blur = |operand: &&Value<N>| match operand {
        Value::Number(Scalar::Enclosed(range, decoration)) => {
            Some(Value::Number(Scalar::Enclosed(range.blurred()?, *decoration)))
        }
        _ => None,
    };
    let blurred: SmallVec<[Option<Value<N>>; 3]> = operands.iter().map(blur).collect();
    let operands: SmallVec<[&Value<N>; 3]> =
        blurred.iter().zip(operands).map(|(blurred, operand)| blurred.as_ref().unwrap_or(operand)).collect();
    apply(op, &operands, bits, cancel)
}

/// Applies any operation but a binder or an input.
pub(super) fn apply<N: Real>(op: &Op, operands: &[&Value<N>], bits: usize, cancel: &Cancel) -> Value<N> {
    let number = |position: usize| operands[position].number();
    let truth = |position: usize| operands[position].truth();
    let numbers = || operands.iter().map(|operand| operand.number()).collect::<SmallVec<[_; 3]>>();
    let smooth = |range: N| Scalar::Enclosed(range, Decoration::Continuous);
    Value::Number(match op {
        Op::Constant(value) => Scalar::Exact(value.clone()),
        Op::Pi => smooth(N::pi(bits)),
        Op::Infinity => smooth(N::from_interval(Interval::new(f64::MAX, f64::INFINITY))),
        Op::Unknown(_) | Op::Hull if number(0).is_undefined() || number(1).is_undefined() => Scalar::undefined(),
        Op::Unknown(_) | Op::Hull => number(0).hull(number(1), bits),
        Op::Unary(op) => number(0).unary(*op, bits),
        Op::Binary(op) => number(0).binary(*op, number(1), bits),
        Op::Envelope(envelope) => envelope.apply(number(0), bits),
        Op::Select => match truth(0).value {
            Some(holds) => number(if holds { 1 } else { 2 }).clone(),
            None => number(1).hull(number(2), bits).limit_decoration(Decoration::Defined, bits),
        },
        Op::Guarded(limit) => guarded(number(0), *limit, &operands[1..], bits),
        Op::Bounded if number(1).decoration() < Decoration::Continuous => number(0).clone(),
        Op::Bounded => match number(0).meet(number(1), bits) {
            Some(both) => both.limit_decoration(number(0).decoration(), bits),
            None => Scalar::undefined(),
        },
        Op::Call(function) => call(function.as_ref(), &numbers(), bits),
        Op::Component(index) => match operands[0] {
            Value::Tuple(state) => state[*index].clone(),
            _ => unreachable!("a component reads an iteration"),
        },
        Op::Reading(reading) => match operands[0] {
            Value::Tuple(readings) => readings[super::orbit::position(*reading, readings.len())].clone(),
            _ => unreachable!("a reading is of an orbit"),
        },
        Op::Truth(value) => return Value::Truth(Truth::known(*value)),
        Op::Undecided => return Value::Truth(Truth::UNKNOWN),
        Op::Compare(relation) => return Value::Truth(compare(*relation, number(0), number(1), bits)),
        Op::Not => return Value::Truth(Truth { value: truth(0).value.map(|holds| !holds), ..truth(0) }),
        Op::And => return Value::Truth(truth(0).join(false, truth(1))),
        Op::Or => return Value::Truth(truth(0).join(true, truth(1))),
        Op::Member(set) => return Value::Truth(member(set.as_ref(), &numbers(), cancel)),
        Op::Coordinate(_)
        | Op::Variable(_)
        | Op::Bound(_)
        | Op::Fold(..)
        | Op::Iterate
        | Op::Orbit(_)
        | Op::Hinted(_) => {
            unreachable!("the program gives inputs and binders steps of their own, and hints none")
        }
    })
}

fn compare<N: Real>(relation: Relation, left: &Scalar<N>, right: &Scalar<N>, bits: usize) -> Truth {
    Truth::of_test(&[left, right], || relation.decide(left.binary(Binary::Sub, right, bits).sign()))
}

fn member<N: Real>(set: &dyn Set, point: &[&Scalar<N>], cancel: &Cancel) -> Truth {
    Truth::of_test(point, || {
        let exact: Option<Vec<Rational>> = point.iter().map(|part| part.exact().cloned()).collect();
        exact.and_then(|exact| set.contains(&exact)).or_else(|| {
            let outer: SmallVec<[Interval; 3]> = point.iter().map(|part| part.to_interval()).collect();
            let verdict = set.classify(Cell { outer: &outer, inner: None, cancel });
            (verdict.all_in || verdict.all_out).then_some(verdict.all_in)
        })
    })
}

fn guarded<N: Real>(value: &Scalar<N>, mut limit: Decoration, guards: &[&Value<N>], bits: usize) -> Scalar<N> {
    for guard in guards {
        match guard {
            Value::Truth(Truth { value: Some(true), .. }) => {}
            Value::Truth(Truth { value: Some(false), .. }) => return Scalar::undefined(),
            Value::Truth(_) => limit = Decoration::Partial,
            guard if guard.number().is_undefined() => return Scalar::undefined(),
            guard => limit = limit.min(guard.number().decoration()),
        }
    }
    value.clone().limit_decoration(limit, bits)
}

fn call<N: Real>(function: &dyn Function, arguments: &[&Scalar<N>], bits: usize) -> Scalar<N> {
    if arguments.iter().any(|argument| argument.is_undefined()) {
        return Scalar::undefined();
    }
    let decoration = arguments.iter().map(|argument| argument.decoration()).fold(Decoration::Continuous, Ord::min);
    let ends = |argument: &&Scalar<N>| match argument {
        Scalar::Exact(value) => Some([value.clone(), value.clone()]),
        Scalar::Enclosed(range, _) if bits > f64::MANTISSA_DIGITS as usize => {
            range.ends().and_then(|(lo, hi)| Some([lo?, hi?]))
        }
        Scalar::Enclosed(..) => None,
    };
    let precise: Option<Vec<[Rational; 2]>> = arguments.iter().map(ends).collect();
    let value = match precise.and_then(|precise| function.precise_range(&precise, bits)) {
        Some([lo, hi]) => Scalar::Exact(lo).hull(&Scalar::Exact(hi), bits),
        None => {
            let operands: SmallVec<[N; 4]> = arguments.iter().map(|argument| argument.enclosure(bits)).collect();
            let operands: SmallVec<[&N; 4]> = operands.iter().collect();
            let range = N::through(&operands, |cell| function.range(cell), |cell| function.slopes(cell));
            Scalar::new(range, Decoration::Continuous)
        }
    };
    value.limit_decoration(decoration, bits)
}
