//! Running a tape at points that lie on no grid.

use super::conditions::{ALL_IN, ALL_OUT};
use super::plan::Source;
use super::{Machine, Memory, Pass};
use crate::engine::tape::Tape;
use crate::engine::tape::instruction::PLANE;
use crate::graph::dag::{Boxes, set_bits};
use crate::math::float::Float;
use crate::math::lanes::Ranges;
use crate::math::num::Interval;

/// The blocks in one run. So few keep the numbers in the nearest cache.
const BLOCKS: usize = 8;

impl Tape {
    /// This tape for [`Machine::scattered`]: it no longer shares work along columns and rows.
    pub fn scattered(mut self) -> Self {
        self.instructions
            .iter_mut()
            .filter(|instruction| instruction.axes != 0)
            .for_each(|instruction| instruction.axes |= PLANE);
        self.sites.iter_mut().for_each(|site| site.placement = None);
        self
    }
}

impl Memory {
    /// Loads one coordinate of the points. Only in a scattered tape does an input vary along both axes of a block.
    #[inline(never)]
    pub(super) fn scatter(&mut self, out: Source, axis: usize, need: u64) {
        for block in set_bits(need) {
            for (row, &at) in self.scattered[axis][8 * block..][..8].iter().enumerate() {
                self.numbers[out.of_block(block).start + row] =
                    Ranges { lo: at, hi: at.map(|at| at + self.scattered_lengths[axis]) };
            }
        }
    }
}

impl Machine {
    /// Encloses a field at `count` points, and visits them 64 at a time. `coordinate` takes a point's number and an axis.
    pub fn scattered(
        &mut self,
        tape: &Tape,
        count: usize,
        coordinate: impl Fn(usize, usize) -> f64,
        mut visit: impl FnMut(&Boxes),
    ) {
        for start in (0..count).step_by(64 * BLOCKS) {
            let blocks = (count - start).div_ceil(64).min(BLOCKS);
            for (axis, rows) in self.memory.scattered.iter_mut().enumerate() {
                rows.clear();
                rows.extend(
                    (0..8 * blocks).map(|row| {
                        std::array::from_fn(|lane| coordinate((start + 8 * row + lane).min(count - 1), axis))
                    }),
                );
            }
            self.values(tape, &Pass::new([0.0; 2], 0), (1 << blocks) - 1, None, |_, ranges| visit(ranges));
        }
    }

    /// Encloses a field of one coordinate from each of `starts` to `length` further on, which must be a float too.
    /// Series take the terms for cells of side 2^`exponent`.
    pub fn along(&mut self, tape: &Tape, axis: usize, starts: &[f64], length: f64, exponent: i32) -> Vec<Interval> {
        let mut ranges = Vec::with_capacity(starts.len());
        self.memory.scattered.iter_mut().for_each(|rows| rows.resize(8 * BLOCKS, [0.0; 8]));
        self.memory.scattered_lengths[axis] = length;
        let pass = Pass::new([0.0; 2], exponent);
        for starts in starts.chunks(64 * BLOCKS) {
            self.memory.scattered[axis].as_flattened_mut()[..starts.len()].copy_from_slice(starts);
            let (blocks, wanted) = self.run_scattered(tape, &pass, starts.len());
            let mut boxes = Boxes::ENTIRE;
            for (block, wanted) in wanted[..blocks].iter().enumerate() {
                self.plan.source(tape, tape.len() as u32 - 1).gather(&self.memory.numbers, block, &mut boxes);
                ranges.extend(set_bits(*wanted).map(|cell| boxes.get(cell)));
            }
        }
        self.memory.scattered_lengths[axis] = 0.0;
        ranges
    }

    /// Fills `masks` with a bit for each point that is proved to be in the shape. The tape must be a scattered one.
    /// Points are clamped to `0..size`, outside which a tape is not right.
    pub fn scattered_in(&mut self, tape: &Tape, points: &[[f64; 3]], size: [f64; 3], masks: &mut Vec<u64>) {
        masks.clear();
        let pass = Pass::new([0.0; 2], 0);
        for points in points.chunks(64 * BLOCKS) {
            for (axis, rows) in self.memory.scattered.iter_mut().enumerate() {
                rows.resize(8 * BLOCKS, [0.0; 8]);
                for (lane, point) in rows.as_flattened_mut().iter_mut().zip(points) {
                    *lane = point[axis].max(0.0).min(size[axis]);
                }
            }
            let (blocks, _) = self.run_scattered(tape, &pass, points.len());
            masks.extend(&self.memory.conditions[self.plan.result()][ALL_IN].0[0][..blocks]);
        }
    }

    /// Of the `wanted` ones of 64 boxes, those that are proved to be in the shape, and those proved out. Each reaches from
    /// its corner for these `lengths`, up to rounding. The tape must be a scattered one.
    pub fn boxes_in(&mut self, tape: &Tape, corners: &[[f64; 64]; 3], lengths: [f64; 3], wanted: u64) -> [u64; 2] {
        for (rows, corners) in self.memory.scattered.iter_mut().zip(corners) {
            rows.clear();
            rows.extend_from_slice(corners.as_chunks().0);
        }
        self.memory.scattered_lengths = lengths;
        let longest = lengths.into_iter().fold(f64::MIN_POSITIVE, f64::max);
        let pass = Pass::new([0.0; 2], longest.binade().clamp(-60.0, 60.0) as i32);
        self.plan.make(tape, &pass, 1, None, &mut self.memory);
        self.run(tape, &pass, &[wanted], None, None, None);
        self.memory.scattered_lengths = [0.0; 3];
        [ALL_IN, ALL_OUT].map(|plane| self.memory.conditions[self.plan.result()][plane].0[0][0] & wanted)
    }

    /// Runs a tape on the first `count` points in memory. Returns how many blocks they fill, and their cells in each.
    fn run_scattered(&mut self, tape: &Tape, pass: &Pass, count: usize) -> (usize, [u64; BLOCKS]) {
        let (blocks, mut wanted) = (count.div_ceil(64), [u64::MAX; BLOCKS]);
        wanted[blocks - 1] >>= 64 * blocks - count;
        self.plan.make(tape, pass, (1 << blocks) - 1, None, &mut self.memory);
        self.run(tape, pass, &wanted, None, None, None);
        (blocks, wanted)
    }
}
