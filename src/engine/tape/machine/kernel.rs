//! The loop over a plan's instructions.

use super::plan::{Plan, Source};
use super::{Memory, Numbers, Pass, Trace};
use crate::engine::tape::{Register, Tape};
use crate::math::lanes::{Arithmetic, Centred, Kernel, Lanes, Range, outlined};

/// One run of a plan.
pub(super) struct Run<'a> {
    pub tape: &'a Tape,
    pub plan: &'a Plan,
    pub memory: &'a mut Memory,
    pub pass: &'a Pass,
    /// For each block, the cells to answer for. Cheap instructions answer for all.
    pub wanted: &'a [u64],
    /// What was decided when each block was a cell.
    pub known: Option<&'a Trace>,
    pub record: Option<&'a mut Trace>,
    /// If present, each cell shrinks to this point, given in fractions of its sides.
    pub point: Option<[f64; 3]>,
    /// Whether conditions fill the planes for "some in" and "some out".
    pub has_hits: bool,
    /// Whether this is a single block without hits, whose conditions live in the record and not in planes.
    pub is_plain: bool,
    pub sharing: Sharing,
}

/// What a run does about the comparisons of a `separable` tile's diagonal.
#[derive(Clone, Copy)]
pub(super) enum Sharing {
    None,
    /// It is this sheet of the diagonal.
    Keep(usize),
    /// It is the sheet in this column and row.
    Reuse([usize; 2]),
}

impl Kernel for Run<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self) {
        match self.pass.numbers {
            Numbers::Intervals | Numbers::Estimates => self.instructions::<L, Range<L>>(),
            Numbers::Centred => outlined!(L, self.instructions::<L, Centred<L>>()),
        }
    }
}

impl Run<'_> {
    #[inline(always)]
    fn instructions<L: Lanes, A: Arithmetic<L>>(&mut self) {
        let mut equalities = 0;
        for &register in &self.plan.order {
            let instruction = &self.tape.instructions[register as usize];
            let need = self.plan.needs[register as usize];
            match self.sharing {
                Sharing::Reuse(_) if !instruction.is_condition => {}
                Sharing::Reuse(sheet) if !instruction.code.is_connective() => {
                    self.reuse_line(register, instruction, sheet)
                }
                _ if !instruction.is_condition => self.number::<L, A>(register, instruction, need),
                _ if self.is_plain => self.plain_condition::<L, A>(register, instruction),
                sharing => {
                    self.condition::<L, A>(register, instruction, need, &mut equalities);
                    if let (Sharing::Keep(index), false) = (sharing, instruction.code.is_connective()) {
                        self.keep_line(register, instruction, index);
                    }
                }
            }
        }
    }
}

impl<'a> Run<'a> {
    /// A run on whole cells that knows nothing, records nothing and proves no hits.
    pub fn new(tape: &'a Tape, plan: &'a Plan, memory: &'a mut Memory, pass: &'a Pass, wanted: &'a [u64]) -> Self {
        let (known, record, point, sharing) = (None, None, None, Sharing::None);
        Self { tape, plan, memory, pass, wanted, known, record, point, has_hits: false, is_plain: false, sharing }
    }

    #[inline(always)]
    pub fn source(&self, register: Register) -> Source {
        self.plan.source(self.tape, register)
    }

    #[inline(always)]
    pub fn choices(&self, register: Register) -> [u64; 2] {
        match self.known {
            Some(trace) => trace.choices[register as usize],
            None => [0; 2],
        }
    }

    /// The vectors of a number that does not depend on both axes. For cheap operations a loop over all of them is
    /// faster than one that skips, whose length the processor cannot predict.
    #[inline(always)]
    pub fn lines(&self, source: Source) -> usize {
        if source.axes == 0 || self.plan.blocks == 1 { 1 } else { 8 }
    }

    /// The ends along u or v of the cells in one column or row of blocks. No step here rounds.
    #[inline(always)]
    pub fn edges<L: Lanes>(&self, axis: usize, line: usize) -> Range<L> {
        const STEPS: [[f64; 8]; 3] = [
            [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0],
            [0.0, 0.0, 2.0, 2.0, 4.0, 4.0, 6.0, 6.0],
            [0.0, 0.0, 0.0, 0.0, 4.0, 4.0, 4.0, 4.0],
        ];
        let steps = L::load(&STEPS[self.pass.merged as usize]) + L::splat((8 * line) as f64);
        let lo = steps * L::splat(self.pass.side()) + L::splat(self.pass.origin[axis]);
        Range { lo, hi: lo + L::splat(self.pass.merged_side()) }
    }
}
