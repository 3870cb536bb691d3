//! Closed outlines of a set of subcells.
//!
//! An outline follows the edges between set and clear subcells, with the set on its left as seen in the picture. So
//! outer outlines run anticlockwise and holes clockwise. Where a pixel has samples in place of subcells, its points
//! move onto the true boundary. The outline is then simplified.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::fine::Sampler;
use crate::math::num::Powers;
use crate::output::boundary::Line;

/// A point in pixels, with y downward.
pub(super) type Point = [f64; 2];

/// The samples along a pixel.
pub(super) const FINE: i64 = 64;
/// Islands and holes smaller than this, in square pixels, are left out: of subcells, where thin sets are already wider,
/// and of samples, where a disc a sixteenth across has three times as much.
const SMALLEST_AREAS: [f64; 2] = [0.25, 1.0 / 1024.0];
/// How far, in cells, an outline cuts a corner at which it would touch itself or another.
const CLEARANCE: f64 = 0.25;
/// How far an outline may stray, in pixels, where another side faces it from a pixel away or less.
const NARROW_TOLERANCE: f64 = 1.0 / 1024.0;
/// A sampled outline strays by at most this share of a chord, so that small holes keep their area.
const SAG: f64 = 1.0 / 64.0;

/// Cells that are set or clear: subcells, or once some pixel has samples, those.
pub(super) struct Bitmap {
    /// An 8x8 bitboard for each pixel, with bit 8·row + column.
    pub boards: Vec<u64>,
    pub width: i64,
    pub height: i64,
    /// The rows of samples of the pixels that have them.
    sampled: FxHashMap<usize, Box<[u64; 64]>>,
}

/// A point of an outline.
#[derive(Clone, Copy)]
struct Mark {
    at: Point,
    /// For a point between two samples, the way from the set one to the clear one: an axis, and 1 or −1.
    outward: Option<(u8, i8)>,
}

impl Bitmap {
    pub fn new(boards: Vec<u64>, width: usize) -> Self {
        Self { width: width as i64, height: (boards.len() / width) as i64, boards, sampled: FxHashMap::default() }
    }

    pub fn index(&self, [column, row]: [i64; 2]) -> usize {
        (row * self.width + column) as usize
    }

    pub fn holds(&self, [column, row]: [i64; 2]) -> bool {
        (0..self.width).contains(&column) && (0..self.height).contains(&row)
    }

    /// Gives a pixel its samples, in a board for each subcell.
    pub fn sample(&mut self, pixel: [i64; 2], boards: &[u64; 64]) {
        let row = |row: usize| {
            u64::from_le_bytes(std::array::from_fn(|column| boards[row / 8 * 8 + column].to_le_bytes()[row % 8]))
        };
        self.sampled.insert(self.index(pixel), Box::new(std::array::from_fn(row)));
    }

    pub fn has_samples(&self, pixel: [i64; 2]) -> bool {
        self.holds(pixel) && self.sampled.contains_key(&self.index(pixel))
    }

    /// The cells along a pixel, as a power of two.
    fn shift(&self) -> u32 {
        if self.sampled.is_empty() { 3 } else { FINE.ilog2() }
    }

    /// One row of a pixel's cells.
    fn row(&self, pixel: [i64; 2], row: i64) -> u64 {
        if !self.holds(pixel) {
            return 0;
        }
        let subcells = |row: i64| self.boards[self.index(pixel)] >> (8 * row) & 0xff;
        match self.sampled.get(&self.index(pixel)) {
            Some(rows) => rows[row as usize],
            None if self.sampled.is_empty() => subcells(row),
            None => u64::from_le_bytes(std::array::from_fn(|column| (subcells(row / 8) >> column & 1) as u8 * 0xff)),
        }
    }

    pub fn get(&self, cell: [i64; 2]) -> bool {
        let [column, row] = cell.map(|at| at & ((1 << self.shift()) - 1));
        self.row(cell.map(|at| at >> self.shift()), row) >> column & 1 == 1
    }

    /// Follows the outline that runs down the left edge of the cell `start`. `followed` gets each such edge, by its
    /// pixel's column and its own row. Away from samples, it takes a whole subcell in one step.
    fn follow(&self, start: [i64; 2], followed: &mut FxHashMap<[i32; 2], u64>) -> Vec<Mark> {
        const DOWN: [i64; 2] = [0, 1];
        let (shift, side) = (self.shift(), f64::from(1 << self.shift()));
        let (mut marks, mut at, mut heading) = (Vec::new(), start, DOWN);
        loop {
            if heading == DOWN {
                *followed.entry([(at[0] >> shift) as i32, at[1] as i32]).or_default() |=
                    1 << (at[0] & ((1 << shift) - 1));
            }
            let (left, right) = ([heading[1], -heading[0]], [-heading[1], heading[0]]);
            let ahead = |at: [i64; 2], side: [i64; 2]| [0, 1].map(|k| at[k] + (heading[k] + side[k] - 1) / 2);
            let pixels = [left, right].map(|side| ahead(at, side).map(|at| at >> shift));
            let is_fine = self.has_samples(pixels[0]) || self.has_samples(pixels[1]);
            let is_sampled = is_fine && pixels.iter().all(|pixel| self.holds(*pixel));
            if is_sampled {
                let middle = [0, 1].map(|k| (at[k] as f64 + heading[k] as f64 / 2.0) / side);
                marks.push(Mark { at: middle, outward: Some((u8::from(right[0] == 0), (right[0] + right[1]) as i8)) });
            }
            let stride = if is_fine { 1 } else { 1 << (shift - 3) };
            at = [at[0] + stride * heading[0], at[1] + stride * heading[1]];
            // Cells that meet at a corner are joined, since they are closed.
            let (turned, cut) = match (self.get(ahead(at, left)), self.get(ahead(at, right))) {
                (true, false) => (heading, 0.0),
                (false, false) => (left, 0.0),
                (true, true) => (right, 0.0),
                (false, true) => (right, CLEARANCE),
            };
            if turned != heading && !is_sampled {
                let corner = [0, 1].map(|k| (at[k] as f64 + cut * (turned[k] - heading[k]) as f64) / side);
                marks.push(Mark { at: corner, outward: None });
            }
            heading = turned;
            if (at, heading) == (start, DOWN) {
                return marks;
            }
        }
    }

    fn outlines(&self) -> Vec<Vec<Mark>> {
        let (mut followed, mut outlines, side) = (FxHashMap::default(), Vec::new(), 1 << self.shift());
        for (index, &board) in self.boards.iter().enumerate() {
            let pixel @ [column, row] = [index as i64 % self.width, index as i64 / self.width];
            let is_plain = |index: usize| !self.sampled.contains_key(&index);
            let goes_on = || board == u64::MAX && column > 0 && self.boards[index - 1] == board && is_plain(index - 1);
            if (board == 0 || goes_on()) && is_plain(index) {
                continue;
            }
            let stride = if is_plain(index) { side / 8 } else { 1 };
            for line in (0..side).step_by(if self.has_samples([column - 1, row]) { 1 } else { stride as usize }) {
                let (cells, y) = (self.row(pixel, line), row * side + line);
                let left_edges = cells & !(cells << 1 | self.row([column - 1, row], line) >> (side - 1));
                let left_edges = if line % stride == 0 { left_edges } else { left_edges & 1 };
                while left_edges != 0
                    && let left @ 1.. = left_edges & !followed.get(&[column as i32, y as i32]).unwrap_or(&0)
                {
                    outlines
                        .push(self.follow([column * side + i64::from(u64::trailing_zeros(left)), y], &mut followed));
                }
            }
        }
        outlines
    }
}

/// The outlines of a bitmap, to within `tolerance` pixels. `sampler` is the one that gave it samples.
pub(super) fn trace(bitmap: &Bitmap, sampler: Option<&Sampler>, tolerance: f64) -> Vec<Vec<Point>> {
    let outlines = bitmap.outlines();
    // For each pixel, a bit for each way that its sampled boundary faces.
    let mut facings: FxHashMap<[i64; 2], u8> = FxHashMap::default();
    let pixel = |mark: &Mark| mark.at.map(|at| at as i64);
    for (mark, (axis, sign)) in outlines.iter().flatten().filter_map(|mark| Some((mark, mark.outward?))) {
        *facings.entry(pixel(mark)).or_default() |= 1 << (2 * axis + u8::from(sign > 0));
    }
    let tolerance_in = |&[column, row]: &[i64; 2]| {
        let near = (0..9).filter_map(|near| facings.get(&[column + near % 3 - 1, row + near / 3 - 1]));
        let ways = near.fold(0, |ways, facing| ways | facing);
        ([column, row], if ways & ways >> 1 & 0b101 != 0 { NARROW_TOLERANCE } else { tolerance / 2.0 })
    };
    let tolerances: FxHashMap<[i64; 2], f64> = facings.keys().map(tolerance_in).collect();
    let finish = |marks: Vec<Mark>| {
        let line = |mark: &Mark| {
            let (axis, sign) = mark.outward?;
            Some(Line { middle: [mark.at[0], mark.at[1], 0.0], axis: axis.into(), step: f64::from(sign) / FINE as f64 })
        };
        let lines: Vec<Line> = marks.iter().filter_map(line).collect();
        let mut crossings = sampler.map(|sampler| sampler.crossings(&lines)).into_iter().flatten();
        let (points, tolerances): (Vec<Point>, Vec<f64>) = (marks.iter())
            .map(|mark| match mark.outward.and_then(|_| crossings.next()) {
                Some(crossing) => (crossing, tolerances[&pixel(mark)]),
                None => (mark.at, tolerance),
            })
            .unzip();
        let is_sampled = !lines.is_empty();
        (area(&points).abs() >= SMALLEST_AREAS[usize::from(is_sampled)])
            .then(|| simplify(points, tolerances, is_sampled))
    };
    outlines.into_par_iter().filter_map(finish).collect()
}

/// The area within an outline, which is negative for a hole.
pub(super) fn area(outline: &[Point]) -> f64 {
    let next = outline.iter().cycle().skip(1);
    outline.iter().zip(next).map(|(from, to)| to[0] * from[1] - from[0] * to[1]).sum::<f64>() / 2.0
}

/// Drops the points that lie within their tolerance of the rest, by the method of Douglas and Peucker.
fn simplify(mut outline: Vec<Point>, mut tolerances: Vec<f64>, is_sampled: bool) -> Vec<Point> {
    // An extreme point is a true corner, so the outline may be opened there.
    let diagonal = |index: &usize| outline[*index][0] + outline[*index][1];
    let first = (0..outline.len()).min_by(|a, b| diagonal(a).total_cmp(&diagonal(b))).unwrap_or(0);
    outline.rotate_left(first);
    tolerances.rotate_left(first);
    outline.push(outline[0]);
    let kept = corners(&outline, &tolerances, is_sampled);
    outline.pop();
    // A sliver would collapse to a line.
    if kept.len() >= 3 && area(&kept) * area(&outline) > 0.0 { kept } else { outline }
}

/// The same for a line whose ends stay.
pub(super) fn simplify_line(line: &[Point], tolerance: f64) -> Vec<Point> {
    corners(line, &vec![tolerance; line.len()], false).into_iter().chain(line.last().copied()).collect()
}

/// The points that are kept, but for the last.
fn corners(outline: &[Point], tolerances: &[f64], is_sampled: bool) -> Vec<Point> {
    let mut kept = Vec::new();
    let mut spans = vec![(0, outline.len() - 1)];
    while let Some((from, to)) = spans.pop() {
        let chord = (outline[to][0] - outline[from][0]).hypot(outline[to][1] - outline[from][1]);
        let sag = if is_sampled { (SAG * chord).max(NARROW_TOLERANCE) } else { f64::INFINITY };
        let distance = |index: usize| squared_distance(outline[index], outline[from], outline[to]);
        let is_too_far = |index: usize| distance(index) > tolerances[index].min(sag).to_power(2);
        // Of equally far points the middle one is taken, or a comb's teeth would be split off one by one.
        let centred = |index: usize| std::cmp::Reverse(index.abs_diff((from + to) / 2));
        let distances = (from + 1..to).map(|index| (distance(index), index));
        match distances.max_by(|a, b| a.0.total_cmp(&b.0).then(centred(a.1).cmp(&centred(b.1)))) {
            Some((_, index)) if is_too_far(index) || (from + 1..to).any(is_too_far) => {
                spans.extend([(index, to), (from, index)])
            }
            _ => kept.push(outline[from]),
        }
    }
    kept
}

fn squared_distance(point: Point, from: Point, to: Point) -> f64 {
    let (along, offset) = ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let squared_length = (along[0] * along[0] + along[1] * along[1]).max(f64::MIN_POSITIVE);
    let t = ((offset[0] * along[0] + offset[1] * along[1]) / squared_length).clamp(0.0, 1.0);
    (offset[0] - t * along[0]).to_power(2) + (offset[1] - t * along[1]).to_power(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trace(boards: &[u64], width: usize, tolerance: f64) -> Vec<Vec<Point>> {
        super::trace(&Bitmap::new(boards.to_vec(), width), None, tolerance)
    }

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
