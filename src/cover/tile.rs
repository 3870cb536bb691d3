//! The pixels of one tile.

use std::array::from_fn;
use std::cell::Cell;

use super::band::{Pixels, Subcells, Tile};
use super::refine::Refiner;
use super::{Class, Settings, TILE, bitboard};
use crate::budget::{Budget, Cancel};
use crate::dag::set_bits;
use crate::limits;
use crate::tape::{Hits, Machine, Pass, Scratch, Tape, Trace};

/// A tape for one cell, and what it decided in the 8×8 parts of that cell.
#[derive(Default)]
pub(super) struct Level {
    pub tape: Tape,
    pub trace: Trace,
}

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Worker {
    pub machine: Machine,
    settings: Settings,
    scratch: Scratch,
    tile: Level,
    /// For a block, then a pixel, then ever smaller cells.
    finer: Vec<Level>,
}

thread_local! {
    static IDLE: Cell<Option<Box<Worker>>> = const { Cell::new(None) };
}

impl Worker {
    /// A set may run work of its own on the pool, and this thread pick up another tile meanwhile. That gets a new worker.
    pub fn with<T>(settings: Settings, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut worker = IDLE.take().unwrap_or_default();
        worker.settings = settings;
        worker.machine.set_width(settings.lanes);
        let result = work(&mut worker);
        IDLE.set(Some(worker));
        result
    }

    /// Classifies the tile at `position`, which is `cell` of a block that `parent` left undecided. Also tells whether it
    /// was finished.
    pub fn tile(
        &mut self,
        parent: &Tape,
        above: &Trace,
        cell: usize,
        position: [u32; 2],
        size: [u32; 2],
        cancel: &Cancel,
    ) -> (Tile, bool) {
        if cancel.should_stop() {
            return (Tile::Uniform(Class::Unknown), false);
        }
        let Self { machine, settings, scratch, tile: Level { tape, trace }, finer } = self;
        parent.specialise_into(above, cell, tape, scratch);
        let [width, height] = [0, 1].map(|axis| (size[axis] - position[axis]).min(TILE));
        let pass = Pass::new(position.map(f64::from), 3);
        let blocks = bitboard::rectangle(0..width.div_ceil(8), 0..height.div_ceil(8));
        let coarse = machine.block(tape, &pass, blocks, trace);
        if coarse.all_in == blocks || coarse.all_out == blocks {
            return (Tile::Uniform(if coarse.all_in == blocks { Class::Inside } else { Class::Outside }), true);
        }

        let decided = coarse.all_in | coarse.all_out;
        let all_if = |mask: u64, block: usize| (mask >> block & 1).wrapping_neg();
        let mut wanted: [u64; 64] = from_fn(|block| all_if(blocks & !decided, block));
        if width < TILE || height < TILE {
            for (block, wanted) in (0..).zip(&mut wanted) {
                *wanted &= bitboard::rectangle(
                    0..width.saturating_sub(block % 8 * 8),
                    0..height.saturating_sub(block / 8 * 8),
                );
            }
        }
        let mut pixels = Box::new(Pixels {
            met: from_fn(|block| all_if(coarse.all_in, block)),
            whole: from_fn(|block| all_if(decided, block)),
        });
        if decided != blocks {
            let hits = if tape.has_equality() { Hits::Corners } else { Hits::Witnesses };
            let sheet = machine.sheet(tape, &Pass { exponent: 0, hits, ..pass }, trace, &wanted);
            for (block, wanted) in wanted.iter().enumerate() {
                let verdict = sheet.block(block);
                pixels.met[block] |= (verdict.all_in | verdict.some_in) & wanted;
                pixels.whole[block] |= (verdict.all_in | verdict.all_out) & wanted;
            }
        }
        // Pixels are closed, so one that touches a pixel inside shares a point with it.
        if tape.may_be_inside() {
            let touched = bitboard::spread(&from_fn(|block| pixels.met[block] & pixels.whole[block]));
            for (block, touched) in touched.into_iter().enumerate() {
                pixels.met[block] |= touched & wanted[block] & !pixels.whole[block];
            }
        }
        if settings.refine == 0 {
            return (Tile::Mixed(pixels, None), true);
        }

        // The parts of a hit pixel matter only if they may all be inside, or for shading. A set is asked cell by cell,
        // which is too slow to spend on pixels that lie deep within its cover.
        let refines_hits = settings.subcells || tape.may_be_inside();
        let fringe = if tape.has_sets() {
            bitboard::spread(&from_fn(|block| !pixels.met[block] | pixels.whole[block]))
        } else {
            [u64::MAX; 64]
        };
        let open: [u64; 64] = from_fn(|block| {
            let worthwhile = !pixels.met[block] | if refines_hits { fringe[block] } else { 0 };
            wanted[block] & !pixels.whole[block] & worthwhile
        });
        let mut subcells =
            settings.subcells.then(|| Box::new(Subcells { present: [0; 64], starts: [0; 64], boards: Vec::new() }));
        let mut refiner = Refiner {
            machine,
            scratch,
            levels: settings.refine,
            cancel,
            budget: Budget::new(limits::REFINE_BLOCKS_IN_TILE),
        };
        finer.resize_with(finer.len().max(settings.refine.div_ceil(3) as usize + 1), Level::default);
        for block in set_bits(blocks).filter(|block| open[*block] != 0) {
            if cancel.should_stop() {
                return (Tile::Mixed(pixels, subcells), false);
            }
            tape.specialise_into(trace, block, &mut finer[0].tape, refiner.scratch);
            let refined = refiner.block(finer, &pass.within(block), open[block], pixels.met[block]);
            pixels.met[block] |= refined.met;
            pixels.whole[block] |= refined.whole;
            if let Some(subcells) = &mut subcells {
                (subcells.present[block], subcells.starts[block]) =
                    (open[block] & !refined.whole, subcells.boards.len() as u16);
                subcells.boards.extend(set_bits(subcells.present[block]).map(|pixel| refined.boards[pixel]));
            }
        }
        (Tile::Mixed(pixels, subcells), !cancel.should_stop())
    }
}
