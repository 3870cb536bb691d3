//! Integrating sums term by term, and periodic terms over one period.
//!
//! An infinite sum is its first terms plus a number that lies in its tail at each point. So the integral of the rest
//! lies in the volume times the tail's range, and no limit is exchanged.

use std::slice;

use super::{IntegralError, Integrator, Result, exponent_above, is_tame, volume, with_side};
use crate::base::limits;
use crate::engine::measure::slopes::{Detail, Slopes};
use crate::graph::dag::{Fold, FoldKind, Node, Op, postorder_within};
use crate::math::num::{Binary, Interval, Rational, Real, Unary};

/// What building and compiling a term costs, in steps of evaluation.
const TERM_STEPS: u64 = 2_000;
/// A term takes at most the steps that are left over this, since others follow it.
const TERM_SHARE: u64 = 4;
/// So many periods are worth taking out of a term, and so many more are too many to follow under another factor.
const FEW_PERIODS: f64 = 4.0;
const MANY_PERIODS: f64 = 4096.0;
/// Sums within sums are taken apart this deep.
const DEEPEST: usize = 48;

impl<N: Real> Integrator<'_, N> {
    /// The integral over a box with finite ends, in either order.
    pub(super) fn by_terms(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64) -> Result<N> {
        self.nested(field, sides, goal, 0)
    }

    fn nested(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64, depth: usize) -> Result<N> {
        let (mut factors, share) = (factors(field), if depth == 0 { 1 } else { TERM_SHARE });
        let is_open = self.budget.spend(TERM_STEPS) && depth < DEEPEST;
        let Some(position) = factors.iter().position(|factor| is_open && is_rough_sum(factor)) else {
            return self.term(field, sides, goal, share, 0);
        };
        let (sum, weight) = (factors.remove(position), product(factors));
        let apart = match sum.as_fold() {
            Some(fold) => self.series(&fold, &weight, sides, goal, depth + 1),
            None => self.sum(&summands(&sum), &weight, sides, goal, depth + 1).map(Some),
        };
        match apart {
            Ok(Some(value)) => Ok(value),
            // The poles of two terms may cancel.
            Ok(None) | Err(IntegralError::Diverges(_) | IntegralError::Doubtful(_)) => {
                self.term(field, sides, goal, share, 0)
            }
            Err(error) => Err(error),
        }
    }

    fn sum(&mut self, terms: &[Node], weight: &Node, sides: &[[Node; 2]], goal: i64, depth: usize) -> Result<N> {
        let (goal, mut total) = (goal - i64::from(terms.len().max(1).ilog2()), N::from_interval(Interval::ZERO));
        for term in terms {
            let part = self.nested(&(weight * term), sides, goal, depth)?;
            total = self.plus(&total, &part);
        }
        Ok(total)
    }

    /// `None` if the fold's terms cannot be listed, or its tail has no bound over the box.
    fn series(
        &mut self,
        fold: &Fold<'_>,
        weight: &Node,
        sides: &[[Node; 2]],
        goal: i64,
        depth: usize,
    ) -> Result<Option<N>> {
        let Some(first) = fold.first_index() else { return Ok(None) };
        let most = limits::INTEGRAL_TERMS.min((self.budget.left() / TERM_STEPS / 4) as i64).max(1);
        let (end, rest) = if fold.to.is_some() {
            let Some(indices) = fold.indices().filter(|indices| *indices.end() < first + most) else { return Ok(None) };
            (indices.end() + 1, N::from_interval(Interval::ZERO))
        } else {
            let rest = |end: i64| self.over(&(weight * fold.tail(&Node::integer(end)) * volume(sides)), sides);
            let (mut short, mut end) = (first.max(1) - 1, first.max(1) + most);
            if !is_tame(&rest(end)?) || first < -most {
                return Ok(None);
            }
            while end - short > 1 {
                let middle = short.midpoint(end);
                let rest = rest(middle)?;
                *(if is_tame(&rest) && rest.log2_width() <= goal as f64 { &mut end } else { &mut short }) = middle;
            }
            let rest = rest(end)?;
            if rest.log2_width() > goal as f64 {
                self.fall_short()?;
            }
            (end, rest.enclosure(self.bits))
        };
        let terms: Vec<Node> = (first..end).map(|index| fold.term(&Node::integer(index))).collect();
        // No term needs to be much sharper than the tail.
        let goal = if self.is_reached { goal } else { goal.max(exponent_above(rest.width()) - 4) };
        let head = self.sum(&terms, weight, sides, goal, depth)?;
        Ok(Some(self.plus(&head, &rest)))
    }

    /// Takes the periods out of the axes from `first` on. If F(s) is the integral over s periods from 0, and m and n are
    /// any integers, then F(b) − F(a) = (n − m)·F(1) + F(b − n) − F(a − m).
    fn term(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64, share: u64, first: usize) -> Result<N> {
        for axis in first..sides.len() {
            let Some(period) = period(field, axis) else { continue };
            let ends = sides[axis].each_ref().map(|end| end / &period);
            let count = self.constant(&(&ends[1] - &ends[0]))?.to_interval();
            let (Some(m), Some(n), true) =
                (self.whole_part(&ends[0])?, self.whole_part(&ends[1])?, count.mig() >= FEW_PERIODS)
            else {
                continue;
            };
            let scaled = field.substitute(&[Node::coordinate(axis)], &[&period * Node::coordinate(axis)]) * &period;
            let (zero, one) = (Node::integer(0), Node::integer(1));
            let parts = [((&n - &m) * &scaled, [&zero, &one]), (scaled, [&(&ends[0] - &m), &(&ends[1] - &n)])];
            let [stretch, shift] =
                [self.constant(&period)?, self.constant(&(m.min(&n) + &one))?].map(|at| at.to_interval());
            let mut total = N::from_interval(Interval::ZERO);
            for (field, ends) in parts {
                let part = self.term(&field, &with_side(sides, axis, ends), goal, share.max(2), axis + 1);
                // A place in the first period stands for one in the range.
                let back = |mut place: super::Sides| {
                    place[axis] = (place[axis] + shift) * stretch;
                    place
                };
                total = self.plus(&total, &part.map_err(|error| error.moved(back))?);
            }
            return Ok(total);
        }
        match self.modulated(field, sides, goal, share)? {
            Some(value) => Ok(value),
            None => self.proper(field, sides, goal, share),
        }
    }

    fn whole_part(&self, number: &Node) -> Result<Option<Node>> {
        Ok(self
            .over(number, &[])?
            .exact()
            .cloned()
            .or(self.constant(number)?.ends().and_then(|ends| ends.0))
            .map(|end| end.floor().into()))
    }

    /// Bounds a slow factor g times a fast wave w of period P and mean μ. Over a period, g·(w − μ) has the integral of
    /// (g − g(middle))·(w − μ), which is at most |g′|·P²/4 times the height of w. A last part of a period adds P·|g| times that.
    fn modulated(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64, share: u64) -> Result<Option<N>> {
        let [_] = sides else { return Ok(None) };
        let (place, mut factors) = (self.place(sides)?, factors(field));
        let mut fastest = None;
        for (position, factor) in factors.iter().enumerate() {
            let Some(period) = period(factor, 0) else { continue };
            let length = self.constant(&period)?.to_interval().abs();
            if fastest.as_ref().is_none_or(|(_, _, known): &(_, _, Interval)| length.hi() < known.hi()) {
                fastest = Some((position, period, length));
            }
        }
        let Some((position, period, length)) = fastest.filter(|_| place[0].is_bounded()) else { return Ok(None) };
        let (wave, slow) = (factors.remove(position), product(factors));
        let (jet, _) =
            Slopes::new(&slow, &Node::coordinates(1), self.cancel)?.over(&place, Detail::Derivative, &mut 0)?;
        let heights = self.over(&wave, sides)?;
        let size = |value: f64| Interval::new(0.0, value);
        let swing = size(place[0].width()) * size(jet.slope(0).mag()) * size(0.25) + size(jet.range.mag());
        let error = (length * size(heights.width()) * swing).hi();
        let is_fast =
            place[0].width() > FEW_PERIODS * length.hi() && jet.is_derivative && is_tame(&heights) && error.is_finite();
        if !is_fast
            || (exponent_above(error) > goal && (self.is_optional || place[0].width() < MANY_PERIODS * length.lo()))
        {
            return Ok(None);
        }
        if exponent_above(error) > goal {
            self.fall_short()?;
        }
        let (goal, one_period) = (goal.max(exponent_above(error) - 4), [[Node::integer(0), period.clone()]]);
        let weight = self.nested(&slow, sides, goal - exponent_above(heights.to_interval().mag()), DEEPEST / 2)?;
        let mean =
            self.proper(&(wave / period), &one_period, goal - exponent_above(weight.to_interval().mag()), share)?;
        Ok(Some(self.plus(&self.times(&weight, &mean), &N::from_interval(Interval::new(-error, error)))))
    }
}

/// Numbers of which it is the product.
fn factors(number: &Node) -> Vec<Node> {
    let (mut pending, mut factors) = (vec![number.clone()], Vec::new());
    while let Some(node) = pending.pop() {
        match (node.op(), node.children()) {
            _ if node.dimension() == 0 || factors.len() + pending.len() > DEEPEST => factors.push(node),
            (Op::Binary(Binary::Mul), both) => pending.extend_from_slice(both),
            (Op::Binary(Binary::Div), [top, bottom]) if !top.is_one() => {
                factors.push(Node::integer(1) / bottom);
                pending.push(top.clone());
            }
            (Op::Unary(Unary::Neg), [operand]) => pending.extend([Node::integer(-1), operand.clone()]),
            _ => factors.push(node),
        }
    }
    factors
}

fn product(factors: Vec<Node>) -> Node {
    factors.into_iter().fold(Node::integer(1), |product, factor| product * factor)
}

/// Numbers of which it is the sum.
fn summands(number: &Node) -> Vec<Node> {
    let (mut pending, mut terms) = (vec![(number, false)], Vec::new());
    while let Some((node, is_negated)) = pending.pop() {
        match (node.op(), node.children()) {
            (Op::Binary(op @ (Binary::Add | Binary::Sub)), [left, right])
                if node.dimension() > 0 && terms.len() + pending.len() < limits::INTEGRAL_TERMS as usize =>
            {
                pending.extend([(right, is_negated != (*op == Binary::Sub)), (left, is_negated)]);
            }
            _ => terms.push(if is_negated { -node } else { node.clone() }),
        }
    }
    terms
}

/// The nodes of a number that depend on the coordinates, outside the bodies of its loops.
fn moving_nodes(number: &Node) -> Vec<Node> {
    let mut nodes =
        postorder_within(slice::from_ref(number), |node| if node.dimension() > 0 { node.operands() } else { &[] });
    nodes.retain(|node| node.dimension() > 0);
    nodes
}

/// Whether it is a sum whose terms are easier one by one: it holds a series, or waves.
fn is_rough_sum(number: &Node) -> bool {
    let is_series = |node: &Node| node.dimension() > 0 && matches!(node.op(), Op::Fold(FoldKind::Sum, _));
    let is_rough = |node: &Node| {
        is_series(node) || wave(node).is_some() || matches!(node.op(), Op::Unary(Unary::Floor | Unary::Ceil))
    };
    is_series(number)
        || matches!(number.op(), Op::Binary(Binary::Add | Binary::Sub)) && moving_nodes(number).iter().any(is_rough)
}

/// The argument of a periodic function, and the period.
fn wave(node: &Node) -> Option<(&Node, Node)> {
    match (node.op(), node.children()) {
        (Op::Unary(Unary::DZ), [argument]) => Some((argument, Node::integer(1))),
        (Op::Unary(Unary::DZ0 | Unary::DZ1), [argument]) => Some((argument, Node::integer(2))),
        (Op::Unary(Unary::Sin | Unary::Cos | Unary::Tan), [argument]) => {
            Some((argument, Node::integer(2) * Node::pi()))
        }
        (Op::Binary(Binary::Mod), [argument, modulus]) if modulus.is_closed() => Some((argument, modulus.clone())),
        _ => None,
    }
}

/// A period of a number along an axis, if it sees that coordinate only through waves whose periods have rational ratios.
fn period(number: &Node, axis: usize) -> Option<Node> {
    let coordinate = [Node::coordinate(axis)];
    let own_period = |node: Node| {
        let (argument, period) = wave(&node)?;
        let rate = argument.affine_form(&coordinate)?.coefficients.remove(0);
        let is_steady = rate.is_closed() && rate.is_defined_everywhere() && !rate.range().contains_zero();
        is_steady.then(|| (node.clone(), period / rate))
    };
    let (waves, periods): (Vec<Node>, Vec<Node>) = moving_nodes(number).into_iter().filter_map(own_period).unzip();
    let (factor, unit) = periods.first()?.split_factor();
    let (mut top, mut bottom) = (factor.abs().numerator(), factor.denominator());
    for period in &periods {
        let multiple = (period / &unit).as_constant().map(Rational::abs)?;
        (top, bottom) = (top.lcm(&multiple.numerator()), bottom.gcd(&multiple.denominator()));
    }
    let blanks: Vec<Node> = waves.iter().map(|_| Node::variable()).collect();
    let is_periodic = !number.is_vague() && !top.is_zero() && !number.substitute(&waves, &blanks).uses_coordinate(axis);
    is_periodic.then(|| Node::from(top / bottom) * unit)
}
