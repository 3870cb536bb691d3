//! Which nodes of one root are in the shape.

use std::array::from_fn;

use super::carve::Meter;
use super::lattice::{Cube, Lattice, NODES};
use super::sighting::DEPTH;
use crate::engine::cover::bitboard::{rectangle, whole_boards};
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Pass, Scratch, Tape};
use crate::graph::dag::set_bits;
use crate::output::mesh::voxels::{Voxels, transposed};

/// A pin has at most this many nodes for each of its length that stand alone along some axis.
const LONE_NODES: usize = 8;
/// More nodes than this with no neighbour at all are dust from something thinner than the lattice.
const DUST: u32 = 3;

pub(super) struct Nodes {
    root: Cube,
    stride: i32,
    /// The nodes along an edge, with both ends.
    count: usize,
    /// A word for each row, layer by layer.
    rows: Vec<u64>,
}

impl Nodes {
    pub fn of(root: Cube, stride: i32, tape: &Tape, cover: Option<&Voxels>, meter: &Meter) -> Option<Self> {
        let count = (NODES / stride) as usize + 1;
        let mut sampler = Sampler {
            nodes: Self { root, stride, count, rows: Vec::new() },
            meter,
            is_paid: true,
            spare: Default::default(),
        };
        let [u, v, w] = root.corner;
        let pass =
            Pass::new([u, v].map(f64::from), stride.ilog2() as i32 + 3).through(w as u32..(w + NODES + stride) as u32);
        with_machine(|machine| descend(machine, tape, &pass, &mut sampler));
        let mut nodes = sampler.is_paid.then_some(sampler.nodes)?;
        if let Some(cover) = cover.filter(|cover| root.cells().into_iter().any(|cell| cover.contains(cell))) {
            let near_cell = Lattice::cell_of(nodes.at([0; 3]));
            let near =
                (1 << (0..count).take_while(|&x| Lattice::cell_of(nodes.at([x, 0, 0])) == near_cell).count()) - 1;
            for row in 0..count * count {
                let covers = |x| u64::from(cover.contains(Lattice::cell_of(nodes.at([x, row % count, row / count]))));
                nodes.rows[row] |= (covers(0) * near) | (covers(count - 1) * (((1 << count) - 1) ^ near));
            }
        }
        Some(nodes)
    }

    fn at(&self, index: [usize; 3]) -> [f64; 3] {
        from_fn(|axis| f64::from(self.root.corner[axis] + self.stride * index[axis] as i32))
    }

    /// The first and the last node of a cube within the root, and the bits of a row between them.
    fn span(&self, cube: Cube) -> ([usize; 3], [usize; 3], u64) {
        let first: [usize; 3] = from_fn(|axis| ((cube.corner[axis] - self.root.corner[axis]) / self.stride) as usize);
        let last = first.map(|index| index + (cube.side / self.stride) as usize);
        (first, last, (2 << last[0]) - (1 << first[0]))
    }

    pub fn is_mixed(&self, cube: Cube) -> bool {
        !self.all_changes(cube, |_, _, _| false)
    }

    /// Whether `test` holds for each line in the cube whose two nodes differ. It takes the line's middle, its axis, and
    /// whether its low end is in the shape.
    pub fn all_changes(&self, cube: Cube, mut test: impl FnMut([f64; 3], usize, bool) -> bool) -> bool {
        let (first, last, bits) = self.span(cube);
        let row = |y: usize, z: usize| self.rows[z.min(last[2]) * self.count + y.min(last[1])] & bits;
        (first[2]..=last[2]).all(|z| {
            (first[1]..=last[1]).all(|y| {
                let here = row(y, z);
                let changes = [(here ^ here >> 1) & bits & bits >> 1, here ^ row(y + 1, z), here ^ row(y, z + 1)];
                (0..3).all(|axis| {
                    set_bits(changes[axis]).all(|x| {
                        let mut middle = self.at([x, y, z]);
                        middle[axis] += f64::from(self.stride) / 2.0;
                        test(middle, axis, here >> x & 1 == 1)
                    })
                })
            })
        })
    }

    /// Whether the nodes in the shape are the crumbs of a sheet that is too thin for them.
    pub fn is_frayed(&self) -> bool {
        let (mut lone, mut dust, inner) = (0, 0, 1..self.count - 1);
        for index in inner.clone().flat_map(|z| inner.clone().map(move |y| z * self.count + y)) {
            let (row, across) = (self.rows[index], |step: usize| self.rows[index - step] | self.rows[index + step]);
            let (inner, beside) = (row & ((1 << inner.end) - 2), [row << 1 | row >> 1, across(1), across(self.count)]);
            lone += (inner & !(beside[0] & beside[1] & beside[2])).count_ones();
            dust += (inner & !(beside[0] | beside[1] | beside[2])).count_ones();
        }
        lone as usize > LONE_NODES * self.count || dust > DUST
    }
}

struct Sampler<'a> {
    nodes: Nodes,
    meter: &'a Meter<'a>,
    is_paid: bool,
    spare: (Tape, Scratch),
}

impl Visitor for Sampler<'_> {
    fn wanted(&mut self, _: &Pass) -> u64 {
        let blocks = if self.is_paid { self.nodes.count.div_ceil(8) as u32 } else { 0 };
        rectangle(0..blocks, 0..blocks)
    }

    fn visit(&mut self, block: Block<'_>) -> u64 {
        let (mut due, Nodes { stride, count, rows, .. }) = (block.open(), &mut self.nodes);
        let layers = block.pass.slices().step_by(*stride as usize);
        // Where a costly shape is extruded, one layer tells all.
        let is_extruded = |cell: &usize| {
            block.tape.specialise_into(block.trace, *cell, &mut self.spare.0, &mut self.spare.1);
            self.spare.0.boundaries().is_some_and(|all| all.iter().all(|boundary| boundary.axes & DEPTH == 0))
        };
        let costly = if block.tape.has_sets() || block.tape.searches() { due } else { 0 };
        let varying = set_bits(costly).filter(is_extruded).fold(due, |varying, cell| varying ^ 1 << cell);
        let boards = 1 + due.count_ones() as usize + varying.count_ones() as usize * (layers.len() - 1);
        // Points on a grid share much of their work, unless each is a search.
        let steps = block.tape.steps() - block.tape.len() as u64 / 2;
        self.is_paid = self.meter.spend(64 * steps * boards as u64).is_some();
        let mut boards = whole_boards(block.verdict.all_in);
        for layer in layers.take_while(|_| self.is_paid) {
            if due != 0 {
                let pass = Pass::new(block.pass.origin, block.pass.exponent - 3).through(layer..layer + 1);
                let sheet = block.machine.points(block.tape, &pass, Some(block.trace), &whole_boards(due), [0.0; 3]);
                set_bits(due).for_each(|index| boards[index] = sheet.block(index).all_in);
            }
            due = varying;
            rows.extend(transposed(boards)[..*count].iter().map(|row| row & ((1 << *count) - 1)));
        }
        0
    }
}
