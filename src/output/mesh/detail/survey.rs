//! The cubes between samples that the surface may pass, and which of them may hide something.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::lattice::{BRICK, Cube, Lattice, NODES};
use crate::base::budget::Cancel;
use crate::engine::cover::bitboard::overlapping;
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Pass, Scratch, Tape};
use crate::graph::dag::set_bits;
use crate::output::mesh::contour::cell_at;
use crate::output::mesh::voxels::Voxels;

/// A curved wall or gap that holds at most this many samples in a row is too coarsely sampled for its size.
const NARROW: i32 = 4;

/// 8×8×8 roots with one tape.
#[derive(Clone)]
pub(super) struct Brick {
    pub cube: Cube,
    pub tape: Tape,
    /// Those that the tape leaves undecided.
    pub roots: Vec<Root>,
}

impl Brick {
    /// Whether all of its surface lies across one axis, so that it may be taken as one cube.
    pub fn is_level(&self) -> bool {
        let is_one_way = matches!(self.tape.boundaries().as_deref(), Some([axes]) if axes.is_power_of_two());
        is_one_way && !self.roots.iter().any(|root| root.is_suspect)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub cube: Cube,
    /// How many smooth surfaces the tape leaves undecided in it, if it can tell.
    pub surfaces: Option<usize>,
    pub is_suspect: bool,
}

impl Root {
    /// A number that is fixed for the root, and follows no pattern.
    pub fn lot(&self) -> u64 {
        fastrand::Rng::with_seed(FxBuildHasher.hash_one(self.cube.corner.map(i64::from))).u64(..)
    }
}

pub(super) fn bricks(lattice: &Lattice, samples: &Voxels, cancel: &Cancel) -> Vec<Brick> {
    let [width, height, depth] = lattice.roots.map(|count| count * NODES as u32);
    let slab = |slab: u32| {
        let mut survey =
            Survey { spans: [width, height], samples, cancel, bricks: Vec::new(), spare: Default::default() };
        let (side, tile) = (BRICK as u32, 8 * BRICK as usize);
        for top in (0..height).step_by(tile) {
            for left in (0..width).step_by(tile) {
                let pass = Pass::new([left, top].map(f64::from), side.ilog2() as i32);
                let pass = pass.through(slab * side..depth.min((slab + 1) * side));
                with_machine(|machine| descend(machine, &lattice.tape, &pass, &mut survey));
            }
        }
        survey.bricks
    };
    (0..depth.div_ceil(BRICK as u32)).into_par_iter().flat_map_iter(slab).collect()
}

/// The same bricks, with the roots that touch a cell of `cover` made suspects.
pub(super) fn with_cover(lattice: &Lattice, bricks: &[Brick], cover: &Voxels) -> Vec<Brick> {
    let mut bricks: BTreeMap<Cube, Brick> = bricks.iter().map(|brick| (brick.cube, brick.clone())).collect();
    for layer in 0..lattice.roots[2] as i32 {
        cover.for_corners(layer, |[left, row, _], cells| {
            for bit in set_bits(cells.iter().fold(0, |any, cell| any | cell)) {
                let root = Cube::root([left + bit as i32, row, layer]);
                let cube = root.within(BRICK);
                let brick =
                    bricks.entry(cube).or_insert_with(|| Brick { cube, tape: lattice.tape.clone(), roots: Vec::new() });
                brick.roots.retain(|other| other.cube != root);
                brick.roots.push(Root { cube: root, surfaces: None, is_suspect: true });
            }
        });
    }
    bricks.into_values().collect()
}

struct Survey<'a> {
    spans: [u32; 2],
    samples: &'a Voxels,
    cancel: &'a Cancel,
    bricks: Vec<Brick>,
    spare: (Tape, Scratch),
}

impl Visitor for Survey<'_> {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        if self.cancel.should_stop() { 0 } else { overlapping(pass, self.spans.map(|end| 0..end)) }
    }

    fn visit(&mut self, block: Block<'_>) -> u64 {
        if block.pass.side() > f64::from(NODES) {
            return block.open();
        }
        let shared = block.tape.boundaries().filter(|boundaries| boundaries.len() == 1);
        for cell in set_bits(block.open()) {
            let [u, v] = block.pass.within(cell).origin;
            let cube = Cube { corner: [u, v, block.pass.depth.lo()].map(|at| at as i32), side: NODES };
            let boundaries = shared.clone().or_else(|| {
                block.tape.specialise_into(block.trace, cell, &mut self.spare.0, &mut self.spare.1);
                self.spare.0.boundaries()
            });
            let is_suspect = !boundaries.as_ref().is_some_and(|boundaries| self.accounts_for(cube, boundaries));
            if self.bricks.last().is_none_or(|brick| brick.cube != cube.within(BRICK)) {
                self.bricks.push(Brick { cube: cube.within(BRICK), tape: block.tape.clone(), roots: Vec::new() });
            }
            let root = Root { cube, surfaces: boundaries.map(|boundaries| boundaries.len()), is_suspect };
            self.bricks.last_mut().expect("it was just made").roots.push(root);
        }
        0
    }
}

impl Survey<'_> {
    /// Whether the samples at a root's corners show each of the boundaries, which are given by the axes they vary along.
    fn accounts_for(&self, root: Cube, boundaries: &[u8]) -> bool {
        let corner = root.corner.map(|node| node / NODES);
        let is_in = root.cells().map(|cell| self.samples.contains(cell));
        let crossed = [0, 1, 2].map(|axis| (0..8).find(|&low| is_in[low] != is_in[low | 1 << axis]));
        let is_wide = |axis: usize, low: usize| {
            (1..=NARROW).all(|distance| {
                let [mut before, mut after] = [low, low | 1 << axis].map(|end| cell_at(corner, end));
                (before[axis], after[axis]) = (before[axis] - distance, after[axis] + distance);
                self.samples.contains(before) == is_in[low] && self.samples.contains(after) != is_in[low]
            })
        };
        let mut free = (0..3).fold(0, |free, axis| free | u8::from(crossed[axis].is_some()) << axis);
        boundaries.iter().all(|&axes| {
            let is_shown = free & axes != 0;
            free &= !axes;
            let is_broad = || (0..3).all(|axis| crossed[axis].is_none_or(|low| is_wide(axis, low)));
            is_shown && (axes.is_power_of_two() || (boundaries.len() == 1 && is_broad()))
        })
    }
}
