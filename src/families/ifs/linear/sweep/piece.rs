//! One piece in single precision, and its sixteen children.
//!
//! Coordinates count cells. They are summed onto a large constant, which leaves them in fixed point in the low bits of
//! the float.

use super::cells::{CellSpan, Cells, LAST};
use super::fan::{CHILDREN, Fan, OPPOSITE, PlaneMap, Points, SECTORS, sector_of};
use crate::math::lanes::Lanes;

/// Floats from this one to its double have `FRACTION` bits after the point.
const FIXED: f32 = 1024.0;
const FRACTION: u32 = 13;
const UNIT: f32 = 1.0 / (1 << FRACTION) as f32;
/// Boxes grow by this much, and witnesses must keep this far from the edges of their cells.
const MARGIN: f32 = 8.0 * UNIT;
/// What is left of the margin for a piece's error, after the three roundings that give a coordinate.
const MOST_ERROR: f32 = 6.0 * UNIT;

/// A piece is thin if its area is under this share of the square of its size.
const THIN: f32 = 1.0 / 64.0;

/// Pieces are ranked by halvings of their size. From this rank on they are under 7 cells across, and fit a window.
pub(super) const FIRST_SMALL: usize = 5;
pub(super) const RANKS: usize = 16;

/// The image of a fan's attractor.
#[derive(Clone, Copy, Default)]
pub(super) struct FanPiece {
    /// From the fan's cube to the column and the row.
    pub rows: PlaneMap,
    /// How far each coordinate may be from the true one, on the fan's attractor.
    pub error: f32,
    pub fan: u8,
}

/// What a split needs beside the piece.
#[derive(Clone, Copy, Default)]
pub(super) struct Aim {
    /// Holds every cell that the piece meets.
    pub span: CellSpan,
    /// Those of the span's window that it may meet.
    pub reach: u64,
    /// The sectors of the directions in which the column and the row rise.
    pub sectors: [u8; 2],
}

/// The spans and ranks of a piece's children.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Brood {
    pub spans: [u32; CHILDREN],
    pub ranks: [u32; CHILDREN],
}

/// The rank of a piece that is at most `size` cells across.
#[inline(always)]
pub(super) fn rank_of(size: f32) -> u32 {
    let halvings = (6.9_f32.to_bits() as i32).wrapping_sub(size.to_bits() as i32) >> 23;
    (FIRST_SMALL as i32 + halvings).clamp(0, RANKS as i32 - 1) as u32
}

impl FanPiece {
    /// The child in one lane of the piece's fan. Its error is the one that [`admit`](Self::admit) left.
    #[inline(always)]
    pub fn child<L: Lanes>(&self, fan: &Fan, lane: usize) -> Self {
        let [[a, b, e], [c, d, f]] = fan.maps[lane];
        let row =
            |[x, y, at]: [f32; 3]| [L::fused(x, a, y * c), L::fused(x, b, y * d), L::fused(x, e, L::fused(y, f, at))];
        Self { rows: [row(self.rows[0]), row(self.rows[1])], error: self.error, fan: fan.targets[lane] }
    }

    /// Raises the error to that of the children, and tells whether it is of use to split the piece.
    #[inline(always)]
    pub fn admit(&mut self, fan: &Fan, span: CellSpan) -> bool {
        let ([[a, b, e], [c, d, f]], [left, top, right, bottom]) = (self.rows, span.0);
        let (width, height) = (a.abs() + b.abs(), c.abs() + d.abs());
        self.error += (width + height) * fan.error + (e.abs() + f.abs()) * f32::EPSILON;
        // Only exact arithmetic can decide a piece that lies flat on the edge between two cells.
        let is_on_edge = ((width < UNIT) & (left != right)) | ((height < UNIT) & (top != bottom));
        (self.error <= MOST_ERROR) & !is_on_edge
    }

    #[inline(always)]
    pub fn sectors(&self) -> [u8; 2] {
        let [[a, b, _], [c, d, _]] = self.rows;
        [sector_of(a, b), sector_of(c, d)]
    }

    /// Whether the piece is so narrow that its box says little about it.
    #[inline(always)]
    pub fn is_thin(&self) -> bool {
        let [[a, b, _], [c, d, _]] = self.rows;
        let size = (a.abs() + b.abs()) + (c.abs() + d.abs());
        (a * d - b * c).abs() < size * size * THIN
    }

    /// The cells of a window that meet the strip along the longer edge of the image of the cube.
    #[inline(always)]
    pub fn strip<L: Lanes>(&self, corner: [u8; 2]) -> u64 {
        let entry = |row: usize, column: usize| f64::from(self.rows[row][column]);
        let [a, b, e, c, d, f] = [entry(0, 0), entry(0, 1), entry(0, 2), entry(1, 0), entry(1, 1), entry(1, 2)];
        let (along, down) = if a.abs() + c.abs() >= b.abs() + d.abs() { (a, c) } else { (b, d) };
        // The margin has room for the roundings of `f64`.
        let reach = (a * d - b * c).abs() + (along.abs() + down.abs()) * f64::from(0.5 + self.error + MARGIN);
        let [x, y] = [f64::from(corner[0]) + 0.5 - e, f64::from(corner[1]) + 0.5 - f];
        let columns = (L::load(&[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + L::splat(x)) * L::splat(down);
        let mut rows = [L::mask(0); 8];
        for (row, cells) in rows.iter_mut().enumerate() {
            *cells = (columns - L::splat((y + row as f64) * along)).abs().le(L::splat(reach));
        }
        L::pack(rows)
    }

    /// Closes the cells that hold the outermost witnesses of the children, and returns those that still matter.
    #[inline(always)]
    pub fn split<L: Lanes, const IS_SMALL: bool>(
        &self,
        fan: &Fan,
        aim: &Aim,
        open: &mut Cells,
        brood: &mut Brood,
    ) -> u16 {
        let [left, top, right, bottom] = aim.span.0;
        let corner = if IS_SMALL { [left, top] } else { [0; 2] };
        let last = if IS_SMALL { [right - left, bottom - top] } else { [LAST; 2] };
        let [rightwards, downwards] = aim.sectors.map(|sector| usize::from(sector) % SECTORS);
        let sides = [rightwards ^ OPPOSITE, downwards ^ OPPOSITE, rightwards, downwards].map(|side| &fan.sectors[side]);
        let place = |axis: usize, margin: f32, points: &Points| {
            let [x, y, at] = self.rows[axis];
            let at = at + (FIXED + margin - f32::from(corner[axis]));
            L::affine([x, y, at], points)
        };
        let line = |at: f32, last: u8| {
            ((at.to_bits().wrapping_sub(FIXED.to_bits()) as i32) >> FRACTION).min(last.into()).max(0) as u32
        };
        // With the margin added, the fraction is below twice the margin just where a point is too near an edge.
        let is_clear = |at: f32| at.to_bits() & ((1 << FRACTION) - (2.0 * MARGIN / UNIT) as u32) != 0;

        let mut window = 0;
        if IS_SMALL {
            let mut halves = [[0; CHILDREN]; 2];
            for side in sides {
                let (xs, ys) = (place(0, MARGIN, &side.witnesses), place(1, MARGIN, &side.witnesses));
                for lane in 0..CHILDREN {
                    // A witness lies in the span of the piece, and so in the window.
                    let cell = ys[lane].to_bits() >> (FRACTION - 3) & 0x38 | xs[lane].to_bits() >> FRACTION & 7;
                    let one = u32::from(is_clear(xs[lane]) & is_clear(ys[lane]));
                    halves[0][lane] |= one.unbounded_shl(cell);
                    halves[1][lane] |= one.unbounded_shl(cell ^ 32);
                }
            }
            let [upper, lower] = halves.map(|half| u64::from(half.iter().fold(0, |all, cells| all | cells)));
            window = open.remove(corner, upper | lower << 32) & aim.reach;
        } else {
            let (xs, ys) = (place(0, MARGIN, &sides[0].witnesses), place(1, MARGIN, &sides[0].witnesses));
            let cell = |lane: usize| line(xs[lane], LAST) | line(ys[lane], LAST) << 8;
            for cell in lanes(|lane| if is_clear(xs[lane]) & is_clear(ys[lane]) { cell(lane) } else { 0 }) {
                open.remove_cell([cell as u8, (cell >> 8) as u8]);
            }
        }

        let (lefts, tops) = (place(0, -MARGIN, &sides[0].corners), place(1, -MARGIN, &sides[1].corners));
        let (rights, bottoms) = (place(0, MARGIN, &sides[2].corners), place(1, MARGIN, &sides[3].corners));
        let mut cells = [0; CHILDREN];
        for lane in 0..CHILDREN {
            let (x0, x1) = (line(lefts[lane], last[0]), line(rights[lane], last[0]));
            let (y0, y1) = (line(tops[lane], last[1]), line(bottoms[lane], last[1]));
            let (width, height) = (rights[lane] - lefts[lane], bottoms[lane] - tops[lane]);
            brood.ranks[lane] = rank_of(if width > height { width } else { height });
            brood.spans[lane] =
                (x0 | y0 << 8 | x1 << 16 | y1 << 24) + u32::from_le_bytes([corner[0], corner[1], corner[0], corner[1]]);
            cells[lane] = if IS_SMALL {
                let columns = 0x0202_0202_u32.unbounded_shl(x1).wrapping_sub(0x0101_0101_u32.unbounded_shl(x0));
                let (above, below) = (8 * y0, 56_u32.wrapping_sub(8 * y1));
                let upper = u32::MAX.unbounded_shl(above) & u32::MAX.unbounded_shr(below.saturating_sub(32));
                let lower = u32::MAX.unbounded_shl(above.saturating_sub(32)) & u32::MAX.unbounded_shr(below);
                columns & (upper & window as u32 | lower & (window >> 32) as u32)
            } else {
                u32::from((x1 > 0) & (y1 > 0) & (x0 < LAST.into()) & (y0 < LAST.into()))
            };
        }
        L::nonzero(&cells) & fan.present
    }
}

#[inline(always)]
fn lanes<T: Copy + Default>(value: impl Fn(usize) -> T) -> [T; CHILDREN] {
    let mut values = [T::default(); CHILDREN];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}
