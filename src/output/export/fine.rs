//! A drawing's boundary, followed below its subcells.
//!
//! Each doubtful pixel is sampled at 64×64 points, so a hole, rib, gap or island of a sixteenth of a pixel is four
//! samples wide. What has no body even there, such as a curve, keeps the stroke that the picture gives it.

use std::array::from_fn;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::contour::{Bitmap, FINE, Point};
use super::doubt::{self, Subcells};
use crate::base::budget::Cancel;
use crate::base::limits::DETAIL_STEPS;
use crate::engine::cover::Grid;
use crate::engine::cover::bitboard::{LEFT_COLUMN, overlapping, whole_boards};
use crate::engine::descent::{Block, Visitor, descend, with_machine};
use crate::engine::tape::{Pass, Tape, nonempty_boards};
use crate::graph::dag::{Node, SEARCH_STEPS, set_bits};
use crate::output::boundary::{Line, bisect};

/// The evaluations that a pixel on a smooth boundary takes, and the least that they count for with its tracing.
const POINTS_IN_PIXEL: u64 = 2048;
const LEAST_STEPS: u64 = 16;
/// Halvings of the line between two samples.
const HALVINGS: i32 = 6;
/// The pixels around a part with no body that its stroke may reach.
const STROKE_REACH: i64 = 2;
/// The side of the squares that threads take, in pixels.
const SQUARE: u32 = 512;

/// A shape, compiled for the samples.
pub(super) struct Sampler {
    tape: Tape,
    scattered: Tape,
    size: [u32; 2],
}

/// An undecided pixel.
struct Sampled {
    /// The samples in the shape, in a board for each subcell.
    boards: [u64; 64],
    /// The subcells in which the shape may have a point.
    possible: u64,
}

impl Sampled {
    /// The subcells with neighbouring samples both across and down. A curve that happens to meet samples has none.
    fn bodies(&self) -> u64 {
        let has_body = |board: u64| board & board << 1 & !LEFT_COLUMN != 0 && board & board << 8 != 0;
        nonempty_boards(&self.boards.map(|board| has_body(board).into()))
    }
}

impl Sampler {
    /// None if the shape has no area, or if so many `undecided` pixels would not fit the budget.
    pub fn new(shape: &Node, grid: &Grid, undecided: u64, cancel: &Cancel) -> Option<Self> {
        (undecided * POINTS_IN_PIXEL * LEAST_STEPS <= DETAIL_STEPS).then_some(())?;
        let tape = Tape::of_shape(shape, &grid.frame(-(FINE.ilog2() as i32)), cancel).ok()?;
        // A pixel's own tape is short, however many parts the shape has. Only its searches stay.
        let steps =
            LEAST_STEPS + if tape.searches() { SEARCH_STEPS } else { (tape.steps() - tape.len() as u64).min(64) };
        let is_affordable = tape.may_be_inside() && undecided * POINTS_IN_PIXEL * steps <= DETAIL_STEPS;
        is_affordable.then(|| Self { scattered: tape.clone().scattered(), tape, size: [grid.width, grid.height] })
    }

    fn search<'a>(&self, due: Option<&'a FxHashSet<[i64; 2]>>, cancel: &'a Cancel) -> Vec<Search<'a>> {
        let [width, height] = self.size.map(|side| (0..side).step_by(SQUARE as usize));
        let corners: Vec<_> = height.flat_map(|top| width.clone().map(move |left| [left, top])).collect();
        let search = |corner: &[u32; 2]| {
            let mut search =
                Search { size: self.size, cancel, inside: Vec::new(), undecided: Vec::new(), due, sampled: Vec::new() };
            let pass = Pass::new(corner.map(f64::from), (SQUARE / 8).ilog2() as i32);
            with_machine(|machine| descend(machine, &self.tape, &pass, &mut search));
            search
        };
        corners.par_iter().map(search).collect()
    }

    /// Puts samples in place of the doubtful subcells of `bitmap`, wherever the shape has a body. False if time ran out.
    pub fn refine(&self, bitmap: &mut Bitmap, cancel: &Cancel) -> bool {
        let mut bodies = Bitmap::new(vec![0; bitmap.boards.len()], self.size[0] as usize);
        let mut undecided = FxHashMap::default();
        for search in self.search(None, cancel) {
            undecided.extend(search.undecided);
            for ([left, top], side) in search.inside {
                for row in top..(top + side).min(bodies.height) {
                    let (start, end) =
                        (bodies.index([left, row]), bodies.index([(left + side).min(bodies.width), row]));
                    bodies.boards[start..end].fill(u64::MAX);
                }
            }
        }
        let due = doubt::doubtful(&undecided, &bodies);
        if due.is_empty() {
            return !cancel.should_stop();
        }
        let sampled: FxHashMap<[i64; 2], Box<Sampled>> =
            self.search(Some(&due), cancel).into_iter().flat_map(|search| search.sampled).collect();
        if cancel.should_stop() {
            return false;
        }
        for index in undecided.keys().filter(|pixel| !due.contains(*pixel)).map(|pixel| bitmap.index(*pixel)) {
            bodies.boards[index] = bitmap.boards[index];
        }
        for (pixel, samples) in &sampled {
            bodies.boards[bitmap.index(*pixel)] = samples.bodies();
        }
        let is_bare = |[column, row]: [i64; 2], samples: &Sampled| {
            set_bits(samples.possible & !bodies.boards[bodies.index([column, row])]).any(|subcell| {
                let at = [8 * column + subcell as i64 % 8, 8 * row + subcell as i64 / 8];
                !around(at, 2).any(|near| bodies.get(near))
            })
        };
        let mut is_stroked = vec![false; bitmap.boards.len()];
        let bare = sampled.iter().filter(|(pixel, samples)| is_bare(**pixel, samples));
        for pixel in bare.flat_map(|(pixel, _)| around(*pixel, STROKE_REACH)) {
            if bitmap.holds(pixel) {
                is_stroked[bitmap.index(pixel)] = true;
            }
        }
        for index in (0..is_stroked.len()).filter(|index| !is_stroked[*index]) {
            bitmap.boards[index] = bodies.boards[index];
        }
        for (pixel, samples) in sampled {
            if !is_stroked[bitmap.index(pixel)] {
                bitmap.sample(pixel, &samples.boards);
            }
        }
        true
    }

    /// Where the boundary crosses each line.
    pub fn crossings(&self, lines: &[Line]) -> Vec<Point> {
        let size = [self.size[0], self.size[1], 0].map(f64::from);
        let distances = with_machine(|machine| {
            bisect(&mut |points, masks| machine.scattered_in(&self.scattered, points, size, masks), lines, 1..=HALVINGS)
        });
        lines.iter().zip(distances).map(|(line, distance)| from_fn(|axis| line.at(distance)[axis])).collect()
    }
}

fn around([x, y]: [i64; 2], reach: i64) -> impl Iterator<Item = [i64; 2]> {
    (y - reach..=y + reach).flat_map(move |y| (x - reach..=x + reach).map(move |x| [x, y]))
}

struct Search<'a> {
    size: [u32; 2],
    cancel: &'a Cancel,
    /// The corner and the side of each square that is proved inside.
    inside: Vec<([i64; 2], i64)>,
    undecided: Vec<([i64; 2], Subcells)>,
    /// The pixels to sample. Until they are known, the search gathers the `undecided` ones.
    due: Option<&'a FxHashSet<[i64; 2]>>,
    sampled: Vec<([i64; 2], Box<Sampled>)>,
}

impl Visitor for Search<'_> {
    fn wanted(&mut self, pass: &Pass) -> u64 {
        match pass.exponent {
            ..0 => u64::MAX,
            _ if self.cancel.should_stop() => 0,
            _ => overlapping(pass, self.size.map(|side| 0..side)),
        }
    }

    fn visit(&mut self, block: Block<'_>) -> u64 {
        let (pass, open) = (block.pass, block.open());
        if pass.exponent >= 0 {
            let square = |cell| (pass.within(cell).origin.map(|at| at as i64), 1 << pass.exponent);
            self.inside.extend(set_bits(block.verdict.all_in).map(square));
            let is_idle =
                |cell: &usize| pass.exponent == 0 && self.due.is_some_and(|due| !due.contains(&square(*cell).0));
            return set_bits(open).filter(is_idle).fold(open, |entered, cell| entered ^ 1 << cell);
        }
        if self.due.is_none() {
            let (proved, is_simple) = ([block.verdict.all_in, block.verdict.all_out], doubt::is_simple(block.tape));
            self.undecided.push((pass.origin.map(|at| at as i64), Subcells { proved, is_simple }));
            return 0;
        }
        let mut pixel = Sampled { boards: whole_boards(block.verdict.all_in), possible: block.verdict.all_in };
        if open != 0 {
            let samples = Pass::new(pass.origin, pass.exponent - 3);
            let sheet = block.machine.points(block.tape, &samples, Some(block.trace), &whole_boards(open), [0.5; 3]);
            set_bits(open).for_each(|subcell| pixel.boards[subcell] = sheet.block(subcell).all_in);
            pixel.possible |= nonempty_boards(&pixel.boards);
        }
        if let doubtful @ 1.. = open & !pixel.possible {
            let cells = Pass::new(pass.origin, pass.exponent - 3);
            let sheet = block.machine.sheet(block.tape, &cells, block.trace, &whole_boards(doubtful));
            set_bits(doubtful)
                .for_each(|subcell| pixel.possible |= u64::from(sheet.block(subcell).all_out != u64::MAX) << subcell);
        }
        if pixel.possible != 0 {
            self.sampled.push((pass.origin.map(|at| at as i64), Box::new(pixel)));
        }
        0
    }
}
