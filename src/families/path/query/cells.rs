//! Which cells of a block a path meets, wherever those lie.

use super::resolution;
use crate::base::budget::Budget;
use crate::families::path::sleeve::{Corners, Sleeve, corners};
use crate::families::path::track::{Piece, Track};
use crate::graph::dag::{BLOCK_CELLS, Block, Boxes, Verdict, set_bits};

/// A piece is not split once it is this share of a cell, or is a segment to within the second share.
const SMALL: f64 = 1.0 / 8.0;
const THIN: f64 = 1.0 / 256.0;

fn cell(boxes: &[Boxes], index: usize) -> Corners {
    let mut cell = corners(&[]);
    for (axis, boxes) in boxes.iter().enumerate() {
        (cell[0].0[axis], cell[1].0[axis]) = (boxes.lo[index], boxes.hi[index]);
    }
    cell
}

/// Those of the `cells` that meet the box around a sleeve.
#[inline]
fn near(boxes: &[Boxes], cells: u64, sleeve: &Sleeve) -> u64 {
    let [low, high] = sleeve.corners();
    let meets = |(axis, boxes): (usize, &Boxes), index: usize| {
        (boxes.lo[index] <= high.0[axis]) & (low.0[axis] <= boxes.hi[index])
    };
    if cells.count_ones() <= 8 {
        return select(cells, |index| boxes.iter().enumerate().all(|side| meets(side, index)));
    }
    let along = |side| (0..BLOCK_CELLS).fold(0, |mask, index| mask | u64::from(meets(side, index)) << index);
    boxes.iter().enumerate().fold(cells, |cells, side| if cells == 0 { 0 } else { cells & along(side) })
}

#[inline(always)]
fn select(cells: u64, test: impl Fn(usize) -> bool) -> u64 {
    set_bits(cells).fold(0, |mask, index| mask | u64::from(test(index)) << index)
}

pub(in crate::families::path) fn classify<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    block: &Block<'_>,
) -> Verdict<u64> {
    let Some(first) = set_bits(block.wanted).next() else { return Verdict::default() };
    let (size, targets) = (resolution(&cell(block.outer, first)), block.inner.unwrap_or(block.outer));
    let (mut hit, mut doubted, mut budget) = (0, 0, Budget::new(track.splits()));
    let mut pending: Vec<(Piece<T::Data>, u64)> = Vec::new();
    let mut visit = |piece: &Piece<T::Data>, cells: u64, pending: &mut Vec<_>| {
        let sleeve = &piece.sleeve;
        // Without a use for witnesses, a doubt settles a cell as well as a hit does.
        let mut cells =
            near(block.outer, cells & !hit & if block.inner.is_some() { u64::MAX } else { !doubted }, sleeve);
        if sleeve.ends[0] != sleeve.ends[1] {
            cells = select(cells, |index| sleeve.may_meet(&cell(block.outer, index)));
        }
        if cells == 0 {
            return;
        }
        let is_thin = piece.is_final || sleeve.spans && sleeve.margin.fits(size * THIN);
        let witness = if is_thin && sleeve.spans { Some(*sleeve) } else { track.witness(piece) };
        if let Some(witness) = witness {
            hit |= select(near(targets, cells, &witness), |index| witness.surely_meets(&cell(targets, index)));
        }
        cells &= !hit;
        if cells != 0 && (is_thin || sleeve.size().fits(size * SMALL) || !budget.spend(1)) {
            doubted |= cells;
        } else if cells != 0 {
            pending.push((piece.clone(), cells));
        }
    };
    pieces.iter().for_each(|piece| visit(piece, block.wanted, &mut pending));
    while let Some((piece, cells)) = pending.pop() {
        track.split(&piece, |child| visit(&child, cells, &mut pending));
    }
    let is_point = |index: usize| {
        [block.outer, targets].iter().all(|boxes| boxes.iter().all(|side| side.lo[index] == side.hi[index]))
    };
    let some_in = if block.inner.is_some() { hit } else { 0 };
    Verdict { all_in: select(hit, is_point), all_out: block.wanted & !hit & !doubted, some_in, some_out: 0 }
}
