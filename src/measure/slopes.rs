//! Ranges of numbers over a box, with enclosures of their slopes.
//!
//! Plain interval arithmetic overestimates in proportion to the box's size, so a search would need a crowd of boxes
//! around each smooth optimum. The mean value form f(c) + slopes · (box − c) errs only by the square of the size.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::Cancel;
use crate::dag::{Node, Op, postorder, postorder_within};
use crate::eval::{EvalError, Evaluator};
use crate::num::{Binary, Decoration, Interval, Real, Scalar, Unary};

/// One interval for each axis.
pub(super) type Sides = SmallVec<[Interval; 3]>;

/// A number over a box.
#[derive(Clone, Debug)]
pub(super) struct Jet {
    pub range: Interval,
    pub decoration: Decoration,
    /// For any two points of the box, f(p) − f(q) lies in `slopes` · (p − q). Empty if they were not asked for.
    pub slopes: Sides,
}

impl Jet {
    /// Whether the slopes say anything.
    pub fn is_lipschitz(&self) -> bool {
        self.decoration == Decoration::Continuous && self.slopes.iter().all(|slope| slope.is_bounded())
    }
}

#[derive(Clone)]
enum Step {
    Input(usize),
    Constant(Interval, Decoration),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// An output of the general evaluator, and whether it depends on each input.
    Opaque(usize, Vec<bool>),
}

/// A number, compiled for evaluation over many boxes.
#[derive(Clone)]
pub(super) struct Slopes {
    steps: Vec<Step>,
    /// Evaluates series, calls and whatever else has no rule for its slopes.
    opaque: Option<Evaluator>,
    jets: Vec<Jet>,
}

pub(super) fn centre(cell: &[Interval]) -> Sides {
    cell.iter().map(|side| Interval::point(side.mid())).collect()
}

pub(super) fn scalars(cell: &[Interval]) -> SmallVec<[Scalar; 3]> {
    cell.iter().map(|&side| Scalar::Enclosed(side, Decoration::Continuous)).collect()
}

impl Slopes {
    pub fn new(number: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        let is_plain = |node: &Node| !node.is_closed() && matches!(node.op(), Op::Unary(_) | Op::Binary(_));
        let order = postorder_within(std::slice::from_ref(number), |n| if is_plain(n) { n.children() } else { &[] });
        let places: FxHashMap<&Node, usize> = order.iter().zip(0..).collect();
        let (mut steps, mut opaque) = (Vec::new(), Vec::new());
        for node in &order {
            steps.push(match (node.op(), node.children(), inputs.iter().position(|input| input == node)) {
                (.., Some(axis)) => Step::Input(axis),
                _ if node.is_closed() => {
                    let value = crate::eval::number(node, cancel)?;
                    Step::Constant(value.to_interval(), value.decoration())
                }
                (Op::Unary(op), [a], _) => Step::Unary(*op, places[a]),
                (Op::Binary(op), [a, b], _) => Step::Binary(*op, places[a], places[b]),
                _ => {
                    let parts = postorder(std::slice::from_ref(node));
                    opaque.push(node.clone());
                    Step::Opaque(opaque.len() - 1, inputs.iter().map(|input| parts.contains(input)).collect())
                }
            });
        }
        let opaque = (!opaque.is_empty()).then(|| Evaluator::new(&opaque, inputs)).transpose()?;
        Ok(Self { steps, opaque: opaque.map(|evaluator| evaluator.with_cancel(cancel)), jets: Vec::new() })
    }

    pub fn is_elementary(&self) -> bool {
        self.opaque.is_none()
    }

    /// The range by plain interval arithmetic. Adds the steps taken to `spent`.
    pub fn plain(&mut self, cell: &[Interval], spent: &mut u64) -> Result<Jet, EvalError> {
        self.run(cell, 0, spent)
    }

    /// The range narrowed by the mean value form, with the value at the centre if that form applies.
    pub fn centred(&mut self, cell: &[Interval], spent: &mut u64) -> Result<(Jet, Option<Interval>), EvalError> {
        let mut jet = self.run(cell, cell.len(), spent)?;
        if !jet.is_lipschitz() || !cell.iter().all(|side| side.is_bounded()) {
            return Ok((jet, None));
        }
        let centre = centre(cell);
        let value = self.plain(&centre, spent)?.range;
        let change: Interval = (0..cell.len()).map(|axis| jet.slopes[axis] * (cell[axis] - centre[axis])).sum();
        jet.range = jet.range.intersect(value + change);
        Ok((jet, Some(value)))
    }

    fn run(&mut self, cell: &[Interval], axes: usize, spent: &mut u64) -> Result<Jet, EvalError> {
        let mut opaque = Vec::new();
        if let Some(evaluator) = &mut self.opaque {
            opaque = evaluator.numbers(&scalars(cell))?;
            *spent += evaluator.spent();
        }
        *spent += self.steps.len() as u64;
        let jets = &mut self.jets;
        jets.clear();
        for step in &self.steps {
            let mut slopes: Sides = smallvec![Interval::ZERO; axes];
            let mut chain = |operand: &Jet, factor: &dyn Fn() -> Interval| {
                if operand.slopes.iter().any(|&slope| slope != Interval::ZERO) {
                    let factor = Some(factor()).filter(|factor| !factor.is_empty()).unwrap_or(Interval::ENTIRE);
                    slopes.iter_mut().zip(&operand.slopes).for_each(|(slope, &inner)| *slope += factor * inner);
                }
            };
            let (range, decoration) = match *step {
                Step::Constant(range, decoration) => (range, decoration),
                Step::Input(axis) => {
                    slopes.get_mut(axis).into_iter().for_each(|slope| *slope = Interval::ONE);
                    (cell[axis], Decoration::Continuous)
                }
                Step::Opaque(output, ref uses) => {
                    slopes.iter_mut().zip(uses).filter(|(_, used)| **used).for_each(|(s, _)| *s = Interval::ENTIRE);
                    (opaque[output].to_interval(), opaque[output].decoration())
                }
                Step::Unary(op, a) => {
                    let a = &jets[a];
                    let (range, decoration) = a.range.unary(op, 0);
                    chain(a, &|| derivative(op, a.range, range));
                    (range, decoration.min(a.decoration))
                }
                Step::Binary(op, a, b) => {
                    let (a, b) = (&jets[a], &jets[b]);
                    let (range, decoration) = a.range.binary(op, &b.range, 0);
                    chain(a, &|| by_left(op, a.range, b.range));
                    chain(b, &|| by_right(op, a.range, b.range, range));
                    (range, decoration.min(a.decoration).min(b.decoration))
                }
            };
            jets.push(Jet { range, decoration, slopes });
        }
        Ok(jets.pop().expect("the number itself is the last step"))
    }
}

const EITHER_WAY: Interval = Interval::new(-1.0, 1.0);

/// The slopes of the absolute value.
fn sign(x: Interval) -> Interval {
    match (x.lo() >= 0.0, x.hi() <= 0.0) {
        (true, _) => Interval::ONE,
        (_, true) => -Interval::ONE,
        _ => EITHER_WAY,
    }
}

/// Encloses the slopes of `op` over `x`, where it takes the values `y`, provided that it is continuous there.
fn derivative(op: Unary, x: Interval, y: Interval) -> Interval {
    let (one, two) = (Interval::ONE, Interval::point(2.0));
    match op {
        Unary::Neg => -one,
        Unary::Abs => sign(x),
        Unary::Square => two * x,
        Unary::Sqrt => one / (two * y),
        Unary::Exp => y,
        Unary::Ln => one / x,
        Unary::Sin => x.cos(),
        Unary::Cos => -x.sin(),
        Unary::Tan => one + y.square(),
        Unary::Asin => one / (one - x.square()).sqrt(),
        Unary::Acos => -one / (one - x.square()).sqrt(),
        Unary::Atan => one / (one + x.square()),
        Unary::Sinh => x.cosh(),
        Unary::Cosh => x.sinh(),
        Unary::Tanh => one - y.square(),
        Unary::Floor | Unary::Ceil | Unary::Round => Interval::ZERO,
        Unary::DZ | Unary::DZ0 | Unary::DZ1 if !x.round().is_point() => EITHER_WAY,
        Unary::DZ => sign(x - x.round()),
        Unary::DZ0 | Unary::DZ1 => {
            let is_even = x.lo().round() % 2.0 == 0.0;
            if is_even == (op == Unary::DZ1) { one } else { -one }
        }
    }
}

/// The slopes of `op` in its first argument.
fn by_left(op: Binary, a: Interval, b: Interval) -> Interval {
    match op {
        Binary::Add | Binary::Sub | Binary::Mod => Interval::ONE,
        Binary::Mul => b,
        Binary::Div => Interval::ONE / b,
        Binary::Pow if b == Interval::ZERO => b,
        Binary::Pow => match a.binary(Binary::Pow, &(b - Interval::ONE), 0) {
            (_, Decoration::Partial) => Interval::ENTIRE,
            (power, _) => b * power,
        },
        Binary::Atan2 => b / (a.square() + b.square()),
        Binary::Min => (Interval::ONE - sign(a - b)) * Interval::point(0.5),
        Binary::Max => (Interval::ONE + sign(a - b)) * Interval::point(0.5),
    }
}

/// The slopes of `op`, which takes the values `y`, in its second argument.
fn by_right(op: Binary, a: Interval, b: Interval, y: Interval) -> Interval {
    match op {
        Binary::Add => Interval::ONE,
        Binary::Sub => -Interval::ONE,
        Binary::Mul => a,
        Binary::Div => -y / b,
        Binary::Pow => y * a.ln(),
        Binary::Mod => -(a / b).floor(),
        Binary::Atan2 => -a / (a.square() + b.square()),
        Binary::Min | Binary::Max => Interval::ONE - by_left(op, a, b),
    }
}
