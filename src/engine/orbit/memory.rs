//! The latest answers that were dear, so that the layers and colours of a picture follow each orbit once.

use std::borrow::Cow;
use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::job::{Fate, Job, Request, Trace};

/// Past this many, the older half is forgotten. A band of a picture fits.
const KEPT: usize = 1 << 19;

/// The bits of the point, of its greatest reach, and whether the last state was wanted.
type Key = ([u64; 4], bool);

#[derive(Default)]
pub(super) struct Memory(RwLock<[FxHashMap<Key, Trace>; 2]>);

#[inline]
fn key(job: &Job, request: &Request) -> Option<Key> {
    let ([u, v, w], [across, down, deep]) = (job.centre, job.reach);
    // Pixel centres differ in their leading bits only, which the hasher does not spread.
    let bits = |part: f64| part.to_bits().swap_bytes();
    (across == down && deep == 0.0).then(|| ([bits(u), bits(v), bits(w), bits(across)], request.wants_last))
}

impl Memory {
    /// The answers to a request. Unless it `may_repeat` an earlier one, they all come from `follow`.
    pub fn recall(
        &self,
        request: Request,
        may_repeat: bool,
        is_dear: impl Fn(&Trace) -> bool,
        follow: impl FnOnce(Request) -> Vec<Trace>,
    ) -> Vec<Trace> {
        let known = if may_repeat { self.known(request) } else { Vec::new() };
        let mut jobs = Cow::Borrowed(request.jobs);
        if !known.is_empty() {
            let mut places = known.iter().map(|(place, _)| *place).peekable();
            let new = request.jobs.iter().enumerate().filter(|(place, _)| places.next_if_eq(place).is_none());
            jobs = new.map(|(_, job)| *job).collect();
        }
        let found = follow(Request { jobs: &jobs, ..request });
        if !request.cancel.should_stop() && found.iter().any(&is_dear) {
            let [newer, older] = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
            if newer.len() > KEPT {
                *older = std::mem::take(newer);
            }
            let dear = jobs.iter().zip(&found).filter(|(_, trace)| is_dear(trace));
            newer.extend(dear.filter_map(|(job, trace)| Some((key(job, &request)?, trace.clone()))));
        }
        if known.is_empty() {
            return found;
        }
        let (mut traces, mut found) = (Vec::with_capacity(request.jobs.len()), found.into_iter());
        for (place, trace) in known {
            traces.extend(found.by_ref().take(place - traces.len()));
            traces.push(trace);
        }
        traces.extend(found);
        traces
    }

    /// With their places among the jobs.
    fn known(&self, request: Request) -> Vec<(usize, Trace)> {
        let halves = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let serves = |trace: &&Trace| {
            let lacks =
                (request.wants_slope && trace.slope[0].is_nan()) || (request.wants_states && trace.states.is_empty());
            !(lacks && trace.fate == Fate::Stops)
        };
        let recall = |(place, job): (usize, &Job)| {
            let key = key(job, &request)?;
            Some((place, halves.iter().find_map(|half| half.get(&key)).filter(serves)?.clone()))
        };
        if halves[0].is_empty() { Vec::new() } else { request.jobs.iter().enumerate().filter_map(recall).collect() }
    }
}
