//! The witnesses of a shape's series, as tapes that hold at chosen points of the cells.

use std::array::from_fn;
use std::sync::OnceLock;

use super::Grid;
use crate::base::budget::Cancel;
use crate::engine::tape::{Machine, Pass, Tape, Trace, nonempty_boards};
use crate::graph::dag::{Node, set_bits};
use crate::graph::series::Witnesses;
use crate::math::num::Rational;

const CENTRE: [[f64; 3]; 1] = [[0.5; 3]];
const CORNERS: [[f64; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];

pub(super) struct SeriesWitnesses {
    shape: Node,
    grid: Grid,
    cancel: Cancel,
    witnesses: OnceLock<Vec<Witnesses>>,
    /// For cells of a pixel halved 0, 1, 2, … times.
    near_centres: Vec<OnceLock<Vec<Tape>>>,
    at_corners: OnceLock<Vec<Tape>>,
}

impl SeriesWitnesses {
    pub fn new(shape: &Node, grid: &Grid, refine: u32, cancel: &Cancel) -> Self {
        let near_centres = (0..=refine).map(|_| OnceLock::new()).collect();
        let (witnesses, at_corners) = Default::default();
        Self { shape: shape.clone(), grid: grid.clone(), cancel: cancel.clone(), witnesses, near_centres, at_corners }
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
            let sides = self.grid.pixel_sides().map(|side| side * Rational::power_of_two(exponent.into()));
            self.compile(exponent, |witnesses| witnesses.near_centres(&sides))
        })
    }

    pub fn has_any(&self) -> bool {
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
            .get_or_init(|| self.compile(0, |witnesses| witnesses.at_corners(&origin(), &self.grid.pixel_sides())))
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
