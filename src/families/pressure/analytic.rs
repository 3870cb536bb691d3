//! Real formulas as analytic functions of complex numbers.

use rustc_hash::FxHashMap;

use super::Series;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::math::complex::Complex;
use crate::math::num::{Binary, Decoration, Interval, Real, Unary};

fn in_order(outputs: &[Node]) -> Vec<Node> {
    postorder_within(outputs, |node| if node.is_closed() { &[] } else { node.own_children() })
}

/// The formulas that the outputs have on a box of their inputs, if every corner and test in them keeps to one side there,
/// and no step has a jump, a pole or a branch point.
pub(crate) fn without_cases(outputs: &[Node], inputs: &[Node], cell: &[Interval]) -> Option<Vec<Node>> {
    // A node that fails is left out, which matters only if it is used.
    let mut found: FxHashMap<Node, (Node, Interval)> =
        inputs.iter().zip(cell).map(|(input, side)| (input.clone(), (input.clone(), *side))).collect();
    for node in in_order(outputs) {
        let own = |position: usize| found.get(&node.children()[position]).cloned();
        let absolute = |(inner, range): (Node, Interval)| {
            (!range.contains_zero()).then(|| if range.lo() > 0.0 { (inner, range) } else { (-inner, -range) })
        };
        let smooth = |node, (range, decoration)| (decoration == Decoration::Continuous).then_some((node, range));
        let resolve = || match node.op() {
            _ if node.is_closed() => Some((node.clone(), node.range())).filter(|_| !node.is_vague()),
            Op::Hinted(_) => own(0),
            Op::Guarded(_) if !node.children().iter().any(Node::is_condition) => own(0),
            Op::Unary(Unary::Abs) => absolute(own(0)?),
            Op::Unary(Unary::Sqrt) if matches!(node.children()[0].op(), Op::Unary(Unary::Square)) => {
                absolute(found.get(&node.children()[0].children()[0])?.clone())
            }
            Op::Unary(Unary::Sqrt | Unary::Cbrt) if own(0)?.1.contains_zero() => None,
            Op::Binary(Binary::Pow) if own(0)?.1.contains_zero() && !node.children()[1].as_constant()?.is_integer() => {
                None
            }
            Op::Unary(op) => own(0).and_then(|(inner, range)| smooth(inner.unary(*op), range.unary(*op, 0))),
            Op::Binary(op @ (Binary::Min | Binary::Max)) => {
                let difference = own(0)?.1 - own(1)?.1;
                (!difference.contains_zero())
                    .then(|| own(usize::from((difference.lo() > 0.0) == (*op == Binary::Min))))?
            }
            Op::Binary(op) => {
                own(0).zip(own(1)).and_then(|((a, x), (b, y))| smooth(a.binary(*op, &b), x.binary(*op, &y, 0)))
            }
            Op::Compare(relation) => {
                Some((Node::truth(relation.decide((own(0)?.1 - own(1)?.1).sign())?), Interval::ZERO))
            }
            Op::Select => own(if own(0)?.0.as_truth()? { 1 } else { 2 }),
            _ => None,
        };
        if let Some(resolved) = resolve().filter(|(_, range)| !range.is_empty()) {
            found.insert(node, resolved);
        }
    }
    outputs.iter().map(|output| Some(found.get(output)?.0.clone())).collect()
}

/// Formulas without cases, laid out for evaluation. Roots and logarithms take their principal branches.
pub(crate) struct Analytic {
    /// Each node, with the places of its children. The inputs come before them all.
    steps: Vec<(Node, Vec<usize>)>,
    outputs: Vec<usize>,
}

impl Analytic {
    pub fn new(outputs: &[Node], inputs: &[Node]) -> Self {
        let mut places: FxHashMap<Node, usize> = inputs.iter().cloned().zip(0..).collect();
        let mut steps = Vec::new();
        for node in in_order(outputs).into_iter().filter(|node| !inputs.contains(node)) {
            let children =
                node.own_children().iter().filter(|_| !node.is_closed()).map(|child| places[child]).collect();
            places.insert(node.clone(), inputs.len() + steps.len());
            steps.push((node, children));
        }
        Self { steps, outputs: outputs.iter().map(|output| places[output]).collect() }
    }

    /// It fails unless every step is proved analytic on the values of its operands.
    pub fn apply(&self, inputs: &[Series]) -> Option<Vec<Series>> {
        let mut values = inputs.to_vec();
        for (node, children) in &self.steps {
            let operands: Vec<&Series> = children.iter().map(|&child| &values[child]).collect();
            let value = match (node.op(), &operands[..]) {
                _ if node.is_closed() => Series::real(node.range()),
                (Op::Unary(op), [operand]) => unary(*op, operand)?,
                (Op::Binary(Binary::Pow), [base, exponent]) => {
                    match node.children()[1].as_constant().and_then(|n| n.to_i64()) {
                        Some(count @ -64..=64) => {
                            let factor = if count < 0 { base.recip()? } else { (*base).clone() };
                            (0..count.abs()).fold(Series::point(Complex::ONE), |power, _| &power * &factor)
                        }
                        _ => (&base.principal_ln()? * exponent).exp(),
                    }
                }
                (Op::Binary(op), [left, right]) => binary(*op, left, right)?,
                _ => return None,
            };
            value.size().is_finite().then(|| values.push(value))?;
        }
        Some(self.outputs.iter().map(|&output| values[output].clone()).collect())
    }
}

fn times(value: &Series, re: f64, im: f64) -> Series {
    value * &Series::point(Complex::new(re, im))
}

fn unary(op: Unary, x: &Series) -> Option<Series> {
    let exponentials = |re: f64, im: f64| [times(x, re, im).exp(), times(x, -re, -im).exp()];
    let (even, odd) =
        (|[a, b]: [Series; 2]| times(&(&a + &b), 0.5, 0.0), |[a, b]: [Series; 2]| times(&(&a - &b), 0.5, 0.0));
    Some(match op {
        Unary::Neg => times(x, -1.0, 0.0),
        Unary::Square => x * x,
        Unary::Sqrt => times(&x.principal_ln()?, 0.5, 0.0).exp(),
        Unary::Cbrt if x.centre().re > 0.0 => x.principal_ln()?.scaled(Interval::ONE / Interval::point(3.0)).exp(),
        Unary::Exp => x.exp(),
        Unary::Ln => x.principal_ln()?,
        Unary::Cos => even(exponentials(0.0, 1.0)),
        Unary::Sin => times(&odd(exponentials(0.0, 1.0)), 0.0, -1.0),
        Unary::Cosh => even(exponentials(1.0, 0.0)),
        Unary::Sinh => odd(exponentials(1.0, 0.0)),
        Unary::Tan => binary(Binary::Div, &unary(Unary::Sin, x)?, &unary(Unary::Cos, x)?)?,
        Unary::Tanh => binary(Binary::Div, &unary(Unary::Sinh, x)?, &unary(Unary::Cosh, x)?)?,
        Unary::Atan => binary(Binary::Atan2, x, &Series::point(Complex::ONE))?,
        _ => return None,
    })
}

fn binary(op: Binary, left: &Series, right: &Series) -> Option<Series> {
    Some(match op {
        Binary::Add => left + right,
        Binary::Sub => left - right,
        Binary::Mul => left * right,
        Binary::Div => left * &right.recip()?,
        Binary::Atan2 => {
            let [ahead, behind] = [1.0, -1.0].map(|sign| (right + &times(left, 0.0, sign)).principal_ln());
            times(&(&ahead? - &behind?), 0.0, -0.5)
        }
        _ => return None,
    })
}
