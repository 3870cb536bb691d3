//! An affine system compiled for walking: every state becomes a branch with at most eight children.
//!
//! A state with few maps takes its larger children's children in their place, which evens out their sizes and fills
//! the lanes. A state with many gets a hierarchy of boxes, whose groups are branches of their own. Each branch has
//! coordinates in which its attractor lies in the cube [−1, 1]ᴰ.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::frame::Frame;
use super::row::{Table, radius};
use crate::families::ifs::shape::{PROBE, Shape, subcube};
use crate::families::ifs::system::System;
use crate::families::ifs::tree::{LANES, Lanes, lanes};
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{Interval, Powers, add_ru, mul_ru};

/// The children of a branch in the fans of a `sweep`.
pub(super) const FAN_CHILDREN: usize = 16;
/// With more, the fans would not stay in the processor's cache.
const MOST_FANS: usize = 128;
/// Rounds in which the sizes of copies must settle. Otherwise each may be as large as its piece.
const SHARE_ROUNDS: usize = 8;

#[derive(Default)]
pub(in crate::families::ifs) struct Branches {
    /// The number of coordinates of every branch, the spare ones being 0.
    pub(super) width: usize,
    /// One for each state. The states are the first branches.
    pub(super) frames: Vec<Frame>,
    pub(super) heads: Vec<Head>,
    /// For each branch, the columns of its children's matrices, then their offsets, then their witnesses.
    columns: Vec<Lanes>,
    /// For each branch, [`Table::errors`] and then [`Table::witness_errors`].
    errors: Vec<f64>,
    /// One for each state, if any state is a shape.
    pub(super) shapes: Vec<Option<Arc<Shape>>>,
    /// For each branch, about the size of its largest copy of a shape, beside its own. Empty if no state is a shape.
    pub(super) copy_shares: Vec<f64>,
    /// For each branch, the fewest children that make it up. Empty unless the system may have fans.
    pub(super) steps: Vec<Vec<Child>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Head {
    /// The branch of each child.
    pub targets: [u32; LANES],
    pub present: u8,
    pub witnessed: u8,
    /// For a shape: the branch of the solid cube, which its cells become once they are proved inside.
    pub solid: Option<u32>,
}

/// A child: its map into the parent's cube, and its branch.
pub(super) type Child = (Affine, usize);

impl Branches {
    /// Compiles a system, each of whose attractors lies within its frame.
    pub(super) fn compile(system: &System, frames: Vec<Frame>, shapes: &[Option<Arc<Shape>>]) -> Self {
        let width = system.states().iter().map(|state| state.free_dimension()).fold(2, usize::max);
        let children = own_children(system, &frames);
        let mut branches = Self { width, frames, shapes: shapes.to_vec(), ..Self::default() };
        for _ in &children {
            branches.add_branch();
        }
        let mut solids = [None; 4];
        for (state, own) in children.iter().enumerate() {
            if system.states()[state].is_shape() {
                let dimension = system.states()[state].dimension;
                let solid = *solids[dimension].get_or_insert_with(|| {
                    let solid = branches.add_branch();
                    branches.fill_cube(solid, dimension, 0);
                    solid as u32
                });
                branches.fill_cube(state, dimension, shapes[state].as_ref().map_or(0, |shape| shape.thin));
                branches.heads[state].solid = Some(solid);
            } else if own.len() > LANES {
                let mut boxed: Vec<_> = own.iter().map(|child| (image_of_cube(&child.0), child)).collect();
                let outer = Affine::identity(system.states()[state].free_dimension());
                branches.fill_groups(state, &outer, &mut boxed);
            } else {
                branches.fill(state, &balanced(own, &children, LANES));
            }
        }
        branches.find_witnesses(system, &solids);
        branches.copy_shares = branches.copy_shares();
        if width == 2 && shapes.is_empty() && branches.heads.len() <= MOST_FANS {
            let few = branches.steps.iter_mut().zip(children).filter(|(_, own)| own.len() <= FAN_CHILDREN);
            few.for_each(|(steps, own)| *steps = own);
        } else {
            branches.steps.clear();
        }
        branches
    }

    /// The table of a branch. The caller passes the width, so that it can be a constant.
    #[inline(always)]
    pub(super) fn table(&self, branch: u32, width: usize) -> Table<'_> {
        let (branch, count) = (branch as usize, width * (width + 2));
        let errors = &self.errors[branch * 2 * width..][..2 * width];
        Table { width, columns: &self.columns[branch * count..][..count], errors }
    }

    /// The map from a state's cube to its free coordinates.
    pub(in crate::families::ifs) fn out_of_cube(&self, state: usize) -> Affine {
        self.frames[state].out_of_cube()
    }

    /// A matrix, and a box that holds the image of a state's attractor by it.
    pub(in crate::families::ifs) fn frame(&self, state: usize) -> (Matrix<Interval>, &[Interval]) {
        (self.frames[state].measure(), &self.frames[state].ranges)
    }

    /// Whether a box, in a state's free coordinates, may meet its attractor.
    pub(in crate::families::ifs) fn may_hold(&self, state: usize, cell: &[Interval]) -> bool {
        let frame = &self.frames[state];
        frame.measure().apply(cell).iter().zip(&frame.ranges).all(|(side, range)| !side.intersect(*range).is_empty())
    }

    /// The number of coefficients that a row needs.
    pub(in crate::families::ifs) fn width(&self) -> usize {
        self.width
    }

    fn copy_shares(&self) -> Vec<f64> {
        if self.shapes.is_empty() {
            return Vec::new();
        }
        let mut shares = Vec::from_iter(self.heads.iter().map(|head| f64::from(head.solid.is_some())));
        for round in 0.. {
            let mut has_risen = false;
            for (branch, head) in self.heads.iter().enumerate().rev() {
                let table = self.table(branch as u32, self.width);
                for lane in lanes(head.present) {
                    let spread = |k: usize| (0..self.width).map(|j| table.column(j)[k][lane].abs()).sum::<f64>();
                    let share = ((0..self.width).map(spread).fold(0.0, f64::max) * shares[head.targets[lane] as usize])
                        .min(1.0);
                    has_risen |= share > shares[branch];
                    shares[branch] = share.max(shares[branch]);
                }
            }
            if !has_risen {
                break;
            } else if round == SHARE_ROUNDS {
                return vec![1.0; shares.len()];
            }
        }
        shares
    }

    fn add_branch(&mut self) -> usize {
        self.heads.push(Head::default());
        self.steps.resize(self.heads.len().min(MOST_FANS), Vec::new());
        self.columns.resize(self.heads.len() * self.width * (self.width + 2), [0.0; LANES]);
        self.errors.resize(self.heads.len() * 2 * self.width, 0.0);
        self.heads.len() - 1
    }

    fn fill(&mut self, branch: usize, children: &[Child]) {
        self.steps.get_mut(branch).into_iter().for_each(|steps| *steps = children.to_vec());
        for (lane, (map, target)) in children.iter().enumerate() {
            self.heads[branch].targets[lane] = *target as u32;
            self.heads[branch].present |= 1 << lane;
            for k in 0..map.matrix.rows() {
                let entries = map.matrix.row(k).iter().copied().enumerate().chain([(self.width, map.offset[k])]);
                self.write(branch, lane, k, entries, 0);
            }
        }
    }

    /// Stores a witness of the child in `lane`, given in the coordinates of `branch`.
    pub(super) fn set_witness(&mut self, branch: usize, lane: usize, witness: &[Interval]) {
        self.heads[branch].witnessed |= 1 << lane;
        for (k, &side) in witness.iter().enumerate() {
            self.write(branch, lane, k, [(self.width + 1, side)].into_iter(), self.width);
        }
    }

    /// Stores the midpoints of `entries` in row `k` of their columns, and raises the row's error to cover them.
    fn write(
        &mut self,
        branch: usize,
        lane: usize,
        k: usize,
        entries: impl Iterator<Item = (usize, Interval)>,
        errors: usize,
    ) {
        let width = self.width;
        let (mut error, mut size) = (0.0, 0.0);
        for (j, entry) in entries {
            self.columns[(branch * (width + 2) + j) * width + k][lane] = entry.mid();
            (error, size) = (add_ru(error, radius(entry)), add_ru(size, entry.mag()));
        }
        // A step rounds a sum of D products, then a sum of D of those, then a few additions: half an epsilon each time.
        let error = add_ru(error, mul_ru(size, (width + 3) as f64 * f64::EPSILON));
        let stored = &mut self.errors[branch * 2 * width + errors + k];
        *stored = stored.max(error);
    }

    /// Makes `branch` the union of the subcubes of a cube, each a copy of it and witnessed by its probe.
    fn fill_cube(&mut self, branch: usize, dimension: usize, thin: usize) {
        let children: Vec<Child> = (0..1 << dimension).map(|lane| (subcube(lane, dimension, thin), branch)).collect();
        self.fill(branch, &children);
        for (lane, (map, _)) in children.iter().enumerate() {
            self.set_witness(branch, lane, &map.apply(&PROBE[..dimension]));
        }
    }

    /// Fills `branch` with a hierarchy over `children`. `onto_cube` takes their boxes' coordinates to the branch's.
    fn fill_groups(&mut self, branch: usize, onto_cube: &Affine, children: &mut [(Vec<Interval>, &Child)]) {
        let mut groups = Vec::new();
        split(children, children.len().div_ceil(LANES).next_power_of_two().min(LANES), &mut groups);
        if let [only] = &groups[..] {
            let placed = |(_, (map, target)): &(_, &Child)| (onto_cube.compose(map), *target);
            return self.fill(branch, &only.iter().map(placed).collect::<Vec<_>>());
        }
        let mut lanes = Vec::new();
        for group in groups {
            let frame = Frame::aligned(hull_of(group));
            let inner = self.add_branch();
            self.fill_groups(inner, &frame.onto_cube(), group);
            lanes.push((onto_cube.compose(&frame.out_of_cube()), inner));
        }
        self.fill(branch, &lanes);
    }
}

/// For each state, its distinct transitions as maps between cubes.
fn own_children(system: &System, frames: &[Frame]) -> Vec<Vec<Child>> {
    let out_of_cubes: Vec<Affine> = frames.iter().map(Frame::out_of_cube).collect();
    let children = |(state, frame): (usize, &Frame)| {
        let (onto_cube, mut seen) = (frame.onto_cube(), FxHashSet::default());
        let transitions = system.outgoing(state).map(|number| (number, &system.transitions()[number]));
        let distinct = transitions.filter(|(_, transition)| seen.insert((transition.to, &transition.map)));
        let child =
            |(number, to): (usize, usize)| (onto_cube.compose(&system.affine(number).compose(&out_of_cubes[to])), to);
        distinct.map(|(number, transition)| child((number, transition.to))).collect()
    };
    frames.iter().enumerate().map(children).collect()
}

/// Replaces the largest of `own` by its children for as long as they are at most `most`.
pub(super) fn balanced(own: &[Child], children: &[Vec<Child>], most: usize) -> Vec<Child> {
    let size = |(map, _): &Child| map.matrix.entries().iter().map(|entry| entry.mag().to_power(2)).sum::<f64>();
    let mut lanes = own.to_vec();
    for _ in 1..most {
        let Some(largest) = (0..lanes.len()).max_by(|&a, &b| size(&lanes[a]).total_cmp(&size(&lanes[b]))) else {
            break;
        };
        let next = &children[lanes[largest].1];
        if next.is_empty() || lanes.len() - 1 + next.len() > most {
            break;
        }
        let (outer, _) = lanes.remove(largest);
        lanes.extend(next.iter().map(|(inner, target)| (outer.compose(inner), *target)));
    }
    lanes
}

type Boxed<'a> = (Vec<Interval>, &'a Child);

/// Splits `children` into `count` groups of neighbours, by halving along the axis where that separates them best.
fn split<'a, 'b>(children: &'a mut [Boxed<'b>], count: usize, groups: &mut Vec<&'a mut [Boxed<'b>]>) {
    if count == 1 {
        return groups.push(children);
    }
    let whole = hull_of(children);
    let overlap = |axis: usize| {
        let total: f64 = children.iter().map(|(sides, _)| sides[axis].width()).sum();
        if whole[axis].is_point() { f64::INFINITY } else { total / whole[axis].width() - whole[axis].width() }
    };
    let half = children.len() / 2;
    if let Some((_, axis)) = (0..whole.len()).map(|axis| (overlap(axis), axis)).min_by(|a, b| a.0.total_cmp(&b.0)) {
        children.select_nth_unstable_by(half, |a, b| a.0[axis].mid().total_cmp(&b.0[axis].mid()));
    }
    let (left, right) = children.split_at_mut(half);
    split(left, count / 2, groups);
    split(right, count / 2, groups);
}

fn hull_of(children: &[Boxed<'_>]) -> Vec<Interval> {
    let side = |axis: usize| children.iter().fold(Interval::EMPTY, |hull, (sides, _)| hull.hull(sides[axis]));
    (0..children[0].0.len()).map(side).collect()
}

fn image_of_cube(map: &Affine) -> Vec<Interval> {
    map.apply(&vec![Interval::new(-1.0, 1.0); map.matrix.columns()])
}
