//! How the lanes of an orbit end. The points of a cell may end in several ways, and each tap encloses them all.
//!
//! A state that has nearly come to rest is widened to a box around its plane, and kept. If a later state lies within
//! that at each point of the cell, all further ones do too, and no more of them pass.

use super::orbits::Orbits;
use super::round::{Form, Number};
use crate::engine::tape::Register;
use crate::engine::tape::loops::{Ending, Output};
use crate::graph::dag::{Reading, set_bits};
use crate::math::lanes::{LANES, Lanes, Range};
use crate::math::num::{Interval, add_rd, add_ru};

/// A cell is given up after its test has been undecided this often.
const PATIENCE: u32 = 6;
/// The count at which a lane first looks for a trap. It looks again each time that its count has grown by half.
pub(super) const FIRST_LOOK: u64 = 8;
/// A state that moves less than this, or less than its own doubt, has nearly come to rest.
const RESTING: f64 = 1e-6;
/// The state of a point that is wider than this gives no colour.
const BLURRED: f64 = 1.0 / 16.0;
const SLACK: f64 = 1.0 + 64.0 * f64::EPSILON;

/// What is known of how a lane's orbits end.
#[derive(Clone, Copy, Default)]
pub(super) struct Outcome {
    /// How many states may have passed.
    stops: u32,
    may_stay: bool,
    may_break: bool,
    is_rough: bool,
    /// The doubt of the state when it was last kept.
    doubt: f64,
}

/// For each lane of a row: the radius of its trap, and the nearest that it has come to the kept state.
#[derive(Clone, Copy, Default)]
pub(super) struct Traps {
    pub room: [f64; LANES],
    pub closest: [f64; LANES],
}

impl Orbits<'_> {
    /// Holds the range of a component in the round before.
    #[inline(always)]
    fn earlier(&self, position: usize) -> Register {
        self.image(self.map.dimension.max(self.map.conditions.len())) + position as Register
    }

    /// Ends the lanes of a row whose fate this round has settled.
    #[inline(always)]
    pub(super) fn judge<L: Lanes>(&mut self, row: usize, ending: &Ending) {
        let (map, zero) = (self.map, L::splat(0.0));
        let flags = &map.conditions[ending.domains.clone()];
        let is_defined = flags.iter().fold(u8::MAX, |all, flag| all & self.registers.truth(flag.register, row)[0]);
        let (mut distance, mut reach, mut width) = (zero, zero, zero);
        for position in 0..ending.course.core {
            let image = self.image(position);
            let (now, kept): (Form<L>, Form<L>) = (self.registers.get(image, row), self.registers.get(image + 1, row));
            let [u, v, first, second] = now.slopes;
            let (turned, own) = match map.keeps_axes() {
                true => ((u - kept.slopes[0]).abs() + (v - kept.slopes[1]).abs(), zero),
                false => (zero, u.abs() + v.abs()),
            };
            let gap = (now.centre - kept.centre).abs() + turned;
            distance = gap.max(distance);
            // A sum passes a NaN on.
            reach = reach + (gap + own + first.abs() + second.abs() + now.doubt);
            width = width + (now.range.hi - now.range.lo);
        }
        let own = &mut self.rows[row];
        // It stays NaN until a state has been kept.
        own.traps.closest = distance.min(L::load(&own.traps.closest)).store();
        let is_trapped = L::bits((reach * L::splat(SLACK)).lt(L::load(&own.traps.room)));
        let is_lost = !L::bits(width.lt(L::splat(if self.needs_sharp_states() { BLURRED } else { f64::INFINITY })));
        let is_due = L::bits(L::load(&self.rows[row].due).le(L::splat(self.tick as f64)));
        let goes_on = self.registers.truth(ending.test, row)[1] & is_defined & !(is_trapped | is_lost | is_due);
        for lane in set_bits((self.rows[row].live & !goes_on).into()) {
            self.settle(row, lane, ending, [is_trapped, is_lost, is_due].map(|lanes| lanes >> lane & 1 == 1));
        }
        for (position, variable) in map.numbers[..map.dimension].iter().enumerate() {
            let range: Range<L> = self.registers.get(variable.register, row);
            self.registers.set(self.earlier(position), row, range);
        }
    }

    /// At a point, a wide state may still prove that it stays, but is of no use as a value.
    #[inline(always)]
    fn needs_sharp_states(&self) -> bool {
        self.mode.is_point && self.mode.has_values
    }

    /// `is_trapped` and `is_lost` speak of the next state.
    fn settle(&mut self, row: usize, lane: usize, ending: &Ending, [is_trapped, is_lost, is_due]: [bool; 3]) {
        let truth = |register: Register| self.registers.truth(register, row).map(|lanes| lanes >> lane & 1 == 1);
        let flags = |positions: &std::ops::Range<usize>| {
            let truths = self.map.conditions[positions.clone()].iter().map(|flag| truth(flag.register));
            truths.fold([true, false], |[all, any], [holds, fails]| [all && holds, any || fails])
        };
        let ([is_defined, is_undefined], [is_continuous, _]) = (flags(&ending.domains), flags(&ending.continuities));
        let ([passes, fails], is_estimate) = (truth(ending.test), self.mode.is_estimate);
        let own = self.rows[row].lanes[lane];
        let (count, mut outcome) = (self.tick - 1 - own.began, own.outcome);
        outcome.may_break |= is_undefined || !(is_defined || is_estimate);
        outcome.is_rough |= !is_continuous;
        if !fails && !is_undefined {
            self.record(row, lane, Some(count), outcome.stops == 0);
            outcome.stops += 1;
        }
        if !(fails && is_defined) {
            self.rows[row].traps.room[lane] = 0.0;
        }
        let is_last = count >= self.limit;
        if is_undefined || passes || (is_estimate && !fails) {
        } else if is_last && (ending.course.steps.is_some() || is_estimate) {
            self.record(row, lane, None, outcome.stops == 0);
            outcome.may_stay = true;
        } else if is_trapped && fails && is_defined {
            outcome.may_stay = true;
        } else if is_last || outcome.stops > PATIENCE || (is_lost && self.is_hopeless(row, lane, ending)) {
            return self.give_up(row, lane, ending, count, outcome);
        } else {
            self.rows[row].lanes[lane].outcome = outcome;
            if is_due {
                self.look(row, lane, ending, count);
            }
            return;
        }
        self.conclude(row, lane, ending, outcome);
    }

    /// A state that is unbounded on one side may yet pass, and one that is undefined ends the orbit.
    fn is_hopeless(&self, row: usize, lane: usize, ending: &Ending) -> bool {
        let is_blank =
            |position| self.registers.lane(self.image(position), row, lane, 0) == [f64::NEG_INFINITY, f64::INFINITY];
        let is_undefined = |position| self.registers.truth(self.image(position), row)[1] >> lane & 1 == 1;
        let is_bounded =
            |position| self.registers.lane(self.image(position), row, lane, 0).iter().all(|end| end.is_finite());
        let core = || 0..ending.course.core;
        (core().all(is_blank) || core().all(is_bounded)) && !ending.domains.clone().any(is_undefined)
    }

    /// Adds the present state to the taps: as one that passes at this count, or else as the last.
    fn record(&mut self, row: usize, lane: usize, count: Option<u64>, is_first: bool) {
        let place = self.rows[row].lanes[lane].place;
        for (index, tap) in self.map.taps.iter().enumerate() {
            let state = |register: Register| self.registers.lane(register, row, lane, 0);
            let [lo, hi] = match (tap.output, count) {
                (Output::Reading(Reading::Count), Some(count)) => [count as f64; 2],
                (Output::Reading(Reading::Before(position)), Some(1..)) => state(self.earlier(position)),
                (Output::Reading(Reading::Before(position) | Reading::Exit(position)), Some(_))
                | (Output::Reading(Reading::Last(position)), _) => state(self.map.numbers[position].register),
                _ => continue,
            };
            let entry = &mut self.entries[place + index];
            *entry = if is_first { [lo, hi] } else { [lo.min(entry[0]), hi.max(entry[1])] };
        }
    }

    fn give_up(&mut self, row: usize, lane: usize, ending: &Ending, count: u64, outcome: Outcome) {
        let place = self.rows[row].lanes[lane].place;
        for (tap, entry) in self.map.taps.iter().zip(&mut self.entries[place..]) {
            let least = if outcome.stops > 0 { entry[0] } else { count as f64 };
            *entry = match tap.output {
                Output::Reading(Reading::Count) => [least, ending.course.steps.map_or(f64::INFINITY, f64::from)],
                _ => [f64::NEG_INFINITY, f64::INFINITY],
            };
        }
        let (stops, may_break) = (outcome.stops + u32::from(ending.may_pass), !ending.domains.is_empty());
        self.conclude(row, lane, ending, Outcome { stops, may_stay: true, may_break, is_rough: true, ..outcome });
    }

    fn conclude(&mut self, row: usize, lane: usize, ending: &Ending, outcome: Outcome) {
        let Outcome { stops, may_stay, may_break, is_rough, .. } = outcome;
        let hull = |cases: [(bool, f64); 3]| {
            let values = || cases.into_iter().filter(|case| case.0).map(|case| case.1);
            [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
        };
        let place = self.rows[row].lanes[lane].place;
        for (tap, entry) in self.map.taps.iter().zip(&mut self.entries[place..]) {
            *entry = match tap.output {
                Output::Reading(Reading::Fate) => hull([(may_stay, -1.0), (may_break, 0.0), (stops > 0, 1.0)]),
                Output::HasLast => {
                    hull([(may_stay, ending.course.steps.is_some().into()), (may_break, 0.0), (stops > 0, 1.0)])
                }
                Output::Steady => [(stops + u32::from(may_stay) == 1 && !may_break && !is_rough).into(), 1.0],
                _ => *entry,
            };
        }
        self.rows[row].live &= !(1 << lane);
    }

    /// Keeps the next state of a lane. If it has nearly come to rest, it is widened into a trap first.
    fn look(&mut self, row: usize, lane: usize, ending: &Ending, count: u64) {
        let began = self.rows[row].lanes[lane].began;
        self.rows[row].due[lane] = (began + 1 + self.next_look(count + count / 2 + 1)) as f64;
        let keeps_axes = self.map.keeps_axes();
        let number = |position: usize| -> Number {
            std::array::from_fn(|part| self.registers.lane(self.image(position), row, lane, part))
        };
        let state: Vec<Number> = (0..ending.course.core).map(number).collect();
        let own_doubt = |[_, [_, doubt], axes, others]: &Number| {
            others
                .iter()
                .chain(axes.iter().filter(|_| !keeps_axes))
                .fold(*doubt, |total, slope| add_ru(total, slope.abs()))
        };
        let (doubt, own) = (state.iter().map(own_doubt).sum::<f64>(), &mut self.rows[row]);
        let closest = std::mem::replace(&mut own.traps.closest[lane], f64::INFINITY);
        let is_resting =
            closest < doubt + RESTING && doubt < 1.5 * std::mem::replace(&mut own.lanes[lane].outcome.doubt, doubt);
        let room = if is_resting { 2.0 * (doubt + closest) } else { 0.0 };
        (own.traps.room[lane], own.lanes[lane].outcome.doubt) = (room, doubt);
        for (position, mut number) in state.into_iter().enumerate() {
            if is_resting {
                let ([centre, _], axes) = (number[1], if keeps_axes { number[2] } else { [0.0; 2] });
                let reach = add_ru(room, add_ru(axes[0].abs(), axes[1].abs()));
                let range = Interval::new(add_rd(centre, -reach), add_ru(centre, reach));
                number = [[range.lo(), range.hi()], [centre, room], axes, [0.0; 2]];
            }
            for register in [self.image(position), self.image(position) + 1] {
                self.registers.set_lane(register, row, lane, &number);
            }
        }
    }

    /// The count at which a lane needs its next look, if it would like one at `count`.
    pub(super) fn next_look(&self, count: u64) -> u64 {
        if self.mode.looks_for_traps { count.min(self.limit) } else { self.limit }
    }
}
