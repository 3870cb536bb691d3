//! The ways to run a job, from the fastest to the most precise.

use super::deep::Deep;
use super::job::{Fate, Job, Request, Trace};
use super::program::Program;
use super::quadratic::{self, Quadratic};
use super::translate::Translation;
use super::{Tracer, centred, feed};
use crate::base::budget::Cancel;
use crate::math::digits::{Digits, Double, Wide};
use crate::math::lanes::{self, Kernel, Lanes, outlined};

/// An offset below 2 to this power has too few digits in floats, and the square of one below the second underflows.
const SMALLEST_OFFSET: f64 = -800.0;
const SQUARED_OFFSET: f64 = -300.0;
/// Double floats follow an orbit that loses digits steadily for this many times as long.
const REACH_OF_DOUBLES: u32 = 3;

#[derive(Clone, Copy, PartialEq)]
enum Rung {
    Floats,
    Doubles,
    Wide,
    /// Floats again, in the mean value form.
    Centred,
}

enum Method {
    /// The last serves all rungs but `Floats`.
    Plain(Vec<Program>),
    Perturbed(Deep),
    Quadratic(Quadratic),
}

pub(super) struct Ladder {
    method: Method,
    rungs: &'static [Rung],
    /// Whether no other arithmetic of floats would prove what these rungs leave open.
    pub is_tight: bool,
}

struct Attempt<'a> {
    method: &'a Method,
    rung: Rung,
    request: Request<'a>,
    patience: u32,
}

impl Ladder {
    pub fn new(tracer: &Tracer, wants_last: bool, cancel: &Cancel) -> Self {
        let Tracer { orbit, translation, window, .. } = tracer;
        let form = tracer.form.as_ref().filter(|_| !wants_last);
        let usual = &[Rung::Floats, Rung::Doubles];
        if let Some(map) = form.and_then(|form| Quadratic::new(form, orbit.course.steps, window, cancel)) {
            return Self { method: Method::Quadratic(map), rungs: usual, is_tight: true };
        }
        let Some(deep) = tracer.is_deep().then(|| Deep::new(orbit, translation, window, cancel)).flatten() else {
            return Self::plain(translation);
        };
        let rungs: &[Rung] = match () {
            () if deep.start_exponent < SMALLEST_OFFSET => &[Rung::Wide],
            () if -(window.depth as f64) < SQUARED_OFFSET => &[Rung::Floats, Rung::Doubles, Rung::Wide],
            () => usual,
        };
        Self { method: Method::Perturbed(deep), rungs, is_tight: true }
    }

    fn plain(translation: &Translation) -> Self {
        let is_tight = centred::is_tight(translation);
        let centred = (!is_tight).then(|| centred::of(translation)).flatten();
        let program = |own: &Translation| own.builder.finish(own.outline());
        let programs = Vec::from_iter([translation].into_iter().chain(&centred).map(program));
        // Without a test an orbit is long, and plain balls would not last.
        let rungs: &[Rung] = match (&centred, programs[0].has_test) {
            (None, _) => &[Rung::Floats, Rung::Doubles],
            (Some(_), true) => &[Rung::Floats, Rung::Centred, Rung::Doubles],
            (Some(_), false) => &[Rung::Centred, Rung::Doubles],
        };
        // Only the tape proves an orbit undefined over an area.
        let is_total = (translation.builder.items.iter())
            .zip(translation.builder.needed([translation.variables[0].next, translation.test]))
            .all(|(item, is_needed)| !is_needed || !item.code.may_fail_widely());
        Self { method: Method::Plain(programs), rungs, is_tight: is_total && (is_tight || centred.is_some()) }
    }

    /// The steps that every sample skips, and the length of the reference.
    pub fn lengths(&self) -> [usize; 2] {
        match &self.method {
            Method::Plain(_) => [0; 2],
            Method::Perturbed(deep) => deep.lengths(),
            Method::Quadratic(map) => map.lengths(),
        }
    }

    /// Whether lanes are told when to begin their search for a trap.
    pub fn takes_patience(&self) -> bool {
        matches!(self.method, Method::Quadratic(_))
    }

    /// The first rung alone.
    pub fn begin(&self, request: Request, patience: u32) -> Vec<Trace> {
        lanes::dispatch(Attempt { method: &self.method, rung: self.rungs[0], request, patience })
    }

    /// More digits help a point, but not a cell.
    pub fn climb(&self, request: Request, patience: u32) -> Vec<Trace> {
        let mut traces = self.begin(request, patience);
        let has_test = !matches!(&self.method, Method::Plain(programs) if !programs[0].has_test);
        for rung in &self.rungs[1..] {
            self.retry(*rung, request, patience, &mut traces, |job, trace| {
                let may_reach = has_test || trace.count.saturating_mul(REACH_OF_DOUBLES) >= request.limit;
                trace.fate == Fate::Unknown && !trace.is_leaving && job.is_point() && may_reach
            });
        }
        traces
    }

    /// Narrows the states that were found in plain floats.
    pub fn sharpen(&self, request: Request, patience: u32, traces: &mut [Trace]) {
        if self.rungs.contains(&Rung::Doubles) {
            let is_rough = |job: &Job, trace: &Trace| job.is_point() && !trace.states.is_empty() && !trace.is_sharp;
            self.retry(Rung::Doubles, request, patience, traces, is_rough);
        }
    }

    pub fn estimate(&self, request: Request, patience: u32, traces: &mut [Trace]) {
        let request = Request { is_estimate: true, ..request };
        self.retry(self.rungs[0], request, patience, traces, |_, trace| trace.fate == Fate::Unknown);
    }

    fn retry(
        &self,
        rung: Rung,
        request: Request,
        patience: u32,
        traces: &mut [Trace],
        is_wanted: impl Fn(&Job, &Trace) -> bool,
    ) {
        let places: Vec<usize> =
            (0..traces.len()).filter(|place| is_wanted(&request.jobs[*place], &traces[*place])).collect();
        if places.is_empty() {
            return;
        }
        let jobs: Vec<Job> = places.iter().map(|place| request.jobs[*place]).collect();
        let found = lanes::dispatch(Attempt {
            method: &self.method,
            rung,
            request: Request { jobs: &jobs, ..request },
            patience,
        });
        for (place, trace) in places.into_iter().zip(found).filter(|(_, trace)| trace.fate != Fate::Unknown) {
            traces[place] = Trace { is_sharp: rung == Rung::Doubles, ..trace };
        }
    }
}

impl Attempt<'_> {
    #[inline(always)]
    fn feed<L: Lanes, N: Digits<Float = L>>(&self) -> Vec<Trace> {
        let (program, track) = match self.method {
            Method::Plain(programs) => {
                (&programs[if self.rung == Rung::Floats { 0 } else { programs.len() - 1 }], None)
            }
            Method::Perturbed(deep) => {
                (&deep.programs[usize::from(self.rung == Rung::Doubles)], Some(deep.track::<N>(self.rung as usize)))
            }
            Method::Quadratic(_) => unreachable!("it has lanes of its own"),
        };
        feed::run::<L, N>(program, track, self.request)
    }
}

impl Kernel for Attempt<'_> {
    type Output = Vec<Trace>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Vec<Trace> {
        match (self.method, self.rung) {
            (Method::Quadratic(map), Rung::Floats) => {
                outlined!(L, quadratic::run::<L, L>(map, self.request, self.patience))
            }
            (Method::Quadratic(map), _) => {
                outlined!(L, quadratic::run::<L, Double<L>>(map, self.request, self.patience))
            }
            (_, Rung::Floats | Rung::Centred) => outlined!(L, self.feed::<L, L>()),
            (_, Rung::Doubles) => outlined!(L, self.feed::<L, Double<L>>()),
            (_, Rung::Wide) => outlined!(L, self.feed::<L, Wide<L>>()),
        }
    }
}
