//! Finding the first voxel of each ray that is not proved outside, and has such `evidence` as it needs.
//!
//! A tile of rays goes through the box from front to back, in cubes of 64 voxels a side, then bricks of 8, then
//! slices. At each level only what lies across a ray that is still open is evaluated, so hidden parts cost nothing,
//! and no voxel is stored but each ray's first. A union of sets that can end a whole [`Volley`] needs none of that.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evidence::{Evidence, Findings};
use super::shadow::united;
use super::voxels::{RAY_TILE, Voxels};
use crate::base::budget::Cancel;
use crate::engine::cover::bitboard::overlapping;
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Pass, Tape, TapeError};
use crate::graph::dag::{Node, Op, Set, Volley, set_bits};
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
    evidence: Option<Evidence>,
    voxels: &'a Voxels,
    union: Option<Union>,
    is_counted: bool,
}

/// A shape that is a union of sets, with what their volleys share.
struct Union {
    sets: Vec<Arc<dyn Set>>,
    numbering: [(usize, [Interval; 2]); 3],
    shifts: Vec<[i32; 2]>,
}

/// What the rays of one tile met.
pub(crate) struct RayTile {
    /// The number of its first ray.
    pub corner: [usize; 2],
    /// If not, nothing is known about the rays that have met nothing.
    pub is_complete: bool,
    /// For each ray, its first slice plus one, or 0. Empty until some ray meets something.
    firsts: Vec<u32>,
    /// For each ray. Empty until some ray passes something.
    passed: Vec<Passed>,
}

/// The worst that a ray has passed on its way.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Passed {
    #[default]
    Outside,
    /// Undecided voxels with no sign of the shape.
    Undecided,
    /// Voxels in which not even a sample is decided.
    Unsettled,
}

impl RayTile {
    /// The first slice in which a ray, counted from the tile's corner, meets the shape, as far as can be told.
    #[inline]
    pub fn first(&self, [column, row]: [usize; 2]) -> Option<u32> {
        self.firsts.get(row * RAY_TILE + column)?.checked_sub(1)
    }

    #[inline]
    pub fn passed(&self, [column, row]: [usize; 2]) -> Passed {
        self.passed.get(row * RAY_TILE + column).copied().unwrap_or_default()
    }

    pub fn has_passed(&self) -> bool {
        !self.passed.is_empty()
    }

    /// Whether every ray is proved clear.
    pub fn is_clear(&self) -> bool {
        self.is_complete && self.firsts.is_empty() && self.passed.is_empty()
    }
}

impl<'a> Caster<'a> {
    /// Unless the rays are counted, fewer may be proved clear, but they meet the same.
    pub fn new(shape: &Node, voxels: &'a Voxels, is_counted: bool, cancel: &Cancel) -> Result<Self, TapeError> {
        let union = united(shape).map(|sets| {
            let shift = |slice: u32| voxels.shift(slice.into()).map(|shift| shift as i32);
            Union { sets, numbering: voxels.numbering(), shifts: (0..voxels.counts[2]).map(shift).collect() }
        });
        let shape = facing(shape, voxels.axes, &mut FxHashMap::default(), SET_DEPTH);
        let tape = Tape::of_shape(&shape, &voxels.frame(), cancel)?;
        Ok(Self { evidence: Evidence::new(&shape, &tape, &voxels.frame(), cancel)?, tape, voxels, union, is_counted })
    }

    /// Casts the rays of the tile in this column and row of tiles.
    pub fn tile(&self, tile: [usize; 2], cancel: &Cancel) -> RayTile {
        let tile = RayTile {
            corner: tile.map(|index| index * RAY_TILE),
            is_complete: true,
            firsts: Vec::new(),
            passed: Vec::new(),
        };
        if let Some(Union { sets, numbering, shifts }) = &self.union {
            let mut volley = Volley::new(numbering, self.voxels.counts, shifts, tile.corner, cancel);
            if sets.iter().all(|set| set.cast(&mut volley).is_some()) {
                return RayTile { firsts: volley.into_firsts(), ..tile };
            }
        }
        let mut cast = Cast {
            voxels: self.voxels,
            evidence: self.evidence.as_ref(),
            encloses_voxels: self.is_counted || !self.evidence.as_ref().is_some_and(Evidence::is_by_orbits),
            cancel,
            tile,
            open: Open::new(),
            unmarked: [Open::new(), Open::new()],
        };
        for slices in pieces(0..self.voxels.counts[2], 64) {
            // The tile, its drift and this rounding together span fewer than 8 cubes.
            let origin = cast.offsets(&slices).map(|[least, _]| (least.max(0) & !63) as f64);
            with_machine(|machine| descend(machine, &self.tape, &Pass::new(origin, 6).through(slices), &mut cast));
        }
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

/// The work on one tile.
struct Cast<'a> {
    voxels: &'a Voxels,
    evidence: Option<&'a Evidence>,
    encloses_voxels: bool,
    cancel: &'a Cancel,
    tile: RayTile,
    open: Open,
    /// The rays that have yet to pass an undecided voxel, and an unsettled one.
    unmarked: [Open; 2],
}

impl Visitor for Cast<'_> {
    /// The cells that an open ray may cross.
    fn wanted(&mut self, pass: &Pass) -> u64 {
        let (origin, side, offsets) =
            (pass.origin.map(|at| at as i64), 1 << pass.exponent, self.offsets(&pass.slices()));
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
        wanted &= overlapping(pass, [0, 1].map(|k| 0..self.voxels.counts[k]));
        self.tile.is_complete &= wanted == 0 || !self.cancel.should_stop();
        if self.tile.is_complete { wanted } else { 0 }
    }

    /// Enters all cubes, and takes the rays through each layer of their bricks.
    fn visit(&mut self, block: Block<'_>) -> u64 {
        if block.pass.exponent > 3 {
            return u64::MAX;
        }
        let (mut bricks, undecided, mut doubted) = (block.wanted & !block.verdict.all_out, block.open(), 0);
        let origin = block.pass.origin.map(|at| at as i64);
        if let Some(evidence) = self.evidence.filter(|_| undecided != 0) {
            let findings;
            (findings, doubted) = evidence.bricks(block.machine, block.pass, undecided);
            bricks &= !undecided | findings.shown;
            self.pass_bricks(block.pass, undecided & !findings.shown, findings.unsettled);
        }
        for slice in block.pass.slices().take_while(|_| bricks != 0) {
            let offset = self.offset(slice);
            let ray = |brick: usize| [0, 1].map(|k| corner(origin, brick)[k] - offset[k]);
            let (mut open, mut asked, mut is_asking) = ([0; 64], [0; 64], false);
            for brick in set_bits(bricks) {
                open[brick] = self.open.window(ray(brick)) & within(corner(origin, brick), self.voxels);
                asked[brick] = if undecided >> brick & 1 == 1 { open[brick] } else { 0 };
                is_asking |= asked[brick] != 0;
            }
            if is_asking {
                let voxels = Pass::new(block.pass.origin, 0).through(slice..slice + 1);
                let mut due = asked;
                if self.encloses_voxels {
                    let sheet = block.machine.sheet(block.tape, &voxels, block.trace, &asked);
                    for brick in set_bits(bricks) {
                        open[brick] &= !(asked[brick] & sheet.block(brick).all_out);
                        due[brick] &= open[brick] & !sheet.block(brick).all_in;
                    }
                }
                if let Some(evidence) = self.evidence.filter(|_| doubted != 0) {
                    set_bits(!doubted).for_each(|brick| due[brick] = 0);
                    let Findings { shown, unsettled } = evidence.voxels(block.machine, &voxels, &due);
                    for brick in set_bits(doubted) {
                        open[brick] &= !due[brick] | shown[brick];
                        self.pass(ray(brick), due[brick] & !shown[brick], Passed::Undecided);
                        self.pass(ray(brick), unsettled[brick], Passed::Unsettled);
                    }
                }
            }
            for brick in set_bits(bricks).filter(|&brick| open[brick] != 0) {
                self.close(ray(brick), open[brick], slice);
            }
        }
        0
    }

    /// A ray passes from cube to cube only in the direction of the shear, so this order is front to back.
    fn mirror(&self) -> usize {
        7 * usize::from(self.voxels.shear[0] < 0.0) + 56 * usize::from(self.voxels.shear[1] < 0.0)
    }
}

impl Cast<'_> {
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

    /// Notes what the `rays` of the block that starts at `ray` go through.
    fn pass(&mut self, ray: [i64; 2], rays: u64, what: Passed) {
        let fresh = rays & self.unmarked[usize::from(what == Passed::Unsettled)].window(ray);
        if fresh == 0 {
            return;
        }
        self.unmarked[usize::from(what == Passed::Unsettled)].clear(ray, fresh);
        self.tile.passed.resize(RAY_TILE * RAY_TILE, Passed::Outside);
        let start = ray[1] * RAY_TILE as i64 + ray[0];
        for bit in set_bits(fresh) {
            let passed = &mut self.tile.passed[(start + (bit / 8 * RAY_TILE + bit % 8) as i64) as usize];
            *passed = what.max(*passed);
        }
    }

    /// Takes the open rays through whole `bricks`, of which some are `unsettled`.
    fn pass_bricks(&mut self, pass: &Pass, bricks: u64, unsettled: u64) {
        for slice in pass.slices().take_while(|_| bricks != 0) {
            let offset = self.offset(slice);
            for brick in set_bits(bricks) {
                let [u, v] = corner(pass.origin.map(|at| at as i64), brick);
                let ray = [u - offset[0], v - offset[1]];
                let what = if unsettled >> brick & 1 == 1 { Passed::Unsettled } else { Passed::Undecided };
                self.pass(ray, self.open.window(ray) & within([u, v], self.voxels), what);
            }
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
}

pub(super) fn pieces(range: Range<u32>, length: u32) -> impl Iterator<Item = Range<u32>> {
    range.clone().step_by(length as usize).map(move |start| start..(start + length).min(range.end))
}

#[inline]
fn corner(origin: [i64; 2], brick: usize) -> [i64; 2] {
    [origin[0] + 8 * (brick % 8) as i64, origin[1] + 8 * (brick / 8) as i64]
}

/// Of 8x8 voxels that start at `origin`, those within the box.
#[inline]
fn within(origin: [i64; 2], voxels: &Voxels) -> u64 {
    let [columns, rows] = [0, 1].map(|k| (i64::from(voxels.counts[k]) - origin[k]).clamp(0, 8) as u32);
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
