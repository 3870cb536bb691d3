//! Formulas in plain floats, for the methods that take millions of points and prove nothing.

mod batch;

use rustc_hash::FxHashMap;

pub(crate) use self::batch::{BATCH, Batch};
use super::{EvalError, Evaluator};
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op, Relation, postorder_within};
use crate::math::num::primitive::{Enclosure, Monotone};
use crate::math::num::{Binary, Decoration, Interval, Scalar, Unary};

/// Estimates some nodes at many points. What is undefined is NaN, and a condition is 1 or 0.
#[derive(Clone)]
pub(crate) struct Estimator {
    /// The inputs first, and then the value of each node.
    values: Vec<f64>,
    /// The same for many points. Empty until those are asked for.
    batches: Vec<Batch>,
    /// Each with the slot that it fills.
    steps: Vec<(usize, Step)>,
    outputs: Vec<usize>,
    inputs: usize,
}

#[derive(Clone)]
enum Step {
    Function(Unary, fn(f64) -> f64, usize),
    Not(usize),
    Unary(Unary, usize),
    Binary(Binary, [usize; 2]),
    Compare(Relation, [usize; 2]),
    Select([usize; 3]),
    /// A value, where a number is defined, or a condition holds.
    Guard {
        value: usize,
        guard: usize,
        is_condition: bool,
    },
    /// A series, a set or the like: the middle of its enclosure, from the inputs.
    Enclosed {
        evaluator: Box<Evaluator>,
        is_condition: bool,
    },
}

impl Estimator {
    pub fn new(outputs: &[Node], inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        let mut slots: FxHashMap<Node, usize> = inputs.iter().cloned().zip(0..).collect();
        let (values, steps) = (vec![0.0; inputs.len()], Vec::new());
        let mut estimator = Self { values, batches: Vec::new(), steps, outputs: Vec::new(), inputs: inputs.len() };
        for node in postorder_within(outputs, |node| if is_plain(node) { node.own_children() } else { &[] }) {
            if slots.contains_key(&node) {
                continue;
            }
            let slot = if is_plain(&node) {
                estimator.plain(&node, &node.own_children().iter().map(|child| slots[child]).collect::<Vec<_>>())
            } else {
                let evaluator = Evaluator::new(std::slice::from_ref(&node), inputs)?.with_cancel(cancel).never_exact();
                let mut step = Step::Enclosed { evaluator: Box::new(evaluator), is_condition: node.is_condition() };
                match node.is_closed() {
                    true => estimator.constant(step.value(|slot| estimator.values[slot], inputs.len())),
                    false => estimator.push(step),
                }
            };
            slots.insert(node, slot);
        }
        estimator.outputs = outputs.iter().map(|output| slots[output]).collect();
        Ok(estimator)
    }

    #[inline]
    pub fn run(&mut self, inputs: &[f64]) -> impl Iterator<Item = f64> {
        self.values[..self.inputs].copy_from_slice(inputs);
        for (slot, step) in &mut self.steps {
            self.values[*slot] = step.value(|slot| self.values[slot], self.inputs);
        }
        self.outputs.iter().map(|&slot| self.values[slot])
    }

    fn plain(&mut self, node: &Node, operands: &[usize]) -> usize {
        let mut joined = |op| {
            let join = |all, &next| self.push(Step::Binary(op, [all, next]));
            operands[1..].iter().fold(operands[0], join)
        };
        match *node.op() {
            Op::Binary(op) => joined(op),
            Op::And => joined(Binary::Min),
            Op::Or => joined(Binary::Max),
            Op::Not => self.push(Step::Not(operands[0])),
            Op::Unary(op) => {
                self.push(float(op).map_or(Step::Unary(op, operands[0]), |f| Step::Function(op, f, operands[0])))
            }
            Op::Compare(relation) => self.push(Step::Compare(relation, [operands[0], operands[1]])),
            Op::Select => self.push(Step::Select([operands[0], operands[1], operands[2]])),
            Op::Guarded(_) => node.children().iter().zip(operands).skip(1).fold(operands[0], |value, (own, &guard)| {
                self.push(Step::Guard { value, guard, is_condition: own.is_condition() })
            }),
            _ => operands[0],
        }
    }

    fn constant(&mut self, value: f64) -> usize {
        self.values.push(value);
        self.values.len() - 1
    }

    fn push(&mut self, step: Step) -> usize {
        self.steps.push((self.values.len(), step));
        self.constant(f64::NAN)
    }
}

/// Whether a node varies, and follows from its operands in a few operations on floats.
fn is_plain(node: &Node) -> bool {
    let is_arithmetic =
        matches!(node.op(), Op::Unary(_) | Op::Binary(_) | Op::Guarded(_) | Op::Bounded | Op::Hinted(_));
    !node.is_closed()
        && (is_arithmetic || matches!(node.op(), Op::Select | Op::Compare(_) | Op::Not | Op::And | Op::Or))
}

impl Step {
    #[inline(always)]
    fn value(&mut self, of: impl Fn(usize) -> f64, inputs: usize) -> f64 {
        match *self {
            Self::Function(_, function, operand) => function(of(operand)),
            Self::Not(operand) => 1.0 - of(operand),
            Self::Unary(Unary::Neg, operand) => -of(operand),
            Self::Unary(Unary::Square, operand) => of(operand) * of(operand),
            Self::Unary(op, operand) => middle(&point(of(operand)).unary(op, 53)),
            Self::Binary(op, [left, right]) => binary(op, of(left), of(right)),
            Self::Compare(relation, [left, right]) => {
                let (left, right) = (of(left), of(right));
                f64::from(match relation {
                    Relation::Less => left < right,
                    Relation::LessEqual => left <= right,
                    Relation::Equal => left == right,
                    Relation::NotEqual => left.partial_cmp(&right).is_some_and(|order| order.is_ne()),
                })
            }
            Self::Select([condition, then, otherwise]) => of(if of(condition) > 0.0 { then } else { otherwise }),
            Self::Guard { value, guard, is_condition } => {
                if of(guard).is_nan() || (is_condition && of(guard) == 0.0) {
                    f64::NAN
                } else {
                    of(value)
                }
            }
            Self::Enclosed { ref mut evaluator, is_condition } => {
                enclosed(evaluator, is_condition, (0..inputs).map(of))
            }
        }
    }
}

/// The function in floats, where it has such a form that is the same on every machine.
fn float(op: Unary) -> Option<fn(f64) -> f64> {
    Some(match op.primitive().enclosure {
        Enclosure::Magnitude => f64::abs,
        Enclosure::Root => f64::sqrt,
        Enclosure::Floor => f64::floor,
        Enclosure::Ceiling => f64::ceil,
        Enclosure::Sine => pxfm::f_sin,
        Enclosure::Cosine => pxfm::f_cos,
        Enclosure::Tangent => pxfm::f_tan,
        _ if op == Unary::Exp => pxfm::f_exp,
        _ if op == Unary::Ln => |number| if number > 0.0 { pxfm::f_log(number) } else { f64::NAN },
        Enclosure::Monotone(Monotone { float, .. }) => float?,
        _ => return None,
    })
}

#[inline(always)]
fn binary(op: Binary, a: f64, b: f64) -> f64 {
    match op {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Binary::Div if b != 0.0 => a / b,
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        Binary::Mod => a - b * (a / b).floor(),
        Binary::Pow if b == 3.0 => a * a * a,
        Binary::Pow => pxfm::f_pow(a, b),
        // Adding 0 makes −0 positive, so that the negative axis has the angle π.
        Binary::Atan2 if a != 0.0 || b != 0.0 => pxfm::f_atan2(a + 0.0, b),
        _ => middle(&point(a).binary(op, &point(b), 53)),
    }
}

fn enclosed(evaluator: &mut Evaluator, is_condition: bool, inputs: impl Iterator<Item = f64>) -> f64 {
    let inputs: Vec<Scalar> = inputs.map(point).collect();
    match is_condition {
        true => f64::from(evaluator.truth(&inputs).is_ok_and(|truth| truth.value == Some(true))),
        false => evaluator.numbers(&inputs).map_or(f64::NAN, |numbers| middle(&numbers[0])),
    }
}

fn point(number: f64) -> Scalar {
    if number.is_finite() {
        Scalar::Enclosed(Interval::point(number), Decoration::Continuous)
    } else {
        Scalar::undefined()
    }
}

fn middle(number: &Scalar) -> f64 {
    Some(number.to_interval()).filter(|range| range.is_bounded()).map_or(f64::NAN, |range| range.mid())
}
