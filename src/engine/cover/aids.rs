//! Proofs that a shape's own tape cannot give. Each is compiled when a pixel first needs it.

use std::array::from_fn;
use std::sync::OnceLock;

use super::graphs::Graphs;
use super::{Class, Grid};
use crate::base::budget::{Budget, Cancel};
use crate::engine::tape::{Machine, Pass, Tape, Trace, nonempty_boards};
use crate::graph::dag::{Node, set_bits};
use crate::graph::eval::Branching;
use crate::graph::series::Witnesses;
use crate::math::num::Rational;

const CENTRE: [[f64; 3]; 1] = [[0.5; 3]];
const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];

pub(super) struct Aids {
    shape: Node,
    grid: Grid,
    witnesses: OnceLock<Vec<Witnesses>>,
    /// For cells of a pixel halved 0, 1, 2, … times.
    near_centres: Vec<OnceLock<Vec<Tape>>>,
    at_corners: OnceLock<Vec<Tape>>,
    branching: OnceLock<Option<Branching>>,
    graphs: OnceLock<Option<Graphs>>,
    iterated: OnceLock<Option<Tape>>,
    refine: u32,
    cancel: Cancel,
}

impl Aids {
    pub fn new(shape: &Node, grid: &Grid, refine: u32, cancel: &Cancel) -> Self {
        Self {
            shape: shape.clone(),
            grid: grid.clone(),
            witnesses: OnceLock::new(),
            near_centres: (0..=refine).map(|_| OnceLock::new()).collect(),
            at_corners: OnceLock::new(),
            branching: OnceLock::new(),
            graphs: OnceLock::new(),
            iterated: OnceLock::new(),
            refine,
            cancel: cancel.clone(),
        }
    }

    fn pixel_sides(&self) -> [Rational; 2] {
        let Grid { x, y, width, height } = &self.grid;
        [(x, width), (y, height)].map(|([lo, hi], count)| (hi - lo) / Rational::from(i64::from(*count)))
    }

    /// A witness that cannot be compiled is only a proof that is not made.
    fn compile(&self, exponent: i32, condition: impl Fn(&Witnesses) -> Option<Node>) -> Vec<Tape> {
        let conditions = self.witnesses.get_or_init(|| Witnesses::of(&self.shape, 2)).iter().filter_map(condition);
        let tapes = conditions
            .filter_map(|condition| Tape::of_shape(&condition, &self.grid.frame(exponent), &self.cancel).ok());
        tapes.filter(Tape::may_be_inside).collect()
    }

    pub fn centre_tapes(&self, exponent: i32) -> &[Tape] {
        self.near_centres[exponent.unsigned_abs() as usize].get_or_init(|| {
            let sides = self.pixel_sides().map(|side| side * Rational::power_of_two(exponent.into()));
            self.compile(exponent, |witnesses| witnesses.near_centres(&sides))
        })
    }

    pub fn has_witnesses(&self) -> bool {
        !self.centre_tapes(0).is_empty()
    }

    /// Which of the `wanted` pixels of a tile hold a witness at a corner, or if asked for, near their centres.
    pub fn witnessed_pixels(
        &self,
        machine: &mut Machine,
        trace: &mut Trace,
        pass: &Pass,
        wanted: &[u64; 64],
        near_centres: bool,
    ) -> [u64; 64] {
        let mut found = if near_centres { self.witnessed(machine, trace, pass, wanted) } else { [0; 64] };
        self.corner_tapes().iter().for_each(|tape| find(machine, trace, pass, wanted, (tape, &CORNERS), &mut found));
        found
    }

    /// Which of the `wanted` cells of a sheet hold a witness near their centres. The cells are pixels or smaller.
    pub fn witnessed(&self, machine: &mut Machine, trace: &mut Trace, pass: &Pass, wanted: &[u64; 64]) -> [u64; 64] {
        let mut found = [0; 64];
        for tape in self.centre_tapes(pass.merged_exponent()) {
            find(machine, trace, pass, wanted, (tape, &CENTRE), &mut found);
        }
        found
    }

    /// Whether one of the `wanted` cells of a single block holds a witness of a series.
    pub fn is_any_witnessed(&self, machine: &mut Machine, pass: &Pass, wanted: u64) -> bool {
        let cells = from_fn(|block| if block == 0 { wanted } else { 0 });
        let mut tapes = self.centre_tapes(pass.merged_exponent()).iter();
        wanted != 0
            && tapes.any(|tape| machine.points(tape, pass, None, &cells, CENTRE[0]).block(0).all_in & wanted != 0)
    }

    fn corner_tapes(&self) -> &[Tape] {
        let origin = || [self.grid.x[0].clone(), self.grid.y[0].clone()];
        self.at_corners
            .get_or_init(|| self.compile(0, |witnesses| witnesses.at_corners(&origin(), &self.pixel_sides())))
    }

    pub fn graphs(&self, cancel: &Cancel) -> Option<&Graphs> {
        self.graphs.get_or_init(|| Graphs::of(&self.shape, &self.grid, self.refine, cancel)).as_ref()
    }

    /// See [`Tape::of_iterated_shape`].
    pub fn iterated_tape(&self, cancel: &Cancel) -> Option<&Tape> {
        let compile = || Tape::of_iterated_shape(&self.shape, &self.grid.frame(-(self.refine as i32)), cancel);
        self.iterated.get_or_init(compile).as_ref()
    }

    /// A way to classify single pixels by following each side of every jump and pole in them.
    pub fn by_cases(&self) -> impl FnMut([u32; 2], &mut Budget) -> Class + '_ {
        let [width, height] = self.pixel_sides();
        // Enough for a series in powers of 2 to get far below a pixel.
        let terms = (14 - height.log2_estimate().min(width.log2_estimate()).min(0)) as u64;
        let mut branching =
            self.branching.get_or_init(|| Branching::new(&self.shape, terms, &self.cancel).ok()).clone();
        move |[column, row], budget| {
            let left = &self.grid.x[0] + &(&width * &i64::from(column).into());
            let top = &self.grid.y[1] - &(&height * &i64::from(row).into());
            let cell = [[left.clone(), left + &width], [&top - &height, top]];
            match branching.as_mut().and_then(|branching| branching.meets(&cell, budget)) {
                Some(true) => Class::Hit,
                Some(false) => Class::Outside,
                None => Class::Unknown,
            }
        }
    }
}

/// Adds to `found` the wanted cells in which a tape holds at one of its points.
fn find(
    machine: &mut Machine,
    trace: &mut Trace,
    pass: &Pass,
    wanted: &[u64; 64],
    (tape, points): (&Tape, &[[f64; 3]]),
    found: &mut [u64; 64],
) {
    let mut open = nonempty_boards(&from_fn(|block| wanted[block] & !found[block]));
    let is_traced = open != 0 && !tape.is_separable();
    if is_traced {
        let coarse = machine.block(tape, &Pass::new(pass.origin, pass.exponent + 3), open, trace);
        set_bits(coarse.all_in).for_each(|block| found[block] = wanted[block]);
        open &= !(coarse.all_in | coarse.all_out);
    }
    for point in points.iter().filter(|_| open != 0) {
        let asked = from_fn(|block| wanted[block] & (open >> block & 1).wrapping_neg());
        let sheet = machine.points(tape, pass, is_traced.then_some(trace), &asked, *point);
        set_bits(open).for_each(|block| found[block] |= sheet.block(block).all_in & wanted[block]);
    }
}
