//! Ranges of numbers over a box, with the planes that they lie near.
//!
//! Plain interval arithmetic overestimates in proportion to the box's size, so a search would need a crowd of boxes
//! around each smooth optimum. A form `base` + `slopes` · (p − centre) errs only by the square of the size. Each step
//! gets its form from its operands' by the mean value theorem. One that is too rough for that keeps just its range, so
//! in a series the coarse terms cancel as planes and only the fine ones add up as noise.

use std::slice;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::expand::{plain_steps, write_out};
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op};
use crate::graph::eval::{self, EvalError, Evaluator};
use crate::math::num::{Binary, Decoration, Interval, Real, Scalar, Unary};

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

    /// The range of the form over the box, given as offsets from its centre.
    fn whole(&self, offsets: &[Interval]) -> Interval {
        let sloped = self.slopes.iter().zip(offsets).filter(|(slope, _)| **slope != Interval::ZERO);
        sloped.fold(self.base, |sum, (&slope, &offset)| sum + slope * offset)
    }

    /// Adds `factor` · (`operand` − `anchor`) to the form.
    fn add_change(&mut self, factor: Interval, operand: &Self, anchor: Interval) {
        if operand.base != anchor {
            self.base += factor * (operand.base - anchor);
        }
        for (slope, &inner) in
            self.slopes.iter_mut().zip(&operand.slopes).filter(|(_, inner)| **inner != Interval::ZERO)
        {
            *slope = if *slope == Interval::ZERO { factor * inner } else { *slope + factor * inner };
        }
    }

    /// Narrows the range by the form, or drops a form that is worse than the range.
    fn settled(mut self, offsets: &[Interval], detail: Detail) -> Self {
        let (whole, width) = (self.whole(offsets), |x: Interval| x.hi() - x.lo());
        let tilt: f64 = self.slopes.iter().zip(offsets).map(|(&slope, offset)| width(slope) * offset.hi()).sum();
        if !whole.is_bounded() || (detail == Detail::Form && width(self.base) + tilt > width(self.range)) {
            return Self::flat((self.range, self.decoration), offsets.len(), false);
        }
        self.range = self.range.intersect(whole);
        self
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
    /// Each with an enclosure that is known to hold in every box.
    steps: Vec<(Step, Option<Interval>)>,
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

impl Slopes {
    pub fn new(number: &Node, inputs: &[Node], cancel: &Cancel) -> Result<Self, EvalError> {
        Self::knowing(number, inputs, &FxHashMap::default(), cancel)
    }

    /// `bounds` enclose all values of some nodes that the number is written out to.
    pub fn knowing(
        number: &Node,
        inputs: &[Node],
        bounds: &FxHashMap<Node, Interval>,
        cancel: &Cancel,
    ) -> Result<Self, EvalError> {
        let written = write_out(slice::from_ref(number), inputs);
        let order = plain_steps(&written);
        let places: FxHashMap<&Node, usize> = order.iter().zip(0..).collect();
        let (mut steps, mut opaque) = (Vec::new(), Vec::new());
        for node in &order {
            let step = match (node.op(), node.children(), inputs.iter().position(|input| input == node)) {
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
            };
            steps.push((step, bounds.get(node).copied()));
        }
        let is_elementary = opaque.is_empty() && written[0] == *number;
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
        for (step, bound) in &self.steps {
            let mut jet = match *step {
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
                    match op {
                        Unary::Square if detail == Detail::Form && !a.is_flat() => product(a, None, &offsets),
                        _ => chain([a], apply, |_, y| derivative(op, a.range, y), &offsets, detail),
                    }
                }
                Step::Binary(op @ (Binary::Add | Binary::Sub), a, b) => sum(op, &jets[a], &jets[b], &offsets),
                Step::Binary(Binary::Mul, a, b)
                    if detail == Detail::Form && !jets[a].is_flat() && !jets[b].is_flat() =>
                {
                    product(&jets[a], Some(&jets[b]), &offsets)
                }
                Step::Binary(op, a, b) => {
                    let (a, b) = (&jets[a], &jets[b]);
                    let apply = |[x, y]: [Interval; 2]| x.binary(op, &y, 0);
                    let slope =
                        |k, y| if k == 0 { by_left(op, a.range, b.range) } else { by_right(op, a.range, b.range, y) };
                    chain([a, b], apply, slope, &offsets, detail)
                }
            };
            if let Some(bound) = bound {
                jet.range = jet.range.intersect(*bound);
                jet.base = if jet.is_flat() { jet.range } else { jet.base };
                // The bound ties a series' remainder to the point, so it cannot be held fixed between two points.
                jet.is_derivative = false;
            }
            jets.push(jet);
        }
        Ok(jets.pop().expect("the number itself is the last step"))
    }
}

fn sum(op: Binary, a: &Jet, b: &Jet, offsets: &[Interval]) -> Jet {
    let join = |x: Interval, y: Interval| {
        let y = if op == Binary::Sub { -y } else { y };
        if x == Interval::ZERO {
            y
        } else if y == Interval::ZERO {
            x
        } else {
            x + y
        }
    };
    let mut jet = Jet {
        range: join(a.range, b.range),
        decoration: a.decoration.min(b.decoration),
        base: if offsets.is_empty() { Interval::ENTIRE } else { join(a.base, b.base) },
        slopes: a.slopes.iter().zip(&b.slopes).map(|(&x, &y)| join(x, y)).collect(),
        is_derivative: a.is_derivative && b.is_derivative,
    };
    // Only slopes of opposite signs cancel.
    if a.slopes.iter().zip(&b.slopes).any(|(&x, &y)| x != Interval::ZERO && y != Interval::ZERO) {
        jet.range = jet.range.intersect(jet.whole(offsets));
    }
    jet
}

/// A product, or a square, by ab = mn + n(a − m) + m(b − n) + (a − m)(b − n). That errs a quarter as much as the mean
/// value theorem.
fn product(a: &Jet, other: Option<&Jet>, offsets: &[Interval]) -> Jet {
    let b = other.unwrap_or(a);
    let times = |x: Interval, y: Interval| if other.is_some() { x * y } else { x.square() };
    let (m, n) = (a.anchor(), b.anchor());
    let mut jet = Jet::flat((times(a.range, b.range), a.decoration.min(b.decoration)), offsets.len(), false);
    jet.base = times(m, n) + times(a.range - m, b.range - n);
    match other {
        Some(b) => [(n, a, m), (m, b, n)].into_iter().for_each(|(factor, x, anchor)| jet.add_change(factor, x, anchor)),
        None => jet.add_change(m + m, a, m),
    }
    jet.settled(offsets, Detail::Form)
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
        jet.add_change(slope(k, range), operand, anchors[k]);
    }
    jet.settled(offsets, detail)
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
/// Unlike [`Unary::slopes`], it follows single pieces of the functions that have kinks.
fn derivative(op: Unary, x: Interval, y: Interval) -> Interval {
    match op {
        Unary::Abs => sign(x),
        Unary::DZ | Unary::DZ0 | Unary::DZ1 if !x.round().is_point() => EITHER_WAY,
        Unary::DZ => sign(x - x.round()),
        Unary::DZ0 | Unary::DZ1 => {
            let is_even = x.lo().round() % 2.0 == 0.0;
            if is_even == (op == Unary::DZ1) { Interval::ONE } else { -Interval::ONE }
        }
        _ => op.slopes(x, y),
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
