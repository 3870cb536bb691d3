//! A wave of a linear function, compared with a constant, in integers that wrap around with the wave.
//!
//! dZ(p + q) ≤ t says that p + q lies within t of an integer. So p and q become phases, once for each column and row,
//! and each cell takes only a sum of two words and two comparisons. Phases are rounded outwards, to binary fractions
//! of a period.

use crate::math::lanes::{LANES, Lanes, Range};
use crate::math::num::Interval;

/// The units in a period. Ends of ranges are rounded to even numbers of them, so that middles and radii are whole.
const PERIOD: i32 = 1 << 30;
/// A range this wide is decided nowhere, whatever its middle. Twice it still fits a word.
const GREATEST_RADIUS: i32 = PERIOD / 4 * 3;

/// The least change of the argument across a cell for which rounding to phases loses next to nothing.
pub(super) const LEAST_STEP: f64 = 1.0 / (1 << 20) as f64;

/// Both have the slope ±1, and a crest of 1/2 at 1/2.
#[derive(Clone, Copy)]
pub(super) enum Wave {
    DistanceToIntegers,
    Triangle,
}

/// The numbers that lie near a crest or a trough of a wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Stripes {
    period: u8,
    /// The middle of a stripe, in units.
    centre: i32,
    /// A number is in a stripe if its distance from a middle is at most the first, and in none if it exceeds the second.
    distances: [i32; 2],
}

/// Eight ranges, less whole periods.
#[derive(Clone, Copy, Default)]
pub(super) struct Phases {
    /// In quarters of units, so that a word wraps around once in a period.
    middles: [i32; LANES],
    radii: [i32; LANES],
}

/// The phases of rows, with the stripes' centre and distances taken in, so that a cell has less to do.
#[derive(Clone, Copy, Default)]
pub(super) struct Rows {
    middles: [i32; LANES],
    within: [i32; LANES],
    beyond: [i32; LANES],
}

impl Stripes {
    /// Where `wave` is below `level`, or else above it. Absent if the level is a round one with a tolerance, which
    /// rounding to units would undo.
    pub fn new(wave: Wave, level: Interval, is_below: bool, is_strict: bool) -> Option<Self> {
        let (period, trough) = match wave {
            Wave::DistanceToIntegers => (1, 0.0),
            Wave::Triangle => (2, -0.5),
        };
        let (centre, reach) = match is_below {
            true => (trough, level - Interval::point(trough)),
            false => (0.5, Interval::point(0.5) - level),
        };
        let scale = f64::from(PERIOD) / f64::from(period);
        let excess = (256.0 * level.mid() - (256.0 * level.mid()).round()).abs() / 256.0;
        if 0.0 < excess && excess < LEAST_STEP {
            return None;
        }
        let last_within = |reach: f64| {
            let last = if is_strict { (reach * scale).ceil() - 1.0 } else { (reach * scale).floor() };
            last.clamp(-1.0, f64::from(PERIOD / 2)) as i32
        };
        Some(Self { period, centre: (centre * scale) as i32, distances: [reach.lo(), reach.hi()].map(last_within) })
    }

    #[inline(always)]
    pub fn phases<L: Lanes>(self, range: Range<L>) -> Phases {
        let period = f64::from(self.period);
        let whole = (range.lo * L::splat(1.0 / period)).round_ties_even() * L::splat(period);
        // Only the one directed sum rounds. An infinite end makes the radius infinite or NaN, and so the greatest.
        let scale = L::splat(f64::from(PERIOD / 2) / period);
        let (lo, hi) = (((range.lo - whole) * scale).floor(), -(-range.hi.add_ru(-whole) * scale).floor());
        let radii = (hi - lo).min(L::splat(GREATEST_RADIUS.into()));
        Phases { middles: words((lo + hi) * L::splat(4.0)), radii: words(radii) }
    }

    #[inline(always)]
    pub fn rows<L: Lanes>(self, range: Range<L>) -> Rows {
        let (Phases { middles, radii }, mut rows) = (self.phases(range), Rows::default());
        for lane in 0..LANES {
            rows.middles[lane] = middles[lane].wrapping_sub(self.centre << 2);
            (rows.within[lane], rows.beyond[lane]) = (self.distances[0] - radii[lane], self.distances[1] + radii[lane]);
        }
        rows
    }

    /// The lanes whose sum is in a stripe, and those where it is in none.
    #[inline(always)]
    pub fn test_lanes<L: Lanes>(self, first: Range<L>, second: Range<L>) -> [u8; 2] {
        let (first, second, mut truths) = (self.phases(first), self.rows(second), [0; 2 * LANES]);
        for lane in 0..LANES {
            [truths[lane], truths[LANES + lane]] = second.test(lane, &first, lane);
        }
        L::nonzero(&truths).to_le_bytes()
    }
}

impl Rows {
    /// The cells in a stripe, and those in none, on the block of these rows and columns.
    #[inline(always)]
    pub fn test_block<L: Lanes>(&self, columns: &Phases) -> [u64; 2] {
        let mut masks = [0; 2];
        for pair in 0..LANES / 2 {
            let (mut holds, mut fails) = ([0; 2 * LANES], [0; 2 * LANES]);
            for row in 0..2 {
                for column in 0..LANES {
                    [holds[LANES * row + column], fails[LANES * row + column]] =
                        self.test(2 * pair + row, columns, column);
                }
            }
            masks[0] |= u64::from(L::nonzero(&holds)) << (2 * LANES * pair);
            masks[1] |= u64::from(L::nonzero(&fails)) << (2 * LANES * pair);
        }
        masks
    }

    /// The distance to the nearest stripe's centre has the slope ±1, so a radius bounds its change over a range.
    #[inline(always)]
    fn test(&self, row: usize, columns: &Phases, column: usize) -> [u32; 2] {
        let distance = (columns.middles[column].wrapping_add(self.middles[row]).unsigned_abs() >> 2) as i32;
        let radius = columns.radii[column];
        let (holds, fails) = (distance + radius <= self.within[row], distance - radius > self.beyond[row]);
        [u32::from(holds).wrapping_neg(), u32::from(fails).wrapping_neg()]
    }
}

/// The last 32 bits of whole numbers below 2⁵¹. Adding 3 · 2⁵¹ moves them to the end of the mantissa.
#[inline(always)]
fn words<L: Lanes>(numbers: L) -> [i32; LANES] {
    let mut words = [0; LANES];
    for (word, number) in words.iter_mut().zip((numbers + L::splat((3_u64 << 51) as f64)).store()) {
        *word = number.to_bits() as i32;
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::lanes::{Kernel, Ranges, Width};

    struct Block(Stripes, [Ranges; 2]);

    impl Kernel for Block {
        type Output = ([u64; 2], [u8; 2]);

        #[inline(always)]
        fn run<L: Lanes>(self) -> Self::Output {
            let (columns, rows) = (Range::<L>::load(&self.1[0]), Range::<L>::load(&self.1[1]));
            (self.0.rows(rows).test_block::<L>(&self.0.phases(columns)), self.0.test_lanes(columns, rows))
        }
    }

    /// A wave's value, with everything in sixteenths.
    fn wave(kind: Wave, at: i64) -> i64 {
        match kind {
            Wave::DistanceToIntegers => at.rem_euclid(16).min((-at).rem_euclid(16)),
            _ => 8 - ((at + 8).rem_euclid(32) - 16).abs(),
        }
    }

    /// Ends and levels are even sixteenths, so the whole sixteenths of a range show all that happens in it. A nudge
    /// outwards, far below a unit, must count as the next sixteenth does.
    #[test]
    fn stripes_agree_with_brute_force_at_every_tie() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2_000 {
            let kind = [Wave::DistanceToIntegers, Wave::Triangle][random.usize(..2)];
            let (level, is_below, is_strict) = (2 * random.i64(-5..=5), random.bool(), random.bool());
            let stripes = Stripes::new(kind, Interval::point(level as f64 / 16.0), is_below, is_strict).unwrap();
            let mut ranges = [Ranges::default(); 2];
            let ends = [0, 1].map(|axis| {
                std::array::from_fn::<_, LANES, _>(|lane| {
                    let lo = 2 * random.i64(-40..40) + (random.i64(-1..=1) << 30);
                    let hi = lo + 2 * [0, 0, 1, 2, 3, 8, 17][random.usize(..7)];
                    let is_nudged = axis == 0 && random.u8(..4) == 0 && lo.abs() < 100;
                    let nudge = if is_nudged { 1e-13 } else { 0.0 };
                    ranges[axis].set(lane, Interval::new(lo as f64 / 16.0 - nudge, hi as f64 / 16.0 + nudge));
                    [lo - i64::from(is_nudged), hi + i64::from(is_nudged)]
                })
            });
            let holds = |at| {
                let excess = (wave(kind, at) - level) * if is_below { 1 } else { -1 };
                excess < 0 || (excess == 0 && !is_strict)
            };
            for width in Width::available() {
                let (block, lanes) = width.run(Block(stripes, ranges));
                for (row, column) in (0..64).map(|cell| (cell / 8, cell % 8)) {
                    let sums = ends[0][column][0] + ends[1][row][0]..=ends[0][column][1] + ends[1][row][1];
                    let expected = [sums.clone().all(holds), !sums.clone().any(holds)];
                    let found = block.map(|mask| mask >> (8 * row + column) & 1 == 1);
                    // The compiler decides what is the same everywhere.
                    let is_constant = (0..32).all(holds) || !(0..32).any(holds);
                    let is_sound = (0..2).all(|side| expected[side] || !found[side]);
                    assert!(found == expected || (is_constant && is_sound), "{stripes:?} on {sums:?}: {found:?}");
                    assert!(row != column || lanes.map(|mask| mask >> row & 1 == 1) == found);
                }
            }
        }
    }

    #[test]
    fn unbounded_and_huge_ranges_decide_nothing() {
        let stripes = Stripes::new(Wave::DistanceToIntegers, Interval::point(0.25), true, false).unwrap();
        let wide = [(f64::NEG_INFINITY, 0.0), (0.0, f64::INFINITY), (-f64::MAX, f64::MAX), (1e300, 2e300)];
        let mut ranges = Ranges::default();
        (0..LANES).for_each(|lane| ranges.set(lane, Interval::new(wide[lane % 4].0, wide[lane % 4].1)));
        for width in Width::available() {
            for pair in [[ranges, ranges], [ranges, Ranges::default()], [Ranges::default(), ranges]] {
                assert_eq!(width.run(Block(stripes, pair)), ([0; 2], [0; 2]));
            }
        }
    }
}
