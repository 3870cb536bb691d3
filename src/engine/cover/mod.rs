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
pub(crate) mod bitboard;
mod escaping;
mod evidence;
mod graphs;
mod pieces;
mod precise;
mod probe;
mod refine;
mod samples;
mod sharpen;
mod space;
#[cfg(test)]
mod tests;
mod tile;
mod witnesses;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use band::{Band, Class, Doubts};
pub(crate) use escaping::EscapeSet;
pub(crate) use samples::{CENTRE, Sampled, Samples};
pub(crate) use space::{Caster, Evidence, Passed, Points, Projection, RAY_TILE, RayTile, SAMPLE, Voxels};

use self::aids::Aids;
use self::tile::Worker;
use crate::base::budget::Cancel;
use crate::engine::descent::{Block, Visitor, descend};
use crate::engine::tape::{Frame, Hits, Pass, Tape, TapeError, Trace};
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
    fn pixel_sides(&self) -> [Rational; 2] {
        [(&self.x, self.width), (&self.y, self.height)]
            .map(|([low, high], count)| (high - low) / Rational::from(i64::from(count)))
    }

    /// The exact point at a column and a row.
    fn point(&self, position: [f64; 2]) -> [Rational; 2] {
        let ([width, height], [column, row]) =
            (self.pixel_sides(), position.map(|at| Rational::from_f64(at).expect("positions are finite")));
        [width * column + &self.x[0], &self.y[1] - &(height * row)]
    }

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
    /// Whether to look for the witnesses of series, and for the other proofs that change a class but no picture.
    pub witnesses: bool,
    pub lanes: Width,
}

impl Default for Settings {
    fn default() -> Self {
        Self { refine: 3, subcells: false, witnesses: true, lanes: Width::default() }
    }
}

impl Settings {
    fn hits_of_sets(&self, tape: &Tape) -> Hits {
        if self.witnesses || !tape.has_dear_witnesses() { Hits::Witnesses } else { Hits::None }
    }
}

/// A shape, compiled for a grid.
pub(crate) struct Cover {
    tape: Tape,
    aids: Aids,
    /// Its samples decide pixels, but give no subcells.
    escape_set: Option<EscapeSet>,
    size: [u32; 2],
    settings: Settings,
}

/// A tile that its parent left undecided.
struct Job<'a> {
    position: [u32; 2],
    parent: (&'a Tape, &'a Trace),
    cell: usize,
}

impl Cover {
    /// Whether it follows orbits, which another layer may then find remembered.
    pub fn has_orbits(&self) -> bool {
        self.escape_set.is_some() || self.tape.orbits().is_some()
    }

    pub fn compile(shape: &Node, grid: &Grid, settings: &Settings, cancel: &Cancel) -> Result<Self, TapeError> {
        let settings = Settings { refine: settings.refine.min(crate::base::limits::REFINE_LEVELS), ..*settings };
        let escape_set = (!settings.subcells).then(|| EscapeSet::of(shape, grid, cancel)).flatten();
        let shape =
            &if escape_set.as_ref().is_some_and(|set| set.gauge.is_deep()) { Node::undecided() } else { shape.clone() };
        let tape = Tape::of_shape(shape, &grid.frame(-(settings.refine as i32)), cancel)?;
        Ok(Self {
            tape,
            escape_set,
            aids: Aids::new(shape, grid, settings.refine, cancel),
            size: [grid.width, grid.height],
            settings,
        })
    }

    /// Classifies `rows`, which must start at a multiple of [`TILE`]. What `cancel` cuts off stays unknown.
    pub fn band(&self, rows: Range<u32>, cancel: &Cancel) -> Band {
        assert!(rows.start.is_multiple_of(TILE), "a band starts at the top of a tile");
        let rows = rows.start..rows.end.min(self.size[1]);
        let mut search =
            Search { band: Band::new(self.size[0], rows.clone()), spans: [0..self.size[0], rows], parents: Vec::new() };
        for top in (search.spans[1].start / ROOT * ROOT..search.spans[1].end).step_by(ROOT as usize) {
            for left in (0..self.size[0]).step_by(ROOT as usize) {
                let pass = Pass::new([left, top].map(f64::from), (ROOT / 8).ilog2() as i32);
                Worker::with(self.settings.lanes, |worker| {
                    descend(&mut worker.machine, &self.tape, &pass, &mut search)
                });
            }
        }
        let Search { mut band, parents, .. } = search;
        let jobs = parents.iter().flat_map(|(tape, trace, pass, open)| {
            set_bits(*open).map(move |cell| Job { position: position(pass, cell), parent: (tape, trace), cell })
        });
        let classify =
            |job: Job| (job.position, Worker::with(self.settings.lanes, |worker| worker.tile(self, &job, cancel)));
        let tiles: Vec<_> = jobs.collect::<Vec<_>>().into_par_iter().with_max_len(8).map(classify).collect();
        tiles.into_iter().for_each(|(position, (tile, is_complete))| band.put(position, tile, is_complete));
        band
    }
}

/// The way down to the tiles. It fills in the squares that are decided.
struct Search {
    band: Band,
    /// The columns and the rows that are asked for.
    spans: [Range<u32>; 2],
    /// The blocks of tiles, each with those that it leaves undecided.
    parents: Vec<(Tape, Trace, Pass, u64)>,
}

impl Visitor for Search {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        bitboard::overlapping(pass, self.spans.clone())
    }

    fn visit(&mut self, block: Block<'_>) -> u64 {
        let side = block.pass.side() as u32;
        for (cells, class) in [(block.verdict.all_in, Class::Inside), (block.verdict.all_out, Class::Outside)] {
            set_bits(cells).for_each(|cell| self.band.fill(position(block.pass, cell), side, class));
        }
        if side > TILE {
            return block.open();
        }
        let open = block.open();
        self.parents.push((block.tape.clone(), std::mem::take(block.trace), *block.pass, open));
        0
    }
}

fn position(pass: &Pass, cell: usize) -> [u32; 2] {
    pass.within(cell).origin.map(|at| at as u32)
}
