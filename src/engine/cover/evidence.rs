//! What to draw of the subcells that no enclosure decides. A picture must not pass them off as the shape.
//!
//! | Undecided | Evidence | It is drawn |
//! |---|---|---|
//! | A trace | A hit, or it thins as cells shrink and the formula is continuous there | As it is |
//! | An area, or a thick trace beside a hit | Exact sample points, and changes of sign between them | As those say |
//! | Anything else | None | Not at all: it is unsettled |
//!
//! A sample that is proved to be in the shape also makes its pixel a hit.

use std::array::from_fn;

use rustc_hash::FxHashMap;

use super::Cover;
use super::band::{Pixels, Subcells};
use super::bitboard::{self, Boards, cells, interior, spread, whole_boards};
use super::probe::{Finding, Probe};
use crate::engine::tape::{Hits, Machine, Numbers, Pass, Tape, Trace, Variant, nonempty_boards};
use crate::graph::dag::set_bits;

/// A curve leaves at most this many subcells of a pixel undecided, after 0 to 3 halvings.
const THIN: [u32; 4] = [63, 48, 32, 24];
/// How many pixels wide the rim of an area may be.
const RIM: u32 = 4;
/// With more hits than this in a tile, curves lie too close for their subcells to matter.
const DENSE_HITS: u32 = 1_024;
/// Big numbers give up on a tile after this many samples in a row that they cannot decide.
const PATIENCE: u32 = 4;
/// The pixels from one of their samples to the next, where those agree.
const STRIDE: u32 = 4;

pub(super) struct Evidence<'a> {
    pub machine: &'a mut Machine,
    pub cover: &'a Cover,
    /// The tile's tape, and what it decided in each block.
    pub tape: &'a Tape,
    pub trace: &'a Trace,
    /// Gives the tile's pixels.
    pub pass: Pass,
    /// The pixels that are neither inside nor outside.
    pub open: Boards,
    pub pixels: &'a mut Pixels,
    pub subcells: &'a mut Subcells,
}

/// What samples say of each pixel of a tile: for each subcell, whether its sample is in the shape, and whether out.
type Sampled = Vec<[u64; 2]>;

impl Evidence<'_> {
    /// The open pixels whose subcells, those inside and those undecided, pass a test.
    fn select(&self, test: impl Fn(u64, u64) -> bool) -> Boards {
        let mut passed = [0; 64];
        for (block, pixel) in cells(&self.open) {
            let [inside, maybe] = self.subcells.get(block, pixel);
            passed[block] |= u64::from(test(inside, maybe & !inside)) << pixel;
        }
        passed
    }

    /// Those of `pixels` that lie in a square of 3×3 of them.
    fn areas(pixels: &Boards) -> Boards {
        let near = spread(&interior(pixels));
        from_fn(|block| near[block] & pixels[block])
    }

    /// There is no time to look for more evidence than hits.
    pub fn of_stopped_work(&mut self) {
        self.subcells.unsettle(&from_fn(|block| self.open[block] & !self.pixels.met[block]));
    }

    /// The cover of a series or an attractor closes in on it, so what stays undecided is near it, unless it gave up.
    pub fn of_family(&mut self) {
        let is_trusted = match self.tape.has_sets() {
            true => !self.tape.gives_up(),
            false => !self.tape.may_be_inside() && self.cover.aids.witnesses.has_any(),
        };
        if !is_trusted && self.cover.settings.refine > 0 {
            let blind = self.select(|_, undecided| undecided == u64::MAX);
            // Beside a hit or an inside, the set is at most a pixel away.
            let near = spread(&self.pixels.met);
            self.subcells.unsettle(&Self::areas(&from_fn(|block| blind[block] & !near[block])));
        }
    }

    pub fn of_formula(&mut self, crowded: &Boards) {
        let settings = &self.cover.settings;
        let most = THIN[settings.refine.min(3) as usize];
        let mut thick = self.select(|_, undecided| undecided.count_ones() > most);
        let mut area = Self::areas(&thick);
        // What is left undecided at the rim of an area is part of it.
        for _ in 0..if area == [0; 64] { 0 } else { RIM } {
            let near = spread(&area);
            area = from_fn(|block| area[block] | near[block] & self.open[block] & !self.pixels.met[block]);
        }
        thick = if settings.refine == 0 { area } else { from_fn(|block| thick[block] | area[block]) };
        if !settings.subcells {
            thick = from_fn(|block| thick[block] & !self.pixels.met[block]);
        }
        let sampled = if thick == [0; 64] { thick } else { self.sample(&thick, &area) };
        let traces = from_fn(|block| self.open[block] & !self.pixels.met[block] & !sampled[block]);
        if traces != [0; 64] {
            let (singular, near) = (self.singular(&traces, crowded), spread(&self.pixels.met));
            let blurred = self.blurred(&from_fn(|block| traces[block] & !singular[block] & !near[block]));
            let doubtful = from_fn(|block| singular[block] | blurred[block]);
            // The poles of a loop are specks that lie all over its regions, where samples tell more than a hatch.
            if self.tape.has_loops() && !self.tape.has_equality() && doubtful != [0; 64] {
                self.sample(&doubtful, &doubtful);
            } else {
                self.withhold(&doubtful);
            }
        }
    }

    /// Draws each open pixel from the sample at its centre, and from more where that differs from a neighbour's.
    pub fn of_orbit(&mut self) {
        let (mut samples, open) = (vec![[0; 2]; 4096], self.open);
        let sheet = self.machine.points(self.tape, &self.pass, Some(self.trace), &open, [0.5; 3]);
        let [inside, outside]: [Boards; 2] = [
            from_fn(|block| sheet.block(block).all_in & open[block]),
            from_fn(|block| sheet.block(block).all_out & open[block]),
        ];
        for (block, pixel) in cells(&open) {
            samples[64 * block + pixel] = [inside, outside].map(|side| (side[block] >> pixel & 1).wrapping_neg());
        }
        let Pixels { met, whole } = &*self.pixels;
        let near_inside = spread(&from_fn(|block| inside[block] | whole[block] & met[block]));
        let near_outside = spread(&from_fn(|block| outside[block] | whole[block] & !met[block]));
        let edge = from_fn(|block| {
            let differs = near_inside[block] & near_outside[block] | !(inside[block] | outside[block]);
            open[block] & (differs | bitboard::rim(block))
        });
        self.take(&mut samples, &edge, 2, Numbers::Intervals);
        let is_mixed = |at: usize| {
            samples[at] != [0; 2] && samples[at][usize::from(inside[at / 64] >> (at % 64) & 1 == 0)] != u64::MAX
        };
        let (mixed, hit) = (bitboard::of_cells(&edge, is_mixed), bitboard::of_cells(&open, |at| samples[at][0] != 0));
        if self.cover.settings.subcells {
            self.take(&mut samples, &mixed, 4, Numbers::Intervals);
        }
        let blurred = bitboard::of_cells(&open, |at| samples[at] == [0; 2]);
        let estimated = self.estimate(&mut samples, &blurred);

        let middle = bitboard::rectangle(3..5, 3..5);
        self.subcells.change(&open, |block, pixel, _| {
            let is_hit = (inside[block] | hit[block]) >> pixel & 1 == 1;
            [samples[64 * block + pixel][0] | if is_hit { middle } else { 0 }; 2]
        });
        self.subcells.unsettle(&from_fn(|block| blurred[block] & !estimated[block]));
        (0..64).for_each(|block| self.pixels.met[block] |= inside[block] | hit[block]);
        self.subcells.samples = [bitboard::count(&open) - bitboard::count(&blurred), bitboard::count(&estimated)];
    }

    /// Draws thick pixels from samples where they are an `area` or near a point of the shape, and returns those.
    fn sample(&mut self, thick: &Boards, area: &Boards) -> Boards {
        let mut samples: Sampled = vec![[0; 2]; 4096];
        self.take(&mut samples, thick, 2, Numbers::Intervals);
        let mixed =
            bitboard::of_cells(thick, |at| samples[at].iter().all(|cells| *cells != u64::MAX) && samples[at] != [0; 2]);
        if self.cover.settings.subcells {
            self.take(&mut samples, &mixed, 4, Numbers::Intervals);
        }
        let mut inside = bitboard::of_cells(thick, |at| samples[at][0] != 0);
        let blurred = self.retry(&mut samples, thick, area, &mut inside);
        let crossed = self.crossings(&from_fn(|block| thick[block] & !blurred[block]));
        for (block, met) in self.pixels.met.iter_mut().enumerate() {
            *met |= inside[block] | crossed[block].as_deref().map_or(0, nonempty_boards);
        }
        let mut estimated = self.estimate(&mut samples, &blurred);
        self.estimate_curves(&mut samples, &from_fn(|block| area[block] & !self.pixels.met[block]), &mut estimated);

        let near = spread(&self.pixels.met);
        let drawn: Boards = from_fn(|block| thick[block] & (area[block] | near[block]));
        let unsettled: Boards = from_fn(|block| drawn[block] & blurred[block] & !estimated[block] & !near[block]);
        self.subcells.change(&drawn, |block, pixel, [inside, maybe]| {
            let [all_in, all_out] = samples[64 * block + pixel];
            let is_hit = self.pixels.met[block] >> pixel & 1 == 1;
            let curve = crossed[block].as_ref().map_or(0, |crossed| crossed[pixel]);
            let drawn = inside | maybe & all_in;
            // A hit that no sample shows is a curve or a filament somewhere in the pixel.
            let is_unplaced = is_hit
                && drawn | curve == 0
                && (self.tape.has_equality() || self.tape.has_sets() || all_out != u64::MAX);
            [drawn, if is_unplaced { maybe } else { drawn | curve }]
        });
        self.subcells.unsettle(&unsettled);
        self.subcells.samples[0] +=
            bitboard::count(&from_fn(|block| thick[block] & !blurred[block] & !estimated[block]));
        self.subcells.samples[1] += bitboard::count(&estimated);
        drawn
    }

    /// Takes `count`² samples in each of some pixels, each for its part of the pixel.
    fn take(&mut self, samples: &mut Sampled, pixels: &Boards, count: u32, numbers: Numbers) {
        let side = 8 / count;
        for (column, row) in (0..count * count).map(|part| (part % count, part / count)).filter(|_| *pixels != [0; 64])
        {
            let part = bitboard::rectangle(column * side..(column + 1) * side, row * side..(row + 1) * side);
            // Off the centre, so that the diagonals, where symmetric shapes tie, hold no sample.
            let at = |index: u32, nudge: f64| (f64::from(index) + 0.5 + nudge) / f64::from(count);
            let point = [at(column, 1.0 / 64.0), at(row, -1.0 / 32.0), 0.5];
            let sheet = self.machine.points(self.tape, &Pass { numbers, ..self.pass }, Some(self.trace), pixels, point);
            for (block, pixel) in cells(pixels) {
                let (verdict, sample) = (sheet.block(block), &mut samples[64 * block + pixel]);
                if (verdict.all_in | verdict.all_out) >> pixel & 1 == 1 {
                    let side = usize::from(verdict.all_out >> pixel & 1 == 1);
                    (sample[side], sample[1 - side]) = (sample[side] | part, sample[1 - side] & !part);
                }
            }
        }
        // A part whose sample is undecided follows the others if they agree, but into the shape only if they are most.
        for (block, pixel) in cells(pixels) {
            let sample = &mut samples[64 * block + pixel];
            if sample[0] == 0 || sample[1] == 0 && sample[0].count_ones() >= 48 {
                *sample = sample.map(|cells| if cells == 0 { 0 } else { u64::MAX });
            }
        }
    }

    /// Tries the pixels of an `area` that have no sample yet in big numbers, and returns those still without. Such a
    /// sample is dear, so a pixel between four that agree follows them. Those proved in the shape join `inside`.
    fn retry(&mut self, samples: &mut Sampled, pixels: &Boards, area: &Boards, inside: &mut Boards) -> Boards {
        let blurred = bitboard::of_cells(pixels, |at| samples[at] == [0; 2]);
        // One point says nothing of where a curve runs.
        let is_worth_it = blurred != [0; 64] && !self.tape.has_equality();
        let Some(mut ladder) = is_worth_it.then(|| self.cover.aids.ladder()).flatten() else { return blurred };
        let (mut failures, mut known) = (0, FxHashMap::default());
        let mut truth = |offset: [u32; 2]| {
            *known.entry(offset).or_insert_with(|| {
                (failures < PATIENCE && !ladder.is_spent()).then_some(())?;
                let centre = [0, 1].map(|axis| self.pass.origin[axis] + f64::from(offset[axis]) + 0.5);
                let truth = ladder.truth(&self.cover.aids.grid.point(centre));
                failures = if truth.is_some() { 0 } else { failures + 1 };
                truth
            })
        };
        for (block, pixel) in cells(&from_fn(|block| blurred[block] & area[block])) {
            let offset = bitboard::offset(block, pixel);
            let [left, top] = offset.map(|at| at / STRIDE * STRIDE);
            let first = truth([left, top]);
            let others = [[left + STRIDE, top], [left, top + STRIDE], [left + STRIDE, top + STRIDE]];
            let is_own = offset == [left, top] || !others.into_iter().all(|corner| truth(corner) == first);
            if let Some(holds) = if is_own { truth(offset) } else { first } {
                samples[64 * block + pixel][usize::from(!holds)] = u64::MAX;
                inside[block] |= u64::from(holds && is_own) << pixel;
            }
        }
        bitboard::of_cells(&blurred, |at| samples[at] == [0; 2])
    }

    /// Gives the pixels that no proof reaches the best estimate of their loops, and returns those that this decides.
    fn estimate(&mut self, samples: &mut Sampled, blurred: &Boards) -> Boards {
        self.take(samples, blurred, 1, Numbers::Estimates);
        bitboard::of_cells(blurred, |at| samples[at] != [0; 2])
    }

    /// No sample lies on a curve. So a pixel is also drawn where the estimates of a loop change sign between its corners.
    fn estimate_curves(&mut self, samples: &mut Sampled, pixels: &Boards, estimated: &mut Boards) {
        if !self.tape.has_loops() || !self.tape.has_equality() || *pixels == [0; 64] {
            return;
        }
        let pass = Pass { numbers: Numbers::Estimates, hits: Hits::Corners, ..self.pass };
        let sheet = self.machine.sheet_of(self.tape, &pass, Some(self.trace), pixels);
        for (block, pixel) in cells(pixels).filter(|(block, pixel)| sheet.block(*block).some_in >> pixel & 1 == 1) {
            samples[64 * block + pixel] = [u64::MAX, 0];
            estimated[block] |= 1 << pixel;
        }
    }

    /// For each block that has any of these pixels, the subcells of each in which an equality changes its sign.
    fn crossings(&mut self, pixels: &Boards) -> [Option<Box<Boards>>; 64] {
        let hits: Boards = from_fn(|block| pixels[block] & self.pixels.met[block]);
        let is_sparse =
            self.tape.has_equality() && self.cover.settings.subcells && bitboard::count(&hits) <= DENSE_HITS;
        from_fn(|block| {
            (is_sparse && hits[block] != 0).then(|| {
                let pass =
                    Pass { exponent: -3, hits: Hits::Corners, ..Pass { exponent: 3, ..self.pass }.within(block) };
                let wanted = whole_boards(hits[block]);
                let sheet = self.machine.sheet_of(self.tape, &pass, None, &wanted);
                Box::new(from_fn(|pixel| sheet.block(pixel).some_in & wanted[pixel]))
            })
        })
    }

    /// Clears the traces that vanish as their cells shrink, and returns those that do not thin.
    fn blurred(&mut self, traces: &Boards) -> Boards {
        let (mut blurred, mut vanished) = ([0; 64], [0; 64]);
        let mut probe =
            Probe { machine: self.machine, aids: &self.cover.aids, tape: self.tape, trace: Trace::default() };
        let may_blur = self.cover.settings.refine > 0 && self.tape.suits_centred_form();
        for (block, pixel) in cells(traces).filter(|_| may_blur) {
            let [0, maybe @ 1..=u64::MAX] = self.subcells.get(block, pixel) else { continue };
            let pass = Pass { exponent: 3, ..self.pass }.within(block).within(pixel);
            // In a thick trace, what will not thin may lie along one side.
            let sides = [maybe.trailing_zeros(), maybe.ilog2()].into_iter().filter(|_| maybe.count_ones() > THIN[3]);
            let is_lopsided = sides.map(|side| probe.search(&pass, 1 << side)).any(|found| found == Finding::Blur);
            match if is_lopsided { Finding::Blur } else { probe.search(&pass, maybe) } {
                Finding::Curve => {}
                Finding::Nothing => vanished[block] |= 1 << pixel,
                Finding::Blur => blurred[block] |= 1 << pixel,
            }
        }
        self.subcells.change(&vanished, |_, _, _| [0; 2]);
        blurred
    }

    /// The traces that run along a pole, a jump or a hole.
    fn singular(&mut self, traces: &Boards, crowded: &Boards) -> Boards {
        // Where no value is used twice, each case's enclosure is the true range, so what is left of a trace is real.
        let is_sharp = self.cover.settings.refine > 0 && !self.tape.suits_centred_form();
        let traces: Boards = from_fn(|block| traces[block] & if is_sharp { crowded[block] } else { u64::MAX });
        let Some(regularity) = (traces != [0; 64]).then(|| self.cover.aids.variant(Variant::Regularity)).flatten()
        else {
            return [0; 64];
        };
        let sheet = self.machine.sheet_of(regularity, &self.pass, None, &traces);
        let mut singular: Boards = from_fn(|block| traces[block] & !sheet.block(block).all_in);
        // The edge of a solid may run along a jump, and has the solid beside it, perhaps in another tile.
        for point in [[-0.25, 0.5, 0.5], [1.25, 0.5, 0.5], [0.5, -0.25, 0.5], [0.5, 1.25, 0.5]] {
            let blocks = nonempty_boards(&singular);
            if blocks != 0 {
                let sheet = self.machine.points(&self.cover.tape, &self.pass, None, &singular, point);
                set_bits(blocks).for_each(|block| singular[block] &= !sheet.block(block).all_in);
            }
        }
        singular
    }

    /// Takes the ink from some pixels.
    fn withhold(&mut self, pixels: &Boards) {
        // Beside a hit, the trace ends in the stroke of a true curve, and is not worth a mark.
        let near = spread(&self.pixels.met);
        self.subcells.change(pixels, |_, _, _| [0; 2]);
        let marked: Boards = from_fn(|block| pixels[block] & !near[block]);
        // That hit may also lie across the edge of the tile.
        if bitboard::count(&marked) > 2 || (0..64).any(|block| marked[block] & !bitboard::rim(block) != 0) {
            self.subcells.unsettle(&marked);
        }
    }
}
