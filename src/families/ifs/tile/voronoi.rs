//! The volume of a tile, periodic or not.
//!
//! The equations of the system give the volumes only up to a factor. To find that, mark one exact point in each piece of a
//! deep level. Within a ball in the tile's interior, the pieces fill the ball, and so do the Voronoi cells of their marks,
//! each up to a share that vanishes with depth. So the factor lies between the least and the greatest ratio of a cell to
//! its piece, and those ratios are known exactly: a cell depends only on the nearby pieces, its *collar*, and there are
//! finitely many collars. The same holds for the ratios summed over descendants, which converge.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::budget::{Budget, Cancel};
use crate::base::limits::{BALANCED_STATES, NEIGHBOUR_STATES, NEIGHBOUR_STEPS, PRESSURE_STEPS};
use crate::families::ifs::dimension::{balanced_volumes, square_of_ratio, volume_ratio};
use crate::families::ifs::neighbours::{HalfSpace, Pairs, Polytope, periodic_points};
use crate::families::ifs::system::System;
use crate::families::ifs::{Attractor, ExactAffine, Map, StateKind};
use crate::graph::algebra::{Algebra, Echelon, dot};
use crate::graph::dag::Node;
use crate::graph::eval;
use crate::math::geometry::{Matrix, Norm};
use crate::math::num::{Big, Interval, Rational, mul_ru};
use crate::math::random::Choices;

/// Steps of the random walk into the interior.
const WALK: usize = 1500;

/// A state, and the pairs that a piece of it makes with all that are near.
type Collar = (usize, Vec<usize>);

/// Each child's collar and transition.
type Children = Vec<[usize; 2]>;

/// The collars that come of one in the interior.
struct Collars {
    /// For each, the volume of its cell over the piece's volume up to the factor.
    ratios: Vec<Node>,
    /// For each, its children's collars with the numbers of their shares.
    children: Vec<Children>,
    /// For each transition, its piece's share of the volume.
    shares: Vec<Node>,
}

/// The volume of the start of a system whose states are all tiles of one class.
pub(super) fn volume(tile: &Attractor) -> Option<Node> {
    let algebra = &mut Algebra::new(tile.cancel());
    let tile = levelled(&tile.system, algebra)?;
    let (system, (volumes, shares)) = (&tile.system, volumes_and_shares(&tile.system, algebra)?);
    let root = Interval::ONE / Interval::point(tile.ambient_dimension() as f64);
    let scales: Vec<f64> = volumes.iter().map(|volume| algebra.enclose(volume).pow(root).mid()).collect();
    let size = |state: usize| {
        Some(
            Norm::Two.of(tile.piece(state, &[])?.extent().iter().map(|side| Interval::point(side.width()))).mid()
                / scales[state],
        )
    };
    let mut reach = 0.55 * (0..scales.len()).map(size).try_fold(f64::MAX, |least, size| Some(least.min(size?)))?;
    let stretch = greatest_stretch(system, &scales)?;
    for attempt in 0..6 {
        let marks: Vec<Vec<Node>> =
            (0..scales.len()).map(|state| mark(&tile, state, attempt, algebra)).collect::<Option<_>>()?;
        // Pieces within reach of each other have ancestors within `stretch` times that.
        let margins = scales.iter().map(|scale| 1.001 * reach * scale * stretch).collect();
        let mut pairs = Pairs::new(&tile, algebra)?.in_step(margins);
        let (collars, children) = collars(&mut pairs, &shares)?;
        let mut cells = Cells { pairs, marks, offsets: FxHashMap::default(), needed: 1.2 };
        let ratio = |(state, near): &Collar| {
            let cell = cells.volume(*state, near, reach * scales[*state])?;
            cells.pairs.algebra.canonical(&(cell / &volumes[*state]))
        };
        if let Some(ratios) = collars.iter().map(ratio).collect() {
            return Some(Collars { ratios, children, shares }.mean(algebra, tile.cancel())? * &volumes[0]);
        }
        reach *= cells.needed.min(2.0);
    }
    None
}

fn volumes_and_shares(system: &System, algebra: &mut Algebra) -> Option<(Vec<Node>, Vec<Node>)> {
    let steps = system
        .transitions()
        .iter()
        .map(|step| Some((step.from, step.to, algebra.canonical(&volume_ratio(&step.map)?)?)));
    let steps: Vec<_> = steps.collect::<Option<_>>()?;
    let volumes = balanced_volumes(system.states().len(), &steps, algebra)?;
    let shares = steps.iter().map(|(from, to, ratio)| algebra.canonical(&(ratio * &volumes[*to] / &volumes[*from])));
    let shares = shares.collect::<Option<_>>()?;
    Some((volumes, shares))
}

/// The same tile by a system whose pieces of one depth are about equally large: small ones wait in states of their own,
/// and large ones are split at once. Any such change is sound, so floats may decide it.
fn levelled(system: &System, algebra: &mut Algebra) -> Option<Attractor> {
    let lengths: Vec<f64> =
        volumes_and_shares(system, algebra)?.1.iter().map(|share| -pxfm::f_log(algebra.enclose(share).mid())).collect();
    // A state's first transition in is from an earlier state. The unit divides the lengths of all cycles.
    let (mut depths, mut unit) = (vec![None; system.states().len()], 0.0);
    depths[0] = Some(0.0);
    for (step, length) in system.transitions().iter().zip(&lengths) {
        let arrival: f64 = depths[step.from]? + length;
        let mut rest = (arrival - *depths[step.to].get_or_insert(arrival)).abs();
        while rest > 1e-7 {
            (unit, rest) = (rest, (unit - (unit / rest).round() * rest).abs());
        }
    }
    let phase = |state: usize| depths[state].map(|depth| (depth / unit + 1e-6).rem_euclid(1.0));
    let levels = system.transitions().iter().zip(&lengths).map(|(step, length)| {
        Some((length / unit + phase(step.from)? - phase(step.to)?).round())
            .filter(|levels| (0.0..=32.0).contains(levels))
    });
    let levels: Vec<f64> = levels.collect::<Option<_>>()?;
    let (mut graph, mut waiting) = (system.plain_graph(), FxHashMap::default());
    let size = graph.states[0].dimension;
    graph.transitions.clear();
    for state in 0..system.states().len() {
        let mut pending: Vec<_> = system.outgoing(state).map(|step| (step, system.exact(step).clone())).collect();
        while let Some((step, map)) = pending.pop() {
            (graph.transitions.len() + pending.len() <= NEIGHBOUR_STATES).then_some(())?;
            let end = system.transitions()[step].to;
            if levels[step] == 0.0 {
                pending.extend(system.outgoing(end).map(|next| (next, map.compose(system.exact(next)))));
                continue;
            }
            let to = (1..levels[step] as usize).fold(end, |to, _| {
                *waiting.entry(to).or_insert_with(|| {
                    let earlier = graph.add_state("waiting", size, StateKind::Plain);
                    graph.add_transition(earlier, to, "wait", Map::Affine(ExactAffine::identity(size)));
                    earlier
                })
            });
            graph.add_transition(state, to, "piece", Map::Affine(map.canonical(algebra)?));
        }
    }
    Attractor::new(&graph, &[0], &system.cancel).ok()
}

/// Bounds the norm of every product of the matrices, where each state's lengths are in units of its scale. A path is made
/// of parts that contract, and of a rest that is looked at here.
fn greatest_stretch(system: &System, scales: &[f64]) -> Option<f64> {
    let start = |state: usize| (state, state, Matrix::identity(system.states()[state].dimension));
    let (mut pending, mut greatest): (Vec<_>, f64) = ((0..scales.len()).map(start).collect(), 1.0);
    for _ in 0..16 * NEIGHBOUR_STATES {
        let Some((first, last, product)) = pending.pop() else { return Some(greatest) };
        for step in system.outgoing(last) {
            let (end, product) = (system.transitions()[step].to, &product * &system.affine(step).matrix);
            let norm = mul_ru(product.spectral_norm(), (scales[end] / scales[first]).next_up());
            greatest = greatest.max(norm);
            pending.extend((norm > 0.999).then_some((first, end, product)));
        }
    }
    None
}

/// A point of a state's attractor, near the middle of its box: the image of a periodic point by one of a few words.
fn mark(tile: &Attractor, state: usize, seed: u64, algebra: &mut Algebra) -> Option<Vec<Node>> {
    let (system, mut random) = (&tile.system, fastrand::Rng::with_seed(seed));
    let middle = tile.piece(state, &[])?.extent();
    let mut candidate = |_| {
        let (mut word, mut end) = (Vec::new(), state);
        while word.iter().filter(|&&step: &&usize| system.outgoing(system.transitions()[step].from).len() > 1).count()
            < 3
        {
            word.push(random.index(system.outgoing(end)));
            end = system.end_of(&word);
        }
        let point = periodic_points(system, end, 1, algebra).pop()?;
        let point = word
            .iter()
            .rev()
            .try_fold(point, |point, &step| algebra.canonical_all(&system.exact(step).apply(&point)))?;
        let offset: f64 = point.iter().zip(&middle).map(|(at, side)| (at.range().mid() - side.mid()).abs()).sum();
        Some((offset, point))
    };
    (0..8).filter_map(&mut candidate).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
}

/// Walks at random by volume, which almost surely leads into the interior, and gathers all that comes of the last collar.
fn collars(pairs: &mut Pairs<'_>, shares: &[Node]) -> Option<(Vec<Collar>, Vec<Children>)> {
    let (system, mut random) = (pairs.system, fastrand::Rng::with_seed(0));
    let budget = &mut Budget::until(2 * NEIGHBOUR_STEPS, &system.cancel);
    let mut child = |(state, near): &Collar, step: usize| {
        let all = [&[*state], &near[..]].concat();
        budget.spend(all.len() as u64 / 16).then_some(())?;
        all.iter().try_for_each(|&pair| pairs.split(pair, budget).map(drop))?;
        Some((system.transitions()[step].to, pairs.children_by(&all, step)))
    };
    let mut first = (0, Vec::new());
    for _ in 0..WALK {
        let mut chance = random.f64();
        let step = system.outgoing(first.0).find(|&step| {
            chance -= shares[step].range().mid();
            chance < 0.0
        });
        first = child(&first, step.unwrap_or(system.outgoing(first.0).start))?;
    }
    let (mut collars, mut children) = (vec![first.clone()], Vec::new());
    let mut numbers = FxHashMap::from_iter([(first, 0)]);
    while let Some(collar) = collars.get(children.len()).cloned() {
        (collars.len() <= NEIGHBOUR_STATES).then_some(())?;
        let number = |step: usize| {
            let number = *numbers.entry(child(&collar, step)?).or_insert_with_key(|collar| {
                collars.push(collar.clone());
                collars.len() - 1
            });
            Some([number, step])
        };
        children.push(system.outgoing(collar.0).map(number).collect::<Option<_>>()?);
    }
    Some((collars, children))
}

struct Cells<'a> {
    pairs: Pairs<'a>,
    marks: Vec<Vec<Node>>,
    /// For each pair, the way from the first piece's mark to the second's, and its length.
    offsets: FxHashMap<usize, (Vec<Node>, Interval)>,
    /// About the factor by which the reach is too short.
    needed: f64,
}

impl Cells<'_> {
    /// The volume of a Voronoi cell, if it is proved that no mark beyond `reach` matters.
    fn volume(&mut self, state: usize, near: &[usize], reach: f64) -> Option<Node> {
        let algebra = &mut *self.pairs.algebra;
        for &number in near {
            if let std::collections::hash_map::Entry::Vacant(entry) = self.offsets.entry(number) {
                let pair = &self.pairs.pairs[number];
                // The two pieces must agree on which point is nearer.
                square_of_ratio(&pair.map.matrix, algebra)?;
                let other = pair.map.apply(&self.marks[pair.states[1]]);
                let offset = algebra
                    .canonical_all(&other.iter().zip(&self.marks[state]).map(|(a, b)| a - b).collect::<Vec<_>>())?;
                let length = Norm::Two.of(offset.iter().map(|part| algebra.enclose(part)).collect::<Vec<_>>());
                (!length.contains_zero()).then_some(())?;
                entry.insert((offset, length));
            }
        }
        let mut offsets: Vec<_> = near.iter().map(|number| &self.offsets[number]).collect();
        offsets.sort_by(|a, b| a.1.lo().total_cmp(&b.1.lo()));
        let (mut cell, mut diameter) = (Polytope::cube(self.marks[state].len(), reach)?, f64::INFINITY);
        for (offset, length) in offsets {
            if length.lo() > diameter {
                break;
            }
            let bisector = HalfSpace { normal: offset.clone(), bound: dot(offset, offset) / Node::integer(2) };
            if cell.cut(bisector, algebra)?.is_some() {
                let radius = |point: &Vec<Node>| {
                    Norm::Two.of(point.iter().map(|part| algebra.enclose(part)).collect::<Vec<_>>()).hi()
                };
                diameter = 2.0 * cell.points().map(radius).fold(0.0, f64::max);
            }
        }
        self.needed = self.needed.max(1.1 * diameter / reach);
        (diameter <= reach).then(|| cell.volume(algebra))?
    }
}

impl Collars {
    /// The mean of the ratios, by how much of the volume each collar comes to have.
    fn mean(self, algebra: &mut Algebra, cancel: &Cancel) -> Option<Node> {
        if self.ratios.iter().collect::<FxHashSet<_>>().len() == 1 {
            return self.ratios.into_iter().next();
        }
        if let Some(exact) = self.exact_mean(algebra) {
            return Some(exact);
        }
        let ([lo, hi], cancel) = (self.enclose_mean(56, cancel)?, cancel.for_keeping());
        Some(Node::computed("volume of a tile", lo.enclose().hull(hi.enclose()), usize::MAX, move |bits| {
            self.enclose_mean(bits, &cancel)
        }))
    }

    /// Any weights that a step of descent keeps give the mean, since the summed ratios converge to it.
    fn exact_mean(&self, algebra: &mut Algebra) -> Option<Node> {
        let count = self.ratios.len();
        (count <= BALANCED_STATES && self.shares.iter().all(|share| share.as_constant().is_some())).then_some(())?;
        let mut rows: Vec<Vec<Node>> =
            (0..count).map(|i| (0..count).map(|j| Node::integer(-i64::from(i == j))).collect()).collect();
        for (parent, children) in self.children.iter().enumerate() {
            children.iter().for_each(|&[child, step]| rows[child][parent] = &rows[child][parent] + &self.shares[step]);
        }
        let weights = Echelon::of(rows, algebra)?.kernel(count).pop()?;
        algebra.canonical(&(dot(&weights, &self.ratios) / Node::sum(weights)))
    }

    fn enclose_mean(&self, bits: usize, cancel: &Cancel) -> Option<[Rational; 2]> {
        let (mut ratios, shares) =
            (eval::big_numbers(&self.ratios, bits + 32, cancel)?, eval::big_numbers(&self.shares, bits + 32, cancel)?);
        let mut budget = Budget::until(PRESSURE_STEPS / 64, cancel);
        loop {
            let all = ratios.iter().skip(1).fold(ratios[0].clone(), |all, ratio| all.hull(ratio));
            let cost = self.children.iter().map(Vec::len).sum::<usize>() * (4 + bits / 64);
            if (&all + -&all).magnitude()? <= all.magnitude()? - bits as i64 || !budget.spend(cost as u64) {
                return all.ends();
            }
            // Keeping some of the old ratio damps the swing of a periodic graph.
            let next = |(old, children): (&Big, &Vec<[usize; 2]>)| {
                let new: Big = children.iter().map(|&[child, step]| &shares[step] * &ratios[child]).sum();
                new * Big::of(Interval::point(0.875)) + old.scaled(-3)
            };
            ratios = ratios.iter().zip(&self.children).map(next).collect();
        }
    }
}
