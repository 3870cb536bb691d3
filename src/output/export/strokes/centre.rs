//! The centre lines of the parts of a shape that are thin curves.
//!
//! A wave runs through the subcells that may meet the shape. Each connected front of it becomes a knot at its middle, and
//! neighbouring knots are joined. A part is a curve if its fronts are short and its forks are few. Any other part, such
//! as a gasket or a fern, keeps its outline.

use rustc_hash::FxHashMap;

use super::{Trail, trails};
use crate::output::export::contour::{Bitmap, Point, simplify_line};

/// The subcells from one front to the next, which is half a pixel.
const STRIDE: u32 = 4;
/// A front is thick with more subcells than this, and a curve has at most one such in so many.
const THICK: usize = 96;
const FRONTS_FOR_THICK: usize = 50;
/// A part with more subcells than this in its average pixel is an area.
const DENSE: usize = 44;
/// The fronts of the shortest curve. A smaller part is a speck of dust.
const SHORTEST: usize = 16;
/// A side branch of up to this many fronts is only the roughness of the cover. One of up to the second number is a peak
/// whose two sides merge, so the pen goes out and back.
const ROUGHNESS: u32 = 1;
const PEAK: u32 = 24;
/// A loop of up to this many fronts only goes around a gap in the cover.
const SMALLEST_LOOP: usize = 10;
/// A curve has at most one fork or loop in so many fronts.
const FRONTS_FOR_FORK: usize = 40;
/// How far a line may stray from its knots, in pixels.
const TOLERANCE: f64 = 0.06;

struct Knot {
    at: Point,
    size: usize,
    level: u32,
    /// The subcell of it that the wave reaches last.
    tip: Point,
    parent: Option<usize>,
    children: Vec<usize>,
    /// The fronts in its longest branch, or the greatest number if a loop closes there.
    height: u32,
}

/// Removes the thin curves from `bitmap`, and returns them. `thin` has the undecided subcells of each pixel, or all of
/// them if some are inside.
pub(in crate::output::export) fn take_centre_lines(bitmap: &mut Bitmap, thin: &[u64]) -> Vec<Trail> {
    let (mut lines, mut is_seen) = (Vec::new(), vec![false; thin.len()]);
    for first in (0..thin.len()).filter(|&index| thin[index] != 0 && thin[index] != u64::MAX) {
        if is_seen[first] || bitmap.boards[first] == 0 {
            continue;
        }
        let place = |index: usize| [index as i64 % bitmap.width, index as i64 / bitmap.width];
        let (mut part, mut done) = (vec![first], 0);
        is_seen[first] = true;
        while let Some(&index) = part.get(done) {
            let near = around(place(index)).filter(|&pixel| bitmap.holds(pixel)).map(|pixel| bitmap.index(pixel));
            part.extend(near.filter(|&near| bitmap.boards[near] != 0 && !std::mem::replace(&mut is_seen[near], true)));
            done += 1;
        }
        let (subcells, pixels) = part.iter().fold((0, 0), |(all, count), &index| {
            (all + thin[index].count_ones() as usize, count + usize::from(thin[index] != 0))
        });
        if subcells > DENSE * pixels
            || part.iter().any(|&index| thin[index] == u64::MAX || bitmap.has_samples(place(index)))
        {
            continue;
        }
        let own = |&index: &usize| {
            let [column, row] = place(index);
            crate::graph::dag::set_bits(thin[index])
                .map(move |bit| [8 * column + bit as i64 % 8, 8 * row + bit as i64 / 8])
        };
        if let Some(own) = curves(&part.iter().flat_map(own).collect::<Vec<_>>()) {
            part.iter().for_each(|&index| bitmap.boards[index] = 0);
            lines.extend(own);
        }
    }
    lines
}

fn around([x, y]: [i64; 2]) -> impl Iterator<Item = [i64; 2]> {
    [[1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [1, -1], [-1, 1], [-1, -1]]
        .into_iter()
        .map(move |[right, down]| [x + right, y + down])
}

/// The centre lines of some subcells, if they are all curves.
fn curves(subcells: &[[i64; 2]]) -> Option<Vec<Trail>> {
    let numbers: FxHashMap<[i64; 2], usize> = subcells.iter().copied().zip(0..).collect();
    let neighbours = |index: usize| around(subcells[index]).filter_map(|near| numbers.get(&near).copied());
    let wave = |seed: usize, steps: &mut [u32]| {
        let (mut order, mut done) = (vec![seed], 0);
        steps[seed] = 0;
        while let Some(&index) = order.get(done) {
            for near in neighbours(index) {
                if steps[near] == u32::MAX {
                    steps[near] = steps[index] + 1;
                    order.push(near);
                }
            }
            done += 1;
        }
        order
    };
    let (mut lines, mut steps, mut knot_of) =
        (Vec::new(), vec![u32::MAX; subcells.len()], vec![usize::MAX; subcells.len()]);
    let (mut fronts, mut forks) = (0, 0);
    while let Some(any) = (0..subcells.len()).find(|&index| steps[index] == u32::MAX) {
        // The subcell that a first wave reaches last is an end, if the curve has any.
        let reached = wave(any, &mut steps);
        reached.iter().for_each(|&index| steps[index] = u32::MAX);
        let (mut knots, mut loops) = (Vec::<Knot>::new(), Vec::new());
        let order = wave(reached[reached.len() - 1], &mut steps);
        let middle = |index: usize| subcells[index].map(|at| (at as f64 + 0.5) / 8.0);
        for &seed in &order {
            if knot_of[seed] != usize::MAX {
                continue;
            }
            let (level, mut front, mut before, mut done) = (steps[seed] / STRIDE, vec![seed], Vec::new(), 0);
            knot_of[seed] = knots.len();
            while let Some(&index) = front.get(done) {
                for near in neighbours(index) {
                    if steps[near] / STRIDE < level && !before.contains(&knot_of[near]) {
                        before.push(knot_of[near]);
                    } else if steps[near] / STRIDE == level && knot_of[near] == usize::MAX {
                        knot_of[near] = knots.len();
                        front.push(near);
                    }
                }
                done += 1;
            }
            let at =
                [0, 1].map(|axis| front.iter().map(|&index| middle(index)[axis]).sum::<f64>() / front.len() as f64);
            let tip =
                middle(if level == 0 { seed } else { front.iter().copied().max_by_key(|&index| steps[index])? });
            loops.extend(before.iter().skip(1).map(|&other| [other, knots.len()]));
            knots.push(Knot {
                at,
                size: front.len(),
                level,
                tip,
                parent: before.first().copied(),
                children: Vec::new(),
                height: 1,
            });
        }
        (knots.iter().filter(|knot| knot.size > THICK).count() * FRONTS_FOR_THICK <= knots.len()).then_some(())?;
        let (own, own_forks) = follow(&mut knots, loops);
        (fronts, forks) = (fronts + knots.len(), forks + own_forks);
        lines.extend(own);
        (lines.len() <= 1 + subcells.len() / (STRIDE as usize * SHORTEST)).then_some(())?;
    }
    (fronts >= SHORTEST && forks <= 1 + fronts / FRONTS_FOR_FORK).then_some(lines)
}

/// The lines through a tree of knots and the further edges that close `loops`, and the number of their forks.
fn follow(knots: &mut [Knot], mut loops: Vec<[usize; 2]>) -> (Vec<Trail>, usize) {
    loops.retain(|&ends| {
        let up = |&[a, b]: &[usize; 2]| {
            Some(if knots[a].level > knots[b].level { [knots[a].parent?, b] } else { [a, knots[b].parent?] })
        };
        std::iter::successors(Some(ends), up).take(SMALLEST_LOOP).all(|[a, b]| a != b)
    });
    loops.iter().flatten().for_each(|&end| knots[end].height = u32::MAX);
    for index in (1..knots.len()).rev() {
        let (height, parent) =
            (knots[index].height.saturating_add(1), knots[index].parent.expect("only the first has none"));
        knots[parent].height = knots[parent].height.max(height);
        knots[parent].children.push(index);
    }
    let (mut edges, mut forks) = (Vec::new(), loops.len());
    // Each task is an edge to draw, and whether to come back along it.
    let mut tasks = vec![([0, 0], false)];
    while let Some((edge @ [from, to], returns)) = tasks.pop() {
        edges.extend((from != to).then(|| edge.map(|end| end as u32)));
        if knots[from].parent == Some(to) {
            continue;
        }
        tasks.extend(returns.then_some(([to, from], false)));
        let mut children = knots[to].children.clone();
        children.sort_by_key(|&child| std::cmp::Reverse(knots[child].height));
        let sides = children.iter().skip(1).filter(|&&child| knots[child].height > ROUGHNESS);
        let (peaks, branches): (Vec<usize>, Vec<usize>) = sides.partition(|&&child| knots[child].height <= PEAK);
        forks += branches.len();
        tasks.extend(branches.iter().map(|&child| ([to, child], false)));
        tasks.extend(children.first().map(|&child| ([to, child], returns)));
        tasks.extend(peaks.iter().map(|&child| ([to, child], true)));
    }
    edges.extend(loops.iter().map(|ends| ends.map(|end| end as u32)));
    let is_end = |index: usize, knot: &Knot| knot.height == 1 || index == 0 && knot.children.len() == 1;
    let points: Vec<Point> =
        knots.iter().enumerate().map(|(index, knot)| if is_end(index, knot) { knot.tip } else { knot.at }).collect();
    (trails::join(&points, &edges).into_iter().map(|trail| simplify_line(&trail, TOLERANCE)).collect(), forks)
}
