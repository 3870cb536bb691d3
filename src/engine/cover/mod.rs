//! Subdivision of a view into pixels of proved classes.
//!
//! Each step splits a cell into 8×8. From 4,096 pixels down to tiles of 64, [`Cover::band`] specialises the tape for
//! each cell that stays undecided. The tiles then go to all threads: `tile` classifies a tile's pixels in one sheet, and
//! `refine` looks inside those that are still undecided. `aids` has the proofs that need more than the tape. `band`
//! stores the results as bit masks.
//!
//! Cells lie on one fixed grid and nothing is shared between tiles, so neither the number of threads nor the choice of
//! bands changes a pixel.

mod aids;
mod band;
mod bitboard;
mod graphs;
mod refine;
mod samples;
mod space;
#[cfg(test)]
mod tests;
mod tile;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use band::{Band, Class};
pub(crate) use samples::Samples;
pub(crate) use space::{Caster, Points, Projection, RAY_TILE, RayTile, Voxels};

use self::aids::Aids;
use self::band::Tile;
use self::tile::Worker;
use crate::base::budget::Cancel;
use crate::engine::tape::{Frame, Pass, Tape, TapeError, Trace};
use crate::graph::dag::{Node, set_bits};
use crate::math::lanes::Width;
use crate::math::num::Rational;

/// The side of a tile, in pixels.
pub(crate) const TILE: u32 = 64;

/// The side of the squares that subdivision starts from.
const ROOT: u32 = 4096;

/// A view and its pixels. The top row comes first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub x: [Rational; 2],
    pub y: [Rational; 2],
    pub width: u32,
    pub height: u32,
}

impl Grid {
    /// The frame whose unit is a pixel, with u to the right and v down.
    pub fn frame(&self, finest: i32) -> Frame {
        Frame::aligned(&[self.x.clone(), [self.y[1].clone(), self.y[0].clone()]], &[self.width, self.height], finest)
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    /// How often an undecided pixel may be halved along each axis.
    pub refine: u32,
    /// Whether to keep each undecided pixel's 8×8 subcells, from which a picture is shaded.
    pub subcells: bool,
    /// Whether to look for the witnesses of series, which turn unknown pixels into hits and change no other.
    pub witnesses: bool,
    pub lanes: Width,
}

impl Default for Settings {
    fn default() -> Self {
        Self { refine: 3, subcells: false, witnesses: true, lanes: Width::default() }
    }
}

/// A shape, compiled for a grid.
pub(crate) struct Cover {
    tape: Tape,
    aids: Aids,
    size: [u32; 2],
    settings: Settings,
}

/// A tile that its parent left undecided.
struct Job<'a> {
    position: [u32; 2],
    parent: (&'a Tape, &'a Trace),
    cell: usize,
}

/// A tile, or a larger square of one class.
struct Square {
    position: [u32; 2],
    side: u32,
    tile: Tile,
    is_complete: bool,
}

impl Cover {
    pub fn compile(shape: &Node, grid: &Grid, settings: &Settings, cancel: &Cancel) -> Result<Self, TapeError> {
        let settings = Settings { refine: settings.refine.min(crate::base::limits::REFINE_LEVELS), ..*settings };
        let tape = Tape::of_shape(shape, &grid.frame(-(settings.refine as i32)), cancel)?;
        Ok(Self {
            tape,
            aids: Aids::new(shape, grid, settings.refine, cancel),
            size: [grid.width, grid.height],
            settings,
        })
    }

    /// Classifies `rows`, which must start at a multiple of [`TILE`]. What `cancel` cuts off stays unknown.
    pub fn band(&self, rows: Range<u32>, cancel: &Cancel) -> Band {
        assert!(rows.start.is_multiple_of(TILE), "a band starts at the top of a tile");
        let rows = rows.start..rows.end.min(self.size[1]);
        let tops = (rows.start / ROOT * ROOT..rows.end).step_by(ROOT as usize);
        let roots: Vec<[u32; 2]> =
            tops.flat_map(|top| (0..self.size[0]).step_by(ROOT as usize).map(move |left| [left, top])).collect();
        let squares: Vec<Square> =
            roots.par_iter().flat_map_iter(|root| self.descend(&self.tape, *root, ROOT, &rows, cancel)).collect();
        let mut band = Band::new(self.size[0], rows);
        for Square { position, side, tile, is_complete } in squares {
            match tile {
                Tile::Uniform(class) if side > TILE => band.fill(position, side, class),
                tile => band.put(position, tile, is_complete),
            }
        }
        band
    }

    /// Splits the square at `corner`, as far as it lies in `rows`, into uniform squares and classified tiles.
    fn descend(&self, tape: &Tape, corner: [u32; 2], size: u32, rows: &Range<u32>, cancel: &Cancel) -> Vec<Square> {
        let (side, lanes) = (size / 8, self.settings.lanes);
        let cells = |corner: u32, range: &Range<u32>| {
            range.start.saturating_sub(corner) / side..(range.end - corner).div_ceil(side)
        };
        let wanted = bitboard::rectangle(cells(corner[0], &(0..self.size[0])), cells(corner[1], rows));
        let (pass, mut trace) = (Pass::new(corner.map(f64::from), side.ilog2() as i32), Trace::default());
        let verdict = Worker::with(lanes, |worker| worker.machine.block(tape, &pass, wanted, &mut trace));

        let position = |cell: usize| [corner[0] + cell as u32 % 8 * side, corner[1] + cell as u32 / 8 * side];
        let open: Vec<usize> = set_bits(wanted & !(verdict.all_in | verdict.all_out)).collect();
        let mut squares: Vec<Square> = if side == TILE {
            let classify = |&cell: &usize| {
                let job = Job { position: position(cell), parent: (tape, &trace), cell };
                let (tile, is_complete) = Worker::with(lanes, |worker| worker.tile(self, &job, cancel));
                Square { position: job.position, side, tile, is_complete }
            };
            open.par_iter().map(classify).collect()
        } else {
            let split =
                |&cell: &usize| self.descend(&tape.specialise(&trace, cell), position(cell), side, rows, cancel);
            open.par_iter().flat_map_iter(split).collect()
        };
        for (cells, class) in [(verdict.all_in, Class::Inside), (verdict.all_out, Class::Outside)] {
            squares.extend(set_bits(cells).map(|cell| Square {
                position: position(cell),
                side,
                tile: Tile::Uniform(class),
                is_complete: true,
            }));
        }
        squares
    }
}
