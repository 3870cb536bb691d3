//! The cubes between samples that the surface may pass, and which of them may hide something.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rayon::prelude::*;
use rustc_hash::FxBuildHasher;

use super::carve::Meter;
use super::lattice::{BRICK, Cube, Lattice, NODES};
use super::sighting::{Sighting, Sightings};
use crate::engine::cover::bitboard::overlapping;
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Pass, Scratch, Tape};
use crate::graph::dag::set_bits;
use crate::output::mesh::voxels::Voxels;

/// About what it takes to follow the tail of a series through a root. Counting it at once ends a hopeless survey early.
const ENDLESS_ROOT_STEPS: u64 = 1 << 21;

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
        let is_one_way =
            matches!(self.tape.boundaries().as_deref(), Some([only]) if only.axes.is_power_of_two() && !only.is_set);
        is_one_way && self.roots.iter().all(|root| root.standing == Standing::Plain)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Root {
    pub cube: Cube,
    /// How many smooth surfaces the tape leaves undecided in it, if it can tell.
    pub surfaces: Option<usize>,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    /// The samples in it or around it show all of its surfaces.
    Plain,
    /// It has the cross-section of another root above or below it, and hides what that does.
    Repeat,
    Suspect,
}

impl Root {
    /// A number that is fixed for the root, and follows no pattern.
    pub fn lot(&self) -> u64 {
        fastrand::Rng::with_seed(FxBuildHasher.hash_one(self.cube.corner.map(i64::from))).u64(..)
    }

    pub fn is_suspect(&self) -> bool {
        self.standing == Standing::Suspect
    }
}

/// None if the budget or the time runs out.
pub(super) fn bricks(lattice: &Lattice, samples: &Voxels, meter: &Meter) -> Option<Vec<Brick>> {
    let [width, height, depth] = lattice.roots.map(|count| count * NODES as u32);
    let slab = |slab: u32| {
        let mut survey = Survey {
            spans: [width, height],
            samples,
            meter,
            bricks: Vec::new(),
            sightings: Vec::new(),
            spare: Default::default(),
        };
        let (side, tile) = (BRICK as u32, 8 * BRICK as usize);
        for top in (0..height).step_by(tile) {
            for left in (0..width).step_by(tile) {
                let pass = Pass::new([left, top].map(f64::from), side.ilog2() as i32);
                let pass = pass.through(slab * side..depth.min((slab + 1) * side));
                with_machine(|machine| descend(machine, &lattice.tape, &pass, &mut survey));
            }
        }
        (survey.bricks, survey.sightings)
    };
    let (bricks, sightings): (Vec<_>, Vec<_>) = (0..depth.div_ceil(BRICK as u32)).into_par_iter().map(slab).unzip();
    meter.spend(0)?;
    let sightings = Sightings::new(sightings);
    let mut bricks: Vec<Brick> = bricks.into_iter().flatten().collect();
    bricks.par_iter_mut().for_each(|brick| {
        let suspects = brick.roots.iter_mut().filter(|root| root.is_suspect());
        suspects.for_each(|root| root.standing = sightings.standing(root.cube));
    });
    Some(bricks)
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
                brick.roots.push(Root { cube: root, surfaces: None, standing: Standing::Suspect });
            }
        });
    }
    bricks.into_values().collect()
}

struct Survey<'a> {
    spans: [u32; 2],
    samples: &'a Voxels,
    meter: &'a Meter<'a>,
    bricks: Vec<Brick>,
    sightings: Vec<(Cube, Sighting)>,
    spare: (Tape, Scratch),
}

impl Visitor for Survey<'_> {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        self.meter.spend(0).map_or(0, |()| overlapping(pass, self.spans.map(|end| 0..end)))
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
            if self.bricks.last().is_none_or(|brick| brick.cube != cube.within(BRICK)) {
                self.bricks.push(Brick { cube: cube.within(BRICK), tape: block.tape.clone(), roots: Vec::new() });
            }
            let mut root = Root { cube, surfaces: None, standing: Standing::Suspect };
            if let Some(boundaries) = boundaries {
                let sighting = Sighting::new(cube, boundaries, self.samples);
                root.surfaces = sighting.surfaces();
                root.standing = if sighting.is_shown { Standing::Plain } else { Standing::Suspect };
                self.sightings.push((cube, sighting));
            } else {
                self.meter.spend(ENDLESS_ROOT_STEPS);
            }
            self.bricks.last_mut().expect("it was just made").roots.push(root);
        }
        0
    }
}
