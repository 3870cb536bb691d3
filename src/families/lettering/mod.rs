//! A stroke font, for the labels of axes and for text as a shape.

pub(crate) mod font;
mod glyphs;

use std::sync::Arc;

use crate::graph::dag::{Function, Node};
use crate::math::num::{Interval, Rational};

/// Half the width of a stroke, where capitals are 1 high.
const PEN_RADIUS: (i64, i64) = (1, 18);

type Point = [f64; 2];

/// A line of text whose capitals are 1 high, as a condition on `x` and `y`, and the distance to it. Its baseline lies on
/// the x axis, with the part `share` of it to the left of the origin.
pub(crate) fn shape(text: &str, share: f32) -> (Node, Node) {
    let segments = font::segments(text, [-share * font::width(text, 1.0), 0.0], 1.0);
    if segments.is_empty() {
        return (Node::truth(false), Node::undefined());
    }
    let upright = |[x, y]: font::Point| [f64::from(x), -f64::from(y)];
    let strokes = Strokes { text: text.into(), segments: segments.iter().map(|ends| ends.map(upright)).collect() };
    // The box adds nothing to the set, but shows that it is bounded.
    let within = |axis: usize| {
        let ends = strokes.segments.as_flattened().iter().map(|end| Interval::point(end[axis]));
        let span = ends.fold(Interval::EMPTY, Interval::hull);
        let [low, high] = [(8.0 * span.lo()).floor() - 1.0, (8.0 * span.hi()).ceil() + 1.0]
            .map(|eighths| Node::from(Rational::ratio(eighths as i64, 8)));
        low.at_most(&Node::coordinate(axis)).and(&Node::coordinate(axis).at_most(&high))
    };
    let frame = within(0).and(&within(1));
    let (distance, radius) =
        (Node::call(Arc::new(strokes), &Node::coordinates(2)), Node::ratio(PEN_RADIUS.0, PEN_RADIUS.1));
    (frame.and(&distance.at_most(&radius)), (distance - radius).max(&Node::integer(0)))
}

/// The distance to the middle lines of a text's strokes.
struct Strokes {
    text: Arc<str>,
    /// There is at least one.
    segments: Vec<[Point; 2]>,
}

impl Strokes {
    /// Encloses the distance from a point.
    fn distance(&self, point: Point) -> Interval {
        let (mut least, mut most) = (f64::INFINITY, f64::INFINITY);
        for segment in &self.segments {
            let (distance, margin) = distance_to_segment(segment, point);
            if !(distance + margin).is_finite() {
                return Interval::NON_NEGATIVE;
            }
            (least, most) = (least.min(distance - margin), most.min(distance + margin));
        }
        Interval::new(least.max(0.0), most)
    }
}

/// The distance in plain floats, and a bound on its error. Any share along the segment gives a point of it, and the one
/// found is off by a few roundings of the lengths. So is each step after it, and 32 roundings are more than all of them.
#[inline]
fn distance_to_segment([start, end]: &[Point; 2], point: Point) -> (f64, f64) {
    /// More than the root of any square that underflows.
    const UNDERFLOW: f64 = 1e-150;
    let (u, v, x, y) = (end[0] - start[0], end[1] - start[1], point[0] - start[0], point[1] - start[1]);
    let share = if u == 0.0 && v == 0.0 { 0.0 } else { ((x * u + y * v) / (u * u + v * v)).clamp(0.0, 1.0) };
    let (across, up) = (x - share * u, y - share * v);
    ((across * across + up * up).sqrt(), 16.0 * f64::EPSILON * (u.abs() + v.abs() + x.abs() + y.abs()) + UNDERFLOW)
}

/// A point of a bounded box, and a bound on its distance from any other.
fn centre_and_reach(sides: &[Interval]) -> Option<(Point, f64)> {
    if sides[0].is_point() && sides[1].is_point() {
        return Some(([sides[0].lo(), sides[1].lo()], 0.0));
    }
    let centre = sides.iter().all(|side| side.is_bounded()).then(|| [sides[0].mid(), sides[1].mid()])?;
    let [across, up] = [0, 1].map(|axis| (sides[axis] - Interval::point(centre[axis])).square());
    Some((centre, (across + up).sqrt().hi()))
}

impl Function for Strokes {
    fn steps(&self) -> u64 {
        128
    }

    fn describe(&self) -> String {
        format!("distance to the text {:?}\nfrom {:?}", self.text, self.segments[0][0])
    }

    fn codomain(&self) -> Interval {
        Interval::NON_NEGATIVE
    }

    /// A distance changes no faster than the point moves. The gap to the strokes' boxes is sharper along an upright or
    /// level stroke, which is where the bounds of a text lie.
    fn range(&self, arguments: &[Interval]) -> Interval {
        let Some((centre, reach)) = centre_and_reach(arguments) else { return Interval::NON_NEGATIVE };
        if reach == 0.0 {
            return self.distance(centre);
        }
        let (low, high) = ([arguments[0].lo(), arguments[1].lo()], [arguments[0].hi(), arguments[1].hi()]);
        let gap = |[start, end]: &[Point; 2]| {
            let apart =
                |axis: usize| (start[axis].min(end[axis]) - high[axis]).max(low[axis] - start[axis].max(end[axis]));
            apart(0).max(apart(1))
        };
        let least = self.segments.iter().map(gap).fold(f64::INFINITY, f64::min).next_down().max(0.0);
        (self.distance(centre) + Interval::new(-reach, reach)).intersect(Interval::new(least, f64::INFINITY))
    }

    fn restrict(&self, region: &[Interval]) -> Option<Arc<dyn Function>> {
        let (centre, reach) = centre_and_reach(region)?;
        // Twice the reach would do. The rest is for cells that stray from the region by rounding.
        let farthest = (self.distance(centre).hi() + 2.25 * reach) * (1.0 + 1e-9) + 1e-9;
        let is_near = |segment: &&[Point; 2]| {
            let (distance, margin) = distance_to_segment(segment, centre);
            !distance.is_finite() || distance - margin <= farthest
        };
        let segments: Vec<_> = self.segments.iter().filter(is_near).copied().collect();
        (segments.len() < self.segments.len()).then(|| Arc::new(Self { text: self.text.clone(), segments }) as _)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::num::Powers;

    #[test]
    fn a_range_holds_the_distance_to_points_along_the_strokes() {
        let segments = font::segments("Koch, n = 4", [0.0; 2], 1.0);
        let strokes = Strokes {
            text: "".into(),
            segments: segments.iter().map(|ends| ends.map(|end| end.map(f64::from))).collect(),
        };
        let along =
            |&[a, b]: &[Point; 2]| (0..=100).map(move |k| [0, 1].map(|i| a[i] + (b[i] - a[i]) * f64::from(k) / 100.0));
        let dots: Vec<Point> = strokes.segments.iter().flat_map(along).collect();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let (low, side) = ([9.0 * random.f64() - 1.0, 3.0 * random.f64() - 2.0], random.f64().to_power(4));
            let (cell, [x, y]) =
                (low.map(|low| Interval::new(low, low + side)), low.map(|low| low + side * random.f64()));
            let sampled = dots.iter().map(|dot| (dot[0] - x).hypot(dot[1] - y)).fold(f64::INFINITY, f64::min);
            let range = strokes.range(&cell);
            assert!(
                range.lo() <= sampled + 1e-12 && sampled - 0.006 <= range.hi() && range.width() < 1.5 * side + 1e-9
            );
            let near = strokes.restrict(&cell).map_or(range, |near| near.range(&[x, y].map(Interval::point)));
            assert!(near.lo() <= sampled + 1e-12 && sampled - 0.006 <= near.hi());
        }
    }
}
