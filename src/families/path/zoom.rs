//! The pieces of a path in a view too narrow for floats.
//!
//! They are followed in big numbers, in coordinates in which the view is the cube from −1 to 1, until each one that may
//! meet the view is not much larger than it. From there floats are enough.

use std::sync::Arc;

use super::constants::{coefficients, precise};
use super::curve::Curve;
use super::graph::{Copy, PieceGraph};
use super::links::{Kind, LinkTrack, Links};
use super::set::magnified;
use super::shared::{Compiled, SharedTrack};
use super::sleeve::{Sleeve, Vector, corners};
use super::track::Track;
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{PATH_SPLITS, ZOOM_STEPS};
use crate::families::ifs::ExactAffine;
use crate::graph::dag::{Node, Set};
use crate::graph::eval::Evaluator;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{BigInterval, Binary, Decoration, Interval, Powers, Rational, Real, Scalar};

/// Floats take over from pieces of 2 to this power, where the view has radius 1.
const HANDOVER: f64 = 10.0;
/// How far past that radius the pieces must be right, for strokes at the view's edge.
const VIEW: f64 = 1.5;
/// How far a chord may be from its curve, in the same unit.
const SAG: f64 = 1e-6;

/// The rows of an affine map, each with its offset last.
type BigMap = Matrix<BigInterval>;

/// p ↦ (p − `centre`) / `radius`
fn onto_view(centre: &[Rational], radius: &Rational) -> Option<ExactAffine> {
    let (scale, size) = (radius.recip()?, centre.len());
    let matrix = Matrix::from_fn(size, size, |i, j| if i == j { scale.clone().into() } else { Node::integer(0) });
    Some(ExactAffine { matrix, offset: centre.iter().map(|at| (-at * &scale).into()).collect() })
}

fn big_maps(maps: &[&ExactAffine], bits: usize, cancel: &Cancel) -> Option<Vec<BigMap>> {
    let nodes: Vec<Node> = maps.iter().flat_map(|map| coefficients(map)).cloned().collect();
    let mut values = precise(&nodes, bits, cancel).ok()?.into_iter();
    let mut next = |_, _| values.next().expect("each coefficient has a value");
    Some(maps.iter().map(|map| Matrix::from_fn(map.offset.len(), map.matrix.columns() + 1, &mut next)).collect())
}

fn compose(outer: &BigMap, inner: &BigMap, bits: usize) -> BigMap {
    Matrix::from_fn(outer.rows(), inner.columns(), |i, j| {
        let is_offset = j + 1 == inner.columns();
        let first =
            if is_offset { outer[(i, inner.rows())].clone() } else { BigInterval::from_interval(Interval::ZERO) };
        let product = |k: usize| outer[(i, k)].binary(Binary::Mul, &inner[(k, j)], bits).0;
        (0..inner.rows()).fold(first, |sum, k| sum.binary(Binary::Add, &product(k), bits).0)
    })
}

/// The map divided by 2^`exponent`, in floats.
fn in_floats(map: &BigMap, exponent: i64, bits: usize) -> Affine {
    let factor = BigInterval::from_rational(&Rational::power_of_two(-exponent), bits);
    let (map, columns) = (map.map(|entry| entry.binary(Binary::Mul, &factor, bits).0.to_interval()), map.columns() - 1);
    Affine::new(Matrix::from_fn(map.rows(), columns, |i, j| map[(i, j)]), map.column(columns))
}

pub(super) fn of_graph(
    compiled: &Arc<Compiled>,
    placement: &ExactAffine,
    centre: &[Rational],
    radius: &Rational,
    cancel: &Cancel,
) -> Option<Arc<dyn Set>> {
    let Compiled { graph, shapes, .. } = &**compiled;
    // A segment is its two halves, so that a long one is cut down as any other piece is.
    let on_axis = |halves: i64| {
        (0..graph.dimension).map(|axis| Node::ratio(if axis == 0 { halves } else { 0 }, 2)).collect::<Vec<_>>()
    };
    let halves = [0, 1].map(|first| Copy::segment(&on_axis(first), &on_axis(first + 1)));
    let copies = |piece: usize| if piece == PieceGraph::SEGMENT { &halves[..] } else { &graph.rows[piece].copies };
    let (root, last) = (onto_view(centre, radius)?.compose(placement), shapes.len() - 1);
    let mut exponent = (-radius.log2_estimate()).max(0);
    let bits = compiled.bits + 2 * exponent as usize + 2 * shapes[last].reach.log2().max(0.0) as usize;
    let all = (0..shapes.len()).flat_map(copies).map(|copy| &copy.map).chain([&root]);
    let mut maps = big_maps(&all.collect::<Vec<_>>(), bits, cancel)?.into_iter();
    let rows: Vec<Vec<BigMap>> =
        (0..shapes.len()).map(|piece| maps.by_ref().take(copies(piece).len()).collect()).collect();
    let (mut pending, mut found) = (vec![(last, maps.next()?, exponent, 0, false)], Vec::new());
    let mut budget = Budget::until(ZOOM_STEPS, cancel);
    while let Some((piece, map, scale, pen, is_reversed)) = pending.pop() {
        budget.spend(16 + (bits / 128).pow(2) as u64).then_some(())?;
        let floats = in_floats(&map, scale, bits);
        let view = (VIEW * 0.5f64.to_power(scale.min(900) as i32)).next_up();
        let track = SharedTrack::of_pieces(compiled, &[(piece, floats.clone(), pen)]);
        if !track.roots()[0].sleeve.may_meet(&corners(&vec![Interval::new(-view, view); centre.len()])) {
            continue;
        }
        let size = scale as f64 + (floats.matrix.row_sum_norm() * shapes[piece].reach).log2();
        if size <= HANDOVER {
            let floats = in_floats(&map, 0, bits);
            floats.offset.iter().all(|at| at.is_bounded()).then_some(())?;
            found.extend(
                floats.offset.iter().all(|at| at.mig() <= VIEW + 2f64.powf(HANDOVER)).then_some((piece, floats, pen)),
            );
            continue;
        }
        exponent = size as i64;
        let first = pending.len();
        for (copy, inner) in copies(piece).iter().zip(&rows[piece]) {
            pending.push((
                copy.piece,
                compose(&map, inner, bits),
                exponent,
                copy.recolor.apply(pen),
                is_reversed != copy.is_reversed,
            ));
        }
        if !is_reversed {
            pending[first..].reverse();
        }
    }
    Some(magnified(SharedTrack::of_pieces(compiled, &found), centre.len(), cancel))
}

pub(super) fn of_links(links: &Links, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>> {
    let (exact, reach) = (links.exact.as_ref()?, radius.enclose() * Interval::new(-VIEW, VIEW));
    let view = corners(&centre.iter().map(|at| at.enclose() + reach).collect::<Vec<_>>());
    let mut copies = Vec::new();
    for link in &links.links {
        let (first, last) =
            (link.first as usize, link.first as usize + usize::from(matches!(link.kind, Kind::Segment)));
        if Sleeve::of_chord([&links.points[first], &links.points[last]], Vector::ZERO).may_meet(&view) {
            (copies.len() < PATH_SPLITS as usize).then_some(())?;
            copies.push(Copy::segment(&exact(first), &exact(last)));
        }
    }
    if copies.is_empty() {
        return Some(magnified(LinkTrack::new(Arc::new(Links::empty(links.dimension))), links.dimension, cancel));
    }
    let mut graph = PieceGraph::new(links.dimension);
    graph.add(copies, false);
    of_graph(
        &Arc::new(Compiled::new(graph, cancel).ok()?),
        &ExactAffine::identity(links.dimension),
        centre,
        radius,
        cancel,
    )
}

/// A smooth curve is as good as a few chords there.
pub(super) fn of_curve(curve: &Curve, centre: &[Rational], radius: &Rational, cancel: &Cancel) -> Option<Arc<dyn Set>> {
    let (curve, dimension) = (curve.placed(&onto_view(centre, radius)?), centre.len());
    let bits = 128 + (-radius.log2_estimate()).max(0) as usize;
    let outputs = [curve.coordinates.clone(), curve.velocity()?].concat();
    let mut evaluator =
        Evaluator::<BigInterval>::new(&outputs, &[curve.parameter]).ok()?.with_bits(bits).with_cancel(cancel);
    let (mut links, mut budget) = (Links::empty(dimension), Budget::until(ZOOM_STEPS, cancel));
    let mut pending = vec![[Rational::zero(), Rational::one()]];
    while let Some([start, end]) = pending.pop() {
        let mut over = |low: &Rational, high: &Rational| {
            let range = BigInterval::from_rational(low, 2 * bits).hull(&BigInterval::from_rational(high, 2 * bits));
            let values = evaluator.numbers(&[Scalar::new(range, Decoration::Continuous)]).ok()?;
            budget.spend(evaluator.spent() + 64).then_some(values)
        };
        let values = over(&start, &end)?;
        let (sides, slopes) = values.split_at(dimension);
        if sides.iter().any(|side| side.to_interval().mig() > VIEW) {
            continue;
        }
        let is_smooth = sides.iter().all(|side| side.decoration() == Decoration::Continuous)
            && slopes.iter().all(|slope| slope.decoration() >= Decoration::Defined);
        let step = Scalar::Exact(&end - &start);
        let is_short = sides.iter().all(|side| side.to_interval().mag() <= 2f64.powf(HANDOVER));
        if is_smooth && is_short && slopes.iter().all(|slope| slope.binary(Binary::Mul, &step, bits).width() <= SAG) {
            let mut tip = |at: &Rational| {
                let point = over(at, at)?;
                let side = |axis: usize| point[axis].to_interval() + Interval::new(-SAG, SAG);
                Some([0, 1, 2].map(|axis| if axis < dimension { side(axis) } else { Interval::ZERO }))
            };
            links.add_segment([tip(&start)?, tip(&end)?], 0);
        } else {
            let middle = (&start + &end) / Rational::from(2);
            (middle.bits() < 2 * bits).then_some(())?;
            pending.extend([[middle.clone(), end], [start, middle]]);
        }
    }
    Some(magnified(LinkTrack::new(Arc::new(links)), dimension, cancel))
}
