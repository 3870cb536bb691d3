//! From a graph of maps to strongly connected graphs with one path for each of its words.

use rustc_hash::FxHashSet;

use crate::base::budget::Cancel;
use crate::families::ifs::graph::components;
use crate::math::automata::{LanguageError, Letter, Nfa};

/// A transition. Equal maps have the same letter.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub letter: usize,
}

/// A strongly connected graph. It has some edges, which are in the order of their sources.
#[derive(Clone)]
pub(super) struct Component {
    pub states: usize,
    pub edges: Vec<Edge>,
}

impl Component {
    /// The components that have a cycle, each with its states numbered from 0.
    pub fn all(states: usize, edges: &[Edge]) -> Vec<Self> {
        let (mut parts, mut places) = (Vec::new(), vec![(0, 0); states]);
        for mut members in components(states, edges.iter().map(|edge| (edge.from, edge.to))) {
            members.sort_unstable();
            members.iter().enumerate().for_each(|(number, &state)| places[state] = (parts.len(), number));
            parts.push(Self { states: members.len(), edges: Vec::new() });
        }
        for edge in edges {
            let ((part, from), (other, to)) = (places[edge.from], places[edge.to]);
            if part == other {
                parts[part].edges.push(Edge { from, to, letter: edge.letter });
            }
        }
        parts.retain(|part| !part.edges.is_empty());
        parts.iter_mut().for_each(|part| part.edges.sort_by_key(|edge| edge.from));
        parts
    }

    /// Components in which no letter leaves a state twice, and whose words grow as fast as this one's.
    pub fn unambiguous(&self, cancel: &Cancel) -> Result<Vec<Self>, LanguageError> {
        let mut seen = FxHashSet::default();
        if self.edges.iter().all(|edge| seen.insert((edge.from, edge.letter))) {
            return Ok(vec![self.clone()]);
        }
        let mut nfa = Nfa::default();
        (0..self.states).try_for_each(|_| nfa.add_state(true).map(drop))?;
        // Any start will do, since it leads to all the others.
        nfa.add_start(0);
        self.edges.iter().try_for_each(|edge| nfa.add_transition(edge.from, Letter(edge.letter as u64), edge.to))?;
        let (language, mut edges) = (nfa.language(cancel)?, Vec::new());
        for (from, state) in language.states().iter().enumerate() {
            edges.extend(state.transitions.iter().map(|&(letter, to)| Edge { from, to, letter: letter.0 as usize }));
        }
        Ok(Self::all(language.states().len(), &edges))
    }
}
