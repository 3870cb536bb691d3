//! What a pen draws: the strokes of paths, and the `centre` lines of other thin shapes. `once` keeps each stretch of line
//! a single time, and `trails` joins the strokes into as few as their forks allow.

mod centre;
mod once;
mod trails;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub(super) use self::centre::take_centre_lines;
use super::contour::Point;
use crate::engine::cover::Grid;
use crate::graph::dag::{Node, Op, Set, Stroke, postorder_within};
use crate::math::geometry::Matrix;
use crate::math::num::{Interval, Rational};

/// How far a stroke may stray from a curve, in pixels.
const TOLERANCE: f64 = 0.04;
/// Ends that agree to this share of a pixel are one point.
const SAME_PLACE: f64 = 1.0 / 4096.0;

/// A line in pixels. One that is closed ends where it starts, and a dot has one point.
pub(super) type Trail = Vec<Point>;

pub(super) fn is_closed(trail: &Trail) -> bool {
    trail.len() > 3 && trail[0] == trail[trail.len() - 1]
}

/// A shape, as the union of its paths and the rest.
pub(super) struct Split {
    pub paths: Node,
    pub rest: Node,
    /// The trails of each pen.
    pub trails: BTreeMap<u8, Vec<Trail>>,
}

/// Unless `has_pens`, all strokes go to pen 0.
pub(super) fn split(shape: &Node, grid: &Grid, has_pens: bool) -> Split {
    let is_union = |node: &Node| matches!(node.op(), Op::Or);
    let parts =
        postorder_within(std::slice::from_ref(shape), |node| if is_union(node) { node.children() } else { &[] });
    let (mut paths, mut rest, mut strokes) = (Node::truth(false), Node::truth(false), Vec::new());
    for part in parts.iter().filter(|part| !is_union(part)) {
        match placed_set(part).and_then(|set| strokes_in(set, grid)) {
            Some(own) => {
                strokes.extend(
                    own.into_iter().map(|stroke| Stroke { pen: if has_pens { stroke.pen } else { 0 }, ..stroke }),
                );
                paths = paths.or(part);
            }
            None => rest = rest.or(part),
        }
    }
    let rest = if paths.as_truth().is_some() { shape.clone() } else { rest };
    let (points, edges) = number_ends(&strokes);
    drop(strokes);
    let mut by_pen: BTreeMap<u8, Vec<[u32; 2]>> = BTreeMap::new();
    once::each_once(&points, &edges, |ends, pen| by_pen.entry(pen).or_default().push(ends));
    let trails = by_pen.into_iter().map(|(pen, edges)| (pen, trails::join(&points, &edges))).collect();
    Split { paths, rest, trails }
}

/// The set that a shape is, if that is one which a pen draws, seen through some map of the plane.
fn placed_set(shape: &Node) -> Option<Arc<dyn Set>> {
    let (Op::Member(set), [u, v]) = (shape.op(), shape.children()) else { return None };
    set.strokes([Interval::EMPTY; 2], [1.0; 2])?;
    if shape.as_set().is_some() {
        return Some(set.clone());
    }
    let (u, v) = (u.affine_form(&Node::coordinates(2))?, v.affine_form(&Node::coordinates(2))?);
    let ([a, b], [c, d]) = (&u.coefficients[..], &v.coefficients[..]) else { return None };
    let determinant = a * d - b * c;
    let inverse = Matrix::from_rows(vec![vec![d.clone(), -b], vec![-c, a.clone()]]).map(|entry| entry / &determinant);
    set.image(&inverse, &[0, 1].map(|row| -(&inverse[(row, 0)] * &u.constant + &inverse[(row, 1)] * &v.constant)))
}

/// The strokes of a set in pixels, cut off at the edges of the picture.
fn strokes_in(mut set: Arc<dyn Set>, grid: &Grid) -> Option<Vec<Stroke>> {
    let mut window = [grid.x.clone(), grid.y.clone()];
    let centre = window.each_ref().map(|[low, high]| (low + high) / Rational::from(2));
    let radius = (&window[0][1] - &centre[0]).max(&window[1][1] - &centre[1]);
    if set.extent().iter().any(|side| side.mag() * 1e-6 > radius.to_f64()) {
        set = set.magnify(&centre, &radius)?;
        window = [0, 1].map(|axis| window[axis].each_ref().map(|edge| (edge - &centre[axis]) / &radius));
    }
    let [[left, right], [bottom, top]] = window.map(|range| range.map(|edge| edge.to_f64()));
    let size = [grid.width, grid.height].map(f64::from);
    let pixel = [(right - left) / size[0], (top - bottom) / size[1]];
    let around = |low: f64, high: f64, pixel: f64| Interval::new(low - pixel, high + pixel);
    let strokes = set
        .strokes([around(left, right, pixel[0]), around(bottom, top, pixel[1])], pixel.map(|side| TOLERANCE * side))?;
    let place = |[x, y]: Point| [(x - left) / pixel[0], (top - y) / pixel[1]];
    Some(
        strokes
            .into_iter()
            .filter_map(|stroke| Some(Stroke { ends: clipped(stroke.ends.map(place), size)?, ..stroke }))
            .collect(),
    )
}

fn clipped([from, to]: [Point; 2], size: Point) -> Option<[Point; 2]> {
    let (mut first, mut last) = (0f64, 1f64);
    for axis in 0..2 {
        let (low, high, way) = (-SAME_PLACE, size[axis] + SAME_PLACE, to[axis] - from[axis]);
        if from[axis].max(to[axis]) < low || from[axis].min(to[axis]) > high {
            return None;
        }
        let (enter, leave) = ((low - from[axis]) / way, (high - from[axis]) / way);
        (first, last) = (first.max(enter.min(leave)), last.min(enter.max(leave)));
    }
    let at =
        |share: f64| if share == 1.0 { to } else { [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share) };
    (first <= last).then(|| [at(first), at(last)])
}

/// A number's place on a grid that no round number lies on the edge of.
fn step_of(number: f64, step: f64) -> i64 {
    (number / step + std::f64::consts::FRAC_1_PI).floor() as i64
}

/// The distinct ends, and each stroke as the numbers of its two.
fn number_ends(strokes: &[Stroke]) -> (Vec<Point>, Vec<([u32; 2], u8)>) {
    let (mut points, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut number = |point: Point| {
        *numbers.entry(point.map(|at| step_of(at, SAME_PLACE) as i32)).or_insert_with(|| {
            points.push(point);
            points.len() as u32 - 1
        })
    };
    let edges = strokes.iter().map(|stroke| (stroke.ends.map(&mut number), stroke.pen)).collect();
    (points, edges)
}
