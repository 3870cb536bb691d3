//! How the pieces of an affine system lie against each other.
//!
//! Two pieces f_u(A) and f_v(A) of about one size make a *pair*, which is known by its map f_u⁻¹∘f_v. Splitting both gives
//! the pair's children, of which only those whose frames meet are kept. Where that comes to an end, the pairs with an
//! infinite line of descendants are exactly those that meet: the neighbour graph of Bandt and Graf.
//!
//! `overlaps` drops the words that repeat a map. `convex` proves the open set condition where there is no end, on
//! `polytope`s through exact `points`. `apart` shows pieces disjoint for maps of any kind, and `questions` has what a
//! script may ask.

mod apart;
mod convex;
mod overlaps;
mod points;
mod polytope;
mod questions;

use rustc_hash::FxHashMap;

use apart::is_strongly_separated;
pub(super) use apart::{are_apart, is_locally_injective};
pub(super) use convex::ConvexHulls;
pub(super) use points::periodic_points;
pub(super) use polytope::{HalfSpace, Polytope};
pub(crate) use questions::NeighbourGraph;
pub(super) use questions::is_connected;

use super::attractor::Proof;
use super::system::System;
use super::{Attractor, ExactAffine, live_vertices};
use crate::base::budget::Budget;
use crate::graph::algebra::Algebra;
use crate::math::geometry::{Affine, Matrix, Norm};
use crate::math::num::Interval;

/// Two pieces whose lengths differ by less than this are of one size. Every transition is much longer.
const SAME_LENGTH: f64 = 1e-7;
/// What making a pair exact costs, where a test in floats is 1.
const EXACT_STEPS: u64 = 12;

pub(super) struct Pair {
    /// The states of the two pieces. The second is not the larger.
    pub states: [usize; 2],
    /// From the second's coordinates to the first's. Its entries are canonical.
    pub map: ExactAffine,
    /// The length of the first word less that of the second.
    lag: f64,
    /// Absent until it is split.
    pub children: Option<Vec<Child>>,
}

#[derive(Clone, Copy)]
pub(super) struct Child {
    /// The transition that the first piece takes.
    pub transition: usize,
    /// The first that the second piece takes, if it is split.
    other: Option<usize>,
    pub pair: usize,
}

/// What holds a state's attractor: the image of the cube [−1, 1]ᴰ, whose image by `measure` lies within `ranges`.
struct PairFrame<'a> {
    out_of_cube: Affine,
    measure: Matrix<Interval>,
    ranges: &'a [Interval],
}

/// Pair q, for each state q, is a piece with itself. Its children are those of two different transitions.
pub(super) struct Pairs<'a> {
    pub system: &'a System,
    frames: Vec<PairFrame<'a>>,
    pub algebra: &'a mut Algebra,
    inverses: Vec<(ExactAffine, Affine)>,
    /// For each transition, about the logarithm of how much it shrinks. That of a word is the sum.
    lengths: Vec<f64>,
    /// For each state, the distance within which another piece counts as near.
    margins: Vec<f64>,
    pub pairs: Vec<Pair>,
    numbers: FxHashMap<([usize; 2], ExactAffine), usize>,
}

impl<'a> Pairs<'a> {
    /// It fails unless all maps are affine and have inverses.
    pub fn new(attractor: &'a Attractor, algebra: &'a mut Algebra) -> Option<Self> {
        let system = &*attractor.system;
        (system.is_affine() && !attractor.has_condensation()).then_some(())?;
        let Proof::Linear(frames) = attractor.proof().ok()? else { return None };
        let invert = |number: usize| Some((system.exact(number).inverse(algebra)?, system.affine(number).inverse()?));
        let inverses = (0..system.transitions().len()).map(invert).collect::<Option<_>>()?;
        let itself = |(number, state): (usize, &super::graph::State)| Pair {
            states: [number; 2],
            map: ExactAffine::identity(state.free_dimension()),
            lag: 0.0,
            children: None,
        };
        let pairs: Vec<Pair> = system.states().iter().enumerate().map(itself).collect();
        let frame = |state: usize| {
            let (measure, ranges) = frames.frame(state);
            PairFrame { out_of_cube: frames.out_of_cube(state), measure, ranges }
        };
        let frames = (0..pairs.len()).map(frame).collect();
        let (lengths, margins) = (lengths(system)?, vec![0.0; pairs.len()]);
        Some(Self { system, frames, algebra, inverses, lengths, margins, pairs, numbers: FxHashMap::default() })
    }

    /// Pairs the pieces of equally many maps that come within these distances.
    pub fn in_step(mut self, margins: Vec<f64>) -> Self {
        self.lengths.fill(1.0);
        Self { margins, ..self }
    }

    /// Splits the pairs of `states` and all that come of them, and tells whether that ended within `steps`. It keeps
    /// what it finds, and goes on from there if it is called again.
    pub fn explore(&mut self, states: impl IntoIterator<Item = usize>, steps: u64) -> bool {
        let budget = &mut Budget::until(steps, &self.system.cancel);
        let mut next = self.system.states().len();
        let mut is_going = states.into_iter().all(|state| self.split(state, budget).is_some());
        while is_going && next < self.pairs.len() {
            is_going = self.split(next, budget).is_some();
            next += 1;
        }
        is_going
    }

    pub fn explore_all(&mut self, steps: u64) -> bool {
        self.explore(0..self.system.states().len(), steps)
    }

    /// The first piece is split once, and the second until it is no larger.
    pub fn split(&mut self, number: usize, budget: &mut Budget) -> Option<&[Child]> {
        if self.pairs[number].children.is_none() {
            let (system, &Pair { states: [first, second], lag, .. }) = (self.system, &self.pairs[number]);
            let (map, mut children) = (self.pairs[number].map.clone(), Vec::new());
            let enclosure = map.enclose_by(self.algebra);
            for transition in system.outgoing(first) {
                let (state, mut exact) = (system.transitions()[transition].to, None);
                let start = self.inverses[transition].1.compose(&enclosure);
                let mut pending = vec![(Vec::new(), second, start, lag + self.lengths[transition])];
                while let Some((word, other, enclosure, lag)) = pending.pop() {
                    budget.spend(1).then_some(())?;
                    if !self.may_meet([state, other], &enclosure) {
                        continue;
                    }
                    if lag > SAME_LENGTH {
                        let is_itself = |step| number < system.states().len() && word.is_empty() && step == transition;
                        pending.extend(system.outgoing(other).filter(|&step| !is_itself(step)).map(|step| {
                            let (to, inner) = (system.transitions()[step].to, system.affine(step));
                            ([&word[..], &[step]].concat(), to, enclosure.compose(inner), lag - self.lengths[step])
                        }));
                        continue;
                    }
                    let outer = match exact.take() {
                        Some(known) => known,
                        None => self.inverses[transition].0.compose(&map).canonical(self.algebra)?,
                    };
                    let compose =
                        |map: ExactAffine, &step: &usize| map.compose(system.exact(step)).canonical(self.algebra);
                    let map = word.iter().try_fold(exact.insert(outer).clone(), compose)?;
                    budget.spend(EXACT_STEPS * map.cost() * word.len().max(1) as u64).then_some(())?;
                    let pair = *self.numbers.entry(([state, other], map)).or_insert_with_key(|(states, map)| {
                        self.pairs.push(Pair { states: *states, map: map.clone(), lag, children: None });
                        self.pairs.len() - 1
                    });
                    children.push(Child { transition, other: word.first().copied(), pair });
                }
            }
            self.pairs[number].children = Some(children);
        }
        self.pairs[number].children.as_deref()
    }

    /// Whether the image of the second state's attractor may come within the margin of the first's.
    fn may_meet(&self, [first, second]: [usize; 2], map: &Affine) -> bool {
        let (PairFrame { measure, ranges, .. }, image) =
            (&self.frames[first], map.compose(&self.frames[second].out_of_cube));
        let (sides, centre, margin) = (measure * &image.matrix, measure.apply(&image.offset), self.margins[first]);
        ranges.iter().enumerate().all(|(axis, range)| {
            let room = if margin > 0.0 {
                Norm::Two.of(measure.row(axis).iter().copied()) * Interval::point(margin)
            } else {
                Interval::ZERO
            };
            let reach = sides.row(axis).iter().fold(room, |reach, side| reach + side.abs()).hi();
            !(centre[axis] + Interval::new(-reach, reach)).intersect(*range).is_empty()
        })
    }

    pub fn children(&self, pair: usize) -> impl Iterator<Item = Child> {
        self.pairs[pair].children.iter().flatten().copied()
    }

    /// The children of some pairs in which the first piece takes `transition`, in rising order.
    pub fn children_by(&self, pairs: &[usize], transition: usize) -> Vec<usize> {
        let own = |&pair: &usize| {
            let all = self.pairs[pair].children.as_deref().unwrap_or_default();
            let rest = &all[all.partition_point(|child| child.transition < transition)..];
            rest.iter().take_while(move |child| child.transition == transition).map(|child| child.pair)
        };
        let mut children: Vec<usize> = pairs.iter().flat_map(own).collect();
        children.sort_unstable();
        children.dedup();
        children
    }

    /// The pairs of two different words with one map and one state. Such words always make a pair, for when the first
    /// is whole, each shorter part of the second is larger than it.
    pub fn coincidences(&self) -> Vec<usize> {
        let same = |own: &Pair| self.numbers.get(&(own.states, own.map.clone())).copied();
        self.pairs[..self.system.states().len()].iter().filter_map(same).collect()
    }

    /// Marks the pairs that are proved to meet, or with `may`, those that are not proved apart.
    pub fn meeting(&self, may: bool) -> Vec<bool> {
        let edges = (0..self.pairs.len()).flat_map(|pair| self.children(pair).map(move |child| (pair, child.pair)));
        let coincidences = self.coincidences();
        let is_kept = |pair: usize| coincidences.contains(&pair) || (may && self.pairs[pair].children.is_none());
        let mut is_live = live_vertices(self.pairs.len(), edges, is_kept);
        is_live[..self.system.states().len()].fill(false);
        is_live
    }
}

/// Lengths that are all positive, and that around each cycle add up to the logarithm of how much it shrinks.
fn lengths(system: &System) -> Option<Vec<f64>> {
    let of = |number: usize| {
        let values = system.affine(number).matrix.singular_values();
        -values.iter().map(|value: &Interval| pxfm::f_log(value.mid())).sum::<f64>() / values.len() as f64
    };
    let own: Vec<f64> = (0..system.transitions().len()).map(of).collect();
    own.iter().all(|length| length.is_finite()).then_some(())?;
    if own.iter().all(|&length| length > 1e-3) {
        return Some(own);
    }
    // Each state is given a scale, as by Bellman and Ford.
    for least in [0.1, 0.01, 1e-3, 1e-4] {
        let mut scales = vec![0.0; system.states().len()];
        for _ in 0..=scales.len().min(256) {
            let mut is_settled = true;
            for (transition, length) in system.transitions().iter().zip(&own) {
                let needed = scales[transition.from] + least - length;
                if needed > scales[transition.to] + 1e-12 {
                    (scales[transition.to], is_settled) = (needed, false);
                }
            }
            if is_settled {
                let steps = system.transitions().iter().zip(&own);
                return Some(steps.map(|(step, length)| length + scales[step.to] - scales[step.from]).collect());
            }
        }
    }
    None
}
