//! Halving the cubes of one brick until the loops on their faces tell all that is in them.

use std::array::from_fn;
use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::Attempt;
use super::face::{self, Course, Path, Point, Rim, SLACK};
use super::lattice::{CLEARANCE, Cube, Lattice};
use super::nodes::Nodes;
use super::survey::{Brick, Root, Standing};
use crate::base::budget::Cancel;
use crate::engine::descent::with_machine;
use crate::engine::tape::{Pass, Tape, Trace};
use crate::graph::dag::set_bits;
use crate::math::geometry::vector::{difference, dot};
use crate::output::boundary::{Line, Precision, bisect, is_set, normals};
use crate::output::mesh::crossing::Crossing;
use crate::output::mesh::voxels::Voxels;

/// It finds slopes up to 512, to five digits.
const PRECISION: Precision = Precision { halvings: 27, aside: 11, reach: 2 };
const POINTS_FOR_CROSSING: usize = 80;
/// What a cube costs besides its points, in steps, until its triangles are merged.
const CUBE_STEPS: u64 = 10_000;
/// Sheets in one cube lie two strides apart or more. They stay so if none leaves a tangent plane by this many.
const SHEET_SAG: f64 = 1.5;

/// A budget that threads share. Whether it suffices depends on the sum alone, and so not on their order.
pub(super) struct Meter<'a> {
    spent: AtomicU64,
    limit: u64,
    cancel: &'a Cancel,
}

impl<'a> Meter<'a> {
    pub fn new(limit: u64, cancel: &'a Cancel) -> Self {
        Self { spent: AtomicU64::new(0), limit, cancel }
    }

    pub fn spend(&self, steps: u64) -> Option<()> {
        (self.spent.fetch_add(steps, Ordering::Relaxed) + steps <= self.limit && !self.cancel.should_stop())
            .then_some(())
    }
}

/// The surface on the faces of some cubes.
#[derive(Default)]
pub(super) struct Patch {
    pub points: Vec<Point>,
    pub paths: Vec<Path>,
    /// The cubes that were halved, and the brick if it was taken as one cube.
    pub halved: Vec<Cube>,
    pub whole: Option<Cube>,
    /// The roots in which the lattice resolves a surface.
    pub seen: Vec<Cube>,
    /// The columns, by their first two coordinates, with a root whose own faces do not tell all.
    pub intricate: Vec<[i32; 2]>,
    /// Whether it shows more than the samples do.
    pub has_detail: bool,
}

/// The points on each edge, which is given by its lower end and its axis.
type Edges = FxHashMap<([i32; 3], usize), Range<u32>>;

/// Its methods give `None` if the budget or the time runs out.
pub(super) struct Carver<'a> {
    attempt: &'a Attempt<'a>,
    brick: &'a Brick,
    /// The tape of the brick, and then that of each root that is halved.
    scattered: Tape,
    cover: Option<&'a Voxels>,
    meter: &'a Meter<'a>,
    patch: Patch,
}

impl<'a> Carver<'a> {
    pub fn new(attempt: &'a Attempt, brick: &'a Brick, cover: Option<&'a Voxels>, meter: &'a Meter) -> Self {
        Self { attempt, brick, scattered: brick.tape.clone().scattered(), cover, meter, patch: Patch::default() }
    }

    pub fn carve(mut self, roots: &[Root]) -> Option<Patch> {
        if self.brick.is_level() {
            self.patch.paths = self.paths(&[self.brick.cube])?.concat();
            self.patch.whole = Some(self.brick.cube);
            self.patch.seen = roots.iter().map(|root| root.cube).collect();
            return Some(self.patch);
        }
        let cubes: Vec<Cube> = roots.iter().map(|root| root.cube).collect();
        for (root, paths) in roots.iter().zip(self.paths(&cubes)?) {
            let (first_path, first_halved) = (self.patch.paths.len(), self.patch.halved.len());
            self.carve_root(root, paths)?;
            let (paths, is_halved) = (&self.patch.paths[first_path..], self.patch.halved.len() > first_halved);
            self.patch.has_detail = self.patch.has_detail || self.is_detail(root, paths, is_halved);
            self.patch.intricate.extend(is_halved.then_some([root.cube.corner[0], root.cube.corner[1]]));
        }
        Some(self.patch)
    }

    fn carve_root(&mut self, root: &Root, mut paths: Vec<Path>) -> Option<()> {
        let surfaces = self.surfaces(&mut paths);
        // An equation alone has no volume that the nodes could show.
        let is_bare = paths.is_empty() && root.surfaces == Some(1) && self.brick.tape.has_equality();
        let is_grazed = root.standing == Standing::Plain && root.surfaces == Some(1) && paths.is_empty();
        let column = [root.cube.corner[0], root.cube.corner[1]];
        let is_known =
            root.standing == Standing::Repeat && surfaces.is_some() && !self.attempt.intricate.contains(&column);
        if is_bare || is_grazed || is_known || (surfaces.is_some() && surfaces == root.surfaces) {
            self.patch.seen.extend((is_grazed || !paths.is_empty()).then_some(root.cube));
            self.patch.paths.extend(paths);
            return Some(());
        }
        let tape = self.tape_within(root.cube);
        let nodes = Nodes::of(root.cube, self.attempt.stride, &tape, self.cover, self.meter)?;
        // What is too thin even for the nodes would come out as crumbs. It keeps its cover.
        let is_thin = root.cube.cells().map(|cell| self.cover.is_none() && self.attempt.thin.contains(cell));
        if nodes.is_mixed(root.cube) && !(is_thin.contains(&true) && nodes.is_frayed()) {
            self.patch.seen.push(root.cube);
        } else if is_thin == [true; 8] {
            self.patch.intricate.push(column);
            self.patch.paths.extend(paths);
            return Some(());
        }
        self.scattered = tape.scattered();
        self.halve_as_needed(root.cube, paths, &nodes)
    }

    fn tape_within(&self, root: Cube) -> Tape {
        let ([u, v, w], tape, mut trace) = (root.corner, &self.brick.tape, Trace::default());
        let pass = Pass::new([u.into(), v.into()], root.side.ilog2() as i32).through(w as u32..(w + root.side) as u32);
        let verdict = with_machine(|machine| machine.block(tape, &pass, 1, &mut trace));
        if verdict.all_in | verdict.all_out == 0 { tape.specialise(&trace, 0) } else { tape.clone() }
    }

    /// Whether the paths in a root show more than its samples do. A gentle surface or a blunt edge that grazes it does not.
    fn is_detail(&self, root: &Root, paths: &[Path], is_halved: bool) -> bool {
        let points = || paths.iter().map(|path| &self.patch.points[path.ends[0] as usize]);
        let is_plain = || {
            let faces = face::gentle_faces(points().map(|point| point.crossing));
            root.surfaces.is_none_or(|surfaces| faces.len() <= surfaces) && face::are_blunt(&faces)
        };
        let shares_edge = |(index, Point { line: (node, axis), .. }): (usize, &Point)| {
            let is_in_line = |other: &Point| (0..3).all(|k| k == usize::from(*axis) || other.line.0[k] == node[k]);
            points().take(index).any(|other| other.line.1 == *axis && is_in_line(other))
        };
        (is_halved || points().enumerate().any(shares_edge)) && !is_plain()
    }

    fn halve_as_needed(&mut self, root: Cube, paths: Vec<Path>, nodes: &Nodes) -> Option<()> {
        let mut level = vec![(root, paths)];
        while !level.is_empty() {
            let mut halves = Vec::new();
            for (cube, mut paths) in level {
                if cube.side == self.attempt.stride
                    || (self.surfaces(&mut paths).is_some() && self.explains(cube, &paths, nodes))
                {
                    self.patch.paths.extend(paths);
                } else {
                    self.patch.halved.push(cube);
                    halves.extend(cube.halves().into_iter().filter(|half| nodes.is_mixed(*half)));
                }
            }
            level = halves.iter().copied().zip(self.paths(&halves)?).collect();
        }
        Some(())
    }

    /// How many smooth surfaces a cube's paths show, if fans of triangles can follow them: as sheets side by side, along
    /// one sharp edge, or around one corner.
    fn surfaces(&self, paths: &mut [Path]) -> Option<usize> {
        let (points, stride) = (&self.patch.points, self.attempt.stride);
        if paths.iter().any(|path| path.course == Course::Doubtful) {
            return None;
        }
        let creases: Vec<_> =
            paths.iter().filter(|path| path.course == Course::Crease).filter_map(|path| path.bend).collect();
        let ring = |paths: &[Path]| paths.iter().map(|path| path.crossings(points)[0]).collect::<Vec<_>>();
        let is_on = |ring: &[Crossing], point, slack: f64| {
            ring.iter()
                .all(|plane| dot(plane.normal, difference(point, plane.point)).abs() <= slack * f64::from(stride))
        };
        let is_flat = |ring: Vec<Crossing>| ring.iter().all(|crossing| is_on(&ring, crossing.point, SHEET_SAG));
        match (&face::loops(paths, |path| path.ends)?[..], creases.len()) {
            ([_], 0) => Some(1),
            (sheets, 0) => sheets.iter().all(|sheet| is_flat(ring(sheet))).then_some(sheets.len()),
            ([_], 1 | 2) => Some(2),
            ([only], 3) => {
                is_on(&ring(only), face::apex(only[0].cube, &ring(only), &creases, stride), SLACK).then_some(3)
            }
            _ => None,
        }
    }

    /// Whether, wherever neighbouring nodes differ, the tangent plane at some crossing passes between them.
    fn explains(&self, cube: Cube, paths: &[Path], nodes: &Nodes) -> bool {
        let mut planes: Vec<Crossing> = paths.iter().map(|path| path.crossings(&self.patch.points)[0]).collect();
        planes.retain(|plane| plane.normal != [0.0; 3]);
        nodes.all_changes(cube, |middle, axis, is_low_end_in| {
            let passes = |plane: &Crossing| {
                let reach = f64::from(self.attempt.stride) * (plane.normal[axis].abs() / 2.0 + SLACK);
                // Without this, the mouth of a hole would pass for the plane just above it.
                let is_facing = plane.normal[axis] != 0.0 && (plane.normal[axis] > 0.0) == is_low_end_in;
                is_facing && dot(plane.normal, difference(middle, plane.point)).abs() <= reach
            };
            // The next change is most likely on the same plane.
            planes.iter().position(passes).map(|found| planes.swap(0, found)).is_some()
        })
    }

    /// The paths on the faces of each cube. All cubes have one size.
    fn paths(&mut self, cubes: &[Cube]) -> Option<Vec<Vec<Path>>> {
        let edges = self.edges(cubes)?;
        let (points, mut all) = (&self.patch.points, vec![Vec::new(); cubes.len()]);
        for (&cube, paths) in cubes.iter().zip(&mut all) {
            for (axis, is_high) in (0..3).flat_map(|axis| [(axis, false), (axis, true)]) {
                let (face, u, v) = (cube.moved(axis, is_high.into()), (axis + 1) % 3, (axis + 2) % 3);
                let on = |start: Cube, axis: usize| edges[&(start.corner, axis)].clone();
                let is_low_end_in = |index: u32| points[index as usize].is_low_end_in;
                let forward = on(face, u).chain(on(face.moved(u, 1), v)).map(|index| (index, is_low_end_in(index)));
                let back = on(face, v).chain(on(face.moved(v, 1), u)).rev().map(|index| (index, !is_low_end_in(index)));
                let rim: Rim = forward.chain(back).collect();
                face::join(cube, axis, is_high, rim, points, self.attempt.stride, paths);
            }
        }
        self.meter.spend(CUBE_STEPS * all.iter().filter(|paths| !paths.is_empty()).count() as u64)?;
        let bent: Vec<&mut Path> = all.iter_mut().flatten().filter(|path| path.course == Course::Crease).collect();
        let (probes, mut masks): (Vec<_>, _) =
            (bent.iter().map(|path| path.towards_bend(points, 0.75)).collect(), Vec::new());
        self.contains(&probes, &mut masks);
        bent.into_iter().enumerate().for_each(|(index, path)| path.settle(points, is_set(&masks, index)));
        Some(all)
    }

    /// Finds the crossings on the edges of the cubes.
    fn edges(&mut self, cubes: &[Cube]) -> Option<Edges> {
        let (mut edges, mut order, mut nodes) = (Edges::default(), Vec::new(), Vec::new());
        let stride = self.attempt.stride;
        let count = cubes.first().map_or(0, |cube| cube.side / stride) as usize + 1;
        let along = |mut node: [i32; 3], axis: usize, steps: usize| {
            node[axis] += stride * steps as i32;
            node
        };
        for (cube, axis) in cubes.iter().flat_map(|cube| (0..3).map(move |axis| (cube, axis))) {
            for corner in 0..4 {
                let start = cube.moved((axis + 1) % 3, corner % 2).moved((axis + 2) % 3, corner / 2).corner;
                if edges.insert((start, axis), 0..0).is_none() {
                    order.push((start, axis));
                    nodes.extend((0..count).map(|steps| along(start, axis, steps).map(f64::from)));
                }
            }
        }
        let (mut masks, mut lines, first) = (Vec::new(), Vec::new(), self.patch.points.len());
        self.charge(nodes.len())?;
        self.contains(&nodes, &mut masks);
        let mut places = Vec::new();
        let changes = masks.iter().enumerate().flat_map(|(word, mask)| {
            let next = mask >> 1 | masks.get(word + 1).map_or(0, |next| next << 63);
            set_bits(mask ^ next).map(move |bit| 64 * word + bit)
        });
        for index in changes.filter(|index| *index < nodes.len() && index % count + 1 < count) {
            let (edge @ (start, axis), is_in) = (order[index / count], is_set(&masks, index));
            let (number, range) = ((first + lines.len()) as u32, edges.get_mut(&edge).expect("it was entered"));
            *range = if range.start == range.end { number } else { range.start }..number + 1;
            let middle = from_fn(|k| (nodes[index][k] + nodes[index + 1][k]) / 2.0);
            lines.push(Line { middle, axis, step: f64::from(if is_in { stride } else { -stride }) });
            places.push((along(start, axis, index % count), axis as u8));
        }

        self.charge(POINTS_FOR_CROSSING * lines.len())?;
        let oracle = &mut |points: &[[f64; 3]], masks: &mut Vec<u64>| self.contains(points, masks);
        let distances = bisect(oracle, &lines, 1..=PRECISION.halvings);
        let normals = normals(oracle, &lines, &distances, PRECISION);
        for (index, line) in lines.iter().enumerate() {
            let point = line.at(distances[index].clamp(CLEARANCE - 0.5, 0.5 - CLEARANCE));
            let crossing = Crossing { point, normal: normals[index] };
            self.patch.points.push(Point { line: places[index], is_low_end_in: line.step > 0.0, crossing });
        }
        Some(edges)
    }

    fn charge(&self, points: usize) -> Option<()> {
        self.meter.spend(points as u64 * self.scattered.steps())
    }

    fn contains(&self, points: &[[f64; 3]], masks: &mut Vec<u64>) {
        with_machine(|machine| machine.scattered_in(&self.scattered, points, self.attempt.lattice.size(), masks));
        if let Some(cover) = self.cover {
            for (index, point) in points.iter().enumerate() {
                masks[index / 64] |= u64::from(cover.contains(Lattice::cell_of(*point))) << (index % 64);
            }
        }
    }
}
