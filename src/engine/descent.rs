//! Subdivision with a shrinking tape, under pictures, rays, meshes and measures.
//!
//! The driver classifies a block of 8×8 cells, and shows it to a [`Visitor`]. Each cell that the visitor enters becomes
//! a block of its own, with a tape that has lost whatever was decided on the way. In space, cells are cubes, and their
//! blocks come in layers from the front to the back.

use std::cell::Cell;
use std::ops::Range;

use crate::engine::tape::{Machine, Pass, Scratch, Tape, Trace};
use crate::graph::dag::{Verdict, set_bits};
use crate::math::num::Interval;

/// What one use of subdivision asks, and does with the answers.
pub(crate) trait Visitor {
    /// The cells of a block that are worth classifying.
    fn wanted(&mut self, pass: &Pass) -> u64;

    /// Takes a classified block, and returns the cells to enter. Those that are proved outside are never entered.
    fn visit(&mut self, block: Block<'_>) -> u64;

    /// Cells are entered in the order of their numbers, with these bits flipped.
    fn mirror(&self) -> usize {
        0
    }
}

/// 8×8 cells and what is proved of the wanted ones.
pub(crate) struct Block<'a> {
    pub machine: &'a mut Machine,
    pub pass: &'a Pass,
    pub wanted: u64,
    pub verdict: Verdict<u64>,
    /// The tape and its trace mean something only for the [open](Self::open) cells.
    pub tape: &'a Tape,
    /// A visitor that enters no cell may take it.
    pub trace: &'a mut Trace,
}

impl Block<'_> {
    /// The wanted cells that stay undecided.
    pub fn open(&self) -> u64 {
        self.wanted & !(self.verdict.all_in | self.verdict.all_out)
    }
}

/// Visits the blocks of `pass`, as many layers as its depth holds, and all that the visitor enters below them.
pub(crate) fn descend(machine: &mut Machine, tape: &Tape, pass: &Pass, visitor: &mut impl Visitor) {
    descend_within(machine, tape, false, pass, visitor);
}

fn descend_within(machine: &mut Machine, tape: &Tape, is_inside: bool, pass: &Pass, visitor: &mut impl Visitor) {
    let (mut trace, mut shorter, mut scratch) = (Trace::default(), Tape::default(), Scratch::default());
    for pass in layers(pass) {
        let wanted = visitor.wanted(&pass);
        let verdict = match wanted {
            0 => continue,
            _ if is_inside => Verdict { all_in: wanted, ..Verdict::default() },
            _ => machine.block(tape, &pass, wanted, &mut trace),
        };
        let entered = visitor.visit(Block { machine, pass: &pass, wanted, verdict, tape, trace: &mut trace });
        let mirror = visitor.mirror();
        let in_order = set_bits(entered & wanted & !verdict.all_out).fold(0, |bits, cell| bits | 1 << (cell ^ mirror));
        for cell in set_bits(in_order).map(|turn| turn ^ mirror) {
            let is_inside = verdict.all_in >> cell & 1 == 1;
            if !is_inside {
                tape.specialise_into(&trace, cell, &mut shorter, &mut scratch);
            }
            descend_within(machine, &shorter, is_inside, &pass.within(cell), visitor);
        }
    }
}

/// Cuts the depth of a pass into layers as thick as its cells are wide. A flat pass is one layer.
fn layers(pass: &Pass) -> impl Iterator<Item = Pass> {
    let (front, back, side) = (pass.depth.lo(), pass.depth.hi(), pass.side());
    (0..(((back - front) / side).ceil() as u32).max(1)).map(move |layer| {
        let near = front + f64::from(layer) * side;
        Pass { depth: Interval::new(near, (near + side).min(back)), ..*pass }
    })
}

impl Pass {
    /// A pass through these whole units of depth.
    pub fn through(self, slices: Range<u32>) -> Self {
        Self { depth: Interval::new(slices.start.into(), slices.end.into()), ..self }
    }

    /// The whole units of its depth.
    pub fn slices(&self) -> Range<u32> {
        self.depth.lo() as u32..self.depth.hi() as u32
    }
}

/// Lends this thread's machine. A shape may itself start a descent, which then finds none idle and makes its own.
pub(crate) fn with_machine<T>(work: impl FnOnce(&mut Machine) -> T) -> T {
    thread_local! {
        static IDLE: Cell<Option<Box<Machine>>> = const { Cell::new(None) };
    }
    let mut machine = IDLE.take().unwrap_or_default();
    let result = work(&mut machine);
    IDLE.set(Some(machine));
    result
}
