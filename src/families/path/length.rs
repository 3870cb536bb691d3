//! The length of a path: all the way that the pen goes while it is down, also where it has been before.

use std::collections::BinaryHeap;

use super::constants::enclose_map;
use super::curve::{Curve, FINEST, Gauge};
use super::graph::PieceGraph;
use super::links::{Conic, Kind, Links, Spot};
use super::{Error, Form, Path};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{CURVE_STEPS, PATH_SEGMENTS};
use crate::families::ifs::ExactAffine;
use crate::graph::dag::Node;
use crate::math::num::{Decoration, Interval};

/// A list of up to this many points has a formula for its length.
const EXACT_POINTS: usize = 4096;
/// A larger derivative is not worth evaluating.
const DERIVATIVE_NODES: usize = 20_000;

impl Path {
    /// Exact where the segments are. A curve's aims at a width of `tolerance`.
    pub fn length(&self, tolerance: f64, cancel: &Cancel) -> Result<Node, Error> {
        let ratio = ratio(self.ratio.as_ref(), &self.map, cancel);
        let own = match &self.form {
            Form::Curve(curve) => return of_curve(&curve.placed(&self.map), tolerance, cancel).map(Node::enclosed),
            Form::Shared(compiled) => of_graph(&compiled.graph, cancel),
            Form::Links(links) => links.length.map(Node::enclosed),
        };
        match ratio.zip(own) {
            Some((ratio, own)) => Ok(ratio * own),
            None => Ok(of_links(&self.links()?)),
        }
    }
}

/// The factor by which a map multiplies lengths, if it is a similarity to within rounding.
fn ratio(known: Option<&Node>, map: &ExactAffine, cancel: &Cancel) -> Option<Node> {
    known.cloned().or_else(|| {
        let values = enclose_map(map, cancel).ok()?.matrix.singular_values();
        let range = values[0].hull(*values.get(map.matrix.columns() - 1)?);
        (range.width() <= 1e-13 * range.mag()).then(|| Node::enclosed(range))
    })
}

fn of_graph(graph: &PieceGraph, cancel: &Cancel) -> Option<Node> {
    let mut lengths = vec![Node::integer(1)];
    for row in &graph.rows[1..] {
        let parts =
            row.copies.iter().map(|copy| Some(ratio(copy.ratio.as_ref(), &copy.map, cancel)? * &lengths[copy.piece]));
        lengths.push(Node::sum(parts.collect::<Option<Vec<_>>>()?));
    }
    lengths.pop()
}

pub(super) fn distance(from: &[Interval], to: &[Interval]) -> Interval {
    from.iter().zip(to).map(|(&from, &to)| (to - from).square()).sum::<Interval>().sqrt()
}

fn of_links(links: &Links) -> Node {
    let segments =
        || links.links.iter().filter(|link| matches!(link.kind, Kind::Segment)).map(|link| link.first as usize);
    if let Some(exact) = links.exact.as_ref().filter(|_| links.points.len() <= EXACT_POINTS) {
        let square =
            |first: usize| Node::sum(exact(first).iter().zip(exact(first + 1)).map(|(from, to)| (to - from).square()));
        return Node::sum(segments().map(|first| square(first).sqrt()));
    }
    let halvings = (PATH_SEGMENTS / links.links.len().max(1)).max(1).ilog2().min(16);
    let arcs = links.links.iter().filter_map(|link| Some(of_conic(&links.conic(link)?, halvings)));
    Node::enclosed(segments().map(|first| distance(&links.points[first], &links.points[first + 1])).chain(arcs).sum())
}

/// A convex arc is longer than its chord, and shorter than the way along its tangents.
fn of_conic(conic: &Conic, halvings: u32) -> Interval {
    let [start, corner, end]: &[Spot; 3] = &conic.points;
    match halvings {
        0 => distance(start, end).hull(distance(start, corner) + distance(corner, end)),
        _ => conic.halves().iter().map(|half| of_conic(half, halvings - 1)).sum(),
    }
}

/// What bounds the length of a curve over a range of its parameter.
struct Odometer {
    position: Gauge,
    /// The velocity, and then the speed.
    motion: Option<Gauge>,
    /// The first four derivatives of the speed.
    smoothness: Option<Gauge>,
    budget: Budget,
}

impl Odometer {
    fn over(&mut self, range: Interval) -> Result<Interval, Error> {
        let mut read = |gauge: &mut Gauge, at: Interval| {
            let reading = gauge.over(at);
            self.budget.spend(gauge.spent());
            reading
        };
        let points = [range.lo(), range.mid(), range.hi()].map(Interval::point);
        let is_continuous = read(&mut self.position, range)?.1 == Decoration::Continuous;
        let (start, end) = (read(&mut self.position, points[0])?.0, read(&mut self.position, points[2])?.0);
        let mut length = Interval::new(if is_continuous { distance(&start, &end).lo() } else { 0.0 }, f64::INFINITY);
        let Some(motion) = &mut self.motion else { return Ok(length) };
        let ((rates, decoration), step) = (read(motion, range)?, Interval::point(range.width()));
        let Some((&speed, velocity)) = rates.split_last().filter(|_| rates.iter().all(|rate| !rate.is_empty())) else {
            return Ok(length);
        };
        length =
            length.intersect(step * if decoration >= Decoration::Defined { speed } else { speed.hull(Interval::ZERO) });
        // Where the speed has no bound, as that of a root has none at 0, each coordinate may still go only one way.
        if is_continuous && velocity.iter().all(|rate| rate.lo() >= 0.0 || rate.hi() <= 0.0) {
            let way: Interval = start.iter().zip(&end).map(|(&from, &to)| (to - from).abs()).sum();
            length = length.intersect(way.hull(Interval::ZERO));
        }
        if let Some(smoothness) =
            self.smoothness.as_mut().filter(|_| is_continuous && decoration == Decoration::Continuous)
            && let (derivatives, Decoration::Continuous) = read(smoothness, range)?
        {
            let mut simpson = Interval::ZERO;
            for (point, weight) in points.into_iter().zip([1.0, 4.0, 1.0]) {
                simpson += read(motion, point)?.0[velocity.len()] * Interval::point(weight);
            }
            let remainder = derivatives[3] * step.square().square() / Interval::point(2880.0);
            length = length.intersect(step * (simpson / Interval::point(6.0) - remainder));
        }
        Ok(length)
    }
}

/// Halves the range whose length is least certain, until the sum is narrow.
fn of_curve(curve: &Curve, tolerance: f64, cancel: &Cancel) -> Result<Interval, Error> {
    let motion = curve.velocity().map(|velocity| {
        let speed = Node::sum(velocity.iter().map(Node::square)).sqrt();
        [velocity, vec![speed]].concat()
    });
    let next = |node: &Node| node.derivative(&curve.parameter).filter(|slope| slope.size() <= DERIVATIVE_NODES);
    let speed = motion.as_ref().and_then(|motion| motion.last().cloned());
    let derivatives: Vec<Node> = std::iter::successors(speed, next).skip(1).take(4).collect();
    let mut odometer = Odometer {
        position: curve.gauge(&curve.coordinates, cancel)?,
        motion: motion.map(|motion| curve.gauge(&motion, cancel)).transpose()?,
        smoothness: (derivatives.len() == 4).then(|| curve.gauge(&derivatives, cancel)).transpose()?,
        budget: Budget::until(CURVE_STEPS, &cancel.for_narrowing()),
    };
    let whole = Interval::new(0.0, 1.0);
    let mut parts = vec![(whole, odometer.over(whole)?)];
    // The bits of a width sort as it does. Of parts with no upper bound, the longest comes first.
    let rank = |(range, length): (Interval, Interval), index: usize| {
        (length.width().to_bits(), range.width().to_bits(), index)
    };
    let mut widest = BinaryHeap::from([rank(parts[0], 0)]);
    while let Some((_, _, index)) = widest.pop().filter(|_| !odometer.budget.is_exhausted()) {
        let (range, length) = parts[index];
        if length.width() * parts.len() as f64 <= tolerance / 2.0 {
            break;
        }
        if range.width() > 2.0 * FINEST && length.width() > 16.0 * f64::EPSILON * length.lo() {
            let [first, second] = range.bisect();
            parts[index] = (first, odometer.over(first)?);
            parts.push((second, odometer.over(second)?));
            widest.extend([index, parts.len() - 1].map(|index| rank(parts[index], index)));
        }
    }
    Ok(parts.into_iter().map(|(_, length)| length).sum())
}
