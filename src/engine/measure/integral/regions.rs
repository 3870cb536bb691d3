//! Simple shapes as images of boxes: ellipses and ellipsoids, the regions between graphs, and so convex polytopes.
//! Their unions and differences are sums of such images, with signs.

use std::slice;

use super::{Result, exponent_above, is_tame, volume};
use crate::base::budget::{Budget, Cancel};
use crate::engine::measure::MeasureError;
use crate::engine::measure::bounds::rough_box;
use crate::engine::measure::quadric::{Quadric, completed_square, is_positive};
use crate::engine::measure::signed::{conjuncts, excess};
use crate::engine::measure::slopes::{Sides, scalars};
use crate::graph::dag::{Node, Op, Relation, postorder_within};
use crate::graph::eval::{self, Evaluator};
use crate::math::num::{Interval, Rational, Unary};

/// A shape with more bounds than this along one axis is left to its cells.
const MOST_BOUNDS: usize = 64;
/// So is one that is a sum of more parts than this.
const MOST_PARTS: usize = 8;
/// Products of monomials in multiplying out an integrand.
const EXPANSION_STEPS: u64 = 100_000;
/// The points at which an integrand is tried for its size.
const SAMPLES: u32 = 24;

/// An integral over a box that equals the one asked for.
pub(super) struct Patch {
    pub integrand: Node,
    pub sides: Vec<[Node; 2]>,
    /// The point of the shape that each point of the box stands for.
    point: Vec<Node>,
    /// Whether some of those points may lie outside the shape. They count for nothing, but the field may fail there.
    pub is_loose: bool,
}

/// A quadric, cut down by others that are scaled copies of it about its centre.
struct Round {
    quadric: Quadric,
    excess: Node,
    dimension: usize,
    /// The shares of the quadric's size between which the points lie.
    radii: [Node; 2],
}

impl Round {
    fn of(excesses: &[Node], dimension: usize, cancel: &Cancel) -> Option<Self> {
        let (excess, quadric) =
            excesses.iter().find_map(|excess| Some((excess, Quadric::of(excess, dimension, cancel)?)))?;
        let (one, mut radii) = (Node::integer(1), [0, 1].map(Node::integer));
        // At the share r, the quadric's own excess is its level times r² − 1.
        let value = &quadric.level * (Node::coordinate(0) - &one);
        for other in excesses.iter().filter(|other| *other != excess) {
            let (_, in_square) = multiples(other, excess, &value).pop().filter(|(whole, _)| whole == other)?;
            let (end, square) = bound(&in_square, 0, cancel)?;
            let radius = square.max(&Node::integer(0)).sqrt();
            radii[end] = if end == 0 { radii[0].max(&radius) } else { radii[1].min(&radius) };
        }
        radii[0] = radii[0].min(&radii[1]);
        Some(Self { quadric, excess: excess.clone(), dimension, radii })
    }
}

impl Patch {
    pub fn of_range(field: &Node, ends: &[Node; 2]) -> Self {
        Self { integrand: field.clone(), sides: vec![ends.clone()], point: Node::coordinates(1), is_loose: false }
    }

    /// Patches whose integrals add up to that over a shape.
    pub fn of_parts(field: &Node, shape: &Node, dimension: usize, cancel: &Cancel) -> Result<Option<Vec<Self>>> {
        if let Some(fan) = (dimension == 2).then(|| Self::of_polygon(field, shape, cancel)).flatten() {
            return Ok(Some(fan));
        }
        if let Some(whole) = Self::of_shape(field, shape, dimension, cancel)? {
            return Ok(Some(vec![whole]));
        }
        let patch = |(sign, part): &(i64, Node)| {
            Self::of_shape(&(field * Node::integer(*sign)), part, dimension, cancel).ok()?
        };
        let parts = signed_parts(shape, MOST_PARTS, cancel).filter(|parts| parts.len() > 1);
        Ok(parts.and_then(|parts| parts.iter().map(patch).collect()))
    }

    /// The triangles from the first corner of a simple polygon, with their signs, add up to its winding number.
    fn of_polygon(field: &Node, shape: &Node, cancel: &Cancel) -> Option<Vec<Self>> {
        let (Op::Member(set), [first, second]) = (shape.op(), shape.children()) else { return None };
        let cross = |a: &[Node], b: &[Node]| &a[0] * &b[1] - &a[1] * &b[0];
        let less = |a: &[Node], b: &[Node]| [&a[0] - &b[0], &a[1] - &b[1]];
        // The arguments are an affine map, whose inverse places the corners.
        let (first, second) = (first.affine_form(&Node::coordinates(2))?, second.affine_form(&Node::coordinates(2))?);
        let [xs, ys] = [0, 1].map(|axis| [first.coefficients[axis].clone(), second.coefficients[axis].clone()]);
        let placed = |corner: &Vec<Node>| {
            let offset = less(corner, &[first.constant.clone(), second.constant.clone()]);
            [cross(&offset, &ys), cross(&xs, &offset)].map(|at| at / cross(&xs, &ys))
        };
        let corners: Vec<[Node; 2]> = set.simple_corners()?.iter().map(placed).collect();
        let spokes: Vec<[Node; 2]> = corners[1..].iter().map(|corner| less(corner, &corners[0])).collect();
        let area = Node::sum(spokes.windows(2).map(|pair| cross(&pair[0], &pair[1])));
        let sign = [1, -1].map(Node::integer).into_iter().find(|sign| is_positive(&(sign * &area), cancel))?;
        let [out, along] = [0, 1].map(Node::coordinate);
        let triangle = |pair: &[[Node; 2]]| {
            let at =
                |axis: usize| &corners[0][axis] + &out * (&pair[0][axis] + &along * (&pair[1][axis] - &pair[0][axis]));
            let point = vec![at(0), at(1)];
            let integrand = field.at(&point) * &out * (&sign * cross(&pair[0], &pair[1]));
            Self { integrand, sides: vec![[0, 1].map(Node::integer); 2], point, is_loose: true }
        };
        shape.is_defined_everywhere().then(|| spokes.windows(2).map(triangle).collect())
    }

    /// Takes the axes from the last to the first. The bounds on each give a condition on those before it, as in Fourier and
    /// Motzkin's elimination, until what is left is one quadric or nothing.
    fn of_shape(field: &Node, shape: &Node, dimension: usize, cancel: &Cancel) -> Result<Option<Self>> {
        let region = match rough_box(shape, dimension, cancel) {
            Err(MeasureError::Empty) => return Ok(Some(Self::of_range(&Node::integer(0), &[0, 1].map(Node::integer)))),
            region => region?,
        };
        let excesses: Option<Vec<Node>> = conjuncts(shape).iter().map(excess).collect();
        Ok(excesses.and_then(|excesses| Self::of_excesses(field, excesses, &region, cancel)))
    }

    /// For the points at which every excess is at most 0. A strict bound differs from that on a graph, which has no volume.
    fn of_excesses(field: &Node, mut excesses: Vec<Node>, region: &[Interval], cancel: &Cancel) -> Option<Self> {
        let (mut bounds, mut implied, mut is_loose) = (Vec::new(), Vec::<Node>::new(), false);
        let mut round = None;
        for axis in (0..region.len()).rev() {
            round = (axis > 0).then(|| Round::of(&excesses, axis + 1, cancel)).flatten();
            if round.is_some() {
                excesses.clear();
                break;
            }
            let (own, mut others): (_, Vec<Node>) =
                excesses.into_iter().partition(|excess| excess.uses_coordinate(axis));
            let (derived, later): (Vec<Node>, _) = implied.into_iter().partition(|excess| excess.uses_coordinate(axis));
            let mut ends: [Vec<Node>; 2] = Default::default();
            for (excess, is_needed) in
                Vec::into_iter(own).map(|own| (own, true)).chain(derived.into_iter().map(|own| (own, false)))
            {
                if let Some((end, at)) = bound(&excess, axis, cancel) {
                    ends[end].push(at);
                } else if !is_needed {
                    is_loose = true;
                } else {
                    let (middle, square) = between_roots(&excess, axis, cancel)?;
                    let reach = square.max(&Node::integer(0)).sqrt();
                    ends[0].push(&middle - &reach);
                    ends[1].push(middle + reach);
                    others.extend(Some(-square).filter(|excess| !is_positive(&-excess, cancel)));
                }
            }
            for (ends, spare) in
                ends.iter_mut().zip([region[axis].lo(), region[axis].hi()]).filter(|(ends, _)| ends.is_empty())
            {
                ends.push(Rational::from_f64(spare)?.into());
            }
            (ends[0].len() * ends[1].len() <= MOST_BOUNDS).then_some(())?;
            (excesses, implied) = (others, later);
            implied.extend(ends[0].iter().flat_map(|lo| ends[1].iter().map(move |hi| lo - hi)));
            let [lows, highs] = ends.map(Vec::into_iter);
            bounds.push([lows.reduce(|a, b| a.max(&b))?, highs.reduce(|a, b| a.min(&b))?]);
        }
        excesses.is_empty().then_some(())?;
        is_loose |= !implied.iter().all(|excess| excess.is_zero() || is_positive(&-excess, cancel));

        let (zero, one) = (Node::integer(0), Node::integer(1));
        let mut patch = Self { integrand: one.clone(), sides: Vec::new(), point: Vec::new(), is_loose };
        let mut radial = None;
        if let Some(Round { quadric, excess, dimension, radii }) = round {
            let (ball, stretch) = patch.polar(dimension);
            patch.sides[0] = radii;
            let determinant;
            (patch.point, determinant) = quadric.out_of_ball(&ball);
            patch.integrand = stretch * determinant;
            radial = Some((excess, &quadric.level * (Node::coordinate(0).square() - &one)));
        }
        let at = |number: &Node, point: &[Node]| {
            let mut known = radial.as_ref().map_or_else(Vec::new, |(excess, value)| multiples(number, excess, value));
            known.extend(Node::coordinates(point.len()).into_iter().zip(point.to_vec()));
            let (targets, values): (Vec<Node>, Vec<Node>) = known.into_iter().unzip();
            number.substitute(&targets, &values)
        };
        for [lo, hi] in bounds.into_iter().rev() {
            let (lo, hi, along) = (at(&lo, &patch.point), at(&hi, &patch.point), Node::coordinate(patch.point.len()));
            let length = if is_loose { (&hi - &lo).max(&zero) } else { &hi - &lo };
            if length.is_closed() && lo.is_closed() {
                patch.sides.push([lo.clone(), if is_loose { lo.max(&hi) } else { hi }]);
                patch.point.push(along);
            } else {
                patch.sides.push([zero.clone(), one.clone()]);
                patch.point.push(lo + &length * along);
                patch.integrand = patch.integrand * length;
            }
        }
        patch.integrand = at(field, &patch.point) * &patch.integrand;
        Some(patch)
    }

    /// Makes the first sides those of polar coordinates. Returns the point of the unit ball, and the Jacobian.
    fn polar(&mut self, dimension: usize) -> (Vec<Node>, Node) {
        let [radius, around, down] = [0, 1, 2].map(Node::coordinate);
        let ends = [Node::integer(1), Node::integer(2) * Node::pi(), Node::pi()];
        self.sides.extend(ends.into_iter().take(dimension).map(|end| [Node::integer(0), end]));
        let circle = [Unary::Cos, Unary::Sin].map(|op| &radius * around.unary(op));
        if dimension == 2 {
            return (circle.into(), radius);
        }
        let ring = circle.iter().map(|at| at * down.unary(Unary::Sin));
        (ring.chain([&radius * down.unary(Unary::Cos)]).collect(), radius.square() * down.unary(Unary::Sin))
    }

    /// The integral in closed form, if the integrand is a polynomial.
    pub fn exact_integral(&self) -> Option<Node> {
        let is_finite = !self.sides.as_flattened().iter().any(Node::is_vague);
        let coordinates = Node::coordinates(self.sides.len());
        let expansion =
            is_finite.then(|| self.integrand.expansion(&coordinates, &mut Budget::new(EXPANSION_STEPS)))??;
        let moment = |(power, [lo, hi]): (&u32, &[Node; 2])| {
            let next = Node::integer(i64::from(*power) + 1);
            (hi.pow(&next) - lo.pow(&next)) / next
        };
        let term = |(powers, coefficient): (&[u32], &Node)| {
            powers.iter().zip(&self.sides).map(moment).fold(coefficient.clone(), |product, moment| product * moment)
        };
        self.integrand
            .is_defined_everywhere()
            .then(|| Node::sum(expansion.terms().map(|(powers, coefficient)| term((powers, coefficient)))))
    }

    /// About the base-2 logarithm of the integral of the integrand's size. No proof rests on it.
    pub fn scale(&self, cancel: &Cancel) -> Result<i64> {
        let finite = |[lo, hi]: &[Node; 2]| match [lo, hi].map(|end| !end.is_vague()) {
            [true, true] => [lo.clone(), hi.clone()],
            [true, false] => [lo.clone(), lo + Node::integer(4)],
            [false, true] => [hi - Node::integer(4), hi.clone()],
            [false, false] => [-2, 2].map(Node::integer),
        };
        let sides: Vec<[Node; 2]> = self.sides.iter().map(finite).collect();
        let point: Vec<Node> =
            sides.iter().enumerate().map(|(axis, [lo, hi])| lo + (hi - lo) * Node::coordinate(axis)).collect();
        let field = self.integrand.at(&point) * volume(&sides);
        let mut evaluator =
            Evaluator::new(slice::from_ref(&field), &Node::coordinates(sides.len()))?.with_cancel(cancel);
        let mut sum = 0.0;
        for sample in 1..=SAMPLES {
            let at: Sides = [0.618_034, 0.414_214, 0.732_051][..sides.len()]
                .iter()
                .map(|step| Interval::point((f64::from(sample) * step).fract()))
                .collect();
            let value = evaluator.numbers(&scalars(&at))?.remove(0);
            sum += if is_tame(&value) { value.to_interval().mag() / f64::from(SAMPLES) } else { 0.0 };
        }
        // A narrow peak may lie between the samples.
        Ok(if sum > 1e-280 { exponent_above(sum) } else { 0 })
    }

    /// The place in the shape that a place in the box stands for.
    pub fn place(&self, place: &[Interval], cancel: &Cancel) -> Sides {
        let ranges: Vec<Node> = place.iter().map(|&side| Node::enclosed(side)).collect();
        let enclose = |at: &Node| eval::number(&at.at(&ranges), cancel).map_or(Interval::ENTIRE, |at| at.to_interval());
        self.point.iter().map(enclose).collect()
    }
}

/// Whether an excess bounds a coordinate from below (0) or from above (1), and by what, if it is affine in that.
fn bound(excess: &Node, axis: usize, cancel: &Cancel) -> Option<(usize, Node)> {
    let form = excess.affine_form(&[Node::coordinate(axis)])?;
    let slope = &form.coefficients[0];
    let end = [-slope, slope.clone()].iter().position(|slope| is_positive(slope, cancel))?;
    Some((end, -form.constant / slope))
}

/// For an excess of the second degree in a coordinate, which is at most 0 where (coordinate − m)² ≤ s: m and s.
fn between_roots(excess: &Node, axis: usize, cancel: &Cancel) -> Option<(Node, Node)> {
    let (weight, shift, rest) = completed_square(excess, axis, cancel)?;
    Some((-shift, -rest / weight))
}

/// The parts of a number that are a constant plus a multiple of a quadric's `excess`, and what they are where that has a
/// `value`. In polar coordinates they then depend on the radius alone.
fn multiples(number: &Node, excess: &Node, value: &Node) -> Vec<(Node, Node)> {
    let (coordinates, budget) = (Node::coordinates(excess.dimension()), &mut Budget::new(EXPANSION_STEPS));
    let square: Vec<u32> = (0..coordinates.len()).map(|axis| if axis == 0 { 2 } else { 0 }).collect();
    let Some(unit) = excess.expansion(&coordinates, budget).map(|own| own.coefficient(&square)) else {
        return Vec::new();
    };
    let rewritten = |part: Node| {
        (!part.is_condition() && part.dimension() == coordinates.len() && part.is_defined_everywhere()).then_some(())?;
        let factor = part.expansion(&coordinates, budget).filter(|own| own.degree() == 2)?.coefficient(&square) / &unit;
        let rest = (&part - &factor * excess).expansion(&coordinates, budget).filter(|rest| rest.degree() == 0)?;
        Some((part, rest.coefficient(&vec![0; coordinates.len()]) + factor * value))
    };
    postorder_within(slice::from_ref(number), Node::operands).into_iter().filter_map(rewritten).collect()
}

/// Intersections without holes whose indicators, with these signs, add up to the shape's.
fn signed_parts(shape: &Node, depth: usize, cancel: &Cancel) -> Option<Vec<(i64, Node)>> {
    let times = |left: &[(i64, Node)], right: &[(i64, Node)], sign: i64| -> Vec<(i64, Node)> {
        left.iter().flat_map(|(a, one)| right.iter().map(move |(b, other)| (sign * a * b, one.and(other)))).collect()
    };
    let (of, all) = (|part: &Node| signed_parts(part, depth.checked_sub(1)?, cancel), [(1, Node::truth(true))]);
    let parts = match (shape.op(), shape.children()) {
        _ if !shape.is_defined_everywhere() => return None,
        (Op::And, [a, b]) => times(&of(a)?, &of(b)?, 1),
        (Op::Or, [a, b]) => {
            let (a, b) = (of(a)?, of(b)?);
            [times(&a, &b, -1), a, b].concat()
        }
        (Op::Not, [a]) => [times(&all, &of(a)?, -1), all.to_vec()].concat(),
        (Op::Compare(relation @ (Relation::Less | Relation::LessEqual)), [left, right])
            if Quadric::of(&(right - left), shape.dimension(), cancel).is_some() =>
        {
            vec![all[0].clone(), (-1, if *relation == Relation::Less { right.at_most(left) } else { right.less(left) })]
        }
        _ => vec![(1, shape.clone())],
    };
    Some(parts).filter(|parts| parts.len() <= MOST_PARTS)
}
