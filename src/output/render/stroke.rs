//! Widening a set of subcells, 64 at a time.
//!
//! A pixel is a bitboard of 8x8 subcells, with bit 8·row + column. A step grows the set by one subcell, to four
//! neighbours or to eight. Mixing the two gives an octagon, which is within 8% of a disc.

use std::ops::Range;

const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
const RIGHT_COLUMN: u64 = LEFT_COLUMN << 7;

/// The radius in subcells that widens a curve's cover, at `refine`, to `width` pixels.
pub(super) fn radius(width: f64, refine: u32) -> u32 {
    // Averaged over directions, the cells that a line meets make a band 4/π cells wide.
    let cover = f64::from(8u32 >> refine.min(3)) * 4.0 / std::f64::consts::PI;
    ((8.0 * width - cover) / 2.0).round() as u32
}

/// Grows the set in `boards`, which has rows of `stride` pixels, by `radius` subcells.
/// The first and last column stay as they are.
#[inline(always)]
pub(super) fn widen(boards: &mut [u64], stride: usize, radius: u32) {
    let squares = (f64::from(radius) * (std::f64::consts::SQRT_2 - 1.0)).round() as u32;
    for columns in occupied(boards, stride, radius.div_ceil(8) as usize) {
        for index in 0..radius {
            if index < squares {
                step(boards, stride, &columns, |[left, board, right], _| sideways(left, board, right));
                step(boards, stride, &columns, |[_, board, _], [above, below]| upright(above, board, below));
            } else {
                step(boards, stride, &columns, |[left, board, right], [above, below]| {
                    sideways(left, board, right) | upright(above, board, below)
                });
            }
        }
    }
}

/// The runs of columns that come within `reach` of the set. An empty column lies between any two.
#[inline(always)]
fn occupied(boards: &[u64], stride: usize, reach: usize) -> Vec<Range<usize>> {
    /// A shorter gap is cheaper to work through than to skip.
    const GAP: usize = 16;
    let mut any = vec![0; stride];
    for row in boards.chunks_exact(stride) {
        any.iter_mut().zip(row).for_each(|(any, board)| *any |= board);
    }
    let mut runs: Vec<Range<usize>> = Vec::new();
    for column in (1..stride - 1).filter(|&column| any[column] != 0) {
        let near = column.saturating_sub(reach).max(1)..(column + reach + 1).min(stride - 1);
        match runs.last_mut() {
            Some(run) if near.start <= run.end + GAP => run.end = near.end,
            _ => runs.push(near),
        }
    }
    runs
}

#[inline(always)]
fn sideways(left: u64, board: u64, right: u64) -> u64 {
    board
        | (board << 1 & !LEFT_COLUMN)
        | (board >> 1 & !RIGHT_COLUMN)
        | (left >> 7 & LEFT_COLUMN)
        | (right << 7 & RIGHT_COLUMN)
}

#[inline(always)]
fn upright(above: u64, board: u64, below: u64) -> u64 {
    board | board << 8 | board >> 8 | above >> 56 | below << 56
}

/// Replaces each board in `columns` by a function of it with its old left and right, and upper and lower, neighbours.
#[inline(always)]
fn step(boards: &mut [u64], stride: usize, columns: &Range<usize>, grow: impl Fn([u64; 3], [u64; 2]) -> u64) {
    let count = columns.len();
    let (mut above, mut old, nothing) = (vec![0; count + 2], vec![0; count + 2], vec![0; count]);
    for start in (0..boards.len()).step_by(stride) {
        let (row, rest) = boards[start..].split_at_mut(stride);
        old.copy_from_slice(&row[columns.start - 1..columns.end + 1]);
        let below = &rest.get(columns.clone()).unwrap_or(&nothing)[..count];
        let (left, middle, right, upper) =
            (&old[..count], &old[1..][..count], &old[2..][..count], &above[1..][..count]);
        let row = &mut row[columns.start..][..count];
        for k in 0..count {
            row[k] = grow([left[k], middle[k], right[k]], [upper[k], below[k]]);
        }
        std::mem::swap(&mut above, &mut old);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widening_gives_the_octagon_about_every_subcell() {
        let (stride, rows) = (40, 6);
        let mut random = fastrand::Rng::with_seed(1);
        for radius in [0, 1, 2, 4, 9, 17] {
            let seeds: Vec<(i32, i32)> =
                (0..4).map(|_| (random.i32(8..8 * (stride - 1)), random.i32(0..8 * rows))).collect();
            let place = |x: i32, y: i32| ((y / 8 * stride + x / 8) as usize, 1u64 << (y % 8 * 8 + x % 8));
            let mut boards = vec![0; (stride * rows) as usize];
            seeds.iter().map(|&(x, y)| place(x, y)).for_each(|(index, bit)| boards[index] |= bit);
            widen(&mut boards, stride as usize, radius as u32);
            let diagonal = (f64::from(radius) * 2f64.sqrt()).round() as i32;
            for (x, y) in (8..8 * (stride - 1)).flat_map(|x| (0..8 * rows).map(move |y| (x, y))) {
                let mut offsets = seeds.iter().map(|&(a, b)| ((x - a).abs(), (y - b).abs()));
                let expected = offsets.any(|(dx, dy)| dx.max(dy) <= radius && dx + dy <= diagonal);
                let (index, bit) = place(x, y);
                assert_eq!(boards[index] & bit != 0, expected, "radius {radius} at {x}, {y}");
            }
        }
    }
}
