//! What is asked of an orbit, and what is found.

use smallvec::SmallVec;

use crate::base::budget::Cancel;
use crate::math::lanes::LANES;
use crate::math::num::Interval;

/// Rounds between two looks at the clock.
pub(super) const CHECK_INTERVAL: u64 = 1 << 12;

/// A point or a cell, in tape coordinates from the middle of the frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Job {
    pub centre: [f64; 3],
    /// Half of each side.
    pub reach: [f64; 3],
}

impl Job {
    /// Or so small a cell that rounding is what widens it.
    pub fn is_point(&self) -> bool {
        self.reach.iter().all(|reach| *reach < 1e-9)
    }

    /// The centres and the reaches of the first jobs, by axis and lane. The last job fills the spare lanes.
    #[inline(always)]
    pub fn columns(jobs: &[Self]) -> [[[f64; LANES]; 3]; 2] {
        let [mut centres, mut reaches] = [[[0.0; LANES]; 3]; 2];
        for lane in 0..LANES {
            let job = &jobs[lane.min(jobs.len() - 1)];
            for axis in 0..3 {
                (centres[axis][lane], reaches[axis][lane]) = (job.centre[axis], job.reach[axis]);
            }
        }
        [centres, reaches]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub jobs: &'a [Job],
    /// The last count.
    pub limit: u32,
    /// Whether the state at that count is wanted, so that no trap may end an orbit early.
    pub wants_last: bool,
    pub wants_states: bool,
    pub wants_slope: bool,
    /// Whether an orbit that is on its way out may be left there.
    pub is_brief: bool,
    /// Whether centres alone decide, which proves nothing.
    pub is_estimate: bool,
    pub cancel: &'a Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fate {
    Stops,
    /// For ever.
    Stays,
    /// No state up to the limit passes.
    Lasts,
    Unknown,
}

/// What holds for every point of a job.
#[derive(Clone, Debug)]
pub(crate) struct Trace {
    pub fate: Fate,
    /// At which the fate was settled.
    pub count: u32,
    /// Whether it is proved to stop, if there are steps enough, though not when.
    pub(super) is_leaving: bool,
    /// Whether it was found with the most digits that lanes have.
    pub(super) is_sharp: bool,
    /// The modulus of the derivative of the final state along u, and a bound on its error. NaN unless it was asked for.
    pub(super) slope: [f64; 2],
    /// The components of the final state, and then those of the one before. Empty unless there is one.
    pub states: SmallVec<[Interval; 4]>,
}

impl Trace {
    #[inline]
    pub(super) fn blanks(count: usize) -> Vec<Self> {
        (0..count).map(|_| Self::default()).collect()
    }
}

impl Default for Trace {
    #[inline]
    fn default() -> Self {
        Self {
            fate: Fate::Unknown,
            count: 0,
            is_leaving: false,
            is_sharp: false,
            slope: [f64::NAN; 2],
            states: SmallVec::new(),
        }
    }
}
