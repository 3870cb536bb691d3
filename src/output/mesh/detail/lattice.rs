//! The fine lattice, and its cubes.

use std::array::from_fn;

use crate::base::budget::Cancel;
use crate::engine::cover::SAMPLE;
use crate::engine::tape::{Frame, Tape, TapeError};
use crate::graph::dag::Node;
use crate::math::num::Rational;
use crate::output::mesh::contour::cell_at;
use crate::output::mesh::grid::Grid;
use crate::output::mesh::voxels::Cell;

/// The nodes along a cell, and along a brick of 8 cells.
pub(super) const NODES: i32 = 32;
pub(super) const BRICK: i32 = 8 * NODES;
/// The first node, in cells. It lies a trifle off the sample, so that diagonal planes miss the nodes too.
const FIRST: [f64; 3] = [SAMPLE[0] - 4093.0 / 4096.0, SAMPLE[1] - 4082.0 / 4096.0, SAMPLE[2] - 4089.0 / 4096.0];
/// How far vertices keep from the edges and faces that they do not lie on, in nodes.
pub(super) const CLEARANCE: f64 = 1.0 / 256.0;

/// The part of a shape within the view, compiled with a node for its unit.
pub(super) struct Lattice {
    pub tape: Tape,
    /// The cubes between samples along each axis, which are one more than the cells.
    pub roots: [u32; 3],
}

impl Lattice {
    pub fn new(shape: &Node, grid: &Grid, cancel: &Cancel) -> Result<Self, TapeError> {
        let (cell, roots) = (grid.cell(), grid.counts.map(|count| count as u32 + 1));
        let sides: [_; 3] = from_fn(|axis| {
            let [low, high] = &grid.sides[axis];
            [FIRST[axis], FIRST[axis] + f64::from(roots[axis])].map(|cells| {
                let way = &cell[axis] * Rational::from_f64(cells).expect("a count is finite");
                if axis == 1 { high - &way } else { low + &way }
            })
        });
        let frame = Frame::aligned(&sides, &roots.map(|count| count * NODES as u32), 0);
        Ok(Self { tape: Tape::of_shape(&grid.cut(shape), &frame, cancel)?, roots })
    }

    pub fn size(&self) -> [f64; 3] {
        self.roots.map(|count| f64::from(count * NODES as u32))
    }

    pub fn in_cells(point: [f64; 3]) -> [f64; 3] {
        from_fn(|axis| FIRST[axis] + point[axis] / f64::from(NODES))
    }

    pub fn cell_of(point: [f64; 3]) -> Cell {
        Self::in_cells(point).map(|at| at.floor() as i32)
    }
}

/// A cube of the lattice. Its side is a power of two, and divides its corner.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cube {
    pub corner: [i32; 3],
    pub side: i32,
}

impl Cube {
    /// The cube whose corners are the samples around a corner of the grid.
    pub fn root(corner: Cell) -> Self {
        Self { corner: corner.map(|index| index * NODES), side: NODES }
    }

    /// The cells whose samples are the corners of a root.
    pub fn cells(self) -> [Cell; 8] {
        from_fn(|cell| cell_at(self.corner.map(|node| node / NODES), cell))
    }

    /// The cube with this side that holds it.
    pub fn within(self, side: i32) -> Self {
        Self { corner: self.corner.map(|node| node & -side), side }
    }

    pub fn halves(self) -> [Self; 8] {
        let side = self.side / 2;
        from_fn(|half| Self { corner: from_fn(|axis| self.corner[axis] + side * (half >> axis & 1) as i32), side })
    }

    /// The cube moved by its side along an axis, `steps` times.
    pub fn moved(mut self, axis: usize, steps: i32) -> Self {
        self.corner[axis] += steps * self.side;
        self
    }

    /// The nearest coordinate that is clear within it.
    pub fn clamp(self, axis: usize, at: f64) -> f64 {
        at.clamp(f64::from(self.corner[axis]) + CLEARANCE, f64::from(self.corner[axis] + self.side) - CLEARANCE)
    }

    pub fn is_near(self, point: [f64; 3], slack: f64) -> bool {
        (0..3).all(|axis| (self.clamp(axis, point[axis]) - point[axis]).abs() <= slack)
    }
}
