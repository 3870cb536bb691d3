//! The pixels of one tile, from the cheapest proof to the dearest.

use std::array::from_fn;
use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::band::{Pixels, Subcells, Tile};
use super::bitboard::{self, Boards, whole_boards};
use super::evidence::Evidence;
use super::graphs::Graphs;
use super::refine::{Effort, Level, Refiner};
use super::sharpen::{BLURRED, Sharpener, Verdicts};
use super::{Class, Cover, EscapeSet, Job, Settings, TILE};
use crate::base::budget::{Budget, Cancel};
use crate::base::limits;
use crate::engine::tape::{Hits, Machine, Numbers, Pass, Scratch, Trace, Variant, nonempty_boards};
use crate::graph::dag::{Verdict, set_bits};
use crate::math::lanes::Width;

/// Subdivision gives up on the undecided areas of a formula in a tile after this many operations on pixels in vain.
const PATIENCE: u64 = 8_192;

/// A picture with no longer side has time to subdivide the areas of a loop too.
const CHEAP_SIDE: u32 = 2 * TILE;

/// The memory of one thread.
#[derive(Default)]
pub(super) struct Worker {
    pub machine: Machine,
    scratch: Scratch,
    tile: Level,
    /// For a block, then a pixel, then ever smaller cells.
    finer: Vec<Level>,
    /// For the tapes of aids.
    spare: Trace,
}

thread_local! {
    static IDLE: Cell<Option<Box<Worker>>> = const { Cell::new(None) };
}

/// The work on the pixels of a tile whose blocks are not all decided.
struct Tiling<'a> {
    worker: &'a mut Worker,
    cover: &'a Cover,
    cancel: &'a Cancel,
    position: [u32; 2],
    /// The pixels of the picture in the undecided blocks.
    wanted: Boards,
    pixels: Box<Pixels>,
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
        let blocks = bitboard::rectangle(0..width.div_ceil(8), 0..height.div_ceil(8));
        let coarse = self.machine.block(tape, &Pass::new(job.position.map(f64::from), 3), blocks, trace);
        if coarse.all_in == blocks || coarse.all_out == blocks {
            return (Tile::Uniform(if coarse.all_in == blocks { Class::Inside } else { Class::Outside }), true);
        }
        let decided = coarse.all_in | coarse.all_out;
        let pixels = Box::new(Pixels { met: whole_boards(coarse.all_in), whole: whole_boards(decided) });
        if decided == blocks {
            return (Tile::Mixed(pixels, None), true);
        }
        let mut wanted = whole_boards(blocks & !decided);
        if width < TILE || height < TILE {
            for (block, wanted) in (0..).zip(&mut wanted) {
                *wanted &= bitboard::rectangle(
                    0..width.saturating_sub(block % 8 * 8),
                    0..height.saturating_sub(block / 8 * 8),
                );
            }
        }
        let mut tiling = Tiling { worker: self, cover, cancel, position: job.position, wanted, pixels };
        let subcells = tiling.classify();
        (
            Tile::Mixed(tiling.pixels, subcells),
            cover.settings.refine == 0 && !cover.settings.subcells || !cancel.should_stop(),
        )
    }
}

impl Tiling<'_> {
    /// The pixels that are neither inside nor outside.
    fn open(&self) -> Boards {
        from_fn(|block| self.wanted[block] & !self.pixels.whole[block])
    }

    fn unknown(&self) -> Boards {
        from_fn(|block| self.wanted[block] & !self.pixels.whole[block] & !self.pixels.met[block])
    }

    fn pass(&self) -> Pass {
        Pass::new(self.position.map(f64::from), 0)
    }

    /// Whether the tile has neither a series nor a search, so that all that stays undecided is the fault of enclosures.
    fn is_formula(&self) -> bool {
        !self.worker.tile.tape.searches() && self.cover.aids.is_formula()
    }

    /// Whether centred forms may help. The search of a series' columns has done more than they would.
    fn is_centred(&self) -> bool {
        let is_searched = || !self.is_formula() && self.cover.aids.graphs().is_some_and(Graphs::is_whole);
        let tape = &self.worker.tile.tape;
        let is_dear = tape.has_sets() && tape.searches() || tape.has_loops();
        tape.suits_centred_form() && !is_dear && !is_searched()
    }

    fn classify(&mut self) -> Option<Box<Subcells>> {
        let Settings { refine, subcells: is_shaded, witnesses, .. } = self.cover.settings;
        if let Some(set) = &self.cover.escape_set {
            return self.by_distance(set);
        }
        // Parts of a pixel prove little more of an orbit than the pixel does, and samples draw it for less than that.
        let tape = &self.worker.tile.tape;
        if tape.orbits().is_some() && (1..=3).contains(&refine) && !tape.has_equality() && self.is_formula() {
            if witnesses {
                self.enclose(self.wanted);
            }
            return Some(self.weigh(Box::default(), None));
        }
        self.enclose(self.wanted);
        if refine == 0 {
            return is_shaded.then(|| self.weigh(Box::default(), Some(&[0; 64])));
        }
        self.search_graphs();
        self.seek_witnesses();
        let tape = &self.worker.tile.tape;
        if !self.is_formula() {
            let is_separable = refine <= 3 && !tape.may_be_inside() && tape.is_separable();
            self.cut_at_jumps();
            if is_separable {
                return self.refine_separable();
            }
        }
        self.sharpen();
        let (subcells, crowded) = self.refine();
        if self.is_formula() {
            self.try_exact_corners();
            self.cut_at_jumps();
        }
        Some(self.weigh(subcells, Some(&crowded)))
    }

    fn by_distance(&mut self, set: &EscapeSet) -> Option<Box<Subcells>> {
        let (Settings { refine, witnesses, .. }, gauge) = (self.cover.settings, &set.gauge);
        let (mut verdicts, escaping) = set.sample(self.position, &self.wanted, self.cancel);
        if witnesses {
            let whole: Boards = from_fn(|block| {
                let is_settled = verdicts[block].all_out
                    | verdicts[block].some_in
                    | if gauge.is_deep() && gauge.is_connected() { u64::MAX } else { 0 };
                self.wanted[block] & !(escaping[block] & is_settled)
            });
            if gauge.is_deep() {
                set.enclose(self.position, &whole, &mut verdicts, self.cancel)
            } else {
                self.enclose(whole)
            }
            let (open, unknown) = (self.open(), self.unknown());
            let undecided = from_fn(|block| {
                let Verdict { all_in, all_out, some_in, some_out } = verdicts[block];
                let lacks_hit = if set.is_complement {
                    open[block] & (escaping[block] & !some_in | !some_out)
                } else {
                    unknown[block] & !some_in
                };
                lacks_hit & !(all_in | all_out) & u64::from(refine > 0).wrapping_neg()
            });
            set.refine(self.position, &undecided, refine, &mut verdicts, self.cancel);
            if gauge.is_deep() && gauge.is_filled() && !gauge.is_connected() {
                let within = from_fn(|block| {
                    let Verdict { all_in, some_in, some_out, .. } = verdicts[block];
                    some_in & !all_in & !some_out
                });
                set.fill(self.position, &within, refine, &mut verdicts, self.cancel);
            }
        }
        for (block, Verdict { all_in, all_out, some_in, some_out }) in verdicts.into_iter().enumerate() {
            self.pixels.met[block] |= if set.is_complement { all_out | some_out } else { all_in | some_in };
            self.pixels.whole[block] |= all_in | all_out;
        }
        if witnesses && refine > 0 && !gauge.is_deep() {
            // Only its parts can prove that a pixel near the edge lies within the set.
            self.wanted = from_fn(|block| self.wanted[block] & !escaping[block] & !verdicts[block].some_out);
            self.refine();
        }
        None
    }

    /// One enclosure of each wanted pixel, with the hits that come cheaply.
    fn enclose(&mut self, wanted: Boards) {
        if wanted == [0; 64] {
            return;
        }
        let pass = self.pass();
        let (Worker { machine, tile: Level { tape, trace }, .. }, pixels) = (&mut *self.worker, &mut self.pixels);
        let hits = if tape.has_equality() { Hits::Corners } else { self.cover.settings.hits_of_sets(tape) };
        let sheet = machine.sheet(tape, &Pass { hits, ..pass }, trace, &wanted);
        for (block, wanted) in wanted.iter().enumerate() {
            let verdict = sheet.block(block);
            pixels.met[block] |= (verdict.all_in | verdict.some_in) & wanted;
            pixels.whole[block] |= (verdict.all_in | verdict.all_out) & wanted;
        }
        // Pixels are closed, so one that touches a pixel inside shares a point with it.
        if tape.may_be_inside() && pixels.met.iter().any(|met| *met != 0) {
            let touched = bitboard::spread(&from_fn(|block| pixels.met[block] & pixels.whole[block]));
            for (block, touched) in touched.into_iter().enumerate() {
                pixels.met[block] |= touched & self.wanted[block] & !pixels.whole[block];
            }
        }
    }

    fn search_graphs(&mut self) {
        let Some(graphs) = self.cover.aids.graphs() else { return };
        let open = self.open();
        for (block, verdict) in
            graphs.tile(&mut self.worker.machine, self.position, &open, self.cancel).into_iter().enumerate()
        {
            self.pixels.met[block] |= verdict.some_in & open[block];
            self.pixels.whole[block] |= (verdict.all_in | verdict.all_out) & open[block];
        }
    }

    fn seek_witnesses(&mut self) {
        let (unknown, pass) = (self.unknown(), self.pass());
        if self.cover.settings.witnesses && unknown != [0; 64] {
            let Worker { machine, spare, tile, .. } = &mut *self.worker;
            let found =
                self.cover.aids.witnesses.witnessed_pixels(machine, spare, &pass, &unknown, !tile.tape.may_be_inside());
            self.pixels.met.iter_mut().zip(found).for_each(|(met, found)| *met |= found);
        }
    }

    /// Halving never gets rid of a jump in a curve: one half always holds it.
    fn cut_at_jumps(&mut self) {
        let (tape, unknown) = (&self.worker.tile.tape, self.unknown());
        if !tape.has_equality() || !tape.has_jumps() || unknown == [0; 64] {
            return;
        }
        // An area is no matter of jumps.
        let area = if self.is_formula() { bitboard::interior(&unknown) } else { [0; 64] };
        let (mut classify, mut budget) = (self.cover.aids.by_cutting(), Budget::new(limits::CASES_IN_TILE));
        for (block, pixel) in bitboard::cells(&from_fn(|block| unknown[block] & !area[block])) {
            if budget.is_exhausted() {
                break;
            }
            let offset = bitboard::offset(block, pixel);
            let class = classify([0, 1].map(|axis| self.position[axis] + offset[axis]), &mut budget);
            self.pixels.met[block] |= u64::from(class == Class::Hit) << pixel;
            self.pixels.whole[block] |= u64::from(class == Class::Outside) << pixel;
        }
    }

    /// A curve that meets a pixel only at a corner, as a diagonal does, changes no sign there. Exact numbers may show it.
    fn try_exact_corners(&mut self) {
        let (tape, unknown, aids) = (&self.worker.tile.tape, self.unknown(), &self.cover.aids);
        if !(tape.has_equality() || tape.has_jumps()) || unknown == [0; 64] {
            return;
        }
        let (area, mut known) = (bitboard::interior(&unknown), FxHashMap::default());
        let mut budget = Budget::new(limits::PRECISE_STEPS / 64);
        for (block, pixel) in bitboard::cells(&from_fn(|block| unknown[block] & !area[block])) {
            let [left, top] = bitboard::offset(block, pixel);
            let holds = |corner: [u32; 2]| {
                *known.entry(corner).or_insert_with(|| {
                    aids.holds_exactly([0, 1].map(|axis| self.position[axis] + corner[axis]), &mut budget)
                })
            };
            let corners = [[left, top], [left + 1, top], [left, top + 1], [left + 1, top + 1]];
            self.pixels.met[block] |= u64::from(corners.into_iter().any(holds)) << pixel;
        }
    }

    /// Slower enclosures of whole pixels. Those beyond centred forms pay only where pixels are undecided side by side.
    fn sharpen(&mut self) {
        let (open, pass, aids) = (self.open(), self.pass(), &self.cover.aids);
        let (is_centred, is_formula) = (self.is_centred(), self.is_formula());
        let mut verdicts: Verdicts = from_fn(|block| [0, open[block]]);
        let Worker { machine, spare, tile: Level { tape, trace }, .. } = &mut *self.worker;
        let mut sharpener = Sharpener { machine, spare, aids, pass, verdicts: &mut verdicts };
        match is_centred.then(|| aids.variant(Variant::EveryTail)) {
            Some(Some(iterated)) => sharpener.run(iterated, None, Numbers::Centred, u64::MAX),
            Some(None) => sharpener.run(tape, Some(trace), Numbers::Centred, u64::MAX),
            None => {}
        }
        if is_formula {
            let is_wide = |_, [inside, maybe]: [u64; 2]| (maybe & !inside).count_ones() > BLURRED;
            sharpener.try_the_rest(tape, u64::MAX, is_wide);
        }
        for (block, [inside, maybe]) in verdicts.into_iter().enumerate() {
            self.pixels.met[block] |= inside;
            self.pixels.whole[block] |= inside | open[block] & !maybe;
        }
    }

    /// [`refine`](Self::refine) for a separable series with no inside. It does best without specialising any further.
    fn refine_separable(&mut self) -> Option<Box<Subcells>> {
        let Settings { refine, subcells: is_shaded, witnesses, .. } = self.cover.settings;
        let parts = Pass { exponent: -3, merged: 3 - refine, ..self.pass() };
        let open = if is_shaded { self.open() } else { self.unknown() };
        let (Worker { machine, tile, .. }, pixels) = (&mut *self.worker, &mut self.pixels);
        let mut subcells = is_shaded.then(|| Box::new(Subcells::with_capacity(bitboard::count(&open) as usize)));
        machine.tile_of_sheets(&tile.tape, &parts, None, nonempty_boards(&open), |block, sheet| {
            let maybe: Boards = from_fn(|pixel| !sheet.block(pixel).all_out);
            let left = open[block] & nonempty_boards(&maybe);
            pixels.whole[block] |= open[block] & !left;
            subcells.iter_mut().for_each(|subcells| subcells.add(block, left, |pixel| [0, maybe[pixel]]));
        });
        for tape in if witnesses { self.cover.aids.witnesses.centre_tapes(-(refine as i32)) } else { &[] } {
            let unknown: Boards = from_fn(|block| open[block] & !pixels.whole[block] & !pixels.met[block]);
            machine.tile_of_sheets(tape, &parts, Some([0.5; 3]), nonempty_boards(&unknown), |block, sheet| {
                pixels.met[block] |= unknown[block] & nonempty_boards(&from_fn(|pixel| sheet.block(pixel).all_in));
            });
        }
        subcells
    }

    /// The parts of a hit pixel matter only if they may all be inside, or for shading. A set is asked cell by cell,
    /// which is too slow to spend on pixels that lie deep within its cover.
    fn worth_refining(&self) -> Boards {
        let (tape, Pixels { met, whole }, open) = (&self.worker.tile.tape, &*self.pixels, self.open());
        let hits = match self.cover.settings.subcells || tape.may_be_inside() {
            true if tape.has_sets() && !tape.has_dear_witnesses() => {
                bitboard::spread(&from_fn(|block| !met[block] | whole[block]))
            }
            true => [u64::MAX; 64],
            false => [0; 64],
        };
        from_fn(|block| open[block] & (!met[block] | hits[block]))
    }

    /// Looks inside the open pixels. Returns their subcells, and the pixels with more jumps than were followed.
    fn refine(&mut self) -> (Box<Subcells>, Boards) {
        let (settings, aids, is_formula) = (&self.cover.settings, &self.cover.aids, self.is_formula());
        let (worth, blocks) = (self.worth_refining(), Pass { exponent: 3, ..self.pass() });
        let area = if is_formula { bitboard::interior(&self.open()) } else { [0; 64] };
        let effort = match self.is_centred().then(|| aids.variant(Variant::EveryTail)) {
            is_centred if is_formula => Effort::Formula { is_centred: is_centred.is_some() },
            Some(Some(iterated)) => Effort::Iterated(iterated),
            Some(None) => Effort::Centred,
            None => Effort::Intervals,
        };
        let Worker { machine, scratch, tile: Level { tape, trace }, finer, spare } = &mut *self.worker;
        let needs_witnesses = settings.witnesses && !tape.may_be_inside() && aids.witnesses.has_any();
        let budget = Budget::new(limits::REFINE_BLOCKS_IN_TILE);
        let mut refiner =
            Refiner { machine, scratch, spare, aids, effort, needs_witnesses, settings, cancel: self.cancel, budget };
        finer.resize_with(finer.len().max(settings.refine.div_ceil(3) as usize + 1), Level::default);

        let (mut subcells, mut crowded, mut wasted) = (Box::<Subcells>::default(), [0; 64], 0_u64);
        for block in (0..64).take_while(|_| !self.cancel.should_stop()) {
            let open = worth[block] & if wasted < PATIENCE { u64::MAX } else { !area[block] };
            if open == 0 {
                continue;
            }
            tape.specialise_into(trace, block, &mut finer[0].tape, refiner.scratch);
            let refined = refiner.block(finer, &blocks.within(block), open, self.pixels.met[block]);
            self.pixels.met[block] |= refined.met;
            self.pixels.whole[block] |= refined.whole;
            crowded[block] = refined.crowded;
            subcells.add(block, open & !refined.whole, |pixel| refined.boards[pixel]);

            let is_blind = |pixel: &usize| refined.whole >> pixel & 1 == 0 && refined.boards[*pixel] == [0, u64::MAX];
            let (tried, cost) = (open & area[block], tape.steps().max(32));
            let blind = set_bits(tried).filter(is_blind).count() as u64;
            // A loop's samples draw an area as well as its subcells do, in a tenth of the time.
            let is_hasty =
                tape.has_loops() && settings.refine <= 3 && self.cover.size.iter().any(|side| *side > CHEAP_SIDE);
            let credit = if is_hasty { 0 } else { 3 * (u64::from(tried.count_ones()) - blind) };
            wasted = (wasted + blind * cost).saturating_sub(credit * cost);
        }
        (subcells, crowded)
    }

    /// Settles how the undecided subcells are drawn. `crowded` is absent if samples are to draw them all.
    fn weigh(&mut self, mut subcells: Box<Subcells>, crowded: Option<&Boards>) -> Box<Subcells> {
        let (open, pass, is_formula) = (self.open(), self.pass(), self.is_formula());
        subcells.retain(&open);
        let Worker { machine, tile: Level { tape, trace }, .. } = &mut *self.worker;
        let pixels = &mut self.pixels;
        let mut evidence =
            Evidence { machine, cover: self.cover, tape, trace, pass, open, pixels, subcells: &mut subcells };
        match crowded {
            _ if self.cancel.should_stop() => evidence.of_stopped_work(),
            None => evidence.of_orbit(),
            Some(crowded) if is_formula => evidence.of_formula(crowded),
            Some(_) => evidence.of_family(),
        }
        subcells.forget_unless(self.cover.settings.subcells);
        subcells
    }
}
