//! Integrals with an infinite end, or with a point near which the integrand has no bound.
//!
//! The integral of g from n to ∞ is the mean, over u from 0 to 1, of the series g(n + u) + g(n + u + 1) + …, so a bound
//! on the tails of that series bounds it. The substitution t = p ± h·2⁻ⁱ moves a singular point p to infinity.

use std::slice;

use super::{IntegralError, Integrator, Result, exponent_above, is_tame, volume, with_side};
use crate::base::budget::Budget;
use crate::base::limits;
use crate::engine::measure::exact::simple_fraction;
use crate::engine::measure::slopes::Sides;
use crate::graph::dag::{Node, Op, postorder_within};
use crate::graph::series::{self, NoTailBound};
use crate::math::num::{Interval, Rational, Real, Unary};

/// No end is followed for more halvings or doublings than floats have room for.
const FARTHEST: i64 = 900;
/// The doublings that one box takes on the way to an infinite end.
const STRIDE: i64 = 12;
/// Products of monomials in multiplying a polynomial out about a singular point, in a field of at most so many nodes.
const EXPANSION_STEPS: u64 = 4_096;
const EXPANDED_NODES: usize = 256;

impl<N: Real> Integrator<'_, N> {
    /// The integral over a box, or over a range that may have infinite ends.
    pub(super) fn improper(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64) -> Result<N> {
        let [[lo, hi]] = sides else { return self.by_terms(field, sides, goal) };
        let (mirrored, zero) = (field.at(&[-Node::coordinate(0)]), Node::integer(0));
        let backwards = |this: &mut Self, from: &Node| {
            this.onwards(&mirrored, from, goal)
                .map_err(|error| error.moved(|place| place.iter().map(|&at| -at).collect()))
        };
        match [-lo, hi.clone()].map(|end| matches!(end.op(), Op::Infinity)) {
            [false, false] => self.by_terms(field, sides, goal),
            [false, true] => self.onwards(field, lo, goal),
            [true, false] => backwards(self, &-hi),
            [true, true] => {
                let (left, right) = (backwards(self, &zero)?, self.onwards(field, &zero, goal)?);
                Ok(self.plus(&left, &right))
            }
        }
    }

    /// The integral from a point to infinity.
    fn onwards(&mut self, field: &Node, from: &Node, goal: i64) -> Result<N> {
        let (index, far) = (Node::variable(), Sides::from_slice(&[Interval::new(f64::MAX, f64::INFINITY)]));
        let distance = |doublings: i64| Rational::power_of_two(doublings);
        let (doublings, mut total) = self.cut(&index, &field.at(&[from + &index]), &[], distance, goal, far)?;
        let mut start = from.clone();
        for reach in (0..doublings).step_by(STRIDE as usize).chain([doublings]) {
            let end = from + Node::from(distance(reach));
            let part = self.by_terms(field, &[[start, end.clone()]], goal)?;
            (total, start) = (self.plus(&total, &part), end);
        }
        Ok(total)
    }

    /// The least k for which the integral of `term` over `index` from `start(k)` on is known to the goal, and that
    /// integral. It holds for all coordinates in the box.
    fn cut(
        &mut self,
        index: &Node,
        term: &Node,
        sides: &[[Node; 2]],
        start: impl Fn(i64) -> Rational,
        goal: i64,
        place: Sides,
    ) -> Result<(i64, N)> {
        let tail = match series::real_tail(index, term) {
            Ok(tail) => tail,
            // That verdict comes from sample points, which need not lie in the box.
            Err(NoTailBound::Diverges(_)) if term.dimension() == 0 => return Err(IntegralError::Diverges(place)),
            Err(_) => return Err(IntegralError::Doubtful(place)),
        };
        let rest = |k: i64| {
            let from = Node::unknown(&start(k).into(), &(start(k) + Rational::one()).into());
            self.over(&tail.substitute(slice::from_ref(index), &[from]), sides)
        };
        let (mut short, mut enough) = (0, 1);
        let is_enough = |k: i64| rest(k).map(|rest| is_tame(&rest) && rest.log2_width() <= goal as f64);
        while enough < FARTHEST && !is_enough(enough)? {
            (short, enough) = (enough, FARTHEST.min(2 * enough));
        }
        while enough - short > 1 {
            let middle = short.midpoint(enough);
            *(if is_enough(middle)? { &mut enough } else { &mut short }) = middle;
        }
        let rest = Some(rest(enough)?).filter(is_tame).ok_or(IntegralError::Doubtful(place))?;
        if rest.log2_width() > goal as f64 {
            self.fall_short()?;
        }
        Ok((enough, rest.enclosure(self.bits)))
    }

    /// The integral over a box with finite ends, in which the integrand may be singular on a face or at a simple fraction.
    pub(super) fn proper(&mut self, field: &Node, sides: &[[Node; 2]], goal: i64, share: u64) -> Result<N> {
        // The axes that the field uses become those of the unit cube.
        let axes: Vec<usize> = (0..sides.len()).filter(|&axis| field.uses_coordinate(axis)).collect();
        let mut point: Vec<Node> = sides.iter().map(|[lo, _]| lo.clone()).collect();
        for (own, &axis) in axes.iter().enumerate() {
            point[axis] = &sides[axis][0] + (&sides[axis][1] - &sides[axis][0]) * Node::coordinate(own);
        }
        if volume(sides).is_zero() {
            return Ok(N::from_interval(Interval::ZERO));
        }
        let error = match self.cubature(&(field.at(&point) * volume(sides)), axes.len().max(1), goal, share) {
            Err(error) => error,
            value => return value,
        };
        let place = |unit: &Sides| -> Result<Sides> {
            let ranges: Vec<Node> = unit.iter().map(|&side| Node::enclosed(side)).collect();
            point.iter().map(|at| Ok(self.constant(&at.at(&ranges))?.to_interval())).collect()
        };
        let (unit, place) = match &error {
            IntegralError::Doubtful(unit) => (unit.clone(), place(unit)?),
            IntegralError::Undefined(unit) => return Err(IntegralError::Undefined(place(unit)?)),
            _ => return Err(error),
        };
        self.singularities += 1;
        let mut failure = IntegralError::Doubtful(place.clone());
        // Floats cannot come near enough to a singular point.
        if self.bits == 0 || self.singularities > limits::INTEGRAL_SINGULARITIES {
            return Err(failure);
        }
        for (side, &axis) in unit.iter().zip(&axes) {
            let Some(end) = [side.lo(), 1.0 - side.hi()].iter().position(|gap| *gap <= 4.0 * side.width()) else {
                continue;
            };
            match self.near_end(field, sides, (axis, end), goal, place.clone()) {
                Err(error @ IntegralError::Doubtful(_)) => failure = error,
                outcome => return outcome,
            }
        }
        let is_inner = |side: &Interval| side.lo().min(1.0 - side.hi()) > 4.0 * side.width();
        let widened = |side: Interval| side + Interval::new(-2.0, 2.0) * Interval::point(side.width());
        let cuts = unit.iter().zip(&axes).filter(|(side, _)| is_inner(side));
        let Some((axis, cut)) = cuts.filter_map(|(_, &axis)| Some((axis, landmark(widened(place[axis]))?))).next()
        else {
            return Err(failure);
        };
        let [lo, hi] = &sides[axis];
        let before = self.proper(field, &with_side(sides, axis, [lo, &cut]), goal, share.max(2))?;
        let after = self.proper(field, &with_side(sides, axis, [&cut, hi]), goal, share.max(2))?;
        Ok(self.plus(&before, &after))
    }

    /// The same, where the integrand is singular on the face at one end of an axis.
    fn near_end(
        &mut self,
        field: &Node,
        sides: &[[Node; 2]],
        (axis, end): (usize, usize),
        goal: i64,
        place: Sides,
    ) -> Result<N> {
        let (origin, other) = (&sides[axis][end], &sides[axis][1 - end]);
        let length = self.constant(&(other - origin))?.to_interval();
        if length.contains_zero() || !length.is_bounded() {
            return Err(IntegralError::Doubtful(place));
        }
        // At most the length, so that the first step of the way is at most half of it.
        let reach = Node::from(Rational::power_of_two(exponent_above(length.mig()) - 1))
            * Node::integer(length.lo().signum() as i64);
        let (index, offset, half) = (Node::variable(), Node::variable(), Node::ratio(1, 2));
        let near = multiplied_out(&field.substitute(&[Node::coordinate(axis)], &[origin + &offset]), &offset);
        let step = &reach * half.pow(&index);
        let across = volume(&with_side(sides, axis, [&Node::integer(0), &Node::integer(1)]));
        let term = near.substitute(slice::from_ref(&offset), slice::from_ref(&step))
            * &step
            * Node::integer(2).unary(Unary::Ln)
            * across;
        let (halvings, tail) = self.cut(&index, &term, sides, Rational::from, goal, place)?;

        let (start, middle) = (&reach * Node::from(Rational::power_of_two(-halvings)), &reach * &half);
        let near = near.substitute(&[offset], &[Node::coordinate(axis)]);
        let (bits, shift) = (self.bits, self.constant(origin)?.to_interval());
        // The cancellation that makes a hole costs bits in proportion to the way towards it.
        self.bits = bits.max((self.wanted + 2 * halvings as usize + 32).next_multiple_of(128));
        let close = self.proper(&near, &with_side(sides, axis, [&start, &middle]), goal, 2);
        self.bits = bits;
        let close = close.map_err(|error| {
            error.moved(|mut place| {
                place[axis] += shift;
                place
            })
        })?;
        let far = self.proper(field, &with_side(sides, axis, [&(origin + middle), other]), goal, 2)?;
        let total = self.plus(&self.plus(&tail, &close), &far);
        Ok(if end == 0 { total } else { total.unary(Unary::Neg, self.bits).0 })
    }
}

/// A simple fraction in an interval, or else a simple multiple of π.
fn landmark(place: Interval) -> Option<Node> {
    simple_fraction(place)
        .map(Node::from)
        .or_else(|| Some(Node::from(simple_fraction(place / Interval::PI)?) * Node::pi()))
}

/// The field with its polynomials in `offset` multiplied out, so that what cancels at 0 is gone.
fn multiplied_out(field: &Node, offset: &Node) -> Node {
    let mut nodes = postorder_within(slice::from_ref(field), Node::operands);
    nodes.retain(|node| !node.is_condition() && node.is_plain() && node.depends_on(offset));
    let written = |node: &Node| {
        let expansion = node.expansion(slice::from_ref(offset), &mut Budget::new(EXPANSION_STEPS))?;
        let term = |(power, coefficient): (&[u32], &Node)| coefficient * offset.pow(&Node::integer(power[0].into()));
        Some((node.clone(), Node::sum(expansion.terms().map(|(power, coefficient)| term((power, coefficient))))))
    };
    let (short, long): (Vec<Node>, Vec<Node>) = nodes.iter().take(EXPANDED_NODES).filter_map(written).unzip();
    field.substitute(&short, &long)
}
