//! Joining edges into the fewest trails: one for each two points at which an odd number meet, or one closed trail for a
//! part that has no such point. Edges that follow each other stay together, so a curve keeps its own order.

use rustc_hash::FxHashMap;

use super::Trail;
use crate::output::export::contour::Point;

pub(super) fn join(points: &[Point], edges: &[[u32; 2]]) -> Vec<Trail> {
    let is_dot = |edge: &[u32; 2]| edge[0] == edge[1];
    let runs = edges.chunk_by(|before, after| before[1] == after[0] && !is_dot(before) && !is_dot(after));
    let (dots, runs): (Vec<_>, Vec<_>) = runs.partition(|run| is_dot(&run[0]));
    let runs: Vec<Vec<u32>> =
        runs.iter().map(|run| [run[0][0]].into_iter().chain(run.iter().map(|edge| edge[1])).collect()).collect();
    let trails = with_loops_spliced(linked(&runs)).into_iter().chain(dots.iter().map(|run| vec![run[0][0]]));
    trails.map(|trail| trail.into_iter().map(|point| points[point as usize]).collect()).collect()
}

/// Links runs wherever two of them end. End 2k is the start of run k, and 2k + 1 its last point.
fn linked(runs: &[Vec<u32>]) -> Vec<Vec<u32>> {
    let (mut partners, mut waiting) = (vec![None; 2 * runs.len()], FxHashMap::default());
    for end in 0..partners.len() {
        let run = &runs[end / 2];
        let point = run[end % 2 * (run.len() - 1)];
        match waiting.remove(&point) {
            Some(other) => (partners[end], partners[other]) = (Some(other), Some(end)),
            None => _ = waiting.insert(point, end),
        }
    }
    let (mut trails, mut is_used) = (Vec::new(), vec![false; runs.len()]);
    let loose = (0..partners.len()).filter(|&end| partners[end].is_none());
    for first in loose.chain((0..partners.len()).step_by(2)) {
        let (mut trail, mut next) = (Vec::new(), Some(first));
        while let Some(end) = next.filter(|end| !std::mem::replace(&mut is_used[end / 2], true)) {
            trail.pop();
            let start = trail.len();
            trail.extend(&runs[end / 2]);
            if end % 2 == 1 {
                trail[start..].reverse();
            }
            next = partners[end ^ 1];
        }
        trails.extend((!trail.is_empty()).then_some(trail));
    }
    trails
}

/// Takes each closed trail into another that it touches, by Hierholzer's method. The open ones must come first.
fn with_loops_spliced(trails: Vec<Vec<u32>>) -> Vec<Vec<u32>> {
    let mut loops: FxHashMap<u32, Vec<(usize, usize)>> = FxHashMap::default();
    for (index, trail) in trails.iter().enumerate().skip(1).filter(|(_, trail)| trail.first() == trail.last()) {
        trail
            .iter()
            .enumerate()
            .skip(1)
            .for_each(|(place, &point)| loops.entry(point).or_default().push((index, place)));
    }
    let (mut spliced, mut is_used) = (Vec::new(), vec![false; trails.len()]);
    for (index, trail) in trails.iter().enumerate() {
        if std::mem::replace(&mut is_used[index], true) {
            continue;
        }
        let (mut whole, mut ahead) = (Vec::new(), trail.iter().rev().copied().collect::<Vec<u32>>());
        while let Some(point) = ahead.pop() {
            whole.push(point);
            for (other, place) in loops.remove(&point).into_iter().flatten() {
                if !std::mem::replace(&mut is_used[other], true) {
                    ahead.extend(trails[other][place + 1..].iter().chain(&trails[other][1..=place]).rev());
                }
            }
        }
        spliced.push(whole);
    }
    spliced
}
