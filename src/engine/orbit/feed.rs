//! Feeds jobs through a program. Each lane counts its own rounds, and takes the next job as soon as it is done.
//!
//! A lane whose state has nearly come to rest widens its ball and keeps it. If a later ball lies within that one, all
//! further states do too, so the orbit stays. No result depends on the other lanes.

use std::cell::Cell;

use super::balls::{Balls, Bases, ROWS, Setting};
use super::job::{CHECK_INTERVAL, Fate, Job, Request, Trace};
use super::program::{Program, Variable};
use crate::graph::dag::set_bits;
use crate::math::complex::Complex;
use crate::math::digits::{Ball, Digits, LongDisc, SLACK, Size, Vast};
use crate::math::lanes::{LANES, Lanes, outlined};
use crate::math::num::Interval;

const PLACES: usize = ROWS * LANES;
/// The count at which a lane first looks for a trap. It looks again each time that its count has grown by half.
const FIRST_LOOK: u32 = 16;
/// Rounds between two times that single lanes are filled.
const REFILL_INTERVAL: u64 = 8;
/// An estimate that overflows is taken to pass, at a state this large.
const OVERFLOW: f64 = 1e150;

/// The table of a perturbed program.
#[derive(Clone, Copy)]
pub(super) struct Track<'a> {
    pub bases: &'a Bases,
    /// The rows after which a lane must go to the anchor.
    pub ends: [usize; 2],
    /// At least how far a row's state is from the image of the one before, and the anchor's from the true anchor.
    pub defect: Vast,
}

thread_local! {
    static IDLE: Cell<[Balls; 2]> = Cell::default();
}

struct Feed<'a, L> {
    program: &'a Program,
    track: Option<Track<'a>>,
    request: Request<'a>,
    /// The results of the prologue for the jobs from `prepared` on, and the slots of the round.
    ready: Balls,
    balls: Balls,
    started: usize,
    tick: u64,
    live: u32,
    jobs: [usize; PLACES],
    /// The tick at which each lane's count was 0, and the next at which it needs a look.
    began: [i64; PLACES],
    due: [[f64; LANES]; ROWS],
    reached: [[usize; LANES]; ROWS],
    /// The lanes that have kept a ball, its radius if that is a trap, and the nearest that they have come to it since.
    watching: u32,
    /// The lanes that are to keep their next state, and those that have just kept theirs.
    looking: u32,
    fresh: u32,
    room: [L; ROWS],
    closest: [L; ROWS],
    traces: Vec<Trace>,
}

#[inline(always)]
pub(super) fn run<L: Lanes, N: Digits<Float = L>>(
    program: &Program,
    track: Option<Track>,
    request: Request,
) -> Vec<Trace> {
    let [mut ready, mut balls] = IDLE.take();
    for balls in [&mut ready, &mut balls] {
        balls.reserve(program.slots + 2 * program.variables.len());
        for (slot, value, is_base) in &program.constants {
            let ball = outlined!(L, Ball::<N>::near(if *is_base { *value } else { value.loosened::<N>() }));
            for row in 0..ROWS {
                balls.set(*slot, row, ball);
                balls.set_size(*slot, row, ball);
            }
        }
    }
    let mut feed = Feed {
        program,
        track,
        request,
        ready,
        balls,
        started: 0,
        tick: 0,
        live: 0,
        jobs: [0; PLACES],
        began: [0; PLACES],
        due: [[0.0; LANES]; ROWS],
        reached: [[0; LANES]; ROWS],
        watching: 0,
        looking: 0,
        fresh: 0,
        room: [L::splat(0.0); ROWS],
        closest: [L::splat(0.0); ROWS],
        traces: Trace::blanks(request.jobs.len()),
    };
    feed.run::<N>();
    IDLE.set([feed.ready, feed.balls]);
    feed.traces
}

impl<L: Lanes> Feed<'_, L> {
    #[inline(always)]
    fn first_count(&self) -> usize {
        self.program.rebasing.as_ref().map_or(0, |rebasing| rebasing.first)
    }

    #[inline(always)]
    fn looks_for_traps(&self) -> bool {
        self.track.is_none() && !self.request.wants_last && !self.request.is_estimate
    }

    #[inline(always)]
    fn run<N: Digits<Float = L>>(&mut self) {
        loop {
            self.refill::<N>();
            if self.live == 0 || (self.tick % CHECK_INTERVAL == CHECK_INTERVAL - 1 && self.request.cancel.should_stop())
            {
                return;
            }
            let rows = self.live.ilog2() as usize / LANES + 1;
            let bases = self.track.map(|track| (track.bases, &self.reached));
            let setting = Setting { rows, is_estimate: self.request.is_estimate, bases };
            run_on::<L, N>(&mut self.balls, &self.program.round, setting);
            for row in 0..rows {
                self.judge::<N>(row);
            }
            self.advance::<N>(rows);
            self.fresh = std::mem::take(&mut self.looking);
            for place in set_bits(self.fresh.into()) {
                outlined!(L, self.look::<N>(place / LANES, place % LANES));
            }
            self.tick += 1;
        }
    }

    /// Neighbouring jobs mostly end together, so a row is left to run out for a while, and then filled at once.
    #[inline(always)]
    fn refill<N: Digits<Float = L>>(&mut self) {
        let is_eager = self.tick.is_multiple_of(REFILL_INTERVAL);
        for row in 0..ROWS {
            let live = (self.live >> (LANES * row)) as u8;
            if live == 0 && self.started + LANES <= self.request.jobs.len() && self.started % PLACES + LANES <= PLACES {
                self.start::<N, LANES>(LANES * row);
            } else if live == 0 || is_eager {
                for lane in set_bits((!live).into()).take(self.request.jobs.len() - self.started) {
                    self.start::<N, 1>(LANES * row + lane);
                }
            }
        }
    }

    /// Puts the next jobs into lanes of one row, from `place` on.
    #[inline(always)]
    fn start<N: Digits<Float = L>, const COUNT: usize>(&mut self, place: usize) {
        let (program, origin) = (self.program, self.started % PLACES);
        if origin == 0 {
            outlined!(L, self.prepare::<N>());
        }
        for variable in &program.variables {
            self.balls.copy_lanes::<N, COUNT>((variable.slot, place), &self.ready, (variable.start, origin));
        }
        for &(slot, is_condition) in &program.parameters {
            match is_condition {
                true => (0..COUNT).for_each(|own| self.balls.copy_truth(slot, place + own, &self.ready, origin + own)),
                false => self.balls.copy_lanes::<N, COUNT>((slot, place), &self.ready, (slot, origin)),
            }
        }
        let (first, lanes) = (self.first_count(), ((1 << COUNT) - 1) << place);
        for own in 0..COUNT {
            let place = (place + own) % PLACES;
            (self.jobs[place], self.began[place]) = (self.started + own, self.tick as i64 - first as i64);
            self.reached[place / LANES][place % LANES] = first;
            self.schedule(place, FIRST_LOOK);
        }
        (self.live, self.watching, self.started) = (self.live | lanes, self.watching & !lanes, self.started + COUNT);
    }

    #[inline(always)]
    fn schedule(&mut self, place: usize, look: u32) {
        let count = if self.looks_for_traps() { look.min(self.request.limit) } else { self.request.limit };
        self.due[place / LANES][place % LANES] = (self.began[place] + i64::from(count)) as f64;
    }

    /// Runs the prologue on the next jobs.
    #[inline(always)]
    fn prepare<N: Digits<Float = L>>(&mut self) {
        let (jobs, [plane, depth]) = (&self.request.jobs[self.started..], self.program.inputs);
        for row in 0..ROWS {
            let [[u, v, w], [across, down, deep]] = Job::columns(&jobs[(LANES * row).min(jobs.len() - 1)..]);
            let radius = Complex::new(L::load(&across), L::load(&down)).length() * L::splat(SLACK);
            let centre = Complex::new(N::of(L::load(&u)), N::of(L::load(&v)));
            self.ready.set(plane, row, Ball::new(centre, N::Size::of(radius)));
            let centre = Complex::new(N::of(L::load(&w)), N::fixed(0.0));
            self.ready.set(depth, row, Ball::new(centre, N::Size::of(L::load(&deep))));
        }
        let setting = Setting { rows: ROWS, is_estimate: self.request.is_estimate, bases: None };
        run_on::<L, N>(&mut self.ready, &self.program.prologue, setting);
    }

    /// Ends the lanes of a row whose fate the test of this round has settled.
    #[inline(always)]
    fn judge<N: Digits<Float = L>>(&mut self, row: usize) {
        let program = self.program;
        let (live, [passes, fails]) = ((self.live >> (LANES * row)) as u8, self.balls.truths[program.test][row]);
        let mut is_sound = u8::MAX;
        for variable in &program.variables[..program.reported] {
            let ball: Ball<N> = self.balls.get(variable.slot, row);
            let bulk = ball.centre.bulk().to_float();
            let radius = if self.request.is_estimate { L::splat(0.0) } else { ball.radius.to_float() };
            is_sound &= L::bits(radius.lt(bulk + L::splat(1.0)) & bulk.lt(L::splat(1e300)));
        }
        let is_trapped = if self.watching >> (LANES * row) & u32::from(live) == 0 { 0 } else { self.watch::<N>(row) };
        let is_due = L::bits(L::load(&self.due[row]).le(L::splat(self.tick as f64)));
        for lane in set_bits((live & (!(fails & is_sound) | is_trapped | is_due)).into()) {
            let place = LANES * row + lane;
            let (count, has) = ((self.tick as i64 - self.began[place]) as u32, |lanes: u8| lanes >> lane & 1 == 1);
            let fate = match () {
                () if has(is_sound & passes) => Fate::Stops,
                () if !has(is_sound & fails) => Fate::Unknown,
                () if has(is_trapped) => Fate::Stays,
                () if count >= self.request.limit => Fate::Lasts,
                () => {
                    self.looking |= 1 << place;
                    self.schedule(place, count.saturating_add(count / 2));
                    continue;
                }
            };
            self.record::<N>(place, fate, count);
            self.live &= !(1 << place);
        }
    }

    /// Compares the states of a row with the balls that it keeps, and gives the lanes that are trapped.
    #[inline(always)]
    fn watch<N: Digits<Float = L>>(&mut self, row: usize) -> u8 {
        let (mut distance, mut reach) = (L::splat(0.0), L::splat(0.0));
        for (index, variable) in self.program.variables[..self.program.core].iter().enumerate() {
            let (now, kept): (Ball<N>, Ball<N>) =
                (self.balls.get(variable.slot, row), self.balls.get(self.program.earlier(index) + 1, row));
            let gap = (now.centre - kept.centre).bulk().to_float();
            (distance, reach) = (distance + gap, reach + gap + now.radius.to_float());
        }
        let is_fresh = L::mask((self.fresh >> (LANES * row)) as u8);
        self.closest[row] = L::select(is_fresh, L::splat(f64::INFINITY), distance.min(self.closest[row]));
        L::bits((reach * L::splat(SLACK)).lt(self.room[row])) & (self.watching >> (LANES * row)) as u8
    }

    /// Keeps the state of a lane. If the last ones came very near each other, it is widened into a trap first.
    #[inline(always)]
    fn look<N: Digits<Float = L>>(&mut self, row: usize, lane: usize) {
        let (core, place, mask) =
            (&self.program.variables[..self.program.core], LANES * row + lane, L::mask(1 << lane));
        let closest = if self.watching >> place & 1 == 1 { self.closest[row].store()[lane] } else { f64::INFINITY };
        let radii: f64 = core.iter().map(|variable| self.balls.lane::<N>(variable.slot, place)[2]).sum();
        // A trap costs the digits that it takes up, if the orbit leaves after all.
        let is_resting = closest + radii < N::UNIT.sqrt().sqrt();
        let room = if is_resting { 4.0 * (closest + radii) } else { 0.0 };
        for (index, variable) in core.iter().enumerate() {
            let (now, kept): (Ball<N>, Ball<N>) =
                (self.balls.get(variable.slot, row), self.balls.get(self.program.earlier(index) + 1, row));
            self.balls.set(self.program.earlier(index) + 1, row, Ball::choose(mask, now, kept));
            let widened = Ball::new(now.centre, N::Size::fixed(room).most(now.radius));
            self.balls.set(variable.slot, row, Ball::choose(mask, widened, now));
        }
        self.room[row] = L::select(mask, L::splat(room), self.room[row]);
        self.watching |= 1 << place;
    }

    #[inline(always)]
    fn record<N: Digits<Float = L>>(&mut self, place: usize, fate: Fate, count: u32) {
        let (program, is_first) = (self.program, count as usize == self.first_count());
        let (state, trace) = (&program.variables[..program.reported], &mut self.traces[self.jobs[place]]);
        let is_overflow = fate == Fate::Unknown && self.request.is_estimate && program.has_test;
        (trace.fate, trace.count) = (if is_overflow { Fate::Stops } else { fate }, count);
        let has_state = trace.fate == Fate::Stops || (fate == Fate::Lasts && self.request.wants_last);
        if !(has_state && self.request.wants_states) {
            return;
        }
        for is_earlier in [false, true] {
            for (index, Variable { slot, is_pair, .. }) in state.iter().enumerate() {
                let [re, im, radius] =
                    self.balls.lane::<N>(if is_earlier && !is_first { program.earlier(index) } else { *slot }, place);
                let part = |part: f64| match self.request.is_estimate {
                    true if index >= program.core && !part.is_finite() => Interval::ENTIRE,
                    true => {
                        Interval::point(if part.abs() < OVERFLOW || index >= program.core { part } else { OVERFLOW })
                    }
                    // A series has skipped the state before.
                    false if is_earlier && is_first && count > 0 => Interval::ENTIRE,
                    false => LongDisc::enclosure(part, radius),
                };
                trace.states.push(part(re));
                if *is_pair {
                    trace.states.push(part(im));
                }
            }
        }
    }

    /// Makes the images the state.
    #[inline(always)]
    fn advance<N: Digits<Float = L>>(&mut self, rows: usize) {
        let variables = &self.program.variables;
        let is_kept = self.request.wants_states || variables.len() > 1;
        for (index, variable) in variables.iter().enumerate().filter(|(_, own)| is_kept || own.next == own.slot) {
            for row in 0..rows {
                self.balls.set::<L, N>(self.program.earlier(index), row, self.balls.get(variable.slot, row));
            }
        }
        for variable in variables {
            // An image that is itself a variable may have been written over by now.
            let source = variables.iter().position(|other| other.slot == variable.next);
            let source = source.map_or(variable.next, |index| self.program.earlier(index));
            for row in 0..rows {
                let mut ball: Ball<N> = self.balls.get(source, row);
                if self.request.is_estimate {
                    ball.radius = N::Size::fixed(0.0);
                }
                self.balls.set(variable.slot, row, ball);
            }
        }
        if self.track.is_some() {
            outlined!(L, self.rebase::<N>(rows));
        }
    }

    /// Moves each lane to the next row of the reference, or to the anchor if its state is nearer to that.
    #[inline(always)]
    fn rebase<N: Digits<Float = L>>(&mut self, rows: usize) {
        let (Some(rebasing), Some(track)) = (&self.program.rebasing, self.track) else { return };
        let defect = N::Size::near((track.defect + track.defect).lengthened()) + N::Size::tiny();
        for row in 0..rows {
            let (mut here, mut there) = (N::Size::fixed(0.0), N::Size::fixed(0.0));
            for (variable, anchored) in &rebasing.offsets {
                here = here + self.balls.get::<L, N>(self.program.variables[*variable].slot, row).centre.bulk();
                there = there + self.balls.get::<L, N>(*anchored, row).centre.bulk();
            }
            let mut moves = L::bits(there.is_below(here));
            for (lane, reached) in self.reached[row].iter_mut().enumerate() {
                moves |= u8::from(track.ends.contains(reached)) << lane;
                *reached = if moves >> lane & 1 == 1 { rebasing.anchor } else { *reached + 1 };
            }
            for (variable, anchored) in &rebasing.offsets {
                let slot = self.program.variables[*variable].slot;
                let ball = Ball::<N>::choose(L::mask(moves), self.balls.get(*anchored, row), self.balls.get(slot, row));
                self.balls.set(slot, row, Ball::new(ball.centre, (ball.radius + defect).times(SLACK)));
            }
        }
    }
}

/// One copy of the interpreter serves the prologue and the round.
#[inline(never)]
fn run_on<L: Lanes, N: Digits<Float = L>>(balls: &mut Balls, list: &[super::program::Instruction], setting: Setting) {
    outlined!(L, balls.run::<L, N>(list, setting));
}
