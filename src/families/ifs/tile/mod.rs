//! Attractors that have an interior.
//!
//! Take a strongly connected part that no transition leaves, whose pieces have exactly the volume of their attractors and
//! satisfy the open set condition. The open sets' images then fill them up to a null set, so the attractors are their
//! closures: *tiles*. Some piece lies in a tile's interior, and so is surrounded by neighbours. The boundary is therefore
//! where a tile meets its neighbours, and is the attractor of the neighbour graph: the *rim*. A box that misses the rim
//! and holds a point of the tile lies inside it (`set`). `voronoi` finds the volume.

mod content;
mod set;
mod voronoi;

use std::cmp::Ordering;
use std::sync::Arc;

pub(super) use set::Tile;

use super::dimension::{Known, balanced_volumes, volume_ratio, volume_trend};
use super::neighbours::{ConvexHulls, Pairs};
use super::{Attractor, ExactAffine, Graph, Map, StateKind};
use crate::base::limits::{NEIGHBOUR_FIRST_STEPS, NEIGHBOUR_STATES, NEIGHBOUR_STEPS};
use crate::graph::algebra::Algebra;
use crate::graph::dag::Node;
use crate::math::geometry::Matrix;

/// The tiles of an attractor, before it is placed.
pub(super) struct Tiling {
    /// The same set, with no word that repeats a map.
    attractor: Attractor,
    classes: Vec<TileClass>,
    /// It holds the boundary, and lies within the attractor.
    rim: Attractor,
    /// Whether the attractor is one tile, so that the rim has no seams in it.
    is_single: bool,
    /// Whether different pieces are proved to share no volume.
    is_disjoint: bool,
    hulls: Option<ConvexHulls>,
}

/// A strongly connected set of states that are tiles.
struct TileClass {
    states: Vec<usize>,
    /// Their volumes, up to one factor.
    volumes: Vec<Node>,
}

impl Attractor {
    pub(super) fn tiling(&self) -> Option<Arc<Tiling>> {
        if let Some(known) = self.tiling.get() {
            return known.clone();
        }
        let size = self.system.states().first()?.free_dimension();
        let is_small = self.system.states().len().max(self.paths.len()) <= NEIGHBOUR_STATES && size <= 3;
        (is_small && self.system.is_affine() && !self.has_condensation()).then_some(())?;
        let unplaced = || {
            let pieces = self.with(self.paths.clone(), Arc::new(ExactAffine::identity(size)));
            Self::new(&pieces.rooted(), &[0], self.cancel()).ok()
        };
        let found = self.unplaced().or_else(unplaced).and_then(|whole| Tiling::find(whole, true)).map(Arc::new);
        // With more time it may succeed.
        if found.is_none() && self.cancel().should_stop() { None } else { self.tiling.get_or_init(|| found).clone() }
    }

    /// The rim in its place, if the attractor has tiles and the map that places it keeps their interiors.
    pub(super) fn rim(&self) -> Option<Self> {
        self.placement().inverse()?;
        self.tiling()?.rim.transformed(&self.map).ok()
    }

    /// The boundary, if it is known as an attractor. A set without volume is its own.
    pub fn boundary(&self) -> Option<Self> {
        (self.ambient_dimension() > 1).then_some(())?;
        match self.rim() {
            Some(rim) => self.tiling()?.is_single.then_some(rim),
            None => (self.is_empty() || self.content()?.is_zero()).then(|| self.clone()),
        }
    }
}

impl Tiling {
    fn find(attractor: Attractor, may_drop_words: bool) -> Option<Self> {
        let (system, cancel) = (&attractor.system, attractor.cancel());
        let (mut candidates, mut is_balanced) = (Vec::new(), true);
        for (states, part) in system.plain_graph().parts() {
            let is_closed =
                states.iter().map(|&state| system.outgoing(state).len()).sum::<usize>() == part.transitions.len();
            if let Some(trend @ (Ordering::Equal | Ordering::Greater)) =
                is_closed.then(|| volume_trend(&part, cancel)).flatten()
            {
                is_balanced &= trend.is_eq();
                candidates.push((states, part));
            }
        }
        (!candidates.is_empty() && (is_balanced || may_drop_words)).then_some(())?;
        let (algebra, tiles) =
            (&mut Algebra::new(cancel), || candidates.iter().flat_map(|(states, _)| states.iter().copied()));
        let mut pairs = Pairs::new(&attractor, algebra)?;
        let (mut is_finite, mut hulls) = (pairs.explore(tiles(), NEIGHBOUR_FIRST_STEPS), None);
        if !is_finite && is_balanced {
            hulls = ConvexHulls::find(system, pairs.algebra).filter(|hulls| hulls.are_disjoint(system, pairs.algebra));
            is_finite = hulls.is_none() && pairs.explore(tiles(), NEIGHBOUR_STEPS / 2);
        }
        let mut rim = system.plain_graph();
        let mut is_tile = vec![false; rim.states.len()];
        tiles().for_each(|state| is_tile[state] = true);
        rim.transitions.retain(|transition| !is_tile[transition.from]);
        match &hulls {
            Some(hulls) => tiles().try_for_each(|state| add_facets(&mut rim, state, hulls, pairs.algebra))?,
            None if is_finite => add_neighbours(&mut rim, &pairs),
            None => return None,
        }
        let is_disjoint =
            hulls.is_some() || is_tile[0] || (pairs.explore_all(NEIGHBOUR_FIRST_STEPS) && share_no_volume(&pairs));
        if !pairs.coincidences().is_empty() {
            let (graph, _) = may_drop_words.then(|| pairs.without_repeats()).flatten()?;
            return Self::find(Attractor::new(&graph, &[0], cancel).ok()?, false);
        }
        let class = |(states, part): &(Vec<usize>, Graph)| {
            let steps = part.transitions.iter().map(|step| Some((step.from, step.to, volume_ratio(&step.map)?)));
            let volumes = balanced_volumes(states.len(), &steps.collect::<Option<Vec<_>>>()?, algebra)?;
            Some(TileClass { states: states.clone(), volumes })
        };
        let classes = candidates.iter().map(class).collect::<Option<_>>()?;
        let only_step = |&state: &usize| {
            (system.outgoing(state).len() == 1).then(|| system.transitions()[system.outgoing(state).start].to)
        };
        let is_single = std::iter::successors(Some(0), only_step).take(is_tile.len()).any(|state| is_tile[state]);
        // A path of the neighbour graph is a piece with one of its few neighbours. The rim parts space.
        let known = Known { is_sparse: true, least_dimension: attractor.ambient_dimension() - 1, box_dimension: None };
        let rim = Attractor::new(&rim, &[0], cancel).ok()?.knowing(if is_single { known } else { Known::default() });
        Some(Self { attractor, classes, rim, is_single, is_disjoint, hulls })
    }
}

/// Adds a state for each pair that meets, whose attractor is what its first piece shares with the second.
fn add_neighbours(graph: &mut Graph, pairs: &Pairs<'_>) {
    let (is_live, first_new) = (pairs.meeting(false), graph.states.len());
    let live: Vec<usize> = (0..is_live.len()).filter(|&pair| is_live[pair]).collect();
    for &pair in &live {
        let own = pairs.pairs[pair].states[0];
        let size = graph.states[own].dimension;
        let state = graph.add_state(&format!("n{}", graph.states.len() - first_new + 1), size, StateKind::Plain);
        graph.add_transition(own, state, &graph.states[state].name.clone(), Map::Affine(ExactAffine::identity(size)));
        for child in pairs.children(pair) {
            if let Ok(to) = live.binary_search(&child.pair) {
                let step = &pairs.system.transitions()[child.transition];
                graph.add_transition(state, first_new + to, &step.name, step.map.clone());
            }
        }
    }
}

/// Adds the surface of a tile that is its own convex hull, as images of a segment or a triangle.
fn add_facets(graph: &mut Graph, state: usize, hulls: &ConvexHulls, algebra: &mut Algebra) -> Option<()> {
    let (size, (polytope, centre)) = (graph.states[state].dimension.checked_sub(1)?, hulls.polytope(state, algebra)?);
    let simplex = graph.add_state("facet", size, StateKind::Plain);
    // Each half-size copy has a sign and an offset. A triangle has a fourth one in its middle.
    let corners = (0..=size).map(|corner| (1, (0..size).map(|axis| i64::from(axis == corner)).collect()));
    for (sign, offset) in corners.chain((size == 2).then(|| (-1, vec![1; 2]))) {
        let matrix = Matrix::from_fn(size, size, |i, j| Node::ratio(sign * i64::from(i == j), 2));
        let offset = offset.into_iter().map(|at: i64| Node::ratio(at, 2)).collect();
        graph.add_transition(simplex, simplex, "half", Map::Affine(ExactAffine { matrix, offset }));
    }
    for corners in polytope.surface() {
        let matrix = Matrix::from_fn(size + 1, size, |i, j| &corners[j + 1][i] - &corners[0][i]);
        let offset = corners[0].iter().zip(centre).map(|(at, centre)| at + centre).collect();
        graph.add_transition(state, simplex, "facet", Map::Affine(ExactAffine { matrix, offset }.canonical(algebra)?));
    }
    Some(())
}

/// What two pieces share is covered by the paths from their pair, so it is null if the volume of those falls.
fn share_no_volume(pairs: &Pairs<'_>) -> bool {
    let mut graph = Graph { states: pairs.system.plain_graph().states, transitions: Vec::new() };
    add_neighbours(&mut graph, pairs);
    volume_trend(&graph, &pairs.system.cancel) == Some(Ordering::Less)
}
