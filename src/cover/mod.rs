//! Subdivision of a view into pixels of proved classes.
//!
//! Each step splits a cell into 8×8. From 4,096 pixels down to tiles of 64, [`Cover::band`] specialises the tape for
//! each cell that stays undecided. The tiles then go to all threads: `tile` classifies a tile's pixels in one sheet, and
//! `refine` looks inside those that are still undecided. `aids` has the proofs that need more than the tape. `band` stores the results as bit masks.
//!
//! Cells lie on one fixed grid and nothing is shared between tiles, so neither the number of threads nor the choice of
//! bands changes a pixel.

mod aids;
mod band;
mod bitboard;
mod refine;
mod samples;
mod space;
#[cfg(test)]
mod tests;
mod tile;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use band::{Band, Class, Counts};
pub(crate) use samples::Samples;
pub(crate) use space::{Caster, Points, Projection, RAY_TILE, RayTile, Voxels};

use self::aids::Aids;
use self::band::Tile;
use self::tile::Worker;
use crate::budget::Cancel;
use crate::dag::{Node, set_bits};
use crate::lanes::Width;
use crate::num::Rational;
use crate::tape::{Frame, Pass, Tape, TapeError, Trace};

/// The side of a tile, in pixels.
pub(crate) const TILE: u32 = 64;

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
struct Job {
    position: [u32; 2],
    parent: Arc<(Tape, Trace)>,
    cell: usize,
}

impl Cover {
    pub fn new(shape: &Node, grid: &Grid, settings: &Settings) -> Result<Self, TapeError> {
        Self::compile(shape, grid, settings, &Cancel::new())
    }

    /// Like [`new`](Self::new), but it can be interrupted.
    pub fn compile(shape: &Node, grid: &Grid, settings: &Settings, cancel: &Cancel) -> Result<Self, TapeError> {
        let settings = Settings { refine: settings.refine.min(crate::limits::REFINE_LEVELS), ..*settings };
        let tape = Tape::of_shape(shape, &grid.frame(-(settings.refine as i32)), cancel)?;
        Ok(Self { tape, aids: Aids::new(shape, grid, settings.refine), size: [grid.width, grid.height], settings })
    }

    /// Classifies `rows`, which must start at a multiple of [`TILE`]. What `cancel` cuts off stays unknown.
    pub fn band(&self, rows: Range<u32>, cancel: &Cancel) -> Band {
        assert!(rows.start.is_multiple_of(TILE), "a band starts at the top of a tile");
        let rows = rows.start..rows.end.min(self.size[1]);
        let mut band = Band::new(self.size[0], rows.clone());
        let mut jobs = Vec::new();
        Worker::with(self.settings.lanes, |worker| {
            for top in (rows.start / 4096 * 4096..rows.end).step_by(4096) {
                for left in (0..self.size[0]).step_by(4096) {
                    self.descend(worker, self.tape.clone(), [left, top], 9, &mut band, &mut jobs);
                }
            }
        });
        let classify = |job: &Job| Worker::with(self.settings.lanes, |worker| worker.tile(self, job, cancel));
        let tiles: Vec<(Tile, bool)> = if rayon::current_num_threads() > 1 {
            jobs.par_iter().map(classify).collect()
        } else {
            jobs.iter().map(classify).collect()
        };
        for (job, (tile, is_complete)) in jobs.iter().zip(tiles) {
            band.put(job.position, tile, is_complete);
        }
        band
    }

    /// Splits the square at `corner` into cells of side 2^exponent, and goes on down to tiles.
    fn descend(
        &self,
        worker: &mut Worker,
        tape: Tape,
        corner: [u32; 2],
        exponent: i32,
        band: &mut Band,
        jobs: &mut Vec<Job>,
    ) {
        let side = 1 << exponent;
        let rows = band.rows();
        let cells = |corner: u32, range: Range<u32>| {
            range.start.saturating_sub(corner) / side..(range.end - corner).div_ceil(side)
        };
        let wanted = bitboard::rectangle(cells(corner[0], 0..self.size[0]), cells(corner[1], rows));
        let mut trace = Trace::default();
        let verdict = worker.machine.block(&tape, &Pass::new(corner.map(f64::from), exponent), wanted, &mut trace);
        let parent = Arc::new((tape, trace));
        for cell in set_bits(wanted) {
            let position = [corner[0] + cell as u32 % 8 * side, corner[1] + cell as u32 / 8 * side];
            if (verdict.all_in | verdict.all_out) >> cell & 1 == 1 {
                band.fill(position, side, if verdict.all_in >> cell & 1 == 1 { Class::Inside } else { Class::Outside });
            } else if side == TILE {
                jobs.push(Job { position, parent: parent.clone(), cell });
            } else {
                self.descend(worker, parent.0.specialise(&parent.1, cell), position, exponent - 3, band, jobs);
            }
        }
    }
}
