//! A graph-directed system as its author states it: the attractor of each state is the union, over its transitions, of
//! the map's image of the attractor of the state that the transition leads to.

use std::sync::Arc;

use super::{ExactAffine, Map};
use crate::dag::Node;
use crate::num::Interval;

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
    /// It has no transitions, and stands for this shape, which lies within this box: a condensation set.
    Shape(Node, Vec<Interval>),
}

#[derive(Clone, Debug)]
pub(crate) struct Transition {
    pub from: usize,
    pub to: usize,
    /// From the space of `to` into that of `from`.
    pub map: Map,
    /// What messages call it.
    pub name: Arc<str>,
    /// Its share in the chaos game. It never changes the attractor.
    pub weight: Option<f64>,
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

    /// Says that the attractor of `state` contains `shape`, which lies within `bounds`.
    pub fn add_condensation(&mut self, state: usize, name: &str, shape: Node, bounds: Vec<Interval>) {
        let dimension = bounds.len();
        let leaf = self.add_state(name, dimension, StateKind::Shape(shape, bounds));
        self.add_transition(state, leaf, name, Map::Affine(ExactAffine::identity(dimension)));
    }

    /// Marks the states whose attractor is not plainly empty: those with a path to a cycle, or to a state that `is_kept`.
    pub(super) fn live_states(&self, is_kept: impl Fn(usize) -> bool) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.states.len()];
        let mut exits: Vec<usize> = (0..self.states.len()).map(|state| usize::from(is_kept(state))).collect();
        for transition in &self.transitions {
            sources[transition.to].push(transition.from);
            exits[transition.from] += 1;
        }
        let mut dead: Vec<usize> = (0..exits.len()).filter(|&state| exits[state] == 0).collect();
        while let Some(state) = dead.pop() {
            for &source in &sources[state] {
                exits[source] -= 1;
                if exits[source] == 0 {
                    dead.push(source);
                }
            }
        }
        exits.into_iter().map(|count| count > 0).collect()
    }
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
