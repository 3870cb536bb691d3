//! A field at the centres of pixels, for colouring. These are estimates, not enclosures.

use std::ops::Range;

use rayon::prelude::*;

use super::tile::Worker;
use super::{Grid, TILE, bitboard};
use crate::base::budget::Cancel;
use crate::engine::tape::{Numbers, Pass, Tape, TapeError};
use crate::graph::dag::Node;
use crate::math::lanes::Width;

pub(crate) struct Samples {
    tape: Tape,
    width: u32,
}

impl Samples {
    pub fn new(field: &Node, grid: &Grid, cancel: &Cancel) -> Result<Self, TapeError> {
        Ok(Self { tape: Tape::of_field(field, &grid.frame(0), cancel)?, width: grid.width })
    }

    /// The values of whole rows, with NaN where the field does not seem to be defined.
    pub fn rows(&self, rows: Range<u32>) -> Vec<f64> {
        let width = self.width as usize;
        let mut values = vec![f64::NAN; width * rows.len()];
        values.par_chunks_mut(width * 8).enumerate().for_each(|(strip, values)| {
            let top = rows.start + 8 * strip as u32;
            for left in (0..self.width).step_by(TILE as usize) {
                let pass = Pass { numbers: Numbers::Estimates, ..Pass::new([left.into(), top.into()], 0) };
                let blocks = bitboard::rectangle(0..(self.width - left).div_ceil(8), 0..1);
                Worker::with(Width::default(), |worker| {
                    worker.machine.values(&self.tape, &pass, blocks, Some([0.5; 3]), |block, ranges| {
                        for (row, line) in values.chunks_mut(width).enumerate() {
                            for (column, value) in line[left as usize + 8 * block..].iter_mut().take(8).enumerate() {
                                let range = ranges.get(8 * row + column);
                                *value = if range.is_bounded() { range.mid() } else { f64::NAN };
                            }
                        }
                    });
                });
            }
        });
        values
    }
}
