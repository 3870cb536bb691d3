//! A graph, checked and put in the form that the rest of the module works on.

use std::ops::Range;

use super::graph::{Graph, State, StateKind, Transition};
use super::map::enclose;
use super::{Error, ExactAffine, Map};
use crate::base::budget::Cancel;
use crate::base::limits::STATE_DIMENSION;
use crate::graph::dag::Node;
use crate::math::geometry::Affine;

/// Transitions listed in a printed graph.
const DESCRIBED_TRANSITIONS: usize = 256;

/// The part of a graph that matters to its start, which is state 0. It has no states if the attractor is empty.
///
/// No state is a dead end, and every map acts on [free coordinates](State::free_dimension), where the contraction of
/// barycentric maps can be seen.
pub(super) struct System {
    /// Its transitions are sorted by the state that they leave.
    pub graph: Graph,
    /// For each transition, its number in the author's graph.
    pub origins: Vec<usize>,
    /// For each transition, the enclosure of its map if that is affine.
    pub enclosures: Vec<Option<Affine>>,
    outgoing: Vec<Range<usize>>,
    /// The deadline of the work that is put off until it is asked for, such as proofs and zooms.
    pub cancel: Cancel,
}

impl System {
    /// The system for the union of the attractors of `starts`, which all lie in one space.
    pub fn new(graph: &Graph, starts: &[usize], cancel: &Cancel) -> Result<Self, Error> {
        if let Some(state) = graph.states.iter().find(|state| !(1..=STATE_DIMENSION).contains(&state.dimension)) {
            return Err(Error::Dimension { dimension: state.dimension });
        }
        let is_live = graph.live_states(|state| graph.states[state].is_shape());
        let mut leaving = vec![Vec::new(); graph.states.len()];
        for (origin, transition) in graph.transitions.iter().enumerate() {
            check_sizes(graph, transition, origin)?;
            if is_live[transition.to] {
                leaving[transition.from].push(origin);
            }
        }
        // Several starts become one new state, with the transitions of them all.
        let mut numbers = vec![None; graph.states.len()];
        if let [start] = starts {
            numbers[*start] = Some(0);
        }
        let mut members = if starts.iter().any(|&start| is_live[start]) { vec![starts.to_vec()] } else { Vec::new() };
        let (mut reduced, mut origins) = (Graph::default(), Vec::new());
        while let Some(merged) = members.get(reduced.states.len()).cloned() {
            for &origin in merged.iter().flat_map(|&state| &leaving[state]) {
                let transition = &graph.transitions[origin];
                let to = *numbers[transition.to].get_or_insert_with(|| {
                    members.push(vec![transition.to]);
                    members.len() - 1
                });
                let map = in_free_coordinates(graph, transition, origin, cancel)?;
                let (name, weight) = (transition.name.clone(), transition.weight.clone());
                reduced.transitions.push(Transition { from: reduced.states.len(), to, map, name, weight });
                origins.push(origin);
            }
            reduced.states.push(graph.states[merged[0]].clone());
        }
        Self::from_reduced(reduced, origins, cancel)
    }

    /// How many maps the author wrote, up to the last that is in the system.
    pub fn written_maps(&self) -> usize {
        self.origins.iter().max().map_or(0, |last| last + 1)
    }

    /// The system of a graph that is already in the form described above.
    pub fn from_reduced(graph: Graph, origins: Vec<usize>, cancel: &Cancel) -> Result<Self, Error> {
        let enclosure = |(transition, &origin): (&Transition, &usize)| match &transition.map {
            Map::Affine(map) => map.enclose(cancel).map(Some).ok_or(Error::Coefficient { transition: Some(origin) }),
            Map::Curved { .. } => Ok(None),
        };
        let enclosures = graph.transitions.iter().zip(&origins).map(enclosure).collect::<Result<_, _>>()?;
        let first = |state: usize| graph.transitions.partition_point(|transition| transition.from < state);
        let outgoing = (0..graph.states.len()).map(|state| first(state)..first(state + 1)).collect();
        Ok(Self { graph, origins, enclosures, outgoing, cancel: cancel.for_keeping() })
    }

    pub fn states(&self) -> &[State] {
        &self.graph.states
    }

    pub fn transitions(&self) -> &[Transition] {
        &self.graph.transitions
    }

    /// The transitions that leave `state`.
    pub fn outgoing(&self, state: usize) -> Range<usize> {
        self.outgoing[state].clone()
    }

    /// The state at the end of a path from the start.
    pub fn end_of(&self, path: &[usize]) -> usize {
        path.last().map_or(0, |&last| self.transitions()[last].to)
    }

    pub fn is_affine(&self) -> bool {
        self.enclosures.iter().all(Option::is_some)
    }

    /// The enclosure of a map of a system that [is affine](Self::is_affine).
    pub fn affine(&self, transition: usize) -> &Affine {
        self.enclosures[transition].as_ref().expect("the system is affine")
    }

    /// The same map, exactly.
    pub fn exact(&self, transition: usize) -> &ExactAffine {
        self.transitions()[transition].map.as_affine().expect("the system is affine")
    }

    /// A graph from which the same system can be made again.
    pub fn plain_graph(&self) -> Graph {
        let states = self.states().iter().map(State::in_free_coordinates).collect();
        Graph { states, transitions: self.transitions().to_vec() }
    }

    /// The paths of `depth` transitions from a state, and the shorter ones that end at shapes, unless they are too many.
    pub fn paths_from(&self, state: usize, depth: usize, most: usize) -> Option<Vec<Vec<usize>>> {
        (0..depth).try_fold(vec![Vec::new()], |paths, _| {
            let longer = paths.iter().flat_map(|path: &Vec<usize>| {
                let steps = self.outgoing(if path.is_empty() { state } else { self.end_of(path) });
                let ended = steps.is_empty().then(|| path.clone());
                steps.map(move |step| [&path[..], &[step]].concat()).chain(ended)
            });
            Some(longer.take(most + 1).collect::<Vec<_>>()).filter(|paths| paths.len() <= most)
        })
    }

    /// The error for a closed path of this system that may not contract.
    pub fn cycle_error(&self, cycle: &[usize], stretch: f64) -> Error {
        let names = cycle.iter().map(|&transition| self.transitions()[transition].name.clone()).collect();
        Error::Cycle { transitions: cycle.iter().map(|&transition| self.origins[transition]).collect(), names, stretch }
    }

    /// A line for each transition, without the author's names.
    pub fn describe(&self) -> String {
        let line = |transition: &Transition| {
            let map = match &transition.map {
                Map::Affine(map) => map.describe(),
                Map::Curved { .. } => "a map that is not affine".to_owned(),
            };
            let target = if self.states()[transition.to].is_shape() { "shape" } else { "q" };
            format!("\nq{} -> {target}{} : {map}", transition.from, transition.to)
        };
        let mut text: String = self.transitions().iter().take(DESCRIBED_TRANSITIONS).map(line).collect();
        if self.transitions().len() > DESCRIBED_TRANSITIONS {
            text += &format!("\nand {} more", self.transitions().len() - DESCRIBED_TRANSITIONS);
        }
        text
    }
}

fn check_sizes(graph: &Graph, transition: &Transition, origin: usize) -> Result<(), Error> {
    let needed = [transition.to, transition.from].map(|state| graph.states[state].dimension);
    let given = [transition.map.input_dimension(), transition.map.output_dimension()];
    if given == needed { Ok(()) } else { Err(Error::Sizes { transition: origin, given, needed }) }
}

fn in_free_coordinates(graph: &Graph, transition: &Transition, origin: usize, cancel: &Cancel) -> Result<Map, Error> {
    let (from, to) = (&graph.states[transition.from], &graph.states[transition.to]);
    let mut map = transition.map.clone();
    if to.is_barycentric() {
        map = map.compose(&Map::Affine(to.embedding()));
    }
    if let StateKind::Barycentric = from.kind {
        if !matches!(&map, Map::Affine(map) if lands_on_barycentric_plane(map, cancel)) {
            return Err(Error::NotBarycentric { transition: origin, state: from.name.clone() });
        }
        map = Map::Affine(from.projection()).compose(&map);
    }
    Ok(map)
}

/// Whether the coordinates of every image sum to 1: exactly for rational coefficients, else to within rounding.
fn lands_on_barycentric_plane(map: &ExactAffine, cancel: &Cancel) -> bool {
    let is_zero =
        |sum: Node| sum.as_constant().map_or_else(|| enclose(&sum, cancel).contains_zero(), |sum| sum.is_zero());
    is_zero(Node::sum(map.offset.iter().cloned()) - Node::integer(1))
        && (0..map.matrix.columns()).all(|j| is_zero(Node::sum(map.matrix.column(j))))
}
