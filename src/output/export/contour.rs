//! Closed outlines of a set of subcells.
//!
//! An outline follows the edges between set and clear subcells, with the set on its left as seen in the picture. So
//! outer outlines run anticlockwise and holes clockwise. The staircase is then simplified.

use rayon::prelude::*;

/// A point in pixels, with y downward.
pub(super) type Point = [f64; 2];

const LEFT_COLUMN: u64 = 0x0101_0101_0101_0101;
/// Islands and holes smaller than this, in square pixels, are left out. Thin sets are already wider.
const SMALLEST_AREA: f64 = 0.25;
/// How far, in subcells, an outline cuts a corner at which it would touch itself or another.
const CLEARANCE: f64 = 0.25;

/// An 8x8 bitboard for each pixel, with bit 8·row + column.
struct Bitmap<'a> {
    boards: &'a [u64],
    width: i64,
    height: i64,
}

impl Bitmap<'_> {
    /// The board and the bit of a subcell.
    fn place(&self, [x, y]: [i64; 2]) -> (usize, u64) {
        (((y >> 3) * self.width + (x >> 3)) as usize, 1 << ((y & 7) * 8 + (x & 7)))
    }

    fn get(&self, [x, y]: [i64; 2]) -> bool {
        (0..8 * self.width).contains(&x) && (0..8 * self.height).contains(&y) && {
            let (index, bit) = self.place([x, y]);
            self.boards[index] & bit != 0
        }
    }

    /// Follows the outline that runs down the left edge of the subcell `start`, marking each such edge in `followed`.
    fn follow(&self, start: [i64; 2], followed: &mut [u64]) -> Vec<Point> {
        const DOWN: [i64; 2] = [0, 1];
        let (mut corners, mut at, mut heading) = (Vec::new(), start, DOWN);
        loop {
            if heading == DOWN {
                let (index, bit) = self.place(at);
                followed[index] |= bit;
            }
            at = [at[0] + heading[0], at[1] + heading[1]];
            let (left, right) = ([heading[1], -heading[0]], [-heading[1], heading[0]]);
            let ahead = |side: [i64; 2]| self.get([0, 1].map(|k| at[k] + (heading[k] + side[k] - 1) / 2));
            // Subcells that meet at a corner are joined, since they are closed.
            let (turned, cut) = match (ahead(left), ahead(right)) {
                (true, false) => (heading, 0.0),
                (false, false) => (left, 0.0),
                (true, true) => (right, 0.0),
                (false, true) => (right, CLEARANCE),
            };
            if turned != heading {
                corners.push([0, 1].map(|k| (at[k] as f64 + cut * (turned[k] - heading[k]) as f64) / 8.0));
            }
            heading = turned;
            if (at, heading) == (start, DOWN) {
                return corners;
            }
        }
    }
}

/// The outlines of the set in `boards`, which has rows of `width` pixels, to within `tolerance` pixels.
pub(super) fn trace(boards: &[u64], width: usize, tolerance: f64) -> Vec<Vec<Point>> {
    let bitmap = Bitmap { boards, width: width as i64, height: (boards.len() / width) as i64 };
    let mut followed = vec![0; boards.len()];
    let mut outlines = Vec::new();
    for (index, &board) in boards.iter().enumerate().filter(|&(_, &board)| board != 0) {
        let (column, row) = (index % width, index / width);
        let before = if column == 0 { 0 } else { boards[index - 1] };
        let left_edges = board & !((board << 1 & !LEFT_COLUMN) | (before >> 7 & LEFT_COLUMN));
        while left_edges != 0 && left_edges & !followed[index] != 0 {
            let bit = i64::from((left_edges & !followed[index]).trailing_zeros());
            let outline = bitmap.follow([8 * column as i64 + bit % 8, 8 * row as i64 + bit / 8], &mut followed);
            if area(&outline).abs() >= SMALLEST_AREA {
                outlines.push(outline);
            }
        }
    }
    outlines.into_par_iter().map(|outline| simplify(outline, tolerance)).collect()
}

/// The area within an outline, which is negative for a hole.
pub(super) fn area(outline: &[Point]) -> f64 {
    let next = outline.iter().cycle().skip(1);
    outline.iter().zip(next).map(|(from, to)| to[0] * from[1] - from[0] * to[1]).sum::<f64>() / 2.0
}

/// Drops the points that lie within `tolerance` of the rest, by the method of Douglas and Peucker.
fn simplify(mut outline: Vec<Point>, tolerance: f64) -> Vec<Point> {
    // An extreme point is a true corner, so the outline may be opened there.
    let diagonal = |index: &usize| outline[*index][0] + outline[*index][1];
    let first = (0..outline.len()).min_by(|a, b| diagonal(a).total_cmp(&diagonal(b))).unwrap_or(0);
    outline.rotate_left(first);
    outline.push(outline[0]);
    let mut kept = Vec::new();
    let mut spans = vec![(0, outline.len() - 1)];
    while let Some((from, to)) = spans.pop() {
        let distances =
            (from + 1..to).map(|index| (squared_distance(outline[index], outline[from], outline[to]), index));
        // Of equally far points the middle one is taken, or a comb's teeth would be split off one by one.
        let centred = |index: usize| std::cmp::Reverse(index.abs_diff((from + to) / 2));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0).then(centred(a.1).cmp(&centred(b.1)))) {
            Some((distance, index)) if distance > tolerance * tolerance => spans.extend([(index, to), (from, index)]),
            _ => kept.push(outline[from]),
        }
    }
    outline.pop();
    // A sliver would collapse to a line.
    if kept.len() >= 3 && area(&kept) * area(&outline) > 0.0 { kept } else { outline }
}

fn squared_distance(point: Point, from: Point, to: Point) -> f64 {
    let (along, offset) = ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let squared_length = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    let t = ((offset[0] * along[0] + offset[1] * along[1]) / squared_length).clamp(0.0, 1.0);
    (offset[0] - t * along[0]).powi(2) + (offset[1] - t * along[1]).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn boards(side: usize, contains: impl Fn(f64, f64) -> bool) -> Vec<u64> {
        let centre = |pixel: usize, subcell: usize| pixel as f64 + (subcell as f64 + 0.5) / 8.0;
        let bit = |index: usize, bit: usize| {
            u64::from(contains(centre(index % side, bit % 8), centre(index / side, bit / 8))) << bit
        };
        (0..side * side).map(|index| (0..64).map(|k| bit(index, k)).sum()).collect()
    }

    #[test]
    fn a_frame_is_two_rectangles_that_run_opposite_ways() {
        let frame = boards(8, |x, y| y > 1.0 && !((2.0..5.5).contains(&x) && (3.0..4.0).contains(&y)));
        let outer = vec![[0.0, 1.0], [0.0, 8.0], [8.0, 8.0], [8.0, 1.0]];
        let hole = vec![[2.0, 3.0], [5.5, 3.0], [5.5, 4.0], [2.0, 4.0]];
        assert_eq!((area(&outer), area(&hole)), (56.0, -3.5));
        assert_eq!(trace(&frame, 8, 0.2), [outer, hole]);
    }

    #[test]
    fn a_disc_has_few_points_and_stays_within_the_tolerance() {
        let outlines = trace(&boards(100, |x, y| (x - 50.0).hypot(y - 50.0) < 45.0), 100, 0.2);
        let [outline] = &outlines[..] else { panic!("{} outlines", outlines.len()) };
        assert!(outline.len() < 100, "{} points", outline.len());
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            let nearest = squared_distance([50.0; 2], *from, *to).sqrt();
            assert!(nearest > 44.7 && (from[0] - 50.0).hypot(from[1] - 50.0) < 45.1);
        }
    }

    #[test]
    fn outlines_of_random_pixels_enclose_their_area_and_share_no_point() {
        let mut random = fastrand::Rng::with_seed(3);
        let pixels: Vec<u64> = (0..900).map(|_| if random.bool() { u64::MAX } else { 0 }).collect();
        let outlines = trace(&pixels, 30, 0.0);
        let expected = pixels.iter().filter(|&&board| board != 0).count() as f64;
        assert!((outlines.iter().map(|outline| area(outline)).sum::<f64>() / expected - 1.0).abs() < 0.03);
        let points: Vec<_> = outlines.iter().flatten().map(|point| point.map(f64::to_bits)).collect();
        assert_eq!(points.iter().collect::<std::collections::HashSet<_>>().len(), points.len());
    }
}
