//! Orbits at exact points, with a running bound on the error, at any depth of zoom.
//!
//! `translate` turns an orbit into a `program` on complex `balls`, and `feed` runs many jobs through it. A job that
//! floats leave in doubt is run again in a `centred` form, or with more digits. In a view too narrow for floats, each
//! sample is an offset from a `reference` orbit: `perturb` derives the program for that, and `deep` adds a `series`. The
//! family z² + c is `quadratic`. `pace` chooses the steps of an endless orbit, and `gauge` turns a sample into a distance.
//!
//! An answer depends on its question alone, so the tapes of one picture share a [`Tracer`] and its `memory`.

mod balls;
mod centred;
mod deep;
mod feed;
mod gauge;
mod job;
mod memory;
mod pace;
mod perturb;
mod program;
mod quadratic;
mod reference;
mod rungs;
mod series;
mod sums;
mod translate;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, Weak};

pub(crate) use self::gauge::{Gauge, Sighting};
pub(crate) use self::job::{Fate, Trace};
use self::job::{Job, Request};
use self::memory::Memory;
use self::pace::Pace;
use self::quadratic::Form;
use self::rungs::Ladder;
use self::translate::Translation;
use crate::base::budget::Cancel;
use crate::graph::dag::{Node, OpenOrbit};
use crate::math::num::{Interval, Rational};

/// Past so many bits from 1, or from the centre, to a unit of the view, floats leave too few for an orbit to lose.
const DEEP: usize = 30;

/// Those that some tape still holds.
static LIVING: Mutex<Vec<Weak<Tracer>>> = Mutex::new(Vec::new());

/// The part of tape coordinates that is asked about, from its middle.
#[derive(Clone, Copy, PartialEq)]
struct Window {
    half: [f64; 3],
    /// A unit is about 2 to minus this power, beside the coordinates.
    depth: usize,
}

/// How far up its ladder an orbit is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Care {
    /// The first rung alone, and fewer steps of an endless orbit, for a sample that can be spared.
    Least,
    /// Until its fate is known.
    #[default]
    Usual,
    /// For the narrowest states that can be had.
    Most,
}

/// What is wanted beyond the fate and the count.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wants {
    /// Not even the count.
    pub fate_alone: bool,
    /// The state that passes, and the one before.
    pub states: bool,
    /// The last state of an orbit that stays.
    pub last: bool,
    pub slope: bool,
    pub care: Care,
    /// For a job that no proof reaches, what its centre seems to do.
    pub estimates: bool,
}

impl Wants {
    pub const ESTIMATES: Self =
        Self { fate_alone: false, states: false, last: false, slope: false, care: Care::Usual, estimates: true };
}

type Prepared = Arc<(Ladder, Pace)>;

/// An orbit, prepared for one view.
pub(crate) struct Tracer {
    /// In tape coordinates from the middle of the window.
    node: Node,
    window: Window,
    orbit: OpenOrbit,
    translation: Translation,
    form: Option<Form>,
    /// The second is for jobs that want their last state. Each is made when it is first needed.
    ladders: [Mutex<Option<Prepared>>; 2],
    memory: Memory,
    /// Whether a gauge will ask for the slopes of what is remembered.
    is_gauged: AtomicBool,
}

impl Tracer {
    /// For the points `origin` + Σ coordinate · `axes`, with each coordinate in 0..`size`. Absent unless the orbit is
    /// all plain arithmetic and choices.
    pub fn of(
        orbit: &Node,
        origin: &[Rational; 3],
        axes: &[[Rational; 3]; 3],
        size: [f64; 3],
        cancel: &Cancel,
    ) -> Option<Arc<Self>> {
        let half = size.map(|side| side / 2.0);
        let (mut centre, mut point) = (origin.clone(), [0; 3].map(Node::integer));
        for (input, steps) in axes.iter().enumerate() {
            for (axis, step) in steps.iter().enumerate() {
                centre[axis] = &centre[axis] + step * &Rational::from_f64(half[input])?;
                point[axis] = &point[axis] + Node::from(step.clone()) * Node::coordinate(input);
            }
        }
        let node = orbit.at(&[0, 1, 2].map(|axis| &point[axis] + Node::from(centre[axis].clone())));
        let exponent =
            |parts: &[Rational; 3]| parts.iter().filter(|part| !part.is_zero()).map(Rational::log2_estimate).max();
        let unit = axes.iter().filter_map(exponent).min().filter(|_| node.dimension() > 0).unwrap_or(0);
        let window = Window { half, depth: (exponent(&centre).unwrap_or(0).max(0) - unit).max(0) as usize };

        let mut living = LIVING.lock().unwrap_or_else(PoisonError::into_inner);
        living.retain(|tracer| tracer.strong_count() > 0);
        if let Some(known) =
            living.iter().filter_map(Weak::upgrade).find(|known| known.node == node && known.window == window)
        {
            return Some(known);
        }
        let orbit = node.as_orbit()?.opened();
        let is_parameter = orbit.image[..orbit.course.core].iter().any(|part| part.dimension() > 0);
        let translation = Translation::of(&orbit, reference::bits_for(window.depth, is_parameter), cancel)?;
        let form = Form::of(&translation);
        let tracer = Arc::new(Self {
            node,
            window,
            orbit,
            translation,
            form,
            ladders: Default::default(),
            memory: Memory::default(),
            is_gauged: AtomicBool::new(false),
        });
        living.push(Arc::downgrade(&tracer));
        Some(tracer)
    }

    /// Whether floats cannot tell the points of the view apart, so that only a tracer can answer for its cells.
    pub fn is_deep(&self) -> bool {
        self.window.depth > DEEP
    }

    /// Whether the orbit depends on a tape coordinate.
    pub fn uses(&self, input: usize) -> bool {
        self.node.uses_coordinate(input)
    }

    /// The last count that is tried.
    pub fn limit(&self, cancel: &Cancel) -> u32 {
        self.orbit.course.steps.unwrap_or_else(|| self.ladder(false, cancel).map_or(0, |ladder| ladder.1.limit))
    }

    /// Whether a point that it leaves in doubt is beyond the tape's loop too.
    pub fn is_final(&self, wants_last: bool, cancel: &Cancel) -> bool {
        self.ladder(wants_last && self.orbit.course.steps.is_some(), cancel).is_some_and(|ladder| ladder.0.is_tight)
    }

    /// Absent if `cancel` cut the work on it short.
    fn ladder(&self, wants_last: bool, cancel: &Cancel) -> Option<Prepared> {
        let mut made =
            self.ladders[usize::from(wants_last && self.form.is_some())].lock().unwrap_or_else(PoisonError::into_inner);
        if made.is_none() && !cancel.should_stop() {
            let ladder = Ladder::new(self, wants_last, cancel);
            let pace = Pace::of(self, &ladder, cancel);
            *made = (!cancel.should_stop()).then(|| Arc::new((ladder, pace)));
        }
        made.clone()
    }

    /// Follows points or cells, which are given in tape coordinates. What `cancel` cuts off stays unknown.
    pub fn trace(
        self: &Arc<Self>,
        cells: impl Iterator<Item = [Interval; 3]>,
        wants: Wants,
        cancel: &Cancel,
    ) -> Vec<Trace> {
        let jobs: Vec<Job> = cells.map(|cell| self.job(cell)).collect();
        let wants_last = wants.last && self.orbit.course.steps.is_some();
        let made = (!jobs.is_empty()).then(|| self.ladder(wants_last, cancel)).flatten();
        let Some((ladder, pace)) = made.as_deref() else { return Trace::blanks(jobs.len()) };
        let request = Request {
            jobs: &jobs,
            limit: pace.limit,
            wants_last,
            wants_states: wants.states || wants.last || wants.slope,
            wants_slope: wants.slope
                || (self.is_deep() && wants.care != Care::Least && self.is_gauged.load(Ordering::Relaxed)),
            is_brief: wants.fate_alone,
            is_estimate: false,
            cancel,
        };
        if wants.care == Care::Least {
            return ladder.begin(Request { limit: pace.brief_limit, ..request }, pace.patience);
        }
        // What was hard is soon asked again, for an estimate. What took long may be asked by another layer.
        let (is_shared, is_endless) = (Arc::strong_count(self) > 1, self.orbit.course.steps.is_none());
        let is_dear = |trace: &Trace| match trace.fate {
            Fate::Unknown => !trace.is_leaving,
            Fate::Lasts if is_endless => true,
            _ => is_shared && trace.count >= pace.dear_count,
        };
        let may_repeat = is_shared || wants.care == Care::Most || wants.estimates;
        let mut traces =
            self.memory.recall(request, may_repeat, is_dear, |request| ladder.climb(request, pace.patience));
        if wants.care == Care::Most && request.wants_states {
            ladder.sharpen(request, pace.patience, &mut traces);
        }
        if wants.estimates {
            ladder.estimate(request, pace.patience, &mut traces);
        }
        traces
    }

    #[inline]
    fn job(&self, cell: [Interval; 3]) -> Job {
        let mut job = Job { centre: [0.0; 3], reach: [0.0; 3] };
        for (axis, (side, &half)) in cell.iter().zip(&self.window.half).enumerate() {
            let within = |end: f64| end.max(0.0).min(2.0 * half);
            let (lo, hi) = (within(side.lo()), within(side.hi()));
            if lo == hi && lo - half + half == lo {
                job.centre[axis] = lo - half;
            } else {
                let side = Interval::new(lo, hi) - Interval::point(half);
                (job.centre[axis], job.reach[axis]) = (side.mid(), (side - Interval::point(side.mid())).mag());
            }
        }
        job
    }
}
