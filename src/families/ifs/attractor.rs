//! The attractor of a system, as the rest of the crate sees it.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::chaos::{FRAMING_POINTS, Game};
use super::curved::Regions;
use super::graph::{Condensation, Graph, State, StateKind, Transition};
use super::linear::Compiled;
use super::mobius::MobiusDiscs;
use super::system::System;
use super::tile::Tiling;
use super::{Error, ExactAffine, Known, Map, dimension, membership};
use crate::base::budget::Cancel;
use crate::base::limits::{APPROXIMATION_TRANSITIONS, ATTRACTOR_PARTS};
use crate::graph::dag::{Node, Set};
use crate::math::geometry::Affine;
use crate::math::num::{Interval, Rational};

/// The image, by an affine map, of a system's attractor or of some of its pieces. Cloning is cheap.
///
/// Nothing is proved until a certified answer is asked for, so the chaos game can draw a system that does not contract.
#[derive(Clone)]
pub(crate) struct Attractor {
    pub(super) system: Arc<System>,
    /// Shared with every attractor of the same system.
    proof: Arc<OnceLock<Result<Proof, Error>>>,
    /// It is the union of the pieces at the ends of these paths from the start. The whole has one empty path.
    pub(super) paths: Arc<[Vec<usize>]>,
    /// From the free coordinates of the start.
    pub(super) map: Arc<ExactAffine>,
    /// Kept so that every use is one node of the graph. A set's own copy has none, which would be a cycle.
    pub(super) set: Arc<OnceLock<Arc<dyn Set>>>,
    /// Shared with every image of the same pieces.
    pub(super) tiling: Arc<OnceLock<Option<Arc<Tiling>>>>,
    pub(super) known: Known,
}

/// What certified queries rest on. It exists only if every cycle contracts.
pub(super) enum Proof {
    Linear(Arc<Compiled>),
    Mobius(Arc<MobiusDiscs>),
    Curved(Arc<Regions>),
}

/// How to cut an attractor into parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Partition {
    /// By the last map of each word. At depth 1 that is the first map.
    ByMap,
    /// By the state at which each word ends.
    ByState,
}

impl Attractor {
    /// The union of the attractors of `starts`, of which there must be at least one, all in the same space.
    pub fn new(graph: &Graph, starts: &[usize], cancel: &Cancel) -> Result<Self, Error> {
        let system = System::new(graph, starts, cancel)?;
        Ok(Self::whole(system, graph.states[starts[0]].embedding()))
    }

    fn whole(system: System, map: ExactAffine) -> Self {
        let (system, paths, map) = (Arc::new(system), [Vec::new()].into(), Arc::new(map));
        Self {
            system,
            proof: Arc::default(),
            paths,
            map,
            set: Arc::default(),
            tiling: Arc::default(),
            known: Known::default(),
        }
    }

    /// Other pieces of the same system, under another map.
    pub(super) fn with(&self, paths: Arc<[Vec<usize>]>, map: Arc<ExactAffine>) -> Self {
        let tiling = if Arc::ptr_eq(&paths, &self.paths) { self.tiling.clone() } else { Arc::default() };
        Self { paths, map, set: Arc::default(), tiling, ..self.clone() }
    }

    /// The same, with what its maker has proved of it.
    pub fn knowing(self, known: Known) -> Self {
        Self { known, set: Arc::default(), ..self }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.paths.iter().all(Vec::is_empty)
    }

    /// The attractor of the start in its free coordinates, if this is an image of all of that.
    pub(super) fn unplaced(&self) -> Option<Self> {
        let map = Arc::new(ExactAffine::identity(self.map.matrix.columns()));
        self.is_whole().then(|| self.with([Vec::new()].into(), map))
    }

    /// The system's graph after a new state 0, whose attractor this is. That has the first transitions, one for each path.
    pub(super) fn rooted(&self) -> Graph {
        let (system, mut graph) = (&self.system, Graph::default());
        graph.add_state("root", self.ambient_dimension(), StateKind::Plain);
        for path in self.paths.iter() {
            let start = Map::Affine((*self.map).clone());
            let map = path.iter().fold(start, |outer, &step| outer.compose(&system.transitions()[step].map));
            graph.add_transition(0, 1 + system.end_of(path), "piece", map);
        }
        let Graph { states, transitions } = system.plain_graph();
        graph.states.extend(states);
        graph.transitions.extend(transitions.into_iter().map(|step| Transition {
            from: step.from + 1,
            to: step.to + 1,
            ..step
        }));
        graph
    }

    /// Proves that the cycles contract, the first time that it is asked.
    pub(super) fn proof(&self) -> Result<&Proof, Error> {
        let prove = || match self.system.is_affine() {
            true => Ok(Proof::Linear(Compiled::prove(&self.system)?)),
            false => match MobiusDiscs::prove(&self.system) {
                Some(discs) => Ok(Proof::Mobius(discs.into())),
                None => Ok(Proof::Curved(Regions::prove(&self.system)?.into())),
            },
        };
        let proof = match self.proof.get() {
            Some(known) => known,
            None => match prove() {
                // With more time it may succeed.
                Err(error) if self.system.cancel.should_stop() => return Err(error),
                proof => self.proof.get_or_init(|| proof),
            },
        };
        proof.as_ref().map_err(Clone::clone)
    }

    /// Whether no infinite path and no condensation set can be reached.
    pub fn is_empty(&self) -> bool {
        self.system.states().is_empty()
    }

    /// The deadline of the work on it.
    pub fn cancel(&self) -> &Cancel {
        &self.system.cancel
    }

    pub fn has_condensation(&self) -> bool {
        self.system.states().iter().any(State::is_shape)
    }

    /// The number of coordinates of its points.
    pub fn ambient_dimension(&self) -> usize {
        self.map.offset.len()
    }

    /// Its maps and the one that places it, if it is the whole attractor of affine maps of one state.
    pub fn own_maps(&self) -> Option<(Vec<ExactAffine>, ExactAffine)> {
        (self.system.states().len() == 1 && self.paths.iter().all(Vec::is_empty)).then_some(())?;
        let affine = |step: &Transition| if let Map::Affine(map) = &step.map { Some(map.clone()) } else { None };
        Some((self.system.transitions().iter().map(affine).collect::<Option<_>>()?, (*self.map).clone()))
    }

    /// Its image by any affine map, singular or not, with as many columns as it has coordinates.
    pub fn transformed(&self, map: &ExactAffine) -> Result<Self, Error> {
        assert_eq!(map.matrix.columns(), self.ambient_dimension(), "sizes differ");
        let map = map.compose(&self.map);
        map.enclose(&self.system.cancel).ok_or(Error::Coefficient { transition: None })?;
        Ok(self.with(self.paths.clone(), Arc::new(map)))
    }

    /// Proves that its cycles contract, which every certified query would otherwise do first.
    pub fn prove_contraction(&self) -> Result<(), Error> {
        if self.is_empty() { Ok(()) } else { self.proof().map(|_| ()) }
    }

    /// Encloses the affinity dimension of its maps, which for similarities is the similarity dimension.
    pub fn affinity_dimension(&self) -> Result<Interval, Error> {
        match self.system.enclosures.iter().position(Option::is_none) {
            Some(curved) => Err(Error::CurvedDimension { transition: self.system.origins[curved] }),
            None if self.is_empty() => Ok(Interval::ZERO),
            None => self.proof().map(|_| dimension::affinity_dimension(&self.system)),
        }
    }

    /// The `depth`-th approximation: each word of that length applied to `primitive`.
    pub fn approximation(&self, depth: usize, primitive: &Condensation) -> Result<Self, Error> {
        let system = &self.system;
        let (mut graph, mut origins) = (Graph::default(), Vec::new());
        // Each new state is an old one at some level. Shapes end every path, so their level does not matter.
        let mut members = if self.is_empty() { Vec::new() } else { vec![(0, 0)] };
        let mut numbers = FxHashMap::default();
        while let Some(&(state, level)) = members.get(graph.states.len()) {
            let (from, old) = (graph.states.len(), &system.states()[state]);
            graph.states.push(if level == depth && !old.is_shape() {
                primitive_in(old, primitive)?
            } else {
                old.clone()
            });
            for number in system.outgoing(state).filter(|_| level < depth) {
                let transition = &system.transitions()[number];
                let member = (transition.to, if system.states()[transition.to].is_shape() { depth } else { level + 1 });
                let to = *numbers.entry(member).or_insert_with(|| {
                    members.push(member);
                    members.len() - 1
                });
                graph.transitions.push(Transition { from, to, ..transition.clone() });
                origins.push(system.origins[number]);
            }
            if origins.len() > APPROXIMATION_TRANSITIONS {
                return Err(Error::ApproximationDepth);
            }
        }
        Ok(Self::whole(System::from_reduced(graph, origins, &system.cancel)?, (*self.map).clone()))
    }

    /// If it is a union of at most `most` affine images of shapes: each shape, with its map.
    pub fn copies(&self, most: usize) -> Option<Vec<(ExactAffine, Condensation)>> {
        let (mut pending, mut copies) = (vec![((*self.map).clone(), 0)], Vec::new());
        for _ in 0..4 * most {
            let Some((outer, state)) = pending.pop().filter(|_| !self.is_empty()) else { return Some(copies) };
            if let StateKind::Shape(shape) = &self.system.states()[state].kind {
                copies.push((outer.clone(), shape.clone()));
            }
            for transition in &self.system.transitions()[self.system.outgoing(state)] {
                let Map::Affine(inner) = &transition.map else { return None };
                if copies.len() + pending.len() >= most {
                    return None;
                }
                pending.push((outer.compose(inner), transition.to));
            }
        }
        None
    }

    /// Its pieces after `depth` maps, gathered into parts, each with the name of its map or state.
    pub fn parts(&self, partition: Partition, depth: usize) -> Result<Vec<(Arc<str>, Self)>, Error> {
        let system = &self.system;
        let mut paths = if self.is_empty() { Vec::new() } else { self.paths.to_vec() };
        let mut steps = 0;
        for _ in 0..depth {
            let mut longer = Vec::new();
            for path in paths {
                let next = system.outgoing(system.end_of(&path));
                steps += next.len().max(1) * (1 + path.len() / 8);
                if steps > ATTRACTOR_PARTS {
                    return Err(Error::TooManyParts);
                }
                longer.extend(next.clone().map(|step| [&path[..], &[step]].concat()));
                longer.extend(next.is_empty().then_some(path));
            }
            paths = longer;
        }
        let name = |path: &[usize]| match (partition, path.last()) {
            (Partition::ByMap, Some(&last)) => system.transitions()[last].name.clone(),
            _ => system.states()[system.end_of(path)].name.clone(),
        };
        let (mut groups, mut numbers) = (Vec::new(), FxHashMap::default());
        for path in paths {
            let number = *numbers.entry(name(&path)).or_insert_with_key(|name| {
                groups.push((name.clone(), Vec::new()));
                groups.len() - 1
            });
            groups[number].1.push(path);
        }
        Ok(groups.into_iter().map(|(name, paths)| (name, self.with(paths.into(), self.map.clone()))).collect())
    }

    /// The union of some of the [`parts`](Self::parts) of one attractor, of which there must be at least one.
    pub fn joined(parts: &[Self]) -> Self {
        let paths = parts.iter().flat_map(|part| part.paths.iter().cloned()).collect();
        parts[0].with(paths, parts[0].map.clone())
    }

    /// How many maps its author wrote, up to the last that matters to it.
    pub fn maps(&self) -> usize {
        self.system.written_maps()
    }

    /// Plays the chaos game for about `steps` maps, and shows each finite point to `visit`, with its shade: each map
    /// takes that halfway to its own, which runs from 0 for the first of the [`maps`](Self::maps) to 1 for the last.
    pub fn sample(&self, steps: usize, seed: u64, visit: impl FnMut(&[f64], f64)) -> Result<(), Error> {
        if !self.is_empty() {
            Game::new(&self.system, seed)?.sample(&self.paths, &self.placement(), steps, visit);
        }
        Ok(())
    }

    /// An estimate of its bounds from the chaos game, without the few points that stray far. It is empty if all do.
    pub fn sampled_bounds(&self) -> Result<Vec<Interval>, Error> {
        let mut coordinates = vec![Vec::new(); self.ambient_dimension()];
        self.sample(FRAMING_POINTS, 0, |point, _| {
            coordinates.iter_mut().zip(point).for_each(|(list, &at)| list.push(at))
        })?;
        let side = |mut list: Vec<f64>| {
            list.sort_unstable_by(f64::total_cmp);
            let without = |count: usize| {
                list.get(count).map_or(Interval::EMPTY, |&lo| Interval::new(lo, list[list.len() - 1 - count]))
            };
            let bulk = without(list.len() / 200);
            without(0).intersect(bulk + Interval::new(-bulk.width(), bulk.width()))
        };
        Ok(coordinates.into_iter().map(side).collect())
    }

    pub(super) fn describe(&self) -> String {
        let pieces = if self.is_whole() { String::new() } else { format!("\n{} of its pieces", self.paths.len()) };
        let is_placed = *self.map != ExactAffine::identity(self.ambient_dimension());
        let placement = if is_placed { format!("\nplaced by {}", self.map.describe()) } else { String::new() };
        format!("attractor{}{pieces}{placement}", self.system.describe())
    }

    pub(super) fn contains(&self, point: &[Rational]) -> Option<bool> {
        let Ok(Proof::Linear(branches)) = self.proof() else { return None };
        self.is_whole().then(|| membership::contains(&self.system, branches, &self.map, point)).flatten()
    }

    pub(super) fn placement(&self) -> Affine {
        self.map.enclose(Cancel::never()).expect("the map was checked when it was set")
    }
}

/// The state that stands for `primitive` in the space of `state`.
fn primitive_in(state: &State, primitive: &Condensation) -> Result<State, Error> {
    if primitive.bounds.len() != state.dimension {
        return Err(Error::Primitive { given: primitive.bounds.len(), needed: state.dimension });
    }
    let dimension = state.free_dimension();
    let shape = primitive.shape.at(&state.embedding().apply(&Node::coordinates(dimension)));
    let distance = primitive.distance.clone().filter(|_| !state.is_barycentric());
    let kind = StateKind::Shape(Condensation { shape, distance, bounds: primitive.bounds[..dimension].to_vec() });
    Ok(State { name: state.name.clone(), dimension, kind })
}

impl Graph {
    /// Says that the attractor of `state` contains another attractor, whose states join the graph.
    pub fn add_attractor(&mut self, state: usize, name: &str, other: &Attractor) {
        let (system, first) = (&other.system, self.states.len());
        self.states.extend(system.states().iter().cloned());
        for path in other.paths.iter().filter(|_| !other.is_empty()) {
            let end = system.end_of(path);
            let placed = path
                .iter()
                .fold(Map::Affine((*other.map).clone()), |outer, &step| outer.compose(&system.transitions()[step].map));
            self.add_transition(
                state,
                first + end,
                name,
                placed.compose(&Map::Affine(system.states()[end].projection())),
            );
        }
        for transition in system.transitions() {
            let [from, to] = [transition.from, transition.to].map(|state| &system.states()[state]);
            let map = Map::Affine(from.embedding()).compose(&transition.map).compose(&Map::Affine(to.projection()));
            self.transitions.push(Transition {
                from: first + transition.from,
                to: first + transition.to,
                map,
                ..transition.clone()
            });
        }
    }
}
