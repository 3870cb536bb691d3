//! Feeds jobs through the lanes. Each lane counts its own rounds, and takes the next job as soon as it is done.
//!
//! A lane ends early when nothing is known of its state any more, or when that state repeats bit for bit: a round
//! depends on nothing else, so all later ones repeat too. No result depends on the other lanes, or on when a repeat is seen.

use super::endings::{FIRST_LOOK, Outcome, Traps};
use super::estimates::{self, RESCALINGS, Rescaling, SIZES};
use super::round::{Form, Number, PARTS, ROWS, Registers};
use crate::base::budget::Cancel;
use crate::engine::tape::Register;
use crate::engine::tape::loops::{Loop, Output, Tap};
use crate::graph::dag::set_bits;
use crate::math::lanes::{Arithmetic, LANES, Lanes, Linear, Range, SYMBOLS, outlined, renew};
use crate::math::num::{Interval, add_ru};

/// Lower bounds on lengths stop here, where their squares are still floats.
const FARTHEST: f64 = 1e150;
/// A lane whose state gets this long asks for the escape radius of its own parameters.
const PROMISING: f64 = 4.0;
/// A single real state that a round bends by more than this share of its size is cut into so many pieces.
const BENT: f64 = 1.0 / 4096.0;
const PIECES: u32 = 32;
/// The most rounds of an endless orbit.
const ENDLESS_ROUNDS: u32 = 1 << 13;
/// Rounds between two looks at the clock.
const CHECK_INTERVAL: u64 = 1 << 12;

#[derive(Default)]
pub(super) struct Jobs {
    /// Where the entries of each go.
    pub places: Vec<usize>,
    /// All arguments of the first, then those of the second, and so on.
    pub arguments: Vec<Number>,
}

impl Jobs {
    pub fn clear(&mut self) {
        self.places.clear();
        self.arguments.clear();
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    /// The entries for each tap: a range, or a centred form.
    pub parts: usize,
    pub is_estimate: bool,
    /// Whether a job serves a whole column or row.
    pub is_on_line: bool,
    /// Whether a wide state is cut into pieces.
    pub splits: bool,
    pub is_point: bool,
    /// For an orbit: whether more than its fate is read, and whether a trap may end it.
    pub has_values: bool,
    pub looks_for_traps: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Lane {
    pub place: usize,
    /// The tick at which its count was 0.
    pub began: u64,
    pub outcome: Outcome,
    /// The first tap that it has not passed.
    next: usize,
    /// Once its state repeats: the period, and the count at which it has seen all states.
    cycle: Option<[u64; 2]>,
    rescalings: u32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub live: u8,
    pub lanes: [Lane; LANES],
    /// The tick at which each lane has a tap to write, or needs a look.
    pub due: [f64; LANES],
    pub traps: Traps,
    /// The state is at least this long. If that is above the radius, the state lies outside the cube of that radius.
    length: [f64; LANES],
    /// The length at the checkpoint. NaN if the lane has not passed one.
    saved_length: [f64; LANES],
    /// The escape radius. NaN until the lane asks for it.
    radius: [f64; LANES],
}

/// The lanes of a row that need a closer look.
#[derive(Clone, Copy)]
struct Events {
    any: u8,
    repeats: u8,
    lost: u8,
}

pub(super) struct Orbits<'a> {
    pub map: &'a Loop,
    pub mode: Mode,
    jobs: &'a Jobs,
    pub registers: &'a mut Registers,
    pub entries: &'a mut [[f64; 2]],
    pub rows: [Row; ROWS],
    /// The last count of an orbit.
    pub limit: u64,
    /// What each lane starts with.
    radius: f64,
    started: usize,
    pub tick: u64,
    /// The tick at which the states were last saved.
    checkpoint: u64,
}

impl<'a> Orbits<'a> {
    pub fn new(
        map: &'a Loop,
        mode: Mode,
        jobs: &'a Jobs,
        registers: &'a mut Registers,
        entries: &'a mut [[f64; 2]],
        cancel: &Cancel,
    ) -> Self {
        let limit = map.ending.as_ref().map_or(0, |ending| {
            let chosen =
                || ending.tracer.as_ref().map_or(ENDLESS_ROUNDS, |tracer| tracer.limit(cancel).min(ENDLESS_ROUNDS));
            ending.course.steps.unwrap_or_else(chosen)
        });
        let count = map.registers + 3 * map.dimension.max(map.conditions.len());
        registers.numbers.resize(registers.numbers.len().max(count), Default::default());
        registers.truths.resize(registers.truths.len().max(count), Default::default());
        let radius = match map.taps.iter().any(|tap| tap.output == Output::Length) && !mode.is_estimate {
            true if map.escape.is_local() => f64::NAN,
            true => map.escape.radius(),
            false => f64::INFINITY,
        };
        Self {
            map,
            mode,
            jobs,
            registers,
            entries,
            rows: Default::default(),
            limit: limit.into(),
            radius,
            started: 0,
            tick: 0,
            checkpoint: 0,
        }
    }

    /// Where a component or a condition of the state waits between rounds. The next register has it at the checkpoint.
    #[inline(always)]
    pub fn image(&self, position: usize) -> Register {
        (self.map.registers + 2 * position) as Register
    }

    /// What `cancel` cuts off stays unknown.
    pub fn run<L: Lanes>(&mut self, cancel: &Cancel) {
        // Periods up to this are found.
        let interval = u64::from(self.map.rounds() / 16).clamp(4, 64);
        loop {
            let rows = (0..ROWS).fold(0, |rows, row| rows | u64::from(self.refill(row)) << row);
            if rows == 0 || (self.tick % CHECK_INTERVAL == CHECK_INTERVAL - 1 && cancel.should_stop()) {
                return;
            }
            self.tick += 1;
            match self.map.keeps_axes() {
                true => outlined!(L, self.begin::<L, 2>(rows)),
                false => outlined!(L, self.begin::<L, SYMBOLS>(rows)),
            }
            self.registers.round::<L>(self.map, rows);
            if let Some(ending) = &self.map.ending {
                for row in set_bits(rows) {
                    outlined!(L, self.finish::<L>(row));
                    outlined!(L, self.judge::<L>(row, ending));
                }
                continue;
            }
            let is_checkpoint = self.tick - self.checkpoint == interval;
            for row in set_bits(rows) {
                outlined!(L, self.finish::<L>(row));
                let events = outlined!(L, self.survey::<L>(row));
                if is_checkpoint {
                    self.save(row);
                }
                set_bits(events.any.into()).for_each(|lane| self.attend(row, lane, events));
            }
            self.checkpoint = if is_checkpoint { self.tick } else { self.checkpoint };
        }
    }

    /// Gives the idle lanes of a row their next jobs, and tells whether any lane has one.
    fn refill(&mut self, row: usize) -> bool {
        let (map, Jobs { places, arguments }) = (self.map, self.jobs);
        if self.started == places.len() || self.rows[row].live == u8::MAX {
            return self.rows[row].live != 0;
        }
        let count = arguments.len() / places.len();
        for lane in set_bits((!self.rows[row].live).into()) {
            // A lane without a job still computes, so it needs numbers.
            let job = self.started.min(places.len() - 1);
            let arguments = &arguments[job * count..][..count];
            for (position, variable) in map.numbers.iter().enumerate() {
                let register = if position < map.dimension { self.image(position) } else { variable.register };
                self.registers.set_lane(register, row, lane, &arguments[variable.argument]);
            }
            for (position, variable) in map.conditions.iter().enumerate() {
                let [lo, hi] = arguments[variable.argument][0];
                self.registers.set_truth(self.image(position), row, lane, [lo > 0.0, hi <= 0.0]);
            }
            let first = if map.ending.is_some() { 1 + self.next_look(FIRST_LOOK) } else { map.taps[0].count.into() };
            let own = &mut self.rows[row];
            (own.traps.room[lane], own.traps.closest[lane]) = (0.0, f64::NAN);
            own.live |= u8::from(job == self.started) << lane;
            own.lanes[lane] = Lane { place: places[job], began: self.tick, ..Lane::default() };
            own.due[lane] = (self.tick + first) as f64;
            (own.length[lane], own.saved_length[lane], own.radius[lane]) = (0.0, f64::NAN, self.radius);
            self.started = job + 1;
        }
        true
    }

    /// Makes the images the state of the next round, on a new frame. Components past the frame keep only their ranges.
    #[inline(always)]
    fn begin<L: Lanes, const FRAME: usize>(&mut self, rows: u64) {
        let map = self.map;
        for row in set_bits(rows) {
            let mut frame = [Linear::<L>::of(Range::splat(0.0, 0.0)); FRAME];
            for (position, form) in frame.iter_mut().enumerate() {
                if position < map.dimension {
                    *form = self.registers.get(self.image(position), row);
                }
            }
            if !self.mode.is_estimate {
                renew(&mut frame);
            }
            for position in 0..map.dimension {
                let range: Range<L> = self.registers.get(self.image(position), row);
                let form = match frame.get(position) {
                    Some(&Linear { centre, slopes, doubt }) => Form { range, centre, slopes, doubt },
                    None => Form::of(range),
                };
                self.registers.set(map.numbers[position].register, row, form);
            }
            for (position, variable) in map.conditions.iter().enumerate() {
                self.registers.truths[variable.register as usize][row] =
                    self.registers.truth(self.image(position), row);
            }
        }
    }

    /// Takes the images from the round's registers.
    #[inline(always)]
    fn finish<L: Lanes>(&mut self, row: usize) {
        let map = self.map;
        for (position, variable) in map.conditions.iter().enumerate() {
            let image = self.image(position);
            self.registers.truths[image as usize][row] = self.registers.truth(variable.next, row);
        }
        for position in 0..map.dimension {
            let next = map.numbers[position].next;
            let mut form: Form<L> = match map.is_linear {
                true => self.registers.get::<L, Linear<L>>(next, row).centred(),
                false => self.registers.get(next, row),
            };
            if self.mode.is_estimate {
                form = estimates::collapsed(form);
            } else if !map.is_linear {
                // A frame that has outgrown the range starts again from it. In the plane it also has a direction to lose.
                let [u, v, first, second] = form.slopes;
                let others = if map.keeps_axes() { L::splat(0.0) } else { u.abs() + v.abs() };
                let reach = form.doubt + first.abs() + second.abs() + others;
                let most = (form.range.hi - form.range.lo) * L::splat(if map.dimension == 1 { 0.5 } else { 1.0 });
                form = Form::select(most.lt(reach), Form::of(form.range), form);
            }
            self.registers.set(self.image(position), row, form);
        }
        if self.mode.splits {
            outlined!(L, self.narrow::<L>(row));
        }
    }

    /// Narrows the image of a single real state to the hull of the images of its pieces. Each of those is too wide only
    /// by the square of its length, so a chaotic state stays within its bands.
    #[inline(always)]
    fn narrow<L: Lanes>(&mut self, row: usize) {
        let variable = self.map.numbers[0];
        let (state, image): (Range<L>, Form<L>) =
            (self.registers.get(variable.register, row), self.registers.get(self.image(0), row));
        let width = state.hi - state.lo;
        let is_bent = (state.abs().hi * L::splat(BENT)).lt(image.doubt) & width.lt(L::splat(FARTHEST));
        if L::bits(is_bent) & self.rows[row].live == 0 {
            return;
        }
        let state = Range::select(is_bent, state, Range::splat(0.0, 0.0));
        let (mut hull, mut start) = (Range::splat(f64::INFINITY, f64::NEG_INFINITY), state.lo);
        for piece in 1..=PIECES {
            let along = (state.hi - state.lo).mul_add(L::splat(f64::from(piece) / f64::from(PIECES)), state.lo);
            let end = if piece == PIECES { state.hi } else { along.min(state.hi) };
            self.registers.set(variable.register, row, Form::coordinate(2, Range { lo: start, hi: end }));
            self.registers.round::<L>(self.map, 1 << row);
            (hull, start) = (hull.hull(self.registers.get(variable.next, row)), end);
        }
        let range = image.range.meet(hull);
        let is_telling = (image.doubt * L::splat(8.0)).lt(range.hi - range.lo);
        let narrowed = Form::select(is_telling, Form { range, ..image }, Form::of(coarsened(range)));
        self.registers.set(self.image(0), row, Form::select(is_bent, narrowed, image));
    }

    /// Updates the lengths of a row's states, and finds its events.
    #[inline(always)]
    fn survey<L: Lanes>(&mut self, row: usize) -> Events {
        let (map, own, zero) = (self.map, &self.rows[row], L::splat(0.0));
        let (before, radius, infinity) = (L::load(&own.length), L::load(&own.radius), L::splat(f64::INFINITY));
        let (mut was_defined, mut is_undefined, mut repeats) = (u8::MAX, 0, own.live);
        for (position, variable) in map.conditions.iter().enumerate() {
            let image = self.image(position);
            let (now, saved) = (self.registers.truth(image, row), self.registers.truth(image + 1, row));
            repeats &= !((now[0] ^ saved[0]) | (now[1] ^ saved[1]));
            if position < map.domains {
                was_defined &= self.registers.truth(variable.register, row)[0];
                is_undefined |= now[1];
            }
        }
        let mut length = L::select(radius.lt(before) & L::mask(was_defined), before + before, zero);
        let (mut size, mut middle, mut doubt, mut is_blank) = (zero, zero, zero, L::mask(u8::MAX));
        for position in 0..map.dimension {
            let form: Form<L> = self.registers.get(self.image(position), row);
            (length, size) = (length.max(form.range.abs().lo), size.max(form.range.abs().hi));
            (middle, doubt) = (middle.max(form.centre.abs()), doubt.max(form.doubt));
            is_blank = is_blank & form.range.lo.eq(-infinity) & form.range.hi.eq(infinity);
            let [now, saved] = &self.registers.numbers[self.image(position) as usize..][..2] else { unreachable!() };
            for part in 0..PARTS {
                if repeats == 0 {
                    break;
                }
                let (now, saved) = (Range::<L>::load(&now[row][part]), Range::<L>::load(&saved[row][part]));
                repeats &= L::bits(now.lo.eq(saved.lo) & now.hi.eq(saved.hi));
            }
        }
        length = length.min(L::splat(FARTHEST));
        repeats &= L::bits(length.eq(L::load(&own.saved_length)));
        // Without a range of its own, a state that reaches both 0 and beyond the radius only grows.
        let is_hopeless = if map.is_linear { L::bits(radius.lt(doubt) & middle.lt(doubt)) } else { 0 };
        // That an orbit has become undefined is still worth following.
        let lost = (L::bits(is_blank) | is_hopeless) & !is_undefined;
        let is_notable = match self.mode.is_estimate {
            true => size.lt(L::splat(SIZES[0])) | L::splat(SIZES[1]).lt(size),
            false => !radius.eq(radius) & L::splat(PROMISING).lt(length),
        };
        let is_due = L::load(&own.due).le(L::splat(self.tick as f64));
        let any = (L::bits(is_due | is_notable) | repeats | lost) & own.live;
        self.rows[row].length = length.store();
        Events { any, repeats, lost }
    }

    fn save(&mut self, row: usize) {
        for position in 0..self.map.dimension {
            let image = self.image(position) as usize;
            self.registers.numbers[image + 1][row] = self.registers.numbers[image][row];
        }
        for position in 0..self.map.conditions.len() {
            let image = self.image(position) as usize;
            self.registers.truths[image + 1][row] = self.registers.truths[image][row];
        }
        self.rows[row].saved_length = self.rows[row].length;
    }

    /// Writes the taps that a lane has reached, and ends it if it is done.
    fn attend(&mut self, row: usize, lane: usize, Events { repeats, lost, .. }: Events) {
        if self.mode.is_estimate && self.retries(row, lane) {
            return;
        }
        let (map, tick) = (self.map, self.tick);
        if self.rows[row].radius[lane].is_nan() && self.rows[row].length[lane] > PROMISING {
            let ends = map.numbers[map.dimension..].iter().map(|own| self.registers.lane(own.register, row, lane, 0));
            self.rows[row].radius[lane] = map.escape.radius_for(ends.map(|[lo, hi]| Interval::new(lo, hi)));
        }
        let mut own = self.rows[row].lanes[lane];
        let count = tick - own.began;
        if own.rescalings >= RESCALINGS {
            own.cycle = Some([1, count]);
        } else if repeats >> lane & 1 == 1 && own.cycle.is_none() {
            own.cycle = Some([tick - self.checkpoint, count + (tick - self.checkpoint) - 1]);
        }
        while map.taps.get(own.next).is_some_and(|tap| u64::from(tap.count) == count) {
            self.write(row, lane, own.next);
            own.next += 1;
        }
        let later = map.taps.iter().enumerate().skip(own.next);
        if let Some([period, _]) = own.cycle {
            let alike = later.filter(|(_, tap)| (u64::from(tap.count) - count).is_multiple_of(period));
            alike.for_each(|(index, _)| self.write(row, lane, index));
        } else if lost >> lane & 1 == 1 {
            own.next = map.taps.len();
            self.write_escape(row, lane, count, later);
        }
        let row = &mut self.rows[row];
        match (map.taps.get(own.next), own.cycle) {
            (Some(tap), None) => row.due[lane] = (own.began + u64::from(tap.count)) as f64,
            (Some(_), Some([_, last])) if count < last => row.due[lane] = 0.0,
            _ => row.live &= !(1 << lane),
        }
        row.lanes[lane] = own;
    }

    /// The largest component of an estimate, in the registers that `register` gives.
    fn size(&self, row: usize, lane: usize, register: impl Fn(usize) -> Register) -> f64 {
        let component = |position| self.registers.lane(register(position), row, lane, 0)[1].abs();
        (0..self.map.dimension).map(component).fold(0.0, f64::max)
    }

    /// Takes the round back and rescales the state, if an estimate has left the floats and that may help.
    fn retries(&mut self, row: usize, lane: usize) -> bool {
        let map = self.map;
        let state = self.size(row, lane, |position| map.numbers[position].register);
        let image = self.size(row, lane, |position| self.image(position));
        let Some(rescaling) = Rescaling::before(state, image) else { return false };
        for (position, variable) in map.numbers[..map.dimension].iter().enumerate() {
            let [_, component] = self.registers.lane(variable.register, row, lane, 0);
            self.registers.set_lane(self.image(position), row, lane, &estimates::point(rescaling.of(component)));
        }
        for (position, variable) in map.conditions.iter().enumerate() {
            let truth = self.registers.truth(variable.register, row).map(|lanes| lanes >> lane & 1 == 1);
            self.registers.set_truth(self.image(position), row, lane, truth);
        }
        let Row { lanes, due, saved_length, .. } = &mut self.rows[row];
        (lanes[lane].began, lanes[lane].rescalings) = (lanes[lane].began + 1, lanes[lane].rescalings + 1);
        (due[lane], saved_length[lane]) = (0.0, f64::NAN);
        true
    }

    /// Writes the present state to a tap.
    fn write(&mut self, row: usize, lane: usize, tap: usize) {
        let Lane { place, rescalings, .. } = self.rows[row].lanes[lane];
        let place = place + tap * self.mode.parts;
        self.entries[place] = match self.map.taps[tap].output {
            Output::Length if self.mode.is_estimate => return,
            Output::Reading(_) | Output::HasLast | Output::Steady => unreachable!("an orbit has its endings"),
            Output::Length => [self.rows[row].length[lane], f64::INFINITY],
            Output::Condition(position) => {
                let [holds, fails] =
                    self.registers.truth(self.image(position as usize), row).map(|lanes| lanes >> lane & 1);
                [if self.mode.is_estimate { 1 - fails } else { holds }, 1 - fails].map(f64::from)
            }
            Output::Number(position) => {
                let image = self.image(position as usize);
                let part = |part: usize| self.registers.lane(image, row, lane, part);
                if self.mode.parts > 1 {
                    let ([centre, doubt], [first, second]) = (part(1), part(3));
                    self.entries[place + 1] = [centre, add_ru(doubt, add_ru(first.abs(), second.abs()))];
                    self.entries[place + 2] = part(2);
                }
                match rescalings {
                    0 => part(0),
                    _ => {
                        let rescaling = Rescaling::after(self.size(row, lane, |position| self.image(position)));
                        part(0).map(|end| rescaling.of(end))
                    }
                }
            }
        };
    }

    /// For a state that is lost after `count` rounds. If it has escaped, it stays defined and goes on doubling.
    fn write_escape<'t>(&mut self, row: usize, lane: usize, count: u64, taps: impl Iterator<Item = (usize, &'t Tap)>) {
        let Row { lanes, length, radius, .. } = &self.rows[row];
        let is_defined = |position: usize| self.registers.truth(self.image(position), row)[0] >> lane & 1 == 1;
        let has_escaped = length[lane] > radius[lane] && (0..self.map.domains).all(is_defined);
        for (index, tap) in taps.filter(|_| has_escaped) {
            let growth = f64::from_bits((1023 + (u64::from(tap.count) - count).min(512)) << 52);
            self.entries[lanes[lane].place + index * self.mode.parts] = match tap.output {
                Output::Length => [(length[lane] * growth).min(FARTHEST), f64::INFINITY],
                Output::Condition(position) if (position as usize) < self.map.domains => [1.0; 2],
                _ => continue,
            };
        }
    }
}

/// The range with its ends moved out to a grid some thousand times finer than it is wide, so that it can repeat.
#[inline(always)]
fn coarsened<L: Lanes>(range: Range<L>) -> Range<L> {
    let mut steps = ((range.hi - range.lo) * L::splat(BENT)).store();
    for step in &mut steps {
        *step = f64::from_bits(step.to_bits() & f64::INFINITY.to_bits());
    }
    let step = L::load(&steps);
    let (lo, hi) = ((range.lo / step).floor() * step, -(-range.hi / step).floor() * step);
    Range { lo: lo.min(range.lo), hi: hi.max(range.hi) }
}
