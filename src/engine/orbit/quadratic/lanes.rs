//! Samples of z² + c on lanes, each as an offset δ from its own row Z of the reference.
//!
//! A step is δ′ = (2Z + δ)·δ + δc. Once z = Z + δ is nearer to 0 than to Z, it becomes an offset from the first row,
//! which is 0, so that δ never hides it. With m = |z| and d ≥ |δ|, the computed z is off by at most a *blur* of
//! u·(2m + d), and a step rounds by less than 7d times that. An error e grows to (2m + e)·e.

use std::array::from_fn;

use smallvec::SmallVec;

use super::leaps::{LEAST_IN_FLOATS, Traveller};
use super::series::MARGIN;
use super::watch::Watch;
use super::{Quadratic, row_after};
use crate::engine::orbit::balls::ROWS;
use crate::engine::orbit::job::{CHECK_INTERVAL, Fate, Job, Request, Trace};
use crate::graph::dag::set_bits;
use crate::math::complex::Complex;
use crate::math::digits::{Digits, Long, LongDisc, SLACK, Size, Vast};
use crate::math::lanes::{LANES, Lanes, outlined};
use crate::math::num::Interval;

/// A row's number is kept with this added, which leaves it in the last bits of the float.
const BIAS: f64 = (1_u64 << 52) as f64;
/// Lanes look for a leap at multiples of this, in floats and in double floats. A shorter one would not pay.
const LEAP_ROWS: [usize; 2] = [512, 64];
/// No larger offset can take one.
const LEAPING_SIZE: f64 = 1e-11;

#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
struct Line([f64; LANES]);

/// The parts of the real part, and those of the imaginary part.
type Lines = [[Line; 2]; 2];

/// What a sample starts with.
#[derive(Clone, Default)]
struct Samples {
    offset: Lines,
    shift: Lines,
    error: Line,
    /// At least the distance from the shift to the true one, with the defect.
    drift: Line,
    /// The derivative in t, and its error.
    slope: [Line; 2],
    doubt: Line,
    /// Its t, and the error of that.
    place: Lines,
    stray: Line,
}

#[derive(Clone, Default)]
struct Row {
    samples: Samples,
    index: Line,
    /// The reference point at that index, and the modulus of the state.
    base: Lines,
    size: Line,
    /// The radius of the image of the watch's disc.
    trap: Line,
    /// The tick at which a lane needs a look, and the watch's numbers.
    due: Line,
    threshold: Line,
    nearest: Line,
    /// The state before, and its error, if that was large.
    before: [Line; 3],
    live: u8,
    /// The lanes whose watch has begun.
    watching: u8,
}

#[derive(Clone, Copy)]
struct Lane {
    job: usize,
    /// The tick at which its count was 0.
    began: i64,
    watch: Watch,
}

/// The state that the lanes of a row have reached.
#[derive(Default)]
struct Seen {
    z: [Line; 2],
    size: Line,
    blur: Line,
    bulk: Line,
    may_stop: u8,
    passes: u8,
    may_leap: u8,
}

/// The constants of a step.
struct Bounds {
    /// The blur for each unit of size, and its least.
    unit: f64,
    floor: f64,
    /// A state below `large` neither passes nor has an image that does, and one beyond `horizon` is followed no further.
    large: f64,
    bailout: f64,
    horizon: f64,
    shift: f64,
    shift_rounding: f64,
    ends: [f64; 2],
    has_leaps: bool,
}

impl Bounds {
    fn new<N: Digits>(map: &Quadratic, request: &Request) -> Self {
        let (unit, floor) = if request.is_estimate { (0.0, 0.0) } else { (N::UNIT * 1.001, 1e-150) };
        // The second point of the table is about c, and past 2 + |c| an orbit grows without bound.
        let constant = (map.points[1].bulk() + map.shift + map.defect).to_float() * 1.001;
        let horizon = if request.is_brief { 2.0 * (2.0 + constant) } else { f64::INFINITY };
        let (bailout, shift) = (map.bailout.lo() / SLACK, map.shift.to_float());
        Self {
            unit,
            floor,
            large: (0.99 * (bailout - constant).max(0.0).sqrt()).min(horizon),
            bailout,
            horizon,
            shift,
            shift_rounding: shift * f64::EPSILON + 1e-300,
            ends: map.ends.map(|end| BIAS + end as f64),
            has_leaps: map.leaps.is_some(),
        }
    }
}

struct Sprint<'a> {
    map: &'a Quadratic,
    bounds: Bounds,
    request: Request<'a>,
    /// The count at which a lane begins to watch for a trap.
    patience: u32,
    /// The series, divided by `scale`. Unless that `is_tiny`, the samples that are `ready` have it multiplied in.
    terms: Vec<[[f64; 3]; 2]>,
    scale: Vast,
    is_tiny: bool,
    /// Bounds on its remainder, and on its derivative.
    remainder: f64,
    steepness: f64,
    ready: Samples,
    rows: [Row; ROWS],
    lanes: [[Lane; LANES]; ROWS],
    started: usize,
    /// The steps so far, as an integer and as a float.
    tick: i64,
    clock: f64,
    traces: Vec<Trace>,
}

#[inline(always)]
fn load<L: Lanes, N: Digits<Float = L>>(lines: &Lines) -> Complex<N> {
    macro_rules! part {
        ($side:literal) => {
            N::from_parts(
                #[inline(always)]
                |index| L::load(&lines[$side][index].0),
            )
        };
    }
    Complex::new(part!(0), part!(1))
}

#[inline(always)]
fn store<L: Lanes, N: Digits<Float = L>>(lines: &mut Lines, value: Complex<N>) {
    let [re, im] = lines;
    for index in 0..N::PARTS {
        (re[index].0, im[index].0) = (value.re.part(index).store(), value.im.part(index).store());
    }
}

fn long<N: Digits>(lines: &Lines, lane: usize) -> Complex<Long> {
    let [re, im] = lines.each_ref().map(|[high, low]| N::long([high.0[lane], low.0[lane], 0.0]));
    Complex::new(re, im)
}

#[inline(always)]
pub(in crate::engine::orbit) fn run<L: Lanes, N: Digits<Float = L>>(
    map: &Quadratic,
    request: Request,
    patience: u32,
) -> Vec<Trace> {
    let model = &map.shortcuts[N::PARTS - 1].offsets[0];
    let scale = Vast::scaled(1.0, model.reach().most(map.shift).exponent());
    let scaled: Vec<Complex<Long>> = model.terms.iter().map(|term| term.scaled(scale.inverse().lengthened())).collect();
    let sizes = || scaled.iter().map(|term| term.bulk().to_float());
    let rounding = sizes().sum::<f64>() * N::UNIT * 6.0 * scaled.len() as f64;
    let idle = Row { index: Line([BIAS; LANES]), ..Row::default() };
    let mut sprint = Sprint {
        map,
        bounds: Bounds::new::<N>(map, &request),
        request,
        patience,
        terms: scaled.iter().map(|term| [term.re, term.im].map(N::parts_of)).collect(),
        scale,
        is_tiny: map.leaps.is_some() && scale.is_below(Vast::fixed(LEAST_IN_FLOATS)),
        remainder: ((model.remainder() / scale).to_float() + rounding + 1e-290) * SLACK,
        steepness: sizes().zip(0..).map(|(size, power)| size * f64::from(power)).sum::<f64>() * SLACK,
        ready: Samples::default(),
        rows: from_fn(|_| idle.clone()),
        lanes: [[Lane { job: 0, began: 0, watch: Watch::new(0) }; LANES]; ROWS],
        started: 0,
        tick: 0,
        clock: 0.0,
        traces: Trace::blanks(request.jobs.len()),
    };
    for place in 0..ROWS * LANES {
        sprint.refill::<L, N>(place / LANES, place % LANES);
    }
    match request.wants_slope {
        true => outlined!(L, sprint.run::<L, N, true>()),
        false => outlined!(L, sprint.run::<L, N, false>()),
    }
    sprint.traces
}

impl Sprint<'_> {
    #[inline(always)]
    fn run<L: Lanes, N: Digits<Float = L>, const HAS_SLOPE: bool>(&mut self) {
        let mut seen = Seen::default();
        while (0..ROWS).fold(0, |live, row| live | self.rows[row].live) != 0 {
            if self.tick as u64 % CHECK_INTERVAL == CHECK_INTERVAL - 1 && self.request.cancel.should_stop() {
                return;
            }
            // The square roots of all rows are under way before any is needed.
            for row in 0..ROWS {
                if self.rows[row].live != 0 {
                    self.locate::<L, N>(row);
                }
            }
            for row in 0..ROWS {
                // The lanes whose pass and leap have been seen to in this step.
                let mut attended = 0;
                while self.rows[row].live != 0 {
                    let events = self.step::<L, N, HAS_SLOPE>(row, attended, &mut seen);
                    if events == 0 {
                        break;
                    }
                    attended = attended & !events | self.attend::<L, N>(row, events, attended, &seen);
                    self.locate::<L, N>(row);
                }
            }
            (self.tick, self.clock) = (self.tick + 1, self.clock + 1.0);
        }
    }

    /// Finds the reference points of a row, and the moduli of its states.
    #[inline(always)]
    fn locate<L: Lanes, N: Digits<Float = L>>(&mut self, row: usize) {
        let row = &mut self.rows[row];
        for part in 0..N::PARTS {
            let table = &self.map.floats[part][..];
            macro_rules! pairs {
                ($($lane:literal)*) => { [$(&table[row.index.0[$lane].to_bits() as u32 as usize]),*] };
            }
            let [re, im] = L::gather(pairs!(0 1 2 3 4 5 6 7));
            (row.base[0][part].0, row.base[1][part].0) = (re.store(), im.store());
        }
        let z = load::<L, N>(&row.base) + load::<L, N>(&row.samples.offset);
        let (re, im) = (z.re.part(0), z.im.part(0));
        row.size.0 = re.mul_add(re, im * im).sqrt().store();
    }

    /// Takes a step, unless some lanes need a look first. It then gives those.
    #[inline(always)]
    fn step<L: Lanes, N: Digits<Float = L>, const HAS_SLOPE: bool>(
        &mut self,
        row: usize,
        attended: u8,
        seen: &mut Seen,
    ) -> u8 {
        let (bounds, row) = (&self.bounds, &mut self.rows[row]);
        let (own, slack, zero) = (&mut row.samples, L::splat(SLACK), L::splat(0.0));
        let (offset, index, error) = (load::<L, N>(&own.offset), L::load(&row.index.0), L::load(&own.error.0));
        let (base, size) = (load::<L, N>(&row.base), L::load(&row.size.0));
        let (z, bulk) = (base + offset, offset.re.part(0).abs() + offset.im.part(0).abs());
        let (re, im) = (z.re.part(0), z.im.part(0));
        let blur = size.mul_add(L::splat(2.0), bulk).mul_add(L::splat(bounds.unit), L::splat(bounds.floor));
        let most = size + blur;

        let is_large = !L::bits((most + error).lt(L::splat(bounds.large))) & row.live;
        let is_due = L::bits(L::load(&row.due.0).le(L::splat(self.clock)));
        let (mut may_stop, mut leaves, mut passes, mut may_leap) = (0, 0, 0, 0);
        if is_large != 0 {
            may_stop = !L::bits((most + error).lt(L::splat(bounds.bailout)));
            leaves = L::bits((blur + error + L::splat(bounds.horizon)).lt(size));
        }
        if row.watching != 0 {
            passes = L::bits(size.lt(L::load(&row.threshold.0))) & !attended;
        }
        if bounds.has_leaps && L::bits((bulk + error).lt(L::splat(LEAPING_SIZE))) != 0 {
            let leaps = index * L::splat(1.0 / LEAP_ROWS[N::PARTS - 1] as f64);
            may_leap = L::bits(leaps.floor().eq(leaps) | (bulk + error).lt(L::splat(LEAST_IN_FLOATS)));
            may_leap &= L::bits((bulk + error).lt(L::splat(LEAPING_SIZE))) & !attended;
        }
        let events = (may_stop | leaves | passes | may_leap | is_due) & row.live;
        if events != 0 {
            (seen.z[0].0, seen.z[1].0, seen.size.0) = (re.store(), im.store(), size.store());
            (seen.blur.0, seen.bulk.0) = (blur.store(), bulk.store());
            (seen.may_stop, seen.passes, seen.may_leap) = (may_stop | leaves, passes, may_leap);
            return events;
        }

        if is_large != 0 {
            row.before = [Line(re.store()), Line(im.store()), Line((error + blur).store())];
        }
        let stretch = most + most;
        if HAS_SLOPE {
            let slope = Complex::new(L::load(&own.slope[0].0), L::load(&own.slope[1].0));
            let (shift, stray) = (bounds.shift, (error + blur) * L::splat(2.0));
            let terms = slope
                .bulk()
                .mul_add(size.mul_add(L::splat(8.0 * f64::EPSILON), stray), L::splat(bounds.shift_rounding));
            own.doubt.0 = ((stretch + stray) * slack).mul_add(L::load(&own.doubt.0), terms).store();
            let next = Complex::new(re + re, im + im).times_plus(slope, Complex::new(L::splat(shift), zero));
            own.slope = [Line(next.re.store()), Line(next.im.store())];
        }
        let restarts = size.lt(bulk) | index.eq(L::splat(bounds.ends[0])) | index.eq(L::splat(bounds.ends[1]));
        let (paid, added) = (L::select(restarts, blur, zero), L::select(restarts, size, bulk) * L::splat(7.0));
        let added = added.mul_add(blur, L::load(&own.drift.0));
        macro_rules! grow {
            ($radius:expr) => {{
                let before = (L::load(&$radius.0) + paid) * slack;
                $radius.0 = (stretch + before).mul_add(before, added).store();
            }};
        }
        grow!(own.error);
        if row.watching != 0 {
            grow!(row.trap);
            row.nearest.0 = size.min(L::load(&row.nearest.0)).store();
        }
        let (factor, offset) = (Complex::choose(restarts, z, base + z), Complex::choose(restarts, z, offset));
        store(&mut own.offset, factor.times_plus(offset, load::<L, N>(&own.shift)));
        row.index.0 = (L::select(restarts, L::splat(BIAS), index) + L::splat(1.0)).store();
        0
    }

    /// Sees to some lanes of a row. Gives those that go on as they are, with their pass and their leap seen to.
    #[inline(never)]
    fn attend<L: Lanes, N: Digits<Float = L>>(&mut self, row: usize, events: u8, mut attended: u8, seen: &Seen) -> u8 {
        for lane in set_bits(events.into()) {
            let (count, has) = ((self.tick - self.lanes[row][lane].began) as u32, |lanes: u8| lanes >> lane & 1 == 1);
            let trace = match () {
                () if has(seen.may_stop) => Some(self.stopped(row, lane, count, seen)),
                () if count >= self.request.limit => Some(Trace { fate: Fate::Lasts, count, ..Trace::default() }),
                () => self.look::<N>(row, lane, count, seen).map(|fate| Trace { fate, count, ..Trace::default() }),
            };
            attended = attended & !(1 << lane) | u8::from(trace.is_none()) << lane;
            if let Some(trace) = trace {
                self.traces[self.lanes[row][lane].job] = trace;
                self.refill::<L, N>(row, lane);
            }
        }
        attended & events
    }

    #[inline]
    fn stopped(&self, row: usize, lane: usize, count: u32, seen: &Seen) -> Trace {
        let Row { samples, before, .. } = &self.rows[row];
        let (size, radius) = (seen.size.0[lane], seen.blur.0[lane] + samples.error.0[lane]);
        if !(self.request.is_estimate || (size / SLACK - radius * SLACK > self.map.bailout.hi() && size < 1e150)) {
            return Trace { count, is_leaving: size - radius > self.bounds.horizon / SLACK, ..Trace::default() };
        }
        let enclose = |part: &Line, radius: f64| match self.request.is_estimate {
            true => Interval::point(part.0[lane]),
            false => LongDisc::enclosure(part.0[lane], radius),
        };
        let (re, im, error) = (enclose(&seen.z[0], radius), enclose(&seen.z[1], radius), before[2].0[lane]);
        let states = SmallVec::from_buf(match count {
            0 => [re, im, re, im],
            _ => [re, im, enclose(&before[0], error), enclose(&before[1], error)],
        });
        let mut slope = [f64::NAN; 2];
        if self.request.wants_slope {
            let steepness = Complex::new(samples.slope[0].0[lane], samples.slope[1].0[lane]).length();
            // Only then do the later steps add nothing to the derivative that would count.
            let is_settled = steepness * size > 1e4 * self.map.shift.to_float();
            let doubt = if is_settled { samples.doubt.0[lane] } else { f64::INFINITY };
            slope = [steepness * self.map.unit, doubt * self.map.unit];
        }
        Trace { fate: Fate::Stops, count, is_leaving: true, is_sharp: false, slope, states }
    }

    /// Keeps the watch of a lane, and lets it leap. Gives its fate, if that shows.
    fn look<N: Digits>(&mut self, row: usize, lane: usize, count: u32, seen: &Seen) -> Option<Fate> {
        let (own, watch) = (&mut self.rows[row], &mut self.lanes[row][lane].watch);
        if own.watching >> lane & 1 == 1 {
            watch.nearest = watch.nearest.least(Vast::of(own.nearest.0[lane]));
        }
        if seen.passes >> lane & 1 == 1 {
            let [re, im, blur, error, mut trap] =
                [&seen.z[0], &seen.z[1], &seen.blur, &own.samples.error, &own.trap].map(|line| Vast::of(line.0[lane]));
            if watch.pass(Complex::new(re, im), blur, error, &mut trap) {
                return Some(Fate::Stays);
            }
            own.trap.0[lane] = trap.to_float() + 1e-300;
        }
        if count >= watch.due {
            watch.begin_window(count);
        }
        let (index, size) =
            (own.index.0[lane].to_bits() as u32 as usize, seen.bulk.0[lane] + own.samples.error.0[lane]);
        let is_worth = |leaps: &super::Leaps| {
            size < LEAST_IN_FLOATS || leaps.is_worth(index, size, N::PARTS - 1, LEAP_ROWS[N::PARTS - 1])
        };
        if seen.may_leap >> lane & 1 == 1 && self.map.leaps.as_ref().is_some_and(is_worth) {
            return self.travel::<N>(row, lane, count, Vast::fixed(1.0));
        }
        self.schedule(row, lane);
        None
    }

    #[inline]
    fn schedule(&mut self, row: usize, lane: usize) {
        let (own, Lane { began, watch, .. }) = (&mut self.rows[row], &self.lanes[row][lane]);
        own.due.0[lane] = (began + i64::from(watch.due.min(self.request.limit))) as f64;
        (own.threshold.0[lane], own.nearest.0[lane]) = (watch.threshold.to_float(), f64::MAX);
        own.watching = own.watching & !(1 << lane) | u8::from(watch.has_begun) << lane;
    }

    /// Takes a lane, whose numbers are still to be multiplied by `scale`, through its leaps.
    #[inline(never)]
    fn travel<N: Digits>(&mut self, row: usize, lane: usize, count: u32, scale: Vast) -> Option<Fate> {
        let (map, own, Lane { began, watch, .. }) = (self.map, &mut self.rows[row], &mut self.lanes[row][lane]);
        let (samples, scaled) = (&mut own.samples, |line: &Line| Vast::of(line.0[lane]) * scale);
        let mut traveller = Traveller {
            offset: long::<N>(&samples.offset, lane).scaled(scale.lengthened()),
            shift: long::<N>(&samples.place, lane).scaled(map.shift.lengthened()),
            error: scaled(&samples.error),
            trap: scaled(&own.trap),
            drift: (map.shift.times(samples.stray.0[lane]) + map.defect).times(SLACK),
            slope: Complex::new(scaled(&samples.slope[0]), scaled(&samples.slope[1])),
            doubt: scaled(&samples.doubt),
            row: own.index.0[lane].to_bits() as u32 as usize,
            count,
            before: own.before.each_ref().map(|part| part.0[lane]),
        };
        let fate = traveller.travel(map, watch, N::PARTS - 1, self.request.limit, self.request.cancel);

        let Traveller { offset, error, trap, slope, doubt, before, .. } = traveller;
        for (lines, part) in samples.offset.iter_mut().zip([offset.re, offset.im]) {
            [lines[0].0[lane], lines[1].0[lane], _] = N::parts_of(part);
        }
        let rounded = |radius: Vast| (radius + offset.bulk().times(1.5 * N::UNIT)).to_float() * SLACK + 1e-300;
        samples.error.0[lane] = if self.request.is_estimate { 0.0 } else { rounded(error) };
        (own.trap.0[lane], samples.doubt.0[lane]) = (rounded(trap), doubt.to_float() + 1e-300);
        (samples.slope[0].0[lane], samples.slope[1].0[lane]) = (slope.re.to_float(), slope.im.to_float());
        own.before.iter_mut().zip(before).for_each(|(line, part)| line.0[lane] = part);
        (own.index.0[lane], *began) = (BIAS + traveller.row as f64, self.tick - i64::from(traveller.count));
        self.schedule(row, lane);
        fate
    }

    /// Gives a lane the next job that needs one, or leaves it idle.
    #[inline]
    fn refill<L: Lanes, N: Digits<Float = L>>(&mut self, row: usize, lane: usize) {
        let steps = self.map.shortcuts[N::PARTS - 1].steps;
        self.rows[row].live &= !(1 << lane);
        self.rows[row].watching &= !(1 << lane);
        while self.started < self.request.jobs.len() {
            let (job, origin) = (self.started, self.started % LANES);
            if origin == 0 {
                outlined!(L, self.prepare::<L, N>());
            }
            self.started += 1;
            let (own, ready) = (&mut self.rows[row], &self.ready);
            macro_rules! copy {
                ($($part:ident $([$index:expr])*),*) => {
                    $(own.samples.$part$([$index])*.0[lane] = ready.$part$([$index])*.0[origin];)*
                };
            }
            copy!(error, drift, slope[0], slope[1], doubt, stray);
            for part in 0..N::PARTS {
                copy!(offset[0][part], offset[1][part], shift[0][part], shift[1][part], place[0][part], place[1][part]);
            }
            (own.index.0[lane], own.trap.0[lane]) =
                (BIAS + row_after(steps, self.map.first, self.map.ends) as f64, 0.0);
            own.before[2].0[lane] = f64::INFINITY;
            let watch = Watch::new(self.patience.max(steps as u32));
            self.lanes[row][lane] = Lane { job, began: self.tick - steps as i64, watch };
            self.schedule(row, lane);
            match self.is_tiny.then(|| self.travel::<N>(row, lane, steps as u32, self.scale)).flatten() {
                Some(fate) => self.traces[job].fate = fate,
                None => return self.rows[row].live |= 1 << lane,
            }
        }
    }

    /// Sums the series for the next jobs. Within 1/`MARGIN` of 0, Cauchy's estimate bounds the remainder's derivative.
    #[inline(always)]
    fn prepare<L: Lanes, N: Digits<Float = L>>(&mut self) {
        let (map, zero) = (self.map, L::splat(0.0));
        let [centres, reaches] = Job::columns(&self.request.jobs[self.started..]);
        let (mut t, mut stray) = (Complex::<N>::nought(), zero);
        for (axis, (parts, length)) in map.edges.iter().enumerate() {
            let (centre, reach) = (L::load(&centres[axis]), L::load(&reaches[axis]));
            t = t + splat::<L, N>(parts).scaled(N::of(centre));
            stray = centre.abs().mul_add(L::splat(12.0 * N::UNIT), reach).mul_add(L::splat(*length), stray);
        }
        let (mut offset, mut slope) = (Complex::<N>::nought(), Complex::new(zero, zero));
        let rough = Complex::new(t.re.part(0), t.im.part(0));
        for term in self.terms.iter().rev() {
            slope = slope.times_plus(rough, Complex::new(offset.re.part(0), offset.im.part(0)));
            offset = offset.times_plus(t, splat::<L, N>(term));
        }
        let (scale, shift) = (if self.is_tiny { 1.0 } else { self.scale.to_float() }, map.shift.to_float());
        let (exactness, ready) = (if self.request.is_estimate { 0.0 } else { SLACK }, &mut self.ready);
        let error = stray.mul_add(L::splat(self.steepness), L::splat(self.remainder));
        let doubt = self.remainder / (1.0 - 1.0 / MARGIN) + self.steepness * 1e-12;
        store(&mut ready.offset, offset.scaled(N::fixed(scale)));
        store(&mut ready.shift, t.scaled(N::fixed(shift)));
        store(&mut ready.place, t);
        ready.slope = [Line((slope.re * L::splat(scale)).store()), Line((slope.im * L::splat(scale)).store())];
        ready.error.0 = (error.mul_add(L::splat(scale), L::splat(1e-300)) * L::splat(exactness)).store();
        ready.drift.0 =
            (stray.mul_add(L::splat(shift), L::splat(map.defect.to_float() + 1e-300)) * L::splat(exactness)).store();
        (ready.doubt.0, ready.stray.0) = ([doubt * scale + 1e-300; LANES], stray.store());
    }
}

#[inline(always)]
fn splat<L: Lanes, N: Digits<Float = L>>([re, im]: &[[f64; 3]; 2]) -> Complex<N> {
    Complex::new(
        N::from_parts(
            #[inline(always)]
            |index| L::splat(re[index]),
        ),
        N::from_parts(
            #[inline(always)]
            |index| L::splat(im[index]),
        ),
    )
}
