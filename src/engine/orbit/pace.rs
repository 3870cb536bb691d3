//! How long orbits are followed in a view. A survey raises the limit until more steps stop changing the picture.

use super::Tracer;
use super::job::{Fate, Job, Request};
use super::rungs::Ladder;
use crate::base::budget::Cancel;
use crate::base::limits;

/// The points of the survey.
const SAMPLES: u32 = 1024;
/// The first limit, beyond the steps that are skipped, and that of a single point.
const FIRST_LIMIT: u32 = 1024;
const POINT_LIMIT: u32 = 1 << 20;
const LONGEST_WAIT: u32 = 1 << 19;
/// The least count at which lanes look for a trap. They wait until most of those that stop have done so.
const EAGER: u32 = 16;
/// An orbit of fewer steps is followed again sooner than it is remembered.
const CHEAP_STEPS: u32 = 128;

pub(super) struct Pace {
    pub limit: u32,
    /// That of a sample that can be spared.
    pub brief_limit: u32,
    /// The count at which lanes begin to look for a trap.
    pub patience: u32,
    /// From this count on, an answer is worth remembering.
    pub dear_count: u32,
}

impl Pace {
    pub fn of(tracer: &Tracer, ladder: &Ladder, cancel: &Cancel) -> Self {
        let ([skipped, length], steps) = (ladder.lengths().map(|length| length as u32), tracer.orbit.course.steps);
        let limit = steps.unwrap_or(skipped + POINT_LIMIT);
        let pace = Self { limit, brief_limit: limit, patience: EAGER, dear_count: skipped + CHEAP_STEPS };
        if tracer.node.dimension() == 0 || (steps.is_some() && !ladder.takes_patience()) {
            return pace;
        }
        let (mut jobs, mut counts, mut trapped) = (survey_points(tracer.window.half), Vec::new(), 0);
        // Where nothing has ended yet, the reference tells how long an orbit may take to part from it.
        let blind_limit = length.saturating_mul(256).clamp(16 * FIRST_LIMIT, limits::ENDLESS_STEPS);
        let mut limit = (2 * length.max(skipped) + FIRST_LIMIT).min(steps.unwrap_or(u32::MAX));
        loop {
            let request = Request {
                jobs: &jobs,
                limit,
                wants_last: false,
                wants_states: false,
                wants_slope: false,
                is_brief: false,
                is_estimate: false,
                cancel,
            };
            let traces = ladder.begin(request, EAGER);
            // An orbit that outruns its digits is on its way out.
            let ended = traces.iter().filter(|trace| matches!(trace.fate, Fate::Stops | Fate::Unknown));
            let late = ended.clone().filter(|trace| trace.count > limit / 4).count();
            counts.extend(ended.map(|trace| trace.count));
            trapped += traces.iter().filter(|trace| trace.fate == Fate::Stays).count();
            jobs =
                jobs.iter().zip(&traces).filter(|(_, trace)| trace.fate == Fate::Lasts).map(|(job, _)| *job).collect();
            let is_changing = late > 1 || (counts.is_empty() && limit < blind_limit);
            if jobs.is_empty() || !is_changing || steps.is_some() || limit >= limits::ENDLESS_STEPS {
                break;
            }
            limit *= 4;
        }
        counts.sort_unstable();
        // The picture has far more samples than the survey, and so slower ones. They are cheap to wait for if few stay on.
        let slowest = counts.last().map_or(limit, |slowest| *slowest.max(&FIRST_LIMIT));
        let limit = if jobs.len() <= SAMPLES as usize / 128 {
            slowest.saturating_mul(4).saturating_add(slowest.saturating_mul(28).min(LONGEST_WAIT)).max(limit)
        } else {
            slowest.saturating_mul(2).max(limit)
        };
        let is_rare = trapped + jobs.len() < SAMPLES as usize / 64;
        let quickest = if is_rare { counts.len() * 31 / 32 } else { counts.len() * 3 / 4 };
        let patience = counts.get(quickest).map_or(EAGER, |count| EAGER.max(*count));
        let usual =
            counts.get(counts.len() * 127 / 128).map_or(limit, |count| count.saturating_mul(2).max(FIRST_LIMIT));
        let [limit, brief_limit] = [limit, usual.min(limit)].map(|own| steps.unwrap_or(own.min(limits::ENDLESS_STEPS)));
        Self { limit, brief_limit, patience, ..pace }
    }
}

/// Spread evenly, and on no line of symmetry.
fn survey_points(half: [f64; 3]) -> Vec<Job> {
    let job = |index: u32| {
        let shares = [1, 397, 149].map(|stride| (f64::from(index * stride % SAMPLES) + 0.37) / f64::from(SAMPLES));
        Job { centre: [0, 1, 2].map(|axis| (2.0 * shares[axis] - 1.0) * half[axis]), reach: [0.0; 3] }
    };
    (0..SAMPLES).map(job).collect()
}
