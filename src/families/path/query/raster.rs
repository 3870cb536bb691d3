//! Which cells of a sheet a path in the plane meets.
//!
//! A piece that is as good as a segment is drawn row by row. Any other is split while it may meet a cell that is still
//! open: breadth first, so that witnesses close most cells early, and depth first once pieces crowd the sheet.

use std::collections::VecDeque;

use crate::base::budget::Budget;
use crate::families::path::sleeve::{ROUNDING, Sleeve, Vector, both};
use crate::families::path::track::{Piece, Track};
use crate::graph::dag::{Raster, Rasterised, set_bits};

const SIDE: f64 = 64.0;
/// A piece counts as a segment if it is one to within this share of a cell.
const THIN: f64 = 1.0 / 64.0;
/// With more pieces than this waiting, the sheet is crowded.
const CROWD: usize = 128;
/// The size, in cells, at which a piece is taken for its box: in the search for hits, without it, and in a crowd. A crowd
/// lies closer than the width of a stroke.
const FINEST_FOR_HITS: f64 = 0.125;
const FINEST: f64 = 1.5;
const FINEST_IN_CROWD: f64 = 8.0;

/// A bit for each cell, row by row.
type Rows = [u64; 64];

/// A sleeve in the coordinates of the sheet.
struct Flat {
    from: [f64; 2],
    to: [f64; 2],
    margin: [f64; 2],
}

/// The closed cells that meet the range from `low` to `high`, as the first and the one after the last.
#[inline(always)]
fn meeting(low: f64, high: f64) -> (usize, usize) {
    ((low - 1.0).ceil().clamp(0.0, SIDE) as usize, (high.floor() + 1.0).clamp(0.0, SIDE) as usize)
}

#[inline(always)]
fn mask((first, end): (usize, usize)) -> u64 {
    if first < end { u64::MAX >> (64 - (end - first)) << first } else { 0 }
}

impl Flat {
    #[inline(always)]
    fn span(&self, axis: usize) -> (f64, f64) {
        let (from, to) = (self.from[axis], self.to[axis]);
        (from.min(to) - self.margin[axis], from.max(to) + self.margin[axis])
    }

    /// Marks the cells that the segment meets once they are widened by the margin, or with a `sign` of −1 narrowed.
    #[inline(always)]
    fn draw(&self, sign: f64, cells: &mut Rows) {
        let ([x0, y0], [x1, y1], [wide, high]) = (self.from, self.to, both(self.margin, |margin| sign * margin));
        if wide < -0.5 || high < -0.5 {
            return;
        }
        let (first, end) = meeting(y0.min(y1) - high, y0.max(y1) + high);
        let rate = 1.0 / (y1 - y0);
        for (row, cells) in cells.iter_mut().enumerate().take(end).skip(first) {
            let at = |y: f64| x0 + (x1 - x0) * ((y - y0) * rate).clamp(0.0, 1.0);
            let (a, b) = if rate.is_finite() { (at(row as f64 - high), at(row as f64 + 1.0 + high)) } else { (x0, x1) };
            *cells |= mask(meeting(a.min(b) - wide, a.max(b) + wide));
        }
    }
}

struct Sheet {
    /// The middle of each coefficient of the map onto the sheet, and a bound on its error that also covers rounding.
    rows: [[Vector; 2]; 2],
    offsets: [[f64; 2]; 2],
    wants_hits: bool,
    wanted: Rows,
    hit: Rows,
    possible: Rows,
    /// The cells that an exact segment may only touch.
    grazed: Rows,
}

impl Sheet {
    #[inline(always)]
    fn flatten(&self, Sleeve { ends: [from, to], margin, .. }: &Sleeve) -> Flat {
        let size = from.abs().max(to.abs()) + *margin;
        let place = |point: Vector| both([0, 1], |k| self.rows[k][0].dot(point) + self.offsets[k][0]);
        let margin =
            both([0, 1], |k| self.rows[k][0].abs().dot(*margin) + self.rows[k][1].dot(size) + self.offsets[k][1]);
        Flat { from: place(*from), to: place(*to), margin }
    }

    /// The rows and columns of the box around a sleeve, if that has an open cell.
    #[inline(always)]
    fn open_box(&self, flat: &Flat) -> Option<(std::ops::Range<usize>, u64)> {
        let ((left, right), (top, bottom)) = (flat.span(0), flat.span(1));
        let (columns, (first, end)) = (mask(meeting(left, right)), meeting(top, bottom));
        let closed = if self.wants_hits { &self.hit } else { &self.possible };
        (columns != 0 && (first..end).any(|row| self.wanted[row] & !closed[row] & columns != 0))
            .then_some((first..end, columns))
    }

    /// Draws what can be told of a piece, and returns whether it should be split.
    #[inline(always)]
    fn visit<T: Track>(&mut self, track: &T, piece: &Piece<T::Data>, finest: f64) -> bool {
        let flat = self.flatten(&piece.sleeve);
        let Some((rows, columns)) = self.open_box(&flat) else { return false };
        let width = flat.margin[0].max(flat.margin[1]);
        if piece.is_final || piece.sleeve.spans && width <= THIN {
            flat.draw(1.0, &mut self.possible);
            if self.wants_hits && piece.sleeve.spans {
                flat.draw(-1.0, &mut self.hit);
                if piece.sleeve.margin.0[..2].contains(&0.0) {
                    flat.draw(1.0, &mut self.grazed);
                }
            }
            return false;
        }
        if self.wants_hits
            && let Some(witness) = track.witness(piece)
        {
            self.flatten(&witness).draw(-1.0, &mut self.hit);
        }
        let size = both([0, 1], |axis| flat.span(axis).1 - flat.span(axis).0);
        if size[0].max(size[1]) <= finest {
            self.possible[rows].iter_mut().for_each(|row| *row |= columns);
            return false;
        }
        // The box of a long, slanted sleeve says little.
        if size[0].min(size[1]) > 4.0 * width + SIDE {
            let mut met = [0; 64];
            flat.draw(1.0, &mut met);
            return met != [0; 64];
        }
        true
    }
}

pub(in crate::families::path) fn rasterise<T: Track>(
    track: &T,
    pieces: &[Piece<T::Data>],
    raster: &Raster<'_>,
) -> Option<Rasterised> {
    raster.to_cells.as_flattened().iter().all(|entry| entry.mag() < 1e150).then_some(())?;
    let parts = raster.to_cells.map(|row| {
        let (middle, reach) = Vector::centre_and_reach(&row);
        (middle.0, (reach * 1.01 + middle.abs() * (4.0 * ROUNDING)).0)
    });
    let mut sheet = Sheet {
        rows: parts.map(|(middle, error)| [middle, error].map(|[x, y, ..]| Vector([x, y, 0.0, 0.0]))),
        offsets: parts.map(|(middle, error)| [middle[2], error[2] + 4.0 * ROUNDING * SIDE]),
        wants_hits: raster.wants_hits,
        wanted: [0; 64],
        hit: [0; 64],
        possible: [0; 64],
        grazed: [0; 64],
    };
    for (block, cells) in raster.wanted() {
        for (row, byte) in cells.to_le_bytes().into_iter().enumerate() {
            sheet.wanted[block / 8 * 8 + row] |= u64::from(byte) << (block % 8 * 8);
        }
    }
    let mut finest = if raster.wants_hits { FINEST_FOR_HITS } else { FINEST };
    let mut pending: VecDeque<_> = pieces.iter().filter(|piece| sheet.visit(track, piece, finest)).cloned().collect();
    let (mut budget, mut is_crowded) = (Budget::new(track.splits()), false);
    while let Some(piece) = if is_crowded { pending.pop_back() } else { pending.pop_front() } {
        is_crowded |= pending.len() > if raster.wants_hits { 8 * CROWD } else { CROWD };
        if is_crowded && !raster.wants_hits {
            finest = FINEST_IN_CROWD;
        }
        if is_crowded && !sheet.visit(track, &piece, finest) {
            continue;
        }
        if budget.spend(1) {
            track.split(&piece, |child| {
                if sheet.visit(track, &child, finest) {
                    pending.push_back(child);
                }
            });
        } else {
            sheet.flatten(&piece.sleeve).draw(1.0, &mut sheet.possible);
        }
    }
    let mut result = Rasterised { inside: [0; 64], hit: [0; 64], outside: [0; 64], left: [0; 64] };
    for block in set_bits(raster.blocks) {
        let of = |rows: &Rows| {
            u64::from_le_bytes(std::array::from_fn(|row| (rows[block / 8 * 8 + row] >> (block % 8 * 8)) as u8))
        };
        let (wanted, hit) = (raster.cells[block], of(&sheet.hit));
        (result.hit[block], result.outside[block]) = (wanted & hit, wanted & !hit & !of(&sheet.possible));
        result.left[block] = wanted & !hit & of(&sheet.grazed);
    }
    Some(result)
}
