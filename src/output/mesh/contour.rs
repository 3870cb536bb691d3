//! The surface of a set of cells, as a manifold.

use std::array::from_fn;

use rayon::prelude::*;

use super::cases::{CASES, Case, JOINED, face_of};
use super::voxels::{Cell, Voxels};
use crate::graph::dag::set_bits;

/// How far the vertices that share a corner stand back from it, in cells.
const GAP: f32 = 1.0 / 16.0;

/// The axes of the sheets across each axis.
const SHEET_AXES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

/// A corner of the grid that the surface passes.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    position: [u16; 3],
    /// Its index among the [`CASES`].
    number: u16,
    /// The vertex of its first ring. The others follow.
    pub first_vertex: u32,
}

impl Corner {
    pub fn position(&self) -> Cell {
        self.position.map(i32::from)
    }

    pub fn case(&self) -> &'static Case {
        &CASES[usize::from(self.number)]
    }

    /// Whether one of the eight cells around the corner is filled.
    pub fn is_filled(&self, cell: usize) -> bool {
        self.number >> cell & 1 == 1
    }
}

/// The faces that lie in one plane of the grid and look the same way, row by row.
pub(super) struct Sheet {
    /// The axes along which its columns and its rows count.
    pub axes: [usize; 2],
    /// Whether its quads run clockwise, seen from outside.
    pub is_reversed: bool,
    pub quads: Vec<Quad>,
}

pub(super) struct Quad {
    /// Low left, low right, high right, high left.
    pub vertices: [u32; 4],
    pub column: u16,
    pub row: u16,
}

pub(super) struct Contour {
    /// The corners of each layer.
    pub layers: Vec<Vec<Corner>>,
    counts: [usize; 3],
    vertex_count: usize,
}

impl Contour {
    pub fn new(filled: &Voxels) -> Self {
        let layers = (0..filled.counts[2] as i32 + 1).into_par_iter();
        let mut layers: Vec<_> = layers.map(|layer| corners_in(filled, layer)).collect();
        let (cases, mut vertex_count) = (&*CASES, 0);
        for corner in layers.iter_mut().flatten() {
            corner.first_vertex = vertex_count;
            vertex_count += u32::from(cases[usize::from(corner.number)].rings);
        }
        Self { layers, counts: filled.counts, vertex_count: vertex_count as usize }
    }

    /// The vertices of the cells themselves. All differ.
    pub fn vertices(&self) -> Vec<[f32; 3]> {
        let mut vertices = Vec::with_capacity(self.vertex_count);
        for corner in self.layers.iter().flatten() {
            let (case, position) = (corner.case(), corner.position.map(f32::from));
            if case.rings == 1 {
                vertices.push(position);
            } else {
                let leanings = &case.leanings[..case.rings.into()];
                vertices.extend(leanings.iter().map(|leaning| from_fn(|axis| position[axis] + GAP * leaning[axis])));
            }
        }
        vertices
    }

    /// The vertices that share their corners with others.
    pub fn shared_vertices(&self) -> impl Iterator<Item = u32> {
        let shared = self.layers.iter().flatten().filter(|corner| corner.case().rings > 1);
        shared.flat_map(|corner| (corner.first_vertex..).take(corner.case().rings.into()))
    }

    /// A quad for each face on the surface.
    pub fn sheets(&self) -> Vec<Sheet> {
        let mut sheets: [Vec<Sheet>; 3] = from_fn(|axis| {
            let sheet = |index| Sheet { axes: SHEET_AXES[axis], is_reversed: index % 2 == 1, quads: Vec::new() };
            (0..2 * (self.counts[axis] + 1)).map(sheet).collect()
        });
        let width = self.counts[0] + 1;
        let plane = width * (self.counts[1] + 1);
        let place = |[column, row, layer]: [usize; 3]| column + row * width + layer % 2 * plane;
        // The first vertex and the case of each corner of this layer and the next. What is left of others is never read.
        let mut table = vec![[0_u32; 2]; 2 * plane];
        let enter = |table: &mut [[u32; 2]], layer: usize| {
            for corner in self.layers.get(layer).into_iter().flatten() {
                table[place(corner.position.map(usize::from))] = [corner.first_vertex, corner.number.into()];
            }
        };
        enter(&mut table, 0);
        let cases = &*CASES;
        for (layer, corners) in self.layers.iter().enumerate() {
            enter(&mut table, layer + 1);
            for corner in corners {
                for axis in (0..3).filter(|axis| corner.is_filled(7 ^ 1 << axis) != corner.is_filled(7)) {
                    let [along, up] = SHEET_AXES[axis];
                    let vertex = |right: usize, high: usize| {
                        let mut position = corner.position.map(usize::from);
                        position[along] += right;
                        position[up] += high;
                        let [first, number] = table[place(position)];
                        let ring = cases[number as usize].ring_of[face_of(7 ^ right << along ^ high << up, axis)];
                        first + u32::from(ring.expect("all four corners see the face"))
                    };
                    // Only across the second axis do the sheet's own two make a left-handed frame with it.
                    let is_reversed = corner.is_filled(7) != (axis == 1);
                    sheets[axis][2 * usize::from(corner.position[axis]) + usize::from(is_reversed)].quads.push(Quad {
                        vertices: [vertex(0, 0), vertex(1, 0), vertex(1, 1), vertex(0, 1)],
                        column: corner.position[along],
                        row: corner.position[up],
                    });
                }
            }
        }
        sheets.into_iter().flatten().filter(|sheet| !sheet.quads.is_empty()).collect()
    }
}

fn corners_in(filled: &Voxels, layer: i32) -> Vec<Corner> {
    let (cases, mut corners) = (&*CASES, Vec::new());
    filled.for_corners(layer, |[left, row, _], cells| {
        let mixed = cells.iter().fold(0, |mixed, cell| mixed | (cell ^ cells[0]));
        for bit in set_bits(mixed) {
            let position = [left + bit as i32, row, layer];
            let mut number = (0..8).fold(0, |number, cell| number | (cells[cell] >> bit & 1) << cell) as u16;
            if let Some((axis, side)) = cases[usize::from(number)].doubled {
                let mut other_end = position;
                other_end[axis] += 2 * side as i32 - 1;
                if cases[case_at(filled, other_end)].doubled == Some((axis, 1 - side)) {
                    number += JOINED;
                }
            }
            corners.push(Corner { position: position.map(|index| index as u16), number, first_vertex: 0 });
        }
    });
    corners
}

/// One of the eight cells around a corner.
pub(super) fn cell_at(corner: Cell, cell: usize) -> Cell {
    from_fn(|axis| corner[axis] - 1 + (cell >> axis & 1) as i32)
}

fn case_at(filled: &Voxels, corner: Cell) -> usize {
    (0..8).fold(0, |number, cell| number | usize::from(filled.contains(cell_at(corner, cell))) << cell)
}
