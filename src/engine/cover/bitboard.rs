//! Masks of 8×8 cells, in which cell `8 * row + column` is that bit.

use std::ops::Range;

use crate::engine::tape::Pass;
use crate::graph::dag::set_bits;

/// A sheet of 64×64 cells, as a board for each of its blocks.
pub(crate) type Boards = [u64; 64];

pub(crate) const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
const RIGHT_COLUMN: u64 = LEFT_COLUMN << 7;

/// The cells in these columns and rows, which may reach past the board.
pub(crate) fn rectangle(columns: Range<u32>, rows: Range<u32>) -> u64 {
    let below = |bit: u32| if bit >= 64 { u64::MAX } else { (1 << bit) - 1 };
    let span = |range: Range<u32>, unit: u32| below(range.end.min(8) * unit) & !below(range.start.min(8) * unit);
    (span(columns, 1) * LEFT_COLUMN) & span(rows, 8)
}

/// The cells of a block that overlap these spans of whole units along u and v.
pub(crate) fn overlapping(pass: &Pass, spans: [Range<u32>; 2]) -> u64 {
    let [columns, rows] = [0, 1].map(|axis| {
        let cells = |at: u32| at.saturating_sub(pass.origin[axis] as u32);
        cells(spans[axis].start) >> pass.exponent..cells(spans[axis].end).div_ceil(1 << pass.exponent)
    });
    rectangle(columns, rows)
}

/// A sheet of boards that are full where `blocks` has a bit, and otherwise empty.
pub(crate) fn whole_boards(blocks: u64) -> [u64; 64] {
    std::array::from_fn(|block| (blocks >> block & 1).wrapping_neg())
}

/// The cells of a sheet of 8×8 boards that are set or touch one that is, at an edge or a corner.
pub(crate) fn spread(boards: &[u64; 64]) -> [u64; 64] {
    // One board of padding on each side, and then one row above and below.
    let mut padded = [0; 66];
    padded[1..65].copy_from_slice(boards);
    let mut wide = [0; 80];
    for (block, wide) in wide[8..72].iter_mut().enumerate() {
        let own = padded[block + 1];
        let from_left = if block % 8 == 0 { 0 } else { padded[block] >> 7 & LEFT_COLUMN };
        let from_right = if block % 8 == 7 { 0 } else { padded[block + 2] << 7 & RIGHT_COLUMN };
        *wide = own | (own << 1 & !LEFT_COLUMN) | (own >> 1 & !RIGHT_COLUMN) | from_left | from_right;
    }
    std::array::from_fn(|block| {
        let own = wide[block + 8];
        own | own << 8 | own >> 8 | wide[block] >> 56 | wide[block + 16] << 56
    })
}

/// The cells that are set, with all their neighbours in the sheet.
pub(super) fn interior(boards: &Boards) -> Boards {
    spread(&boards.map(|board| !board)).map(|board| !board)
}

/// The cells of a block that lie along the edges of its sheet.
pub(super) fn rim(block: usize) -> u64 {
    let within = |at: usize| u32::from(at == 0)..8 - u32::from(at == 7);
    !rectangle(within(block % 8), within(block / 8))
}

pub(super) fn count(boards: &Boards) -> u32 {
    boards.iter().map(|board| board.count_ones()).sum()
}

/// The block of each cell that is set, and its place there.
pub(super) fn cells(boards: &Boards) -> impl Iterator<Item = (usize, usize)> + use<> {
    (0..).zip(*boards).flat_map(|(block, board)| set_bits(board).map(move |cell| (block, cell)))
}

/// Those cells that pass a test, which is given 64 times the block plus the place.
pub(super) fn of_cells(boards: &Boards, test: impl Fn(usize) -> bool) -> Boards {
    std::array::from_fn(|block| {
        set_bits(boards[block]).fold(0, |passed, cell| passed | u64::from(test(64 * block + cell)) << cell)
    })
}

/// The column and the row of a cell in its sheet.
#[inline]
pub(super) fn offset(block: usize, cell: usize) -> [u32; 2] {
    [(block % 8 * 8 + cell % 8) as u32, (block / 8 * 8 + cell / 8) as u32]
}
