//! A graph-directed system as its author states it: the attractor of each state is the union, over its transitions, of
//! the map's image of the attractor of the state that the transition leads to.

use std::sync::Arc;

use super::{ExactAffine, Map};
use crate::graph::dag::Node;
use crate::math::num::Interval;

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    pub states: Vec<State>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Debug)]
pub(crate) struct State {
    pub name: Arc<str>,
    /// The number of coordinates of its points.
    pub dimension: usize,
    pub kind: StateKind,
}

#[derive(Clone, Debug)]
pub(crate) enum StateKind {
    Plain,
    /// Its points' coordinates sum to 1.
    Barycentric,
    /// It has no transitions, and stands for this set.
    Shape(Condensation),
}

/// A shape that a system copies.
#[derive(Clone, Debug)]
pub(crate) struct Condensation {
    pub shape: Node,
    /// The distance to the shape, if a formula for it is known. It finds the points of a shape that has no inside.
    pub distance: Option<Node>,
    /// A box around it.
    pub bounds: Vec<Interval>,
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub from: usize,
    pub to: usize,
    /// From the space of `to` into that of `from`.
    pub map: Map,
    /// What messages call it.
    pub name: Arc<str>,
    /// Its share in the chaos game and in the invariant measure. It never changes the attractor.
    pub weight: Option<Node>,
}

impl Graph {
    /// Adds a state, and returns its number.
    pub fn add_state(&mut self, name: &str, dimension: usize, kind: StateKind) -> usize {
        self.states.push(State { name: name.into(), dimension, kind });
        self.states.len() - 1
    }

    /// Says that the attractor of `from` contains the image by `map` of the attractor of `to`.
    pub fn add_transition(&mut self, from: usize, to: usize, name: &str, map: Map) {
        self.transitions.push(Transition { from, to, map, name: name.into(), weight: None });
    }

    /// Says that the attractor of `state` contains a bounded shape.
    pub fn add_condensation(&mut self, state: usize, name: &str, condensation: Condensation) {
        let dimension = condensation.bounds.len();
        if !condensation.bounds.iter().any(|side| side.is_empty()) {
            let leaf = self.add_state(name, dimension, StateKind::Shape(condensation));
            self.add_transition(state, leaf, name, Map::Affine(ExactAffine::identity(dimension)));
        }
    }

    /// For each state, the transitions that leave it.
    pub(super) fn leaving(&self) -> Vec<Vec<usize>> {
        let mut leaving = vec![Vec::new(); self.states.len()];
        self.transitions.iter().enumerate().for_each(|(number, transition)| leaving[transition.from].push(number));
        leaving
    }

    /// The strongly connected parts: the states of each in rising order, and its graph.
    pub(super) fn parts(&self) -> Vec<(Vec<usize>, Self)> {
        let (mut parts, mut places) = (Vec::new(), vec![(0, 0); self.states.len()]);
        for mut members in components(self.states.len(), self.transitions.iter().map(|step| (step.from, step.to))) {
            members.sort_unstable();
            members.iter().enumerate().for_each(|(number, &state)| places[state] = (parts.len(), number));
            let states = members.iter().map(|&state| self.states[state].clone()).collect();
            parts.push((members, Self { states, transitions: Vec::new() }));
        }
        for transition in &self.transitions {
            let ((part, from), (other, to)) = (places[transition.from], places[transition.to]);
            parts[part].1.transitions.extend((part == other).then(|| Transition { from, to, ..transition.clone() }));
        }
        parts
    }

    /// Marks the states that have a path to a cycle, or to a state that `is_kept`.
    pub(super) fn live_states(&self, is_kept: impl Fn(usize) -> bool) -> Vec<bool> {
        live_vertices(
            self.states.len(),
            self.transitions.iter().map(|transition| (transition.from, transition.to)),
            is_kept,
        )
    }
}

/// Marks the vertices that are left when dead ends are removed until there is none. One that `is_kept` is no dead end.
pub(crate) fn live_vertices(
    count: usize,
    edges: impl Iterator<Item = (usize, usize)>,
    is_kept: impl Fn(usize) -> bool,
) -> Vec<bool> {
    let mut sources = vec![Vec::new(); count];
    let mut exits: Vec<usize> = (0..count).map(|vertex| usize::from(is_kept(vertex))).collect();
    for (from, to) in edges {
        sources[to].push(from);
        exits[from] += 1;
    }
    let mut dead: Vec<usize> = (0..count).filter(|&vertex| exits[vertex] == 0).collect();
    while let Some(vertex) = dead.pop() {
        for &source in &sources[vertex] {
            exits[source] -= 1;
            if exits[source] == 0 {
                dead.push(source);
            }
        }
    }
    exits.into_iter().map(|count| count > 0).collect()
}

impl State {
    pub(super) fn is_barycentric(&self) -> bool {
        matches!(self.kind, StateKind::Barycentric)
    }

    pub(super) fn is_shape(&self) -> bool {
        matches!(self.kind, StateKind::Shape(..))
    }

    /// The number of coordinates that a point needs: a barycentric one can do without its last.
    pub(super) fn free_dimension(&self) -> usize {
        self.dimension - usize::from(self.is_barycentric())
    }

    /// The state that a system's maps act on.
    pub(super) fn in_free_coordinates(&self) -> Self {
        let kind = if self.is_barycentric() { StateKind::Plain } else { self.kind.clone() };
        Self { name: self.name.clone(), dimension: self.free_dimension(), kind }
    }

    /// The map from all coordinates to the free ones.
    pub(super) fn projection(&self) -> ExactAffine {
        ExactAffine::first_coordinates(self.free_dimension(), self.dimension)
    }

    /// The map from the free coordinates to all of them.
    pub(super) fn embedding(&self) -> ExactAffine {
        if self.is_barycentric() {
            ExactAffine::onto_barycentric_plane(self.dimension)
        } else {
            ExactAffine::identity(self.dimension)
        }
    }
}

/// The strongly connected components of a graph. No edge leads from one to a later one.
pub(super) fn components(vertices: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
    let nodes: Vec<_> = (0..vertices).map(|_| graph.add_node(())).collect();
    for (from, to) in edges {
        graph.add_edge(nodes[from], nodes[to], ());
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.map(|component| component.into_iter().map(|node| node.index()).collect()).collect()
}
