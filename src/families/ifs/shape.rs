//! A condensation set as a tree of cells, which all its copies share.
//!
//! The shape lies in the image of the cube [−1, 1]ᴰ. Each cell is a subcube, and is classified when first asked for.

use std::collections::VecDeque;
use std::sync::{OnceLock, PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::graph::Condensation;
use super::tree::lanes;
use crate::base::budget::Cancel;
use crate::engine::descent::with_machine;
use crate::engine::tape::{Frame, Tape};
use crate::graph::dag::{BLOCK_CELLS, Node};
use crate::graph::eval::Evaluator;
use crate::math::float::Float;
use crate::math::geometry::{Affine, Matrix};
use crate::math::num::{Decoration, Interval, Powers, Rational, Scalar};

/// The point of a cube that is tried as a witness. It is off centre, to stay off the edges of pixels.
pub(super) const PROBE: [Interval; 3] = [Interval::point(0.0731), Interval::point(-0.0457), Interval::point(0.0293)];

/// Cells to remember, and cells to try in the search for one point.
const REMEMBERED_CELLS: usize = 1 << 20;
const SEARCHED_CELLS: usize = 512;
/// A side is thin if it is at most this share of the longest.
const THIN: f64 = 1e-9;
/// The units of a tape from the middle of the cube to a face, and the exponent of the smallest cells that it is made for.
const TAPE_RADIUS: f64 = 512.0;
const TAPE_FINEST: i32 = -8;

/// The way from the whole cube to a cell: a one, then three bits for each lane taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address(u128);

/// What is proved of the subcubes of a cell, as masks of lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct Cells {
    /// Not proved to miss the shape.
    pub possible: u8,
    /// Wholly in the shape.
    pub solid: u8,
    /// Its probe is in the shape.
    pub probed: u8,
    /// Some point of it is in the shape.
    pub occupied: u8,
}

pub(super) struct Shape {
    node: Node,
    tape: OnceLock<Option<Tape>>,
    /// Absent if the shape cannot be evaluated, so that nothing is proved of it.
    evaluator: Option<Evaluator>,
    distance: Option<Evaluator>,
    out_of_cube: Affine,
    /// The mask of the axes along which it has next to no width, so that halving them would only multiply the cells.
    pub thin: usize,
    cells: RwLock<FxHashMap<Address, Cells>>,
}

impl Address {
    pub const WHOLE: Self = Self(1);

    #[inline(always)]
    pub fn child(self, lane: usize) -> Self {
        Self(self.0 << 3 | lane as u128)
    }

    /// Whether there is room for no more than the address of a child.
    #[inline(always)]
    pub fn is_deepest(self) -> bool {
        self.0 >> 120 != 0
    }

    /// The map from the cube onto this cell. The axes in the mask `thin` are never halved.
    fn placement(self, dimension: usize, thin: usize) -> Affine {
        let levels = self.0.ilog2() / 3;
        let half = 0.5f64.to_power(levels as i32);
        let centre = |axis: usize| {
            let index =
                (0..levels).rev().fold(0, |index, level| 2 * index + (self.0 >> (3 * level) >> axis & 1) as u64);
            Interval::point((2 * index + 1) as f64 * half - 1.0)
        };
        let is_thin = |axis: usize| thin >> axis & 1 == 1;
        let factor = |axis: usize| if is_thin(axis) { 1.0 } else { half };
        let scale = |row: usize, column| Interval::point(if row == column { factor(row) } else { 0.0 });
        let offset = (0..dimension).map(|axis| if is_thin(axis) { Interval::ZERO } else { centre(axis) });
        Affine::new(Matrix::from_fn(dimension, dimension, scale), offset.collect())
    }
}

/// The map from the cube onto its subcube in `lane`, which is whole along the axes in the mask `thin`.
pub(super) fn subcube(lane: usize, dimension: usize, thin: usize) -> Affine {
    Address::WHOLE.child(lane).placement(dimension, thin)
}

impl Shape {
    /// `out_of_cube` must only scale and shift each coordinate.
    pub fn new(condensation: &Condensation, out_of_cube: Affine) -> Self {
        let compile =
            |node: &Node| Evaluator::new(std::slice::from_ref(node), &Node::coordinates(out_of_cube.offset.len())).ok();
        let (evaluator, distance) = (compile(&condensation.shape), condensation.distance.as_ref().and_then(compile));
        let longest = out_of_cube.matrix.row_sum_norm();
        let is_thin = |axis: usize| out_of_cube.matrix[(axis, axis)].mag() <= THIN * longest;
        let thin = (0..out_of_cube.offset.len()).fold(0, |mask, axis| mask | usize::from(is_thin(axis)) << axis);
        Self {
            node: condensation.shape.clone(),
            tape: OnceLock::new(),
            evaluator,
            distance,
            out_of_cube,
            thin,
            cells: RwLock::default(),
        }
    }

    pub fn dimension(&self) -> usize {
        self.out_of_cube.offset.len()
    }

    /// A box of the cube, within the cell at `address`, in the shape's own coordinates.
    pub fn place(&self, address: Address, part: &[Interval]) -> Vec<Interval> {
        self.out_of_cube.apply(&address.placement(self.dimension(), self.thin).apply(part))
    }

    pub fn cube(&self) -> Vec<Interval> {
        vec![Interval::new(-1.0, 1.0); self.dimension()]
    }

    #[inline(never)]
    pub fn cells(&self, address: Address) -> Cells {
        if let Some(&cells) = self.cells.read().unwrap_or_else(PoisonError::into_inner).get(&address) {
            return cells;
        }
        let cells = self.classify(address);
        let mut remembered = self.cells.write().unwrap_or_else(PoisonError::into_inner);
        if remembered.len() >= REMEMBERED_CELLS {
            remembered.clear();
        }
        remembered.insert(address, cells);
        cells
    }

    /// Of some `cells`, which are boxes in the cube's coordinates with these centres and half-sides: those that are proved
    /// to lie in the shape, and those proved to miss it.
    pub fn sides(&self, centres: &[[f64; BLOCK_CELLS]], radii: &[f64], cells: u64) -> Option<[u64; 2]> {
        let tape = self.tape.get_or_init(|| self.compile()).as_ref()?;
        let (mut corners, mut lengths) = ([[0.0; BLOCK_CELLS]; 3], [0.0; 3]);
        let (mut within, mut near) = (cells, cells);
        for (axis, (centres, &radius)) in centres.iter().zip(radii).enumerate() {
            let those = |reach: f64| {
                (0..BLOCK_CELLS).fold(0, |all, cell| all | u64::from(centres[cell].abs() <= reach) << cell)
            };
            (within, near) = (within & those(1.0 - radius), near & those(1.0 + radius));
            // A box that starts before the cube is moved into it, and then still holds its part of the cube.
            for (corner, centre) in corners[axis].iter_mut().zip(centres) {
                *corner = (centre + 1.0 - radius).greater(0.0).lesser(2.0) * TAPE_RADIUS;
            }
            lengths[axis] = 2.0 * radius * TAPE_RADIUS;
        }
        let [inside, outside] =
            if near == 0 { [0; 2] } else { with_machine(|machine| machine.boxes_in(tape, &corners, lengths, near)) };
        Some([inside & within, cells & (outside | !near)])
    }

    /// The shape's tape, in a frame that the cube fills.
    fn compile(&self) -> Option<Tape> {
        let side = |axis: usize| {
            let (middle, radius) = (self.out_of_cube.offset[axis], self.out_of_cube.matrix[(axis, axis)]);
            (middle.is_point() && radius.is_point() && self.thin == 0).then_some(())?;
            let (middle, radius) = (Rational::from_f64(middle.lo())?, Rational::from_f64(radius.lo())?);
            Some([&middle - &radius, middle + radius])
        };
        let sides: Vec<_> = (0..self.dimension()).map(side).collect::<Option<_>>()?;
        let frame = Frame::aligned(&sides, &[2 * TAPE_RADIUS as u32; 3], TAPE_FINEST);
        Tape::of_shape(&self.node, &frame, Cancel::never()).ok().map(Tape::scattered)
    }

    /// A small box, in the cube's coordinates, that holds a point of the shape.
    pub fn witness(&self) -> Option<Vec<Interval>> {
        let mut pending = VecDeque::from([Address::WHOLE]);
        let mut occupied = None;
        for _ in 0..SEARCHED_CELLS {
            let Some(address) = pending.pop_front().filter(|address| !address.is_deepest()) else { break };
            let cells = self.cells(address);
            if let Some(lane) = lanes(cells.probed).next() {
                let placement = address.child(lane).placement(self.dimension(), self.thin);
                return Some(placement.apply(&PROBE[..self.dimension()]));
            }
            if let Some(lane) = lanes(cells.occupied).next() {
                occupied = Some(address.child(lane));
                pending.clear();
                pending.extend(lanes(cells.occupied).map(|lane| address.child(lane)));
            } else {
                pending.extend(lanes(cells.possible).map(|lane| address.child(lane)));
            }
        }
        occupied.map(|address| address.placement(self.dimension(), self.thin).apply(&self.cube()))
    }

    /// Cells that cover the shape, of which those on its edge are fine enough to sample from.
    pub fn cover(&self) -> Vec<Address> {
        let (mut pending, mut cover) = (VecDeque::from([Address::WHOLE]), Vec::new());
        while let Some(address) = pending.pop_front() {
            if address.is_deepest() || pending.len() >= 8 * SEARCHED_CELLS {
                cover.push(address);
                break;
            }
            let cells = self.cells(address);
            cover.extend(lanes(cells.solid).map(|lane| address.child(lane)));
            pending.extend(lanes(cells.possible & !cells.solid).map(|lane| address.child(lane)));
        }
        cover.extend(pending);
        cover
    }

    fn truth(&self) -> impl FnMut(&[Interval]) -> Option<bool> + use<> {
        let mut evaluator = self.evaluator.clone();
        move |cell| evaluator.as_mut()?.truth(&inputs(cell)).ok()?.value
    }

    /// Whether the shape is proved to come nearer to the middle of a box than the box's sides do, thin ones aside.
    fn comes_within(&self, cell: &[Interval]) -> bool {
        let middle: Vec<Interval> = cell.iter().map(|side| Interval::point(side.mid())).collect();
        let halved = || cell.iter().enumerate().filter(|(axis, _)| self.thin >> axis & 1 == 0).map(|(_, side)| side);
        let room = halved().map(|side| 0.49 * side.width()).fold(f64::MAX, f64::min);
        let distance = self.distance.clone().and_then(|mut distance| distance.numbers(&inputs(&middle)).ok()?.pop());
        let is_wide = halved().all(|side| side.width() > 1e-12 * side.mag());
        is_wide
            && distance.is_some_and(|distance| {
                distance.decoration() >= Decoration::Defined && distance.to_interval().hi() <= room
            })
    }

    fn classify(&self, address: Address) -> Cells {
        let (mut cells, mut truth) = (Cells::default(), self.truth());
        for lane in (0..1 << self.dimension()).filter(|lane| lane & self.thin == 0) {
            let whole = truth(&self.place(address.child(lane), &self.cube()));
            let probe = whole.or_else(|| truth(&self.place(address.child(lane), &PROBE[..self.dimension()])));
            cells.possible |= u8::from(whole != Some(false)) << lane;
            cells.solid |= u8::from(whole == Some(true) && self.thin == 0) << lane;
            cells.probed |= u8::from(probe == Some(true)) << lane;
            if whole.is_none() && probe != Some(true) {
                cells.occupied |= u8::from(self.comes_within(&self.place(address.child(lane), &self.cube()))) << lane;
            }
        }
        cells
    }
}

fn inputs(cell: &[Interval]) -> Vec<Scalar> {
    cell.iter().map(|&side| Scalar::new(side, Decoration::Continuous)).collect()
}

/// A map that takes the cube [−1, 1]ᴰ onto a box that holds `sides`.
pub(super) fn out_of_cube(sides: &[Interval]) -> Affine {
    let centre: Vec<Interval> = sides.iter().map(|side| Interval::point(side.mid())).collect();
    let radius = |i: usize, j| Interval::point(if i == j { (sides[i] - centre[i]).mag() } else { 0.0 });
    Affine::new(Matrix::from_fn(sides.len(), sides.len(), radius), centre)
}
