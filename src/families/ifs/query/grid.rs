//! From boxes to masks of the cells of an evenly spaced block.
//!
//! A coordinate becomes a cell number by one multiplication, one addition and a rounding, all of which are monotone.
//! The addend is fitted to the cells' own edges, put through the same multiplication, so it is right for any edges, and
//! tight when they are even.

use crate::families::ifs::tree::{Extents, LANES, Lanes};
use crate::graph::dag::{Block, Boxes, set_bits};

/// Adding this rounds a small number to an integer, and leaves it in the lowest bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;
/// How far an edge may be from its even place, in cells.
const UNEVENNESS: f64 = 1.0 / 32.0;

/// At 16 · first + end, the cells whose number along an axis is in `first..end`.
type Spans = [u64; 256];

/// For columns and then rows: numbered as in a block, and then in reverse.
static SPANS: [[Spans; 2]; 2] = {
    let mut spans = [[[0; 256]; 2]; 2];
    let mut index = 0;
    while index < 256 * 8 {
        let (span, number) = (index / 8, index % 8);
        if span / 16 <= number && number < span % 16 {
            spans[0][0][span] |= 0x0101_0101_0101_0101 << number;
            spans[0][1][span] |= 0x0101_0101_0101_0101 << (7 - number);
            spans[1][0][span] |= 0xff << (8 * number);
            spans[1][1][span] |= 0xff << (8 * (7 - number));
        }
        index += 1;
    }
    spans
};

/// A block in which one coordinate follows the columns, another the rows, and any other is the same in every cell.
pub(super) struct EvenBlock {
    axes: [Axis; 2],
}

struct Axis {
    coordinate: usize,
    /// Numbers the cells so that the coordinate rises.
    cells: &'static Spans,
    scale: f64,
    /// The addends that give the first cell that a box meets, from its low end, and the end of them, from its high end.
    meeting: [f64; 2],
    /// The same for the cells that hold a box, from its high end and from its low end.
    holding: [f64; 2],
}

impl EvenBlock {
    /// Fits the wanted cells of a block, whose witnesses must lie in `targets`. It fails unless they form an even grid.
    pub fn new(block: &Block<'_>, targets: &[Boxes]) -> Option<Self> {
        let coordinates = if block.is_grid { [0, 1] } else { layout(block, targets)? };
        let axis = |axis: usize| {
            // Rows usually fall.
            [axis, 1 - axis]
                .into_iter()
                .find_map(|order| Axis::new(coordinates[axis], &SPANS[axis][order], block, targets))
        };
        Some(Self { axes: [axis(0)?, axis(1)?] })
    }

    /// The distance from one cell to the next along a coordinate, unless all cells share it.
    pub fn spacing(&self, coordinate: usize) -> Option<f64> {
        self.axes.iter().find(|axis| axis.coordinate == coordinate).map(|axis| 1.0 / axis.scale)
    }

    /// For each lane, all cells that its box meets, and perhaps some that it nearly does.
    #[inline(always)]
    pub fn meeting<const N: usize>(&self, boxes: &Extents<N>) -> [u64; LANES] {
        let [x, y] = &self.axes;
        self.masks(x.spans(&boxes.low, &boxes.high, x.meeting), y.spans(&boxes.low, &boxes.high, y.meeting))
    }

    /// For each lane, cells that hold its box.
    #[inline(always)]
    pub fn holding<const N: usize>(&self, boxes: &Extents<N>) -> [u64; LANES] {
        let [x, y] = &self.axes;
        self.masks(x.spans(&boxes.high, &boxes.low, x.holding), y.spans(&boxes.high, &boxes.low, y.holding))
    }

    /// [`meeting`](Self::meeting) for one box.
    #[inline(always)]
    pub fn meeting_one(&self, low: &[f64], high: &[f64]) -> u64 {
        let [x, y] = &self.axes;
        x.mask(x.span_of(low[x.coordinate], high[x.coordinate], x.meeting))
            & y.mask(y.span_of(low[y.coordinate], high[y.coordinate], y.meeting))
    }

    #[inline(always)]
    fn masks(&self, columns: Lanes, rows: Lanes) -> [u64; LANES] {
        let mut masks = [0; LANES];
        for lane in 0..LANES {
            masks[lane] = self.axes[0].mask(columns[lane]) & self.axes[1].mask(rows[lane]);
        }
        masks
    }
}

/// The coordinates that follow the columns and the rows, found by comparing the cells. A camera may take them in any order.
fn layout(block: &Block<'_>, targets: &[Boxes]) -> Option<[usize; 2]> {
    let is_shared_by = |cells: u64, coordinate: usize| {
        let first = cells.trailing_zeros() as usize;
        let is_even = |boxes: &Boxes| {
            set_bits(cells).all(|cell| boxes.lo[cell] == boxes.lo[first] && boxes.hi[cell] == boxes.hi[first])
        };
        is_even(&block.outer[coordinate]) && is_even(&targets[coordinate])
    };
    let line = |axis: usize, number: usize| block.wanted & SPANS[axis][0][17 * number + 1];
    let follows = |coordinate: usize, axis: usize| (0..8).all(|number| is_shared_by(line(axis, number), coordinate));
    let is_shared = |coordinate: usize| is_shared_by(block.wanted, coordinate);
    let count = block.outer.len();
    let pairs =
        (0..count).filter(|&across| follows(across, 0)).flat_map(|across| (0..count).map(move |down| [across, down]));
    pairs
        .filter(|&[across, down]| across != down && follows(down, 1))
        .find(|pair| (0..count).all(|other| pair.contains(&other) || is_shared(other)))
}

impl Axis {
    /// It fails unless the coordinate rises evenly with the numbers that `spans` gives the cells.
    fn new(coordinate: usize, spans: &'static Spans, block: &Block<'_>, targets: &[Boxes]) -> Option<Self> {
        let (outer, target) = (&block.outer[coordinate], &targets[coordinate]);
        let lines = (0..8).map(|number| (number as f64, block.wanted & spans[17 * number + 1]));
        let cells = lines.filter(|&(_, line)| line != 0).map(|(number, line)| (number, line.trailing_zeros() as usize));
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
            coordinate,
            cells: spans,
            scale,
            meeting: [least[0] - margin, greatest[1] + margin],
            holding: [greatest[2] + margin, least[3] - margin],
        })
    }

    #[inline(always)]
    fn mask(&self, span: f64) -> u64 {
        self.cells[usize::from(span.to_bits() as u8)]
    }

    #[inline(always)]
    fn spans(&self, for_first: &[Lanes], for_end: &[Lanes], addends: [f64; 2]) -> Lanes {
        let (for_first, for_end) = (&for_first[self.coordinate], &for_end[self.coordinate]);
        let mut spans = [0.0; LANES];
        for lane in 0..LANES {
            spans[lane] = self.span_of(for_first[lane], for_end[lane], addends);
        }
        spans
    }

    /// A number whose lowest byte is an index of [`Spans`].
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
