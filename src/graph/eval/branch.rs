//! Deciding a cell case by case, where a jump or a pole makes one enclosure useless.
//!
//! The condition is evaluated on a number type that, at each jump, follows one side, and the evaluation is repeated
//! until every combination has been followed. Every point of the cell follows one of them. Where the jump's argument
//! is a line in one coordinate, the cell itself is cut at the exact place, with open and closed ends, so that all the
//! terms of a series that jump there do so together.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{EvalError, Evaluator};
use crate::base::budget::{Budget, Cancel};
use crate::graph::dag::{Node, Op};
use crate::math::num::{Binary, Decoration, Interval, Rational, Real, Scalar, Signs, Unary};

/// A cell is given up after this many cases.
const MAX_CASES: usize = 48;

/// A shape or some fields, compiled for evaluating cells by cases.
#[derive(Clone)]
pub(crate) struct Branching(Evaluator<Sided>);

impl Branching {
    pub fn new(outputs: &[Node], dimension: usize, max_terms: u64, cancel: &Cancel) -> Result<Self, EvalError> {
        Ok(Self(Evaluator::new(outputs, &Node::coordinates(dimension))?.with_max_terms(max_terms).with_cancel(cancel)))
    }

    /// Whether the cases follow the sides of this node's own jumps.
    pub fn follows(node: &Node) -> bool {
        matches!(node.op(), Op::Select | Op::Binary(Binary::Mod)) || matches!(node.op(), Op::Unary(op) if is_step(*op))
    }

    /// Whether the shape meets the closed cell, if that can be proved. Each case takes a step of the budget.
    pub fn meets(&mut self, cell: &[[Rational; 2]], budget: &mut Budget) -> Option<bool> {
        any_case(cell, budget, |point, case| {
            let holds = self.0.truth(point).ok()?.value?;
            (!holds || lock(case).is_box).then_some(holds)
        })
    }

    /// For each case, the ranges of the fields. At each point of the closed cell, one of these holds all their values.
    pub fn ranges(&mut self, cell: &[[Rational; 2]], budget: &mut Budget) -> Option<Vec<Vec<Interval>>> {
        let mut cases = Vec::new();
        any_case(cell, budget, |point, _| {
            cases.push(self.0.run(point.iter().cloned()).ok()?.map(Scalar::to_interval).collect());
            Some(false)
        })?;
        Some(cases)
    }
}

/// Whether `test` holds in some case, unless it fails or the cases are too many. It gets the coordinates.
fn any_case(
    cell: &[[Rational; 2]],
    budget: &mut Budget,
    mut test: impl FnMut(&[Scalar<Sided>], &Mutex<Case>) -> Option<bool>,
) -> Option<bool> {
    let mut choices = Vec::new();
    for _ in (0..MAX_CASES).take_while(|_| budget.spend(1)) {
        let sides = cell.iter().map(|ends| Side { ends: ends.clone(), is_open: [false; 2] }).collect();
        let case = Arc::new(Mutex::new(Case { sides, choices, taken: 0, is_box: true }));
        let coordinate = |axis| {
            let line = Line { axis, slope: Rational::one(), offset: Rational::zero() };
            Scalar::Enclosed(Sided { kind: Kind::Line(line), case: Some(case.clone()) }, Decoration::Continuous)
        };
        if test(&Vec::from_iter((0..cell.len()).map(coordinate)), &case)? {
            return Some(true);
        }
        choices = std::mem::take(&mut lock(&case).choices);
        while choices.pop_if(|(chosen, count)| *chosen + 1 == *count).is_some() {}
        let Some((chosen, _)) = choices.last_mut() else { return Some(false) };
        *chosen += 1;
    }
    None
}

/// Whether a function has integer values, and jumps only where its argument, or for `round` that less a half, is one of them.
fn is_step(op: Unary) -> bool {
    matches!(op, Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc | Unary::Sign)
}

/// The choices of one evaluation, and the part of the cell that they leave.
#[derive(Debug)]
struct Case {
    sides: Vec<Side>,
    /// Which option is followed at each jump, and how many it has.
    choices: Vec<(usize, usize)>,
    taken: usize,
    /// Whether every point within the sides follows these choices.
    is_box: bool,
}

/// Never empty.
#[derive(Clone, Debug)]
struct Side {
    ends: [Rational; 2],
    is_open: [bool; 2],
}

fn lock(case: &Mutex<Case>) -> MutexGuard<'_, Case> {
    case.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Case {
    fn choose<T>(&mut self, mut options: Vec<T>) -> T {
        if self.taken == self.choices.len() {
            self.choices.push((0, options.len()));
        }
        self.taken += 1;
        options.swap_remove(self.choices[self.taken - 1].0)
    }

    /// Keeps the part of the cell where `line` is below `value`, equal to it, or above it.
    fn cut(&mut self, line: &Line, value: &Rational) {
        let at = (value - &line.offset) / &line.slope;
        let Side { ends: [lo, hi], is_open } = self.sides[line.axis].clone();
        if lo == hi || at < lo || at > hi || (at == lo && is_open[0]) || (at == hi && is_open[1]) {
            return;
        }
        let parts = [
            (lo < at).then(|| Side { ends: [lo.clone(), at.clone()], is_open: [is_open[0], true] }),
            Some(Side { ends: [at.clone(), at.clone()], is_open: [false; 2] }),
            (at < hi).then(|| Side { ends: [at.clone(), hi.clone()], is_open: [true, is_open[1]] }),
        ];
        self.sides[line.axis] = self.choose(parts.into_iter().flatten().collect());
    }

    fn ends(&self, line: &Line) -> [Rational; 2] {
        let [first, second] = self.sides[line.axis].ends.each_ref().map(|end| end * &line.slope + &line.offset);
        if first <= second { [first, second] } else { [second, first] }
    }

    /// A value that the line takes.
    fn middle(&self, line: &Line) -> Rational {
        let [lo, hi] = self.ends(line);
        (lo + hi) * Rational::ratio(1, 2)
    }
}

/// slope · coordinate + offset, with a slope that is not 0.
#[derive(Clone, Debug)]
struct Line {
    axis: usize,
    slope: Rational,
    offset: Rational,
}

#[derive(Clone, Debug)]
enum Kind {
    Exact(Rational),
    Line(Line),
    Range(Interval),
}

/// A number within one case. Whatever depends on the coordinates carries the case along.
#[derive(Clone, Debug)]
struct Sided {
    kind: Kind,
    case: Option<Arc<Mutex<Case>>>,
}

impl Sided {
    fn with(&self, kind: Kind) -> Self {
        Self { kind, case: self.case.clone() }
    }

    fn as_line(&self) -> Option<(&Line, MutexGuard<'_, Case>)> {
        let (Kind::Line(line), Some(case)) = (&self.kind, &self.case) else { return None };
        Some((line, lock(case)))
    }

    /// Follows one of several enclosures that together hold the value.
    fn one_of(&self, options: Vec<Interval>) -> Self {
        let Some(case) = &self.case else {
            return self.with(Kind::Range(options.into_iter().fold(Interval::EMPTY, Interval::hull)));
        };
        let mut case = lock(case);
        case.is_box = false;
        self.with(Kind::Range(case.choose(options)))
    }

    /// A function that [is a step](is_step), if it takes only a few values.
    fn step(&self, op: Unary) -> Option<(Self, Decoration)> {
        let (range, decoration) = self.to_interval().unary(op, 0);
        if range.width() > 2.0 || range.mag() > 1e15 || range.is_empty() {
            return None;
        }
        let values = (range.lo() as i64..=range.hi() as i64).map(Rational::from);
        let Some((line, mut case)) = self.as_line() else {
            return (!range.is_point())
                .then(|| (self.one_of(values.map(|value| value.enclose()).collect()), decoration));
        };
        let shift = if op == Unary::Round { Rational::ratio(1, 2) } else { Rational::zero() };
        values.for_each(|value| case.cut(line, &(value + &shift)));
        Some((self.with(Kind::Exact(op.exact(&case.middle(line))?)), Decoration::Continuous))
    }

    fn linear(&self, op: Binary, other: &Self) -> Option<Kind> {
        let parts = |kind: &Kind| match kind {
            Kind::Exact(value) => Some((None, Rational::zero(), value.clone())),
            Kind::Line(line) => Some((Some(line.axis), line.slope.clone(), line.offset.clone())),
            Kind::Range(_) => None,
        };
        let ((axis, slope, offset), (other_axis, other_slope, other_offset)) =
            (parts(&self.kind)?, parts(&other.kind)?);
        let (slope, offset) = match (op, axis, other_axis) {
            (_, Some(first), Some(second)) if first != second => return None,
            (Binary::Add | Binary::Sub, ..) => (op.exact(&slope, &other_slope)?, op.exact(&offset, &other_offset)?),
            (Binary::Mul | Binary::Div, _, None) => {
                (op.exact(&slope, &other_offset)?, op.exact(&offset, &other_offset)?)
            }
            (Binary::Mul, None, _) => (op.exact(&offset, &other_slope)?, op.exact(&offset, &other_offset)?),
            (Binary::Div, Some(_), _) if &slope * &other_offset == &offset * &other_slope && !other.sign().zero => {
                (Rational::zero(), slope / other_slope)
            }
            (_, None, None) => (slope, op.exact(&offset, &other_offset)?),
            _ => return None,
        };
        Some(match axis.or(other_axis) {
            Some(axis) if !slope.is_zero() => Kind::Line(Line { axis, slope, offset }),
            _ => Kind::Exact(offset),
        })
    }
}

impl Real for Sided {
    fn from_rational(value: &Rational, _: usize) -> Self {
        Self { kind: Kind::Exact(value.clone()), case: None }
    }

    fn from_interval(interval: Interval) -> Self {
        Self { kind: Kind::Range(interval), case: None }
    }

    fn pi(_: usize) -> Self {
        Self::from_interval(Interval::PI)
    }

    fn to_interval(&self) -> Interval {
        match (&self.kind, self.as_line()) {
            (Kind::Exact(value), _) => value.enclose(),
            (Kind::Range(range), _) => *range,
            (_, line) => line.map_or(Interval::ENTIRE, |(line, case)| {
                case.ends(line).iter().fold(Interval::EMPTY, |hull, end| hull.hull(end.enclose()))
            }),
        }
    }

    fn to_exact(&self) -> Option<Rational> {
        match (&self.kind, self.as_line()) {
            (Kind::Exact(value), _) => Some(value.clone()),
            (_, Some((line, case))) => Some(case.ends(line)).filter(|[lo, hi]| lo == hi).map(|[only, _]| only),
            _ => self.to_interval().to_exact(),
        }
    }

    fn is_empty(&self) -> bool {
        matches!(self.kind, Kind::Range(range) if range.is_empty())
    }

    fn hull(&self, other: &Self) -> Self {
        if self.case.is_some() { self } else { other }.with(Kind::Range(self.to_interval().hull(other.to_interval())))
    }

    fn intersect(&self, other: &Self) -> Self {
        if self.case.is_some() { self } else { other }
            .with(Kind::Range(self.to_interval().intersect(other.to_interval())))
    }

    fn unary(&self, op: Unary, bits: usize) -> (Self, Decoration) {
        let is_line = matches!(self.kind, Kind::Line(_));
        let times = |factor: i64| self.binary(Binary::Mul, &Self::from_rational(&factor.into(), bits), bits);
        match op {
            Unary::Neg => return times(-1),
            Unary::Abs if is_line => return times(if self.sign().negative { -1 } else { 1 }),
            _ if is_step(op) => {
                if let Some(step) = self.step(op) {
                    return step;
                }
            }
            _ => {}
        }
        let argument = self.to_interval();
        let (range, decoration) = argument.unary(op, bits);
        if op == Unary::Tan && decoration == Decoration::Partial && argument.width() < 3.0 {
            // There is at most one pole, and the tangent rises on both sides of it.
            let [before, after] = [argument.lo(), argument.hi()].map(|end| Interval::point(end).unary(op, bits).0);
            let sides = vec![Interval::new(before.lo(), f64::INFINITY), Interval::new(f64::NEG_INFINITY, after.hi())];
            return (self.one_of(sides), decoration);
        }
        (self.with(Kind::Range(range)), decoration)
    }

    fn binary(&self, op: Binary, other: &Self, bits: usize) -> (Self, Decoration) {
        let carrier = if self.case.is_some() { self } else { other };
        if let Some(kind) = self.linear(op, other) {
            return (carrier.with(kind), Decoration::Continuous);
        }
        if op == Binary::Mod && matches!(&other.kind, Kind::Exact(modulus) if !modulus.is_zero()) {
            let quotient = self.binary(Binary::Div, other, bits).0;
            if let Some((periods, decoration)) = quotient.step(Unary::Floor) {
                return (self.binary(Binary::Sub, &periods.binary(Binary::Mul, other, bits).0, bits).0, decoration);
            }
        }
        let is_pole = op == Binary::Div || (op == Binary::Pow && other.to_interval().hi() < 0.0);
        let mut operands = [self.to_interval(), other.to_interval()];
        let (position, divisor) = if op == Binary::Div { (1, other) } else { (0, self) };
        if is_pole
            && divisor.sign().zero
            && operands[position].lo() < 0.0
            && operands[position].hi() > 0.0
            && matches!(divisor.kind, Kind::Range(_))
        {
            let halves = vec![
                operands[position].intersect(-Interval::NON_NEGATIVE),
                operands[position].intersect(Interval::NON_NEGATIVE),
            ];
            operands[position] = divisor.one_of(halves).to_interval();
        } else if is_pole {
            // Asking a line for its sign has cut the cell.
            operands[position] = divisor.to_interval();
        }
        let (range, decoration) = operands[0].binary(op, &operands[1], bits);
        (carrier.with(Kind::Range(range)), decoration)
    }

    fn blurred(&self) -> Option<Self> {
        self.case.as_ref().map(|_| Self::from_interval(self.to_interval()))
    }

    fn sign(&self) -> Signs {
        let exact = match (&self.kind, self.as_line()) {
            (Kind::Exact(value), _) => value.clone(),
            (_, Some((line, mut case))) => {
                case.cut(line, &Rational::zero());
                case.middle(line)
            }
            _ => return self.to_interval().sign(),
        };
        Scalar::<Interval>::Exact(exact).sign()
    }
}
