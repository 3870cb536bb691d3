//! The pixels of a drawing whose subcells may hide or blur a feature.
//!
//! A boundary is plain if each of its undecided subcells lies between proved ones of both kinds, with room on both
//! sides. A boundary is taken whole, since subcells and samples would leave slivers where they met.

use rustc_hash::{FxHashMap, FxHashSet};

use super::contour::Bitmap;
use crate::engine::tape::Tape;

/// A part or a gap has room if the pixels at these distances from its edge lie wholly in it.
const ROOM: [i64; 3] = [2, 3, 4];
const DIRECTIONS: [[i64; 2]; 8] = [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]];

/// An undecided pixel.
pub(super) struct Subcells {
    /// Those that are proved inside, and those that are proved outside.
    pub proved: [u64; 2],
    pub is_simple: bool,
}

/// Whether a pixel's tape has one curve, or the two upright and level sides of a corner.
pub(super) fn is_simple(tape: &Tape) -> bool {
    match tape.boundaries().as_deref() {
        Some([_]) => true,
        Some([first, second]) => first.axes * second.axes == 2,
        _ => false,
    }
}

/// `inside` has the pixels that are proved to be so. Those that are neither there nor `undecided` are outside.
pub(super) fn doubtful(undecided: &FxHashMap<[i64; 2], Subcells>, inside: &Bitmap) -> FxHashSet<[i64; 2]> {
    let proved = |pixel: [i64; 2]| match undecided.get(&pixel) {
        Some(subcells) => subcells.proved,
        None if inside.holds(pixel) => [inside.boards[inside.index(pixel)], !inside.boards[inside.index(pixel)]],
        None => [u64::MAX; 2],
    };
    let is_plain = |[column, row]: [i64; 2], subcells: &Subcells| {
        let open = !(subcells.proved[0] | subcells.proved[1]);
        let is_beside = |kind: usize| {
            let mut far = open & !reached(subcells.proved[kind], [0, 0]);
            DIRECTIONS.iter().any(|&[right, down]| {
                far &= !reached(proved([column + right, row + down])[kind], [right, down]);
                far == 0
            })
        };
        let has_room = |kind: usize| {
            let is_whole =
                |[right, down]: [i64; 2], by: i64| proved([column + by * right, row + by * down])[kind] == u64::MAX;
            DIRECTIONS.iter().any(|way| ROOM.iter().all(|by| is_whole(*way, *by)))
        };
        subcells.is_simple && (0..2).all(|kind| is_beside(kind) && has_room(kind))
    };
    let mut due: Vec<[i64; 2]> =
        undecided.iter().filter(|(pixel, subcells)| !is_plain(**pixel, subcells)).map(|(pixel, _)| *pixel).collect();
    let mut doubtful: FxHashSet<[i64; 2]> = due.iter().copied().collect();
    while let Some([column, row]) = due.pop() {
        let neighbours = DIRECTIONS.iter().map(|[right, down]| [column + right, row + down]);
        due.extend(neighbours.filter(|pixel| undecided.contains_key(pixel) && doubtful.insert(*pixel)));
    }
    doubtful
}

/// The subcells of a pixel within two of those on a `board`, which belongs to the pixel itself or to a neighbour.
fn reached(board: u64, [right, down]: [i64; 2]) -> u64 {
    let moved_right = |board: u64, by: i64| match by {
        0..8 => (board << by) & (u64::from(0xff_u8 << by) * 0x0101_0101_0101_0101),
        -7..0 => (board >> -by) & (u64::from(0xff_u8 >> -by) * 0x0101_0101_0101_0101),
        _ => 0,
    };
    let moved_down = |board: u64, by: i64| match by {
        0..8 => board << (8 * by),
        -7..0 => board >> (-8 * by),
        _ => 0,
    };
    let wide = (-2..=2).fold(0, |wide, by| wide | moved_right(board, 8 * right + by));
    (-2..=2).fold(0, |all, by| all | moved_down(wide, 8 * down + by))
}
