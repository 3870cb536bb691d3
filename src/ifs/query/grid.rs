//! From boxes to masks of the cells of an evenly spaced block.
//!
//! A coordinate becomes a cell number by one multiplication, one addition and a rounding, all of which are monotone.
//! The addend is fitted to the cells' own edges, put through the same multiplication, so it is right for any edges, and
//! tight when they are even.

use crate::dag::{Block, Boxes};
use crate::ifs::tree::{Extents, LANES, Lanes};

/// Adding this rounds a small number to an integer, and leaves it in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// How far an edge may be from its even place, in cells.
const UNEVENNESS: f64 = 1.0 / 32.0;

/// At 16 · first + end, the cells whose number along an axis is in `first..end`. Rows are numbered upwards here.
static SPANS: [[u64; 256]; 2] = {
    let mut spans = [[0; 256]; 2];
    let mut index = 0;
    while index < 256 * 8 {
        let (span, number) = (index / 8, index % 8);
        if span / 16 <= number && number < span % 16 {
            spans[0][span] |= 0x0101_0101_0101_0101 << number;
            spans[1][span] |= 0xff << (8 * (7 - number));
        }
        index += 1;
    }
    spans
};

pub(super) struct Grid {
    axes: [Axis; 2],
}

struct Axis {
    scale: f64,
    /// The addends that give the first cell that a box meets, from its low end, and the end of them, from its high end.
    meeting: [f64; 2],
    /// The same for the cells that hold a box, from its high end and from its low end.
    holding: [f64; 2],
}

impl Grid {
    /// Fits the wanted cells of a grid block, whose witnesses must lie in `targets`. It fails if they are uneven.
    pub fn new(block: &Block<'_>, targets: &[Boxes]) -> Option<Self> {
        let axis = |axis: usize| {
            let line = |number: usize| block.wanted & SPANS[axis][17 * number + 1];
            let cells = (0..8).filter(|&number| line(number) != 0);
            Axis::new(
                cells.map(|number| (number as f64, line(number).trailing_zeros() as usize)),
                &block.outer[axis],
                &targets[axis],
            )
        };
        Some(Self { axes: [axis(0)?, axis(1)?] })
    }

    /// The distance from one cell to the next.
    pub fn spacing(&self, axis: usize) -> f64 {
        1.0 / self.axes[axis].scale
    }

    /// For each lane, all cells that its box meets, and perhaps some that it nearly does.
    #[inline(always)]
    pub fn meeting<const N: usize>(&self, boxes: &Extents<N>) -> [u64; LANES] {
        let [x, y] = &self.axes;
        masks(x.spans(&boxes.low[0], &boxes.high[0], x.meeting), y.spans(&boxes.low[1], &boxes.high[1], y.meeting))
    }

    /// For each lane, cells that hold its box.
    #[inline(always)]
    pub fn holding<const N: usize>(&self, boxes: &Extents<N>) -> [u64; LANES] {
        let [x, y] = &self.axes;
        masks(x.spans(&boxes.high[0], &boxes.low[0], x.holding), y.spans(&boxes.high[1], &boxes.low[1], y.holding))
    }

    /// [`meeting`](Self::meeting) for one box.
    #[inline(always)]
    pub fn meeting_one(&self, low: &[f64], high: &[f64]) -> u64 {
        let span =
            |axis: usize| self.axes[axis].span_of(low[axis], high[axis], self.axes[axis].meeting).to_bits() as u8;
        SPANS[0][usize::from(span(0))] & SPANS[1][usize::from(span(1))]
    }
}

#[inline(always)]
fn masks(columns: Lanes, rows: Lanes) -> [u64; LANES] {
    let mut masks = [0; LANES];
    for lane in 0..LANES {
        masks[lane] =
            SPANS[0][usize::from(columns[lane].to_bits() as u8)] & SPANS[1][usize::from(rows[lane].to_bits() as u8)];
    }
    masks
}

impl Axis {
    /// `cells` gives each number along the axis, rising, with the index of a cell that has it.
    fn new(
        cells: impl DoubleEndedIterator<Item = (f64, usize)> + Clone,
        outer: &Boxes,
        target: &Boxes,
    ) -> Option<Self> {
        let ((first_number, first), (last_number, last)) = (cells.clone().next()?, cells.clone().next_back()?);
        let scale = if first_number == last_number {
            1.0 / (outer.hi[first] - outer.lo[first])
        } else {
            (last_number - first_number) / (outer.lo[last] - outer.lo[first])
        };
        // For each kind of edge, the least and greatest addend that would put one exactly between two numbers.
        let (mut least, mut greatest) = ([f64::INFINITY; 4], [f64::NEG_INFINITY; 4]);
        for (number, index) in cells {
            for (kind, edge) in
                [outer.hi[index], outer.lo[index], target.hi[index], target.lo[index]].into_iter().enumerate()
            {
                let addend = number + 0.5 - edge * scale;
                least[kind] = if addend < least[kind] { addend } else { least[kind] };
                greatest[kind] = if addend > greatest[kind] { addend } else { greatest[kind] };
            }
        }
        let size = least.iter().chain(&greatest).fold(0.0, |size: f64, addend| size.max(addend.abs()));
        let margin = (size + 32.0) * 2.0 * f64::EPSILON;
        let is_even = (0..4).all(|kind| greatest[kind] - least[kind] + margin <= UNEVENNESS);
        (is_even && scale > 0.0).then(|| Self {
            scale,
            meeting: [least[0] - margin, greatest[1] + margin],
            holding: [greatest[2] + margin, least[3] - margin],
        })
    }

    #[inline(always)]
    fn spans(&self, for_first: &Lanes, for_end: &Lanes, addends: [f64; 2]) -> Lanes {
        let mut spans = [0.0; LANES];
        for lane in 0..LANES {
            spans[lane] = self.span_of(for_first[lane], for_end[lane], addends);
        }
        spans
    }

    /// A number whose lowest byte is an index of [`SPANS`].
    #[inline(always)]
    fn span_of(&self, for_first: f64, for_end: f64, addends: [f64; 2]) -> f64 {
        let number = |value: f64, addend: f64| {
            let number = value * self.scale + addend;
            let number = if number > 0.0 { number } else { 0.0 };
            if number < 8.0 { number } else { 8.0 }
        };
        let first = (number(for_first, addends[0]) + ROUNDER) - ROUNDER;
        (16.0 * first + ROUNDER) + number(for_end, addends[1])
    }
}
