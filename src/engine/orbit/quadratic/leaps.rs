//! Many steps at once, while an offset is so small that they are nearly linear; and single steps, while it is too
//! small for floats.
//!
//! The true offset follows δ′ = 2Zδ + δ² + cⱼ, where cⱼ is the shift of c with the defect of that step. Over a run of
//! rows that is A·δ + Σ Πⱼ·cⱼ and a rest, which is bounded by a quadratic in |δ|. Runs are merged in pairs.

use super::watch::Watch;
use super::{CLEARANCE, Quadratic};
use crate::base::budget::Cancel;
use crate::engine::orbit::job::{CHECK_INTERVAL, Fate};
use crate::math::complex::Complex;
use crate::math::digits::{Digits, Long, SLACK, Size, Vast};

/// The length of the shortest leap, and of the shortest that is faster than the lanes.
const SHORTEST: usize = 8;
const WORTHY: usize = 64;
/// Within a leap, an offset stays below this share of its reference point.
const SMALLNESS: f64 = CLEARANCE / 256.0;
/// A smaller offset cannot be squared in floats with all its digits.
pub(super) const LEAST_IN_FLOATS: f64 = 1e-100;

#[derive(Clone, Copy)]
struct Leap {
    /// A, and Σ Πⱼ.
    slope: Complex<Long>,
    shift: Complex<Long>,
    /// At least |A|, and Σ |Πⱼ|.
    gain: Vast,
    spread: Vast,
    /// The bound on the rest, from its constant up, which holds while |δ| is at most `radius`.
    rest: [Vast; 3],
    radius: Vast,
    /// Up to where the rest is no more than single steps would lose in floats, and in double floats.
    reach: [Vast; 2],
}

pub(super) struct Leaps {
    /// Leap `k` of a level starts at `k` times its length.
    levels: Vec<Vec<Option<Leap>>>,
    /// At least every |cⱼ|.
    most_shift: Vast,
}

/// A sample, between two steps.
pub(super) struct Traveller {
    pub offset: Complex<Long>,
    pub shift: Complex<Long>,
    /// The distances from the offset to the true one and to the image of the trap, and from the shift to each cⱼ.
    pub error: Vast,
    pub trap: Vast,
    pub drift: Vast,
    /// The derivative in t, and its error.
    pub slope: Complex<Vast>,
    pub doubt: Vast,
    pub row: usize,
    pub count: u32,
    /// The state before, and its error.
    pub before: [f64; 3],
}

impl Leap {
    fn step(point: Complex<Long>) -> Self {
        let (size, zero, one) = (point.length(), Vast::fixed(0.0), Vast::fixed(1.0));
        Self {
            slope: point + point,
            shift: Complex::new(Long::fixed(1.0), Long::fixed(0.0)),
            gain: size.times(2.0 * SLACK),
            spread: one,
            rest: [zero, zero, one],
            radius: size.times(SMALLNESS),
            reach: [zero; 2],
        }
    }

    /// In between, the offset is at most a·|δ| + b.
    fn then(&self, next: &Self, most_shift: Vast) -> Option<Self> {
        let ([first, second, third], [constant, linear, square]) = (self.rest, next.rest);
        let a = (self.gain + second + third * self.radius).times(SLACK);
        let b = (self.spread * most_shift + first).times(SLACK);
        b.is_below(next.radius).then_some(())?;
        let rest = [
            next.gain * first + (square * b + linear) * b + constant,
            next.gain * second + ((square * b).times(2.0) + linear) * a,
            next.gain * third + square * a * a,
        ];
        Some(Self {
            slope: next.slope * self.slope,
            shift: next.slope * self.shift + next.shift,
            gain: (next.gain * self.gain).times(SLACK),
            spread: (next.gain * self.spread + next.spread).times(SLACK),
            rest: rest.map(|part| part.times(SLACK)),
            radius: self.radius.least(((next.radius - b) / a).times(1.0 / SLACK)),
            reach: self.reach,
        })
    }

    fn finished(self, length: usize) -> Self {
        let reach = [f64::UNIT, Long::UNIT].map(|unit| {
            let allowed = self.gain.times(4.0 * length as f64 * unit);
            if self.rest[1].is_below(allowed) { self.radius.least(allowed / self.rest[2]) } else { Vast::fixed(0.0) }
        });
        Self { reach, ..self }
    }
}

impl Leaps {
    pub fn new(map: &Quadratic) -> Self {
        let most_shift = (map.shift + map.defect).times(SLACK);
        let is_within = |row: usize| {
            map.floats[0].get(row).is_some_and(|[re, im]| re * re + im * im < map.bailout.lo() * map.bailout.lo())
        };
        let step = |row: usize| {
            (!map.ends.contains(&row) && is_within(row) && is_within(row + 1)).then(|| Leap::step(map.points[row]))
        };
        let shortest = |first: usize| {
            let run =
                (first + 1..first + SHORTEST).try_fold(step(first)?, |run, row| run.then(&step(row)?, most_shift));
            run.map(|run| run.finished(SHORTEST))
        };
        let mut levels =
            vec![(0..map.points.len() / SHORTEST).map(|index| shortest(index * SHORTEST)).collect::<Vec<_>>()];
        while let Some(last) = levels.last().filter(|last| last.len() > 1) {
            let length = SHORTEST << levels.len();
            let merged =
                |pair: &[Option<Leap>]| Some(pair[0].as_ref()?.then(pair[1].as_ref()?, most_shift)?.finished(length));
            levels.push(last.chunks_exact(2).map(merged).collect());
        }
        Self { levels, most_shift }
    }

    /// The longest leap from a row that suits offsets of this size, and its length.
    fn longest(&self, row: usize, size: Vast, precision: usize, most: usize) -> Option<(&Leap, usize)> {
        let leaps = self.levels.iter().enumerate().map(|(level, leaps)| (leaps, SHORTEST << level));
        let aligned = leaps.take_while(|(_, length)| row.is_multiple_of(*length) && *length <= most);
        let found = aligned.map_while(|(leaps, length)| Some((leaps.get(row / length)?.as_ref()?, length)));
        found
            .take_while(|(leap, _)| size.is_below(leap.radius))
            .filter(|(leap, _)| size.is_below(leap.reach[precision]))
            .last()
    }

    /// Whether a sample with an offset of this size would gain by leaving the lanes.
    pub fn is_worth(&self, row: usize, size: f64, precision: usize, length: usize) -> bool {
        let leap =
            self.levels.get((length / SHORTEST).ilog2() as usize).and_then(|leaps| leaps.get(row / length)?.as_ref());
        leap.is_some_and(|leap| size < leap.reach[precision].to_float())
    }
}

impl Traveller {
    /// Goes on until the lanes can do better, or until the fate is known.
    pub fn travel(
        &mut self,
        map: &Quadratic,
        watch: &mut Watch,
        precision: usize,
        limit: u32,
        cancel: &Cancel,
    ) -> Option<Fate> {
        let leaps = map.leaps.as_ref()?;
        for turn in 1_u64.. {
            if turn.is_multiple_of(CHECK_INTERVAL) && cancel.should_stop() {
                return Some(Fate::Unknown);
            }
            if self.count >= watch.due {
                watch.begin_window(self.count);
            }
            let bulk = self.offset.bulk();
            // A trap that has outgrown its offset will not close, and would forbid every leap.
            if watch.room.part(0) == 0.0 || !self.trap.is_below((bulk + self.error).times(64.0)) {
                (watch.room, self.trap) = (Vast::fixed(0.0), self.error);
            }
            let size = (bulk + self.error.most(self.trap)).times(SLACK);
            let is_tiny = (bulk + self.error).is_below(Vast::fixed(LEAST_IN_FLOATS));
            match leaps.longest(self.row, size, precision, (limit - self.count) as usize) {
                Some((leap, length)) if length >= WORTHY || is_tiny => self.leap(leap, length, map, leaps.most_shift),
                _ if !is_tiny || self.count == limit => break,
                _ => match self.step(map, watch) {
                    Some(true) => return Some(Fate::Stays),
                    Some(false) => {}
                    None => break,
                },
            }
        }
        None
    }

    /// Each product along the way is off by less than 8 units for each step, and by the offset's share of each point.
    fn leap(&mut self, leap: &Leap, length: usize, map: &Quadratic, most_shift: Vast) {
        let (bulk, [constant, linear, square]) = (self.offset.bulk(), leap.rest);
        let rounding = (leap.gain * bulk + leap.spread * most_shift).times(8.0 * length as f64 * Long::UNIT);
        let added = leap.spread * self.drift + rounding + constant;
        for radius in [&mut self.error, &mut self.trap] {
            let size = bulk + *radius;
            *radius = (leap.gain * *radius + (square * size + linear) * size + added).times(SLACK);
        }
        self.offset = leap.slope * self.offset + leap.shift * self.shift;

        let stray = 4.0 * length as f64 * SMALLNESS;
        let terms = leap.gain * (self.slope.bulk() + self.doubt) + leap.spread * map.shift;
        self.doubt = (leap.gain * self.doubt + terms.times(stray)).times(SLACK);
        self.slope = leap.slope.rough() * self.slope + leap.shift.rough().scaled(map.shift);
        (self.row, self.count, self.before) =
            (self.row + length, self.count + length as u32, [0.0, 0.0, f64::INFINITY]);
    }

    /// The step of the lanes, with the same bounds. Tells whether the orbit is trapped, unless it may stop here.
    fn step(&mut self, map: &Quadratic, watch: &mut Watch) -> Option<bool> {
        let mut base = map.points[self.row];
        let z = base + self.offset;
        let (size, mut bulk) = (z.length(), self.offset.bulk());
        let blur = (size + size + bulk).times(Long::UNIT * 1.5);
        (size + blur + self.error).times(SLACK).is_below(Vast::of(map.bailout.lo())).then_some(())?;
        if size.is_below(watch.threshold) && watch.pass(z.rough(), blur, self.error, &mut self.trap) {
            return Some(true);
        }
        watch.nearest = watch.nearest.least(size);
        self.before = [z.re.rough(), z.im.rough(), blur + self.error].map(Size::to_float);

        let stretch = (size + blur).times(2.0);
        let stray = (self.error + blur).times(2.0);
        let terms = self.slope.bulk() * (stray + size.times(8.0 * f64::EPSILON)) + map.shift.times(f64::EPSILON);
        self.doubt = ((stretch + stray) * self.doubt + terms).times(SLACK);
        self.slope = (z + z).rough().times_plus(self.slope, Complex::new(map.shift, Vast::fixed(0.0)));

        if size.is_below(bulk) || map.ends.contains(&self.row) {
            (self.offset, base, bulk, self.row) = (z, Complex::nought(), size, 0);
            (self.error, self.trap) = (self.error + blur, self.trap + blur);
        }
        let added = (bulk * blur).times(7.0) + self.drift;
        for radius in [&mut self.error, &mut self.trap] {
            *radius = ((stretch + *radius) * *radius + added).times(SLACK);
        }
        self.offset = (base + z).times_plus(self.offset, self.shift);
        (self.row, self.count) = (self.row + 1, self.count + 1);
        Some(false)
    }
}
