//! The pixels of one tile.

use std::array::from_fn;
use std::cell::Cell;

use super::band::{Pixels, Subcells, Tile};
use super::graphs::Graphs;
use super::refine::{Level, Refiner};
use super::{Class, Cover, Job, Settings, TILE, bitboard};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::tape::{Hits, Machine, Pass, Scratch, Trace, nonempty_boards};
use crate::graph::dag::set_bits;
use crate::math::lanes::Width;

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Worker {
    pub machine: Machine,
    scratch: Scratch,
    tile: Level,
    /// For a block, then a pixel, then ever smaller cells.
    finer: Vec<Level>,
    /// For the tapes of witnesses.
    spare: Trace,
}

thread_local! {
    static IDLE: Cell<Option<Box<Worker>>> = const { Cell::new(None) };
}

impl Worker {
    /// A set may run work of its own on the pool, and this thread pick up another tile meanwhile. That gets a new worker.
    pub fn with<T>(lanes: Width, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut worker = IDLE.take().unwrap_or_default();
        worker.machine.set_width(lanes);
        let result = work(&mut worker);
        IDLE.set(Some(worker));
        result
    }

    /// Classifies a tile, and tells whether it was finished.
    pub fn tile(&mut self, cover: &Cover, job: &Job<'_>, cancel: &Cancel) -> (Tile, bool) {
        if cancel.should_stop() {
            return (Tile::Uniform(Class::Unknown), false);
        }
        let Level { tape, trace } = &mut self.tile;
        job.parent.0.specialise_into(job.parent.1, job.cell, tape, &mut self.scratch);
        let [width, height] = [0, 1].map(|axis| (cover.size[axis] - job.position[axis]).min(TILE));
        let pass = Pass::new(job.position.map(f64::from), 3);
        let blocks = bitboard::rectangle(0..width.div_ceil(8), 0..height.div_ceil(8));
        let coarse = self.machine.block(tape, &pass, blocks, trace);
        if coarse.all_in == blocks || coarse.all_out == blocks {
            return (Tile::Uniform(if coarse.all_in == blocks { Class::Inside } else { Class::Outside }), true);
        }

        let decided = coarse.all_in | coarse.all_out;
        let mut wanted = bitboard::whole_boards(blocks & !decided);
        if width < TILE || height < TILE {
            for (block, wanted) in (0..).zip(&mut wanted) {
                *wanted &= bitboard::rectangle(
                    0..width.saturating_sub(block % 8 * 8),
                    0..height.saturating_sub(block / 8 * 8),
                );
            }
        }
        let mut pixels =
            Box::new(Pixels { met: bitboard::whole_boards(coarse.all_in), whole: bitboard::whole_boards(decided) });
        if decided == blocks {
            return (Tile::Mixed(pixels, None), true);
        }
        self.classify_pixels(&pass, &wanted, &mut pixels);
        if cover.settings.refine == 0 {
            return (Tile::Mixed(pixels, None), true);
        }
        self.try_graphs(cover, job.position, &wanted, &mut pixels, cancel);
        self.try_aids(cover, job.position, &wanted, &mut pixels);
        let tape = &self.tile.tape;
        let subcells = if cover.settings.refine <= 3 && !tape.may_be_inside() && tape.is_separable() {
            self.refine_separable(cover, &pass, &wanted, &mut pixels)
        } else {
            self.refine(cover, &pass, &wanted, &mut pixels, cancel)
        };
        (Tile::Mixed(pixels, subcells), !cancel.should_stop())
    }

    fn classify_pixels(&mut self, pass: &Pass, wanted: &[u64; 64], pixels: &mut Pixels) {
        let Level { tape, trace } = &self.tile;
        let hits = if tape.has_equality() { Hits::Corners } else { Hits::Witnesses };
        let sheet = self.machine.sheet(tape, &Pass { exponent: 0, hits, ..*pass }, trace, wanted);
        for (block, wanted) in wanted.iter().enumerate() {
            let verdict = sheet.block(block);
            pixels.met[block] |= (verdict.all_in | verdict.some_in) & wanted;
            pixels.whole[block] |= (verdict.all_in | verdict.all_out) & wanted;
        }
        // Pixels are closed, so one that touches a pixel inside shares a point with it.
        if tape.may_be_inside() && pixels.met.iter().any(|met| *met != 0) {
            let touched = bitboard::spread(&from_fn(|block| pixels.met[block] & pixels.whole[block]));
            for (block, touched) in touched.into_iter().enumerate() {
                pixels.met[block] |= touched & wanted[block] & !pixels.whole[block];
            }
        }
    }

    fn try_graphs(
        &mut self,
        cover: &Cover,
        position: [u32; 2],
        wanted: &[u64; 64],
        pixels: &mut Pixels,
        cancel: &Cancel,
    ) {
        let Some(graphs) = cover.aids.graphs(cancel) else { return };
        let open: [u64; 64] = from_fn(|block| wanted[block] & !pixels.whole[block]);
        for (block, verdict) in graphs.tile(&mut self.machine, position, &open, cancel).into_iter().enumerate() {
            pixels.met[block] |= verdict.some_in & open[block];
            pixels.whole[block] |= (verdict.all_in | verdict.all_out) & open[block];
        }
    }

    fn try_aids(&mut self, cover: &Cover, position: [u32; 2], wanted: &[u64; 64], pixels: &mut Pixels) {
        let tape = &self.tile.tape;
        let unknown: [u64; 64] = from_fn(|block| wanted[block] & !pixels.met[block] & !pixels.whole[block]);
        if cover.settings.witnesses && unknown.iter().any(|unknown| *unknown != 0) {
            let pass = Pass::new(position.map(f64::from), 0);
            let found =
                cover.aids.witnessed_pixels(&mut self.machine, &mut self.spare, &pass, &unknown, !tape.may_be_inside());
            pixels.met.iter_mut().zip(found).for_each(|(met, found)| *met |= found);
        }
        // Halving never gets rid of a jump in a curve: one half always holds it.
        if tape.has_equality() && tape.has_jumps() {
            let (mut classify, mut budget) = (cover.aids.by_cases(), Budget::new(limits::CASES_IN_TILE));
            for (block, pixel) in (0..64).flat_map(|block| set_bits(unknown[block]).map(move |pixel| (block, pixel))) {
                if budget.is_exhausted() {
                    break;
                }
                let offset = [block % 8 * 8 + pixel % 8, block / 8 * 8 + pixel / 8];
                let class = classify([0, 1].map(|axis| position[axis] + offset[axis] as u32), &mut budget);
                pixels.met[block] |= u64::from(class == Class::Hit) << pixel;
                pixels.whole[block] |= u64::from(class == Class::Outside) << pixel;
            }
        }
    }

    /// [`refine`](Self::refine) for a separable tape with no inside. It does best without specialising any further.
    fn refine_separable(
        &mut self,
        cover: &Cover,
        pass: &Pass,
        wanted: &[u64; 64],
        pixels: &mut Pixels,
    ) -> Option<Box<Subcells>> {
        let Settings { refine, subcells, witnesses, .. } = cover.settings;
        let parts = Pass { exponent: -3, merged: 3 - refine, ..*pass };
        let open: [u64; 64] = from_fn(|block| {
            wanted[block] & !pixels.whole[block] & if subcells { u64::MAX } else { !pixels.met[block] }
        });
        let mut subcells = subcells
            .then(|| Box::new(Subcells::with_capacity(open.iter().map(|open| open.count_ones() as usize).sum())));
        self.machine.tile_of_sheets(&self.tile.tape, &parts, None, nonempty_boards(&open), |block, sheet| {
            let maybe: [u64; 64] = from_fn(|pixel| !sheet.block(pixel).all_out);
            let left = open[block] & nonempty_boards(&maybe);
            pixels.whole[block] |= open[block] & !left;
            subcells.iter_mut().for_each(|subcells| subcells.add(block, left, |pixel| [0, maybe[pixel]]));
        });
        for tape in if witnesses { cover.aids.centre_tapes(-(refine as i32)) } else { &[] } {
            let unknown: [u64; 64] = from_fn(|block| open[block] & !pixels.whole[block] & !pixels.met[block]);
            self.machine.tile_of_sheets(tape, &parts, Some([0.5; 3]), nonempty_boards(&unknown), |block, sheet| {
                pixels.met[block] |= unknown[block] & nonempty_boards(&from_fn(|pixel| sheet.block(pixel).all_in));
            });
        }
        subcells
    }

    fn refine(
        &mut self,
        cover: &Cover,
        pass: &Pass,
        wanted: &[u64; 64],
        pixels: &mut Pixels,
        cancel: &Cancel,
    ) -> Option<Box<Subcells>> {
        let Self { machine, scratch, tile: Level { tape, trace }, finer, spare } = self;
        let settings = &cover.settings;
        // The parts of a hit pixel matter only if they may all be inside, or for shading. A set is asked cell by cell,
        // which is too slow to spend on pixels that lie deep within its cover.
        let hits_to_refine = match settings.subcells || tape.may_be_inside() {
            true if tape.has_sets() => bitboard::spread(&from_fn(|block| !pixels.met[block] | pixels.whole[block])),
            true => [u64::MAX; 64],
            false => [0; 64],
        };
        let mut subcells = settings.subcells.then(|| Box::new(Subcells::with_capacity(0)));
        // The search of a graph's columns has done more than a centred form would.
        let is_centred = tape.suits_centred_form() && !cover.aids.graphs(cancel).is_some_and(Graphs::is_whole);
        let mut refiner = Refiner {
            machine,
            scratch,
            spare,
            aids: (settings.witnesses && !tape.may_be_inside() && cover.aids.has_witnesses()).then_some(&cover.aids),
            is_centred,
            iterated: is_centred.then(|| cover.aids.iterated_tape(cancel)).flatten(),
            levels: settings.refine,
            cancel,
            budget: Budget::new(limits::REFINE_BLOCKS_IN_TILE),
        };
        finer.resize_with(finer.len().max(settings.refine.div_ceil(3) as usize + 1), Level::default);
        for block in (0..64).take_while(|_| !cancel.should_stop()) {
            let open = wanted[block] & !pixels.whole[block] & (!pixels.met[block] | hits_to_refine[block]);
            if open == 0 {
                continue;
            }
            tape.specialise_into(trace, block, &mut finer[0].tape, refiner.scratch);
            let refined = refiner.block(finer, &pass.within(block), open, pixels.met[block]);
            pixels.met[block] |= refined.met;
            pixels.whole[block] |= refined.whole;
            subcells
                .iter_mut()
                .for_each(|subcells| subcells.add(block, open & !refined.whole, |pixel| refined.boards[pixel]));
        }
        subcells
    }
}
