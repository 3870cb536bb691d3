//! Runs a tape on up to 64 blocks of 8×8 cells.
//!
//! `plan` goes through the tape backwards, to find the blocks on which each instruction matters and a place for its
//! result. The kernel then goes forwards and runs each instruction on all of its blocks: `numbers` those that give
//! intervals, `conditions` those that give masks (or `plain`, for a single block), and `families` those that ask a set
//! or a function, and `loops` those that iterate a map. A value that does not depend on both u and v is kept, and computed, once for each column or row.

mod cases;
mod conditions;
mod families;
mod kernel;
mod loops;
mod numbers;
mod plain;
mod plan;
mod scattered;
mod separable;

use cases::Cases;
use kernel::Run;
use loops::Loops;
use plan::Plan;
use separable::Line;

use super::Tape;
use crate::engine::orbit::Care;
use crate::graph::dag::{Boxes, Verdict, set_bits};
use crate::math::lanes::{Ranges, Width};
use crate::math::num::Interval;

/// A longer tape reuses its places even for one block, to bound the memory.
const PLAIN_LENGTH: usize = 20_000;

/// Where the cells of one evaluation lie, in tape coordinates. All their edges must be floats.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pass {
    /// The least u and v of the first cell.
    pub origin: [f64; 2],
    /// The w of all cells.
    pub depth: Interval,
    /// Cells have the side 2^exponent.
    pub exponent: i32,
    /// If not 0, groups of 2^merged cells along each axis stand for one larger cell. At most 2.
    pub merged: u32,
    pub hits: Hits,
    pub numbers: Numbers,
    pub cases: Cases,
    /// Whether series take all their terms, however large the cells are.
    pub is_finest: bool,
    pub care: Care,
}

/// The [`Arithmetic`](crate::math::lanes::Arithmetic) of a pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Numbers {
    Intervals,
    /// As tight or tighter, at about three times the cost. See [`Tape::suits_centred_form`].
    Centred,
    /// Intervals, but in a run at one point of each cell a loop gives its best plain estimate, which proves nothing.
    /// An orbit that overflows is then a huge finite state that points the right way.
    Estimates,
}

/// How hard a pass tries to prove that some point of an undecided cell is in the shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hits {
    None,
    /// Sets look for their witnesses.
    Witnesses,
    /// The corners of each cell are tried as well, and signs compared between them. It costs five times as much.
    Corners,
}

impl Pass {
    /// A flat pass that proves no hits.
    pub fn new(origin: [f64; 2], exponent: i32) -> Self {
        Self {
            origin,
            depth: Interval::ZERO,
            exponent,
            merged: 0,
            hits: Hits::None,
            numbers: Numbers::Intervals,
            cases: Cases::Enclose,
            is_finest: false,
            care: Care::Usual,
        }
    }

    pub fn side(&self) -> f64 {
        f64::from_bits(((1023 + self.exponent) as u64) << 52)
    }

    /// The exponent of the cells that are classified, which are the merged ones.
    #[inline(always)]
    pub fn merged_exponent(&self) -> i32 {
        self.exponent + self.merged as i32
    }

    #[inline(always)]
    fn merged_side(&self) -> f64 {
        self.side() * f64::from(1_u32 << self.merged)
    }

    /// Whether the cells are large enough for the short side of a level with this exponent.
    #[inline(always)]
    fn takes_short(&self, exponent: i32) -> bool {
        self.merged_exponent() >= exponent && !self.is_finest
    }

    fn can_hit(&self, tape: &Tape) -> bool {
        self.hits == Hits::Corners || (self.hits == Hits::Witnesses && tape.has_sets())
    }

    /// The pass that splits one of this block's cells into 8×8.
    pub fn within(&self, cell: usize) -> Self {
        let origin =
            [self.origin[0] + (cell % 8) as f64 * self.side(), self.origin[1] + (cell / 8) as f64 * self.side()];
        Self { origin, exponent: self.exponent - 3, merged: 0, ..*self }
    }
}

/// What each instruction decided in each cell of a block.
#[derive(Clone, Default)]
pub(crate) struct Trace {
    /// For a condition, where it is true and where false. For a minimum or maximum, where each operand wins.
    /// For a jump that a pass looks for, where it may happen.
    pub(super) choices: Vec<[u64; 2]>,
    /// The boxes that each site was asked about. Empty if it was not asked.
    pub(super) arguments: Vec<Vec<Boxes>>,
    pub(super) exponent: i32,
}

impl Trace {
    /// The trace that has decided nothing.
    pub(super) fn reset(&mut self, tape: &Tape, exponent: i32) {
        self.choices.clear();
        self.choices.resize(tape.len(), [0; 2]);
        self.arguments.resize_with(tape.sites.len().max(self.arguments.len()), Vec::new);
        self.arguments.iter_mut().for_each(Vec::clear);
        self.exponent = exponent;
    }
}

/// One mask for each of 64 blocks, in rows of 8.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
struct Plane([[u64; 8]; 8]);

/// The verdicts of a sheet's blocks. Only those that were asked for mean anything.
pub(crate) struct Sheet<'a> {
    planes: &'a [Plane; 4],
    has_hits: bool,
}

impl Sheet<'_> {
    #[inline]
    pub fn block(&self, block: usize) -> Verdict<u64> {
        let mask = |plane: usize| self.planes[plane].0.as_flattened()[block];
        let keep = if self.has_hits { u64::MAX } else { 0 };
        Verdict { all_in: mask(0), all_out: mask(1), some_in: mask(2) & keep, some_out: mask(3) & keep }
    }
}

/// The memory that evaluation reuses. Keep one for each thread.
#[derive(Default)]
pub(crate) struct Machine {
    width: Width,
    plan: Plan,
    memory: Memory,
}

#[derive(Default)]
struct Memory {
    /// All first parts of the numbers, which are their ranges, then all second parts, and so on.
    numbers: Vec<Ranges>,
    /// For each place: all in, all out, some in, some out.
    conditions: Vec<[Plane; 4]>,
    /// For each equality in the plan: the cells with a corner where left ≤ right, and with one where left ≥ right.
    signs: Vec<[Plane; 2]>,
    /// The cells with a corner in the shape, and with one outside it.
    corners: [Plane; 2],
    /// For each comparison of a separable tape: what it gave on each sheet of a tile's diagonal.
    lines: Vec<[Line; 8]>,
    outer: Vec<Boxes>,
    inner: Vec<Boxes>,
    loops: Loops,
    /// For a scattered tape: each coordinate of the points, in rows of 8.
    scattered: [Vec<[f64; 8]>; 3],
    /// How far each coordinate reaches beyond its point.
    scattered_lengths: [f64; 3],
}

impl Machine {
    pub fn set_width(&mut self, width: Width) {
        self.width = width;
    }

    /// Classifies the `wanted` cells of one block, and records in `trace` what was decided on the way.
    pub fn block(&mut self, tape: &Tape, pass: &Pass, wanted: u64, trace: &mut Trace) -> Verdict<u64> {
        trace.reset(tape, pass.merged_exponent());
        if !pass.can_hit(tape) && tape.len() <= PLAIN_LENGTH {
            self.plan.make_plain(tape, pass, &mut self.memory);
            let wanted_cells = [wanted];
            let run = Run::new(tape, &self.plan, &mut self.memory, pass, &wanted_cells);
            self.width.run(Run { record: Some(&mut *trace), is_plain: true, ..run });
            plain::complete(tape, trace);
            let [all_in, all_out] = trace.choices[tape.len() - 1];
            return Verdict { all_in: all_in & wanted, all_out: all_out & wanted, ..Verdict::default() };
        }
        self.plan.make(tape, pass, 1, None, &mut self.memory);
        let verdict = self.classify(tape, pass, &[wanted], None, Some(trace)).block(0);
        plain::complete(tape, trace);
        let keep = |mask: u64| mask & wanted;
        Verdict {
            all_in: keep(verdict.all_in),
            all_out: keep(verdict.all_out),
            some_in: keep(verdict.some_in),
            some_out: keep(verdict.some_out),
        }
    }

    /// Splits the cells of a block into blocks of their own, and classifies the `wanted` cells of each.
    ///
    /// A `trace` comes from the block, and must leave undecided each cell that has something wanted. `pass` gives the
    /// small cells, of which the sheet has 64×64.
    pub fn sheet(&mut self, tape: &Tape, pass: &Pass, trace: &Trace, wanted: &[u64; 64]) -> Sheet<'_> {
        self.sheet_of(tape, pass, Some(trace), wanted)
    }

    /// The same, with a trace if there is one.
    pub fn sheet_of(&mut self, tape: &Tape, pass: &Pass, trace: Option<&Trace>, wanted: &[u64; 64]) -> Sheet<'_> {
        self.plan.make(tape, pass, nonempty_boards(wanted), trace, &mut self.memory);
        self.classify(tape, pass, wanted, trace, None)
    }

    /// Like [`sheet`](Self::sheet), but for one point of each cell, given in fractions of its sides. Only `all_in` and
    /// `all_out` are set. The trace may be absent, and then the tape need not be one that it came from.
    pub fn points(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        trace: Option<&Trace>,
        wanted: &[u64; 64],
        point: [f64; 3],
    ) -> Sheet<'_> {
        let pass = Pass { hits: Hits::None, ..*pass };
        self.plan.make(tape, &pass, nonempty_boards(wanted), trace, &mut self.memory);
        self.run(tape, &pass, wanted, trace, None, Some(point));
        Sheet { planes: &self.memory.conditions[self.plan.result()], has_hits: false }
    }

    /// Encloses a field on the wanted blocks of a sheet, over each cell or at one point of it.
    pub fn values(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        blocks: u64,
        point: Option<[f64; 3]>,
        mut visit: impl FnMut(usize, &Boxes),
    ) {
        self.plan.make(tape, pass, blocks, None, &mut self.memory);
        self.run(tape, pass, &[u64::MAX; 64], None, None, point);
        let mut boxes = Boxes::ENTIRE;
        for block in set_bits(blocks) {
            self.plan.source(tape, tape.len() as u32 - 1).gather(&self.memory.numbers, block, &mut boxes);
            visit(block, &boxes);
        }
    }

    /// Encloses a field at one point of each wanted cell. `visit` also gets the cells where it is proved undefined.
    pub fn samples(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        wanted: &[u64; 64],
        point: [f64; 3],
        mut visit: impl FnMut(usize, &Boxes, u64),
    ) {
        self.plan.make(tape, pass, nonempty_boards(wanted), None, &mut self.memory);
        self.run(tape, pass, wanted, None, None, Some(point));
        let domain = tape.has_domain.then(|| self.plan.places[tape.instructions[tape.len() - 1].operands[2] as usize]);
        let mut boxes = Boxes::ENTIRE;
        for block in set_bits(self.plan.blocks) {
            self.plan.source(tape, tape.len() as u32 - 1).gather(&self.memory.numbers, block, &mut boxes);
            let outside =
                |place: u32| self.memory.conditions[place as usize][conditions::ALL_OUT].0.as_flattened()[block];
            visit(block, &boxes, domain.map_or(0, outside));
        }
    }

    fn classify(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        wanted: &[u64],
        known: Option<&Trace>,
        record: Option<&mut Trace>,
    ) -> Sheet<'_> {
        let result = self.plan.result();
        if pass.hits == Hits::Corners {
            self.memory.signs.fill(Default::default());
            self.memory.corners = Default::default();
            for corner in 0..if pass.depth.is_point() { 4 } else { 8 } {
                self.run(tape, pass, wanted, known, None, Some([0, 1, 2].map(|axis| f64::from(corner >> axis & 1))));
                let Memory { corners, conditions, .. } = &mut self.memory;
                corners.iter_mut().zip(&conditions[result]).for_each(|(seen, now)| seen.add(now));
            }
        }
        let has_hits = self.run(tape, pass, wanted, known, record, None);
        let Memory { corners, conditions, .. } = &mut self.memory;
        if pass.hits == Hits::Corners {
            conditions[result][2..].iter_mut().zip(&*corners).for_each(|(some, seen)| some.add(seen));
        }
        Sheet { planes: &conditions[result], has_hits }
    }

    /// Returns whether the planes for hits were written.
    fn run(
        &mut self,
        tape: &Tape,
        pass: &Pass,
        wanted: &[u64],
        known: Option<&Trace>,
        record: Option<&mut Trace>,
        point: Option<[f64; 3]>,
    ) -> bool {
        let has_hits = point.is_none() && pass.can_hit(tape);
        let run = Run::new(tape, &self.plan, &mut self.memory, pass, wanted);
        self.width.run(Run { known, record, point, has_hits, ..run });
        has_hits
    }
}

impl Plane {
    fn add(&mut self, other: &Plane) {
        self.0.as_flattened_mut().iter_mut().zip(other.0.as_flattened()).for_each(|(ours, theirs)| *ours |= theirs);
    }
}

/// The blocks of a sheet whose masks have a bit.
#[inline]
pub(crate) fn nonempty_boards(masks: &[u64; 64]) -> u64 {
    masks.iter().enumerate().fold(0, |blocks, (block, mask)| blocks | u64::from(*mask != 0) << block)
}
