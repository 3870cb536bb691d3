//! The pixels of an escape-time set, from the distances that their samples prove. A dense set meets nearly every
//! pixel, and then one sample for each is all that it takes.

use std::array::from_fn;

use super::Grid;
use super::bitboard::{self, Boards};
use crate::base::budget::Cancel;
use crate::engine::orbit::{Care, Fate, Gauge, Wants};
use crate::graph::dag::{Node, Verdict};
use crate::math::num::Interval;

/// A sample gives a distance only to within a factor of 4, and a cell widens on its way out. This many further halvings
/// make up for that.
const EXTRA_HALVINGS: u32 = 3;
/// What a tile may spend, and what it may in a deep view of the Mandelbrot set, where each sample is a long orbit.
const SAMPLES_PER_HALVING: [usize; 2] = [4 * 4096, 4096 / 4];

/// A shape that is an escape-time set or its complement, on a grid.
#[derive(Clone)]
pub(crate) struct EscapeSet {
    pub gauge: Gauge,
    pub is_complement: bool,
}

/// What is proved of the set, not of its complement, in each block of a tile.
pub(super) type Verdicts = [Verdict<u64>; 64];

/// A block, a pixel of it, and the centre of a part of that.
type Part = (usize, usize, [f64; 2]);

impl EscapeSet {
    /// Absent unless samples do better than the set's own cells.
    pub fn of(shape: &Node, grid: &Grid, cancel: &Cancel) -> Option<Self> {
        let ((set, is_complement), frame) = (shape.as_escaping()?, grid.frame(0));
        let gauge = Gauge::new(&set, &frame.origin, &frame.axes, frame.size, cancel)?;
        (gauge.has_distances() && (gauge.is_connected() || gauge.is_deep())).then_some(Self { gauge, is_complement })
    }

    /// The verdicts of the samples at the centres of some pixels, and the pixels whose samples escape.
    pub(super) fn sample(&self, position: [u32; 2], pixels: &Boards, cancel: &Cancel) -> (Verdicts, Boards) {
        let (mut verdicts, mut escaping) = ([Verdict::default(); 64], [0; 64]);
        let centres = bitboard::cells(pixels).map(|(block, pixel)| centre(position, block, pixel));
        for ((block, pixel), sighting) in
            bitboard::cells(pixels).zip(self.gauge.sight(centres, Wants::default(), cancel))
        {
            verdicts[block].set(pixel, self.gauge.verdict(&sighting, [0.5; 2], [0.5; 2]));
            escaping[block] |= u64::from(sighting.fate == Fate::Stops) << pixel;
        }
        (verdicts, escaping)
    }

    /// Follows some whole pixels.
    pub(super) fn enclose(&self, position: [u32; 2], pixels: &Boards, verdicts: &mut Verdicts, cancel: &Cancel) {
        let cells = bitboard::cells(pixels).map(|(block, pixel)| square(centre(position, block, pixel), 0.5));
        for ((block, pixel), verdict) in bitboard::cells(pixels).zip(self.gauge.enclose(cells, cancel)) {
            verdicts[block].set(pixel, verdict);
        }
    }

    /// Halves some pixels until a part of each is hit, or all are outside.
    pub(super) fn refine(
        &self,
        position: [u32; 2],
        pixels: &Boards,
        halvings: u32,
        verdicts: &mut Verdicts,
        cancel: &Cancel,
    ) {
        let each = SAMPLES_PER_HALVING[usize::from(self.gauge.is_deep() && self.gauge.is_connected())];
        let mut is_blocked = [0; 64];
        let left = halve(position, pixels, halvings, each, |children, reach| {
            let mut parts = Vec::new();
            let wants = Wants { care: Care::Least, ..Wants::default() };
            let sightings = self.gauge.sight(children.iter().map(|part| part.2), wants, cancel);
            for (part @ (block, pixel, _), sighting) in children.into_iter().zip(sightings) {
                // The pixel reaches further than its part.
                let middle = centre(position, block, pixel);
                let verdict = self.gauge.verdict(
                    &sighting,
                    [reach; 2],
                    from_fn(|axis| 0.5 - (part.2[axis] - middle[axis]).abs()),
                );
                verdicts[block].set(pixel, Verdict { all_out: false, ..verdict });
                is_blocked[block] |= u64::from(sighting.fate != Fate::Stops) << pixel;
                parts.extend((sighting.fate == Fate::Stops && !verdict.all_out).then_some(part));
            }
            parts.retain(|(block, pixel, _)| verdicts[*block].some_in >> pixel & 1 == 0);
            if !self.gauge.is_connected() {
                let mut enclosed =
                    self.gauge.enclose(parts.iter().map(|part| square(part.2, reach)), cancel).into_iter();
                parts.retain(|_| !enclosed.next().is_some_and(|verdict| verdict.all_out));
            }
            parts
        });
        left.iter().for_each(|(block, pixel, _)| is_blocked[*block] |= 1 << pixel);
        for (block, verdict) in verdicts.iter_mut().enumerate() {
            verdict.all_out |= pixels[block] & !is_blocked[block] & !verdict.some_in;
        }
    }

    /// Halves some pixels until all parts of each are inside, or one is outside.
    pub(super) fn fill(
        &self,
        position: [u32; 2],
        pixels: &Boards,
        halvings: u32,
        verdicts: &mut Verdicts,
        cancel: &Cancel,
    ) {
        let mut hopeful = *pixels;
        let left = halve(position, pixels, halvings, SAMPLES_PER_HALVING[0], |children, reach| {
            let mut parts = Vec::new();
            let found = self.gauge.enclose(children.iter().map(|part| square(part.2, reach)), cancel);
            for (part @ (block, pixel, _), verdict) in children.into_iter().zip(found) {
                hopeful[block] &= !(u64::from(verdict.all_out) << pixel);
                parts.extend((!verdict.all_in).then_some(part));
            }
            parts.retain(|(block, pixel, _)| hopeful[*block] >> pixel & 1 == 1);
            parts
        });
        left.iter().for_each(|(block, pixel, _)| hopeful[*block] &= !(1 << pixel));
        verdicts.iter_mut().zip(hopeful).for_each(|(verdict, filled)| verdict.all_in |= filled);
    }
}

/// Halves some pixels again and again, within a budget of so many parts for `each` halving. `sift` takes the quarters and half
/// their side, and gives those to go on with. Returns the last of those.
fn halve(
    position: [u32; 2],
    pixels: &Boards,
    halvings: u32,
    each: usize,
    mut sift: impl FnMut(Vec<Part>, f64) -> Vec<Part>,
) -> Vec<Part> {
    let mut parts: Vec<Part> =
        bitboard::cells(pixels).map(|(block, pixel)| (block, pixel, centre(position, block, pixel))).collect();
    let (mut reach, mut budget) = (0.5, halvings as usize * each);
    for _ in 0..halvings + EXTRA_HALVINGS {
        let Some(left) = budget.checked_sub(4 * parts.len()) else { break };
        (reach, budget) = (reach / 2.0, left);
        parts = sift(quarters(parts, reach), reach);
    }
    parts
}

/// `reach` is half the side of a quarter.
fn quarters(parts: Vec<Part>, reach: f64) -> Vec<Part> {
    let of_one = |(block, pixel, [u, v]): Part| {
        [[-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]]
            .map(|[across, down]| (block, pixel, [u + across * reach, v + down * reach]))
    };
    parts.into_iter().flat_map(of_one).collect()
}

fn centre(position: [u32; 2], block: usize, pixel: usize) -> [f64; 2] {
    let offset = bitboard::offset(block, pixel);
    from_fn(|axis| f64::from(position[axis] + offset[axis]) + 0.5)
}

fn square(centre: [f64; 2], reach: f64) -> [Interval; 2] {
    centre.map(|at| Interval::new(at - reach, at + reach))
}
