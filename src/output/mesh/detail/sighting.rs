//! Whether the samples show all the surfaces that the tape leaves undecided in a root.
//!
//! Its own corners may show them. A surface that only grazes it, or meets another there in a blunt edge, is known from a
//! root nearby which has that same formula alone. An extruded wall is the same in every root of a column.

use std::array::from_fn;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::face::are_blunt;
use super::lattice::{Cube, NODES};
use super::survey::Standing;
use crate::engine::tape::Boundary;
use crate::math::geometry::vector::unit;
use crate::output::mesh::contour::cell_at;
use crate::output::mesh::voxels::Voxels;

/// A curved wall or gap that holds at most this many samples in a row is too coarsely sampled for its size.
const NARROW: i32 = 4;
/// How many roots away the faces that meet in an edge are sought.
const EDGE_REACH: i32 = 2;
/// The bit of the third axis.
pub(super) const DEPTH: u8 = 0b100;

pub(super) struct Sighting {
    boundaries: SmallVec<[Boundary; 3]>,
    /// Whether the root's own corners show each boundary.
    pub is_shown: bool,
    /// Roughly which way the surface faces, if it is the only one and has room on both sides.
    outward: Option<[i8; 3]>,
}

impl Sighting {
    pub fn new(root: Cube, boundaries: SmallVec<[Boundary; 3]>, samples: &Voxels) -> Self {
        let (corner, cells) = (root.corner.map(|node| node / NODES), root.cells());
        let inside = (0..8).fold(0, |bits, cell| bits | u8::from(samples.contains(cells[cell])) << cell);
        let is_in = |cell: usize| inside >> cell & 1 == 1;
        let crossed = |axis: usize| (0..8).find(|&low| is_in(low) != is_in(low | 1 << axis));
        let is_wide = |axis: usize, low: usize| {
            let (mut before, mut after) = (cell_at(corner, low), cell_at(corner, low | 1 << axis));
            (0..NARROW).all(|_| {
                (before[axis], after[axis]) = (before[axis] - 1, after[axis] + 1);
                samples.contains(before) == is_in(low) && samples.contains(after) != is_in(low)
            })
        };
        let is_broad = boundaries.len() == 1 && (0..3).any(|axis| crossed(axis).is_some_and(|low| is_wide(axis, low)));
        let mut free = (0..3).fold(0, |free, axis| free | u8::from(crossed(axis).is_some()) << axis);
        let is_shown = boundaries.iter().all(|&Boundary { axes, is_set, .. }| {
            let is_crossed = free & axes != 0;
            free &= !axes;
            is_crossed && !is_set && (axes.is_power_of_two() || is_broad)
        });
        let low_sides = [0x55, 0x33, 0x0f];
        let lean = |axis: usize| 2 * (inside & low_sides[axis]).count_ones() as i8 - inside.count_ones() as i8;
        Self { boundaries, is_shown, outward: is_broad.then(|| from_fn(lean)) }
    }

    /// How many smooth surfaces there are, unless a set hides that.
    pub fn surfaces(&self) -> Option<usize> {
        self.boundaries.iter().all(|boundary| !boundary.is_set).then_some(self.boundaries.len())
    }

    fn is_extruded(&self) -> bool {
        self.boundaries.iter().all(|boundary| boundary.axes & DEPTH == 0)
    }
}

pub(super) struct Sightings(FxHashMap<Cube, Sighting>);

impl Sightings {
    pub fn new(parts: Vec<Vec<(Cube, Sighting)>>) -> Self {
        let mut all = FxHashMap::default();
        all.reserve(parts.iter().map(Vec::len).sum());
        all.extend(parts.into_iter().flatten());
        Self(all)
    }

    /// The standing of a root whose own corners do not show its surfaces.
    pub fn standing(&self, root: Cube) -> Standing {
        let Some(sighting) = self.0.get(&root) else { return Standing::Suspect };
        let reach = if sighting.boundaries.len() == 1 { 1 } else { EDGE_REACH };
        let facing = |boundary: &Boundary| self.facing(root, boundary, reach);
        let facings: Option<SmallVec<[_; 3]>> = sighting.boundaries.iter().map(facing).collect();
        if facings.is_some_and(|facings| are_blunt(&facings)) {
            return Standing::Plain;
        }
        let wall = |step| self.0.get(&root.moved(2, step)).filter(|other| other.is_extruded());
        let mut caps = sighting.boundaries.iter().filter(|boundary| boundary.axes & DEPTH != 0);
        let is_repeat = match (caps.next(), caps.next()) {
            (None, _) => wall(-1).is_some(),
            // The rim, where a level face ends the wall.
            (Some(cap), None) if cap.axes == DEPTH && cap.formula.is_some() => {
                [-1, 1].into_iter().filter_map(wall).any(|wall| wall.boundaries.len() + 1 == sighting.boundaries.len())
            }
            _ => false,
        };
        if is_repeat { Standing::Repeat } else { Standing::Suspect }
    }

    /// Which way a surface faces in a nearest root that shows it alone.
    fn facing(&self, root: Cube, boundary: &Boundary, reach: i32) -> Option<[f64; 3]> {
        let formula = boundary.formula?;
        let in_direction = |distance: i32, &[right, down, back]: &[i32; 3]| {
            let near = root.moved(0, distance * right).moved(1, distance * down).moved(2, distance * back);
            self.0
                .get(&near)
                .filter(|near| near.outward.is_some() && near.boundaries[0].formula == Some(formula))?
                .outward
        };
        let outward = (1..=reach).find_map(|distance| DIRECTIONS.iter().find_map(|way| in_direction(distance, way)))?;
        Some(unit(outward.map(f64::from)))
    }
}

/// To the neighbours across faces, then across edges, then across corners.
#[rustfmt::skip]
const DIRECTIONS: [[i32; 3]; 26] = [
    [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1],
    [1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0], [1, 0, 1], [1, 0, -1],
    [-1, 0, 1], [-1, 0, -1], [0, 1, 1], [0, 1, -1], [0, -1, 1], [0, -1, -1],
    [1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1], [-1, 1, 1], [-1, 1, -1], [-1, -1, 1], [-1, -1, -1],
];
