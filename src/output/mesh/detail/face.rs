//! The paths of the surface across the faces of a cube, and the loops that they make.

use std::array::from_fn;

use smallvec::SmallVec;

use super::lattice::Cube;
use crate::math::geometry::vector::{cross, difference, dot, moved, unit};
use crate::output::mesh::crossing::Crossing;
use crate::output::mesh::fit::nearest_to_planes;

/// The cosine of 10°. Between normals that differ by more, a path gets a bend.
const STRAIGHT: f64 = 0.985;
/// The cosine of 30°. A curve that turns by more needs a smaller cube.
const GENTLE: f64 = 0.866;
/// How far the surface may stray from its planes, and a bend from its face, in strides.
pub(super) const SLACK: f64 = 0.25;

/// The sine of half the 20° below which a wedge is a fin or a crack.
const BLUNT: f64 = 0.17;
/// The cosine of 25°, within which the normals of a gentle surface agree throughout a root.
const ALIKE: f64 = 0.9;
/// Parallel faces that lie more than this many nodes apart make a step.
const STEP: f64 = 1.0;

/// Whether faces with these normals make one surface, edge or corner, with no thin wall or gap between any two.
pub(super) fn are_blunt(normals: &[[f64; 3]]) -> bool {
    let middle = unit(mean(normals.iter().copied()));
    let leans_one_way = normals.iter().all(|normal| dot(*normal, middle) > BLUNT);
    match *normals {
        // Three faces along one line are a groove or a bead.
        [a, b, c] => leans_one_way && dot(a, cross(b, c)).abs() > BLUNT,
        _ => leans_one_way && normals.len() < 3,
    }
}

/// The normals of the gently curved faces on which the crossings lie.
pub(super) fn gentle_faces(crossings: impl Iterator<Item = Crossing>) -> Vec<[f64; 3]> {
    let mut faces: Vec<Crossing> = Vec::new();
    for crossing in crossings.filter(|crossing| crossing.normal != [0.0; 3]) {
        // On an arc, the chord is square to the mean of the normals at its ends.
        let rise =
            |face: &Crossing| dot(moved(face.normal, 1.0, crossing.normal), difference(face.point, crossing.point));
        if !faces.iter().any(|face| dot(face.normal, crossing.normal) > ALIKE && rise(face).abs() <= 2.0 * STEP) {
            faces.push(crossing);
        }
    }
    faces.iter().map(|face| face.normal).collect()
}

/// A crossing on the line between two neighbouring nodes.
#[derive(Clone, Copy)]
pub(super) struct Point {
    /// The lower node and the axis, by which all cubes around the line know it.
    pub line: ([i32; 3], u8),
    pub is_low_end_in: bool,
    pub crossing: Crossing,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Course {
    Smooth,
    /// It meets a sharp edge, at its bend.
    Crease,
    /// Its ends do not tell where it runs.
    Doubtful,
}

/// A path between two points across a face. Seen from outside the shape, its cube's surface is on its left.
#[derive(Clone, Copy)]
pub(super) struct Path {
    pub cube: Cube,
    pub axis: u8,
    pub is_high: bool,
    pub course: Course,
    pub ends: [u32; 2],
    pub bend: Option<[f64; 3]>,
}

/// The points around a face, anticlockwise, each with whether the way leaves the shape there.
pub(super) type Rim = SmallVec<[(u32, bool); 8]>;

/// Joins the points around one face by paths that do not cross.
pub(super) fn join(
    cube: Cube,
    axis: usize,
    is_high: bool,
    mut rim: Rim,
    points: &[Point],
    stride: i32,
    paths: &mut Vec<Path>,
) {
    let (first, crossing) = (paths.len(), |index: u32| points[index as usize].crossing);
    while rim.len() >= 2 {
        let misfit = |at: usize| {
            let [a, b] = [at, at + 1].map(|at| crossing(rim[at % rim.len()].0));
            let way = difference(b.point, a.point);
            dot(a.normal, way).abs() + dot(b.normal, way).abs() + f64::from(cube.side) * (1.0 - dot(a.normal, b.normal))
        };
        let at = match rim.len() {
            2 => 0,
            // In a tie, solids that touch come out apart.
            4 => {
                let (apart, joined) = (usize::from(rim[0].1), usize::from(!rim[0].1));
                let total = |at: usize| misfit(at) + misfit(at + 2);
                if total(joined) < total(apart) - 0.01 * f64::from(cube.side) { joined } else { apart }
            }
            count => (0..count).min_by(|a, b| misfit(*a).total_cmp(&misfit(*b))).unwrap_or(0),
        };
        rim.rotate_left(at);
        let ends = if rim[0].1 == is_high { [rim[1].0, rim[0].0] } else { [rim[0].0, rim[1].0] };
        rim.drain(..2);
        paths.push(Path { cube, axis: axis as u8, is_high, course: Course::Smooth, ends, bend: None });
        paths.last_mut().expect("it was just made").shape(points, f64::from(stride));
    }
    let paths = &mut paths[first..];
    if paths.len() > 1 && cube.side == stride {
        paths.iter_mut().for_each(|path| (path.bend, path.course) = (None, Course::Doubtful));
    } else if (1..paths.len()).any(|later| paths[..later].iter().any(|path| path.meets(&paths[later], points))) {
        paths[0].course = Course::Doubtful;
    }
}

impl Path {
    pub fn crossings(&self, points: &[Point]) -> [Crossing; 2] {
        self.ends.map(|end| points[end as usize].crossing)
    }

    fn plane(&self) -> [usize; 2] {
        [1, 2].map(|next| (usize::from(self.axis) + next) % 3)
    }

    /// Puts the bend where the tangents at the ends meet. It counts as a crease until [`settle`](Self::settle) knows.
    fn shape(&mut self, points: &[Point], stride: f64) {
        let ([a, b], [u, v]) = (self.crossings(points), self.plane());
        let way = difference(b.point, a.point);
        let is_known = a.normal != [0.0; 3] && b.normal != [0.0; 3];
        let mut bend = None;
        if is_known && dot(a.normal, b.normal) < STRAIGHT {
            let reach = dot(b.normal, way) / (a.normal[u] * b.normal[v] - a.normal[v] * b.normal[u]);
            let mut meeting = a.point;
            (meeting[u], meeting[v]) = (meeting[u] - reach * a.normal[v], meeting[v] + reach * a.normal[u]);
            bend = self.cube.is_near(meeting, SLACK * stride).then_some(meeting);
            self.course = if bend.is_some() { Course::Crease } else { Course::Doubtful };
        } else if is_known && (dot(a.normal, way) + dot(b.normal, way)).abs() > stride {
            // On an arc these two cancel. Across a step they add up.
            self.course = Course::Doubtful;
        }
        // A path between two points of one edge must leave it, or it would be the path on the next face too.
        let is_along_edge = way[u] == 0.0 && a.point[u].fract() == 0.0 || way[v] == 0.0 && a.point[v].fract() == 0.0;
        self.bend = bend.or(is_along_edge.then(|| moved(a.point, 0.5, way))).map(|mut bend| {
            (bend[u], bend[v]) = (self.cube.clamp(u, bend[u]), self.cube.clamp(v, bend[v]));
            bend
        });
    }

    /// The point this share of the way from the middle of its chord to its bend.
    pub fn towards_bend(&self, points: &[Point], share: f64) -> [f64; 3] {
        let [a, b] = self.crossings(points);
        let middle = moved(a.point, 0.5, difference(b.point, a.point));
        moved(middle, share, difference(self.bend.unwrap_or(middle), middle))
    }

    /// Takes whether the point three quarters towards the bend is in the shape. A crease reaches the bend, and a curve
    /// gets half as far.
    pub fn settle(&mut self, points: &[Point], is_in: bool) {
        let [a, b] = self.crossings(points);
        let is_convex = dot(difference(b.normal, a.normal), difference(b.point, a.point)) > 0.0;
        if is_in != is_convex {
            self.bend = Some(self.towards_bend(points, 0.48));
            self.course = if dot(a.normal, b.normal) < GENTLE { Course::Doubtful } else { Course::Smooth };
        }
    }

    fn meets(&self, other: &Self, points: &[Point]) -> bool {
        let [u, v] = self.plane();
        let legs = |path: &Self| {
            let ([a, b], bend) = (path.crossings(points), path.towards_bend(points, 1.0));
            [[a.point, bend], [bend, b.point]]
        };
        let parts = |[from, to]: [[f64; 3]; 2], ends: [[f64; 3]; 2]| {
            let [first, second] =
                ends.map(|end| (to[u] - from[u]) * (end[v] - from[v]) - (to[v] - from[v]) * (end[u] - from[u]));
            first * second <= 0.0
        };
        legs(self)
            .into_iter()
            .any(|ours| legs(other).into_iter().any(|theirs| parts(ours, theirs) && parts(theirs, ours)))
    }
}

/// Orders the paths of one cube so that each loop is a run, and returns the loops. None if one does not close.
pub(super) fn loops<T>(mut paths: &mut [T], ends: impl Fn(&T) -> [u32; 2]) -> Option<SmallVec<[&[T]; 4]>> {
    let mut loops = SmallVec::new();
    while !paths.is_empty() {
        let mut length = 1;
        while ends(&paths[length - 1])[1] != ends(&paths[0])[0] {
            let next = paths[length..].iter().position(|path| ends(path)[0] == ends(&paths[length - 1])[1])?;
            paths.swap(length, length + next);
            length += 1;
        }
        let (found, rest) = paths.split_at_mut(length);
        loops.push(&*found);
        paths = rest;
    }
    Some(loops)
}

pub(super) fn mean(points: impl ExactSizeIterator<Item = [f64; 3]>) -> [f64; 3] {
    let share = (points.len() as f64).recip();
    points.fold([0.0; 3], |sum, point| moved(sum, share, point))
}

/// The point of the surface from which a loop is spanned. `creases` are the bends at which sharp edges leave the cube.
pub(super) fn apex(cube: Cube, ring: &[Crossing], creases: &[[f64; 3]], stride: i32) -> [f64; 3] {
    let is_allowed = |point| cube.is_near(point, SLACK * f64::from(stride));
    let start = if creases.is_empty() {
        mean(ring.iter().map(|crossing| crossing.point))
    } else {
        mean(creases.iter().copied())
    };
    let meeting = nearest_to_planes(ring, start, is_allowed);
    // A curved surface or edge lies as far beyond the mean as its tangent planes lie beyond it. A corner is where they meet.
    let apex = if matches!(creases.len(), 0 | 2) { mean([start, meeting].into_iter()) } else { meeting };
    from_fn(|axis| cube.clamp(axis, apex[axis]))
}
