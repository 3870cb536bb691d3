//! A set of the cells of a sheet, from which any 8×8 window is quick to read.

/// Empty cells around the sheet, so that a window may hang over its edge. Cell numbers here include them.
pub(super) const BORDER: u8 = 8;
/// The greatest cell number.
pub(super) const LAST: u8 = 64 + 2 * BORDER - 1;

const EACH_ROW: u64 = 0x0101_0101_0101_0101;
/// Room for every `u8` row, which spares the checks of bounds.
const STRIP: usize = 128;

/// Strips of 8 columns, with one byte for each row.
pub(super) struct Cells([[u8; STRIP + 8]; 17]);

/// A rectangle of cells: the first column and row, then the last.
#[derive(Clone, Copy, Default)]
pub(super) struct CellSpan(pub [u8; 4]);

impl CellSpan {
    /// Its cells in the window at its first cell.
    #[inline(always)]
    pub fn mask(self) -> u64 {
        let [left, top, right, bottom] = self.0;
        let (columns, rows) = ((right - left).min(7), (bottom - top).min(7));
        ((0xff >> (7 - columns)) * EACH_ROW) >> (56 - 8 * rows)
    }

    #[inline(always)]
    pub fn corner(self) -> [u8; 2] {
        [self.0[0], self.0[1]]
    }

    /// Parts of it that each fit a window.
    #[inline(always)]
    pub fn windows(self) -> impl Iterator<Item = CellSpan> {
        let [left, top, right, bottom] = self.0;
        (top..bottom + 1)
            .step_by(8)
            .flat_map(move |y| (left..right + 1).step_by(8).map(move |x| CellSpan([x, y, right, bottom])))
    }
}

impl Cells {
    pub const EMPTY: Self = Self([[0; STRIP + 8]; 17]);

    /// The first cell of a block of the sheet.
    #[inline(always)]
    pub fn corner_of(block: usize) -> [u8; 2] {
        [block % 8, block / 8].map(|line| BORDER + 8 * line as u8)
    }

    /// The 8×8 cells from this one on, as a mask.
    #[inline(always)]
    pub fn window(&self, [x, y]: [u8; 2]) -> u64 {
        let (strip, shift, near) = Self::place(x);
        (self.rows(strip, y) >> shift & near) | (self.rows(strip + 1, y) << (8 - shift) & !near)
    }

    #[inline(always)]
    pub fn insert(&mut self, corner: [u8; 2], mask: u64) {
        self.update(corner, mask, |rows, mask| rows | mask);
    }

    /// Returns what is left of the window.
    #[inline(always)]
    pub fn remove(&mut self, corner: [u8; 2], mask: u64) -> u64 {
        let left = self.window(corner) & !mask;
        self.update(corner, mask, |rows, mask| rows & !mask);
        left
    }

    #[inline(always)]
    pub fn remove_cell(&mut self, [x, y]: [u8; 2]) {
        self.0[Self::place(x).0][usize::from(y) % STRIP] &= !(1 << (x % 8));
    }

    #[inline(always)]
    fn update(&mut self, [x, y]: [u8; 2], mask: u64, change: impl Fn(u64, u64) -> u64) {
        let (strip, shift, near) = Self::place(x);
        for (strip, mask) in [(strip, (mask & near) << shift), (strip + 1, (mask & !near) >> (8 - shift))] {
            let rows = change(self.rows(strip, y), mask);
            self.0[strip][usize::from(y) % STRIP..][..8].copy_from_slice(&rows.to_le_bytes());
        }
    }

    /// The strip of a column, its place there, and the cells of its window that lie in that strip.
    #[inline(always)]
    fn place(x: u8) -> (usize, u8, u64) {
        (usize::from(x / 8) % 16, x % 8, (0xff >> (x % 8)) * EACH_ROW)
    }

    #[inline(always)]
    fn rows(&self, strip: usize, y: u8) -> u64 {
        u64::from_le_bytes(*self.0[strip][usize::from(y) % STRIP..].first_chunk().expect("a strip has spare rows"))
    }
}
