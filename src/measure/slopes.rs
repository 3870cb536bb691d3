//! Ranges of numbers over a box, with the planes that they lie near.
//!
//! Plain interval arithmetic overestimates in proportion to the box's size, so a search would need a crowd of boxes
//! around each smooth optimum. A form `base` + `slopes` · (p − centre) errs only by the square of the size. Each step
//! gets its form from its operands' by the mean value theorem. One that is too rough for that keeps just its range, so
//! in a series the coarse terms cancel as planes and only the fine ones add up as noise.

use std::slice;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::budget::Cancel;
use crate::dag::{FoldKind, Node, Op, postorder_within};
use crate::eval::{self, EvalError, Evaluator};
use crate::num::{Binary, Decoration, Interval, Real, Scalar, Unary};

/// A sum is written out if at most this many terms leave a negligible tail.
const WRITTEN_TERMS: i64 = 128;
const NEGLIGIBLE_TAIL: f64 = 1e-14;

/// One interval for each axis.
pub(super) type Sides = SmallVec<[Interval; 3]>;

/// What an evaluation should find beside the range.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Detail {
    Range,
    /// The tightest form.
    Form,
    /// A form whose slopes hold between any two points, however loose that makes it.
    Derivative,
}

/// A number over a box.
#[derive(Clone, Debug)]
pub(super) struct Jet {
    pub range: Interval,
    pub decoration: Decoration,
    /// Where the number is defined at p, it lies in `base` + `slopes` · (p − centre).
    pub base: Interval,
    pub slopes: Sides,
    /// Whether also f(p) − f(q) lies in `slopes` · (p − q).
    pub is_derivative: bool,
}

impl Jet {
    /// The form without slopes.
    fn flat((range, decoration): (Interval, Decoration), axes: usize, is_derivative: bool) -> Self {
        Self { range, decoration, base: range, slopes: smallvec![Interval::ZERO; axes], is_derivative }
    }

    pub fn is_flat(&self) -> bool {
        self.slopes.iter().all(|&slope| slope == Interval::ZERO)
    }

    /// A point of the range to expand about.
    fn anchor(&self) -> Interval {
        Interval::point(self.base.mid().max(self.range.lo()).min(self.range.hi()))
    }
}

#[derive(Clone)]
enum Step {
    Input(usize),
    Constant(Interval, Decoration),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    /// An output of the general evaluator.
    Opaque(usize),
}

/// A number, compiled for evaluation over many boxes.
#[derive(Clone)]
pub(super) struct Slopes {
    steps: Vec<Step>,
    /// Evaluates series, calls and whatever else has no rule for its slopes.
    opaque: Option<Evaluator>,
    is_elementary: bool,
    jets: Vec<Jet>,
}

pub(super) fn centre(cell: &[Interval]) -> Sides {
    cell.iter().map(|side| Interval::point(side.mid())).collect()
}

pub(super) fn longest_side(cell: &[Interval]) -> f64 {
    cell.iter().map(|side| side.width()).fold(0.0, f64::max)
}

pub(super) fn scalars(cell: &[Interval]) -> SmallVec<[Scalar; 3]> {
    cell.iter().map(|&side| Scalar::Enclosed(side, Decoration::Continuous)).collect()
}

/// The nodes that get a step, operands first.
fn steps_of(number: &Node) -> Vec<Node> {
    let is_plain = |node: &Node| !node.is_closed() && matches!(node.op(), Op::Unary(_) | Op::Binary(_));
    postorder_within(slice::from_ref(number), |node| if is_plain(node) { node.children() } else { &[] })
}

/// A short or quickly converging sum, as its terms and its tail.
fn written_out(node: &Node) -> Option<Node> {
    let fold = node.as_fold().filter(|fold| fold.kind == FoldKind::Sum && fold.statement.is_none())?;
    let from = fold.from.as_constant()?.to_i64().filter(|from| from.abs() < 1 << 32 && !node.is_closed())?;
    let (end, tail) = match fold.to {
        Some(to) => (to.as_constant()?.to_i64().filter(|&to| to < from + WRITTEN_TERMS)? + 1, None),
        None => (from.max(0) + 8..=from + WRITTEN_TERMS).step_by(8).find_map(|end| {
            let tail = fold.tail(&Node::integer(end));
            (tail.range().width() < NEGLIGIBLE_TAIL).then_some((end, Some(tail)))
        })?,
    };
    Some(Node::sum(tail.into_iter().chain((from..end).rev().map(|index| fold.term(&Node::integer(index))))))
}

impl Slopes {
    pub fn new(number: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        let written = |node: Node| written_out(&node).map(|terms| (node, terms));
        let (sums, terms): (Vec<Node>, Vec<Node>) = steps_of(number).into_iter().filter_map(written).unzip();
        let order = steps_of(&number.substitute(&sums, &terms));
        let places: FxHashMap<&Node, usize> = order.iter().zip(0..).collect();
        let (mut steps, mut opaque) = (Vec::new(), Vec::new());
        for node in &order {
            steps.push(match (node.op(), node.children(), inputs.iter().position(|input| input == node)) {
                (.., Some(axis)) => Step::Input(axis),
                _ if node.is_closed() => {
                    let value = eval::number(node, cancel)?;
                    Step::Constant(value.to_interval(), value.decoration())
                }
                (Op::Unary(op), [a], _) => Step::Unary(*op, places[a]),
                (Op::Binary(op), [a, b], _) => Step::Binary(*op, places[a], places[b]),
                _ => {
                    opaque.push(node.clone());
                    Step::Opaque(opaque.len() - 1)
                }
            });
        }
        let is_elementary = opaque.is_empty() && sums.is_empty();
        let opaque = (!opaque.is_empty()).then(|| Evaluator::new(&opaque, inputs)).transpose()?;
        Ok(Self {
            steps,
            opaque: opaque.map(|evaluator| evaluator.with_cancel(cancel)),
            is_elementary,
            jets: Vec::new(),
        })
    }

    /// Whether it is a formula without series or calls.
    pub fn is_elementary(&self) -> bool {
        self.is_elementary
    }

    /// The number over a box. An unbounded box gets no slopes. Adds the steps taken to `spent`.
    pub fn over(&mut self, cell: &[Interval], detail: Detail, spent: &mut u64) -> Result<Jet, EvalError> {
        let mut opaque = Vec::new();
        if let Some(evaluator) = &mut self.opaque {
            opaque = evaluator.numbers(&scalars(cell))?;
            *spent += evaluator.spent();
        }
        let axes = if detail != Detail::Range && cell.iter().all(|side| side.is_bounded()) { cell.len() } else { 0 };
        *spent += self.steps.len() as u64 * if axes == 0 { 1 } else { 3 };
        let offsets: Sides = cell[..axes].iter().map(|&side| side - Interval::point(side.mid())).collect();
        let jets = &mut self.jets;
        jets.clear();
        for step in &self.steps {
            let jet = match *step {
                Step::Constant(range, decoration) => Jet::flat((range, decoration), axes, axes > 0),
                Step::Opaque(k) => Jet::flat((opaque[k].to_interval(), opaque[k].decoration()), axes, false),
                Step::Input(axis) => {
                    let mut jet = Jet::flat((cell[axis], Decoration::Continuous), axes, axes > 0);
                    if axes > 0 {
                        (jet.base, jet.slopes[axis]) = (Interval::point(cell[axis].mid()), Interval::ONE);
                    }
                    jet
                }
                Step::Unary(op, a) => {
                    let a = &jets[a];
                    let apply = |[x]: [Interval; 1]| x.unary(op, 0);
                    chain([a], apply, |_, y| derivative(op, a.range, y), &offsets, detail)
                }
                Step::Binary(op, a, b) => {
                    let (a, b) = (&jets[a], &jets[b]);
                    let apply = |[x, y]: [Interval; 2]| x.binary(op, &y, 0);
                    let slope =
                        |k, y| if k == 0 { by_left(op, a.range, b.range) } else { by_right(op, a.range, b.range, y) };
                    chain([a, b], apply, slope, &offsets, detail)
                }
            };
            jets.push(jet);
        }
        Ok(jets.pop().expect("the number itself is the last step"))
    }
}

/// Applies an operation, whose slopes in operand k are `slope(k, its range)` wherever it is continuous.
fn chain<const COUNT: usize>(
    operands: [&Jet; COUNT],
    apply: impl Fn([Interval; COUNT]) -> (Interval, Decoration),
    slope: impl Fn(usize, Interval) -> Interval,
    offsets: &[Interval],
    detail: Detail,
) -> Jet {
    let (range, own) = apply(operands.map(|operand| operand.range));
    let decoration = operands.iter().map(|operand| operand.decoration).fold(own, Ord::min);
    let is_derivative = own == Decoration::Continuous && operands.iter().all(|operand| operand.is_derivative);
    let mut jet = Jet::flat((range, decoration), offsets.len(), is_derivative);
    if own != Decoration::Continuous || operands.iter().all(|operand| operand.is_flat()) {
        return jet;
    }
    // An operand without slopes is kept whole, as a parameter.
    let anchors = operands.map(|operand| if operand.is_flat() { operand.range } else { operand.anchor() });
    jet.base = apply(anchors).0;
    for (k, operand) in operands.iter().enumerate().filter(|(_, operand)| !operand.is_flat()) {
        let factor = slope(k, range);
        jet.base += factor * (operand.base - anchors[k]);
        jet.slopes.iter_mut().zip(&operand.slopes).for_each(|(slope, &inner)| *slope += factor * inner);
    }
    let sides = || jet.slopes.iter().zip(offsets);
    let whole = jet.base + sides().map(|(&slope, &offset)| slope * offset).sum();
    let error = jet.base.width() + sides().map(|(slope, offset)| slope.width() * offset.mag()).sum::<f64>();
    if !whole.is_bounded() || (detail == Detail::Form && error > range.width()) {
        return Jet::flat((range, decoration), offsets.len(), false);
    }
    Jet { range: range.intersect(whole), ..jet }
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
