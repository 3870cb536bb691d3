//! Finding the first voxel of each ray that is not proved outside.
//!
//! A tile of rays goes through the box from front to back, in cubes of 64 voxels a side, then bricks of 8, then
//! slices. At each level only what lies across a ray that is still open is evaluated, so hidden parts cost nothing,
//! and no voxel is stored but each ray's first.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::voxels::{RAY_TILE, Voxels};
use crate::base::budget::Cancel;
use crate::engine::tape::{Machine, Pass, Scratch, Tape, TapeError, Trace};
use crate::graph::dag::{Node, Op, set_bits};
use crate::math::geometry::Matrix;
use crate::math::num::Interval;

/// The 8x8 boards along the side of a tile.
const BOARDS: usize = RAY_TILE / 8;
/// Sets under more levels of set operations than this are left as they are.
const SET_DEPTH: u32 = 64;
const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;

/// A shape compiled for some voxels.
pub(crate) struct Caster<'a> {
    tape: Tape,
    voxels: &'a Voxels,
}

/// What the rays of one tile met.
pub(crate) struct RayTile {
    /// The number of its first ray.
    pub corner: [usize; 2],
    /// If not, nothing is known about the rays that have met nothing.
    pub is_complete: bool,
    /// For each ray, its first slice plus one, or 0. Empty until some ray meets something.
    firsts: Vec<u32>,
}

impl RayTile {
    /// The first slice in which a ray, counted from the tile's corner, is not proved outside.
    #[inline]
    pub fn first(&self, [column, row]: [usize; 2]) -> Option<u32> {
        self.firsts.get(row * RAY_TILE + column)?.checked_sub(1)
    }

    /// Whether every ray is proved clear.
    pub fn is_clear(&self) -> bool {
        self.is_complete && self.firsts.is_empty()
    }
}

impl<'a> Caster<'a> {
    pub fn new(shape: &Node, voxels: &'a Voxels, cancel: &Cancel) -> Result<Self, TapeError> {
        let shape = facing(shape, voxels.axes, &mut FxHashMap::default(), SET_DEPTH);
        Ok(Self { tape: Tape::of_shape(&shape, &voxels.frame(), cancel)?, voxels })
    }

    /// Casts the rays of the tile in this column and row of tiles.
    pub fn tile(&self, tile: [usize; 2], cancel: &Cancel) -> RayTile {
        let tile = RayTile { corner: tile.map(|index| index * RAY_TILE), is_complete: true, firsts: Vec::new() };
        let mut cast = Cast { voxels: self.voxels, cancel, tile, open: Open::new(), machine: Machine::default() };
        cast.tile.is_complete = cast.slabs(&self.tape).is_some();
        cast.tile
    }
}

/// The same shape, with the coordinates of its sets put in the order `axes`. A set answers a whole block at once
/// only if its first coordinate follows the columns and its second the rows.
fn facing(shape: &Node, axes: [usize; 3], known: &mut FxHashMap<Node, Node>, depth: u32) -> Node {
    if axes == [0, 1, 2] || depth == 0 {
        return shape.clone();
    }
    if let Some(turned) = known.get(shape) {
        return turned.clone();
    }
    let mut turn = |part: &Node| facing(part, axes, known, depth - 1);
    let turned = match (shape.op(), shape.children()) {
        (Op::Not, [part]) => turn(part).not(),
        (Op::And, [left, right]) => turn(left).and(&turn(right)),
        (Op::Or, [left, right]) => turn(left).or(&turn(right)),
        (Op::Member(set), point @ [_, _, _]) => {
            let order = Matrix::from_fn(3, 3, |row, column| Node::integer((axes[row] == column).into()));
            let image = set.image(&order, &[0; 3].map(Node::integer));
            image.map_or_else(|| shape.clone(), |image| Node::member(image, &axes.map(|axis| point[axis].clone())))
        }
        _ => shape.clone(),
    };
    known.insert(shape.clone(), turned.clone());
    turned
}

/// The work on one tile. Its methods give `None` when told to stop.
struct Cast<'a> {
    voxels: &'a Voxels,
    cancel: &'a Cancel,
    tile: RayTile,
    open: Open,
    machine: Machine,
}

impl Cast<'_> {
    fn slabs(&mut self, tape: &Tape) -> Option<()> {
        let (mut trace, mut cube_trace) = (Trace::default(), Trace::default());
        let (mut cube_tape, mut scratch) = (Tape::default(), Scratch::default());
        // A ray passes from cube to cube only in the direction of the shear, so this order is front to back.
        let mirror = 7 * usize::from(self.voxels.shear[0] < 0.0) + 56 * usize::from(self.voxels.shear[1] < 0.0);
        for slices in pieces(0..self.voxels.counts[2], 64) {
            // The tile, its drift and this rounding together span fewer than 8 cubes.
            let origin = self.offsets(&slices).map(|[least, _]| least.max(0) & !63);
            let wanted = self.wanted(origin, 64, &slices);
            if wanted == 0 {
                continue;
            }
            self.go_on()?;
            let cubes = self.machine.block(tape, &pass(origin, 6, &slices), wanted, &mut trace);
            for cube in (0..64).map(|cube| cube ^ mirror).filter(|cube| (wanted & !cubes.all_out) >> cube & 1 == 1) {
                let is_undecided = cubes.all_in >> cube & 1 == 0;
                if is_undecided {
                    tape.specialise_into(&trace, cube, &mut cube_tape, &mut scratch);
                }
                for layer in pieces(slices.clone(), 8) {
                    self.bricks(is_undecided.then_some(&cube_tape), corner(origin, 64, cube), layer, &mut cube_trace)?;
                }
            }
        }
        Some(())
    }

    /// Takes the rays through one layer of a cube's bricks. A cube that is inside has no tape.
    fn bricks(&mut self, tape: Option<&Tape>, origin: [i64; 2], slices: Range<u32>, trace: &mut Trace) -> Option<()> {
        let mut bricks = self.wanted(origin, 8, &slices);
        let mut inside = bricks;
        if let (Some(tape), true) = (tape, bricks != 0) {
            self.go_on()?;
            let verdict = self.machine.block(tape, &pass(origin, 3, &slices), bricks, trace);
            (bricks, inside) = (bricks & !verdict.all_out, verdict.all_in);
        }
        for slice in slices {
            if bricks == 0 {
                break;
            }
            let offset = self.offset(slice);
            let ray = |brick: usize| [0, 1].map(|k| corner(origin, 8, brick)[k] - offset[k]);
            let (mut open, mut asked, mut is_asking) = ([0; 64], [0; 64], false);
            for brick in set_bits(bricks) {
                open[brick] = self.open.window(ray(brick)) & within(corner(origin, 8, brick), 1, self.voxels);
                asked[brick] = if inside >> brick & 1 == 0 { open[brick] } else { 0 };
                is_asking |= asked[brick] != 0;
            }
            if let (Some(tape), true) = (tape, is_asking) {
                let sheet = self.machine.sheet(tape, &pass(origin, 0, &(slice..slice + 1)), trace, &asked);
                set_bits(bricks).for_each(|brick| open[brick] &= !(asked[brick] & sheet.block(brick).all_out));
            }
            for brick in set_bits(bricks).filter(|&brick| open[brick] != 0) {
                self.close(ray(brick), open[brick], slice);
            }
        }
        Some(())
    }

    /// Ends the rays in `met`, a block that starts at `ray`, in `slice`.
    fn close(&mut self, ray: [i64; 2], met: u64, slice: u32) {
        self.open.clear(ray, met);
        if self.tile.firsts.is_empty() {
            self.tile.firsts = vec![0; RAY_TILE * RAY_TILE];
        }
        let start = ray[1] * RAY_TILE as i64 + ray[0];
        for bit in set_bits(met) {
            self.tile.firsts[(start + (bit / 8 * RAY_TILE + bit % 8) as i64) as usize] = slice + 1;
        }
    }

    /// The column and row of the tile's first ray in `slice`.
    fn offset(&self, slice: u32) -> [i64; 2] {
        let shift = self.voxels.shift(slice.into());
        [0, 1].map(|k| self.tile.corner[k] as i64 + shift[k])
    }

    /// The least and greatest column, and row, of the tile's first ray in `slices`.
    fn offsets(&self, slices: &Range<u32>) -> [[i64; 2]; 2] {
        let (front, back) = (self.offset(slices.start), self.offset(slices.end - 1));
        [0, 1].map(|k| [front[k].min(back[k]), front[k].max(back[k])])
    }

    /// Of 8x8 cells that start at `origin` and are `side` voxels wide, those that an open ray may cross in `slices`.
    fn wanted(&self, origin: [i64; 2], side: i64, slices: &Range<u32>) -> u64 {
        let offsets = self.offsets(slices);
        let boards = |k: usize, cell: i64| {
            let (start, [least, most]) = (origin[k] + cell * side, offsets[k]);
            [(start - most) >> 3, (start + side - least + 7) >> 3].map(|board| board.clamp(0, BOARDS as i64) as usize)
        };
        let columns =
            [0, 1, 2, 3, 4, 5, 6, 7].map(|column| boards(0, column)).map(|[from, to]| (1 << to) - (1u64 << from));
        let mut wanted = 0;
        for row in 0..8 {
            let [from, to] = boards(1, row);
            let open = self.open.summary[from..to].iter().fold(0, |open, line| open | line);
            (0..8).for_each(|column| wanted |= u64::from(open & columns[column] != 0) << (8 * row as usize + column));
        }
        wanted & within(origin, side, self.voxels)
    }

    fn go_on(&self) -> Option<()> {
        (!self.cancel.should_stop()).then_some(())
    }
}

pub(super) fn pieces(range: Range<u32>, length: u32) -> impl Iterator<Item = Range<u32>> {
    range.clone().step_by(length as usize).map(move |start| start..(start + length).min(range.end))
}

fn pass(origin: [i64; 2], exponent: i32, slices: &Range<u32>) -> Pass {
    let depth = Interval::new(slices.start.into(), slices.end.into());
    Pass { depth, ..Pass::new(origin.map(|at| at as f64), exponent) }
}

#[inline]
fn corner(origin: [i64; 2], side: i64, cell: usize) -> [i64; 2] {
    [origin[0] + side * (cell % 8) as i64, origin[1] + side * (cell / 8) as i64]
}

/// Of 8x8 cells that start at `origin` and are `side` voxels wide, those that start within the box.
#[inline]
fn within(origin: [i64; 2], side: i64, voxels: &Voxels) -> u64 {
    let [columns, rows] =
        [0, 1].map(|k| ((i64::from(voxels.counts[k]) - origin[k] + side - 1) >> side.ilog2()).clamp(0, 8) as u32);
    first_columns(columns) & u64::MAX.unbounded_shr(64 - 8 * rows)
}

#[inline]
fn first_columns(count: u32) -> u64 {
    LEFT_COLUMN * ((1 << count) - 1)
}

/// The rays of a tile that have met nothing yet.
struct Open {
    /// A bit for each ray, in boards of 8x8, with a border of empty boards.
    boards: [[u64; BOARDS + 2]; BOARDS + 2],
    /// A bit for each board that has an open ray.
    summary: [u64; BOARDS],
}

impl Open {
    fn new() -> Self {
        let mut boards = [[0; BOARDS + 2]; BOARDS + 2];
        boards[1..=BOARDS].iter_mut().for_each(|line| line[1..=BOARDS].fill(u64::MAX));
        Self { boards, summary: [(1 << BOARDS) - 1; BOARDS] }
    }

    /// The column and row of the board that holds `ray`, and the ray's place in it.
    #[inline]
    fn locate(ray: [i64; 2]) -> ([usize; 2], [u32; 2]) {
        (ray.map(|index| ((index >> 3) + 1) as usize), ray.map(|index| (index & 7) as u32))
    }

    /// The open rays among the 8x8 that start at `ray`.
    #[inline]
    fn window(&self, ray: [i64; 2]) -> u64 {
        let ([column, row], [right, down]) = Self::locate(ray);
        if column > BOARDS || row > BOARDS {
            return 0;
        }
        let near = first_columns(8 - right);
        let line = |row: usize| {
            (self.boards[row][column] >> right & near) | (self.boards[row][column + 1] << (8 - right) & !near)
        };
        line(row) >> (8 * down) | line(row + 1).unbounded_shl(64 - 8 * down)
    }

    /// Closes some of the rays of that window.
    #[inline]
    fn clear(&mut self, ray: [i64; 2], rays: u64) {
        let ([column, row], [right, down]) = Self::locate(ray);
        let near = first_columns(8 - right);
        for (row, line) in [(row, rays << (8 * down)), (row + 1, rays.unbounded_shr(64 - 8 * down))] {
            for (column, rays) in [(column, (line & near) << right), (column + 1, (line & !near) >> (8 - right))] {
                self.boards[row][column] &= !rays;
                if rays != 0 && self.boards[row][column] == 0 {
                    self.summary[row - 1] &= !(1 << (column - 1));
                }
            }
        }
    }
}
