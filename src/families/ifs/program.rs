//! A map's formulas as a list of steps on intervals, with derivatives.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::map::{Map, enclose};
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, Op, Relation, postorder_within};
use crate::math::geometry::Matrix;
use crate::math::num::{Binary, Decoration, Interval, Real, Unary};

pub(super) type Point = SmallVec<[Interval; 3]>;

/// A condition is kept as 1, as 0, or as this.
const UNDECIDED: Interval = Interval::new(0.0, 1.0);

/// Each step computes the next value from earlier ones. The inputs come first. A value is empty unless it is proved
/// defined and continuous.
pub(super) struct Program {
    steps: Vec<Step>,
    outputs: Vec<usize>,
}

enum Step {
    Constant(Interval),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Compare(Relation, usize, usize),
    /// The condition, then the two choices.
    Select([usize; 3]),
}

impl Program {
    /// Fails on a map with a series, an iteration, a distance or a set in it.
    pub fn new(map: &Map, cancel: &Cancel) -> Option<Self> {
        let inputs: Vec<Node> = (0..map.input_dimension()).map(|_| Node::variable()).collect();
        let outputs = map.apply(&inputs);
        let mut slots: FxHashMap<Node, usize> = inputs.iter().cloned().zip(0..).collect();
        let mut steps = Vec::new();
        let mut add = |step| {
            steps.push(step);
            inputs.len() + steps.len() - 1
        };
        let is_number = |node: &Node| node.is_closed() && !node.is_condition();
        for node in postorder_within(&outputs, |node| if is_number(node) { &[] } else { node.operands() }) {
            if slots.contains_key(&node) {
                continue;
            }
            let operands = if is_number(&node) { &[] } else { node.operands() };
            let at: Vec<usize> = operands.iter().map(|operand| slots[operand]).collect();
            let step = match node.op() {
                _ if is_number(&node) => Step::Constant(enclose(&node, cancel)),
                Op::Unary(op) => Step::Unary(*op, at[0]),
                Op::Binary(op) => Step::Binary(*op, at[0], at[1]),
                Op::Compare(relation) => Step::Compare(*relation, at[0], at[1]),
                Op::Select => Step::Select([at[0], at[1], at[2]]),
                Op::And => Step::Binary(Binary::Min, at[0], at[1]),
                Op::Or => Step::Binary(Binary::Max, at[0], at[1]),
                Op::Not => Step::Binary(Binary::Sub, add(Step::Constant(Interval::ONE)), at[0]),
                Op::Guarded(Decoration::Continuous) => {
                    let undefined = add(Step::Constant(Interval::EMPTY));
                    let guarded = operands.iter().zip(&at).skip(1).fold(at[0], |value, (guard, &slot)| {
                        let holds =
                            if guard.is_condition() { slot } else { add(Step::Compare(Relation::Equal, slot, slot)) };
                        add(Step::Select([holds, value, undefined]))
                    });
                    slots.insert(node, guarded);
                    continue;
                }
                _ => return None,
            };
            slots.insert(node, add(step));
        }
        Some(Self { steps, outputs: outputs.iter().map(|output| slots[output]).collect() })
    }

    /// Encloses the image of a box, if the map is proved defined and continuous on it. `values` is scratch space.
    #[inline]
    pub fn image(&self, cell: &[Interval], values: &mut Vec<Interval>) -> Option<Point> {
        values.clear();
        values.extend_from_slice(cell);
        for step in &self.steps {
            values.push(step.value(values));
        }
        let image: Point = self.outputs.iter().map(|&slot| values[slot]).collect();
        image.iter().all(|side| side.is_bounded()).then_some(image)
    }

    /// Encloses the slopes on the box whose `values` [`image`](Self::image) has just computed.
    pub fn jacobian(&self, values: &[Interval]) -> Matrix<Interval> {
        let inputs = values.len() - self.steps.len();
        let column = |input: usize| {
            let mut slopes: Vec<Interval> = (0..inputs).map(|slot| Interval::point(f64::from(slot == input))).collect();
            for step in &self.steps {
                let slope = step.slope(values[slopes.len()], values, &slopes);
                slopes.push(if slope.is_empty() { Interval::ENTIRE } else { slope });
            }
            slopes
        };
        let columns: Vec<Vec<Interval>> = (0..inputs).map(column).collect();
        Matrix::from_fn(self.outputs.len(), inputs, |i, j| columns[j][self.outputs[i]])
    }
}

impl Step {
    #[inline(always)]
    fn value(&self, values: &[Interval]) -> Interval {
        let if_continuous =
            |(value, decoration)| if decoration == Decoration::Continuous { value } else { Interval::EMPTY };
        match *self {
            Self::Constant(value) => value,
            Self::Unary(Unary::Neg, a) => -values[a],
            Self::Unary(op, a) => if_continuous(values[a].unary(op, 0)),
            Self::Binary(Binary::Add, a, b) => values[a] + values[b],
            Self::Binary(Binary::Sub, a, b) => values[a] - values[b],
            Self::Binary(Binary::Mul, a, b) => values[a] * values[b],
            Self::Binary(op, a, b) => if_continuous(values[a].binary(op, &values[b], 0)),
            Self::Compare(_, a, b) if values[a].is_empty() || values[b].is_empty() => UNDECIDED,
            Self::Compare(relation, a, b) => {
                let difference = if a == b { Interval::ZERO } else { values[a] - values[b] };
                relation.decide(difference.sign()).map_or(UNDECIDED, |holds| Interval::point(f64::from(holds)))
            }
            Self::Select([condition, then, _]) if values[condition] == Interval::ONE => values[then],
            Self::Select([condition, _, otherwise]) if values[condition] == Interval::ZERO => values[otherwise],
            Self::Select(_) => Interval::EMPTY,
        }
    }

    /// Encloses the derivative of this step's `value`, or at a corner the slopes on both sides.
    fn slope(&self, value: Interval, values: &[Interval], slopes: &[Interval]) -> Interval {
        match *self {
            Self::Constant(_) | Self::Compare(..) => Interval::ZERO,
            Self::Unary(_, a) if slopes[a] == Interval::ZERO => Interval::ZERO,
            Self::Unary(op, a) => op.slopes(values[a], value) * slopes[a],
            Self::Select([condition, then, otherwise]) => {
                slopes[if values[condition] == Interval::ONE { then } else { otherwise }]
            }
            Self::Binary(op, a, b) => {
                let (da, db, a, b) = (slopes[a], slopes[b], values[a], values[b]);
                match op {
                    Binary::Add => da + db,
                    Binary::Sub => da - db,
                    Binary::Mul => da * b + a * db,
                    Binary::Div => (da - value * db) / b,
                    Binary::Pow if db == Interval::ZERO => b * a.pow(b - Interval::ONE) * da,
                    Binary::Pow if a.lo() > 0.0 => value * (db * a.ln() + b * da / a),
                    Binary::Pow => Interval::ENTIRE,
                    Binary::Mod => da - (a / b).floor() * db,
                    Binary::Atan2 => (b * da - a * db) / (a.square() + b.square()),
                    Binary::Min | Binary::Max if a.hi() < b.lo() || b.hi() < a.lo() => {
                        if (a.hi() < b.lo()) == (op == Binary::Min) { da } else { db }
                    }
                    Binary::Min | Binary::Max => da.hull(db),
                }
            }
        }
    }
}
