//! Polygons as sets: the edges, and the points from which a ray crosses them an odd number of times.
//!
//! A box that meets no edge lies on one side, so any one of its points decides it.

use std::sync::Arc;

use crate::graph::dag::{Cell, Node, Set, Verdict};
use crate::math::num::{Interval, Rational};

/// A polygon of more corners is not tested for edges that cross.
const SIMPLE_CORNERS: usize = 1_024;

type Point = [Interval; 2];

pub(crate) struct Polygon {
    corners: Arc<[Vec<Node>]>,
    extent: Point,
    /// After [`Set::restrict`], only those that can meet the region or a ray from it.
    edges: Vec<Edge>,
}

#[derive(Clone, Copy)]
struct Edge {
    start: Point,
    end: Point,
}

impl Edge {
    fn span(&self, axis: usize) -> Interval {
        self.start[axis].hull(self.end[axis])
    }

    /// Positive to the left of the edge.
    fn side(&self, [x, y]: Point) -> Interval {
        (self.end[0] - self.start[0]) * (y - self.start[1]) - (self.end[1] - self.start[1]) * (x - self.start[0])
    }

    /// Whether all of a cell lies to the left, or all of it to the right. Floats settle most cells, at far less cost.
    fn is_left(&self, cell: Point) -> Option<bool> {
        // A difference of the low ends, and how far any other can be from it.
        let from_start = |to: Point, axis: usize| {
            let (to, start) = (to[axis], self.start[axis]);
            (to.lo() - start.lo(), (to.hi() - to.lo()) + (start.hi() - start.lo()))
        };
        let product = |(a, a_spread): (f64, f64), (b, b_spread): (f64, f64)| {
            (a * b, (a.abs() + a_spread) * b_spread + (a_spread + 4.0 * f64::EPSILON * a.abs()) * b.abs())
        };
        let (first, first_error) = product(from_start(self.end, 0), from_start(cell, 1));
        let (second, second_error) = product(from_start(self.end, 1), from_start(cell, 0));
        if (first - second).is_finite()
            && (first - second).abs() > 1.001 * (first_error + second_error) + f64::MIN_POSITIVE
        {
            return Some(first > second);
        }
        let side = self.side(cell);
        (!side.contains_zero()).then_some(side.lo() > 0.0)
    }

    fn may_meet(&self, cell: Point) -> bool {
        (0..2).all(|axis| !self.span(axis).intersect(cell[axis]).is_empty()) && self.is_left(cell).is_none()
    }

    /// A segment meets a box if neither an axis nor its own line separates them.
    fn surely_meets(&self, cell: Point) -> bool {
        let overlaps = |axis: usize| {
            let (start, end) = (self.start[axis], self.end[axis]);
            start.hi().min(end.hi()) <= cell[axis].hi() && start.lo().max(end.lo()) >= cell[axis].lo()
        };
        if !overlaps(0) || !overlaps(1) || !cell.iter().all(|side| side.is_bounded()) {
            return false;
        }
        let corners = [cell[0].lo(), cell[0].hi()]
            .map(|x| [cell[1].lo(), cell[1].hi()].map(|y| self.side([x, y].map(Interval::point))));
        corners.as_flattened().iter().any(|side| side.lo() >= 0.0)
            && corners.as_flattened().iter().any(|side| side.hi() <= 0.0)
    }

    /// Whether the ray to the right of a point off the edge crosses it. An end at the ray's height counts as below.
    fn is_crossed_from(&self, [x, y]: [f64; 2]) -> Option<bool> {
        if self.span(0).hi() < x {
            return Some(false);
        }
        let is_above = |end: Point| (end[1].lo() > y || end[1].hi() <= y).then_some(end[1].lo() > y);
        let rises = is_above(self.end)?;
        if is_above(self.start)? == rises {
            return Some(false);
        }
        Some(self.is_left([Interval::point(x), Interval::point(y)])? == rises)
    }
}

impl Polygon {
    /// From the corners in order, and an enclosure of each.
    pub fn new(corners: Vec<Vec<Node>>, enclosures: Vec<Point>) -> Self {
        let edges = enclosures.iter().zip(enclosures.iter().cycle().skip(1)).map(|(&start, &end)| Edge { start, end });
        let extent =
            [0, 1].map(|axis| enclosures.iter().fold(Interval::EMPTY, |extent, corner| extent.hull(corner[axis])));
        Self { corners: corners.into(), extent, edges: edges.collect() }
    }

    pub fn corners(&self) -> &[Vec<Node>] {
        &self.corners
    }

    fn holds(&self, point: [f64; 2]) -> Option<bool> {
        self.edges.iter().try_fold(false, |is_inside, edge| Some(is_inside != edge.is_crossed_from(point)?))
    }
}

impl Set for Polygon {
    fn simple_corners(&self) -> Option<&[Vec<Node>]> {
        let count = Some(self.edges.len()).filter(|count| *count == self.corners.len() && *count <= SIMPLE_CORNERS)?;
        let is_beside = |a: &Edge, b: &Edge| !a.side(b.start).hull(a.side(b.end)).contains_zero();
        let are_apart = |a: &Edge, b: &Edge| {
            (0..2).any(|axis| a.span(axis).intersect(b.span(axis)).is_empty()) || is_beside(a, b) || is_beside(b, a)
        };
        let is_clear =
            |i: usize| (i + 2..count - usize::from(i == 0)).all(|j| are_apart(&self.edges[i], &self.edges[j]));
        (0..count).all(is_clear).then_some(&self.corners)
    }

    fn steps(&self) -> u64 {
        96
    }

    fn describe(&self) -> String {
        let number =
            |node: &Node| node.as_constant().map_or_else(|| format!("{:?}", node.range()), Rational::to_string);
        let corners = self.corners.iter().map(|corner| format!("\n({}, {})", number(&corner[0]), number(&corner[1])));
        corners.fold("polygon".to_owned(), |text, corner| text + &corner)
    }

    fn extent(&self) -> Vec<Interval> {
        self.extent.to_vec()
    }

    fn classify(&self, cell: Cell<'_>) -> Verdict<bool> {
        let outer = [cell.outer[0], cell.outer[1]];
        let near = [0, 1].map(|axis| outer[axis].intersect(self.extent[axis]));
        if near.iter().any(|side| side.is_empty()) {
            return Verdict::OUTSIDE;
        }
        let mut touching = self.edges.iter().filter(|edge| edge.may_meet(near)).peekable();
        if touching.peek().is_some() {
            let is_hit = cell.inner.is_some_and(|inner| touching.any(|edge| edge.surely_meets([inner[0], inner[1]])));
            return if is_hit { Verdict::HIT } else { Verdict::UNKNOWN };
        }
        // A corner at a doubtful height spoils only the rays near it, so a second one is tried.
        match [near[1].mid(), near[1].lo()].into_iter().find_map(|y| self.holds([near[0].mid(), y])) {
            Some(true) => Verdict::INSIDE,
            Some(false) => Verdict::OUTSIDE,
            None => Verdict::UNKNOWN,
        }
    }

    fn contains(&self, point: &[Rational]) -> Option<bool> {
        let (x, y) = (&point[0], &point[1]);
        let mut is_inside = false;
        for (start, end) in self.corners.iter().zip(self.corners.iter().cycle().skip(1)) {
            let [x0, y0, x1, y1] =
                [start[0].as_constant()?, start[1].as_constant()?, end[0].as_constant()?, end[1].as_constant()?];
            let side = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0);
            if side.is_zero() && (x0.min(x1)..=x0.max(x1)).contains(&x) && (y0.min(y1)..=y0.max(y1)).contains(&y) {
                return Some(true);
            }
            is_inside ^= (y0 > y) != (y1 > y) && side.is_positive() == (y1 > y);
        }
        Some(is_inside)
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Set>> {
        // Later cells may stray from the region by rounding.
        let [xs, ys] = [region[0], region[1]].map(|side| {
            let margin = side.width() / 16.0 + side.mag() * 1e-12;
            side + Interval::new(-margin, margin)
        });
        let matters = |edge: &&Edge| edge.span(0).hi() >= xs.lo() && !edge.span(1).intersect(ys).is_empty();
        let edges: Vec<Edge> = self.edges.iter().filter(matters).copied().collect();
        (edges.len() < self.edges.len())
            .then(|| Arc::new(Self { corners: self.corners.clone(), extent: self.extent, edges }) as _)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::budget::Cancel;

    #[test]
    fn no_exact_point_contradicts_the_class_of_its_box() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut decided, mut boxes) = (0, 0);
        for _ in 0..200 {
            let mut third = || Rational::ratio(random.i64(0..24), 3);
            let corners: Vec<[Rational; 2]> = (0..6).map(|_| [third(), third()]).collect();
            let nodes = corners.iter().map(|corner| corner.iter().cloned().map(Node::from).collect()).collect();
            let polygon =
                Polygon::new(nodes, corners.iter().map(|corner| corner.each_ref().map(Rational::enclose)).collect());
            for _ in 0..50 {
                let low = [random.i64(-2..34), random.i64(-2..34)];
                let outer = low.map(|quarter| Interval::new(quarter as f64 / 4.0, (quarter + 1) as f64 / 4.0));
                let cell = Cell { outer: &outer, inner: Some(&outer), cancel: Cancel::never() };
                let verdict = polygon.classify(cell);
                assert_eq!(polygon.restrict(&outer).map_or(verdict, |near| near.classify(cell)), verdict);
                let point = low.map(|quarter| Rational::ratio(3 * quarter + random.i64(0..=3), 12));
                assert!(if polygon.contains(&point).unwrap() { !verdict.all_out } else { !verdict.all_in });
                decided += usize::from(verdict != Verdict::UNKNOWN);
                boxes += 1;
            }
        }
        assert!(decided * 100 > boxes * 97, "{decided} of {boxes}");
    }
}
