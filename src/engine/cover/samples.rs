//! A field at exact points of pixels, for colouring.
//!
//! A value is enclosed on the tape, where an orbit climbs a ladder of its own. If that is not narrow enough it is tried
//! in big numbers, for as long as a small budget lasts. Only then is it estimated.

use std::ops::Range;
use std::sync::OnceLock;

use rayon::prelude::*;

use super::bitboard::{self, Boards};
use super::precise::Ladder;
use super::tile::Worker;
use super::{Grid, TILE};
use crate::base::budget::Cancel;
use crate::base::limits;
use crate::engine::orbit::Care;
use crate::engine::tape::{Numbers, Pass, Tape, TapeError};
use crate::graph::dag::{Node, set_bits};
use crate::math::lanes::Width;
use crate::math::num::Interval;

/// Series get the terms for cells of side 2 to this power.
const FINEST: i32 = -6;
/// The steps in big numbers for an orbit at the centres of all pixels, and the fewest for a tile. Those
/// that floats could not settle are mostly chaotic, and would take all the time there is.
const ORBIT_STEPS: [u64; 2] = [1 << 18, 1 << 11];

pub(crate) const CENTRE: [f64; 2] = [0.5; 2];

/// What is found of a field at a point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sampled {
    /// Empty where the field is proved undefined, and the whole line where it is not proved defined.
    pub enclosure: Interval,
    /// The middle of that, or else an estimate. NaN if there is neither.
    pub value: f64,
    /// Whether the enclosure is narrow enough, or empty.
    pub is_proved: bool,
}

/// Whether an enclosure is narrow enough.
pub(crate) type Certainty<'a> = &'a (dyn Fn(Interval) -> bool + Sync);

pub(crate) struct Samples {
    field: Node,
    tape: Tape,
    grid: Grid,
    cancel: Cancel,
    ladder: OnceLock<Option<Ladder>>,
    /// Whether a value that no proof reaches is estimated.
    pub estimates: bool,
}

impl Sampled {
    pub const NONE: Self = Self { enclosure: Interval::ENTIRE, value: f64::NAN, is_proved: false };

    #[inline]
    fn new(enclosure: Interval, is_certain: Certainty) -> Self {
        let value = if enclosure.is_bounded() && !enclosure.is_empty() { enclosure.mid() } else { f64::NAN };
        Self { enclosure, value, is_proved: enclosure.is_empty() || is_certain(enclosure) }
    }
}

impl Samples {
    pub fn new(field: &Node, grid: &Grid, cancel: &Cancel) -> Result<Self, TapeError> {
        let tape = Tape::of_field(field, &grid.frame(FINEST), cancel)?;
        Ok(Self {
            field: field.clone(),
            tape,
            grid: grid.clone(),
            cancel: cancel.clone(),
            ladder: OnceLock::new(),
            estimates: true,
        })
    }

    /// The samples at one point of each pixel in some rows, which are at most a tile high. `is_wanted` takes a pixel's
    /// place among those.
    pub fn rows(
        &self,
        rows: Range<u32>,
        point: [f64; 2],
        is_wanted: impl Fn(usize) -> bool + Sync,
        is_certain: Certainty,
    ) -> Vec<Sampled> {
        let (width, height) = (self.grid.width as usize, rows.len());
        let tile = |left: usize| {
            let mut wanted = [0; 64];
            for row in 0..height {
                for column in (0..(width - left).min(64)).filter(|column| is_wanted(row * width + left + column)) {
                    wanted[row / 8 * 8 + column / 8] |= 1 << (row % 8 * 8 + column % 8);
                }
            }
            (left, self.sheet(&Pass::new([left as f64, rows.start.into()], 0), &wanted, point, is_certain))
        };
        let tiles: Vec<_> = (0..width).into_par_iter().step_by(TILE as usize).map(tile).collect();
        let mut samples = Vec::with_capacity(width * height);
        for row in 0..height {
            for (left, tile) in &tiles {
                let columns = (width - left).min(64);
                match tile.get(64 * row..64 * row + columns) {
                    Some(line) => samples.extend_from_slice(line),
                    None => samples.resize(samples.len() + columns, Sampled::NONE),
                }
            }
        }
        samples
    }

    /// Whether samples at this point of a pixel are left out unless floats soon prove them. In a deep view, or near
    /// a set with endless orbits, the others cost many times as much, and the pixel has its centre.
    pub fn is_spare(&self, point: [f64; 2]) -> bool {
        point != CENTRE && (self.is_deep() || self.tape.has_endless_orbits())
    }

    pub fn is_deep(&self) -> bool {
        self.tape.orbits() == Some(true)
    }

    /// The values at the centres of some pixels: one in each square of 2^`exponent`, row by row.
    pub fn survey(&self, exponent: i32) -> Vec<f64> {
        let side = 1_u32 << exponent;
        let [columns, rows] = [self.grid.width, self.grid.height].map(|count| count.div_ceil(side));
        let sheet = |index: u32| {
            let [left, top] = [index % columns.div_ceil(TILE), index / columns.div_ceil(TILE)].map(|at| at * TILE);
            let within = |block: u32| {
                bitboard::rectangle(
                    0..columns.saturating_sub(left + block % 8 * 8),
                    0..rows.saturating_sub(top + block / 8 * 8),
                )
            };
            let pass = Pass::new([left, top].map(|at| f64::from(at * side)), exponent);
            let wanted = std::array::from_fn(|block| within(block as u32));
            self.sheet(&pass, &wanted, [0.5 / f64::from(side); 2], &|range| {
                range.is_bounded() && !self.tape.has_loops() || range.width() < 1.0
            })
        };
        let sheets: Vec<_> = (0..columns.div_ceil(TILE) * rows.div_ceil(TILE)).into_par_iter().map(sheet).collect();
        let value = |(row, column): (u32, u32)| {
            sheets[(row / TILE * columns.div_ceil(TILE) + column / TILE) as usize]
                [(row % TILE * TILE + column % TILE) as usize]
                .value
        };
        (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))).map(value).collect()
    }

    /// The samples of 64×64 cells, row by row. It is empty if none is wanted.
    fn sheet(&self, pass: &Pass, wanted: &Boards, point: [f64; 2], is_certain: Certainty) -> Vec<Sampled> {
        if *wanted == [0; 64] {
            return Vec::new();
        }
        let (mut samples, mut doubtful) = (vec![Sampled::NONE; 4096], *wanted);
        let mut enclose = |pass: &Pass| {
            self.run(
                pass,
                &std::mem::replace(&mut doubtful, [0; 64]),
                point,
                Numbers::Intervals,
                |block, cell, enclosure| {
                    samples[place(block, cell)] = Sampled::new(enclosure, is_certain);
                    doubtful[block] |= u64::from(!samples[place(block, cell)].is_proved) << cell;
                },
            );
        };
        if self.is_spare(point) && pass.exponent == 0 {
            enclose(&Pass { care: Care::Least, ..*pass });
            samples.iter_mut().filter(|sample| !sample.is_proved).for_each(|sample| *sample = Sampled::NONE);
            return samples;
        }
        enclose(pass);
        if self.tape.orbits().is_some() {
            enclose(&Pass { care: Care::Most, ..*pass });
        }
        if doubtful != [0; 64] && !self.tape.searches() && (point == CENTRE || !self.tape.has_loops()) {
            self.retry(pass, &mut doubtful, point, is_certain, &mut samples);
        }
        if self.estimates && self.tape.has_loops() {
            self.run(pass, &doubtful, point, Numbers::Estimates, |block, cell, estimate| {
                samples[place(block, cell)].value = Sampled::new(estimate, &|_| false).value;
            });
        }
        samples
    }

    fn run(
        &self,
        pass: &Pass,
        wanted: &Boards,
        [u, v]: [f64; 2],
        numbers: Numbers,
        mut visit: impl FnMut(usize, usize, Interval),
    ) {
        if *wanted == [0; 64] || self.cancel.should_stop() {
            return;
        }
        Worker::with(Width::default(), |worker| {
            let pass = Pass { numbers, is_finest: true, ..*pass };
            worker.machine.samples(&self.tape, &pass, wanted, [u, v, 0.5], |block, ranges, undefined| {
                for cell in set_bits(wanted[block]) {
                    visit(block, cell, if undefined >> cell & 1 == 1 { Interval::EMPTY } else { ranges.get(cell) });
                }
            });
        });
    }

    /// Tries the `doubtful` samples in big numbers, and clears those that this settles.
    fn retry(
        &self,
        pass: &Pass,
        doubtful: &mut Boards,
        point: [f64; 2],
        is_certain: Certainty,
        samples: &mut [Sampled],
    ) {
        let made = || {
            let tiles = u64::from(self.grid.width.div_ceil(TILE) * self.grid.height.div_ceil(TILE));
            let steps = if self.tape.has_loops() {
                (ORBIT_STEPS[0] / tiles).max(ORBIT_STEPS[1])
            } else {
                limits::PRECISE_STEPS / 16
            };
            let ladder = Ladder::new(&self.field, &Node::coordinates(2), steps, &self.cancel)?;
            Some(if self.tape.has_loops() { ladder.never_exact() } else { ladder })
        };
        let Some(mut ladder) = self.ladder.get_or_init(made).clone() else { return };
        for (block, cell) in bitboard::cells(doubtful) {
            if ladder.is_spent() {
                break;
            }
            let offset = bitboard::offset(block, cell);
            let position = [0, 1].map(|axis| pass.origin[axis] + (f64::from(offset[axis]) + point[axis]) * pass.side());
            if let Some(enclosure) = ladder.value(&self.grid.point(position), is_certain) {
                samples[place(block, cell)] = Sampled::new(enclosure, is_certain);
                doubtful[block] &= !(1 << cell);
            }
        }
    }
}

/// Where a cell of a block lies among the rows of its sheet.
#[inline]
fn place(block: usize, cell: usize) -> usize {
    let [column, row] = bitboard::offset(block, cell);
    (row * TILE + column) as usize
}
