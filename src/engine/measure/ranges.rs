//! The true range of a number that is built from ranges, such as `t * (1 - t)` for `t = 0..1`, by subdividing them.

use std::collections::BinaryHeap;

use super::expand::{cut_short, plain_steps};
use super::search::{Descent, Waiting, split_along};
use super::slopes::{Detail, Sides, Slopes, centre, scalars};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::graph::dag::{Node, Op, postorder};
use crate::graph::eval::{self, EvalError, Evaluator};
use crate::graph::series::SelfSimilar;
use crate::math::num::{Decoration, Interval, Rational, Scalar};

/// The width to aim for at each end, as a share of the range's size.
const TOLERANCE: f64 = 1e-12;
/// An unknown narrower than this share of its size is a measured constant, which subdividing would not sharpen.
const NARROW: f64 = 1e-14;
/// A self-similar sum is bounded by blocks of up to this many terms, whose last is at most this much faster than the first.
const BLOCK_TERMS: i64 = 4;
const BLOCK_WAVES: i64 = 256;
/// Only so many sums of one number are bounded that way.
const BOUNDED_SUMS: usize = 8;

/// How far the search for one end goes.
#[derive(Clone, Copy)]
struct Aim {
    tolerance: f64,
    steps: u64,
    /// See [`overhead`].
    overhead: u64,
}

/// A closed node as a function of variables, which stand for its ranges.
struct Parametrised {
    node: Node,
    variables: Vec<Node>,
    domain: Sides,
}

/// What a cell costs beside the steps that its evaluation counts. A family's answer is a search of its own.
fn overhead(node: &Node) -> u64 {
    let is_family = |part: &&Node| matches!(part.op(), Op::Call(_) | Op::Member(_)) && !part.is_sloped_call();
    (limits::RANGE_STEPS >> 16)
        + (limits::RANGE_STEPS >> 11) * postorder(std::slice::from_ref(node)).iter().filter(is_family).count() as u64
}

fn parametrise(node: &Node, cancel: &Cancel) -> Result<Option<Parametrised>, EvalError> {
    let (mut unknowns, mut domain) = (Vec::new(), Sides::new());
    for part in postorder(std::slice::from_ref(node)) {
        if matches!(part.op(), Op::Unknown(_)) && part.is_closed() && unknowns.len() < limits::SUBDIVIDED_RANGES {
            let value = eval::number(&part, cancel)?;
            let side = value.to_interval();
            if value.decoration() == Decoration::Continuous && side.width() > NARROW * side.mig() {
                unknowns.push(part);
                domain.push(side);
            }
        }
    }
    let variables: Vec<Node> = unknowns.iter().map(|_| Node::variable()).collect();
    Ok((!unknowns.is_empty()).then(|| Parametrised { node: node.substitute(&unknowns, &variables), variables, domain }))
}

/// Encloses the values of a closed number. `None` if it holds no range.
pub(crate) fn true_range(number: &Node, cancel: &Cancel) -> Result<Option<Scalar>, EvalError> {
    let Some(Parametrised { node, variables, domain }) = parametrise(number, cancel)? else { return Ok(None) };
    let node = with_tail_bounds(&node, &variables, cancel)?;
    let aim = Aim { tolerance: TOLERANCE, steps: limits::RANGE_STEPS, overhead: overhead(&node) };
    Parametrised { node, variables, domain }.range(aim, cancel).map(Some)
}

impl Parametrised {
    fn range(&self, aim: Aim, cancel: &Cancel) -> Result<Scalar, EvalError> {
        let least =
            |number: &Node| least(&mut Slopes::new(number, &self.variables, cancel)?, &self.domain, aim, cancel);
        let ((lo, is_defined), (negated, _)) = (least(&self.node)?, least(&-&self.node)?);
        let decoration = if is_defined { Decoration::Defined } else { Decoration::Partial };
        Ok(Scalar::new(Interval::new(lo, -negated), decoration))
    }
}

/// The number with its self-similar sums written out, each tail with a bound of its own.
///
/// The terms of a tail do not all peak together, so the sum of their ranges is too wide at every scale. Where the
/// extremes are taken on a Cantor set, as Takagi's are, no number of cells would make up for that.
fn with_tail_bounds(number: &Node, variables: &[Node], cancel: &Cancel) -> Result<Node, EvalError> {
    let named = &variables[..variables.len().min(3)];
    let (mut sums, mut written) = (Vec::new(), Vec::new());
    for sum in plain_steps(std::slice::from_ref(number)) {
        let Some((fold, indices, rest)) = cut_short(&sum).filter(|_| sums.len() < BOUNDED_SUMS) else { continue };
        let in_space = sum.substitute(named, &Node::coordinates(named.len()));
        let similar = in_space.as_fold().and_then(|fold| SelfSimilar::of(&fold));
        let is_sharp = rest.is_defined_everywhere() && !fold.term(fold.from).is_vague();
        let Some(similar) = similar.filter(|_| is_sharp) else { continue };
        let whole = self_similar_range(&similar, cancel)?;
        let bounded_tail = |rest: Node, index: i64| {
            let share = similar.ratio.powi(index).map_or(Interval::ENTIRE, |share| share.enclose());
            (rest + fold.term(&Node::integer(index))).bounded_by(&Node::enclosed(share * whole))
        };
        written.push(indices.rev().fold(Node::enclosed(rest.range()), bounded_tail));
        sums.push(sum);
    }
    Ok(number.substitute(&sums, &written))
}

/// F is the sum over m of rᵏᵐ times a value of the block of k terms. If rᵏ is positive, F therefore lies in the block's
/// range over 1 − rᵏ.
fn self_similar_range(sum: &SelfSimilar, cancel: &Cancel) -> Result<Interval, EvalError> {
    let mut range = Interval::ENTIRE;
    for count in 1..=BLOCK_TERMS {
        let is_short = sum.base.powi(count - 1).is_some_and(|waves| waves <= BLOCK_WAVES.into());
        let shrink = sum.ratio.powi(count).filter(|shrink| is_short && shrink.is_positive());
        let Some((shrink, node)) = shrink.zip(sum.block(count)) else { continue };
        let domain = Sides::from_elem(Interval::ZERO.hull(sum.period.enclose()), 1);
        let aim = Aim { tolerance: TOLERANCE / 64.0, steps: limits::RANGE_STEPS / 16, overhead: overhead(&node) };
        let block = Parametrised { node, variables: vec![sum.variable.clone()], domain };
        let block = block.range(aim, cancel)?.to_interval();
        range = range.intersect(block / (Rational::one() - shrink).enclose());
    }
    Ok(range)
}

/// The axis along which a cell is the largest share of the domain.
fn coarsest_axis(cell: &[Interval], domain: &[Interval]) -> usize {
    let share = |axis: usize| match (cell[axis].is_bounded(), domain[axis].is_bounded()) {
        (true, true) => cell[axis].width() / domain[axis].width(),
        (true, false) => cell[axis].width() / cell[axis].mag().max(1.0),
        _ => 1.0 / cell[axis].mig().max(2.0).log2(),
    };
    (0..cell.len()).max_by(|&a, &b| share(a).total_cmp(&share(b))).unwrap_or(0)
}

/// A lower bound of the number, and whether it was proved defined in every cell.
fn least(number: &mut Slopes, domain: &[Interval], aim: Aim, cancel: &Cancel) -> Result<(f64, bool), EvalError> {
    let (mut spent, mut lower, mut seen, mut is_defined) = (0, f64::INFINITY, Interval::EMPTY, true);
    let (mut upper, mut tie) = (f64::INFINITY, 0.0);
    let mut waiting =
        BinaryHeap::from([Waiting::new(f64::NEG_INFINITY, 0.0, Descent::default(), Sides::from(domain), false)]);
    while let Some(next) = waiting.pop() {
        if cancel.is_cancelled() {
            return Err(EvalError::Cancelled);
        }
        let is_settled = seen.is_bounded() && upper - next.lower <= aim.tolerance * seen.mag();
        let is_open = !is_settled && spent < aim.steps && !cancel.is_timed_out();
        let Some(parts) = split_along(&next.cell, coarsest_axis(&next.cell, domain)).filter(|_| is_open) else {
            (lower, is_defined) = (lower.min(next.lower), is_defined && next.data);
            continue;
        };
        for mut part in parts {
            let (mut jet, decoration) = number.over(&part, Detail::Form, &mut spent)?;
            let is_defined_here = decoration >= Decoration::Defined;
            // Along an axis where the number is monotone, its least value is on one face.
            let whole = part.clone();
            for (side, slope) in part.iter_mut().zip((0..).map(|axis| jet.slope(axis))).filter(|_| jet.is_derivative) {
                let end = if slope.lo() >= 0.0 { side.lo() } else { side.hi() };
                if (slope.lo() >= 0.0 || slope.hi() <= 0.0) && end.is_finite() {
                    *side = Interval::point(end);
                }
            }
            if part != whole {
                jet.range = jet.range.intersect(number.over(&part, Detail::Form, &mut spent)?.0.range);
            }
            let (sample, decoration) = number.over(&centre(&part), Detail::Range, &mut spent)?;
            if decoration >= Decoration::Defined && sample.range.mag() < f64::MAX / 2.0 {
                (upper, seen) = (upper.min(sample.range.hi()), seen.hull(sample.range));
            }
            spent += aim.overhead;
            // Among cells that tie up to rounding the smallest goes first, which dives for a point that settles them all.
            tie = if tie == 0.0 && seen.is_bounded() { aim.tolerance * seen.mag() } else { tie };
            waiting.push(Waiting::new(
                jet.range.lo().max(next.lower),
                tie,
                next.descent.deeper(),
                part,
                is_defined_here,
            ));
        }
    }
    Ok((lower, is_defined))
}

/// Whether a closed condition is proved true and defined for every choice in its ranges, or proved false for every one.
pub(crate) fn decide_over_ranges(condition: &Node, cancel: &Cancel) -> Result<Option<bool>, EvalError> {
    let Some(Parametrised { node, variables, domain }) = parametrise(condition, cancel)? else { return Ok(None) };
    let overhead = overhead(&node);
    let mut evaluator = Evaluator::new(&[node], &variables)?.with_cancel(cancel);
    let mut cells = std::collections::VecDeque::from([domain.clone()]);
    let (mut spent, mut verdict) = (0, None);
    while let Some(cell) = cells.pop_front() {
        let truth = evaluator.truth(&scalars(&cell))?;
        spent += evaluator.spent() + overhead;
        match truth.value.filter(|&holds| truth.defined || !holds) {
            Some(holds) if *verdict.get_or_insert(holds) != holds => return Ok(None),
            Some(_) => {}
            None => match split_along(&cell, coarsest_axis(&cell, &domain)) {
                Some(parts) if spent < limits::RANGE_STEPS => cells.extend(parts),
                _ => return Ok(None),
            },
        }
    }
    Ok(verdict)
}
