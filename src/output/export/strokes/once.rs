//! Keeping each stretch of line once, where strokes go over each other in whole or in part.

use super::step_of;
use crate::output::export::contour::Point;

/// Strokes lie on one line if their directions agree to the first, and their distances from the origin to the second.
const SAME_DIRECTION: f64 = 1e-6;
const SAME_OFFSET: f64 = 1.0 / 512.0;

/// Gives what is left of each edge, in order. Where pens differ, the later one shows. A dot stays unless a line ends there.
pub(super) fn each_once(points: &[Point], edges: &[([u32; 2], u8)], mut keep: impl FnMut([u32; 2], u8)) {
    let direction = |[from, to]: [u32; 2]| {
        let way = [0, 1].map(|axis| points[to as usize][axis] - points[from as usize][axis]);
        let length = way[0].hypot(way[1]).copysign(way[0] + std::f64::consts::E * way[1]);
        way.map(|part| part / length)
    };
    let line = |ends @ [from, _]: [u32; 2]| {
        let ([across, down], [x, y]) = (direction(ends), points[from as usize]);
        [step_of(across, SAME_DIRECTION), step_of(down, SAME_DIRECTION), step_of(x * down - y * across, SAME_OFFSET)]
            .map(|step| step as i32)
    };
    let lines = (0..).zip(edges).filter(|(_, ([from, to], _))| from != to);
    let mut sorted: Vec<([i32; 3], u32)> = lines.map(|(index, (ends, _))| (line(*ends), index)).collect();
    sorted.sort_unstable();
    if edges.iter().any(|(_, pen)| *pen != edges[0].1) {
        sorted.reverse();
    }
    // For each part that is kept: its edge, its place within that, and its ends.
    let mut kept: Vec<(u32, u32, [u32; 2])> = Vec::with_capacity(edges.len());
    for group in sorted.chunk_by(|a, b| a.0 == b.0) {
        let ends = |&(_, index): &(_, u32)| edges[index as usize].0;
        let [across, down] = direction(ends(&group[0]));
        let along = |point: u32| points[point as usize][0] * across + points[point as usize][1] * down;
        let order = |a: &u32, b: &u32| along(*a).total_cmp(&along(*b)).then(a.cmp(b));
        let mut stops: Vec<u32> = group.iter().flat_map(ends).collect();
        stops.sort_unstable_by(order);
        stops.dedup();
        // From each stop, a stop that is no further on than the first from which no stroke has gone yet.
        let mut free: Vec<usize> = (0..stops.len()).collect();
        for edge in group {
            let [from, to] = ends(edge).map(|end| stops.partition_point(|stop| order(stop, &end).is_lt()));
            let mut at = from.min(to);
            while at < from.max(to) {
                if free[at] == at {
                    let (place, ends) = if from < to { (at, [at, at + 1]) } else { (stops.len() - at, [at + 1, at]) };
                    kept.push((edge.1, place as u32, ends.map(|end| stops[end])));
                }
                let next = free[at].max(at + 1);
                (free[at], at) = (next.max(from.max(to)), next);
            }
        }
    }
    let mut is_drawn = vec![false; points.len()];
    kept.iter().flat_map(|(.., ends)| ends).for_each(|&end| is_drawn[end as usize] = true);
    for (index, &([from, to], _)) in (0..).zip(edges) {
        if from == to && !std::mem::replace(&mut is_drawn[from as usize], true) {
            kept.push((index, 0, [from, to]));
        }
    }
    kept.sort_unstable();
    kept.into_iter().for_each(|(index, _, ends)| keep(ends, edges[index as usize].1));
}
