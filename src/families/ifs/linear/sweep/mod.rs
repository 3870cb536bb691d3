//! Classifying a whole sheet of cells against a plane attractor, in one walk and in `f32`.
//!
//! In units of cells, all numbers on a sheet are small, so single precision is exact enough and sixteen children fit
//! one vector. Each child comes with its own outermost points in the four directions of the grid: they close most of the
//! cells that its box meets, so few children need a split of their own. Errors add up along a path as in `row`.

mod cells;
mod fan;
mod piece;
mod tables;
mod walk;

use std::cell::RefCell;

pub(super) use fan::Fan;
pub(super) use tables::fans;

use super::row::{Coefficients, Row, radius};
use crate::graph::dag::{Raster, Rasterised};
use cells::{BORDER, CellSpan, Cells, LAST};
use piece::{FanPiece, rank_of};
use walk::{Queues, SweepWalk, SweptCells};

/// The most cells across a piece that a walk may start from.
const LARGEST_ROOT: f64 = 256.0;
/// Pieces are split down to this share of a cell: further when a hit would be of use than when only misses are.
const FINE: f32 = 1.0 / 8.0;
const COARSE: f32 = 1.0 / 2.0;
/// Splits for a walk, and more for each of its cells.
const SPLITS: usize = 2048;
const SPLITS_FOR_CELL: usize = 4;

thread_local! {
    static QUEUES: RefCell<Queues> = RefCell::default();
}

/// Walks from `roots`, each the rows of a piece and its branch. Nothing comes of it if one is too large.
pub(super) fn sweep<'a, C: Coefficients>(
    fans: &[Fan],
    roots: impl Iterator<Item = ([&'a Row<C>; 2], u32)>,
    raster: &Raster<'_>,
) -> Option<Rasterised> {
    let to_cells = raster.to_cells.map(|[a, b, at]| [a, b, at].map(|entry| [entry.mid(), radius(entry)]));
    let mut outcome = SweptCells { open: Cells::EMPTY, doubtful: Cells::EMPTY, left: Cells::EMPTY };
    let mut splits = SPLITS;
    for (block, wanted) in raster.wanted() {
        outcome.open.insert(Cells::corner_of(block), wanted);
        splits += SPLITS_FOR_CELL * wanted.count_ones() as usize;
    }
    QUEUES.with_borrow_mut(|queues| {
        queues.clear();
        for (rows, branch) in roots {
            let rows = to_cells.map(|factors| in_cells(factors, rows));
            let [(left, right), (top, bottom)] = rows.each_ref().map(Row::range);
            let size = (right - left).max(bottom - top);
            if right < 0.0 || bottom < 0.0 || left > LAST.into() || top > LAST.into() {
                continue;
            }
            (right - left + (bottom - top) <= LARGEST_ROOT).then_some(())?;
            let piece = FanPiece {
                rows: rows.each_ref().map(|row| [row.linear[0], row.linear[1], row.centre].map(|entry| entry as f32)),
                error: rows[0].error.max(rows[1].error) as f32,
                fan: branch as u8,
            };
            queues.add_root(piece, CellSpan([left, top, right, bottom].map(|end| (end as u8).min(LAST))), size as f32);
        }
        let last_rank = rank_of(if raster.wants_hits { FINE } else { COARSE }) as usize;
        crate::math::lanes::dispatch(SweepWalk { fans, queues, outcome: &mut outcome, last_rank, splits });
        Some(())
    })?;
    let mut result = Rasterised { inside: [0; 64], hit: [0; 64], outside: [0; 64], left: [0; 64] };
    for (block, wanted) in raster.wanted() {
        let [open, doubtful, left] =
            [&outcome.open, &outcome.doubtful, &outcome.left].map(|cells| cells.window(Cells::corner_of(block)));
        (result.hit[block], result.outside[block], result.left[block]) =
            (wanted & !open & !left, open & !doubtful, left);
    }
    Some(result)
}

/// One coordinate of a piece in cells, from the midpoints and radii of its factors. The error has room for the
/// rounding to `f32`, and keeps the ends of the range off the edges of cells.
#[inline(always)]
fn in_cells<C: Coefficients>([a, b, at]: [[f64; 2]; 3], rows: [&Row<C>; 2]) -> Row<[f64; 2]> {
    let linear = [0, 1].map(|j| a[0] * rows[0].linear.as_ref()[j] + b[0] * rows[1].linear.as_ref()[j]);
    let centre = a[0] * rows[0].centre + b[0] * rows[1].centre + at[0] + f64::from(BORDER);
    let blur = |[middle, radius]: [f64; 2]| radius + 4.0 * f64::EPSILON * middle.abs();
    let part = |factor: [f64; 2], row: &Row<C>| {
        factor[0].abs() * row.error + blur(factor) * (row.centre.abs() + row.spread() + row.error)
    };
    let rounding = f64::from(f32::EPSILON) * (1.0 + linear[0].abs() + linear[1].abs() + centre.abs());
    Row { linear, centre, error: 1.001 * (part(a, rows[0]) + part(b, rows[1]) + blur(at) + rounding) }
}
