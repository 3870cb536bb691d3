//! The neighbours of an attractor, and whether it has the open set condition or is connected.

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::apart::{are_apart, pieces_of, separation_budget};
use super::points::{Point, distinct, images, periodic_points};
use super::{ConvexHulls, Pairs, is_strongly_separated};
use crate::base::limits::{NEIGHBOUR_FIRST_STEPS, NEIGHBOUR_STATES, NEIGHBOUR_STEPS};
use crate::families::ifs::attractor::Proof;
use crate::families::ifs::dimension::{spanned, volume_trend};
use crate::families::ifs::system::System;
use crate::families::ifs::{Attractor, Error, ExactAffine};
use crate::graph::algebra::Algebra;

/// The pairs of pieces that meet.
pub(crate) struct NeighbourGraph {
    /// For each neighbour, the map that takes the first piece's attractor to the place of the second.
    pub maps: Vec<ExactAffine>,
    /// The names of its two states, if the system has several.
    pub states: Vec<Option<[String; 2]>>,
    /// From a neighbour, or from a piece with itself, to a neighbour, with the names of the maps that the two pieces take.
    pub edges: Vec<(Option<usize>, usize, String)>,
}

impl Attractor {
    pub fn neighbours(&self) -> Result<NeighbourGraph, Error> {
        let (system, algebra) = (&self.system, &mut Algebra::new(self.cancel()));
        let mut graph = NeighbourGraph { maps: Vec::new(), states: Vec::new(), edges: Vec::new() };
        if self.is_empty() {
            return Ok(graph);
        }
        self.proof()?;
        // Maps of barycentric coordinates are given in the free ones.
        let placed = self.map.inverse(algebra).map(|inverse| (&self.map, inverse));
        let mut pairs = Pairs::new(self, algebra);
        let is_finite = pairs.as_mut().is_some_and(|pairs| pairs.explore_all(NEIGHBOUR_STEPS));
        if !is_finite && !self.has_condensation() && self.is_separated() {
            return Ok(graph);
        }
        let pairs = pairs.ok_or(Error::NoNeighbours)?;
        is_finite.then_some(()).ok_or(Error::EndlessNeighbours)?;
        let is_live = pairs.meeting(false);
        let live: Vec<usize> = (0..is_live.len()).filter(|&pair| is_live[pair]).collect();
        for from in (0..system.states().len()).chain(live.iter().copied()) {
            for child in pairs.children(from) {
                if let Ok(to) = live.binary_search(&child.pair) {
                    let steps = [child.transition].into_iter().chain(child.other);
                    let name = steps.map(|step| &*system.transitions()[step].name).collect::<Vec<_>>().join(", ");
                    graph.edges.push((live.binary_search(&from).ok(), to, name));
                }
            }
        }
        for pair in live.iter().map(|&pair| &pairs.pairs[pair]) {
            let moved = placed.as_ref().map(|(map, inverse)| map.compose(&pair.map).compose(inverse));
            graph.maps.push(moved.and_then(|map| map.canonical(pairs.algebra)).unwrap_or_else(|| pair.map.clone()));
            let names = pair.states.map(|state| system.states()[state].name.to_string());
            graph.states.push((system.states().len() > 1).then_some(names));
        }
        Ok(graph)
    }

    /// Whether each state has an open set such that the maps take these into each other without overlap.
    pub fn open_set_condition(&self) -> Result<Option<bool>, Error> {
        if self.is_empty() {
            return Ok(Some(true));
        }
        self.proof()?;
        if self.has_condensation() {
            return Ok(None);
        }
        let (system, algebra) = (&self.system, &mut Algebra::new(self.cancel()));
        // The images of open sets would take more room than the sets have.
        if volume_trend(&system.graph, self.cancel()) == Some(std::cmp::Ordering::Greater) {
            return Ok(Some(false));
        }
        let Some(mut pairs) = Pairs::new(self, algebra) else {
            return Ok(
                (self.touching(&mut Algebra::new(self.cancel())).is_some() || self.is_separated()).then_some(true)
            );
        };
        for steps in [NEIGHBOUR_FIRST_STEPS, NEIGHBOUR_STEPS] {
            let is_finite = pairs.explore_all(steps);
            if !pairs.coincidences().is_empty() {
                return Ok(Some(false));
            }
            if is_finite && pairs.have_free_pieces() {
                return Ok(Some(true));
            }
            if steps == NEIGHBOUR_FIRST_STEPS && self.has_disjoint_hulls(pairs.algebra) {
                return Ok(Some(true));
            }
        }
        Ok(self.is_separated().then_some(true))
    }

    /// Strong separation gives the open set condition, with small neighbourhoods of the attractors.
    pub(in crate::families::ifs) fn is_separated(&self) -> bool {
        is_strongly_separated(self)
    }

    /// For Möbius maps with the open set condition, the pairs of transitions whose pieces meet.
    pub(in crate::families::ifs) fn touching(&self, algebra: &mut Algebra) -> Option<Vec<[usize; 2]>> {
        if let Ok(Proof::Mobius(discs)) = self.proof() { discs.touching(&self.system, algebra) } else { None }
    }

    fn has_disjoint_hulls(&self, algebra: &mut Algebra) -> bool {
        let is_disjoint = |system: &System, algebra: &mut Algebra| {
            ConvexHulls::find(system, algebra).is_some_and(|hulls| hulls.are_disjoint(system, algebra))
        };
        // For similarities, an open set within the span of a flat attractor thickens to one in space.
        let flat = self.are_similarities(algebra).then(|| self.in_span(algebra)).flatten();
        is_disjoint(&flat.as_ref().unwrap_or(self).system, algebra)
    }

    /// The whole system's attractor in coordinates on the spans of its states, unless one is a point.
    fn in_span(&self, algebra: &mut Algebra) -> Option<Self> {
        Self::new(&spanned(&self.system.plain_graph(), algebra)?, &[0], self.cancel()).ok()
    }

    pub fn connected(&self) -> Result<Option<bool>, Error> {
        if self.is_empty() {
            return Ok(Some(true));
        }
        self.proof()?;
        let algebra = &mut Algebra::new(self.cancel());
        let span = spanned(&self.rooted(), algebra).map(|graph| graph.states[0].dimension);
        if span == Some(0) {
            return Ok(Some(true));
        }
        let Some(unplaced) = self.unplaced().filter(|_| !self.has_condensation()) else { return Ok(None) };
        let flat = unplaced.in_span(algebra);
        let found = is_connected(flat.as_ref().unwrap_or(&unplaced), NEIGHBOUR_STEPS, algebra);
        // A map keeps a set connected, but only one that loses nothing keeps it in parts.
        let is_faithful = algebra.rank(&self.map.matrix) == Some(self.map.matrix.columns())
            || span.is_some_and(|span| flat.is_some_and(|flat| flat.ambient_dimension() == span));
        Ok(found.filter(|&is_connected| is_connected || is_faithful))
    }
}

/// Hata's criterion: if the first pieces of every state hang together, so do all the attractors. If the pieces of some
/// depth do not, the attractor is in parts.
pub(in crate::families::ifs) fn is_connected(attractor: &Attractor, steps: u64, algebra: &mut Algebra) -> Option<bool> {
    let system = &attractor.system;
    let hangs_together = |links: &UnionFind<usize>, state: usize| {
        system.outgoing(state).all(|step| links.equiv(step, system.outgoing(state).start))
    };
    let all_hang_together =
        |links: &UnionFind<usize>| (0..system.states().len()).all(|state| hangs_together(links, state));
    let mut links = UnionFind::new(system.transitions().len());
    if system.is_affine() {
        link_by_points(system, &mut links, algebra);
        let is_line = system.states().iter().all(|state| state.free_dimension() == 1);
        if all_hang_together(&links)
            || (is_line && ConvexHulls::find(system, algebra).is_some_and(|hulls| hulls.are_filled(system, algebra)))
        {
            return Some(true);
        }
    }
    if let Some(touching) = attractor.touching(algebra) {
        for [one, other] in touching {
            links.union(one, other);
        }
        if all_hang_together(&links) || !hangs_together(&links, 0) {
            return Some(hangs_together(&links, 0));
        }
    }
    if let Some(mut pairs) = Pairs::new(attractor, algebra) {
        for steps in [NEIGHBOUR_FIRST_STEPS, steps] {
            pairs.explore_all(steps);
            let mut possible = UnionFind::new(system.transitions().len());
            pairs.link(&mut links, false);
            pairs.link(&mut possible, true);
            if all_hang_together(&links) {
                return Some(true);
            }
            if pairs.pairs[0].children.is_some() && !hangs_together(&possible, 0) {
                return Some(false);
            }
        }
    }
    let budget = &mut separation_budget(system);
    for depth in 1..=4 {
        let pieces = pieces_of(attractor, 0, depth)?;
        let (mut reached, mut rest) = (vec![0], Vec::from_iter(1..pieces.len()));
        while let Some(piece) = reached.pop() {
            let may_meet = |other: &mut usize| !are_apart([&pieces[piece], &pieces[*other]], budget, &system.cancel);
            reached.extend(rest.extract_if(.., may_meet));
        }
        if !rest.is_empty() {
            return Some(false);
        }
    }
    None
}

/// Links the transitions of a state whose pieces share an image of a periodic point.
fn link_by_points(system: &System, links: &mut UnionFind<usize>, algebra: &mut Algebra) -> Option<()> {
    const IMAGES: usize = 4096;
    let states = 0..system.states().len();
    (system.transitions().len() <= IMAGES).then_some(())?;
    let room = (IMAGES / system.transitions().len()).clamp(2, 64);
    let mut points: Vec<Vec<Point>> = states.clone().map(|state| periodic_points(system, state, 6, algebra)).collect();
    // A curve's ends are the fixed points of its first and its last map.
    for own in points.iter_mut().filter(|own| own.len() > room) {
        own.drain(room - 1..own.len() - 1);
    }
    for _ in 0..3 {
        for state in states.clone().rev() {
            let (mut owners, mut all) = (FxHashMap::default(), points[state].clone());
            for step in system.outgoing(state) {
                for point in images(system, step, &points, algebra)? {
                    links.union(step, *owners.entry(point.clone()).or_insert(step));
                    all.push(point);
                }
            }
            points[state] = distinct(all).into_iter().take(room).collect();
        }
    }
    Some(())
}

impl Pairs<'_> {
    /// Links the transitions of a state whose pieces meet, or with `may`, are not proved apart.
    fn link(&self, links: &mut UnionFind<usize>, may: bool) {
        let is_live = self.meeting(may);
        for child in (0..self.system.states().len()).flat_map(|state| self.children(state)) {
            if let Some(other) = child.other.filter(|_| is_live[child.pair]) {
                links.union(child.transition, other);
            }
        }
    }

    /// Whether every state has a piece that meets none of its neighbours, given that these are few and none coincide.
    /// Small balls around a point of each such piece, with all their images, then make the open sets.
    fn have_free_pieces(&self) -> bool {
        // Take a word with the most neighbours. After any other word it has the copies of these, and so no further one.
        if self.system.graph.parts().len() == 1 {
            return true;
        }
        let is_live = self.meeting(false);
        (0..self.system.states().len()).all(|state| {
            let all = (0..is_live.len()).filter(|&pair| is_live[pair] && self.pairs[pair].states[0] == state);
            let (mut pending, mut seen) = (vec![(state, Vec::from_iter(all))], FxHashSet::default());
            while let Some((state, near)) = pending.pop().filter(|_| seen.len() < NEIGHBOUR_STATES) {
                if near.is_empty() {
                    return true;
                }
                for step in self.system.outgoing(state) {
                    let mut next = self.children_by(&near, step);
                    next.retain(|&pair| is_live[pair]);
                    let next = (self.system.transitions()[step].to, next);
                    pending.extend(seen.insert(next.clone()).then_some(next));
                }
            }
            false
        })
    }
}
