//! The latest answers that were dear, so that the layers and colours of a picture follow each orbit once.

use std::sync::{PoisonError, RwLock};

use rustc_hash::FxHashMap;

use super::job::{Fate, Job, Request, Trace};

/// Past this many, the older half is forgotten. A band of a picture fits.
const KEPT: usize = 1 << 19;

/// The bits of the point, of its greatest reach, and whether the last state was wanted.
type Key = ([u64; 4], bool);

#[derive(Default)]
pub(super) struct Memory(RwLock<[FxHashMap<Key, Trace>; 2]>);

fn key(job: &Job, request: &Request) -> Option<Key> {
    let ([u, v, w], [across, down, deep]) = (job.centre, job.reach);
    // Pixel centres differ in their leading bits only, which the hasher does not spread.
    (across == down && deep == 0.0)
        .then(|| ([u, v, w, across].map(|part| part.to_bits().swap_bytes()), request.wants_last))
}

impl Memory {
    /// The answers to a request. Those that are not remembered come from `follow`.
    pub fn recall(
        &self,
        request: Request,
        is_dear: impl Fn(&Trace) -> bool,
        follow: impl FnOnce(Request) -> Vec<Trace>,
    ) -> Vec<Trace> {
        let known = self.known(request);
        let is_new = |place: &usize| known.get(*place).is_none_or(Option::is_none);
        let jobs: Vec<Job> = (0..request.jobs.len()).filter(is_new).map(|place| request.jobs[place]).collect();
        let found = follow(Request { jobs: &jobs, ..request });
        if !request.cancel.should_stop() && found.iter().any(&is_dear) {
            let [newer, older] = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
            if newer.len() > KEPT {
                *older = std::mem::take(newer);
            }
            let dear = jobs.iter().zip(&found).filter(|(_, trace)| is_dear(trace));
            newer.extend(dear.filter_map(|(job, trace)| Some((key(job, &request)?, trace.clone()))));
        }
        if found.len() == request.jobs.len() {
            return found;
        }
        let mut found = found.into_iter();
        known.into_iter().filter_map(|known| known.or_else(|| found.next())).collect()
    }

    /// Empty while nothing is remembered.
    fn known(&self, request: Request) -> Vec<Option<Trace>> {
        let halves = self.0.read().unwrap_or_else(PoisonError::into_inner);
        let serves = |trace: &&Trace| !(request.wants_slope && trace.fate == Fate::Stops && trace.slope[0].is_nan());
        let recall = |job: &Job| {
            let key = key(job, &request)?;
            halves.iter().find_map(|half| half.get(&key)).filter(serves).cloned()
        };
        if halves[0].is_empty() { Vec::new() } else { request.jobs.iter().map(recall).collect() }
    }
}
