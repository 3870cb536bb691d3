//! Attractors whose convex hulls are polytopes, and the open set condition with the interiors of those.
//!
//! The corners of such a hull are images of periodic points. So the hull of some is grown by their images until nothing
//! is added. The maps then keep to the hulls, which therefore hold the attractors.

use super::points::{Point, distinct, images, periodic_points};
use super::{HalfSpace, Polytope};
use crate::base::limits::HULL_CORNERS;
use crate::families::ifs::system::System;
use crate::graph::algebra::{Algebra, dot};
use crate::graph::dag::Node;
use crate::math::num::{Interval, Rational};

/// Rounds of taking images, cycles to start from, and the largest system.
const ROUNDS: usize = 10;
const CYCLES: usize = 40;
const MOST_TRANSITIONS: usize = 1024;

/// One for each state.
pub(in crate::families::ifs) struct ConvexHulls(Vec<Hull>);

struct Hull {
    /// A point within it.
    centre: Point,
    corners: Vec<Point>,
    facets: Vec<HalfSpace>,
    reach: f64,
}

impl ConvexHulls {
    /// The system must be affine, contract, and copy no shapes.
    pub fn find(system: &System, algebra: &mut Algebra) -> Option<Self> {
        let count = system.states().len();
        let is_small = system.states().iter().all(|state| state.free_dimension() <= 3);
        (is_small && system.transitions().len() <= MOST_TRANSITIONS).then_some(())?;
        let seeds = |state| periodic_points(system, state, (CYCLES / count).max(4), algebra);
        let mut points: Vec<Vec<Point>> = (0..count).map(seeds).collect();
        for _ in 0..ROUNDS + count.min(ROUNDS) {
            let (mut hulls, mut has_grown) = (Vec::new(), false);
            for state in (0..count).rev() {
                let mut all = points[state].clone();
                for step in system.outgoing(state) {
                    all.extend(images(system, step, &points, algebra)?);
                }
                let all = distinct(all);
                let hull = Hull::around(&all, algebra);
                let kept = hull.as_ref().map_or(all, |hull| hull.corners.clone());
                (kept.len() <= HULL_CORNERS && !system.cancel.should_stop()).then_some(())?;
                has_grown |= kept.iter().any(|point| !points[state].contains(point));
                points[state] = kept;
                hulls.push(hull);
            }
            if !has_grown {
                return hulls.into_iter().rev().collect::<Option<_>>().map(Self);
            }
        }
        None
    }

    fn pieces(&self, system: &System, state: usize, algebra: &mut Algebra) -> Option<Vec<(usize, Vec<Point>)>> {
        let corners: Vec<Vec<Point>> = self.0.iter().map(|hull| hull.corners.clone()).collect();
        system.outgoing(state).map(|step| Some((step, images(system, step, &corners, algebra)?))).collect()
    }

    /// Whether the maps have inverses, and a facet of one parts any two images of hulls within a state.
    pub fn are_disjoint(&self, system: &System, algebra: &mut Algebra) -> bool {
        let mut is_disjoint = |state: usize| {
            let pieces = self.pieces(system, state, algebra)?;
            let inverses: Vec<_> =
                pieces.iter().map(|(step, _)| system.exact(*step).inverse(algebra)).collect::<Option<_>>()?;
            let boxes: Vec<Vec<Interval>> = pieces.iter().map(|(_, corners)| box_around(corners)).collect();
            let mut parts = |own: usize, other: usize| {
                let corners: Vec<Point> = pieces[other].1.iter().map(|corner| inverses[own].apply(corner)).collect();
                self.0[system.transitions()[pieces[own].0].to].facets.iter().any(|facet| {
                    corners.iter().all(|corner| facet.side(corner, algebra).is_some_and(|side| side.is_ge()))
                })
            };
            let is_far = |a: usize, b: usize| boxes[a].iter().zip(&boxes[b]).any(|(a, b)| a.intersect(*b).is_empty());
            Some((0..pieces.len()).all(|a| (0..a).all(|b| is_far(a, b) || parts(a, b) || parts(b, a))))
        };
        (0..self.0.len()).all(|state| is_disjoint(state) == Some(true))
    }

    /// On a line: whether the images of the hulls leave no gap in any, so that the attractors are the hulls.
    pub fn are_filled(&self, system: &System, algebra: &mut Algebra) -> bool {
        let mut is_filled = |state: usize| {
            let mut spans: Vec<[Node; 2]> = Vec::new();
            for (_, ends) in self.pieces(system, state, algebra)? {
                let [[a], [b]] = [&ends[0][..], &ends[1][..]] else { return None };
                spans.push(if algebra.sign(&(a - b))?.is_le() {
                    [a.clone(), b.clone()]
                } else {
                    [b.clone(), a.clone()]
                });
            }
            // Whatever the order, each span must meet the union of the earlier ones.
            spans.sort_by(|a, b| a[0].range().mid().total_cmp(&b[0].range().mid()));
            let [start, mut end] = spans[0].clone();
            for [low, high] in spans {
                (algebra.sign(&(low - &end))?.is_le() && algebra.sign(&(&high - &start))?.is_ge()).then_some(())?;
                end = if algebra.sign(&(&high - &end))?.is_gt() { high } else { end };
            }
            Some(())
        };
        (0..self.0.len()).all(|state| is_filled(state).is_some())
    }

    /// A state's hull, moved by minus the point that comes with it.
    pub fn polytope(&self, state: usize, algebra: &mut Algebra) -> Option<(Polytope, &Point)> {
        let Hull { centre, facets, reach, .. } = &self.0[state];
        let mut polytope = Polytope::cube(centre.len(), 4.0 * reach)?;
        for facet in facets {
            polytope.cut(HalfSpace { normal: facet.normal.clone(), bound: Node::integer(1) }, algebra)?;
        }
        polytope.is_closed_by_cuts().then_some((polytope, centre))
    }
}

impl Hull {
    /// Each point is a plane of the polar body, whose vertices are the facets. It fails if the points span too little.
    fn around(points: &[Point], algebra: &mut Algebra) -> Option<Self> {
        let size = points.first()?.len();
        let reach = box_around(points).iter().map(|side| side.width()).fold(0.0, f64::max);
        let grain = Rational::power_of_two(Rational::from_f64(reach)?.log2_estimate() - 16);
        let mean = |axis: usize| {
            let sum: f64 = points.iter().map(|point| point[axis].range().mid()).sum();
            Some(Node::from((Rational::from_f64(sum / points.len() as f64)? / &grain).round() * &grain))
        };
        let centre: Point = (0..size).map(mean).collect::<Option<_>>()?;
        let offset = |point: &Point| point.iter().zip(&centre).map(|(at, centre)| at - centre).collect::<Vec<_>>();
        // The farthest points come first, so that few of the others cut anything.
        let distance = |point: &Point| offset(point).iter().map(|part| part.range().square().mid()).sum::<f64>();
        let mut order: Vec<(f64, &Point)> = points.iter().map(|point| (distance(point), point)).collect();
        order.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut polar, mut cuts) = (Polytope::cube(size, 1e5 / reach)?, Vec::new());
        for (_, point) in order {
            let plane = polar.cut(HalfSpace { normal: offset(point), bound: Node::integer(1) }, algebra)?;
            cuts.extend(plane.map(|plane| (plane, point)));
        }
        polar.is_closed_by_cuts().then_some(())?;
        let corners = cuts.into_iter().filter(|(plane, _)| polar.is_facet(*plane)).map(|(_, at)| at.clone()).collect();
        let facet =
            |normal: &Point| HalfSpace { normal: normal.clone(), bound: dot(normal, &centre) + Node::integer(1) };
        Some(Self { facets: polar.points().map(facet).collect(), corners, centre, reach })
    }
}

fn box_around(points: &[Point]) -> Vec<Interval> {
    let side = |axis: usize| points.iter().fold(Interval::EMPTY, |side, point| side.hull(point[axis].range()));
    (0..points.first().map_or(0, Vec::len)).map(side).collect()
}
